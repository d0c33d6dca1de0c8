//! The shape of one cell.

/// A hexahedron. Corner c lies at the cell's high end along axis a if bit a of c is set. The third coordinate is a
/// depth.
#[derive(Clone, Copy)]
pub struct Cell {
    /// Where corner 0 is. A coordinate that the deck does not give is NaN.
    pub origin: [f64; 3],
    /// From the origin.
    pub corners: [[f64; 3]; 8],
}

impl Cell {
    pub fn block(size: [f64; 3], top: f64) -> Self {
        let corner =
            |corner: usize| [0, 1, 2].map(|axis| if corner >> axis & 1 == 1 { size[axis] } else { 0.0 });
        Self { origin: [f64::NAN, f64::NAN, top], corners: std::array::from_fn(corner) }
    }

    pub fn with_corners(corners: [[f64; 3]; 8]) -> Self {
        let origin = corners[0];
        Self { origin, corners: corners.map(|corner| [0, 1, 2].map(|axis| corner[axis] - origin[axis])) }
    }

    pub fn depth(&self, corner: usize) -> f64 {
        self.origin[2] + self.corners[corner][2]
    }

    /// The derivative of the trilinear map along an axis, at a point of the unit cube.
    fn tangent(&self, axis: usize, point: [f64; 3]) -> [f64; 3] {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        let blend =
            |low: f64, high: f64, share: f64| if low == high { low } else { low + share * (high - low) };
        [0, 1, 2].map(|coordinate| {
            let [a, b, c, d] = [0, 1 << next, 1 << last, 1 << next | 1 << last]
                .map(|low: usize| self.corners[low | 1 << axis][coordinate] - self.corners[low][coordinate]);
            blend(blend(a, b, point[next]), blend(c, d, point[next]), point[last])
        })
    }

    /// The mean of its four edges along an axis.
    pub fn edge(&self, axis: usize) -> [f64; 3] {
        self.tangent(axis, [0.5; 3])
    }

    /// Its widths in plan, and its thickness.
    pub fn size(&self) -> [f64; 3] {
        let [i, j, k] = [0, 1, 2].map(|axis| self.edge(axis));
        // A block whose size along one axis is not known has NaN in that coordinate alone.
        if self.origin[0].is_nan() {
            [i[0], j[1], k[2]]
        } else {
            [i[0].hypot(i[1]), j[0].hypot(j[1]), k[2].abs()]
        }
    }

    /// The Jacobian determinant is quadratic along each axis, so two Gauss points an axis are exact.
    pub fn volume(&self) -> f64 {
        let offset = 0.5 / 3_f64.sqrt();
        let determinant = |point: usize| {
            let point =
                [0, 1, 2].map(|axis| if point >> axis & 1 == 1 { 0.5 + offset } else { 0.5 - offset });
            let [u, v, w] = [0, 1, 2].map(|axis| self.tangent(axis, point));
            (0..3)
                .map(|a| w[a] * (u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3]))
                .sum::<f64>()
        };
        ((0..8).map(determinant).sum::<f64>() / 8.0).abs()
    }
}
