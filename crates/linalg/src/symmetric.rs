//! A dense symmetric matrix that stores its lower triangle, column by column.

use faer::{Mat, MatRef};

use crate::kernels::{add_scaled, dot, vectorised};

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
        Self::from_fn(matrix.nrows(), |i, j| matrix[(i, j)])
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
        column * (2 * self.size + 1 - column) / 2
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
        for column in 0..self.size {
            full.col_as_slice_mut(column)[column..].copy_from_slice(self.column(column));
            for (row, &value) in (column..).zip(self.column(column)) {
                full.col_as_slice_mut(row)[column] = value;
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
        vectorised(
            #[inline(always)]
            || {
                for j in 0..self.size {
                    let column = self.column(j);
                    y[j] += dot(column, &x[j..]);
                    add_scaled(&mut y[j + 1..], x[j], &column[1..]);
                }
            },
        );
    }
}
