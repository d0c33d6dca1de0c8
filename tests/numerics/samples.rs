//! Probes and lines, in a uniform infiltration: u = (0, −2), with p = 1 in the river and 2y in the bed.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::common::*;
use crate::support::{Run, base};

type Row = HashMap<String, String>;

fn sampled(output: Value, file: &str, ranks: usize) -> Vec<Row> {
    let boundary =
        json!({ "xmin": { "symmetry": true }, "xmax": { "symmetry": true }, "ymax": { "pressure": 1 } });
    let changes = [
        ("blocks.0.boundary", boundary),
        ("blocks.0.split", json!([2, 2])),
        ("blocks.1.split", json!([2, 3])),
        ("output", output),
    ];
    let run = Run::of(&with(base(), changes), ranks, &[]);
    assert_eq!(run.summary()["converged"], true);
    let text = std::fs::read_to_string(run.folder.path().join("out").join(file)).unwrap();
    let mut rows = text.lines().map(|line| line.split(',').map(String::from));
    let header = rows.next().unwrap();
    rows.map(|row| header.clone().zip(row).collect()).collect()
}

#[track_caller]
fn assert_sample(row: &Row, block: &str, pressure: f64) {
    assert_eq!(row["block"], block);
    for (column, expected) in [("pressure", pressure), ("velocity_x", 0.0), ("velocity_y", -2.0)] {
        assert_near(row[column].parse().unwrap(), expected, 1e-6);
    }
}

#[test]
fn a_probe_reports_its_block_and_the_flow_there() {
    let probes = json!([
        { "name": "well", "at": [0.3, 0.25] },
        { "name": "cross point", "at": [0.5, 0.75] },
        { "name": "corner", "at": [1, 1] }
    ]);
    let rows = sampled(json!({ "probes": probes }), "probes.csv", 1);
    assert_eq!(rows.iter().map(|row| &row["name"]).collect::<Vec<_>>(), ["well", "cross point", "corner"]);
    assert_sample(&rows[0], "bed", 0.5);
    assert_sample(&rows[1], "river", 1.0);
    assert_sample(&rows[2], "river", 1.0);
}

#[test]
fn a_probe_outside_the_blocks_has_no_values() {
    let rows = sampled(json!({ "probes": [{ "name": "sky", "at": [0.5, 2] }] }), "probes.csv", 1);
    assert_eq!([&rows[0]["name"], &rows[0]["block"], &rows[0]["pressure"]], ["sky", "", ""]);
}

/// The line passes through the centres of the bed's three rows of cells, and on into the river.
fn assert_line(ranks: usize) {
    let line = json!({ "name": "profile", "from": [0.7, "1/12"], "to": [0.7, "11/12"], "points": 6 });
    let rows = sampled(json!({ "lines": [line] }), "lines.csv", ranks);
    assert_eq!(rows.len(), 6);
    for (index, row) in rows.iter().enumerate() {
        let distance = index as f64 / 6.0;
        assert_near(row["distance"].parse().unwrap(), distance, 1e-14);
        assert_sample(
            row,
            if index < 3 { "bed" } else { "river" },
            f64::min(2.0 * distance + 1.0 / 6.0, 1.0),
        );
    }
}

#[test]
fn a_line_is_sampled_in_order_across_blocks() {
    assert_line(1);
}

#[test]
#[cfg(feature = "mpi")]
fn a_line_is_sampled_in_order_across_ranks() {
    assert_line(2);
}
