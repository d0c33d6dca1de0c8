//! The V-cycle of BoomerAMG.
//!
//! hypre's header `HYPRE_parcsr_ls.h` lists the options and their codes.

use riverbed_parallel::mpi::environment::is_finalized;
use riverbed_parallel::mpi::topology::SimpleCommunicator;
use riverbed_parallel::mpi::traits::{AsRaw, Communicator as _};
use riverbed_parallel::{Communicator, MpiAccess};

use crate::error::Error;
use crate::ffi::{Functions, Int, Object, call};
use crate::input::{Rows, Settings};
use crate::library;
use crate::objects::{Handle, Matrix, Vector};
use crate::validation::{agree, validate};

/// A symmetric positive definite matrix A and its multigrid hierarchy.
///
/// Every method is collective, and so is dropping it. Vectors have one entry for each of this rank's rows.
pub struct BoomerAmg {
    /// `None` if the matrix has no rows on any rank.
    hierarchy: Option<Hierarchy>,
}

/// hypre's objects, in the order in which they must be destroyed.
struct Hierarchy {
    hypre: &'static Functions,
    comm: Communicator,
    solver: Handle,
    matrix: Matrix,
    input: Vector,
    output: Vector,
    /// A duplicate, so that hypre's messages never mix with ours, or else `MPI_COMM_SELF`.
    _duplicate: SimpleCommunicator,
}

impl BoomerAmg {
    /// Copies the matrix to hypre, frees `rows`, and builds the hierarchy. All ranks must pass the same
    /// settings, and all get the same error.
    ///
    /// The matrix must not be singular. Its coarsest level would be zero or rounding noise, and hypre refuses a
    /// zero with [`Error::Call`].
    pub fn new(comm: &Communicator, rows: Rows, settings: Settings) -> Result<Self, Error> {
        let access = MpiAccess::acquire_on_all(comm);
        agree(comm, library::availability())?;
        if validate(comm, &rows, settings)? == 0 {
            return Ok(Self { hierarchy: None });
        }
        let started = access.start().map_err(|cause| Error::Mpi { reason: cause.to_string() });
        let hypre = agree(comm, started.and_then(|()| library::start()))?;
        Ok(Self { hierarchy: Some(Hierarchy::new(hypre, comm, rows, settings)?) })
    }

    /// One V-cycle for A `solution` = `rhs`, from a zero guess. As a map from `rhs` to `solution`, it is linear,
    /// symmetric and positive definite.
    pub fn cycle(&mut self, rhs: &[f64], solution: &mut [f64]) {
        let Some(Hierarchy { hypre, comm, solver, matrix, input, output, .. }) = &mut self.hierarchy else {
            return;
        };
        let _access = MpiAccess::acquire_on_all(comm);
        input.write(hypre, rhs);
        // SAFETY: these are the objects of the set-up. Without a tolerance the solve has no way to fail.
        unsafe {
            (hypre.HYPRE_ClearAllErrors)();
            (hypre.HYPRE_ParVectorSetConstantValues)(output.parcsr, 0.0);
            (hypre.HYPRE_BoomerAMGSolve)(solver.object, matrix.parcsr, input.parcsr, output.parcsr);
        }
        output.read(hypre, solution);
    }

    /// y ← y − A x.
    pub fn subtract_product(&mut self, x: &[f64], y: &mut [f64]) {
        let Some(Hierarchy { hypre, comm, matrix, input, output, .. }) = &mut self.hierarchy else { return };
        let _access = MpiAccess::acquire_on_all(comm);
        input.write(hypre, x);
        output.write(hypre, y);
        // SAFETY: the vectors are distinct, and are distributed as the matrix is.
        unsafe { (hypre.HYPRE_ParCSRMatrixMatvec)(-1.0, matrix.parcsr, input.parcsr, 1.0, output.parcsr) };
        output.read(hypre, y);
    }
}

impl Drop for BoomerAmg {
    fn drop(&mut self) {
        let _access = MpiAccess::acquire();
        let hierarchy = self.hierarchy.take();
        // Destroying it calls MPI, which would abort the process once it has been finalised.
        if is_finalized() {
            std::mem::forget(hierarchy);
        }
    }
}

impl Hierarchy {
    fn new(
        hypre: &'static Functions,
        comm: &Communicator,
        rows: Rows,
        settings: Settings,
    ) -> Result<Self, Error> {
        let communicator = comm.mpi().map_or_else(SimpleCommunicator::self_comm, |ranks| ranks.duplicate());
        let matrix = agree(comm, Matrix::assemble(hypre, communicator.as_raw(), &rows))?;
        let range = rows.range();
        drop(rows);
        let vector = || agree(comm, Vector::new(hypre, communicator.as_raw(), &range));
        let (input, output) = (vector()?, vector()?);
        let mut solver = Handle::new(hypre.HYPRE_BoomerAMGDestroy);
        // SAFETY: the solver is configured only once it exists, and the matrix and the vectors outlive it.
        unsafe {
            let created = call!(hypre, HYPRE_BoomerAMGCreate(&mut solver.object));
            agree(comm, created.and_then(|()| configure(hypre, solver.object, settings)))?;
            agree(
                comm,
                call!(hypre, HYPRE_BoomerAMGSetup(solver.object, matrix.parcsr, input.parcsr, output.parcsr)),
            )?;
        }
        Ok(Self { hypre, comm: comm.clone(), solver, matrix, input, output, _duplicate: communicator })
    }
}

/// Sets all of BoomerAMG's options.
///
/// # Safety
/// `solver` is a BoomerAMG solver.
unsafe fn configure(hypre: &Functions, solver: Object, settings: Settings) -> Result<(), Error> {
    const HMIS: Int = 10;
    const EXTENDED_I: Int = 6;
    const TWO_STAGE_EXTENDED: Int = 5;
    // The variants of ℓ₁ Gauss–Seidel, and the stages of the cycle.
    let (forward, backward, symmetric) = (13, 14, 8);
    let (down, up, coarsest) = (1, 2, 3);
    let int = |value: u32| value.min(i32::MAX as u32) as Int;
    unsafe {
        // One cycle. With a tolerance of zero, hypre computes no residual norms.
        call!(hypre, HYPRE_BoomerAMGSetMaxIter(solver, 1))?;
        call!(hypre, HYPRE_BoomerAMGSetTol(solver, 0.0))?;
        call!(hypre, HYPRE_BoomerAMGSetCoarsenType(solver, HMIS))?;
        call!(hypre, HYPRE_BoomerAMGSetStrongThreshold(solver, settings.strong_threshold))?;
        call!(hypre, HYPRE_BoomerAMGSetAggNumLevels(solver, int(settings.aggressive_levels)))?;
        call!(hypre, HYPRE_BoomerAMGSetInterpType(solver, EXTENDED_I))?;
        call!(hypre, HYPRE_BoomerAMGSetPMaxElmts(solver, int(settings.interpolation_entries)))?;
        // After aggressive coarsening, this takes a third fewer iterations than the default, multipass interpolation.
        call!(hypre, HYPRE_BoomerAMGSetAggInterpType(solver, TWO_STAGE_EXTENDED))?;
        call!(hypre, HYPRE_BoomerAMGSetAggPMaxElmts(solver, int(settings.interpolation_entries)))?;
        // The rows are relaxed in their own order, not coarse before fine. `SetRelaxType` chooses the smoother of
        // a hierarchy with one level, and must come first, because it resets those of the stages.
        call!(hypre, HYPRE_BoomerAMGSetRelaxOrder(solver, 0))?;
        call!(hypre, HYPRE_BoomerAMGSetRelaxType(solver, symmetric))?;
        call!(hypre, HYPRE_BoomerAMGSetCycleRelaxType(solver, forward, down))?;
        call!(hypre, HYPRE_BoomerAMGSetCycleRelaxType(solver, backward, up))?;
        // Coarsening ends at one row, where a sweep is exact, or when no strong connections are left, where a
        // sweep is accurate and costs no more than a product, however large the level is.
        call!(hypre, HYPRE_BoomerAMGSetMaxCoarseSize(solver, 1))?;
        call!(hypre, HYPRE_BoomerAMGSetCycleRelaxType(solver, symmetric, coarsest))
    }
}
