//! How the geometry and the header of a field's file meet the keys of the case.

use riverbed_case::{Case, CaseErrors};
use serde_json::{Value, json};

use crate::support::{
    along, assert_close, assert_refused, assert_said, darcy_block, lines, load_with, permeability, tensors,
};

/// 3 × 3 cells of 100 m, numbered from the south-west.
const MAP: &str = "ncols 3\nnrows 3\nxllcorner 500000\nyllcorner 6000000\ncellsize 100\n7 8 9\n4 5 6\n1 2 3";
/// Layers of 1, 8 and 1 m with K = 300, 10 and 900 upwards, by their centres.
const LAYERS: &str = "x,y,k\n1,9.5,900\n1,0.5,300\n1,5,10";

/// A block with these `corners`, whose field is `text` with the keys of `field`.
fn load(text: &str, corners: Value, cells: &[usize], mut field: Value) -> Case {
    field["file"] = json!("k");
    let mut document = darcy_block(cells, field);
    document["blocks"][0]["box"] = corners;
    load_with(&[("k", text.as_bytes())], document).unwrap()
}

fn on_unit_square(text: &str, cells: &[usize], field: Value) -> Case {
    load(text, json!([[0, 0], [1, 1]]), cells, field)
}

fn entry(axis: usize, case: &Case) -> Vec<f64> {
    along(axis, &permeability(case, 0).on_grid(lines(case, 0), 2).unwrap())
}

#[test]
fn a_map_lies_north_up_with_or_without_a_flip_and_its_window_counts_rows_from_the_north() {
    let table = "x y k\n0 2 7\n1 2 8\n2 2 9\n0 1 4\n1 1 5\n2 1 6\n0 0 1\n1 0 2\n2 0 3";
    for text in [MAP, table] {
        let kx = |cells: &[usize], field| entry(0, &on_unit_square(text, cells, field));
        for flip in [json!(null), json!(["y"])] {
            assert_eq!(kx(&[3, 3], json!({ "flip": flip })), Vec::from_iter((1..10).map(f64::from)));
            assert_eq!(
                kx(&[2, 2], json!({ "flip": flip, "window": [[1, 3], [0, 2]] })),
                [5.0, 6.0, 8.0, 9.0]
            );
        }
        assert_eq!(kx(&[3, 1], json!({ "flip": ["x"], "window": [[0, 3], [2, 3]] })), [3.0, 2.0, 1.0]);
    }
    let released = json!({ "shape": [3, 3], "skip": 5, "flip": ["y"], "format": "grid" });
    assert_eq!(entry(0, &on_unit_square(MAP, &[3, 3], released))[0], 1.0);
}

#[test]
fn a_box_unlike_the_extent_of_the_file_draws_a_warning() {
    let case = |corners, window| load(MAP, corners, &[1, 1], json!({ "window": window }));
    let own = case(json!([[500_100, 6_000_100], [500_300, 6_000_300]]), json!([[1, 3], [0, 2]]));
    assert!(own.warnings.is_empty() && own.notes.is_empty(), "{:?} {:?}", own.warnings, own.notes);
    let local = case(json!([[0, 0], [300, 300]]), json!(null));
    assert!(local.warnings.is_empty());
    assert_said(&local.notes, &["500000 to 500300 along x", "moved to 0 to 300 along x"]);
    let stretched = case(json!([[0, 0], [300, 200]]), json!(null));
    assert_said(&stretched.warnings, &["6000000 to 6000300 along y", "stretched", "0 to 200 along y"]);
}

#[test]
fn uneven_layers_keep_their_thickness_and_their_means_on_any_grid() {
    let corners = json!([[0, 0], [2, 10]]);
    let layers = |cells: &[usize], field| load(LAYERS, corners.clone(), cells, field);
    let fine = layers(&[1, 10], json!({}));
    assert_eq!(entry(0, &fine), [&[300.0][..], &[10.0; 8], &[900.0]].concat());
    assert!(fine.warnings.is_empty(), "{:?}", fine.warnings);
    for rows in [1, 3, 7] {
        let case = layers(&[2, rows], json!({}));
        let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
        let resistances = entry(1, &case).into_iter().map(f64::recip).collect();
        assert_close(&[mean(entry(0, &case)), mean(resistances)], &[128.0, 0.1 / 300.0 + 0.08 + 0.1 / 900.0]);
    }
    assert_close(
        &entry(0, &layers(&[1, 1], json!({ "average": "geometric" }))),
        &[270_000_f64.powf(0.1) * 10_f64.powf(0.8)],
    );
    let at =
        |y: f64| permeability(&fine, 0).in_mesh_cell([1.0, y, 0.0], &[], [[0.0; 3]; 2], 2).unwrap()[0][0];
    assert_eq!([0.9, 1.1, 8.9, 9.1].map(at), [300.0, 10.0, 10.0, 900.0]);
}

#[test]
fn uneven_points_that_are_no_centres_reach_halfway_to_each_other() {
    let nodes = "x y k\n0 0 1\n2 0 2\n8 0 3";
    let kx =
        |corners, cells: usize, flip| entry(0, &load(nodes, corners, &[cells, 1], json!({ "flip": flip })));
    assert_eq!(kx(json!([[0, 0], [8, 1]]), 8, json!([])), [1.0, 2.0, 2.0, 2.0, 2.0, 3.0, 3.0, 3.0]);
    // Elsewhere, cells of 2, 4 and 6 are stretched over the box.
    assert_eq!(kx(json!([[20, 0], [21, 1]]), 6, json!([])), [1.0, 2.0, 2.0, 3.0, 3.0, 3.0]);
    assert_eq!(kx(json!([[20, 0], [21, 1]]), 6, json!(["x"])), [3.0, 3.0, 3.0, 2.0, 2.0, 1.0]);
}

#[test]
fn a_factor_in_the_header_applies_once() {
    let case = |scale: f64| {
        on_unit_square("INTERNAL FACTOR 0.25\n8 12", &[2, 1], json!({ "shape": [2, 1], "scale": scale }))
    };
    assert_eq!(entry(0, &case(0.25)), [2.0, 3.0]);
    assert_said(&case(0.25).warnings, &["scale", "only once"]);
    let raised = json!({ "shape": [2, 1], "scale": 0.25, "minimum": 4 });
    assert_eq!(entry(0, &on_unit_square("INTERNAL FACTOR 0.25\n0 12", &[2, 1], raised)), [1.0, 3.0]);
    assert_eq!(entry(0, &case(2.0)), [4.0, 6.0]);
    assert_said(&case(2.0).notes, &["multiplied by 0.25"]);
    let rows =
        |flip| on_unit_square("INTERNAL\n1\n2", &[1, 2], json!({ "shape": [1, 2], "flip": flip })).warnings;
    assert_said(&rows(json!(null)), &["MODFLOW", "northernmost", "\"flip\""]);
    assert!(rows(json!(["y"])).is_empty());
}

#[test]
fn logarithms_are_raised_before_the_minimum_and_the_unit() {
    let field = |log: &str| json!({ "shape": [3, 1], "log": log, "minimum": 0.1, "scale": 2 });
    assert_close(&entry(0, &on_unit_square("-3 0 2", &[3, 1], field("10"))), &[0.2, 2.0, 200.0]);
    assert_close(
        &entry(0, &on_unit_square("-3 0 1", &[3, 1], field("e"))),
        &[0.2, 2.0, 2.0 * std::f64::consts::E],
    );
    assert_refused(
        tensors(&[("k", b"-12 -11")], &[1, 1], json!({ "file": "k", "shape": [2, 1] })),
        &["K is -12", "\"log\""],
    );

    let warnings = |title: &str, log| {
        on_unit_square(&format!("{title}\n1 2"), &[1, 1], json!({ "shape": [2, 1], "log": log })).warnings
    };
    for title in ["log10(K)", "# ln K in mD", "LogPerm", "permeability, log"] {
        assert_said(&warnings(title, json!(null)), &[title, "logarithms"]);
        assert!(warnings(title, json!("e")).is_empty());
    }
    assert!(warnings("From the well log K of the geology", json!(null)).is_empty());
}

#[test]
fn titles_are_shown() {
    let case = on_unit_square("All values times 100\n1 2", &[1, 1], json!({ "shape": [2, 1] }));
    assert_said(&case.notes, &["blocks.bed.permeability", "k: line 1", "\"All values times 100\""]);
}

#[test]
fn each_component_may_have_its_own_map() {
    let files: [(&str, &[u8]); 3] =
        [("a", b"ncols 1\nnrows 2\n2\n1"), ("b", b"ncols 1\nnrows 2\n4\n3"), ("c", b"ncols 1\nnrows 1\n1")];
    let k = tensors(&files, &[1, 2], json!({ "file": ["a", "b"], "format": "esri" })).unwrap();
    assert_eq!([along(0, &k), along(1, &k)], [[1.0, 2.0], [3.0, 4.0]]);
    assert_refused(tensors(&files, &[1, 2], json!({ "file": ["a", "c"] })), &["differ in shape"]);
}

#[test]
fn a_block_without_a_box_takes_the_grid_of_its_file() {
    let grid = |text: &str, field: Value, cells: Value| {
        let block = json!({ "name": "bed", "physics": "darcy", "cells": cells, "permeability": field });
        let case = load_with(
            &[("k", text.as_bytes())],
            json!({ "viscosity": 1, "constants": { "n": 2 }, "blocks": [block] }),
        )?;
        assert!(case.warnings.is_empty() && case.notes.is_empty(), "{:?} {:?}", case.warnings, case.notes);
        Ok::<_, CaseErrors>(Vec::from_iter(
            lines(&case, 0)[..case.dimension.unwrap()].iter().map(|lines| lines.to_vec()),
        ))
    };
    let part = json!({ "file": "k", "window": [[1, 3], [0, "n"]] });
    assert_eq!(
        grid(MAP, part.clone(), json!(null)).unwrap(),
        [[500_100.0, 500_200.0, 500_300.0], [6_000_100.0, 6_000_200.0, 6_000_300.0]]
    );
    assert_eq!(grid(MAP, part, json!([1, 1])).unwrap(), [[500_100.0, 500_300.0], [6_000_100.0, 6_000_300.0]]);

    let deck = "DIMENS\n1 1 2 /\nFIELD\nDX\n2*100 /\nDY\n2*10 /\nDZ\n1 3 /\nTOPS\n50 /\nPERMX\n1 2 /";
    let in_metres = grid(deck, json!({ "file": "k", "format": "grdecl" }), json!(null)).unwrap();
    assert_close(
        &in_metres.concat(),
        &[0.0, 100.0, 0.0, 10.0, -54.0, -51.0, -50.0].map(|feet| 0.3048 * feet),
    );
    assert_refused(
        grid("1 2", json!({ "file": "k", "shape": [2, 1] }), json!(null)),
        &["\"box\" is missing"],
    );
}
