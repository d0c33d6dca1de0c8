//! How blocks are split, and which rank takes which subdomain.

use std::collections::HashSet;

use riverbed_case::Method;
use riverbed_decomposition::Ranks;
use riverbed_discretization::Model;
use riverbed_mesh::{Body, Cell, Portion, choose_split, divide, place};

use crate::error::Error;

/// With this many subdomains a rank, their costs even out.
const PER_RANK: usize = 4;
/// Smaller subdomains than this, in cells a side, are all interface.
const SMALLEST_EDGE: f64 = 2.0;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|value| value.parse().ok()).unwrap_or(default)
}

/// The condition that the preconditioner allows a face. The coarse problem is dearer in 3D.
pub fn threshold(dimension: usize) -> f64 {
    knob("THETA", if dimension == 2 { 3.0 } else { 6.0 })
}

/// The cells a side at which a subdomain costs least per cell.
fn best_edge(model: &Model, block: usize) -> f64 {
    match (model.dimension, model.is_stokes(block)) {
        (2, true) => knob("ES", 32.0),
        (2, false) => knob("ED", 32.0),
        (_, true) => knob("ES", 8.0),
        (_, false) => knob("ED", 10.0),
    }
}

/// Each block's split: the case's own, or else one that is cheap and keeps every rank busy.
pub fn choose_splits(model: &Model, ranks: usize) -> Vec<Cell> {
    let blocks = 0..model.bodies.len();
    let with = |edge: &dyn Fn(usize) -> f64| -> Vec<Cell> {
        let split = |block: usize| {
            model.case.blocks[block]
                .split
                .unwrap_or_else(|| choose_split(&model.bodies[block], edge(block).max(SMALLEST_EDGE)))
        };
        blocks.clone().map(split).collect()
    };
    // PETSc needs subdomains only to share out the assembly.
    let (whole, wanted) = match model.case.solver.method {
        Method::Petsc => (true, ranks),
        Method::Cg => (false, if ranks == 1 { 1 } else { PER_RANK * ranks }),
    };
    let largest =
        blocks.clone().map(|block| model.bodies[block].cells_and_faces().0).max().unwrap_or(1) as f64;
    let mut scale = 1.0;
    loop {
        let edge = |block: usize| scale * if whole { largest } else { best_edge(model, block) };
        let splits = with(&edge);
        let count: usize = splits.iter().map(|split| split.iter().product::<usize>()).sum();
        if count >= wanted || blocks.clone().all(|block| edge(block) <= SMALLEST_EDGE) {
            return splits;
        }
        scale *= 0.8;
    }
}

/// A subdomain of this rank.
pub struct Own {
    /// Its number among all subdomains.
    pub number: u32,
    pub block: usize,
    pub portion: Portion,
    /// Whether no earlier subdomain lies in the same piece of the block.
    pub first_of_piece: bool,
}

/// The subdomains, numbered block by block.
pub struct Plan {
    /// Per block.
    pub splits: Vec<Cell>,
    /// Per subdomain, its rank.
    pub owners: Vec<u32>,
    pub own: Vec<Own>,
}

impl Plan {
    pub fn new(model: &Model, ranks: &Ranks, splits: Vec<Cell>) -> Result<Self, Error> {
        super::same_everywhere(ranks, model)?;
        let in_block = |(block, body): (usize, &Body)| {
            divide(body, splits[block]).into_iter().map(move |portion| (block, portion))
        };
        let all: Vec<(usize, Portion)> = model.bodies.iter().enumerate().flat_map(in_block).collect();

        // Where both physics have plenty, each is dealt out alone, and their relative cost does not matter.
        let stokes = all.iter().filter(|(block, _)| model.is_stokes(*block)).count();
        let apart = stokes.min(all.len() - stokes) >= 2 * PER_RANK * ranks.size();
        let mut owners = vec![0; all.len()];
        for group in [false, true] {
            let members: Vec<usize> =
                (0..all.len()).filter(|&number| (apart && model.is_stokes(all[number].0)) == group).collect();
            let costs: Vec<_> = members
                .iter()
                .map(|&number| &all[number])
                .map(|(block, portion)| (portion.centre, cost(model, *block, portion)))
                .collect();
            members
                .iter()
                .zip(place(&costs, ranks.size()))
                .for_each(|(&number, owner)| owners[number] = owner);
        }

        let mut seen = HashSet::new();
        let describe = |(number, (block, portion)): (u32, (usize, Portion))| Own {
            number,
            block,
            first_of_piece: seen.insert((block, portion.piece)),
            portion,
        };
        let own = (0..)
            .zip(all)
            .map(describe)
            .filter(|own| owners[own.number as usize] as usize == ranks.rank())
            .collect();
        Ok(Self { splits, owners, own })
    }
}

/// A subdomain's work, in arbitrary units: a part per cell, and the cube of its interface.
fn cost(model: &Model, block: usize, portion: &Portion) -> f64 {
    let (cells, dimension) = (portion.cells as f64, model.dimension as f64);
    let fields = if model.is_stokes(block) { dimension } else { 1.0 };
    let interface = 2.0 * dimension * fields * cells.powf(1.0 - 1.0 / dimension);
    fields * fields * cells + interface.powi(3) / 5000.0
}
