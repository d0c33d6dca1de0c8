//! The discrete flow from a well on a patch, with the exact solution's data on the patch's boundary.
//!
//! The error that remains on that boundary, weighted by the flux, is subtracted from the solution. By reciprocity, cutting the patch
//! off then leaves only an error of second order.

use super::bore::{Bore, Opening};
use super::patch::{Patch, PatchFactor};
use super::radial_flow::RadialFlow;
use super::rock::{Border, BorderKind, Medium};
use crate::element::Rt0Element;

/// A face's pressure is fixed by a conductance that is this many times its cell's.
const PENALTY: f64 = 1e8;

pub struct PatchFlow<'a> {
    patch: &'a Patch,
    elements: Vec<Rt0Element>,
    factor: PatchFactor,
    /// The cells that the endless well is open in, by position.
    openings: Vec<(usize, Opening)>,
    boundary: Vec<PatchFace>,
    well_pressure: f64,
}

/// A face on the patch's boundary, with the exact solution there.
struct PatchFace {
    face: u32,
    pressure: f64,
    outflow: f64,
    /// What ties it to that pressure; 0 if its flux is prescribed.
    conductance: f64,
}

impl<'a> PatchFlow<'a> {
    /// `None` if the well lies outside a mesh, and only grazes it.
    pub fn new(
        patch: &'a Patch,
        flow: &RadialFlow<'_>,
        bore: &Bore,
        medium: &Medium,
        borders: &[Border],
    ) -> Option<Self> {
        let shapes = patch.shapes.iter();
        let elements = Vec::from_iter(shapes.clone().map(|shape| medium.element(shape)));
        let openings = Vec::from_iter(
            shapes.enumerate().filter_map(|(cell, shape)| Some((cell, bore.endless_opening(shape)?))),
        );
        let mut boundary = Vec::from_iter(patch.boundary().map(|(cell, slot)| {
            let (shape, face) = (&patch.shapes[cell], patch.shapes[cell].face(slot));
            let [pressure, outflow] = flow.on_face(&face, shape.normals[slot]);
            let lies_on =
                |border: &&Border| border.height(face.centre()) >= 1e-6 * border.height(shape.centre());
            let is_fixed = borders.iter().filter(lies_on).any(|border| border.kind == BorderKind::Pressure);
            let conductance =
                if is_fixed { PENALTY * elements[cell].half_cell_conductance(slot) } else { 0.0 };
            PatchFace { face: patch.faces[cell][slot], pressure, outflow, conductance }
        }));
        // The exact flow is scaled to the part of the ring that is in the block.
        let injected: f64 = openings.iter().map(|(_, opening)| opening.share).sum();
        let total: f64 = boundary.iter().map(|own| own.outflow).sum();
        let scale = (total > 0.1 * injected).then_some(injected / total)?;
        boundary
            .iter_mut()
            .for_each(|own| (own.pressure, own.outflow) = (scale * own.pressure, scale * own.outflow));

        let mut grounded =
            Vec::from_iter(boundary.iter().map(|own| (own.face, own.conductance)).filter(|own| own.1 > 0.0));
        // If all fluxes are prescribed, they balance, and any link to the ground fixes the level.
        grounded.extend(
            grounded.is_empty().then(|| (patch.faces[0][0], elements[0].source_resistance().recip())),
        );
        let factor = patch.factor(&elements, &grounded);
        Some(Self {
            patch,
            factor,
            elements,
            openings,
            boundary,
            well_pressure: scale * flow.well_pressure(),
        })
    }

    /// Each open cell's position, its share and p_w − P, with this `fraction` of the offsets.
    pub fn drops(&self, fraction: f64) -> impl Iterator<Item = (usize, f64, f64)> {
        let terms = move |cell: usize, opening: Opening| {
            let weights = self.elements[cell].point_weights(opening.offset.map(|own| fraction * own));
            self.patch.faces[cell][..self.patch.shapes[cell].face_count()]
                .iter()
                .map(|&face| face as usize)
                .zip(weights)
        };
        let mut inflows = vec![0.0; self.patch.face_count()];
        for &(cell, opening) in &self.openings {
            terms(cell, opening).for_each(|(face, weight)| inflows[face] += opening.share * weight);
        }
        for own in &self.boundary {
            inflows[own.face as usize] += own.conductance * own.pressure - own.outflow;
        }
        let pressures = self.factor.solve(&inflows);
        let errors =
            self.boundary.iter().map(|own| own.outflow * (pressures[own.face as usize] - own.pressure));
        let well_pressure = self.well_pressure
            + errors.sum::<f64>() / self.boundary.iter().map(|own| own.outflow).sum::<f64>();
        self.openings.iter().map(move |&(cell, opening)| {
            (
                cell,
                opening.share,
                terms(cell, opening).map(|(face, weight)| weight * (well_pressure - pressures[face])).sum(),
            )
        })
    }
}
