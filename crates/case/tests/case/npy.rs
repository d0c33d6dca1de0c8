//! NumPy arrays, written here as the format's specification lays them out.

use proptest::prelude::*;
use riverbed_case::{Errors, Tensor};
use serde_json::{Value, json};

use crate::support::{along, assert_refused, seeded, tensors};

const ONE_TO_SIX: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

fn file(element: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let dictionary =
        format!("{{'descr': '{element}', 'fortran_order': {fortran_order}, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{dictionary:117}\n").as_bytes(), data].concat()
}

fn doubles(shape: &str) -> Vec<u8> {
    file("<f8", "False", shape, ONE_TO_SIX.map(f64::to_le_bytes).as_flattened())
}

fn read(bytes: &[u8], cells: &[usize], mut field: Value) -> Result<Vec<Tensor>, Errors> {
    field["file"] = json!("k.npy");
    tensors(&[("k.npy", bytes)], cells, field)
}

#[test]
fn an_array_is_indexed_y_then_x_in_any_storage() {
    for bytes in [
        doubles("(2, 3)"),
        file(">f4", "False", "(2, 3)", ONE_TO_SIX.map(|k| (k as f32).to_be_bytes()).as_flattened()),
        file("<i2", "True", "(2, 3)", [1, 4, 2, 5, 3, 6].map(i16::to_le_bytes).as_flattened()),
        file("|u1", "False", "(1, 2, 3)", &[1, 2, 3, 4, 5, 6]),
    ] {
        assert_eq!(along(0, &read(&bytes, &[3, 2], json!({})).unwrap()), ONE_TO_SIX);
    }
    assert_eq!(along(0, &read(&doubles("(6,)"), &[3, 2], json!({ "shape": [3, 2] })).unwrap()), ONE_TO_SIX);
    let transposed = read(&doubles("(3, 2)"), &[3, 2], json!({ "transpose": true })).unwrap();
    assert_eq!(along(0, &transposed), [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    let components = read(&doubles("(1, 3, 2)"), &[3, 1], json!({ "columns": [2, 1] })).unwrap();
    assert_eq!([along(0, &components), along(1, &components)], [[2.0, 4.0, 6.0], [1.0, 3.0, 5.0]]);
}

#[test]
fn unfit_arrays_are_refused() {
    let plain = |bytes: &[u8]| read(bytes, &[1, 1], json!({}));
    assert_refused(read(&doubles("(3, 2)"), &[1, 1], json!({ "shape": [3, 2] })), &["2 x 3", "transpose"]);
    assert_refused(plain(&doubles("(3, 3)")), &["expected 9 values"]);
    assert_refused(plain(&doubles("(99999999999, 99999999999)")), &["allowed are 1 to"]);
    assert_refused(plain(&file("<c16", "False", "(1, 1)", &[0; 16])), &["<c16"]);
    assert_refused(plain(&file("|i1", "False", "(1, 1)", &[255])), &["K is -1"]);
    assert_refused(plain(b"1 2 3"), &["not a .npy file"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_file_gives_positive_values_or_a_message(
        position in 0..176_usize,
        byte: u8,
        length in 0..400_usize,
    ) {
        let mut bytes = doubles("(2, 3)");
        bytes[position] = byte;
        bytes.truncate(length);
        match read(&bytes, &[3, 2], json!({})) {
            Ok(k) => prop_assert!(length >= 176 && along(0, &k).iter().all(|&k| k > 0.0)),
            Err(errors) => prop_assert!(errors.to_string().contains("blocks.bed.permeability")),
        }
    }
}
