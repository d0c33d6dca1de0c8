//! Builds a model in stages. Each stage reports all of its errors together, and needs the stages before it to
//! have none.

use std::collections::BTreeMap;

use riverbed_case::Case;
use riverbed_geometry::{BlockId, Body, BoxIndex, flat_box};
use riverbed_parallel::Communicator;

use super::bodies::{MeshReader, read_meshes};
use super::definition::{BlockBoundary, Model};
use super::layout::{Layout, fail_if_any};
use super::phases::Phases;
use crate::error::{ModelError, ModelWarning};
use crate::mortar::{self, Defaults, PatchSide};

impl Model {
    /// Builds the blocks, finds their interfaces, chooses the mortars and assigns the boundary conditions and the wells. It is collective.
    /// The ranks' models differ only in their slices of the meshes.
    pub fn new(comm: &Communicator, case: Case, read_mesh: MeshReader<'_>) -> Result<Self, Vec<ModelError>> {
        let layout = Layout::new(comm, &case, read_meshes(comm, &case, read_mesh)?)?;
        let (mut model, mut errors) = Self::with_blocks(case, layout);
        model.index_patches();
        model.mortars = mortar::choose(model.blocks(), Defaults::Current, &mut errors);
        errors.retain(|error| !model.warn_of_closed_interface(error));
        errors.extend((0..model.case.blocks.len()).flat_map(|block| model.assign_conditions(comm, block)));
        fail_if_any(errors)?;

        fail_if_any(model.perforate(comm))?;
        fail_if_any(model.find_components())?;
        model.block_ids().for_each(|block| model.retain_interface_cells(block));
        Ok(model)
    }

    /// A model that has its blocks and interfaces, and the errors in the conditions of the blocks with materials.
    fn with_blocks(case: Case, mut layout: Layout) -> (Self, Vec<ModelError>) {
        let (dimension, period, covers) = (layout.dimension, layout.period, layout.covers(&case));
        let of_layout = std::mem::take(&mut layout.warnings);
        let Phases { parts, bodies, planar, interfaces, compositions, warnings, errors } =
            Phases::new(&case, layout);
        let model = Self {
            case,
            dimension,
            bodies,
            interfaces,
            period,
            parts,
            compositions,
            covers,
            warnings: [of_layout, warnings].concat(),
            boundaries: planar
                .into_iter()
                .map(|planar| BlockBoundary { planar, ..BlockBoundary::default() })
                .collect(),
            components: Vec::new(),
            mortars: Vec::new(),
            flow_rates: BTreeMap::new(),
            wells: Vec::new(),
        };
        (model, errors)
    }

    /// A mortar that the case chooses is no mistake if a field may have closed its interface. Returns whether that is so.
    fn warn_of_closed_interface(&mut self, error: &ModelError) -> bool {
        let ModelError::NoSuchInterface { place, blocks } = error else { return false };
        let is_closed =
            self.case.blocks.iter().any(|own| blocks.contains(&own.name) && own.has_closed_cells());
        if is_closed {
            self.warnings
                .push(ModelWarning::ClosedInterface { place: place.clone(), blocks: blocks.clone() });
        }
        is_closed
    }

    /// Gives each block the list and the index of its patches.
    fn index_patches(&mut self) {
        for interface in self.interface_ids() {
            for (end, block) in self.interfaces[interface].blocks.into_iter().enumerate() {
                let patches = 0..self.interfaces[interface].patches.len();
                self.boundaries[block].patches.extend(patches.map(|index| PatchSide {
                    interface,
                    index,
                    end,
                }));
            }
        }
        for block in self.block_ids() {
            let boxes = self.boundaries[block].patches.iter().map(|&side| {
                let patch = self.patch(side);
                flat_box(patch.normal_axis(), patch.boundaries[side.end].position, patch.bounds, 0.0)
            });
            self.boundaries[block].patch_index = BoxIndex::new(boxes);
        }
    }

    /// Forgets the boundary of a block, apart from a mesh's cells on interfaces, which the neighbours' assembly reads.
    fn retain_interface_cells(&mut self, block: BlockId) {
        let boundary = &mut self.boundaries[block];
        boundary.planar = Vec::new();
        let Body::Mesh(mesh) = &mut self.bodies[block] else { return };
        let facets = boundary.patches.iter().filter_map(|patch| {
            self.interfaces[patch.interface].patches[patch.index].boundaries[patch.end].facets.as_deref()
        });
        mesh.retain_boundary(facets.flat_map(|facets| &facets.faces).copied());
    }
}
