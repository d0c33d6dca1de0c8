//! The description of the case file against its readers and against the manual.
//!
//! The tests walk the schema, which is generated from the description. So a new key is covered without a
//! change here, and a new object needs one entry in [`usage`].

use std::path::Path;

use riverbed_case::{Case, Changes, schema};
use serde_json::{Map, Value, json};

const CASE_FILE: &str = include_str!("../../../../docs/case-file.md");
const CONDITIONS: &str = include_str!("../../../../docs/conditions.md");
const IMAGES: &str = include_str!("../../../../docs/images.md");
const PERMEABILITY: &str = include_str!("../../../../docs/permeability.md");

/// Where an object is documented, and the places in [`example`] at which it stands, as JSON pointers. Each of
/// its keys must apply in at least one of them.
fn usage(object: &str) -> (&'static str, &'static [&'static str]) {
    let section = |title: &str| {
        let (_, rest) = CASE_FILE.split_once(&format!("# {title}\n")).expect(title);
        rest.split("\n#").next().unwrap()
    };
    match object {
        "root" => (section("Top level"), &[""]),
        "block" => (section("Blocks"), &["/blocks/0", "/blocks/1", "/blocks/2"]),
        "material" => (section("Materials"), &["/blocks/3/materials/0"]),
        "image" => (IMAGES, &["/blocks/3/image", "/blocks/4/image"]),
        "surface" => (IMAGES, &["/blocks/3/materials/1/surface"]),
        "plane" => (section("Output"), &["/output/planes/0"]),
        "segment" => (section("Grids"), &["/blocks/0/cells/0"]),
        "explicit_lines" => (section("Grids"), &["/blocks/0/cells/1"]),
        "exact" => (section("Blocks"), &["/blocks/0/exact"]),
        "condition" => (CONDITIONS, &["/blocks/0/boundary/xmin", "/blocks/1/boundary/xmin"]),
        "well" => (CONDITIONS, &["/wells/0"]),
        "regions" => (PERMEABILITY, &["/blocks/2/permeability"]),
        "field" => (PERMEABILITY, &["/blocks/1/permeability", "/blocks/2/permeability/default"]),
        "interface" => (section("Interfaces"), &["/interfaces/0"]),
        "solver" => (section("Solver"), &["/solver"]),
        "output" => (section("Output"), &["/output"]),
        "probe" => (section("Output"), &["/output/probes/0"]),
        "line" => (section("Output"), &["/output/lines/0"]),
        _ => panic!("add the object {object} to this function and to the example"),
    }
}

/// A valid case with every kind of object, beside a file `k` that holds one number, and an STL file `s`.
fn example() -> Value {
    json!({
        "viscosity": 1,
        "blocks": [
            {
                "name": "river", "physics": "stokes", "box": [[0, 1], [1, 2]],
                "cells": [{ "cells": 2 }, { "lines": [1, 2] }],
                "exact": { "pressure": 0, "velocity": [0, 0] },
                "boundary": { "xmin": { "pressure": 0 } }
            },
            {
                "name": "bed", "physics": "darcy", "box": [[0, 0], [1, 1]], "cells": [1, 1],
                "permeability": { "file": "k", "shape": [1, 1] },
                "boundary": { "xmin": { "pressure": 0 } }
            },
            {
                "name": "bank", "physics": "darcy", "mesh": "k",
                "permeability": { "regions": {}, "default": { "format": "channels", "shape": [1, 1] } }
            },
            {
                "name": "rock", "physics": "solid", "box": [[1, 0], [2, 1]],
                "image": { "file": "k", "shape": [1, 1] },
                "materials": [
                    { "name": "clay", "physics": "darcy", "labels": [49], "permeability": 1 },
                    { "name": "part", "physics": "stokes", "surface": { "file": "s", "z": 0 } }
                ]
            },
            {
                "name": "vugs", "physics": "stokes", "box": [[2, 0], [3, 1]],
                "image": { "format": "spheres", "shape": [2, 2], "radius": 1, "fraction": 0.5 },
                "materials": [{ "name": "grains", "physics": "solid", "range": [0, 1] }]
            }
        ],
        "interfaces": [{ "between": ["river", "bed"] }],
        "wells": [{ "name": "w", "at": [0.5, 0.5], "rate": 1 }],
        "solver": {},
        "output": {
            "probes": [{ "name": "a", "at": [0, 0] }],
            "planes": [{ "name": "c", "axis": "x", "at": 0 }],
            "lines": [{ "name": "b", "from": [0, 0], "to": [1, 1] }]
        }
    })
}

/// The schema of each object with fixed keys, by name.
fn objects() -> Vec<(String, Value)> {
    let schema = schema();
    let definitions = schema["$defs"].as_object().unwrap().clone();
    let all = definitions.into_iter().chain([("root".into(), schema)]);
    all.filter(|(_, object)| object["additionalProperties"] == false).collect()
}

fn keys(object: &Value) -> &Map<String, Value> {
    object["properties"].as_object().unwrap()
}

/// The messages for [`example`] after a change to the object at `pointer`.
fn messages(folder: &Path, pointer: &str, change: impl FnOnce(&mut Value)) -> Vec<String> {
    let mut document = example();
    change(document.pointer_mut(pointer).unwrap());
    let errors = Case::from_value(document, folder, &Changes::default()).err();
    errors.iter().flat_map(|errors| errors.mistakes()).map(ToString::to_string).collect()
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("k"), "1").unwrap();
    let point = format!("solid\nfacet outer loop {}endloop endfacet\nendsolid", "vertex 0 0 0 ".repeat(3));
    std::fs::write(folder.path().join("s"), point).unwrap();
    assert_eq!(messages(folder.path(), "", |_| {}), [""; 0]);
    folder
}

#[test]
fn every_described_key_is_read() {
    // No key takes this value, and only a key's reader would quote it in a message at that key.
    let (folder, unfit) = (folder(), json!([[["unfit"]]]));
    for (name, object) in objects() {
        for key in keys(&object).keys() {
            let is_read = |pointer: &&str| {
                let beside = messages(folder.path(), pointer, |object| object[key] = unfit.clone());
                // Boundary conditions exclude each other.
                let alone = messages(folder.path(), pointer, |object| *object = json!({ key: unfit }));
                beside.iter().chain(&alone).any(|message| {
                    let (path, text) = message["case: ".len()..].split_once(": ").unwrap_or_default();
                    path.split(['.', '[']).any(|part| part == key) && text.contains("\"unfit\"")
                })
            };
            assert!(usage(&name).1.iter().any(is_read), "{name}.{key} is described but never read");
        }
    }
}

#[test]
fn every_object_refuses_other_keys_and_needs_its_required_ones() {
    let folder = folder();
    for (name, object) in objects() {
        let pointer = usage(&name).1[0];
        let unknown = messages(folder.path(), pointer, |object| object["other"] = json!(1));
        assert!(unknown.concat().contains("unknown key \"other\""), "{name}: {unknown:?}");
        for key in object["required"].as_array().unwrap().iter().filter_map(Value::as_str) {
            let missing = messages(folder.path(), pointer, |object| object[key] = Value::Null);
            assert!(!missing.is_empty(), "{name}.{key} is required only in the schema");
        }
    }
}

#[test]
fn the_manual_has_every_key_with_its_words_and_its_default() {
    for (name, object) in objects() {
        let (manual, _) = usage(&name);
        let mentions =
            |word: &str| manual.contains(&format!("`{word}`")) || manual.contains(&format!("\"{word}\""));
        for (key, schema) in keys(&object) {
            assert!(mentions(key), "the manual lacks {name}.{key}");
            for word in schema["enum"].as_array().into_iter().flatten().filter_map(Value::as_str) {
                assert!(mentions(word), "the manual lacks \"{word}\" for {name}.{key}");
            }
            if let Some(default) = schema.get("default").filter(|default| !default.is_object()) {
                let row = manual.lines().find(|line| line.starts_with(&format!("| `{key}` |")));
                let last_cell = row.and_then(|row| row.rsplit('|').nth(1)).unwrap_or_default();
                let stated = last_cell.trim_matches([' ', '`']).parse::<Value>().ok();
                assert_eq!(
                    stated.as_ref(),
                    Some(default),
                    "the default of {name}.{key} in the manual's table"
                );
            }
        }
    }
}

#[test]
fn every_reference_has_a_definition() {
    let schema = schema();
    for rest in schema.to_string().split("#/$defs/").skip(1) {
        let name = rest.split('"').next().unwrap();
        assert!(schema["$defs"].get(name).is_some(), "{name}");
    }
}
