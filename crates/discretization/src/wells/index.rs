//! The resistance R of each perforation, which gives the well its exact pressure in radial flow.
//!
//! The discrete solution on a patch is known up to a constant. That is chosen so that its error on the patch's boundary, weighted
//! by the flux, is zero. By reciprocity, cutting the patch off then leaves only an error of second order.
//!
//! In a very flat cell, the flux that shifts a source along the cell must pass through its narrow faces. That can cost more pressure
//! than the whole well has, so that R would be negative. The well is then moved towards the cell's centre until it is not.

use std::collections::HashMap;

use riverbed_case::Tensor;
use riverbed_geometry::{CellIndex, Point};

use super::bore::{Bore, Opening};
use super::patch::{CellGraph, Patch, PatchFactor};
use super::radial_flow::RadialFlow;
use crate::cells::CellShape;
use crate::element::Rt0Element;
use crate::vector::difference;

/// A patch reaches this many diameters of the perforated cell beyond the ring.
const REACH_ACROSS: f64 = 2.5;
/// It reaches this many of the cell's lengths along the well, and serves the perforations within [`SHARED_LENGTH`] of them.
const REACH_ALONG: f64 = 1.6;
const SHARED_LENGTH: f64 = 0.45;
/// A patch that does not reach this multiple of the ring's radius has such fine cells that they resolve the ring.
const LEAST_REACH: f64 = 1.2;
/// The fractions of the well's offset from the cell's centre that are tried in turn.
const OFFSET_FRACTIONS: [f64; 6] = [1.0, 0.8, 0.6, 0.4, 0.2, 0.0];
/// Raising negative R to 0 may change the well's pressure by this fraction of its change over a cell.
const TOLERATED_DEFICIT: f64 = 0.01;
/// R is at least this fraction of the cell's own resistance to a source.
const LEAST_RESISTANCE: f64 = 1e-3;

/// What the element of a cell depends on, beside its shape.
#[derive(Clone, Copy, PartialEq)]
pub struct Medium {
    pub permeability: Tensor,
    pub is_lumped: bool,
}

impl Medium {
    /// With μ = 1.
    fn element(&self, shape: &CellShape) -> Rt0Element {
        Rt0Element::new(shape, &self.permeability, 1.0, self.is_lumped)
    }
}

/// A porous cell that a well is open in.
pub struct OpenCell {
    pub index: CellIndex,
    pub opening: Opening,
    pub medium: Medium,
}

/// The block that a well is in.
pub struct Surroundings<'a> {
    pub cells: CellGraph<'a>,
    /// The low and the high corner of its bounding box.
    pub bounds: [Point; 2],
    /// Per [side](riverbed_geometry::Side::number) of that, whether it is a wall.
    pub is_wall: [bool; 6],
}

impl Surroundings<'_> {
    /// R/μ and the offset from the centre for each of a well's `open` cells.
    pub fn connections(&self, bore: &Bore, open: &[OpenCell]) -> Vec<(f64, Point)> {
        let mut connections = vec![None; open.len()];
        for (position, seed) in open.iter().enumerate() {
            if connections[position].is_some() {
                continue;
            }
            let drops = self.calibrate(bore, seed);
            for (connection, cell) in connections.iter_mut().zip(open).skip(position) {
                let drop = drops.by_cell.get(&cell.index).copied().filter(|_| cell.medium == seed.medium);
                if let Some(drop) = drop.or((cell.index == seed.index).then_some(drops.to_ring)) {
                    let least = LEAST_RESISTANCE
                        * cell.medium.element(&self.cells.shape(cell.index)).source_resistance();
                    let offset = cell.opening.offset.map(|own| drops.offset_fraction * own);
                    connection.get_or_insert(((drop / cell.opening.share).max(least), offset));
                }
            }
        }
        connections.into_iter().flatten().collect()
    }

    /// Compares the exact and the discrete flow around one of the well's cells, in the medium of that cell.
    fn calibrate(&self, bore: &Bore, seed: &OpenCell) -> Drops {
        let (mut flow, shape) =
            (RadialFlow::new(bore, &seed.medium.permeability), self.cells.shape(seed.index));
        let edges = &shape.polytope.edges[..bore.dimension];
        let diameter = edges.iter().map(|&edge| flow.across(edge).powi(2)).sum::<f64>().sqrt();
        let length = edges.iter().map(|&edge| flow.along(edge).abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        let reach = flow.core + REACH_ACROSS * diameter;
        self.add_images(&mut flow, bore, reach);

        // If the well runs along the grid, the flow is the same in every layer of cells, and one of them is enough.
        let is_along_grid = matches!(self.cells, CellGraph::Grid(_))
            && (0..3).filter(|&axis| bore.along[axis] != 0.0).count() == 1
            && edges.iter().filter(|&&edge| flow.along(edge) != 0.0).count() == 1;
        let lengths_along = |point: Point| flow.along(difference(point, shape.centre())).abs() / length;
        let patch = Patch::grow(self.cells, seed.index, |point| {
            let is_beyond = lengths_along(point) > if is_along_grid { SHARED_LENGTH } else { REACH_ALONG };
            if is_beyond { f64::INFINITY } else { flow.across(difference(point, bore.start)) / reach }
        });
        let is_served = |cell: usize| lengths_along(patch.shapes[cell].centre()) <= SHARED_LENGTH;
        let to_ring = flow.well_pressure() - flow.mean_pressure(bore.ring());
        let is_usable = patch.reach == 1.0 || patch.reach * reach > LEAST_REACH * flow.core;
        let Some(problem) = is_usable.then(|| PatchProblem::new(&patch, &flow, bore, &seed.medium)).flatten()
        else {
            let served = (0..patch.cells.len()).filter(|&cell| is_served(cell));
            return Drops {
                by_cell: served.map(|cell| (patch.cells[cell], to_ring)).collect(),
                to_ring,
                offset_fraction: 1.0,
            };
        };

        let mut drops = Drops { by_cell: HashMap::new(), to_ring, offset_fraction: 1.0 };
        for fraction in OFFSET_FRACTIONS {
            let (mut deficit, mut total) = (0.0, 0.0);
            for (cell, share, drop) in problem.drops(fraction).filter(|own| is_served(own.0)) {
                (deficit, total) = (deficit - share * drop.min(0.0), total + share);
                drops.by_cell.insert(patch.cells[cell], drop);
            }
            drops.offset_fraction = fraction;
            if deficit <= TOLERATED_DEFICIT * flow.variation(diameter) * total {
                break;
            }
        }
        drops
    }

    /// Adds the images in the nearest side along each axis, if that is a wall within `reach`. A side that cuts the ring gets them
    /// too, since it is then close to a plane of symmetry.
    fn add_images(&self, flow: &mut RadialFlow<'_>, bore: &Bore, reach: f64) {
        for axis in (0..bore.dimension).filter(|&axis| bore.along[axis] == 0.0) {
            let gap = |high: usize| (self.bounds[high][axis] - bore.start[axis]).abs();
            let high = usize::from(gap(1) < gap(0));
            let position = self.bounds[high][axis];
            if gap(high) < bore.ring_radius()
                || self.is_wall[2 * axis + high] && flow.distance_to_plane(axis, position) < reach
            {
                flow.mirror(axis, position);
            }
        }
    }
}

/// The differences p_w − P for a well of unit rate, with μ = 1.
struct Drops {
    /// For the cells that one patch serves.
    by_cell: HashMap<CellIndex, f64>,
    /// If P were the exact pressure on the ring.
    to_ring: f64,
    /// The one of the [`OFFSET_FRACTIONS`] that they are for.
    offset_fraction: f64,
}

/// The discrete flow on a patch, with the exact flux through its boundary.
struct PatchProblem<'a> {
    patch: &'a Patch,
    elements: Vec<Rt0Element>,
    factor: PatchFactor,
    /// The cells that the endless well is open in, by position.
    openings: Vec<(usize, Opening)>,
    /// The faces on the boundary, each with its exact pressure and outflow.
    exact: Vec<(usize, [f64; 2])>,
    well_pressure: f64,
}

impl<'a> PatchProblem<'a> {
    /// `None` if the well lies outside a mesh, and only grazes it.
    fn new(patch: &'a Patch, flow: &RadialFlow<'_>, bore: &Bore, medium: &Medium) -> Option<Self> {
        let shapes = patch.shapes.iter();
        let openings = Vec::from_iter(
            shapes.clone().enumerate().filter_map(|(cell, shape)| Some((cell, bore.endless_opening(shape)?))),
        );
        let mut exact = Vec::from_iter(patch.boundary().map(|(cell, slot)| {
            let shape = &patch.shapes[cell];
            (patch.faces[cell][slot] as usize, flow.on_face(&shape.face(slot), shape.normals[slot]))
        }));
        // The exact flow is scaled to the part of the ring that is in the block.
        let injected: f64 = openings.iter().map(|(_, opening)| opening.share).sum();
        let total: f64 = exact.iter().map(|(_, [_, outflow])| outflow).sum();
        let scale = (total > 0.1 * injected).then_some(injected / total)?;
        exact.iter_mut().for_each(|(_, values)| *values = values.map(|value| scale * value));
        let elements = Vec::from_iter(shapes.map(|shape| medium.element(shape)));
        Some(Self {
            patch,
            factor: patch.factor(&elements),
            elements,
            openings,
            exact,
            well_pressure: scale * flow.well_pressure(),
        })
    }

    /// Each open cell's position, its share and p_w − P, with this `fraction` of the offsets.
    fn drops(&self, fraction: f64) -> impl Iterator<Item = (usize, f64, f64)> {
        let terms = move |cell: usize, opening: Opening| {
            let weights = self.elements[cell].point_weights(opening.offset.map(|own| fraction * own));
            self.patch.faces[cell][..self.patch.shapes[cell].face_count()]
                .iter()
                .map(|&face| face as usize)
                .zip(weights)
        };
        let mut inflows = vec![0.0; self.patch.face_count()];
        for &(cell, opening) in &self.openings {
            terms(cell, opening).for_each(|(face, weight)| inflows[face] += opening.share * weight);
        }
        self.exact.iter().for_each(|&(face, [_, outflow])| inflows[face] -= outflow);
        let pressures = self.factor.solve(&inflows);
        let errors =
            self.exact.iter().map(|&(face, [pressure, outflow])| outflow * (pressures[face] - pressure));
        let well_pressure =
            self.well_pressure + errors.sum::<f64>() / self.exact.iter().map(|own| own.1[1]).sum::<f64>();
        self.openings.iter().map(move |&(cell, opening)| {
            (
                cell,
                opening.share,
                terms(cell, opening).map(|(face, weight)| weight * (well_pressure - pressures[face])).sum(),
            )
        })
    }
}
