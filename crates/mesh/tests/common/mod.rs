//! Small meshes written by hand, and the identities that every mesh must satisfy.

#![allow(dead_code, reason = "each test program uses a part")]

use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use riverbed_mesh::{CellKind, Mesh, MeshSlice, Point};
use riverbed_parallel::Communicator;

pub const TRIANGLE: u32 = 2;
pub const QUADRILATERAL: u32 = 3;
pub const TETRAHEDRON: u32 = 4;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A file that `meshes/make.py` has written with Gmsh.
pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/meshes/{name}.msh"))).unwrap()
}

/// MSH 2.2 text for nodes, and elements given by their type and nodes. Tags count from 1.
pub fn msh(nodes: &[Point], elements: &[(u32, &[usize])]) -> String {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.len());
    for ([x, y, z], tag) in nodes.iter().zip(1..) {
        text += &format!("{tag} {x} {y} {z}\n");
    }
    text += &format!("$EndNodes\n$Elements\n{}\n", elements.len());
    for ((element_type, nodes), tag) in elements.iter().zip(1..) {
        let nodes: String = nodes.iter().map(|node| format!(" {node}")).collect();
        text += &format!("{tag} {element_type} 2 0 1{nodes}\n");
    }
    text + "$EndElements\n"
}

pub fn in_plane<const N: usize>(points: [[f64; 2]; N]) -> [Point; N] {
    points.map(|[x, y]| [x, y, 0.0])
}

pub fn parse(bytes: impl AsRef<[u8]>) -> Mesh {
    Mesh::parse(bytes.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

/// This rank's slice of a file that is to be refined that many times.
pub fn slice(comm: &Communicator, bytes: &[u8], refinements: u32) -> MeshSlice {
    MeshSlice::parse(comm, bytes, &[])
        .unwrap_or_else(|error| panic!("{error}"))
        .with_refinements(comm, refinements)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

pub fn volume(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()
}

pub fn region_volume(mesh: &Mesh, name: &str) -> f64 {
    let cells = (0..mesh.cell_count()).filter(|&cell| mesh.cell_regions(cell).contains(&name));
    cells.map(|cell| mesh.cell_volume(cell)).sum()
}

pub fn group_names(mesh: &Mesh) -> Vec<&str> {
    mesh.boundary_groups().iter().map(|(name, _)| name.as_str()).collect()
}

pub fn group_faces(mesh: &Mesh, name: &str) -> Vec<usize> {
    let (_, faces) = mesh.boundary_groups().iter().find(|(other, _)| other == name).unwrap();
    faces.iter().map(|&face| face as usize).collect()
}

pub fn group_area(mesh: &Mesh, name: &str) -> f64 {
    group_faces(mesh, name).into_iter().map(|face| mesh.face_area(face)).sum()
}

pub fn boundary_area(mesh: &Mesh) -> f64 {
    let outer = (0..mesh.face_count()).filter(|&face| mesh.face_cells(face).1.is_none());
    outer.map(|face| mesh.face_area(face)).sum()
}

/// Checks each cell's local numbering, and that it differentiates linear functions exactly:
/// by Gauss's theorem, Σ |f| n_f (x_f − x_cell)ᵀ = |cell| I. The tolerance is relative.
pub fn assert_consistent(mesh: &Mesh, tolerance: f64) {
    for cell in 0..mesh.cell_count() {
        assert_numbering(mesh, cell);
        let (volume, centre) = (mesh.cell_volume(cell), mesh.cell_centre(cell));
        assert!(volume > 0.0);
        let mut gradient = [[0.0; 3]; 3];
        for face in mesh.cell_faces(cell).iter().map(|&face| face as usize) {
            let (first, second) = mesh.face_cells(face);
            assert!(first == cell || second == Some(cell));
            let weight = mesh.face_area(face) / if first == cell { volume } else { -volume };
            for (row, normal) in gradient.iter_mut().zip(mesh.face_normal(face)) {
                for axis in 0..3 {
                    row[axis] += weight * normal * (mesh.face_centre(face)[axis] - centre[axis]);
                }
            }
        }
        for i in 0..3 {
            for j in 0..3 {
                assert_close(gradient[i][j], f64::from(i == j && i < mesh.dimension()), tolerance);
            }
        }
    }
}

fn assert_numbering(mesh: &Mesh, cell: usize) {
    let points = mesh.cell_points(cell);
    assert_eq!(mesh.cell_faces(cell).len(), points.len());
    for (k, &face) in mesh.cell_faces(cell).iter().enumerate() {
        let mut expected: Vec<u32> = match mesh.cell_kind(cell) {
            CellKind::Parallelogram => {
                [[3, 0], [1, 2], [0, 1], [2, 3]][k].map(|corner| points[corner]).into()
            }
            _ => points.iter().copied().filter(|&point| point != points[k]).collect(),
        };
        let mut found = mesh.face_points(face as usize).to_vec();
        expected.sort_unstable();
        found.sort_unstable();
        assert_eq!(found, expected, "face {k} of cell {cell}");
    }
}
