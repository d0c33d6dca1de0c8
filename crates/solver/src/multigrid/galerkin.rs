//! The matrix that hypre gets: PᵀAP, where P copies a coarse unknown to its rows and interpolates the red rows exactly.
//!
//! Eliminating a red node with the conductances cₐ joins each pair of its neighbours by cₐc_b / Σc. If both conductances are far
//! below the node's greatest, that link is dropped: the path through the best connected neighbour carries much more.

use riverbed_hypre::Rows;
use riverbed_parallel::Communicator;

use super::network::{Colour, Network, RED, usable_diagonal};

/// A conductance is far below a node's greatest if it is less than this fraction of it.
const WEAK_FRACTION: f64 = 0.1;
/// A function that is constant on aggregates of several rows has about this many times the energy of the smooth one that it stands
/// for. So their leaks, and the links between them, are divided by it.
const EXCESS_ENERGY: f64 = 1.5;

/// This rank's coarse unknowns. An [irregular](Colour::Irregular) row has one to itself.
pub(super) struct Coarsening {
    /// Per row, its coarse unknown, or [`RED`].
    pub numbers: Vec<u32>,
    pub count: usize,
}

impl Coarsening {
    /// This rank's rows of PᵀAP. The ranks' rows of A begin at `first_rows`. It is collective.
    pub fn galerkin_rows(&self, comm: &Communicator, first_rows: &[usize], network: &Network<'_>) -> Rows {
        let first_row = comm.prefix_sums(self.count)[comm.rank()];
        let (other_rows, other_numbers) = self.of_other_ranks(comm, first_rows, network, first_row as u32);
        let mut members: Vec<(u32, u32)> =
            self.numbers.iter().copied().zip(0..).filter(|own| own.0 != RED).collect();
        members.sort_unstable();
        let members = || members.chunk_by(|a, b| a.0 == b.0);
        let is_aggregate: Vec<bool> = members().map(|members| members.len() > 1).collect();

        let mut rows = Rows { first_row, starts: vec![0], columns: Vec::new(), values: Vec::new() };
        // Per coarse unknown of this rank, its latest entry. That is in the current row unless it is before the row's start.
        let mut entry_of = vec![0; self.count];
        for members in members() {
            let (own, diagonal, mut leak) = (members[0].0, rows.values.len(), 0.0);
            rows.columns.push(first_row as u32 + own);
            rows.values.push(0.0);
            let scale = if members.len() > 1 { EXCESS_ENERGY.recip() } else { 1.0 };
            let mut link = |other: usize, conductance: f64| match self.numbers.get(other) {
                Some(&number) if number == own => {}
                Some(&number) => {
                    let entry = &mut entry_of[number as usize];
                    if *entry <= diagonal {
                        *entry = rows.values.len();
                        rows.columns.push(first_row as u32 + number);
                        rows.values.push(0.0);
                    }
                    rows.values[*entry] -=
                        conductance * if is_aggregate[number as usize] { scale } else { 1.0 };
                }
                None => {
                    let row = network.first.wrapping_add(other as u32);
                    rows.columns.push(other_numbers[other_rows.partition_point(|&known| known < row)]);
                    rows.values.push(-conductance);
                }
            };
            for &(_, row) in members {
                leak += scale * reduced_row(network, row as usize, &mut link);
            }
            rows.values[diagonal] = usable_diagonal(leak - rows.values[diagonal..].iter().sum::<f64>());
            rows.starts.push(rows.values.len());
        }
        rows
    }

    /// The other ranks' rows that this rank's are linked to, sorted, and their rows in PᵀAP.
    fn of_other_ranks(
        &self,
        comm: &Communicator,
        first_rows: &[usize],
        network: &Network<'_>,
        first_number: u32,
    ) -> (Vec<u32>, Vec<u32>) {
        let links = network.rows_of(Colour::Irregular).flat_map(|row| network.links(row));
        let others = links.filter(|link| link.0 >= network.rows());
        let mut rows: Vec<u32> = others.map(|(other, _)| network.first.wrapping_add(other as u32)).collect();
        rows.sort_unstable();
        rows.dedup();
        let from = |first: usize| rows.partition_point(|&row| (row as usize) < first);
        let questions =
            first_rows.windows(2).map(|firsts| rows[from(firsts[0])..from(firsts[1])].to_vec()).collect();
        let answer = |rows: Vec<u32>| {
            rows.into_iter().map(|row| first_number + self.numbers[(row - network.first) as usize]).collect()
        };
        let answers = comm.all_to_all::<u32>(comm.all_to_all(questions).into_iter().map(answer).collect());
        (rows, answers.concat())
    }
}

/// Passes on the links that a row has once the red ones are eliminated, and returns its leak.
#[inline]
fn reduced_row(network: &Network<'_>, row: usize, link: &mut impl FnMut(usize, f64)) -> f64 {
    let mut leak = network.leaks[row];
    for (other, conductance) in network.links(row) {
        if network.colours.get(other) != Some(&Colour::Red) {
            link(other, conductance);
            continue;
        }
        let (share, weak) =
            (conductance / network.diagonals[other], WEAK_FRACTION * network.strongest[other]);
        leak += share * network.leaks[other];
        for (beyond, onward) in network.links(other).filter(|onward| conductance >= weak || onward.1 >= weak)
        {
            link(beyond, share * onward);
        }
    }
    leak
}
