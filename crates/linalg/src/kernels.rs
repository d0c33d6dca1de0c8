//! Vector kernels, whose instructions are chosen when the program runs.

use pulp::Simd;

/// Kernels take this many columns at once, so that each vector is read and written less often.
pub(crate) const BUNDLE: usize = 4;
const LANES: usize = 8;

/// Runs `work`, which must be inlined, with the widest vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl pulp::WithSimd<Output = T>) -> T {
    pulp::Arch::new().dispatch(work)
}

/// y += a x.
#[inline(always)]
pub fn add_scaled(y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

/// x · y, for slices of one length. The result is the same on every processor.
#[inline(always)]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    debug_assert_eq!(x.len(), y.len());
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// One pass over N columns C of `length` rows. If `ADD`, y += C `scales`; if `DOT`, returns Cᵀx.
#[inline(always)]
pub(crate) fn pass<S: Simd, const N: usize, const ADD: bool, const DOT: bool>(
    simd: S,
    columns: [&[f64]; N],
    length: usize,
    scales: [f64; N],
    x: &[f64],
    y: &mut [f64],
) -> [f64; N] {
    let (count, whole) = (length / S::F64_LANES, length / S::F64_LANES * S::F64_LANES);
    let (mut vectors, mut factors) = ([&[][..]; N], [simd.splat_f64s(0.0); N]);
    let mut sums = factors;
    for k in 0..N {
        vectors[k] = &S::as_simd_f64s(columns[k]).0[..count];
        factors[k] = simd.splat_f64s(scales[k]);
    }
    let x_vectors = &S::as_simd_f64s(x).0[..if DOT { count } else { 0 }];
    let y_vectors = &mut S::as_mut_simd_f64s(y).0[..if ADD { count } else { 0 }];
    for i in 0..count {
        for k in 0..N {
            if ADD {
                y_vectors[i] = simd.mul_add_e_f64s(vectors[k][i], factors[k], y_vectors[i]);
            }
            if DOT {
                sums[k] = simd.mul_add_e_f64s(vectors[k][i], x_vectors[i], sums[k]);
            }
        }
    }
    let mut products = [0.0; N];
    for k in 0..if DOT { N } else { 0 } {
        products[k] = simd.reduce_sum_f64s(sums[k]);
    }
    for i in whole..length {
        for k in 0..N {
            if ADD {
                y[i] += columns[k][i] * scales[k];
            }
            if DOT {
                products[k] += columns[k][i] * x[i];
            }
        }
    }
    products
}

/// N packed columns, of which the first has `height` rows from its diagonal down: each one's rows
/// within the N × N triangle, and its rows below.
#[inline(always)]
pub(crate) fn split_bundle<const N: usize>(mut values: &[f64], height: usize) -> ([&[f64]; N], [&[f64]; N]) {
    let (mut within, mut below) = ([&[][..]; N], [&[][..]; N]);
    for k in 0..N {
        (within[k], values) = values.split_at(N - k);
        (below[k], values) = values.split_at(height - N);
    }
    (within, below)
}

/// The values of `columns` packed columns, of which the first has `height` rows.
#[inline(always)]
pub(crate) fn packed(columns: usize, height: usize) -> usize {
    columns * (2 * height + 1 - columns) / 2
}
