//! Materials inside STL surfaces.

use proptest::prelude::*;
use riverbed_case::{Case, CaseErrors, Point};
use serde_json::{Value, json};

use crate::support::{assert_refused, load_with, outside_file, painted, seeded};

type Triangle = [Point; 3];

/// Oriented outwards.
fn cuboid(corners: [Point; 2]) -> Vec<Triangle> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| corners[bits >> axis & 1][axis]);
    let faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    faces
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|triangle| triangle.map(corner))
        .collect()
}

fn reversed(triangles: Vec<Triangle>) -> Vec<Triangle> {
    triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

/// A grid whose cell centres are the whole numbers from 0 to 6 along each axis.
fn load(triangles: &[Triangle], dimension: usize, surface: Value) -> Result<Case, CaseErrors> {
    let vertex = |[x, y, z]: Point| format!("vertex {x} {y} {z}\n");
    let facet = |triangle: &Triangle| {
        format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", triangle.map(vertex).concat())
    };
    let file = format!("solid\n{}endsolid\n", String::from_iter(triangles.iter().map(facet)));
    let block = json!({
        "name": "water", "physics": "stokes", "box": [vec![-0.5; dimension], vec![6.5; dimension]], "cells": vec![7; dimension],
        "materials": [{ "name": "part", "physics": "darcy", "permeability": 1, "surface": surface }]
    });
    load_with(&[("a.stl", file.as_bytes())], json!({ "viscosity": 1, "blocks": [block] }))
}

fn inside(triangles: &[Triangle]) -> Vec<u16> {
    painted(&load(triangles, 3, json!("a.stl")).unwrap())
}

fn centres_where(holds: impl Fn(Point) -> bool) -> Vec<u16> {
    (0..343).map(|cell| holds([cell % 7, cell / 7 % 7, cell / 49].map(f64::from)).into()).collect()
}

fn holds([low, high]: [Point; 2], point: Point) -> bool {
    (0..3).all(|axis| (low[axis]..high[axis]).contains(&point[axis]))
}

/// Its corners lie on cell centres or faces, and may be outside the grid.
fn corners() -> impl Strategy<Value = [Point; 2]> {
    prop::array::uniform3((-3..12, 1..10)).prop_map(|ranges| {
        [ranges.map(|(low, _)| low), ranges.map(|(low, length)| low + length)]
            .map(|corner| corner.map(|n| 0.5 * f64::from(n)))
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn overlapping_boxes_give_their_union(boxes in prop::collection::vec(corners(), 1..4), is_reversed: bool) {
        let triangles = Vec::from_iter(boxes.iter().flat_map(|&corners| cuboid(corners)));
        let found = inside(&if is_reversed { reversed(triangles) } else { triangles });
        prop_assert_eq!(found, centres_where(|centre| boxes.iter().any(|&corners| holds(corners, centre))));
    }

    /// Many rays pass through its edges and vertices, but no centre lies on it.
    #[test]
    fn an_octahedron_holds_a_ball_of_the_1_norm(middle in prop::array::uniform3(0..7), radii in prop::array::uniform2(1..5)) {
        let [y, z] = radii.map(f64::from);
        let (middle, radii) = ([f64::from(middle[0]) + 0.01, f64::from(middle[1]), f64::from(middle[2])], [3.0, y, z]);
        let face = |bits: usize| {
            let [a, b, c] = [0, 1, 2].map(|axis| {
                let mut vertex = middle;
                vertex[axis] += if bits >> axis & 1 == 1 { -radii[axis] } else { radii[axis] };
                vertex
            });
            if bits.count_ones().is_multiple_of(2) { [a, b, c] } else { [a, c, b] }
        };
        let norm = |point: Point| (0..3).map(|axis| (point[axis] - middle[axis]).abs() / radii[axis]).sum::<f64>();
        prop_assert_eq!(inside(&Vec::from_iter((0..8).map(face))), centres_where(|centre| norm(centre) < 1.0));
    }
}

const OUTER: [Point; 2] = [[1.0; 3], [6.0; 3]];
const INNER: [Point; 2] = [[2.0; 3], [4.0; 3]];

#[test]
fn cavities_stray_orientations_and_seams_are_understood() {
    let hollow = centres_where(|centre| holds(OUTER, centre) && !holds(INNER, centre));
    assert_eq!(inside(&[cuboid(OUTER), reversed(cuboid(INNER))].concat()), hollow);
    let mut triangles = [cuboid(OUTER), cuboid(INNER)].concat();
    triangles[2].swap(0, 1);
    assert_eq!(inside(&triangles), hollow);

    let mut seamed = cuboid([[0.5; 3], [5.5; 3]]);
    seamed[0][0][1] += 1e-9;
    assert_eq!(inside(&seamed), inside(&cuboid(OUTER)));
}

#[test]
fn a_surface_is_scaled_moved_and_in_2d_cut() {
    let unit = cuboid([[0.0; 3], [1.0; 3]]);
    let placed = |z: Value| json!({ "file": "a.stl", "scale": 2, "translate": [2, 2, 2], "z": z });
    let expected = inside(&cuboid(INNER));
    assert_eq!(painted(&load(&unit, 3, placed(Value::Null)).unwrap()), expected);
    assert_eq!(painted(&load(&unit, 2, placed(json!(3))).unwrap()), expected[3 * 49..4 * 49]);
    assert!(
        load(&unit, 2, placed(json!(9))).unwrap().warnings[0].contains("between (2, 2, 2) and (4, 4, 4)")
    );
    assert_refused(load(&unit, 2, json!("a.stl")), &["part.surface: a 2D case takes a section"]);
    assert_refused(load(&unit, 3, placed(json!(3))), &["only a 2D case"]);
    assert_refused(load(&unit, 3, json!({ "file": "a.stl", "scale": 1e300 })), &["beyond the limit"]);
}

#[test]
fn a_hole_is_refused_with_its_place_even_if_no_ray_finds_it() {
    let open = &cuboid(OUTER)[..11];
    assert_refused(
        load(open, 3, json!("a.stl")),
        &["part.surface", "a.stl", "not closed", "3 edges", ", 6) to ("],
    );
}

#[test]
fn the_published_sphere_has_its_volume() {
    let Some(path) = outside_file("images/unit_sphere.STL") else { return };
    // An odd count sends rays through the vertices on the planes of symmetry.
    let block = json!({
        "name": "water", "physics": "stokes", "box": [[-1, -1, -1], [1, 1, 1]], "cells": [201, 201, 201],
        "materials": [{ "name": "ball", "physics": "solid", "surface": path }]
    });
    let case = load_with(&[], json!({ "viscosity": 1, "blocks": [block] })).unwrap();
    let cells = painted(&case).iter().filter(|&&material| material == 1).count();
    assert!((cells as f64 * (2.0_f64 / 201.0).powi(3) / 4.152741 - 1.0).abs() < 3e-4, "{cells} cells");
}
