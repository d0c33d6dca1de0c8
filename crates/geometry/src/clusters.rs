//! The connected components of a map of materials, by union-find on its [runs](crate::runs).

use std::sync::Arc;

use riverbed_case::MaterialMap;
use riverbed_linalg::DisjointSets;

use crate::runs::{Run, all_runs, for_each_common_faces};
use crate::space::CellIndex;

/// The label of a run that is in no cluster.
const NONE: u32 = u32::MAX;

/// The kinds of cell that are solved together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Stokes or Brinkman flow.
    Free,
    /// The same in vugs, which fluid reaches only through a porous material. It may be many orders slower.
    Enclosed,
    /// Darcy flow.
    Porous,
}

impl Phase {
    /// All three, in the order of their discriminants.
    pub const ALL: [Self; 3] = [Self::Free, Self::Enclosed, Self::Porous];
}

/// A largest set of cells of one phase that are connected through faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cluster {
    /// Its phase.
    pub phase: Phase,
    /// Its number among the clusters of that phase.
    pub component: u32,
    /// Its first cell, with x fastest.
    pub first: CellIndex,
}

/// A map of materials with its clusters, which are numbered in the order of their last cells.
#[derive(Debug, PartialEq)]
pub struct Clusters {
    map: Arc<MaterialMap>,
    /// Per run, the number of its cluster, or [`NONE`].
    labels: Vec<u32>,
    clusters: Vec<Cluster>,
    /// Per phase, the number of its clusters.
    counts: [usize; 3],
}

impl Clusters {
    /// `phases` has an entry for each material, which is `None` for a solid.
    pub fn new(map: Arc<MaterialMap>, phases: &[Option<Phase>], periodic: [bool; 3]) -> Self {
        let phase = |run: usize| phases.get(usize::from(map.runs()[run].material)).copied().flatten();
        let mut connected = DisjointSets::new(map.runs().len());
        for_each_common_faces(&map, periodic, |faces| {
            let [a, b] = faces.runs;
            if phase(a).is_some() && phase(a) == phase(b) {
                connected.join(a as u32, b as u32);
            }
        });
        // A set's root is its last run.
        let (mut labels, mut clusters) = (vec![NONE; map.runs().len()], Vec::new());
        for run in (0..labels.len()).filter(|&run| connected.root(run as u32) as usize == run) {
            if let Some(phase) = phase(run) {
                labels[run] = clusters.len() as u32;
                clusters.push(Cluster { phase, component: NONE, first: [usize::MAX; 3] });
            }
        }
        for Run { number, first, .. } in all_runs(&map) {
            labels[number] = labels[connected.root(number as u32) as usize];
            if let Some(cluster) =
                clusters.get_mut(labels[number] as usize).filter(|own| own.first[0] == usize::MAX)
            {
                cluster.first = first;
            }
        }
        let mut all = Self { map, labels, clusters, counts: [0; 3] };
        all.number_components();
        all
    }

    fn number_components(&mut self) {
        self.counts = [0; 3];
        for cluster in &mut self.clusters {
            cluster.component = self.counts[cluster.phase as usize] as u32;
            self.counts[cluster.phase as usize] += 1;
        }
    }

    /// Moves the clusters with these numbers to the phase [`Phase::Enclosed`].
    pub fn enclose(&mut self, numbers: impl Iterator<Item = usize>) {
        numbers.for_each(|number| self.clusters[number].phase = Phase::Enclosed);
        self.number_components();
    }

    /// The map.
    #[inline]
    pub fn map(&self) -> &MaterialMap {
        &self.map
    }

    /// The clusters, by their numbers.
    pub fn all(&self) -> &[Cluster] {
        &self.clusters
    }

    /// The number of a phase's clusters.
    pub fn count(&self, phase: Phase) -> usize {
        self.counts[phase as usize]
    }

    /// The number of a run's cluster; `None` if it is solid or cut out.
    #[inline]
    pub fn number_of(&self, run: usize) -> Option<usize> {
        (self.labels[run] != NONE).then_some(self.labels[run] as usize)
    }

    /// A run's cluster; `None` if it is solid or cut out.
    #[inline]
    pub fn of_run(&self, run: usize) -> Option<&Cluster> {
        self.clusters.get(self.labels[run] as usize)
    }

    /// The component of a run, if it has that phase.
    #[inline]
    pub fn component(&self, run: usize, phase: Phase) -> Option<u32> {
        self.of_run(run).filter(|cluster| cluster.phase == phase).map(|cluster| cluster.component)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::space::{Side, cells_in};

    const COUNTS: [usize; 3] = [9, 7, 5];

    /// The clusters by a search over the single cells, numbered in the order of their last cells.
    fn flood(phase: impl Fn(CellIndex) -> Option<Phase>, periodic: [bool; 3]) -> Vec<Option<usize>> {
        let cells: Vec<CellIndex> = cells_in([0; 3], COUNTS).collect();
        let (mut labels, mut count) = (HashMap::new(), 0);
        for &seed in cells.iter().rev().filter(|&&cell| phase(cell).is_some()) {
            let (mut pending, before) = (vec![seed], labels.len());
            while let Some(cell) = pending.pop() {
                let cell = [0, 1, 2]
                    .map(|k| if periodic[k] { cell[k].wrapping_add(COUNTS[k]) % COUNTS[k] } else { cell[k] });
                if (0..3).all(|k| cell[k] < COUNTS[k])
                    && phase(cell) == phase(seed)
                    && !labels.contains_key(&cell)
                {
                    labels.insert(cell, count);
                    pending.extend(Side::all(3).map(|side| side.neighbour(cell)));
                }
            }
            count += usize::from(labels.len() > before);
        }
        cells.iter().map(|cell| labels.get(cell).map(|label| count - 1 - label)).collect()
    }

    #[test]
    fn the_clusters_are_those_that_a_search_finds() {
        let phases = [None, Some(Phase::Free), Some(Phase::Porous), Some(Phase::Free), None];
        for seed in 0..64 {
            let material =
                |[i, j, k]: CellIndex| ((seed + i * i + 7 * j * (i + k) + 31 * k * k).pow(2) / 11 % 5) as u16;
            let mut map = MaterialMap::new(COUNTS);
            for [_, j, k] in cells_in([0; 3], [1, COUNTS[1], COUNTS[2]]) {
                map.push_row(&Vec::from_iter((0..COUNTS[0]).map(|i| material([i, j, k]))));
            }
            let periodic = [0, 1, 2].map(|axis| seed >> axis & 1 == 1);
            let clusters = Clusters::new(Arc::new(map), &phases, periodic);
            let found = cells_in([0; 3], COUNTS).map(|cell| clusters.number_of(clusters.map().run_of(cell)));
            assert!(found.eq(flood(|cell| phases[usize::from(material(cell))], periodic)));
            assert!(clusters.all().len() > 4);
        }
    }
}
