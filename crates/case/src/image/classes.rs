//! The material that each value of an image selects: a piecewise constant function.
//!
//! The ends b₀ < b₁ < … of all intervals cut the real line into *pieces*. Piece 2i + 1 is the point bᵢ, and piece 2i is
//! the open interval below it.

use std::ops::RangeInclusive;

pub struct Classes {
    ends: Vec<f64>,
    /// For each piece, the last material that selects it, or 0.
    materials: Vec<u16>,
    /// For each piece, whether a value in it has been classified.
    is_found: Vec<bool>,
}

impl Classes {
    /// `intervals` are closed, and come with their materials in increasing order.
    pub fn new(intervals: &[(u16, [f64; 2])]) -> Self {
        let mut ends = Vec::from_iter(intervals.iter().flat_map(|&(_, ends)| ends));
        ends.sort_unstable_by(f64::total_cmp);
        ends.dedup();
        let pieces = 2 * ends.len() + 1;
        let mut classes = Self { ends, materials: vec![0; pieces], is_found: vec![false; pieces] };
        for &(material, interval) in intervals {
            let pieces = classes.pieces(interval);
            classes.materials[pieces].fill(material);
        }
        classes
    }

    #[inline]
    pub fn classify(&mut self, value: f64) -> u16 {
        let piece = self.piece(value);
        self.is_found[piece] = true;
        self.materials[piece]
    }

    /// Whether a value in one of the given intervals has been classified.
    pub fn has_found(&self, interval: [f64; 2]) -> bool {
        self.is_found[self.pieces(interval)].contains(&true)
    }

    fn pieces(&self, [low, high]: [f64; 2]) -> RangeInclusive<usize> {
        self.piece(low)..=self.piece(high)
    }

    #[inline]
    fn piece(&self, value: f64) -> usize {
        let below = self.ends.partition_point(|&end| end < value);
        2 * below + usize::from(self.ends.get(below) == Some(&value))
    }
}
