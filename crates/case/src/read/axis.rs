//! The grid lines along one axis: an entry of a block's `cells`.
//!
//! An axis is a sequence of segments. One from a to b with n cells and the ratio r has the lines
//!
//! ```text
//! a + (b − a) (r^t − 1) / (r − 1),   t = i / n,   i = 0 … n.
//! ```
//!
//! So its spacing grows by the factor r from a to b, and doubling n keeps every line. Explicit lines are
//! segments of one cell each.

use super::node::{Node, Read};
use crate::description::keys::{AXIS_COUNT, SEGMENTS, explicit_lines, segment};
use crate::limits;
use crate::wording;

/// A cell whose width is lost in the rounding of its coordinates.
#[derive(Debug, thiserror::Error)]
#[error(
    "the cell at {} is too thin for the precision of its coordinates; use fewer cells, a milder ratio or a \
     nearer origin",
    wording::number(*.at)
)]
pub struct ThinCell {
    at: f64,
}

#[derive(Clone, Copy)]
struct Segment {
    end: f64,
    cells: usize,
    ratio: f64,
}

/// An axis whose size is known before its lines are allocated.
#[derive(Clone)]
pub struct Axis {
    start: f64,
    segments: Vec<Segment>,
}

impl Axis {
    /// The z axis of a 2D case.
    pub fn flat() -> Self {
        Self { start: 0.0, segments: vec![Segment { end: 1.0, cells: 1, ratio: 1.0 }] }
    }

    /// Equal cells.
    pub fn uniform([start, end]: [f64; 2], cells: usize) -> Self {
        Self { start, segments: vec![Segment { end, cells, ratio: 1.0 }] }
    }

    /// Reads an axis. `ends` are the box's low and high coordinate, or `None` if the box is faulty.
    pub fn read(node: Node, ends: Option<[f64; 2]>, refine: u32) -> Option<Self> {
        let high = ends.map_or(f64::NAN, |[_, high]| high);
        let mut segments = match node.list_length() {
            Some(length) => node.list(SEGMENTS.lengths(), "a list of segments", |index, item| {
                read_segment(item, (index + 1 == length).then_some(high), refine)
            }),
            None if node.has(explicit_lines::LINES) => read_explicit_lines(node, ends, refine),
            None if node.is_object() => read_segment(node, Some(high), refine).map(|segment| vec![segment]),
            None => refined_count(node, refine).map(|cells| vec![Segment { end: high, cells, ratio: 1.0 }]),
        }?;
        let [low, high] = ends?;
        let last = segments.last_mut()?;
        if (last.end - high).abs() > tolerance(low, high) {
            let [found, high] = [last.end, high].map(wording::number);
            return node.refuse(format!("the axis ends at {found}, but the box ends at {high}"));
        }
        last.end = high;
        let axis = Self { start: low, segments };
        if let Some((start, segment)) = axis.spans().find(|(start, segment)| segment.end <= *start) {
            let [start, end] = [start, segment.end].map(wording::number);
            return node.refuse(format!("positions must increase within the box, but {end} follows {start}"));
        }
        within_limit(node, axis.cells() as u64, refine).map(|_| axis)
    }

    pub fn cells(&self) -> usize {
        self.segments.iter().map(|segment| segment.cells).sum()
    }

    /// The grid lines. Each cell must be wider than 64 ε times its coordinates, with ε the machine epsilon.
    pub fn lines(&self) -> Result<Vec<f64>, ThinCell> {
        let mut lines = Vec::with_capacity(self.cells() + 1);
        lines.push(self.start);
        for (start, Segment { end, cells, ratio }) in self.spans() {
            let (length, n, rate) = (end - start, cells as f64, ratio.ln());
            lines.extend((1..cells).map(|i| i as f64).map(|i| match ratio {
                1.0 => start + length * i / n,
                _ => start + length * ((rate * (i / n)).exp_m1() / rate.exp_m1()),
            }));
            lines.push(end);
        }
        let is_resolved =
            |a: f64, b: f64| b.is_finite() && b - a > 64.0 * f64::EPSILON * a.abs().max(b.abs());
        match lines.windows(2).find(|ends| !is_resolved(ends[0], ends[1])) {
            None => Ok(lines),
            Some(ends) => Err(ThinCell { at: ends[0] }),
        }
    }

    /// Each segment with its start.
    fn spans(&self) -> impl Iterator<Item = (f64, Segment)> {
        let starts = [self.start].into_iter().chain(self.segments.iter().map(|segment| segment.end));
        starts.zip(self.segments.iter().copied())
    }
}

/// How far apart two coordinates between `low` and `high` may be and still count as equal.
pub fn tolerance(low: f64, high: f64) -> f64 {
    1e-9 * (high - low) + 8.0 * f64::EPSILON * low.abs().max(high.abs())
}

/// A cell count, doubled `refine` times.
pub fn refined_count(node: Node, refine: u32) -> Option<usize> {
    within_limit(node, (AXIS_COUNT.read(node)? as u64) << refine, refine)
}

/// A count of cells along an axis, which `refine` has already doubled.
pub fn within_limit(node: Node, cells: u64, refine: u32) -> Option<usize> {
    if cells > limits::AXIS_CELLS as u64 {
        let cause = if refine > 0 { format!(" after --refine {refine}") } else { String::new() };
        return node
            .refuse(format!("found {cells} cells{cause}, and the limit per axis is {}", limits::AXIS_CELLS));
    }
    Some(cells as usize)
}

/// Only the last segment has a `default_end`.
fn read_segment(node: Node, default_end: Option<f64>, refine: u32) -> Option<Segment> {
    node.object(segment::OBJECT)?;
    let cells = node.read_with(segment::CELLS, |node| refined_count(node, refine));
    let ratio = node.read(segment::RATIO);
    let end = match default_end {
        Some(end) if !node.has(segment::TO) => Some(end),
        _ => node.read(segment::TO),
    };
    Some(Segment { end: end?, cells: cells?, ratio: ratio? })
}

fn read_explicit_lines(node: Node, ends: Option<[f64; 2]>, refine: u32) -> Option<Vec<Segment>> {
    node.object(explicit_lines::OBJECT)?;
    let (node, form) = (node.get(explicit_lines::LINES)?, &explicit_lines::LINES.form);
    let expected = format!("a list of {} to {} coordinates", form.min, form.max);
    let lines = node.list(form.lengths(), &expected, |_, line| form.item.read(line))?;
    let [low, high] = ends?;
    if (lines[0] - low).abs() > tolerance(low, high) {
        let [found, low] = [lines[0], low].map(wording::number);
        return node.refuse(format!("the first line is at {found}, but the box starts at {low}"));
    }
    Some(lines[1..].iter().map(|&end| Segment { end, cells: 1 << refine, ratio: 1.0 }).collect())
}
