//! From a case to its model. The ranks' models differ only in their slices of the meshes.

use std::path::Path;

use riverbed_case::{Case, CaseErrors, Changes};
use riverbed_discretization::Model;
use riverbed_mesh::MeshSlice;
use riverbed_parallel::Communicator;

use crate::error::{Error, agree};

/// Builds the model of a case that has been read, with the meshes in its files, and logs its warnings.
pub fn build_model(case: Result<Case, CaseErrors>) -> Result<Model, Error> {
    build_model_on(&Communicator::serial(), case.map_err(Error::input)?).inspect(log_warnings)
}

/// Reads a case file, builds its model and logs its warnings. It is collective: if one rank fails, all return its error.
pub fn load_model(comm: &Communicator, path: &Path, changes: &Changes) -> Result<Model, Error> {
    build_model_on(comm, load_case(comm, path, changes)?).inspect(log_warnings)
}

/// Reads a case file. Each rank keeps only its share of large fields. It is collective.
pub fn load_case(comm: &Communicator, path: &Path, changes: &Changes) -> Result<Case, Error> {
    let case = match comm.size() {
        1 => Case::load(path, changes),
        ranks => Case::load_on_rank(path, changes, comm.rank(), ranks, |failed| comm.any(failed)),
    };
    agree(comm, case.map_err(Error::input))
}

/// Builds a model without logging its warnings. Each rank keeps only its slice of the meshes. It is collective.
pub fn build_model_on(comm: &Communicator, case: Case) -> Result<Model, Error> {
    check_same_case(comm, &case)?;
    agree(comm, Model::new(comm, case, &MeshSlice::read).map_err(|errors| Error::mistakes(&errors)))
}

/// The warnings of a model and of its case.
pub fn warnings(model: &Model) -> impl Iterator<Item = String> {
    model.case.warnings.iter().cloned().chain(model.warnings.iter().map(ToString::to_string))
}

fn log_warnings(model: &Model) {
    model.mesh_notes().for_each(|note| log::info!("{note}"));
    model.case.notes.iter().for_each(|note| log::info!("{note}"));
    warnings(model).for_each(|warning| log::warn!("{warning}"));
}

/// Fails on every rank unless all have read the same problem and settings. Ranks on different nodes may find
/// different files under one name, and their messages would then not match.
pub fn check_same_on_all_ranks(comm: &Communicator, model: &Model) -> Result<(), Error> {
    check_same_case(comm, &model.case)
}

fn check_same_case(comm: &Communicator, case: &Case) -> Result<(), Error> {
    let own = format!("{:x} {}", case.fingerprint, case.resolved);
    let same = comm.first(Some(own.clone())) == Some(own);
    agree(
        comm,
        same.then_some(())
            .ok_or_else(|| Error::input("the case, or a file that it names, differs from rank 0's")),
    )
}
