//! The pressure and velocity fields of one subdomain.
//!
//! Both physics give a pressure for each cell and a flux for each face. The velocity within a cell is the RT0
//! interpolant of those fluxes, in free flow too.

use riverbed_geometry::{Grid, Point, Side};
use riverbed_solver::LocalSolution;

use crate::assembly::{BoundaryFace, Outside};
use crate::cells::{CellShape, Cells, PerFace};
use crate::error::DataError;
use crate::model::{Exterior, Model};
use crate::subdomain::{Discretization, Subdomain};
use crate::vector::{add_scaled, difference};

/// The flow in one subdomain.
pub struct Flow<'a> {
    /// The subdomain.
    pub subdomain: &'a Subdomain<'a>,
    /// Per cell, the pressure, including its hydrostatic part.
    pub pressures: Vec<f64>,
    /// Per cell and slot, ∫ u·n.
    pub(super) outflows: Vec<PerFace>,
    /// Per perforation, its rate and the well's piezometric pressure.
    pub(super) well_flows: Vec<[f64; 2]>,
    pub(super) scheme: Discretization<'a>,
    /// Its mortar pressures are the physical λ, and not the shifted unknowns of the Robin coupling.
    pub(super) solution: LocalSolution,
    /// The constant that has been added to the pressures since the solve. `solution.value` does not include it.
    pub(super) pressure_offset: f64,
}

impl Subdomain<'_> {
    /// The pressures and fluxes of a solution.
    pub fn flow(&self, mut solution: LocalSolution) -> Result<Flow<'_>, DataError> {
        let (scheme, model) = (self.scheme()?, self.context.model);
        let mut well_flows = Vec::new();
        if let Discretization::Darcy(darcy) = scheme {
            darcy.restore_flow_rate_faces(&mut solution);
            well_flows = darcy.well_flows(&solution)?;
        }
        let (mut pressures, mut outflows) = scheme.recover(&solution)?;
        for face in scheme.split_faces() {
            // The subfaces' fluxes are accurate relative to the seepage, even beside a free flow that is far
            // faster.
            outflows[face.cell][face.slot] = face.outflow(&solution);
            face.undo_shift(&mut solution);
        }
        if model.case.weight != [0.0; 3] {
            for (cell, pressure) in pressures.iter_mut().enumerate() {
                *pressure += model.hydrostatic(self.cells().shape(cell).centre());
            }
        }
        Ok(Flow { subdomain: self, pressures, outflows, well_flows, scheme, solution, pressure_offset: 0.0 })
    }
}

impl<'a> Flow<'a> {
    /// Adds a constant to the pressures of the cells, the faces and the mortars.
    pub fn add_to_pressure(&mut self, offset: f64) {
        self.pressure_offset += offset;
        self.pressures.iter_mut().for_each(|pressure| *pressure += offset);
        self.solution
            .mortar
            .iter_mut()
            .filter(|(id, _)| id.is_potential())
            .for_each(|(_, pressure)| *pressure += offset);
    }

    /// The subdomain's volume.
    pub fn volume(&self) -> f64 {
        self.cells().volumes().iter().sum()
    }

    /// ∫ p.
    pub fn pressure_integral(&self) -> f64 {
        self.integral(&self.pressures)
    }

    /// Each cell's hydraulic head; empty if the case has no heads.
    pub fn heads(&self) -> Vec<f64> {
        let Some(heads) = self.model().case.heads else { return Vec::new() };
        self.pressures
            .iter()
            .enumerate()
            .map(|(cell, &pressure)| heads.head(pressure, self.cells().shape(cell).centre()))
            .collect()
    }

    /// Its integral, or 0.
    pub fn head_integral(&self) -> f64 {
        self.integral(&self.heads())
    }

    /// ∫ u.
    pub fn velocity_integral(&self) -> Point {
        (0..self.outflows.len()).fold([0.0; 3], |sum, cell| {
            let shape = self.cells().shape(cell);
            add_scaled(sum, shape.volume, self.velocity(cell, &shape, [0.0; 3]))
        })
    }

    /// A cell's centre, its volume, its mean velocity, and the outflow through each of its faces.
    pub fn cell(&self, cell: usize) -> (Point, f64, Point, &[f64]) {
        let shape = self.cells().shape(cell);
        (
            shape.centre(),
            shape.volume,
            self.velocity(cell, &shape, [0.0; 3]),
            &self.outflows[cell][..shape.face_count()],
        )
    }

    /// Each cell's mean velocity.
    pub fn velocities(&self) -> Vec<Point> {
        (0..self.outflows.len())
            .map(|cell| self.velocity(cell, &self.cells().shape(cell), [0.0; 3]))
            .collect()
    }

    /// The vertices, the numbers of each cell's vertices in VTK's order, and each cell's number of faces.
    pub fn geometry(&self) -> (Vec<Point>, Vec<u32>, impl Iterator<Item = usize>) {
        let cells = self.cells();
        let (points, connectivity) = cells.vertices();
        (points, connectivity, (0..cells.count()).map(|cell| cells.faces(cell).len()))
    }

    /// The pressure and any head of the cell that contains a point, and the velocity at the point; `None` outside the subdomain.
    pub fn at(&self, point: Point) -> Option<(f64, Option<f64>, Point)> {
        let cell = self.cells().locate(point)?;
        let shape = self.cells().shape(cell);
        let mut offset = difference(point, shape.centre());
        offset[self.model().dimension..].fill(0.0);
        let head = self.model().case.heads.map(|heads| heads.head(self.pressures[cell], shape.centre()));
        Some((self.pressures[cell], head, self.velocity(cell, &shape, offset)))
    }

    /// The velocity at an offset from a cell's centre. RT0 assumes a uniform flux on each face. The flux of a
    /// split face has a first moment too, which adds Σ qₑdₑ / |E| to the mean velocity.
    pub(super) fn velocity(&self, cell: usize, shape: &CellShape, offset: Point) -> Point {
        let split_faces = self.scheme.split_faces();
        let first = split_faces.partition_point(|face| face.cell < cell);
        let of_cell = split_faces[first..].iter().take_while(|face| face.cell == cell);
        of_cell.fold(shape.velocity(&self.outflows[cell], offset), |sum, face| {
            add_scaled(sum, shape.volume.recip(), face.flux_moment(&self.solution))
        })
    }

    pub(super) fn model(&self) -> &'a Model {
        self.subdomain.context.model
    }

    pub(super) fn cells(&self) -> &'a dyn Cells {
        self.subdomain.cells()
    }

    /// The grid of its block; `None` for a mesh.
    pub(super) fn grid(&self) -> Option<&'a Grid> {
        self.model().bodies[self.subdomain.block()].as_grid()
    }

    /// Whether a face joins two cells across a periodic side of their grid.
    pub(super) fn is_on_periodic_side(&self, face: &BoundaryFace<'_>) -> bool {
        let (Some(grid), Some(index)) = (self.grid(), self.cells().grid_index(face.cell)) else {
            return false;
        };
        let side = Side::from_number(face.slot);
        matches!(face.outside, Outside::Subdomain(_) | Outside::OtherPhase(_))
            && side.neighbour(index)[side.axis] >= grid.counts()[side.axis]
    }

    /// The integral of a function with these means in the cells.
    pub(super) fn integral(&self, means: &[f64]) -> f64 {
        means.iter().zip(self.cells().volumes()).map(|(mean, volume)| mean * volume).sum()
    }

    /// The named boundaries of the block's mesh.
    fn named_boundaries(&self) -> &'a [(String, Vec<u32>)] {
        self.model().bodies[self.subdomain.block()].named_boundaries()
    }

    /// The length of a list by named boundaries: those of the mesh, and then one entry for each condition.
    pub(super) fn name_count(&self) -> usize {
        self.named_boundaries().len() + self.subdomain.context.data().boundary.len()
    }

    /// The position in such a list of a face's condition, if that holds on any of it.
    pub(super) fn name_of_condition(&self, exterior: &Exterior<'_>) -> Option<usize> {
        exterior
            .condition
            .filter(|_| exterior.uncovered() > 0.0)
            .map(|(part, _)| self.named_boundaries().len() + part)
    }

    /// The positions in such a list of the mesh's boundaries that contain a face.
    pub(super) fn names_of(&self, exterior: &Exterior<'_>) -> impl Iterator<Item = usize> + use<'a> {
        let (named, id) = (self.named_boundaries(), exterior.boundary_id);
        (0..named.len()).filter(move |&name| id.is_some_and(|id| named[name].1.binary_search(&id).is_ok()))
    }
}
