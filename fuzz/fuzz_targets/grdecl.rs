//! Eclipse keywords.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "format": "grdecl", "shape": [3, 2, 2] })];
    riverbed_fuzz::load_field(contents, 3, &fields);
});
