//! What the targets for permeability files share.

use std::sync::LazyLock;

use riverbed_case::{Case, Changes, Physics, check_tensor};
use serde_json::{Value, json};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

/// Loads `contents` as the file of each of `fields`. Whatever is accepted must be a valid K.
pub fn load_field(contents: &[u8], dimension: usize, fields: &[Value]) {
    let path = FOLDER.path().join("k");
    std::fs::write(&path, contents).expect("a writable folder");
    for field in fields {
        let corners = [vec![0; dimension], vec![1; dimension]];
        let mut block = json!({ "name": "bed", "physics": "darcy", "box": corners, "cells": corners[1] });
        block["permeability"] = field.clone();
        block["permeability"]["file"] = "k".into();
        block["permeability"]["average"] = "centre".into();
        let document = json!({ "viscosity": 1, "blocks": [block] });
        if let Ok(case) = Case::from_value(document, FOLDER.path(), &Changes::default())
            && let Physics::Darcy { permeability, .. } = &case.blocks[0].physics
        {
            for k in permeability.on_grid([&[0.0, 0.3, 0.7, 1.0]; 3], dimension) {
                assert_eq!(check_tensor(&k, dimension), Ok(()));
            }
        }
    }
    // Overwriting a file would make some file systems flush it to disk, which is many times slower.
    std::fs::remove_file(path).expect("the file written above");
}
