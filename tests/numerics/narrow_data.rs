//! Sources and boundary data that are narrower than a cell.

use std::f64::consts::PI;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::dice::{Dice, seeds};
use crate::support::{Run, number};

/// 1 km wide, with 5 cells along each axis.
fn aquifer(dimension: usize, source: &str) -> Value {
    json!({ "viscosity": 1e-3, "blocks": [{
        "name": "sand", "physics": "darcy", "box": [vec![0; dimension], vec![1000; dimension]], "cells": vec![5; dimension],
        "permeability": 1e-11, "source": source, "boundary": { "xmin": { "pressure": 0 } }
    }] })
}

#[test]
fn a_source_of_any_size_and_place_has_its_total() {
    let folder = TempDir::new().unwrap();
    for seed in seeds(0..6) {
        let mut dice = Dice(seed);
        let ([x, y, z], r) = ([(); 3].map(|()| dice.magnitude(380.0, 620.0)), dice.magnitude(0.01, 100.0));
        let (circle, sphere) =
            (format!("((x - {x})^2 + (y - {y})^2)"), format!("((x - {x})^2 + (y - {y})^2 + (z - {z})^2)"));
        for (dimension, source, total, fraction) in [
            (2, format!("if({circle} < {r}^2, 1, 0)"), PI * r * r, 0.003),
            (2, format!("exp(-{circle} / {r}^2)"), PI * r * r, 0.01),
            (2, format!("max(0, 1 - sqrt{circle} / {r})"), PI * r * r / 3.0, 0.01),
            (2, format!("abs(x - {x}) < {r}"), 2e3 * r, 0.003),
            (3, format!("{sphere} < {r}^2"), 4.0 / 3.0 * PI * r.powi(3), 0.02),
            (
                3,
                format!("abs(x - {x}) < {r} and abs(y - {y}) < {r} and abs(z - {z}) < {r}"),
                8.0 * r.powi(3),
                0.02,
            ),
        ] {
            let mut case = aquifer(dimension, &source);
            assert_relative(solve(&case).outflow("sand", "xmin").unwrap(), total, fraction);
            triangulate(&mut case["blocks"][0], folder.path());
            assert_relative(solve(&case).outflow("sand", "xmin").unwrap(), total, fraction);
        }
    }
}

#[test]
fn an_inlet_narrower_than_a_face_has_its_total() {
    for centre in [0.33, 0.3, 0.35, 0.287] {
        let tank = json!({ "viscosity": 1, "blocks": [{
            "name": "tank", "physics": "stokes", "box": [[0, 0], [1, 1]], "cells": [10, 10],
            "boundary": { "ymax": { "velocity": [0, format!("if(abs(x - {centre}) < 0.02, -1, 0)")] }, "ymin": { "pressure": 0 } }
        }] });
        assert_relative(solve(&tank).outflow("tank", "ymin").unwrap(), 0.04, 1e-6);
    }
    let pond = json!({ "outflow": "-1e-6 * ((x - 310)^2 + (y - 777)^2 < 25)" });
    let summary = solve(&with(aquifer(3, "0"), [("blocks.0.boundary.zmax", pond)])).summary();
    assert_relative(number(&summary, "blocks.sand.outflow.xmin"), 25e-6 * PI, 0.003);
}

#[test]
fn narrow_data_that_balance_are_accepted_in_a_closed_domain() {
    let case = with(
        aquifer(2, "if((x - 503)^2 + (y - 497)^2 < 4, -0.01 / (4 * pi), 0)"),
        [("blocks.0.boundary.xmin", json!({ "outflow": -1e-5 }))],
    );
    assert_relative(solve(&case).outflow("sand", "xmin").unwrap(), -0.01, 0.002);
    assert_refused(&with(case, [("blocks.0.boundary.xmin.outflow", json!(-1.1e-5))]), &["must balance"]);
}

#[test]
fn a_thin_layer_in_tetrahedra_has_its_total_and_a_thin_slanted_strip_a_warning() {
    let (folder, mut layer) = (TempDir::new().unwrap(), aquifer(3, "if(z > 999.5, 3, 1e-3)"));
    triangulate(&mut layer["blocks"][0], folder.path());
    let run = Run::of(&layer, 1, &[]);
    assert_relative(number(&run.summary(), "blocks.sand.outflow.xmin"), 1.5e6 + 0.9995e6, 1e-5);
    assert!(!run.log().contains("warning"), "{}", run.log());
    let log = Run::of(&aquifer(2, "abs(x - 0.7 * y - 100) < 0.01"), 1, &[]).log();
    assert!(log.contains("sand.source") && log.contains("\"wells\""), "{log}");
}

#[test]
fn a_narrow_river_leaks_with_the_head_that_it_has() {
    let river =
        json!({ "pressure": "if(abs(x - 503) < 1, 12, 0)", "conductance": "if(abs(x - 503) < 1, 1e-18, 0)" });
    let summary = solve(&with(aquifer(2, "0"), [("blocks.0.boundary.ymax", river)])).summary();
    assert_relative(number(&summary, "blocks.sand.outflow.xmin"), 2.0 * 12.0 * 1e-18, 1e-5);
}

#[test]
fn an_imbalance_that_the_grid_cannot_resolve_draws_a_warning() {
    let run = Run::of(&with(aquifer(2, "(x < 330) - 1 / 3"), [("blocks.0.boundary", Value::Null)]), 1, &[]);
    assert!(run.output.status.success() && run.log().contains("miss their balance"), "{}", run.log());
}
