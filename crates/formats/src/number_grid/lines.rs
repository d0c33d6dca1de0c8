//! Splitting a text into lines without comments, and a line into entries.

use crate::index::offset_in;

/// These start with `#`, but are entries and not comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME?", "#NULL"];

/// A line without its comment, unless only white space is left.
pub fn data(line: &str) -> Option<&str> {
    Some(without_comment(line)).filter(|data| !data.trim().is_empty())
}

/// Splits the [`data`] of a line into entries. Semicolons at its end are dropped in every dialect.
pub fn split_row<'a>(data: &'a str, separator: Option<char>, entries: &mut Vec<&'a str>) {
    split(data.trim_end().trim_end_matches(';'), separator, entries);
}

/// The entries of a row that come before its values: empty ones, or all but the last `labelled_rows`.
pub fn margin(entries: &[&str], labelled_rows: Option<usize>) -> usize {
    match labelled_rows {
        Some(values) => entries.len().saturating_sub(values),
        None => entries.iter().take_while(|entry| entry.is_empty()).count(),
    }
}

fn without_comment(line: &str) -> &str {
    let bytes = line.as_bytes();
    let opens_comment = |at: usize| match bytes[at..] {
        // A percentage or a spreadsheet's error value is a faulty entry, which must be reported.
        [b'%', ..] => at == 0 || bytes[at - 1].is_ascii_whitespace(),
        [b'#', ..] => !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)),
        [b'/', b'/', ..] | [b'-', b'-', ..] => true,
        [b'!', ..] => !SPREADSHEET_ERRORS.iter().any(|error| line[..at].ends_with(error)),
        _ => false,
    };
    let may_open_comment = |&at: &usize| matches!(bytes[at], b'%' | b'#' | b'/' | b'-' | b'!');
    &line[..(0..bytes.len()).filter(may_open_comment).find(|&at| opens_comment(at)).unwrap_or(line.len())]
}

/// Splits a line into trimmed entries. The separator is an ASCII character, and does not count between double
/// quotes.
pub fn split<'a>(line: &'a str, separator: Option<char>, entries: &mut Vec<&'a str>) {
    let (mut quoted, separator) = (false, separator.map(|separator| separator as u8));
    let separates = |&byte: &u8| {
        quoted ^= byte == b'"';
        // A no-break space inside a number is a thousands separator.
        !quoted && separator.map_or(byte.is_ascii_whitespace(), |separator| byte == separator)
    };
    let trimmed = |bytes: &[u8]| {
        let entry = &line[offset_in(line, bytes)..][..bytes.len()];
        let is_bare =
            bytes.first().is_some_and(u8::is_ascii_digit) && bytes.last().is_some_and(u8::is_ascii_digit);
        if is_bare { entry } else { entry.trim().trim_matches('"').trim() }
    };
    entries.clear();
    entries.extend(line.as_bytes().split(separates).map(trimmed));
    if separator.is_none() {
        entries.retain(|entry| !entry.is_empty());
    }
    while entries.last() == Some(&"") {
        entries.pop();
    }
}
