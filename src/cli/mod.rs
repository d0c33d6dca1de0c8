//! The command line. Each command has a file of its own.

mod check;
mod converge;
mod fields;
mod init;
mod launch;
mod plot;
mod report;
mod run;
mod scale;
mod watch;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use riverbed_case::{Case, Changes};
use riverbed_discretization::Model;

use self::launch::Launch;
use crate::driver;
use crate::error::{Error, agree};

const EXAMPLES: &str = "\
Examples:
  riverbed init                           list the example cases
  riverbed init channels                  write one to channels.json
  riverbed check channels.json            see what it holds and what it needs
  mpirun -n 4 riverbed run channels.json  solve it, into out/channels
  riverbed plot out/channels              draw it

Exit status: 0 solved, 2 bad input, 3 not converged, 4 results not written, 5 stopped with a checkpoint.";

/// Solves free flow coupled to porous-medium flow.
#[derive(Parser)]
#[command(name = "riverbed", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a case and write its results
    Run(run::Options),
    /// Validate a case; show its blocks, interfaces, unknowns and memory
    Check(check::Options),
    /// Solve on ever finer grids and print errors and rates
    Converge(converge::Options),
    /// Run a strong or weak scaling study through mpirun or srun
    Scale(scale::Options),
    /// Write an example case; with no name, list them
    Init(init::Options),
    /// Draw pictures of a finished run
    Plot(plot::Options),
    /// Print the JSON Schema of a case file
    Schema,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// A case file, and changes to it.
#[derive(Args, Clone)]
struct Input {
    /// The case file
    case: PathBuf,
    /// Double all cell counts N times
    #[arg(long, value_name = "N", default_value_t = 0)]
    refine: u32,
    /// Change a key of the case, as in 'blocks.river.split=[8,4]'
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
}

impl Input {
    /// Reads the case on every rank.
    fn load(&self, launch: &Launch) -> Result<Model, Error> {
        launch.ranks.begin("read");
        let changes = Changes { refine: self.refine, set: self.set.clone() };
        agree(&launch.ranks, driver::model(Case::load(&self.case, &changes)))
    }

    /// The folder that the user chose, or else one under `out` named after the case.
    fn folder(&self, chosen: Option<&Path>, suffix: &str) -> PathBuf {
        let mut name = self.case.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        chosen.map_or_else(|| Path::new("out").join(name), Path::to_owned)
    }
}

/// What a solve may use of the machine.
#[derive(Args, Clone)]
struct Resources {
    /// Threads per rank [default: 1 under a launcher, else all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Solve even if the case seems too large for the memory
    #[arg(long)]
    ignore_memory: bool,
}

/// Writes to standard output. A reader that has gone, as `head` does, is no error.
fn print(text: &str) {
    let _ = std::io::stdout().lock().write_all(text.as_bytes());
}

/// Runs the program.
pub fn main() -> ExitCode {
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        Err(error) => {
            if launch::speaks() {
                let _ = error.print();
            }
            return launch::leave_early(error.exit_code() as u8);
        }
    };
    launch::run(|launch| match command {
        Command::Run(options) => run::run(&options, launch),
        Command::Converge(options) => converge::run(&options, launch),
        Command::Scale(options) => scale::run(&options, launch),
        Command::Check(options) => launch.on_root(|| check::run(&options)),
        Command::Init(options) => launch.on_root(|| init::run(&options)),
        Command::Plot(options) => launch.on_root(|| plot::run(&options)),
        Command::Schema => launch.on_root(|| {
            print(&format!("{:#}\n", riverbed_case::schema()));
            Ok(())
        }),
        Command::Completions { shell } => launch.on_root(|| {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "riverbed", &mut script);
            print(&String::from_utf8_lossy(&script));
            Ok(())
        }),
    })
}
