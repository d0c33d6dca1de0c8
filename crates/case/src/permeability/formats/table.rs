//! Number grids and columns in text files.
//!
//! The separator and the decimal mark are not guessed. The file is read in every dialect that its characters
//! allow, and a reading counts only if it gives exactly the expected number of values. If two such readings
//! differ, the file is ambiguous and is refused.

use super::number;
use crate::wording;

/// In order of preference. White space comes last.
const SEPARATORS: [char; 4] = [';', '\t', ',', '|'];
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME?", "#NULL"];
/// Ends a reading in the wrong dialect early, since that takes every line for a title.
const MOST_TITLES: usize = 1000;

/// A column of a table that has one row per cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    /// Counted from 1.
    Number(usize),
    /// As it stands in the header.
    Name(String),
}

/// What the case says about a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layout {
    /// The number of values, or with `columns` of rows.
    pub cells: usize,
    /// Empty where every number is a value.
    pub columns: Vec<Column>,
    pub decimal: Option<char>,
    /// Lines to pass over at the top.
    pub skip: usize,
}

/// The numbers of a file.
#[derive(Debug)]
pub struct Table {
    /// One array, or one per column.
    pub components: Vec<Vec<f64>>,
    /// The number of entries in a row, if all rows agree.
    pub width: Option<usize>,
}

#[derive(Clone, Copy)]
struct Dialect {
    /// `None` for any white space.
    separator: Option<char>,
    decimal: char,
}

/// Why a reading failed, and how many values it had by then.
struct Failure {
    progress: usize,
    message: String,
}

pub fn read(text: &str, layout: &Layout) -> Result<Table, String> {
    let decimals = decimal_marks(text, layout);
    let separators =
        SEPARATORS.into_iter().filter(|&separator| text.contains(separator)).map(Some).chain([None]);
    let mut found: Option<Table> = None;
    let mut failures = Vec::new();
    for separator in separators {
        for &decimal in &decimals {
            // The comma can play both parts only if numbers are quoted.
            if separator == Some(decimal) && !text.contains('"') {
                continue;
            }
            match (Reading::new(layout, Dialect { separator, decimal }).run(text), &found) {
                (Ok(table), None) if decimals.len() == 1 => return Ok(table),
                (Ok(table), None) => found = Some(table),
                (Ok(table), Some(other)) => check_agreement(&table, other)?,
                (Err(failure), _) => failures.push(failure),
            }
        }
    }
    let likeliest = failures.into_iter().min_by_key(|failure| failure.progress.abs_diff(layout.cells));
    found.ok_or_else(|| likeliest.map(|failure| failure.message).unwrap_or_default())
}

fn check_agreement(one: &Table, other: &Table) -> Result<(), String> {
    let mut pairs = one.components.iter().flatten().zip(other.components.iter().flatten());
    match pairs.find(|(a, b)| a.to_bits() != b.to_bits()) {
        None => Ok(()),
        Some((&a, &b)) => Err(format!(
            "the commas are ambiguous: one value could be {} or {}; name the decimal mark with \
             \"decimal\": \",\" or \"decimal\": \".\"",
            wording::number(a),
            wording::number(b)
        )),
    }
}

fn decimal_marks(text: &str, layout: &Layout) -> Vec<char> {
    // A comma in a title is no reason to doubt the decimal points below it.
    let has_comma_in_number = |(_, line): (usize, &str)| {
        line.as_bytes().windows(2).any(|pair| pair[0] == b',' && pair[1].is_ascii_digit())
            && (!layout.columns.is_empty()
                || !line.contains(|c: char| c.is_alphabetic() && !"eEdDqQ".contains(c)))
    };
    match layout.decimal {
        Some(decimal) => vec![decimal],
        None if text.contains(',') && lines(text, layout.skip).any(has_comma_in_number) => vec!['.', ','],
        None => vec!['.'],
    }
}

/// The lines that hold more than comments and white space, with their numbers from 1.
fn lines(text: &str, skip: usize) -> impl Iterator<Item = (usize, &str)> {
    let uncommented = text.lines().zip(1..).skip(skip).map(|(line, number)| (number, without_comment(line)));
    uncommented.filter(|(_, line)| !line.trim().is_empty())
}

fn without_comment(line: &str) -> &str {
    let bytes = line.as_bytes();
    let opens_comment = |at: usize| match bytes[at..] {
        // A percentage or a spreadsheet's error value is a faulty entry, which must not vanish.
        [b'%', ..] => at == 0 || bytes[at - 1].is_ascii_whitespace(),
        [b'#', ..] => !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)),
        [b'/', b'/', ..] | [b'-', b'-', ..] => true,
        [b'!', ..] => true,
        _ => false,
    };
    &line[..(0..bytes.len()).find(|&at| opens_comment(at)).unwrap_or(line.len())]
}

/// Splits a line into trimmed entries. Separators between double quotes do not count.
fn split<'a>(line: &'a str, separator: Option<char>, entries: &mut Vec<&'a str>) {
    let mut quoted = false;
    let separates = |character: char| {
        quoted ^= character == '"';
        // A no-break space inside a number sets off thousands.
        !quoted && separator.map_or(character.is_ascii_whitespace(), |separator| character == separator)
    };
    entries.clear();
    entries.extend(line.split(separates).map(|entry| entry.trim().trim_matches('"').trim()));
    if separator.is_none() {
        entries.retain(|entry| !entry.is_empty());
    }
    while entries.last() == Some(&"") {
        entries.pop();
    }
}

/// One attempt, in one dialect.
struct Reading<'a> {
    layout: &'a Layout,
    dialect: Dialect,
    table: Table,
    /// Values, or with columns rows, so far. Those beyond the expected number are only counted.
    count: usize,
    /// The columns' positions from 0, once the header has given those of the names.
    positions: Option<Vec<usize>>,
    /// Why the last line above the numbers is a title.
    title: Option<String>,
    /// The number of entries in the header that named the columns.
    header_width: Option<usize>,
    /// The first row whose length differs from that of the row above.
    uneven_row: Option<String>,
}

impl<'a> Reading<'a> {
    fn new(layout: &'a Layout, dialect: Dialect) -> Self {
        let table = Table { components: vec![Vec::new(); layout.columns.len().max(1)], width: None };
        Self {
            layout,
            dialect,
            table,
            count: 0,
            positions: positions(&layout.columns, &[]),
            title: None,
            header_width: None,
            uneven_row: None,
        }
    }

    fn run(mut self, text: &str) -> Result<Table, Failure> {
        let (mut entries, mut values) = (Vec::new(), Vec::new());
        // NumPy and gnuplot put the header in a comment.
        let comments =
            text.lines().skip(self.layout.skip).map_while(|line| line.trim_start().strip_prefix(['#', '%']));
        if let (None, Some(last)) = (&self.positions, comments.last()) {
            split(last, self.dialect.separator, &mut entries);
            self.try_header(&entries);
        }
        for (earlier_lines, (number, line)) in lines(text, self.layout.skip).enumerate() {
            split(line.trim_end().trim_end_matches(';'), self.dialect.separator, &mut entries);
            if entries.is_empty() {
                continue;
            }
            if self.positions.is_none() {
                self.try_header(&entries);
                continue;
            }
            match self.parse_row(&entries, &mut values) {
                Ok(()) => self.keep_row(number, &values, entries.len()),
                Err(reason) if self.count == 0 && earlier_lines < MOST_TITLES => {
                    self.title = Some(format!("line {number}: {reason}"))
                }
                Err(reason) => return Err(self.failure(format!("line {number}: {reason}"))),
            }
        }
        if self.count == self.layout.cells { Ok(self.table) } else { Err(self.failure(self.miscount())) }
    }

    fn try_header(&mut self, entries: &[&str]) {
        self.positions = positions(&self.layout.columns, entries);
        self.header_width = Some(entries.len());
    }

    fn parse_row(&self, entries: &[&str], values: &mut Vec<f64>) -> Result<(), String> {
        let parse = |position: usize| self.parse_entry(entries, position);
        values.clear();
        match self.positions.as_deref() {
            Some(positions @ [_, ..]) => {
                self.check_alignment(entries)?;
                positions.iter().try_for_each(|&position| parse(position).map(|value| values.push(value)))
            }
            _ => {
                let margin = entries.iter().take_while(|entry| entry.is_empty()).count();
                (margin..entries.len())
                    .try_for_each(|position| parse(position).map(|value| values.push(value)))
            }
        }
    }

    fn parse_entry(&self, entries: &[&str], position: usize) -> Result<f64, String> {
        let (entry, decimal) = (entries.get(position).copied().unwrap_or_default(), self.dialect.decimal);
        // Without a separator in the row, a space is likelier to part two numbers than to set off thousands.
        let value =
            number::parse_localised(entry, decimal).filter(|_| entries.len() > 1 || !entry.contains(' '));
        value.ok_or_else(|| {
            let (column, quoted) = (position + 1, wording::quoted(entry));
            let other_mark = if decimal == '.' { ',' } else { '.' };
            if entry.is_empty() {
                format!("column {column} is empty")
            } else if entry.contains(other_mark) && number::parse_localised(entry, other_mark).is_some() {
                format!(
                    "{quoted} in column {column} lacks the decimal mark \"{decimal}\" of the other numbers"
                )
            } else {
                format!("{quoted} in column {column} is not a number")
            }
        })
    }

    /// Entries outside the chosen columns are not parsed, so this looks for signs that the columns have
    /// shifted.
    fn check_alignment(&self, entries: &[&str]) -> Result<(), String> {
        let found = entries.len();
        match (self.dialect.separator, self.table.width, self.header_width) {
            (None, Some(width), _) if found != width => {
                return Err(format!("expected {width} columns as above, found {found}"));
            }
            (separator, _, Some(width)) if found > width || (separator.is_none() && found < width) => {
                return Err(format!("expected {width} columns as in the header, found {found}"));
            }
            _ => {}
        }
        let holds_several = |entry: &str| {
            let is_list =
                entry.contains(' ') && entry.split_whitespace().all(|word| number::parse(word).is_some());
            let joins_numbers = entry.contains([';', '\t'])
                && entry.split([';', '\t']).any(|part| number::parse(part).is_some());
            joins_numbers || (is_list && number::parse_localised(entry, '.').is_none())
        };
        match entries.iter().find(|entry| self.dialect.separator != Some(';') && holds_several(entry)) {
            Some(entry) => Err(format!("{} holds another separator", wording::quoted(entry))),
            None => Ok(()),
        }
    }

    fn keep_row(&mut self, line: usize, values: &[f64], entries: usize) {
        let by_columns = !self.layout.columns.is_empty();
        let width = if by_columns { entries } else { values.len() };
        if let Some(above) = self.table.width.filter(|&above| above != width) {
            self.uneven_row = Some(format!("line {line} has {width} entries, and the one above {above}"));
        }
        self.table.width = (self.count == 0 || self.table.width == Some(width)).then_some(width);
        self.count += if by_columns { 1 } else { values.len() };
        if self.count > self.layout.cells {
            return;
        }
        if by_columns {
            self.table.components.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
        } else {
            self.table.components[0].extend_from_slice(values);
        }
    }

    fn miscount(&self) -> String {
        let Layout { cells, columns, .. } = self.layout;
        if self.positions.is_none() {
            let names = columns.iter().filter_map(|column| match column {
                Column::Name(name) => Some(wording::quoted(name)),
                Column::Number(_) => None,
            });
            return format!("no line is a header with the columns {}", names.collect::<Vec<_>>().join(", "));
        }
        let things = if columns.is_empty() { "values" } else { "rows" };
        let mut message = format!("expected {cells} {things}, found {}", self.count);
        if let (Some(width), true) = (self.table.width, columns.is_empty()) {
            message += &format!(" in {} rows of {width}", self.count / width);
        }
        if let Some(uneven_row) = &self.uneven_row {
            message += &format!("; {uneven_row}");
        }
        match &self.title {
            Some(title) if self.count < *cells => {
                format!("{message}; taken for a title was {title}; remove any column of labels")
            }
            _ if self.count > *cells => format!(
                "{message}; check \"shape\", remove a column of row numbers, pass over a header of numbers with \"skip\", \
                 or choose \"columns\""
            ),
            _ => message,
        }
    }

    fn failure(&self, message: String) -> Failure {
        Failure { progress: self.count, message }
    }
}

/// Where the columns are, if `header` has all that go by name.
fn positions(columns: &[Column], header: &[&str]) -> Option<Vec<usize>> {
    let position = |column: &Column| match column {
        Column::Number(number) => number.checked_sub(1),
        Column::Name(name) => header.iter().position(|entry| entry.eq_ignore_ascii_case(name.trim())),
    };
    columns.iter().map(position).collect()
}
