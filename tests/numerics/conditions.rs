//! Conditions on parts of sides and on cut-outs, flow rates and conductances.

use std::f64::consts::PI;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{Run, assert_same_outflows, base, number};

/// A unit square or cube of rock with μ = K = 1, and the pressure 0 at its far side.
fn rock(dimension: usize, inlet: Value) -> Value {
    json!({ "viscosity": 1, "blocks": [{
        "name": "rock", "physics": "darcy", "box": [vec![0; dimension], vec![1; dimension]], "cells": vec![4; dimension],
        "permeability": 1, "boundary": { "xmin": inlet, "xmax": { "pressure": 0 } }
    }] })
}

/// A slit of 1 mm by 10 mm, with water.
fn slit(inlet: Value) -> Value {
    json!({ "viscosity": 1e-3, "blocks": [{
        "name": "slit", "physics": "stokes", "box": [[0, 0], [0.01, 1e-3]], "cells": [12, 32],
        "boundary": { "xmin": inlet, "xmax": { "pressure": 0, "tangential_velocity": 0 } }
    }] })
}

#[test]
fn a_conductance_is_in_series_with_the_rock() {
    let folder = TempDir::new().unwrap();
    for dimension in [2, 3] {
        for summary in
            in_every_form(&rock(dimension, json!({ "pressure": 1, "conductance": 3 })), folder.path())
        {
            assert_relative(number(&summary, "blocks.rock.outflow.xmax"), 0.75, 1e-7);
            assert_relative(number(&summary, "blocks.rock.outflow.xmin"), -0.75, 1e-7);
            assert_relative(number(&summary, "blocks.rock.side_pressure.xmin"), 0.75, 1e-7);
        }
    }
    for conductance in [1e-14, 1e14] {
        let case = rock(2, json!({ "pressure": 1, "conductance": conductance }));
        for summary in by_each_method(&case) {
            assert_relative(
                number(&summary, "blocks.rock.outflow.xmax"),
                conductance / (1.0 + conductance),
                1e-7,
            );
        }
    }
}

/// Under a leaking layer, the pressure in a thin aquifer decays over the leakage factor λ = √(K b / μc).
#[test]
fn a_long_thin_aquifer_leaks_over_its_leakage_factor() {
    let case = json!({ "viscosity": 1e-3, "blocks": [{
        "name": "sand", "physics": "darcy", "box": [[0, 0], [5000, 10]], "cells": [500, 4], "permeability": 1e-11,
        "boundary": { "xmin": { "pressure": 1e4 }, "ymax": { "pressure": 0, "conductance": 4e-13 } }
    }] });
    for summary in by_each_method(&case) {
        assert_relative(number(&summary, "blocks.sand.outflow.ymax"), 1e-7 * 1e4 / 500.0, 1e-3);
    }
}

#[test]
fn a_flow_rate_divides_between_layers_at_one_pressure() {
    let folder = TempDir::new().unwrap();
    let outlets =
        json!([{ "pressure": 0, "name": "tight" }, { "pressure": 0, "where": "y > 0.5", "name": "open" }]);
    for dimension in [2, 3] {
        let case = with(
            rock(dimension, json!({ "flow_rate": -1 })),
            [
                ("blocks.0.permeability", json!("if(y < 0.5, 1, 9)")),
                ("blocks.0.boundary.xmax", outlets.clone()),
            ],
        );
        for summary in in_every_form(&case, folder.path()) {
            for (path, expected) in [
                ("outflow.tight", 0.1),
                ("outflow.open", 0.9),
                ("outflow.xmin", -1.0),
                ("side_pressure.xmin", 0.2),
            ] {
                assert_relative(number(&summary, &format!("blocks.rock.{path}")), expected, 1e-7);
            }
        }
    }
}

#[test]
fn a_flow_rate_into_a_channel_has_the_pressure_of_poiseuille_flow() {
    let drop = 12.0 * 1e-3 * 0.01 * 1e-6 / 1e-9;
    for split in [[1, 1], [3, 16]] {
        let case = with(slit(json!({ "flow_rate": -1e-6 })), [("blocks.0.split", json!(split))]);
        for summary in by_each_method(&case) {
            assert_relative(number(&summary, "blocks.slit.side_pressure.xmin"), drop, 2.5e-3);
            assert_relative(number(&summary, "blocks.slit.outflow.xmax"), 1e-6, 1e-7);
        }
    }
    // With a flow rate at both ends, the mean pressure is 0.
    let closed =
        with(slit(json!({ "flow_rate": -1e-6 })), [("blocks.0.boundary.xmax", json!({ "flow_rate": 1e-6 }))]);
    for summary in by_each_method(&closed) {
        assert_relative(number(&summary, "blocks.slit.side_pressure.xmax"), -0.5 * drop, 2.5e-3);
    }
    assert_refused(&with(closed, [("blocks.0.boundary.xmax.flow_rate", json!(2e-6))]), &["must balance"]);
}

/// A square duct of side a carries 0.035144 a⁴ Δp / (μL).
#[test]
fn a_flow_rate_over_many_faces_and_subdomains_gives_the_pressure_of_a_duct() {
    let case = json!({ "viscosity": 1, "blocks": [{
        "name": "duct", "physics": "stokes", "box": [[0, 0, 0], [2, 1, 1]], "cells": [4, 20, 20], "split": [1, 4, 4],
        "boundary": { "xmin": { "flow_rate": -0.035144 }, "xmax": { "pressure": 0, "tangential_velocity": 0 } }
    }] });
    for summary in by_each_method(&case) {
        assert_relative(number(&summary, "blocks.duct.side_pressure.xmin"), 2.0, 0.012);
        assert!(number(&summary, "iterations") < 60.0);
    }
}

/// The flow is linear, so the pressure that a flow rate needs must drive that rate again.
#[test]
fn a_flow_rate_is_the_inverse_of_a_pressure_on_materials_and_beside_other_blocks() {
    let materials = json!({ "viscosity": 1e-3, "blocks": [{
        "name": "own", "physics": "darcy", "box": [[0, 0], [0.02, 0.01]], "cells": [10, 10], "permeability": 1e-8,
        "materials": [
            { "name": "pores", "physics": "stokes", "where": "abs(y - 0.003) < 0.001 or y > 0.008 and x < 0.01" },
            { "name": "wall", "physics": "solid", "where": "abs(y - 0.0075) < 0.0004 or y > 0.008 and x > 0.01" }
        ],
        "boundary": { "xmax": { "pressure": 0, "tangential_velocity": 0 } }
    }] });
    // The river covers a part of one face of the bed's top.
    let beside = with(
        base(),
        [
            ("blocks.1.name", json!("own")),
            ("blocks.1.box", json!([[0, 0], [1.7, 0.5]])),
            ("blocks.1.permeability", json!(1e-3)),
        ],
    );
    let chosen = with(beside.clone(), [("interfaces", json!([{ "between": ["river", "own"] }]))]);
    for (case, block, side) in [(materials, 0, "xmin"), (beside, 1, "ymax"), (chosen, 1, "ymax")] {
        let with_inlet =
            |inlet: Value| with(case.clone(), [(&format!("blocks.{block}.boundary.{side}"), inlet)]);
        for summary in by_each_method(&with_inlet(json!({ "flow_rate": -1e-5, "name": "inlet" }))) {
            assert_relative(number(&summary, "blocks.own.outflow.inlet"), -1e-5, 1e-5);
            if block == 0 {
                let pressure = number(&summary, "blocks.own.side_pressure.inlet");
                let inverse =
                    solve(&with_inlet(json!({ "pressure": pressure, "tangential_velocity": 0 }))).summary();
                assert_same_outflows(
                    &summary,
                    &with(inverse, [("blocks.own.outflow.inlet", json!(-1e-5))]),
                    1e-6,
                );
            }
        }
    }
}

#[test]
fn a_conductance_on_a_partly_covered_face_tends_to_a_pressure_and_to_a_wall() {
    let case = with(base(), [("blocks.1.box", json!([[0, 0], [1.7, 0.5]]))]);
    let with_top = |top: Value| with(case.clone(), [("blocks.1.boundary.ymax", top)]);
    for (conductance, limit) in [(1e10, json!({ "pressure": 2 })), (1e-10, Value::Null)] {
        let expected = solve(&with_top(limit)).summary();
        for summary in by_each_method(&with_top(json!({ "pressure": 2, "conductance": conductance }))) {
            assert_same_outflows(&summary, &expected, 1e-6);
        }
    }
}

/// Pavlovsky's solution for a dam of width B on a bed of depth T is K(k′) / 2K(k), with k = tanh(πB/4T).
#[test]
fn seepage_under_a_flat_dam_tends_to_the_conformal_solution() {
    let seepage = |cells: usize| {
        let case = json!({ "viscosity": 1e-3, "blocks": [{
            "name": "bed", "physics": "darcy", "box": [[-50, -10], [50, 0]], "cells": [10 * cells, cells], "permeability": 1e-12,
            "boundary": { "ymax": [{ "where": "x < -5", "pressure": 1e5 }, { "where": "x > 5", "pressure": 0 }] }
        }] });
        number(&solve(&case).summary(), "blocks.bed.outflow.ymax[1]") / 1e-4
    };
    // The singularities at the dam's ends make the error of first order.
    let [coarse, fine] = [20, 40].map(seepage);
    assert_relative(fine, 0.5332, 0.015);
    assert_relative(2.0 * fine - coarse, 0.5332, 5e-4);
}

#[test]
fn conditions_on_parts_of_a_side_equal_those_of_separate_blocks() {
    let inlet = json!({ "velocity": ["sin(pi * y)", 0] });
    let block = |name: &str, low: f64, high: f64, boundary: Value| json!({ "name": name, "physics": "stokes", "box": [[0, low], [2, high]], "cells": [8, 8.0 * (high - low)], "boundary": boundary });
    let outlet = json!({ "pressure": 0, "tangential_velocity": 0 });
    let apart = json!({ "viscosity": 1, "blocks": [
        block("low", 0.0, 1.0, json!({ "xmin": inlet })), block("high", 1.0, 2.0, json!({ "xmax": outlet }))
    ] });
    let parts = json!({
        "xmin": [inlet, { "where": "y > 1", "velocity": [0, 0] }],
        "xmax": with(outlet, [("where", json!("y > 1"))])
    });
    let expected = solve(&apart);
    let cells = [expected.cells("low").unwrap(), expected.cells("high").unwrap()].concat();
    let together = solve(&json!({ "viscosity": 1, "blocks": [block("all", 0.0, 2.0, parts)] }));
    assert_cells(&together, "all", 1e-5, |centre| {
        let cell = cells
            .iter()
            .find(|cell| (0..2).all(|axis| (cell.centre[axis] - centre[axis]).abs() < 1e-9))
            .unwrap();
        (cell.pressure, cell.velocity)
    });
}

#[test]
fn a_cut_out_takes_every_kind_of_condition() {
    let around = |physics: Value, outer: Value, inner: Value| {
        let block = json!({
            "name": "ring", "box": [[-2, -2], [2, 2]], "cells": [16, 16], "exclude": [[[-0.5, -1], [1, 0.5]]],
            "boundary": { "xmin": outer, "xmax": outer, "ymin": outer, "ymax": outer, "other": inner }
        });
        let keys = block.as_object().unwrap().iter().chain(physics.as_object().unwrap());
        json!({ "viscosity": 1, "blocks": [Value::from_iter(keys.map(|(key, value)| (key.clone(), value.clone())))] })
    };
    let (stokes, darcy) = (json!({ "physics": "stokes" }), json!({ "physics": "darcy", "permeability": 1 }));
    let linear = json!({ "pressure": "x + 2 * y" });
    assert_cells(&solve(&around(darcy.clone(), linear.clone(), linear)), "ring", 1e-7, |[x, y, _]| {
        (x + 2.0 * y, [-1.0, -2.0, 0.0])
    });
    let shear = json!({ "velocity": ["y", "2 * x"] });
    assert_cells(&solve(&around(stokes.clone(), shear.clone(), shear)), "ring", 1e-6, |[x, y, _]| {
        (0.0, [y, 2.0 * x, 0.0])
    });
    for physics in [stokes, darcy] {
        let outer = if physics["physics"] == "stokes" {
            json!({ "pressure": 0, "tangential_velocity": 0 })
        } else {
            json!({ "pressure": 0 })
        };
        let summaries = by_each_method(&around(physics.clone(), outer.clone(), json!({ "flow_rate": -PI })));
        let inner = with(
            outer.clone(),
            [("pressure", json!(number(&summaries[0], "blocks.ring.side_pressure.other")))],
        );
        for summary in summaries.iter().chain(&by_each_method(&around(physics, outer, inner))) {
            assert_relative(number(summary, "blocks.ring.outflow.other"), -PI, 1e-6);
            assert_same_outflows(summary, &summaries[0], 1e-6);
        }
    }
}

#[test]
fn a_condition_that_cannot_hold_is_named() {
    for (inlet, words) in [
        (json!([{ "pressure": 1, "where": "abs(y - 0.5) < 0.1" }]), &["xmin[0]", "centre of no face"][..]),
        (json!([{ "pressure": 1 }, { "outflow": 1 }]), &["xmin[0]", "apply to no face"]),
        (json!({ "pressure": 1, "where": "sqrt(y - 0.5)" }), &["xmin.where", "NaN at (0, 0.125)"]),
        (json!({ "pressure": 1, "conductance": "y - 0.5" }), &["xmin.conductance", "negative"]),
        (json!({ "pressure": 1, "conductance": -1 }), &["conductance that is not negative"]),
        (json!({ "flow_rate": 1, "conductance": 1 }), &["does not go with \"flow_rate\""]),
        (json!({ "flow_rate": "y" }), &["flow_rate"]),
        (json!({ "pressure": 1, "name": "xmax" }), &["is taken"]),
    ] {
        assert_refused(&rock(2, inlet), words);
    }
    assert_refused(&slit(json!({ "pressure": 1, "conductance": 1 })), &["conductance", "Stokes"]);
    assert_refused(
        &with(rock(2, Value::Null), [("blocks.0.boundary.other", json!({ "pressure": 1 }))]),
        &["other", "no face"],
    );
    // A conductance of 0 fixes no pressure.
    let sealed = [("blocks.0.boundary.xmax", json!({ "pressure": 0, "conductance": 0 }))];
    assert_refused(&with(rock(2, json!({ "flow_rate": -1 })), sealed), &["must balance"]);

    let run = Run::of(&rock(2, json!({ "outflow": -1, "where": "y < 0.15" })), 1, &[]);
    assert_eq!(number(&run.summary(), "blocks.rock.outflow.xmin[0]"), -0.25);
    assert!(run.log().contains("1.500e-1") && run.log().contains("flow_rate"), "{}", run.log());
}

/// The cave conducts up to 1e20 times better than the rock, so its level depends on the seepage alone.
#[test]
fn a_flow_rate_drains_a_cave_or_a_lens_in_tight_rock() {
    let cave = json!({ "name": "inner", "physics": "stokes", "where": "x > 800" });
    let lens = json!({ "name": "inner", "physics": "darcy", "permeability": 1e-6, "where": "x > 800" });
    for (material, k) in [cave, lens].into_iter().flat_map(|own| [1e-14, 1e-18].map(|k| (own.clone(), k))) {
        let case = json!({ "viscosity": 1e-3, "solver": { "method": "cg" }, "blocks": [{
            "name": "rock", "physics": "darcy", "box": [[0, 0], [1000, 100]], "cells": [40, 10], "permeability": k,
            "materials": [material], "boundary": { "xmin": { "pressure": 0 }, "xmax": { "flow_rate": 1e7 * k } }
        }] });
        let partly =
            with(case.clone(), [("blocks.0.materials.0.where", json!("x > 800 and abs(y - 50) < 20"))]);
        for split in [Value::Null, json!([1, 1]), json!([5, 2])] {
            let [whole, part] = [&case, &partly]
                .map(|own| solve(&with(own.clone(), [("blocks.0.split", split.clone())])).summary());
            assert_relative(number(&whole, "blocks.rock.side_pressure.xmax"), -8e4, 1e-6);
            assert_relative(number(&part, "blocks.rock.outflow.xmin"), -1e7 * k, 1e-6);
        }
    }
}
