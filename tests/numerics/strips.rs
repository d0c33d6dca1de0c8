//! Strips of free flow, one cell across, beside a Stokes block whose grid does not match.

use serde_json::{Value, json};

use crate::common::*;
use crate::layouts::random_case;
use crate::support::Run;

/// A body force drives the fluid round a box that is open on the left. Its core has a coarse grid of its own.
fn frame(cells: usize) -> Value {
    let (force, inner) = (json!(["sin(2*y + 1)", "sin(3*x)"]), json!([[1, 2], [4, 6]]));
    json!({ "viscosity": 1, "blocks": [
        { "name": "frame", "physics": "stokes", "box": [[0, 0], [6, 8]], "cells": [6 * cells, 8 * cells],
          "exclude": [inner], "force": force, "boundary": { "xmin": { "pressure": 0 } } },
        { "name": "core", "physics": "stokes", "box": inner, "cells": [2, 3], "force": force }
    ] })
}

#[test]
fn a_strip_that_nothing_holds_is_refused_on_any_number_of_ranks() {
    let words = ["blocks.frame.cells", "\"core\"", "two cells across"];
    assert_refused(&frame(1), &words);
    let log = Run::of(&frame(1), 2, &[]).failure(2);
    assert!(words.iter().all(|word| log.contains(word)), "{log}");
    for case in [2623, 4504, 5260, 6959].map(random_case) {
        [undivided(&case), case].iter().for_each(|case| assert_refused(case, &words[2..]));
    }
}

/// No force of size 1 drives a fluid of viscosity 1 faster than between plates that are 8 apart: 8² / 8.
#[test]
fn two_cells_hold_a_strip() {
    let run = Run::of(&frame(2), 1, &[]);
    assert!(run.summary()["converged"] == true && !run.log().contains("warning"), "{}", run.log());
    let solution = solve(&frame(2));
    let speeds = solution.cells("frame").unwrap().iter().flat_map(|cell| cell.velocity);
    assert!(speeds.map(f64::abs).fold(0.0, f64::max) < 8.0);
}

#[test]
fn a_strip_that_the_mortar_barely_holds_gets_a_warning() {
    let run = Run::of(&random_case(1053), 1, &[]);
    assert!(run.summary()["converged"] == true && run.log().contains("two cells across"), "{}", run.log());
}
