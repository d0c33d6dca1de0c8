//! The grid lines along one axis: an entry of a block's `cells`.
//!
//! An axis is a row of segments. One from a to b with n cells and the ratio r has the lines a + (b − a) (r^t
//! − 1) / (r − 1) at t = i / n, so its spacing grows by the factor r from a to b, and doubling n keeps every
//! line. Explicit lines are segments of one cell each.

use serde_json::Value;

use super::keys;
use super::node::Node;
use crate::{limits, wording};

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

    /// Reads the axis of a box that runs from `low` to `high`, where those are known.
    pub fn read(node: Node, ends: Option<[f64; 2]>, refine: u32) -> Option<Self> {
        let high = ends.map_or(f64::NAN, |[_, high]| high);
        let mut segments = match node.value {
            Value::Object(_) if node.get("lines").is_some() => explicit(node, ends, refine),
            Value::Object(_) => segment(node, Some(high), refine).map(|segment| vec![segment]),
            Value::Array(items) => node.list(1..=limits::AXIS_CELLS, "a list of segments", |index, item| {
                segment(item, (index + 1 == items.len()).then_some(high), refine)
            }),
            _ => refined_count(node, refine).map(|cells| vec![Segment { end: high, cells, ratio: 1.0 }]),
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

    /// The lines, unless rounding makes a cell's width meaningless.
    pub fn lines(&self) -> Result<Vec<f64>, String> {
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
            Some(ends) => Err(format!(
                "the cell at {} is too thin for the precision of its coordinates; use fewer cells, a milder \
                 ratio or a nearer origin",
                wording::number(ends[0])
            )),
        }
    }

    /// Each segment with its start.
    fn spans(&self) -> impl Iterator<Item = (f64, Segment)> {
        let starts = [self.start].into_iter().chain(self.segments.iter().map(|segment| segment.end));
        starts.zip(self.segments.iter().copied())
    }
}

/// How far apart two coordinates between `low` and `high` may be and still mean the same.
pub fn tolerance(low: f64, high: f64) -> f64 {
    1e-9 * (high - low) + 8.0 * f64::EPSILON * low.abs().max(high.abs())
}

/// A cell count, doubled `refine` times.
pub fn refined_count(node: Node, refine: u32) -> Option<usize> {
    within_limit(node, (node.count(1..=limits::AXIS_CELLS)? as u64) << refine, refine)
}

fn within_limit(node: Node, cells: u64, refine: u32) -> Option<usize> {
    if cells > limits::AXIS_CELLS as u64 {
        let cause = if refine > 0 { format!(" after --refine {refine}") } else { String::new() };
        return node
            .refuse(format!("found {cells} cells{cause}, and the limit per axis is {}", limits::AXIS_CELLS));
    }
    Some(cells as usize)
}

/// Only the last segment has a `default_end`.
fn segment(node: Node, default_end: Option<f64>, refine: u32) -> Option<Segment> {
    node.object(keys::SEGMENT)?;
    let cells = node.required("cells", |node| refined_count(node, refine));
    let ratio = node.or("ratio", 1.0, Node::positive);
    let end = match default_end {
        Some(end) => node.or("to", end, Node::number),
        None => node.required("to", Node::number),
    };
    Some(Segment { end: end?, cells: cells?, ratio: ratio? })
}

fn explicit(node: Node, ends: Option<[f64; 2]>, refine: u32) -> Option<Vec<Segment>> {
    node.object(keys::EXPLICIT_LINES)?;
    let node = node.get("lines")?;
    let wanted = format!("a list of 2 to {} coordinates", limits::AXIS_CELLS + 1);
    let lines = node.list(2..=limits::AXIS_CELLS + 1, &wanted, |_, line| line.number())?;
    let [low, high] = ends?;
    if (lines[0] - low).abs() > tolerance(low, high) {
        let [found, low] = [lines[0], low].map(wording::number);
        return node.refuse(format!("the first line is at {found}, but the box starts at {low}"));
    }
    Some(lines[1..].iter().map(|&end| Segment { end, cells: 1 << refine, ratio: 1.0 }).collect())
}
