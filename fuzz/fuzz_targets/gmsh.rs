//! Gmsh files. Whatever is accepted must be a mesh that the discretisation can rely on.
#![no_main]

use riverbed_mesh::MeshSlice;
use riverbed_parallel::Communicator;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let comm = &Communicator::serial();
    // The seeds have an inner line of this name, along which the mesh is opened.
    let Ok(slice) = MeshSlice::parse(comm, contents, &["contact", "inlet"]) else { return };
    let mesh = slice.gather_mesh(comm);
    for cell in 0..mesh.cell_count() {
        let volume = mesh.cell_volume(cell);
        assert!(volume > 0.0 && volume.is_finite(), "cell {cell} has the volume {volume}");
        for &face in mesh.cell_faces(cell) {
            let (first, second) = mesh.face_cells(face as usize);
            assert!(first == cell || second == Some(cell), "face {face} does not know cell {cell}");
            let normal = mesh.face_normal(face as usize);
            assert!(normal.iter().all(|component| component.is_finite()), "face {face} has no normal");
        }
    }
});
