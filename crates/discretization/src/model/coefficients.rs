//! Evaluates the data of the materials in particular cells, and checks their values.

use riverbed_case::{Condition, Material, Permeability, Physics, Tensor, check_tensor};
use riverbed_geometry::{BlockId, CellIndex, Grid, Point, Side};

use super::definition::{Model, place};
use crate::cells::{Cells, GridCells};
use crate::error::{Coordinates, DataError};
use crate::quadrature::is_rough_in;

impl Model {
    /// A value for each of these cells of a block. A material may have a `constant`. Otherwise `evaluate` gives its values in all
    /// the cells, of which those in its own are used.
    pub(crate) fn by_material<T: Copy + Default>(
        &self,
        block: BlockId,
        cells: &dyn Cells,
        constant: impl Fn(u16) -> Option<T>,
        evaluate: impl Fn(u16) -> Result<Vec<T>, DataError>,
    ) -> Result<Vec<T>, DataError> {
        if let [only] = self.parts[block].materials[..] {
            return constant(only).map_or_else(|| evaluate(only), |value| Ok(vec![value; cells.count()]));
        }
        let (mut values, mut varying) = (Vec::with_capacity(cells.count()), Vec::new());
        for run in cells.materials().chunk_by(|a, b| a == b) {
            let value = constant(run[0]);
            varying.extend((value.is_none() && !varying.contains(&run[0])).then_some(run[0]));
            values.resize(values.len() + run.len(), value.unwrap_or_default());
        }
        for material in varying {
            let own = values
                .iter_mut()
                .zip(evaluate(material)?)
                .zip(cells.materials())
                .filter(|(_, own)| **own == material);
            own.for_each(|((value, found), _)| *value = found);
        }
        Ok(values)
    }

    /// Whether a source or a prescribed flux of a block may jump or peak within one of its cells.
    pub fn may_have_rough_flows(&self, block: BlockId) -> bool {
        let conditions = (0..self.data(block).boundary.len()).filter_map(|part| self.condition(block, part));
        let fluxes = conditions.flat_map(|condition| match condition {
            Condition::Velocity(vector) | Condition::OutflowOf(vector) => &vector[..],
            Condition::Outflow(speed) => std::slice::from_ref(speed),
            _ => &[],
        });
        let mut all = self.materials(block).map(|material| &material.source).chain(fluxes);
        all.any(|expression| is_rough_in(expression, self.bodies[block].bounds()))
    }

    /// One of the materials of a block, or of another phase of the same grid.
    #[inline]
    pub(crate) fn material(&self, block: BlockId, material: u16) -> &Material {
        &self.data(block).materials[usize::from(material)]
    }

    fn uniform_permeability(&self, block: BlockId, material: u16) -> Option<Tensor> {
        self.composition(self.case_block(block))?.uniform_permeabilities[usize::from(material)]
    }

    /// K in each of these cells of a block. It is 0 in Stokes flow, and the list is empty if the block has nothing else. Fails
    /// unless each other is symmetric and positive definite.
    pub(crate) fn permeabilities(&self, block: BlockId, cells: &dyn Cells) -> Result<Vec<Tensor>, DataError> {
        if self.permeabilities_of(block).next().is_none() {
            return Ok(Vec::new());
        }
        let of = |material: u16| self.material(block, material).physics.permeability();
        let constant = |material| {
            of(material).map_or(Some(Tensor::default()), |_| self.uniform_permeability(block, material))
        };
        let evaluate = |material| {
            self.evaluate(block, material, of(material).expect("Stokes flow has a constant"), cells)
        };
        let tensors = self.by_material(block, cells, constant, evaluate)?;
        for (cell, k) in tensors.iter().enumerate().filter(|&(cell, _)| of(cells.material(cell)).is_some()) {
            if cell == 0 || *k != tensors[cell - 1] || cells.material(cell) != cells.material(cell - 1) {
                self.check_permeability(block, k, cells, cell)?;
            }
        }
        Ok(tensors)
    }

    /// K in one cell of another phase of a block's grid, which must be of a porous `material`.
    pub(crate) fn permeability_at(
        &self,
        block: BlockId,
        material: u16,
        index: CellIndex,
    ) -> Result<Tensor, DataError> {
        if let Some(k) = self.uniform_permeability(block, material) {
            return Ok(k);
        }
        let (porous, grid) = self.porous_phase(block);
        let component = grid.component(index).expect("the cell is porous");
        Ok(self.permeabilities(porous, &GridCells::new(grid, component, [index, index.map(|k| k + 1)]))?[0])
    }

    /// The last phase of a block's grid, which is the porous one if it has any.
    pub(crate) fn porous_phase(&self, block: BlockId) -> (BlockId, &Grid) {
        let porous = self.parts_of(self.case_block(block)).next_back().unwrap_or(block);
        (porous, self.bodies[porous].as_grid().expect("a block with materials is a grid"))
    }

    /// Whether the pressures on the faces of a porous phase's cell can all be eliminated, which leaves two-point fluxes. That
    /// needs a lumped mass matrix, and neither a well nor an interface to another block, which may need the cell's pressure gradient.
    pub(crate) fn is_two_point(&self, porous: BlockId, grid: &Grid, index: CellIndex) -> bool {
        let is_lumped = |(material, _)| {
            matches!(self.material(porous, material).physics, Physics::Darcy { lumped: true, .. })
        };
        let is_inside =
            || Side::all(grid.dimension).all(|side| grid.material(side.neighbour(index)).is_some());
        grid.material(index).is_some_and(is_lumped)
            && (self.boundaries[porous].patches.is_empty() || is_inside())
            && self.perforations(porous, grid.cell_number(index)).is_empty()
    }

    fn evaluate(
        &self,
        block: BlockId,
        material: u16,
        k: &Permeability,
        cells: &dyn Cells,
    ) -> Result<Vec<Tensor>, DataError> {
        cells.permeabilities(k).map_err(|cause| DataError::UnreadableField {
            place: self.place_in_material(block, material, self.material(block, material).permeability_key),
            cause: cause.to_string(),
        })
    }

    fn check_permeability(
        &self,
        block: BlockId,
        k: &Tensor,
        cells: &dyn Cells,
        cell: usize,
    ) -> Result<(), DataError> {
        check_tensor(k, self.dimension).map_err(|fault| DataError::InvalidPermeability {
            place: self.place_in_material(
                block,
                cells.material(cell),
                self.material(block, cells.material(cell)).permeability_key,
            ),
            cell: cells.label(cell),
            centre: Coordinates::new(cells.shape(cell).centre(), self.dimension),
            fault: Box::new(fault),
        })
    }

    /// The place of a material's key. Material 0 is the block's own.
    fn place_in_material(&self, block: BlockId, material: u16, key: &str) -> String {
        let name = &self.material(block, material).name;
        let key = if material == 0 { key.to_owned() } else { format!("materials.{name}.{key}") };
        place(&self.case, self.case_block(block), &key)
    }

    /// The error for a material's `key` whose value at a point is infinite or NaN.
    #[cold]
    pub(crate) fn not_finite(
        &self,
        block: BlockId,
        material: u16,
        key: &str,
        value: f64,
        point: Point,
    ) -> DataError {
        let place = self.place_in_material(block, material, key);
        DataError::NotFinite { place, value, point: Coordinates::new(point, self.dimension) }
    }
}
