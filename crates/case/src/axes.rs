//! Coordinates, and the names of the axes and of a box's sides.

/// A position or a vector. A 2D case ignores the last coordinate.
pub type Point = [f64; 3];

/// The axes' names in case files and messages.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// The sides of a box: the low and the high one along each axis in turn.
pub const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// Counts along 2 or 3 axes, with 1 along any that is missing.
pub(crate) fn padded(counts: &[usize]) -> [usize; 3] {
    std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1))
}
