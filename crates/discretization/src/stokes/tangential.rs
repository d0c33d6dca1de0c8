//! The tangential velocity ū on a block's boundary, at an [edge](super::edge) that lies on it.
//!
//! Where a quadrant is missing, the dual cell ends at the boundary, and ū takes the place of the missing face's
//! velocity. It enters Γ as −aū, where a is the area of the half faces beside the edge, with the sign of their
//! inward normal.
//!
//! | Boundary | ū |
//! |---|---|
//! | A wall, a solid or a prescribed velocity | A Dirichlet value |
//! | A porous block or material, a traction, or both | Eliminated by the force balance βū = F + aτ |
//! | Another Stokes block | An unknown, on which the mortar's shear stress acts |
//!
//! F is the force of the prescribed traction, and β = ∫ μα/√K_τ is the Beavers–Joseph–Saffman friction. Where β
//! = 0, the force balance prescribes the shear stress τ instead.

use riverbed_case::{Condition, Expression};
use riverbed_geometry::{CellIndex, InterfaceId, Point, Polygon, Side, plane_axes};
use riverbed_solver::MortarId;

use crate::assembly::{Context, NeighbourCell, scale_to_sum};
use crate::cells::GridCells;
use crate::error::DataError;
use crate::model::{Exterior, Model};
use crate::mortar::Contact;
use crate::roles;

/// Whether quadrant `q` of an edge lies on its high side along the first (c = 0) or the second (c = 1) of its
/// normal axes.
#[inline]
pub fn is_high(q: usize, c: usize) -> bool {
    q >> c & 1 == 1
}

/// The condition on one component of ū. The default is that of an edge where this component is not tangential
/// to a boundary.
#[derive(Default)]
pub struct Tangential {
    /// a, without the [`Self::mortar_parts`].
    area: f64,
    /// The part of a that has a Dirichlet value or friction.
    held_area: f64,
    /// Whether a half face has a boundary condition, another block or a porous material behind it.
    is_not_wall: bool,
    dirichlet: Option<f64>,
    /// β.
    friction: f64,
    /// F.
    force: f64,
    pub mortar_parts: Vec<MortarPart>,
}

/// The part of the half faces that one other Stokes block covers. It has a ū of its own.
pub struct MortarPart {
    interface: InterfaceId,
    /// Its part of a.
    pub area: f64,
    /// The row of B that gives the mean of the mortar's shear stress on it.
    pub terms: Vec<(MortarId, f64)>,
    /// Whether this block's faces are the mortar's grid.
    pub owns_mortar_grid: bool,
    /// Whether the mortar is on the overlaps of the faces, and so finer than either block's dual cells.
    pub on_overlaps: bool,
}

impl Tangential {
    /// Whether all its half faces, if it has any, are walls at rest.
    pub fn is_wall(&self) -> bool {
        !self.is_not_wall
    }

    /// The ratio of a to its part that holds ū. That part bears the force τa on all of it.
    pub fn load_factor(&self) -> f64 {
        if self.held_area == 0.0 { 0.0 } else { self.area / self.held_area }
    }

    /// τ = −F/a, if there is neither friction nor a Dirichlet value.
    pub fn prescribed_stress(&self) -> Option<f64> {
        (self.area != 0.0 && self.dirichlet.is_none() && self.friction == 0.0)
            .then(|| -self.force / self.area)
    }

    /// The constant γ and the compliance C in −aū = γ − Cτ. They have no meaning if the stress is prescribed.
    pub fn stress_law(&self) -> (f64, f64) {
        match self.dirichlet {
            None if self.friction > 0.0 => {
                (-self.area * self.force / self.friction, self.area * self.area / self.friction)
            }
            dirichlet => (-self.area * dirichlet.unwrap_or(0.0), 0.0),
        }
    }

    /// Adds the Dirichlet value of a half face. Where two conditions meet, ū is the mean of theirs.
    fn prescribe(&mut self, value: f64) {
        self.dirichlet = Some(self.dirichlet.map_or(value, |other| 0.5 * (other + value)));
    }

    /// Adds the part of a half face that another block covers.
    fn add_contact(
        &mut self,
        model: &Model,
        half: &HalfFace<'_>,
        contact: &Contact,
    ) -> Result<(), DataError> {
        let (patch, area) = (contact.patch, -half.side.sign() * half.area * contact.fraction);
        if !model.is_free(model.neighbour(patch)) {
            (self.area, self.held_area) = (self.area + area, self.held_area + area);
            self.friction += area.abs() * slip_friction(model, contact, half.tangent)?;
            return Ok(());
        }
        let mortar = model.mortar(patch);
        let space = &mortar.shear[usize::from(half.tangent == plane_axes(half.side.axis)[1])];
        let integrals = space.scaled_means(&contact.polygon, contact.fraction * half.area);
        let terms =
            integrals.into_iter().map(|(index, weight)| (roles::shear_id(patch.interface, index), weight));
        match self.mortar_parts.iter_mut().find(|part| part.interface == patch.interface) {
            Some(part) => {
                part.area += area;
                part.terms.extend(terms);
            }
            None => self.mortar_parts.push(MortarPart {
                interface: patch.interface,
                area,
                terms: terms.collect(),
                owns_mortar_grid: mortar.grid_owner == Some(patch.end),
                on_overlaps: mortar.on_overlaps,
            }),
        }
        Ok(())
    }

    /// Applies the boundary condition of a half face's uncovered part. Returns the velocity along the face's
    /// normal axis at the edge, if the condition prescribes it.
    fn apply_condition(
        &mut self,
        context: &Context<'_>,
        half: &HalfFace<'_>,
    ) -> Result<Option<f64>, DataError> {
        let area = -half.side.sign() * half.area * half.exterior.uncovered();
        self.area += area;
        let Some((part, condition)) = half.exterior.condition else {
            self.held_area += area;
            self.prescribe(0.0);
            return Ok(Some(0.0));
        };
        let component = |vector: &[Expression; 3], axis: usize| {
            let value = vector[axis].at(half.edge_centre);
            context.check_condition(value, part, || half.edge_centre).map(|()| value)
        };
        let (tangential, normal) = match condition {
            Condition::Velocity(velocity) => {
                (Some(component(velocity, half.tangent)?), Some(component(velocity, half.side.axis)?))
            }
            Condition::ParallelFlow(_) | Condition::FlowRate(_) => (Some(0.0), None),
            Condition::Symmetry => (None, Some(0.0)),
            Condition::Traction(traction) => {
                self.force += half.area * half.exterior.uncovered() * component(traction, half.tangent)?;
                (None, None)
            }
            Condition::Pressure(_)
            | Condition::Outflow(_)
            | Condition::OutflowOf(_)
            | Condition::Leakage { .. } => (None, None),
        };
        tangential.into_iter().for_each(|value| self.prescribe(value));
        self.held_area += tangential.map_or(0.0, |_| area);
        Ok(normal)
    }
}

/// The half of a boundary face that is next to an edge.
pub(super) struct HalfFace<'a> {
    side: Side,
    /// The axis in its plane that is normal to the edge.
    tangent: usize,
    area: f64,
    edge_centre: Point,
    pub exterior: Exterior<'a>,
}

impl<'a> HalfFace<'a> {
    /// That of quadrant `q`, the cell `index`, to which component `c` is tangential.
    pub fn new(
        context: &Context<'a>,
        cells: &GridCells<'_>,
        axes: [usize; 2],
        (q, index): (usize, CellIndex),
        c: usize,
    ) -> Self {
        let (side, tangent) = (Side { axis: axes[1 - c], high: !is_high(q, 1 - c) }, axes[c]);
        let [low, high] = [0, 1].map(|step| cells.grid.corner(index.map(|k| k + step)));
        let centre = [0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis]));
        let (mut corners, mut edge_centre) = ([low, high], centre);
        corners[usize::from(is_high(q, c))][tangent] = centre[tangent];
        (0..2).for_each(|k| edge_centre[axes[k]] = if is_high(q, k) { low[axes[k]] } else { high[axes[k]] });
        let polygon =
            Polygon::rectangle(corners.map(|corner| plane_axes(side.axis).map(|axis| corner[axis])));
        let exterior = context.model.exterior(context.block, &cells.part_of_block_face(index, side, polygon));
        Self { side, tangent, area: 0.5 * cells.area(index, side.axis), edge_centre, exterior }
    }
}

/// The conditions on both components of ū, at an edge of whose `quadrants` those marked `in_block` belong to
/// the block.
pub fn tangential_conditions(
    context: &Context<'_>,
    cells: &GridCells<'_>,
    axes: [usize; 2],
    quadrants: &[CellIndex; 4],
    in_block: [bool; 4],
) -> Result<[Tangential; 2], DataError> {
    let mut conditions: [Tangential; 2] = Default::default();
    // Most edges on a subdomain boundary are inside the block.
    if in_block == [true; 4] {
        return Ok(conditions);
    }
    // Per component, the value that the side normal to it prescribes.
    let mut normal_velocities = [None; 2];
    for (c, own) in conditions.iter_mut().enumerate() {
        // Component c is tangential to the face between quadrant q and its neighbour along the other axis.
        for q in (0..4).filter(|&q| in_block[q] && !in_block[q ^ (1 << (1 - c))]) {
            let across = quadrants[q ^ (1 << (1 - c))];
            if let Some((material, phase)) = cells.grid.material(across) {
                let area = (f64::from(is_high(q, 1 - c)) - 0.5) * cells.area(quadrants[q], axes[1 - c]);
                (own.area, own.held_area) = (own.area + area, own.held_area + area);
                if phase.is_some() {
                    own.is_not_wall = true;
                    let k = context.model.permeability_at(context.block, material, across)?[axes[c]][axes[c]];
                    own.friction += area.abs() * context.viscosity() * context.model.case.slip / k.sqrt();
                } else {
                    own.dirichlet.get_or_insert(0.0);
                    normal_velocities[1 - c] = Some(0.0);
                }
                continue;
            }
            let half = HalfFace::new(context, cells, axes, (q, quadrants[q]), c);
            own.is_not_wall |= half.exterior.condition.is_some() || !half.exterior.contacts.is_empty();
            for contact in &half.exterior.contacts {
                own.add_contact(context.model, &half, contact)?;
            }
            if half.exterior.uncovered() > 0.0 {
                normal_velocities[1 - c] = own.apply_condition(context, &half)?;
            }
        }
    }
    // At a convex corner, one side's normal velocity is the other side's tangential one, and a Dirichlet value
    // holds for both.
    let is_corner = in_block.iter().filter(|&&is_in| is_in).count() == 1;
    for (own, normal_velocity) in conditions.iter_mut().zip(normal_velocities) {
        own.dirichlet = own.dirichlet.or(normal_velocity.filter(|_| is_corner));
        own.mortar_parts.iter_mut().for_each(|part| scale_to_sum(&mut part.terms, 1.0));
    }
    Ok(conditions)
}

/// The mean of μα/√K_τ over a contact with a porous block, where K_τ is the diagonal entry of K along the
/// `tangent`.
fn slip_friction(model: &Model, contact: &Contact, tangent: usize) -> Result<f64, DataError> {
    let (mut sum, mut total) = (0.0, 0.0);
    for (neighbour, overlap) in NeighbourCell::across(model, contact.patch, &contact.polygon) {
        let fraction = overlap.area() / contact.polygon.area();
        sum += fraction / neighbour.permeability()?.map_or(f64::INFINITY, |k| k[tangent][tangent].sqrt());
        total += fraction;
    }
    Ok(model.case.viscosity * model.case.slip * if total > 0.0 { sum / total } else { 0.0 })
}
