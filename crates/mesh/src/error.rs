//! Why a mesh is refused, and where in its file.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use crate::limits::{MAX_CELLS, MAX_COORDINATE, MAX_FILE_BYTES, MAX_GROUPS_PER_ENTITY, MAX_NAME_BYTES};
use crate::tags::{ElementTag, NodeTag, PhysicalTag};

/// The part of a mesh file that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Place {
    /// The file as a whole.
    File,
    /// A line of a text file, from 1.
    Line(usize),
    /// An offset into a binary file, from 0.
    Byte(usize),
    /// An element, by the tag that the file gives it.
    Element(ElementTag),
}

/// A mesh that cannot be read or used. It prints as `bed.msh: line 12: what is wrong`.
#[derive(Debug, thiserror::Error)]
pub struct MeshError {
    /// The file, if the mesh came from one.
    pub path: Option<PathBuf>,
    /// Where the fault lies.
    pub place: Place,
    /// What is wrong. It is boxed to keep small the result of reading each number.
    pub fault: Box<MeshFault>,
}

impl MeshError {
    pub(crate) fn new(place: Place, fault: MeshFault) -> Self {
        Self { path: None, place, fault: Box::new(fault) }
    }

    pub(crate) fn unreadable(cause: io::Error) -> Self {
        Self::new(Place::File, MeshFault::Unreadable(cause))
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for MeshError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(formatter, "{}: ", path.display())?;
        }
        match self.place {
            Place::File => {}
            Place::Line(line) => write!(formatter, "line {line}: ")?,
            Place::Byte(offset) => write!(formatter, "byte {offset}: ")?,
            Place::Element(tag) => write!(formatter, "element {tag}: ")?,
        }
        self.fault.fmt(formatter)
    }
}

/// What is wrong with a mesh file. The messages say how to mend it, where that is known.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum MeshFault {
    // The file.
    #[error("cannot read the mesh: {0}")]
    Unreadable(io::Error),
    #[error("the ranks have read different contents; the file must not change during a run")]
    DiffersBetweenRanks,
    /// Any of the faults, as the rank that has met it describes it.
    #[error("{0}")]
    OnOtherRank(String),
    #[error("the mesh file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30)]
    FileTooLarge,
    #[error("{STARTS_WITH_MESH_FORMAT}, but this file is empty")]
    EmptyFile,
    #[error("{STARTS_WITH_MESH_FORMAT}, but this file starts with {first_line}")]
    NotGmsh { first_line: Excerpt },
    #[error("MSH version {version} is not read; save the mesh as 4.1 or 2.2")]
    UnsupportedVersion { version: Excerpt },
    #[error("the header says that the file is binary, but no binary 1 follows it")]
    NoByteOrderCheck,

    // Its syntax.
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: String, found: Excerpt },
    #[error("expected {expected}, but the line ends")]
    EndOfLine { expected: String },
    #[error("expected {expected}, but the file ends")]
    EndOfFile { expected: String },
    #[error("the section {section} never ends")]
    UnclosedSection { section: Excerpt },
    #[error("a second mesh starts here; a file holds one")]
    SecondMesh,
    #[error("the entities must come before $Elements")]
    EntitiesAfterElements,
    #[error("the file ends without an $Elements section")]
    NoElementsSection,
    #[error("expected {announced} {items}, but the blocks hold {found}")]
    WrongTotal { items: &'static str, announced: u64, found: u64 },
    #[error("a block has {found} elements, but only {remaining} are left")]
    BlockTooLong { found: u64, remaining: u64 },

    // Its names, entities, nodes and elements.
    #[error("the physical name is longer than {MAX_NAME_BYTES} bytes")]
    NameTooLong,
    #[error("physical group {group} is named both {first:?} and {second:?}")]
    TwoNames { group: PhysicalTag, first: String, second: String },
    #[error("the dimension of an entity is 0 to 3, not {found}")]
    InvalidDimension { found: i32 },
    #[error("entity {entity} is in more than {MAX_GROUPS_PER_ENTITY} physical groups")]
    TooManyGroups { entity: i32 },
    #[error("entity {entity} has dimension {dimension}, but its elements do not")]
    DimensionMismatch { entity: i32, dimension: usize },
    #[error("a coordinate must lie within ±{MAX_COORDINATE:e}, found {found:e}")]
    CoordinateOutOfRange { found: f64 },
    #[error("node {node} is defined twice")]
    DuplicateNode { node: NodeTag },
    #[error("element {element} uses node {node}, which is not in $Nodes")]
    MissingNode { element: ElementTag, node: NodeTag },
    #[error(
        "{name} (Gmsh element type {number}) are not supported; mesh with triangles, quadrilaterals, tetrahedra, \
         pyramids, prisms or hexahedra"
    )]
    UnsupportedElement { number: i32, name: &'static str },

    // The cells that they make.
    #[error(
        "the mesh has no elements of two or three dimensions. Once there is a physical group, Gmsh saves \
         only what is in one: add a Physical Surface or Physical Volume"
    )]
    NoCells,
    #[error("the mesh has more cells than the limit of {MAX_CELLS}, once its elements are split")]
    TooManyCells,
    #[error(
        "a 2D mesh must lie in a plane on which x, y or z is constant, but this one has nodes at {axis} = {lowest} and \
         {axis} = {other}. If it is the surface of a 3D mesh, mesh the volume and add a Physical Volume"
    )]
    NotPlanar { axis: char, lowest: f64, other: f64 },
    #[error("the quadrilateral is degenerate or crosses itself")]
    DegenerateQuadrilateral,
    #[error(
        "it cannot be split into tetrahedra, as it is flat or tangled near {near}; check the order of its nodes"
    )]
    TangledSolid { near: String },
    #[error("the cell is degenerate: its nodes coincide, or lie on one line or plane")]
    DegenerateCell,
    #[error("it shares one face with elements {first} and {second}, but a face can have only two cells")]
    NonManifoldFace { first: ElementTag, second: ElementTag },
    #[error("it overlaps element {other}: both lie on the same side of the face they share")]
    Overlap { other: ElementTag },
}

const STARTS_WITH_MESH_FORMAT: &str = "a Gmsh mesh of version 2.2 or 4.1 starts with $MeshFormat";

/// The start of some offending input. It prints in quotes, with control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    start: String,
    is_shortened: bool,
}

impl Excerpt {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        const SHOWN: usize = 40;
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]).into();
        Self { start, is_shortened: bytes.len() > SHOWN }
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}{}", self.start, if self.is_shortened { "…" } else { "" })
    }
}

pub(crate) type Result<T> = std::result::Result<T, MeshError>;

/// Collective. If `result` is an error on any rank, every rank returns the one with the lowest `order`, and among those
/// the lowest rank's. Otherwise each returns its own `result`.
pub(crate) fn first_error<T>(comm: &Communicator, order: usize, result: Result<T>) -> Result<T> {
    let own = result.as_ref().err().map(|error| (order, comm.rank(), error.place, error.fault.to_string()));
    match comm.all_gather(own).into_iter().flatten().min_by_key(|&(order, ..)| order) {
        Some((_, rank, place, fault)) if rank != comm.rank() => {
            Err(MeshError::new(place, MeshFault::OnOtherRank(fault)))
        }
        _ => result,
    }
}
