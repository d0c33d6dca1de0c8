//! `riverbed scale`: a strong or weak scaling study. It starts this program under a launcher once per
//! run, and compares the summaries.

mod files;
mod forecast;
mod ladder;
mod record;
mod study;
mod tables;

use std::ffi::OsString;
use std::path::PathBuf;

use self::record::Record;
use self::study::{Run, Study};
use super::launch::Launch;
use super::report::counted;
use super::{Input, print};
use crate::error::{Error, ErrorKind};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  riverbed scale case.json --ranks 1,2,4,8
  riverbed scale case.json --weak --ranks 1,4,16 --subdomains 16,64 -- mpirun --oversubscribe
  riverbed scale case.json --ranks 128,256,512 --cores 512 -- srun --mpi=pmix")]
pub struct Options {
    #[command(flatten)]
    input: Input,
    /// The numbers of ranks
    #[arg(long, value_name = "N,..", required = true, value_delimiter = ',', value_parser = count())]
    ranks: Vec<usize>,
    /// About how many subdomains, in a weak study per rank; each gives one series [default: as `run` splits]
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = count())]
    subdomains: Vec<usize>,
    /// Let the grid grow with the ranks; the case is that of the fewest
    #[arg(long)]
    weak: bool,
    /// How often to run each; the run with the median time counts
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count())]
    repeats: usize,
    /// The cores that the launcher has; runs on more ranks are not timed [default: Slurm's tasks, or this machine's cores]
    #[arg(long, value_name = "N", value_parser = count())]
    cores: Option<usize>,
    #[command(flatten)]
    machine: forecast::Machine,
    /// The folder for the tables, the plot and each run's summary [default: out/CASE-scale]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The launcher and its arguments, to which `-n N` is added
    #[arg(last = true, value_name = "LAUNCHER", default_value = "mpirun")]
    launcher: Vec<OsString>,
}

fn count() -> clap::builder::RangedU64ValueParser<usize> {
    (1..=1 << 30).into()
}

fn cores() -> usize {
    let allocated = std::env::var("SLURM_NTASKS").ok().and_then(|tasks| tasks.parse().ok());
    allocated.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

pub fn run(options: &Options, launch: &Launch) -> Result<(), Error> {
    if launch.ranks.size() > 1 {
        return Err(Error::input("`riverbed scale` starts the launcher itself; run it without one"));
    }
    let ladders = ladder::plan(options, launch)?;
    let folder = options.input.folder(options.out.as_deref(), "-scale");
    std::fs::create_dir_all(&folder).map_err(|error| {
        Error::new(ErrorKind::Output, format!("cannot create {}: {error}", folder.display()))
    })?;
    let cores = options.cores.unwrap_or_else(cores);

    let mut studies = Vec::new();
    for (series, ladder) in ladders.into_iter().enumerate() {
        studies.push(Study { weak: options.weak, runs: Vec::new() });
        for rung in ladder {
            let timed = rung.ranks <= cores;
            let remark = if timed { "" } else { ", oversubscribed" };
            log::info!("series {}: {}{remark}", series + 1, counted(rung.ranks, "rank"));
            let out = folder.join(format!("series-{}-ranks-{}", series + 1, rung.ranks));
            let mut records = (0..if timed { options.repeats } else { 1 })
                .map(|_| Record::measure(options, &rung, &out))
                .collect::<Result<Vec<_>, _>>()?;
            records.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            studies[series].runs.push(Run { record: records.swap_remove(records.len() / 2), timed });
            // A job that runs out of time keeps what it has measured.
            files::write_tables(&studies, &options.machine, &folder)?;
        }
    }
    studies.iter().for_each(|study| print(&tables::describe(study, &options.machine)));
    files::draw(&studies, &folder)?;
    print(&format!("Results are in {}\n", folder.display()));
    Ok(())
}
