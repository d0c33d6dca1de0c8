//! The runs of a scaling study. Strong scaling keeps the grid and its split, except that multigrid's default split
//! follows the ranks. Weak scaling doubles the cells and the subdomains along one axis each time that the number of
//! ranks doubles, and takes the axes in turn.

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Body, Split, split_by_size};

use super::options::Options;
use crate::cli::input::Input;
use crate::cli::launch::Launch;
use crate::driver::{Strategy, aspect_limits};
use crate::error::Error;

/// One run: its number of ranks, and the `--refine` and `--set` options that give its case.
pub struct PlannedRun {
    pub ranks: usize,
    pub refine: u32,
    pub set: Vec<String>,
}

/// How the problem and its subdomains change with the ranks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scaling {
    /// The same grid and the same subdomains.
    Strong,
    /// The same grid, which each run splits among its ranks. It allows at most this many subdomains.
    StrongResplit { most_subdomains: usize },
    /// The same cells and subdomains per rank.
    Weak,
}

/// Runs with one method, in order of increasing ranks.
pub struct PlannedSeries {
    pub method: Method,
    pub scaling: Scaling,
    pub runs: Vec<PlannedRun>,
}

/// One series for each method and each requested number of subdomains.
pub fn series(options: &Options, launch: &Launch) -> Result<Vec<PlannedSeries>, Error> {
    let mut ranks = options.ranks.clone();
    ranks.sort_unstable();
    ranks.dedup();
    let model = options.input.load(launch)?;
    let finer =
        options.weak.then(|| Input { refine: 1, ..options.input.clone() }.load(launch)).transpose()?;
    let planner = Planner { input: &options.input, model: &model, finer: finer.as_ref(), ranks: &ranks };

    // The defaults are those for the most ranks on which the case is solved as written.
    let reference = if options.weak { ranks[0] } else { ranks[ranks.len() - 1] };
    let mut strategies: Vec<Strategy> =
        options.methods.iter().map(|&method| Strategy::with_method(&model, method, reference, 1)).collect();
    if strategies.is_empty() {
        strategies.push(Strategy::choose(&model, reference, 1));
    }
    if strategies.iter().any(|strategy| strategy.method == Method::Multigrid) {
        riverbed_hypre::availability().map_err(Error::input)?;
    }
    let mut series = Vec::new();
    for Strategy { method, splits } in strategies {
        if options.subdomains.is_empty() {
            let follows_ranks = method == Method::Multigrid && !options.weak;
            series.push(planner.series(method, (!follows_ranks).then_some(&splits))?);
        }
        for &count in &options.subdomains {
            let splits = splits_into(&model, if options.weak { count * reference } else { count });
            series.push(planner.series(method, Some(&splits))?);
        }
    }
    Ok(series)
}

/// What all series of a study have in common.
struct Planner<'a> {
    input: &'a Input,
    model: &'a Model,
    /// In a weak study, the case refined once.
    finer: Option<&'a Model>,
    /// In increasing order.
    ranks: &'a [usize],
}

impl Planner<'_> {
    /// The series whose first run has these splits. With `None`, each run chooses those that the case leaves open.
    fn series(&self, method: Method, splits: Option<&[Split]>) -> Result<PlannedSeries, Error> {
        let scaling = if self.finer.is_some() {
            Scaling::Weak
        } else if splits.is_some() || self.model.case.blocks.iter().all(|block| block.split.is_some()) {
            Scaling::Strong
        } else {
            let most = |block: BlockId| {
                let split = self.model.data(block).split;
                split.unwrap_or_else(|| self.model.bodies[block].finest_split()).iter().product::<usize>()
            };
            Scaling::StrongResplit { most_subdomains: self.model.block_ids().map(most).sum() }
        };
        let runs = self.ranks.iter().map(|&ranks| self.run(method, splits, ranks));
        Ok(PlannedSeries { method, scaling, runs: runs.collect::<Result<_, _>>()? })
    }

    fn run(&self, method: Method, splits: Option<&[Split]>, ranks: usize) -> Result<PlannedRun, Error> {
        let Self { input, model, finer, .. } = *self;
        let doublings = if finer.is_some() { doublings(model, self.ranks[0], ranks)? } else { 0 };
        let (refinements, axes) = (doublings / model.dimension, doublings % model.dimension);
        let mut set = input.set.clone();
        set.push(format!("solver.method={}", method.name()));
        for (part, split) in model.block_ids().zip(splits.into_iter().flatten()) {
            let block = model.case_block(part);
            let parts = |axis: usize| split[axis] << (refinements + usize::from(axis < axes));
            set.push(match &model.bodies[part] {
                Body::Mesh(..) => format!("blocks[{block}].split={}", split[0] << doublings),
                Body::Grid(_) => {
                    format!("blocks[{block}].split={:?}", (0..model.dimension).map(parts).collect::<Vec<_>>())
                }
            });
            // `--refine` doubles all axes and is applied after `--set`. To double only some, `--set` gives them the
            // `cells` that they have in the case refined once, which also handles graded axes.
            if let Some(finer) = finer {
                let cells = &finer.case.resolved["blocks"][block]["cells"];
                set.extend((0..axes).map(|axis| format!("blocks[{block}].cells[{axis}]={}", cells[axis])));
            }
        }
        Ok(PlannedRun { ranks, refine: input.refine + refinements as u32, set })
    }
}

/// The number of times that the cells double between the run on the `fewest` ranks and that on `ranks`.
fn doublings(model: &Model, fewest: usize, ranks: usize) -> Result<usize, Error> {
    // A mesh can only be refined along all axes at once.
    let has_mesh = model.bodies.iter().any(|body| matches!(body, Body::Mesh(..)));
    let (step, doublings) = (if has_mesh { model.dimension } else { 1 }, (ranks / fewest).ilog2() as usize);
    if fewest << doublings == ranks && doublings.is_multiple_of(step) {
        return Ok(doublings);
    }
    Err(Error::input(format!(
        "in a weak study of this case, each rank count in --ranks must be the smallest one times a power of {}, as in \
         {fewest},{},{}; found {ranks}",
        1 << step,
        fewest << step,
        fewest << (2 * step)
    )))
}

/// The splits with the same subdomain size in all blocks whose total number of subdomains is nearest to
/// `count`. Sizes are tried in steps of 3%.
fn splits_into(model: &Model, count: usize) -> Vec<Split> {
    let cells = model.bodies.iter().map(|body| body.cells_and_faces().0).max().unwrap_or(1) as f64;
    let edges = std::iter::successors(Some(cells), |edge| Some(0.97 * edge).filter(|&edge| edge > 0.9));
    let distance = |splits: &Vec<Split>| {
        let found: usize = splits.iter().map(|split| split.iter().product::<usize>()).sum();
        (found as f64 / count as f64).ln().abs()
    };
    let candidates = edges.map(|edge| {
        model
            .block_ids()
            .map(|block| split_by_size(&model.bodies[block], edge, aspect_limits(model, block)))
            .collect()
    });
    candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default()
}
