//! Tables whose rows are placed by their coordinates.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "columns": ["k"] }), json!({ "columns": [3], "shape": [3, 2] })];
    riverbed_fuzz::load_field(contents, 3, &fields);
});
