//! What the reader has found in a mesh's file, set against what the case asks of that mesh.

use std::path::Path;

use riverbed_case::{Block, BlockShape, Case};
use riverbed_geometry::{Body, MeshBody, Side};
use riverbed_mesh::{Outline, Remarks};

use super::definition::{Model, place};
use crate::error::{ModelError, ModelWarning};

/// The sides and physical names that a block gives a condition.
pub(super) fn condition_names(block: &Block) -> Vec<&str> {
    block.boundary.chunk_by(|a, b| a.side == b.side).map(|parts| parts[0].side.as_str()).collect()
}

/// Fails if the case uses an axis that the mesh has lost, or gives a condition to a name that can take none.
pub(super) fn check_against_case(case: &Case, block: usize, mesh: &Outline) -> Result<(), ModelError> {
    // A mesh of the wrong dimension gets an error of its own.
    if case.dimension.is_some_and(|dimension| dimension != mesh.dimension) {
        return Ok(());
    }
    if let Some(key) = case.first_use_of_z.as_ref().filter(|_| mesh.remarks.is_vertical) {
        return Err(ModelError::VerticalMesh {
            place: case.place(key),
            block: case.blocks[block].name.clone(),
        });
    }
    let named = mesh.boundary_groups();
    let is_boundary = |name: &str| {
        name == "other"
            || Side::all(mesh.dimension).any(|side| side.name() == name)
            || named.iter().any(|(known, _)| known == name)
    };
    for name in condition_names(&case.blocks[block]).into_iter().filter(|name| !is_boundary(name)) {
        if let Some((_, reason)) = mesh.remarks.unusable_names.iter().rfind(|(known, _)| known == name) {
            let place = place(case, block, &format!("boundary.{name}"));
            return Err(ModelError::UnusableName { place, reason: reason.clone() });
        }
    }
    Ok(())
}

pub(super) fn mesh_warnings(case: &Case, block: &Block, path: &Path, remarks: &Remarks) -> Vec<ModelWarning> {
    let periodic = (remarks.is_periodic && !case.periodic.contains(&true)).then(|| {
        "the section $Periodic is not read, so the sides that it pairs are not joined; to join the two ends of the domain \
         along an axis, give the case the key \"periodic\""
            .to_owned()
    });
    let holds_throughout =
        |name: &String| block.boundary.iter().any(|part| part.side == *name && part.region.is_none());
    let partial = remarks.opened_names.iter().filter(|name| !holds_throughout(name)).map(|name| {
        format!(
            "the mesh is opened along all of {name:?}, so no water crosses it even outside the \"where\" of its conditions; \
             to let water cross there, give the part that has a condition a physical name of its own"
        )
    });
    let messages = remarks.warnings.iter().cloned().chain(periodic).chain(partial);
    messages.map(|message| ModelWarning::Mesh { path: path.to_owned(), message }).collect()
}

/// A field without a `box` is stretched over the mesh's bounding box, which its file may contradict.
pub(super) fn field_warnings(case: &Case, block: usize, mesh: &MeshBody) -> Vec<ModelWarning> {
    let material = &case.blocks[block].materials[0];
    let messages = material.physics.permeability().map(|k| k.warnings_on_mesh(mesh.bounds, mesh.dimension));
    let warning =
        |message| ModelWarning::Field { place: place(case, block, material.permeability_key), message };
    messages.into_iter().flatten().map(warning).collect()
}

impl Model {
    /// What has been changed in the meshes, or left out of them, without harm.
    pub fn mesh_notes(&self) -> impl Iterator<Item = String> {
        let meshes =
            self.block_ids().filter_map(|block| match (&self.bodies[block], &self.data(block).shape) {
                (Body::Mesh(mesh), BlockShape::Mesh { path, .. }) => Some((path, &mesh.remarks.notes)),
                _ => None,
            });
        meshes.flat_map(|(path, notes)| notes.iter().map(move |note| format!("{}: {note}", path.display())))
    }
}
