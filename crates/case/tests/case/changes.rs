//! `--set`, `--refine` and the fingerprint.

use riverbed_case::{Case, Changes, Preconditioner};
use serde_json::json;

use crate::support::{assert_refused, base, darcy_block, lines, load_with};

#[test]
fn assignments_reach_blocks_lists_and_missing_objects() {
    let set = [
        "blocks.river.name=bed.top",
        "blocks.bed.top.split=[8,4]",
        "blocks.bed.cells[0]=12",
        "blocks.1.cells.1=5",
        "blocks.bed.top.boundary.xmax=null",
        "solver.preconditioner=none",
    ];
    let case = base(0, &set).unwrap();
    assert_eq!((case.blocks[0].split, case.blocks[0].boundary.len()), (Some([8, 4, 1]), 1));
    assert_eq!(lines(&case, 1).map(<[f64]>::len), [13, 6, 2]);
    assert_eq!(case.solver.preconditioner, Preconditioner::None);
    assert_eq!(base(0, &["blocks.river=null"]).unwrap().blocks[0].name, "bed");
}

#[test]
fn faulty_assignments_are_explained() {
    assert_refused(base(0, &["viscosity"]), &["--set viscosity", "PATH=VALUE"]);
    assert_refused(base(0, &["=1"]), &["PATH=VALUE"]);
    assert_refused(base(0, &["blocks.rivre.split=[1,1]"]), &["did you mean \"river\""]);
    assert_refused(base(0, &["blocks.bed.cells[5]=1"]), &["2 entries"]);
    assert_refused(base(0, &["viscosity.a=1"]), &["1 has no part \"a\""]);
    assert_refused(base(0, &["blocks.bed.split=[1,"]), &["invalid JSON"]);
    assert_refused(base(0, &[&format!("{}b=1", "a.".repeat(100_000))]), &["more than 32 parts"]);
}

#[test]
fn refinement_doubles_all_counts_and_is_written_into_the_document() {
    let set = [
        r#"interfaces=[{"between": ["bed", "river"], "degree": 1, "cells": [3]}]"#,
        r#"blocks.river.cells=["2 + 3", {"lines": [0.5, 0.75, 1]}]"#,
        r#"blocks.bed.cells=[[{"cells": 2, "to": 0.3}, {"cells": 1}], {"cells": 3, "ratio": 0.1}]"#,
    ];
    let case = base(2, &set).unwrap();
    assert_eq!((case.interfaces[0].between, case.interfaces[0].cells), ([1, 0], Some([12, 1])));
    assert_eq!([0, 1].map(|block| lines(&case, block).map(<[f64]>::len)), [[21, 9, 2], [13, 13, 2]]);
    assert_eq!(lines(&case, 0)[1][1], 0.5625);

    let again = Case::from_value(case.resolved.clone(), ".".as_ref(), &Changes::default()).unwrap();
    assert_eq!([0, 1].map(|block| lines(&again, block)), [0, 1].map(|block| lines(&case, block)));
    assert_eq!((again.interfaces[0].cells, again.fingerprint), (Some([12, 1]), case.fingerprint));
    assert_refused(base(19, &[]), &["after --refine 19"]);
    assert_refused(base(u32::MAX, &[]), &["limit is 20"]);
}

#[test]
fn the_fingerprint_follows_the_discrete_problem() {
    let of = |refine: u32, set: &[&str]| base(refine, set).unwrap().fingerprint;
    let neutral = [
        "solver.tolerance=0.1",
        "output.fields=false",
        "blocks.bed.split=[2,1]",
        "viscosity=null",
        "viscosity=1.0",
    ];
    assert_eq!(of(0, &neutral), of(0, &[]));
    assert_eq!(of(0, &["blocks.river.cells=[16,8]", "blocks.bed.cells=[12,6]"]), of(1, &[]));
    assert_ne!(of(0, &["slip=2"]), of(0, &[]));
    assert_ne!(of(1, &[]), of(0, &[]));

    let document = darcy_block(&[2, 1], json!({ "file": "k", "shape": [2, 1] }));
    let with = |contents: &[u8]| load_with(&[("k", contents)], document.clone()).unwrap().fingerprint;
    assert_eq!(with(b"1 2"), with(b"1 2"));
    assert_ne!(with(b"1 2"), with(b"1 3"));
}
