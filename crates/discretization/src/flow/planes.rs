//! The flow through a plane that is normal to an axis.
//!
//! The RT0 velocity is integrated over the plane's section of each cell, so the plane need not lie on a grid line. A face in the
//! plane is counted by the cell above it, or by the one below where the domain ends there.

use riverbed_case::Plane;
use riverbed_geometry::{Point, Side, plane_axes};

use super::fields::Flow;
use crate::assembly::with_split_faces;
use crate::cells::CellShape;
use crate::error::DataError;
use crate::quadrature::Polytope;
use crate::vector::{add_scaled, difference};

impl Flow<'_> {
    /// The subdomain's terms of the flow along the plane's axis, and of that against it.
    pub fn plane_flows(&self, &Plane { axis, at, .. }: &Plane) -> Result<[f64; 2], DataError> {
        let (model, cells) = (self.model(), self.cells());
        let tolerance = model.bodies[self.subdomain.block()].tolerance(axis);
        let at = model.period.across(Side { axis, high: true }, at, tolerance);
        let height =
            |point: Point| Some(point[axis] - at).filter(|height| height.abs() > tolerance).unwrap_or(0.0);
        let mut flows = [0.0; 2];
        let mut add = |flux: f64| flows[usize::from(flux < 0.0)] += flux.abs();
        for cell in 0..cells.count() {
            let shape = cells.shape(cell);
            if let Some((area, centre)) = section(&shape, axis, height) {
                let mut offset = difference(centre, shape.centre());
                offset[model.dimension..].fill(0.0);
                add(area * shape.velocity(&self.outflows[cell], offset)[axis]);
            }
        }
        for (face, split) in with_split_faces(&self.subdomain.context.boundary, self.scheme.split_faces()) {
            let Some(exterior) = face.exterior() else { continue };
            let shape = cells.shape(face.cell);
            if shape.normals[face.slot][axis] > 0.0
                && vertices(&shape.face(face.slot)).all(|(_, point)| height(point) == 0.0)
            {
                let mut interfaces = Vec::new();
                let outflow = self.exterior_outflow(face, exterior, split, &mut interfaces)?;
                if exterior.uncovered() > 0.0 {
                    add(outflow - interfaces.iter().map(|flux| flux.outflow).sum::<f64>());
                }
            }
        }
        Ok(flows)
    }
}

/// The vertices, each with a bit for each edge that leads to it from the origin.
fn vertices(polytope: &Polytope) -> impl Iterator<Item = (usize, Point)> + Clone {
    let all = (0..1_usize << polytope.dimension).filter(|bits| !polytope.simplex || bits.count_ones() < 2);
    all.map(|bits| {
        let edges = (0..polytope.dimension).filter(|edge| bits >> edge & 1 == 1);
        (bits, edges.fold(polytope.origin, |point, edge| add_scaled(point, 1.0, polytope.edges[edge])))
    })
}

/// The area and the centroid of a cell's points with a `height` of 0, if the cell reaches above them.
fn section(shape: &CellShape, axis: usize, height: impl Fn(Point) -> f64) -> Option<(f64, Point)> {
    let vertices = vertices(&shape.polytope);
    let (above, below) =
        (vertices.clone().filter(|own| height(own.1) > 0.0), vertices.filter(|own| height(own.1) <= 0.0));
    below.clone().next().and(above.clone().next())?;
    let pairs = below.flat_map(|low| above.clone().map(move |high| (low, high)));
    let edges =
        pairs.filter(|((low, _), (high, _))| shape.polytope.simplex || (low ^ high).count_ones() == 1);
    let crossing = |((_, low), (_, high))| {
        add_scaled(low, height(low) / (height(low) - height(high)), difference(high, low))
    };
    let (mut corners, [u, v]) = (Vec::from_iter(edges.map(crossing)), plane_axes(axis));
    let middle =
        corners.iter().fold([0.0; 3], |sum, &corner| add_scaled(sum, (corners.len() as f64).recip(), corner));
    if shape.polytope.dimension == 2 {
        return Some(((corners[1][u] - corners[0][u]).abs(), middle));
    }
    // The polygon is convex, so its corners are in order around their mean.
    corners.iter_mut().for_each(|corner| *corner = difference(*corner, middle));
    corners.sort_by(|a, b| a[v].atan2(a[u]).total_cmp(&b[v].atan2(b[u])));
    let (mut area, mut moment) = (0.0, [0.0; 3]);
    for (k, &a) in corners.iter().enumerate() {
        let b = corners[(k + 1) % corners.len()];
        let triangle = 0.5 * (a[u] * b[v] - a[v] * b[u]);
        (area, moment) = (area + triangle, add_scaled(moment, triangle / 3.0, add_scaled(a, 1.0, b)));
    }
    (area > 0.0).then(|| (area, add_scaled(middle, area.recip(), moment)))
}
