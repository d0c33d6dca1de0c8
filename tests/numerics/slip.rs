//! Beavers and Joseph's experiment: a channel 0 < y < 1 over a bed, both under the pressure gradient −G.
//!
//! With Saffman's condition u = s ∂u/∂y on the bed, where s = √K / α, the profile is
//! u = G/(2μ) (1 − y)(y + s/(1 + s)).

use riverbed::Solution;
use serde_json::json;

use crate::common::*;

const GRADIENT: f64 = 3.0;
const VISCOSITY: f64 = 0.5;

fn channel(permeability: [f64; 2], slip: f64, rows: usize, ratio: f64) -> Solution {
    solve(&json!({
        "viscosity": VISCOSITY, "slip": slip,
        "blocks": [
            { "name": "channel", "physics": "stokes", "box": [[0, 0], [1, 1]],
              "cells": [4, { "cells": rows, "ratio": ratio }],
              "boundary": { "xmin": { "pressure": GRADIENT, "tangential_velocity": 0 },
                            "xmax": { "pressure": 0, "tangential_velocity": 0 } } },
            { "name": "bed", "physics": "darcy", "box": [[0, -1], [1, 0]], "cells": [4, 3],
              "permeability": permeability,
              "boundary": { "xmin": { "pressure": GRADIENT }, "xmax": { "pressure": 0 } } }
        ]
    }))
}

fn assert_second_order(permeability: [f64; 2], slip: f64, ratio: f64) {
    let on_bed = permeability[0].sqrt() / (slip + permeability[0].sqrt());
    let profile = |y: f64| GRADIENT / (2.0 * VISCOSITY) * (1.0 - y) * (y + on_bed);
    let errors = [8, 16, 32].map(|rows| {
        let solution = channel(permeability, slip, rows, ratio);
        let cells = solution.cells("channel").unwrap().iter();
        cells.map(|cell| (cell.velocity[0] - profile(cell.centre[1])).abs()).fold(0.0, f64::max)
    });
    assert!(errors.windows(2).all(|pair| (pair[0] / pair[1]).log2() > 1.85), "{errors:?}");
}

#[test]
fn the_profile_converges_at_second_order() {
    assert_second_order([0.01; 2], 0.5, 1.0);
}

#[test]
fn the_profile_converges_at_second_order_on_a_graded_grid() {
    assert_second_order([0.01; 2], 2.0, 4.0);
}

#[test]
fn the_slip_follows_the_permeability_along_the_bed() {
    assert_second_order([0.04, 1e-6], 1.0, 1.0);
}

#[test]
fn a_slip_coefficient_of_zero_leaves_no_shear_on_the_bed() {
    assert_second_order([0.01; 2], 0.0, 1.0);
}

#[test]
fn the_bed_carries_darcys_flow_and_exchanges_nothing() {
    let solution = channel([0.01; 2], 1.0, 8, 1.0);
    let speed = 0.01 * GRADIENT / VISCOSITY;
    assert_cells(&solution, "bed", 1e-10, |[x, ..]| (GRADIENT * (1.0 - x), [speed, 0.0, 0.0]));
}
