//! Recovers the cells' pressures and fluxes from the faces' pressures.

use riverbed_geometry::Side;
use riverbed_solver::LocalSolution;

use super::cell_centred::CellCentred;
use super::scheme::Darcy;
use crate::assembly::{BoundaryFace, Outside};
use crate::cells::PerFace;
use crate::error::DataError;
use crate::model::MaterialId;
use crate::vector::dot;

impl<'a> Darcy<'a> {
    /// Each cell's pressure and outflows.
    pub fn recover(self, solution: &LocalSolution) -> Result<(Vec<f64>, Vec<PerFace>), DataError> {
        let Self { context, cells, split_faces, cell_centred } = self;
        let (mut pressures, mut outflows) = match cell_centred {
            Some(cells) => CellCentred::new(self, cells)?.recover(solution),
            None => self.solve_elements(solution)?,
        };
        self.recover_wells(solution, &mut pressures, &mut outflows)?;
        // The penalty's term g·dₑ involves the cell's other faces, and gives each the outflow −(Σ qₑdₑ)·n
        // |face| / |E|.
        for face in split_faces {
            let (shape, moment) = (cells.shape(face.cell), face.flux_moment(solution));
            for (outflow, &normal) in outflows[face.cell].iter_mut().zip(&shape.normals) {
                *outflow -= dot(moment, normal) / shape.volume;
            }
        }
        // Where the block's boundary has a Dirichlet or mortar pressure, use the solver's flux. It was computed
        // in extended precision, and is the one that the convergence test has checked.
        for (face, exterior) in context.exterior_faces() {
            let Some(outflow) = solution.outflow(cells.faces(face.cell)[face.slot]) else { continue };
            outflows[face.cell][face.slot] =
                outflow + context.prescribed(exterior, &cells.shape(face.cell), face.slot)?.outflow();
        }
        Ok((pressures, outflows))
    }

    /// The faces on solids, each with its solid, the fraction of it that this covers, and its piezometric pressure.
    pub fn wall_pressures(
        self,
        solution: &LocalSolution,
    ) -> Result<Vec<(&'a BoundaryFace<'a>, MaterialId, f64, f64)>, DataError> {
        let Self { context, cells, cell_centred, .. } = self;
        let scheme = cell_centred.map(|cells| CellCentred::new(self, cells)).transpose()?;
        let on_solid = |face: &'a BoundaryFace<'a>| {
            let own = || solution.value(cells.faces(face.cell)[face.slot]).rounded();
            match &face.outside {
                &Outside::Solid(material) => {
                    let side = Side::from_number(face.slot);
                    let pressure = scheme
                        .as_ref()
                        .map_or_else(own, |scheme| scheme.wall_pressure(solution, face.cell, side));
                    Some((
                        face,
                        MaterialId { block: context.model.case_block(context.block), material },
                        1.0,
                        pressure,
                    ))
                }
                Outside::Exterior(exterior) => Some((face, exterior.solid?, exterior.uncovered(), own())),
                _ => None,
            }
        };
        Ok(context.boundary.iter().filter_map(on_solid).collect())
    }

    fn solve_elements(self, solution: &LocalSolution) -> Result<(Vec<f64>, Vec<PerFace>), DataError> {
        let (mut elements, count) = (self.elements()?, self.cells.count());
        let (mut all_pressures, mut all_outflows) = (Vec::with_capacity(count), Vec::with_capacity(count));
        self.for_each_load(|cell, load| {
            let (faces, element) = (self.cells.faces(cell), elements.get(cell));
            // The flux depends on differences that may lie below the rounding of the pressures themselves. So
            // subtract in extended precision, and round afterwards.
            let level = solution.value(faces[element.reference_face()]);
            let mut differences = [0.0; 6];
            for (difference, &face) in differences.iter_mut().zip(faces) {
                *difference = (solution.value(face) - level).high;
            }
            let pinned = self.is_pinned(cell).then(|| 0.0 - level.rounded());
            let (pressure, outflows) = element.solve(&differences, load, pinned);
            all_pressures.push(level.rounded() + pressure);
            all_outflows.push(outflows);
        })?;
        Ok((all_pressures, all_outflows))
    }
}
