//! STL files of triangles, binary or text.
//!
//! A binary file has a header of 80 bytes, a count, and 50 bytes a triangle. Its header may start with `solid` as a text
//! file does, so the length tells the two apart. The normals are ignored, since many programs leave them 0: the order
//! of its vertices gives a triangle's orientation.

use crate::limits::TRIANGLES;
use crate::number;
use crate::text;
use crate::wording::{self, Quoted};

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

/// The coordinates of three vertices.
pub type Triangle = [[f64; 3]; 3];

/// Why an STL file cannot be read. Lines and triangles count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum StlError {
    #[error("this is not an STL file: it is not text, and too short for a binary one")]
    NotStl,
    #[error(
        "this is not a text STL file; a binary one with the {triangles} triangles of its header takes {expected} \
         bytes, but it has {found}"
    )]
    Length { triangles: u32, expected: u64, found: usize },
    #[error("the file has no triangles; a text STL file has them as \"facet ... vertex X Y Z ... endfacet\"")]
    Empty,
    #[error("the file has more than the limit of {TRIANGLES} triangles")]
    TooMany,
    #[error("triangle {triangle} has a coordinate that is not finite")]
    NotFinite { triangle: usize },
    #[error("line {line}: expected {expected}, found {found}")]
    Unexpected { line: usize, expected: &'static str, found: Quoted },
    #[error("the file ends where {expected} should follow")]
    UnexpectedEnd { expected: &'static str },
}

/// Gives `visit` each triangle in turn. There is at least one, and all coordinates are finite.
pub fn read(bytes: &[u8], visit: impl FnMut(Triangle)) -> Result<(), StlError> {
    let stated = bytes.get(80..).and_then(|rest| rest.first_chunk()).map(|&count| u32::from_le_bytes(count));
    let binary_length = |triangles| HEADER_BYTES as u64 + TRIANGLE_BYTES as u64 * u64::from(triangles);
    if stated.map(binary_length) == Some(bytes.len() as u64) {
        return read_binary(&bytes[HEADER_BYTES..], visit);
    }
    match (text::decode(bytes), stated) {
        (Ok(text), _) => read_text(&text, visit),
        (Err(_), None) => Err(StlError::NotStl),
        (Err(_), Some(triangles)) => {
            Err(StlError::Length { triangles, expected: binary_length(triangles), found: bytes.len() })
        }
    }
}

fn read_binary(bytes: &[u8], mut visit: impl FnMut(Triangle)) -> Result<(), StlError> {
    match bytes.len() / TRIANGLE_BYTES {
        0 => return Err(StlError::Empty),
        1..=TRIANGLES => {}
        _ => return Err(StlError::TooMany),
    }
    for (index, record) in bytes.chunks_exact(TRIANGLE_BYTES).enumerate() {
        // The normal comes first.
        let (numbers, _) = record[12..].as_chunks();
        let triangle =
            [0, 3, 6].map(|first| [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[first + axis]).into()));
        if !triangle.as_flattened().iter().all(|coordinate: &f64| coordinate.is_finite()) {
            return Err(StlError::NotFinite { triangle: index + 1 });
        }
        visit(triangle);
    }
    Ok(())
}

/// A file may hold several solids, whose names are any words up to the end of the line.
fn read_text(text: &str, mut visit: impl FnMut(Triangle)) -> Result<(), StlError> {
    let words =
        text.lines().zip(1..).flat_map(|(text, line)| text.split_whitespace().map(move |word| (line, word)));
    let (mut words, mut count, mut name_line) = (Words(words.peekable()), 0, 0);
    let mut is_open = false;
    while let Some((line, word)) = words.0.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("facet") && (line != name_line || words.is_at("normal")) {
            count += 1;
            if count > TRIANGLES {
                return Err(StlError::TooMany);
            }
            visit(words.facet()?);
        } else if is("endsolid") || line != name_line && (is("solid") || is("end")) {
            (name_line, is_open) = (line, is("solid"));
        } else if line != name_line && word != "\u{1A}" {
            let expected = if is_open { "\"facet\" or \"endsolid\"" } else { "\"solid\"" };
            return Err(StlError::Unexpected { line, expected, found: wording::quoted(word) });
        }
    }
    match count {
        0 => Err(StlError::Empty),
        // Cut after a whole shell, a file would still hold a closed surface.
        _ if is_open => Err(StlError::UnexpectedEnd { expected: "\"endsolid\"" }),
        _ => Ok(()),
    }
}

/// The words of a text, each with its line.
struct Words<I: Iterator>(std::iter::Peekable<I>);

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    /// All that follows the word `facet`.
    fn facet(&mut self) -> Result<Triangle, StlError> {
        if self.is_at("normal") {
            // A degenerate triangle may have words such as `-1.#IND` for its normal.
            self.0.nth(3);
        }
        self.keyword("\"outer\"")?;
        self.keyword("\"loop\"")?;
        let triangle = [self.vertex()?, self.vertex()?, self.vertex()?];
        self.keyword("\"endloop\"")?;
        self.keyword("\"endfacet\"")?;
        Ok(triangle)
    }

    fn vertex(&mut self) -> Result<[f64; 3], StlError> {
        self.keyword("\"vertex\"")?;
        let mut coordinate = || {
            self.take("a finite number with a decimal point", |word| {
                number::parse(word).filter(|x| x.is_finite())
            })
        };
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }

    fn is_at(&mut self, keyword: &str) -> bool {
        self.0.peek().is_some_and(|(_, word)| word.eq_ignore_ascii_case(keyword))
    }

    fn keyword(&mut self, quoted: &'static str) -> Result<(), StlError> {
        self.take(quoted, |word| word.eq_ignore_ascii_case(quoted.trim_matches('"')).then_some(()))
    }

    fn take<T>(&mut self, expected: &'static str, parse: impl Fn(&str) -> Option<T>) -> Result<T, StlError> {
        let (line, word) = self.0.next().ok_or(StlError::UnexpectedEnd { expected })?;
        parse(word).ok_or_else(|| StlError::Unexpected { line, expected, found: wording::quoted(word) })
    }
}
