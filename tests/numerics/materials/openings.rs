//! Pores that open into a block of free flow with another grid.

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{raw_image, sketch};
use crate::common::*;
use crate::dice::{Dice, seeds};
use crate::multigrid::by;
use crate::support::{Run, has_multigrid, number};

/// Puts a block of free flow before a sample's side xmin, with that side's condition.
fn with_reservoir(mut case: Value, corners: Value, cells: Value) -> Value {
    let inlet = case["blocks"][0]["boundary"].as_object_mut().unwrap().remove("xmin");
    blocks(&mut case).push(
        json!({ "name": "reservoir", "physics": "stokes", "box": corners, "cells": cells, "boundary": { "xmin": inlet } }),
    );
    case
}

/// A throat of one cell has the conductance h³ / (4μ) per length. Its entrance adds about one cell to its length.
#[test]
fn a_dead_end_does_not_block_a_throat_that_opens_into_the_same_face() {
    let folder = TempDir::new().unwrap();
    let (throat, wall, dead_end) = (".".repeat(200), "#".repeat(200), format!("..{}", "#".repeat(198)));
    let sample = sketch(folder.path(), &[&wall, &throat, &wall, &dead_end, &wall]);
    for rows in [1, 2, 3, 7] {
        let case = with_reservoir(sample.clone(), json!([[-2e-3, 0], [0, 5e-3]]), json!([2, rows]));
        assert_relative(solve(&case).outflow("grain", "xmax").unwrap(), 1e-9 / 4e-3 / 0.2, 0.01);
    }
}

#[test]
fn a_velocity_into_a_dead_end_is_refused_with_its_place() {
    let folder = TempDir::new().unwrap();
    let mut case = sketch(folder.path(), &["..##", "####", "...."]);
    case["blocks"][0]["boundary"]["xmin"] = json!({ "velocity": [1e-3, 0] });
    assert_refused(&case, &["imbalance is 1e-6:", "the pores at (0.0005, 0.0025) are a dead end"]);
}

/// Noise of 1 µm voxels with one straight pore, behind a reservoir with a random grid and an inflow of 1 mm/s. Returns the case
/// and its discharge.
fn noise_behind_a_reservoir(seed: u64, folder: &TempDir) -> (Value, f64) {
    let mut dice = Dice(seed);
    let n = dice.pick(&[3, 5, 8, 14]);
    let labels: Vec<u8> = (0..n * n * n).map(|cell| u8::from(cell < n || dice.percent(55))).collect();
    let sample = json!({ "viscosity": 1e-3, "output": { "fields": false }, "blocks": [{
        "name": "grain", "physics": "solid", "image": raw_image(folder.path(), &labels, &[n; 3], json!(1e-6)),
        "materials": [{ "name": "pore", "physics": "stokes", "labels": [1] }],
        "boundary": { "xmin": { "velocity": [1e-3, 0, 0] }, "xmax": { "pressure": 0, "tangential_velocity": 0 } }
    }] });
    let (side, cells) = (n as f64 * 1e-6, [3, dice.between(1, 2 * n), dice.between(1, 2 * n)]);
    (with_reservoir(sample, json!([[-4e-6, 0, 0], [0, side, side]]), json!(cells)), 1e-3 * side * side)
}

#[test]
fn all_that_enters_a_reservoir_passes_the_pores_behind_it() {
    for seed in seeds(0..8) {
        let folder = TempDir::new().unwrap();
        let (case, discharge) = noise_behind_a_reservoir(seed, &folder);
        let methods = ["cg", "multigrid"].into_iter().filter(|&method| method == "cg" || has_multigrid());
        let summaries: Vec<Value> =
            methods.map(|method| Run::of(&by(method, &case), 1 + seed as usize % 2, &[]).summary()).collect();
        let pressure = |summary: &Value| number(summary, "blocks.reservoir.mean_pressure");
        for summary in &summaries {
            assert_relative(number(summary, "blocks.grain.outflow.xmax"), discharge, 1e-7);
            assert_relative(pressure(summary), pressure(&summaries[0]), 1e-6);
        }
    }
}
