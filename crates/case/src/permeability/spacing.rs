//! The widths and the place of a field's cells along one axis, as its file states them.
//!
//! A table gives points and not cells. They are the centres of cells if such cells fill the box exactly: from its low side
//! x₀, the lines are xᵢ₊₁ = 2cᵢ − xᵢ. If not, each point's cell reaches halfway to the next. Evenly spaced points have equal
//! cells, except that three may also be the centres of a middle layer and two equal ones about it.

use std::sync::Arc;

/// Cells are equal if none of their lines is further than this share of a cell from its place. Points, which are often
/// printed with few digits, get the larger.
const LINE_ROUNDING: f64 = 1e-6;
const POINT_ROUNDING: f64 = 1e-2;

/// In the file's unit of length, and in the order of the field's cells.
pub struct Spacing {
    pub widths: Vec<f64>,
    /// The coordinate of the low side.
    pub low: Option<f64>,
    /// The increasing points at which the values are given, if it has points.
    pub points: Option<Vec<f64>>,
}

impl Spacing {
    pub fn length(&self) -> f64 {
        self.widths.iter().sum()
    }

    /// The lines between uneven cells, as shares of the length from 0 to 1. `None` if the cells are equal.
    pub fn shares(&self, ends: Option<[f64; 2]>) -> Option<Arc<[f64]>> {
        let lines = ends.and_then(|ends| self.lines_between(ends)).unwrap_or_else(|| {
            let mut line = 0.0;
            let after = |width: &f64| {
                line += width;
                line
            };
            [0.0].into_iter().chain(self.widths.iter().map(after)).collect()
        });
        let (low, length) = (lines[0], lines[lines.len() - 1] - lines[0]);
        let is_usable = length.is_finite() && !is_even(&lines, LINE_ROUNDING);
        is_usable.then(|| lines.iter().map(|line| (line - low) / length).collect())
    }

    /// The lines of cells about the points, if these lie between the `ends` and come within a step of each.
    pub fn lines_between(&self, [low, high]: [f64; 2]) -> Option<Vec<f64>> {
        let points = self.points.as_deref()?;
        let (&[first, second, ..], &[.., last_but_one, last]) = (points, points) else { return None };
        if !(0.0..=second - first).contains(&(first - low))
            || !(0.0..=last - last_but_one).contains(&(high - last))
        {
            return None;
        }
        let mut lines = vec![low];
        points.iter().for_each(|centre| lines.push(2.0 * centre - lines[lines.len() - 1]));
        let least = lines.windows(2).map(|ends| ends[1] - ends[0]).fold(f64::INFINITY, f64::min);
        // Each centre adds its own rounding.
        let are_centres = (lines[points.len()] - high).abs() < 10.0 * POINT_ROUNDING * least;
        if is_even(points, POINT_ROUNDING)
            && (points.len() != 3 || !are_centres || is_even(&lines, 2.0 * POINT_ROUNDING))
        {
            return None;
        }
        if !are_centres {
            lines[1..]
                .iter_mut()
                .zip(points.windows(2))
                .for_each(|(line, pair)| *line = 0.5 * (pair[0] + pair[1]));
        }
        lines[points.len()] = high;
        Some(lines)
    }
}

/// The widths of cells that reach halfway to the neighbouring points, and as far again at the ends.
pub fn widths_about(points: &[f64]) -> Vec<f64> {
    let (last, is_even) = (points.len() - 1, is_even(points, POINT_ROUNDING));
    let width = |index: usize| {
        let (before, after) =
            if is_even { (0, last) } else { (index.saturating_sub(1), last.min(index + 1)) };
        (points[after] - points[before]).abs() / (after - before) as f64
    };
    (0..=last).map(width).collect()
}

fn is_even(places: &[f64], rounding: f64) -> bool {
    let step = (places[places.len() - 1] - places[0]) / (places.len() - 1) as f64;
    places
        .iter()
        .enumerate()
        .all(|(index, place)| (place - places[0] - index as f64 * step).abs() <= rounding * step.abs())
}
