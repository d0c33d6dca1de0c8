//! Telling keywords from the text and the data around them.

use crate::grdecl::arrays::Array;
use crate::grdecl::keywords::Keyword;
use crate::grdecl::tokens::{Commas, Tokens, words};
use crate::number;

/// Drops what follows a keyword on its line, as OPM does, unless that is the start of the keyword's data.
pub fn drop_remark(keyword: Keyword, tokens: &mut Tokens) {
    if !is_data(keyword, tokens.rest()) {
        tokens.drop_rest();
    }
}

fn is_data(keyword: Keyword, rest: &str) -> bool {
    let mut items = words(rest, Commas::Separate).take_while(|&word| word != "/");
    let is_array = |word: &str| {
        Array::named(word).is_some() || (rest.contains('/') && !word.contains(char::is_lowercase))
    };
    match keyword {
        Keyword::Include | Keyword::Paths => rest.trim_start().starts_with(['\'', '"']) || rest.contains('/'),
        Keyword::Edits => items.next().is_none_or(is_array),
        Keyword::Setting | Keyword::Report => rest.contains('/') || items.all(is_value),
        // SPECGRID ends in a letter.
        Keyword::Shape => items.take(3).all(is_value),
        _ => items.take(8).all(is_value),
    }
}

pub fn is_value(word: &str) -> bool {
    word.contains('*') || number::parse(word).is_some()
}

/// Whether the word that has just been read is a name in some record, such as the group `'FIELD'`, although it reads as
/// this keyword.
pub fn is_name(keyword: Keyword, tokens: &Tokens) -> bool {
    matches!(keyword, Keyword::Section(_) | Keyword::Setting | Keyword::NotApplied(_))
        && tokens.current_line().trim_start().starts_with('\'')
}

/// Passes over a report's record, of any length. It lacks its `/` if it runs into a keyword that stands alone above its data,
/// which is then left to be read next.
pub fn skip_report(tokens: &mut Tokens) {
    while let Ok(Some((word, _))) = tokens.word(Commas::Stay) {
        let changes_flow = Keyword::named(word).is_some_and(Keyword::changes_flow);
        let is_alone = changes_flow && words(tokens.current_line(), Commas::Stay).count() == 1;
        if is_alone && tokens.peek_line().any(is_value) {
            return tokens.unread_line();
        }
    }
}

/// Passes over records that open with a name, up to an empty one. A word that stands alone on its line without quotes
/// is the next keyword, in case that one is missing.
pub fn skip_named_records(tokens: &mut Tokens) {
    let mut is_in_record = false;
    while let Some(word) = tokens.first_word_of_line() {
        let (is_slash, is_word) = (word == "/", word.starts_with(char::is_alphabetic));
        let is_bare = tokens.rest().trim().is_empty() && !tokens.current_line().contains('\'');
        if is_word && is_bare && !is_in_record {
            return tokens.unread_line();
        }
        if is_slash && !is_in_record {
            return;
        }
        is_in_record = !tokens.current_line().contains('/');
    }
}
