//! Iterative refinement, x += D (D A D)⁻¹ D (b − A x), around any approximate solver.
//!
//! x and the residual are kept to twice double precision, so the solver's own verdict is never needed.
//! One norm would let the free flow hide the seepage. So the mass that two touching blocks lose is
//! judged against the smaller of their flows, and a block's unbalanced forces against its own.

use super::WholeSystem;
use super::double::Double;
use super::piece::Tally;
use crate::cg::{Monitor, Outcome, Reason, Settings};
use crate::stopping::ratio;

/// A residual is not known better than this share of the sizes of its terms. It lets a block be at rest.
const ROUNDING: f64 = 1e-31;
/// Tolerances below this get no more allowance for rounding than it does.
const FINEST_TOLERANCE: f64 = 1e-14;
/// A step that does not cut the residual to this share of the least so far has achieved nothing.
const PROGRESS: f64 = 0.5;
/// That many such steps in a row end the solve.
const IDLE_STEPS: usize = 3;

impl WholeSystem<'_> {
    /// Solves the system. `solve` takes this rank's rows of a right-hand side for the matrix of
    /// [`Self::rows`], and returns those of an approximate solution. It must fail on all ranks or on none.
    pub fn refine<E>(
        &self,
        settings: &Settings,
        monitor: &mut dyn Monitor,
        mut solve: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Outcome, E> {
        let mut x = vec![Double::default(); self.length()];
        let (mut history, mut norms) = (Vec::new(), Vec::<f64>::new());
        let (mut least, mut idle) = (f64::INFINITY, 0);
        let (reason, residual) = loop {
            let (right_side, worst) = self.true_residual(settings, &x);
            let steps = history.len();
            norms.push(self.ranks.total(right_side.iter().map(|value| value * value).sum()).sqrt());
            // A singular matrix gives a huge flow, beside which any residual looks small, so the norm
            // must fall too. The first guess has no flow, and only its norm tells anything.
            let residual = ratio(norms[steps], norms[0]).max(if steps > 0 { worst } else { 0.0 });
            history.push(residual);
            monitor.progress(steps, residual);
            idle = if residual < PROGRESS * least { 0 } else { idle + 1 };
            least = if steps > 0 { least.min(residual) } else { least };
            if residual <= settings.tolerance {
                break (Reason::Tolerance, residual);
            } else if steps >= settings.max_iterations {
                break (Reason::MaxIterations, residual);
            } else if idle == IDLE_STEPS {
                break (Reason::Stagnation, residual);
            }
            let correction = self.spread(solve(&right_side)?);
            for ((x, correction), scale) in x.iter_mut().zip(correction).zip(&self.scales) {
                *x += Double::from(scale * correction);
            }
        };
        let solutions = self.pieces.iter().map(|piece| piece.solution(&x)).collect();
        Ok(Outcome {
            reason,
            iterations: history.len() - 1,
            residual,
            history,
            norms,
            condition: 1.0,
            solutions,
        })
    }

    /// This rank's rows of D (b − A x), and the worst defect of any block, relative to its flow.
    fn true_residual(&self, settings: &Settings, x: &[Double]) -> (Vec<f64>, f64) {
        let mut residual = vec![Double::default(); self.length()];
        let mut sums = vec![[0.0; 5]; settings.block_count];
        for (piece, &block) in self.pieces.iter().zip(&settings.blocks) {
            let Tally { mass, force, flow, gross } = piece.add_residual(x, &mut residual);
            sums[block].iter_mut().zip([mass, force, flow, gross, 1.0]).for_each(|(sum, term)| *sum += term);
        }
        self.sum_shares(&mut residual);
        for mortar in self.layout.owned().flatten() {
            for block in settings.joints[self.layout.ids[mortar].joint()] {
                sums[block][0] += 0.5 * residual[self.free + mortar].high.abs();
            }
        }
        self.ranks.sum(sums.as_flattened_mut());

        let block = |block: usize| {
            let [mass, force, flow, gross, subdomains] = sums[block];
            // About this many subdomains lie along a streamline.
            let length = subdomains.max(1.0).sqrt();
            Tally { mass, force: force * length, flow: flow / length, gross }
        };
        let allowance = ROUNDING / settings.tolerance.max(FINEST_TOLERANCE);
        let judge = |&[first, second]: &[usize; 2]| {
            let (a, b) = (block(first), block(second));
            let defect = a.mass + if first == second { a.force } else { b.mass };
            ratio(defect, a.flow.min(b.flow) + allowance * (a.gross + b.gross))
        };
        let scaled = self.owned().map(|place| self.scales[place] * residual[place].high).collect();
        (scaled, settings.joints.iter().map(judge).fold(0.0, f64::max))
    }
}
