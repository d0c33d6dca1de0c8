//! The mean pressure on each side of a block.
//!
//! A porous face has a pressure unknown. A face of free flow has the pressure of its condition if there is one.
//! Otherwise its pressure is extrapolated linearly from the two nearest cells, as (1 + r) p(first) − r
//! p(second). The second cell may be in another subdomain, which then adds that term to the sum itself. A periodic side
//! has the mean of the cells on both sides of it.

use riverbed_case::{Condition, HeadScale};
use riverbed_geometry::{CellIndex, Point, Side};

use super::fields::Flow;
use crate::assembly::{BoundaryFace, Outside, Prescribed};
use crate::cells::{ABSENT, GridCells};
use crate::error::DataError;
use crate::model::{Exterior, SIDE_SLOTS, side_slot};
use crate::subdomain::Discretization;
use crate::vector::add_scaled;

/// A subdomain's terms of ∫ p, of the area and of ∫ h, where h is the head or else 0, for the same parts of the boundary as in a
/// [`FluxBalance`](crate::FluxBalance).
#[derive(Clone, Debug, Default)]
pub struct SidePressures {
    /// Per side of the block's bounding box, and last for the rest of its boundary.
    pub sides: [[f64; 3]; SIDE_SLOTS],
    /// Per named boundary of a mesh, and then per entry of the block's `boundary`.
    pub named: Vec<[f64; 3]>,
}

/// Whether a condition sets the pressure on an entire face of free flow.
fn has_prescribed_pressure(exterior: &Exterior<'_>) -> bool {
    exterior.contacts.is_empty()
        && matches!(
            exterior.condition,
            Some((_, Condition::Pressure(_) | Condition::ParallelFlow(_) | Condition::FlowRate(_)))
        )
}

/// The second cell and the weight r, for extrapolating to a side of the `first` cell. r is 0 if the block has
/// no second cell.
fn extrapolation(cells: &GridCells<'_>, first: CellIndex, side: Side) -> (CellIndex, f64) {
    let second = side.opposite().neighbour(first);
    let width = |index: CellIndex| cells.grid.size(index)[side.axis];
    let inside = cells.grid.wrap(second).filter(|&second| cells.in_component(second));
    (second, inside.map_or(0.0, |second| width(first) / (width(first) + width(second))))
}

impl Flow<'_> {
    /// The subdomain's terms of the mean pressures on its block's boundary.
    pub fn side_pressures(&self) -> Result<SidePressures, DataError> {
        let context = &self.subdomain.context;
        let mut sums = SidePressures { named: vec![[0.0; 3]; self.name_count()], ..SidePressures::default() };
        // The head is linear in p, so a term without an area adds only that of its pressure.
        let terms = |integral: f64, area: f64, centre: Point| {
            let head = |heads: HeadScale| heads.head(integral, centre.map(|own| own * area));
            [integral, area, context.model.case.heads.map_or(0.0, head)]
        };
        let mut add = |exterior: &Exterior<'_>, terms: Point| {
            let add_to = |sum: &mut Point| *sum = add_scaled(*sum, 1.0, terms);
            add_to(&mut sums.sides[side_slot(exterior.side)]);
            self.names_of(exterior)
                .chain(self.name_of_condition(exterior))
                .for_each(|name| add_to(&mut sums.named[name]));
        };
        for face in &context.boundary {
            if let Some(exterior) = face.exterior() {
                let shape = self.cells().shape(face.cell);
                let (area, centre) = (shape.area(face.slot), shape.face(face.slot).centre());
                add(exterior, terms(self.face_pressure(face, exterior)? * area, area, centre));
            } else if let (Discretization::Stokes(stokes), Outside::Subdomain(_)) =
                (self.scheme, &face.outside)
            {
                // If the grid ends one cell beyond this internal interface, this cell is the second of an extrapolation.
                let (cells, side) = (stokes.cells, Side::from_number(face.slot));
                let first =
                    cells.grid.wrap(side.neighbour(cells.index(face.cell))).expect("the block has that cell");
                if !cells.in_component(side.neighbour(first))
                    && cells.grid.material(side.neighbour(first)).is_none()
                {
                    let exterior = context.model.exterior(context.block, &cells.block_face_at(first, side));
                    let weight = if has_prescribed_pressure(&exterior) {
                        0.0
                    } else {
                        extrapolation(cells, first, side).1
                    };
                    add(
                        &exterior,
                        terms(
                            -weight * self.pressures[face.cell] * cells.area(first, side.axis),
                            0.0,
                            [0.0; 3],
                        ),
                    );
                }
            }
        }
        for face in context.boundary.iter().filter(|face| self.is_on_periodic_side(face)) {
            let shape = self.cells().shape(face.cell);
            let own = terms(
                self.pressures[face.cell] * shape.area(face.slot),
                shape.area(face.slot),
                shape.centre(),
            );
            sums.sides[face.slot / 2 * 2..][..2].iter_mut().for_each(|sum| *sum = add_scaled(*sum, 1.0, own));
        }
        Ok(sums)
    }

    /// The pressure on a face of the block's boundary, without the term of a second cell that is in another
    /// subdomain.
    fn face_pressure(&self, face: &BoundaryFace<'_>, exterior: &Exterior<'_>) -> Result<f64, DataError> {
        let (&BoundaryFace { cell, slot, .. }, shape) = (face, self.cells().shape(face.cell));
        let total = |piezometric: f64| {
            piezometric + self.pressure_offset + self.model().hydrostatic(shape.face(slot).centre())
        };
        let cells = match self.scheme {
            Discretization::Darcy(darcy) => {
                return Ok(total(self.solution.value(darcy.cells.faces(cell)[slot]).rounded()));
            }
            Discretization::Stokes(stokes) => stokes.cells,
        };
        if has_prescribed_pressure(exterior) {
            match self.subdomain.context.prescribed(exterior, &shape, slot)? {
                Prescribed::Pressure(pressure) => return Ok(total(pressure)),
                Prescribed::FlowRate { id, .. } => {
                    // The mortar's values have the offset already.
                    let pressure = self.solution.mortar_value(id).expect("the face is coupled to it");
                    return Ok(total(pressure - self.pressure_offset));
                }
                Prescribed::Outflow(_) | Prescribed::Leakage { .. } => {}
            }
        }
        let (second, weight) = extrapolation(cells, cells.index(cell), Side::from_number(slot));
        let second = Some(cells.number(second)).filter(|&second| second != ABSENT);
        Ok((1.0 + weight) * self.pressures[cell]
            - weight * second.map_or(0.0, |second| self.pressures[second as usize]))
    }
}
