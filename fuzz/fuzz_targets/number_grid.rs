//! Number grids and columns, in any encoding.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "shape": [3, 2] }), json!({ "shape": [3, 2], "columns": ["kx", 2] })];
    riverbed_fuzz::load_field(contents, 2, &fields);
});
