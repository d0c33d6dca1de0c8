//! A deck as a list of steps that set arrays. No step takes a value from another cell than its own, other than from
//! the file. So the arrays in a window follow from applying each step to that window alone.

use std::ops::{Index, IndexMut};

use super::arrays::Array;
use super::data::Data;
use super::error::Unreadable;
use super::operation::Operation;
use crate::window::{Window, indices, intersection, rows, window_cells, window_shape};

/// The cells that are evaluated at a time, at most.
pub const SLAB_CELLS: usize = 1 << 14;

/// What a keyword, or one of its records, does to an array in a box.
pub struct Step {
    pub target: Array,
    pub window: Window,
    pub action: Action,
}

pub enum Action {
    /// Takes values from the file. If they end before the box does, their last layer is repeated. With `copies_top`,
    /// the cells of the box's columns that still have no value take that of layer 1.
    Read { data: Box<Data>, copies_top: bool },
    /// Takes one value for each index along an axis.
    Along { axis: usize, data: Box<Data> },
    /// Changes the cells in which an array has the region's number, or all.
    Edit { operation: Operation, operand: Operand, region: Option<(Array, f64)> },
}

#[derive(Clone, Copy)]
pub enum Operand {
    Number(f64),
    /// Another array, or the same. The second item is for the cells in which it has no value.
    Array(Array, Option<f64>),
}

impl Step {
    /// The arrays that it reads, besides its target.
    pub fn inputs(&self) -> impl Iterator<Item = Array> + use<> {
        let (source, region) = match self.action {
            Action::Edit { operand: Operand::Array(source, _), region, .. } => (Some(source), region),
            Action::Edit { region, .. } => (None, region),
            _ => (None, None),
        };
        source.into_iter().chain(region.map(|(array, _)| array))
    }
}

/// Something for each array.
#[derive(Default)]
pub struct PerArray<T>([T; Array::COUNT]);

impl<T> Index<Array> for PerArray<T> {
    type Output = T;

    fn index(&self, array: Array) -> &T {
        &self.0[array as usize]
    }
}

impl<T> IndexMut<Array> for PerArray<T> {
    fn index_mut(&mut self, array: Array) -> &mut T {
        &mut self.0[array as usize]
    }
}

/// Arrays in a window, i fastest, with `None` in the cells that have no value.
pub type Values = PerArray<Vec<Option<f64>>>;

/// The steps that some arrays depend on.
pub struct Plan<'a> {
    steps: Vec<&'a Step>,
    arrays: Vec<Array>,
}

impl<'a> Plan<'a> {
    pub fn new(steps: &'a [Step], wanted: &[Array]) -> Self {
        let mut plan = Self { steps: Vec::new(), arrays: wanted.to_vec() };
        for step in steps.iter().rev() {
            if plan.arrays.contains(&step.target) {
                plan.steps.push(step);
                for input in step.inputs() {
                    if !plan.arrays.contains(&input) {
                        plan.arrays.push(input);
                    }
                }
            }
        }
        plan.steps.reverse();
        plan
    }

    pub fn evaluate(&self, window: &Window) -> Result<Values, Unreadable> {
        self.evaluate_from(Values::default(), window)
    }

    /// The arrays that are not empty in `values` start as they are there.
    pub fn evaluate_from(&self, mut values: Values, window: &Window) -> Result<Values, Unreadable> {
        for &array in &self.arrays {
            values[array].resize(window_cells(window), array.initial());
        }
        for step in &self.steps {
            if let Some(part) = intersection(&step.window, window) {
                apply(step, &part, window, &mut values)?;
            }
            if let Action::Read { data, copies_top: true } = &step.action {
                copy_top(data, &step.window, window, &mut values[step.target])?;
            }
        }
        Ok(values)
    }
}

/// Applies a step to the `part` of its box that lies in the `window`.
fn apply(step: &Step, part: &Window, window: &Window, values: &mut Values) -> Result<(), Unreadable> {
    let (target, cells) = (step.target, rows(part, window).flatten());
    match &step.action {
        Action::Read { data, .. } => {
            for (cell, value) in cells.zip(read_part(data, &step.window, part)?) {
                values[target][cell] = value.or(values[target][cell]).or(target.default());
            }
        }
        Action::Along { axis, data } => {
            let line = data.read([data.count, 1, 1], &[part[*axis].clone(), 0..1, 0..1])?;
            for (cell, index) in cells.zip(indices(part)) {
                values[target][cell] = line[index[*axis] - part[*axis].start];
            }
        }
        Action::Edit { operation, operand, region } => {
            for cell in cells {
                if region.is_some_and(|(array, number)| values[array][cell] != Some(number)) {
                    continue;
                }
                let operand = match *operand {
                    Operand::Number(number) => Some(number),
                    Operand::Array(source, if_unset) => values[source][cell].or(if_unset),
                };
                let result = operation.apply(values[target][cell], operand);
                values[target][cell] = if target.is_integer() { result.map(f64::trunc) } else { result };
            }
        }
    }
    Ok(())
}

/// The values in a `part` of the box `whole`.
fn read_part(data: &Data, whole: &Window, part: &Window) -> Result<Vec<Option<f64>>, Unreadable> {
    let [nx, ny, _] = window_shape(whole);
    let layers = data.count / (nx * ny);
    let [i, j, k] =
        [0, 1, 2].map(|axis| part[axis].start - whole[axis].start..part[axis].end - whole[axis].start);
    let layer_cells = i.len() * j.len();
    let mut values = data.read([nx, ny, layers], &[i, j, k.start.min(layers - 1)..k.end.min(layers)])?;
    while values.len() < window_cells(part) {
        values.extend_from_within(values.len() - layer_cells..);
    }
    Ok(values)
}

fn copy_top(
    data: &Data,
    whole: &Window,
    window: &Window,
    values: &mut [Option<f64>],
) -> Result<(), Unreadable> {
    let [i, j, _] = whole.clone();
    let Some(columns) = intersection(&[i, j, window[2].clone()], window) else { return Ok(()) };
    if rows(&columns, window).flatten().all(|cell| values[cell].is_some()) {
        return Ok(());
    }
    let top = read_part(data, whole, &[columns[0].clone(), columns[1].clone(), 0..1])?;
    for (cell, top) in rows(&columns, window).flatten().zip(top.iter().cycle()) {
        values[cell] = values[cell].or(*top);
    }
    Ok(())
}

/// Parts of a window of up to [`SLAB_CELLS`] cells, which follow each other if i is fastest.
pub fn slabs(window: &Window) -> impl Iterator<Item = Window> + use<> {
    let [nx, ny, _] = window_shape(window).map(|count| count.max(1));
    boxes(window, [SLAB_CELLS, (SLAB_CELLS / nx).max(1), (SLAB_CELLS / (nx * ny)).max(1)])
}

/// Divides a window into boxes with these `edges`, or shorter ones at its ends.
pub fn boxes(window: &Window, edges: [usize; 3]) -> impl Iterator<Item = Window> + use<> {
    let window = window.clone();
    indices(&[0, 1, 2].map(|axis| 0..window[axis].len().div_ceil(edges[axis]))).map(move |index| {
        [0, 1, 2].map(|axis| {
            let start = window[axis].start + index[axis] * edges[axis];
            start..window[axis].end.min(start + edges[axis])
        })
    })
}
