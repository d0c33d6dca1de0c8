//! A grid's subdomain as [`Cells`].

use riverbed_case::{Expression, FieldError, Permeability, Tensor};
use riverbed_geometry::{CellIndex, Point, Side, cells_in, plane_axes};
use riverbed_linalg::ordering::{LatticePoint, dissect_lattice};

use super::grid::{ABSENT, GridCells};
use super::shape::{CellShape, PerFace};
use super::traits::{BlockFace, BoundarySlot, Cells};
use crate::error::CellLabel;
use crate::quadrature::{ERROR_RULES, cube};

impl Cells for GridCells<'_> {
    fn count(&self) -> usize {
        self.indices.len()
    }

    fn face_count(&self) -> usize {
        self.face_count
    }

    fn faces(&self, cell: usize) -> &[u32] {
        &self.faces[2 * self.grid.dimension * cell..][..2 * self.grid.dimension]
    }

    fn shape(&self, cell: usize) -> CellShape {
        CellShape::of_grid(self.grid, self.index(cell))
    }

    fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    fn materials(&self) -> &[u16] {
        &self.materials
    }

    fn grid_index(&self, cell: usize) -> Option<CellIndex> {
        Some(self.index(cell))
    }

    fn global_number(&self, cell: usize) -> u64 {
        self.grid.cell_number(self.index(cell))
    }

    fn are_congruent(&self, [a, b]: [usize; 2]) -> bool {
        self.size(a) == self.size(b)
    }

    fn depth(&self, cell: usize, slot: usize, axis: usize) -> f64 {
        let inwards = Side::from_number(slot).opposite();
        let column =
            std::iter::successors(Some(self.index(cell)), |&index| self.grid.wrap(inwards.neighbour(index)));
        column
            .take(self.grid.counts()[axis])
            .take_while(|&index| self.in_component(index))
            .map(|index| self.grid.widths[axis][index[axis]])
            .sum()
    }

    fn boundary(&self) -> &[BoundarySlot] {
        &self.boundary
    }

    fn block_face(&self, cell: usize, slot: usize) -> BlockFace {
        self.block_face_at(self.index(cell), Side::from_number(slot))
    }

    fn permeabilities(&self, permeability: &Permeability) -> Result<Vec<Tensor>, FieldError> {
        let lines = [0, 1, 2].map(|axis| &self.grid.lines[axis][self.low[axis]..=self.high[axis]]);
        if self.fills_box() {
            return permeability.on_grid(lines, self.grid.dimension);
        }
        // One layer at a time, so that the cells which the subdomain does not have take little memory.
        let (mut tensors, mut numbers) = (Vec::with_capacity(self.count()), self.numbers.iter());
        for layer in lines[2].windows(2) {
            let all = permeability.on_grid([lines[0], lines[1], layer], self.grid.dimension)?;
            tensors.extend(all.into_iter().filter(|_| numbers.next() != Some(&ABSENT)));
        }
        Ok(tensors)
    }

    fn label(&self, cell: usize) -> CellLabel {
        CellLabel::Grid(self.index(cell)[..self.grid.dimension].to_vec())
    }

    fn dissect_faces(&self, wanted: &dyn Fn(u32) -> bool) -> Vec<u32> {
        let faces = (0..).zip(self.face_positions()).filter(|&(face, _)| wanted(face));
        let points = faces.map(|(unknown, [x, y, z])| LatticePoint { unknown, heights: [x, y, z, 0] });
        // The separators are planes of faces, which lie at every second position.
        dissect_lattice(points.collect(), self.grid.dimension, 2)
    }

    fn vertices(&self) -> (Vec<Point>, Vec<u32>) {
        /// The offsets of a hexahedron's vertices in VTK's order. The first four are those of a quadrilateral.
        const OFFSETS: [CellIndex; 8] =
            [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
        let [nx, ny, nz] = self.counts().map(|cells| cells + 1);
        let (mut numbers, mut points, mut connectivity) =
            (vec![ABSENT; nx * ny * nz], Vec::new(), Vec::new());
        for cell in 0..self.count() {
            for offset in &OFFSETS[..1 << self.grid.dimension] {
                let node = [0, 1, 2].map(|axis| self.index(cell)[axis] + offset[axis]);
                let [i, j, k] = [0, 1, 2].map(|axis| node[axis] - self.low[axis]);
                let number = &mut numbers[i + nx * (j + ny * k)];
                if *number == ABSENT {
                    *number = points.len() as u32;
                    points.push(self.grid.corner(node));
                }
                connectivity.push(*number);
            }
        }
        (points, connectivity)
    }

    fn locate(&self, point: Point) -> Option<usize> {
        let grid = self.grid;
        let contains = |index: CellIndex| {
            (0..grid.dimension).all(|axis| {
                let (lines, tolerance) = (&grid.lines[axis][index[axis]..], grid.tolerance(axis));
                (lines[0] - tolerance..=lines[1] + tolerance).contains(&point[axis])
            })
        };
        // A point on a grid line belongs to the cell above it, or to the one below if the block ends there.
        let above = grid.locate(point);
        let candidates = cells_in(above.map(|k| k.saturating_sub(1)), above.map(|k| k + 1));
        let index = candidates.filter(|&index| self.in_component(index) && contains(index)).last()?;
        Some(self.number(index)).filter(|&cell| cell != ABSENT).map(|cell| cell as usize)
    }

    fn means(&self, expression: &Expression, points: usize) -> Vec<f64> {
        self.means_by(expression, cube(self.grid.dimension, points))
    }

    fn square_error(&self, expression: &Expression, values: &[f64], points: usize) -> f64 {
        self.square_distance(expression, cube(self.grid.dimension, points), |_| values.iter().copied())
    }

    fn square_flux_errors(&self, velocity: &[Expression; 3], outflows: &[PerFace]) -> [f64; 2] {
        let mut errors = [0.0; 2];
        for side in Side::all(self.grid.dimension) {
            let ([u, v], widths) = (plane_axes(side.axis), &self.grid.widths[side.axis]);
            // The velocity along the axis is ± outflow / area, and area = volume / width.
            let per_volume =
                outflows.iter().zip(&self.volumes).map(|(own, volume)| own[side.number()] / volume);
            let speeds: Vec<f64> = (per_volume.zip(&self.indices))
                .map(|(outflow, index)| side.sign() * outflow * widths[index[side.axis] as usize])
                .collect();
            for (error, points) in errors.iter_mut().zip(ERROR_RULES) {
                let rule = cube(self.grid.dimension - 1, points).map(|([a, b, _], weight)| {
                    let mut reference = [f64::from(side.high); 3];
                    (reference[u], reference[v]) = (a, b);
                    (reference, weight)
                });
                *error += self.square_distance(&velocity[side.axis], rule, |_| speeds.iter().copied());
            }
        }
        errors
    }
}
