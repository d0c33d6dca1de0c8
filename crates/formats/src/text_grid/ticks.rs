//! From the distinct values of a table's coordinates to the centres of its cells along each axis.

use super::error::{NoGrid, TextGridError};
use super::header::Fit;
use super::request::Request;
use crate::limits;

/// Without a given shape, points with more cells than this each are scattered and not a grid with gaps.
const CELLS_PER_ROW: usize = 10;
/// Coordinates may be one if they differ by less than this share of the distance to the others.
const NOISE: f64 = 0.02;

/// The increasing coordinates of the cells along each axis.
pub type Ticks = [Vec<f64>; 3];

/// A gap in the `distinct` values is a slice of cells without rows if they are indices, or if the given shape has it.
pub fn choose(
    distinct: Ticks,
    are_indices: bool,
    rows: usize,
    request: &Request,
) -> Result<(Ticks, Fit), TextGridError> {
    let counts = |ticks: &Ticks| ticks.each_ref().map(Vec::len);
    let filled = distinct.each_ref().map(|ticks| filled(ticks, rows).unwrap_or_else(|| ticks.clone()));
    let ticks = if are_indices || (request.shape.is_some() && Fit::new(counts(&distinct), request).is_err()) {
        Some(filled).filter(|filled| Fit::new(counts(filled), request).is_ok()).unwrap_or(distinct)
    } else {
        distinct
    };
    let shape = counts(&ticks);
    let cells = cell_count(shape);
    let is_scattered = cells > rows
        && (cells / CELLS_PER_ROW > rows || shape.iter().all(|&count| count == rows || count == 1));
    match Fit::new(shape, request) {
        Ok(fit) if !is_scattered || (request.shape.is_some() && fit.remark.is_none()) => Ok((ticks, fit)),
        Err(TextGridError::OtherShape { given, .. }) if !is_scattered => {
            Err(NoGrid::OtherShape { distinct: shape, given }.into())
        }
        Err(error) if !is_scattered => Err(error),
        _ => Err(NoGrid::Scattered { rows, distinct: shape }.into()),
    }
}

/// Replaces each cluster of ticks by its middle, along the axes on which all clusters are far narrower than the gaps between
/// them. The centres of one row of cells differ so if they were computed one by one, or rounded.
pub fn without_noise(distinct: &Ticks) -> Ticks {
    distinct.clone().map(|ticks| {
        let mut gaps = Vec::from_iter(ticks.windows(2).map(|pair| pair[1] - pair[0]));
        gaps.sort_unstable_by(f64::total_cmp);
        let Some(jump) = gaps.windows(2).rfind(|pair| pair[0] < NOISE * pair[1]) else { return ticks };
        let clusters =
            Vec::from_iter(ticks.chunk_by(|a, b| b - a < jump[1]).map(|own| [own[0], own[own.len() - 1]]));
        if clusters.iter().any(|[low, high]| high - low > NOISE * jump[1]) {
            return ticks;
        }
        clusters.iter().map(|[low, high]| 0.5 * (low + high)).collect()
    })
}

pub fn cell_count(shape: [usize; 3]) -> usize {
    shape.into_iter().fold(1, usize::saturating_mul)
}

/// Evenly spaced ticks among which all these are, if there are not too many for the `rows`.
fn filled(ticks: &[f64], rows: usize) -> Option<Vec<f64>> {
    let least = ticks.windows(2).map(|pair| pair[1] - pair[0]).min_by(f64::total_cmp)?;
    let (first, range) = (ticks[0], ticks[ticks.len() - 1] - ticks[0]);
    let steps = (range / least).round();
    let is_near = |tick: &f64| ((tick - first) / range * steps + 0.01).fract() <= 0.02;
    let fits = steps <= (CELLS_PER_ROW * rows).min(limits::FIELD_CELLS) as f64 && ticks.iter().all(is_near);
    fits.then(|| (0..=steps as usize).map(|step| first + range * step as f64 / steps).collect())
}
