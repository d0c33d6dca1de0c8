//! The solid cells of a material map in a plane. Neighbours in a row are merged into one rectangle.

use riverbed_output::{MaterialKind, MaterialMap};

/// Consecutive cells of one solid material.
pub struct SolidRun {
    /// The corners, anticlockwise.
    pub corners: [[f64; 2]; 4],
    pub material: u16,
}

/// The solids in the plane of the two `axes`, at the coordinate `level` on the third. A two-dimensional map
/// has no level.
pub fn solid_runs(map: &MaterialMap, axes: [usize; 2], level: Option<f64>) -> Vec<SolidRun> {
    let grid = map.grid();
    let normal = 3 - axes[0] - axes[1];
    let Some(layer) = level.map_or(Some(0), |level| interval_at(&grid.lines[normal], level)) else {
        return Vec::new();
    };
    let [columns, rows] = axes.map(|axis| &grid.lines[axis]);
    let is_solid = |&material: &u16| grid.materials[usize::from(material)].1 == MaterialKind::Solid;
    let mut runs = Vec::new();
    for (row, (&bottom, &top)) in rows.iter().zip(&rows[1..]).enumerate() {
        let solid_at = |column: usize| {
            let mut index = [layer; 3];
            (index[axes[0]], index[axes[1]]) = (column, row);
            map.material(index).filter(is_solid)
        };
        let cells: Vec<_> = (0..columns.len() - 1).map(solid_at).collect();
        let mut end = 0;
        for run in cells.chunk_by(PartialEq::eq) {
            let (left, right) = (columns[end], columns[end + run.len()]);
            end += run.len();
            let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
            runs.extend(run[0].map(|material| SolidRun { corners, material }));
        }
    }
    runs
}

/// The i for which `lines[i] <= level < lines[i + 1]`.
fn interval_at(lines: &[f64], level: f64) -> Option<usize> {
    let above = lines.partition_point(|&line| line <= level);
    (1..lines.len()).contains(&above).then(|| above - 1)
}
