//! Dividing and refining commute, and parts agree on their common faces.

mod common;

use std::collections::BTreeMap;

use common::*;
use riverbed_mesh::generate::{river_bed, simplex_box};
use riverbed_mesh::{Mesh, Submesh};
use riverbed_parallel::Communicator;

/// A row of parallelograms, with a trapezium at its end that becomes two triangles.
fn mixed_cells() -> String {
    let nodes = in_plane([[0.0, 0.0], [1.0, 0.1], [2.3, 0.0], [0.3, 1.0], [1.3, 1.1], [1.9, 0.9]]);
    msh(&nodes, &[(QUADRILATERAL, &[1, 2, 5, 4]), (QUADRILATERAL, &[2, 3, 6, 5])])
}

/// Files with numbers of refinements, of which some stay pending.
fn samples() -> [(Vec<u8>, u32); 4] {
    [
        (river_bed([128, 64]).into(), 2),
        (mixed_cells().into(), 8),
        (simplex_box([[-0.3; 3], [0.7; 3]], &[14; 3]).into(), 1),
        (fixture("strip_v41_text"), 6),
    ]
}

fn whole(file: impl AsRef<[u8]>, refinements: u32) -> Submesh {
    slice(&Communicator::serial(), file.as_ref(), refinements).own_cells(|_| true).unwrap()
}

fn refined(file: &[u8], refinements: u32) -> Mesh {
    (0..refinements).fold(parse(file), |mesh, _| mesh.refined())
}

fn fine_parts(whole: &Submesh, parts: usize) -> Vec<Submesh> {
    whole.divide(parts).into_iter().map(Submesh::into_fine).collect()
}

/// Asserts that the parts' cells are those of the refined mesh, and that a face has one global number wherever it
/// appears. Returns each face's number by its index in the refined mesh.
fn assert_cells_of(fine: &Mesh, parts: &[Submesh]) -> BTreeMap<u32, u32> {
    let corners = |mesh: &Mesh, cell: usize| -> Vec<_> {
        mesh.cell_points(cell).iter().map(|&point| mesh.points()[point as usize]).collect()
    };
    let mut numbers = BTreeMap::new();
    for (part, mesh) in parts.iter().map(|part| (part, part.mesh())) {
        for cell in 0..mesh.cell_count() {
            let global = part.cell_number(cell) as usize;
            assert_eq!(corners(mesh, cell), corners(fine, global));
            assert_eq!(mesh.cell_regions(cell), fine.cell_regions(global));
            for (&own, &face) in mesh.cell_faces(cell).iter().zip(fine.cell_faces(global)) {
                let number = part.face_number(own as usize);
                assert_eq!(*numbers.entry(face).or_insert(number), number);
                assert_eq!(part.is_exterior(own as usize), fine.face_cells(face as usize).1.is_none());
            }
        }
    }
    numbers
}

#[test]
fn refined_parts_make_up_the_refined_mesh() {
    for (file, refinements) in samples() {
        let (fine, whole) = (refined(&file, refinements), whole(&file, refinements));
        let outline = slice(&Communicator::serial(), &file, refinements).outline().clone();
        assert!(whole.mesh().cell_count() < fine.cell_count());
        assert_eq!(
            (outline.fine_cell_count(), outline.fine_face_count()),
            (fine.cell_count(), fine.face_count())
        );

        let parts = fine_parts(&whole, 7);
        let sizes: Vec<usize> = parts.iter().map(|part| part.mesh().cell_count()).collect();
        assert_eq!((sizes.len(), sizes.iter().sum()), (7, fine.cell_count()));
        assert!(sizes.iter().all(|&size| size as f64 <= 1.05 * fine.cell_count() as f64 / 7.0), "{sizes:?}");

        let mut numbers: Vec<u32> = assert_cells_of(&fine, &parts).into_values().collect();
        numbers.sort_unstable();
        numbers.dedup();
        assert_eq!(numbers.len(), fine.face_count());
    }
}

/// Tetrahedra choose how to be cut from their coordinates, so a second refinement depends on the first one's rounding.
#[test]
fn a_few_tetrahedra_are_refined_twice_as_they_are_among_others() {
    let whole = whole(simplex_box([[-0.3; 3], [0.7; 3]], &[14; 3]), 2);
    let some = whole.filter(|cell| whole.mesh().cell_centre(cell).iter().all(|x| x.abs() < 0.15)).unwrap();
    let all = some.clone().into_fine();
    let fine_of = |part: &Submesh, cell: usize| {
        let mesh = part.mesh();
        let points = mesh.cell_points(cell).iter().map(|&point| mesh.points()[point as usize]);
        let faces = mesh.cell_faces(cell).iter().map(|&face| part.face_number(face as usize));
        (part.cell_number(cell), Vec::from_iter(points.zip(faces)))
    };
    for parent in 0..some.mesh().cell_count() {
        let alone = some.select(&[parent as u32]).into_fine();
        (0..64).for_each(|child| assert_eq!(fine_of(&alone, child), fine_of(&all, 64 * parent + child)));
    }
}

#[test]
fn the_boundary_is_refined_without_the_interior() {
    for (file, refinements) in samples() {
        let (fine, whole) = (refined(&file, refinements), whole(&file, refinements));
        let boundary = whole.fine_boundary_cells().unwrap();
        let expected = (0..fine.face_count()).filter(|&face| fine.face_cells(face).1.is_none()).count();
        assert_eq!(boundary.exterior_faces().count(), expected);
        assert!(boundary.mesh().cell_count() <= expected);

        let numbers = assert_cells_of(&fine, &[vec![boundary.clone()], fine_parts(&whole, 2)].concat());
        let renumbered = fine.boundary_groups().iter().map(|(name, faces)| {
            let mut faces: Vec<u32> = faces.iter().map(|face| numbers[face]).collect();
            faces.sort_unstable();
            (name.clone(), faces)
        });
        let groups = slice(&Communicator::serial(), &file, refinements).outline().boundary_groups();
        let named = groups.into_iter().map(|(name, ids)| {
            let members =
                boundary.exterior_faces().filter(|&face| ids.contains(&boundary.boundary_id(face).unwrap()));
            let mut faces: Vec<u32> = members.map(|face| boundary.face_number(face)).collect();
            faces.sort_unstable();
            (name, faces)
        });
        assert!(named.eq(renumbered));
    }
}

#[test]
fn dividing_the_halves_gives_the_same_parts() {
    for (cells, refinements) in [([12, 10], 0), ([128, 64], 1)] {
        let whole = whole(river_bed(cells), refinements);
        for parts in [2, 7, 32] {
            let halves = whole.bisect(parts).map(|(half, parts)| half.divide(parts));
            assert!(halves.concat() == whole.divide(parts));
        }
    }
}

#[test]
fn a_few_parts_are_found_without_refining() {
    let whole = whole(river_bed([256, 128]), 4);
    let held: usize = whole.divide(4).iter().map(|part| part.mesh().cell_count()).sum();
    assert_eq!(held, whole.fine_cell_count() / 256);
}

/// The checkpoints of format 1 have these parts and numbers.
#[test]
fn a_small_mesh_has_the_partition_and_the_face_numbers_of_its_refinement() {
    let file = fixture("cube_v41_text");
    let (fine, parts) = (refined(&file, 1), fine_parts(&whole(file, 1), 5));
    assert!(assert_cells_of(&fine, &parts).into_iter().all(|(face, number)| face == number));
    let labels = fine.partition(5);
    for (part, label) in parts.iter().zip(0..) {
        assert!((0..part.mesh().cell_count()).all(|cell| labels[part.cell_number(cell) as usize] == label));
    }
}

#[test]
fn a_part_is_divided_between_connected_components() {
    let nodes = in_plane([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]);
    let file = msh(&nodes, &[(TRIANGLE, &[1, 2, 3]), (TRIANGLE, &[1, 4, 5])]);
    let parts = fine_parts(&whole(file, 8), 1);
    assert_eq!(Vec::from_iter(parts.iter().map(|part| part.component(0))), [0, 1]);
}
