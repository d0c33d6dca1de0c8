//! Warnings about a solution that has converged, but may not be accurate.

use riverbed_discretization::{MaterialExchange, Model};
use riverbed_geometry::Grid;

use super::totals::{BlockTotals, Exchange, relative};

/// Seepage below this fraction of an enclosed free flow is within six digits of that flow's rounding error.
const LEAST_RESOLVED_SEEPAGE: f64 = 1e-10;
/// A mortar that leaks more than this fraction of a block's flow draws a warning.
const TOLERATED_LEAK: f64 = 0.01;
/// The exchange across a stepped surface draws a warning if more than this fraction of it passes through single steps.
const TOLERATED_STEP_FLOW: f64 = 0.3;
/// With fewer steps than this in a cross-section, they are taken to be true corners. A rectangle has four.
const LEAST_STEPS: f64 = 5.0;

/// Free flow presses water into the riser of each step of a porous surface, and draws it out of the tread. That flow grows as the
/// steps get smaller. `exchange` is as the porous cells have it.
pub fn warn_of_steps([a, b]: &[String; 2], exchange: MaterialExchange, grid: &Grid) {
    let MaterialExchange { leaving, entering, through_steps, steps } = exchange;
    let fraction = relative(through_steps, leaving.max(entering));
    let sections = if grid.dimension == 3 { grid.counts().into_iter().max().unwrap_or(1) } else { 1 };
    if steps >= LEAST_STEPS * sections as f64 && fraction > TOLERATED_STEP_FLOW {
        log::warn!(
            "the gross exchange between {a:?} and {b:?} is an artefact of the steps of their surface: {:.0}% of it enters and leaves \
             a single cell. If the true surface is smooth, \"forward\" and \"backward\" do not converge; use the net \"flux\", or \
             the flow through a plane below the surface, from \"output.planes\"",
            100.0 * fraction
        );
    }
}

/// A mortar that is coarser than a block's faces lets water leave through one face and return through the next,
/// without entering the other block. That *leak* is the difference between the returning flows that the two
/// blocks measure.
pub fn warn_of_leaks(model: &Model, exchanges: &[[Exchange; 2]], totals: &[BlockTotals]) {
    for interface in model.interface_ids() {
        let ([a, b], [of_a, of_b]) = (model.interfaces[interface].blocks, exchanges[interface]);
        let leak = of_a.returning() - of_b.returning();
        let [leaking, other] = if leak < 0.0 { [b, a] } else { [a, b] };
        let fraction = relative(leak, totals[model.case_block(leaking)].throughflow());
        if fraction > TOLERATED_LEAK && model.may_leak(interface) {
            let [leaking, other] = [leaking, other].map(|block| model.name(block));
            log::warn!(
                "{}: the mortar between {leaking:?} and {other:?} leaks: {:.2e} leaves {leaking:?} and comes back without \
                 entering {other:?}, which is {:.0}% of the flow through {leaking:?}; remove this entry to get the default \
                 mortar, which cannot leak",
                model.case.place("interfaces"),
                leak.abs(),
                100.0 * fraction
            );
        }
    }
}

/// The prescribed fluxes of an enclosed fluid balance only up to rounding. The remainder must pass through the
/// porous medium around it, where it may be comparable to the true seepage.
pub fn warn_of_seepage_near_rounding(model: &Model, totals: &[BlockTotals]) {
    let mut pairs =
        model.interfaces.iter().map(|interface| interface.blocks).flat_map(|[a, b]| [[a, b], [b, a]]);
    let gross = |block| totals[model.case_block(block)].gross;
    let affected = pairs.find(|&[fluid, porous]| {
        model.is_enclosed_fluid(fluid)
            && !model.is_free(porous)
            && gross(porous) < LEAST_RESOLVED_SEEPAGE * gross(fluid)
    });
    if let Some([fluid, porous]) = affected.map(|pair| pair.map(|block| model.name(block))) {
        log::warn!(
            "the flow in {porous:?} is below {LEAST_RESOLVED_SEEPAGE:e} of that through the enclosed block {fluid:?}, whose \
             rounding errors pass into it; it has fewer than 6 correct digits, and so has the pressure level of {fluid:?}"
        );
    }
}
