//! Orientation, scaling and averages of fields, and the generated one.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{
    along, assert_close, assert_refused, darcy_block, lines, load_with, permeability, seeded, tensors,
};

const SIX: &[(&str, &[u8])] = &[("k", b"1 2 4\n8 16 32\n"), ("ten", b"10 20 40\n80 160 320\n")];

/// The 3 × 2 field [`SIX`] with more keys.
fn six(more: Value) -> Value {
    let mut field = json!({ "file": "k", "shape": [3, 2] });
    field.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    field
}

fn kx(cells: &[usize], more: Value) -> Vec<f64> {
    along(0, &tensors(SIX, cells, six(more)).unwrap())
}

#[test]
fn no_axis_is_swapped() {
    assert_eq!(kx(&[3, 2], json!({})), [1.0, 2.0, 4.0, 8.0, 16.0, 32.0]);
    assert_eq!(kx(&[3, 2], json!({ "flip": ["y"] })), [8.0, 16.0, 32.0, 1.0, 2.0, 4.0]);
    assert_eq!(kx(&[2, 3], json!({ "shape": [2, 3], "transpose": true })), [1.0, 8.0, 2.0, 16.0, 4.0, 32.0]);
    assert_eq!(kx(&[2, 1], json!({ "window": [[0, 2], [1, 2]], "flip": ["x"] })), [16.0, 8.0]);
    assert_eq!(kx(&[3, 1, 2], json!({ "shape": [3, 1, 2] })), [1.0, 2.0, 4.0, 8.0, 16.0, 32.0]);
    assert_refused(tensors(SIX, &[2, 3], six(json!({ "shape": [2, 3] }))), &["2 rows of 3", "transpose"]);

    let k = tensors(SIX, &[3, 2], six(json!({ "file": ["k", "ten"] }))).unwrap();
    assert_eq!((k[2][0][0], k[2][1][1], k[2][0][1]), (4.0, 40.0, 0.0));
    let k = tensors(&[], &[2, 1], json!([["x", 0.1], [0.1, "4 * y"]])).unwrap();
    assert_eq!((k[1][0][0], k[1][1][1], k[1][0][1]), (0.75, 2.0, 0.1));
}

#[test]
fn units_scale_and_minimum_apply() {
    let k = kx(&[3, 2], json!({ "unit": "mD", "scale": 10, "minimum": 3 }));
    assert_close(&k[1..3], &[30.0 * 9.869233e-16, 40.0 * 9.869233e-16]);
}

#[test]
fn a_faulty_value_is_named_with_its_cell() {
    for value in ["0", "-4", "inf"] {
        let contents = format!("1 2 3\n4 5 {value}");
        let result = tensors(&[("k", contents.as_bytes())], &[1, 1], six(json!({})));
        assert_refused(result, &["blocks.bed.permeability", &format!("K is {value} in field cell (2, 1)")]);
    }
}

#[test]
fn averages_weigh_by_volume() {
    // The left cell holds all of the field's first column and half of its second.
    let left = |average: &str| tensors(SIX, &[2, 1], six(json!({ "average": average }))).unwrap()[0];
    assert_close(&[left("arithmetic")[0][0]], &[9.0 / 3.0 + 18.0 / 6.0]);
    assert_close(&[left("harmonic")[0][0]], &[1.0 / (1.125 / 3.0 + 0.5625 / 6.0)]);
    assert_close(&[left("geometric")[1][1]], &[2.0_f64.powf(3.0 / 3.0 + 5.0 / 6.0)]);
    assert_eq!(left("centre")[0][0], 8.0);
    let k = left("directional");
    assert_close(&[k[0][0], k[1][1]], &[(1.2 + 9.6) / 2.0, 16.0 / 9.0 * (2.0 / 3.0 + 2.0 / 3.0)]);
}

#[test]
fn fine_cells_get_exact_values_far_from_the_origin() {
    let mut document = darcy_block(&[21, 2], six(json!({ "scale": 0.1 })));
    document["blocks"][0]["box"] = json!([[500000.1, 6e6], [500000.8, 6000000.3]]);
    let case = load_with(SIX, document).unwrap();
    let expected: Vec<f64> = (0..42).map(|cell| 0.1 * f64::from(1 << (cell / 7))).collect();
    assert_eq!(along(0, &permeability(&case, 0).on_grid(lines(&case, 0), 2).unwrap()), expected);
}

#[test]
fn a_field_with_its_own_box_is_shared() {
    assert_eq!(kx(&[2, 1], json!({ "box": [[-0.5, -1], [1, 1]] })), [16.0, 32.0]);
    let short = six(json!({ "box": [[0, 0], [0.9, 1]] }));
    assert_refused(tensors(SIX, &[1, 1], short), &["does not cover"]);

    let block = json!({ "name": "a", "physics": "darcy", "mesh": "k", "permeability": six(json!({})) });
    let case = load_with(SIX, json!({ "viscosity": 1, "blocks": [block] })).unwrap();
    let bounds = [[10.0, 0.0, 0.0], [13.0, 4.0, 0.0]];
    assert_eq!(permeability(&case, 0).in_mesh_cell([11.5, 3.0, 0.0], &[], bounds, 2).unwrap()[0][0], 16.0);
}

#[test]
fn a_missing_spe10_file_comes_with_directions() {
    let field = json!({ "file": "spe_perm.dat", "format": "spe10", "layer": 1 });
    assert_refused(tensors(&[], &[1, 1], field.clone()), &["spe_perm.dat", "Comparative Solution Project"]);
    assert_refused(tensors(&[("spe_perm.dat", b"1 2\n")], &[1, 1], field), &["expected 3366000", "found 2"]);
}

#[test]
fn spe10_order_is_component_layer_row_column() {
    let contents: String = (1..=3_366_000).map(|position| format!("{position}\t")).collect();
    let files = [("k", contents.as_bytes())];
    let value =
        |component: u32, [i, j, k]: [u32; 3]| f64::from(1 + i + 60 * (j + 220 * (k + 85 * component)));

    let field = json!({ "file": "k", "format": "spe10", "window": [[58, 60], [7, 8], [83, 85]] });
    let k = tensors(&files, &[2, 1, 2], field).unwrap();
    for axis in 0..3 {
        let bottom_up = [[58, 7, 84], [59, 7, 84], [58, 7, 83], [59, 7, 83]];
        assert_eq!(along(axis, &k), bottom_up.map(|cell| value(axis as u32, cell)));
    }
    let k = tensors(&files, &[60, 220], json!({ "file": "k", "format": "spe10", "layer": 3 })).unwrap();
    assert!(along(1, &k).into_iter().eq((0..13_200).map(|cell| value(1, [cell, 0, 2]))));
    assert_refused(
        tensors(&files, &[1, 1], json!({ "file": "k", "format": "spe10" })),
        &["needs a \"layer\""],
    );
}

#[test]
fn channels_span_six_decades_and_run_along_y() {
    let generate = |seed: u32| {
        let field = json!({ "format": "channels", "seed": seed, "shape": [60, 220] });
        along(0, &tensors(&[], &[60, 220], field).unwrap())
    };
    for seed in 0..4 {
        let logarithms: Vec<f64> = generate(seed).into_iter().map(f64::log10).collect();
        let (low, high) = logarithms.iter().fold((9.0, -9.0), |(low, high), k| (k.min(low), k.max(high)));
        assert!(low >= -3.001 && high <= 4.301 && high - low >= 6.0, "{low} to {high}");
        let roughness =
            |step: usize| logarithms.iter().zip(&logarithms[step..]).map(|(a, b)| (a - b).abs()).sum::<f64>();
        assert!(roughness(1) > 1.5 * roughness(60));
    }
    assert_eq!(generate(1), generate(1));
    assert_ne!(generate(1), generate(2));

    let part = json!({ "format": "channels", "seed": 1, "shape": [60, 220], "window": [[20, 55], [9, 10]] });
    assert_eq!(along(0, &tensors(&[], &[35, 1], part).unwrap()), generate(1)[560..595]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_cell_is_the_same_in_every_window(nx in 1..12_usize, ny in 1..12_usize, cell in 0..200_usize) {
        let field = json!({ "format": "channels", "shape": [7, 5] });
        let case = load_with(&[], darcy_block(&[nx, ny], field)).unwrap();
        let ([xs, ys, zs], k) = (lines(&case, 0), permeability(&case, 0));
        let (i, j) = (cell % nx, cell / nx % ny);
        let in_window = k.on_grid([&xs[i..i + 2], &ys[j..], zs], 2).unwrap()[0];
        prop_assert_eq!(in_window, k.on_grid([xs, ys, zs], 2).unwrap()[i + nx * j]);
    }
}
