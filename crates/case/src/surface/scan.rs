//! Which cell centres lie inside a surface, by a ray along x through each row.
//!
//! A centre is inside if its winding number is not 0: the sum of ±1, by orientation, over the triangles that its ray has
//! crossed. So overlapping shells give their union. A surface without consistent orientation takes the parity.
//!
//! Whether a ray meets a triangle is decided exactly, with Shewchuk's adaptive predicate. A ray through an edge or a
//! vertex is moved by (ε, ε²) along y and z (simulation of simplicity), so it crosses each sheet exactly once. Sweeps
//! along z and y give each row only the triangles that it may cross.

use std::ops::Range;
use std::sync::Arc;

use robust::{Coord, orient2d};

use super::closure::Surface;
use crate::axes::Point;
use crate::sweep::Sweep;

type Triangle = [Point; 3];

/// A surface in the case's coordinates: x ↦ scale · x + translation.
pub struct PlacedSurface {
    pub surface: Arc<Surface>,
    pub scale: f64,
    pub translation: Point,
    /// In 2D, the z at which it is cut.
    pub cut: Option<f64>,
}

impl PlacedSurface {
    pub fn bounds(&self) -> [Point; 2] {
        self.surface.bounds.map(|corner| self.place(corner))
    }

    fn place(&self, point: Point) -> Point {
        [0, 1, 2].map(|axis| self.scale * point[axis] + self.translation[axis])
    }

    fn triangle(&self, index: usize) -> Triangle {
        self.surface.triangles[index].map(|vertex| self.place(self.surface.vertices[vertex as usize]))
    }
}

/// Must be given the rows in their order, with y faster than z.
pub struct SurfaceScan<'a> {
    placed: &'a PlacedSurface,
    centres: [&'a [f64]; 3],
    by_layer: Sweep<usize>,
    by_row: Sweep<Triangle>,
    /// The change in the winding number before each centre of a row.
    steps: Vec<i32>,
}

impl<'a> SurfaceScan<'a> {
    pub fn new(placed: &'a PlacedSurface, mut centres: [&'a [f64]; 3]) -> Self {
        if let Some(z) = &placed.cut {
            centres[2] = std::slice::from_ref(z);
        }
        let layers =
            |index: usize| indices_in(centres[2], extent(placed.triangle(index).map(|vertex| vertex[2])));
        let by_layer = Sweep::new((0..placed.surface.triangles.len()).map(|index| (layers(index), index)));
        Self { placed, centres, by_layer, by_row: Sweep::new([]), steps: vec![0; centres[0].len() + 1] }
    }

    /// Raises the cells of a row that are inside to `material`.
    pub fn paint_row(&mut self, j: usize, k: usize, materials: &mut [u16], material: u16) {
        let [xs, ys, zs] = self.centres;
        if j == 0 {
            let triangles = self.by_layer.advance(k).map(|&index| self.placed.triangle(index));
            self.by_row =
                Sweep::new(triangles.map(|triangle| (indices_in(ys, section(&triangle, zs[k])), triangle)));
        }
        let mut is_crossed = false;
        for (x, sign) in self.by_row.advance(j).filter_map(|triangle| crossing(triangle, ys[j], zs[k])) {
            self.steps[xs.partition_point(|&centre| centre < x)] += sign;
            is_crossed = true;
        }
        if !is_crossed {
            return;
        }
        let (mut winding, mask) = (0, if self.placed.surface.is_oriented { !0 } else { 1 });
        for (cell, step) in materials.iter_mut().zip(&self.steps) {
            winding += step;
            *cell = (*cell).max(if winding & mask != 0 { material } else { 0 });
        }
        self.steps.fill(0);
    }
}

/// The least and the greatest value.
fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// The centres with low ≤ centre < high.
fn indices_in(centres: &[f64], [low, high]: [f64; 2]) -> Range<usize> {
    centres.partition_point(|&centre| centre < low)..centres.partition_point(|&centre| centre < high)
}

/// The extent along y of a triangle's section at z, widened by more than its rounding error.
fn section(&[a, b, c]: &Triangle, z: f64) -> [f64; 2] {
    let cut_edges = [(a, b), (b, c), (c, a)].into_iter().filter(|(p, q)| (p[2] <= z) != (q[2] <= z));
    let [low, high] = extent(cut_edges.map(|(p, q)| p[1] + (z - p[2]) / (q[2] - p[2]) * (q[1] - p[1])));
    let margin = 16.0 * f64::EPSILON * (a[1].abs() + b[1].abs() + c[1].abs());
    [low - margin, high + margin]
}

/// Where the ray at (y, z) crosses a triangle, and the sign of the triangle's normal along x.
fn crossing(&[a, b, c]: &Triangle, y: f64, z: f64) -> Option<(f64, i32)> {
    let [(weight_a, sign), (weight_b, sign_b), (weight_c, sign_c)] =
        [(b, c), (c, a), (a, b)].map(|(p, q)| side(p, q, y, z));
    if sign == 0 || sign != sign_b || sign != sign_c {
        return None;
    }
    // Barycentric interpolation, in a form that is exact if the triangle is normal to x.
    let x = a[0] + (weight_b * (b[0] - a[0]) + weight_c * (c[0] - a[0])) / (weight_a + weight_b + weight_c);
    Some((x, sign))
}

/// Twice the signed area of p, q and (y, z) as seen along x, and its sign at (y + ε, z + ε²).
fn side(p: Point, q: Point, y: f64, z: f64) -> (f64, i32) {
    let area = orient2d(Coord { x: p[1], y: p[2] }, Coord { x: q[1], y: q[2] }, Coord { x: y, y: z });
    let leading_term = [area, p[2] - q[2], q[1] - p[1]].into_iter().find(|&term| term != 0.0);
    (area, leading_term.map_or(0, |term| term.signum() as i32))
}
