//! Published data sets against their known figures. `RIVERBED_DATA` names the folder that holds them.

use std::path::Path;

use riverbed_formats::spe10::{self, Spe10};
use riverbed_formats::{Retention, grdecl};

use crate::support::source;

fn contents(file: &str) -> Option<Vec<u8>> {
    let Some(folder) = std::env::var_os("RIVERBED_DATA") else {
        eprintln!("skipped: RIVERBED_DATA is not set, so there is no {file}");
        return None;
    };
    Some(std::fs::read(Path::new(&folder).join(file)).unwrap())
}

/// K along i, j and k.
fn deck(file: &str, shape: Option<[usize; 3]>) -> Option<[Vec<f64>; 3]> {
    let mut include = |path: &str| Err(format!("there is no {path}"));
    let deck = grdecl::read(source(contents(file)?), shape, Retention::Discard, &mut include).unwrap();
    deck.values(&[0, 1, 2], &deck.shape.map(|count| 0..count)).unwrap().try_into().ok()
}

fn range(values: &[f64]) -> [f64; 2] {
    assert!(values.iter().all(|value| value.is_finite()));
    values.iter().fold([f64::INFINITY, 0.0], |[low, high], &value| [low.min(value), high.max(value)])
}

#[test]
fn spe10_model_2() {
    let Some(bytes) = contents("spe10/spe_perm.dat") else { return };
    let (file, all) =
        (Spe10::read(source(bytes), Retention::Discard).unwrap(), spe10::SHAPE.map(|count| 0..count));
    let [kx, ky, kz] = [0, 1, 2].map(|component| file.component(component, &all).unwrap());
    assert_eq!(range(&kx), [6.65e-4, 2e4]);
    assert!((kx.iter().sum::<f64>() / 1_122_000.0 - 355.59).abs() < 0.005);
    assert!(kx == ky && range(&kz)[0] > 0.0);
}

#[test]
fn spe10_model_1() {
    let Some([kx, ..]) = deck("spe10/PERM_SPE10MODEL1.INC", Some([100, 1, 20])) else { return };
    assert_eq!(range(&kx), [0.001, 998.9154]);
}

#[test]
fn spe9() {
    let Some([kx, ky, kz]) = deck("permeability/SPE9_PERMVALUES.DATA", Some([24, 25, 15])) else { return };
    assert_eq!(range(&kx), [0.00307, 10053.79688]);
    assert!(ky == kx && kz.into_iter().eq(kx.iter().map(|k| 0.01 * k)));
}

#[test]
fn a_faulted_layer_with_repeats() {
    let Some([kx, ky, _]) = deck("permeability/Cart2D_Fault.GRDECL", None) else { return };
    // The sums over the cells whose PORO and DZ are not 0.
    for (values, sum) in [(kx, 17333.0), (ky, 13867.2)] {
        let active: Vec<f64> = values.into_iter().filter(|k| !k.is_nan()).collect();
        assert!(active.len() == 63 && (active.iter().sum::<f64>() - sum).abs() <= 1e-12 * sum);
    }
}
