//! GSLIB files, with several variables and realisations.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "format": "gslib" }), json!({ "columns": ["k"], "realisation": 2, "log": "e" })];
    riverbed_fuzz::load_field(contents, 3, &fields);
});
