//! A well's *completion* in one block: the cells that it is open in, and its resistance in each.
//!
//! The flux enters on the well's wall. If that leaves some R negative, as it can where the radius is near the cells' size, it is
//! spread over a wider ring instead, but only one that lies in the same rock.

use riverbed_geometry::Point;

use super::bore::Bore;
use super::index::{Index, TOLERATED_DEFICIT, indices};
use super::penetration::Layer;
use super::rock::{OpenCell, Rock};
use crate::error::DataError;

/// The radii of those rings, as multiples of the well's.
const SPREADS: [f64; 2] = [1.2, 1.5];
/// The mean K on such a ring may differ from that on the wall by this fraction.
const LIKE_ROCK: f64 = 0.2;
/// R is at least this fraction of the cell's own resistance to a source at the well. A stiffer link between the cell's faces, which
/// a well on a side of fixed pressure would have, stalls multigrid.
const LEAST_RESISTANCE: f64 = 0.01;

/// One of the cells.
pub struct Connection {
    pub cell: OpenCell,
    /// From the cell's centre to the well.
    pub offset: Point,
    /// R/μ, which is positive.
    pub resistance: f64,
    /// What it exceeds the true value by, to be so.
    pub excess: f64,
    /// See [`Index::deficit`].
    pub deficit: f64,
}

/// `reach` is a length that the block does not exceed.
pub fn complete(rock: &dyn Rock, bore: &Bore, reach: f64) -> Result<Vec<Connection>, DataError> {
    let volumes = rock.open_cells(bore)?.into_iter().map(|cell| rock.cells().shape(cell.index).volume);
    let mut bore = bore.resolved_for(volumes.fold(f64::INFINITY, f64::min).powf(1.0 / bore.dimension as f64));
    let mut open = rock.open_cells(&bore)?;
    let (mut found, on_wall) = (indices(rock, &bore, &open), sums(&open));
    let deficit = |found: &[Index]| found.iter().map(|index| index.deficit).fold(0.0, f64::max);
    for spread in SPREADS {
        if deficit(&found) <= TOLERATED_DEFICIT {
            break;
        }
        let wider = bore.spread(spread);
        let cells = rock.open_cells(&wider)?;
        let [share, conductance] = sums(&cells);
        if (share / on_wall[0] - 1.0).abs() > 0.01 || (conductance / on_wall[1] - 1.0).abs() > LIKE_ROCK {
            break;
        }
        (found, open, bore) = (indices(rock, &wider, &cells), cells, wider);
    }

    let layer = Layer::around(rock, &bore, &open, reach)?;
    let connection = |(cell, Index { drop, centred_drop, offset, deficit }): (OpenCell, Index)| {
        let shape = rock.cells().shape(cell.index);
        let factor = layer.as_ref().map_or(1.0, |layer| layer.factor(&bore, &cell, &shape, centred_drop));
        // The flux that shifts the source within its cell is calibrated as if all layers were open. So the shift shrinks by the
        // same factor, and its part of the drop by the square of that.
        let exact = factor * (centred_drop + factor * (drop - centred_drop)) / cell.opening.share;
        let offset = offset.map(|own| factor * own);
        let resistance = exact.max(LEAST_RESISTANCE * cell.medium.element(&shape).point_resistance(offset));
        Connection { cell, offset, resistance, excess: resistance - exact, deficit }
    };
    Ok(open.into_iter().zip(found).map(connection).collect())
}

/// Σ share, and Σ share × the trace of K.
fn sums(cells: &[OpenCell]) -> [f64; 2] {
    cells.iter().fold([0.0; 2], |[shares, weighted], OpenCell { opening, medium, .. }| {
        [
            shares + opening.share,
            weighted + opening.share * (0..3).map(|k| medium.permeability[k][k]).sum::<f64>(),
        ]
    })
}
