//! The subdomain, and its implementation of the solver's trait.

use std::borrow::Cow;
use std::sync::OnceLock;

use riverbed_case::Tensor;
use riverbed_geometry::{BlockId, SubdomainCells};
use riverbed_solver::{Digest, LocalMatrix, LocalProblem};

use super::physics::{Discretization, SubdomainPhysics};
use crate::assembly::{Context, Formulation, SplitFace};
use crate::cells::Cells;
use crate::error::DataError;
use crate::model::{BlockComponent, Model};

/// Some cells of one block, with their equations.
pub struct Subdomain<'a> {
    pub(crate) context: Context<'a>,
    physics: SubdomainPhysics<'a>,
    domain_component: usize,
    /// They are found on first use, since they contain boundary data, which
    /// [`remove_imbalance`](Self::remove_imbalance) may scale first.
    pub(super) split_faces: OnceLock<Result<Vec<SplitFace>, DataError>>,
}

impl<'a> Subdomain<'a> {
    /// `is_first` must be true for exactly one subdomain in each connected component of the block. If that
    /// component represents a closed component of the domain, this subdomain fixes the pressure.
    pub fn new(
        model: &'a Model,
        block: BlockId,
        cells: &'a SubdomainCells,
        is_first: bool,
        formulation: Formulation,
    ) -> Self {
        let physics = SubdomainPhysics::new(model, block, cells, formulation);
        let own = BlockComponent { block, component: cells.component };
        let domain_component = model.domain_component(own);
        let component = &model.components[domain_component];
        let pinned = is_first && component.closed && component.representative == own;
        let context = Context::new(model, block, physics.cells(), formulation, pinned);
        Self { context, physics, domain_component, split_faces: OnceLock::new() }
    }

    /// Its block.
    pub fn block(&self) -> BlockId {
        self.context.block
    }

    /// The position in [`Model::components`] of the connected component that it lies in.
    pub fn domain_component(&self) -> usize {
        self.domain_component
    }

    /// Each cell's material; empty if its block has no materials.
    pub fn materials(&self) -> &[u16] {
        self.cells().materials()
    }

    /// K in each cell, with 0 in Stokes flow; empty if its block has nothing else.
    pub fn permeabilities(&self) -> Result<Cow<'_, [Tensor]>, DataError> {
        self.context.permeabilities(self.cells())
    }

    /// The least and the greatest diagonal entry of K; `None` for Stokes flow.
    pub fn permeability_range(&self) -> Result<Option<[f64; 2]>, DataError> {
        let tensors = self.permeabilities()?;
        let diagonal =
            tensors.iter().flat_map(|k| (0..self.context.model.dimension).map(|axis| k[axis][axis]));
        Ok(diagonal
            .filter(|&k| k > 0.0)
            .map(|k| [k, k])
            .reduce(|[low, high], [k, _]| [low.min(k), high.max(k)]))
    }

    pub(crate) fn cells(&self) -> &dyn Cells {
        self.physics.cells()
    }

    pub(crate) fn scheme(&self) -> Result<Discretization<'_>, DataError> {
        let split_faces = self.split_faces.get_or_init(|| self.physics.find_split_faces(&self.context));
        Ok(self.physics.scheme(&self.context, split_faces.as_deref().map_err(DataError::clone)?))
    }
}

impl riverbed_solver::Subdomain for Subdomain<'_> {
    type Error = DataError;

    fn assemble(&self) -> Result<LocalProblem, DataError> {
        self.scheme()?.assemble()
    }

    fn elimination_order(&self, matrix: &LocalMatrix) -> Vec<u32> {
        self.scheme().expect("the matrix has been assembled, so the data are valid").elimination_order(matrix)
    }

    fn ordering_class(&self) -> Digest {
        self.physics.ordering_class()
    }
}
