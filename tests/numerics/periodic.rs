//! Periodic sides.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::multigrid::by;
use crate::support::{Run, has_multigrid, number};

/// A body that is moved by whole cells, across the sides, must leave the flow unchanged.
#[test]
fn the_flow_does_not_depend_on_where_the_period_begins() {
    let shifted = |[a, b, c]: [f64; 3], split: [usize; 3]| {
        let wave = |level: f64| {
            format!("cos(2*pi*(x - {a})) + cos(2*pi*(y - {b})) * sin(2*pi*(x + z - {a} - {c}) + 1) > {level}")
        };
        json!({ "viscosity": 1, "periodic": ["x", "y", "z"], "blocks": [{
            "name": "cell", "physics": "stokes", "box": [[0, 0, 0], [1, 1, 1]], "cells": [8, 8, 4], "force": [1, 2, 0.5], "split": split,
            "materials": [{ "name": "crust", "physics": "darcy", "permeability": 1e-4, "where": wave(0.3) },
                          { "name": "core", "physics": "solid", "where": wave(0.9) }]
        }] })
    };
    let expected = solve(&shifted([0.0; 3], [2, 2, 2])).summary();
    for method in ["cg", "multigrid"].into_iter().filter(|&method| method == "cg" || has_multigrid()) {
        for (shift, split) in [([0.375, 0.0, 0.0], [1, 1, 1]), ([0.5, 0.125, 0.75], [1, 3, 2])] {
            let found = Run::of(&by(method, &shifted(shift, split)), 1, &[]).summary();
            for path in [
                "outflow.xmax",
                "outflow.ymin",
                "materials.core.force.0",
                "materials.crust.force.1",
                "materials.crust.mean_velocity.2",
            ] {
                assert_relative(
                    number(&found["blocks"]["cell"], path),
                    number(&expected["blocks"]["cell"], path),
                    1e-6,
                );
            }
        }
    }
}

/// The Taylor–Green vortices, with a pressure that is not in phase with them.
#[test]
fn a_smooth_flow_converges_at_second_order() {
    let case = json!({ "viscosity": 1, "periodic": ["x", "y"], "blocks": [{
        "name": "box", "physics": "brinkman", "permeability": 1, "box": [[0, 0], ["2*pi", "2*pi"]], "cells": [8, 12],
        "force": ["3*sin(x + 1)*cos(y) - sin(x - y)", "-3*cos(x + 1)*sin(y) + sin(x - y)"],
        "exact": { "velocity": ["sin(x + 1)*cos(y)", "-cos(x + 1)*sin(y)"], "pressure": "cos(x - y)" }
    }] });
    let summaries = [1, 2, 3].map(|level| refined(&case, level));
    assert_order(
        &summaries,
        &["blocks.box.errors.pressure_midpoint", "blocks.box.errors.velocity_midpoint"],
        1.9,
    );
}

/// Gravity drives a film down a slope of 1 in 1,000, one cell long and wide. On n cells, q = (G H³ / 3μ)(1 + 1/(2n²)).
#[test]
fn gravity_drives_a_film_that_is_one_cell_long() {
    let case = json!({ "viscosity": 1e-3, "density": 1000, "gravity": [9.81e-3, 0, -9.81], "periodic": ["x", "y"], "blocks": [{
        "name": "film", "physics": "stokes", "box": [[0, 0, 0], [10, 2, 1e-3]], "cells": [1, 1, 10],
        "boundary": { "zmax": { "pressure": 0 } }
    }] });
    let solution = solve(&case);
    assert_relative(solution.outflow("film", "xmax").unwrap(), 2.0 * 9.81 * 1e-9 / 3e-3 * 1.005, 1e-7);
    assert_relative(solution.mean_pressure("film").unwrap(), 9810.0 * 0.5e-3, 1e-7);
}

fn strip(name: &str, [from, to]: [f64; 2], cells: [usize; 2], k: f64) -> Value {
    json!({ "name": name, "physics": "darcy", "box": [[from, 0], [to, 2]], "cells": cells, "permeability": k, "force": [100, 0] })
}

#[test]
fn blocks_and_meshes_are_joined_across_the_period() {
    let folder = TempDir::new().unwrap();
    let mut case = json!({ "viscosity": 1e-3, "periodic": ["x"], "blocks": [strip("sand", [0.0, 30.0], [4, 3], 1e-11), strip("silt", [30.0, 40.0], [3, 5], 1e-14)] });
    let in_series = 2.0 * 100.0 / 1e-3 * 40.0 / (30.0 / 1e-11 + 10.0 / 1e-14);
    assert_relative(solve(&case).outflow("silt", "xmax").unwrap(), in_series, 1e-7);
    triangulate(&mut case["blocks"][0], folder.path());
    assert_relative(solve(&case).outflow("sand", "xmin").unwrap(), -in_series, 1e-7);
    blocks(&mut case).pop();
    for split in [1, 4] {
        let case = with(case.clone(), [("blocks.0.split", json!(split)), ("periodic", json!(["x", "y"]))]);
        assert_relative(solve(&case).outflow("sand", "xmax").unwrap(), 2.0 * 100.0 / 1e-3 * 1e-11, 1e-7);
    }
}

/// Beavers and Joseph's channel over a bed on another grid, with the free flow in two blocks.
#[test]
fn a_periodic_river_over_a_bed_has_the_flow_of_an_endless_one() {
    let river = |name: &str, [from, to]: [u8; 2]| json!({ "name": name, "physics": "stokes", "box": [[from, 2], [to, 2.01]], "cells": [5, 64], "force": [100, 0] });
    let case = json!({ "viscosity": 1e-3, "periodic": ["x"], "blocks": [strip("bed", [0.0, 3.0], [7, 3], 1e-6), river("upper", [0, 1]), river("lower", [1, 3])] });
    let solution = solve(&case);
    // With Saffman's slip length l = √K / α, the discharge is (G H³ / 12μ) (H + 4l) / (H + l).
    assert_relative(solution.outflow("lower", "xmax").unwrap(), 100.0 * 1e-6 / 12e-3 * 14.0 / 11.0, 1e-3);
    assert_relative(solution.outflow("bed", "xmax").unwrap(), 2.0 * 100.0 * 1e-6 / 1e-3, 1e-7);
}

#[test]
fn what_a_period_leaves_without_meaning_is_refused() {
    let case =
        json!({ "viscosity": 1, "periodic": ["x", "y"], "blocks": [strip("sand", [0.0, 1.0], [4, 4], 1.0)] });
    let with_condition = with(case.clone(), [("blocks.0.boundary.xmin.pressure", json!(1))]);
    assert_refused(&with_condition, &["blocks.sand.boundary.xmin", "periodic"]);
    let stone = json!([{ "name": "stone", "physics": "solid", "where": "y < 1" }]);
    assert_refused(
        &with(with_condition, [("blocks.0.materials", stone)]),
        &["blocks.sand.boundary.xmin", "periodic"],
    );
    assert_refused(
        &with(case, [("blocks.0.physics", json!("stokes")), ("blocks.0.permeability", Value::Null)]),
        &["rigid body"],
    );
}
