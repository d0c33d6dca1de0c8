//! Multigrid's iterations do not depend much on the grid, on K or on the ranks.

use serde_json::json;

use super::{by, river};
use crate::common::*;
use crate::support::has_multigrid;

#[test]
fn they_are_bounded_for_any_permeability_and_both_schemes() {
    if !has_multigrid() {
        return;
    }
    for scheme in ["rt0-lumped", "rt0"] {
        for (cells, k) in [(8, 1e-10), (24, 1e-10), (12, 1e-1), (12, 1e-4), (12, 1e-20)] {
            let case = with(river(cells, k), [("blocks.1.scheme", json!(scheme))]);
            let iterations = solve(&by("multigrid", &case)).iterations();
            assert!(iterations <= 80, "{scheme}, {cells} cells, K = {k}: {iterations} iterations");
        }
    }
}

/// Such a well has no resistance of its own.
#[test]
fn they_are_bounded_for_a_well_on_a_side_of_fixed_pressure() {
    if !has_multigrid() {
        return;
    }
    for at in [[0.0, 0.0, 0.0], [0.0, 31.0, 7.0]] {
        let case = json!({
            "viscosity": 1e-3, "wells": [{ "name": "w", "at": at, "rate": -1e-3, "radius": 0.1 }],
            "blocks": [
                { "name": "sand", "physics": "darcy", "box": [[0, 0, 0], [100, 100, 10]], "cells": [8, 8, 4],
                  "permeability": 1e-11, "boundary": { "xmin": { "pressure": 1e4 } } },
                { "name": "silt", "physics": "darcy", "box": [[0, 0, 10], [100, 100, 20]], "cells": [5, 5, 3],
                  "permeability": 1e-12, "boundary": { "xmax": { "pressure": 0 } } }
            ]
        });
        let iterations = solve(&by("multigrid", &case)).iterations();
        assert!(iterations <= 80, "at {at:?}: {iterations} iterations");
    }
}

#[test]
#[cfg(feature = "mpi")]
fn they_grow_by_at_most_half_on_many_ranks() {
    use crate::support::{Run, number};
    if !has_multigrid() {
        return;
    }
    let [one, many] = [1, 12].map(|ranks| {
        let arguments = ["--threads", "1", "--set", "output.fields=false"];
        number(&Run::of(&by("multigrid", &river(16, 1e-10)), ranks, &arguments).summary(), "iterations")
    });
    assert!(many <= 1.5 * one, "{one} iterations on one rank, and {many} on twelve");
}
