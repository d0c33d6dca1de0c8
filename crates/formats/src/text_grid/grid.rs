//! A field in a text file that has been checked.

use super::remark::Remark;
use crate::number_grid::{NumberGrid, Titles};
use crate::source::SourceError;
use crate::window::{Order, Window, rows};

/// The values of a file, and what it says about them.
pub struct TextGrid {
    /// The cells along i, j and k.
    pub shape: [usize; 3],
    /// Where they lie.
    pub axes: [Axis; 3],
    /// What multiplies the values: one factor for all, or one for each k.
    pub factors: Vec<f64>,
    /// Whether coordinates have put the rows in another order than the one that was asked for.
    pub is_reordered: bool,
    /// The lines that were skipped.
    pub titles: Titles,
    /// The names of the chosen columns, or else the text above the numbers.
    pub descriptions: Vec<String>,
    /// What the user should know.
    pub remarks: Vec<Remark>,
    pub(super) no_data: NoData,
    pub(super) values: Values,
}

/// What a file says about one of i, j and k.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    /// Where the cells lie.
    pub places: Places,
    /// Whether the coordinate falls as the index rises.
    pub is_descending: bool,
}

/// The places of the cells along an axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Places {
    /// The file does not give them.
    #[default]
    Unstated,
    /// The cells are equal.
    Cells {
        /// That of each.
        width: f64,
        /// The coordinate of the lowest side.
        low: Option<f64>,
    },
    /// The coordinates of two or more points at which the values are given, in the order of the index.
    Points(Vec<f64>),
}

/// The values that mark cells without data, besides NaN.
#[derive(Clone, Copy, Default)]
pub struct NoData {
    pub value: Option<f64>,
    /// So does any that is at least this large in magnitude.
    pub from: Option<f64>,
}

pub enum Values {
    /// They are read from the file as needed.
    InFile(Box<NumberGrid>, Order),
    /// Each component, with i fastest.
    Held(Vec<Vec<f64>>),
}

/// Whether a value equals the `mark` of cells without data. Either may have been rounded to single precision, and a
/// mark near the end of that range is often printed with only six digits.
pub fn is_no_data(value: f64, mark: f64) -> bool {
    let tolerance = if mark.abs() > 1e30 { 1e-5 } else { f64::from(f32::EPSILON) };
    value == mark || (mark.is_finite() && (value - mark).abs() <= tolerance * mark.abs())
}

impl TextGrid {
    pub(super) fn new(shape: [usize; 3], values: Values) -> Self {
        Self {
            shape,
            axes: Default::default(),
            factors: vec![1.0],
            is_reordered: false,
            titles: Titles::default(),
            descriptions: Vec::new(),
            remarks: Vec::new(),
            no_data: NoData::default(),
            values,
        }
    }

    pub(super) fn in_file(shape: [usize; 3], numbers: NumberGrid, order: Order) -> Self {
        let titles = numbers.titles.clone();
        Self { titles, ..Self::new(shape, Values::InFile(Box::new(numbers), order)) }
    }

    pub(super) fn put_titles_first(&mut self, titles: Titles) {
        self.titles.listed.splice(..0, titles.listed);
        self.titles.unlisted += titles.unlisted;
    }

    /// The values that a cell has.
    pub fn components(&self) -> usize {
        match &self.values {
            Values::InFile(numbers, _) => numbers.components(),
            Values::Held(components) => components.len(),
        }
    }

    /// The order in which the cells are read fastest.
    pub fn order(&self) -> Order {
        match self.values {
            Values::InFile(_, order) => order,
            Values::Held(_) => Order::of_grid(self.shape, false),
        }
    }

    /// Whether [`values`](Self::values) may give NaN.
    pub fn may_lack_data(&self) -> bool {
        let has_nan = match &self.values {
            Values::InFile(numbers, _) => numbers.has_nan,
            Values::Held(components) => components.iter().flatten().any(|value| value.is_nan()),
        };
        has_nan || self.no_data.value.or(self.no_data.from).is_some()
    }

    /// Each component in a window, i fastest, without the [`factors`](Self::factors). A cell without data has NaN.
    pub fn values(&self, window: &Window) -> Result<Vec<Vec<f64>>, SourceError> {
        let mut components = match &self.values {
            Values::InFile(numbers, order) => numbers.values(window, *order)?,
            Values::Held(components) => {
                let whole = self.shape.map(|count| 0..count);
                let cut = |all: &Vec<f64>| rows(window, &whole).flat_map(|row| &all[row]).copied().collect();
                components.iter().map(cut).collect()
            }
        };
        let NoData { value: mark, from } = self.no_data;
        for value in components.iter_mut().flatten() {
            if mark.is_some_and(|mark| is_no_data(*value, mark))
                || from.is_some_and(|from| value.abs() >= from)
            {
                *value = f64::NAN;
            }
        }
        Ok(components)
    }
}
