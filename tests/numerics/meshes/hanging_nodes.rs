//! Cells that touch without sharing a face are joined or reported, and real gaps are neither.

use tempfile::TempDir;

use super::writer::*;
use super::*;
use crate::dice::{Dice, seeds};
use crate::support::number;

/// Divides a square at random, so that neighbours differ by any number of levels. Some leaves are two triangles.
fn add_quadtree(mesh: &mut Writer, [x, y]: [f64; 2], size: f64, dice: &mut Dice) {
    if size > 0.3 || (size > 0.1 && dice.percent(50)) || (size > 0.05 && dice.percent(20)) {
        for [i, j] in [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]] {
            add_quadtree(mesh, [x + i * size, y + j * size], size / 2.0, dice);
        }
    } else if dice.percent(30) {
        mesh.add(TRIANGLE, &[[x, y, 0.0], [x + size, y, 0.0], [x, y + size, 0.0]]);
        mesh.add(TRIANGLE, &[[x + size, y + size, 0.0], [x + size, y, 0.0], [x, y + size, 0.0]]);
    } else {
        mesh.add_rectangle([x, y], [size; 2]);
    }
}

fn quadtree(seed: u64) -> Writer {
    let (mut mesh, dice) = (Writer::default(), &mut Dice(seed));
    add_quadtree(&mut mesh, [0.0; 2], 1.0, dice);
    mesh.shuffled(dice)
}

/// Two unit squares with that gap between them, each in that many rows.
fn two_squares(gap: f64, rows: [u32; 2], share_nodes: bool) -> Writer {
    let mut mesh = Writer::default();
    for (x, rows) in [0.0, 1.0 + gap].into_iter().zip(rows.map(f64::from)) {
        for [low, high] in (0..rows as u32).map(|row| [row, row + 1].map(|line| f64::from(line) / rows)) {
            mesh.add(
                QUADRILATERAL,
                &[[x, low, 0.0], [x + 1.0, low, 0.0], [x + 1.0, high, 0.0], [x, high, 0.0]],
            );
        }
        if !share_nodes {
            mesh.start_another_shape();
        }
    }
    mesh
}

/// A unit cube, and eight small ones at that distance from it.
fn octree(gap: f64) -> Writer {
    let mut mesh = Writer::default();
    mesh.add_cube([0.0; 3], 1.0);
    for [i, j, k] in (0..8).map(|n| [n & 1, (n >> 1) & 1, n >> 2].map(|bit| 0.5 * f64::from(bit))) {
        mesh.add_cube([1.0 + gap + i, j, k], 0.5);
    }
    mesh
}

/// Turns a mesh about z, enlarges it a hundred times, moves it onto the map, and rounds it to millimetres.
fn surveyed(mesh: Writer) -> Writer {
    let (sine, cosine) = 0.4_f64.sin_cos();
    mesh.moved(|[x, y, z]| {
        let turned = [cosine * x - sine * y, sine * x + cosine * y, z];
        [0, 1, 2].map(|axis| (1e3 * (UTM[axis] + 100.0 * turned[axis])).round() / 1e3)
    })
}

#[test]
fn water_crosses_an_edge_with_a_hanging_node() {
    let run = run_case("hanging-nodes", &[]);
    assert_relative(number(&run.summary(), "blocks.rock.outflow.xmax"), 1.0, 1e-10);
    assert_says(&run.log(), &["hanging nodes, 1 in all", "(1, 0.5)"]);
}

#[test]
fn random_quadtrees_are_made_to_conform() {
    let folder = TempDir::new().unwrap();
    for seed in seeds(0..6) {
        let (mesh, remarks) = quadtree(seed).read();
        assert_relative(boundary_area(&mesh), 4.0, 1e-12);
        assert!(matches!(&remarks.warnings[..], [only] if only.contains("are split")), "{remarks:?}");
        assert_linear_pressure(&linear_pressure(&quadtree(seed).save(&folder), 2), [-4.0, -7.0, 0.0]);
    }
}

#[test]
fn hanging_nodes_are_found_in_rounded_map_coordinates() {
    assert_relative(boundary_area(&surveyed(two_squares(0.0, [1, 3], true)).read().0), 600.0, 1e-4);
    assert_says(&surveyed(octree(0.0)).read().1.warnings.concat(), &["no water crosses"]);
}

#[test]
fn hanging_nodes_in_3d_are_placed() {
    let warnings = octree(0.0).read().1.warnings;
    assert_eq!(warnings.len(), 1);
    assert_says(&warnings[0], &["hanging node at (1, 0", "element 1 ", "no water crosses"]);
}

#[test]
fn sides_that_are_meshed_differently_are_reported() {
    for share_nodes in [false, true] {
        let warnings = two_squares(0.0, [2, 3], share_nodes).read().1.warnings.concat();
        assert_says(&warnings, &["hanging node at (1, 0.3333333333)", "no water crosses", "this way: 3"]);
    }
    let warnings = two_squares(1e-13, [2, 2], false).read().1.warnings.concat();
    assert_says(&warnings, &["two nodes lie at (1, 0), to within rounding"]);
}

#[test]
fn tetrahedra_with_crossed_diagonals_are_reported() {
    let mut mesh = Writer::default();
    let mut square = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    for z in [1.0, -1.0] {
        let [a, b, c, d] = square;
        [b, d].into_iter().for_each(|third| mesh.add(TETRAHEDRON, &[a, c, third, [0.5, 0.5, z]]));
        square.rotate_left(1);
    }
    assert_says(&mesh.read().1.warnings.concat(), &["does not conform at (0.", "this way: 4"]);
}

#[test]
fn thin_walls_and_holes_raise_no_alarm() {
    for gap in [1e-6, 1e-4, 1e-2] {
        for mesh in [two_squares(gap, [1, 3], false), two_squares(gap, [2, 2], false), octree(gap)] {
            assert_eq!(mesh.read().1.warnings, [""; 0], "gap {gap}");
        }
        // A hole between the squares, closed above and below.
        let mut mesh = two_squares(gap, [1, 3], true);
        for (y, apex) in [(0.0, -1.0), (1.0, 2.0)] {
            mesh.add(TRIANGLE, &[[1.0, y, 0.0], [1.0 + gap, y, 0.0], [1.0, apex, 0.0]]);
        }
        let (cells, remarks) = mesh.read();
        assert_eq!((cells.cell_count(), remarks.warnings), (6, Vec::new()), "gap {gap}");
    }
}

/// Its sides have a name, so the slit is meant.
#[test]
fn a_named_slit_stays_closed() {
    let mut mesh = two_squares(0.0, [1, 2], true);
    mesh.add_to((1, "pile"), LINE, &[[1.0, 0.0, 0.0], [1.0, 1.0, 0.0]]);
    let (cells, remarks) = mesh.read();
    assert_eq!(cells.connected_components(), [0, 1, 1]);
    assert_says(&remarks.warnings.concat(), &["(1, 0.5)", "no water crosses"]);
}
