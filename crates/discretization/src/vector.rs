//! Arithmetic on vectors and tensors of three components.

use riverbed_case::Tensor;
use riverbed_geometry::Point;

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// a + scale × b.
#[inline]
pub fn add_scaled(a: Point, scale: f64, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] + scale * b[axis])
}

/// a − b.
#[inline]
pub fn difference(a: Point, b: Point) -> Point {
    add_scaled(a, -1.0, b)
}

/// a × b.
pub fn cross(a: Point, b: Point) -> Point {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

/// `length` times the unit vector of an axis.
#[inline]
pub fn on_axis(axis: usize, length: f64) -> Point {
    [0, 1, 2].map(|other| if other == axis { length } else { 0.0 })
}

/// The product of a tensor and a vector.
#[inline]
pub fn apply(tensor: &Tensor, vector: Point) -> Point {
    tensor.map(|row| dot(row, vector))
}

/// The inverse of the leading `dimension` × `dimension` block of a symmetric tensor, by Cramer's rule.
pub fn inverse(k: &Tensor, dimension: usize) -> Tensor {
    // Scaling by 1/K₁₁ keeps the determinant of a tiny K from underflowing.
    let scale = k[0][0].recip();
    let entry = |i: usize, j: usize| if i.max(j) < dimension { k[i][j] * scale } else { f64::from(i == j) };
    let k: Tensor = [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)));
    let cofactors = [(1, 2), (2, 0), (0, 1)]
        .map(|(a, b)| [(1, 2), (2, 0), (0, 1)].map(|(c, d)| k[a][c] * k[b][d] - k[a][d] * k[b][c]));
    let factor = scale / dot(k[0], cofactors[0]);
    cofactors.map(|row| row.map(|cofactor| cofactor * factor))
}
