//! The dual cell at the corner of a step in a wall, where three quadrants of an edge hold free flow.
//!
//! There the dual cell is whole, as if the fourth quadrant held fluid at rest. The velocity along each side of the step is then
//! zero a whole cell away. The three quadrants may be in different blocks. If their grids match, the result is that of one block,
//! since the mortar puts the blocks' compliances |V|/μ in series.

use riverbed_geometry::{BlockId, CellIndex, Grid, Side, plane_axes};

use super::tangential::is_high;
use crate::assembly::{Context, NeighbourCell};
use crate::cells::GridCells;
use crate::model::Model;

/// A cell of free flow in any block.
#[derive(Clone, Copy)]
struct FreeCell<'a> {
    block: BlockId,
    grid: &'a Grid,
    index: CellIndex,
}

enum Beyond<'a> {
    Free(FreeCell<'a>),
    Wall,
    Other,
}

impl<'a> FreeCell<'a> {
    fn beyond(self, model: &'a Model, side: Side) -> Beyond<'a> {
        let Self { block, grid, index } = self;
        if let Some(other) = grid.wrap(side.neighbour(index)).filter(|&other| grid.component(other).is_some())
        {
            return Beyond::Free(Self { index: other, ..self });
        } else if let Some((_, phase)) = grid.material(side.neighbour(index)) {
            return if phase.is_none() { Beyond::Wall } else { Beyond::Other };
        }
        let alone = GridCells::new(
            grid,
            grid.component(index).expect("the grid has the cell"),
            [index, index.map(|k| k + 1)],
        );
        let exterior = model.exterior(block, &alone.block_face_at(index, side));
        match &exterior.contacts[..] {
            [] if exterior.condition.is_none() => Beyond::Wall,
            [contact] if model.is_free(model.neighbour(contact.patch)) => {
                let cell = NeighbourCell::across(model, contact.patch, &contact.polygon).next();
                let other = cell.and_then(|(cell, _)| {
                    cell.in_grid().map(|(grid, index)| Self { block: cell.block, grid, index })
                });
                other
                    .filter(|other| self.is_aligned_with(other, side.axis))
                    .map_or(Beyond::Other, Beyond::Free)
            }
            _ => Beyond::Other,
        }
    }

    /// Whether two cells have the same faces normal to an axis, but for their positions along it.
    fn is_aligned_with(&self, other: &Self, axis: usize) -> bool {
        plane_axes(axis).into_iter().all(|k| {
            let distance = |step: usize| {
                (self.grid.lines[k][self.index[k] + step] - other.grid.lines[k][other.index[k] + step]).abs()
            };
            distance(0).max(distance(1)) <= self.grid.tolerance(k).max(other.grid.tolerance(k))
        })
    }
}

/// A block's share of the fourth quadrant's volume: half for each of its `quadrants` that has a wall of the step. It is 0 if the
/// edge is no step's corner.
pub(super) fn share_of_step(
    context: &Context<'_>,
    grid: &Grid,
    axes: [usize; 2],
    quadrants: &[CellIndex; 4],
    in_block: [bool; 4],
) -> f64 {
    let (model, length) = (context.model, |index: CellIndex| grid.size(index)[3 - axes[0] - axes[1]]);
    let share = |(q, c): (usize, usize)| {
        // From the quadrant, the wall is along axis c, and the way round the step begins along the other.
        let [wall, along] = [c, 1 - c].map(|c| Side { axis: axes[c], high: !is_high(q, c) });
        let own = FreeCell { block: context.block, grid, index: quadrants[q] };
        let (Beyond::Wall, Beyond::Free(opposite)) = (own.beyond(model, wall), own.beyond(model, along))
        else {
            return None;
        };
        let Beyond::Free(last) = opposite.beyond(model, wall) else { return None };
        let volume = 0.25
            * grid.size(own.index)[along.axis]
            * last.grid.size(last.index)[wall.axis]
            * length(own.index);
        matches!(last.beyond(model, along.opposite()), Beyond::Wall).then_some(0.5 * volume)
    };
    (0..4).filter(|&q| in_block[q]).flat_map(|q| [(q, 0), (q, 1)]).filter_map(share).sum()
}
