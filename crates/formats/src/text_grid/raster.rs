//! Maps with a header: the ASCII grids of ESRI and GRASS, whose first row is the northernmost, and the text grids of
//! Surfer, whose first row is the southernmost.

use std::ops::Range;

use super::error::TextGridError;
use super::grid::{Axis, NoData, Places, TextGrid};
use super::head::{Head, as_count, data, numbers, separates, words};
use super::header::{Fit, Header};
use super::request::Reading;
use crate::number_grid::Layout;
use crate::window::Order;
use crate::wording;

const ESRI_KEYS: &[&str] = &[
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "xllcentre",
    "yllcentre",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
    "nodata",
];
/// The mark of cells without data if an ESRI header gives none.
const ESRI_NO_DATA: f64 = -9999.0;
const GRASS_KEYS: &[&str] = &["north", "south", "east", "west", "rows", "cols", "null"];
/// Surfer marks a blank node by a value of at least this.
const SURFER_BLANK: f64 = 1.70141e38;

pub fn read(reading: Reading, header: &Header) -> Result<TextGrid, TextGridError> {
    let request = reading.request;
    if request.is_transposed() || !request.columns.is_empty() {
        return Err(TextGridError::NotATable);
    }
    let fit = Fit::new(header.shape.ok_or(TextGridError::UnknownShape)?, request)?;
    let skip = request.skip.max(header.lines.end);
    let numbers =
        reading.numbers(&Layout { cells: Some(fit.shape.iter().product()), skip, ..reading.layout() })?;
    let grid = TextGrid::in_file(fit.shape, numbers, Order::of_grid(fit.shape, false));
    Ok(TextGrid { axes: fit.arrange(&header.axes), remarks: Vec::from_iter(fit.remark), ..grid })
}

pub fn esri(head: &Head) -> Option<Result<Header, TextGridError>> {
    let entries = Entries::find(head, ESRI_KEYS, &["ncols", "nrows"])?;
    let axis = |letter: char, is_descending| {
        let width = entries.length(&format!("d{letter}"))?.or(entries.length("cellsize")?);
        let centre =
            entries.number(&format!("{letter}llcenter"))?.or(entries.number(&format!("{letter}llcentre"))?);
        let corner = entries.number(&format!("{letter}llcorner"))?;
        let cells =
            |width: f64| Places::Cells { width, low: corner.or(centre.map(|centre| centre - 0.5 * width)) };
        Ok::<_, TextGridError>(Axis { places: width.map(cells).unwrap_or_default(), is_descending })
    };
    let header = || {
        let mark = entries.number("nodata_value")?.or(entries.number("nodata")?).unwrap_or(ESRI_NO_DATA);
        Ok(Header {
            lines: entries.lines(),
            shape: Some([entries.count("ncols")?, entries.count("nrows")?, 1]),
            axes: [axis('x', false)?, axis('y', true)?, Axis::default()],
            no_data: NoData { value: Some(mark), from: None },
            ..Header::default()
        })
    };
    Some(header())
}

pub fn grass(head: &Head) -> Option<Result<Header, TextGridError>> {
    let entries = Entries::find(head, GRASS_KEYS, &GRASS_KEYS[..6])?;
    let axis = |ends: [&str; 2], count: usize, is_descending| {
        // Sides in degrees and minutes give no lengths.
        let [low, high] = ends.map(|key| entries.number(key).ok().flatten());
        let width =
            low.zip(high).map(|(low, high)| (high - low) / count as f64).filter(|&width| is_length(width));
        Axis { places: width.map(|width| Places::Cells { width, low }).unwrap_or_default(), is_descending }
    };
    let header = || {
        let [columns, rows] = [entries.count("cols")?, entries.count("rows")?];
        Ok(Header {
            lines: entries.lines(),
            shape: Some([columns, rows, 1]),
            axes: [
                axis(["west", "east"], columns, false),
                axis(["south", "north"], rows, true),
                Axis::default(),
            ],
            no_data: NoData { value: entries.number("null").ok().flatten(), from: None },
            ..Header::default()
        })
    };
    Some(header())
}

/// DSAA is followed by the numbers of nodes, the first and last x, the same for y, and the range of the values.
pub fn surfer(head: &Head) -> Option<Result<Header, TextGridError>> {
    let (first, _) = head.above_numbers().find(|(_, line)| words(line).eq(["DSAA"]))?;
    let mut lines = head.lines().filter(|&(position, line)| position > first && !data(line).is_empty());
    let mut end = first + 1;
    let mut pair = |expected, is_valid: fn(f64) -> bool| {
        let (position, line) = lines.next().unwrap_or((end, ""));
        end = position + 1;
        let pair = numbers(data(line), 2).filter(|pair| pair.iter().copied().all(is_valid));
        pair.ok_or_else(|| TextGridError::Line { line: end, expected, found: wording::quoted(line) })
    };
    let mut header = || {
        let nodes = pair("the numbers of columns and rows", |count| as_count(count).is_some())?;
        let mut axes: [Axis; 3] = Default::default();
        for (axis, nodes) in axes.iter_mut().zip(&nodes) {
            let ends = pair("the first and the last coordinate", f64::is_finite)?;
            let width = (ends[1] - ends[0]) / (nodes - 1.0);
            if is_length(width) {
                axis.places = Places::Cells { width, low: Some(ends[0] - 0.5 * width) };
            }
        }
        pair("the least and the greatest value", |_| true)?;
        let (shape, no_data) = (
            [nodes[0] as usize, nodes[1] as usize, 1],
            NoData { value: Some(SURFER_BLANK), from: Some(SURFER_BLANK) },
        );
        Ok(Header { shape: Some(shape), axes, no_data, ..Header::default() })
    };
    Some(header().map(|header| Header { lines: first..end, ..header }))
}

fn is_length(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

/// The lines of a header that each hold a key and its value: the position, the key, and the text after it.
struct Entries<'a>(Vec<(usize, &'static str, &'a str)>);

impl<'a> Entries<'a> {
    /// Those with `known` keys, if the `required` ones are among them.
    fn find(head: &'a Head, known: &[&'static str], required: &[&str]) -> Option<Self> {
        let is_mark = |character: char| separates(character) || matches!(character, ':' | '=');
        let entry = |(position, line): (usize, &'a str)| {
            let (word, rest) = data(line).trim_start_matches(separates).split_once(is_mark)?;
            Some((
                position,
                *known.iter().find(|key| key.eq_ignore_ascii_case(word))?,
                rest.trim_matches(is_mark),
            ))
        };
        let entries = Vec::from_iter(head.above_numbers().filter_map(entry));
        required.iter().all(|key| entries.iter().any(|entry| entry.1 == *key)).then_some(Self(entries))
    }

    fn lines(&self) -> Range<usize> {
        self.0[0].0..self.0[self.0.len() - 1].0 + 1
    }

    fn value<T>(
        &self,
        key: &str,
        expected: &'static str,
        accept: impl Fn(f64) -> Option<T>,
    ) -> Result<Option<T>, TextGridError> {
        let Some(&(position, _, text)) = self.0.iter().find(|entry| entry.1 == key) else { return Ok(None) };
        let value = numbers(text, 1).and_then(|value| accept(value[0]));
        value.map(Some).ok_or_else(|| TextGridError::Line {
            line: position + 1,
            expected,
            found: wording::quoted(text),
        })
    }

    fn number(&self, key: &str) -> Result<Option<f64>, TextGridError> {
        self.value(key, "a number", Some)
    }

    fn length(&self, key: &str) -> Result<Option<f64>, TextGridError> {
        self.value(key, "a positive length", |value| is_length(value).then_some(value))
    }

    fn count(&self, key: &str) -> Result<usize, TextGridError> {
        self.value(key, "a number of cells", as_count)?.ok_or(TextGridError::UnknownShape)
    }
}
