//! What a multigrid hierarchy is built from.

/// This rank's rows of a square matrix, in compressed sparse row (CSR) format.
///
/// The ranks hold consecutive blocks of rows, in the order of the ranks. A rank may hold none.
#[derive(Clone, Debug)]
pub struct Rows {
    /// The global index of the first row, which is the number of rows on all lower ranks.
    pub first_row: usize,
    /// Where each row starts in `columns` and `values`, followed by their length.
    pub starts: Vec<usize>,
    /// The global column of each entry. A row's columns may be in any order, are distinct, and include the
    /// diagonal.
    pub columns: Vec<u32>,
    /// The value of each entry.
    pub values: Vec<f64>,
}

/// The parameters of coarsening and interpolation.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// θ, between 0 and 1: unknown i depends strongly on j if −aᵢⱼ > θ maxₖ(−aᵢₖ).
    pub strong_threshold: f64,
    /// The most entries in a row of the interpolation, or 0 for no limit.
    pub interpolation_entries: u32,
    /// The number of levels, from the finest, that are coarsened aggressively.
    pub aggressive_levels: u32,
}
