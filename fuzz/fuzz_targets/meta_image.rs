//! MetaImage headers with their data.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| riverbed_fuzz::load_image(
    contents,
    &[json!({ "format": "mhd" })]
));
