//! The part of a simplex or a parallelogram within a box whose sides are normal to the axes.

use riverbed_geometry::Point;

use super::gauss::Polytope;
use crate::vector::{add_scaled, difference};

/// The corners of a simplex, of which one more than its dimension are used, and its share of the whole.
type Simplex = ([Point; 4], f64);

/// That part as simplices, each with its share of the polytope.
pub fn clip(polytope: &Polytope, [low, high]: [Point; 2]) -> Vec<(Polytope, f64)> {
    let &Polytope { origin, edges, dimension, simplex } = polytope;
    let [a, b, c] = edges.map(|edge| add_scaled(origin, 1.0, edge));
    let mut pieces: Vec<Simplex> = if simplex || dimension == 1 {
        vec![([origin, a, b, c], 1.0)]
    } else {
        vec![([origin, a, b, c], 0.5), ([add_scaled(a, 1.0, edges[1]), a, b, c], 0.5)]
    };
    for axis in (0..3).filter(|&axis| low[axis] < high[axis]) {
        pieces = keep_below(pieces, dimension, axis, (-1.0, low[axis]));
        pieces = keep_below(pieces, dimension, axis, (1.0, high[axis]));
    }
    let as_polytope = |([origin, ends @ ..], share): Simplex| {
        (Polytope { origin, edges: ends.map(|end| difference(end, origin)), dimension, simplex: true }, share)
    };
    pieces.into_iter().map(as_polytope).collect()
}

/// Their parts in which `sign` × (x − `position`) is not positive along an axis. An edge that crosses that plane is cut there, which
/// makes two simplices of one.
fn keep_below(
    mut pending: Vec<Simplex>,
    dimension: usize,
    axis: usize,
    (sign, position): (f64, f64),
) -> Vec<Simplex> {
    let mut kept = Vec::new();
    while let Some((corners, share)) = pending.pop() {
        let heights = corners.map(|corner| sign * (corner[axis] - position));
        match [-1.0, 1.0].map(|side| (0..=dimension).find(|&corner| side * heights[corner] > 0.0)) {
            [_, None] => kept.push((corners, share)),
            [None, _] => {}
            [Some(below), Some(above)] => {
                let fraction = heights[below] / (heights[below] - heights[above]);
                let mut crossing =
                    add_scaled(corners[below], fraction, difference(corners[above], corners[below]));
                crossing[axis] = position;
                for (replaced, part) in [(above, fraction), (below, 1.0 - fraction)] {
                    let mut corners = corners;
                    corners[replaced] = crossing;
                    pending.push((corners, part * share));
                }
            }
        }
    }
    kept
}
