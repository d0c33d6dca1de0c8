//! The mortar on one patch of an interface, and its means over the faces of the blocks.

use riverbed_geometry::{InterfaceId, Polygon, Tiling};
use riverbed_solver::MortarId;

use super::space::{Basis, Space};
use crate::roles;

/// A fraction of a face's area below this is a rounding error of the geometry.
pub const NEGLIGIBLE_FRACTION: f64 = 1e-7;

/// A patch of an interface, as seen from one of its two blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatchSide {
    pub interface: InterfaceId,
    /// The patch's position in the interface's list.
    pub index: usize,
    /// 0 as seen from the interface's first block, and 1 from its second.
    pub end: usize,
}

/// A convex part of a boundary face that another block covers.
#[derive(Clone, Debug)]
pub struct Contact {
    pub patch: PatchSide,
    pub polygon: Polygon,
    /// Its fraction of the face's area.
    pub fraction: f64,
}

/// The fraction of a face's area that its contacts do not cover. It is exactly 0 if that is negligible.
pub fn uncovered_fraction(contacts: &[Contact]) -> f64 {
    let uncovered = 1.0 - contacts.iter().map(|contact| contact.fraction).sum::<f64>();
    if uncovered > NEGLIGIBLE_FRACTION { uncovered } else { 0.0 }
}

/// The mortar spaces of one patch.
#[derive(Clone, Debug)]
pub struct Mortar {
    /// The pressure, or −n·σn.
    pub normal: Space,
    /// Between Stokes blocks, the shear stress along each axis of the plane.
    pub shear: Vec<Space>,
    /// Between Stokes blocks whose grids do not match, the stress that penalises [jumps](super::jumps).
    pub jumps: Option<Space>,
    /// The faces of the two blocks on the patch.
    pub traces: [Tiling; 2],
    /// Whether `normal` has one constant on each overlap of two faces. Each block then penalises the variation of the stresses
    /// within its faces, so there are no spurious modes.
    pub on_overlaps: bool,
    /// The [end](PatchSide::end) whose faces are the mortar grid, if the grid is not one of its own.
    pub grid_owner: Option<usize>,
    /// Whether faces that lie entirely within the patch determine `normal`, so that it has no
    /// [spurious modes](super::spurious) whatever lies beside the patch.
    pub(super) stable_alone: bool,
}

impl Mortar {
    /// Whether it has as many cells as each side has faces, as the default one has where the grids match.
    pub fn has_one_cell_a_face(&self) -> bool {
        self.traces.iter().all(|trace| trace.count() == self.normal.tiling.count())
    }

    pub fn unknowns(&self) -> u64 {
        self.normal.unknowns() + self.shear.iter().chain(&self.jumps).map(Space::unknowns).sum::<u64>()
    }

    /// A contact's part of the mean of the normal stress over its face F: for each basis function φ that is not
    /// zero on the contact, its unknown and the weight ∫ φ / |F|, with the integral over the contact.
    pub fn pressure_terms(&self, contact: &Contact) -> Vec<(MortarId, f64)> {
        let Contact { patch, polygon, fraction } = contact;
        let means: Vec<(u64, f64)> = if self.on_overlaps {
            let tiles = self.normal.tiles_within(polygon);
            tiles.map(|(index, tile)| (index, fraction * tile.area() / polygon.area())).collect()
        } else {
            self.normal.scaled_means(polygon, *fraction)
        };
        means
            .into_iter()
            .map(|(index, weight)| (roles::pressure_id(patch.interface, index), weight))
            .collect()
    }

    /// Its description in the summary and in the output of `check`.
    pub fn name(&self) -> &'static str {
        let has = |basis: Basis| self.normal.bases.contains(&basis);
        let [pressure, traction] = if has(Basis::DiscontinuousLinear) {
            ["discontinuous P1 pressure", "discontinuous P1 traction"]
        } else if has(Basis::Linear) {
            ["P1 pressure", "P1 traction"]
        } else {
            ["P0 pressure", "P0 traction"]
        };
        if self.shear.is_empty() { pressure } else { traction }
    }
}
