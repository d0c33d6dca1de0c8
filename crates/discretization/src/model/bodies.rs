//! Builds the cells of each block, and frees and restores the slices of meshes.

use std::path::Path;
use std::sync::Arc;

use riverbed_case::{BlockShape, Case};
use riverbed_geometry::{BlockId, Body, Grid, MeshBody, Period};
use riverbed_mesh::{MAX_CELLS, MeshError, MeshSlice};
use riverbed_parallel::Communicator;

use super::definition::{Model, place};
use super::mesh_remarks::{check_against_case, condition_names, field_warnings, mesh_warnings};
use crate::error::{ModelError, ModelWarning};

/// Reads each rank's slice of the mesh in a file, given the names that have a condition. The caller supplies it, so that this
/// crate opens no files.
pub type MeshReader<'a> = &'a dyn Fn(&Communicator, &Path, &[&str]) -> Result<MeshSlice, MeshError>;

/// The meshes of those blocks that have one, in the case's order.
pub(super) fn read_meshes(
    comm: &Communicator,
    case: &Case,
    read_mesh: MeshReader<'_>,
) -> Result<Vec<MeshBody>, Vec<ModelError>> {
    let (mut meshes, mut errors) = (Vec::new(), Vec::new());
    for block in 0..case.blocks.len() {
        if let BlockShape::Mesh { path, refinements } = &case.blocks[block].shape {
            match read_body(comm, case, block, path, *refinements, read_mesh) {
                Ok(mesh) => meshes.push(mesh),
                Err(error) => errors.push(error),
            }
        }
    }
    if errors.is_empty() { Ok(meshes) } else { Err(errors) }
}

/// Fails if the mesh is faulty, or would have too many cells after refinement, or too few for the block's split.
fn read_body(
    comm: &Communicator,
    case: &Case,
    block: usize,
    path: &Path,
    refinements: u32,
    read_mesh: MeshReader<'_>,
) -> Result<MeshBody, ModelError> {
    let place = || place(case, block, "mesh");
    let slice = read_mesh(comm, path, &condition_names(&case.blocks[block]))
        .map_err(|cause| ModelError::UnreadableMesh { place: place(), cause })?;
    check_against_case(case, block, slice.outline())?;
    // Each refinement divides a cell into 2ᵈ. The count is in floating point, as it may be huge.
    let cells = slice.outline().fine_cell_count() as f64
        * 2_f64.powf(slice.outline().dimension as f64 * f64::from(refinements));
    if cells > MAX_CELLS as f64 {
        return Err(ModelError::MeshTooLarge { place: place(), cells });
    }
    if let Some([subdomains, ..]) = case.blocks[block].split.filter(|split| split[0] as f64 > cells) {
        return Err(ModelError::TooFewCells { place: place(), cells: cells as usize, subdomains });
    }
    Ok(MeshBody::new(comm, slice.with_refinements(comm, refinements)))
}

/// The grid or mesh of each of the case's blocks, and the warnings about the meshes. `meshes` are those of [`read_meshes`].
pub(super) fn build_bodies(case: &Case, meshes: Vec<MeshBody>) -> (Vec<Body>, Vec<ModelWarning>) {
    let (mut meshes, mut warnings) = (meshes.into_iter(), Vec::new());
    let bodies = case.blocks.iter().enumerate().map(|(index, block)| match &block.shape {
        BlockShape::Grid { lines, exclude } => {
            Body::Grid(Grid::new(case.dimension.unwrap_or(3), lines.clone(), exclude, [false; 3]))
        }
        BlockShape::Mesh { path, .. } => {
            let mesh = meshes.next().expect("the meshes have been read for this case");
            warnings.extend(mesh_warnings(case, block, path, &mesh.remarks));
            warnings.extend(field_warnings(case, index, &mesh));
            Body::Mesh(mesh)
        }
    });
    (bodies.collect(), warnings)
}

/// The domain's period. Each grid that reaches both ends of a periodic axis is joined to itself along it.
pub(super) fn join_periodic_sides(case: &Case, bodies: &mut [Body]) -> Period {
    let period = Period::new(case.periodic, bodies.iter().map(Body::bounds));
    for (body, block) in bodies.iter_mut().zip(&case.blocks) {
        let periodic = period.spanned_by(body.bounds(), [0, 1, 2].map(|axis| body.tolerance(axis)));
        if let BlockShape::Grid { lines, exclude } = &block.shape
            && periodic.contains(&true)
        {
            *body = Body::Grid(Grid::new(body.dimension(), lines.clone(), exclude, periodic));
        }
    }
    period
}

impl Model {
    /// Frees the slices of the meshes, which are needed only to divide them.
    pub fn drop_mesh_slices(&mut self) {
        self.meshes_mut().for_each(MeshBody::drop_slice);
    }

    /// Has METIS partition each mesh as a whole, however large it is. One rank then holds all of it for a while.
    pub fn partition_meshes_whole(&mut self) {
        self.meshes_mut().for_each(|mesh| mesh.max_piece_cells = MAX_CELLS);
    }

    /// Whether the model has a mesh, and [partitions it as a whole](Self::partition_meshes_whole) whatever its size.
    pub fn partitions_meshes_whole(&self) -> bool {
        self.bodies.iter().any(|body| matches!(body, Body::Mesh(mesh) if mesh.max_piece_cells == MAX_CELLS))
    }

    fn meshes_mut(&mut self) -> impl Iterator<Item = &mut MeshBody> {
        self.bodies.iter_mut().filter_map(|body| match body {
            Body::Mesh(mesh) => Some(mesh),
            Body::Grid(_) => None,
        })
    }

    /// This rank's slice of a block's mesh; `None` for a grid. If it has been freed, the file is read again. It is
    /// collective.
    pub fn mesh_slice(
        &self,
        comm: &Communicator,
        block: BlockId,
        read_mesh: MeshReader<'_>,
    ) -> Result<Option<Arc<MeshSlice>>, ModelError> {
        let (Body::Mesh(mesh), BlockShape::Mesh { path, refinements }) =
            (&self.bodies[block], &self.data(block).shape)
        else {
            return Ok(None);
        };
        if let Some(slice) = mesh.slice() {
            return Ok(Some(slice.clone()));
        }
        let again = read_body(comm, &self.case, self.case_block(block), path, *refinements, read_mesh)?;
        if again.digest != mesh.digest {
            return Err(ModelError::MeshChanged { place: self.place(block, "mesh") });
        }
        Ok(again.slice().cloned())
    }
}
