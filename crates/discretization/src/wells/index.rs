//! The resistance R of each perforation, which gives the well its exact pressure in radial flow.
//!
//! In a very flat cell, the flux that shifts a source along the cell must pass through its narrow faces. That can cost more pressure
//! than the whole well has, so that R would be negative. The well is then moved towards the cell's centre until it is not.

use std::collections::HashMap;

use riverbed_geometry::{CellIndex, Point};

use super::bore::Bore;
use super::patch::{CellGraph, Patch};
use super::patch_flow::PatchFlow;
use super::radial_flow::RadialFlow;
use super::rock::{Border, BorderKind, OpenCell, Rock};
use crate::vector::{difference, on_axis};

/// A patch reaches this many diameters of the perforated cell beyond the ring.
const REACH_ACROSS: f64 = 2.5;
/// It reaches this many of the cell's lengths along the well, and serves the perforations within [`SHARED_LENGTH`] of them.
const REACH_ALONG: f64 = 1.6;
const SHARED_LENGTH: f64 = 0.45;
/// A patch that does not reach this multiple of the ring's radius has such fine cells that they resolve the ring.
const LEAST_REACH: f64 = 1.2;
/// The most images on each side of the thinnest layer between two borders, and of any other.
const MOST_IMAGES: [usize; 2] = [100, 2];
/// The fractions of the well's offset from the cell's centre that are tried in turn.
const OFFSET_FRACTIONS: [f64; 6] = [1.0, 0.8, 0.6, 0.4, 0.2, 0.0];
/// The [deficit](Index::deficit) at which they stop.
pub const TOLERATED_DEFICIT: f64 = 0.01;

/// What the comparison with radial flow gives for one cell.
#[derive(Clone, Copy)]
pub struct Index {
    /// p_w − P, for a unit rate of the whole well and μ = 1.
    pub drop: f64,
    /// The same if P is taken at the cell's centre.
    pub centred_drop: f64,
    /// From the cell's centre to where P is taken.
    pub offset: Point,
    /// The mean negative part of the drops on its patch, relative to the change of the pressure over a cell.
    pub deficit: f64,
}

/// The drops of the cells that one patch serves.
struct Drops {
    /// With the offset, and without.
    by_cell: HashMap<CellIndex, [f64; 2]>,
    /// The drop if P were the exact pressure on the ring.
    to_ring: f64,
    offset_fraction: f64,
    deficit: f64,
}

/// One for each of a well's `open` cells.
pub fn indices(rock: &dyn Rock, bore: &Bore, open: &[OpenCell]) -> Vec<Index> {
    let mut indices = vec![None; open.len()];
    for (position, seed) in open.iter().enumerate() {
        if indices[position].is_some() {
            continue;
        }
        let Drops { by_cell, to_ring, offset_fraction, deficit } = calibrate(rock, bore, seed);
        for (index, cell) in indices.iter_mut().zip(open).skip(position) {
            let drop = by_cell.get(&cell.index).copied().filter(|_| cell.medium == seed.medium);
            if let Some([drop, centred_drop]) = drop.or((cell.index == seed.index).then_some([to_ring; 2])) {
                index.get_or_insert(Index {
                    drop,
                    centred_drop,
                    offset: cell.opening.offset.map(|own| offset_fraction * own),
                    deficit,
                });
            }
        }
    }
    indices.into_iter().flatten().collect()
}

/// Compares the exact and the discrete flow around one of the well's cells, in the medium of that cell.
fn calibrate(rock: &dyn Rock, bore: &Bore, seed: &OpenCell) -> Drops {
    let (cells, mut flow) = (rock.cells(), RadialFlow::new(bore, &seed.medium.permeability));
    let (shape, dimension) = (cells.shape(seed.index), bore.dimension);
    let edges = &shape.polytope.edges[..dimension];
    let diameter = flow.diameter(&shape);
    let length = edges.iter().map(|&edge| flow.along(edge).abs()).sum::<f64>().max(f64::MIN_POSITIVE);
    let reach = flow.core + REACH_ACROSS * diameter.max(coarsest_nearby(cells, &flow, bore, seed.index));
    let borders = add_images(&mut flow, bore, rock.borders(seed.index), reach);

    // If the well runs along the grid, the flow is the same in every layer of cells, and one of them is enough.
    let is_along_grid = matches!(cells, CellGraph::Grid(_))
        && (0..3).filter(|&axis| bore.along[axis] != 0.0).count() == 1
        && edges.iter().filter(|&&edge| flow.along(edge) != 0.0).count() == 1;
    let lengths_along = |point: Point| flow.along(difference(point, shape.centre())).abs() / length;
    let patch = Patch::grow(cells, seed.index, |point| {
        let is_beyond = lengths_along(point) > if is_along_grid { SHARED_LENGTH } else { REACH_ALONG };
        if is_beyond || borders.iter().any(|border| border.height(point) > 0.0) {
            return f64::INFINITY;
        }
        flow.across(difference(point, bore.start)) / reach
    });
    let is_served = |cell: usize| lengths_along(patch.shapes[cell].centre()) <= SHARED_LENGTH;
    let to_ring = flow.well_pressure() - flow.mean_pressure(bore.ring());
    let mut drops = Drops { by_cell: HashMap::new(), to_ring, offset_fraction: 1.0, deficit: 0.0 };
    let is_usable = patch.reach == 1.0 || patch.reach * reach > LEAST_REACH * flow.core;
    let Some(discrete) =
        is_usable.then(|| PatchFlow::new(&patch, &flow, bore, &seed.medium, &borders)).flatten()
    else {
        let served = (0..patch.cells.len()).filter(|&cell| is_served(cell));
        return Drops { by_cell: served.map(|cell| (patch.cells[cell], [to_ring; 2])).collect(), ..drops };
    };
    let centred = Vec::from_iter(discrete.drops(0.0).map(|own| own.2));
    for fraction in OFFSET_FRACTIONS {
        let (mut deficit, mut total) = (0.0, f64::MIN_POSITIVE);
        for ((cell, share, drop), &centred) in
            discrete.drops(fraction).zip(&centred).filter(|own| is_served(own.0.0))
        {
            (deficit, total) = (deficit - share * drop.min(0.0), total + share);
            drops.by_cell.insert(patch.cells[cell], [drop, centred]);
        }
        (drops.offset_fraction, drops.deficit) =
            (fraction, deficit / total / flow.variation(diameter + flow.core));
        if drops.deficit <= TOLERATED_DEFICIT {
            break;
        }
    }
    drops
}

/// The greatest width of a grid's cells that are wider than their distance from the well, as where a refined zone ends abruptly.
fn coarsest_nearby(cells: CellGraph<'_>, flow: &RadialFlow<'_>, bore: &Bore, seed: CellIndex) -> f64 {
    /// A patch could not hold more cells along an axis.
    const FARTHEST: usize = 30;
    let CellGraph::Grid(grid) = cells else { return 0.0 };
    let along_axis = |axis: usize| {
        let (lines, centre) = (&grid.lines[axis], grid.centre(seed)[axis]);
        let near =
            lines[seed[axis].saturating_sub(FARTHEST)..lines.len().min(seed[axis] + FARTHEST)].windows(2);
        let coarse = near.filter(|ends| (ends[0] - centre).max(centre - ends[1]) < ends[1] - ends[0]);
        coarse.map(|ends| flow.across(on_axis(axis, ends[1] - ends[0]))).fold(0.0, f64::max)
    };
    (0..bore.dimension).map(along_axis).fold(0.0, f64::max)
}

/// Mirrors the well in the `borders` that are parallel to it and within `reach`, and returns those. An open border counts as a wall
/// if it cuts the ring, since it is then close to a plane of symmetry.
fn add_images(flow: &mut RadialFlow<'_>, bore: &Bore, borders: Vec<Border>, reach: f64) -> Vec<Border> {
    let counts = |border: &Border| match border.kind {
        _ if bore.along[border.side.axis] != 0.0 => false,
        BorderKind::Open => border.height(bore.start) > -bore.ring_radius(),
        _ => flow.distance_to_plane(border.side.axis, border.position) < reach,
    };
    let borders = Vec::from_iter(borders.into_iter().filter(counts));
    let thickness = |own: &[Border]| match own {
        [_, _] => own.iter().map(|border| flow.distance_to_plane(border.side.axis, border.position)).sum(),
        _ => f64::INFINITY,
    };
    let mut by_axis =
        Vec::from_iter(borders.chunk_by(|a, b| a.side.axis == b.side.axis).map(|own| (own, thickness(own))));
    by_axis.sort_by(|a, b| a.1.total_cmp(&b.1));
    for (position, (own, thickness)) in by_axis.into_iter().enumerate() {
        // Between two borders, the images go on until those that are left out are too far away for the cells to tell.
        let layers = (reach / thickness).ceil().clamp(1.0, 1e9);
        if position == 0 && own.len() == 2 && own.iter().all(|border| border.kind != BorderKind::Pressure) {
            flow.mirror_between_walls(own, layers);
        } else {
            flow.mirror(own, (layers as usize).min(MOST_IMAGES[position.min(1)]));
        }
    }
    borders
}
