//! Cases to start from, and short ways to load them.

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};
use riverbed_case::{BlockShape, Case, CaseErrors, Changes, Permeability, Physics, Tensor};
use serde_json::{Value, json};

/// A channel over a porous bed.
pub const BASE: &str = r#"{
  "format": 1,
  "viscosity": 1,
  "blocks": [
    {
      "name": "river",
      "physics": "stokes",
      "box": [[0, 0.5], [1, 1]],
      "cells": [8, 4],
      "boundary": {
        "xmin": { "pressure": 1 },
        "xmax": { "pressure": 0 }
      }
    },
    {
      "name": "bed",
      "physics": "darcy",
      "box": [[0, 0], [1, 0.5]],
      "cells": [6, 3],
      "permeability": 1,
      "boundary": { "ymin": { "pressure": 0 } }
    }
  ]
}"#;

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}

pub fn changes(refine: u32, set: &[&str]) -> Changes {
    Changes { refine, set: set.iter().map(|&assignment| assignment.into()).collect() }
}

pub fn load(bytes: impl AsRef<[u8]>) -> Result<Case, CaseErrors> {
    Case::from_bytes(bytes.as_ref(), Path::new("case.json"), &Changes::default())
}

/// [`BASE`] after refinement and assignments.
pub fn base(refine: u32, set: &[&str]) -> Result<Case, CaseErrors> {
    Case::from_bytes(BASE.as_bytes(), Path::new("case.json"), &changes(refine, set))
}

pub fn lines(case: &Case, block: usize) -> [&[f64]; 3] {
    let BlockShape::Grid { lines, .. } = &case.blocks[block].shape else { panic!("the block is a mesh") };
    lines.each_ref().map(Vec::as_slice)
}

pub fn permeability(case: &Case, block: usize) -> &Permeability {
    let Physics::Darcy { permeability, .. } = &case.blocks[block].materials[0].physics else {
        panic!("not a Darcy block")
    };
    permeability
}

/// The material of each cell of the first block, x fastest.
pub fn painted(case: &Case) -> Vec<u16> {
    let map = case.blocks[0].material_map.as_ref().unwrap();
    let [nx, ny, nz] = map.counts();
    (0..nx * ny * nz).map(|cell| map.material([cell % nx, cell / nx % ny, cell / (nx * ny)])).collect()
}

/// A published data set in the folder that `RIVERBED_DATA` names.
pub fn outside_file(file: &str) -> Option<PathBuf> {
    let Some(folder) = std::env::var_os("RIVERBED_DATA") else {
        eprintln!("skipped: RIVERBED_DATA is not set, so there is no {file}");
        return None;
    };
    Some(std::path::absolute(folder).unwrap().join(file))
}

/// One Darcy block on the unit square or cube.
pub fn darcy_block(cells: &[usize], permeability: Value) -> Value {
    let corners = [vec![0; cells.len()], vec![1; cells.len()]];
    let block = json!({
        "name": "bed", "physics": "darcy", "box": corners, "cells": cells, "permeability": permeability
    });
    json!({ "viscosity": 1, "blocks": [block] })
}

/// Loads a document in a folder that holds `files`.
pub fn load_with(files: &[(&str, &[u8])], document: Value) -> Result<Case, CaseErrors> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    Case::from_value(document, folder.path(), &Changes::default())
}

/// K in the cells of [`darcy_block`].
pub fn tensors(files: &[(&str, &[u8])], cells: &[usize], field: Value) -> Result<Vec<Tensor>, CaseErrors> {
    let case = load_with(files, darcy_block(cells, field))?;
    Ok(permeability(&case, 0).on_grid(lines(&case, 0), cells.len()).unwrap())
}

/// The diagonal entry for `axis` of each tensor.
pub fn along(axis: usize, tensors: &[Tensor]) -> Vec<f64> {
    tensors.iter().map(|k| k[axis][axis]).collect()
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, impl ToString>, parts: &[&str]) {
    let message = result.map_err(|error| error.to_string()).expect_err(parts[0]);
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(agrees),
        "{found:?} != {expected:?}"
    );
}

/// Asserts that one of the warnings or notes holds all `parts`.
#[track_caller]
pub fn assert_said(messages: &[String], parts: &[&str]) {
    let holds_all = |message: &String| parts.iter().all(|part| message.contains(part));
    assert!(messages.iter().any(holds_all), "{parts:?} are in none of {messages:?}");
}
