//! Eclipse keywords. A form feed divides the input into the files `0`, `1` and so on, which can include each other.
#![no_main]

use std::sync::Arc;

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{self, Deck};
use riverbed_formats::source::Source;
use riverbed_formats::window::{Window, indices};
use serde_json::json;

const SHAPE: [usize; 3] = [3, 2, 2];

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let files: Vec<Arc<dyn Source>> =
        contents.split(|&byte| byte == 0x0C).map(|file| Arc::new(file.to_vec()) as _).collect();
    let read = |retention| {
        let mut open = |path: &str| {
            path.parse()
                .ok()
                .and_then(|file: usize| files.get(file).cloned())
                .ok_or_else(|| "no such file".to_owned())
        };
        grdecl::read(files[0].clone(), Some(SHAPE), retention, &mut open)
    };
    match (read(Retention::Keep), read(Retention::Discard)) {
        (Ok(kept), Ok(reread)) => check(&kept, &reread),
        (kept, reread) => assert_eq!(kept.err(), reread.err()),
    }
    // Through a case, an INCLUDE would open any file of this machine.
    let letters: Vec<u8> = contents.iter().copied().filter(u8::is_ascii_alphabetic).collect();
    if !letters.windows(7).any(|word| word.eq_ignore_ascii_case(b"INCLUDE")) {
        riverbed_fuzz::load_field(contents, 3, &[json!({ "format": "grdecl", "shape": SHAPE })]);
    }
});

/// The widths must be lengths, and a cell must have the same K in any window, whether or not it is parsed again.
fn check(kept: &Deck, reread: &Deck) {
    for (widths, count) in kept.geometry.widths.iter().zip(SHAPE) {
        let Some(widths) = widths else { continue };
        assert!(widths.len() == count && widths.iter().all(|&width| width >= 0.0));
        assert!(widths.iter().sum::<f64>().is_normal());
    }
    let all = SHAPE.map(|count| 0..count);
    let Ok(whole) = kept.values(&[0, 1, 2], &all).or_else(|_| kept.values(&[0], &all)) else { return };
    for (position, cell) in indices(&all).enumerate() {
        let window: Window = cell.map(|index| index..index + 1);
        let alone = reread.values(&[0, 1, 2][..whole.len()], &window).expect("a cell of a valid window");
        for (whole, alone) in whole.iter().zip(alone) {
            assert!(whole[position] == alone[0] || whole[position].is_nan() && alone[0].is_nan());
        }
    }
}
