//! Checking and indexing a number grid in one dialect.

use std::sync::Arc;

use super::entries::{check_alignment, parse_entry};
use super::error::{CountError, NumberGridError, RowError, RowFault, UnevenRow};
use super::grid::NumberGrid;
use super::labels::{Labels, are_column_numbers};
use super::layout::{Column, Dialect, Layout};
use super::lines::{data, margin, split, split_row};
use super::titles::Titles;
use crate::index::{Index, Retention, SECTION_ITEMS, offset_in};
use crate::source::{Source, SourceError};
use crate::text::Text;
use crate::{limits, number, wording};

/// The most lines above the numbers that are skipped as titles. In the wrong dialect every line looks like a
/// title, so this ends such an attempt early.
const MAX_TITLE_LINES: usize = 1000;

/// Why an attempt failed, and how many values it had read by then.
pub struct Failure {
    pub count: usize,
    pub error: NumberGridError,
}

/// One attempt, in one dialect.
pub struct Parser<'a> {
    layout: &'a Layout,
    dialect: Dialect,
    index: Index,
    /// The number of entries in a row, if all rows agree.
    width: Option<usize>,
    /// The values so far, or the rows if columns were chosen. Those beyond the expected number are only
    /// counted.
    count: usize,
    /// The columns' positions from 0, once the header has given those of the names.
    positions: Option<Vec<usize>>,
    /// The last line that was skipped as a title, and why it is not a row of numbers.
    title: Option<RowError>,
    titles: Titles,
    /// The first title that looks like a row with a faulty entry, and its width unless it is a row at any width.
    faulty_row: Option<(RowError, Option<usize>)>,
    /// The last line above the rows of a table that may name its columns.
    names: Vec<String>,
    /// The number of entries in the header that named the chosen columns.
    header_width: Option<usize>,
    labels: Labels,
    /// Whether a row of column numbers has been passed.
    has_heading: bool,
    first_line: usize,
    has_nan: bool,
    /// The first row whose length differs from that of the row above.
    uneven_row: Option<UnevenRow>,
}

impl<'a> Parser<'a> {
    pub fn new(layout: &'a Layout, dialect: Dialect, retention: Retention) -> Self {
        Self {
            layout,
            dialect,
            index: Index::new(retention),
            width: None,
            count: 0,
            positions: positions(&layout.columns, &[]),
            title: None,
            titles: Titles::default(),
            faulty_row: None,
            names: Vec::new(),
            header_width: None,
            labels: Labels::default(),
            has_heading: false,
            first_line: 0,
            has_nan: false,
            uneven_row: None,
        }
    }

    pub fn run(mut self, text: &Arc<Text>) -> Result<NumberGrid, Failure> {
        self.read_rows(text).map_err(|error| Failure { count: self.count, error })?;
        self.index.mark(self.count, text.length());
        let Self { width, count, first_line, titles, mut names, has_nan, dialect, positions, index, .. } =
            self;
        if self.header_width.is_none() && width.is_some_and(|width| width != names.len()) {
            names.clear();
        }
        Ok(NumberGrid {
            width,
            count,
            first_line,
            titles,
            names,
            has_nan,
            labelled_rows: self.layout.labelled_rows,
            text: text.clone(),
            dialect,
            columns: positions.unwrap_or_default(),
            index: index.finish(),
        })
    }

    fn read_rows(&mut self, text: &Text) -> Result<(), NumberGridError> {
        if !self.layout.columns.is_empty() {
            self.try_comment_as_header(text)?;
        }
        let (mut values, mut number, mut data_lines) = (Vec::new(), 0, 0);
        for passage in text.passages() {
            let ((start, passage), mut entries) = (passage?, Vec::new());
            for line in passage.lines() {
                number += 1;
                let Some(line) = data(line).filter(|_| number > self.layout.skip) else { continue };
                data_lines += 1;
                split_row(line, self.dialect.separator, &mut entries);
                if entries.is_empty() {
                    continue;
                }
                if self.positions.is_none() {
                    self.try_header(&entries);
                    if self.positions.is_none() {
                        self.titles.push(number, line);
                    }
                    continue;
                }
                match self.parse_row(&entries, &mut values) {
                    Ok(()) => {
                        self.index_row(start + offset_in(&passage, line), line, &entries, &values);
                        self.count_row(number, &values, entries.len());
                    }
                    Err(fault) if self.count == 0 && data_lines <= MAX_TITLE_LINES => {
                        self.skip_title(RowError { line: number, fault }, line, &entries);
                    }
                    Err(fault) => return Err(NumberGridError::Row(RowError { line: number, fault })),
                }
            }
        }
        self.check_count()
    }

    fn skip_title(&mut self, error: RowError, line: &str, entries: &[&str]) {
        let is_number = |entry: &&&str| number::parse_localised(entry, self.dialect.decimal).is_some();
        let (numbers, is_table) = (entries.iter().filter(is_number).count(), !self.layout.columns.is_empty());
        let is_like_a_row = numbers > 0 && (is_table || 2 * numbers >= entries.len());
        if self.faulty_row.is_none() && is_like_a_row && !matches!(error.fault, RowFault::Label { .. }) {
            // A row of a table is short if its last entries are empty.
            let is_row =
                is_table && (self.header_width.is_some() || (numbers > 1 && numbers == entries.len()));
            let width = self.layout.labelled_rows.unwrap_or(entries.len());
            self.faulty_row = Some((error.clone(), (!is_row).then_some(width)));
        }
        if is_table && numbers == 0 && self.header_width.is_none() && self.names.len() != entries.len() {
            self.names = entries.iter().map(|&entry| entry.into()).collect();
        }
        self.titles.push(error.line, line);
        self.title = Some(error);
    }

    /// If values may be missing, a title with numbers that is as wide as the rows is one of them.
    fn check_count(&self) -> Result<(), NumberGridError> {
        let (count, cells) = (self.count, self.layout.cells);
        let is_row = |width: Option<usize>| match self.width {
            Some(others) => {
                width.is_none_or(|width| width == others) && cells.is_none_or(|cells| count < cells)
            }
            None => count == 0,
        };
        match &self.faulty_row {
            Some((error, width)) if is_row(*width) => Err(NumberGridError::Row(error.clone())),
            _ if cells.map_or((1..=limits::FIELD_CELLS).contains(&count), |cells| count == cells) => Ok(()),
            _ => Err(self.count_error()),
        }
    }

    /// NumPy and gnuplot put the header in the last of the comments at the top.
    fn try_comment_as_header(&mut self, text: &Text) -> Result<(), SourceError> {
        let mut last = None;
        text.any_line(self.layout.skip, |line| {
            let comment = line.trim_start().strip_prefix(['#', '%']);
            comment.map(|comment| last = Some(comment.to_owned())).is_none()
        })?;
        if let Some(last) = last {
            let mut entries = Vec::new();
            split(&last, self.dialect.separator, &mut entries);
            self.try_header(&entries);
        }
        Ok(())
    }

    fn try_header(&mut self, entries: &[&str]) {
        self.names = entries.iter().map(|&entry| entry.into()).collect();
        if self.positions.is_none() {
            self.positions = positions(&self.layout.columns, entries);
            self.header_width = Some(entries.len());
        }
    }

    fn parse_row(&mut self, entries: &[&str], values: &mut Vec<f64>) -> Result<(), RowFault> {
        values.clear();
        let parse = |position: usize| {
            parse_entry(entries, position, self.dialect.decimal).map(|value| values.push(value))
        };
        if let Some(positions @ [_, ..]) = self.positions.as_deref() {
            check_alignment(entries, self.dialect.separator, self.width, self.header_width)?;
            return positions.iter().copied().try_for_each(parse);
        }
        let margin = margin(entries, self.layout.labelled_rows);
        (margin..entries.len()).try_for_each(parse)?;
        let Some(values) = self.layout.labelled_rows else { return Ok(()) };
        let is_heading = self.layout.has_column_numbers
            && self.count == 0
            && !self.has_heading
            && are_column_numbers(&entries[margin..]);
        self.has_heading |= is_heading;
        if !is_heading && self.labels.accept(&entries[..margin]) {
            Ok(())
        } else {
            Err(RowFault::Label { values })
        }
    }

    /// Enters a row, which starts at `offset`, in the index.
    fn index_row(&mut self, offset: usize, line: &str, entries: &[&str], values: &[f64]) {
        if self.count >= self.layout.cells.unwrap_or(limits::FIELD_CELLS) {
            return;
        }
        if let Some(kept) = &mut self.index.kept {
            return kept.extend_from_slice(values);
        }
        let items = if self.layout.columns.is_empty() { values.len() } else { 1 };
        let first_due = self.count.next_multiple_of(SECTION_ITEMS) - self.count;
        if first_due >= items {
            return;
        }
        self.index.mark(self.count, offset);
        // A section may start inside a long row, but not inside quotes or after a label.
        if items > SECTION_ITEMS && self.layout.labelled_rows.is_none() && !line.contains('"') {
            let entries = &entries[entries.len() - items..];
            for item in (SECTION_ITEMS..items).step_by(SECTION_ITEMS) {
                self.index.mark(self.count + item, offset + offset_in(line, entries[item]));
            }
        }
    }

    fn count_row(&mut self, line: usize, values: &[f64], entries: usize) {
        self.has_nan |= values.iter().any(|value| value.is_nan());
        if self.count == 0 {
            self.first_line = line;
        }
        let values = values.len();
        let by_columns = !self.layout.columns.is_empty();
        let width = if by_columns { entries } else { values };
        if let Some(above) = self.width.filter(|&above| above != width) {
            self.uneven_row = Some(UnevenRow { line, width, above });
        }
        self.width = (self.count == 0 || self.width == Some(width)).then_some(width);
        self.count += if by_columns { 1 } else { values };
    }

    fn count_error(&self) -> NumberGridError {
        let Layout { cells, columns, .. } = self.layout;
        if self.positions.is_none() {
            let names = columns.iter().filter_map(|column| match column {
                Column::Name(name) => Some(wording::quoted(name)),
                Column::Number(_) => None,
            });
            return NumberGridError::NoHeader(names.collect());
        }
        NumberGridError::Count(Box::new(CountError {
            expected: cells.unwrap_or(self.count.clamp(1, limits::FIELD_CELLS)),
            found: self.count,
            by_columns: !columns.is_empty(),
            width: self.width,
            uneven_row: self.uneven_row,
            title: self.title.clone(),
        }))
    }
}

/// The columns' positions from 0, or `None` if `header` lacks one that was chosen by name.
fn positions(columns: &[Column], header: &[&str]) -> Option<Vec<usize>> {
    let position = |column: &Column| match column {
        Column::Number(number) => number.checked_sub(1),
        Column::Name(name) => header.iter().position(|entry| entry.eq_ignore_ascii_case(name.trim())),
    };
    columns.iter().map(position).collect()
}
