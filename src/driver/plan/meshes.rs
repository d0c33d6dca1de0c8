//! The distribution of a mesh, of which each rank has read a slice.
//!
//! A large mesh is first cut by coordinates into pieces, each of which goes to one rank. Where there are more ranks than
//! pieces, they follow the recursive bisection by METIS: the first of a range of ranks bisects its cells, and sends one half
//! to the first rank of the range's upper half. A rank that is alone in its range divides its cells into subdomains. All
//! ranks then learn the subdomains' sizes and centres, from which they choose the owners. Each subdomain goes to its owner,
//! which makes the refinements that are still pending. The subdomains do not depend on the number of ranks.

use std::ops::Range;
use std::sync::Arc;

use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, MeshBody, Selection, SubdomainCells, divide_mesh};
use riverbed_mesh::{MeshSlice, Submesh};
use riverbed_parallel::Communicator;

use crate::error::{Error, agree};

/// Some cells, and the number of parts that they are to be divided into.
type Share = (Arc<Submesh>, usize);

/// All subdomains of a block's mesh. Those that other ranks have made are [`Selection::Remote`]. It is collective.
pub fn divide(
    model: &Model,
    comm: &Communicator,
    block: BlockId,
    mesh: &MeshBody,
    parts: usize,
) -> Result<Vec<SubdomainCells>, Error> {
    let slice = agree(comm, model.mesh_slice(comm, block, &MeshSlice::read).map_err(Error::input))?;
    let slice = slice.as_deref().expect("the block has a mesh").on(comm);
    let (ranks, pieces) = slice.distribute(comm, parts.clamp(1, mesh.cell_count), mesh.max_piece_cells);
    let mut pieces = pieces.map(|(cells, parts)| (Arc::new(cells), parts));
    let share = scatter(comm, ranks, pieces.next_back());
    let own: Vec<_> = pieces.chain(share).flat_map(|(cells, parts)| divide_mesh(&cells, parts)).collect();

    let outlines: Vec<_> = own.iter().map(|cells| (cells.component, cells.count, cells.centre)).collect();
    let remote = |(component, count, centre)| SubdomainCells {
        selection: Selection::Remote,
        component,
        count,
        centre,
    };
    let by_rank = comm.all_gather(outlines).into_iter();
    let mut all: Vec<Vec<_>> = by_rank.map(|outlines| outlines.into_iter().map(remote).collect()).collect();
    all[comm.rank()] = own;
    Ok(all.into_iter().flatten().collect())
}

/// This rank's share of the cells that the first of the `ranks` has. If there are few parts, it may get none.
fn scatter(comm: &Communicator, mut ranks: Range<usize>, mut share: Option<Share>) -> Option<Share> {
    while ranks.len() > 1 {
        let middle = ranks.start + ranks.len() / 2;
        if comm.rank() == ranks.start {
            let halves = share.take_if(|(_, parts)| *parts > 1).map(|(cells, parts)| cells.bisect(parts));
            let high = halves.map(|halves| {
                let [low, high] = halves.map(|(cells, parts)| (Arc::new(cells), parts));
                share = Some(low);
                high
            });
            comm.send::<Option<Share>>(middle, high);
        } else if comm.rank() == middle {
            share = comm.receive(ranks.start);
        }
        ranks = if comm.rank() < middle { ranks.start..middle } else { middle..ranks.end };
    }
    share
}

/// Moves the cells of each mesh's subdomains to their `owners`, and refines them there. It is collective.
pub fn deliver(comm: &Communicator, all: &mut [(BlockId, SubdomainCells)], owners: &[u32]) {
    if all.iter().all(|(_, cells)| matches!(cells.selection, Selection::Grid(_))) {
        return;
    }
    let (mut kept, mut sent) = (Vec::new(), vec![Vec::new(); comm.size()]);
    for (number, (_, cells)) in all.iter_mut().enumerate() {
        let owner = owners[number] as usize;
        let list = if owner == comm.rank() { &mut kept } else { &mut sent[owner] };
        list.extend(cells.selection.take_mesh().map(|cells| (number, cells)));
    }
    for (number, cells) in comm.all_to_all(sent).into_iter().flatten().chain(kept) {
        all[number].1.selection = Selection::Mesh(fine(cells));
    }
}

fn fine(cells: Arc<Submesh>) -> Arc<Submesh> {
    match cells.fine_cell_count() == cells.mesh().cell_count() {
        true => cells,
        false => Arc::new(Arc::unwrap_or_clone(cells).into_fine()),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use riverbed_case::{Case, Changes};
    use riverbed_geometry::Body;
    use riverbed_mesh::MAX_PIECE_CELLS;
    use riverbed_mesh::generate::simplex_box;
    use serde_json::json;

    use super::*;

    fn mesh(model: &Model) -> &MeshBody {
        let Body::Mesh(mesh) = &model.bodies[0] else { panic!("not a mesh") };
        mesh
    }

    fn write_square(folder: &Path, cells: usize) {
        std::fs::write(folder.join("square.msh"), simplex_box([[0.0; 3], [1.0; 3]], &[cells; 2])).unwrap();
    }

    /// The square's mesh, refined once, beside a grid.
    fn model(comm: &Communicator, folder: &Path) -> Model {
        let case = json!({ "viscosity": 1, "blocks": [
            { "name": "mesh", "physics": "darcy", "mesh": "square.msh", "refinements": 1, "permeability": 1 },
            { "name": "grid", "physics": "darcy", "box": [[1, 0], [2, 1]], "cells": [2, 2], "permeability": 1 }
        ] });
        crate::driver::model::build_model_on(
            comm,
            Case::from_value(case, folder, &Changes::default()).unwrap(),
        )
        .unwrap()
    }

    #[test]
    fn a_mesh_that_has_been_freed_is_read_again_unless_it_has_changed() {
        let (folder, comm) = (tempfile::tempdir().unwrap(), &Communicator::serial());
        write_square(folder.path(), 4);
        let mut model = model(comm, folder.path());
        model.drop_mesh_slices();
        assert_eq!(divide(&model, comm, BlockId(0), mesh(&model), 3).unwrap().len(), 3);
        write_square(folder.path(), 5);
        assert!(
            divide(&model, comm, BlockId(0), mesh(&model), 3)
                .unwrap_err()
                .to_string()
                .contains("has changed")
        );
    }

    /// The test starts its own executable on several ranks. An environment variable gives those copies the mesh's folder.
    #[cfg(feature = "mpi")]
    #[test]
    fn many_ranks_each_hold_their_share_of_a_mesh_and_its_interface() {
        const FOLDER: &str = "RIVERBED_TEST_MESH_FOLDER";
        const EDGE: usize = 512;
        if let Some(folder) = std::env::var_os(FOLDER) {
            let session = riverbed_parallel::MpiSession::start().unwrap();
            let world = session.world();
            assert_share(&world, folder.as_ref(), 2 * EDGE);
            return assert_library_solves(&world, folder.as_ref());
        }
        let folder = tempfile::tempdir().unwrap();
        write_square(folder.path(), EDGE);
        let launcher = r#"source scripts/local-mpi.sh && exec "${RIVERBED_MPIRUN:-mpirun}" -n 6 "$@""#;
        let output = std::process::Command::new("bash")
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["-c", launcher, "bash"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", std::thread::current().name().unwrap(), "--nocapture"])
            .env(FOLDER, folder.path())
            .env("OMPI_MCA_orte_top_session_dir", folder.path().join("mpi"))
            .env("MPIEXEC_TIMEOUT", "300")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    /// Darcy's law gives K A Δp / (μ L) = 3.
    #[cfg(feature = "mpi")]
    fn assert_library_solves(comm: &Communicator, folder: &Path) {
        let (path, world) = (folder.join("case.json"), comm.mpi().unwrap());
        if comm.is_root() {
            write_square(folder, 20);
            let sides = json!({ "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } });
            let rock = json!({ "name": "rock", "physics": "darcy", "mesh": "square.msh", "permeability": 3, "boundary": sides });
            std::fs::write(&path, json!({ "viscosity": 1, "blocks": [rock] }).to_string()).unwrap();
        }
        // The other ranks wait for the files.
        comm.any(false);
        let case = crate::Case::load_on(&path, world).unwrap();
        for solution in [crate::solve_on(&case, world), crate::solve(&case)] {
            assert!((solution.unwrap().outflow("rock", "xmax").unwrap() - 3.0).abs() < 1e-7);
        }
    }

    /// `edge` is the number of faces along a side of the refined square.
    #[cfg(feature = "mpi")]
    fn assert_share(comm: &Communicator, folder: &Path, edge: usize) {
        let model = model(comm, folder);
        let mesh = mesh(&model);
        let in_file = mesh.cell_count / 4;
        assert!(in_file > 2 * MAX_PIECE_CELLS);
        assert!(mesh.slice().unwrap().own_cell_count() <= in_file.div_ceil(comm.size()));
        assert!(mesh.boundary_faces().all(|(cells, _)| cells.mesh().cell_count() == edge));

        let held = |all: &[(BlockId, SubdomainCells)]| -> usize {
            let of_subdomain = |(_, cells): &(BlockId, SubdomainCells)| match &cells.selection {
                Selection::Mesh(cells) => cells.fine_cell_count(),
                _ => 0,
            };
            all.iter().map(of_subdomain).sum()
        };
        let (parts, share) = (8 * comm.size(), mesh.cell_count / comm.size());
        let subdomains = divide(&model, comm, BlockId(0), mesh, parts).unwrap();
        let mut all: Vec<_> = subdomains.into_iter().map(|cells| (BlockId(0), cells)).collect();
        assert!(held(&all) < 2 * share);
        let owners: Vec<u32> = (0..parts).map(|number| (number % comm.size()) as u32).collect();
        deliver(comm, &mut all, &owners);
        assert!(held(&all) < share + share / 20);
        assert_eq!(comm.total(held(&all) as f64), mesh.cell_count as f64);
    }
}
