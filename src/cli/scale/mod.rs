//! `riverbed scale`: a strong or weak scaling study. It starts this program under a launcher once per
//! run, and compares the summaries.

mod charts;
mod files;
mod forecast;
mod machine;
mod options;
mod plan;
mod record;
mod study;
mod tables;

pub use self::options::Options;
use self::plan::PlannedSeries;
use self::record::Record;
use self::study::{Run, Study};
use super::launch::Launch;
use super::report::{counted, print};
use crate::error::{Error, ErrorKind};

/// The default of `--cores`: the number of tasks in the Slurm allocation, or else the cores of this machine.
fn available_cores() -> usize {
    let allocated = std::env::var("SLURM_NTASKS").ok().and_then(|tasks| tasks.parse().ok());
    allocated.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

pub fn run(options: &Options, launch: &Launch) -> Result<(), Error> {
    let all_series = plan::series(options, launch)?;
    let folder = options.input.folder(options.out.as_deref(), "-scale");
    std::fs::create_dir_all(&folder).map_err(|error| {
        Error::new(ErrorKind::Output, format!("cannot create {}: {error}", folder.display()))
    })?;
    let cores = options.cores.unwrap_or_else(available_cores);

    let mut studies = Vec::new();
    for (series, PlannedSeries { method, scaling, runs }) in all_series.into_iter().enumerate() {
        studies.push(Study { method, scaling, runs: Vec::new() });
        for planned in runs {
            let timed = planned.ranks <= cores;
            let remark = if timed { "" } else { ", oversubscribed" };
            log::info!(
                "series {}: {} on {}{remark}",
                series + 1,
                method.name(),
                counted(planned.ranks, "rank")
            );
            let out = folder.join(format!("series-{}-ranks-{}", series + 1, planned.ranks));
            let mut records = (0..if timed { options.repeats } else { 1 })
                .map(|_| Record::measure(options, &planned, &out))
                .collect::<Result<Vec<_>, _>>()?;
            // Keep the repeat with the median time.
            records.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            studies[series].runs.push(Run { record: records.swap_remove(records.len() / 2), timed });
            // Rewrite the tables after every run, so that a job that reaches its time limit keeps what it has
            // measured.
            files::write_tables(&studies, &options.machine, &folder)?;
        }
    }
    print(&tables::describe(&studies, &options.machine));
    charts::draw(&studies, &folder)?;
    print(&format!("Results are in {}\n", folder.display()));
    Ok(())
}
