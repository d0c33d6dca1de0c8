//! The edges of the grid, and the shear rate on each.
//!
//! Four cells, the edge's *quadrants*, meet at an edge, and each has a quarter of its volume in the dual cell
//! V. The scheme needs the shear rate integrated over V,
//!
//! ```text
//! Γ = |V| (∂ⱼuᵢ + ∂ᵢuⱼ),
//! ```
//!
//! where i and j are the two axes normal to the edge. Γ is a sum over the quadrants, each of which adds the
//! velocities of its own two faces at the edge. So subdomains that share an edge each know a part of Γ.
//!
//! V ends at the boundary, except at the [corner of a step](super::steps).
//!
//! Throughout, c is 0 or 1 and stands for the velocity component along the first or the second of those axes.
//! Bit c of a quadrant's number q is set if it lies on the high side of the edge along axis c.

use std::collections::BTreeSet;
use std::ops::Range;

use riverbed_geometry::{CellIndex, Side, cells_in, plane_axes};

use super::steps::share_of_step;
use super::tangential::{MortarPart, Tangential, is_high, tangential_conditions};
use crate::assembly::Context;
use crate::cells::{ABSENT, GridCells};
use crate::error::DataError;

/// An edge, as one subdomain sees it.
pub struct Edge<'a> {
    /// The two axes normal to it.
    pub axes: [usize; 2],
    /// The quadrants' numbers in the subdomain, or [`ABSENT`].
    pub cells: [u32; 4],
    /// |V|, in all subdomains together.
    pub volume: f64,
    /// The subdomain's part of Γ. Per component, the faces below and above the edge along the other axis, or
    /// [`ABSENT`], each with its coefficient.
    pub terms: [[(u32, f64); 2]; 2],
    /// `None` if all four quadrants are the subdomain's.
    pub boundary: Option<&'a BoundaryEdge>,
}

/// What an edge on the subdomain boundary has in addition.
pub struct BoundaryEdge {
    /// The indices of its quadrants.
    pub quadrants: [CellIndex; 4],
    /// Which of them are in the block, and connected through faces.
    pub in_block: [bool; 4],
    /// Per component, the condition on the velocity along the block's boundary.
    pub tangential: [Tangential; 2],
    /// The edge's number in the block, if other subdomains have some of its quadrants.
    pub shared: Option<u64>,
    /// This subdomain's fraction of the quadrants that are in the block.
    pub fraction: f64,
    /// The first of those quadrants, if this subdomain has it. It then *owns* the edge's
    /// [`Self::mortar_velocities`].
    pub owned_quadrant: Option<usize>,
    /// The first unknown that the edge adds.
    first: u32,
}

impl BoundaryEdge {
    /// Whether its missing quadrants, if it has any, are all behind walls at rest.
    pub fn is_on_wall(&self) -> bool {
        self.tangential.iter().all(Tangential::is_wall)
    }

    /// The tangential velocities on interfaces with other Stokes blocks, each with its component and its
    /// unknown. The following unknown is the shear stress on it. There are none unless this subdomain owns
    /// them.
    pub fn mortar_velocities(&self) -> impl Iterator<Item = (usize, u32, &MortarPart)> {
        let components = (0..2).filter(|_| self.owned_quadrant.is_some());
        let parts =
            components.flat_map(|c| self.tangential[c].mortar_parts.iter().map(move |part| (c, part)));
        parts.zip((self.first..).step_by(2)).map(|((c, part), unknown)| (c, unknown, part))
    }

    /// The number of unknowns that the edge adds: two for each mortar velocity, and τ if it is shared and not
    /// prescribed.
    fn unknowns(&self) -> u32 {
        2 * self.mortar_velocities().count() as u32
            + u32::from(self.shared.is_some() && self.prescribed_stress().is_none())
    }

    /// The shear stress τ, if a traction condition prescribes it. At a corner between two tractions it is their
    /// mean.
    pub fn prescribed_stress(&self) -> Option<f64> {
        match self.tangential.each_ref().map(Tangential::prescribed_stress) {
            [Some(a), Some(b)] => Some(0.5 * (a + b)),
            [a, b] => a.or(b),
        }
    }

    /// The constant γ and the compliance C in τ = (Γ′ + γ) / C, where Γ′ is the unknowns' part of Γ. This is τ
    /// = μΓ/|V| with the tangential velocities eliminated.
    pub fn stress_law(&self, volume: f64, viscosity: f64) -> (f64, f64) {
        let [(a, first), (b, second)] = self.tangential.each_ref().map(Tangential::stress_law);
        (a + b, volume / viscosity + first + second)
    }
}

impl Edge<'_> {
    /// `in_dual_cell` marks the quadrants that count towards |V|.
    #[inline(always)]
    fn new(
        cells: &GridCells<'_>,
        axes: [usize; 2],
        quadrants: &[CellIndex; 4],
        numbers: [u32; 4],
        in_dual_cell: [bool; 4],
    ) -> Self {
        let mut edge =
            Self { axes, cells: numbers, volume: 0.0, terms: [[(ABSENT, 0.0); 2]; 2], boundary: None };
        for q in 0..4 {
            if !in_dual_cell[q] {
                continue;
            }
            let size = cells.grid.size(quadrants[q]);
            let length = size[3 - axes[0] - axes[1]];
            edge.volume += 0.25 * size[axes[0]] * size[axes[1]] * length;
            if numbers[q] == ABSENT {
                continue;
            }
            for c in 0..2 {
                // ∫ ∂ⱼuᵢ over V is the difference of uᵢ across V, times the area of V's side. The quadrant has
                // a part of one side.
                let above = usize::from(is_high(q, 1 - c));
                let (face, coefficient) = &mut edge.terms[c][above];
                *face = cells.face(numbers[q] as usize, Side { axis: axes[c], high: !is_high(q, c) });
                *coefficient += (above as f64 - 0.5) * size[axes[c]] * length;
            }
        }
        edge
    }
}

/// The cells around the edge that starts at a node and is normal to `axes`.
#[inline]
fn quadrants(axes: [usize; 2], node: CellIndex) -> [CellIndex; 4] {
    let below =
        |index: CellIndex, c: usize| [0, 1, 2].map(|k| index[k].wrapping_sub(usize::from(k == axes[c])));
    [below(below(node, 0), 1), below(node, 1), below(node, 0), node]
}

/// The axes that edges are parallel to. In 2D, a vertex is an edge along z.
fn directions(cells: &GridCells<'_>) -> Range<usize> {
    if cells.grid.dimension == 2 { 2..3 } else { 0..3 }
}

/// Visits the *interior* edges, whose four quadrants are all the subdomain's.
pub fn for_each_interior(cells: &GridCells<'_>, mut visit: impl FnMut(&Edge<'_>)) {
    if cells.grid.dimension == 3 {
        for_each_interior_along::<0>(cells, &mut visit);
        for_each_interior_along::<1>(cells, &mut visit);
    }
    for_each_interior_along::<2>(cells, &mut visit);
}

/// With the direction a constant, the small arrays that its axes index stay in registers.
fn for_each_interior_along<const DIRECTION: usize>(cells: &GridCells<'_>, visit: &mut impl FnMut(&Edge<'_>)) {
    let low = [0, 1, 2].map(|axis| cells.low[axis] + usize::from(axis != DIRECTION));
    for node in cells_in(low, cells.high) {
        visit_if_interior(cells, plane_axes(DIRECTION), node, visit);
    }
}

/// Visits the interior edges of some cells, each once.
pub fn for_each_interior_of(cells: &GridCells<'_>, indices: &[CellIndex], mut visit: impl FnMut(&Edge<'_>)) {
    for axes in directions(cells).map(plane_axes) {
        let end = |index: &CellIndex| [0, 1, 2].map(|k| index[k] + 1 + usize::from(axes.contains(&k)));
        let nodes: BTreeSet<CellIndex> =
            indices.iter().flat_map(|index| cells_in(*index, end(index))).collect();
        nodes.into_iter().for_each(|node| visit_if_interior(cells, axes, node, &mut visit));
    }
}

/// This is the innermost loop of assembly. Inlining it with [`Edge::new`] removes the tests for absent quadrants.
#[inline(always)]
fn visit_if_interior(
    cells: &GridCells<'_>,
    axes: [usize; 2],
    node: CellIndex,
    visit: &mut impl FnMut(&Edge<'_>),
) {
    let quadrants = quadrants(axes, node);
    let numbers = quadrants.map(|index| cells.number(index));
    if !numbers.contains(&ABSENT) {
        visit(&Edge::new(cells, axes, &quadrants, numbers, [true; 4]));
    }
}

/// Visits the edges of the subdomain's cells that are not interior. The unknowns that they add are numbered
/// from `next`.
pub fn for_each_on_boundary(
    context: &Context<'_>,
    cells: &GridCells<'_>,
    mut next: u32,
    mut visit: impl FnMut(&Edge<'_>),
) -> Result<(), DataError> {
    for direction in directions(cells) {
        let (axes, mut high) = (plane_axes(direction), cells.high);
        axes.iter().for_each(|&axis| high[axis] += 1);
        let fills_box = cells.fills_box();
        let is_inside_box =
            |node: &CellIndex| axes.iter().all(|&k| cells.low[k] < node[k] && node[k] < cells.high[k]);
        for node in cells_in(cells.low, high).filter(|node| !(fills_box && is_inside_box(node))) {
            let quadrants = quadrants(axes, node);
            let numbers = quadrants.map(|index| cells.number(index));
            if !numbers.contains(&ABSENT) || numbers == [ABSENT; 4] {
                continue;
            }
            let quadrants = quadrants.map(|index| cells.grid.wrap(index).unwrap_or(index));
            for in_block in face_connected(quadrants.map(|index| cells.in_component(index))) {
                let numbers = [0, 1, 2, 3].map(|q| if in_block[q] { numbers[q] } else { ABSENT });
                let own = numbers.iter().filter(|&&number| number != ABSENT).count();
                let all = in_block.iter().filter(|&&is_in| is_in).count();
                if own == 0 {
                    continue;
                }
                let boundary = BoundaryEdge {
                    quadrants,
                    in_block,
                    tangential: tangential_conditions(context, cells, axes, &quadrants, in_block)?,
                    shared: (own < all).then(|| cells.number_in_block(direction, node)),
                    fraction: own as f64 / all as f64,
                    owned_quadrant: (0..4).find(|&q| in_block[q]).filter(|&q| numbers[q] != ABSENT),
                    first: next,
                };
                next += boundary.unknowns();
                let in_dual_cell = if all == 3 && boundary.is_on_wall() { [true; 4] } else { in_block };
                let mut edge = Edge {
                    boundary: Some(&boundary),
                    ..Edge::new(cells, axes, &quadrants, numbers, in_dual_cell)
                };
                if all < 3 && boundary.tangential.iter().any(|own| !own.mortar_parts.is_empty()) {
                    edge.volume += share_of_step(context, cells.grid, axes, &quadrants, in_block);
                }
                visit(&edge);
            }
        }
    }
    Ok(())
}

/// Divides the quadrants that are `present` into sets that are connected through faces. Two that are diagonally
/// opposite exchange no stress, so each is treated as having an edge of its own.
fn face_connected(present: [bool; 4]) -> impl Iterator<Item = [bool; 4]> {
    let (first, second) = match present {
        [true, false, false, true] => ([true, false, false, false], Some([false, false, false, true])),
        [false, true, true, false] => ([false, true, false, false], Some([false, false, true, false])),
        _ => (present, None),
    };
    std::iter::once(first).chain(second)
}
