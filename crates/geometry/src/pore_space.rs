//! How the cells of a block that are not solid hang together: whether they percolate, which are isolated, and where two touch
//! only at a corner.
//!
//! The clusters are first found without the periodic sides. The faces on those then join them into a graph, in which a
//! cycle whose crossings do not cancel *winds* around the domain.

use std::sync::Arc;

use riverbed_case::MaterialMap;

use crate::clusters::{Clusters, Phase};
use crate::grid::Grid;
use crate::outline::FaceRange;
use crate::runs::{Run, all_runs, for_each_common_faces, overlay};
use crate::space::{CellIndex, Point, cells_in};

/// The connectivity of a block's cells that are not solid.
#[derive(Clone, Debug)]
pub struct PoreSpace {
    /// Their volume.
    pub volume: f64,
    /// Per axis, whether some connect the two ends of the block, or along a periodic axis wind around it.
    pub percolates: [bool; 3],
    /// Whether some connect two openings, or wind around the block.
    pub has_path: bool,
    /// The clusters that reach no opening and do not wind, with the centre of the first cell of the largest.
    pub isolated: Option<Finding>,
    /// Their volume.
    pub isolated_volume: f64,
    /// The pairs of clusters that touch only along an edge or at a vertex, with the first such place.
    pub corner_contacts: Option<Finding>,
}

/// How often something occurs, and one of its places.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// At least 1.
    pub count: usize,
    /// The place.
    pub place: Point,
}

/// A cluster, including its continuation across the periodic sides.
#[derive(Clone, Default)]
struct Pore {
    first: CellIndex,
    volume: f64,
    /// Per axis, whether it has a cell in the first and in the last layer.
    reaches: [[bool; 2]; 3],
    winds: [bool; 3],
    /// The first opening that it reaches, and whether it reaches another.
    opening: Option<usize>,
    has_second_opening: bool,
}

impl PoreSpace {
    /// `is_solid` has an entry for each material. For each range of the grid's [boundary](Grid::boundary) through which
    /// fluid can pass, `opening` gives a number, which is the same for all ranges of one opening. `wells` has further
    /// openings within the grid, each as a cell and its number.
    pub fn new(
        grid: &Grid,
        map: Arc<MaterialMap>,
        is_solid: &[bool],
        opening: impl Fn(usize) -> Option<usize>,
        wells: &[(CellIndex, usize)],
    ) -> Self {
        let phases: Vec<_> = is_solid.iter().map(|&is_solid| (!is_solid).then_some(Phase::Free)).collect();
        let clusters = Clusters::new(map, &phases, [false; 3]);
        let (pore_of_cluster, mut pores) = join_across_periods(&clusters, grid.periodic);
        let pore_of = |run: usize| clusters.number_of(run).map(|cluster| pore_of_cluster[cluster]);
        for run in all_runs(clusters.map()) {
            pore_of(run.number).into_iter().for_each(|pore| pores[pore].add(grid, &run));
        }
        let ranges = grid
            .boundary()
            .iter()
            .enumerate()
            .filter_map(|(position, range)| Some((range, opening(position)?)));
        let on_boundary = ranges.flat_map(|(&FaceRange { cells: [low, high], .. }, opening)| {
            cells_in(low, high).map(move |cell| (cell, opening))
        });
        for (cell, opening) in on_boundary.chain(wells.iter().copied()) {
            if let Some(pore) = pore_of(clusters.map().run_of(cell)) {
                let pore = &mut pores[pore];
                pore.has_second_opening |= *pore.opening.get_or_insert(opening) != opening;
            }
        }

        let winds = |pore: &Pore| pore.winds.contains(&true);
        let spans = |pore: &Pore, axis: usize| {
            if grid.periodic[axis] { pore.winds[axis] } else { pore.reaches[axis] == [true; 2] }
        };
        let isolated = || pores.iter().filter(|pore| pore.opening.is_none() && !winds(pore));
        let largest = isolated().max_by(|a, b| a.volume.total_cmp(&b.volume));
        Self {
            volume: pores.iter().map(|pore| pore.volume).sum(),
            percolates: [0, 1, 2].map(|axis| pores.iter().any(|pore| spans(pore, axis))),
            has_path: pores.iter().any(|pore| pore.has_second_opening || winds(pore)),
            isolated: largest
                .map(|pore| Finding { count: isolated().count(), place: grid.centre(pore.first) }),
            isolated_volume: isolated().fold(0.0, |sum, pore| sum + pore.volume),
            corner_contacts: corner_contacts(grid, clusters.map(), pore_of),
        }
    }
}

impl Pore {
    fn add(&mut self, grid: &Grid, run: &Run) {
        let [low, high] = run.cells();
        self.volume += grid.volume([low, high]);
        for (axis, [first, last]) in self.reaches.iter_mut().enumerate() {
            (*first, *last) = (*first || low[axis] == 0, *last || high[axis] == grid.counts()[axis]);
        }
    }
}

/// Per cluster its pore, and the pores with only their first cells and their winding.
fn join_across_periods(clusters: &Clusters, periodic: [bool; 3]) -> (Vec<usize>, Vec<Pore>) {
    // Per cluster: its neighbours, each with the axis and the direction in which it lies.
    let mut links = vec![Vec::new(); clusters.all().len()];
    for_each_common_faces(clusters.map(), periodic, |faces| {
        if let (true, [Some(a), Some(b)]) = (faces.wrap, faces.runs.map(|run| clusters.number_of(run))) {
            links[a].push((b, faces.axis, 1));
            links[b].push((a, faces.axis, -1));
        }
    });
    // A depth-first search notes in which copy of the domain it has found each cluster.
    let (mut found, mut pores) = (vec![None; links.len()], Vec::new());
    for seed in 0..links.len() {
        if found[seed].is_some() {
            continue;
        }
        let (mut pore, mut pending) =
            (Pore { first: clusters.all()[seed].first, ..Pore::default() }, vec![(seed, [0_i32; 3])]);
        while let Some((cluster, copy)) = pending.pop() {
            if let Some((_, earlier)) = found[cluster] {
                let earlier: [i32; 3] = earlier;
                (0..3).for_each(|axis| pore.winds[axis] |= earlier[axis] != copy[axis]);
                continue;
            }
            found[cluster] = Some((pores.len(), copy));
            pending.extend(links[cluster].iter().map(|&(other, axis, step)| {
                (other, [0, 1, 2].map(|k| copy[k] + if k == axis { step } else { 0 }))
            }));
        }
        pores.push(pore);
    }
    (found.into_iter().flatten().map(|(pore, _)| pore).collect(), pores)
}

/// Compares each row with the four neighbouring rows that follow it. Cells of different pores that are at most one step apart
/// along each axis have no face in common, and so touch at a corner.
fn corner_contacts(
    grid: &Grid,
    map: &MaterialMap,
    pore_of: impl Fn(usize) -> Option<usize>,
) -> Option<Finding> {
    let (counts, mut pairs, mut first) = (map.counts(), Vec::new(), None);
    for [_, j, k] in cells_in([0; 3], [1, counts[1], counts[2]]) {
        for (dj, dk) in [(1, 0), (-1, 1), (0, 1), (1, 1)] {
            let Some([_, other_j, other_k]) = grid.wrap([0, j.wrapping_add_signed(dj), k + dk]) else {
                continue;
            };
            let rows = [map.row(j, k), map.row(other_j, other_k)];
            let mut before = grid.periodic[0].then(|| [rows[0].end - 1, rows[1].end - 1]);
            overlay(map, rows, |[own, other], cells| {
                let diagonal = before.replace([own, other]).map(|[a, b]| [[a, other], [own, b]]);
                for runs in diagonal.into_iter().flatten().chain([[own, other]]) {
                    if let [Some(a), Some(b)] = runs.map(&pore_of)
                        && a != b
                    {
                        pairs.push([a.min(b), a.max(b)]);
                        first.get_or_insert([cells.start, j + usize::from(dj > 0), k + dk]);
                    }
                }
            });
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    first.map(|node| Finding { count: pairs.len(), place: grid.corner(node) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A picture has a row for each y, from the lowest. The openings are the two ends of x, unless that is periodic.
    fn analyse(picture: &[&str], periodic: [bool; 3]) -> PoreSpace {
        let counts = [picture[0].len(), picture.len(), 1];
        let mut map = MaterialMap::new(counts);
        picture
            .iter()
            .for_each(|row| map.push_row(&Vec::from_iter(row.bytes().map(|cell| u16::from(cell == b'.')))));
        let grid =
            Grid::new(2, counts.map(|count| (0..=count).map(|line| line as f64).collect()), &[], periodic);
        let opening = |range: usize| {
            Some(grid.boundary()[range].side).filter(|side| side.axis == 0).map(|side| side.number())
        };
        PoreSpace::new(&grid, Arc::new(map), &[true, false], opening, &[])
    }

    #[test]
    fn a_path_that_is_broken_at_a_corner_does_not_percolate() {
        let space = analyse(&["..####", "##....", "######", "#..#.#"], [false; 3]);
        assert!(!space.has_path && space.percolates[..2] == [false; 2]);
        let (isolated, corners) = (space.isolated.unwrap(), space.corner_contacts.unwrap());
        assert_eq!(
            (space.volume, space.isolated_volume, isolated.count, isolated.place),
            (9.0, 3.0, 2, [1.5, 3.5, 0.5])
        );
        assert_eq!((corners.count, corners.place), (1, [2.0, 1.0, 0.0]));
    }

    #[test]
    fn a_periodic_path_must_meet_itself() {
        let staircase = ["...###", "##....", "######"];
        assert!(analyse(&staircase, [false; 3]).has_path);
        let broken = analyse(&staircase, [true, true, false]);
        assert!(!broken.has_path && broken.isolated_volume == 7.0);
        let diagonal = analyse(&["..#", "#..", ".#."], [true, true, false]);
        assert!(diagonal.has_path && diagonal.percolates == [true; 3] && diagonal.isolated.is_none());
    }
}
