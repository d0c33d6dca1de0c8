//! Traction mortars between Stokes blocks.

use serde_json::{Value, json};

use crate::common::*;
use crate::support::{base, number};

/// Two unit squares side by side, with `faces` faces where they meet. The exact solution gives the velocity
/// on the left, the traction on the right, and the condition `along` at the top and bottom.
fn pair(faces: [usize; 2], exact: Value, force: Value, along: &str) -> Value {
    let block = |x: usize, name: &str, end: &str, condition: &str| {
        json!({ "name": name, "physics": "stokes", "box": [[x, 0], [x + 1, 1]], "cells": [4, faces[x]],
                "exact": exact, "force": force,
                "boundary": { end: { condition: "exact" }, "ymin": { along: "exact" }, "ymax": { along: "exact" } } })
    };
    json!({ "viscosity": 1, "blocks": [block(0, "left", "xmin", "velocity"), block(1, "right", "xmax", "traction")] })
}

/// Asserts first-order convergence of both blocks' pressure and velocity. `rule` is the suffix of the errors' keys.
fn assert_first_order(case: &Value, rule: &str) {
    let levels = [1, 2, 3].map(|level| refined(case, level));
    for (block, field) in
        ["left", "right"].into_iter().flat_map(|block| [(block, "pressure"), (block, "velocity")])
    {
        let path = format!("blocks.{block}.errors.{field}{rule}");
        // An error at the solver's tolerance has no rate.
        if number(&levels[2], &path) > 1e-6 {
            assert_order(&levels, &[&path], 0.9);
        }
    }
}

#[test]
fn four_matching_blocks_equal_one() {
    let single = solve(&base());
    let mut case = base();
    let river = blocks(&mut case).remove(0);
    // The interface at x = ½ is on a line of the bed's grid too, so the mortar on the bed is unchanged.
    for (x, y, side) in [(0.0, 0.5, "xmin"), (0.5, 0.5, "xmax"), (0.0, 0.75, "xmin"), (0.5, 0.75, "xmax")] {
        blocks(&mut case).push(json!({
            "name": format!("{x} {y}"), "physics": "stokes", "box": [[x, y], [x + 0.5, y + 0.25]],
            "cells": [4, 2], "boundary": { side: river["boundary"][side] }
        }));
    }
    let quarters = solve(&with(case, [("solver.tolerance", json!(1e-11))]));
    for quarter in ["0 0.5", "0.5 0.5", "0 0.75", "0.5 0.75"] {
        assert_cells(&quarters, quarter, 1e-9, |centre| {
            let cell = single.cells("river").unwrap().iter().find(|cell| cell.centre == centre).unwrap();
            (cell.pressure, cell.velocity)
        });
    }
}

#[test]
fn uniform_flow_crosses_grids_that_do_not_match_exactly() {
    let solution =
        solve(&pair([4, 7], json!({ "pressure": 3, "velocity": [1, 2] }), json!([0, 0]), "velocity"));
    for block in ["left", "right"] {
        assert_cells(&solution, block, 1e-8, |_| (3.0, [1.0, 2.0, 0.0]));
    }
}

#[test]
fn uniform_flow_has_no_error_where_the_interface_ends_on_a_traction() {
    let case = pair([4, 4], json!({ "pressure": 3, "velocity": [1, 2] }), json!([0, 0]), "traction");
    let summary = solve(&case).summary();
    for block in ["left", "right"] {
        assert_near(number(&summary, &format!("blocks.{block}.errors.velocity")), 0.0, 1e-7);
    }
}

#[test]
fn a_smooth_flow_converges_at_first_order_across_grids_that_do_not_match() {
    let exact = json!({ "pressure": "x*y", "velocity": ["sin(x)*cos(y)", "-cos(x)*sin(y)"] });
    let force = json!(["2*sin(x)*cos(y) + y", "-2*cos(x)*sin(y) + x"]);
    assert_first_order(&pair([4, 7], exact, force, "velocity"), "");
}

/// The MAC scheme reproduces this flow exactly within a block, so all of the error is the mortar's.
#[test]
fn couette_flow_converges_at_first_order_across_grids_that_do_not_match() {
    let exact = json!({ "pressure": 0, "velocity": ["y", 0] });
    assert_first_order(&pair([4, 7], exact, json!([0, 0]), "velocity"), "_midpoint");
}

#[test]
fn a_step_is_the_same_as_a_cut_out_and_between_blocks() {
    let block = |name: &str, low: [usize; 2], high: [usize; 2]| {
        let lines = |axis: usize| json!({ "lines": Vec::from_iter((4 * low[axis]..=4 * high[axis]).map(|k| (k as f64 / 4.0).powi(2))) });
        let side = |is_open: bool, pressure: u8| is_open.then(|| json!({ "pressure": pressure }));
        json!({ "name": name, "physics": "stokes", "box": ([low, high].map(|corner| corner.map(|x| x * x))), "cells": [lines(0), lines(1)],
                "boundary": { "xmin": side(low[0] == 0, 1), "xmax": side(high[0] == 2, 0) } })
    };
    let inflow =
        |blocks: Value| solve(&json!({ "viscosity": 1, "blocks": blocks })).outflow("inlet", "xmin").unwrap();
    let expected =
        inflow(json!([with(block("inlet", [0, 0], [2, 2]), [("exclude", json!([[[0, 0], [1, 1]]]))])]));
    let inlet = block("inlet", [0, 1], [1, 2]);
    assert_relative(inflow(json!([inlet, block("pool", [1, 0], [2, 2])])), expected, 1e-7);
    assert_relative(
        inflow(json!([inlet, block("low", [1, 0], [2, 1]), block("high", [1, 1], [2, 2])])),
        expected,
        1e-7,
    );
}
