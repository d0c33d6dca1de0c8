//! The cost of reading, counted in allocations since those do not depend on the machine's load.

use std::collections::HashMap;
use std::path::Path;

use allocation_counter::measure;
use riverbed_case::{Case, Changes, Expression, Physics, limits};
use serde_json::{Value, json};

fn strip(blocks: usize, permeability: &Value) -> String {
    let block = |index: usize| {
        json!({
            "name": format!("block {index}"), "physics": "darcy", "box": [[index, 0], [index + 1, 1]],
            "cells": [4, 4], "permeability": permeability
        })
    };
    json!({ "viscosity": 1, "blocks": (0..blocks).map(block).collect::<Vec<_>>() }).to_string()
}

/// The bytes allocated in loading a case beside a file `k`.
fn bytes_to_load(case: &str, k: &str) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("k"), k).unwrap();
    let path = folder.path().join("case.json");
    measure(|| drop(Case::from_bytes(case.as_bytes(), &path, &Changes::default()).unwrap())).bytes_total
}

#[test]
fn ten_times_the_data_costs_about_ten_times_as_much() {
    let field =
        |format: &str, rows: usize| strip(1, &json!({ "file": "k", "format": format, "shape": [4, rows] }));
    let inputs: [&dyn Fn(usize) -> u64; 3] = [
        &|size| bytes_to_load(&strip(size, &json!("1 + x")), ""),
        &|size| bytes_to_load(&field("grid", size), &"1,5;2;3;4\n".repeat(size)),
        &|size| bytes_to_load(&field("grdecl", size), &format!("PERMX\n{}/", "2*1.5 3 4\n".repeat(size))),
    ];
    for cost in inputs {
        let (small, large) = (cost(1500), cost(15_000));
        assert!(large < 13 * small, "{small} and {large} bytes");
    }
}

#[test]
fn blocks_share_the_file_and_the_values_of_a_field() {
    let field = json!({ "file": "k", "shape": [1000, 100] });
    let cost = |blocks: usize| bytes_to_load(&strip(blocks, &field), &"1.5\n".repeat(100_000));
    assert!(cost(50) < 2 * cost(1));
}

/// The most bytes held at once by a rank that reads a field of 128 × 64 cells in `layers` layers, and uses eight of
/// those layers.
fn peak_on_a_rank(format: &str, layers: usize) -> u64 {
    let rows = format!("{}\n", "1.5 ".repeat(128)).repeat(64 * layers);
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({layers}, 64, 128)}}");
    let contents = match format {
        "grdecl" => format!("PERMX\n{rows}/").into_bytes(),
        "npy" => {
            let data = 1.5_f64.to_le_bytes().repeat(128 * 64 * layers);
            [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:118}").as_bytes(), &data].concat()
        }
        _ => rows.into_bytes(),
    };
    let field = json!({ "format": format, "shape": [128, 64, layers], "file": (format != "channels").then_some("k") });
    let block = json!({
        "name": "bed", "physics": "darcy", "box": [[0, 0, 0], [1, 1, layers]], "cells": [1, 1, 1], "permeability": field
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.json");
    std::fs::write(&path, json!({ "viscosity": 1, "blocks": [block] }).to_string()).unwrap();
    std::fs::write(folder.path().join("k"), contents).unwrap();
    let on_rank = || {
        let case = Case::load_on_rank(&path, &Changes::default(), 0, layers / 8, |failed| failed).unwrap();
        let Physics::Darcy { permeability, .. } = &case.blocks[0].materials[0].physics else {
            panic!("not a Darcy block")
        };
        assert!(permeability.on_grid([&[0.0, 1.0], &[0.0, 1.0], &[8.0, 16.0]], 3).unwrap()[0][0][0] > 0.0);
    };
    measure(on_rank).bytes_max
}

#[test]
fn the_memory_of_a_rank_does_not_follow_the_size_of_a_field() {
    for format in ["grid", "grdecl", "npy", "channels"] {
        let (small, large) = (peak_on_a_rank(format, 32), peak_on_a_rank(format, 320));
        // The indices may take a hundredth of the memory of the further values.
        let further_values = 8 * 128 * 64 * (320 - 32);
        assert!(
            large < small + further_values / 100 && large < 5 << 20,
            "{format}: {small} and {large} bytes"
        );
    }
}

#[test]
fn limits_are_met_before_memory_is_taken() {
    let huge_grid = strip(1, &json!(1)).replace("[4,4]", "[1000000,1000000]");
    let huge_field = strip(1, &json!({ "format": "channels", "shape": [100_000, 100_000] }));
    for text in [huge_grid, huge_field] {
        let load = || Case::from_bytes(text.as_bytes(), Path::new("case.json"), &Changes::default());
        assert!(measure(|| assert!(load().unwrap_err().to_string().contains("limit"))).bytes_max < 100_000);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::CASE_BYTES + 1).unwrap();
    let load = || Case::load(file.path(), &Changes::default());
    assert!(measure(|| assert!(load().unwrap_err().to_string().contains("128 MiB"))).bytes_max < 100_000);
}

#[test]
fn evaluation_allocates_nothing_once_warm() {
    let expression = Expression::parse("exp(y) * sin(pi * x) + x * y", &HashMap::new(), 2).unwrap();
    let (line, mut values) = ([0.5; 64], Vec::new());
    let mut evaluate = || {
        expression.on_grid([&line, &line, &[0.0]], &mut values);
        assert_eq!(values[0], expression.at([0.5, 0.5, 0.0]));
    };
    evaluate();
    assert_eq!(measure(evaluate).count_total, 0);
}
