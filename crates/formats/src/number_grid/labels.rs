//! Labels at the start of a grid's rows, as spreadsheets and data frames write them.
//!
//! A label is a text, a row number, or a text and a row number. Rows must be numbered one by one from 0 or 1, so that a
//! column of values is not taken for labels.

use crate::number;

/// Checks that the rows of a grid all have labels of one kind.
#[derive(Default)]
pub struct Labels {
    /// The text and the number of the last row.
    last: Option<(Option<String>, Option<usize>)>,
}

impl Labels {
    /// Whether these entries, which come before the values of the next row, are its label.
    pub fn accept(&mut self, entries: &[&str]) -> bool {
        let is_text = |entry: &str| {
            number::parse_localised(entry, '.').or(number::parse_localised(entry, ',')).is_none()
        };
        let (text, row) = match entries[entries.iter().take_while(|entry| entry.is_empty()).count()..] {
            [text] if is_text(text) => (Some(text), None),
            [row] => (None, Some(row)),
            [text, row] if is_text(text) => (Some(text), Some(row)),
            _ => return false,
        };
        let Ok(row) = row.map(|row| row.trim_end_matches(':').parse::<usize>()).transpose() else {
            return false;
        };
        let follows = match (&self.last, row) {
            (None, _) => row.is_none_or(|row| row <= 1),
            (Some((last_text, last_row)), Some(row)) => {
                last_text.is_some() == text.is_some() && last_row.is_some_and(|last| last + 1 == row)
            }
            (Some((last_text, last_row)), None) => last_row.is_none() && last_text.as_deref() != text,
        };
        if follows {
            self.last = Some((text.map(String::from), row));
        }
        follows
    }
}

/// Whether the entries number the columns one by one from 0 or 1.
pub fn are_column_numbers(entries: &[&str]) -> bool {
    let counts_from =
        |first: usize| entries.iter().zip(first..).all(|(entry, number)| entry.parse() == Ok(number));
    counts_from(0) || counts_from(1)
}
