//! STL files, and the cells inside them.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let block = json!({
        "name": "water", "physics": "stokes", "box": [[-1, -1, -1], [2, 2, 2]], "cells": [3, 3, 3],
        "materials": [{ "name": "part", "physics": "solid", "surface": "data" }]
    });
    riverbed_fuzz::load_materials(contents, &[block]);
});
