//! The mortar pressure on the interfaces, for drawing and for its L² error.
//!
//! So that nothing is counted twice, each interface is measured by the subdomains of one of its blocks: the
//! porous one if it is between Stokes and Darcy flow, and otherwise the first.

use riverbed_geometry::{InterfaceId, Point, Polygon, Tiling, plane_axes};

use super::fields::Flow;
use crate::darcy;
use crate::mortar::{Contact, PatchSide};
use crate::quadrature::{ERROR_RULES, Polytope};
use crate::roles;
use crate::vector::{add_scaled, difference, dot};

/// The intersection of a mortar cell with one face, for drawing.
#[derive(Clone, Debug)]
pub struct MortarCell {
    /// Its interface.
    pub interface: InterfaceId,
    /// The ends of a segment in 2D, and the corners of a convex polygon in 3D.
    pub corners: Vec<Point>,
    /// The mortar's pressure at its centre.
    pub pressure: f64,
}

/// The intersection of a mortar cell with one of the subdomain's faces.
struct Intersection {
    patch: PatchSide,
    /// The mortar cell's number in its tiling.
    tile: usize,
    polygon: Polygon,
    /// The subdomain's cell behind the face.
    cell: usize,
}

impl Flow<'_> {
    /// The parts of the mortars that this subdomain measures.
    pub fn mortar_cells(&self) -> Vec<MortarCell> {
        let describe = |Intersection { patch, tile, polygon, .. }: Intersection| {
            let corners = if self.model().dimension == 2 { &polygon.bounds()[..] } else { polygon.corners() };
            MortarCell {
                interface: patch.interface,
                corners: corners.iter().map(|&corner| self.in_space(patch, corner)).collect(),
                pressure: self.mortar_pressure(patch, tile, self.in_space(patch, polygon.centre())),
            }
        };
        self.intersections().into_iter().map(describe).collect()
    }

    /// For each of those parts on an interface with an exact solution: the interface, and the part's term of
    /// the squared error by the Gauss rule and by the midpoint rule. `offset` is added to the mortar first.
    pub fn square_mortar_errors(&self, offset: f64) -> Vec<(InterfaceId, [f64; 2])> {
        let errors = |part: &Intersection| Some((part.patch.interface, self.square_error_on(part, offset)?));
        self.intersections().iter().filter_map(errors).collect()
    }

    fn intersections(&self) -> Vec<Intersection> {
        let (model, mut intersections) = (self.model(), Vec::new());
        for (face, exterior) in self.subdomain.context.exterior_faces() {
            for &Contact { patch, ref polygon, .. } in &exterior.contacts {
                let stokes = model.interfaces[patch.interface].blocks.map(|block| model.is_free(block));
                if patch.end == usize::from(stokes == [true, false]) {
                    let parts = model.mortar(patch).normal.tiling.overlaps(polygon).into_iter();
                    intersections.extend(parts.map(|(tile, polygon)| Intersection {
                        patch,
                        tile,
                        polygon,
                        cell: face.cell,
                    }));
                }
            }
        }
        intersections
    }

    /// The part's area times the mean squared error over its entire mortar cell. The quadrature points are thus
    /// those of the mortar grid, however the faces divide it.
    fn square_error_on(&self, part: &Intersection, offset: f64) -> Option<[f64; 2]> {
        let (model, &Intersection { patch, tile, .. }) = (self.model(), part);
        let (block, exact) = model.exact_on(patch.interface)?;
        // In free flow the mortar is −n·σn = p − 2μ ∂ₙuₙ.
        let normal = model.patch(patch).normal_axis();
        let strain = model.is_free(block).then(|| exact.velocity[normal].derivative(normal));
        let exact_stress = |point| {
            exact.pressure.at(point)
                - strain.as_ref().map_or(0.0, |strain| 2.0 * model.case.viscosity * strain.at(point))
        };

        let tiling = &model.mortar(patch).normal.tiling;
        let mortar_cell = tiling.tile(tile);
        let polytope = |corners: [[f64; 2]; 3], simplex: bool| {
            let [origin, a, b] = corners.map(|corner| self.in_space(patch, corner));
            let edges = [difference(a, origin), difference(b, origin), [0.0; 3]];
            Polytope { origin, edges, dimension: model.dimension - 1, simplex }
        };
        // The mortar cell as a rectangle or as triangles, each with its fraction of the area.
        let polytopes: Vec<(Polytope, f64)> = match tiling {
            Tiling::Tensor(_) => vec![(polytope([0, 1, 3].map(|k| mortar_cell.corners()[k]), false), 1.0)],
            Tiling::Facets(_) => mortar_cell
                .triangles()
                .map(|(corners, area)| (polytope(corners, true), area / mortar_cell.area()))
                .collect(),
        };

        let (gradient, centre) = (self.gradient_within(part), self.in_space(patch, mortar_cell.centre()));
        let square_error = |point| {
            let correction = offset + dot(gradient, difference(point, centre));
            (self.mortar_pressure(patch, tile, point) + correction - exact_stress(point)).powi(2)
        };
        Some(ERROR_RULES.map(|points| {
            let mean: f64 = polytopes
                .iter()
                .map(|(polytope, fraction)| fraction * polytope.mean_of(points, square_error))
                .sum();
            part.polygon.area() * mean
        }))
    }

    /// The gradient that is added to the mortar within a mortar cell. Where the default mortar joins grids that
    /// do not match, an unknown is only the mean on its overlap, and the coupling assumes the porous cell's
    /// gradient around it. Any other mortar is measured as it is.
    fn gradient_within(&self, part: &Intersection) -> Point {
        let mortar = self.model().mortar(part.patch);
        if !mortar.on_overlaps || mortar.has_one_cell_a_face() || !mortar.shear.is_empty() {
            return [0.0; 3];
        }
        // The terms' vectors sum to zero, so a common level can be subtracted in extended precision.
        let level = self.solution.value(self.cells().faces(part.cell)[0]);
        let terms = darcy::mean_gradient(self.cells(), part.cell);
        terms.fold([0.0; 3], |sum, (face, vector)| {
            add_scaled(sum, (self.solution.value(face) - level).high, vector)
        })
    }

    /// The point in space that has these coordinates in the plane of a patch. In 2D its z is 0.
    fn in_space(&self, patch: PatchSide, [a, b]: [f64; 2]) -> Point {
        let boundary = &self.model().patch(patch).boundaries[0];
        let ([u, v], mut point) = (plane_axes(boundary.side.axis), [boundary.position; 3]);
        (point[u], point[v]) = (a, b);
        point[self.model().dimension..].fill(0.0);
        point
    }

    /// The mortar's pressure at a point of one of its cells, including the hydrostatic part.
    fn mortar_pressure(&self, patch: PatchSide, tile: usize, point: Point) -> f64 {
        let model = self.model();
        let in_plane = plane_axes(model.patch(patch).normal_axis()).map(|axis| point[axis]);
        let term = |(index, weight): (u64, f64)| {
            weight * self.solution.mortar_value(roles::pressure_id(patch.interface, index)).unwrap_or(0.0)
        };
        model.mortar(patch).normal.values(tile, in_plane).into_iter().map(term).sum::<f64>()
            + model.hydrostatic(point)
    }
}
