//! `riverbed permeability`.

use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::*;
use crate::support::{number, riverbed};

/// The contents of `permeability.json` if the command succeeds, and its messages.
fn permeability(folder: &Path, ranks: usize, arguments: &[&str]) -> (Option<Value>, String) {
    let ranks = if cfg!(feature = "mpi") { ranks } else { 1 };
    let output = riverbed(ranks)
        .current_dir(folder)
        .arg("permeability")
        .args(arguments)
        .args(["--out", "out"])
        .output()
        .unwrap();
    let read =
        || serde_json::from_slice(&std::fs::read(folder.join("out/permeability.json")).unwrap()).unwrap();
    (
        output.status.success().then(read),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

fn of_case(case: &Value, ranks: usize, sides: &str) -> Value {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("case.json"), case.to_string()).unwrap();
    let (result, log) = permeability(folder.path(), ranks, &["case.json", "--sides", sides]);
    result.unwrap_or_else(|| panic!("{log}"))
}

fn assert_tensor<const N: usize>(result: &Value, expected: [[f64; N]; N]) {
    for (i, j) in (0..N).flat_map(|i| (0..N).map(move |j| (i, j))) {
        assert_near(
            number(result, &format!("permeability.{i}.{j}")),
            expected[i][j],
            1e-6 * (expected[i][i] * expected[j][j]).sqrt(),
        );
    }
}

/// A slit of n voxels in a period of N has k = (n h)² (1 + 2/n²) / 12 × n / N along it, and none across it.
#[test]
fn an_image_of_a_slit_gives_its_tensor_in_one_command() {
    let folder = TempDir::new().unwrap();
    let labels: Vec<u8> =
        (0..3 * 10 * 4).map(|voxel| if (2..8).contains(&(voxel / 3 % 10)) { 7 } else { 200 }).collect();
    std::fs::write(folder.path().join("slit.raw"), labels).unwrap();
    let image = ["slit.raw", "--voxel", "2e-6", "--shape", "3,10,4"];
    let (result, log) =
        permeability(folder.path(), 2, &[&image[..], &["--free", "7", "--sides", "periodic"]].concat());
    let (result, k) = (result.unwrap_or_else(|| panic!("{log}")), 144e-12 * (1.0 + 2.0 / 36.0) / 12.0 * 0.6);
    assert_tensor(&result, [[k, 0.0, 0.0], [0.0; 3], [0.0, 0.0, k]]);
    assert_relative(number(&result, "millidarcy.0.0"), k / 9.869233e-16, 1e-6);
    assert_relative(number(&result, "porosity"), 0.6, 1e-12);
    assert!(log.contains("nothing percolates along y") && log.contains("mD"), "{log}");

    let (result, log) = permeability(folder.path(), 1, &image);
    assert!(result.is_none() && ["7", "60", "200", "40"].iter().all(|word| log.contains(word)), "{log}");
    assert!(permeability(folder.path(), 1, &["slit.raw"]).1.contains("--voxel"));
}

/// Layers conduct in parallel along them, and in series across them. The case's own conditions and sources play no part.
#[test]
fn layers_have_the_arithmetic_and_the_harmonic_mean() {
    let layer = |name: &str, heights: [f64; 2], cells: usize, k: f64, porosity: f64| {
        json!({ "name": name, "physics": "darcy", "box": [[10, heights[0]], [30, heights[1]]], "cells": [cells, 3], "permeability": k,
                "porosity": porosity, "source": 1e-9, "boundary": { "xmin": { "pressure": 5 } } })
    };
    let folder = TempDir::new().unwrap();
    let mut case = json!({ "viscosity": 1e-3, "blocks": [layer("sand", [0.0, 1.0], 5, 1e-11, 0.3), layer("clay", [1.0, 4.0], 7, 1e-17, 0.5)] });
    let expected = [[0.25e-11 + 0.75e-17, 0.0], [0.0, 1.0 / (0.25 / 1e-11 + 0.75 / 1e-17)]];
    for (ranks, sides) in [(1, "sealed"), (3, "periodic")] {
        let result = of_case(&case, ranks, sides);
        assert_tensor(&result, expected);
        assert_relative(number(&result, "porosity"), 0.45, 1e-12);
    }
    triangulate(&mut case["blocks"][0], folder.path());
    ["sealed", "periodic"].into_iter().for_each(|sides| assert_tensor(&of_case(&case, 2, sides), expected));
}

#[test]
fn periodic_sides_give_a_full_tensor_back() {
    let k = [[3e-13, 1e-13, -5e-14], [1e-13, 2e-13, 0.0], [-5e-14, 0.0, 1e-13]];
    let rock = json!({ "name": "rock", "physics": "darcy", "box": [[0, 0, 0], [1, 2, 3]], "cells": [3, 4, 1], "permeability": k });
    assert_tensor(&of_case(&json!({ "viscosity": 1, "blocks": [rock] }), 1, "periodic"), k);
}
