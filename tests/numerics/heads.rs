//! Hydraulic conductivities and heads, in and out.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{Run, number};

const DAY: f64 = 86_400.0;

/// A section of 1 km by 20 m, with 5 m/d and a head that falls by 2 m.
fn section() -> Value {
    json!({ "viscosity": 1.3e-3, "output": { "probes": [{ "name": "p", "at": [250, 105] }] }, "blocks": [{
        "name": "sand", "physics": "darcy", "box": [[0, 100], [1000, 120]], "cells": [10, 2], "hydraulic_conductivity": "5 / day",
        "boundary": { "xmin": { "head": 132 }, "xmax": { "head": 130 } }
    }] })
}

#[test]
fn darcys_law_in_heads_holds_whatever_the_fluid_and_with_or_without_gravity() {
    let heavy = with(section(), [("density", json!(1025)), ("gravity", json!([0, -9.81]))]);
    for (case, pressure) in [(section(), 1000.0 * 9.80665 * 131.0), (heavy, 1025.0 * 9.81 * 21.0)] {
        let run = Run::of(&case, 1, &[]);
        for (path, expected) in [
            ("outflow.xmax", 5.0 / DAY * 20.0 * 0.002),
            ("mean_pressure", pressure),
            ("mean_head", 131.0),
            ("side_head.xmin", 132.0),
            ("side_head.ymax", 131.0),
        ] {
            assert_relative(number(&run.summary(), &format!("blocks.sand.{path}")), expected, 1e-7);
        }
        let probes = std::fs::read_to_string(run.folder.path().join("out/probes.csv")).unwrap();
        let last_column = Vec::from_iter(probes.lines().map(|row| row.rsplit(',').next().unwrap()));
        assert_eq!(last_column[0], "head");
        assert_relative(last_column[1].parse().unwrap(), 131.5, 1e-9);
        // A second run must know the table as its own.
        Run::within(run.folder, "case.json".as_ref(), 1, &[]).summary();
    }
}

#[test]
fn a_field_is_converted_from_its_unit() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("k.txt");
    std::fs::write(&file, "1\n3\n").unwrap();
    let field = |unit: Value| json!({ "file": file, "shape": [1, 2], "unit": unit });
    for (key, unit, speed) in [
        ("hydraulic_conductivity", Value::Null, 1.0),
        ("hydraulic_conductivity", json!("m/d"), 1.0 / DAY),
        ("hydraulic_conductivity", json!("ft/d"), 0.3048 / DAY),
        ("permeability", json!("m/s"), 1.0),
        ("permeability", json!("cm/s"), 0.01),
    ] {
        let case = with(
            section(),
            [("blocks.0.hydraulic_conductivity", Value::Null), (&format!("blocks.0.{key}"), field(unit))],
        );
        assert_relative(solve(&case).outflow("sand", "xmax").unwrap(), 2.0 * speed * 20.0 * 0.002, 1e-7);
    }
    assert_refused(
        &with(section(), [("blocks.0.hydraulic_conductivity", field(json!("mD")))]),
        &["unit of permeability"],
    );
    assert_refused(&with(section(), [("blocks.0.permeability", json!(1e-12))]), &["either this or"]);
    assert_refused(&with(section(), [("density", json!(0))]), &["\"density\" above 0"]);
    assert_refused(
        &with(section(), [("blocks.0.hydraulic_conductivity", json!("x - 500"))]),
        &["sand.hydraulic_conductivity"],
    );
}

/// The resistances, in days, are 1000 / 5 for the sand and 1 / 0.005 for the river's bed.
#[test]
fn a_conductance_beside_a_head_is_per_unit_of_head() {
    let case = with(section(), [("blocks.0.boundary.xmin.conductance", json!("0.005 / day"))]);
    let summary = solve(&case).summary();
    assert_relative(number(&summary, "blocks.sand.outflow.xmax"), 20.0 * 2.0 / 400.0 / DAY, 1e-7);
    assert_relative(number(&summary, "blocks.sand.side_head.xmin"), 131.0, 1e-9);
}

/// At the centre of a square of side a with a fixed head, a well acts as in a circle of radius 0.53935 a.
#[test]
fn a_well_in_a_plan_view_has_its_drawdown_in_metres() {
    let sides = Value::from_iter(SIDES[..4].iter().map(|&side| (side, json!({ "head": 30 }))));
    let case = json!({
        "viscosity": 1e-3, "wells": [{ "name": "w", "at": [500, 500], "rate": "-1000 / day", "radius": 0.15 }],
        "blocks": [{ "name": "sand", "physics": "darcy", "box": [[0, 0], [1000, 1000]], "cells": [20, 20],
                     "hydraulic_conductivity": "250 / day", "boundary": sides }]
    });
    let drawdown = 1000.0 / (TAU * 250.0) * (539.35_f64 / 0.15).ln();
    assert_relative(30.0 - number(&solve(&case).summary(), "wells.w.head"), drawdown, 0.002);
    let by_head = with(case, [("wells.0.rate", Value::Null), ("wells.0.head", json!(30.0 - drawdown))]);
    assert_relative(number(&solve(&by_head).summary(), "wells.w.rate"), -1000.0 / DAY, 0.002);
}

#[test]
fn a_constant_named_day_keeps_its_value() {
    let case = with(section(), [("constants", json!({ "day": 1 }))]);
    assert_relative(solve(&case).outflow("sand", "xmax").unwrap(), 5.0 * 20.0 * 0.002, 1e-7);
}
