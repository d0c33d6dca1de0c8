//! What a header states, and how its shape meets the one that the caller gives.

use std::ops::Range;

use super::error::TextGridError;
use super::grid::{Axis, NoData};
use super::remark::Remark;
use super::request::Request;
use crate::window::checked_cell_count;

#[derive(Default)]
pub struct Header {
    /// The lines that it takes, counted from 0.
    pub lines: Range<usize>,
    pub shape: Option<[usize; 3]>,
    /// A shape that stands in free text, and so yields to any other.
    pub shape_in_title: Option<[usize; 3]>,
    pub axes: [Axis; 3],
    pub no_data: NoData,
    /// The names of a table's columns. A map has none.
    pub variables: Vec<String>,
}

/// The shape that a field gets.
pub struct Fit {
    pub shape: [usize; 3],
    /// For each of its axes, the one of the file.
    pub axes: [usize; 3],
    pub remark: Option<Remark>,
}

impl Fit {
    /// The shape that was asked for if it differs from the `stated` one only by axes with a single cell, as that of a
    /// vertical section does. Otherwise the stated one, if it has as many cells and the caller can take it.
    pub fn new(stated: [usize; 3], request: &Request) -> Result<Self, TextGridError> {
        let cells = checked_cell_count(&stated)?;
        let own = |remark| Self { shape: stated, axes: [0, 1, 2], remark };
        let Some(given) = request.shape.filter(|&given| given != stated) else { return Ok(own(None)) };
        let [from, to] = [stated, given].map(|shape| {
            let mut axes = [0, 1, 2];
            axes.sort_by_key(|&axis| shape[axis] == 1);
            axes
        });
        if from.map(|axis| stated[axis]) == to.map(|axis| given[axis]) {
            let mut axes = [0; 3];
            (0..3).for_each(|place| axes[to[place]] = from[place]);
            return Ok(Self { shape: given, axes, remark: None });
        }
        let has_as_many_axes =
            stated.contains(&1) == given.contains(&1) && (stated[2] == 1) == (given[2] == 1);
        if cells == given.iter().product() && has_as_many_axes && !request.keeps_shape {
            return Ok(own(Some(Remark::ShapeReplaced { stated, given })));
        }
        Err(TextGridError::OtherShape { stated, given })
    }

    /// Something that the file has for each of its axes, by those of the field.
    pub fn arrange<T: Clone>(&self, by_file_axis: &[T; 3]) -> [T; 3] {
        self.axes.map(|axis| by_file_axis[axis].clone())
    }
}
