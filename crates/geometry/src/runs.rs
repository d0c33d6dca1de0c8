//! The runs of a [`MaterialMap`] as sets of cells, and which of them touch. All loops here take a time in proportion to the
//! number of runs.

use std::ops::Range;

use riverbed_case::MaterialMap;

use crate::space::{CellIndex, cells_in};

/// Some consecutive cells of a row along x that have one material.
#[derive(Clone, Debug)]
pub struct Run {
    /// Its position in the map's list.
    pub number: usize,
    /// Its first cell.
    pub first: CellIndex,
    /// The number of its cells.
    pub length: usize,
    /// Its material, or [`CUT_OUT`](riverbed_case::CUT_OUT).
    pub material: u16,
}

impl Run {
    /// Its cells, as a half-open box.
    pub fn cells(&self) -> [CellIndex; 2] {
        let [i, j, k] = self.first;
        [self.first, [i + self.length, j + 1, k + 1]]
    }
}

/// The faces that two runs have in common.
#[derive(Clone, Copy, Debug)]
pub struct CommonFaces {
    /// The numbers of the runs below and above the faces.
    pub runs: [usize; 2],
    /// The axis that the faces are normal to.
    pub axis: usize,
    /// How many they are.
    pub count: usize,
    /// Whether they are on a periodic side, with the first run at the high end of the axis and the second at the low end.
    pub wrap: bool,
}

/// The runs that meet a half-open box of cells, clipped to it, in the map's order.
pub fn runs_in(map: &MaterialMap, [low, high]: [CellIndex; 2]) -> impl Iterator<Item = Run> + '_ {
    cells_in(low, [low[0] + 1, high[1], high[2]]).flat_map(move |[mut start, j, k]| {
        (map.run_of([start, j, k])..map.row(j, k).end).map_while(move |number| {
            let (run, first) = (map.runs()[number], [start, j, k]);
            start = high[0].min(run.end as usize);
            (first[0] < high[0]).then(|| Run {
                number,
                first,
                length: start - first[0],
                material: run.material,
            })
        })
    })
}

/// All runs, in the map's order.
pub fn all_runs(map: &MaterialMap) -> impl Iterator<Item = Run> + '_ {
    runs_in(map, [[0; 3], map.counts()])
}

/// Visits each pair of runs that have faces in common. Along a periodic axis a run may be paired with itself.
pub fn for_each_common_faces(map: &MaterialMap, periodic: [bool; 3], mut visit: impl FnMut(CommonFaces)) {
    let counts = map.counts();
    for cell in cells_in([0; 3], [1, counts[1], counts[2]]) {
        let row = map.row(cell[1], cell[2]);
        for run in row.start + 1..row.end {
            visit(CommonFaces { runs: [run - 1, run], axis: 0, count: 1, wrap: false });
        }
        if periodic[0] {
            visit(CommonFaces { runs: [row.end - 1, row.start], axis: 0, count: 1, wrap: true });
        }
        for axis in [1, 2].into_iter().filter(|&axis| cell[axis] + 1 < counts[axis] || periodic[axis]) {
            let mut next = cell;
            next[axis] = (cell[axis] + 1) % counts[axis];
            overlay(map, [row.clone(), map.row(next[1], next[2])], |runs, cells| {
                visit(CommonFaces { runs, axis, count: cells.len(), wrap: next[axis] == 0 });
            });
        }
    }
}

/// Visits each range along x in which neither of two rows changes its run, with the numbers of those runs.
pub(crate) fn overlay(
    map: &MaterialMap,
    rows: [Range<usize>; 2],
    mut visit: impl FnMut([usize; 2], Range<usize>),
) {
    let (mut runs, mut start) = (rows.map(|row| row.start), 0);
    while start < map.counts()[0] {
        let ends = runs.map(|run| map.runs()[run].end as usize);
        let end = ends[0].min(ends[1]);
        visit(runs, start..end);
        (runs, start) = ([0, 1].map(|k| runs[k] + usize::from(ends[k] == end)), end);
    }
}
