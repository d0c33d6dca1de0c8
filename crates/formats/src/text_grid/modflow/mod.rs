//! Arrays from MODFLOW's input, each after its control record: one for the whole grid, or one for each layer.

mod record;

use super::error::TextGridError;
use super::grid::{TextGrid, Values};
use super::head::{Head, data, words};
use super::remark::Remark;
use super::request::Reading;
use super::{plain, table};
use crate::number_grid::Titles;
use crate::{number, wording};
use record::Record;

pub fn has_record(head: &Head) -> bool {
    head.above_numbers().any(|(_, line)| Record::parse(line).is_some())
}

pub fn read(reading: Reading, head: &Head) -> Result<TextGrid, TextGridError> {
    let mut grid = read_arrays(reading).or_else(|error| read_numbers(reading, head, error))?;
    let varies = |values: &Vec<f64>| values.iter().any(|value| value.to_bits() != values[0].to_bits());
    let is_uniform = matches!(&grid.values, Values::Held(components) if !components.iter().any(varies))
        && !varies(&grid.factors);
    let is_array = !grid.remarks.iter().any(|remark| matches!(remark, Remark::HeaderNotApplied(_)));
    if is_array && !is_uniform && grid.shape[1] * grid.shape[2] > 1 {
        grid.remarks.push(Remark::ModflowOrder);
    }
    Ok(grid)
}

/// Reads the file as a number grid under the last record above it, since MODFLOW's own syntax gave this `error`.
fn read_numbers(reading: Reading, head: &Head, error: TextGridError) -> Result<TextGrid, TextGridError> {
    let is_table = !reading.request.columns.is_empty();
    let grid = if is_table { table::read(reading, &reading.layout(), &[]) } else { plain::read(reading) };
    let mut grid = grid.map_err(|_| error.clone())?;
    match head
        .above_numbers()
        .filter_map(|(position, line)| Some((position + 1, Record::parse(line)?)))
        .last()
    {
        Some((line, Record::Internal { factor, .. })) => {
            grid.factors = vec![factor];
            grid.titles.listed.retain(|title| title.0 != line);
        }
        _ => grid.remarks.push(Remark::HeaderNotApplied(error)),
    }
    Ok(grid)
}

/// A record, the line on which it stands, and the number of values that have followed it.
struct Array {
    record: Record,
    line: usize,
    count: usize,
}

fn read_arrays(reading: Reading) -> Result<TextGrid, TextGridError> {
    let shape = reading.request.shape.ok_or(TextGridError::UnknownShape)?;
    if reading.request.is_transposed() || !reading.request.columns.is_empty() {
        return Err(TextGridError::NotATable);
    }
    let mut file =
        Arrays { cells: shape.iter().product(), layer_cells: shape[0] * shape[1], ..Arrays::default() };
    let (mut titles, mut number) = (Titles::default(), 0);
    for passage in reading.text.passages() {
        for line in passage?.1.lines() {
            number += 1;
            if words(data(line)).next().is_some() && !file.read_line(number, line)? {
                titles.push(number, line);
            }
        }
    }
    let factor =
        |array: &Array| if let Record::Internal { factor, .. } = array.record { factor } else { 1.0 };
    let factors = file.arrays.iter().map(factor).collect();
    Ok(TextGrid { factors, titles, ..TextGrid::new(shape, Values::Held(vec![file.finish()?])) })
}

#[derive(Default)]
struct Arrays {
    cells: usize,
    layer_cells: usize,
    arrays: Vec<Array>,
    /// Those of all internal arrays, up to the number of cells.
    values: Vec<f64>,
}

impl Arrays {
    /// Whether the line is a record or holds values. Other lines may only precede the first array, or end the block.
    fn read_line(&mut self, number: usize, line: &str) -> Result<bool, TextGridError> {
        let is_complete =
            |array: &Array| matches!(array.record, Record::Constant(_)) || array.count == self.layer_cells;
        let may_start = self.arrays.last().is_some_and(is_complete);
        match Record::parse(line).or_else(|| Record::parse_fixed_constant(line).filter(|_| may_start)) {
            Some(Record::External) => {
                Err(TextGridError::ExternalArray { line: number, record: wording::quoted(line.trim()) })
            }
            Some(record) => {
                self.arrays.push(Array { record, line: number, count: 0 });
                Ok(true)
            }
            None if self.arrays.is_empty()
                || words(line).next().is_some_and(|word| word.eq_ignore_ascii_case("END")) =>
            {
                Ok(false)
            }
            None => self.read_values(number, data(line)).map(|()| true),
        }
    }

    fn read_values(&mut self, number: usize, line: &str) -> Result<(), TextGridError> {
        let fault =
            |expected, found| TextGridError::Line { line: number, expected, found: wording::quoted(found) };
        let Some(Array { record: Record::Internal { fields, .. }, count, .. }) = self.arrays.last_mut()
        else {
            return Err(fault("an array control record", line.trim()));
        };
        let mut push = |repeats: usize, value: f64| {
            *count = count.saturating_add(repeats);
            self.values.resize(self.cells.min(self.values.len().saturating_add(repeats)), value);
        };
        if let Some(values) = fields.and_then(|fields| fields.values(line)) {
            values.into_iter().for_each(|value| push(1, value));
            return Ok(());
        }
        for word in words(line) {
            let (repeats, value) = word.split_once('*').unwrap_or(("1", word));
            let (repeats, value) =
                repeats.parse().ok().zip(number::parse(value)).ok_or_else(|| fault("a number", word))?;
            push(repeats, value);
        }
        Ok(())
    }

    /// The values of all cells.
    fn finish(self) -> Result<Vec<f64>, TextGridError> {
        let (arrays, layers) = (self.arrays.len(), self.cells / self.layer_cells);
        if arrays != 1 && arrays != layers {
            return Err(TextGridError::ArrayCount { arrays, layers });
        }
        let (expected, mut internal, mut all) = (self.cells / arrays, self.values.into_iter(), Vec::new());
        for Array { record, line, count: found } in self.arrays {
            match record {
                Record::Constant(value) => all.resize(all.len() + expected, value),
                _ if found == expected => all.extend(internal.by_ref().take(expected)),
                _ => return Err(TextGridError::ArrayLength { line, found, expected }),
            }
        }
        Ok(all)
    }
}
