//! A case, as the library's user holds it.

use std::path::Path;
use std::sync::Arc;

use riverbed_case::{CaseErrors, Changes};
use riverbed_discretization::Model;

use crate::driver;
use crate::error::Error;

/// A checked problem, with its interfaces found.
#[derive(Debug)]
pub struct Case(pub(super) Arc<Model>);

impl Case {
    /// Reads a case file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(riverbed_case::Case::load(path.as_ref(), &Changes::default()))
    }

    /// Reads a case file on all ranks of a communicator, so that none holds the whole of a large field or mesh. Those files
    /// are read again when the case is solved, and must not change until then. Every rank must call it, and all get the same
    /// error if one fails.
    #[cfg(feature = "mpi")]
    pub fn load_on(
        path: impl AsRef<Path>,
        communicator: &impl riverbed_parallel::mpi::traits::Communicator,
    ) -> Result<Self, Error> {
        let comm = &riverbed_parallel::Communicator::duplicate(communicator);
        let mut model = driver::load_model(comm, path.as_ref(), &Changes::default())?;
        // The slices belong to this communicator, and the case may be solved on another.
        model.drop_mesh_slices();
        Ok(Self(Arc::new(model)))
    }

    /// Takes what a case file would hold. Its paths are relative to the working directory.
    pub fn from_json(document: serde_json::Value) -> Result<Self, Error> {
        Self::new(riverbed_case::Case::from_value(document, Path::new(""), &Changes::default()))
    }

    fn new(case: Result<riverbed_case::Case, CaseErrors>) -> Result<Self, Error> {
        driver::build_model(case).map(|model| Self(Arc::new(model)))
    }
}
