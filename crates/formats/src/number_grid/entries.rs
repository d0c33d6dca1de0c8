//! Checking the entries of one row.

use super::error::RowFault;
use crate::{number, wording};

pub fn parse_entry(entries: &[&str], position: usize, decimal: char) -> Result<f64, RowFault> {
    let entry = entries.get(position).copied().unwrap_or_default();
    // Without a separator in the row, a space is more likely between two numbers than between thousands.
    let value = number::parse_localised(entry, decimal).filter(|_| entries.len() > 1 || !entry.contains(' '));
    value.ok_or_else(|| {
        let column = position + 1;
        let other_mark = if decimal == '.' { ',' } else { '.' };
        if entry.is_empty() {
            RowFault::Empty { column }
        } else if entry.contains(other_mark) && number::parse_localised(entry, other_mark).is_some() {
            RowFault::DecimalMark { entry: wording::quoted(entry), column, decimal }
        } else {
            RowFault::NotANumber { entry: wording::quoted(entry), column }
        }
    })
}

/// Entries outside the chosen columns are not parsed, so this looks for signs that the columns have
/// shifted: a width unlike that of the rows `above` or of the `header`, or an entry that holds several.
pub fn check_alignment(
    entries: &[&str],
    separator: Option<char>,
    above: Option<usize>,
    header: Option<usize>,
) -> Result<(), RowFault> {
    let found = entries.len();
    match (separator, above, header) {
        (None, Some(width), _) if found != width => {
            return Err(RowFault::WidthUnlikeAbove { expected: width, found });
        }
        (separator, _, Some(width)) if found > width || (separator.is_none() && found < width) => {
            return Err(RowFault::WidthUnlikeHeader { expected: width, found });
        }
        _ => {}
    }
    let holds_several = |entry: &str| {
        let is_list =
            entry.contains(' ') && entry.split_whitespace().all(|word| number::parse(word).is_some());
        let joins_numbers =
            entry.contains([';', '\t']) && entry.split([';', '\t']).any(|part| number::parse(part).is_some());
        joins_numbers || (is_list && number::parse_localised(entry, '.').is_none())
    };
    match entries.iter().find(|entry| separator != Some(';') && holds_several(entry)) {
        Some(entry) => Err(RowFault::MixedSeparators { entry: wording::quoted(entry) }),
        None => Ok(()),
    }
}
