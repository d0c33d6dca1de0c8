//! NumPy's `.npy` format, versions 1 to 3: a magic string, a Python dictionary, and the elements.

use crate::{limits, wording};

const MAGIC: &[u8] = b"\x93NUMPY";

/// An array of real numbers.
#[derive(Debug)]
pub struct Array {
    /// NumPy's `shape`.
    pub shape: Vec<usize>,
    /// The elements with the last index fastest, whatever their order in the file.
    pub values: Vec<f64>,
}

pub fn read(bytes: &[u8]) -> Result<Array, String> {
    let (header, data) = split_header(bytes)?;
    let description = entry(&header, "descr")?;
    let element = Element::parse(description.get(1..).and_then(|rest| rest.split(['\'', '"']).next()))
        .ok_or_else(|| {
            let found = wording::excerpt(description.split(',').next().unwrap_or_default());
            format!("the array's type is {found}; allowed are float32, float64 and integers")
        })?;
    let fortran_order = match entry(&header, "fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return Err("the header's fortran_order is neither True nor False".into()),
    };
    let shape = parse_shape(entry(&header, "shape")?).ok_or("the header's shape is not 1 to 4 counts")?;

    // Up to three components may share one array.
    let count = shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length));
    let count = count.filter(|count| (1..=3 * limits::FIELD_CELLS).contains(count)).ok_or_else(|| {
        format!(
            "the array has {} elements; allowed are 1 to {}",
            wording::shape(&shape),
            3 * limits::FIELD_CELLS
        )
    })?;
    if data.len() != count * element.size {
        let expected = count * element.size;
        return Err(format!("expected {count} values in {expected} bytes, found {} bytes", data.len()));
    }
    let position = |index: usize| if fortran_order { fortran_position(index, &shape) } else { index };
    let values = (0..count).map(|index| element.read(&data[position(index) * element.size..])).collect();
    Ok(Array { shape, values })
}

fn split_header(bytes: &[u8]) -> Result<(String, &[u8]), String> {
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some(&[1, _, a, b, ref rest @ ..]) => (usize::from(u16::from_le_bytes([a, b])), rest),
        Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        Some(_) => return Err("this .npy file is cut short, or of a version other than 1, 2 or 3".into()),
        None => return Err("this is not a .npy file; write one array with numpy.save".into()),
    };
    let (header, data) = rest.split_at_checked(length).ok_or("this .npy file ends inside its header")?;
    Ok((String::from_utf8_lossy(header).into(), data))
}

/// The header from the value of `key` on.
fn entry<'a>(header: &'a str, key: &str) -> Result<&'a str, String> {
    let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    value.map(|(_, value)| value.trim_start()).ok_or_else(|| format!("the header has no {key}"))
}

fn parse_shape(tuple: &str) -> Option<Vec<usize>> {
    let (inside, _) = tuple.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote long integers as `3L`.
    let counts =
        inside.split(',').map(|count| count.trim().trim_end_matches('L')).filter(|count| !count.is_empty());
    let shape: Vec<usize> = counts.take(5).map(|count| count.parse().ok()).collect::<Option<_>>()?;
    (1..=4).contains(&shape.len()).then_some(shape)
}

/// The position with the first index fastest of the element at `position` with the last index fastest.
fn fortran_position(mut position: usize, shape: &[usize]) -> usize {
    shape.iter().rev().fold(0, |result, &length| {
        let index = position % length;
        position /= length;
        result * length + index
    })
}

struct Element {
    big_endian: bool,
    /// `f`, `i` or `u`.
    kind: u8,
    size: usize,
}

impl Element {
    fn parse(description: Option<&str>) -> Option<Self> {
        let &[order @ (b'<' | b'>' | b'|'), kind, size] = description?.as_bytes() else { return None };
        matches!((kind, size), (b'f', b'4' | b'8') | (b'i' | b'u', b'1' | b'2' | b'4' | b'8')).then(|| Self {
            big_endian: order == b'>',
            kind,
            size: usize::from(size - b'0'),
        })
    }

    /// The element at the start of `data`.
    fn read(&self, data: &[u8]) -> f64 {
        let mut bytes = [0; 8];
        bytes[..self.size].copy_from_slice(&data[..self.size]);
        if self.big_endian {
            bytes[..self.size].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * self.size);
        match (self.kind, self.size) {
            (b'f', 4) => f64::from(f32::from_bits(bits as u32)),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}
