//! A hash of the discrete problem, which does not depend on the order of keys or the spelling of numbers.
//!
//! Checkpoints store it, so a change to the bytes that are hashed makes all existing checkpoints unusable.

use serde_json::Value;
use xxhash_rust::xxh3::Xxh3;

use crate::description::key::Object;
use crate::description::keys::{block, material, root};

/// Hashes a valid document without the keys that cannot change the solution, and then the hashes of the files
/// that it names.
pub fn fingerprint(document: &Value, file_hashes: &[u128]) -> u128 {
    let left_out = |object: Object| object.keys.iter().filter(|key| !key.in_fingerprint).map(|key| key.name);
    let mut hasher = Xxh3::new();
    // The blocks and their materials follow one by one, each without its own such keys.
    feed(&mut hasher, document, &Vec::from_iter(left_out(root::OBJECT).chain([root::BLOCKS.name])));
    let left_out_of_block = Vec::from_iter(left_out(block::OBJECT).chain([block::MATERIALS.name]));
    let left_out_of_material = Vec::from_iter(left_out(material::OBJECT));
    for block in document[root::BLOCKS.name].as_array().into_iter().flatten() {
        feed(&mut hasher, block, &left_out_of_block);
        for material in block[block::MATERIALS.name].as_array().into_iter().flatten() {
            hasher.update(b"m");
            feed(&mut hasher, material, &left_out_of_material);
        }
    }
    for hash in file_hashes {
        hasher.update(&hash.to_le_bytes());
    }
    hasher.digest128()
}

/// Hashes a value. Type tags and lengths keep different documents from giving the same bytes.
fn feed(hasher: &mut Xxh3, value: &Value, skipped_keys: &[&str]) {
    match value {
        Value::Null => feed_tagged(hasher, b'0', 0),
        Value::Bool(flag) => feed_tagged(hasher, b'b', u64::from(*flag)),
        Value::Number(number) => feed_tagged(hasher, b'n', number.as_f64().map_or(0, f64::to_bits)),
        Value::String(text) => feed_text(hasher, text),
        Value::Array(items) => {
            feed_tagged(hasher, b'[', items.len() as u64);
            items.iter().for_each(|item| feed(hasher, item, &[]));
        }
        Value::Object(object) => {
            let mut entries: Vec<_> = object.iter().collect();
            entries.retain(|(key, value)| !value.is_null() && !skipped_keys.contains(&key.as_str()));
            entries.sort_unstable_by_key(|&(key, _)| key);
            feed_tagged(hasher, b'{', entries.len() as u64);
            for (key, value) in entries {
                feed_text(hasher, key);
                feed(hasher, value, &[]);
            }
        }
    }
}

fn feed_text(hasher: &mut Xxh3, text: &str) {
    feed_tagged(hasher, b'"', text.len() as u64);
    hasher.update(text.as_bytes());
}

fn feed_tagged(hasher: &mut Xxh3, tag: u8, word: u64) {
    hasher.update(&[tag]);
    hasher.update(&word.to_le_bytes());
}
