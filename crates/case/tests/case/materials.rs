//! Materials within a block, their conditions, periodic axes and planes.

use std::path::Path;

use proptest::prelude::*;
use riverbed_case::{CUT_OUT, Case, CaseErrors, Condition, Physics};
use serde_json::json;

use crate::support::{assert_refused, base, changes, load_with, painted, seeded};

const ROCK: &str = r#"{
  "viscosity": 1,
  "blocks": [{
    "name": "rock", "physics": "solid", "box": [[0, 0], [4, 2]], "cells": [4, 2], "force": [2, 0],
    "materials": [
      { "name": "pore", "physics": "stokes", "where": "x > 1" },
      { "name": "clay", "physics": "darcy", "where": "x > 2 and not y > 1",
        "permeability": 1e-3, "porosity": 0.3, "force": [0, 5] }
    ]
  }]
}"#;

fn rock(set: &[&str]) -> Result<Case, CaseErrors> {
    Case::from_bytes(ROCK.as_bytes(), Path::new("case.json"), &changes(0, set))
}

#[test]
fn a_later_material_wins_and_each_has_its_own_data() {
    let case = rock(&[]).unwrap();
    assert_eq!(painted(&case), [0, 1, 2, 2, 0, 1, 1, 1]);
    let materials = &case.blocks[0].materials;
    assert_eq!(Vec::from_iter(materials.iter().map(|material| material.porosity)), [0.0, 1.0, 0.3]);
    assert_eq!([1, 2].map(|index| materials[index].force[0].as_constant()), [Some(2.0), Some(0.0)]);
    assert!(matches!(materials[2].physics, Physics::Darcy { lumped: true, .. }) && case.warnings.is_empty());
    let full = rock(&["blocks.rock.materials.clay.permeability=[[2,1],[1,2]]"]).unwrap();
    assert!(matches!(full.blocks[0].materials[2].physics, Physics::Darcy { lumped: false, .. }));
    assert!(base(0, &[]).unwrap().blocks[0].material_map.is_none());
}

#[test]
fn logical_operators_have_words_and_yield_to_constants() {
    let row = |condition: &str, constants: &str| {
        let set = [
            &format!("blocks.rock.materials.pore.where={condition}"),
            constants,
            "blocks.rock.materials.clay=null",
        ];
        painted(&rock(&set).unwrap())[4..].to_vec()
    };
    assert_eq!(row("x < 1 or x > 2 and x < 3", "constants={}"), [1, 0, 1, 0]);
    assert_eq!(row("!(x < 1) && not(x > 3)", "constants={}"), [0, 1, 1, 0]);
    assert_eq!(row("x > not and x < or", r#"constants={"not": 1, "or": 2}"#), [0, 1, 0, 0]);
}

#[test]
fn a_material_has_a_place_and_a_part_in_the_fingerprint() {
    let case = rock(&[]).unwrap();
    assert!(case.place("blocks.rock.materials.clay.permeability").starts_with("case.json:8: "));
    let fingerprint = |assignment: &str| rock(&[assignment]).unwrap().fingerprint;
    assert_eq!(fingerprint("blocks.rock.materials.clay.description=soft"), case.fingerprint);
    assert_ne!(fingerprint("blocks.rock.materials.clay.permeability=1"), case.fingerprint);
    let warnings = rock(&["blocks.rock.materials.clay.where=x>0"]).unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.starts_with("case.json:6: blocks.rock.materials.pore: ")));
}

#[test]
fn each_fault_of_a_material_is_named() {
    for (assignment, message) in [
        ("materials.clay.name=rock", "duplicate name \"rock\": blocks[0] has"),
        ("materials.clay.name=pore", "blocks[0].materials[0] has"),
        ("materials.clay.where=null", "\"where\""),
        ("materials.clay.where=sqrt(x-1)", "clay.where: the condition is NaN at the cell centre (0.5, 0.5)"),
        ("materials.clay.porosity=0", "above 0 and at most 1"),
        ("materials.pore.porosity=1", "a Stokes material does not take this key"),
        ("materials=[]", "every cell is solid"),
        ("cells=[60000,60000]", "the limit is 2200000000"),
        ("mesh=a.msh", "\"regions\""),
        (r#"boundary.xmin={"velocity":[0,0],"symmetry":true}"#, "symmetry: this holds on no face"),
        (r#"boundary.xmin={"velocity":[0,0],"outflow":0,"pressure":0}"#, "pressure: this holds on no face"),
        (r#"boundary.xmin={"outflow":0,"tangential_velocity":0}"#, "tangential_velocity: this holds on no"),
        ("boundary.xmin={}", "expected a condition"),
    ] {
        assert_refused(rock(&[&format!("blocks.rock.{assignment}")]), &[message]);
    }
    let no_clay = ["blocks.rock.materials.clay=null", "blocks.rock.boundary.xmin.outflow=1"];
    assert_refused(rock(&no_clay), &["outflow: this condition is for Darcy materials"]);
    let full = ["blocks.bed.physics=brinkman", "blocks.bed.permeability=[[2,1],[1,2]]"];
    assert_refused(base(0, &full), &["\"brinkman\" needs a diagonal"]);
    assert_refused(base(0, &["blocks.river.physics=solid"]), &["solid throughout"]);
    // The condition is NaN only where a later material has the cells.
    assert!(rock(&["blocks.rock.materials.pore.where=sqrt(2-x+9*(y>1))"]).is_ok());
}

#[test]
fn a_side_gives_each_physics_its_own_key_or_else_the_pressure() {
    let side = |condition: &str| {
        let mut block = rock(&[&format!("blocks.rock.boundary.xmax={condition}")]).unwrap().blocks.remove(0);
        let part = block.boundary.pop().unwrap();
        [part.free, part.porous]
    };
    use Condition::{FlowRate, Leakage, Outflow, ParallelFlow, Pressure, Velocity};
    assert!(matches!(side(r#"{"pressure":1}"#), [Some(Pressure(_)), Some(Pressure(_))]));
    assert!(matches!(
        side(r#"{"pressure":1,"tangential_velocity":0}"#),
        [Some(ParallelFlow(_)), Some(Pressure(_))]
    ));
    assert!(matches!(side(r#"{"pressure":1,"velocity":[1,0]}"#), [Some(Velocity(_)), Some(Pressure(_))]));
    assert!(matches!(side(r#"{"pressure":1,"outflow":1}"#), [Some(Pressure(_)), Some(Outflow(_))]));
    assert!(matches!(side(r#"{"velocity":[1,0]}"#), [Some(Velocity(_)), None]));
    assert!(matches!(side(r#"{"pressure":1,"conductance":2}"#), [Some(Pressure(_)), Some(Leakage { .. })]));
    assert!(matches!(side(r#"{"flow_rate":1}"#), [Some(FlowRate(1.0)), Some(FlowRate(1.0))]));
    let brinkman = base(0, &["blocks.bed.physics=brinkman"]).unwrap();
    assert!(
        matches!(&brinkman.blocks[1].boundary[..], [part] if part.free.is_some() && part.porous.is_none())
    );
}

#[test]
fn the_weight_along_a_periodic_axis_becomes_a_force() {
    let case = rock(&[r#"periodic=["x"]"#, "density=2", "gravity=[3,-4]"]).unwrap();
    assert_eq!((case.periodic, case.weight), ([true, false, false], [0.0, -8.0, 0.0]));
    let force = |index: usize| case.blocks[0].materials[index].force.each_ref().map(|f| f.at([0.0; 3]));
    assert_eq!([force(1), force(2)], [[8.0, 0.0, 0.0], [6.0, 5.0, 0.0]]);
    assert_refused(rock(&[r#"periodic=["z"]"#]), &["periodic[0]", "allowed: x, y)"]);
    assert_refused(rock(&[r#"periodic=["x","x"]"#]), &["at most once"]);
}

#[test]
fn a_plane_has_an_axis_of_the_case() {
    let plane =
        |axis: &str| rock(&[&format!(r#"output.planes=[{{"name":"a","axis":"{axis}","at":"1/2"}}]"#)]);
    let planes = plane("y").unwrap().output.planes;
    assert_eq!((planes[0].axis, planes[0].at), (1, 0.5));
    assert_refused(plane("z"), &["output.planes[0].axis"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn overlapping_cut_outs_are_painted(ranges in prop::collection::vec([(0..5usize, 1..4usize), (0..5, 1..4), (0..4, 1..2)], 0..8)) {
        let boxes = Vec::from_iter(ranges.iter().map(|ranges| {
            [ranges.map(|(low, _)| low), ranges.map(|(low, length)| 5.min(low + length))]
        }));
        let block = json!({
            "name": "a", "physics": "solid", "box": [[0, 0, 0], [5, 5, 5]], "cells": [5, 5, 5], "exclude": boxes,
            "materials": [{ "name": "b", "physics": "stokes", "where": "x + y > z" }]
        });
        let case = load_with(&[], json!({ "viscosity": 1, "blocks": [block] })).unwrap();
        for (index, material) in painted(&case).into_iter().enumerate() {
            let cell = [index % 5, index / 5 % 5, index / 25];
            let is_cut = boxes.iter().any(|[low, high]| (0..3).all(|axis| (low[axis]..high[axis]).contains(&cell[axis])));
            prop_assert_eq!(material, if is_cut { CUT_OUT } else { u16::from(cell[0] + cell[1] >= cell[2]) });
        }
    }
}
