//! What a field's file states besides its values.

/// The geometry in a file, and what the user should know about how the file was read. Arrays are by the file's axes
/// i, j and k. The default states nothing.
#[derive(Clone, Default)]
pub struct Metadata {
    /// The positive width of each cell, equal or not, in the order of the file's index and in its unit of length.
    pub widths: [Option<Vec<f64>>; 3],
    /// The coordinates of the values, in that order too, if the file gives them at points.
    pub points: [Option<Vec<f64>>; 3],
    /// That unit in metres.
    pub length_unit: Option<f64>,
    /// The lowest coordinate of the cells, in that unit. The third is a height, and so the negative of a depth.
    pub origin: [Option<f64>; 3],
    /// Whether the file states that the coordinate falls as the index rises, as for a map's rows from north to
    /// south. It is not set for the layers of a reservoir model, which count downwards by convention.
    pub descending: [bool; 3],
    /// Whether some values may be NaN, which marks a cell that holds no water.
    pub has_closed_cells: bool,
    /// Whether coordinates or a factor in the file make its values differ from its numbers as they stand.
    pub alters_values: bool,
    /// What was passed over in reading, and is probably harmless. Each starts with the file's name.
    pub notes: Vec<String>,
    /// What the file says that is not applied, or is in doubt. Each starts with the file's name.
    pub warnings: Vec<String>,
}
