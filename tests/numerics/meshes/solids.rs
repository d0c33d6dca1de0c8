//! Hexahedra, prisms and pyramids, split into tetrahedra.

use riverbed_mesh::Mesh;
use serde_json::json;
use tempfile::TempDir;

use super::lattice::{distorted, lattice, layered};
use super::writer::*;
use super::*;
use crate::dice::{Dice, seeds};
use crate::support::number;

const COUNTS: [usize; 3] = [3, 3, 2];

fn random_mesh(seed: u64, amount: f64) -> Writer {
    let dice = &mut Dice(seed);
    distorted(lattice(COUNTS, seed.is_multiple_of(2), dice), COUNTS, amount, dice)
}

#[test]
fn a_cube_of_one_hexahedron_or_two_prisms_carries_a_unit_flow() {
    for name in ["hexahedra", "prisms"] {
        assert_relative(number(&run_case(name, &[]).summary(), "blocks.rock.outflow.xmax"), 1.0, 1e-10);
    }
}

/// A face that two solids cut differently would add to the area of the boundary.
#[test]
fn distorted_solids_in_any_order_fill_their_box_and_conform() {
    for seed in seeds(0..24) {
        let (mesh, remarks) = random_mesh(seed, if seed.is_multiple_of(2) { 0.2 } else { 0.33 }).read();
        assert_relative(volume(&mesh), 18.0, 1e-12);
        assert_relative(boundary_area(&mesh), 42.0, 1e-12);
        let [(_, inlet)] = mesh.boundary_groups() else {
            panic!("seed {seed}: {:?}", mesh.boundary_groups())
        };
        assert_relative(inlet.iter().map(|&face| mesh.face_area(face as usize)).sum(), 6.0, 1e-12);
        assert_eq!(remarks.warnings, [""; 0], "seed {seed}");
    }
}

#[test]
fn distorted_solids_carry_a_linear_pressure() {
    let folder = TempDir::new().unwrap();
    for seed in seeds(0..4) {
        let file = random_mesh(seed, if seed.is_multiple_of(2) { 0.2 } else { 0.33 }).save(&folder);
        assert_linear_pressure(&linear_pressure(&file, 3), [-4.0, -10.0, -14.0]);
    }
}

#[cfg(feature = "mpi")]
#[test]
fn three_ranks_find_the_linear_pressure_in_distorted_solids() {
    let folder = TempDir::new().unwrap();
    let exact = json!({ "pressure": "x + 2*y + 3*z", "velocity": [-4, -10, -14] });
    let case = linear_pressure(&random_mesh(0, 0.2).save(&folder), 3);
    let summary =
        Run::of(&with(case, [("blocks.0.exact", exact), ("blocks.0.split", json!(5))]), 3, &[]).summary();
    for error in ["pressure_midpoint", "velocity"] {
        assert_near(number(&summary, &format!("blocks.rock.errors.{error}")), 0.0, 1e-8);
    }
}

/// Water sinks through the river and the bed at 1, so p = z in the bed and 2 above it.
#[test]
fn distorted_solids_couple_to_free_flow() {
    let folder = TempDir::new().unwrap();
    let sinking = json!({ "velocity": [0, 0, -1] });
    let walls = ["xmin", "xmax", "ymin", "ymax", "zmax"].map(|side| (side, sinking.clone()));
    let mut case = on_mesh(&random_mesh(2, 0.2).save(&folder), json!({ "zmin": { "pressure": 0 } }));
    blocks(&mut case).push(json!({
        "name": "river", "physics": "stokes", "box": [[0, 0, 2], [3, 3, 3]], "cells": [4, 2, 2],
        "boundary": Value::from_iter(walls)
    }));
    let solution = solve(&with(case, [("slip", json!(1))]));
    assert_cells(&solution, "rock", 1e-8, |[_, _, z]| (z, [0.0, 0.0, -1.0]));
    assert_cells(&solution, "river", 1e-8, |_| (2.0, [0.0, 0.0, -1.0]));
}

#[test]
fn thin_warped_layers_on_vertical_pillars_need_no_new_node() {
    for seed in seeds(0..8) {
        let dice = &mut Dice(seed);
        let (mesh, remarks) = layered(lattice([4, 3, 3], false, dice), 0.0, dice).read();
        assert_eq!((mesh.cell_count(), remarks.warnings), (6 * 36, Vec::new()), "seed {seed}");
    }
}

/// The layers are laid on their side, where the usual diagonals cross.
#[test]
fn thin_warped_layers_in_any_direction_are_split_around_centres() {
    for seed in seeds(0..8) {
        let dice = &mut Dice(seed);
        let upright = layered(lattice([4, 3, 3], false, dice), 0.0, dice);
        let (mesh, remarks) = upright.clone().moved(|[x, y, z]| [z, y, x]).read();
        assert_eq!(remarks.warnings, [""; 0], "seed {seed}");
        // The area changes only a little with the cuts, but any unmatched face would add a twenty-fourth.
        assert_relative(boundary_area(&mesh), boundary_area(&upright.read().0), 0.002);
    }
}

/// The head falls by 1 in 1000 to the east, in a sand of 1e-11 m².
#[test]
fn thin_warped_layers_at_map_coordinates_carry_a_linear_pressure() {
    let folder = TempDir::new().unwrap();
    let held = json!({ "pressure": format!("-10 * (x - {})", UTM[0]) });
    for (seed, lean) in [(0, 0.0), (1, 0.3)] {
        let dice = &mut Dice(seed);
        let file = layered(lattice([4, 3, 3], false, dice), lean, dice).save(&folder);
        let case = on_mesh(&file, json!({ "other": held }));
        let case = with(case, [("viscosity", json!(1e-3)), ("blocks.0.permeability", json!(1e-11))]);
        for cell in solve(&case).cells("rock").unwrap() {
            assert_near(cell.pressure, -10.0 * (cell.centre[0] - UTM[0]), 1e-4);
            (0..3).for_each(|axis| assert_near(cell.velocity[axis], [1e-7, 0.0, 0.0][axis], 1e-12));
        }
    }
}

/// The middle one of three layers thins to nothing at x = 0, and at one more pillar.
#[test]
fn hexahedra_with_repeated_nodes_pinch_out() {
    let mut mesh = Writer::default();
    for (i, j, k) in (0..12).map(|n| (f64::from(n % 2), f64::from(n / 2 % 2), f64::from(n / 4))) {
        let corner = |[x, y]: [f64; 2], z: f64| {
            let is_pinched = z == 2.0 && (x == 0.0 || [x, y] == [1.0, 2.0]);
            [x, y, if is_pinched { 1.0 } else { z }]
        };
        let pillars = [[i, j], [i + 1.0, j], [i + 1.0, j + 1.0], [i, j + 1.0]];
        mesh.add(HEXAHEDRON, &[k, k + 1.0].map(|z| pillars.map(|pillar| corner(pillar, z))).concat());
    }
    let (cells, remarks) = mesh.read();
    assert_eq!(remarks.warnings, [""; 0]);
    assert_relative(boundary_area(&cells), 32.0, 1e-12);
    let folder = TempDir::new().unwrap();
    assert_linear_pressure(&linear_pressure(&mesh.save(&folder), 3), [-4.0, -10.0, -14.0]);
}

#[test]
fn a_tangled_hexahedron_is_refused_with_its_place() {
    let mut mesh = Writer::default();
    // The corners of each square are in the order of a grid, not around it.
    mesh.add(HEXAHEDRON, &Vec::from_iter((0..8).map(|k| [k & 1, (k >> 1) & 1, k >> 2].map(f64::from))));
    let error = Mesh::parse(mesh.text().as_bytes()).unwrap_err().to_string();
    assert_says(&error, &["element 1", "tangled near (0.5, 0.5, 0.5)"]);
}
