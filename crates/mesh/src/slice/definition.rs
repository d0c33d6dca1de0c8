//! The slice, and the submeshes that are taken from it.

use std::borrow::Cow;

use riverbed_parallel::Communicator;
use xxhash_rust::xxh3::xxh3_128;

use super::cells::{NumberedCell, NumberedCells};
use super::outline::Outline;
use crate::mesh::Mesh;
use crate::numbering::Ranges;
use crate::point::{Point, area_vector, centre};
use crate::submesh::{MIN_CELLS_TO_BISECT, Submesh};

/// One rank's range of the cells of a mesh, which may be empty. Nothing that is computed from the slices of all ranks
/// depends on their number.
#[derive(Clone, Debug)]
pub struct MeshSlice {
    pub(crate) outline: Outline,
    pub(crate) ranges: Ranges,
    pub(crate) own: NumberedCells,
}

impl MeshSlice {
    /// The size and the names of the whole mesh.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// The number of cells that this rank holds.
    pub fn own_cell_count(&self) -> usize {
        self.own.cells.len()
    }

    /// The same mesh, to be refined that many times. Only a small one is refined at once. The caller must ensure that
    /// this gives no more than [`MAX_CELLS`](crate::MAX_CELLS). It is collective.
    pub fn with_refinements(mut self, comm: &Communicator, refinements: u32) -> Self {
        self.outline.pending_refinements += refinements;
        let is_due =
            |outline: &Outline| outline.pending_refinements > 0 && outline.cell_count < MIN_CELLS_TO_BISECT;
        if !is_due(&self.outline) {
            return self;
        }
        let mut whole = NumberedCells::concat(comm.all_gather(self.own));
        while is_due(&self.outline) {
            whole = whole.refine_whole(&mut self.outline);
        }
        Self::of_whole(comm, self.outline, &whole)
    }

    /// This rank's slice, for a mesh that either these ranks have read together, or each has read by itself.
    pub fn on(&self, comm: &Communicator) -> Cow<'_, Self> {
        match self.ranges.rank_count() == comm.size() {
            true => Cow::Borrowed(self),
            false => Cow::Owned(Self::of_whole(comm, self.outline.clone(), &self.own)),
        }
    }

    fn of_whole(comm: &Communicator, outline: Outline, whole: &NumberedCells) -> Self {
        let ranges = Ranges::even(comm, outline.cell_count);
        Self { outline, own: whole.select(ranges.own()), ranges }
    }

    /// A hash of all cells, their groups and the pending refinements. It is collective.
    pub fn digest(&self, comm: &Communicator) -> u128 {
        let mut bytes = Vec::new();
        let of_cell = |cell: &NumberedCell| {
            bytes.clear();
            for word in [cell.number, cell.region_set].iter().chain(&cell.faces).chain(&cell.across) {
                bytes.extend_from_slice(&word.to_le_bytes());
            }
            for x in cell.shape.corners().iter().flat_map(|&point| &self.own.points[point as usize]) {
                bytes.extend_from_slice(&x.to_le_bytes());
            }
            xxh3_128(&bytes)
        };
        let own = self.own.cells.iter().map(of_cell).fold(0, u128::wrapping_add);
        let Outline { region_names, region_sets, pending_refinements, .. } = &self.outline;
        let shared = xxh3_128(format!("{region_names:?} {region_sets:?} {pending_refinements}").as_bytes());
        comm.all_gather(own).into_iter().fold(shared, u128::wrapping_add)
    }

    /// This rank's cells whose bounding boxes pass a test; `None` if none does.
    pub fn own_cells(&self, test: impl Fn([Point; 2]) -> bool) -> Option<Submesh> {
        self.own.filter(|cell| test(cell.shape.bounds(&self.own.points))).into_submesh(&self.outline)
    }

    /// This rank's cells that have a face on the boundary; `None` if there are none.
    pub fn own_boundary_cells(&self) -> Option<Submesh> {
        self.own.filter(|cell| cell.exterior_slots().next().is_some()).into_submesh(&self.outline)
    }

    /// On every rank, all cells with a boundary face that passes a test; `None` if there are none. The test gets the
    /// face's centre and its outward area vector. It is collective.
    pub fn gather_boundary_cells(
        &self,
        comm: &Communicator,
        test: impl Fn(Point, Point) -> bool,
    ) -> Option<Submesh> {
        let passes = |face: &[u32]| test(centre(&self.own.points, face), area_vector(&self.own.points, face));
        let own = self.own.filter(|cell| {
            cell.exterior_slots().any(|slot| passes(&cell.shape.face(slot)[..self.outline.dimension]))
        });
        NumberedCells::concat(comm.all_gather(own)).into_submesh(&self.outline)
    }

    /// On every rank, all cells whose bounding boxes pass a test after the pending refinements; `None` if there are none. The
    /// test must pass a cell if it passes one of its children. It is collective.
    pub fn gather_fine_cells(
        &self,
        comm: &Communicator,
        test: impl Fn([Point; 2]) -> bool,
    ) -> Option<Submesh> {
        let own = self.own.filter(|cell| test(cell.shape.bounds(&self.own.points)));
        let coarse = NumberedCells::concat(comm.all_gather(own)).into_submesh(&self.outline)?;
        (0..coarse.pending_refinements).try_fold(coarse, |coarse, _| {
            let fine = coarse.refined();
            fine.filter(|cell| test(fine.mesh.cells[cell].bounds(&fine.mesh.points)))
        })
    }

    /// On every rank, the whole mesh before its pending refinements. It is collective.
    pub fn gather_mesh(self, comm: &Communicator) -> Mesh {
        let Self { outline, own, .. } = self;
        let whole =
            NumberedCells::concat(comm.all_gather(own)).into_submesh(&outline).expect("a mesh has cells");
        let mut groups: Vec<_> = outline.boundary_names.into_iter().map(|name| (name, Vec::new())).collect();
        for (face, id) in (0..).zip(whole.boundary_ids).filter_map(|(face, id)| Some((face, id?))) {
            outline.boundary_sets[id as usize].iter().for_each(|&group| groups[group as usize].1.push(face));
        }
        groups.retain(|(_, faces)| !faces.is_empty());
        let mut mesh = whole.mesh;
        (mesh.boundary_groups, mesh.warnings) = (groups, outline.remarks.warnings);
        mesh
    }
}
