//! Arrays, vugs, a Brinkman channel and a sandstone, against the literature and an independent solver.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::common::*;
use crate::support::{Run, data, has_multigrid, number};

/// A period of 1 mm in water under a gradient of 1 Pa/m, with `material` at its centre.
fn unit_cell(dimension: usize, cells: usize, material: Value) -> Value {
    json!({ "viscosity": 1e-3, "periodic": &["x", "y", "z"][..dimension], "output": { "fields": false }, "blocks": [{
        "name": "cell", "physics": "stokes", "box": [vec![-5e-4; dimension], vec![5e-4; dimension]], "cells": vec![cells; dimension],
        "force": &[1, 0, 0][..dimension], "materials": [with(material, [("name", json!("body"))])]
    }] })
}

/// k / L² of such a cell.
fn permeability(case: &Value) -> f64 {
    let summary = Run::of(case, 1, &[]).summary();
    1e-3 * number(&summary, "blocks.cell.outflow.xmax") / 1e-3_f64.powf(number(&summary, "dimension") + 1.0)
}

/// Sangani and Acrivos, 1982.
#[test]
fn a_square_array_of_cylinders_has_its_drag() {
    for (fraction, drag) in [(0.1, 24.83), (0.3, 102.90), (0.5, 532.55)] {
        let disc = json!({ "physics": "solid", "where": format!("x^2 + y^2 < 1e-6 * {fraction} / pi") });
        assert_relative(permeability(&unit_cell(2, 256, disc)).recip(), drag, 0.02);
    }
}

/// Zick and Homsy, 1982.
#[test]
fn a_cubic_array_of_spheres_has_its_permeability() {
    for (fraction, expected) in
        [(0.064, 0.076084), (0.216, 0.019152), (0.45, 0.0039715)].into_iter().filter(|_| has_multigrid())
    {
        let radius = 1e-3 * (0.75 * fraction / PI).cbrt();
        let ball = json!({ "physics": "solid", "where": format!("x^2 + y^2 + z^2 < {radius:e}^2") });
        assert_relative(permeability(&unit_cell(3, 56, ball)), expected, 0.02);
    }
}

#[test]
fn so_has_one_of_spheres_from_an_stl_file() {
    let Some(file) = data("images/unit_sphere.STL").filter(|_| has_multigrid()) else { return };
    let surface = json!({ "file": file, "scale": 1e-3 * (0.216_f64 / 4.152741).cbrt() });
    assert_relative(
        permeability(&unit_cell(3, 56, json!({ "physics": "solid", "surface": surface }))),
        0.019152,
        0.02,
    );
}

/// Rayleigh's formula for a square array of perfect conductors.
#[test]
fn circular_vugs_raise_the_permeability_of_tight_rock() {
    let case = unit_cell(2, 128, json!({ "physics": "stokes", "where": "x^2 + y^2 < 1e-6 * 0.1117 / pi" }));
    let case = with(case, [("blocks.0.physics", json!("darcy")), ("blocks.0.permeability", json!(1e-18))]);
    assert_relative(1e-6 * permeability(&case) / 1e-18, 1.2515, 0.02);
}

/// The mean velocity is (GK/μ)(1 − tanh(s)/s), with s = H/(2√K).
#[test]
fn a_brinkman_channel_converges_at_second_order() {
    let (height, k): (f64, f64) = (0.02, 1e-6);
    let s = 0.5 * height / k.sqrt();
    let discharge = height * 50.0 * k / 1e-3 * (1.0 - s.tanh() / s);
    for ratio in [1, 5] {
        let case = json!({ "viscosity": 1e-3, "blocks": [{
            "name": "weed", "physics": "brinkman", "permeability": [k, 1e-3 * k], "box": [[0, 0], [2, height]],
            "cells": [3, { "cells": 32, "ratio": ratio }],
            "boundary": { "xmin": { "pressure": 100, "tangential_velocity": 0 }, "xmax": { "pressure": 0, "tangential_velocity": 0 } }
        }] });
        let errors = [1, 2, 3].map(|level| {
            (number(&refined(&case, level), "blocks.weed.outflow.xmax") / discharge - 1.0).abs()
        });
        assert!(
            errors.windows(2).all(|pair| (pair[0] / pair[1]).log2() > 1.9) && errors[2] < 2e-4,
            "{errors:?}"
        );
    }
}

/// The reference is that of a separate MAC solver, in SciPy with BoomerAMG.
#[test]
fn the_middle_of_berea_has_its_permeability() {
    let Some(file) = data("images/berea.npz").filter(|_| has_multigrid()) else { return };
    let (voxel, open) = (5.345e-6, |pressure: u8| json!({ "pressure": pressure, "tangential_velocity": 0 }));
    let case = json!({ "viscosity": 1e-3, "output": { "fields": false }, "blocks": [{
        "name": "grain", "physics": "solid", "image": { "file": file, "voxel": voxel, "window": [[68, 132], [68, 132], [68, 132]] },
        "materials": [{ "name": "pore", "physics": "stokes", "labels": [1] }], "boundary": { "zmin": open(1), "zmax": open(0) }
    }] });
    let discharge = number(&Run::of(&case, 1, &[]).summary(), "blocks.grain.outflow.zmax");
    // The reference has a solid voxel around the four sides, and so a cross-section of 66² voxels.
    assert_relative(1e-3 * discharge * 64.0 / (66.0 * 66.0 * voxel), 8.63e-12, 0.02);
}

/// Free flow over a Brinkman layer, both of depth H, between walls. With l = √K, the velocity is G(K + A cosh(y/l) + B sinh(y/l))/μ
/// below y = 0, and G(K + A + By/l − y²/2)/μ above.
#[test]
fn free_flow_over_a_brinkman_layer_converges_at_second_order() {
    let (depth, length): (f64, f64) = (1e-2, 2e-3);
    let (k, s) = (length * length, depth / length);
    let b = (k + (0.5 * depth * depth - k) * s.cosh()) / (s * s.cosh() + s.sinh());
    let a = 0.5 * depth * depth - k - b * s;
    let mean = 1e3 * (k + a + 0.5 * b * s - depth * depth / 6.0);
    let case = json!({ "viscosity": 1e-3, "periodic": ["x"], "blocks": [{
        "name": "water", "physics": "stokes", "box": [[0, -depth], [1, depth]], "cells": [1, 32], "force": [1, 0],
        "materials": [{ "name": "weed", "physics": "brinkman", "permeability": k, "where": "y < 0" }]
    }] });
    let errors = [0, 1, 2].map(|level| {
        (number(&refined(&case, level), "blocks.water.materials.water.mean_velocity.0") / mean - 1.0).abs()
    });
    assert!(errors.windows(2).all(|pair| (pair[0] / pair[1]).log2() > 1.9) && errors[2] < 1e-3, "{errors:?}");
}
