//! Builds a model in stages. Each stage reports all of its errors together, and needs the stages before it to
//! have none.

use riverbed_case::Case;
use riverbed_geometry::{
    BlockId, Body, Contacts, InterfaceId, MeshBody, PlanarBoundary, find_contacts, gather_facing_cells,
};
use riverbed_parallel::Communicator;

use super::bodies::{MeshReader, build_bodies, read_meshes};
use super::definition::{BlockBoundary, Model, place};
use crate::error::{Coordinates, ModelError, ModelWarning};
use crate::mortar::{self, Defaults, PatchSide};

impl Model {
    /// Builds the blocks, finds their interfaces, chooses the mortars and assigns the boundary conditions. It is collective.
    /// The ranks' models differ only in their slices of the meshes.
    pub fn new(comm: &Communicator, case: Case, read_mesh: MeshReader<'_>) -> Result<Self, Vec<ModelError>> {
        let meshes = read_meshes(comm, &case, read_mesh)?;
        let mut model = Self::with_bodies(case, meshes);
        fail_if_any(model.wrong_dimensions())?;
        fail_if_any(model.find_interfaces(comm))?;

        let mut errors = Vec::new();
        model.mortars = mortar::choose(model.blocks(), Defaults::Current, &mut errors);
        errors.extend(model.block_ids().flat_map(|block| model.assign_conditions(comm, block)));
        fail_if_any(errors)?;

        fail_if_any(model.find_components())?;
        model.block_ids().for_each(|block| model.retain_interface_cells(block));
        Ok(model)
    }

    /// A model that has its blocks' cells, and nothing yet of how they are connected.
    fn with_bodies(case: Case, meshes: Vec<MeshBody>) -> Self {
        let (bodies, warnings) = build_bodies(&case, meshes);
        let lowest =
            |axis: usize| bodies.iter().map(|body| body.bounds()[0][axis]).fold(f64::INFINITY, f64::min);
        Self {
            dimension: case.dimension.unwrap_or_else(|| bodies[0].dimension()),
            origin: [0, 1, 2].map(lowest),
            case,
            bodies,
            warnings,
            interfaces: Vec::new(),
            components: Vec::new(),
            boundaries: Vec::new(),
            mortars: Vec::new(),
        }
    }

    fn wrong_dimensions(&self) -> Vec<ModelError> {
        let check = |block: BlockId| {
            let (mesh, case) = (self.bodies[block].dimension(), self.dimension);
            (mesh != case).then(|| ModelError::WrongDimension {
                place: self.place(block, "mesh"),
                mesh,
                case,
            })
        };
        self.block_ids().filter_map(check).collect()
    }

    /// Records the interfaces, warns of narrow gaps, and returns an error for each pair of blocks that overlap.
    fn find_interfaces(&mut self, comm: &Communicator) -> Vec<ModelError> {
        gather_facing_cells(comm, &mut self.bodies);
        let planar: Vec<Vec<PlanarBoundary>> = self.bodies.iter().map(Body::planar_boundaries).collect();
        let Contacts { interfaces, overlaps, gaps } = find_contacts(comm, &self.bodies, &planar);
        self.boundaries =
            planar.into_iter().map(|planar| BlockBoundary { planar, ..BlockBoundary::default() }).collect();
        for interface in InterfaceId::range(interfaces.len()) {
            for (end, block) in interfaces[interface].blocks.into_iter().enumerate() {
                let patches = 0..interfaces[interface].patches.len();
                self.boundaries[block].patches.extend(patches.map(|index| PatchSide {
                    interface,
                    index,
                    end,
                }));
            }
        }
        self.interfaces = interfaces;

        let case = &self.case;
        let name = |block: BlockId| case.blocks[block].name.clone();
        let gap = |([a, b], width): ([BlockId; 2], f64)| ModelWarning::Gap {
            place: place(case, b, "box"),
            other: name(a),
            width,
        };
        self.warnings.extend(gaps.into_iter().map(gap));
        let overlap = |([a, b], point): ([BlockId; 2], _)| ModelError::BlocksOverlap {
            place: place(case, b, "box"),
            other: name(a),
            point: Coordinates::new(point, self.dimension),
        };
        overlaps.into_iter().map(overlap).collect()
    }

    /// Forgets the boundary of a block's mesh, apart from the cells on interfaces, which the neighbours' assembly reads.
    fn retain_interface_cells(&mut self, block: BlockId) {
        let (Body::Mesh(mesh), boundary) = (&mut self.bodies[block], &mut self.boundaries[block]) else {
            return;
        };
        let facets = boundary.patches.iter().filter_map(|patch| {
            self.interfaces[patch.interface].patches[patch.index].boundaries[patch.end].facets.as_deref()
        });
        mesh.retain_boundary(facets.flat_map(|facets| &facets.faces).copied());
        boundary.planar = Vec::new();
    }
}

fn fail_if_any(errors: Vec<ModelError>) -> Result<(), Vec<ModelError>> {
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
