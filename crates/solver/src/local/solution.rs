//! A subdomain's solution, as the discretisation gets it back.

use std::sync::Arc;

use riverbed_linalg::{DoubleDouble, TripleDouble};

use super::numbering::Numbering;
use crate::ids::MortarId;

/// A subdomain's unknowns. Its methods take them by the numbers with which they were assembled.
#[derive(Clone, Debug)]
pub struct LocalSolution {
    /// The mortar unknowns that the subdomain is coupled to, sorted, with their values.
    pub mortar: Vec<(MortarId, f64)>,
    numbering: Arc<Numbering>,
    /// In that numbering.
    values: Vec<TripleDouble>,
    /// Per trace and Dirichlet unknown, its entry of b − M x.
    outflows: Vec<f64>,
    /// See [`Self::restore_merged`]. Sorted.
    merged: Vec<(u32, u32)>,
}

impl LocalSolution {
    /// Takes values in the solver's numbering. `outflows` starts at the first trace.
    pub(crate) fn new(
        numbering: Arc<Numbering>,
        values: Vec<TripleDouble>,
        outflows: &[DoubleDouble],
        mut mortar: Vec<(MortarId, f64)>,
    ) -> Self {
        mortar.sort_unstable_by_key(|entry| entry.0);
        let outflows = outflows.iter().map(|outflow| outflow.high).collect();
        Self { mortar, numbering, values, outflows, merged: Vec::new() }
    }

    /// Gives the first unknown of each pair the value of the second, into which it has been [merged](crate::LocalProblem::merge_potentials).
    pub fn restore_merged(&mut self, mut pairs: Vec<(u32, u32)>) {
        pairs.sort_unstable();
        self.merged = pairs;
    }

    /// The value of an unknown; 0 if it is [eliminated](crate::Status::Eliminated) and has not been restored.
    #[inline]
    pub fn value(&self, unknown: u32) -> TripleDouble {
        let own =
            |unknown: u32| self.values.get(self.numbering.new_index[unknown as usize] as usize).copied();
        let merged = || own(self.merged[self.merged.binary_search_by_key(&unknown, |pair| pair.0).ok()?].1);
        own(unknown).or_else(merged).unwrap_or(0.0.into())
    }

    /// The value of a mortar unknown, if the subdomain is coupled to it.
    pub fn mortar_value(&self, id: MortarId) -> Option<f64> {
        Some(self.mortar[self.mortar.binary_search_by_key(&id, |entry| entry.0).ok()?].1)
    }

    /// The flux that leaves at a trace or a Dirichlet potential; `None` for an interior unknown.
    pub fn outflow(&self, unknown: u32) -> Option<f64> {
        let new = self.numbering.new_index[unknown as usize] as usize;
        self.outflows.get(new.checked_sub(self.numbering.interior)?).copied()
    }
}
