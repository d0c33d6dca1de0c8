//! Any number of ranks, each with a slice of a file, find the mesh, the messages and the pieces that one rank finds.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use riverbed_mesh::generate::{river_bed, simplex_box};
use riverbed_mesh::{Mesh, MeshSlice, Submesh};
use riverbed_parallel::Communicator;

/// The whole mesh and its digest, or the message.
fn read(comm: &Communicator, file: &[u8]) -> Result<(u128, usize, Mesh), String> {
    let slice = MeshSlice::parse(comm, file, &[]).map_err(|error| error.to_string())?;
    Ok((slice.digest(comm), slice.outline().components.len(), slice.gather_mesh(comm)))
}

fn assert_same_on_any_ranks(file: &[u8]) {
    let expected = read(&Communicator::serial(), file);
    for ranks in [2, 5] {
        for found in Communicator::on_threads(ranks, |comm| read(comm, file)) {
            assert!(found == expected, "{:?} on {ranks} ranks, and {:?} on one", found.err(), expected.err());
        }
    }
}

/// A grid of squares without those that are `missing`, with node tags that have gaps and come in reverse.
fn perforated(size: usize, missing: impl Fn(usize, usize) -> bool) -> String {
    let tag = |i: usize, j: usize| 7 * ((size + 1) * (size + 1) - i - (size + 1) * j);
    let pairs = |count: usize| (0..count).flat_map(move |j| (0..count).map(move |i| (i, j)));
    let nodes: Vec<_> = pairs(size + 1).map(|(i, j)| format!("{} {i} {j} 0\n", tag(i, j))).collect();
    let square = |((i, j), number): ((usize, usize), usize)| {
        format!("{number} 3 2 0 1 {} {} {} {}\n", tag(i, j), tag(i + 1, j), tag(i + 1, j + 1), tag(i, j + 1))
    };
    let elements: Vec<_> = pairs(size).filter(|&(i, j)| !missing(i, j)).zip(1..).map(square).collect();
    let [nodes, elements] = [nodes, elements].map(|lines| format!("{}\n{}", lines.len(), lines.concat()));
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}$EndNodes\n$Elements\n{elements}$EndElements\n"
    )
}

/// The pieces of all ranks, in order, each with its share of the parts.
fn pieces(file: &[u8], ranks: usize, parts: usize, max_cells: usize) -> Vec<(Submesh, usize)> {
    let own =
        |comm: &Communicator| slice(comm, file, 0).distribute(comm, parts, max_cells).1.collect::<Vec<_>>();
    Communicator::on_threads(ranks, own).concat()
}

#[test]
fn each_rank_holds_its_share_of_the_cells() {
    let file = simplex_box([[0.0; 3], [1.0; 3]], &[7; 3]);
    let counts = Communicator::on_threads(5, |comm| slice(comm, file.as_bytes(), 0).own_cell_count());
    assert_eq!(counts.iter().sum::<usize>(), 6 * 343);
    assert!(counts.iter().all(|&count| count <= 6 * 343 / 5 + 1), "{counts:?}");
}

#[test]
fn stripes_are_counted_as_components_across_the_ranks() {
    let file = perforated(21, |i, _| i % 3 == 2);
    assert_eq!(read(&Communicator::serial(), file.as_bytes()).unwrap().1, 7);
    assert_same_on_any_ranks(file.as_bytes());
}

#[test]
fn the_pieces_of_a_comb_are_connected_and_the_same_on_any_ranks() {
    // A cut across the teeth would separate them from each other.
    let comb = perforated(40, |i, j| j % 4 == 3 && i > 0);
    for file in [comb, river_bed([64, 16]), simplex_box([[0.0; 3], [1.0, 3.0, 0.1]], &[6; 3])] {
        let (file, cells) = (file.as_bytes(), parse(&file).cell_count());
        let expected = pieces(file, 1, 12, 300);
        let mut numbers: Vec<u32> = expected
            .iter()
            .flat_map(|(piece, _)| (0..piece.mesh().cell_count()).map(|cell| piece.cell_number(cell)))
            .collect();
        numbers.sort_unstable();
        assert!(numbers.into_iter().eq(0..cells as u32));
        assert_eq!(expected.iter().map(|piece| piece.1).sum::<usize>(), 12);
        for (piece, parts) in &expected {
            assert!(piece.mesh().cell_count() <= 300 || *parts == 1);
            assert!(piece.mesh().connected_components().iter().all(|&component| component == 0));
        }
        assert!([2, 5, 16].into_iter().all(|ranks| pieces(file, ranks, 12, 300) == expected));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn damaged_files_give_the_same_mesh_or_message(
        name in select(&["strip_v22_text", "strip_v41_text", "strip_partitioned_v41_text", "cube_v41_text", "hybrid_v22_text", "disc_v22_text"][..]),
        edits in prop::collection::vec((any::<Index>(), "[0-9]|1[0-9]|4294967296"), 0..3),
    ) {
        let text = String::from_utf8(fixture(name)).unwrap();
        let mut words: Vec<String> = text.split_inclusive([' ', '\n']).map(str::to_owned).collect();
        for (place, number) in edits {
            let word = place.get_mut(&mut words);
            word.replace_range(..word.len() - 1, &number);
        }
        assert_same_on_any_ranks(words.concat().as_bytes());
    }

    #[test]
    fn random_holes_give_the_same_mesh(holes in prop::collection::vec(any::<bool>(), 64)) {
        assert_same_on_any_ranks(perforated(8, |i, j| holes[i + 8 * j]).as_bytes());
    }
}
