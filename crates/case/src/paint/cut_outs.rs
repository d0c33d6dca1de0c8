//! The cells of cut-outs, in time linear in the cells however the boxes overlap.
//!
//! The number of boxes that cover a cell is the prefix sum, along all three axes, of the weights ±1 at the boxes'
//! corners. The sum along z is kept as a sparse layer, that along y as a row, and that along x is taken while painting.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::material_map::CUT_OUT;

/// Must be given the rows in their order, with y faster than z.
pub struct CutOutSweep {
    /// The corners `[i, j, k]` that are yet to be reached and their weights, with the lowest last.
    corners: Vec<([usize; 3], i32)>,
    /// The sums along z that are not 0, by (j, i).
    layer: BTreeMap<(usize, usize), i32>,
    /// The sums along z and y, by i.
    row: Vec<i32>,
}

impl CutOutSweep {
    /// `boxes` are half-open ranges of cells, in a grid with `nx` cells along x.
    pub fn new(boxes: &[[[usize; 3]; 2]], nx: usize) -> Self {
        let corner = |ends: &[[usize; 3]; 2], bits: usize| {
            ([0, 1, 2].map(|axis| ends[bits >> axis & 1][axis]), 1 - 2 * (bits.count_ones() as i32 % 2))
        };
        let mut corners: Vec<_> =
            boxes.iter().flat_map(|ends| (0..8).map(move |bits| corner(ends, bits))).collect();
        corners.sort_unstable_by_key(|&([_, _, k], _)| Reverse(k));
        Self { corners, layer: BTreeMap::new(), row: vec![0; nx + 1] }
    }

    pub fn paint_row(&mut self, j: usize, k: usize, materials: &mut [u16]) {
        if j == 0 {
            self.enter_layer(k);
        }
        if self.layer.is_empty() {
            return;
        }
        for (&(_, i), weight) in self.layer.range((j, 0)..(j + 1, 0)) {
            self.row[i] += weight;
        }
        let mut covering = 0;
        for (material, weight) in materials.iter_mut().zip(&self.row) {
            covering += weight;
            if covering > 0 {
                *material = CUT_OUT;
            }
        }
    }

    fn enter_layer(&mut self, k: usize) {
        self.row.fill(0);
        while let Some(([i, j, _], weight)) = self.corners.pop_if(|(corner, _)| corner[2] == k) {
            let sum = self.layer.entry((j, i)).or_default();
            *sum += weight;
            if *sum == 0 {
                self.layer.remove(&(j, i));
            }
        }
    }
}
