//! The choice between the discretisations. A new physics adds a variant to both enums.

use std::cell::LazyCell;
use std::sync::OnceLock;

use riverbed_case::Condition;
use riverbed_geometry::{BlockId, Body, Selection, SubdomainCells};
use riverbed_solver::{Digest, LocalMatrix, LocalProblem, LocalSolution};

use crate::assembly::{
    Context, Formulation, InterfaceFace, NeighbourCell, Outside, PhaseFace, Prescribed, SplitFace,
};
use crate::cells::{Cells, GridCells, MeshCells, PerFace};
use crate::darcy::{self, Darcy};
use crate::error::DataError;
use crate::model::{Exterior, Model};
use crate::stokes::{self, Bubbles, Stokes};

/// What a subdomain stores for its physics.
pub enum SubdomainPhysics<'a> {
    /// The bubbles depend on the split faces, and are found with them on first use.
    Stokes {
        cells: Box<GridCells<'a>>,
        bubbles: OnceLock<Bubbles>,
    },
    Darcy {
        cells: Box<dyn Cells + 'a>,
    },
    /// Darcy flow whose cells' pressures are unknowns.
    CellCentredDarcy {
        cells: Box<GridCells<'a>>,
    },
}

/// A view of a subdomain with all that its discretisation reads.
#[derive(Clone, Copy)]
pub enum Discretization<'a> {
    Stokes(Stokes<'a>),
    Darcy(Darcy<'a>),
}

impl<'a> SubdomainPhysics<'a> {
    pub fn new(
        model: &'a Model,
        block: BlockId,
        cells: &'a SubdomainCells,
        formulation: Formulation,
    ) -> Self {
        match (&model.bodies[block], &cells.selection) {
            (Body::Grid(grid), &Selection::Grid(bounds)) => {
                let cells = Box::new(GridCells::new(grid, cells.component, bounds));
                if model.is_free(block) {
                    Self::Stokes { cells, bubbles: OnceLock::new() }
                } else if formulation == Formulation::Compact && model.is_cell_centred(block) {
                    Self::CellCentredDarcy { cells }
                } else {
                    Self::Darcy { cells }
                }
            }
            (body @ Body::Mesh(..), Selection::Mesh(submesh)) => {
                Self::Darcy { cells: Box::new(MeshCells::new(body, submesh)) }
            }
            _ => unreachable!("a subdomain's cells are on this rank, and of its block's kind"),
        }
    }

    pub fn cells(&self) -> &dyn Cells {
        match self {
            Self::Stokes { cells, .. } | Self::CellCentredDarcy { cells } => cells.as_ref(),
            Self::Darcy { cells } => cells.as_ref(),
        }
    }

    /// The subdomain's split faces, sorted by cell and slot, with their unknowns numbered.
    pub fn find_split_faces(&self, context: &Context<'_>) -> Result<Vec<SplitFace>, DataError> {
        let (model, cells) = (context.model, self.cells());
        let (mut next, is_porous) = match self {
            Self::Stokes { cells, .. } => (Stokes::own_unknowns(cells), false),
            _ => (Darcy::own_unknowns(context, cells), true),
        };
        let permeabilities = LazyCell::new(|| context.permeabilities(cells));
        let response = |face: &InterfaceFace<'_>| match self {
            Self::Stokes { cells, .. } => Ok(stokes::cell_response(context, cells, face)),
            _ => Ok(darcy::cell_response(
                context,
                cells,
                face,
                &permeabilities.as_ref().map_err(DataError::clone)?[face.cell],
            )),
        };
        let neighbour_resistance =
            |neighbour: &NeighbourCell<'_>| darcy::neighbour_resistance(model, neighbour);
        let mut split_faces: Vec<SplitFace> = Vec::new();
        for face in &context.boundary {
            if let Outside::OtherPhase(id) = face.outside
                && id.is_potential()
            {
                let phase_face = PhaseFace::new(model, context.block, cells, face.cell, face.slot);
                let resistance = neighbour_resistance(&NeighbourCell::of_phase_face(model, &phase_face))?;
                split_faces.push(SplitFace::between_phases(cells, face, id, is_porous, resistance, next));
            } else if let Some(face) = InterfaceFace::new(context, cells, face) {
                split_faces.extend(face.split(&response(&face)?, &neighbour_resistance, next)?);
            } else if let Some(exterior @ Exterior { condition: Some((_, Condition::Leakage { .. })), .. }) =
                face.exterior()
                && let leakage @ Prescribed::Leakage { .. } =
                    context.prescribed(exterior, &cells.shape(face.cell), face.slot)?
            {
                split_faces.push(SplitFace::leaking(cells, face, leakage, next));
            }
            next = split_faces.last().map_or(next, |split| split.unknowns.end);
        }
        Ok(split_faces)
    }

    pub fn scheme(&'a self, context: &'a Context<'a>, split_faces: &'a [SplitFace]) -> Discretization<'a> {
        match self {
            Self::Stokes { cells, bubbles } => {
                let bubbles = bubbles.get_or_init(|| Bubbles::new(Stokes::own_unknowns(cells), split_faces));
                Discretization::Stokes(Stokes { context, cells, split_faces, bubbles })
            }
            Self::Darcy { cells } => Discretization::Darcy(Darcy {
                context,
                cells: cells.as_ref(),
                split_faces,
                cell_centred: None,
            }),
            Self::CellCentredDarcy { cells } => {
                let cells = cells.as_ref();
                Discretization::Darcy(Darcy { context, cells, split_faces, cell_centred: Some(cells) })
            }
        }
    }

    pub fn ordering_class(&self) -> Digest {
        match self {
            Self::Stokes { cells, .. } => stokes::ordering_class(cells),
            Self::Darcy { .. } | Self::CellCentredDarcy { .. } => Digest::default(),
        }
    }
}

impl<'a> Discretization<'a> {
    pub fn split_faces(self) -> &'a [SplitFace] {
        match self {
            Self::Stokes(stokes) => stokes.split_faces,
            Self::Darcy(darcy) => darcy.split_faces,
        }
    }

    pub fn assemble(self) -> Result<LocalProblem, DataError> {
        match self {
            Self::Stokes(stokes) => stokes.assemble(),
            Self::Darcy(darcy) => darcy.assemble(),
        }
    }

    pub fn elimination_order(self, matrix: &LocalMatrix) -> Vec<u32> {
        match self {
            Self::Stokes(stokes) => stokes.elimination_order(matrix),
            Self::Darcy(darcy) => darcy.elimination_order(matrix),
        }
    }

    /// Each cell's piezometric pressure and outflows.
    pub fn recover(self, solution: &LocalSolution) -> Result<(Vec<f64>, Vec<PerFace>), DataError> {
        match self {
            Self::Stokes(stokes) => Ok(stokes.recover(solution)),
            Self::Darcy(darcy) => darcy.recover(solution),
        }
    }
}
