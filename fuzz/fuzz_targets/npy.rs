//! NumPy arrays.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "format": "npy" }), json!({ "format": "npy", "columns": [2], "transpose": true })];
    riverbed_fuzz::load_field(contents, 2, &fields);
});
