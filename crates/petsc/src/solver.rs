//! A matrix and its KSP.

use std::ptr::null_mut;

use mpi::collective::SystemOperation;
use mpi::traits::{AsRaw, CommunicatorCollectives};

use crate::ffi::{self, DETERMINE, Int, Object};
use crate::{Error, Session};

/// Solves with one symmetric matrix, as the session's options say.
pub struct Solver<'a> {
    session: &'a Session,
    rows: usize,
    // Each of these is null or a live object of PETSc's.
    matrix: Object,
    right_side: Object,
    solution: Object,
    ksp: Object,
}

impl<'a> Solver<'a> {
    /// Takes this rank's rows, of which there may be none. Row i has `entries[starts[i]..starts[i + 1]]`:
    /// columns in increasing order, with their values. With `upper_only` they are the upper triangle.
    pub fn new(
        session: &'a Session,
        starts: Vec<usize>,
        entries: Vec<(usize, f64)>,
        upper_only: bool,
    ) -> Result<Self, Error> {
        assert!(starts.is_sorted() && starts.last() == Some(&entries.len()), "the rows divide the entries");
        let (rows, mut totals) = (starts.len() - 1, [0_u64; 2]);
        let counts = [rows as u64, u64::from(Int::try_from(entries.len()).is_err())];
        session.communicator.all_reduce_into(&counts[..], &mut totals[..], SystemOperation::sum());
        if Int::try_from(totals[0]).is_err() || totals[1] > 0 {
            return Err(Error::TooLarge);
        }
        let starts: Vec<Int> = starts.into_iter().map(|start| start as Int).collect();
        let (columns, values): (Vec<Int>, Vec<f64>) =
            entries.into_iter().map(|(column, value)| (column as Int, value)).unzip();

        let [matrix, right_side, solution, ksp] = [null_mut(); 4];
        let mut solver = Self { session, rows, matrix, right_side, solution, ksp };
        let (i, j, v) = (starts.as_ptr(), columns.as_ptr(), values.as_ptr());
        // SAFETY: the arrays fit each other, as asserted, and PETSc copies them.
        unsafe {
            session.check(ffi::MatCreate(session.communicator.as_raw(), &mut solver.matrix))?;
            let matrix = solver.matrix;
            session.check(ffi::MatSetSizes(matrix, rows as Int, rows as Int, DETERMINE, DETERMINE))?;
            session.check(ffi::MatSetType(matrix, if upper_only { c"sbaij" } else { c"aij" }.as_ptr()))?;
            // All but the one for the matrix's type do nothing.
            session.check(ffi::MatSeqAIJSetPreallocationCSR(matrix, i, j, v))?;
            session.check(ffi::MatMPIAIJSetPreallocationCSR(matrix, i, j, v))?;
            session.check(ffi::MatSeqSBAIJSetPreallocationCSR(matrix, 1, i, j, v))?;
            session.check(ffi::MatMPISBAIJSetPreallocationCSR(matrix, 1, i, j, v))?;
            session.check(ffi::MatSetOption(matrix, ffi::MAT_SYMMETRIC, 1))?;
            session.check(ffi::MatCreateVecs(matrix, &mut solver.solution, &mut solver.right_side))?;
        }
        Ok(solver)
    }

    /// Factors the matrix, or sets up its preconditioner. It may be tried again with other options.
    pub fn set_up(&mut self) -> Result<(), Error> {
        let session = self.session;
        // SAFETY: the matrix is live, and destroying null does nothing.
        unsafe {
            session.check(ffi::KSPDestroy(&mut self.ksp))?;
            session.check(ffi::KSPCreate(session.communicator.as_raw(), &mut self.ksp))?;
            session.check(ffi::KSPSetOperators(self.ksp, self.matrix, self.matrix))?;
            session.check(ffi::KSPSetFromOptions(self.ksp))?;
            session.check(ffi::KSPSetUp(self.ksp))?;
        }
        self.check_preconditioner()
    }

    /// This rank's rows of what KSP takes for the solution, converged or not, and its iterations.
    pub fn solve(&mut self, right_side: &[f64]) -> Result<(Vec<f64>, usize), Error> {
        assert!(right_side.len() == self.rows && !self.ksp.is_null(), "the solver is set up for these rows");
        // Some options let PETSc scale the right-hand side in place.
        let (mut right_side, mut solution) = (right_side.to_vec(), vec![0.0; self.rows]);
        let (session, mut iterations) = (self.session, 0);
        // SAFETY: both arrays have the vectors' length, and are taken back before they are freed.
        unsafe {
            let codes = [
                ffi::VecPlaceArray(self.right_side, right_side.as_mut_ptr()),
                ffi::VecPlaceArray(self.solution, solution.as_mut_ptr()),
                ffi::KSPSolve(self.ksp, self.right_side, self.solution),
                ffi::VecResetArray(self.right_side),
                ffi::VecResetArray(self.solution),
                ffi::KSPGetIterationNumber(self.ksp, &mut iterations),
            ];
            codes.into_iter().try_for_each(|code| session.check(code))?;
        }
        self.check_preconditioner().map(|()| (solution, iterations as usize))
    }

    /// PETSc reports a failed factorisation in the preconditioner, and perhaps on one rank only.
    fn check_preconditioner(&self) -> Result<(), Error> {
        let (mut preconditioner, mut own, mut worst) = (null_mut(), ffi::PC_NOERROR, ffi::PC_NOERROR);
        // SAFETY: the KSP is live, and owns its preconditioner.
        unsafe {
            self.session.check(ffi::KSPGetPC(self.ksp, &mut preconditioner))?;
            self.session.check(ffi::PCGetFailedReason(preconditioner, &mut own))?;
        }
        self.session.communicator.all_reduce_into(&own.abs(), &mut worst, SystemOperation::max());
        match worst {
            ffi::PC_NOERROR => Ok(()),
            ffi::PC_FACTOR_OUTMEMORY => Err(Error::Workspace),
            _ => Err(Error::Breakdown),
        }
    }
}

impl Drop for Solver<'_> {
    fn drop(&mut self) {
        // SAFETY: each is null or live, and the session is still open.
        unsafe {
            ffi::KSPDestroy(&mut self.ksp);
            ffi::VecDestroy(&mut self.right_side);
            ffi::VecDestroy(&mut self.solution);
            ffi::MatDestroy(&mut self.matrix);
        }
    }
}
