//! How a field's keys select from each file format. The formats themselves are tested in their own crate.

use proptest::prelude::*;
use riverbed_case::{CaseErrors, Tensor};
use serde_json::{Value, json};

use crate::support::{along, assert_refused, seeded, tensors};

/// K of a 2 × 2 number grid with more keys.
fn number_grid(text: &str, mut field: Value) -> Result<Vec<Tensor>, CaseErrors> {
    (field["file"], field["shape"]) = (json!("k"), json!([2, 2]));
    tensors(&[("k", text.as_bytes())], &[2, 2], field)
}

/// K of a deck with 3 × 3 × 2 cells.
fn deck(text: &str) -> Result<Vec<Tensor>, CaseErrors> {
    tensors(&[("k.GRDECL", text.as_bytes())], &[3, 3, 2], json!({ "file": "k.GRDECL", "shape": [3, 3, 2] }))
}

const ONE_TO_SIX: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

pub fn npy_file(shape: &str, values: [f64; 6]) -> Vec<u8> {
    let header =
        format!("{:117}\n", format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}"));
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), values.map(f64::to_le_bytes).as_flattened()].concat()
}

fn array(bytes: &[u8], cells: &[usize], mut field: Value) -> Result<Vec<Tensor>, CaseErrors> {
    field["file"] = json!("k.npy");
    tensors(&[("k.npy", bytes)], cells, field)
}

#[test]
fn columns_give_the_components_by_number_or_name() {
    for columns in [json!([3, 2]), json!(["kx", "ky"])] {
        let k = number_grid("id ky kx\n1 5 1,5\n2 6 2\n3 7 3\n4 8 4", json!({ "columns": columns })).unwrap();
        assert_eq!([along(0, &k), along(1, &k)], [[1.5, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]]);
    }
}

#[test]
fn an_error_names_the_key_that_mends_it() {
    let ambiguous = "1,250;2\n3;4";
    assert_refused(number_grid(ambiguous, json!({})), &["ambiguous", "1.25", "1250", "\"decimal\""]);
    assert_eq!(number_grid(ambiguous, json!({ "decimal": "," })).unwrap()[0][0][0], 1.25);
    assert_eq!(number_grid(ambiguous, json!({ "decimal": "." })).unwrap()[0][0][0], 1250.0);

    let with_header = "2 2\n1 2\n3 4";
    assert_refused(number_grid(with_header, json!({})), &["found 6", "\"skip\""]);
    assert_eq!(along(0, &number_grid(with_header, json!({ "skip": 1 })).unwrap()), ONE_TO_SIX[..4]);

    let shapeless = tensors(&[("k.grdecl", b"PERMX\n1 /")], &[1, 1], json!({ "file": "k.grdecl" }));
    assert_refused(shapeless, &["no DIMENS", "\"shape\""]);
}

#[test]
fn permx_alone_is_isotropic_and_otherwise_each_axis_needs_its_array() {
    assert_eq!(along(2, &deck("PERMX\n18*3 /").unwrap()), [3.0; 18]);
    assert_refused(deck("PERMX\n18*1 /\nPERMY\n18*1 /"), &["no PERMZ"]);
}

#[test]
fn a_vertical_section_has_its_first_layer_on_top() {
    let deck = b"DIMENS\n2 1 2 /\nPERMX\n1 2 3 4 /\nPERMY\n4*9 /\nPERMZ\n5 6 7 8 /";
    let k = tensors(&[("k", deck)], &[2, 2], json!({ "file": "k", "format": "grdecl" })).unwrap();
    assert_eq!([along(0, &k), along(1, &k)], [[3.0, 4.0, 1.0, 2.0], [7.0, 8.0, 5.0, 6.0]]);
}

#[test]
fn an_array_is_indexed_y_then_x() {
    let read = |shape: &str, cells: &[usize], field: Value| array(&npy_file(shape, ONE_TO_SIX), cells, field);
    for (shape, field) in
        [("(2, 3)", json!({})), ("(1, 2, 3)", json!({})), ("(6,)", json!({ "shape": [3, 2] }))]
    {
        assert_eq!(along(0, &read(shape, &[3, 2], field).unwrap()), ONE_TO_SIX);
    }
    let transposed = read("(3, 2)", &[3, 2], json!({ "transpose": true })).unwrap();
    assert_eq!(along(0, &transposed), [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    let components = read("(1, 3, 2)", &[3, 1], json!({ "columns": [2, 1] })).unwrap();
    assert_eq!([along(0, &components), along(1, &components)], [[2.0, 4.0, 6.0], [1.0, 3.0, 5.0]]);
    assert_refused(read("(3, 2)", &[1, 1], json!({ "shape": [3, 2] })), &["2 x 3", "transpose"]);
    assert_refused(array(&npy_file("(2, 3)", [-1.0; 6]), &[1, 1], json!({})), &["K is -1"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_text_gives_positive_values_or_a_message(text in "[-0-9.,; \t\n\"#eDμ]{0,24}", by_column: bool) {
        match number_grid(&text, json!({ "columns": by_column.then_some([2]) })) {
            Ok(k) => prop_assert!(along(0, &k).iter().all(|&k| k > 0.0)),
            Err(errors) => prop_assert!(errors.to_string().contains("blocks.bed.permeability")),
        }
    }

    #[test]
    fn any_deck_gives_positive_values_or_a_message(
        tail in "((PERMX|PERMZ|BOX|COPY|EQUALS|ADD|DIMENS|/|/|[0-3]|-1|2\\*|9\\*2|')[ \n]){0,16}",
    ) {
        match deck(&format!("PERMX\n18*1 /\n{tail}")) {
            Ok(k) => prop_assert!(along(2, &k).iter().all(|&k| k > 0.0)),
            Err(errors) => prop_assert!(errors.to_string().contains("k.GRDECL")),
        }
    }

    #[test]
    fn a_damaged_array_gives_positive_values_or_a_message(
        position in 0..176_usize,
        byte: u8,
        length in 0..400_usize,
    ) {
        let mut bytes = npy_file("(2, 3)", ONE_TO_SIX);
        bytes[position] = byte;
        bytes.truncate(length);
        match array(&bytes, &[3, 2], json!({})) {
            Ok(k) => prop_assert!(length >= 176 && along(0, &k).iter().all(|&k| k > 0.0)),
            Err(errors) => prop_assert!(errors.to_string().contains("blocks.bed.permeability")),
        }
    }
}
