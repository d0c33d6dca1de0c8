//! A dense symmetric matrix that stores its lower triangle, column by column.

use faer::{Mat, MatRef};

use pulp::{Simd, WithSimd};

use crate::kernels::{BUNDLE, add_scaled, packed, pass, split_bundle, vectorised};

const TILE: usize = 32;

/// A dense symmetric matrix in packed form.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symmetric {
    size: usize,
    values: Vec<f64>,
}

impl Symmetric {
    /// The matrix whose entry (i, j), i ≥ j, is `entry(i, j)`.
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(Self::packed_length(size));
        for column in 0..size {
            values.extend((column..size).map(|row| entry(row, column)));
        }
        Self { size, values }
    }

    /// The matrix with this lower triangle.
    pub fn from_lower(matrix: MatRef<'_, f64>) -> Self {
        let size = matrix.nrows();
        let mut values = Vec::with_capacity(Self::packed_length(size));
        (0..size).for_each(|j| values.extend(matrix.col(j).subrows(j, size - j).iter()));
        Self { size, values }
    }

    /// The matrix with these [`values`](Self::values).
    pub fn from_packed(size: usize, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), Self::packed_length(size));
        Self { size, values }
    }

    /// How many values a matrix of this size stores.
    pub fn packed_length(size: usize) -> usize {
        size * (size + 1) / 2
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The lower triangle, column by column.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline(always)]
    fn start(&self, column: usize) -> usize {
        packed(column, self.size)
    }

    /// A column from the diagonal down.
    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.values[self.start(column)..][..self.size - column]
    }

    /// The entry (i, j), in either triangle.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        self.values[self.start(i.min(j)) + i.abs_diff(j)]
    }

    /// Both triangles.
    pub fn to_full(&self) -> Mat<f64> {
        let mut full = Mat::zeros(self.size, self.size);
        (0..self.size).for_each(|j| full.col_as_slice_mut(j)[j..].copy_from_slice(self.column(j)));
        // Mirror in tiles that stay in the cache.
        for first in (0..self.size).step_by(TILE) {
            let columns: Vec<&[f64]> = (first..self.size.min(first + TILE)).map(|j| self.column(j)).collect();
            for i in first..self.size {
                for (k, (entry, column)) in
                    full.col_as_slice_mut(i)[first..i].iter_mut().zip(&columns).enumerate()
                {
                    *entry = column[i - first - k];
                }
            }
        }
        full
    }

    /// A += B.
    pub fn add(&mut self, other: &Self) {
        add_scaled(&mut self.values, 1.0, &other.values);
    }

    /// A += a v vᵀ.
    pub fn add_outer(&mut self, a: f64, v: &[f64]) {
        for column in 0..self.size {
            let start = self.start(column);
            add_scaled(&mut self.values[start..][..self.size - column], a * v[column], &v[column..]);
        }
    }

    /// y = A x, in one pass over the matrix.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        vectorised(Multiply { matrix: self, x, y });
    }
}

struct Multiply<'a> {
    matrix: &'a Symmetric,
    x: &'a [f64],
    y: &'a mut [f64],
}

impl Multiply<'_> {
    #[inline(always)]
    fn columns<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let height = self.matrix.size - first;
        let (within, below) = split_bundle::<N>(&self.matrix.values[self.matrix.start(first)..], height);
        let ((x, x_below), (y, y_below)) = (self.x[first..].split_at(N), self.y[first..].split_at_mut(N));
        let products = pass::<S, N, true, true>(
            simd,
            below,
            height - N,
            std::array::from_fn(|k| x[k]),
            x_below,
            y_below,
        );
        for k in 0..N {
            y[k] += products[k] + within[k][0] * x[k];
            for i in k + 1..N {
                y[i] += within[k][i - k] * x[k];
                y[k] += within[k][i - k] * x[i];
            }
        }
    }
}

impl WithSimd for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // With the odd columns first, all others have whole vectors below their bundles.
        let (odd, size) = (self.matrix.size % BUNDLE, self.matrix.size);
        for first in 0..odd {
            self.columns::<S, 1>(simd, first);
        }
        for first in (odd..size).step_by(BUNDLE) {
            self.columns::<S, BUNDLE>(simd, first);
        }
    }
}
