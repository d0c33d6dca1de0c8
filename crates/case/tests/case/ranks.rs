//! Fields that are too large to be held whole on each of several ranks.

use std::fs;
use std::path::PathBuf;

use riverbed_case::{Case, CaseErrors, Changes, FieldError, Tensor};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{along, assert_refused, darcy_block, lines, painted, permeability};

const SHAPE: [usize; 3] = [70, 90, 50];
const CELLS: usize = 70 * 90 * 50;
const RANKS: usize = 3;

/// A folder with a case file and the file `k`.
struct Folder(TempDir);

impl Folder {
    fn new(document: &Value, k: impl AsRef<[u8]>) -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.path("case.json"), document.to_string()).unwrap();
        fs::write(folder.path("k"), k).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn alone(&self) -> Result<Case, CaseErrors> {
        Case::load(&self.path("case.json"), &Changes::default())
    }

    fn on_rank(&self, rank: usize) -> Result<Case, CaseErrors> {
        let load = |rank: usize, failed_elsewhere: bool| {
            Case::load_on_rank(&self.path("case.json"), &Changes::default(), rank, RANKS, |_| {
                failed_elsewhere
            })
        };
        load(rank, (0..RANKS).any(|rank| load(rank, false).is_err()))
    }
}

/// A case with a field of [`SHAPE`] and more keys.
fn case_with(more: Value) -> Value {
    let mut field = json!({ "file": "k", "shape": SHAPE });
    field.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    darcy_block(&[31, 100, 20], field)
}

/// A line for each cell.
fn text(line: impl Fn(usize) -> String) -> String {
    (0..CELLS).map(|cell| line(cell) + "\n").collect()
}

fn counting() -> String {
    text(|cell| (cell + 1).to_string())
}

fn tensors(case: &Case, block: usize) -> Result<Vec<Tensor>, FieldError> {
    permeability(case, block).on_grid(lines(case, block), 3)
}

#[test]
fn a_rank_has_the_values_and_the_fingerprint_of_a_single_process() {
    let header = "{'descr': '<u4', 'fortran_order': True, 'shape': (50, 90, 70, 3)}";
    let elements: Vec<u8> = (1..=3 * CELLS as u32).flat_map(u32::to_le_bytes).collect();
    let array = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:118}").as_bytes(), &elements].concat();
    let deck =
        format!("PERMX\n{}/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nADD\nPERMZ 7 9 40 /\n/", counting());
    let inputs: [(Value, Vec<u8>); 5] = [
        (json!({ "transpose": true, "flip": ["x", "z"] }), counting().into()),
        (json!({ "columns": [3, 1, 2] }), text(|cell| format!("{};2;{cell}1", cell + 1)).into()),
        (json!({ "format": "grdecl", "window": [[3, 70], [1, 88], [2, 49]] }), deck.into()),
        (json!({ "format": "npy", "columns": [2, 3, 1], "average": "harmonic" }), array),
        (json!({ "format": "channels", "file": null }), Vec::new()),
    ];
    for (keys, k) in inputs {
        let folder = Folder::new(&case_with(keys.clone()), k);
        let (alone, on_rank) = (folder.alone().unwrap(), folder.on_rank(1).unwrap());
        assert_eq!(on_rank.fingerprint, alone.fingerprint);
        for centre in [[0.99, 0.01, 0.5], [0.2, 0.7, 1.0]] {
            let at = |case| permeability(case, 0).in_mesh_cell(centre, &[], [[0.0; 3]; 2], 3).unwrap();
            assert_eq!(at(&on_rank), at(&alone), "{keys}");
        }
        assert!(tensors(&on_rank, 0).unwrap() == tensors(&alone, 0).unwrap(), "{keys}");
    }
}

#[test]
fn each_cell_of_a_field_with_many_tiles_has_its_own_value() {
    let folder = Folder::new(&darcy_block(&SHAPE, json!({ "file": "k", "shape": SHAPE })), counting());
    for case in [folder.alone(), folder.on_rank(0)] {
        let k = along(2, &tensors(&case.unwrap(), 0).unwrap());
        assert!(k.into_iter().eq((1..=CELLS).map(|value| value as f64)));
    }
}

#[test]
fn every_rank_closes_the_same_cells() {
    let is_closed = |cell: usize| cell % 11 == 3;
    let k = text(|cell| if is_closed(cell) { "nan" } else { "1" }.into());
    let folder = Folder::new(&darcy_block(&SHAPE, json!({ "file": "k", "shape": SHAPE })), k);
    let case = Case::load_on_rank(&folder.path("case.json"), &Changes::default(), 1, RANKS, |failed| failed);
    assert!(painted(&case.unwrap()).into_iter().eq((0..CELLS).map(|cell| u16::from(is_closed(cell)))));
}

#[test]
fn every_rank_names_the_first_faulty_value() {
    // With k fastest, the cells are (0, 0, 49) and (69, 89, 0), and the second is the first of the field.
    let k = text(|cell| if [49, CELLS - 50].contains(&cell) { "0" } else { "1" }.into());
    let folder = Folder::new(&case_with(json!({ "transpose": true })), k);
    for case in [folder.alone(), folder.on_rank(0), folder.on_rank(2)] {
        assert_refused(case, &["k: K is 0 in field cell (69, 89, 0)"]);
    }
}

#[test]
fn a_file_that_changes_is_refused_where_it_is_still_needed() {
    for changed in [counting().replace("\n200000\n", "\n200001\n"), String::new()] {
        let folder = Folder::new(&case_with(json!({})), counting());
        let (alone, early, late) =
            (folder.alone().unwrap(), folder.on_rank(0).unwrap(), folder.on_rank(0).unwrap());
        let expected = tensors(&early, 0).unwrap();
        fs::write(folder.path("k"), changed).unwrap();
        assert!(tensors(&alone, 0).unwrap() == expected && tensors(&early, 0).unwrap() == expected);
        assert_refused(tensors(&late, 0).map(drop), &["k: the file has changed"]);
    }
}

#[test]
fn a_file_that_a_deck_includes_is_guarded_like_the_deck() {
    let folder = Folder::new(&case_with(json!({})), "INCLUDE\n'k.inc' /");
    let write = |k: usize| fs::write(folder.path("k.inc"), format!("PERMX\n{CELLS}*{k} /")).unwrap();
    write(1);
    let before = folder.on_rank(0).unwrap();
    write(2);
    assert_refused(tensors(&before, 0).map(drop), &["k: k.inc: the file has changed"]);
    assert_ne!(folder.on_rank(0).unwrap().fingerprint, before.fingerprint);
}

#[test]
fn a_deleted_file_is_read_if_it_is_open_and_refused_otherwise() {
    let field = |block: usize| json!({ "file": format!("k{block}"), "format": "grdecl", "shape": SHAPE });
    let block = |block: usize| {
        json!({
            "name": format!("block {block}"), "physics": "darcy", "box": [[block, 0, 0], [block + 1, 1, 1]],
            "cells": [1, 1, 1], "permeability": field(block)
        })
    };
    let folder = Folder::new(&json!({ "viscosity": 1, "blocks": Vec::from_iter((0..66).map(block)) }), "");
    let paths = (0..66).map(|block| folder.path(&format!("k{block}")));
    paths.clone().for_each(|path| fs::write(path, format!("PERMX\n{CELLS}*1 /")).unwrap());
    let case = folder.on_rank(0).unwrap();
    assert_eq!(along(0, &tensors(&case, 64).unwrap()), [1.0]);
    paths.for_each(|path| fs::remove_file(path).unwrap());
    assert_eq!(along(0, &tensors(&case, 0).unwrap()), [1.0]);
    assert_refused(tensors(&case, 65), &["k65: the file can no longer be read"]);
}

#[test]
fn ten_million_cells_with_three_components_are_within_the_limits() {
    let deck = "PERMX\n10000000*1 /\nPERMY\n10000000*2 /\nPERMZ\n10000000*3 /";
    let folder = Folder::new(&case_with(json!({ "format": "grdecl", "shape": [200, 200, 250] })), deck);
    let k =
        permeability(&folder.on_rank(0).unwrap(), 0).in_mesh_cell([0.5; 3], &[], [[0.0; 3]; 2], 3).unwrap();
    assert_eq!([k[0][0], k[1][1], k[2][2]], [1.0, 2.0, 3.0]);
}
