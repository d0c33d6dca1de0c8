//! The physical groups of cells and boundary faces. Each gets one number, which stands for its set of groups.

use riverbed_parallel::Communicator;

use super::faces::{Matches, NONE, SLOTS};
use crate::gmsh::{Element, GroupNames};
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

/// The pairs of the index of one of this rank's half-faces on the boundary and a group that holds it. `named` are the
/// elements whose faces have been looked up, and `cells` the ranges of the cells. It is collective.
pub(super) fn boundary_members(
    comm: &Communicator,
    cells: &Ranges,
    named: &[Element],
    groups: &GroupNames,
    matches: &Matches,
) -> Vec<(u32, u32)> {
    let halves = cells.scaled(SLOTS);
    let found = named.iter().zip(&matches.found).filter(|&(_, &half)| half != NONE);
    let mut members = Vec::new();
    for (half, list) in
        comm.route(found.map(|(element, &half)| (halves.rank_of(half), (half, element.groups))))
    {
        let index = half as usize - halves.own().start;
        if matches.twins.as_flattened()[index] == NONE {
            members.extend(groups.of(list).iter().map(|&group| (index as u32, group)));
        }
    }
    members
}
