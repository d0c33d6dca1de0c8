//! All that the assembly of a subdomain reads beside its cells.

use std::borrow::Cow;
use std::sync::OnceLock;

use riverbed_case::{Block, Expression, Material, Physics, Tensor, WellControl};
use riverbed_geometry::{BlockId, Point};
use riverbed_solver::MortarId;

use super::formulation::Formulation;
use super::phase_face::PhaseFace;
use crate::cells::{Beyond, BoundarySlot, Cells};
use crate::error::{Coordinates, DataError};
use crate::model::{Exterior, Model, Perforation};
use crate::quadrature::{Estimate, GAUSS_POINTS, is_rough_in};

/// A subdomain's place in the model.
pub struct Context<'a> {
    pub model: &'a Model,
    pub block: BlockId,
    pub formulation: Formulation,
    /// The faces on the subdomain boundary, sorted by cell and slot.
    pub boundary: Vec<BoundaryFace<'a>>,
    /// Whether the pressure of its first cell is fixed at 0, to remove the null space of a closed component of
    /// the domain.
    pub pinned: bool,
    /// ε in the correction q ↦ q − ε|q| of each prescribed outflow and each negated source. It makes the data
    /// of a closed component sum to zero, and is 0 in other components.
    pub imbalance: f64,
    /// The wells in its cells, each with its cell, sorted by that.
    pub perforations: Vec<(usize, &'a Perforation)>,
    /// See [`Self::rough_sources`].
    rough_sources: OnceLock<Vec<(usize, Estimate)>>,
    /// K in each cell, once it has been evaluated.
    permeabilities: OnceLock<Vec<Tensor>>,
}

/// A face on the subdomain boundary.
#[derive(Debug)]
pub struct BoundaryFace<'a> {
    pub cell: usize,
    pub slot: usize,
    pub outside: Outside<'a>,
}

/// What lies outside such a face.
#[derive(Debug)]
pub enum Outside<'a> {
    /// Another subdomain of the same block. The face is on an internal interface, and its pressure is this
    /// mortar unknown.
    Subdomain(MortarId),
    /// A porous material beside free flow in the same grid, or the reverse. This mortar unknown is the face's pressure, or
    /// its normal velocity if the two sides share that.
    OtherPhase(MortarId),
    /// This solid material of the same grid.
    Solid(u16),
    /// The grid or the mesh ends here.
    Exterior(Box<Exterior<'a>>),
}

impl<'a> BoundaryFace<'a> {
    /// `None` inside the grid or the mesh.
    pub fn exterior(&self) -> Option<&Exterior<'a>> {
        match &self.outside {
            Outside::Exterior(exterior) => Some(exterior),
            _ => None,
        }
    }
}

impl<'a> Context<'a> {
    /// The context of some cells of a block, with no correction of the data.
    pub fn new(
        model: &'a Model,
        block: BlockId,
        cells: &dyn Cells,
        formulation: Formulation,
        pinned: bool,
    ) -> Self {
        let shares_velocities = formulation == Formulation::Compact
            && model.has_materials(block)
            && model.is_cell_centred(model.porous_phase(block).0);
        let describe = |&BoundarySlot { cell, slot, beyond }: &BoundarySlot| {
            let outside = match beyond {
                Beyond::Subdomain(number) => {
                    Outside::Subdomain(MortarId::potential(model.internal_group(block), number))
                }
                Beyond::OtherPhase(number) => Outside::OtherPhase(
                    PhaseFace::new(model, block, cells, cell, slot).mortar(model, number, shares_velocities),
                ),
                Beyond::Solid(material) => Outside::Solid(material),
                Beyond::Nothing => {
                    Outside::Exterior(Box::new(model.exterior(block, &cells.block_face(cell, slot))))
                }
            };
            BoundaryFace { cell, slot, outside }
        };
        let perforated = if model.has_wells(block) { 0..cells.count() } else { 0..0 };
        let in_cell = |cell: usize| {
            model.perforations(block, cells.global_number(cell)).iter().map(move |own| (cell, own))
        };
        Self {
            perforations: perforated.flat_map(in_cell).collect(),
            rough_sources: OnceLock::new(),
            model,
            block,
            formulation,
            boundary: cells.boundary().iter().map(describe).collect(),
            pinned,
            imbalance: 0.0,
            permeabilities: OnceLock::new(),
        }
    }

    /// The case's description of the block.
    pub fn data(&self) -> &'a Block {
        self.model.data(self.block)
    }

    /// The material of one of the subdomain's cells.
    #[inline]
    pub fn material(&self, cells: &dyn Cells, cell: usize) -> &'a Material {
        self.model.material(self.block, cells.material(cell))
    }

    /// Whether a porous cell has a lumped mass matrix.
    pub fn is_lumped(&self, cells: &dyn Cells, cell: usize) -> bool {
        matches!(self.material(cells, cell).physics, Physics::Darcy { lumped: true, .. })
    }

    /// Whether any material may have a force along an axis.
    pub fn has_force(&self, axis: usize) -> bool {
        self.model.materials(self.block).any(|material| material.force[axis].as_constant() != Some(0.0))
    }

    /// For each cell, the value that `means` gives for an expression of its material, which has that `key`. Fails unless all
    /// are finite.
    pub fn finite_means(
        &self,
        cells: &dyn Cells,
        (key, expression): (&str, impl Fn(&Material) -> &Expression),
        means: impl Fn(&Expression) -> Vec<f64>,
    ) -> Result<Vec<f64>, DataError> {
        let of = |material: u16| expression(self.model.material(self.block, material));
        let values = self.model.by_material(
            self.block,
            cells,
            |own| of(own).as_constant(),
            |own| Ok(means(of(own))),
        )?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(cell) => {
                Err(self.not_finite(values[cell], key, cells.material(cell), cells.shape(cell).centre()))
            }
            None => Ok(values),
        }
    }

    pub fn viscosity(&self) -> f64 {
        self.model.case.viscosity
    }

    pub fn is_compact(&self) -> bool {
        self.formulation == Formulation::Compact
    }

    /// The faces that are on the block's boundary.
    pub fn exterior_faces(&self) -> impl Iterator<Item = (&BoundaryFace<'a>, &Exterior<'a>)> {
        self.boundary.iter().filter_map(|face| Some((face, face.exterior()?)))
    }

    /// K in each of the subdomain's cells; empty for Stokes flow. A K that varies is evaluated once and kept. A uniform one is
    /// not worth its memory, and nor is any beside the little that multigrid needs for a cell.
    pub fn permeabilities(&self, cells: &dyn Cells) -> Result<Cow<'_, [Tensor]>, DataError> {
        if let Some(tensors) = self.permeabilities.get() {
            return Ok(Cow::Borrowed(tensors));
        }
        let tensors = self.model.permeabilities(self.block, cells)?;
        let varies = self.model.permeabilities_of(self.block).any(|permeability| !permeability.is_uniform());
        Ok(if varies && !self.is_compact() {
            Cow::Borrowed(self.permeabilities.get_or_init(|| tensors))
        } else {
            Cow::Owned(tensors)
        })
    }

    /// The source ∫ div u of each cell.
    pub fn sources(&self, cells: &dyn Cells) -> Result<Vec<f64>, DataError> {
        self.sources_by_rule(cells, None)
    }

    /// The same by the Gauss rule with that many points per axis, if `points` is given, even where the source is rough.
    pub fn sources_by_rule(&self, cells: &dyn Cells, points: Option<usize>) -> Result<Vec<f64>, DataError> {
        let by_rule = |source: &Expression| cells.means(source, points.unwrap_or(GAUSS_POINTS));
        let mut sources = self.finite_means(cells, ("source", |own| &own.source), by_rule)?;
        if points.is_none() {
            self.rough_sources(cells).iter().for_each(|&(cell, estimate)| sources[cell] = estimate.mean);
        }
        for (source, volume) in sources.iter_mut().zip(cells.volumes()) {
            *source = (*source + self.imbalance * source.abs()) * volume;
        }
        Ok(sources)
    }

    /// The cells in which the source jumps or peaks, each with its mean.
    pub fn rough_sources(&self, cells: &dyn Cells) -> &[(usize, Estimate)] {
        self.rough_sources.get_or_init(|| {
            let bounds = self.model.bodies[self.block].bounds();
            if !self.model.materials(self.block).any(|material| is_rough_in(&material.source, bounds)) {
                return Vec::new();
            }
            let mean =
                |cell: usize| cells.shape(cell).polytope.rough_mean(&self.material(cells, cell).source);
            (0..cells.count()).filter_map(|cell| Some((cell, mean(cell)?))).collect()
        })
    }

    /// A perforation's part of its well's prescribed rate, or 0 if the pressure is prescribed. Like that of a flow rate, it is only
    /// a term of the load: the true rate follows from the pressures.
    pub fn prescribed_rate(&self, perforation: &Perforation) -> f64 {
        let WellControl::Rate(rate) = self.model.case.wells[perforation.well].control else { return 0.0 };
        (rate + self.imbalance * rate.abs()) * perforation.weight
    }

    /// The error for a material's `key` whose value at a point is infinite or NaN.
    pub fn not_finite(&self, value: f64, key: &str, material: u16, point: Point) -> DataError {
        self.model.not_finite(self.block, material, key, value, point)
    }

    /// Fails if a value of that `part` of the block's `boundary` is infinite or NaN. `point` says where it was evaluated.
    pub fn check_condition(
        &self,
        value: f64,
        part: usize,
        point: impl FnOnce() -> Point,
    ) -> Result<(), DataError> {
        if value.is_finite() {
            Ok(())
        } else {
            Err(self.not_finite(value, &format!("boundary.{}", self.data().boundary[part].key), 0, point()))
        }
    }

    pub(super) fn negative_conductance(&self, part: usize, point: Point) -> DataError {
        DataError::Negative {
            place: self
                .model
                .place(self.block, &format!("boundary.{}.conductance", self.data().boundary[part].key)),
            point: Coordinates::new(point, self.model.dimension),
        }
    }
}
