//! Case files. A refusal gives a reason, and the resolved document of a valid case is the same case.
#![no_main]

use std::path::Path;

use riverbed_case::{Case, Changes};

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let changes = Changes { refine: contents.len() as u32 % 2, set: Vec::new() };
    match Case::from_bytes(contents, Path::new("case.json"), &changes) {
        Ok(case) => {
            assert!(case.place("blocks[0].boundary.xmin").starts_with("case.json:"));
            let again = Case::from_value(case.resolved, Path::new(""), &Changes::default());
            assert_eq!(again.expect("the resolved case is valid").fingerprint, case.fingerprint);
        }
        Err(errors) => assert!(!errors.mistakes().is_empty()),
    }
});
