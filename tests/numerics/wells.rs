//! Wells against Thiem's solution and its relatives.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{Run, assert_same_outflows, number};

const RATE: f64 = -1e-3;
/// K/μ.
const MOBILITY: f64 = 1e-8;

/// A block of sand with a `pressure` on that many of its sides.
fn aquifer(corners: Value, cells: Value, sides: usize, pressure: &str, well: Value) -> Value {
    let boundary =
        Value::from_iter(SIDES[..sides].iter().map(|&side| (side, json!({ "pressure": pressure }))));
    json!({ "viscosity": 1e-3, "wells": [with(well, [("name", json!("w"))])], "blocks": [{
        "name": "sand", "physics": "darcy", "box": corners, "cells": cells, "permeability": 1e-11, "boundary": boundary
    }] })
}

/// Thiem's pressure at a distance from a well in a layer of unit thickness. It is 0 at 100 m.
fn thiem(distance: f64) -> f64 {
    RATE / (TAU * MOBILITY) * (100.0 / distance).ln()
}

fn thiem_around([x, y]: [f64; 2]) -> String {
    format!("{:e} * log(100 / sqrt((x - {x})^2 + (y - {y})^2))", RATE / (TAU * MOBILITY))
}

/// 200 m square.
fn plan(cells: Value, at: [f64; 2], radius: f64) -> Value {
    aquifer(
        json!([[-100, -100], [100, 100]]),
        cells,
        4,
        &thiem_around(at),
        json!({ "at": at, "rate": RATE, "radius": radius }),
    )
}

#[track_caller]
fn assert_drawdown(summary: &Value, expected: f64, fraction: f64) {
    assert_relative(number(summary, "wells.w.pressure"), expected, fraction);
    assert_relative(number(summary, "wells.w.rate"), RATE, 1e-6);
    assert!(number(summary, "blocks.sand.mass_balance.worst_cell") < 1e-6);
}

#[test]
fn a_well_has_thiems_drawdown_wherever_it_lies_in_its_cell() {
    let folder = TempDir::new().unwrap();
    for cells in [[5, 5], [20, 20], [8, 64], [9, 200]] {
        let width = 200.0 / f64::from(cells[0]);
        for offset in [[0.0, 0.0], [0.5, 0.5], [0.5, 0.0], [0.31, 0.08], [0.998, 0.6]] {
            for summary in
                in_every_form(&plan(json!(cells), offset.map(|own| own * width), 0.1), folder.path())
            {
                assert_drawdown(&summary, thiem(0.1), 0.005);
            }
        }
    }
}

#[test]
fn a_well_may_be_as_wide_as_a_cell_or_far_wider() {
    let folder = TempDir::new().unwrap();
    for radius in [0.5, 1.0, 2.0, 3.0, 5.0, 12.0] {
        for summary in in_every_form(&plan(json!([40, 40]), [1.2, 2.5], radius), folder.path()) {
            assert_drawdown(&summary, thiem(radius), 0.01);
        }
    }
    let graded = json!([{ "to": 0, "cells": 70, "ratio": 1e-3 }, { "cells": 70, "ratio": 1e3 }]);
    assert_drawdown(&solve(&plan(json!([graded, graded]), [0.01, 0.0], 0.2)).summary(), thiem(0.2), 0.01);
}

#[test]
fn a_pressure_gives_thiems_rate_and_distant_cells_see_the_well_where_it_is() {
    let at = [4.6, 0.3];
    let case = with(
        plan(json!([40, 40]), at, 0.1),
        [("wells.0.rate", Value::Null), ("wells.0.pressure", json!(thiem(0.1)))],
    );
    for summary in by_each_method(&case) {
        assert_relative(number(&summary, "wells.w.rate"), RATE, 0.005);
    }
    for cell in solve(&case).cells("sand").unwrap() {
        let distance = (cell.centre[0] - at[0]).hypot(cell.centre[1] - at[1]);
        if (25.0..50.0).contains(&distance) {
            assert_relative(cell.pressure, thiem(distance), 0.01);
        }
    }
}

/// Peaceman's equivalent radius for two-point fluxes on square cells is 0.1985 of their width.
#[test]
fn the_cell_of_a_centred_well_has_peacemans_pressure() {
    let case = with(plan(json!([41, 41]), [0.0; 2], 0.1), [("blocks.0.scheme", json!("rt0-lumped"))]);
    let least = solve(&case).cells("sand").unwrap().iter().map(|cell| cell.pressure).fold(0.0, f64::min);
    assert_relative(least, thiem(0.1985 * 200.0 / 41.0), 1e-3);
}

/// With principal values k₁ and k₂ and √(k₁k₂) = K, the well is an ellipse with the mean radius r (⁴√(k₁/k₂) + ⁴√(k₂/k₁)) / 2.
#[test]
fn a_full_tensor_makes_the_well_an_ellipse() {
    let (ratio, [x, y]) = (4.0_f64, [3.0, -1.0]);
    let pressure = format!(
        "{:e} * log(100 / sqrt((x - {x} + y - {y})^2 / (2 * {ratio}) + (x - {x} - y + {y})^2 * {ratio} / 2))",
        RATE / (TAU * MOBILITY)
    );
    let [mean, half_difference] = [1.0, -1.0].map(|sign| 0.5e-11 * (ratio + sign / ratio));
    let well = json!({ "at": [x, y], "rate": RATE, "radius": 0.1 });
    let case = with(
        aquifer(json!([[-100, -100], [100, 100]]), json!([30, 30]), 4, &pressure, well),
        [("blocks.0.permeability", json!([[mean, half_difference], [half_difference, mean]]))],
    );
    assert_drawdown(&solve(&case).summary(), thiem(0.05 * (ratio.sqrt() + ratio.sqrt().recip())), 0.005);
}

/// Muskat's five-spot: between two wells a distance d apart, a quarter of the pattern has Δp = 4Qμ (ln(d/r) − 0.619) / πK.
#[test]
fn wells_in_the_corners_of_a_closed_block_make_a_five_spot() {
    let folder = TempDir::new().unwrap();
    let mut case = aquifer(json!([[5e5, 4e6], [500_200, 4_000_200]]), json!([10, 10]), 0, "", json!({}));
    case["wells"] = json!([
        { "name": "w", "at": [5e5, 4e6], "rate": RATE, "radius": 0.1 },
        { "name": "in", "at": [500_200, 4_000_200], "rate": -RATE, "radius": 0.1 }
    ]);
    let drop = 4.0 * RATE / (PI * MOBILITY) * ((200.0 * 2.0_f64.sqrt() / 0.1).ln() - 0.619);
    for summary in in_every_form(&case, folder.path()) {
        assert_drawdown(&summary, 0.5 * drop, 0.005);
        assert_relative(number(&summary, "wells.in.open_fraction"), 0.25, 1e-9);
    }
    assert_refused(&with(case, [("wells.1.rate", json!(2e-3))]), &["must balance"]);
}

#[test]
fn a_well_through_layers_draws_on_each_by_its_transmissivity() {
    let folder = TempDir::new().unwrap();
    // Σ K × thickness is 1e-11.
    let well = json!({ "from": [3.0, 7.0, 15.0], "to": [3.0, 7.0, 0.0], "rate": RATE, "radius": 0.1 });
    let case = with(
        aquifer(
            json!([[-100, -100, 0], [100, 100, 10]]),
            json!([8, 8, 4]),
            4,
            &thiem_around([3.0, 7.0]),
            well,
        ),
        [
            ("blocks.0.permeability", json!("if(z < 5, 0.2e-12, 1.8e-12)")),
            ("blocks.0.boundary.xmin.name", json!("west")),
            ("output", json!({ "planes": [{ "name": "between", "axis": "z", "at": 5 }] })),
        ],
    );
    for summary in in_every_form(&case, folder.path()) {
        assert_drawdown(&summary, thiem(0.1), 0.01);
        assert_near(number(&summary, "planes.between.flux"), 0.0, -0.01 * RATE);
        assert_relative(number(&summary, "wells.w.open_fraction"), 10.0 / 15.0, 1e-9);
    }
}

#[test]
fn a_slanted_well_and_a_sphere_have_their_exact_pressures() {
    let folder = TempDir::new().unwrap();
    let cube = |pressure: &str, well: Value| {
        aquifer(json!([[-50, -50, -50], [50, 50, 50]]), json!([9, 9, 9]), 6, pressure, well)
    };
    let sphere = cube(
        &format!("{:e} / sqrt((x - 2)^2 + (y + 3)^2 + (z - 5)^2)", RATE / (2.0 * TAU * MOBILITY)),
        json!({ "at": [2, -3, 5], "rate": RATE, "radius": 0.5 }),
    );
    for summary in in_every_form(&sphere, folder.path()) {
        assert_drawdown(&summary, RATE / (2.0 * TAU * MOBILITY * 0.5), 0.005);
    }
    // Far from a rod of length L ≫ r at one pressure, the flow is that of a prolate spheroid with the same foci. The rod's
    // capacity is 2πL / Λ × (1 + (1 − ln 2)/Λ + (1 + (1 − ln 2)² − π²/12)/Λ²), with Λ = ln(L/r), by the slender-body series.
    let ([from, to], length) = ([[-20.0, -9.0, -19.0], [20.0, 11.0, 21.0]], 60.0);
    let distance = |[x, y, z]: [f64; 3]| format!("sqrt((x - {x})^2 + (y - {y})^2 + (z - {z})^2)");
    let sum = format!("({} + {})", distance(from), distance(to));
    let pressure = format!(
        "{:e} * log(({sum} + {length}) / ({sum} - {length}))",
        RATE / (2.0 * TAU * MOBILITY * length)
    );
    let (log, excess) = ((length / 0.05_f64).ln(), 1.0 - 2.0_f64.ln());
    let capacity =
        TAU * length / log * (1.0 + excess / log + (1.0 + excess * excess - PI * PI / 12.0) / (log * log));
    let rod = cube(&pressure, json!({ "from": from, "to": to, "rate": RATE, "radius": 0.05 }));
    for summary in in_every_form(&with(rod, [("blocks.0.cells", json!([13, 13, 13]))]), folder.path()) {
        assert_drawdown(&summary, RATE / (MOBILITY * capacity), 0.02);
    }
}

#[test]
fn a_line_in_two_dimensions_is_a_trench() {
    let folder = TempDir::new().unwrap();
    for x in [0.0, 3.7] {
        let well = json!({ "from": [x, 0], "to": [x, 10], "rate": RATE, "radius": 0.5 });
        let case = aquifer(json!([[-100, 0], [100, 10]]), json!([10, 3]), 2, "0", well);
        let conductance = 10.0 * MOBILITY * (1.0 / (99.5 - x) + 1.0 / (99.5 + x));
        for summary in in_every_form(&case, folder.path()) {
            assert_drawdown(&summary, RATE / conductance, 0.01);
        }
    }
}

#[test]
fn a_well_on_an_interface_or_a_periodic_side_is_whole() {
    let mut halves = plan(json!([9, 20]), [0.0, 3.0], 0.1);
    let whole = halves["blocks"][0].clone();
    halves["blocks"] = json!([
        with(whole.clone(), [("box.1.0", json!(0)), ("boundary.xmax", Value::Null)]),
        with(whole, [("name", json!("east")), ("box.0.0", json!(0)), ("boundary.xmin", Value::Null)])
    ]);
    for (cells, fraction) in [([9, 20], 0.005), ([7, 13], 0.02)] {
        for summary in by_each_method(&with(halves.clone(), [("blocks.1.cells", json!(cells))])) {
            assert_drawdown(&summary, thiem(0.1), fraction);
        }
    }
    // A row of wells a apart, midway between two lines at the distance L, has Qμ (πL/a + ln(a/2πr)) / 2πK.
    for y in [0.0, 17.0, 50.0] {
        let row = aquifer(
            json!([[-100, 0], [100, 50]]),
            json!([20, 5]),
            2,
            "0",
            json!({ "at": [0, y], "rate": RATE, "radius": 0.1 }),
        );
        let expected = RATE / (TAU * MOBILITY) * (TAU + (50.0 / (TAU * 0.1)).ln());
        assert_drawdown(&solve(&with(row, [("periodic", json!(["y"]))])).summary(), expected, 0.005);
    }
}

/// A well crosses a river, a vug and two aquifers that a solid separates.
#[test]
fn wells_combine_with_free_flow_materials_gravity_and_ranks() {
    let case = json!({
        "viscosity": 1e-3, "density": 1000, "gravity": [0, 0, -9.81],
        "wells": [
            { "name": "w", "from": [3.1, 2, 6], "to": [4.2, 2.5, 0], "rate": -1e-4, "radius": 0.05 },
            { "name": "drain", "from": [1, 0.5, 3.95], "to": [7, 0.5, 3.95], "head": 4.5, "radius": 0.05 }
        ],
        "blocks": [
            { "name": "river", "physics": "stokes", "box": [[0, 0, 4], [8, 4, 5]], "cells": [6, 3, 3],
              "boundary": { "xmin": { "head": 5, "tangential_velocity": 0 }, "xmax": { "flow_rate": 0.01 } } },
            { "name": "sand", "physics": "darcy", "box": [[0, 0, 0], [8, 4, 4]], "cells": [8, 4, 8], "permeability": 1e-11,
              "scheme": "rt0-lumped", "materials": [
                { "name": "seal", "physics": "solid", "where": "abs(z - 1.25) < 0.25" },
                { "name": "vug", "physics": "stokes", "where": "abs(z - 2.5) < 0.5 and abs(x - 4) < 1 and abs(y - 2) < 1" }
              ],
              "boundary": { "zmin": { "outflow": -1e-6 } } }
        ]
    });
    let summaries = by_each_method(&case);
    let mut others = Vec::from_iter(summaries.iter().cloned());
    if cfg!(feature = "mpi") {
        let split = with(case.clone(), [("blocks.1.split", json!([2, 2, 4]))]);
        others.extend(
            methods()
                .map(|method| Run::of(&split, 3, &["--set", &format!("solver.method={method}")]).summary()),
        );
    }
    for summary in &others {
        assert_same_outflows(summary, &summaries[0], 1e-6);
        for path in ["wells.w.head", "wells.drain.rate"] {
            assert_relative(number(summary, path), number(&summaries[0], path), 1e-6);
        }
        // What the wells take comes from the river and from below.
        let taken = 1e-4 - number(summary, "wells.drain.rate");
        assert_relative(number(summary, "interfaces.0.flux") + 32e-6, taken, 1e-6);
        assert_relative(number(summary, "wells.drain.head"), 4.5, 1e-12);
        assert_eq!(number(summary, "blocks.sand.isolated.count"), 0.0);
    }
}

#[test]
#[cfg(feature = "mpi")]
fn a_well_in_a_refined_mesh_does_not_depend_on_the_ranks() {
    let (folder, mut case) = (TempDir::new().unwrap(), plan(json!([91, 91]), [1.3, -0.4], 0.1));
    triangulate(&mut case["blocks"][0], folder.path());
    let [alone, together] = [1, 3]
        .map(|ranks| Run::of(&case, ranks, &["--refine", "1", "--set", "output.fields=false"]).summary());
    assert_drawdown(&alone, thiem(0.1), 0.005);
    assert_drawdown(&together, number(&alone, "wells.w.pressure"), 1e-6);
}

#[test]
fn a_well_that_cannot_work_is_named() {
    let case = plan(json!([4, 4]), [0.0; 2], 0.1);
    let without_radius = with(case.clone(), [("wells.0.radius", Value::Null)]);
    let summary = solve(&without_radius).summary();
    assert!(summary["wells"]["w"]["pressure"].is_null());
    assert_relative(number(&summary, "blocks.sand.mass_balance.source"), RATE, 1e-7);
    assert_refused(
        &with(without_radius, [("wells.0.rate", Value::Null), ("wells.0.head", json!(1))]),
        &["wells.w", "radius"],
    );
    assert_refused(&with(case.clone(), [("wells.0.pressure", json!(0))]), &["exactly one of"]);
    assert_refused(&with(case.clone(), [("wells.0.from", json!([0, 0]))]), &["either \"at\""]);
    assert_refused(&with(case.clone(), [("wells.0.at", json!([500, 0]))]), &["wells.w", "no porous cell"]);
    let free = [("blocks.0.physics", json!("stokes")), ("blocks.0.permeability", Value::Null)];
    assert_refused(&with(case, free), &["free flow"]);
}

/// The exact pressure comes from an image well, of the same sign behind a wall and of the other behind a fixed pressure.
#[test]
fn a_well_close_to_a_wall_or_a_fixed_pressure_feels_its_image() {
    let folder = TempDir::new().unwrap();
    for (gap, sign) in [1.0, 5.0, 17.0].into_iter().flat_map(|gap| [(gap, 1.0), (gap, -1.0)]) {
        let pressure = format!("{} + {sign} * {}", thiem_around([gap, 3.0]), thiem_around([-gap, 3.0]));
        let well = json!({ "at": [gap, 3], "rate": RATE, "radius": 0.1 });
        let mut case = aquifer(json!([[0, -200], [300, 200]]), json!([12, 16]), 4, &pressure, well);
        case["blocks"][0]["boundary"]["xmin"] =
            if sign > 0.0 { Value::Null } else { json!({ "pressure": 0 }) };
        let mut summaries = in_every_form(&case, folder.path());
        if sign > 0.0 {
            let solid = json!([{ "name": "rock", "physics": "solid", "where": "x < 0" }]);
            let wider = [
                ("blocks.0.box.0.0", json!(-50)),
                ("blocks.0.cells.0", json!(14)),
                ("blocks.0.materials", solid),
            ];
            summaries.push(solve(&with(case, wider)).summary());
        }
        summaries
            .iter()
            .for_each(|summary| assert_drawdown(summary, thiem(0.1) + sign * thiem(2.0 * gap), 0.01));
    }
}

/// Midway in a layer of thickness b, between fixed pressures at the distance L, it has Qμ (πL/b + ln(b/2πr)) / 2πK.
#[test]
fn a_drain_in_a_thin_section_of_flat_cells_has_its_exact_pressure() {
    let folder = TempDir::new().unwrap();
    let case = aquifer(
        json!([[-250, 0], [250, 10]]),
        json!([5, 9]),
        2,
        "0",
        json!({ "at": [0, 5], "rate": RATE, "radius": 0.1 }),
    );
    for summary in in_every_form(&case, folder.path()) {
        assert_drawdown(&summary, RATE / (TAU * MOBILITY) * (25.0 * PI + (10.0 / (TAU * 0.1)).ln()), 0.002);
    }
}

/// A screen of length ℓ at the top of a layer b thick adds Σ 2 (sin(nπℓ/b) / (nπℓ/b))² K₀(nπr/b) to Thiem's logarithm (Hantush).
#[test]
fn a_short_screen_in_wide_cells_has_hantushs_drawdown() {
    let bessel =
        |x: f64| (0..4000).map(|k| (-x * (0.005 * (f64::from(k) + 0.5)).cosh()).exp() * 0.005).sum::<f64>();
    for (length, layers) in [(2.0, 10), (5.0, 2), (2.0, 1)] {
        let term = |n: f64| {
            2.0 * ((n * PI * length / 10.0).sin() / (n * PI * length / 10.0)).powi(2) * bessel(n * PI * 0.01)
        };
        let expected =
            0.1 * (thiem(0.1) + RATE / (TAU * MOBILITY) * (1..300).map(f64::from).map(term).sum::<f64>());
        let well = json!({ "from": [7, 3, 10], "to": [7, 3, 10.0 - length], "rate": RATE, "radius": 0.1 });
        let pressure = format!("0.1 * {}", thiem_around([7.0, 3.0]));
        let case =
            aquifer(json!([[-250, -250, 0], [250, 250, 10]]), json!([9, 9, layers]), 4, &pressure, well);
        assert_drawdown(&solve(&case).summary(), expected, 0.01);
        // Over clay, the screen spans its whole layer.
        if layers > 1 {
            let clay = json!(format!("if(z > 10 - {length}, 1e-11, 1e-19)"));
            let sides = [("blocks.0.permeability", clay), ("wells.0.rate", json!(RATE * length / 10.0))];
            assert_relative(
                number(&solve(&with(case, sides)).summary(), "wells.w.pressure"),
                0.1 * thiem(0.1),
                0.005,
            );
        }
    }
}

#[test]
fn a_well_draws_only_on_the_rock_that_it_touches() {
    let at_rest = aquifer(
        json!([[-5, -5], [5, 5]]),
        json!([200, 200]),
        4,
        "0",
        json!({ "at": [0, 0], "pressure": -1, "radius": 1 }),
    );
    let collar =
        with(at_rest.clone(), [("blocks.0.permeability", json!("if(x^2 + y^2 < 1.4^2, 1e-16, 1e-11)"))]);
    assert_relative(number(&solve(&collar).summary(), "wells.w.rate"), -TAU * 1e-13 / 1.4_f64.ln(), 0.03);
    let liner = json!([{ "name": "liner", "physics": "solid", "where": "x^2 + y^2 < 1.4^2" }]);
    assert_refused(&with(at_rest, [("blocks.0.materials", liner)]), &["no porous cell"]);
}

#[test]
fn a_grid_that_cannot_serve_a_well_gives_the_right_pressure_or_a_warning() {
    let abrupt = json!([{ "to": -2, "cells": 2 }, { "to": 2, "cells": 8 }, { "cells": 2 }]);
    let case = plan(json!([abrupt, abrupt]), [0.1, 0.2], 0.1);
    assert_drawdown(&solve(&case).summary(), thiem(0.1), 0.01);
    let by_pressure = with(case.clone(), [("wells.0.rate", Value::Null), ("wells.0.pressure", json!(-1))]);
    assert!(Run::of(&by_pressure, 1, &[]).log().contains("grade the grid"));
    let mut pair = plan(json!([4, 4]), [10.0, 10.0], 0.1);
    pair["wells"].as_array_mut().unwrap().push(json!({ "name": "twin", "at": [12, 10], "rate": RATE }));
    assert!(Run::of(&pair, 1, &[]).log().contains("shares a cell with \"w\""));
    assert_refused(&with(case, [("wells.0.radius", json!(1e-300))]), &["wells.w.radius", "rounding"]);
}
