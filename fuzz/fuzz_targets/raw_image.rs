//! Raw images, plain or gzipped.
#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| riverbed_fuzz::load_image(
    contents,
    &[
        json!({ "format": "raw", "shape": [3, 2, 2] }),
        json!({ "format": "raw", "shape": [3, 1], "type": "float32" })
    ]
));
