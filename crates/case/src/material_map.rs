//! The material of each cell of a grid, in run-length encoding.
//!
//! A *run* is a maximal range of cells with one material in a row along x. Each ends at a face between two materials or on
//! the boundary, so the memory is in proportion to that surface and not to the volume.

use std::ops::Range;

/// In place of a material, for the cells of cut-outs.
pub const CUT_OUT: u16 = u16::MAX;

/// A run. It begins where the one before it in its row ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaterialRun {
    /// The index along x after its last cell.
    pub end: u32,
    /// A position in the block's [materials](crate::Block::materials), or [`CUT_OUT`].
    pub material: u16,
}

/// The runs of all rows, with y faster than z.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MaterialMap {
    counts: [usize; 3],
    /// Row r has `runs[row_starts[r]..row_starts[r + 1]]`.
    row_starts: Vec<u32>,
    runs: Vec<MaterialRun>,
}

impl MaterialMap {
    /// A map with no rows yet, for a grid with that many cells along each axis.
    pub fn new(counts: [usize; 3]) -> Self {
        Self { counts, row_starts: vec![0], runs: Vec::new() }
    }

    /// Adds the next row, given the material of each of its cells.
    pub fn push_row(&mut self, materials: &[u16]) {
        debug_assert_eq!(materials.len(), self.counts[0]);
        self.push_runs(materials.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())));
    }

    /// Adds the next row, given as materials with their numbers of cells. Equal neighbours are joined.
    pub(crate) fn push_runs(&mut self, pieces: impl Iterator<Item = (u16, usize)>) {
        let (first, mut end) = (self.runs.len(), 0);
        for (material, cells) in pieces {
            end += cells as u32;
            match &mut self.runs[first..] {
                [.., last] if last.material == material => last.end = end,
                _ => self.runs.push(MaterialRun { end, material }),
            }
        }
        self.row_starts.push(self.runs.len() as u32);
    }

    /// Frees the room for further rows.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.row_starts.shrink_to_fit();
        self.runs.shrink_to_fit();
    }

    /// The grid's cells along each axis.
    #[inline]
    pub fn counts(&self) -> [usize; 3] {
        self.counts
    }

    /// All runs, row by row.
    #[inline]
    pub fn runs(&self) -> &[MaterialRun] {
        &self.runs
    }

    /// The positions in [`Self::runs`] of the row with these indices along y and z.
    #[inline]
    pub fn row(&self, j: usize, k: usize) -> Range<usize> {
        let row = j + self.counts[1] * k;
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }

    /// The position in [`Self::runs`] of the one that has a cell.
    #[inline]
    pub fn run_of(&self, [i, j, k]: [usize; 3]) -> usize {
        let row = self.row(j, k);
        row.start + self.runs[row].partition_point(|run| run.end as usize <= i)
    }

    /// A cell's material.
    #[inline]
    pub fn material(&self, cell: [usize; 3]) -> u16 {
        self.runs[self.run_of(cell)].material
    }
}
