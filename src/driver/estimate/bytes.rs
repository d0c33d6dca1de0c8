//! The peak memory of each method.

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::Split;

use super::sizes::BlockSizes;

/// The bytes that each rank needs for the program, its libraries and its buffers.
const BYTES_PER_RANK: f64 = 8e6;
/// What hypre, the libraries that it loads, and MPI add to that.
const BYTES_FOR_HYPRE: f64 = 16e6;

/// The peak bytes of all ranks together.
pub fn peak_bytes(model: &Model, method: Method, splits: &[Split], ranks: usize) -> f64 {
    let bytes = |sizes: BlockSizes| match method {
        Method::Cg => sizes.substructuring_bytes(),
        Method::Multigrid => sizes.multigrid_bytes(),
        Method::Petsc => sizes.monolithic_bytes(),
    };
    let sizes = model.block_ids().flat_map(|block| BlockSizes::of_block(model, block, splits[block]));
    let per_rank = BYTES_PER_RANK + if method == Method::Multigrid { BYTES_FOR_HYPRE } else { 0.0 };
    per_rank * ranks as f64 + sizes.map(bytes).sum::<f64>()
}

impl BlockSizes {
    /// The entries of a factor in nested dissection order, which grow as n log n in 2D and as n^(4/3) in 3D.
    fn factor_entries(&self, cells: f64) -> f64 {
        if self.dimension == 2.0 {
            cells * cells.log2().max(2.0) * if self.stokes { 8.0 } else { 3.5 }
        } else {
            cells.powf(4.0 / 3.0) * if self.stokes { 45.0 } else { 16.0 }
        }
    }

    /// For the interface solver with BDDC.
    fn substructuring_bytes(&self) -> f64 {
        let Self { dimension, unknowns_per_face, cells, interface, subdomains, .. } = *self;
        let matrix_entries = cells * dimension * dimension * if self.stokes { 3.5 } else { 1.8 };
        // One triangle of a dense matrix on the subdomain's mortar unknowns.
        let schur_complement = 4.0 * interface * interface;
        let vectors = cells * (90.0 + 45.0 * unknowns_per_face) + interface * 150.0;
        let factor = 8.0 * self.factor_entries(cells) + 12.0 * matrix_entries + schur_complement;
        let preconditioner = schur_complement * (1.0 + 2.0 / dimension);
        // The coarse problem is factored by nested dissection too, with a dense element for each subdomain.
        let constraints = dimension * dimension * unknowns_per_face + 3.0;
        let fill = if dimension == 2.0 { 20.0 * subdomains.log2() } else { 12.0 * subdomains.cbrt() };
        let coarse = constraints * constraints * fill;
        let workspace = 40.0 * matrix_entries + 6.0 * schur_complement;
        subdomains * (vectors + coarse)
            + self.distinct_factors * factor
            + self.distinct_preconditioners * preconditioner
            + workspace
    }

    /// For multigrid: the matrix and the vectors, and hypre's hierarchies.
    fn multigrid_bytes(&self) -> f64 {
        215.0 * self.compact_unknowns + 365.0 * self.multigrid_rows + 500.0 * self.interface * self.subdomains
    }

    /// For a direct solve of the monolithic system: its factor, and the copies of its matrix.
    fn monolithic_bytes(&self) -> f64 {
        let cells = self.cells * self.subdomains;
        14.0 * self.factor_entries(cells)
            + cells * self.dimension * self.dimension * self.unknowns_per_face * 200.0
    }
}
