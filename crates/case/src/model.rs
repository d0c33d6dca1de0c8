//! The parts of a validated case. Points have three coordinates; a 2D case ignores the last.

use std::path::PathBuf;
use std::sync::Arc;

use crate::axes::Point;
use crate::conditions::BoundaryPart;
use crate::expression::Expression;
use crate::material_map::MaterialMap;
use crate::permeability::Permeability;

/// A region with one grid or mesh.
#[derive(Clone, Debug)]
pub struct Block {
    /// Unique among the blocks and the materials.
    pub name: String,
    /// The cells.
    pub shape: BlockShape,
    /// The first is the block's own, and has its name. The others are the entries of `materials`.
    pub materials: Vec<Material>,
    /// Which material each cell has. `None` if the block has only its own, and that is not solid.
    pub material_map: Option<Arc<MaterialMap>>,
    /// The values in the window of its image, increasing, each with its share of the voxels. Empty if it has no image, or
    /// one with more than 32 values.
    pub image_labels: Vec<(f64, f64)>,
    /// Subdomains per axis, or `[n, 1, 1]` for a mesh. `None` leaves the choice to the program.
    pub split: Option<[usize; 3]>,
    /// The conditions on its boundary. Of those for one side, a later one wins.
    pub boundary: Vec<BoundaryPart>,
    /// The solution, where it is known.
    pub exact: Option<Exact>,
}

impl Block {
    /// Whether one of its permeability fields has cells that hold no water.
    pub fn has_closed_cells(&self) -> bool {
        let mut permeabilities = self.materials.iter().filter_map(|material| material.physics.permeability());
        permeabilities.any(|k| k.field_with_closed_cells().is_some())
    }
}

/// The equations and the data of some of a block's cells.
#[derive(Clone, Debug)]
pub struct Material {
    /// Unique among the blocks and the materials.
    pub name: String,
    /// The equations that hold.
    pub physics: Physics,
    /// The key that gives its K, for messages.
    pub permeability_key: &'static str,
    /// The fraction of its volume that the fluid fills: 1 in free flow, and 0 in a solid or if the case does not say.
    pub porosity: f64,
    /// The body force. It includes the weight along periodic axes.
    pub force: [Expression; 3],
    /// The source s in div u = s.
    pub source: Expression,
}

/// The equations of a material.
#[derive(Clone, Debug)]
pub enum Physics {
    /// Free flow.
    Stokes,
    /// Free flow with the drag μK⁻¹u.
    Brinkman {
        /// The permeability K, which is diagonal.
        permeability: Permeability,
    },
    /// Porous-medium flow.
    Darcy {
        /// Whether the mass matrix of the lowest-order Raviart–Thomas element (RT0) is integrated with the
        /// trapezoidal rule, which makes it diagonal.
        lumped: bool,
        /// The permeability K.
        permeability: Permeability,
    },
    /// No flow.
    Solid,
}

impl Physics {
    /// Its word in a case file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Stokes => "stokes",
            Self::Brinkman { .. } => "brinkman",
            Self::Darcy { .. } => "darcy",
            Self::Solid => "solid",
        }
    }

    /// K, if these equations have one.
    pub fn permeability(&self) -> Option<&Permeability> {
        match self {
            Self::Brinkman { permeability } | Self::Darcy { permeability, .. } => Some(permeability),
            Self::Stokes | Self::Solid => None,
        }
    }
}

/// The cells of a block.
#[derive(Clone, Debug)]
pub enum BlockShape {
    /// A tensor-product grid.
    Grid {
        /// Increasing grid lines per axis; `[0, 1]` along z in 2D.
        lines: [Vec<f64>; 3],
        /// Cut-outs, as half-open ranges of cells `[low, high]`; `0..1` along z in 2D.
        exclude: Vec<[[usize; 3]; 2]>,
    },
    /// A Gmsh file.
    Mesh {
        /// Its path, with the case file's folder in front.
        path: PathBuf,
        /// How often to halve its edges.
        refinements: u32,
    },
}

/// A known solution.
#[derive(Clone, Debug)]
pub struct Exact {
    /// The pressure p.
    pub pressure: Expression,
    /// The velocity u.
    pub velocity: [Expression; 3],
}

/// A mortar space that replaces an interface's default. The mortar is the Lagrange multiplier that couples
/// two blocks: the stress on their interface, with a grid of its own.
#[derive(Clone, Debug)]
pub struct MortarChoice {
    /// The two blocks, as positions in [`Case::blocks`](crate::Case::blocks).
    pub between: [usize; 2],
    /// The polynomial degree, 0 or 1.
    pub degree: u8,
    /// Whether degree 1 is continuous.
    pub continuous: bool,
    /// Uniform cells along the interface's axes, in the order x, y, z; the second is 1 in 2D.
    pub cells: Option<[usize; 2]>,
}

/// How to solve.
#[derive(Clone, Debug)]
pub struct SolverSettings {
    /// The algorithm. `None` is `"auto"`, which leaves the choice to the program.
    pub method: Option<Method>,
    /// CG's preconditioner.
    pub preconditioner: Preconditioner,
    /// The residual allowed in each flux balance, relative to its flow.
    pub tolerance: f64,
    /// The most iterations.
    pub max_iterations: usize,
    /// Seconds between checkpoints; 0 writes one at every iteration.
    pub checkpoint_seconds: f64,
}

/// How the coupled system is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// `"cg"`: conjugate gradients on the interface problem.
    Cg,
    /// `"multigrid"`: a Krylov method on the monolithic system, with algebraic multigrid in its preconditioner.
    Multigrid,
    /// `"petsc"`: the monolithic system through PETSc.
    Petsc,
}

impl Method {
    /// Its word in a case file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cg => "cg",
            Self::Multigrid => "multigrid",
            Self::Petsc => "petsc",
        }
    }
}

/// The preconditioner of the interface problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preconditioner {
    /// `"auto"` or `"bddc"`: two-level balancing domain decomposition by constraints (BDDC), with adaptively
    /// chosen primal constraints.
    Bddc,
    /// `"none"`: unpreconditioned CG.
    None,
}

/// What a run writes beside its summary.
#[derive(Clone, Debug)]
pub struct OutputSettings {
    /// Whether to write the VTK files.
    pub fields: bool,
    /// `probes`: points at which to sample the solution.
    pub probes: Vec<Probe>,
    /// `lines`: segments along which to sample it.
    pub lines: Vec<Line>,
    /// `planes`: planes through which to measure the flow.
    pub planes: Vec<Plane>,
}

/// A plane that is normal to an axis.
#[derive(Clone, Debug)]
pub struct Plane {
    /// Its name in the results.
    pub name: String,
    /// The axis of its normal.
    pub axis: usize,
    /// Its coordinate along that axis.
    pub at: f64,
}

/// A point at which the solution is sampled.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Its name in the results.
    pub name: String,
    /// Its position.
    pub at: Point,
}

/// A line segment along which the solution is sampled.
#[derive(Clone, Debug)]
pub struct Line {
    /// Its name in the results.
    pub name: String,
    /// The first point.
    pub from: Point,
    /// The last point.
    pub to: Point,
    /// The number of evenly spaced points.
    pub points: usize,
}
