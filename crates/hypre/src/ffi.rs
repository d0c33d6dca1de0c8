//! The functions of hypre that Riverbed calls, as `HYPRE_IJ_mv.h`, `HYPRE_parcsr_mv.h`, `HYPRE_parcsr_ls.h` and
//! `HYPRE_utilities.h` declare them.

use std::ffi::c_void;

use riverbed_parallel::mpi::ffi::MPI_Comm;

/// `HYPRE_Int`: local indices, options and error codes.
#[cfg(not(hypre_wide_local_indices))]
pub type Int = i32;
#[cfg(hypre_wide_local_indices)]
pub type Int = i64;
/// `HYPRE_BigInt`: global indices.
#[cfg(not(hypre_wide_global_indices))]
pub type BigInt = i32;
#[cfg(hypre_wide_global_indices)]
pub type BigInt = i64;
/// A handle to a matrix, a vector or a solver.
pub type Object = *mut c_void;

/// `HYPRE_PARCSR`, the storage format of matrices and vectors.
pub const PARCSR: Int = 5555;

/// Declares [`Functions`] from a list of C prototypes, all of which return `HYPRE_Int`.
macro_rules! functions {
    ($(fn $name:ident($($argument:ident: $type:ty),*);)*) => {
        /// The addresses of hypre's functions in the loaded library.
        #[allow(non_snake_case)]
        pub struct Functions {
            $(pub $name: unsafe extern "C" fn($($argument: $type),*) -> Int,)*
        }

        impl Functions {
            /// Looks up every function.
            ///
            /// # Safety
            /// `address` must return the address of hypre's function of the given name.
            pub unsafe fn find<E>(address: impl Fn(&str) -> Result<*mut c_void, E>) -> Result<Self, E> {
                Ok(Self {
                    $($name: unsafe {
                        std::mem::transmute::<*mut c_void, unsafe extern "C" fn($($type),*) -> Int>(
                            address(stringify!($name))?,
                        )
                    },)*
                })
            }
        }
    };
}

functions! {
    fn HYPRE_Initialize();
    fn HYPRE_ClearAllErrors();

    fn HYPRE_IJMatrixCreate(
        comm: MPI_Comm, first_row: BigInt, last_row: BigInt, first_column: BigInt, last_column: BigInt,
        matrix: *mut Object
    );
    fn HYPRE_IJMatrixSetObjectType(matrix: Object, format: Int);
    fn HYPRE_IJMatrixSetDiagOffdSizes(matrix: Object, own_columns: *const Int, other_columns: *const Int);
    fn HYPRE_IJMatrixInitialize(matrix: Object);
    fn HYPRE_IJMatrixSetValues(
        matrix: Object, count: Int, lengths: *mut Int, rows: *const BigInt, columns: *const BigInt,
        values: *const f64
    );
    fn HYPRE_IJMatrixAssemble(matrix: Object);
    fn HYPRE_IJMatrixGetObject(matrix: Object, parcsr: *mut Object);
    fn HYPRE_IJMatrixDestroy(matrix: Object);
    fn HYPRE_ParCSRMatrixMatvec(alpha: f64, matrix: Object, x: Object, beta: f64, y: Object);

    fn HYPRE_IJVectorCreate(comm: MPI_Comm, first: BigInt, last: BigInt, vector: *mut Object);
    fn HYPRE_IJVectorSetObjectType(vector: Object, format: Int);
    fn HYPRE_IJVectorInitialize(vector: Object);
    fn HYPRE_IJVectorAssemble(vector: Object);
    fn HYPRE_IJVectorSetValues(vector: Object, count: Int, indices: *const BigInt, values: *const f64);
    fn HYPRE_IJVectorGetValues(vector: Object, count: Int, indices: *const BigInt, values: *mut f64);
    fn HYPRE_IJVectorGetObject(vector: Object, parcsr: *mut Object);
    fn HYPRE_IJVectorDestroy(vector: Object);
    fn HYPRE_ParVectorSetConstantValues(vector: Object, value: f64);

    fn HYPRE_BoomerAMGCreate(solver: *mut Object);
    fn HYPRE_BoomerAMGSetup(solver: Object, matrix: Object, rhs: Object, solution: Object);
    fn HYPRE_BoomerAMGSolve(solver: Object, matrix: Object, rhs: Object, solution: Object);
    fn HYPRE_BoomerAMGDestroy(solver: Object);
    fn HYPRE_BoomerAMGSetAggNumLevels(solver: Object, levels: Int);
    fn HYPRE_BoomerAMGSetAggInterpType(solver: Object, kind: Int);
    fn HYPRE_BoomerAMGSetAggPMaxElmts(solver: Object, entries: Int);
    fn HYPRE_BoomerAMGSetCoarsenType(solver: Object, method: Int);
    fn HYPRE_BoomerAMGSetCycleRelaxType(solver: Object, method: Int, stage: Int);
    fn HYPRE_BoomerAMGSetInterpType(solver: Object, method: Int);
    fn HYPRE_BoomerAMGSetMaxCoarseSize(solver: Object, rows: Int);
    fn HYPRE_BoomerAMGSetMaxIter(solver: Object, cycles: Int);
    fn HYPRE_BoomerAMGSetPMaxElmts(solver: Object, entries: Int);
    fn HYPRE_BoomerAMGSetRelaxOrder(solver: Object, order: Int);
    fn HYPRE_BoomerAMGSetRelaxType(solver: Object, method: Int);
    fn HYPRE_BoomerAMGSetStrongThreshold(solver: Object, threshold: f64);
    fn HYPRE_BoomerAMGSetTol(solver: Object, tolerance: f64);
}

/// Calls one of [`Functions`], and converts its return code to a `Result`.
macro_rules! call {
    ($hypre:expr, $name:ident($($argument:expr),*)) => {
        match ($hypre.$name)($($argument),*) {
            0 => Ok(()),
            code => Err($crate::error::Error::Call { function: stringify!($name).to_owned(), code: code as _ }),
        }
    };
}
pub(crate) use call;
