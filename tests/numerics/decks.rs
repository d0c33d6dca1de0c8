//! Flow through fields from Eclipse decks. Along layers, it follows from the mean of K by thickness.

use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, data, number};

const MILLIDARCY: f64 = 9.869233e-16;
/// 2 × 2 × 2 unit cells with K = 100.
const CUBE: &str = "RUNSPEC\nDIMENS\n2 2 2 /\nGRID\nDX\n8*1 /\nDY\n8*1 /\nDZ\n8*1 /\nTOPS\n4*0 /\nPORO\n8*0.2 /\nPERMX\n8*100 /\n";

/// A block from the origin to `high`, with μ = 1 and a drop in pressure of 1 along x.
fn case(high: Value, cells: Value, field: Value) -> Value {
    let low = vec![0; high.as_array().unwrap().len()];
    json!({ "viscosity": 1, "blocks": [{
        "name": "rock", "physics": "darcy", "box": [low, high], "cells": cells, "permeability": field,
        "boundary": { "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } }
    }] })
}

fn run(case: &Value, files: &[(&str, &str)], ranks: usize) -> Run {
    let folder = TempDir::new().unwrap();
    for (name, contents) in [files, &[("case.json", case.to_string().as_str())]].concat() {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    Run::within(folder, Path::new("case.json"), ranks, &[])
}

#[track_caller]
fn assert_outflow(run: &Run, expected: f64) {
    let outflow = number(&run.summary(), "blocks.rock.outflow.xmax");
    assert!((outflow / expected - 1.0).abs() < 1e-7, "{outflow} is not {expected}\n{}", run.log());
}

#[test]
fn the_grammar_and_the_pore_volume_decide_on_k() {
    let cube = case(json!([2, 2, 2]), json!([2, 2, 2]), json!({ "file": "k.grdecl" }));
    for (keywords, [top, bottom]) in [
        ("SKIP\nPERMX\n8*1 /\nENDSKIP", [100.0, 100.0]),
        ("RPTGRID\nPERMX PERMY PERMZ /", [100.0, 100.0]),
        ("MULTIPLY\n'PERMX   ' 0.1 /\n/", [10.0, 10.0]),
        ("EQUALS\nPERMX 5 1 2 1 1 1 1 /\nPERMX 7 4* 2 2 /\nPERMX 5 4* 1 1 /\n/", [5.0, 7.0]),
        ("PORO\n4*0 4*0.2 /", [0.0, 100.0]),
        ("NTG\n4*0.25 4*1 /", [25.0, 100.0]),
    ] {
        assert_outflow(&run(&cube, &[("k.grdecl", &format!("{CUBE}{keywords}"))], 1), top + bottom);
    }
}

#[test]
fn inactive_cells_are_solid() {
    let map = case(json!([300, 200]), json!([3, 2]), json!({ "file": "k.grdecl", "shape": [3, 2] }));
    assert_outflow(&run(&map, &[("k.grdecl", "ACTNUM\n3*0 3*1 /\nPERMX\n3*0 3*6 /")], 1), 2.0);
}

#[test]
fn uneven_layers_count_by_their_thickness() {
    let deck =
        "DIMENS\n2 1 3 /\nDX\n6*50 /\nDY\n6*10 /\nDZ\n2*1 2*8 2*1 /\nTOPS\n2*0 /\nPERMX\n2*900 2*10 2*300 /";
    for layers in [json!({ "lines": [0, 1, 9, 10] }), json!(4)] {
        let rock =
            case(json!([100, 10, 10]), json!([2, 1, layers]), json!({ "file": "k.grdecl", "unit": "mD" }));
        assert_outflow(&run(&rock, &[("k.grdecl", deck)], 1), 128.0 * MILLIDARCY);
    }
}

#[test]
fn water_crosses_a_layer_without_thickness() {
    let deck = "DIMENS\n1 1 5 /\nDZV\n0 1 0 3 0 /\nPERMX\n0 1 0 9 0 /";
    for layers in [3, 4] {
        let mut column = case(json!([1, 1, 4]), json!([1, 1, layers]), json!({ "file": "k.grdecl" }));
        column["blocks"][0]["boundary"] = json!({ "zmin": { "pressure": 1 }, "zmax": { "pressure": 0 } });
        let outflow = number(&run(&column, &[("k.grdecl", deck)], 1).summary(), "blocks.rock.outflow.zmax");
        assert!((outflow - 1.0 / (1.0 + 3.0 / 9.0)).abs() < 1e-9, "{outflow}");
    }
}

#[test]
fn corner_points_whose_j_runs_south_lie_north_up() {
    let pillars = [6_780_040, 6_780_030, 6_780_000]
        .map(|y| format!("456000 {y} 0 456000 {y} 9 456100 {y} 0 456100 {y} 9\n"));
    let deck =
        format!("SPECGRID\n1 2 1 1 F /\nCOORD\n{}/\nZCORN\n8*2000 8*2005 /\nPERMX\n7 2 /", pillars.concat());
    // The block is the northern half of the field: 10 m of the first row, and 10 m of the second.
    let field = json!({ "file": "k.grdecl", "box": [[456_000, 6_780_000], [456_100, 6_780_040]] });
    let mut map = case(json!([1, 1]), json!([2, 2]), field);
    map["blocks"][0]["box"] = json!([[456_000, 6_780_020], [456_100, 6_780_040]]);
    assert_outflow(&run(&map, &[("k.grdecl", &deck)], 1), 0.9);
}

#[test]
fn a_whole_deck_is_recognised_and_its_includes_are_read_on_every_rank() {
    // Too many cells to be held whole on each rank.
    let main = "RUNSPEC\nDIMENS\n100 100 14 /\nFIELD\nGRID\nINCLUDE\n'grid\\rock.inc' /\nFAULTS\n'A' 1 1 1 1 1 1 X /\n/\n\
                SCHEDULE\nINCLUDE\n'gone.sch' /\n";
    let rock = "DZV\n10*1 4*2.5 /\nINCLUDE\n'grid/k.inc' /\nEQUALS\nACTNUM 0 2* 1 50 2* /\n/";
    let files = [
        ("deck/A.DATA", main),
        ("deck/grid/rock.inc", rock),
        ("deck/grid/k.inc", "PERMX\n100000*1 40000*9 /"),
    ];
    let block = case(json!([1, 1, 20]), json!([4, 4, 4]), json!({ "file": "deck/A.DATA" }));
    for ranks in if cfg!(feature = "mpi") { 1..3 } else { 1..2 } {
        let run = run(&block, &files, ranks);
        assert_outflow(&run, 0.5 * (10.0 * 1.0 + 10.0 * 9.0));
        assert_eq!(
            run.log().matches("deck/A.DATA: line 8: FAULTS: it is not applied").count(),
            1,
            "{}",
            run.log()
        );
    }
}

#[test]
fn a_loop_of_includes_is_refused_however_its_paths_are_spelt() {
    let files = [("A.DATA", "GRID\nINCLUDE\n'b/B.INC' /"), ("b/B.INC", "INCLUDE\n'./b/../A.DATA' /")];
    let log = run(&case(json!([1, 1]), json!([1, 1]), json!({ "file": "A.DATA" })), &files, 1).failure(2);
    assert!(log.contains("b/B.INC: line 2: INCLUDE") && log.contains("loop"), "{log}");
}

#[test]
fn spe1_has_215_millidarcy_along_its_layers() {
    let Some(file) = data("permeability/SPE1CASE1.DATA") else { return };
    let rock = case(json!([3048, 3048, 30.48]), json!([4, 4, 10]), json!({ "file": file, "unit": "mD" }));
    let run = run(&rock, &[], 1);
    assert_outflow(&run, 215.0 * MILLIDARCY * 30.48);
    assert!(!run.log().contains("SPE1CASE1.DATA:"), "{}", run.log());
}
