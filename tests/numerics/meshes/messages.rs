//! What cannot be used is named and placed, and a message cites a key that the block has.

use serde_json::json;
use tempfile::TempDir;

use super::writer::*;
use super::*;

fn square(x: f64) -> Writer {
    let mut mesh = Writer::default();
    mesh.add_rectangle([x, 0.0], [1.0; 2]);
    mesh
}

fn log_of(case: &Value) -> String {
    let run = Run::of(case, 1, &[]);
    run.summary();
    run.log()
}

#[test]
fn a_closed_pore_is_placed() {
    let log = run_case("closed-pore", &[]).log();
    assert_says(&log, &["the part around (2, 3.5) is cut off from the rest of this block"]);
}

#[test]
fn messages_about_a_mesh_cite_its_own_key() {
    let folder = TempDir::new().unwrap();
    let beside_a_grid = |x: f64| {
        let mut case = on_mesh(&square(x).save(&folder), json!({}));
        let grid = json!({ "name": "sand", "physics": "darcy", "box": [[0, 0], [1, 1]], "cells": [1, 1],
                           "permeability": 1, "boundary": { "xmin": { "pressure": 1 } } });
        blocks(&mut case).insert(0, grid);
        case
    };
    assert_refused(&beside_a_grid(0.25), &["blocks.rock.mesh: overlaps block \"sand\""]);
    assert_says(&log_of(&beside_a_grid(1.0001)), &["blocks.rock.mesh: a gap of"]);
    assert_says(
        &log_of(&beside_a_grid(3.0)),
        &["blocks.rock.mesh: the part around (3.5, 0.5) is cut off from block \"sand\""],
    );
}

#[test]
fn a_condition_on_what_is_no_boundary_is_refused_with_the_reason() {
    let (mut mesh, folder) = (square(0.0), TempDir::new().unwrap());
    mesh.add_to((0, "well"), POINT, &[[1.0, 1.0, 0.0]]);
    mesh.add_to((1, "fence"), LINE, &[[0.25, 0.5, 0.0], [0.75, 0.5, 0.0]]);
    mesh.add_to((2, "clay"), TRIANGLE, &[[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [1.0, 1.0, 0.0]]);
    mesh.add(LINE, &[[5.0, 5.0, 0.0], [7.0, 5.0, 0.0]]);
    let remarks = mesh.read().1;
    assert_says(&remarks.notes.concat(), &["\"well\" (element 2, at (1, 1))", "element 5, at (6, 5)"]);
    assert_says(&remarks.warnings.concat(), &["element 3", "\"fence\"", "(0.5, 0.5)"]);
    for (name, reason) in
        [("well", "group of points"), ("fence", "not faces of cells"), ("clay", "region of cells")]
    {
        assert_refused(&on_mesh(&mesh.save(&folder), json!({ name: { "pressure": 1 } })), &[name, reason]);
    }
}

#[test]
fn sections_that_are_not_applied_are_named() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("rock.msh");
    let sections = "$Periodic\n1\n1 2 4\n2\n2 1\n3 4\n$EndPeriodic\n$ElementData\n0\n0\n3\n0\n1\n1\n1 5\n$EndElementData\n";
    std::fs::write(&file, square(0.0).text() + sections).unwrap();
    assert_says(&log_of(&along_x(&file)), &["$Periodic is not read", "$ElementData are not read"]);
    assert!(!log_of(&with(along_x(&file), [("periodic", json!(["y"]))])).contains("$Periodic"));
}

#[test]
fn a_force_along_z_in_a_flat_mesh_is_said_to_have_no_effect() {
    let folder = TempDir::new().unwrap();
    let case = with(along_x(&square(0.0).save(&folder)), [("blocks.0.force", json!([0, 0, -1]))]);
    assert_says(&log_of(&case), &["blocks.rock.force: the meshes are 2D"]);
}
