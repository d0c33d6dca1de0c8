//! The options that select and modify a case, shared by the commands that read one.

use std::path::{Path, PathBuf};

use clap::Args;
use riverbed_case::Changes;
use riverbed_discretization::Model;

use super::launch::Launch;
use crate::driver;
use crate::error::Error;

/// A case file, and the changes that the command line makes to it.
#[derive(Args, Clone)]
pub struct Input {
    /// The case file
    pub case: PathBuf,
    /// Refine uniformly N times; each time doubles the cells along every axis
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub refine: u32,
    #[arg(
        long,
        value_name = "PATH=VALUE",
        help = "Override a key of the case, as in 'blocks.river.split=[8,4]'"
    )]
    pub set: Vec<String>,
}

impl Input {
    /// Reads the case and builds its model on every rank. Collective: if one rank fails, all return its
    /// error.
    pub fn load(&self, launch: &Launch) -> Result<Model, Error> {
        launch.comm.begin_phase("read");
        let changes = Changes { refine: self.refine, set: self.set.clone() };
        driver::load_model(&launch.comm, &self.case, &changes)
    }

    /// The result folder: `chosen` if the user gave one, and otherwise `out/<case file's stem><suffix>`.
    pub fn folder(&self, chosen: Option<&Path>, suffix: &str) -> PathBuf {
        let mut name = self.case.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        chosen.map_or_else(|| Path::new("out").join(name), Path::to_owned)
    }
}
