//! From a case to its model. The ranks' models differ only in their slices of the meshes.

use std::path::Path;

use riverbed_case::{Case, CaseErrors, Changes};
use riverbed_discretization::Model;
use riverbed_mesh::MeshSlice;
use riverbed_parallel::Communicator;

use crate::error::{Error, agree};

/// Builds the model of a case that has been read, with the meshes in its files, and logs its warnings.
pub fn build_model(case: Result<Case, CaseErrors>) -> Result<Model, Error> {
    build_model_on(&Communicator::serial(), case)
}

/// Reads a case file and builds its model. Each rank keeps only its share of large fields and meshes. It is collective: if
/// one rank fails, all return its error.
pub fn load_model(comm: &Communicator, path: &Path, changes: &Changes) -> Result<Model, Error> {
    let case = match comm.size() {
        1 => Case::load(path, changes),
        ranks => Case::load_on_rank(path, changes, comm.rank(), ranks, |failed| comm.any(failed)),
    };
    build_model_on(comm, case)
}

/// As [`build_model`], on every rank. It is collective.
pub fn build_model_on(comm: &Communicator, case: Result<Case, CaseErrors>) -> Result<Model, Error> {
    let case = agree(comm, case.map_err(Error::input))?;
    check_same_case(comm, &case)?;
    let model =
        agree(comm, Model::new(comm, case, &MeshSlice::read).map_err(|errors| Error::mistakes(&errors)))?;
    model.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(model)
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
