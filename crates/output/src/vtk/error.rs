//! What can be wrong with the contents of a VTK file.

/// Why a piece cannot be written, or why a piece or an index cannot be read back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VtkError {
    /// The length of the connectivity array does not fit the cells' shapes.
    #[error("the cells have {expected} corners, but {found} are listed")]
    CornerCount {
        /// The number of corners that the shapes imply.
        expected: usize,
        /// The length of the connectivity array.
        found: usize,
    },
    /// The connectivity array refers to a point that does not exist.
    #[error("a cell uses point {point}, but there are only {points} points")]
    PointOutOfRange {
        /// The largest index in the connectivity array.
        point: u32,
        /// The number of points.
        points: usize,
    },
    /// A cell array does not have one value for each cell.
    #[error("{name} has {values} values for {cells} cells")]
    ArrayLength {
        /// The array's name.
        name: &'static str,
        /// Its length.
        values: usize,
        /// The number of cells.
        cells: usize,
    },
    /// The XML is not well formed.
    #[error("the XML is damaged: {0}")]
    Xml(roxmltree::Error),
    /// The index lists this path, which does not have the form of the paths that Riverbed writes.
    #[error("{0:?} is not one of Riverbed's pieces")]
    ForeignPath(String),
    /// The piece does not start with Riverbed's preamble.
    #[error("this piece was not written by Riverbed")]
    ForeignPiece,
    /// The piece ends before its binary arrays begin.
    #[error("the piece is truncated: it has no data")]
    NoData,
    /// The piece's byte order is not this machine's.
    #[error("the piece was written on a machine with another byte order")]
    ByteOrder,
    /// The array of this name is absent or incomplete.
    #[error("the array \"{0}\" is missing or truncated")]
    MissingArray(&'static str),
    /// A block's piece has a cell of this VTK type, which no block can have.
    #[error("a block cannot have cells of VTK type {0}")]
    CellType(u8),
    /// The point with this index has a coordinate that is infinite or not a number.
    #[error("point {0} of the piece is not finite")]
    PointNotFinite(usize),
    /// The grid lines of a material map along this axis are too few, not finite, or not increasing.
    #[error("the grid lines along {0} are not an increasing list of finite numbers")]
    GridLines(&'static str),
    /// A cell of a material map has a material that is not in the list.
    #[error("a cell has material {material}, but there are only {materials} materials")]
    MaterialOutOfRange {
        /// The cell's material.
        material: u16,
        /// The length of the list.
        materials: usize,
    },
    /// A material map names this physics, which does not exist.
    #[error("a material cannot have the physics {0:?}")]
    Physics(String),
}
