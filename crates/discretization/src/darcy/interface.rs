//! What a porous cell contributes to a [split face](crate::assembly::SplitFace): its pressure gradient, its
//! conductances, and the resistance that the Robin coupling may transfer.

use riverbed_case::Tensor;
use riverbed_geometry::Point;

use super::scheme::element;
use crate::assembly::{CellResponse, Context, Formulation, InterfaceFace, NeighbourCell};
use crate::cells::{CellShape, Cells};
use crate::element::Rt0Element;
use crate::error::DataError;
use crate::model::Model;

/// The terms of a cell's mean pressure gradient, Σ λ n |face| / |E| by the divergence theorem: for each face,
/// the unknown of its pressure λ and the vector that multiplies it.
pub fn mean_gradient(cells: &dyn Cells, cell: usize) -> impl Iterator<Item = (u32, Point)> {
    let shape = cells.shape(cell);
    cells
        .faces(cell)
        .iter()
        .zip(shape.normals)
        .map(move |(&face, normal)| (face, normal.map(|n| n / shape.volume)))
}

/// The response of the cell behind a face, which has the permeability `k`.
///
/// The conductance per area along an axis is the lesser of two. One is that across half the cell. The other is
/// that of flow along the block, of depth D, over half the face's width w: 4KD / (μw²).
pub fn cell_response(
    context: &Context<'_>,
    cells: &dyn Cells,
    face: &InterfaceFace<'_>,
    k: &Tensor,
) -> CellResponse {
    let &InterfaceFace { cell, slot, ref shape, normal_axis, widths, .. } = face;
    let (element, depth) = (element(context, cells, cell, k), cells.depth(cell, slot, normal_axis));
    let across = element.half_cell_conductance(slot) / shape.area(slot);
    let along = |axis: usize| 4.0 * k[axis][axis] * depth / (context.viscosity() * widths[axis].powi(2));
    CellResponse {
        conductances: [0, 1, 2].map(|axis| across.min(along(axis))),
        transferable_resistance: transferable_resistance(context, (cell, slot), shape, &element),
        pressure: Some(cells.faces(cell)[slot]),
    }
}

/// The transferable resistance of a cell across an interface, equal bit for bit to the one that its own
/// subdomain finds. It is 0 for free flow.
pub fn neighbour_resistance(model: &Model, neighbour: &NeighbourCell<'_>) -> Result<f64, DataError> {
    let Some(k) = neighbour.permeability()? else { return Ok(0.0) };
    Ok(neighbour.as_cells(|cells| {
        let (context, shape) =
            (Context::new(model, neighbour.block, cells, Formulation::Hybrid, false), cells.shape(0));
        transferable_resistance(&context, (0, neighbour.slot), &shape, &element(&context, cells, 0, &k))
    }))
}

/// The resistance, times the area, that a cell's face can transfer to the other side: half the reciprocal of an
/// upper bound on the face's conductance, so that the cell's energy stays positive without it.
///
/// Let cⱼ be the half-cell conductances. The penalty of a split face j is at most 2cⱼ times the variance of its
/// subfaces' pressures, plus 3cⱼ times the squares of the other faces' pressures, from which the gradient is
/// formed. So a deviation from this face's mean has a conductance of at most 2c. The mean has at most the
/// element's diagonal bound, plus 3cⱼ for each other face j on an interface, plus Gershgorin's bound for each well.
fn transferable_resistance(
    context: &Context<'_>,
    (cell, slot): (usize, usize),
    shape: &CellShape,
    element: &Rt0Element,
) -> f64 {
    let first = context.boundary.partition_point(|face| face.cell < cell);
    let of_cell = context.boundary[first..].iter().take_while(|face| face.cell == cell);
    let others = of_cell.filter(|face| {
        face.slot != slot && face.exterior().is_some_and(|exterior| !exterior.contacts.is_empty())
    });
    let of_wells = context.perforations.iter().filter(|own| own.0 == cell).map(|(_, perforation)| {
        let weights = element.point_weights(perforation.offset).map(f64::abs);
        weights[slot] * weights.iter().sum::<f64>() / perforation.resistance
    });
    let of_mean = element.diagonal_bound()[slot]
        + of_wells.sum::<f64>()
        + 3.0 * others.map(|face| element.half_cell_conductance(face.slot)).sum::<f64>();
    0.5 * shape.area(slot) / of_mean.max(2.0 * element.half_cell_conductance(slot))
}
