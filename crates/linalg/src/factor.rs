//! A supernodal factor L D Lᵀ of the eliminated unknowns x of a matrix, and the two sweeps that use it.
//!
//! With t the unknowns that were kept, `forward` leaves b_t − A_tx A_xx⁻¹ b_x in t's places, and
//! `backward`, given t there, completes x = A_xx⁻¹ (b_x − A_xt t).

use std::sync::Arc;

use pulp::{Simd, WithSimd};

use crate::dense::{eliminate, keep_positive};
use crate::kernels::{BUNDLE, packed, pass, split_bundle, vectorised};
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
        self.entries += packed(pivots, unknowns.len());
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
        vectorised(Sweep::<true> { factor: self, x });
    }

    /// x ← L⁻ᵀ x.
    pub fn backward(&self, x: &mut [f64]) {
        vectorised(Sweep::<false> { factor: self, x });
    }

    /// x ← A⁻¹ x, for a factor that kept no unknown.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }
}

struct Sweep<'a, const FORWARD: bool> {
    factor: &'a Factor,
    x: &'a mut [f64],
}

impl<const FORWARD: bool> Sweep<'_, FORWARD> {
    /// Applies N columns of a front, from `first` on, to its entries of x.
    #[inline(always)]
    fn columns<S: Simd, const N: usize>(simd: S, values: &[f64], local: &mut [f64], first: usize) {
        let height = local.len() - first;
        let (within, below) = split_bundle::<N>(&values[packed(first, local.len())..], height);
        let (x, x_below) = local[first..].split_at_mut(N);
        if FORWARD {
            let mut scales = [0.0; N];
            for k in 0..N {
                scales[k] = -x[k];
                for i in k + 1..N {
                    x[i] -= within[k][i - k] * x[k];
                }
                x[k] *= within[k][0];
            }
            pass::<S, N, true, false>(simd, below, height - N, scales, &[], x_below);
        } else {
            let products = pass::<S, N, false, true>(simd, below, height - N, [0.0; N], x_below, &mut []);
            for k in (0..N).rev() {
                x[k] -= products[k];
                for i in k + 1..N {
                    x[k] -= within[k][i - k] * x[i];
                }
            }
        }
    }

    #[inline(always)]
    fn front<S: Simd>(
        &mut self,
        simd: S,
        unknowns: &[u32],
        pivots: usize,
        values: &[f64],
        local: &mut [f64],
    ) {
        for (value, &unknown) in local.iter_mut().zip(unknowns) {
            *value = self.x[unknown as usize];
        }
        let bundles = pivots.div_ceil(BUNDLE);
        for turn in 0..bundles {
            let first = BUNDLE * if FORWARD { turn } else { bundles - 1 - turn };
            match pivots - first {
                1 => Self::columns::<S, 1>(simd, values, local, first),
                2 => Self::columns::<S, 2>(simd, values, local, first),
                3 => Self::columns::<S, 3>(simd, values, local, first),
                _ => Self::columns::<S, BUNDLE>(simd, values, local, first),
            }
        }
        for (&value, &unknown) in local.iter().zip(if FORWARD { unknowns } else { &unknowns[..pivots] }) {
            self.x[unknown as usize] = value;
        }
    }
}

impl<const FORWARD: bool> WithSimd for Sweep<'_, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        /// Takes from the end of a list at which the sweep stands.
        #[inline(always)]
        fn take<'a, T, const FORWARD: bool>(list: &mut &'a [T], count: usize) -> &'a [T] {
            let (head, tail) = list.split_at(if FORWARD { count } else { list.len() - count });
            let taken;
            (taken, *list) = if FORWARD { (head, tail) } else { (tail, head) };
            taken
        }
        let Factor { fronts, values } = self.factor;
        let (mut shapes, mut unknowns, mut values) = (&fronts.shapes[..], &fronts.unknowns[..], &values[..]);
        let mut buffer = vec![0.0; fronts.largest];
        while !shapes.is_empty() {
            let (pivots, size) = take::<_, FORWARD>(&mut shapes, 1)[0];
            let (pivots, size) = (pivots as usize, size as usize);
            let (own, columns) = (
                take::<_, FORWARD>(&mut unknowns, size),
                take::<_, FORWARD>(&mut values, packed(pivots, size)),
            );
            self.front(simd, own, pivots, columns, &mut buffer[..size]);
        }
    }
}
