//! What the discretisations need from the cells of a grid or a mesh.

use riverbed_case::{Expression, FieldError, Permeability, Tensor};
use riverbed_geometry::{Body, CellIndex, Grid, PlanarFace, Point, Polygon, Side, plane_axes};
use riverbed_mesh::Submesh;

use super::shape::{CellShape, PerFace};
use crate::error::CellLabel;
use crate::quadrature::{ERROR_RULES, Polytope};
use crate::vector::dot;

/// A face on the subdomain boundary.
#[derive(Clone, Copy, Debug)]
pub struct BoundarySlot {
    pub cell: usize,
    pub slot: usize,
    pub beyond: Beyond,
}

/// What lies beyond a face on the subdomain boundary.
#[derive(Clone, Copy, Debug)]
pub enum Beyond {
    /// Another subdomain of the block. The face is on an internal interface, and has this number in the block.
    Subdomain(u64),
    /// Another phase of the same grid. The face has this number in both.
    OtherPhase(u64),
    /// This solid material of the same grid.
    Solid(u16),
    /// The end of the grid or the mesh.
    Nothing,
}

/// A face on a block's boundary, or a part of one, with all that decides which condition and which interfaces
/// it has.
pub struct BlockFace {
    /// The connected component of the block.
    pub component: u32,
    /// The side of the block's bounding box that it lies on, if any.
    pub side: Option<Side>,
    /// In a mesh, the [number](Submesh::boundary_id) that stands for its physical names.
    pub boundary_id: Option<u32>,
    /// `None` for a mesh's face that is not normal to an axis, and so cannot be on an interface.
    pub planar: Option<PlanarFace>,
    /// The whole face, even if this is a part of it.
    pub whole: Polytope,
}

impl BlockFace {
    /// A face of some `cells` of a mesh that is on the boundary of its `body`.
    pub fn of_mesh(body: &Body, cells: &Submesh, face: usize) -> Self {
        let (mesh, cell) = (cells.mesh(), cells.mesh().face_cells(face).0);
        let slot = mesh.cell_faces(cell).iter().position(|&own| own as usize == face);
        let whole = CellShape::of_mesh(mesh, cell).face(slot.expect("a face's cell has it"));
        let planar = body.planar_face(cells.mesh(), face);
        let side = planar
            .as_ref()
            .filter(|planar| body.is_on_bounding_box(planar.side, planar.position))
            .map(|planar| planar.side);
        Self { component: cells.component(cell), side, boundary_id: cells.boundary_id(face), planar, whole }
    }

    /// A side of a grid's cell that is on the boundary, or the `part` of one.
    pub fn of_grid(grid: &Grid, component: u32, index: CellIndex, side: Side, part: Option<Polygon>) -> Self {
        let corner = |step: usize| plane_axes(side.axis).map(|axis| grid.lines[axis][index[axis] + step]);
        let polygon = part.unwrap_or_else(|| Polygon::rectangle([corner(0), corner(1)]));
        let line = index[side.axis] + usize::from(side.high);
        Self {
            component,
            side: (line == 0 || line == grid.counts()[side.axis]).then_some(side),
            boundary_id: None,
            planar: Some(PlanarFace { side, position: grid.lines[side.axis][line], polygon }),
            whole: CellShape::of_grid(grid, index).face(side.number()),
        }
    }
}

/// The cells and faces of a subdomain. The provided methods integrate cell by cell; a grid has faster versions.
pub trait Cells: Send + Sync {
    fn count(&self) -> usize;

    fn face_count(&self) -> usize;

    /// The numbers of a cell's faces, by slot.
    fn faces(&self, cell: usize) -> &[u32];

    fn shape(&self, cell: usize) -> CellShape;

    fn volumes(&self) -> &[f64];

    /// Each cell's material; empty if the block has no materials.
    fn materials(&self) -> &[u16] {
        &[]
    }

    #[inline]
    fn material(&self, cell: usize) -> u16 {
        self.materials().get(cell).copied().unwrap_or(0)
    }

    /// A cell's index, if it is in a grid.
    fn grid_index(&self, _: usize) -> Option<CellIndex> {
        None
    }

    /// A cell's number among all those of its grid or mesh.
    fn global_number(&self, cell: usize) -> u64;

    /// Whether two cells are known to be translates of each other.
    fn are_congruent(&self, _: [usize; 2]) -> bool {
        false
    }

    /// The thickness of the block behind a boundary face that is normal to `axis`. For a mesh it is the
    /// thickness of the bounding box.
    fn depth(&self, cell: usize, slot: usize, axis: usize) -> f64;

    /// The faces on the subdomain boundary, sorted by cell and slot.
    fn boundary(&self) -> &[BoundarySlot];

    /// Describes a face that is on the block's boundary.
    fn block_face(&self, cell: usize, slot: usize) -> BlockFace;

    /// K in each cell, unchecked.
    fn permeabilities(&self, permeability: &Permeability) -> Result<Vec<Tensor>, FieldError>;

    /// Identifies a cell for the user.
    fn label(&self, cell: usize) -> CellLabel;

    /// The faces that are `wanted`, in a nested dissection order for a matrix that couples the faces of each cell.
    fn dissect_faces(&self, wanted: &dyn Fn(u32) -> bool) -> Vec<u32>;

    /// The vertices, and the numbers of each cell's vertices in VTK's order, one cell after another.
    fn vertices(&self) -> (Vec<Point>, Vec<u32>);

    /// The cell that contains a point.
    fn locate(&self, point: Point) -> Option<usize>;

    /// An expression's mean in each cell, by the Gauss rule with that many points per axis.
    fn means(&self, expression: &Expression, points: usize) -> Vec<f64> {
        (0..self.count()).map(|cell| self.shape(cell).polytope.mean(points, expression)).collect()
    }

    /// ∫ (expression − v)², where v has one value in each cell, by the Gauss rule with that many points per axis.
    fn square_error(&self, expression: &Expression, values: &[f64], points: usize) -> f64 {
        let in_cell = |(cell, value): (usize, &f64)| {
            let shape = self.shape(cell);
            shape.volume * shape.polytope.mean_of(points, |point| (expression.at(point) - value).powi(2))
        };
        values.iter().enumerate().map(in_cell).sum()
    }

    /// The square of the paper's edge norm of the velocity's error e, by each of the [`ERROR_RULES`]:
    /// Σ over cells of |E| × Σ over the cell's faces of the mean of (e·n)².
    fn square_flux_errors(&self, velocity: &[Expression; 3], outflows: &[PerFace]) -> [f64; 2] {
        let in_cell = |cell: usize, outflows: &PerFace, points: usize| {
            let shape = self.shape(cell);
            let on_face = |slot: usize| {
                let error = |point| {
                    dot(velocity.each_ref().map(|component| component.at(point)), shape.normals[slot])
                        - outflows[slot]
                };
                shape.face(slot).mean_of(points, |point| error(point).powi(2)) / shape.area(slot).powi(2)
            };
            shape.volume * (0..shape.face_count()).map(on_face).sum::<f64>()
        };
        ERROR_RULES
            .map(|points| outflows.iter().enumerate().map(|(cell, own)| in_cell(cell, own, points)).sum())
    }
}
