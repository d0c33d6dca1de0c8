//! The lines above a file's numbers that are skipped.

use crate::wording::{self, Quoted};

/// The most titles whose text is kept.
const LISTED_TITLES: usize = 20;

/// The lines that were skipped as titles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Titles {
    /// The first ones, each with its line counted from 1.
    pub listed: Vec<(usize, Quoted)>,
    /// The number of the others.
    pub unlisted: usize,
}

impl Titles {
    pub(crate) fn push(&mut self, line: usize, text: &str) {
        if self.listed.len() < LISTED_TITLES {
            self.listed.push((line, wording::quoted(text.trim())));
        } else {
            self.unlisted += 1;
        }
    }
}
