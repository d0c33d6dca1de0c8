//! One diagonal block of the preconditioner, as a distributed matrix of which each rank holds its own rows.

use riverbed_hypre::{BoomerAmg, Error, Settings};
use riverbed_linalg::{EntrySink, SparseMatrix, add_scaled};
use riverbed_parallel::Communicator;

use super::aggregation::Aggregation;
use super::first_level::FirstLevel;
use super::galerkin::Coarsening;
use super::network::Network;
use super::red_black::RedBlack;
use crate::monolithic::{MonolithicSystem, assemble_rows};

/// The fastest that were found.
const SETTINGS: Settings =
    Settings { strong_threshold: 0.25, interpolation_entries: 3, aggressive_levels: 0 };
/// The row of an unknown that is not in the block, and of the ground.
pub(super) const NO_ROW: u32 = u32::MAX;

/// How a block is coarsened, from the cheapest set-up to the fewest iterations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// By [aggregation](super::aggregation), and then by hypre.
    Aggregation,
    /// By [red–black reduction](super::red_black), and then by hypre, whose first level coarsens aggressively.
    AggressiveReduction,
    /// The same, with no aggressive level.
    Reduction,
}

/// The rows of a block, numbered rank by rank.
pub(super) struct BlockNumbering {
    comm: Communicator,
    /// Per row of this rank, its place.
    places: Vec<u32>,
    /// Per place and for the ground, its row on any rank.
    rows: Vec<u32>,
    /// Per rank its first row, and then the number of all rows.
    first_rows: Vec<usize>,
}

impl BlockNumbering {
    pub fn new(system: &MonolithicSystem, is_member: impl Fn(u32) -> bool) -> Self {
        let MonolithicSystem { comm, layout, interior, .. } = system;
        let places: Vec<u32> =
            system.owned().map(|place| place as u32).filter(|&place| is_member(place)).collect();
        let first_rows = comm.prefix_sums(places.len());
        let mut rows = vec![NO_ROW; system.length() + 1];
        places
            .iter()
            .zip(first_rows[comm.rank()]..)
            .for_each(|(&place, row)| rows[place as usize] = row as u32);
        let mut on_mortar: Vec<u64> =
            rows[*interior..system.length()].iter().map(|&row| row.into()).collect();
        layout.copy_from_owners(comm, &mut on_mortar);
        rows[*interior..].iter_mut().zip(on_mortar).for_each(|(row, owners)| *row = owners as u32);
        Self { comm: comm.clone(), places, rows, first_rows }
    }

    #[inline]
    pub fn row(&self, place: u32) -> u32 {
        self.rows[place as usize]
    }

    /// Whether no rank has a row.
    pub fn is_empty(&self) -> bool {
        self.first_rows[self.comm.size()] == 0
    }

    /// This rank's rows of the sum of the entries that all ranks generate.
    pub fn assemble(&self, generate: impl Fn(EntrySink<'_>)) -> SparseMatrix {
        assemble_rows(&self.comm, &self.first_rows, generate)
    }

    /// Replaces each diagonal entry of this rank's rows by the sum of its row.
    pub fn sum_rows(&self, matrix: &mut SparseMatrix) {
        for (mut entries, row) in matrix.outer_iterator_mut().zip(self.first_rows[self.comm.rank()]..) {
            let sum = entries.data().iter().sum();
            *entries.get_mut(row).expect("every diagonal entry is stored") = sum;
        }
    }

    /// Sets up multigrid for this rank's rows, which have their sums in place of their diagonal entries.
    pub fn into_block(self, matrix: SparseMatrix, strategy: Strategy) -> Result<Block, Error> {
        let Self { comm, places, rows, first_rows } = self;
        drop(rows);
        let network = Network::new(&matrix, first_rows[comm.rank()] as u32);
        let (first_level, coarsening) = match strategy {
            Strategy::Aggregation => boxed(Aggregation::new(&network, &places)),
            Strategy::Reduction | Strategy::AggressiveReduction => boxed(RedBlack::new(&network, &places)),
        };
        let (coarse_rows, zeros) =
            (coarsening.galerkin_rows(&comm, &first_rows, &network), vec![0.0; coarsening.count]);
        drop((network, coarsening, places));
        drop(matrix);
        let aggressive_levels = u32::from(strategy == Strategy::AggressiveReduction);
        let amg = BoomerAmg::new(&comm, coarse_rows, Settings { aggressive_levels, ..SETTINGS })?;
        Ok(Block { first_level, amg, rhs: zeros.clone(), solution: zeros })
    }
}

fn boxed((level, coarsening): (impl FirstLevel + 'static, Coarsening)) -> (Box<dyn FirstLevel>, Coarsening) {
    (Box::new(level), coarsening)
}

/// A block's multigrid hierarchy. Its methods read and write the block's rows of vectors by place, without the ghosts.
pub(super) struct Block {
    first_level: Box<dyn FirstLevel>,
    amg: BoomerAmg,
    rhs: Vec<f64>,
    solution: Vec<f64>,
}

impl Block {
    /// z ← `scale` × one V-cycle for r.
    pub fn cycle(&mut self, r: &[f64], scale: f64, z: &mut [f64]) {
        self.first_level.restrict(r, &mut self.rhs);
        self.amg.cycle(&self.rhs, &mut self.solution);
        self.first_level.prolong(r, &self.solution, scale, z);
    }

    /// The result for b from a zero guess, with that many of hypre's V-cycles.
    pub fn solve(&mut self, b: &[f64], cycles: usize) -> Vec<f64> {
        let (mut sum, mut x) = (vec![0.0; self.rhs.len()], vec![0.0; b.len()]);
        self.first_level.restrict(b, &mut self.rhs);
        for cycle in 0..cycles {
            if cycle > 0 {
                self.amg.subtract_product(&self.solution, &mut self.rhs);
            }
            self.amg.cycle(&self.rhs, &mut self.solution);
            add_scaled(&mut sum, 1.0, &self.solution);
        }
        self.first_level.prolong(b, &sum, 1.0, &mut x);
        x
    }
}

/// Passes on `weight` × aᵢaⱼ for each pair of a sparse vector's terms, in both orders, and `weight` × aᵢ² for each term.
#[inline]
pub(super) fn outer_product<I: Copy>(terms: &[(I, f64)], weight: f64, mut visit: impl FnMut(I, I, f64)) {
    for &(i, a) in terms {
        terms.iter().for_each(|&(j, b)| visit(i, j, weight * (a * b)));
    }
}
