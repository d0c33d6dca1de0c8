//! The first lines of a file, in which a header is looked for.

use crate::number;
use crate::number_grid::{Titles, lines};
use crate::source::SourceError;
use crate::text::Text;

/// The most lines that are looked at.
const LINES: usize = 2000;
/// The most of them that start with a number. No header has as many.
const NUMERIC_LINES: usize = 8;
/// The characters that are kept of each line.
const CHARACTERS: usize = 500;

/// The start of each of the first lines that are not blank, with its position counted from 0.
pub struct Head(pub Vec<(usize, String)>);

impl Head {
    pub fn read(text: &Text) -> Result<Self, SourceError> {
        let (mut lines, mut position, mut numeric) = (Vec::new(), 0, 0);
        text.any_line(0, |line| {
            let start: String = line.chars().take(CHARACTERS).collect();
            numeric += usize::from(starts_with_number(&start));
            if words(&start).next().is_some() {
                lines.push((position, start));
            }
            position += 1;
            position == LINES || numeric == NUMERIC_LINES
        })?;
        Ok(Self(lines))
    }

    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.0.iter().map(|(position, line)| (*position, line.as_str()))
    }

    /// The lines above the first that holds only numbers.
    pub fn above_numbers(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        // The last word may have been cut short.
        let is_numeric = |line: &str| {
            starts_with_number(line) && words(data(line)).take(4).all(|word| number::parse(word).is_some())
        };
        self.lines().take_while(move |(_, line)| !is_numeric(line))
    }

    /// The lines before this position that are not comments.
    pub fn titles_before(&self, end: usize) -> Titles {
        let mut titles = Titles::default();
        for (position, line) in
            self.lines().filter(|&(position, line)| position < end && !data(line).is_empty())
        {
            titles.push(position + 1, line);
        }
        titles
    }
}

/// A line without its comment.
pub fn data(line: &str) -> &str {
    lines::data(line).unwrap_or_default()
}

/// Whether a character can stand between words, also in a file that a spreadsheet has saved.
pub fn separates(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | ';' | '|' | '"')
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(separates).filter(|word| !word.is_empty())
}

pub fn starts_with_number(line: &str) -> bool {
    words(line).next().is_some_and(|word| number::parse(word).is_some())
}

/// The numbers on a line, if it has `count` of them and nothing else. They may have decimal commas.
pub fn numbers(line: &str, count: usize) -> Option<Vec<f64>> {
    let plain = words(line).map(number::parse).collect::<Option<Vec<_>>>();
    plain.filter(|all| all.len() == count).or_else(|| {
        let with_points = line.trim_matches(separates).replace(',', ".");
        words(&with_points).map(number::parse).collect::<Option<Vec<_>>>().filter(|all| all.len() == count)
    })
}

/// A number as a count of cells.
pub fn as_count(value: f64) -> Option<usize> {
    (value >= 1.0 && value.fract() == 0.0).then_some(value as usize)
}
