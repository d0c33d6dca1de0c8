//! NumPy arrays and archives as images.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| riverbed_fuzz::load_image(
    contents,
    &[json!({ "format": "npy" }), json!({ "format": "npz" })]
));
