//! Balancing domain decomposition by constraints, with deluxe averages and adaptive constraints.
//!
//! M⁻¹ = D S̃⁻¹ Dᵀ. In S̃ the subdomains agree only on a few constraints per glob, so its inverse is one
//! dense solve per subdomain and a sparse coarse solve. D averages what they disagree on.

mod basis;
mod coarse;
mod glob;
mod model;

use std::sync::Arc;

use riverbed_linalg::{Factor, Symmetric};

use self::basis::Basis;
use self::coarse::{Coarse, Part};
use self::glob::{Average, Share};
pub(crate) use self::model::Model;
use self::model::Modelled;
use crate::cache::{Cache, Key};
use crate::interface::InterfaceProblem;
use crate::layout::Layout;
use crate::preconditioner::{Preconditioner, Undetermined};

/// How a glob joins its sharers.
struct Joining {
    key: Key,
    average: Arc<Average>,
    adaptive: Arc<Basis>,
}

/// A subdomain's matrix with all but its constraints and amplitudes eliminated.
struct Constrained {
    factor: Factor,
    /// The entries of the local vector that are left.
    coarse: Vec<u32>,
    element: Symmetric,
}

pub(crate) struct Bddc {
    globs: Vec<Joining>,
    subdomains: Vec<Arc<Constrained>>,
    coarse: Coarse,
}

impl Bddc {
    pub fn new(
        problem: &InterfaceProblem<'_>,
        model: Model,
        centres: &[[f64; 3]],
    ) -> Result<Self, Undetermined> {
        let InterfaceProblem { ranks, workers, layout, subdomains } = problem;
        let modelled = |member: usize| Modelled { model, layout, member, coupled: &subdomains[member] };
        let keys = workers.map(subdomains.len(), |member| modelled(member).key());
        let shares = {
            let cache = Cache::default();
            workers
                .map(keys.len(), |member| cache.get(keys[member], || modelled(member).shares(keys[member])))
        };
        let globs = join(problem, model, &shares);
        drop(shares);

        let cache = Cache::default();
        let subdomains = workers.map(keys.len(), |member| {
            let own: Vec<&Joining> = layout.members[member].globs.iter().map(|&glob| &globs[glob]).collect();
            let key = keys[member].with(&own.iter().map(|glob| glob.key.0).collect::<Vec<_>>());
            cache.get(key, || constrain(&modelled(member), &own))
        });

        ranks.begin("coarse");
        let part = |member: usize| {
            let places: Vec<usize> = layout.ranges(member).flatten().collect();
            let Constrained { coarse, element, .. } = &*subdomains[member];
            let constraints =
                coarse.iter().filter_map(|&entry| layout.ids.get(places[entry as usize]).copied()).collect();
            let springs = problem.subdomains[member]
                .local
                .operator
                .springs
                .iter()
                .map(|spring| spring.stiffness.abs())
                .collect();
            Part { constraints, springs, matrix: element, centre: centres[member] }
        };
        let coarse = Coarse::new(ranks, (0..subdomains.len()).map(part))?;
        Ok(Self { globs, subdomains, coarse })
    }

    /// A member's globs, each with its weight and its place in the local vector.
    fn weights<'a>(
        &'a self,
        layout: &'a Layout,
        member: usize,
    ) -> impl Iterator<Item = (&'a Joining, &'a Symmetric, std::ops::Range<usize>)> {
        let own = &layout.members[member];
        own.globs.iter().zip(layout.blocks(member)).map(move |(&glob, block)| {
            let sharer = layout.globs[glob].sharers.partition_point(|&number| number < own.number);
            (&self.globs[glob], &self.globs[glob].average.weights[sharer], block)
        })
    }

    /// Changes each glob's part of an interface vector.
    fn on_globs(
        &self,
        problem: &InterfaceProblem<'_>,
        vector: &mut [f64],
        change: impl Fn(&Average, &mut [f64]) + Sync,
    ) {
        let mut rest = vector;
        let mut parts: Vec<&mut [f64]> =
            problem.layout.globs.iter().filter_map(|glob| rest.split_off_mut(..glob.range.len())).collect();
        problem.workers.each(&mut parts, |glob, part| change(&self.globs[glob].average, part));
    }
}

/// Sets up every glob of this rank. The rank that speaks for a glob chooses its adaptive constraints,
/// so that processors which round differently still agree.
fn join(problem: &InterfaceProblem<'_>, model: Model, shares: &[Arc<Vec<Share>>]) -> Vec<Joining> {
    let InterfaceProblem { ranks, workers, layout, .. } = problem;
    let own_share = |glob: usize, number: u32| {
        let member = layout.member(number)?;
        Some(&shares[member][layout.members[member].globs.binary_search(&glob).ok()?])
    };
    let notes = layout.share(ranks, |glob| {
        let mut words = Vec::new();
        for &number in &layout.globs[glob].sharers {
            own_share(glob, number).inspect(|share| share.write(number, &mut words));
        }
        words
    });

    let (averages, bases) = (Cache::default(), Cache::default());
    let mut globs = workers.map(layout.globs.len(), |index| {
        let (glob, mut words) = (&layout.globs[index], &notes[index][..]);
        let foreign: Vec<(u32, Share)> =
            std::iter::from_fn(|| Share::read(&mut words, glob.range.len())).collect();
        let find = |&number: &u32| {
            own_share(index, number).or_else(|| Some(&foreign.iter().find(|share| share.0 == number)?.1))
        };
        let shares: Vec<&Share> = glob.sharers.iter().filter_map(find).collect();
        let key = Key::default().with(&shares.iter().map(|share| share.key.0).collect::<Vec<_>>());
        let average = averages.get(key, || Average::new(&shares));
        let adaptive = match model {
            Model::Operator { threshold } if glob.owned => {
                bases.get(key, || average.choose_constraints(&shares, threshold))
            }
            _ => Arc::default(),
        };
        Joining { key, average, adaptive }
    });
    let chosen = layout.share(ranks, |glob| globs[glob].adaptive.to_words());
    for ((joining, glob), words) in
        globs.iter_mut().zip(&layout.globs).zip(chosen).filter(|((_, glob), _)| !glob.owned)
    {
        joining.key = joining.key.with(&words);
        joining.adaptive = Arc::new(Basis::from_words(&words, glob.range.len()));
    }
    globs
}

fn constrain(subdomain: &Modelled<'_>, globs: &[&Joining]) -> Constrained {
    let (mut matrix, blocks) = (subdomain.matrix(), subdomain.layout.blocks(subdomain.member));
    let (mortars, size) = (blocks.last().map_or(0, |block| block.end), matrix.ncols());
    let (mut balancing, mut coarse) = (vec![false; mortars], Vec::new());
    for (glob, block) in globs.iter().zip(&blocks) {
        for basis in [&glob.average.balancing, &*glob.adaptive] {
            basis.transform(&mut matrix, block.start);
            coarse.extend(basis.pivots().map(|pivot| (block.start + pivot) as u32));
        }
        glob.average.balancing.pivots().for_each(|pivot| balancing[block.start + pivot] = true);
    }
    // Only the balancing unknowns exert a net force; the rest of G is rounding.
    for (j, k) in (0..mortars).filter(|&j| !balancing[j]).flat_map(|j| (mortars..size).map(move |k| (j, k))) {
        (matrix[(k, j)], matrix[(j, k)]) = (0.0, 0.0);
    }
    coarse.extend(mortars as u32..size as u32);
    coarse.sort_unstable();
    let mut order: Vec<u32> = (0..size as u32).filter(|entry| coarse.binary_search(entry).is_err()).collect();
    let pivots = order.len();
    order.extend(&coarse);
    let (factor, element) = Factor::dense(&order, pivots, |i, j| matrix.col_as_slice(j)[i]);
    Constrained { factor, coarse, element }
}

impl Preconditioner for Bddc {
    fn apply(&self, problem: &InterfaceProblem<'_>, residual: &[f64]) -> Vec<f64> {
        let InterfaceProblem { ranks, workers, layout, .. } = problem;
        // rᵢ = Sᵢ (Σ Sᵢ)⁻¹ r, condensed on the constraints.
        let mut scaled = residual.to_vec();
        self.on_globs(problem, &mut scaled, |average, part| {
            average.balancing.test(part);
            average.total.solve(part);
        });
        let mut locals = workers.map(self.subdomains.len(), |member| {
            let scaled = layout.restrict(member, &scaled);
            let mut local = scaled.clone();
            for (glob, weight, block) in self.weights(layout, member) {
                weight.multiply(&scaled[block.clone()], &mut local[block.clone()]);
                glob.adaptive.test(&mut local[block]);
            }
            self.subdomains[member].factor.forward(&mut local);
            local
        });

        let entries = || {
            self.subdomains
                .iter()
                .enumerate()
                .flat_map(|(member, sub)| sub.coarse.iter().map(move |&j| (member, j as usize)))
        };
        let mut coarse: Vec<f64> = entries().map(|(member, j)| locals[member][j]).collect();
        self.coarse.solve(ranks, &mut coarse);
        entries().zip(coarse).for_each(|((member, j), value)| locals[member][j] = value);

        // z = (Σ Sᵢ)⁻¹ Σ Sᵢ wᵢ.
        workers.each(&mut locals, |member, local| {
            self.subdomains[member].factor.backward(local);
            let mut values = local.clone();
            for (glob, weight, block) in self.weights(layout, member) {
                glob.adaptive.expand(&mut values[block.clone()]);
                weight.multiply(&values[block.clone()], &mut local[block]);
            }
        });
        let mut result = layout.assemble(ranks, locals.iter().map(|local| &local[..]));
        self.on_globs(problem, &mut result, |average, part| {
            average.total.solve(part);
            average.balancing.expand(part);
        });
        result
    }

    fn coarse_size(&self) -> usize {
        self.coarse.size
    }
}
