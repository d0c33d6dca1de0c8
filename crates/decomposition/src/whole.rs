//! The whole coupled system as one distributed sparse matrix, for solvers that take no subdomains.
//!
//! Each rank's rows are its subdomains' free unknowns, and then the mortar unknowns that it speaks
//! for. Traces are replaced by Bλ, and given unknowns move to the right-hand side.

use std::collections::HashMap;
use std::ops::Range;

use crate::interface::touched_by;
use crate::layout::Layout;
use crate::local::LocalSolution;
use crate::ranks::Ranks;
use crate::subdomain::{LocalProblem, MortarId, Role, Subdomain};

/// This rank's contributions to a symmetric system A x = b.
pub struct WholeSystem {
    /// The number of unknowns.
    pub size: usize,
    /// The rows that this rank owns.
    pub rows: Range<usize>,
    /// Entries of A in both triangles, in any rank's rows: row, column and value. Repeated places add up.
    pub entries: Vec<(usize, usize, f64)>,
    /// Entries of b, likewise.
    pub load: Vec<(usize, f64)>,
    layout: Layout,
    /// Per mortar unknown of this rank, its row.
    mortar_rows: HashMap<MortarId, usize>,
    problems: Vec<LocalProblem>,
    /// The pressure from which the mortar unknowns count.
    level: f64,
}

/// An unknown of a subdomain as `constant + Σ weight × x[row]`.
#[derive(Clone, Default)]
struct Expansion {
    constant: f64,
    terms: Range<usize>,
}

impl WholeSystem {
    /// Assembles the subdomains that `owners` gives to this rank. Bad data on any rank fails all.
    pub fn new(ranks: &Ranks, owners: &[u32], own: &[impl Subdomain]) -> Result<Self, String> {
        let problems: Result<Vec<LocalProblem>, String> = own.iter().map(Subdomain::assemble).collect();
        if let Some(message) = ranks.first_text(problems.as_ref().err().map(String::as_str)) {
            return Err(message);
        }
        let problems = problems?;
        let touched: Vec<_> = problems.iter().map(|problem| touched_by(&problem.traces)).collect();
        let numbers = (0..).zip(owners).filter(|&(_, &owner)| owner as usize == ranks.rank());
        let members: Vec<_> = numbers.zip(&touched).map(|((number, _), ids)| (number, &ids[..], 0)).collect();
        let layout = Layout::new(ranks, owners, &members);

        let free = problems.iter().flat_map(|problem| &problem.roles).filter(|role| role.is_free()).count();
        let mut counts = vec![0.0; ranks.size()];
        counts[ranks.rank()] = (free + layout.owned().flatten().count()) as f64;
        ranks.sum(&mut counts);
        let before = |rank: usize| counts[..rank].iter().sum::<f64>() as usize;
        let rows = before(ranks.rank())..before(ranks.rank() + 1);
        let numbers: Vec<f64> = (rows.start + free..rows.end).map(|row| row as f64).collect();
        let mortar_rows =
            spread(ranks, &layout, &numbers).into_iter().map(|(id, row)| (id, row as usize)).collect();
        let mut level =
            [problems.iter().filter_map(|problem| problem.datum).fold(f64::NEG_INFINITY, f64::max)];
        ranks.max(&mut level);
        let level = if level[0].is_finite() { level[0] } else { 0.0 };

        let size = before(ranks.size());
        let mut system =
            Self { size, rows, entries: vec![], load: vec![], layout, mortar_rows, problems: vec![], level };
        let mut next = system.rows.start;
        for mut problem in problems {
            let (expansions, terms) = system.expand(&problem, &mut next);
            let of = |unknown: u32| {
                (expansions[unknown as usize].constant, &terms[expansions[unknown as usize].terms.clone()])
            };
            let mut load = std::mem::take(&mut problem.load);
            for ([i, j], value) in
                std::mem::take(&mut problem.places).into_iter().zip(std::mem::take(&mut problem.entries))
            {
                for (i, j) in [(i, j), (j, i)].into_iter().take(if i == j { 1 } else { 2 }) {
                    let ((_, rows), (constant, columns)) = (of(i), of(j));
                    load[i as usize] -= value * constant;
                    for &(row, left) in rows {
                        system.entries.extend(
                            columns.iter().map(|&(column, right)| (row, column, left * value * right)),
                        );
                    }
                }
            }
            for (unknown, load) in (0..).zip(load) {
                system.load.extend(of(unknown).1.iter().map(|&(row, weight)| (row, weight * load)));
            }
            system.problems.push(problem);
        }
        Ok(system)
    }

    /// Writes a subdomain's unknowns in those of the whole; its free ones take the rows from `next` on.
    fn expand(&self, problem: &LocalProblem, next: &mut usize) -> (Vec<Expansion>, Vec<(usize, f64)>) {
        let mut traces = problem.traces.clone();
        traces.sort_by_key(|trace| trace.unknown);
        let (mut traces, mut terms) = (traces.into_iter().peekable(), Vec::new());
        let shift = problem.datum.map_or(0.0, |datum| self.level - datum);
        let expand = |(unknown, &role): (usize, &Role)| {
            let (start, mut constant) = (terms.len(), problem.given[unknown]);
            if role.is_free() {
                terms.push((*next, 1.0));
                *next += 1;
            }
            while let Some(trace) = traces.next_if(|trace| trace.unknown as usize == unknown) {
                terms.push((self.mortar_rows[&trace.mortar], trace.weight));
                constant += if trace.mortar.is_pressure() { trace.weight * shift } else { 0.0 };
            }
            Expansion { constant, terms: start..terms.len() }
        };
        (problem.roles.iter().enumerate().map(expand).collect(), terms)
    }

    /// The mortar unknowns that this rank speaks for.
    pub fn owned_unknowns(&self) -> usize {
        self.layout.owned().flatten().count()
    }

    /// The subdomains' solutions, from this rank's rows of x.
    pub fn solutions(&self, ranks: &Ranks, x: &[f64]) -> Vec<LocalSolution> {
        let mortar = spread(ranks, &self.layout, &x[x.len() - self.owned_unknowns()..]);
        let by_row: HashMap<usize, f64> =
            mortar.iter().map(|(id, &value)| (self.mortar_rows[id], value)).collect();
        let value =
            |row: usize| if self.rows.contains(&row) { x[row - self.rows.start] } else { by_row[&row] };
        let mut next = self.rows.start;
        let solution = |problem: &LocalProblem| {
            let (expansions, terms) = self.expand(problem, &mut next);
            let evaluate = |expansion: &Expansion| {
                expansion.constant
                    + terms[expansion.terms.clone()]
                        .iter()
                        .map(|&(row, weight)| weight * value(row))
                        .sum::<f64>()
            };
            let full = |id: MortarId| (id, mortar[&id] + if id.is_pressure() { self.level } else { 0.0 });
            LocalSolution {
                values: expansions.iter().map(evaluate).collect(),
                corrections: Vec::new(),
                level: problem.datum.unwrap_or(self.level),
                mortar: touched_by(&problem.traces).into_iter().map(full).collect(),
            }
        };
        self.problems.iter().map(solution).collect()
    }
}

/// Gives every rank the values of its mortar unknowns, from those of the ranks that speak for them.
fn spread(ranks: &Ranks, layout: &Layout, mut owned: &[f64]) -> HashMap<MortarId, f64> {
    let own: Vec<&[f64]> = layout
        .globs
        .iter()
        .map(|glob| owned.split_off(..if glob.owned { glob.range.len() } else { 0 }).unwrap_or_default())
        .collect();
    let foreign = layout.share(ranks, |glob| own[glob].to_vec());
    let values = own.iter().zip(&foreign).flat_map(|(own, foreign)| own.iter().chain(foreign));
    layout.ids.iter().copied().zip(values.copied()).collect()
}
