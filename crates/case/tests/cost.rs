//! The cost of reading, counted in allocations since those do not depend on the machine's load.

use std::collections::HashMap;
use std::path::Path;

use allocation_counter::measure;
use riverbed_case::{Case, Changes, Expression, limits};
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
