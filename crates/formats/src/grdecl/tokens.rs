//! The words of one file of a deck. `--` opens a comment, `/` ends a record and its line, and the lines from SKIP to
//! ENDSKIP are hidden.

use std::ops::Range;

use super::error::{DECIMAL_POINTS, KeywordFault};
use crate::index::offset_in;
use crate::source::SourceError;
use crate::text::{Passages, Text};
use crate::{number, wording};

const QUOTES: [char; 2] = ['\'', '"'];

/// The items of a short record, with repeats written out and `None` for a default.
pub type Record = Vec<Option<String>>;

/// What a comma inside a word means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commas {
    /// It separates values. This is safe in an array, whose count would give decimal commas away.
    Separate,
    /// It is a part of the word, since it may be a decimal mark.
    Stay,
}

/// A cursor in a file.
pub struct Tokens<'a> {
    passages: Passages<'a>,
    /// The passage that holds the current line, and its offset in the text.
    passage: String,
    start: usize,
    /// The current line without its comment, and what is left of that, in the passage.
    whole: Range<usize>,
    rest: Range<usize>,
    /// Where the next line starts in the passage.
    next: usize,
    /// Whether the next line is to be the current one again.
    is_unread: bool,
    /// The current line, from 1.
    pub line: usize,
    /// Whether a SKIP is open. It may have been opened in another file.
    pub is_skipping: bool,
    /// The lines that have been hidden.
    pub hidden_lines: usize,
    /// The error that made the text end early.
    pub failure: Option<SourceError>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a Text) -> Self {
        Self {
            passages: text.passages(),
            passage: String::new(),
            start: 0,
            whole: 0..0,
            rest: 0..0,
            next: 0,
            is_unread: false,
            line: 0,
            is_skipping: false,
            hidden_lines: 0,
            failure: None,
        }
    }

    /// The offset in the text up to which the current line has been read.
    pub fn offset(&self) -> usize {
        self.start + self.rest.start
    }

    /// The current line, without its comment.
    pub fn current_line(&self) -> &str {
        &self.passage[self.whole.clone()]
    }

    /// What is left of the current line.
    pub fn rest(&self) -> &str {
        &self.passage[self.rest.clone()]
    }

    /// The words of the line after the current one, if it is in the same passage.
    pub fn peek_line(&self) -> impl Iterator<Item = &str> {
        let line = self.passage.get(self.next..).and_then(|rest| rest.lines().next());
        words(line.unwrap_or_default(), Commas::Separate)
    }

    pub fn drop_rest(&mut self) {
        self.rest.start = self.rest.end;
    }

    /// Makes the current line the next one too.
    pub fn unread_line(&mut self) {
        self.drop_rest();
        self.is_unread = true;
    }

    /// The first word of the next line that has one.
    pub fn first_word_of_line(&mut self) -> Option<&str> {
        loop {
            self.next_line()?;
            if let Some(word) = self.word_on_line(Commas::Stay) {
                return Some(&self.passage[word]);
            }
        }
    }

    /// Whether the current line is taken for prose, such as a title: its first word has lower-case letters, and
    /// further words but no `/` follow.
    pub fn is_prose(&self) -> bool {
        split_word(self.current_line(), Commas::Stay).is_some_and(|(word, rest)| {
            word.contains(char::is_lowercase)
                && rest.trim_start().starts_with(char::is_alphabetic)
                && !rest.contains('/')
        })
    }

    /// The next word of a record and its offset in the text, or `None` at the record's `/`.
    pub fn word(&mut self, commas: Commas) -> Result<Option<(&str, usize)>, KeywordFault> {
        loop {
            match self.word_on_line(commas) {
                Some(word) if &self.passage[word.clone()] == "/" => return Ok(None),
                Some(word) => return Ok(Some((&self.passage[word.clone()], self.start + word.start))),
                None => self.next_line().ok_or(KeywordFault::UnclosedRecord)?,
            }
        }
    }

    pub fn record(&mut self) -> Result<Record, KeywordFault> {
        self.record_before(|_| false)
    }

    /// A record that lacks its `/` if a word that `is_keyword` opens a line. That line is left to be read next.
    pub fn record_before(&mut self, is_keyword: impl Fn(&str) -> bool) -> Result<Record, KeywordFault> {
        const LONGEST: usize = 16;
        let (mut items, mut line) = (Vec::new(), self.line);
        while let Some(word) = self.word(Commas::Stay)?.map(|(word, _)| word.to_owned()) {
            if std::mem::replace(&mut line, self.line) != self.line && is_keyword(&word) {
                self.unread_line();
                return Err(KeywordFault::MissingSlash);
            }
            let (count, item) = repeated(&word)?;
            if count > LONGEST - items.len() {
                return Err(KeywordFault::LongRecord);
            }
            items.extend(std::iter::repeat_n(item.map(String::from), count));
        }
        Ok(items)
    }

    /// A record of up to two paths or names. In quotes they may hold spaces, `/` and `--`.
    pub fn paths(&mut self) -> Result<Vec<String>, KeywordFault> {
        let mut paths = Vec::new();
        loop {
            let line_end = if self.rest.is_empty() { self.rest.start } else { self.next - 1 };
            let mut rest = self.passage[self.rest.start..line_end].trim_start();
            while !rest.is_empty() && !rest.starts_with("--") {
                if rest.starts_with('/') {
                    self.drop_rest();
                    return Ok(paths);
                }
                if paths.len() == 2 {
                    return Err(KeywordFault::LongRecord);
                }
                let (path, after) = split_path(rest)?;
                paths.push(path.trim().to_owned());
                rest = after.trim_start();
            }
            self.next_line().ok_or(KeywordFault::UnclosedRecord)?;
        }
    }

    /// Moves to the next line that is not hidden. `None` at the end of the file.
    pub fn next_line(&mut self) -> Option<()> {
        if std::mem::take(&mut self.is_unread) {
            self.rest = self.whole.clone();
            return Some(());
        }
        loop {
            self.advance()?;
            match self.skip_switch() {
                Some(is_skipping) => self.is_skipping = is_skipping,
                None if self.is_skipping => {}
                None => return Some(()),
            }
            self.drop_rest();
            self.hidden_lines += 1;
        }
    }

    fn advance(&mut self) -> Option<()> {
        if self.next >= self.passage.len() {
            (self.start, self.passage) =
                self.passages.next()?.map_err(|error| self.failure = Some(error)).ok()?;
            (self.next, self.whole, self.rest) = (0, 0..0, 0..0);
        }
        let line = self.passage[self.next..].lines().next()?;
        self.whole = self.next..self.next + without_comment(line).len();
        self.rest = self.whole.clone();
        self.next += line.len() + 1;
        self.line += 1;
        Some(())
    }

    /// Whether the current line opens or closes a hidden part. SKIP300 hides nothing from a black-oil simulator.
    fn skip_switch(&self) -> Option<bool> {
        let line = self.current_line().trim_start();
        if !line.starts_with(['S', 's', 'E', 'e']) {
            return None;
        }
        match split_word(line, Commas::Stay)?.0.to_ascii_uppercase().as_str() {
            "SKIP" | "SKIP100" if !self.is_prose() => Some(true),
            "ENDSKIP" => Some(false),
            _ => None,
        }
    }

    /// Where the line's next word is in the passage.
    fn word_on_line(&mut self, commas: Commas) -> Option<Range<usize>> {
        let (word, rest) = split_word(&self.passage[self.rest.clone()], commas)?;
        self.rest.start = self.rest.end - rest.len();
        let start = offset_in(&self.passage, word);
        Some(start..start + word.len())
    }
}

/// The words of a part of a deck that starts outside any word or comment.
pub fn words(text: &str, commas: Commas) -> impl Iterator<Item = &str> {
    text.lines().flat_map(move |line| {
        let first = split_word(without_comment(line), commas);
        std::iter::successors(first, move |(_, rest)| split_word(rest, commas)).map(|(word, _)| word)
    })
}

fn without_comment(line: &str) -> &str {
    &line[..line.as_bytes().windows(2).position(|pair| pair == b"--").unwrap_or(line.len())]
}

/// The first word of a line without comment, stripped of quotes, and what is left of the line.
fn split_word(line: &str, commas: Commas) -> Option<(&str, &str)> {
    let line =
        line.trim_start_matches(|mark: char| mark.is_whitespace() || mark == ',' || QUOTES.contains(&mark));
    if line.starts_with('/') {
        return Some((&line[..1], ""));
    }
    // Digits, signs and points are passed over as bytes, which is faster.
    let plain = line.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-')).count();
    let ends_word =
        |mark: char| mark.is_whitespace() || mark == '/' || (mark == ',' && commas == Commas::Separate);
    let (word, rest) =
        line.split_at(line[plain..].find(ends_word).map_or(line.len(), |others| plain + others));
    let bare = if word.len() == plain { word } else { word.trim_end_matches([',', '\'', '"']) };
    (!word.is_empty()).then_some((bare, rest))
}

/// The path with which a line starts, and what is left of the line.
fn split_path(line: &str) -> Result<(&str, &str), KeywordFault> {
    match line.chars().next().filter(|mark| QUOTES.contains(mark)) {
        Some(quote) => line[1..].split_once(quote).ok_or(KeywordFault::UnclosedQuote),
        None => {
            let word = line.split(char::is_whitespace).next().unwrap_or(line);
            Ok(line.split_at(word.trim_end_matches('/').len()))
        }
    }
}

/// Splits `n*item`. The item of a bare `n*` is the default, `None`.
pub fn repeated(word: &str) -> Result<(usize, Option<&str>), KeywordFault> {
    let Some(star) = word.bytes().position(|byte| byte == b'*') else { return Ok((1, Some(word))) };
    let (count, item) = (&word[..star], &word[star + 1..]);
    let count = if count.is_empty() { Some(1) } else { count.parse().ok().filter(|&count| count > 0) };
    let count = count.ok_or_else(|| KeywordFault::RepeatCount { word: wording::quoted(word) })?;
    Ok((count, Some(item).filter(|item| !item.is_empty())))
}

pub fn parse_number(item: &str) -> Result<f64, KeywordFault> {
    number::parse(item).ok_or_else(|| {
        let hint = match item {
            _ if item.contains(',') => DECIMAL_POINTS,
            _ if item.starts_with(char::is_alphabetic) => "; is the closing / missing?",
            _ => "",
        };
        KeywordFault::NotANumber { item: wording::quoted(item), hint }
    })
}
