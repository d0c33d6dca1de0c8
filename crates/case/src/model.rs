//! A validated case. Points have three coordinates; a 2D case ignores the last.

use std::path::PathBuf;

use crate::{Expression, Origin, Permeability};

/// A position or a vector.
pub type Point = [f64; 3];

/// Everything that a case file says, checked and with its files loaded.
#[derive(Clone, Debug)]
pub struct Case {
    /// 2 or 3. `None` where every block is a mesh, whose file decides.
    pub dimension: Option<usize>,
    /// μ.
    pub viscosity: f64,
    /// The Beavers–Joseph–Saffman coefficient α.
    pub slip: f64,
    /// Density times gravity. It is not part of the blocks' `force`.
    pub weight: Point,
    /// The blocks, in the file's order.
    pub blocks: Vec<Block>,
    /// Mortars that the user chose.
    pub interfaces: Vec<MortarChoice>,
    /// How to solve.
    pub solver: Solver,
    /// What to write.
    pub output: Output,
    /// The document after `--set` and `--refine`.
    pub resolved: serde_json::Value,
    /// Identifies the discrete problem: all but `solver`, `output` and `split`, with the files' contents.
    pub fingerprint: u128,
    /// Where the document came from, for [`Case::place`].
    pub origin: Origin,
}

/// A region with one physics and one grid.
#[derive(Clone, Debug)]
pub struct Block {
    /// Any text.
    pub name: String,
    /// The equations that hold.
    pub physics: Physics,
    /// The cells.
    pub shape: Shape,
    /// Subdomains per axis; a mesh's count stands first.
    pub split: Option<[usize; 3]>,
    /// The body force.
    pub force: [Expression; 3],
    /// div u.
    pub source: Expression,
    /// Conditions by side or physical name, with `"exact"` replaced by its data.
    pub boundary: Vec<(String, Condition)>,
    /// The solution, where it is known.
    pub exact: Option<Exact>,
}

/// The equations of a block.
#[derive(Clone, Debug)]
pub enum Physics {
    /// Free flow.
    Stokes,
    /// Porous-medium flow.
    Darcy {
        /// Whether the mass matrix is integrated with the trapezoidal rule.
        lumped: bool,
        /// K.
        permeability: Permeability,
    },
}

/// The cells of a block.
#[derive(Clone, Debug)]
pub enum Shape {
    /// A tensor-product grid.
    Grid {
        /// Increasing grid lines per axis; `[0, 1]` along z in 2D.
        lines: [Vec<f64>; 3],
        /// Cut-outs, as half-open ranges of cells `[low, high]`; `0..1` along z in 2D.
        exclude: Vec<[[usize; 3]; 2]>,
    },
    /// A Gmsh file.
    Mesh {
        /// Where it is.
        path: PathBuf,
        /// How often to halve its edges.
        refinements: u32,
    },
}

/// What holds on a side.
#[derive(Clone, Debug)]
pub enum Condition {
    /// Stokes: u is given.
    Velocity([Expression; 3]),
    /// Stokes: σn = −pn. Darcy: p is given.
    Pressure(Expression),
    /// Stokes: n·σn = −p, and no tangential velocity.
    ParallelFlow(Expression),
    /// Stokes: σn is given.
    Traction([Expression; 3]),
    /// Stokes: no normal velocity and no shear stress.
    Symmetry,
    /// Darcy: u·n is given.
    Outflow(Expression),
    /// Darcy: u·n is that of this velocity.
    OutflowOf([Expression; 3]),
}

/// A known solution.
#[derive(Clone, Debug)]
pub struct Exact {
    /// p.
    pub pressure: Expression,
    /// u.
    pub velocity: [Expression; 3],
}

/// A mortar that replaces an interface's default.
#[derive(Clone, Debug)]
pub struct MortarChoice {
    /// Positions in [`Case::blocks`].
    pub between: [usize; 2],
    /// 0 or 1.
    pub degree: u8,
    /// Whether degree 1 is continuous.
    pub continuous: bool,
    /// Uniform cells along the interface's axes, in the order x, y, z; the second is 1 in 2D.
    pub cells: Option<[usize; 2]>,
}

/// Solver settings.
#[derive(Clone, Debug)]
pub struct Solver {
    /// The algorithm.
    pub method: Method,
    /// CG's preconditioner.
    pub preconditioner: Preconditioner,
    /// The flux mismatch allowed, relative to the flow. Default 1e-8.
    pub tolerance: f64,
    /// Default 5000.
    pub max_iterations: usize,
    /// Seconds between checkpoints. Default 600; 0 writes one at every iteration.
    pub checkpoint_seconds: f64,
}

/// How the coupled system is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// `"cg"`: conjugate gradients on the interface problem.
    Cg,
    /// `"petsc"`: the whole system through PETSc.
    Petsc,
}

/// The preconditioner of the interface problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preconditioner {
    /// `"auto"` or `"bddc"`: adaptive two-level BDDC.
    Bddc,
    /// `"none"`: the paper's plain CG.
    None,
}

/// What a run writes beside its summary.
#[derive(Clone, Debug)]
pub struct Output {
    /// Whether to write the VTK files.
    pub fields: bool,
    /// `probes`: points at which to sample the solution.
    pub probes: Vec<Probe>,
    /// `lines`: segments along which to sample it.
    pub lines: Vec<Line>,
}

/// `{"name": .., "at": [..]}`.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Any text.
    pub name: String,
    /// Where.
    pub at: Point,
}

/// `{"name": .., "from": [..], "to": [..], "points": n}`.
#[derive(Clone, Debug)]
pub struct Line {
    /// Any text.
    pub name: String,
    /// The first point.
    pub from: Point,
    /// The last point.
    pub to: Point,
    /// How many evenly spaced points; default 101.
    pub points: usize,
}
