//! The method that solves a case, and the splits that suit it.

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::Split;

use super::splits::{bending_amplification, choose_splits};
use crate::driver::estimate::{Seconds, core_seconds, peak_bytes};
use crate::driver::memory;

/// What multigrid costs however small the case is, for loading hypre and starting MPI, with a margin. It keeps the interface
/// CG, which copes with more kinds of case, wherever that takes no noticeable time.
const MULTIGRID_OVERHEAD_SECONDS: f64 = 0.5;
/// The [`bending_amplification`] of a block that is three times as long as it is thick.
const MAX_BENDING: f64 = 81.0;
/// A run that would save at least this many seconds with hypre is told so.
const NOTABLE_SECONDS: f64 = 5.0;

/// How a model is solved. It does not depend on which rank gets which subdomain, so a resumed run can keep it.
#[derive(Clone, Debug)]
pub struct Strategy {
    pub method: Method,
    /// Per block.
    pub splits: Vec<Split>,
}

impl Strategy {
    /// The case's method, or else the one that is expected to be faster for one load.
    pub fn choose(model: &Model, ranks: usize, threads: usize) -> Self {
        Self::choose_for_loads(model, ranks, threads, 1)
    }

    /// The same for that many loads on one set-up.
    pub fn choose_for_loads(model: &Model, ranks: usize, threads: usize, loads: usize) -> Self {
        let gains = || {
            multigrid_gain(model, ranks, threads, loads).is_some() && riverbed_hypre::availability().is_ok()
        };
        let method =
            model.case.solver.method.unwrap_or_else(|| if gains() { Method::Multigrid } else { Method::Cg });
        Self::with_method(model, method, ranks, threads)
    }

    /// A method, with its default splits for the blocks that have none.
    pub fn with_method(model: &Model, method: Method, ranks: usize, threads: usize) -> Self {
        Self { method, splits: choose_splits(model, method, ranks, threads) }
    }

    /// The other method, if the case leaves the choice open and this program has both.
    pub fn alternative(model: &Model, method: Method, ranks: usize, threads: usize) -> Option<Self> {
        let other = if method == Method::Cg { Method::Multigrid } else { Method::Cg };
        let is_open = model.case.solver.method.is_none() && riverbed_hypre::availability().is_ok();
        is_open.then(|| Self::with_method(model, other, ranks, threads))
    }

    /// An estimate of the peak bytes of all ranks together.
    pub fn memory(&self, model: &Model, ranks: usize) -> f64 {
        peak_bytes(model, self.method, &self.splits, ranks)
    }

    /// What multigrid would gain, for a large case that would take it if this program had hypre.
    pub fn missed_gain(model: &Model, ranks: usize, threads: usize) -> Option<String> {
        let reason = riverbed_hypre::availability().err().filter(|_| model.case.solver.method.is_none())?;
        let [cg, multigrid] = multigrid_gain(model, ranks, threads, 1)
            .filter(|[cg, multigrid]| cg - multigrid >= NOTABLE_SECONDS)?;
        let bytes =
            |method| memory::show(Self::with_method(model, method, ranks, threads).memory(model, ranks));
        Some(format!(
            "multigrid would solve this case about {:.1} times as fast, in {} of memory instead of {}, but {reason}",
            cg / multigrid,
            bytes(Method::Multigrid),
            bytes(Method::Cg)
        ))
    }
}

/// The expected wall times of the interface CG and of multigrid, if multigrid is the faster.
///
/// It never is in 2D. Nor is it chosen where it is known to converge slowly: with a mortar of the case's own, whose functions
/// may be invisible to one side, or with free flow that can bend, which costs no energy in its approximation of the viscous term.
fn multigrid_gain(model: &Model, ranks: usize, threads: usize, loads: usize) -> Option<[f64; 2]> {
    let bends = model.block_ids().any(|block| bending_amplification(model, block) > MAX_BENDING);
    if model.dimension == 2 || bends || model.interface_ids().any(|interface| model.may_leak(interface)) {
        return None;
    }
    let total = |method: Method| {
        let Seconds { set_up, load } =
            core_seconds(model, method, &choose_splits(model, method, ranks, threads));
        set_up + loads as f64 * load
    };
    // hypre runs on one thread a rank.
    let cg = total(Method::Cg) / (ranks * threads) as f64;
    let multigrid = total(Method::Multigrid) / ranks as f64 + MULTIGRID_OVERHEAD_SECONDS;
    log::debug!("estimated seconds: {cg:.2} by the interface CG, and {multigrid:.2} by multigrid");
    (multigrid < cg).then_some([cg, multigrid])
}
