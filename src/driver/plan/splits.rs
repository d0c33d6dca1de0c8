//! The default split of each block. The constants are empirical.
//!
//! Small subdomains are cheapest in 3D, where the cost of a factorisation grows fastest with its size, and in
//! uniform blocks, whose subdomains share their factors. In other 2D blocks the cost of one solve hardly
//! depends on the split, and large subdomains make further loads cheapest. Those get one subdomain for each
//! core, so that the load balance does not depend on an estimate of costs. Multigrid, PETSc and unpreconditioned CG need
//! subdomains only to distribute the work.

use riverbed_case::{Method, Preconditioner};
use riverbed_discretization::Model;
use riverbed_geometry::{AspectLimits, BlockId, Split, split_by_count, split_by_size};

/// With this many subdomains for each core, the differences in their costs average out.
pub const SUBDOMAINS_PER_CORE: usize = 4;
/// A block with at least this fraction of its physics' cells is *major*, and may be divided among all cores. If
/// many small blocks were each divided so, most of the coarse problem would couple different ranks.
pub const MAJOR_FRACTION: f64 = 1.0 / 32.0;
/// A further thread is worth dividing a block for only if each gets this many cells.
const MIN_CELLS_PER_THREAD: f64 = 2e4;
/// The most cells in one subdomain.
const MAX_SUBDOMAIN_CELLS: f64 = 1.5e6;
/// The most mortar unknowns that one side of a subdomain should have on an interface.
const MAX_UNKNOWNS_PER_SIDE: f64 = 500.0;
/// The least number of cells along a subdomain's edge. A smaller subdomain has no interior unknowns to eliminate.
const MIN_EDGE: f64 = 2.0;

/// The limits on the aspect ratio r of a block's subdomains.
///
/// A subdomain of free flow with stress conditions on both long sides bends like a beam, and the condition
/// number of its Schur complement is about r⁴. In a porous medium it is r². A subdomain that spans the block's
/// thickness needs a limit only if the block itself can bend.
pub fn aspect_limits(model: &Model, block: BlockId) -> AspectLimits {
    let limit = if model.is_free(block) { 1e2 } else { 1e3 };
    let bends = model.is_free(block) && model.can_bend(block);
    AspectLimits { divided: limit, undivided: if bends { limit } else { f64::INFINITY } }
}

/// How much more flow a force drives by bending a block than by deforming it locally: the fourth power of its length over its
/// thickness, or 1 if it cannot bend.
pub fn bending_amplification(model: &Model, block: BlockId) -> f64 {
    let body = &model.bodies[block];
    let thickness = body.extents()[..model.dimension].iter().copied().fold(f64::INFINITY, f64::min);
    if model.is_free(block) && model.can_bend(block) { (body.length() / thickness).powi(4) } else { 1.0 }
}

/// Whether a split gives subdomains that exceed a block's [`aspect_limits`].
pub fn is_too_slender(model: &Model, block: BlockId, split: Split) -> bool {
    let (extents, limits) = (model.bodies[block].extents(), aspect_limits(model, block));
    let size = |axis: usize| extents[axis] / split[axis] as f64;
    let length = (0..model.dimension).map(size).fold(0.0, f64::max);
    (0..model.dimension)
        .any(|axis| length > size(axis) * if split[axis] > 1 { limits.divided } else { limits.undivided })
}

/// Each block's split: the one that the case gives, or else one that is cheap and keeps all cores busy.
pub fn choose_splits(model: &Model, method: Method, ranks: usize, threads: usize) -> Vec<Split> {
    let cells: Vec<f64> = model.bodies.iter().map(|body| body.cells_and_faces().0 as f64).collect();
    let useful_threads = (cells.iter().sum::<f64>() / (ranks as f64 * MIN_CELLS_PER_THREAD)) as usize;
    let cores = ranks * threads.min(useful_threads).max(1);
    let counts = subdomain_counts(model, method, &cells, cores);

    // Shrink the subdomains that are chosen by size until there are enough to balance the load.
    let (wanted, mut scale) = (if cores == 1 { 1 } else { SUBDOMAINS_PER_CORE * cores }, 1.0);
    loop {
        let edge = |block: BlockId| (scale * cheapest_edge(model, block, cells[block])).max(MIN_EDGE);
        let split = |block: BlockId| match (model.data(block).split, counts[block]) {
            (Some(split), _) => split,
            (None, Some(count)) => split_by_count(&model.bodies[block], count, aspect_limits(model, block)),
            (None, None) => split_by_size(&model.bodies[block], edge(block), aspect_limits(model, block)),
        };
        let own: Vec<Split> = model.block_ids().map(split).collect();
        // The phases of a grid take the finest of their splits, so that those in one box can have one rank.
        let finest = |block: BlockId| {
            let of_phases = model.parts_of(model.case_block(block)).map(|phase| own[phase]);
            of_phases.rev().max_by_key(|split| split.iter().product::<usize>()).unwrap_or(own[block])
        };
        let splits: Vec<Split> = model.block_ids().map(finest).collect();
        let total: usize = splits.iter().map(|split| split.iter().product::<usize>()).sum();
        if total >= wanted || model.block_ids().all(|block| edge(block) == MIN_EDGE) {
            return splits;
        }
        scale *= 0.8;
    }
}

/// Per block, its number of subdomains if that follows from the number of cores; `None` if they are chosen by size.
fn subdomain_counts(model: &Model, method: Method, cells: &[f64], cores: usize) -> Vec<Option<usize>> {
    let without_bddc = method == Method::Petsc
        || method == Method::Cg && model.case.solver.preconditioner == Preconditioner::None;
    let by_count = |block: BlockId| {
        without_bddc
            || method == Method::Multigrid
            || (model.dimension == 2
                && !model.is_uniform(block)
                && !model.has_materials(block)
                && cells[block] / cores as f64 <= MAX_SUBDOMAIN_CELLS)
    };
    let physics = |block: BlockId| usize::from(model.is_free(block));
    let mut totals = [0.0; 2];
    model
        .block_ids()
        .filter(|&block| by_count(block))
        .for_each(|block| totals[physics(block)] += cells[block]);
    let count = |block: BlockId| match cells[block] / totals[physics(block)] {
        fraction if without_bddc => (fraction * cores as f64).round() as usize,
        fraction if fraction < MAJOR_FRACTION => {
            (fraction * (SUBDOMAINS_PER_CORE * cores) as f64).ceil() as usize
        }
        _ => cores,
    };
    model.block_ids().map(|block| by_count(block).then(|| count(block))).collect()
}

/// The number of cells along a subdomain's edge at which a block of that many `cells` is cheapest to solve. It
/// grows with the block where the coarse problem would otherwise dominate: in 3D, and where shared factors make
/// all else cheap.
fn cheapest_edge(model: &Model, block: BlockId, cells: f64) -> f64 {
    let edge = match (model.dimension, model.is_uniform(block)) {
        (2, true) => f64::max(24.0, 1.1 * cells.sqrt().sqrt()),
        (2, false) => 24.0,
        (_, uniform) if uniform || model.is_free(block) => f64::max(6.0, cells.cbrt() / 14.0),
        _ => f64::max(8.0, cells.cbrt() / 20.0),
    };
    // Beside a much finer block each face has many mortar unknowns, and the dense Schur complement grows with
    // their square.
    let affordable = (MAX_UNKNOWNS_PER_SIDE / model.mortar_unknowns_per_face(block))
        .powf(1.0 / (model.dimension - 1) as f64);
    affordable.clamp(edge / 3.0, edge)
}
