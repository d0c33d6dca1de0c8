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
        Self { mortar, numbering, values, outflows: outflows.iter().map(|outflow| outflow.high).collect() }
    }

    /// The value of an unknown; 0 if it is [eliminated](crate::Status::Eliminated).
    #[inline]
    pub fn value(&self, unknown: u32) -> TripleDouble {
        self.values.get(self.numbering.new_index[unknown as usize] as usize).copied().unwrap_or(0.0.into())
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
