//! A subdomain's terms of the figures for each material, and for each two materials that touch.

use std::collections::BTreeMap;

use riverbed_geometry::{Point, Side};

use super::fields::Flow;
use crate::error::DataError;
use crate::model::MaterialId;
use crate::subdomain::Discretization;
use crate::vector::{add_scaled, apply, inverse};

/// Integrals over one material.
#[derive(Clone, Copy, Debug, Default)]
pub struct MaterialSums {
    /// ∫ p.
    pub pressure: f64,
    /// ∫ u.
    pub velocity: Point,
    /// The force of the fluid on it: the stress on a solid's wetted surface, and in a porous or Brinkman material the drag
    /// ∫ μK⁻¹u and the slip friction.
    pub force: Point,
}

/// The flow between two materials, as the cells of one of them have it.
#[derive(Clone, Copy, Debug, Default)]
pub struct MaterialExchange {
    /// Σ over the faces on which it leaves those cells.
    pub leaving: f64,
    /// The same where it enters.
    pub entering: f64,
    /// What enters a cell and leaves the same cell again, as it does at a step.
    pub through_steps: f64,
    /// The number of cells that meet the other material along more than one axis.
    pub steps: f64,
}

impl Flow<'_> {
    /// The terms for the subdomain's own materials, and for those that it pushes on. They may be in other blocks.
    pub fn material_sums(&self) -> Result<BTreeMap<MaterialId, MaterialSums>, DataError> {
        let (model, cells, mut sums) = (self.model(), self.cells(), BTreeMap::<_, MaterialSums>::new());
        let (block, permeabilities) =
            (model.case_block(self.subdomain.block()), self.subdomain.permeabilities()?);
        for (cell, &material) in cells.materials().iter().enumerate() {
            let (own, shape) = (sums.entry(MaterialId { block, material }).or_default(), cells.shape(cell));
            let velocity = self.velocity(cell, &shape, [0.0; 3]);
            own.pressure += shape.volume * self.pressures[cell];
            own.velocity = add_scaled(own.velocity, shape.volume, velocity);
            if let Some(k) = permeabilities.get(cell).filter(|k| k[0][0] > 0.0) {
                let drag = apply(&inverse(k, model.dimension), velocity);
                own.force = add_scaled(own.force, shape.volume * model.case.viscosity, drag);
            }
        }
        let mut add = |material: MaterialId, force: Point| {
            let own = sums.entry(material).or_default();
            own.force = add_scaled(own.force, 1.0, force);
        };
        match self.scheme {
            Discretization::Stokes(stokes) => stokes.forces(&self.solution, &self.pressures, &mut add)?,
            Discretization::Darcy(darcy) => {
                for (face, solid, fraction, piezometric) in darcy.wall_pressures(&self.solution)? {
                    let shape = cells.shape(face.cell);
                    let pressure = piezometric
                        + self.pressure_offset
                        + model.hydrostatic(shape.face(face.slot).centre());
                    add(solid, shape.normals[face.slot].map(|area| fraction * area * pressure));
                }
            }
        }
        Ok(sums)
    }

    /// The terms by the position of a [contact](crate::Composition::contacts) of its block, and by the end of that contact
    /// which its own cells are.
    pub fn material_exchanges(&self) -> BTreeMap<(usize, usize), MaterialExchange> {
        let (model, cells, mut exchanges) =
            (self.model(), self.cells(), BTreeMap::<_, MaterialExchange>::new());
        let composition = model.composition(model.case_block(self.subdomain.block()));
        let (Some(composition), Some(grid)) =
            (composition.filter(|own| !own.contacts.is_empty()), self.grid())
        else {
            return exchanges;
        };
        for (cell, &own) in cells.materials().iter().enumerate() {
            let Some(index) = cells.grid_index(cell) else { continue };
            let mut others = [None; 6];
            for side in Side::all(model.dimension) {
                others[side.number()] = grid.material(side.neighbour(index)).map(|(other, _)| other);
            }
            // Each other material is taken at the first side that has it.
            for (first, other) in
                (0..6).filter_map(|slot| Some((slot, others[slot].filter(|&other| other != own)?)))
            {
                let contact =
                    composition.contact([own, other]).filter(|_| !others[..first].contains(&Some(other)));
                let Some(contact) = contact else { continue };
                let slots = (first..6).filter(|&slot| others[slot] == Some(other));
                let total = |sign: f64| {
                    slots.clone().map(|slot| (sign * self.outflows[cell][slot]).max(0.0)).sum::<f64>()
                };
                let (sums, leaving, entering) = (
                    exchanges.entry((contact, usize::from(own > other))).or_default(),
                    total(1.0),
                    total(-1.0),
                );
                (sums.leaving, sums.entering) = (sums.leaving + leaving, sums.entering + entering);
                if slots.clone().any(|slot| slot / 2 != first / 2) {
                    (sums.steps, sums.through_steps) =
                        (sums.steps + 1.0, sums.through_steps + leaving.min(entering));
                }
            }
        }
        exchanges
    }
}
