//! Vector algebra on points.
//!
//! Everything is computed from differences of nearby points, which are exact or nearly so. Map
//! coordinates such as (5e5, 6e6) therefore cost no more digits than storing them already has.

/// Cartesian coordinates, with z = 0 in two dimensions.
pub type Point = [f64; 3];

pub(crate) fn difference(to: Point, from: Point) -> Point {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn length(vector: Point) -> f64 {
    dot(vector, vector).sqrt()
}

/// The mean of the chosen points. A coordinate that they all share is returned exactly.
pub(crate) fn centre(points: &[Point], chosen: &[u32]) -> Point {
    let origin = points[chosen[0] as usize];
    std::array::from_fn(|axis| {
        let offset: f64 = chosen.iter().map(|&point| points[point as usize][axis] - origin[axis]).sum();
        origin[axis] + offset / chosen.len() as f64
    })
}

/// The normal of a segment (to its right) or a triangle (by the right-hand rule). Its length is the face's
/// length or area.
pub(crate) fn area_vector(points: &[Point], face: &[u32]) -> Point {
    let edge = |corner: usize| difference(points[face[corner] as usize], points[face[0] as usize]);
    match face.len() {
        2 => cross(edge(1), [0.0, 0.0, 1.0]),
        _ => cross(edge(1), edge(2)).map(|component| 0.5 * component),
    }
}

/// The low and high corner of the smallest box around the points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [
            std::array::from_fn(|axis| low[axis].min(point[axis])),
            std::array::from_fn(|axis| high[axis].max(point[axis])),
        ]
    })
}

/// A bound on the rounding error in a sum of a few coordinates within these bounds, each written with 16
/// digits: 8 ε max |x|.
pub(crate) fn rounding_error(bounds: [Point; 2]) -> f64 {
    8.0 * f64::EPSILON * bounds.as_flattened().iter().fold(0.0, |largest, x| x.abs().max(largest))
}

/// The names of the axes.
pub(crate) const AXES: [char; 3] = ['x', 'y', 'z'];

/// A point as messages give it, to ten significant digits.
pub(crate) fn describe(point: Point, dimension: usize) -> String {
    // Adding zero turns -0 into 0.
    let rounded = |x: &f64| (format!("{x:.9e}").parse().unwrap_or(*x) + 0.0).to_string();
    format!("({})", Vec::from_iter(point[..dimension].iter().map(rounded)).join(", "))
}
