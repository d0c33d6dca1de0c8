//! The resistance R of each perforation, which gives the well its exact pressure in radial flow.
//!
//! The discrete solution on a patch is known up to a constant. That is chosen so that its error on the patch's boundary, weighted
//! by the flux, is zero. By reciprocity, cutting the patch off then leaves only an error of second order.

use riverbed_case::Tensor;
use riverbed_geometry::{CellIndex, Point};

use super::bore::{Bore, Opening};
use super::patch::{CellGraph, Patch};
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
    /// R/μ for each of a well's `open` cells.
    pub fn resistances(&self, bore: &Bore, open: &[OpenCell]) -> Vec<f64> {
        let mut resistances = vec![None; open.len()];
        for (position, seed) in open.iter().enumerate() {
            if resistances[position].is_some() {
                continue;
            }
            let solution = PatchSolution::new(self, bore, seed);
            let later = resistances.iter_mut().zip(open).skip(position);
            for (resistance, cell) in
                later.filter(|(known, cell)| known.is_none() && cell.medium == seed.medium)
            {
                *resistance = solution.resistance(bore, self.cells, cell);
            }
        }
        resistances.into_iter().map(|resistance| resistance.expect("each patch serves its seed")).collect()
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

/// The exact and the discrete flow from a well, in the medium of one of its cells.
struct PatchSolution<'a> {
    flow: RadialFlow<'a>,
    /// That cell's centre and its length along the well.
    centre: Point,
    length: f64,
    /// The patch, and p_w − λ for each of its faces; `None` if the cells resolve the ring.
    drops: Option<(Patch, Vec<f64>)>,
}

impl<'a> PatchSolution<'a> {
    fn new(surroundings: &Surroundings<'_>, bore: &'a Bore, seed: &OpenCell) -> Self {
        let (mut flow, shape) =
            (RadialFlow::new(bore, &seed.medium.permeability), surroundings.cells.shape(seed.index));
        let (centre, edges) = (shape.centre(), &shape.polytope.edges[..bore.dimension]);
        let diameter = edges.iter().map(|&edge| flow.across(edge).powi(2)).sum::<f64>().sqrt();
        let length = edges.iter().map(|&edge| flow.along(edge).abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        let reach = flow.core + REACH_ACROSS * diameter;
        surroundings.add_images(&mut flow, bore, reach);

        // If the well runs along the grid, the flow is the same in every layer of cells, and one of them is enough.
        let is_along_grid = matches!(surroundings.cells, CellGraph::Grid(_))
            && (0..3).filter(|&axis| bore.along[axis] != 0.0).count() == 1
            && edges.iter().filter(|&&edge| flow.along(edge) != 0.0).count() == 1;
        let reach_along = length * if is_along_grid { SHARED_LENGTH } else { REACH_ALONG };
        let patch = Patch::grow(surroundings.cells, seed.index, |point| {
            let along = flow.along(difference(point, centre)).abs() / reach_along;
            if along > 1.0 { along } else { flow.across(difference(point, bore.start)) / reach }
        });
        let is_usable = patch.reach == 1.0 || patch.reach * reach > LEAST_REACH * flow.core;
        let drops = is_usable
            .then(|| pressure_drops(&patch, &flow, bore, &seed.medium))
            .flatten()
            .map(|drops| (patch, drops));
        Self { flow, centre, length, drops }
    }

    /// R/μ for a cell of the same medium; `None` if it is too far along the well.
    fn resistance(&self, bore: &Bore, cells: CellGraph<'_>, cell: &OpenCell) -> Option<f64> {
        let shape = cells.shape(cell.index);
        if self.flow.along(difference(shape.centre(), self.centre)).abs() > SHARED_LENGTH * self.length {
            return None;
        }
        let element = cell.medium.element(&shape);
        let drop = match &self.drops {
            Some((patch, drops)) => {
                let faces = &patch.faces[*patch.positions.get(&cell.index)?][..shape.face_count()];
                let weights =
                    element.point_weights(bore.endless_opening(&shape).unwrap_or(cell.opening).offset);
                faces.iter().zip(weights).map(|(&face, weight)| weight * drops[face as usize]).sum()
            }
            None => self.flow.well_pressure() - self.flow.mean_pressure(bore.ring()),
        };
        Some((drop / cell.opening.share).max(LEAST_RESISTANCE * element.source_resistance()))
    }
}

/// p_w − λ for each face of a patch, where λ is the discrete solution and p_w the exact pressure in the well.
/// `None` if the well lies outside a mesh, and only grazes it.
fn pressure_drops(patch: &Patch, flow: &RadialFlow<'_>, bore: &Bore, medium: &Medium) -> Option<Vec<f64>> {
    let elements = Vec::from_iter(patch.shapes.iter().map(|shape| medium.element(shape)));
    let (mut inflows, mut injected) = (vec![0.0; patch.face_count()], 0.0);
    for ((shape, element), faces) in patch.shapes.iter().zip(&elements).zip(&patch.faces) {
        let Some(Opening { share, offset }) = bore.endless_opening(shape) else { continue };
        injected += share;
        for (&face, weight) in faces[..shape.face_count()].iter().zip(element.point_weights(offset)) {
            inflows[face as usize] += share * weight;
        }
    }
    let exact = Vec::from_iter(patch.boundary().map(|(cell, slot)| {
        let shape = &patch.shapes[cell];
        (patch.faces[cell][slot] as usize, flow.on_face(&shape.face(slot), shape.normals[slot]))
    }));
    // The exact flow is scaled to the part of the ring that is in the block.
    let total: f64 = exact.iter().map(|(_, [_, outflow])| outflow).sum();
    let scale = (total > 0.1 * injected).then_some(injected / total)?;
    exact.iter().for_each(|&(face, [_, outflow])| inflows[face] -= scale * outflow);
    let pressures = patch.solve(&elements, &inflows);
    let errors = exact
        .iter()
        .map(|&(face, [pressure, outflow])| outflow / total * (pressures[face] - scale * pressure));
    let well_pressure = scale * flow.well_pressure() + errors.sum::<f64>();
    Some(pressures.into_iter().map(|pressure| well_pressure - pressure).collect())
}
