//! MODFLOW's arrays, with their control records.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let fields = [json!({ "shape": [2, 2, 1] }), json!({ "shape": [2, 1, 3], "no_data": 0 })];
    riverbed_fuzz::load_field(contents, 3, &fields);
});
