//! Cells of a field that hold no water.

use riverbed_case::{Case, CaseErrors, Physics};
use serde_json::{Value, json};

use crate::field_files::npy_file;
use crate::support::{
    along, assert_close, assert_refused, assert_said, darcy_block, lines, load_with, outside_file, painted,
    permeability,
};

/// A field of 3 × 2 cells with more keys.
fn load(contents: impl AsRef<[u8]>, cells: &[usize], mut field: Value) -> Result<Case, CaseErrors> {
    (field["file"], field["shape"]) = (json!("k"), json!([3, 2]));
    load_with(&[("k", contents.as_ref())], darcy_block(cells, field))
}

#[test]
fn every_mark_of_missing_data_makes_a_cell_solid() {
    let inputs: [(Vec<u8>, Value); 6] = [
        ("1 NaN 1\n1 1 1".into(), json!({})),
        ("1 0 1\n1 1 1".into(), json!({ "no_data": 0, "minimum": 0.5 })),
        ("0 -999 0\n0 0 0".into(), json!({ "no_data": -999, "log": "10" })),
        ("INTERNAL FACTOR 2\n1 -1 1\n1 1 1".into(), json!({ "no_data": -1, "flip": [] })),
        ("ncols 3\nnrows 2\nNODATA_value 9999\n1 1 1\n1 9999 1".into(), json!({})),
        (npy_file("(2, 3)", [1.0, f64::NAN, 1.0, 1.0, 1.0, 1.0]), json!({ "format": "npy" })),
    ];
    for (contents, field) in inputs {
        let case = load(&contents, &[6, 2], field.clone()).unwrap();
        assert_eq!(painted(&case), [0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0], "{field}");
        let [own, closed] = &case.blocks[0].materials[..] else { panic!("expected two materials") };
        assert!(own.name == "bed" && matches!(own.physics, Physics::Darcy { lumped: false, .. }));
        assert!(closed.name == "bed-closed" && matches!(closed.physics, Physics::Solid));
        assert_said(&case.notes, &["blocks.bed.permeability", "2 cells are closed"]);
        assert!(case.warnings.is_empty(), "{:?}", case.warnings);
    }
    assert!(load("1 1 1\n1 1 1", &[3, 2], json!({ "no_data": 0 })).unwrap().blocks[0].material_map.is_none());
    assert_refused(load("0 0 0\n0 0 0", &[3, 2], json!({ "no_data": 0 })), &["every cell is solid"]);
}

#[test]
fn a_zero_closes_a_cell_only_on_request_and_only_along_all_axes() {
    let message = load("1 0 1\n1 1 1", &[3, 2], json!({})).unwrap_err().to_string();
    assert!(message.contains("\"no_data\": 0") && !message.contains("minimum"), "{message}");
    let columns = "0 0\n1 0\n1 1\n1 1\n1 1\n1 1";
    assert_refused(
        load(columns, &[3, 2], json!({ "columns": [1, 2], "no_data": 0 })),
        &["Ky is 0 in field cell (1, 0)", "\"minimum\""],
    );
}

#[test]
fn a_coarse_cell_is_solid_if_most_of_it_is_closed_and_averages_leave_the_rest_out() {
    let text = "2 8 nan\nnan 4 nan";
    // The left cell has 1/3 of K = 2, and 1/6 each of 8 and 4.
    for (average, k) in [
        ("arithmetic", 4.0),
        ("harmonic", 32.0 / 11.0),
        ("geometric", 2_f64.powf(1.75)),
        ("directional", 3.0),
    ] {
        let case = load(text, &[2, 1], json!({ "average": average })).unwrap();
        assert_eq!(painted(&case), [0, 1]);
        assert_close(&along(0, &permeability(&case, 0).on_grid(lines(&case, 0), 2).unwrap())[..1], &[k]);
        assert_said(&case.warnings, &["only a part of 2 of the grid's cells"]);
    }
}

#[test]
fn a_field_closes_only_the_cells_of_its_own_material() {
    let field = json!({ "file": "k", "shape": [3, 2] });
    let mut document = darcy_block(&[3, 2], json!(1));
    document["blocks"][0]["exclude"] = json!([[[0, 0.5], ["1/3", 1]]]);
    document["blocks"][0]["materials"] = json!([
        { "name": "bed-closed", "physics": "brinkman", "where": "x < 0.6", "permeability": field },
        { "name": "pool", "physics": "stokes", "where": "x > 0.4 && y > 0.5" }
    ]);
    let case = load_with(&[("k", b"1 nan nan\nnan nan nan")], document).unwrap();
    assert_eq!(painted(&case), [1, 3, 0, riverbed_case::CUT_OUT, 2, 2]);
    assert_eq!(case.blocks[0].materials[3].name, "bed-closed_");
    assert_said(&case.notes, &["materials.bed-closed.permeability", "1 cell is closed"]);
}

#[test]
fn a_mesh_is_told_that_its_closed_cells_are_only_nearly_tight() {
    let block = json!({ "name": "a", "physics": "darcy", "mesh": "k", "permeability": { "file": "k", "shape": [3, 1] } });
    let case = load_with(&[("k", b"4 nan 2")], json!({ "viscosity": 1, "blocks": [block] })).unwrap();
    let at = |x: f64| {
        permeability(&case, 0).in_mesh_cell([x, 0.5, 0.0], &[], [[0.0; 3], [3.0, 1.0, 0.0]], 2).unwrap()[0][0]
    };
    assert_eq!([0.5, 1.5, 2.5].map(at), [4.0, 2e-6, 2.0]);
    assert_said(&case.warnings, &["a mesh has no solid cells", "K = 2.0e-6"]);
}

#[test]
fn the_freyberg_grid_lies_north_up_with_its_cells_without_data_closed() {
    let Some(path) = outside_file("permeability/freyberg_k11.asc") else { return };
    let text = std::fs::read_to_string(&path).unwrap();
    let row = |line: &str| Vec::from_iter(line.split_whitespace().map(|word| word.parse::<f64>().unwrap()));
    let expected = Vec::from_iter(text.lines().rev().take(40).flat_map(row));
    let mut document = darcy_block(&[20, 40], json!({ "file": path }));
    document["blocks"][0]["box"] = json!([[0, 0], [5000, 10_000]]);
    let case = load_with(&[], document).unwrap();
    let k = along(0, &permeability(&case, 0).on_grid(lines(&case, 0), 2).unwrap());
    assert!(
        painted(&case)
            .into_iter()
            .zip(k)
            .map(|(material, k)| if material == 1 { 0.0 } else { k })
            .eq(expected)
    );
    assert_said(&case.notes, &["223 cells are closed"]);
    assert!(case.warnings.is_empty(), "{:?}", case.warnings);
}
