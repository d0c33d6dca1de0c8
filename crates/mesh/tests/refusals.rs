//! A faulty file gets an error that names the place, and no file causes a panic.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use riverbed_mesh::{ElementTag, MAX_FILE_BYTES, Mesh, Place, Point};

const SAMPLES: [&str; 7] = [
    "hybrid_order2_v22_binary",
    "strip_v22_text",
    "strip_v22_binary",
    "strip_v41_text",
    "strip_v41_binary",
    "strip_partitioned_v41_binary",
    "cube_v41_text",
];

const SQUARE: [Point; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

/// The nodes are on lines 6 to 9, and the elements on lines 13 and 14.
fn square() -> String {
    msh(&SQUARE, &[(TRIANGLE, &[1, 2, 3]), (TRIANGLE, &[1, 3, 4])])
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, place: Place, words: &str) {
    let error = Mesh::parse(file.as_ref()).unwrap_err();
    assert!(error.place == place && error.fault.to_string().contains(words), "{error}");
}

#[test]
fn faults_in_text_name_their_line() {
    for (right, wrong, line, words) in [
        ("2.2 0 8", "4 0 8", 2, "save the mesh as 4.1 or 2.2"),
        ("2.2 0 8", "2.2", 2, "a file type"),
        ("2 1 0 0", "2 1,5 0 0", 7, "expected a coordinate, found \"1,5\""),
        ("2 1 0 0", "2 nan 0 0", 7, "found NaN"),
        ("2 1 0 0", "2 1 0", 7, "the line ends"),
        ("2 1 0 0", "2 1 0 0 0", 7, "expected the end of the line"),
        ("2 1 0 0", "1 1 0 0", 7, "node 1 is defined twice"),
        ("$Nodes\n4", "$Nodes\n3", 9, "expected $EndNodes"),
        ("$Nodes\n4", "$Nodes\n18446744073709551615", 10, "found \"$EndNodes\""),
        ("1 3 4", "1 3 5", 14, "element 2 uses node 5"),
        ("1 3 4", "1 3", 14, "the line ends"),
        ("$Elements", "$Comments", 11, "never ends"),
        ("$EndElements", "$EndElements\n$MeshFormat", 16, "second mesh"),
    ] {
        let text = square().replace(right, wrong);
        assert_refused(text.replace('\n', "\r\n"), Place::Line(line), words);
        assert_refused(text, Place::Line(line), words);
    }
}

#[test]
fn totals_must_match_their_blocks() {
    let text = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 2 1 2\n0 1 0 1\n1\n0 0 0\n$EndNodes\n";
    assert_refused(text, Place::Line(5), "expected 2 nodes, but the blocks hold 1");
}

#[test]
fn other_files_are_told_apart() {
    assert_refused("", Place::Line(1), "is empty");
    assert_refused("Point(1) = {0, 0, 0};\n", Place::Line(1), "starts with \"Point(1)");
    assert_refused(msh(&SQUARE, &[(1, &[1, 2])]), Place::File, "Physical Surface");
}

#[test]
fn other_elements_are_refused_by_name() {
    for (element_type, name) in [(34, "polygons"), (35, "polyhedra"), (140, "trihedra"), (999, "type 999")] {
        assert_refused(msh(&SQUARE, &[(element_type, &[1, 2, 3])]), Place::Line(13), name);
    }
}

#[test]
fn faulty_cells_name_their_element() {
    let [a, b, c, d] = SQUARE;
    let nodes = [a, b, c, d, [2.0, 0.0, 0.0], [0.0, 1.0, 1.0], [-1.0, 2.0, 0.0]];
    let after_a_triangle = |element| msh(&nodes, &[(TRIANGLE, &[1, 2, 3]), element]);
    for (element, words) in [
        ((TRIANGLE, &[1, 2, 5][..]), "degenerate"),
        ((TRIANGLE, &[1, 4, 4]), "degenerate"),
        ((TETRAHEDRON, &[1, 2, 3, 4]), "degenerate"),
        ((QUADRILATERAL, &[1, 3, 2, 4]), "crosses itself"),
        ((TRIANGLE, &[1, 3, 6]), "nodes at z = 0 and z = 1"),
        ((TRIANGLE, &[1, 2, 4]), "overlaps element 1"),
    ] {
        assert_refused(after_a_triangle(element), Place::Element(ElementTag(2)), words);
    }
    let fan = msh(&nodes, &[(TRIANGLE, &[1, 2, 3]), (TRIANGLE, &[1, 3, 4]), (TRIANGLE, &[1, 3, 7])]);
    assert_refused(fan, Place::Element(ElementTag(3)), "elements 1 and 2");
}

#[test]
fn unjoined_cells_and_stray_faces_are_warned_of() {
    let [a, b, c, d] = SQUARE;
    let cracked = parse(msh(&[a, b, c, d, a, c], &[(TRIANGLE, &[1, 2, 3]), (TRIANGLE, &[5, 6, 4])]));
    assert_eq!(cracked.connected_components(), [0, 1]);
    assert!(cracked.warnings()[0].contains("two nodes lie at [0.0, 0.0]"));

    for end in [4, 5] {
        let elements: [(u32, &[usize]); 3] = [(TRIANGLE, &[1, 2, 3]), (TRIANGLE, &[1, 3, 4]), (1, &[2, end])];
        let mesh = parse(msh(&[a, b, c, d, [2.0; 3]], &elements).replace("3 1 2 0 1", "3 1 2 9 1"));
        assert!(mesh.boundary_groups().is_empty());
        assert!(mesh.warnings()[0].starts_with("element 3 is in a physical group"));
    }
}

#[test]
fn errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bed.msh");
    let message = || Mesh::read(&path).unwrap_err().to_string();
    assert!(message().contains("bed.msh: cannot read the mesh"));
    std::fs::write(&path, square().replace("1 3 4", "1 3 5")).unwrap();
    assert!(message().ends_with("bed.msh: line 14: element 2 uses node 5, which is not in $Nodes"));
    // The file is sparse, so it takes no room.
    std::fs::File::create(&path).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(message().contains("limit of 2 GiB"));
}

#[test]
fn every_truncation_is_refused_at_a_place_in_the_file() {
    for name in SAMPLES {
        let file = fixture(name);
        for length in 0..file.trim_ascii_end().len() {
            let start = &file[..length];
            match Mesh::parse(start).unwrap_err().place {
                Place::Line(line) => assert!(line <= start.split(|&byte| byte == b'\n').count()),
                Place::Byte(offset) => assert!(offset <= length && name.ends_with("binary")),
                other => panic!("{name} cut to {length} bytes: {other:?}"),
            }
        }
    }
}

fn assert_sound_or_refused(file: &[u8]) {
    match Mesh::parse(file) {
        Ok(mesh) => {
            assert!((0..mesh.cell_count()).all(|cell| mesh.cell_volume(cell).is_normal()));
            assert!((0..mesh.face_count()).flat_map(|face| mesh.face_normal(face)).all(f64::is_finite));
            assert_close(volume(&mesh.refined()) / volume(&mesh), 1.0, 1e-6);
            assert_eq!(mesh.partition(2).len(), mesh.cell_count());
        }
        Err(error) => {
            let message = error.fault.to_string();
            assert!(message.len() < 500 && !message.contains(char::is_control));
        }
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn damaged_bytes_give_a_sound_mesh_or_one_short_line(
        name in select(&SAMPLES[..]),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, prop::collection::vec(any::<u8>(), 0..3)), 1..4),
    ) {
        let mut file = fixture(name);
        for (place, removed, inserted) in edits {
            let start = place.index(file.len() - removed);
            file.splice(start..start + removed, inserted);
        }
        assert_sound_or_refused(&file);
    }

    #[test]
    fn damaged_numbers_give_a_sound_mesh_or_one_short_line(
        name in select(&["strip_v22_text", "strip_partitioned_v41_text", "cube_v41_text", "hybrid_v22_text", "disc_v22_text"][..]),
        place: Index,
        number in "[0-9]|1[0-9]|-1|-2147483648|4294967296|18446744073709551615|1e(49|308|-200)|inf",
    ) {
        let text = String::from_utf8(fixture(name)).unwrap();
        let mut words: Vec<String> = text.split_inclusive([' ', '\n']).map(str::to_owned).collect();
        let word = place.get_mut(&mut words);
        word.replace_range(..word.len() - 1, &number);
        assert_sound_or_refused(words.concat().as_bytes());
    }
}
