//! Random conforming meshes of solids on a lattice of unit cubes.

use std::collections::HashMap;

use riverbed_mesh::Point;

use super::writer::*;
use crate::dice::Dice;

/// The corners of a hexahedron, in Gmsh's order.
const CUBE: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

/// Columns of hexahedra and of prisms, with their corners in any valid order. If `is_mixed`, some cubes are pyramids and
/// tetrahedra. The faces at x = 0 are named `inlet`, and those at x = 1 `drain`.
pub fn lattice([nx, ny, nz]: [usize; 3], is_mixed: bool, dice: &mut Dice) -> Writer {
    let mut mesh = Writer::default();
    for (i, j) in (0..nx).flat_map(|i| (0..ny).map(move |j| (i, j))) {
        let (has_prisms, diagonal) = (dice.percent(30), dice.between(0, 1));
        for k in 0..nz {
            let at = |corner: [usize; 3]| [0, 1, 2].map(|axis| ([i, j, k][axis] + corner[axis]) as f64);
            if has_prisms {
                [diagonal, diagonal + 2].into_iter().for_each(|first| add_prism(&mut mesh, first, at, dice));
            } else if is_mixed && dice.percent(30) {
                add_pyramids(&mut mesh, at, dice);
            } else {
                let (mut axes, flips) = ([0, 1, 2], [0; 3].map(|_| dice.between(0, 1)));
                shuffle(&mut axes, dice);
                mesh.add(HEXAHEDRON, &CUBE.map(|corner| at(axes.map(|axis| corner[axis] ^ flips[axis]))));
            }
            if let Some(&name) = ["inlet", "drain"].get(i) {
                mesh.add_to((2, name), QUADRILATERAL, &side(0, 0, dice).map(at));
            }
        }
    }
    mesh.shuffled(dice)
}

/// The corners of a side of the cube, from any of them and in either direction.
fn side(axis: usize, end: usize, dice: &mut Dice) -> [[usize; 3]; 4] {
    let (start, step) = (dice.between(0, 3), dice.pick(&[1, 3]));
    [0, 1, 2, 3].map(|k| {
        let [u, v, _] = CUBE[(start + step * k) % 4];
        let mut corner = [end, u, v];
        corner.rotate_right(axis);
        corner
    })
}

fn add_prism(mesh: &mut Writer, first: usize, at: impl Fn([usize; 3]) -> Point, dice: &mut Dice) {
    let (mut triangle, mut levels) = ([0, 1, 2].map(|k| (first + k) % 4), [0, 4]);
    shuffle(&mut triangle, dice);
    shuffle(&mut levels, dice);
    mesh.add(PRISM, &levels.map(|level| triangle.map(|corner| at(CUBE[level + corner]))).concat());
}

/// Five pyramids, and two tetrahedra that meet the next cube's quadrilateral along either diagonal.
fn add_pyramids(mesh: &mut Writer, at: impl Fn([usize; 3]) -> Point, dice: &mut Dice) {
    let apex = at([0; 3]).map(|x| x + 0.5);
    for (axis, end) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let [a, b, c, d] = side(axis, end, dice).map(&at);
        if (axis, end) == (0, 1) {
            mesh.add(TETRAHEDRON, &[a, b, c, apex]);
            mesh.add(TETRAHEDRON, &[a, c, d, apex]);
        } else {
            mesh.add(PYRAMID, &[a, b, c, d, apex]);
        }
    }
}

/// Moves each node by up to `amount` along each axis, but not off the sides of the lattice.
pub fn distorted(mesh: Writer, counts: [usize; 3], amount: f64, dice: &mut Dice) -> Writer {
    mesh.moved(|point| {
        let is_free = |axis: usize| point[axis].fract() == 0.0 && point[axis] % counts[axis] as f64 != 0.0;
        [0, 1, 2].map(|axis| point[axis] + if is_free(axis) { amount * dice.signed() } else { 0.0 })
    })
}

/// Turns the cubes into cells of 100 m by 0.5 m at map coordinates, in layers that rise and fall by ten times their
/// thickness. Each layer is shifted sideways against the last by up to `lean`.
pub fn layered(mesh: Writer, lean: f64, dice: &mut Dice) -> Writer {
    let mut pillars = HashMap::new();
    mesh.moved(|[i, j, k]| {
        let [x, y, z, dx, dy] =
            *pillars.entry([i, j].map(f64::to_bits)).or_insert_with(|| [0; 5].map(|_| dice.signed()));
        let height = 5.0 * z + 0.5 * k + 0.15 * dice.signed();
        [
            UTM[0] + 100.0 * i + 20.0 * x + lean * k * dx,
            UTM[1] + 100.0 * j + 20.0 * y + lean * k * dy,
            UTM[2] + height,
        ]
    })
}
