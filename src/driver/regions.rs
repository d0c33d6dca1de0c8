//! Translates between the model's blocks and the solver's regions, and words the solver's findings for the user.

use std::fmt::Display;

use riverbed_case::Method;
use riverbed_geometry::{BlockId, Body, Split};
use riverbed_solver::convergence::{Balance, Region, Regions};
use riverbed_solver::{RegionId, SolverError};

use super::job::Job;
use super::plan::{bending_amplification, is_too_slender};
use crate::error::{Error, ErrorKind};

impl Job<'_> {
    /// Each block is a region of the convergence test.
    pub(super) fn regions(self) -> Regions {
        let Self { model, plan, .. } = self;
        let floating_sets = model.floating_sets();
        let region = |block: BlockId| Region {
            subdomains_in_series: subdomains_in_series(&model.bodies[block], plan.splits[block]),
            floating_set: floating_sets[block].map(region_of),
            amplification: if plan.method == Method::Multigrid {
                bending_amplification(model, block)
            } else {
                1.0
            },
        };
        Regions {
            regions: model.block_ids().map(region).collect(),
            groups: model.interface_groups().into_iter().map(|blocks| blocks.map(region_of)).collect(),
            of_subdomains: plan.owned.iter().map(|subdomain| region_of(subdomain.block)).collect(),
        }
    }

    /// A balance of the convergence test, in words.
    pub(super) fn describe(self, balance: Balance) -> String {
        let name = |region: RegionId| self.model.name(BlockId(region.0));
        match balance {
            Balance::Region(block) => format!("the balances within the block {:?}", name(block)),
            Balance::Interface([a, b]) => format!("the two fluxes between {:?} and {:?}", name(a), name(b)),
            Balance::Compatibility(block) => {
                format!("the net mass balance of the enclosed block {:?}", name(block))
            }
        }
    }

    /// Words a solver's error in terms of the case, with its likely cause and remedy.
    pub(super) fn explain(self, error: SolverError<impl Display>) -> Error {
        let Self { model, plan, .. } = self;
        match error {
            SolverError::Assembly(error) => Error::input(error),
            SolverError::Multigrid(message) => Error::new(ErrorKind::NotConverged, message),
            SolverError::MatrixChanged(subdomain) => Error::input(format!(
                "the matrix of the block {:?} differs from the one that the solver was set up for: forces, sources and boundary \
                 values may change between solves, but not the viscosity, the permeability, the slip coefficient, the mortars \
                 or the types of the boundary conditions; set up a new solver for this case",
                model.name(plan.blocks[subdomain.0 as usize])
            )),
            SolverError::Singular { .. } => match self.slender_stokes_block() {
                Some(block) => Error::new(
                    ErrorKind::NotConverged,
                    format!(
                        "not converged: {}: these subdomains are so slender that their resistance to bending is lost in rounding; \
                         remove `split`, or split the block only along its length",
                        model.place(block, "split")
                    ),
                ),
                None => Error::input(
                    "some motion of the fluid has no viscous energy and no condition opposes it, so its velocity is undetermined: \
                     give it a wall, a velocity or a slip coefficient above 0, or more cells where a block or a mortar has only \
                     one across",
                ),
            },
        }
    }

    /// A block of free flow whose subdomains are so slender that rounding can make their bending modes singular.
    fn slender_stokes_block(self) -> Option<BlockId> {
        let Self { model, plan, .. } = self;
        model
            .block_ids()
            .find(|&block| model.is_free(block) && is_too_slender(model, block, plan.splits[block]))
    }
}

fn region_of(block: BlockId) -> RegionId {
    RegionId(block.0)
}

/// The number of subdomains in the longest row of them through a block.
fn subdomains_in_series(body: &Body, split: Split) -> f64 {
    let most = split.into_iter().max().unwrap_or(1) as f64;
    if matches!(body, Body::Grid(_)) {
        return most;
    }
    // The parts of a mesh are about cubes. N cubes of edge h fill the bounding box, so a row of length L has
    // L/h of them, and (L/h)ᵈ = N × Π (L / extent).
    let (length, extents) = (body.length(), body.extents());
    let slenderness: f64 = extents[..body.dimension()].iter().map(|extent| length / extent).product();
    (most * slenderness).powf(1.0 / body.dimension() as f64).min(most)
}
