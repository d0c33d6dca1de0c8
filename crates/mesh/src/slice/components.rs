//! The connected components of cells that are spread over the ranks.
//!
//! Each rank first joins its own cells by union-find. The resulting trees are then merged by hooking and pointer jumping,
//! as in the algorithm of Shiloach and Vishkin: each root that has an edge to a lower tree hooks onto the lowest, and the
//! trees are flattened, until no edge joins two trees. The root of a component is then its lowest cell.

use riverbed_parallel::Communicator;

use super::cells::NumberedCell;
use crate::numbering::Ranges;

/// Per cell of this rank, the label of its component; and the number of components. Neighbours are connected if they have
/// the same colour. Labels count from 0, in the order of each component's first cell. It is collective.
pub(crate) fn connected_components(
    comm: &Communicator,
    ranges: &Ranges,
    cells: &[NumberedCell],
    colours: &[u32],
) -> (Vec<u32>, usize) {
    let start = ranges.own().start as u32;
    let (local_roots, crossings) = join_own_cells(start, cells, colours);
    let far_ends = crossings.iter().map(|&(_, neighbour)| neighbour);
    let far_ends = ranges.look_up(comm, far_ends, |cell| (colours[cell], start + local_roots[cell]));
    let edge = |((cell, _), (colour, root)): ((u32, u32), (u32, u32))| {
        (colours[cell as usize] == colour).then(|| [start + local_roots[cell as usize], root])
    };
    let edges = crossings.into_iter().zip(far_ends).filter_map(edge).collect();

    let trees: Vec<usize> = (0..cells.len()).filter(|&cell| local_roots[cell] as usize == cell).collect();
    let roots = merge_trees(comm, ranges, &trees, edges);

    let firsts = trees.iter().filter(|&&cell| roots[cell] == start + cell as u32);
    let components = Ranges::of_counts(comm, firsts.clone().count());
    let mut labels = vec![0; cells.len()];
    firsts.zip(components.own()).for_each(|(&cell, label)| labels[cell] = label as u32);
    let roots = local_roots.iter().map(|&cell| roots[cell as usize]);
    (ranges.look_up(comm, roots, |cell| labels[cell]), components.total())
}

/// Per cell, the index of the lowest one that it reaches within this rank; and the pairs of a cell's index and the number
/// of a neighbour on a lower rank. The cells' numbers begin at `start`.
fn join_own_cells(start: u32, cells: &[NumberedCell], colours: &[u32]) -> (Vec<u32>, Vec<(u32, u32)>) {
    fn root(parents: &mut [u32], mut cell: u32) -> u32 {
        while parents[cell as usize] != cell {
            parents[cell as usize] = parents[parents[cell as usize] as usize];
            cell = parents[cell as usize];
        }
        cell
    }
    let (mut parents, mut crossings) = (Vec::from_iter(0..cells.len() as u32), Vec::new());
    for (cell, index) in cells.iter().zip(0..) {
        for neighbour in cell.neighbours().filter(|&neighbour| neighbour < cell.number) {
            match neighbour.checked_sub(start) {
                None => crossings.push((index, neighbour)),
                Some(other) if colours[other as usize] == colours[index as usize] => {
                    let [a, b] = [index, other].map(|cell| root(&mut parents, cell));
                    parents[a.max(b) as usize] = a.min(b);
                }
                Some(_) => {}
            }
        }
    }
    // A parent comes before its child, and so already points to the root.
    (0..parents.len()).for_each(|cell| parents[cell] = parents[parents[cell] as usize]);
    (parents, crossings)
}

/// At each of the indices `trees`, the lowest number that the `edges` of all ranks connect that cell to. The edges join
/// the numbers of such cells.
fn merge_trees(comm: &Communicator, ranges: &Ranges, trees: &[usize], mut edges: Vec<[u32; 2]>) -> Vec<u32> {
    let mut parents: Vec<u32> = ranges.own().map(|number| number as u32).collect();
    while comm.any(!edges.is_empty()) {
        edges.sort_unstable();
        edges.dedup();
        let lowest = edges.chunk_by(|a, b| a[0] == b[0]).map(|of_root| of_root[0]);
        for [high, low] in comm.route(lowest.map(|edge| (ranges.rank_of(edge[0]), edge))) {
            let parent = &mut parents[high as usize - ranges.own().start];
            *parent = low.min(*parent);
        }
        loop {
            let grandparents =
                ranges.look_up(comm, trees.iter().map(|&cell| parents[cell]), |cell| parents[cell]);
            if !comm.any(trees.iter().map(|&cell| &parents[cell]).ne(&grandparents)) {
                break;
            }
            trees.iter().zip(grandparents).for_each(|(&cell, grandparent)| parents[cell] = grandparent);
        }
        let ends = ranges.look_up(comm, edges.iter().flatten().copied(), |cell| parents[cell]);
        let between_trees = ends.chunks(2).filter(|ends| ends[0] != ends[1]);
        edges = between_trees.map(|ends| [ends[0].max(ends[1]), ends[0].min(ends[1])]).collect();
    }
    parents
}
