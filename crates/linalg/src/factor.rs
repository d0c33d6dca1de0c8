//! A supernodal factor L D Lᵀ of the eliminated unknowns x of a matrix, and the two sweeps that use it.
//!
//! With t the unknowns that were kept, `forward` leaves b_t − A_tx A_xx⁻¹ b_x in t's places, and
//! `backward`, given t there, completes x = A_xx⁻¹ (b_x − A_xt t).

use std::sync::Arc;

use crate::dense::{eliminate, keep_positive};
use crate::kernels::{add_scaled, dot, vectorised};
use crate::symmetric::Symmetric;

/// Which unknowns each dense front holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fronts {
    /// Per front, its pivots and its size.
    pub shapes: Vec<(u32, u32)>,
    /// Each front's unknowns in turn, pivots first.
    pub unknowns: Vec<u32>,
    pub largest: usize,
    /// The length of the factor's values.
    pub entries: usize,
}

impl Fronts {
    pub fn push(&mut self, pivots: usize, unknowns: &[u32]) {
        self.shapes.push((pivots as u32, unknowns.len() as u32));
        self.unknowns.extend_from_slice(unknowns);
        self.largest = self.largest.max(unknowns.len());
        self.entries +=
            Symmetric::packed_length(unknowns.len()) - Symmetric::packed_length(unknowns.len() - pivots);
    }
}

/// L and D.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    pub(crate) fronts: Arc<Fronts>,
    /// Per pivot, 1/d and then L's column within its front.
    pub(crate) values: Vec<f64>,
}

/// Appends the first columns of an eliminated front to a factor's values.
pub(crate) fn store_columns(values: &mut Vec<f64>, front: &[f64], size: usize, pivots: usize) {
    for j in 0..pivots {
        let column = &front[j * size..][j..size];
        values.push(1.0 / column[0]);
        values.extend_from_slice(&column[1..]);
    }
}

/// Appends what is left of an eliminated front, in packed form.
pub(crate) fn store_rest(values: &mut Vec<f64>, front: &[f64], size: usize, pivots: usize) {
    values.reserve(Symmetric::packed_length(size - pivots));
    for j in pivots..size {
        values.extend_from_slice(&front[j * size..][j..size]);
    }
}

impl Factor {
    /// Eliminates the first `pivots` unknowns in `order` from a dense matrix that is positive definite
    /// but for rounding. Also returns the Schur complement on the rest, in that order.
    pub fn dense(order: &[u32], pivots: usize, entry: impl Fn(usize, usize) -> f64) -> (Self, Symmetric) {
        let size = order.len();
        let mut front = vec![0.0; size * size];
        for (j, &column) in order.iter().enumerate() {
            for (value, &row) in front[j * size..][j..size].iter_mut().zip(&order[j..]) {
                *value = entry(row as usize, column as usize);
            }
        }
        eliminate(&mut front, size, 0..pivots, &mut Vec::new(), |j, pivot| {
            keep_positive(pivot, entry(order[j] as usize, order[j] as usize))
        });
        let mut fronts = Fronts::default();
        fronts.push(pivots, order);
        let (mut values, mut rest) = (Vec::with_capacity(fronts.entries), Vec::new());
        store_columns(&mut values, &front, size, pivots);
        store_rest(&mut rest, &front, size, pivots);
        (Self { fronts: Arc::new(fronts), values }, Symmetric::from_packed(size - pivots, rest))
    }

    /// The whole factor of a dense positive definite matrix.
    pub fn of(matrix: &Symmetric) -> Self {
        let order: Vec<u32> = (0..matrix.size() as u32).collect();
        Self::dense(&order, order.len(), |i, j| matrix.get(i, j)).0
    }

    /// The number of stored values.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// x ← D⁻¹ L⁻¹ x.
    pub fn forward(&self, x: &mut [f64]) {
        let mut buffer = vec![0.0; self.fronts.largest];
        let (mut unknowns, mut values) = (&self.fronts.unknowns[..], &self.values[..]);
        vectorised(
            #[inline(always)]
            || {
                for &(pivots, size) in &self.fronts.shapes {
                    let (front, local);
                    (front, unknowns) = unknowns.split_at(size as usize);
                    local = gather(&mut buffer, x, front);
                    for j in 0..pivots as usize {
                        let column;
                        (column, values) = values.split_at(front.len() - j);
                        let value = local[j];
                        add_scaled(&mut local[j + 1..], -value, &column[1..]);
                        local[j] = value * column[0];
                    }
                    scatter(local, x, front);
                }
            },
        );
    }

    /// x ← L⁻ᵀ x.
    pub fn backward(&self, x: &mut [f64]) {
        let mut buffer = vec![0.0; self.fronts.largest];
        let (mut unknowns, mut values) = (&self.fronts.unknowns[..], &self.values[..]);
        vectorised(
            #[inline(always)]
            || {
                for &(pivots, size) in self.fronts.shapes.iter().rev() {
                    let (front, local);
                    (unknowns, front) = unknowns.split_at(unknowns.len() - size as usize);
                    local = gather(&mut buffer, x, front);
                    for j in (0..pivots as usize).rev() {
                        let column;
                        (values, column) = values.split_at(values.len() - (front.len() - j));
                        local[j] -= dot(&column[1..], &local[j + 1..]);
                    }
                    scatter(local, x, &front[..pivots as usize]);
                }
            },
        );
    }

    /// x ← A⁻¹ x, for a factor that kept no unknown.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }
}

#[inline(always)]
fn gather<'a>(buffer: &'a mut [f64], x: &[f64], unknowns: &[u32]) -> &'a mut [f64] {
    for (value, &unknown) in buffer.iter_mut().zip(unknowns) {
        *value = x[unknown as usize];
    }
    &mut buffer[..unknowns.len()]
}

#[inline(always)]
fn scatter(local: &[f64], x: &mut [f64], unknowns: &[u32]) {
    for (&value, &unknown) in local.iter().zip(unknowns) {
        x[unknown as usize] = value;
    }
}
