//! Red–black reduction: the [red](Colour::Red) unknowns are eliminated exactly, and multigrid gets the Schur complement on the
//! others. That halves a block at no cost in iterations, whatever its contrasts.

use riverbed_linalg::{SparseMatrix, outer_slices};

use super::first_level::FirstLevel;
use super::galerkin::Coarsening;
use super::network::{Colour, Network, RED};

/// What is needed to eliminate the red unknowns from a right-hand side, and to find them again.
pub(super) struct RedBlack {
    /// The places of the red unknowns, and of all others.
    red: Vec<u32>,
    black: Vec<u32>,
    /// Per red unknown, 1 / its diagonal entry.
    inverses: Vec<f64>,
    /// Per red unknown, its conductance to each other one divided by its diagonal entry.
    weights: SparseMatrix,
}

impl RedBlack {
    /// The network's rows belong to these `places`.
    pub fn new(network: &Network<'_>, places: &[u32]) -> (Self, Coarsening) {
        let (mut numbers, mut black) = (vec![RED; places.len()], Vec::new());
        for row in (0..places.len()).filter(|&row| network.colours[row] != Colour::Red) {
            numbers[row] = black.len() as u32;
            black.push(places[row]);
        }
        let (mut red, mut inverses) = (Vec::new(), Vec::new());
        let (mut starts, mut columns, mut weights) = (vec![0], Vec::new(), Vec::new());
        for row in network.rows_of(Colour::Red) {
            let inverse = network.diagonals[row].recip();
            for (other, conductance) in network.links(row) {
                columns.push(numbers[other]);
                weights.push(conductance * inverse);
            }
            starts.push(columns.len() as u32);
            red.push(places[row]);
            inverses.push(inverse);
        }
        let (count, weights) =
            (black.len(), SparseMatrix::new((red.len(), black.len()), starts, columns, weights));
        (Self { red, black, inverses, weights }, Coarsening { numbers, count })
    }
}

impl FirstLevel for RedBlack {
    fn restrict(&mut self, r: &[f64], rhs: &mut [f64]) {
        rhs.iter_mut().zip(&self.black).for_each(|(rhs, &place)| *rhs = r[place as usize]);
        for ((neighbours, weights), &place) in outer_slices(&self.weights).zip(&self.red) {
            let residual = r[place as usize];
            neighbours
                .iter()
                .zip(weights)
                .for_each(|(&black, weight)| rhs[black as usize] += weight * residual);
        }
    }

    fn prolong(&mut self, r: &[f64], solution: &[f64], scale: f64, z: &mut [f64]) {
        self.black.iter().zip(solution).for_each(|(&place, value)| z[place as usize] = scale * value);
        for (((neighbours, weights), &place), inverse) in
            outer_slices(&self.weights).zip(&self.red).zip(&self.inverses)
        {
            let mean: f64 = neighbours
                .iter()
                .zip(weights)
                .map(|(&black, weight)| weight * solution[black as usize])
                .sum();
            z[place as usize] = scale * (mean + inverse * r[place as usize]);
        }
    }
}
