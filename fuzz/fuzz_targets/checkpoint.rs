//! Checkpoints. Whatever is accepted must be written back as the same bytes.
#![no_main]

use riverbed_output::Checkpoint;
use xxhash_rust::xxh3::xxh3_64;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    // No mutation finds the right checksum, so the input is also tried with its last bytes replaced by it.
    let body = &contents[..contents.len().saturating_sub(size_of::<u64>())];
    let sealed = [body, &xxh3_64(body).to_le_bytes()].concat();
    for bytes in [contents, &sealed] {
        if let Ok(checkpoint) = Checkpoint::parse(bytes) {
            assert_eq!(checkpoint.to_bytes(), bytes);
        }
    }
});
