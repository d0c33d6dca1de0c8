//! The cells of a field that hold no water. Every rank knows them all, at one bit a cell, since it maps the materials of
//! the whole case.

use riverbed_formats::window::{Window, indices, window_cells};

use super::tiling::{Address, Tiling};

pub struct ClosedCells {
    pub count: usize,
    /// The least K in the other cells.
    pub least_open: f64,
    bits: Vec<u64>,
    tile_cells: usize,
}

impl ClosedCells {
    /// With every cell open.
    pub fn new(tiling: &Tiling) -> Self {
        let tile_cells = window_cells(&tiling.extent(&[0..1, 0..1, 0..1]));
        let bits = vec![0; (window_cells(&tiling.all_tiles()) * tile_cells).div_ceil(64)];
        Self { count: 0, least_open: f64::INFINITY, bits, tile_cells }
    }

    /// Enters the `cells` of a window, of which those with NaN are closed.
    pub fn record(&mut self, tiling: &Tiling, cells: &Window, components: &[Vec<f64>]) {
        for (cell, _) in indices(cells).zip(&components[0]).filter(|(_, value)| value.is_nan()) {
            let [i, j, k] = [0, 1, 2].map(|axis| tiling.address(axis, cell[axis]));
            let bit = self.bit(i + j + k);
            self.bits[bit / 64] |= 1 << (bit % 64);
            self.count += 1;
        }
        self.least_open = components.iter().flatten().copied().fold(self.least_open, f64::min);
    }

    pub fn contains(&self, address: Address) -> bool {
        let bit = self.bit(address);
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn bit(&self, address: Address) -> usize {
        address.tile * self.tile_cells + address.position
    }
}
