//! Flows through fields whose files state their geometry, a factor, or cells that hold no water. The exact values are
//! those of layers side by side: Q = Σ Kᵢ Aᵢ Δp / (μ L).

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{assert_relative, blocks, triangulate, with};
use crate::support::{Run, data, has_multigrid, number};

const MILLIDARCY: f64 = 9.869233e-16;

/// A block of 300 × 200 under a unit drop in pressure along x, whose field is the file `k`.
fn aquifer(mut field: Value) -> Value {
    field["file"] = json!("k");
    json!({
        "viscosity": 1,
        "blocks": [{
            "name": "rock", "physics": "darcy", "box": [[0, 0], [300, 200]], "cells": [3, 2], "permeability": field,
            "boundary": { "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } }
        }],
        "solver": { "tolerance": 1e-11 },
        "output": { "fields": false }
    })
}

fn run(case: &Value, k: &str, ranks: usize, arguments: &[&str]) -> Run {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("case.json"), case.to_string()).unwrap();
    std::fs::write(folder.path().join("k"), k).unwrap();
    Run::within(folder, "case.json".as_ref(), ranks, arguments)
}

fn outflow(run: &Run) -> f64 {
    number(&run.summary(), "blocks.rock.outflow.xmax")
}

#[test]
fn each_kind_of_file_gives_the_flow_of_its_layers_and_puts_them_in_their_places() {
    let header = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999";
    // K in the south and in the north.
    for (k, field, [south, north]) in [
        (
            "x,y,k\n50,50,1\n50,150,9\n150,50,1\n150,150,9\n250,50,1\n250,150,9",
            json!({ "columns": ["k"] }),
            [1.0, 9.0],
        ),
        (&format!("{header}\n1 1 1\n9 9 9"), json!({}), [9.0, 1.0]),
        (
            "one realisation\n2\nporo\nperm\n0.2 1\n0.2 1\n0.2 1\n0.2 9\n0.2 9\n0.2 9",
            json!({ "columns": ["perm"] }),
            [1.0, 9.0],
        ),
        ("INTERNAL FACTOR 0.1\n30 30 30\n30 30 30", json!({}), [3.0, 3.0]),
        ("ACTNUM\n3*0 3*1 /\nPERMX\n3*0 3*6 /", json!({ "format": "grdecl" }), [0.0, 6.0]),
    ] {
        let case = with(
            aquifer(field),
            [
                ("blocks.0.permeability.shape", json!([3, 2])),
                ("output.probes", json!([{ "name": "north", "at": [50, 150] }])),
            ],
        );
        let run = run(&case, k, 1, &[]);
        assert_relative(outflow(&run), (south + north) / 3.0, 1e-9);
        let probes = std::fs::read_to_string(run.folder.path().join("out/probes.csv")).unwrap();
        let velocity_x = probes.lines().nth(1).unwrap().split(',').nth(6).unwrap();
        assert_relative(velocity_x.parse().unwrap(), north / 300.0, 1e-9);
    }
}

#[test]
fn a_cell_without_data_is_an_obstacle_like_a_cut_out() {
    let k = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value 9999\n2 9999 2\n2 2 2";
    let case = aquifer(json!({ "shape": [3, 2], "flip": ["y"] }));
    // With two-point fluxes the resistances are 1/2 between centres and 1/4 to a side: 1 + 2 · (1/4 ∥ 3/4) in all.
    let lumped = run(&with(case.clone(), [("blocks.0.scheme", json!("rt0-lumped"))]), k, 1, &[]);
    assert_relative(outflow(&lumped), 1.0 / 1.375, 1e-9);
    assert!(lumped.log().contains("1 cell is closed"), "{}", lumped.log());

    let cut_out = with(
        case.clone(),
        [("blocks.0.permeability", json!(2)), ("blocks.0.exclude", json!([[[100, 100], [200, 200]]]))],
    );
    let expected = outflow(&run(&cut_out, "", 1, &["--refine", "2"]));
    let ranks = if cfg!(feature = "mpi") { 2 } else { 1 };
    for method in ["cg", "multigrid"].into_iter().filter(|&method| method == "cg" || has_multigrid()) {
        let case = with(case.clone(), [("solver.method", json!(method)), ("blocks.0.split", json!([2, 2]))]);
        assert_relative(outflow(&run(&case, k, ranks, &["--refine", "2"])), expected, 1e-8);
    }
}

#[test]
fn a_closed_layer_carries_no_flow_in_3d_and_next_to_none_in_a_mesh() {
    let deck = "DIMENS\n2 2 2 /\nPORO\n4*0 4*0.2 /\nPERMX\n8*100 /";
    let cube = [("blocks.0.box", json!([[0, 0, 0], [2, 2, 2]])), ("blocks.0.cells", json!([2, 2, 2]))];
    let mut case = with(aquifer(json!({ "format": "grdecl" })), cube);
    assert_relative(outflow(&run(&case, deck, 1, &[])), 100.0, 1e-9);
    let folder = TempDir::new().unwrap();
    triangulate(&mut case["blocks"][0], folder.path());
    assert_relative(outflow(&run(&case, deck, 1, &[])), 100.0 * (1.0 + 1e-6), 1e-8);
}

#[test]
fn uneven_layers_carry_their_flow_on_any_grid() {
    let deck =
        "DIMENS\n2 1 3 /\nDX\n6*50 /\nDY\n6*10 /\nDZ\n2*1 2*8 2*1 /\nTOPS\n2*0 /\nPERMX\n2*900 2*10 2*300 /";
    let field = json!({ "format": "grdecl", "unit": "mD" });
    for (corners, cells, width) in [
        (json!([[0, 0, 0], [100, 10, 10]]), json!([2, 1, { "lines": [0, 1, 9, 10] }]), 10.0),
        (json!([[0, 0, 0], [100, 10, 10]]), json!([3, 2, 4]), 10.0),
        (json!([[500_000, -1010], [500_100, -1000]]), json!([2, 3]), 1.0),
    ] {
        let case = with(aquifer(field.clone()), [("blocks.0.box", corners), ("blocks.0.cells", cells)]);
        assert_relative(outflow(&run(&case, deck, 1, &[])), 128.0 * MILLIDARCY * 10.0 * width / 100.0, 1e-9);
    }
}

#[test]
fn the_first_spe_model_has_215_millidarcy_along_its_layers() {
    let Some(path) = data("permeability/SPE1CASE1.DATA") else { return };
    for cells in [[10, 10, 3], [3, 2, 7], [1, 1, 1]] {
        let case = with(
            aquifer(json!({ "format": "grdecl", "unit": "mD" })),
            [
                ("blocks.0.permeability.file", json!(std::path::absolute(&path).unwrap())),
                ("blocks.0.box", json!([[0, 0, 0], [3048, 3048, 30.48]])),
                ("blocks.0.cells", json!(cells)),
            ],
        );
        let run = run(&case, "", 1, &[]);
        assert_relative(outflow(&run), 215.0 * MILLIDARCY * 30.48, 1e-8);
        assert!(!run.log().contains("stretched"), "{}", run.log());
    }
}

#[test]
fn millidarcy_is_not_suggested_where_a_unit_is_set() {
    let log = |unit| run(&aquifer(json!({ "shape": [1, 1], "unit": unit })), "1e30", 1, &[]).log();
    let (without, with) = (log(json!(null)), log(json!("mD")));
    assert!(without.contains("pores far wider") && without.contains("millidarcy"), "{without}");
    assert!(with.contains("pores far wider") && !with.contains("millidarcy"), "{with}");
}

#[test]
fn a_cell_that_closed_cells_cut_off_loses_its_source_with_a_warning() {
    let k = "ncols 3\nnrows 3\nNODATA_value 0\n0 5 0\n0 0 0\n1 1 1";
    let recharged = [("blocks.0.cells", json!([3, 3])), ("blocks.0.source", json!(3e-4))];
    let run = run(&with(aquifer(json!({ "shape": [3, 3], "minimum": 1e-3 })), recharged), k, 1, &[]);
    // The southern row has an area of 20,000, and the stray cell a third of that.
    assert_relative(outflow(&run) + number(&run.summary(), "blocks.rock.outflow.xmin"), 6.0, 1e-9);
    let log = run.log();
    assert!(log.contains("pressure, as at (150, 166.6666667)") && log.contains("left out: 2.000e0"), "{log}");
}

#[test]
fn a_mortar_may_be_chosen_for_an_interface_that_is_closed() {
    let mut case = aquifer(json!({ "format": "grdecl" }));
    let cover = json!({ "name": "cover", "physics": "darcy", "box": [[0, 200], [300, 300]], "cells": [2, 1], "permeability": 1 });
    blocks(&mut case).push(cover);
    case["interfaces"] = json!([{ "between": ["rock", "cover"], "degree": 0 }]);
    let run = run(&case, "DIMENS\n1 2 1 /\nPORO\n0.2 0 /\nPERMX\n2*6 /", 1, &[]);
    assert_relative(outflow(&run), 2.0, 1e-9);
    assert!(run.log().contains("no open cells that touch"), "{}", run.log());
}

#[test]
fn a_mesh_within_a_larger_map_is_told_the_box_that_places_it() {
    let k = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 300\n1 1\n6 1";
    let (mut case, folder) = (aquifer(json!({})), TempDir::new().unwrap());
    triangulate(&mut case["blocks"][0], folder.path());
    let log = run(&case, k, 1, &[]).log();
    assert!(log.contains("stretched") && log.contains("\"box\": [[0, 0], [600, 600]]"), "{log}");
    let placed = run(&with(case, [("blocks.0.permeability.box", json!([[0, 0], [600, 600]]))]), k, 1, &[]);
    assert_relative(outflow(&placed), 4.0, 1e-9);
    assert!(!placed.log().contains("stretched"), "{}", placed.log());
}
