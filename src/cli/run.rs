//! `riverbed run`: solve a case and write its results.

use std::io::ErrorKind::AlreadyExists;
use std::path::{Path, PathBuf};

use riverbed_output::{Checkpoint, OutputError, Staging};

use super::fields;
use super::input::Input;
use super::launch::Launch;
use super::monitor::RunMonitor;
use super::report::{self, print};
use super::resources::Resources;
use super::resume::Resume;
use super::signals::Signals;
use crate::driver::{Attempt, Job, Plan, Solved};
use crate::error::{Error, agree};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  riverbed run case.json
  mpirun -n 4 riverbed run case.json --refine 2 --out fine
  riverbed run case.json --set blocks.bed.permeability=1e-12 --set solver.tolerance=1e-10")]
pub struct Options {
    #[command(flatten)]
    input: Input,
    /// The folder for the results [default: out/CASE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Go on from the checkpoint in that folder
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(options: &Options, launch: &Launch) -> Result<(), Error> {
    let (comm, folder) = (&launch.comm, options.input.folder(options.out.as_deref(), ""));
    let signals = Signals::listen();
    let mut model = options.input.load(launch)?;
    let pool = &options.resources.pool(launch);
    let resume = options.resume.then(|| Resume::open(comm, &model, &folder)).transpose()?.flatten();
    let machine = launch.machine(pool);
    let kept = resume.as_ref().and_then(|resume| resume.strategy(&mut model));
    let strategy = options.resources.strategy(machine, &model, kept)?;
    let plan = Plan::new(&model, comm, strategy)?;
    model.drop_mesh_slices();
    let job = Job { model: &model, plan: &plan, comm, pool };
    let mut start = resume.map(|resume| resume.state(job)).transpose()?.flatten();

    let staging = stage(launch, &folder, model.case.output.fields)?;
    report::pore_spaces(&model).for_each(|sentence| log::info!("{sentence}"));
    log::info!("{}", report::headline(job));

    let solve = |attempt: Attempt<'_>| {
        let mut monitor = RunMonitor::new(attempt.job, &folder, &signals);
        let solution = attempt.run(start.take().as_ref(), &mut monitor);
        monitor.finish(solution)
    };
    let solved = job.solve(machine.fallback(&model, plan.method), solve, |job, flows| {
        fields::write(job, &staging, flows)
    });
    let committed = solved.and_then(|Solved { summary, kept: mut contents, .. }| {
        contents.summary = serde_json::json!(summary);
        launch.on_root(|| staging.commit(&contents).map_err(Error::output)).map(|()| summary)
    });
    if committed.is_err() && comm.is_root() {
        staging.abandon();
    }
    let summary = committed?;

    if comm.is_root() {
        report::log_permeabilities(&model, &summary);
        print(&report::results(&summary, &folder));
        // A checkpoint of this problem is obsolete once it has converged. One of another problem is kept.
        let solved = |checkpoint: Checkpoint| {
            summary.solver.converged && checkpoint.fingerprint == model.case.fingerprint
        };
        if Checkpoint::read(&folder).ok().flatten().is_some_and(solved) {
            Checkpoint::remove(&folder).unwrap_or_else(|error| log::warn!("{error}"));
        }
    }
    summary.solver.check(model.case.solver.tolerance)
}

/// Creates the staging folder for the results. This checks that they can be written, before any time is spent
/// on solving.
fn stage(launch: &Launch, folder: &Path, all_ranks_write: bool) -> Result<Staging, Error> {
    let comm = &launch.comm;
    let generation = launch.on_root(|| {
        Staging::begin(folder).map(|staging| Some(staging.generation())).map_err(Error::output)
    })?;
    agree(comm, if all_ranks_write && !comm.is_root() { check_shared(folder) } else { Ok(()) })?;
    Ok(Staging::join(folder, comm.first(generation).expect("the root has begun")))
}

/// Fails unless this rank sees the folder that the root has made. The test is an attempt to create it, since a
/// network file system may answer a query from a stale cache, but must send that attempt to its server.
fn check_shared(folder: &Path) -> Result<(), Error> {
    let cause = match std::fs::create_dir(folder) {
        Err(error) if error.kind() == AlreadyExists || folder.is_dir() => return Ok(()),
        Err(error) => error.to_string(),
        Ok(()) => {
            let _ = std::fs::remove_dir(folder);
            "rank 0's folder is not there".into()
        }
    };
    let cause = std::io::Error::other(format!("{cause}; choose a folder that all nodes share, with --out"));
    Err(Error::output(OutputError::Write { path: folder.to_owned(), cause }))
}
