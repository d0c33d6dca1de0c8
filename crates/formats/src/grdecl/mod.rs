//! K, the active cells and the grid from a deck of keywords for the Eclipse reservoir simulator: a GRDECL file, or a
//! whole `.DATA` file with those that it includes. The grammar and the defaults are those of OPM's parser.
//!
//! The reader passes through the files once, and turns their keywords into a list of steps. Any window of the arrays
//! is then evaluated from those. A keyword that bears on the flow is applied, refused by name, or named in a warning.

mod activity;
mod arrays;
mod data;
mod deck;
mod error;
mod geometry;
mod keywords;
mod operation;
mod reader;
mod steps;
mod tokens;

use std::sync::Arc;

pub use arrays::COMPONENTS;
pub use deck::Deck;
pub use error::{GrdeclError, KeywordFault, Place, Unreadable, ValuesError};
pub use geometry::Geometry;
pub use reader::Opener;

use crate::index::Retention;
use crate::source::Source;
use crate::text::Text;

/// Checks a deck. `shape` is needed if the deck has no DIMENS or SPECGRID, and must agree with them otherwise.
pub fn read(
    file: Arc<dyn Source>,
    shape: Option<[usize; 3]>,
    retention: Retention,
    open: &mut Opener,
) -> Result<Deck, GrdeclError> {
    let mut reader = reader::Reader::new(shape, retention, open);
    reader.read_main_file(file)?;
    reader.finish()
}

/// Whether a text looks like a deck: its first word, after any comments, is a keyword in capitals, and it has a `/`.
pub fn is_deck(text: &Text) -> bool {
    text.contains('/') && tokens::Tokens::new(text).first_word_of_line().is_some_and(keywords::opens_deck)
}
