//! The flow through planes.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{base, number};

fn flux(case: &Value, axis: &str, at: f64) -> f64 {
    let case = with(case.clone(), [("output.planes", json!([{ "name": "cut", "axis": axis, "at": at }]))]);
    number(&solve(&case).summary(), "planes.cut.flux")
}

/// With a uniform source s and a wall at x = 0, the flow through x is s × x × the cross-section.
#[test]
fn a_plane_anywhere_in_a_grid_or_a_mesh_carries_what_lies_behind_it() {
    let folder = TempDir::new().unwrap();
    for (corners, cells, section) in [
        (json!([[0, 0], [3, 2]]), json!([3, 4]), 2.0),
        (json!([[0, 0, 0], [3, 2, 1e-2]]), json!([3, 2, 2]), 2e-2),
    ] {
        let mut case = json!({ "viscosity": 1e-3, "blocks": [{
            "name": "sand", "physics": "darcy", "box": corners, "cells": cells, "permeability": "1e-11 * (1 + y)", "source": 1e-6,
            "boundary": { "xmax": { "pressure": 0 } }
        }] });
        let grid = case.clone();
        triangulate(&mut case["blocks"][0], folder.path());
        for (case, at) in
            [&grid, &case].into_iter().flat_map(|case| [0.0, 0.37, 1.0, 2.9, 3.0].map(|at| (case, at)))
        {
            assert_near(flux(case, "x", at), 1e-6 * at * section, 1e-12 * section);
        }
    }
}

#[test]
fn a_plane_on_an_interface_or_on_the_end_of_a_block_counts_each_face_once() {
    let case = with(
        base(),
        [
            ("blocks.1.box", json!([[0, 0], [1.5, 0.5]])),
            ("blocks.1.boundary.ymax", json!({ "pressure": -1 })),
        ],
    );
    let solution = solve(&case);
    assert_relative(flux(&case, "y", 0.5), solution.outflow("bed", "ymax").unwrap(), 1e-6);
    assert_relative(flux(&case, "y", 0.2), -solution.outflow("bed", "ymin").unwrap(), 1e-6);
    assert_relative(flux(&case, "x", 1.0), flux(&case, "x", 1.0 - 1e-9), 1e-6);
    assert_eq!(flux(&case, "x", 7.0), 0.0);
}
