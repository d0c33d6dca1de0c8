//! The text grids of ESRI, GRASS and Surfer.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({}), json!({ "shape": [3, 2], "window": [[1, 3], [0, 2]] })];
    riverbed_fuzz::load_field(contents, 2, &fields);
});
