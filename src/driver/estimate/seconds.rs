//! The time of the interface CG and of multigrid in 3D, on one core of a 2 GHz Xeon. Only their ratio decides anything.

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Body, InterfaceId, Split, plane_axes};

use super::sizes::BlockSizes;

/// The time of the set-up, and that of each load.
#[derive(Clone, Copy, Default)]
pub struct Seconds {
    pub set_up: f64,
    pub load: f64,
}

/// The estimate for multigrid, or else for the interface CG.
pub fn core_seconds(model: &Model, method: Method, splits: &[Split]) -> Seconds {
    let iterations = multigrid_iterations(model);
    let sizes = model.block_ids().flat_map(|block| BlockSizes::of_block(model, block, splits[block]));
    let seconds = |sizes: BlockSizes| {
        if method == Method::Multigrid {
            sizes.multigrid_seconds(iterations)
        } else {
            sizes.substructuring_seconds()
        }
    };
    let add = |a: Seconds, b: Seconds| Seconds { set_up: a.set_up + b.set_up, load: a.load + b.load };
    sizes.map(seconds).fold(Seconds::default(), add)
}

impl BlockSizes {
    fn substructuring_seconds(&self) -> Seconds {
        let Self {
            unknowns_per_face,
            cells,
            interface,
            subdomains,
            distinct_factors,
            distinct_preconditioners,
            ..
        } = *self;
        // The largest front of a subdomain's factorisation has its interface and one plane through its middle.
        let front = interface + unknowns_per_face * cells.powf(2.0 / 3.0);
        let unknowns = subdomains * cells * unknowns_per_face;
        // Schur complements that differ are read from memory, and equal ones stay in the cache.
        let unlike = distinct_preconditioners / subdomains;
        let constraints = (5e-11 + 1.6e-10 * unlike) * distinct_preconditioners * interface.powi(3);
        Seconds {
            set_up: 7e-7 * unknowns + 8e-11 * distinct_factors * front.powi(3) + constraints,
            load: 1.2e-6 * unknowns + (1e-8 + 4.5e-8 * unlike) * subdomains * interface * interface,
        }
    }

    fn multigrid_seconds(&self, iterations: f64) -> Seconds {
        let Self { compact_unknowns, multigrid_rows, .. } = *self;
        Seconds {
            set_up: 1.8e-6 * compact_unknowns + 3.4e-6 * multigrid_rows,
            load: iterations * 1e-7 * (compact_unknowns + multigrid_rows),
        }
    }
}

/// Multigrid's usual iterations.
fn multigrid_iterations(model: &Model) -> f64 {
    let has = |stokes: bool| model.block_ids().any(|block| model.is_free(block) == stokes);
    let is_two_point = |block: BlockId| model.is_cell_centred(block) && model.is_lumped(block);
    let matched: f64 = match (has(true), has(false)) {
        (true, true) => 42.0,
        _ if model.block_ids().all(is_two_point) => 16.0,
        _ => 27.0,
    };
    let unmatched = |interface: InterfaceId| {
        model.unmatched_axes(interface).map(move |axis| unmatched_iterations(model, interface, axis))
    };
    model.interface_ids().flat_map(unmatched).fold(matched, f64::max)
}

/// The same if the grids do not match on an interface that is normal to an axis.
///
/// Where porous cells are flat, the mortar's conductance along the interface is far below that across it. The mortar functions
/// with zero mean on every face then have little energy, and are not smooth, so the iterations grow with the root of that ratio.
fn unmatched_iterations(model: &Model, interface: InterfaceId, axis: usize) -> f64 {
    let ratio = |block: BlockId| match &model.bodies[block] {
        body @ Body::Grid(grid) if !model.is_free(block) => {
            let size = |axis: usize| body.extents()[axis] / grid.counts()[axis] as f64;
            let width = plane_axes(axis).map(size).into_iter().fold(0.0, f64::max);
            width * width / (2.0 * size(axis) * body.extents()[axis])
        }
        _ => 1.0,
    };
    let blocks = model.interfaces[interface].blocks;
    let growth = 10.0 * ratio(blocks[0]).max(ratio(blocks[1])).sqrt();
    match blocks.map(|block| model.is_free(block)) {
        [true, true] => 110.0,
        [false, false] => 25.0 + growth,
        _ => 50.0 + growth.min(150.0),
    }
}
