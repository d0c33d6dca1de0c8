//! The values that follow a keyword, such as those of PERMX or ZCORN. They are checked once, and stay in their file.

use std::sync::Arc;

use super::error::{DECIMAL_POINTS, KeywordFault, Unreadable};
use super::tokens::{Commas, Tokens, parse_number, repeated, words};
use crate::gather::Gather;
use crate::index::{Index, Retention, SECTION_ITEMS};
use crate::number;
use crate::source::{Cursor, SourceError};
use crate::text::Text;
use crate::window::{Order, Window};

/// Stands for `n*` among the values. No text is parsed to this NaN.
const DEFAULTED: f64 = f64::from_bits(0x7ff8_0000_0000_0001);

/// One of a deck's files.
pub struct File {
    /// The path that INCLUDE gives, or `None` for the main file.
    pub name: Option<Arc<str>>,
    pub text: Text,
}

impl File {
    pub fn unreadable(&self, error: SourceError) -> Unreadable {
        Unreadable { file: self.name.clone(), error }
    }
}

pub struct Data {
    file: Arc<File>,
    index: Index,
    /// With repeats written out.
    pub count: usize,
    /// The least and the greatest value, leaving out defaults and NaN.
    pub range: [f64; 2],
    pub has_nan: bool,
    has_commas: bool,
}

impl Data {
    /// Reads up to the `/`. The values are kept if they are at most `most_kept`.
    pub fn scan(tokens: &mut Tokens, file: &Arc<File>, most_kept: usize) -> Result<Self, KeywordFault> {
        let mut index = Index::new(if most_kept > 0 { Retention::Keep } else { Retention::Discard });
        let (mut count, mut range) = (0_usize, [f64::INFINITY, f64::NEG_INFINITY]);
        let (mut has_nan, mut has_commas) = (false, false);
        let (mut end, mut hidden_lines) = (tokens.offset(), tokens.hidden_lines);
        for words in 0_usize.. {
            let line = tokens.line;
            let Some((word, offset)) = tokens.word(Commas::Separate)? else { break };
            // The word may be the next keyword, which a deck that goes on despite the fault needs.
            let (repeats, value) = parse_run(word).inspect_err(|_| {
                if tokens.line != line {
                    tokens.unread_line();
                }
            })?;
            // A section must not have hidden lines between its values.
            if words % SECTION_ITEMS == 0 || hidden_lines != tokens.hidden_lines {
                index.mark(count, offset);
            }
            (end, hidden_lines) = (tokens.offset(), tokens.hidden_lines);
            count = count.saturating_add(repeats);
            range = [range[0].min(value.unwrap_or(range[0])), range[1].max(value.unwrap_or(range[1]))];
            has_nan |= value.is_some_and(f64::is_nan);
            has_commas |= matches!(tokens.rest().as_bytes(), [b',', b'0'..=b'9', ..]);
            match &mut index.kept {
                Some(kept) if count <= most_kept => kept.resize(count, value.unwrap_or(DEFAULTED)),
                kept => *kept = None,
            }
        }
        index.mark(count, end);
        Ok(Self { file: file.clone(), index: index.finish(), count, range, has_nan, has_commas })
    }

    pub fn kept(&self) -> usize {
        self.index.kept.as_ref().map_or(0, Vec::len)
    }

    /// Whether every value that is not defaulted is 1.
    pub fn is_all_ones(&self) -> bool {
        self.range[0] >= 1.0 && self.range[1] <= 1.0 && !self.has_nan
    }

    pub fn require_count(&self, expected: usize) -> Result<(), KeywordFault> {
        let hint = if self.has_commas && self.count > expected { DECIMAL_POINTS } else { "" };
        let fault = KeywordFault::ValueCount { expected, found: self.count, hint };
        if self.count == expected { Ok(()) } else { Err(fault) }
    }

    /// A window of the values, if they fill a grid of this `shape` with i fastest. `None` is a default.
    pub fn read(&self, shape: [usize; 3], window: &Window) -> Result<Vec<Option<f64>>, Unreadable> {
        let mut cursor = Cursor::new(&self.file.text);
        let gather = Gather::new(window, Order::of_grid(shape, false), 1);
        let values = self.index.read(gather, 1, |positions, offsets, gather| {
            let mut end = positions.start;
            for word in words(cursor.text(offsets)?, Commas::Separate) {
                let (count, item) = repeated(word).map_err(|_| SourceError::Changed)?;
                end = end.saturating_add(count);
                if gather.wants_before(end) {
                    let value = item.map_or(Some(DEFAULTED), number::parse);
                    gather.fill_before(end, &[value.ok_or(SourceError::Changed)?]);
                }
                if !gather.wants_before(positions.end) {
                    break;
                }
            }
            Ok(())
        });
        let values = values.map_err(|error| self.file.unreadable(error))?.swap_remove(0);
        Ok(values
            .into_iter()
            .map(|value| (value.to_bits() != DEFAULTED.to_bits()).then_some(value))
            .collect())
    }
}

fn parse_run(word: &str) -> Result<(usize, Option<f64>), KeywordFault> {
    let (count, item) = repeated(word)?;
    Ok((count, item.map(parse_number).transpose()?))
}
