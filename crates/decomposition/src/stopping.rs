//! When to stop. One norm would let the free flow hide the seepage, so each joint is judged alone:
//! the sum of its flux mismatches, against the smaller flow through the blocks beside it.

use crate::cg::Settings;
use crate::interface::InterfaceProblem;
use crate::iterate::Iterate;
use crate::local::Response;

/// A sum is not known better than this share of the sizes of its terms.
const ROUNDING: f64 = 1e-13;
/// Tolerances below this get no more allowance for rounding than it does, and so are missed.
const FINEST_TOLERANCE: f64 = 1e-14;
/// A block at rest has no flow to compare with. This share of the flow that the largest stress drives
/// through the tightest face counts as none.
const NEGLIGIBLE: f64 = 1e-10;
/// Where one side conducts less than this share of the other, the preconditioner cannot see it. If it
/// alone sets some of the mortar, a mismatch at the other's rounding does not show that this is right.
const HIDDEN: f64 = 1e-14;
/// See [`Judge::lopsided`].
const LOPSIDED: f64 = 1e-6;
/// The error that a step leaves, as a share of the change that it made.
const REMAINING: f64 = 0.3;

/// Mortar values that are this much larger than any stress have grown along a function that no face feels.
/// The rounding of its means then passes for a stress, and the residual is that of another problem.
const UNFELT: f64 = 1e8;

/// What passes through one subdomain's traces.
pub(crate) struct Traffic {
    pub fluxes: Vec<f64>,
    /// How much the last step changed the flow; infinite before the first.
    pub change: f64,
}

impl Traffic {
    fn through(fluxes: &[f64]) -> f64 {
        0.5 * fluxes.iter().map(|flux| flux.abs()).sum::<f64>()
    }

    /// Follows a step along a direction with this image on the traces.
    pub fn advance(&mut self, step: f64, image: &[f64]) {
        riverbed_linalg::add_scaled(&mut self.fluxes, -step, image);
        self.change = step * Self::through(&image[..self.fluxes.len()]);
    }
}

/// The worst joint's mismatch, relative to its flow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    /// What the iteration must bring below the tolerance.
    pub strict: f64,
    /// The same, with an allowance for rounding on every joint.
    pub rounded: f64,
    /// All joints' mismatches together, not relative to anything.
    pub total: f64,
}

pub(crate) struct Judge<'a> {
    problem: &'a InterfaceProblem<'a>,
    settings: &'a Settings,
    /// Per block, one over the root of its number of subdomains: about as many lie along a streamline.
    thinning: Vec<f64>,
    /// Per joint, the flow that rounding accounts for at the tolerance.
    allowance: Vec<f64>,
    /// Per joint, whether the iteration may stop at that allowance.
    lenient: Vec<bool>,
    /// Whether one block's rounding can reach the digits that its neighbour's flow needs.
    pub lopsided: bool,
    /// The largest stress so far, counted from the subdomains' levels.
    stress: f64,
    /// The flow that counts as none.
    negligible: f64,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a InterfaceProblem<'a>, settings: &'a Settings) -> Self {
        let mut thinning = vec![0.0; settings.block_count];
        settings.blocks.iter().for_each(|&block| thinning[block] += 1.0);
        problem.ranks.sum(&mut thinning);
        thinning.iter_mut().for_each(|count: &mut f64| *count = count.max(1.0).sqrt().recip());
        let mut judge = Self {
            problem,
            settings,
            thinning,
            allowance: vec![],
            lenient: vec![],
            lopsided: false,
            stress: 0.0,
            negligible: 0.0,
        };
        let conductance = judge.by_side(|member| {
            let schur = &problem.subdomains[member].local.operator.schur;
            (0..schur.size()).map(|j| schur.get(j, j)).collect()
        });
        let between_blocks =
            conductance.iter().zip(&settings.joints).filter(|(_, joint)| joint[0] != joint[1]);
        judge.lopsided =
            between_blocks.map(|(sides, _)| sides).any(|[a, b]| a.min(*b) < LOPSIDED * a.max(*b));
        let lenient = |(joint, [a, b]): (usize, [f64; 2])| {
            let hidden = settings.rich[joint] && a.min(b) < HIDDEN * a.max(b);
            let [first, second] = settings.joints[joint];
            // An enclosed fluid's level, too, is set by the seepage alone.
            first != second && !hidden && !settings.enclosed[first] && !settings.enclosed[second]
        };
        judge.lenient = conductance.into_iter().enumerate().map(lenient).collect();
        judge
    }

    /// Sums a quantity of the traces over each side of each joint.
    fn by_side(&self, quantity: impl Fn(usize) -> Vec<f64>) -> Vec<[f64; 2]> {
        let InterfaceProblem { ranks, layout, subdomains, .. } = self.problem;
        let mut sums = vec![[0.0; 2]; self.settings.joints.len()];
        for (member, sub) in subdomains.iter().enumerate() {
            let ids = layout.ranges(member).flatten().filter_map(|i| layout.ids.get(i));
            for (id, value) in ids.zip(sub.collect(&quantity(member))) {
                let side = usize::from(self.settings.joints[id.joint()][0] != self.settings.blocks[member]);
                sums[id.joint()][side] += value.abs();
            }
        }
        ranks.sum(sums.as_flattened_mut());
        sums
    }

    /// Takes the sizes of the terms from the true residual at `x`. Returns the worst imbalance of a subdomain's
    /// forces, relative to these; or at least 1, where that residual cannot be trusted.
    pub fn calibrate(&mut self, x: &Iterate, responses: &[Response]) -> f64 {
        let share = ROUNDING / self.settings.tolerance.max(FINEST_TOLERANCE);
        let magnitudes = self.by_side(|member| responses[member].magnitudes.clone());
        self.allowance = magnitudes.iter().map(|[a, b]| share * (a + b)).collect();

        let operators = || self.problem.subdomains.iter().map(|sub| &sub.local.operator);
        let diagonal =
            operators().flat_map(|operator| (0..operator.traces()).map(|j| operator.schur.get(j, j)));
        let tightest = diagonal.filter(|&entry| entry > 0.0).fold(f64::INFINITY, f64::min);
        let stress = responses.iter().map(|response| response.stress).fold(self.stress, f64::max);
        let mut imbalance = 0.0;
        for (operator, response) in operators().zip(responses) {
            let forces = response.residual.iter().zip(&response.magnitudes).skip(operator.traces());
            for (amplitude, (force, size)) in forces.enumerate() {
                let size = size * share.max(1.0) + NEGLIGIBLE * stress * operator.leverages[amplitude];
                imbalance = ratio(force.abs(), size).max(imbalance);
            }
        }
        let spreads = self.problem.subdomains.iter().enumerate().map(|(member, sub)| {
            let [high, low] = [&x.high, &x.low].map(|part| self.problem.layout.restrict(member, part));
            sub.spread(&high, &low)
        });
        let mut extremes = [-tightest, stress, imbalance, spreads.fold(0.0, f64::max)];
        self.problem.ranks.max(&mut extremes);
        self.stress = extremes[1];
        self.negligible =
            Some(NEGLIGIBLE * -extremes[0] * self.stress).filter(|flow| flow.is_finite()).unwrap_or(0.0);
        extremes[2].max(f64::from(extremes[3] > UNFELT * self.stress))
    }

    /// Judges a residual, given what passes through each subdomain's traces. The one reduction that this
    /// takes also sums `passengers`.
    pub fn measure(&self, residual: &[f64], traffic: &[Traffic], passengers: &mut [f64]) -> Measure {
        let InterfaceProblem { ranks, layout, .. } = self.problem;
        let Settings { joints, blocks, block_count, .. } = self.settings;
        let mut sums = vec![0.0; joints.len() + 2 * block_count];
        layout.owned().flatten().for_each(|i| sums[layout.ids[i].joint()] += residual[i].abs());
        for (traffic, &block) in traffic.iter().zip(blocks) {
            sums[joints.len() + block] += Traffic::through(&traffic.fluxes) * self.thinning[block];
            sums[joints.len() + block_count + block] += traffic.change * self.thinning[block];
        }
        sums.extend_from_slice(passengers);
        ranks.sum(&mut sums);
        let (mismatches, rest) = sums.split_at(joints.len());
        let (flows, rest) = rest.split_at(*block_count);
        let (changes, summed) = rest.split_at(*block_count);
        passengers.copy_from_slice(summed);

        let mut worst = Measure { strict: 0.0, rounded: 0.0, total: mismatches.iter().sum() };
        for (joint, (&[a, b], &mismatch)) in joints.iter().zip(mismatches).enumerate() {
            let quieter = if flows[a] < flows[b] { a } else { b };
            let flow = flows[quieter] + self.negligible;
            let (plain, rounded) = (ratio(mismatch, flow), ratio(mismatch, flow + self.allowance[joint]));
            // Where the other block's rounding hides the mismatch, the quieter one must have settled.
            let settled = if self.lenient[joint] {
                rounded.max(REMAINING * ratio(changes[quieter], flow))
            } else {
                plain
            };
            (worst.strict, worst.rounded) =
                (worst.strict.max(plain.min(settled)), worst.rounded.max(rounded));
        }
        worst
    }
}

/// part / whole, with nothing out of nothing being 0 and anything that is no number being infinite.
pub(crate) fn ratio(part: f64, whole: f64) -> f64 {
    match part / whole {
        _ if part == 0.0 => 0.0,
        ratio if ratio.is_nan() => f64::INFINITY,
        ratio => ratio,
    }
}
