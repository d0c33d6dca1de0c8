//! One pass over a JSON text before it is parsed.
//!
//! The pass blanks out comments and trailing commas, enforces the limits while little is allocated, and
//! records the line of every value. It leaves the grammar to the parser.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use super::path::Step;
use crate::limits;

/// Strict JSON with the lines and columns of the original, and its values in order of appearance.
pub struct Outline {
    pub text: Vec<u8>,
    entries: Vec<Entry>,
}

struct Entry {
    /// The bytes of its key, with the quotation marks; empty in a list.
    key: Range<u32>,
    line: u32,
    /// The position in `entries` after its last descendant.
    end: u32,
}

/// A key that its object has already.
pub struct Duplicate {
    pub key: String,
    pub line: u32,
    pub first_line: u32,
}

/// A line, and what is wrong there.
pub type Failure = (u32, String);

impl Outline {
    pub fn scan(text: &str) -> Result<Self, Failure> {
        let outline = Outline { text: text.into(), entries: Vec::new() };
        let mut scanner = Scanner { outline, position: 0, line: 1, open: Vec::new(), key: None, comma: None };
        scanner.run().map_err(|message| (scanner.line, message))?;
        Ok(scanner.outline)
    }

    /// The line of the value at `steps`, or of its nearest parent.
    pub fn line_of(&self, steps: &[Step]) -> u32 {
        let mut found = 0;
        for step in steps {
            let child = match step {
                Step::Key(key) => self.children(found).filter(|&child| self.key(child) == *key).last(),
                Step::Index(index) => self.children(found).nth(*index),
            };
            let Some(child) = child else { break };
            found = child;
        }
        self.entries.get(found).map_or(1, |entry| entry.line)
    }

    /// The first duplicates, as many as can be listed.
    pub fn duplicate_keys(&self) -> Vec<Duplicate> {
        let mut duplicates = Vec::new();
        for parent in 0..self.entries.len() {
            let mut seen = HashMap::new();
            for child in self.children(parent).take_while(|&child| !self.entries[child].key.is_empty()) {
                let line = self.entries[child].line;
                if let Some(first_line) = seen.insert(self.key(child), line)
                    && duplicates.len() < limits::LISTED_MISTAKES
                {
                    duplicates.push(Duplicate { key: self.key(child).into(), line, first_line });
                }
            }
        }
        duplicates
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let end = self.entries.get(parent).map_or(0, |entry| entry.end as usize);
        let inside = move |child: usize| (child < end).then_some(child);
        std::iter::successors(inside(parent + 1), move |&child| inside(self.entries[child].end as usize))
    }

    fn key(&self, entry: usize) -> Cow<'_, str> {
        let Range { start, end } = self.entries[entry].key;
        match &self.text[start as usize..end as usize] {
            [b'"', inside @ .., b'"'] if !inside.contains(&b'\\') => String::from_utf8_lossy(inside),
            escaped => serde_json::from_slice::<String>(escaped).unwrap_or_default().into(),
        }
    }
}

struct Container {
    entry: usize,
    is_object: bool,
    is_block_list: bool,
    length: usize,
}

struct Scanner {
    outline: Outline,
    position: usize,
    line: u32,
    open: Vec<Container>,
    /// A key that waits for its value, and its line.
    key: Option<(Range<u32>, u32)>,
    /// The last token's position, if it is a comma after a value.
    comma: Option<usize>,
}

impl Scanner {
    fn run(&mut self) -> Result<(), String> {
        if self.outline.text.len() as u64 > limits::CASE_BYTES {
            return Err(format!("the text is longer than the limit of {} MiB", limits::CASE_BYTES >> 20));
        }
        loop {
            match self.outline.text[self.position..] {
                [] => return Ok(()),
                [b'\n', ..] => (self.line, self.position) = (self.line + 1, self.position + 1),
                [b' ' | b'\t' | b'\r' | b':', ..] => self.position += 1,
                // No-break spaces come along with text that is pasted from a web page.
                [0xC2, 0xA0, ..] => self.blank(2),
                [b'/', b'/', ..] | [b'#', ..] => self.blank(self.length_until(|byte| byte == b'\n')),
                [b'/', b'*', ref rest @ ..] => {
                    let length = rest.windows(2).position(|pair| pair == b"*/");
                    self.blank(length.ok_or("this comment is never closed with */")? + 4);
                }
                [b',', ..] => {
                    let follows_value = self.open.last().is_some_and(|container| container.length > 0);
                    self.comma = follows_value.then_some(self.position);
                    self.position += 1;
                }
                [bracket @ (b'[' | b'{'), ..] => self.open_container(bracket == b'{')?,
                [b']' | b'}', ..] => self.close_container(),
                [b'"', ..] => self.string()?,
                _ => {
                    self.begin_value()?;
                    self.position += 1;
                    self.position += self.length_until(|byte| {
                        matches!(
                            byte,
                            0..=b' ' | b',' | b':' | b']' | b'}' | b'[' | b'{' | b'/' | b'#' | 0xC2
                        )
                    });
                }
            }
        }
    }

    fn length_until(&self, stop: impl Fn(u8) -> bool) -> usize {
        self.outline.text[self.position..].iter().take_while(|&&byte| !stop(byte)).count()
    }

    fn blank(&mut self, length: usize) {
        for byte in &mut self.outline.text[self.position..self.position + length] {
            if *byte == b'\n' {
                self.line += 1;
            } else {
                *byte = b' ';
            }
        }
        self.position += length;
    }

    fn string(&mut self) -> Result<(), String> {
        let start = self.position;
        self.position += 1;
        loop {
            self.position += self.length_until(|byte| matches!(byte, b'"' | b'\\' | b'\n'));
            match self.outline.text[self.position..] {
                [b'"', ..] => break,
                [b'\\', escaped, ..] if escaped != b'\n' => self.position += 2,
                _ => return Err("a string is not closed with \" before the end of the line".into()),
            }
        }
        self.position += 1;
        if self.key.is_none() && self.open.last().is_some_and(|container| container.is_object) {
            self.key = Some((start as u32..self.position as u32, self.line));
            self.comma = None;
            return Ok(());
        }
        self.begin_value()
    }

    fn begin_value(&mut self) -> Result<(), String> {
        let entries = &mut self.outline.entries;
        if entries.len() == limits::VALUES {
            return Err(format!("the file holds more than the limit of {} values", limits::VALUES));
        }
        if let Some(container) = self.open.last_mut() {
            container.length += 1;
            if container.length > limits::LIST_LENGTH {
                return Err(format!("a list has more than the limit of {} entries", limits::LIST_LENGTH));
            }
            if container.is_block_list && container.length > limits::BLOCKS {
                return Err(format!("the case has more than the limit of {} blocks", limits::BLOCKS));
            }
        }
        let (key, line) = self.key.take().unwrap_or((0..0, self.line));
        entries.push(Entry { key, line, end: entries.len() as u32 + 1 });
        self.comma = None;
        Ok(())
    }

    fn open_container(&mut self, is_object: bool) -> Result<(), String> {
        if self.open.len() == limits::NESTING {
            return Err(format!("the nesting is deeper than the limit of {} levels", limits::NESTING));
        }
        let entry = self.outline.entries.len();
        self.begin_value()?;
        let is_block_list = self.open.len() == 1 && self.outline.key(entry) == "blocks";
        self.open.push(Container { entry, is_object, is_block_list, length: 0 });
        self.position += 1;
        Ok(())
    }

    fn close_container(&mut self) {
        if let Some(comma) = self.comma.take() {
            self.outline.text[comma] = b' ';
        }
        if let Some(container) = self.open.pop() {
            self.outline.entries[container.entry].end = self.outline.entries.len() as u32;
        }
        self.position += 1;
    }
}
