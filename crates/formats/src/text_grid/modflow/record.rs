//! The line that precedes an array in MODFLOW's input.
//!
//! | Version | Records |
//! |---|---|
//! | MODFLOW 6 | `CONSTANT c`, `INTERNAL [FACTOR c] [IPRN n]`, `OPEN/CLOSE name ...` |
//! | Earlier, free format | `CONSTANT c`, `INTERNAL c (format) n`, `EXTERNAL unit ...`, `OPEN/CLOSE name ...` |
//! | Earlier, fixed format | `unit c (format) n` in fields of 10, 10, 20 and 10 characters. Unit 0 means a constant |

use crate::number;
use crate::text_grid::head::{data, numbers, words};

#[derive(Clone, Copy)]
pub enum Record {
    Constant(f64),
    /// The values follow.
    Internal {
        factor: f64,
        fields: Option<Fields>,
    },
    /// They are in another file.
    External,
}

/// A Fortran format such as `(10F8.2)`.
#[derive(Clone, Copy)]
pub struct Fields {
    width: usize,
    /// The digits after the point in a number that is written without one.
    decimals: i32,
}

impl Record {
    pub fn parse(line: &str) -> Option<Self> {
        let (line, first) = (data(line), words(line).next()?);
        if !first.starts_with(char::is_alphabetic) && !line.contains('(') {
            return None;
        }
        let has_capitals = !first.contains(char::is_lowercase);
        let line = line.to_ascii_uppercase();
        let (start, format) = line
            .split_once('(')
            .map_or((&line[..], None), |(start, format)| (start.trim_end_matches('\''), Some(format)));
        let fields = format.and_then(Fields::parse);
        let has_format = fields.is_some()
            || format.is_some_and(|format| ["FREE)", "BINARY)"].iter().any(|word| format.starts_with(word)));
        let internal = |factor: f64| {
            // MODFLOW takes a factor of 0 as 1.
            Some(Self::Internal { factor: if factor == 0.0 { 1.0 } else { factor }, fields })
        };
        // The number after a keyword, which may have a decimal comma and be followed by a remark.
        let after = |keyword: &str| {
            let rest = start.split_once(keyword)?.1;
            let until_text = rest.split(" IPRN").next().and_then(|rest| numbers(rest, 1));
            until_text.map(|value| value[0]).or_else(|| number::parse(words(rest).next()?))
        };
        match Vec::from_iter(words(start))[..] {
            ["CONSTANT", ..] => after("CONSTANT").map(Self::Constant),
            ["INTERNAL"] => internal(1.0),
            ["INTERNAL", "FACTOR", ..] | ["INTERNAL", "IPRN", _, "FACTOR", ..] => internal(after("FACTOR")?),
            ["INTERNAL", "IPRN", ..] => internal(1.0),
            // A title may start with the word and a number too.
            ["INTERNAL", ..] if !has_capitals && format.is_none() => None,
            ["INTERNAL", ref rest @ ..] => {
                internal(after("INTERNAL").filter(|_| rest.iter().all(|word| number::parse(word).is_some()))?)
            }
            ["OPEN/CLOSE", ..] => Some(Self::External),
            ["EXTERNAL", unit, ..] => unit.parse::<i32>().ok().map(|_| Self::External),
            _ if !has_format => None,
            _ => match numbers(start, 2).or_else(|| {
                Some(vec![number::parse(start.get(..10)?.trim())?, number::parse(start.get(10..)?.trim())?])
            })?[..]
            {
                [0.0, value] => Some(Self::Constant(value)),
                [unit, factor] if unit > 0.0 => internal(factor),
                _ => Some(Self::External),
            },
        }
    }

    /// The fixed format of a constant needs no Fortran format, and so is told from values only by its columns.
    pub fn parse_fixed_constant(line: &str) -> Option<Self> {
        let value = line.strip_prefix("         0")?;
        number::parse(value.get(..10).unwrap_or(value).trim()).map(Self::Constant)
    }
}

impl Fields {
    /// From what follows the opening bracket.
    fn parse(format: &str) -> Option<Self> {
        let descriptor = format.split_once(')')?.0.rsplit(['P', ',']).next()?.trim();
        let sizes = descriptor
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .strip_prefix(['F', 'E', 'G', 'D', 'I'])?;
        let sizes = sizes.trim_start_matches(['S', 'N']);
        let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "0"));
        Some(Self { width: width.parse().ok().filter(|&width| width > 0)?, decimals: decimals.parse().ok()? })
    }

    /// The values of a line that is laid out in these fields, in which they may touch.
    pub fn values(self, line: &str) -> Option<Vec<f64>> {
        let line = line.trim_end().as_bytes();
        let value = |field: &[u8]| {
            let text = std::str::from_utf8(field).ok()?.trim_start();
            let decimals = if text.contains(['.', 'e', 'E']) { 0 } else { self.decimals };
            number::parse(text).map(|value| value / 10_f64.powi(decimals))
        };
        line.len().is_multiple_of(self.width).then(|| line.chunks(self.width).map(value).collect())?
    }
}
