//! The mortar's values and errors. Each interface is measured by the subdomains of its first block.

use riverbed_decomposition::MortarId;
use riverbed_mesh::{Point, Polygon, plane_axes};

use super::Flow;
use crate::cells::{Beyond, ERROR_RULES};
use crate::model::Touch;
use crate::quadrature::Span;
use crate::vector::difference;

/// The part of a mortar cell that one face covers.
#[derive(Clone, Debug)]
pub struct MortarCell {
    /// Its interface.
    pub interface: usize,
    /// The ends of a segment in 2D, and the corners of a convex polygon in 3D.
    pub corners: Vec<Point>,
    /// The mortar's pressure at its centre.
    pub pressure: f64,
}

impl Flow<'_> {
    /// The mortar cells beside this subdomain, each with the part that one face covers.
    fn tiles(&self) -> impl Iterator<Item = (Touch, usize, Polygon)> + '_ {
        let contacts = self.subdomain.cells().rim().iter().flat_map(|rim| match &rim.beyond {
            Beyond::Outer(outer) => &outer.contacts[..],
            Beyond::Cut(_) => &[],
        });
        contacts.filter(|contact| contact.touch.end == 0).flat_map(|contact| {
            let tiling = &self.subdomain.site.model.mortar(contact.touch).normal.tiling;
            tiling.overlaps(&contact.polygon).into_iter().map(|(tile, part)| (contact.touch, tile, part))
        })
    }

    /// A point of a patch in space.
    fn lift(&self, touch: Touch, [a, b]: [f64; 2]) -> Point {
        let sheet = &self.subdomain.site.model.patch(touch).sheets[0];
        let ([u, v], mut point) = (plane_axes(sheet.side.axis), [sheet.position; 3]);
        (point[u], point[v]) = (a, b);
        point[self.subdomain.site.model.dimension..].fill(0.0);
        point
    }

    fn mortar_pressure(&self, touch: Touch, tile: usize, point: Point) -> f64 {
        let (model, known) = (self.subdomain.site.model, &self.solution.mortar);
        let flat = plane_axes(model.patch(touch).sheets[0].side.axis).map(|axis| point[axis]);
        let term = |(index, weight): (u64, f64)| {
            let found =
                known.binary_search_by_key(&MortarId::pressure(touch.interface, index), |entry| entry.0);
            found.map_or(0.0, |place| weight * known[place].1)
        };
        model.mortar(touch).normal.values(tile, flat).into_iter().map(term).sum::<f64>()
            + model.hydrostatic(point)
    }

    /// The mortar beside this subdomain, for drawing.
    pub fn mortar_cells(&self) -> Vec<MortarCell> {
        let cell = |(touch, tile, part): (Touch, usize, Polygon)| {
            let corners =
                if self.subdomain.site.model.dimension == 2 { &part.bounds()[..] } else { part.corners() };
            let corners = corners.iter().map(|&corner| self.lift(touch, corner)).collect();
            MortarCell {
                interface: touch.interface,
                corners,
                pressure: self.mortar_pressure(touch, tile, self.lift(touch, part.centre())),
            }
        };
        self.tiles().map(cell).collect()
    }

    /// Per mortar cell beside this subdomain: the interface, and this subdomain's share of the squared
    /// error by Gauss's and by the midpoint rule. `shift` is added to the mortar first.
    pub fn square_mortar_errors(&self, shift: f64) -> Vec<(usize, [f64; 2])> {
        let model = self.subdomain.site.model;
        let errors = |(touch, tile, part): (Touch, usize, Polygon)| {
            let (block, exact) = model.exact_on(touch.interface)?;
            let axis = model.patch(touch).sheets[0].side.axis;
            let stretch = model.is_stokes(block).then(|| exact.velocity[axis].derivative(axis));
            let stress = |point| {
                exact.pressure.at(point)
                    - stretch.as_ref().map_or(0.0, |stretch| 2.0 * model.case.viscosity * stretch.at(point))
            };

            let corners: Vec<Point> = model
                .mortar(touch)
                .normal
                .tiling
                .tile(tile)
                .corners()
                .iter()
                .map(|&corner| self.lift(touch, corner))
                .collect();
            let edges = [corners[1], corners[corners.len() - 1], corners[0]]
                .map(|corner| difference(corner, corners[0]));
            let whole = Span {
                origin: corners[0],
                edges,
                dimension: model.dimension - 1,
                simplex: corners.len() == 3,
            };
            let square = |point| (self.mortar_pressure(touch, tile, point) + shift - stress(point)).powi(2);
            Some((touch.interface, ERROR_RULES.map(|points| part.area() * whole.mean_of(points, square))))
        };
        self.tiles().filter_map(errors).collect()
    }
}
