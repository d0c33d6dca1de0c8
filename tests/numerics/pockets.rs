//! Fluid enclosed by rock. Only the seepage sets its pressure, however little that is.

use serde_json::{Value, json};

use crate::common::*;
use crate::splitting::assert_split_changes_nothing;

const PERMEABILITIES: [f64; 4] = [1e-6, 1e-10, 1e-14, 1e-18];

/// A crack of free fluid across a slab of rock, under a unit pressure drop.
fn crack(permeability: f64) -> Value {
    let rock = |name: &str, x: usize, boundary: Value| {
        json!({ "name": name, "physics": "darcy", "box": [[x, 0], [x + 1, 1]], "cells": [3, 5],
                "permeability": permeability, "boundary": boundary })
    };
    json!({ "viscosity": 1, "blocks": [
        rock("before", 0, json!({ "xmin": { "pressure": 1 } })),
        { "name": "crack", "physics": "stokes", "box": [[1, 0], [2, 1]], "cells": [4, 6],
          "boundary": { "ymin": { "symmetry": true }, "ymax": { "symmetry": true } } },
        rock("after", 2, json!({ "xmax": { "pressure": 0 } }))
    ] })
}

#[test]
fn a_crack_passes_the_seepage_on_without_resistance() {
    for (permeability, parts) in PERMEABILITIES.into_iter().flat_map(|k| [(k, 1), (k, 2)]) {
        let solution = solve(&with(crack(permeability), [("blocks.1.split", json!([parts, parts]))]));
        assert_within_share(solution.outflow("after", "xmax").unwrap(), permeability / 2.0, 1e-6);
        assert_within_share(solution.mean_pressure("crack").unwrap(), 0.5, 1e-6);
    }
}

#[test]
fn a_vug_in_the_middle_of_a_slab_has_the_mean_pressure() {
    for permeability in PERMEABILITIES {
        let case = json!({ "viscosity": 1, "blocks": [
            { "name": "rock", "physics": "darcy", "box": [[0, 0], [3, 3]], "cells": [9, 9], "split": [3, 3],
              "exclude": [[[1, 1], [2, 2]]], "permeability": permeability,
              "boundary": { "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } } },
            { "name": "vug", "physics": "stokes", "box": [[1, 1], [2, 2]], "cells": [4, 4], "split": [2, 2] }
        ] });
        assert_within_share(solve(&case).mean_pressure("vug").unwrap(), 0.5, 1e-6);
        assert_split_changes_nothing(&case);
    }
}

#[test]
fn water_pumped_into_a_pocket_builds_the_pressure_that_drives_it_out() {
    for (permeability, parts) in PERMEABILITIES.into_iter().flat_map(|k| [(k, 1), (k, 2)]) {
        let changes = [
            ("blocks.0.boundary", json!({ "xmin": { "velocity": [2, 0] } })),
            ("blocks.0.split", json!([parts, parts])),
            ("blocks.1.permeability", json!(permeability)),
        ];
        let solution = solve(&with(crate::support::base(), changes));
        assert_within_share(solution.outflow("bed", "ymin").unwrap(), 1.0, 1e-6);
        assert_within_share(solution.mean_pressure("bed").unwrap(), 0.25 / permeability, 1e-6);
    }
}

#[test]
fn a_pocket_with_fewer_faces_than_its_bed_takes_the_mean_of_the_pressures_below() {
    for permeability in PERMEABILITIES {
        let changes = [
            ("blocks.0.boundary", json!({})),
            ("blocks.0.cells", json!([3, 2])),
            ("blocks.1.boundary.ymin.pressure", json!("x")),
            ("blocks.1.permeability", json!(permeability)),
        ];
        let solution = solve(&with(crate::support::base(), changes));
        assert_within_share(solution.mean_pressure("river").unwrap(), 0.5, 1e-6);
    }
}
