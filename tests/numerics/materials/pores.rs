//! Real pore space: what is reported of it, and the iterations that it takes.

use serde_json::{Value, json};
use tempfile::TempDir;

use super::sketch;
use crate::common::*;
use crate::multigrid::by;
use crate::support::{Run, has_multigrid, number};

#[test]
fn the_porosity_and_the_closed_pores_are_reported_with_a_place() {
    let folder = TempDir::new().unwrap();
    let run = Run::of(&sketch(folder.path(), &["#..##.#:", "########", "........", "##.#::##"]), 1, &[]);
    let (block, log) = (&run.summary()["blocks"]["grain"], run.log());
    assert_relative(number(block, "porosity"), (12.0 + 0.25 * 3.0) / 32.0, 1e-12);
    assert_eq!((&block["percolates"], &block["isolated"]["count"]), (&json!([true, false]), &json!(2)));
    assert_relative(number(block, "isolated.volume"), 3e-6, 1e-12);
    assert!(
        log.contains("2 closed pores, the largest at (0.0015, 0.0035)") && !log.contains("warning"),
        "{log}"
    );
}

#[test]
fn a_path_that_is_broken_at_a_corner_carries_nothing_and_says_why() {
    let folder = TempDir::new().unwrap();
    let run = Run::of(&sketch(folder.path(), &["...###", "###..."]), 1, &[]);
    assert_near(number(&run.summary(), "blocks.grain.outflow.xmax"), 0.0, 1e-20);
    assert!(
        run.log().contains("nothing percolates along x")
            && run.log().contains("at a corner or along an edge"),
        "{}",
        run.log()
    );
    assert!(run.log().contains("(0.003, 0.001)"), "{}", run.log());
}

/// Between walls, a throat of one cell has the conductance h³ / (4μ) per length, whatever hangs on it elsewhere.
#[test]
fn a_throat_of_one_cell_carries_its_flow_past_closed_pores() {
    let folder = TempDir::new().unwrap();
    let solution = solve(&sketch(folder.path(), &[".#.#:#..", "########", "........"]));
    assert_relative(solution.outflow("grain", "xmax").unwrap(), 1e-9 / 4e-3 / 8e-3, 1e-7);
}

/// Several hundred vugs in 32³ cells, with K/h² from 1 to 1e-8.
#[test]
fn many_vugs_take_the_usual_iterations() {
    for ratio in [1.0, 1e-4, 1e-8] {
        let case = json!({ "viscosity": 1e-3, "output": { "fields": false }, "blocks": [{
            "name": "rock", "physics": "darcy", "scheme": "rt0-lumped", "permeability": ratio * 1e-8,
            "image": { "format": "spheres", "shape": [32, 32, 32], "voxel": 1e-4, "radius": [0.6, 1.5], "fraction": 0.12 },
            "materials": [{ "name": "vug", "physics": "stokes", "labels": [1] }],
            "boundary": { "xmin": { "pressure": 1e3 }, "xmax": { "pressure": 0 } }
        }] });
        let discharges = ["cg", "multigrid"]
            .into_iter()
            .filter(|&method| method == "cg" || has_multigrid())
            .map(|method| {
                let summary = Run::of(&by(method, &case), 1, &[]).summary();
                assert!(
                    number(&summary, "subdomains") > 300.0 && number(&summary, "iterations") <= 60.0,
                    "{method}: {}",
                    summary["iterations"]
                );
                number(&summary, "blocks.rock.outflow.xmax")
            });
        let discharges: Vec<f64> = discharges.collect();
        discharges.iter().for_each(|&own| assert_relative(own, discharges[0], 1e-6));
    }
}

fn bed(surface: &str) -> Value {
    json!({ "viscosity": 1e-3, "periodic": ["x"], "output": { "planes": [{ "name": "below", "axis": "y", "at": 0.03 }] }, "blocks": [{
        "name": "river", "physics": "stokes", "box": [[0, 0], [0.1, 0.1]], "cells": [64, 64], "force": [1e-3, 0],
        "materials": [{ "name": "sand", "physics": "darcy", "permeability": 1e-10, "where": format!("y < {surface}") }]
    }] })
}

#[test]
fn the_exchange_over_dunes_draws_a_warning_and_the_flow_below_them_converges() {
    let runs =
        ["1", "2"].map(|level| Run::of(&bed("0.04 + 0.005 * sin(20 * pi * x)"), 1, &["--refine", level]));
    assert!(runs.iter().all(|run| run.log().contains("artefact of the steps")), "{}", runs[0].log());
    let [coarse, fine] = runs.map(|run| run.summary());
    assert!(number(&fine, "interfaces.0.forward") > 1.5 * number(&coarse, "interfaces.0.forward"));
    assert_relative(number(&fine, "planes.below.forward"), number(&coarse, "planes.below.forward"), 0.05);
    assert!(!Run::of(&bed("0.04 + 0.02 * (x > 0.05)"), 1, &[]).log().contains("artefact"));
}
