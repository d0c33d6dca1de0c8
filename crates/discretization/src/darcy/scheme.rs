//! A porous subdomain, and the loop over its elements that assembly and recovery share.

use std::borrow::Cow;

use riverbed_case::Tensor;
use riverbed_geometry::Point;

use crate::assembly::{Context, SplitFace};
use crate::cells::{Cells, GridCells};
use crate::element::{CellLoad, Rt0Element};
use crate::error::DataError;
use crate::quadrature::GAUSS_POINTS;
use crate::vector::{add_scaled, difference, dot};

/// The RT0 discretisation of one subdomain.
#[derive(Clone, Copy)]
pub struct Darcy<'a> {
    pub context: &'a Context<'a>,
    pub cells: &'a dyn Cells,
    pub split_faces: &'a [SplitFace],
    /// The same cells, if their pressures are [unknowns](super::cell_centred).
    pub cell_centred: Option<&'a GridCells<'a>>,
}

impl<'a> Darcy<'a> {
    /// The number of unknowns that come before those of the split faces.
    pub fn own_unknowns(context: &Context<'_>, cells: &dyn Cells) -> u32 {
        cells.face_count() as u32 + u32::from(context.pinned)
    }

    /// The number of those, and of the split faces' unknowns.
    pub(super) fn face_unknowns(self) -> u32 {
        self.split_faces.last().map_or(Self::own_unknowns(self.context, self.cells), |face| face.unknowns.end)
    }

    /// Whether a cell's pressure is fixed at 0.
    pub(super) fn is_pinned(self, cell: usize) -> bool {
        self.context.pinned && cell == 0
    }

    pub(super) fn elements(self) -> Result<Elements<'a>, DataError> {
        Ok(Elements { darcy: self, permeabilities: self.context.permeabilities(self.cells)?, last: None })
    }

    /// Calls `visit` with each cell and its load, in order.
    pub(super) fn for_each_load(self, mut visit: impl FnMut(usize, &CellLoad)) -> Result<(), DataError> {
        let Self { context, cells, .. } = self;
        let mut constants = vec![None; context.data().materials.len()];
        for (cell, source) in context.sources(cells)?.into_iter().enumerate() {
            let (material, force) = (cells.material(cell), &context.material(cells, cell).force);
            // The modes have zero mean, so a constant force has no moments and needs no quadrature.
            let constant: Option<Point> = *constants[usize::from(material)].get_or_insert_with(|| {
                let [x, y, z] = force.each_ref().map(|component| component.as_constant());
                Some([x?, y?, z?])
            });
            let mut load = CellLoad { source, force: constant.unwrap_or_default(), moments: [0.0; 3] };
            if constant.is_none() {
                let shape = cells.shape(cell);
                for (point, weight) in shape.polytope.rule(GAUSS_POINTS) {
                    let force = force.each_ref().map(|component| component.at(point));
                    if let Some(&value) = force.iter().find(|value| !value.is_finite()) {
                        return Err(context.not_finite(value, "force", material, point));
                    }
                    load.force = add_scaled(load.force, weight, force);
                    for mode in 0..shape.modes() {
                        let velocity = shape.mode(mode, difference(point, shape.centre()));
                        load.moments[mode] += weight * shape.volume * dot(force, velocity);
                    }
                }
            }
            visit(cell, &load);
        }
        Ok(())
    }
}

/// The element of a cell of the context's block.
pub(super) fn element(context: &Context<'_>, cells: &dyn Cells, cell: usize, k: &Tensor) -> Rt0Element {
    Rt0Element::new(&cells.shape(cell), k, context.viscosity(), context.is_lumped(cells, cell))
}

/// A subdomain's elements, computed on demand. The last one is reused for a cell of the same shape, material and K.
pub(super) struct Elements<'a> {
    darcy: Darcy<'a>,
    permeabilities: Cow<'a, [Tensor]>,
    /// The last element, with the cell that it was computed for.
    last: Option<(usize, Rt0Element)>,
}

impl Elements<'_> {
    pub fn get(&mut self, cell: usize) -> &Rt0Element {
        let (Darcy { context, cells, .. }, k) = (self.darcy, &self.permeabilities[cell]);
        self.last.take_if(|&mut (other, _)| {
            self.permeabilities[other] != *k
                || cells.material(other) != cells.material(cell)
                || !cells.are_congruent([other, cell])
        });
        &self.last.get_or_insert_with(|| (cell, element(context, cells, cell, k))).1
    }
}
