//! The forces on materials, against the balance of momentum.

use serde_json::{Value, json};

use crate::common::*;
use crate::multigrid::by;
use crate::support::{Run, has_multigrid, number};

fn force(summary: &Value, material: &str, axis: usize) -> f64 {
    let materials =
        summary["blocks"].as_object().unwrap().values().filter_map(|block| block["materials"].get(material));
    materials.map(|own| number(own, &format!("force.{axis}"))).next().unwrap()
}

/// Each wall of a periodic slit bears half of the driving force.
#[test]
fn the_walls_of_a_slit_bear_its_shear() {
    let wall = |name: &str, test: &str| json!({ "name": name, "physics": "solid", "where": test });
    let case = json!({ "viscosity": 1e-3, "periodic": ["x"], "blocks": [{
        "name": "slit", "physics": "stokes", "box": [[0, -2e-4], [0.5, 2e-4]], "cells": [3, 16], "force": [40, 0],
        "materials": [wall("floor", "y < -1e-4"), wall("roof", "y > 1e-4")]
    }] });
    let summary = solve(&case).summary();
    ["floor", "roof"]
        .into_iter()
        .for_each(|wall| assert_relative(force(&summary, wall, 0), 40.0 * 0.5 * 1e-4, 1e-7));
    assert_relative(number(&summary, "blocks.slit.materials.floor.volume"), 0.5e-4, 1e-12);
    // The MAC scheme's mean velocity on n cells is (G H² / 12μ)(1 + 2/n²).
    let mean = 40.0 * 4e-8 / 12e-3 * (1.0 + 2.0 / 64.0);
    assert_relative(number(&summary, "blocks.slit.materials.slit.mean_velocity.0"), mean, 1e-7);
}

/// Archimedes' principle, for a solid that lies half in water and half in sand.
#[test]
fn a_submerged_solid_is_buoyed_up() {
    for scheme in ["rt0", "rt0-lumped"] {
        let case = json!({ "viscosity": 1e-3, "density": 1000, "gravity": [0, 0, -9.81], "blocks": [{
            "name": "water", "physics": "stokes", "box": [[-1, -1, -1], [1, 1, 1]], "cells": [8, 9, { "cells": 10, "ratio": 2 }],
            "boundary": { "zmax": { "pressure": 1e5 } },
            "materials": [{ "name": "sand", "physics": "darcy", "permeability": 1e-11, "scheme": scheme, "where": "z < 0" },
                          { "name": "stone", "physics": "solid", "where": "x^2 + y^2 + z^2 < 0.4" }]
        }] });
        let summary = solve(&case).summary();
        let weight = 9810.0 * number(&summary, "blocks.water.materials.stone.volume");
        (0..3).for_each(|axis| {
            assert_near(force(&summary, "stone", axis), [0.0, 0.0, weight][axis], 1e-9 * weight)
        });
    }
}

/// With no boundary, the materials must bear all of the driving force.
#[test]
fn the_forces_in_a_periodic_mixture_balance_the_driving_force() {
    let case = json!({ "viscosity": 1e-3, "periodic": ["x", "y", "z"], "blocks": [{
        "name": "water", "physics": "stokes", "box": [[0, 0, 0], [1e-3, 2e-3, 1e-3]], "cells": [9, { "cells": 12, "ratio": 3 }, 7],
        "force": [100, -30, 7], "split": [2, 3, 1],
        "materials": [{ "name": "clay", "physics": "darcy", "permeability": 1e-12, "where": "sin(9e3*x + 7e3*z) * cos(4e3*y) > 0.3" },
                      { "name": "sand", "physics": "darcy", "permeability": 1e-9, "scheme": "rt0", "where": "y > 1.6e-3" },
                      { "name": "weed", "physics": "brinkman", "permeability": 1e-9, "where": "cos(5e3*x - 8e3*y + 1e4*z) > 0.7" },
                      { "name": "grit", "physics": "solid", "where": "sin(7e3*x) * sin(6e3*y + 5e3*z) > 0.5" }]
    }] });
    for method in ["cg", "multigrid"].into_iter().filter(|&method| method == "cg" || has_multigrid()) {
        let summary = Run::of(&by(method, &case), 1, &[]).summary();
        let fluid = 2e-9 - number(&summary, "blocks.water.materials.grit.volume");
        for (axis, driving) in [100.0, -30.0, 7.0].into_iter().enumerate() {
            let total: f64 = ["water", "clay", "sand", "weed", "grit"]
                .iter()
                .map(|name| force(&summary, name, axis))
                .sum();
            assert_relative(total, driving * fluid, 1e-6);
        }
    }
}

/// The bed is another block, on another grid. Its solid part is a wall for the river, although the river's side has a condition.
#[test]
fn the_materials_of_another_block_bear_the_shear_of_a_river() {
    let case = json!({ "viscosity": 1e-3, "periodic": ["x"], "blocks": [
        { "name": "river", "physics": "stokes", "box": [[0, 0], [4, 0.1]], "cells": [12, 8], "force": [1e-3, 0],
          "boundary": { "ymax": { "symmetry": true }, "ymin": { "symmetry": true } } },
        { "name": "rock", "physics": "solid", "box": [[0, -1], [3, 0]], "cells": [6, 4],
          "materials": [{ "name": "sand", "physics": "darcy", "permeability": 1e-10, "where": "abs(x - 1.5) < 0.5" }] }
    ] });
    let summary = solve(&case).summary();
    let [rock, sand] = ["rock", "sand"].map(|name| force(&summary, name, 0));
    assert_relative(rock + sand, 1e-3 * 0.4, 1e-6);
    assert!(rock > sand && sand > 0.0);
}

#[test]
fn a_solid_block_in_a_cut_out_bears_the_drag() {
    let post = json!([[0.25, 0.25], [0.5, 0.75]]);
    let case = json!({ "viscosity": 1, "periodic": ["x", "y"], "blocks": [
        { "name": "water", "physics": "stokes", "box": [[0, 0], [1, 1]], "cells": [8, 8], "force": [2, 1], "exclude": [post] },
        { "name": "post", "physics": "solid", "box": post, "cells": [1, 1] }
    ] });
    let summary = solve(&case).summary();
    [2.0, 1.0]
        .into_iter()
        .enumerate()
        .for_each(|(axis, driving)| assert_relative(force(&summary, "post", axis), driving * 0.875, 1e-7));
    assert_eq!(summary["blocks"]["post"]["mean_pressure"], Value::Null);
}
