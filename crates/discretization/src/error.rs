//! What can be wrong with a case that has passed the checks of its syntax.
//!
//! Each `place` names the file, the line and the key that is at fault, as
//! [`Case::place`](riverbed_case::Case::place) does.
#![allow(missing_docs, reason = "each variant's message documents its fields")]

use std::fmt;
use std::path::PathBuf;

use riverbed_case::TensorError;
use riverbed_geometry::Point;
use riverbed_mesh::{MAX_CELLS, MeshError};
use serde::{Deserialize, Serialize};

/// A mistake in the geometry, the mortars or the boundary conditions, found while the [`Model`](crate::Model)
/// is built.
#[derive(Debug, thiserror::Error)]
pub enum ModelError {
    #[error("{place}: {cause}")]
    UnreadableMesh { place: String, cause: MeshError },
    #[error("{place}: the file has changed since the run began")]
    MeshChanged { place: String },
    #[error("{place}: after refinement it has {cells:.0} cells, beyond the limit of {MAX_CELLS}")]
    MeshTooLarge { place: String, cells: f64 },
    #[error("{place}: it has {cells} cells, too few to split into {subdomains} subdomains")]
    TooFewCells { place: String, cells: usize, subdomains: usize },
    #[error(
        "{place}: the mesh of {block:?} lies in a vertical plane, so the case is 2D and the mesh's z has become y; write y \
         for z, and give two values in a list, the horizontal one first"
    )]
    VerticalMesh { place: String, block: String },
    #[error("{place}: {reason}")]
    UnusableName { place: String, reason: String },
    #[error("{place}: the mesh is {mesh}D, but the case is {case}D")]
    WrongDimension { place: String, mesh: usize, case: usize },
    #[error("{place}: overlaps block {other:?} at {point}; {remedy}")]
    BlocksOverlap { place: String, other: String, point: Coordinates, remedy: &'static str },
    #[error("{place}: blocks {:?} and {:?} do not touch", .blocks[0], .blocks[1])]
    NoSuchInterface { place: String, blocks: [String; 2] },
    #[error(
        "{place}: the mortar between {:?} and {:?} is not inf-sup stable, as it is finer than either side's faces can \
         determine: found {} cells of degree {degree}, and at most {} are allowed",
        .blocks[0], .blocks[1], product(.cells), product(.allowed)
    )]
    UnstableMortar {
        place: String,
        blocks: Box<[String; 2]>,
        degree: u8,
        cells: Vec<usize>,
        allowed: Vec<usize>,
    },
    #[error("{place}: shares faces with {other:?}, which has a condition too; keep one")]
    ConflictingConditions { place: String, other: String },
    #[error("{place}: the mesh has no such boundary; its names are {}, and its sides {}", quoted(.names), .sides.join(", "))]
    UnknownBoundary { place: String, names: Vec<String>, sides: Vec<&'static str> },
    #[error("{place}: the mesh has no such region; its regions are {}", quoted(.names))]
    UnknownRegion { place: String, names: Vec<String> },
    #[error(
        "{place}: the condition would apply to no face, as all of this boundary is an interface with other blocks, is cut \
         out, or has another condition; remove it"
    )]
    UnusedCondition { place: String },
    #[error(
        "{place}: this side is periodic, and so takes no condition; remove it, and drive the flow with a \"force\""
    )]
    ConditionOnPeriodicSide { place: String },
    #[error(
        "{place}: \"where\" is true at the centre of no face of this side; correct it, or refine the grid there"
    )]
    EmptyRegion { place: String },
    #[error("{place}: is NaN at {point}; it must be true or false on every face of this side")]
    UndefinedRegion { place: String, point: Coordinates },
    #[error("{place}: the mesh has a boundary with this condition's \"name\"; choose another")]
    ConditionNameTaken { place: String },
    #[error(
        "{place}: the well meets no porous cell: its wall lies outside the blocks, in a solid or in free flow. To feed free flow, \
         give it a \"source\", or cut out a box and give \"other\" a \"flow_rate\""
    )]
    DryWell { place: String },
    #[error("{place}: a radius below {least:.1e} is lost in the rounding of the domain's coordinates")]
    TinyRadius { place: String, least: f64 },
    #[error(transparent)]
    Data(DataError),
    #[error("{place}: the meshes are 2D, so z cannot be periodic")]
    PeriodicDepth { place: String },
    #[error(
        "{place}: no condition stops the fluid from moving as a rigid body along {}, so its velocity is undetermined; give \
         it a wall or a velocity",
        ["x", "y", "z"][*.axis]
    )]
    FreeTranslation { place: String, axis: usize },
}

impl ModelError {
    pub(crate) fn unused_condition(place: String, is_periodic: bool) -> Self {
        if is_periodic { Self::ConditionOnPeriodicSide { place } } else { Self::UnusedCondition { place } }
    }
}

/// Something that is probably a mistake, but leaves a problem that can be solved.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ModelWarning {
    #[error("{}: {message}", .path.display())]
    Mesh { path: PathBuf, message: String },
    #[error("{place}: {message}")]
    Field { place: String, message: String },
    #[error("{place}: blocks {:?} and {:?} have no open cells that touch, so this entry has no effect", .blocks[0], .blocks[1])]
    ClosedInterface { place: String, blocks: [String; 2] },
    #[error("{place}: a gap of {width:.3e} separates it from block {other:?}, so no water crosses there")]
    Gap { place: String, other: String, width: f64 },
    #[error(
        "{place}: the part around {point} is cut off from {other}, so no water passes between them; the domain has \
         {components} connected components"
    )]
    Disconnected { place: String, point: Coordinates, other: String, components: usize },
    #[error(
        "{place}: the meshes are 2D, so the case has no z axis: z does not vary, and a third value has no effect"
    )]
    NoThirdAxis { place: String },
    #[error(
        "{place}: \"where\" covers an area of {region:.3e}, but the condition holds on whole faces, whose area is {faces:.3e}; \
         put grid lines at its ends, or prescribe the total with \"flow_rate\""
    )]
    UnresolvedRegion { place: String, faces: f64, region: f64 },
    #[error(
        "{place}: the cells around the well resist its flow more than the rock does, so its rate is too low; grade the grid \
         more gently there, or make the cells at the well several times wider or narrower than it"
    )]
    CoarseAroundWell { place: String },
    #[error(
        "{place}: the well shares a cell with {other:?}, so the drawdown that each causes at the other is too small; refine the \
         grid until a few cells lie between them"
    )]
    WellsInOneCell { place: String, other: String },
    #[error("{place}: nothing percolates{axes}: solids block every path from one open side to another")]
    NothingPercolates { place: String, axes: AxisNames },
    #[error(
        "{place}: pores touch only at a corner or along an edge, where no water passes, as at {point}; pairs of pores that touch \
         only so: {count}"
    )]
    CornerContacts { place: String, count: usize, point: Coordinates },
}

/// Any number of axes in a message, as in " along x and y".
#[derive(Clone, Debug)]
pub struct AxisNames(pub Vec<usize>);

impl fmt::Display for AxisNames {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |position: usize| {
            if position == 0 {
                " along"
            } else if position + 1 < self.0.len() {
                ","
            } else {
                " and"
            }
        };
        self.0.iter().enumerate().try_for_each(|(position, &axis)| {
            write!(formatter, "{} {}", word(position), ["x", "y", "z"][axis])
        })
    }
}

/// A value that the case's expressions or fields give in one cell or on one face, and that cannot be used. Only
/// the rank that has the cell finds it, and sends it to the others.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum DataError {
    #[error("{place}: is {value} near {point}; it must be a finite number")]
    NotFinite { place: String, value: f64, point: Coordinates },
    #[error("{place}: is negative near {point}")]
    Negative { place: String, point: Coordinates },
    #[error("{place}: in cell {cell}, at {centre}: {fault}")]
    InvalidPermeability { place: String, cell: CellLabel, centre: Coordinates, fault: Box<TensorError> },
    #[error("{place}: {cause}")]
    UnreadableField { place: String, cause: String },
}

/// A point in a message, with two or three coordinates. It is printed to ten significant digits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Coordinates(pub Vec<f64>);

impl Coordinates {
    /// The first `dimension` coordinates of a point.
    pub fn new(point: Point, dimension: usize) -> Self {
        Self(point[..dimension].to_vec())
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = |value: &f64| format!("{value:.9e}").parse::<f64>().unwrap_or(*value).to_string();
        write!(formatter, "({})", self.0.iter().map(rounded).collect::<Vec<_>>().join(", "))
    }
}

/// How a message identifies a cell within its block.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum CellLabel {
    /// By its index along each axis.
    #[error("{0:?}")]
    Grid(Vec<usize>),
    /// By its number and the names of its physical regions.
    #[error("{number} of the regions {regions:?}")]
    Mesh { number: usize, regions: Vec<String> },
}

fn quoted(names: &[String]) -> String {
    let names: Vec<String> = names.iter().map(|name| format!("{name:?}")).collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

fn product(counts: &[usize]) -> String {
    counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}
