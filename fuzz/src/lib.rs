//! What the targets for permeability files, images and surfaces share.

use std::sync::LazyLock;

use riverbed_case::{Case, CaseErrors, Changes, Physics, check_tensor};
use serde_json::{Value, json};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

/// Loads `contents` as the file of each of `fields`. Whatever is accepted must be a valid K. One of several ranks,
/// which parses the values again from its index, must get the same K or the same mistakes.
pub fn load_field(contents: &[u8], dimension: usize, fields: &[Value]) {
    let (path, case_path) = (FOLDER.path().join("k"), FOLDER.path().join("case.json"));
    std::fs::write(&path, contents).expect("a writable folder");
    for field in fields {
        let corners = [vec![0; dimension], vec![1; dimension]];
        let mut block = json!({ "name": "bed", "physics": "darcy", "box": corners, "cells": corners[1] });
        block["permeability"] = field.clone();
        block["permeability"]["file"] = "k".into();
        block["permeability"]["average"] = "centre".into();
        let document = json!({ "viscosity": 1, "blocks": [block] });
        std::fs::write(&case_path, document.to_string()).expect("a writable folder");
        let tensors = |case: Result<Case, CaseErrors>| match case
            .map(|mut case| case.blocks.remove(0).materials.remove(0).physics)
        {
            Ok(Physics::Darcy { permeability, .. }) => {
                Ok(permeability.on_grid([&[0.0, 0.3, 0.7, 1.0]; 3], dimension).expect("an unchanged file"))
            }
            Ok(_) => unreachable!("the block is porous"),
            Err(errors) => Err(errors.to_string()),
        };
        let alone = tensors(Case::load(&case_path, &Changes::default()));
        let on_rank = tensors(Case::load_on_rank(&case_path, &Changes::default(), 0, 1, |failed| failed));
        // A cell that holds no water has NaN, which equals nothing.
        let [first, second] = [&alone, &on_rank].map(|own| {
            own.as_ref().map(|k| Vec::from_iter(k.iter().flatten().flatten().map(|k| k.to_bits())))
        });
        assert_eq!(first, second);
        for k in alone.iter().flatten().filter(|k| !k[0][0].is_nan()) {
            assert_eq!(check_tensor(k, dimension), Ok(()));
        }
        std::fs::remove_file(&case_path).expect("the file written above");
    }
    // Overwriting a file would make some file systems flush it to disk, which is many times slower.
    std::fs::remove_file(path).expect("the file written above");
}

/// Loads `contents` as the file of each of `images`, stretched over a small grid.
pub fn load_image(contents: &[u8], images: &[Value]) {
    let block = |image: &Value| {
        let mut block = json!({
            "name": "rock", "physics": "solid", "box": [[0, 0, 0], [1, 1, 1]], "cells": [3, 3, 3], "image": image,
            "materials": [{ "name": "pore", "physics": "stokes", "range": [0, 100] }]
        });
        block["image"]["file"] = "data".into();
        block
    };
    load_materials(contents, &Vec::from_iter(images.iter().map(block)));
}

/// Loads each of `blocks` beside a file `data` with these `contents`. Whatever is accepted must have a whole map.
pub fn load_materials(contents: &[u8], blocks: &[Value]) {
    let path = FOLDER.path().join("data");
    std::fs::write(&path, contents).expect("a writable folder");
    for block in blocks {
        match Case::from_value(
            json!({ "viscosity": 1, "blocks": [block] }),
            FOLDER.path(),
            &Changes::default(),
        ) {
            Ok(case) => {
                let map = case.blocks[0].material_map.as_ref().expect("a block with materials");
                assert!(map.material(map.counts().map(|count| count - 1)) <= 1);
            }
            Err(errors) => assert!(!errors.mistakes().is_empty()),
        }
    }
    std::fs::remove_file(path).expect("the file written above");
}
