//! Preconditioned conjugate gradients, in cycles. Each cycle runs until the recurred residual meets
//! the tolerance, and is then checked against the true residual, from which the next one starts.

mod control;
mod state;

use riverbed_linalg::add_scaled;

pub use self::control::{Monitor, Outcome, Reason, Request, Settings};
pub use self::state::State;
use crate::interface::{InterfaceProblem, Product};
use crate::iterate::Iterate;
use crate::local::Response;
use crate::preconditioner::Preconditioner;
use crate::spectrum::Lanczos;
use crate::stopping::{Judge, Measure, Traffic};

/// A cycle aims this much below the tolerance, to leave room for the true residual.
const MARGIN: f64 = 0.8;
/// A cycle that does not cut the true residual to this share has achieved nothing.
const PROGRESS: f64 = 0.5;
/// A cycle that begins within rounding and leaves more than this share has met only rounding.
const SETTLED: f64 = 1e-3;
/// A condition this large means that the operator has a null vector, and no residual can be trusted.
const SINGULAR: f64 = 1e20;
/// The residual is replaced once it has fallen to this share.
const REPLACEMENT: f64 = 1e-6;
/// That many cycles that achieve nothing end the solve.
const IDLE_CYCLES: usize = 3;
/// A cycle that comes within rounding and then ends this much worse has run away on that rounding.
const RUNAWAY: f64 = 1e3;

/// The search direction p, and the r·z that it was built with.
pub(crate) struct Search {
    direction: Vec<f64>,
    product: f64,
}

/// What a cycle carries from step to step.
struct Recurrence {
    search: Option<Search>,
    /// `None` where the cycle goes on from a saved direction.
    lanczos: Option<Lanczos>,
    /// The iteration at which the cycle began.
    first: usize,
    /// The least r·z so far, and its iteration.
    least: (f64, usize),
}

/// Why no step was taken.
#[derive(PartialEq)]
enum Halt {
    /// r·z or p·Sp is not positive.
    Breakdown,
    /// r·z has long stopped falling.
    Stuck,
}

/// Solves the interface problem, from the start or from a saved state.
pub fn solve(
    problem: &InterfaceProblem<'_>,
    preconditioner: &dyn Preconditioner,
    settings: &Settings,
    start: Option<&State>,
    monitor: &mut dyn Monitor,
) -> Outcome {
    let mut x = problem.first_guess();
    let search = start.and_then(|state| state.restore(problem, preconditioner, &mut x));
    let amplitudes = problem.ranks.total((problem.layout.length - problem.layout.ids.len()) as f64);
    let mut solver = Solver {
        problem,
        preconditioner,
        settings,
        monitor,
        judge: Judge::new(problem, settings),
        floating: amplitudes > 0.0,
        x,
        search,
        residual: Vec::new(),
        traffic: problem
            .subdomains
            .iter()
            .map(|_| Traffic { fluxes: Vec::new(), change: f64::INFINITY })
            .collect(),
        outcome: Outcome {
            reason: Reason::Interrupted,
            iterations: 0,
            residual: f64::INFINITY,
            history: Vec::new(),
            norms: Vec::new(),
            condition: 1.0,
            solutions: Vec::new(),
        },
    };
    solver.run();
    solver.outcome
}

struct Solver<'a> {
    problem: &'a InterfaceProblem<'a>,
    preconditioner: &'a dyn Preconditioner,
    settings: &'a Settings,
    monitor: &'a mut dyn Monitor,
    judge: Judge<'a>,
    /// Whether any subdomain has amplitudes.
    floating: bool,
    x: Iterate,
    search: Option<Search>,
    residual: Vec<f64>,
    /// Per subdomain, at `x`.
    traffic: Vec<Traffic>,
    outcome: Outcome,
}

impl Solver<'_> {
    fn run(&mut self) {
        let tolerance = self.settings.tolerance;
        // The first guess is rarely the answer, so its subdomain solves need no refinement.
        let (mut measure, mut responses) = self.true_residual(false);
        if measure.strict <= tolerance {
            (measure, responses) = self.true_residual(true);
        }
        self.record(measure.strict);
        let (mut idle, mut settled) = (0, false);
        self.outcome.reason = loop {
            if self.outcome.condition > SINGULAR {
                break Reason::Stagnation;
            } else if measure.strict <= tolerance {
                break Reason::Tolerance;
            } else if settled && measure.rounded <= tolerance {
                break Reason::Rounding;
            } else if self.outcome.iterations >= self.settings.max_iterations {
                break Reason::MaxIterations;
            } else if idle == IDLE_CYCLES {
                break Reason::Stagnation;
            }
            drop(responses);
            let Some(reached) = self.cycle(measure) else { return };
            let before = measure;
            (measure, responses) = self.true_residual(true);
            let progress = measure.strict < PROGRESS * before.strict;
            settled = reached && before.rounded <= tolerance && measure.strict > SETTLED * before.strict;
            idle += usize::from(!progress);
        };
        self.outcome.residual =
            if self.outcome.reason == Reason::Rounding { measure.rounded } else { measure.strict };
        self.outcome.history.last_mut().into_iter().for_each(|last| *last = self.outcome.residual);
        self.outcome.solutions = self.problem.solutions(&self.x, responses);
    }

    fn true_residual(&mut self, refined: bool) -> (Measure, Vec<Response>) {
        self.problem.ranks.begin("subdomain solves");
        let responses;
        (self.residual, responses) = self.problem.respond(&self.x, refined);
        for ((traffic, response), sub) in
            self.traffic.iter_mut().zip(&responses).zip(&self.problem.subdomains)
        {
            traffic.fluxes = response.residual[..sub.local.operator.traces()].to_vec();
        }
        let imbalance = self.judge.calibrate(&self.x, &responses);
        let measure = self.judge.measure(&self.residual, &self.traffic, &mut []);
        (
            Measure {
                strict: measure.strict.max(imbalance),
                rounded: measure.rounded.max(imbalance),
                ..measure
            },
            responses,
        )
    }

    /// The recurred residual keeps the rounding of the largest one before it, which may exceed the
    /// seepage. So it is replaced by the true one while their difference is too small to upset CG.
    fn replace_residual(&mut self) -> Measure {
        self.traffic.iter_mut().for_each(|traffic| traffic.change = f64::INFINITY);
        let (measure, _) = self.true_residual(true);
        self.problem.ranks.begin("iterate");
        self.residual[self.problem.layout.ids.len()..].fill(0.0);
        measure
    }

    fn record(&mut self, residual: f64) {
        self.outcome.history.push(residual);
        self.outcome.residual = residual;
        self.monitor.progress(self.outcome.iterations, residual);
    }

    /// x += step p and r −= step S p.
    fn advance(&mut self, step: f64, direction: &[f64], product: &Product) {
        self.x.advance(step, direction);
        add_scaled(&mut self.residual, -step, &product.assembled);
        self.traffic
            .iter_mut()
            .zip(&product.traces)
            .for_each(|(traffic, image)| traffic.advance(step, image));
        self.outcome.iterations += 1;
    }

    /// Runs CG from the true residual. Tells whether the recurred residual reached the tolerance, or
    /// gives `None` when asked to stop.
    fn cycle(&mut self, start: Measure) -> Option<bool> {
        let (problem, mortars) = (self.problem, self.problem.layout.ids.len());
        problem.ranks.begin("iterate");
        let first = self.outcome.iterations;
        let search = self.search.take();
        if self.floating && search.is_none() {
            // One full step balances every subdomain's forces, and CG then keeps them balanced.
            let direction = self.preconditioner.apply(problem, &self.residual);
            self.advance(1.0, &direction, &problem.apply(&direction));
        }
        let lanczos = search.is_none().then(Lanczos::default);
        let mut cg = Recurrence { search, lanczos, first, least: (f64::INFINITY, first) };
        let (mut pending, mut largest) = (self.judge.lopsided && first == 0, start.total);
        let mut best: Option<(f64, Iterate)> = None;
        let reached = loop {
            self.residual[mortars..].fill(0.0);
            let request = self.monitor.request();
            let mut wishes = [request == Request::Save, request == Request::Stop].map(f64::from);
            let mut measure = self.judge.measure(&self.residual, &self.traffic, &mut wishes);
            largest = measure.total.max(largest);
            let replaced = pending && measure.total < REPLACEMENT * largest;
            if replaced {
                (measure, pending) = (self.replace_residual(), false);
            }
            if self.outcome.iterations > first {
                self.record(measure.strict);
                if measure.strict <= MARGIN * self.settings.tolerance {
                    break true;
                } else if measure.rounded <= self.settings.tolerance
                    && best.as_ref().is_none_or(|best| measure.strict < best.0)
                {
                    best = Some((measure.strict, self.x.clone()));
                }
            }
            let exhausted = self.outcome.iterations >= self.settings.max_iterations;
            if exhausted || wishes != [0.0; 2] {
                let state = State::gather(problem, self.preconditioner, &self.x, cg.search.as_ref());
                self.monitor.save(self.outcome.iterations, state);
                if wishes[1] > 0.0 {
                    return None;
                }
            }
            if exhausted {
                break false;
            } else if let Err(halt) = self.step(&mut cg, replaced) {
                if let Some((_, x)) = best.take_if(|best| measure.strict > RUNAWAY * best.0) {
                    self.x = x;
                }
                // Where nothing is left to correct, the recurred residual is rounding alone.
                break halt == Halt::Breakdown && measure.rounded <= self.settings.tolerance;
            }
        };
        self.outcome.condition =
            cg.lanczos.map_or(1.0, |lanczos| lanczos.condition()).max(self.outcome.condition);
        Some(reached)
    }

    /// One step of CG, from a residual that may just have been `replaced`.
    fn step(&mut self, cg: &mut Recurrence, replaced: bool) -> Result<(), Halt> {
        let (problem, iterations) = (self.problem, self.outcome.iterations);
        // z = M⁻¹ r;  p = z + (r·z / previous r·z) p.
        let mut direction = self.preconditioner.apply(problem, &self.residual);
        let product = problem.ranks.total(problem.own_dot(&self.residual, &direction));
        if replaced && cg.search.take_if(|previous| product > previous.product).is_some() {
            // The true residual has little to do with the recurred one, so CG starts anew.
            (cg.lanczos, cg.least.0) = (Some(Lanczos::default()), f64::INFINITY);
        }
        let beta = cg.search.as_ref().map_or(0.0, |previous| product / previous.product);
        cg.search.take().inspect(|previous| add_scaled(&mut direction, beta, &previous.direction));
        // step = r·z / p·Sp.
        let image = problem.apply(&direction);
        let step = product / problem.ranks.total(image.energy);
        if product < cg.least.0 {
            cg.least = (product, iterations);
        }
        // CG's residual may rise for a while, but not for as long again as it has fallen.
        if iterations - cg.least.1 > 50.max(cg.least.1 - cg.first) {
            return Err(Halt::Stuck);
        } else if !(product > 0.0 && step > 0.0 && step.is_finite()) {
            return Err(Halt::Breakdown);
        }
        self.advance(step, &direction, &image);
        self.outcome.norms.push(product.sqrt());
        cg.lanczos.iter_mut().for_each(|lanczos| lanczos.push(step, beta));
        cg.search = Some(Search { direction, product });
        Ok(())
    }
}
