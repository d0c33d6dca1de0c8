//! Published data sets against their known figures. `RIVERBED_DATA` names the folder that holds them.

use std::path::Path;

use riverbed_case::Tensor;
use serde_json::{Value, json};

use crate::support::{along, assert_close, tensors};

fn read(file: &str, cells: &[usize], mut field: Value) -> Option<Vec<Tensor>> {
    let Some(folder) = std::env::var_os("RIVERBED_DATA") else {
        eprintln!("skipped: RIVERBED_DATA is not set, so there is no {file}");
        return None;
    };
    field["file"] = json!(std::path::absolute(Path::new(&folder).join(file)).unwrap());
    Some(tensors(&[], cells, field).unwrap())
}

fn range(values: &[f64]) -> [f64; 2] {
    values.iter().fold([f64::INFINITY, 0.0], |[low, high], &value| [low.min(value), high.max(value)])
}

#[test]
fn spe10_model_2() {
    let Some(k) = read("spe10/spe_perm.dat", &[60, 220, 85], json!({ "format": "spe10" })) else { return };
    let kx = along(0, &k);
    assert_eq!(range(&kx), [6.65e-4, 2e4]);
    assert!((kx.iter().sum::<f64>() / 1_122_000.0 - 355.59).abs() < 0.005);
    assert!(kx == along(1, &k));
}

#[test]
fn spe10_model_1() {
    let field = json!({ "format": "grdecl", "shape": [100, 1, 20] });
    let Some(k) = read("spe10/PERM_SPE10MODEL1.INC", &[100, 20], field) else { return };
    assert_eq!(range(&along(0, &k)), [0.001, 998.9154]);
}

#[test]
fn spe9() {
    let field = json!({ "format": "grdecl", "shape": [24, 25, 15] });
    let Some(k) = read("permeability/SPE9_PERMVALUES.DATA", &[24, 25, 15], field) else { return };
    assert_eq!(range(&along(0, &k)), [0.00307, 10053.79688]);
    assert!(k.iter().all(|k| k[1][1] == k[0][0] && k[2][2] == 0.01 * k[0][0]));
}

#[test]
fn a_faulted_layer_with_repeats() {
    let Some(k) = read("permeability/Cart2D_Fault.GRDECL", &[15, 8], json!({})) else { return };
    assert_close(&[0, 1].map(|axis| along(axis, &k).iter().sum()), &[32370.0, 26371.2]);
}
