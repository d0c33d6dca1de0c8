//! Recursive coordinate bisection of a large mesh into *pieces* that one rank can hold and give to METIS.
//!
//! A piece is cut across the longest side of the box around its cells' centres, at the quantile that divides its
//! subdomains as evenly as possible. Cells that the cut separates from the rest of their half go to the other, so a
//! connected piece has connected halves. All pieces of one level are cut together, and no cell moves before the last.
//! Only integers are summed over the ranks, so the pieces do not depend on their number.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use riverbed_parallel::Communicator;

use super::cells::NumberedCells;
use super::components::connected_components;
use super::definition::MeshSlice;
use crate::partition::apportion;
use crate::submesh::Submesh;

/// The most cells that a rank partitions by itself. The partition depends on this constant, and checkpoints rely on that.
pub const MAX_PIECE_CELLS: usize = 1 << 17;

/// A cell's place along an axis has the 64 bits of its coordinate, and then the 32 of its number.
const KEY_BITS: u32 = 96;

#[derive(Clone, Copy)]
struct Piece {
    cells: usize,
    /// The number of subdomains that it is to be divided into.
    parts: usize,
}

impl MeshSlice {
    /// Cuts the mesh into pieces that have at most `max_cells`, or else just one of its `parts`, and sends them to the
    /// ranks in their order. It is collective.
    ///
    /// Returns a range of ranks that contains this one, and this rank's pieces with their shares of the `parts`. Only the
    /// first rank of the range has pieces. The others are free to help with its last.
    pub fn distribute(
        &self,
        comm: &Communicator,
        parts: usize,
        max_cells: usize,
    ) -> (Range<usize>, impl DoubleEndedIterator<Item = (Submesh, usize)> + use<'_>) {
        let (pieces, labels) = self.cut_into_pieces(comm, parts, max_cells);
        let mut parts_before = 0;
        let mut holders = Vec::new();
        for piece in &pieces {
            holders.push(comm.size() * parts_before / parts);
            parts_before += piece.parts;
        }
        let next = holders.partition_point(|&holder| holder <= comm.rank());
        let ranks = holders[next - 1]..holders.get(next).copied().unwrap_or(comm.size());

        let mut members = vec![Vec::new(); pieces.len()];
        labels.into_iter().enumerate().for_each(|(cell, piece)| members[piece as usize].push(cell));
        let sent = members.into_iter().enumerate().filter(|(_, cells)| !cells.is_empty());
        let mut own: BTreeMap<usize, Vec<NumberedCells>> = BTreeMap::new();
        for (piece, cells) in
            comm.route(sent.map(|(piece, cells)| (holders[piece], (piece, self.own.select(cells)))))
        {
            own.entry(piece).or_default().push(cells);
        }
        let assemble = move |(piece, cells): (usize, _)| {
            let cells = NumberedCells::concat(cells).into_submesh(&self.outline);
            (cells.expect("no piece is empty"), pieces[piece].parts)
        };
        (ranks, own.into_iter().map(assemble))
    }

    /// All pieces, and the piece of each of this rank's cells.
    fn cut_into_pieces(&self, comm: &Communicator, parts: usize, max_cells: usize) -> (Vec<Piece>, Vec<u32>) {
        let mut pieces = vec![Piece { cells: self.outline.cell_count, parts }];
        let mut labels = vec![0; self.own.cells.len()];
        let is_too_large = |piece: &Piece| piece.cells > max_cells && piece.parts > 1;
        let low_count = |piece: &Piece| match is_too_large(piece) {
            true => (piece.cells * (piece.parts / 2) / piece.parts).max(1),
            false => piece.cells,
        };
        while pieces.iter().any(is_too_large) {
            // The low half of piece p is 2p, and the high half 2p + 1.
            let mut halves = self.cut(comm, &labels, &Vec::from_iter(pieces.iter().map(low_count)));
            (0..2).for_each(|side| self.keep_largest_components(comm, &mut halves, side));

            let (mut next, mut piece_of_half) = (Vec::new(), Vec::new());
            for (piece, sizes) in pieces.iter().zip(histogram(comm, &halves, 2 * pieces.len()).chunks(2)) {
                piece_of_half.extend([next.len() as u32, next.len() as u32 + 1]);
                if is_too_large(piece) {
                    let low = apportion(piece.parts, sizes[0], sizes[1]);
                    next.push(Piece { cells: sizes[0], parts: low });
                    next.push(Piece { cells: sizes[1], parts: piece.parts - low });
                } else {
                    next.push(*piece);
                }
            }
            (pieces, labels) = (next, halves.into_iter().map(|half| piece_of_half[half as usize]).collect());
        }
        (pieces, labels)
    }

    /// The half of each cell, if that many of each piece's cells go to its low half.
    fn cut(&self, comm: &Communicator, labels: &[u32], low_counts: &[usize]) -> Vec<u32> {
        let axes = self.longest_axes(comm, labels, low_counts.len());
        let key = |cell: usize| {
            let x = self.own.centre(cell)[axes[labels[cell] as usize]];
            let ordered = if x.is_sign_negative() { !x.to_bits() } else { x.to_bits() | 1 << 63 };
            u128::from(ordered) << 32 | u128::from(self.own.cells[cell].number)
        };
        let mut keys = vec![Vec::new(); low_counts.len()];
        labels.iter().enumerate().for_each(|(cell, &piece)| keys[piece as usize].push(key(cell)));
        keys.iter_mut().for_each(|keys| keys.sort_unstable());

        // Each piece's cut is the greatest key with no more than its count below it. It is found bit by bit.
        let mut cuts = vec![0_u128; keys.len()];
        for bit in (0..KEY_BITS).rev().map(|power| 1 << power) {
            let count =
                |(keys, cut): (&Vec<u128>, &u128)| keys.partition_point(|&key| key < cut | bit) as f64;
            let mut below: Vec<f64> = keys.iter().zip(&cuts).map(count).collect();
            comm.sum(&mut below);
            (0..cuts.len())
                .filter(|&piece| below[piece] as usize <= low_counts[piece])
                .for_each(|piece| cuts[piece] |= bit);
        }
        let half = |(cell, &piece): (usize, &u32)| 2 * piece + u32::from(key(cell) >= cuts[piece as usize]);
        labels.iter().enumerate().map(half).collect()
    }

    /// Per piece, the axis along which its cells' centres are furthest apart.
    fn longest_axes(&self, comm: &Communicator, labels: &[u32], count: usize) -> Vec<usize> {
        // Per piece and axis, the greatest of x and of −x.
        let mut extremes = vec![[[f64::NEG_INFINITY; 2]; 3]; count];
        for (cell, &piece) in labels.iter().enumerate() {
            for ([high, low], x) in extremes[piece as usize].iter_mut().zip(self.own.centre(cell)) {
                (*high, *low) = (high.max(x), low.max(-x));
            }
        }
        comm.max(extremes.as_flattened_mut().as_flattened_mut());
        let longest = |extents: [f64; 3]| {
            (1..3).fold(0, |best, axis| if extents[axis] > extents[best] { axis } else { best })
        };
        extremes.into_iter().map(|piece| longest(piece.map(|[high, low]| high + low))).collect()
    }

    /// Of the cells that a half on this `side` has in each component of the mesh, keeps the largest connected set, and
    /// moves the rest to the other half.
    fn keep_largest_components(&self, comm: &Communicator, halves: &mut [u32], side: u32) {
        let (labels, count) = connected_components(comm, &self.ranges, &self.own.cells, halves);
        let sizes = histogram(comm, &labels, count);
        // Per label, its half and its component of the mesh.
        let mut homes = vec![[0.0; 2]; count];
        for ((&label, &half), cell) in labels.iter().zip(&*halves).zip(&self.own.cells) {
            homes[label as usize] = [half, cell.component].map(f64::from);
        }
        comm.max(homes.as_flattened_mut());
        let (mut largest, mut is_kept) = (HashMap::new(), vec![false; count]);
        for (label, home) in homes.into_iter().enumerate() {
            let best = largest.entry(home.map(|number| number as u32)).or_insert(label);
            *best = if sizes[label] > sizes[*best] { label } else { *best };
        }
        largest.into_values().for_each(|label| is_kept[label] = true);
        for (half, label) in halves.iter_mut().zip(labels) {
            *half ^= u32::from(*half % 2 == side && !is_kept[label as usize]);
        }
    }
}

/// How often each label below `count` occurs on all ranks.
fn histogram(comm: &Communicator, labels: &[u32], count: usize) -> Vec<usize> {
    let mut sizes = vec![0.0; count];
    labels.iter().for_each(|&label| sizes[label as usize] += 1.0);
    comm.sum(&mut sizes);
    sizes.into_iter().map(|size| size as usize).collect()
}
