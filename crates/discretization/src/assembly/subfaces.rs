//! Divides a face on an interface into subfaces, and finds their areas, offsets and resistances.
//!
//! [`split_face`](super::split_face) has the equations, and defines the symbols.

use riverbed_case::Condition;
use riverbed_geometry::{Point, Polygon, plane_axes};
use riverbed_solver::MortarId;

use super::context::{BoundaryFace, Context};
use super::neighbour::NeighbourCell;
use super::split_face::{SplitFace, Subface, SubfaceGroup, SubfaceKind};
use super::terms::scale_to_sum;
use crate::cells::{CellShape, Cells};
use crate::error::DataError;
use crate::model::Exterior;
use crate::mortar::{Contact, NEGLIGIBLE_FRACTION, PatchSide};
use crate::roles;
use crate::vector::add_scaled;

/// The Robin coupling is used on an overlap if one side's transferable resistance exceeds the other's by this
/// factor.
const ROBIN_CONTRAST: f64 = 100.0;

/// What the physics of the cell behind a face contributes to its subfaces.
pub struct CellResponse {
    /// Per axis, cₑ per area for a pressure that varies along that axis within the face.
    pub conductances: Point,
    /// The resistance, times the area, that the cell can transfer to the other side. It is 0 in free flow.
    pub transferable_resistance: f64,
    /// The unknown of the face's pressure, if the scheme has one.
    pub pressure: Option<u32>,
}

/// Gives the [transferable resistance](CellResponse::transferable_resistance) of a cell across the interface.
type NeighbourResistance<'a> = &'a dyn Fn(&NeighbourCell<'_>) -> Result<f64, DataError>;

/// A boundary face that touches a mortar with a pressure on every overlap.
pub struct InterfaceFace<'a> {
    context: &'a Context<'a>,
    exterior: &'a Exterior<'a>,
    pub cell: usize,
    pub slot: usize,
    pub shape: CellShape,
    pub normal_axis: usize,
    /// The one or two axes in its plane.
    axes: Vec<usize>,
    /// Its extent along each axis.
    pub widths: Point,
    /// A bound on the rounding error of its coordinates, as a fraction of its widths.
    rounding: f64,
}

impl<'a> InterfaceFace<'a> {
    /// `None` if the face touches no such mortar, unless it is partly covered and the rest has a conductance or a flow rate.
    pub fn new(context: &'a Context<'a>, cells: &dyn Cells, face: &'a BoundaryFace<'a>) -> Option<Self> {
        let (&BoundaryFace { cell, slot, .. }, exterior, model) = (face, face.exterior()?, context.model);
        let needs_subface = exterior.uncovered() > 0.0
            && matches!(exterior.condition, Some((_, Condition::Leakage { .. } | Condition::FlowRate(_))));
        let contact = exterior
            .contacts
            .iter()
            .find(|contact| needs_subface || model.mortar(contact.patch).on_overlaps)?;
        let (shape, normal_axis) = (cells.shape(cell), model.patch(contact.patch).normal_axis());
        let polytope = shape.face(slot);
        let edges = &polytope.edges[..polytope.dimension];
        let axes = plane_axes(normal_axis)[..polytope.dimension].to_vec();
        let widths = [0, 1, 2].map(|axis| edges.iter().map(|edge| edge[axis].abs()).fold(0.0, f64::max));
        let rounding = axes
            .iter()
            .map(|&axis| 4.0 * f64::EPSILON * (1.0 + polytope.origin[axis].abs() / widths[axis]))
            .sum();
        Some(Self { context, exterior, cell, slot, shape, normal_axis, axes, widths, rounding })
    }

    /// The split face, with the unknowns that it adds numbered from `first`. `None` if the face is a single
    /// overlap with no transferred resistance, so that its pressure is simply the mortar's.
    pub fn split(
        &self,
        response: &CellResponse,
        neighbour_resistance: NeighbourResistance<'_>,
        first: u32,
    ) -> Result<Option<SplitFace>, DataError> {
        let subfaces = self.subfaces(response.transferable_resistance, neighbour_resistance)?;
        if matches!(subfaces[..], [Subface { kind: SubfaceKind::Mortar { resistance: 0.0, .. }, .. }]) {
            return Ok(None);
        }
        let group = self.group(subfaces, response.conductances);
        Ok(Some(SplitFace::new((self.cell, self.slot), group, response.pressure, first)))
    }

    /// Subfaces whose areas sum to the face's, and whose first moments sum to zero.
    fn subfaces(
        &self,
        own_resistance: f64,
        neighbour_resistance: NeighbourResistance<'_>,
    ) -> Result<Vec<Subface>, DataError> {
        let (centre, area, mut subfaces) =
            (self.shape.face(self.slot).centre(), self.shape.area(self.slot), Vec::new());
        for contact in &self.exterior.contacts {
            for (polygon, terms) in self.mortar_parts(contact) {
                let mut offset = [0.0; 3];
                for (&axis, own) in self.axes.iter().zip(polygon.centre()) {
                    offset[axis] =
                        snapped((own - centre[axis]) / self.widths[axis], self.rounding) * self.widths[axis];
                }
                let fraction = contact.fraction * polygon.area() / contact.polygon.area();
                let area = area * snapped(fraction, self.rounding.min(0.5 * fraction));
                let resistance = match self.neighbour(contact.patch, &polygon) {
                    Some(neighbour) => gained_resistance(own_resistance, neighbour_resistance(&neighbour)?),
                    None => 0.0,
                };
                let kind = SubfaceKind::Mortar { patch: Some(contact.patch), terms, resistance };
                subfaces.push(Subface { area, offset, kind, unknown: None });
            }
        }
        let (covered, mean) = area_and_centre(&subfaces);
        if area - covered > NEGLIGIBLE_FRACTION * area {
            let kind =
                SubfaceKind::Prescribed(self.context.prescribed(self.exterior, &self.shape, self.slot)?);
            let offset = mean.map(|component| -component * covered / (area - covered));
            subfaces.push(Subface { area: area - covered, offset, kind, unknown: None });
        } else {
            // Spread the slivers that the geometry has dropped over the subfaces.
            for subface in &mut subfaces {
                subface.area = subface.area / covered * area;
                subface.offset = add_scaled(subface.offset, -1.0, mean);
            }
        }
        Ok(subfaces)
    }

    /// The subfaces in a contact, each with its row of B. They are its overlaps, or the entire contact if its
    /// mortar is of another kind.
    fn mortar_parts(&self, contact: &Contact) -> Vec<(Polygon, Vec<(MortarId, f64)>)> {
        let mortar = self.context.model.mortar(contact.patch);
        if mortar.on_overlaps {
            let row = |index: u64| vec![(roles::pressure_id(contact.patch.interface, index), 1.0)];
            return mortar
                .normal
                .tiles_within(&contact.polygon)
                .map(|(index, tile)| (tile, row(index)))
                .collect();
        }
        let mut terms = mortar.pressure_terms(contact);
        scale_to_sum(&mut terms, 1.0);
        terms.extend(mortar.jump_terms(contact.patch, &contact.polygon));
        vec![(contact.polygon.clone(), terms)]
    }

    /// The cell across an overlap; `None` if the mortar is of another kind, which has no Robin coupling.
    fn neighbour(&self, patch: PatchSide, overlap: &Polygon) -> Option<NeighbourCell<'a>> {
        let model = self.context.model;
        if !model.mortar(patch).on_overlaps {
            return None;
        }
        // Rounding may let the overlap reach slightly onto a second face.
        let largest =
            NeighbourCell::across(model, patch, overlap).max_by(|a, b| a.1.area().total_cmp(&b.1.area()));
        largest.map(|(neighbour, _)| neighbour)
    }

    /// Groups the subfaces. If the `conductances` along the face's two axes differ, those with the same offset
    /// along the worse axis form a strip.
    fn group(&self, mut subfaces: Vec<Subface>, conductances: Point) -> SubfaceGroup {
        let mut axes = self.axes.clone();
        axes.sort_by(|&a, &b| conductances[a].total_cmp(&conductances[b]));
        let (worse, better) = (axes[0], axes[axes.len() - 1]);
        let group = |subfaces, axis: usize| SubfaceGroup {
            conductance: conductances[axis],
            subfaces,
            multiplier: None,
        };
        if conductances[worse] == conductances[better] {
            return group(subfaces, worse);
        }
        subfaces.sort_by(|a, b| a.offset[worse].total_cmp(&b.offset[worse]));
        let mut strips: Vec<Vec<Subface>> = Vec::new();
        for subface in subfaces {
            match strips.last_mut() {
                Some(strip)
                    if subface.offset[worse] - strip[0].offset[worse]
                        <= self.rounding * self.widths[worse] =>
                {
                    strip.push(subface)
                }
                _ => strips.push(vec![subface]),
            }
        }
        if let [_] = strips[..] {
            return group(strips.remove(0), better);
        }
        let join = |mut strip: Vec<Subface>| match area_and_centre(&strip) {
            _ if strip.len() == 1 => strip.remove(0),
            (area, offset) => {
                Subface { area, offset, kind: SubfaceKind::Strip(group(strip, better)), unknown: None }
            }
        };
        group(strips.into_iter().map(join).collect(), worse)
    }
}

/// Rₑ times the area, as this side counts it, given the resistances that the two sides can transfer. The other
/// side computes exactly its negative.
fn gained_resistance(own: f64, other: f64) -> f64 {
    f64::from(other > ROBIN_CONTRAST * own) * other - f64::from(own > ROBIN_CONTRAST * other) * own
}

/// The total area of subfaces, and the offset of their common centroid.
fn area_and_centre(subfaces: &[Subface]) -> (f64, Point) {
    let area: f64 = subfaces.iter().map(|subface| subface.area).sum();
    (
        area,
        subfaces.iter().fold([0.0; 3], |sum, subface| add_scaled(sum, subface.area / area, subface.offset)),
    )
}

/// A fraction of a face, replaced by a rational number with a small denominator if it is within `rounding` of one.
/// Congruent subdomains along an interface then have the same entries bit for bit, and share a factorisation.
fn snapped(value: f64, rounding: f64) -> f64 {
    /// Twice the least common multiple of the numbers up to 16.
    const DENOMINATOR: f64 = 1_441_440.0;
    let fraction = (value * DENOMINATOR).round() / DENOMINATOR;
    if (value - fraction).abs() <= rounding { fraction } else { value }
}
