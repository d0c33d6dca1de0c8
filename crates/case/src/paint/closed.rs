//! The cells of a material that its permeability field closes: those in which more than half of the volume holds no water.

use crate::permeability::field::Overlap;

/// The rounding error in a sum of fractions.
const ROUNDING: f64 = 1e-9;

pub struct ClosedScan<'a> {
    /// The material that has the field.
    pub material: u16,
    overlap: Overlap<'a>,
    /// The cells that have been closed so far.
    pub closed: u64,
    /// Those, closed or not, in which only a part of the field is closed.
    pub mixed: u64,
}

impl<'a> ClosedScan<'a> {
    pub fn new(material: u16, overlap: Overlap<'a>) -> Self {
        Self { material, overlap, closed: 0, mixed: 0 }
    }

    pub fn paint_row(&mut self, j: usize, k: usize, materials: &mut [u16], solid: u16) {
        for (i, material) in materials.iter_mut().enumerate().filter(|(_, own)| **own == self.material) {
            let fraction = self.overlap.closed_fraction([i, j, k]);
            self.mixed += u64::from(fraction > ROUNDING && fraction < 1.0 - ROUNDING);
            if fraction > 0.5 + ROUNDING {
                *material = solid;
                self.closed += 1;
            }
        }
    }
}
