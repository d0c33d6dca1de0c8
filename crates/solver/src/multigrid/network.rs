//! This rank's rows of a block, read as a resistor network, and its red–black colouring.
//!
//! The matrices here have each row's sum in place of its diagonal entry, so that no sum is found by cancellation.

use riverbed_linalg::SparseMatrix;

/// A node has at most this many neighbours, as on a seven-point stencil. The fill of its elimination grows with their square.
pub(super) const MAX_NEIGHBOURS: usize = 6;
/// The coarse unknown of a red row, which has none.
pub(super) const RED: u32 = u32::MAX;

/// What a row is to the first level of multigrid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Colour {
    /// A node of a set in which no two are linked: on a seven-point stencil, every second one.
    Red,
    /// Any other node.
    Black,
    /// No node: it has too many links, a negative conductance, or a link to another rank.
    Irregular,
}

/// Rows are numbered from this rank's first. Those of other ranks then have numbers beyond the last, by wrapping.
pub(super) struct Network<'a> {
    matrix: &'a SparseMatrix,
    /// This rank's first row in the block.
    pub first: u32,
    pub colours: Vec<Colour>,
    /// Per row, its sum, which is its conductance to the ground.
    pub leaks: Vec<f64>,
    /// Per row, its diagonal entry.
    pub diagonals: Vec<f64>,
    /// Per row, its greatest conductance.
    pub strongest: Vec<f64>,
}

impl<'a> Network<'a> {
    /// Nodes are made red in order, wherever they can be.
    pub fn new(matrix: &'a SparseMatrix, first: u32) -> Self {
        let (rows, colours) = (matrix.rows(), Vec::with_capacity(matrix.rows()));
        let [leaks, diagonals, strongest] = [(); 3].map(|()| Vec::with_capacity(rows));
        let mut network = Self { matrix, first, colours, leaks, diagonals, strongest };
        for row in 0..rows {
            let leak = network.entries(row).find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1);
            let (mut total, mut strongest, mut count) = (0.0, 0.0, 0);
            let (mut is_node, mut is_beside_red) = (true, false);
            for (other, conductance) in network.links(row) {
                (total, strongest, count) = (total + conductance, conductance.max(strongest), count + 1);
                is_node &= other < rows && conductance >= 0.0;
                is_beside_red |= network.colours.get(other) == Some(&Colour::Red);
            }
            network.colours.push(match (is_node && count <= MAX_NEIGHBOURS, is_beside_red) {
                (true, false) => Colour::Red,
                (true, true) => Colour::Black,
                (false, _) => Colour::Irregular,
            });
            network.leaks.push(leak);
            network.diagonals.push(usable_diagonal(leak + total));
            network.strongest.push(strongest);
        }
        network
    }

    pub fn rows(&self) -> usize {
        self.matrix.rows()
    }

    /// The rows of one colour.
    pub fn rows_of(&self, colour: Colour) -> impl Iterator<Item = usize> + '_ {
        (0..self.rows()).filter(move |&row| self.colours[row] == colour)
    }

    /// A row's neighbours, each with its conductance, which is minus its entry.
    #[inline]
    pub fn links(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + use<'a> {
        self.entries(row).filter(move |entry| entry.0 != row).map(|(other, value)| (other, -value))
    }

    #[inline]
    fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + use<'a> {
        let Self { matrix, first, .. } = *self;
        let range = matrix.indptr().outer_inds_sz(row);
        let columns =
            matrix.indices()[range.clone()].iter().map(move |column| column.wrapping_sub(first) as usize);
        columns.zip(matrix.data()[range].iter().copied())
    }
}

/// An unknown that nothing acts on has an empty row, which multigrid cannot take.
pub(super) fn usable_diagonal(diagonal: f64) -> f64 {
    if diagonal > 0.0 { diagonal } else { 1.0 }
}
