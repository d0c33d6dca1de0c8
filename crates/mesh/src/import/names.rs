//! The physical groups of cells and boundary faces. Each gets one number, which stands for its set of groups.

use riverbed_parallel::Communicator;

use super::elements::OwnElements;
use crate::gmsh::GroupNames;
use crate::numbering::Ranges;

/// Gives each item in `members`, which pair an item with a group, the index of its set of groups. Returns the sets that
/// occur on any rank, sorted, so the empty one has the index 0. It is collective.
pub(super) fn assign_sets(
    comm: &Communicator,
    mut members: Vec<(u32, u32)>,
    mut assign: impl FnMut(usize, u32),
) -> Vec<Vec<u32>> {
    members.sort_unstable();
    members.dedup();
    let items = || members.chunk_by(|a, b| a.0 == b.0);
    let groups = |item: &[(u32, u32)]| item.iter().map(|&(_, group)| group).collect::<Vec<_>>();
    let sets = comm.union(items().map(groups).chain([Vec::new()]));
    for item in items() {
        let is_lower = |set: &Vec<u32>| set.iter().lt(item.iter().map(|(_, group)| group));
        assign(item[0].0 as usize, sets.partition_point(is_lower) as u32);
    }
    sets
}

/// Removes the elements that repeat an earlier one, which takes over their groups. Returns the index of each remaining
/// element's set of regions, and those sets. It is collective.
pub(super) fn merge_repeats(
    comm: &Communicator,
    own: &mut OwnElements,
    regions: &GroupNames,
    node_count: usize,
) -> (Vec<u32>, Vec<Vec<u32>>) {
    let (originals, start) = (own.originals(comm, node_count), own.ranges.own().start as u32);
    let groups = originals.iter().zip(&own.elements).map(|(&original, element)| (original, element.groups));
    let mut members = Vec::new();
    for (original, groups) in comm.route(groups.map(|pair| (own.ranges.rank_of(pair.0), pair))) {
        members.extend(regions.of(groups).iter().map(|&region| (original - start, region)));
    }
    let mut of_elements = vec![0; originals.len()];
    let sets = assign_sets(comm, members, |element, set| of_elements[element] = set);

    let is_original = || originals.iter().zip(start..).map(|(&original, number)| original == number);
    let mut flags = [is_original(), is_original()];
    own.elements.retain(|_| flags[0].next() == Some(true));
    of_elements.retain(|_| flags[1].next() == Some(true));
    own.ranges = Ranges::of_counts(comm, own.elements.len());
    (of_elements, sets)
}
