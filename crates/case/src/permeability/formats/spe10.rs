//! Model 2 of the Tenth SPE Comparative Solution Project: all Kx, then Ky, then Kz; i fastest, layers top
//! down.
//!
//! Every rank reads the file and most cases need one layer of it. So one vectorised pass counts the numbers
//! per chunk of text, and only those in the window are parsed.

use super::table::{self, Layout};
use super::{Window, cut, indices, number, window_cells};
use crate::{text, wording};

/// Cells along i, j and k.
pub const SHAPE: [usize; 3] = [60, 220, 85];
/// What to tell someone who lacks the file.
pub const HOW_TO_GET: &str = "Riverbed does not ship the SPE10 data. Download model 2 (data set 2) from \
    SPE's Comparative Solution Project, https://www.spe.org/web/csp/datasets/set02.htm, and unpack its \
    spe_perm.dat to that path, or point \"file\" to your copy";

const CELLS: usize = SHAPE[0] * SHAPE[1] * SHAPE[2];
/// Short enough for a chunk's count to fit in a byte.
const CHUNK: usize = 256;

/// The file's numbers.
pub enum Spe10 {
    /// Nothing but numbers and white space. `before[c]` numbers start before chunk c.
    Indexed { bytes: Vec<u8>, before: Vec<usize> },
    /// A copy with comments, commas or another encoding, which the general reader took.
    Parsed(Vec<f64>),
}

impl Spe10 {
    pub fn read(bytes: Vec<u8>) -> Result<Self, String> {
        match index(&bytes) {
            Some(before) if before.last() == Some(&(3 * CELLS)) => Ok(Self::Indexed { bytes, before }),
            Some(before) => Err(format!(
                "expected {} values (Kx, Ky and Kz on {} cells), found {}",
                3 * CELLS,
                wording::shape(&SHAPE),
                before[before.len() - 1]
            )),
            None => {
                let layout = Layout { cells: 3 * CELLS, ..Layout::default() };
                Ok(Self::Parsed(table::read(&text::decode(&bytes)?, &layout)?.components.swap_remove(0)))
            }
        }
    }

    /// Kx, Ky or Kz in a window.
    pub fn component(&self, component: usize, window: &Window) -> Result<Vec<f64>, String> {
        let (bytes, before) = match self {
            Self::Indexed { bytes, before } => (bytes, before),
            Self::Parsed(values) => return Ok(cut(&values[component * CELLS..], SHAPE, window, false)),
        };
        let mut values = Vec::with_capacity(window_cells(window));
        let row_starts = [window[0].start..window[0].start + 1, window[1].clone(), window[2].clone()];
        for [i, j, k] in indices(&row_starts) {
            let first = component * CELLS + i + SHAPE[0] * (j + SHAPE[1] * k);
            for word in words_from(bytes, before, first).take(window[0].len()) {
                let value = std::str::from_utf8(word).ok().and_then(number::parse);
                values.push(value.ok_or_else(|| not_a_number(bytes, word))?);
            }
        }
        Ok(values)
    }
}

/// The running count of words per chunk, or `None` if a byte can belong neither to a number nor to white
/// space.
fn index(bytes: &[u8]) -> Option<Vec<usize>> {
    let mut before = vec![0];
    let (mut total, mut previous) = (0, b' ');
    for chunk in bytes.chunks(CHUNK) {
        let is_plain =
            |byte: u8| matches!(byte, b'0'..=b'9' | b'\t'..=b'\r' | b' ' | b'.' | b'+' | b'-' | b'e' | b'E');
        if !chunk.iter().fold(true, |plain, &byte| plain & is_plain(byte)) {
            return None;
        }
        let starts_word = |previous: u8, byte: u8| u8::from((previous <= b' ') & (byte > b' '));
        let inner =
            chunk.iter().zip(&chunk[1..]).fold(0_u8, |sum, (&a, &b)| sum.wrapping_add(starts_word(a, b)));
        total += usize::from(starts_word(previous, chunk[0])) + usize::from(inner);
        previous = chunk[chunk.len() - 1];
        before.push(total);
    }
    Some(before)
}

fn words_from<'a>(
    bytes: &'a [u8],
    before: &[usize],
    first: usize,
) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let chunk = before.partition_point(|&count| count <= first) - 1;
    let start = chunk * CHUNK;
    let opens_inside_word = start > 0 && bytes[start - 1] > b' ' && bytes[start] > b' ';
    let words = bytes[start..].split(|&byte| byte <= b' ').filter(|word| !word.is_empty());
    words.skip(first - before[chunk] + usize::from(opens_inside_word))
}

/// `word` is a part of `bytes`.
fn not_a_number(bytes: &[u8], word: &[u8]) -> String {
    let offset = word.as_ptr().addr() - bytes.as_ptr().addr();
    let line = 1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count();
    format!("line {line}: {} is not a number", wording::quoted(&String::from_utf8_lossy(word)))
}
