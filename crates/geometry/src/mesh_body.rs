//! What a rank knows of a block's mesh: its size, its names, the cells that face other blocks, and a slice of the rest.

use std::sync::Arc;

use riverbed_mesh::{Component, MAX_PIECE_CELLS, MeshSlice, Remarks, Submesh};
use riverbed_parallel::Communicator;

use crate::space::Point;

/// A block's mesh after refinement. Faces are known by their [global numbers](Submesh::face_number). All but the
/// [slice](Self::slice) is the same on every rank.
#[derive(Clone, Debug)]
pub struct MeshBody {
    /// 2 or 3.
    pub dimension: usize,
    /// The low and the high corner of the bounding box, with z = 0 in 2D.
    pub bounds: [Point; 2],
    /// The number of cells.
    pub cell_count: usize,
    /// The number of faces, interior and boundary.
    pub face_count: usize,
    /// The connected components.
    pub components: Vec<Component>,
    /// The physical groups that hold cells, sorted.
    pub region_names: Vec<String>,
    /// The physical groups that hold boundary faces, sorted, each with the [boundary ids](Submesh::boundary_id) of those
    /// faces in increasing order.
    pub named_boundaries: Vec<(String, Vec<u32>)>,
    /// What the user should know of the file.
    pub remarks: Remarks,
    /// The [digest](MeshSlice::digest) of the whole mesh.
    pub digest: u128,
    /// A mesh with more cells is [cut by coordinates](MeshSlice::distribute) before METIS partitions it.
    pub max_piece_cells: usize,
    /// The cells that may touch another block; `None` if there are none.
    boundary_cells: Option<Arc<BoundaryCells>>,
    slice: Option<Arc<MeshSlice>>,
}

/// Cells that have a face on the boundary.
#[derive(Debug)]
struct BoundaryCells {
    cells: Submesh,
    /// The indices of their faces on the boundary, sorted by global number.
    faces: Vec<u32>,
}

impl BoundaryCells {
    fn new(cells: Submesh) -> Arc<Self> {
        let mut faces: Vec<u32> = cells.exterior_faces().map(|face| face as u32).collect();
        faces.sort_unstable_by_key(|&face| cells.face_number(face as usize));
        Arc::new(Self { cells, faces })
    }

    /// The cell that has a boundary face, and the face's slot in it.
    fn locate(&self, number: usize) -> Option<(usize, usize)> {
        let number_of = |&face: &u32| self.cells.face_number(face as usize) as usize;
        let face = self.faces[self.faces.binary_search_by_key(&number, number_of).ok()?];
        let (cell, _) = self.cells.mesh().face_cells(face as usize);
        Some((cell, self.cells.mesh().cell_faces(cell).iter().position(|&other| other == face)?))
    }
}

impl MeshBody {
    /// The body of a mesh of which each rank has read a slice. It is collective.
    pub fn new(comm: &Communicator, slice: MeshSlice) -> Self {
        let outline = slice.outline();
        Self {
            dimension: outline.dimension,
            bounds: outline.bounds,
            cell_count: outline.fine_cell_count(),
            face_count: outline.fine_face_count(),
            components: outline.components.clone(),
            region_names: outline.region_names.clone(),
            named_boundaries: outline.boundary_groups(),
            remarks: outline.remarks.clone(),
            digest: slice.digest(comm),
            max_piece_cells: MAX_PIECE_CELLS,
            boundary_cells: None,
            slice: Some(Arc::new(slice)),
        }
    }

    /// This rank's range of the cells, with most refinements pending; `None` once it has been dropped.
    pub fn slice(&self) -> Option<&Arc<MeshSlice>> {
        self.slice.as_ref()
    }

    /// Frees the [slice](Self::slice).
    pub fn drop_slice(&mut self) {
        self.slice = None;
    }

    /// The refined cells of the [slice](Self::slice) that have a face on the boundary.
    pub fn own_boundary_cells(&self) -> Option<Submesh> {
        self.slice()?.own_boundary_cells()?.fine_boundary_cells()
    }

    /// Gives every rank the cells whose boundary faces pass a [test](MeshSlice::gather_boundary_cells). It is collective.
    pub(crate) fn gather_boundary(&mut self, comm: &Communicator, test: impl Fn(Point, Point) -> bool) {
        let coarse = self.slice().and_then(|slice| slice.gather_boundary_cells(comm, test));
        self.boundary_cells = coarse.and_then(|cells| cells.fine_boundary_cells()).map(BoundaryCells::new);
    }

    /// The boundary faces of the cells that [face other blocks](crate::gather_facing_cells), each as its cells and its
    /// index among their faces.
    pub fn boundary_faces(&self) -> impl Iterator<Item = (&Submesh, usize)> {
        let cells = self.boundary_cells.iter().map(|boundary| &boundary.cells);
        cells.flat_map(|cells| cells.exterior_faces().map(move |face| (cells, face)))
    }

    /// Forgets the boundary, apart from the cells that have one of these faces.
    pub fn retain_boundary(&mut self, faces: impl Iterator<Item = usize>) {
        let Some(all) = self.boundary_cells.take() else { return };
        let mut is_kept = vec![false; all.cells.mesh().cell_count()];
        faces.filter_map(|face| all.locate(face)).for_each(|(cell, _)| is_kept[cell] = true);
        self.boundary_cells = all.cells.filter(|cell| is_kept[cell]).map(BoundaryCells::new);
    }

    /// The cell that has a boundary face, as some cells and its index among them, and the face's slot in it. `None` if
    /// that face has not been [retained](Self::retain_boundary).
    pub fn cell_behind(&self, face: usize) -> Option<(&Submesh, usize, usize)> {
        let boundary = self.boundary_cells.as_deref()?;
        boundary.locate(face).map(|(cell, slot)| (&boundary.cells, cell, slot))
    }
}
