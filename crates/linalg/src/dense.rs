//! Partial LDLᵀ factorisation of a dense symmetric matrix, without pivoting:
//!
//! ```text
//! [A₁₁  ·  ]   [L₁₁  ] [D  ] [L₁₁ᵀ L₂₁ᵀ]
//! [A₂₁ A₂₂ ] = [L₂₁ I] [  S] [      I  ]
//! ```

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use crate::kernels::{add_scaled, vectorised};

/// Panels of at most this many columns are factored column by column.
const PANEL: usize = 8;
/// Below this many multiplications, plain loops beat a call to the matrix product.
const SMALL_UPDATE: usize = 1500;

/// Overwrites the lower triangle of a column-major matrix with L, D and the Schur complement S.
///
/// `accept(column, pivot)` returns the pivot to use, which amounts to a change of that diagonal entry.
/// `scratch` is working space that may be reused between calls.
pub fn eliminate(
    matrix: &mut [f64],
    size: usize,
    pivots: Range<usize>,
    scratch: &mut Vec<f64>,
    mut accept: impl FnMut(usize, f64) -> f64,
) {
    let mut front = Front { matrix, size, scratch };
    front.factor(pivots.clone(), &mut accept);
    front.update(pivots.clone(), pivots.end..size);
}

/// Subtracts L D Lᵀ of the factored columns `pivots` from the later `columns`.
pub(crate) fn update(matrix: &mut [f64], size: usize, pivots: Range<usize>, columns: Range<usize>, scratch: &mut Vec<f64>) {
    Front { matrix, size, scratch }.update(pivots, columns);
}

/// The pivot to use in a matrix that is positive definite but for rounding.
pub fn keep_positive(pivot: f64, diagonal: f64) -> f64 {
    let noise = 8.0 * f64::EPSILON * diagonal.abs();
    if pivot > noise { pivot } else { (8.0 * noise).max(-pivot).max(f64::MIN_POSITIVE.sqrt()) }
}

struct Front<'a> {
    matrix: &'a mut [f64],
    size: usize,
    scratch: &'a mut Vec<f64>,
}

impl Front<'_> {
    /// Turns `columns`, which all earlier pivots have updated, into columns of L.
    fn factor(&mut self, columns: Range<usize>, accept: &mut impl FnMut(usize, f64) -> f64) {
        if columns.len() > PANEL {
            let middle = columns.start + (columns.len() / 2).next_multiple_of(PANEL);
            self.factor(columns.start..middle, accept);
            self.update(columns.start..middle, middle..columns.end);
            return self.factor(middle..columns.end, accept);
        }
        vectorised(
            #[inline(always)]
            || {
                for j in columns.clone() {
                    self.update_column(columns.start..j, j);
                    let column = &mut self.matrix[j * self.size..][j..self.size];
                    column[0] = accept(j, column[0]);
                    let inverse = 1.0 / column[0];
                    column[1..].iter_mut().for_each(|value| *value *= inverse);
                }
            },
        );
    }

    #[inline(always)]
    fn update_column(&mut self, pivots: Range<usize>, j: usize) {
        let (left, right) = self.matrix.split_at_mut(j * self.size);
        for k in pivots {
            let pivot = &left[k * self.size..][..self.size];
            add_scaled(&mut right[j..self.size], -pivot[j] * pivot[k], &pivot[j..]);
        }
    }

    fn update(&mut self, pivots: Range<usize>, columns: Range<usize>) {
        let (size, depth, width) = (self.size, pivots.len(), columns.len());
        let height = size - columns.start;
        if depth * width * height < SMALL_UPDATE {
            return vectorised(
                #[inline(always)]
                || {
                    for j in columns {
                        self.update_column(pivots.clone(), j);
                    }
                },
            );
        }
        let (left, right) = self.matrix.split_at_mut(columns.start * size);
        self.scratch.clear();
        for k in pivots.clone() {
            let pivot = &left[k * size..][..size];
            self.scratch.extend(pivot[columns.clone()].iter().map(|value| value * pivot[k]));
        }
        let scaled = MatRef::from_column_major_slice(self.scratch, width, depth).transpose();
        let left = MatRef::from_column_major_slice(left, size, columns.start);
        let (top, bottom) = left.submatrix(columns.start, pivots.start, height, depth).split_at_row(width);
        let target = MatMut::from_column_major_slice_mut(&mut right[..width * size], size, width);
        let (square, below) = target.subrows_mut(columns.start, height).split_at_row_mut(width);
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(square, lower, Accum::Add, top, full, scaled, full, -1.0, Par::Seq);
        if height > width {
            matmul(below, Accum::Add, bottom, scaled, -1.0, Par::Seq);
        }
    }
}
