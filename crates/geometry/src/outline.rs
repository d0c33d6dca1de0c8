//! The cells of a grid that no cut-out covers, whatever their materials.
//!
//! The grid lines that bound the cut-outs form a *coarse grid*, each of whose cells is either entirely in the block or entirely
//! excluded. Connectivity and the boundary are computed on that grid, at a cost independent of the number of cells.

use std::sync::Arc;

use riverbed_case::{CUT_OUT, MaterialMap};

use crate::clusters::{Clusters, Phase};
use crate::runs::runs_in;
use crate::space::{CellIndex, Side, cells_in, plane_axes};

/// A half-open box of cells.
type CellBox = [CellIndex; 2];

/// The faces on one side of a box of cells that is one cell thick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceRange {
    /// The direction of their outward normal.
    pub side: Side,
    /// The cells behind them.
    pub cells: CellBox,
    /// The connected component of those cells.
    pub component: u32,
}

impl FaceRange {
    pub(crate) fn count(&self) -> usize {
        volume(self.cells)
    }

    /// The faces whose cells have a component, as a few large ranges of one component each. The first cell decides their order.
    pub(crate) fn divide(&self, component: impl Fn(CellIndex) -> Option<u32>) -> impl Iterator<Item = Self> {
        let (Self { side, cells: [low, high], .. }, [u, v]) = (*self, plane_axes(self.side.axis));
        let ranges = rectangles(cells_in(low, high).map(component).collect(), high[u] - low[u]);
        ranges.into_iter().map(move |(corners, component)| {
            let mut cells = [low, high];
            for (cell, [i, j]) in cells.iter_mut().zip(corners) {
                (cell[u], cell[v]) = (low[u] + i, low[v] + j);
            }
            Self { side, cells, component }
        })
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Outline {
    /// Per axis, the indices of the lines of the coarse grid.
    coarse_lines: [Vec<usize>; 3],
    coarse_cells: Clusters,
    is_full_box: bool,
}

impl Outline {
    /// The cut-outs may overlap.
    pub fn new(counts: [usize; 3], cut_outs: &[CellBox], periodic: [bool; 3]) -> Self {
        let coarse_lines = [0, 1, 2].map(|axis| {
            let corners = cut_outs.iter().flatten().map(|corner| corner[axis]);
            let mut lines: Vec<usize> = corners.chain([0, counts[axis]]).collect();
            lines.sort_unstable();
            lines.dedup();
            lines
        });
        let coarse: Vec<_> = cut_outs
            .iter()
            .map(|corners| corners.map(|corner| coarse_cell_of(&coarse_lines, corner)))
            .collect();
        let map = paint(coarse_lines.each_ref().map(|lines| lines.len() - 1), &coarse);
        let coarse_cells = Clusters::new(Arc::new(map), &[Some(Phase::Free)], periodic);
        Self { coarse_lines, coarse_cells, is_full_box: cut_outs.is_empty() }
    }

    pub fn component_count(&self) -> usize {
        self.coarse_cells.count(Phase::Free)
    }

    /// The connected component of a cell of the grid; `None` if it is cut out.
    #[inline]
    pub fn component(&self, cell: CellIndex) -> Option<u32> {
        if self.is_full_box {
            Some(0)
        } else {
            self.coarse_component(coarse_cell_of(&self.coarse_lines, cell))
        }
    }

    fn coarse_component(&self, coarse: CellIndex) -> Option<u32> {
        self.coarse_cells.component(self.coarse_cells.map().run_of(coarse), Phase::Free)
    }

    fn fine(&self, coarse: CellIndex) -> CellIndex {
        [0, 1, 2].map(|axis| self.coarse_lines[axis][coarse[axis]])
    }

    /// The cells of `low..high` that are in the block, as disjoint boxes, each with its connected component.
    pub fn boxes_in(&self, [low, high]: CellBox) -> impl Iterator<Item = (CellBox, u32)> + '_ {
        let last = coarse_cell_of(&self.coarse_lines, high.map(|end| end - 1));
        let coarse = [coarse_cell_of(&self.coarse_lines, low), last.map(|coarse| coarse + 1)];
        let clip = move |corner: CellIndex| [0, 1, 2].map(|axis| corner[axis].clamp(low[axis], high[axis]));
        runs_in(self.coarse_cells.map(), coarse).filter_map(move |run| {
            Some((
                run.cells().map(|corner| clip(self.fine(corner))),
                self.coarse_cells.component(run.number, Phase::Free)?,
            ))
        })
    }

    /// The boundary, covered greedily by a few large ranges. They are sorted by side, and then by their first cell, with x
    /// fastest.
    pub fn boundary(&self, dimension: usize, periodic: [bool; 3]) -> Vec<FaceRange> {
        let (counts, mut ranges) = (self.coarse_cells.map().counts(), Vec::new());
        for side in Side::all(dimension) {
            let (axis, first) = (side.axis, ranges.len());
            let exposed = |cell: CellIndex| {
                let mut other = side.neighbour(cell);
                if periodic[axis] {
                    other[axis] = other[axis].wrapping_add(counts[axis]) % counts[axis];
                }
                self.coarse_component(cell)
                    .filter(|_| other[axis] >= counts[axis] || self.coarse_component(other).is_none())
            };
            for layer in 0..counts[axis] {
                let mut cells = [[0; 3], counts];
                (cells[0][axis], cells[1][axis]) = (layer, layer + 1);
                ranges.extend(FaceRange { side, cells, component: 0 }.divide(exposed).map(|range| {
                    let mut cells = range.cells.map(|corner| self.fine(corner));
                    let behind = cells[usize::from(side.high)][axis] - usize::from(side.high);
                    (cells[0][axis], cells[1][axis]) = (behind, behind + 1);
                    FaceRange { cells, ..range }
                }));
            }
            ranges[first..].sort_unstable_by_key(|range| [2, 1, 0].map(|axis| range.cells[0][axis]));
        }
        ranges
    }
}

/// The number of cells in a box.
pub(crate) fn volume([low, high]: CellBox) -> usize {
    (0..3).map(|axis| high[axis] - low[axis]).product()
}

fn coarse_cell_of(coarse_lines: &[Vec<usize>; 3], cell: CellIndex) -> CellIndex {
    [0, 1, 2].map(|axis| coarse_lines[axis].partition_point(|&line| line <= cell[axis]) - 1)
}

/// The map that has material 0 outside the cut-outs.
fn paint(counts: [usize; 3], cut_outs: &[CellBox]) -> MaterialMap {
    let (mut map, mut row) = (MaterialMap::new(counts), vec![0; counts[0]]);
    sweep(cut_outs, 2, counts[2], |in_plane| {
        sweep(in_plane, 1, counts[1], |in_row| {
            let mut gaps: Vec<[usize; 2]> = in_row.iter().map(|[low, high]| [low[0], high[0]]).collect();
            gaps.sort_unstable();
            row.fill(0);
            gaps.into_iter().fold(0, |painted, [low, high]| {
                row[low.max(painted)..high.max(painted)].fill(CUT_OUT);
                high.max(painted)
            });
            map.push_row(&row);
        });
    });
    map
}

/// For each of `count` layers of cells along an axis in turn, passes the boxes that meet it to `visit`.
fn sweep(boxes: &[CellBox], axis: usize, count: usize, mut visit: impl FnMut(&[CellBox])) {
    let mut sorted = boxes.to_vec();
    sorted.sort_unstable_by_key(|[low, _]| low[axis]);
    let (mut waiting, mut active) = (sorted.into_iter().peekable(), Vec::new());
    for layer in 0..count {
        active.extend(std::iter::from_fn(|| waiting.next_if(|[low, _]| low[axis] <= layer)));
        active.retain(|[_, high]| layer < high[axis]);
        visit(&active);
    }
}

/// Covers the labelled cells of a table by half-open rectangles of one label each. Each extends along its first row as
/// far as the label goes, and then over the following rows.
fn rectangles(mut labels: Vec<Option<u32>>, columns: usize) -> Vec<([[usize; 2]; 2], u32)> {
    let mut rectangles = Vec::new();
    for first in 0..labels.len() {
        let Some(label) = labels[first] else { continue };
        let (i, j) = (first % columns, first / columns);
        let width =
            labels[first..first + columns - i].iter().take_while(|&&other| other == Some(label)).count();
        let mut height = 0;
        for row in labels[j * columns..].chunks_mut(columns).map(|row| &mut row[i..i + width]) {
            if row.iter().any(|&other| other != Some(label)) {
                break;
            }
            row.fill(None);
            height += 1;
        }
        rectangles.push(([[i, j], [i + width, j + height]], label));
    }
    rectangles
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_cut_outs_remove_their_union() {
        let counts = [9, 7, 5];
        let cut_out = |i: usize| {
            let low = [0, 1, 2].map(|k| (i * i * (k + 2) + i / (k + 1)) % counts[k]);
            [low, [0, 1, 2].map(|k| (low[k] + 1 + (i + k) % 4).min(counts[k]))]
        };
        for count in 0..80 {
            let (cut_outs, periodic) =
                (Vec::from_iter((count..3 * count).map(cut_out)), [count % 2 == 1, false, false]);
            let outline = Outline::new(counts, &cut_outs, periodic);
            let is_kept = |[i, j, k]: CellIndex| {
                let cell = [if periodic[0] { i.wrapping_add(9) % 9 } else { i }, j, k];
                let holds = |[low, high]: CellBox| (0..3).all(|k| (low[k]..high[k]).contains(&cell[k]));
                holds([[0; 3], counts]) && !cut_outs.iter().copied().any(holds)
            };
            assert!(cells_in([0; 3], counts).all(|cell| outline.component(cell).is_some() == is_kept(cell)));
            let exposed = |cell: CellIndex| {
                Side::all(3).filter(|side| is_kept(cell) && !is_kept(side.neighbour(cell))).count()
            };
            let faces: usize = outline.boundary(3, periodic).iter().map(FaceRange::count).sum();
            assert_eq!(faces, cells_in([0; 3], counts).map(exposed).sum::<usize>());
        }
    }
}
