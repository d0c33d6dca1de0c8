//! Piecewise polynomials on a patch of an interface.

use riverbed_mesh::{Polygon, Tiling};

/// The functions along one axis of a mortar grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Constant,
    Linear,
    /// Linear, and free to jump between cells.
    Broken,
}

impl Basis {
    pub fn count(self, cells: usize) -> usize {
        match self {
            Self::Constant => cells,
            Self::Linear => cells + 1,
            Self::Broken => 2 * cells,
        }
    }

    /// The functions that do not vanish in a cell, with their values at the share `s` of its width.
    pub fn in_cell(self, cell: usize, s: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (values, count) = match self {
            Self::Constant => ([(cell, 1.0); 2], 1),
            Self::Linear => ([(cell, 1.0 - s), (cell + 1, s)], 2),
            Self::Broken => ([(2 * cell, 1.0 - s), (2 * cell + 1, s)], 2),
        };
        values.into_iter().take(count)
    }
}

/// Products of two [`Basis`] on a tensor grid, or constants on a mesh's faces.
#[derive(Clone, Debug)]
pub struct Space {
    pub tiling: Tiling,
    pub bases: [Basis; 2],
    /// The number of its first unknown on the interface.
    pub first: u64,
}

impl Space {
    pub fn unknowns(&self) -> u64 {
        match &self.tiling {
            Tiling::Tensor(lines) => (0..2).map(|k| self.bases[k].count(lines[k].len() - 1) as u64).product(),
            Tiling::Facets(_) => self.tiling.count() as u64,
        }
    }

    /// The functions that do not vanish on a tile, with their values at a point.
    pub fn values(&self, tile: usize, point: [f64; 2]) -> Vec<(u64, f64)> {
        let Tiling::Tensor(lines) = &self.tiling else { return vec![(self.first + tile as u64, 1.0)] };
        let columns = lines[0].len() - 1;
        let [along, across] = [(0, tile % columns), (1, tile / columns)].map(|(k, cell)| {
            self.bases[k].in_cell(cell, (point[k] - lines[k][cell]) / (lines[k][cell + 1] - lines[k][cell]))
        });
        let stride = self.bases[0].count(columns);
        across
            .flat_map(|(j, v)| along.clone().map(move |(i, u)| (self.first + (i + j * stride) as u64, u * v)))
            .collect()
    }

    /// Adds `scale` times each function's mean over a polygon to `terms`.
    pub fn add_means(&self, polygon: &Polygon, scale: f64, terms: &mut Vec<(u64, f64)>) {
        for (tile, part) in self.tiling.overlaps(polygon) {
            let mut add = |point: [f64; 2], area: f64| {
                for (unknown, value) in self.values(tile, point) {
                    let weight = scale * value * area / polygon.area();
                    match terms.iter_mut().find(|term| term.0 == unknown) {
                        Some(term) => term.1 += weight,
                        None => terms.push((unknown, weight)),
                    }
                }
            };
            if self.bases.contains(&Basis::Constant) {
                add(part.centre(), part.area());
                continue;
            }
            // The midpoints of a triangle's edges integrate quadratics exactly.
            for ([a, b, c], area) in part.triangles() {
                [(a, b), (b, c), (c, a)]
                    .into_iter()
                    .for_each(|(p, q)| add([0, 1].map(|k| 0.5 * (p[k] + q[k])), area / 3.0));
            }
        }
    }
}
