//! The types of numbers in binary files.

/// What the bits of a number mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// 0, or else 1.
    Bool,
    /// An unsigned integer.
    Unsigned,
    /// An integer in two's complement.
    Signed,
    /// IEEE 754 floating point.
    Float,
}

/// A type of number with its byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dtype {
    pub(crate) kind: Kind,
    /// In bytes.
    pub(crate) size: usize,
    pub(crate) big_endian: bool,
}

impl Dtype {
    /// One unsigned byte.
    pub const BYTE: Self = Self { kind: Kind::Unsigned, size: 1, big_endian: false };

    /// The type with `size` bytes, if there is one.
    pub fn new(kind: Kind, size: usize, big_endian: bool) -> Option<Self> {
        let exists = matches!(
            (kind, size),
            (Kind::Bool, 1) | (Kind::Unsigned | Kind::Signed, 1 | 2 | 4 | 8) | (Kind::Float, 4 | 8)
        );
        exists.then_some(Self { kind, size, big_endian })
    }

    /// The number that these bytes hold.
    #[inline]
    pub(crate) fn read(self, bytes: &[u8]) -> f64 {
        let (bits, unused) = (unsigned(bytes, self.big_endian), 64 - 8 * self.size);
        match (self.kind, self.size) {
            (Kind::Float, 4) => f64::from(f32::from_bits(bits as u32)),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Bool, _) => f64::from(bits != 0),
        }
    }

    /// Replaces `values` with the numbers in `bytes`.
    pub(crate) fn read_all(self, bytes: &[u8], values: &mut Vec<f64>) {
        values.clear();
        match (self.kind, self.size) {
            (Kind::Bool, _) => values.extend(bytes.iter().map(|&byte| f64::from(byte.min(1)))),
            (Kind::Unsigned, 1) => values.extend(bytes.iter().map(|&byte| f64::from(byte))),
            _ => values.extend(bytes.chunks_exact(self.size).map(|bytes| self.read(bytes))),
        }
    }
}

/// The unsigned integer in up to eight bytes.
#[inline]
pub(crate) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}
