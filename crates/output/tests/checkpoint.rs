//! The checkpoint file: it reads back exactly, and any damage is refused with its cause.

use std::fs;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use riverbed_output::{Checkpoint, CheckpointError, Section, StoredCheckpoint};
use tempfile::tempdir;
use xxhash_rust::xxh3::xxh3_64;

/// Every later release must open these files, so they are never regenerated.
const VERSION_1: &[u8] = include_bytes!("data/checkpoint-version-1.bin");
const VERSION_3: &[u8] = include_bytes!("data/checkpoint-version-3.bin");

fn header() -> Checkpoint {
    Checkpoint {
        version: 3,
        fingerprint: 0x0123_4567_89ab_cdef_fedc_ba98_7654_3210,
        iterations: 17,
        method: "multigrid".into(),
        splits: vec![[4, 2, 1], [1, 1, 1]],
    }
}

fn sections() -> Vec<Section> {
    let interface = vec![(0, [1.5, -2.25]), (7, [1e-300, 0.0]), (1 << 40, [0.1, 6e6])];
    vec![
        Section { subdomain: 0, interface, interior: Vec::new() },
        Section {
            subdomain: 8,
            interface: vec![(7, [1e-300, 0.0])],
            interior: vec![[3.0, 1e-17], [-4.0, 0.0]],
        },
    ]
}

fn encoded(header: &Checkpoint, sections: &[Section]) -> Vec<u8> {
    let mut bytes = Vec::new();
    header.encode(&mut bytes, sections.to_vec()).unwrap();
    bytes
}

fn stored(dir: &Path) -> (Checkpoint, Vec<Section>) {
    let (file, mut sections) = (StoredCheckpoint::open(dir).unwrap().unwrap(), Vec::new());
    let header = file.header().clone();
    file.read_sections(|section| sections.push(section)).unwrap();
    (header, sections)
}

fn checkpoints() -> impl Strategy<Value = (Checkpoint, Vec<Section>)> {
    let headers = (any::<(u128, u64)>(), ".{0,12}", vec(any::<[u64; 3]>(), 0..4)).prop_map(
        |((fingerprint, iterations), method, splits)| Checkpoint {
            fingerprint,
            iterations,
            method,
            splits,
            ..header()
        },
    );
    let sections = (any::<u32>(), vec(any::<(u64, [f64; 2])>(), 0..8), vec(any::<[f64; 2]>(), 0..8))
        .prop_map(|(subdomain, interface, interior)| Section { subdomain, interface, interior });
    (headers, vec(sections, 0..4))
}

#[test]
fn a_version_1_file_opens_as_one_section_of_the_method_cg() {
    let expected = Checkpoint { version: 1, method: "cg".into(), ..header() };
    assert_eq!(Checkpoint::parse(VERSION_1).unwrap(), (expected, sections()[..1].to_vec()));
}

#[test]
fn a_version_3_file_opens() {
    assert_eq!(Checkpoint::parse(VERSION_3).unwrap(), (header(), sections()));
}

#[test]
fn a_checkpoint_is_written_read_and_removed() {
    let folder = tempdir().unwrap();
    let dir = folder.path();
    assert_eq!(Checkpoint::read(dir).unwrap(), None);
    header().write(dir, []).unwrap();
    assert_eq!(stored(dir), (header(), Vec::new()));
    let interior = (0..10_000).map(|k| [k.into(), 0.5]).collect();
    let long = [sections(), vec![Section { subdomain: 3, interface: Vec::new(), interior }]].concat();
    header().write(dir, long.clone()).unwrap();
    assert_eq!(stored(dir), (header(), long));
    Checkpoint::remove(dir).unwrap();
    Checkpoint::remove(dir).unwrap();
    assert_eq!(fs::read_dir(dir).unwrap().count(), 0);
}

#[test]
fn the_header_is_read_and_verified_without_the_sections() {
    let dir = tempdir().unwrap();
    let (path, mut bytes) = (dir.path().join("checkpoint.bin"), VERSION_3[..VERSION_3.len() - 20].to_vec());
    fs::write(&path, &bytes).unwrap();
    assert_eq!(Checkpoint::read(dir.path()).unwrap(), Some(header()));
    bytes[12] ^= 1;
    fs::write(&path, &bytes).unwrap();
    assert!(Checkpoint::read(dir.path()).unwrap_err().to_string().contains("checksum"));
}

#[test]
fn another_programs_file_is_refused_and_kept() {
    let folder = tempdir().unwrap();
    let dir = folder.path();
    fs::write(dir.join("checkpoint.bin"), "mine").unwrap();
    let message = Checkpoint::read(dir).unwrap_err().to_string();
    assert!(message.ends_with("checkpoint.bin: this is not a Riverbed checkpoint"), "{message}");
    Checkpoint::remove(dir).unwrap();
    header().write(dir, sections()).unwrap();
    assert_eq!(fs::read(dir.join("checkpoint.bin.kept-1")).unwrap(), b"mine");
}

#[test]
fn a_state_that_is_not_finite_is_neither_written_nor_read() {
    let dir = tempdir().unwrap();
    header().write(dir.path(), sections()).unwrap();
    for value in [f64::NAN, f64::INFINITY] {
        let [mut on_interface, mut inside] = [sections(), sections()];
        (on_interface[1].interface[0].1[1], inside[1].interior[1][0]) = (value, value);
        assert!(header().write(dir.path(), on_interface).is_err());
        assert!(header().write(dir.path(), inside).is_err());

        for file in [VERSION_1, VERSION_3] {
            let body = [&file[..file.len() - 16], &value.to_le_bytes()].concat();
            let sealed = [&body[..], &xxh3_64(&body).to_le_bytes()].concat();
            assert!(matches!(Checkpoint::parse(&sealed), Err(CheckpointError::NotFinite)));
        }
    }
    assert_eq!(stored(dir.path()), (header(), sections()));
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[test]
fn each_kind_of_damage_has_its_own_cause() {
    for file in [VERSION_1, VERSION_3] {
        let overwritten = |start: usize, patch: &[u8]| {
            let mut bytes = file.to_vec();
            bytes[start..][..patch.len()].copy_from_slice(patch);
            Checkpoint::parse(&bytes).unwrap_err()
        };
        assert!(matches!(overwritten(8, &[5]), CheckpointError::Version(5)));
        assert!(matches!(overwritten(100, &[9]), CheckpointError::Checksum));
        assert!(matches!(overwritten(file.len() - 16, &[0xff; 8]), CheckpointError::Checksum));
        assert!(matches!(overwritten(36, &[0xff; 16]), CheckpointError::Length(_)));
        for length in 0..file.len() {
            assert!(Checkpoint::parse(&file[..length]).unwrap_err().to_string().contains("damaged"));
        }
        assert!(Checkpoint::parse(&file[..file.len() - 1]).unwrap_err().to_string().contains("truncated"));
        assert!(Checkpoint::parse(&[file, b"\n"].concat()).is_err());
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_checkpoint_reads_back((header, sections) in checkpoints()) {
        prop_assert_eq!(Checkpoint::parse(&encoded(&header, &sections)).unwrap(), (header, sections));
    }

    #[test]
    fn any_changed_byte_is_refused((header, sections) in checkpoints(), place: Index, change in 1..=u8::MAX) {
        let mut bytes = encoded(&header, &sections);
        *place.get_mut(&mut bytes) ^= change;
        prop_assert!(Checkpoint::parse(&bytes).is_err());
    }

    #[test]
    fn random_bytes_after_any_valid_prefix_are_refused(kept: Index, noise in vec(any::<u8>(), 0..200)) {
        for file in [VERSION_1, VERSION_3] {
            prop_assert!(Checkpoint::parse(&[&file[..kept.index(file.len() - 8)], &noise].concat()).is_err());
        }
    }
}
