//! The command line: parses the arguments, and dispatches to the module of the chosen command.

mod check;
mod converge;
mod fields;
mod init;
mod input;
mod launch;
mod monitor;
mod permeability;
mod plot;
mod report;
mod resources;
mod resume;
mod run;
mod samples;
mod save;
mod scale;
mod signals;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::launch::Participants;
use self::report::print;
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  riverbed init                           list the example cases
  riverbed init channels                  write one to channels.json
  riverbed check channels.json            validate it, and estimate its size and memory
  mpirun -n 4 riverbed run channels.json  solve it, and write the results to out/channels
  riverbed plot out/channels              draw the results
  riverbed permeability scan.tif --voxel 5e-6 --free 0
                                          compute the permeability of an image

Exit status: 0 solved, 2 bad input, 3 not converged, 4 results not written, 5 stopped with a checkpoint.";

/// Solves free flow coupled to porous-medium flow.
#[derive(Parser)]
#[command(name = "riverbed", version, long_version = long_version(), after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Ignore any launcher, such as srun: this process runs the command by itself
    #[arg(long, global = true, display_order = 100)]
    serial: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a case and write its results
    Run(run::Options),
    /// Validate a case; show its blocks, interfaces, unknowns and memory
    Check(check::Options),
    /// Compute the permeability tensor of a sample, from a case or an image
    Permeability(permeability::Options),
    /// Solve on successively refined grids and print the errors and convergence rates
    Converge(converge::Options),
    /// Run a strong or weak scaling study through mpirun or srun
    Scale(scale::Options),
    /// Write an example case, or list the examples if no name is given
    Init(init::Options),
    /// Draw pictures of a finished run
    Plot(plot::Options),
    /// Print the JSON Schema of a case file
    Schema,
    /// Print a shell's completion script
    Completions {
        /// The shell to generate the script for
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    fn participants(&self) -> Participants {
        match self.command {
            _ if self.serial => Participants::EachAlone,
            Command::Run(_) | Command::Permeability(_) | Command::Converge(_) => Participants::AllRanks,
            _ => Participants::RootAlone,
        }
    }
}

/// The program's version, and on a second line its hypre or the reason that it has none.
fn long_version() -> &'static str {
    let hypre =
        riverbed_hypre::installation().map_or_else(|error| error.to_string(), |hypre| hypre.to_string());
    format!("{}\n{hypre}", env!("CARGO_PKG_VERSION")).leak()
}

/// Runs the command that the process's arguments name, and returns the exit status.
pub fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            let prints = launch::is_root_process() || std::env::args_os().any(|word| word == "--serial");
            if prints {
                let _ = error.print();
            }
            return launch::exit_before_mpi(error.exit_code() as u8, prints);
        }
    };
    launch::run(arguments.participants(), |launch| match arguments.command {
        Command::Run(options) => run::run(&options, launch),
        Command::Permeability(options) => permeability::run(&options, launch),
        Command::Converge(options) => converge::run(&options, launch),
        Command::Scale(_) if !arguments.serial && launch::has_peers() => Err(Error::input(
            "`riverbed scale` starts the launcher itself; run it without one, or with --serial in a shell that \
             srun has started",
        )),
        Command::Scale(options) => scale::run(&options, launch),
        Command::Check(options) => check::run(&options),
        Command::Init(options) => init::run(&options),
        Command::Plot(options) => plot::run(&options),
        Command::Schema => {
            print(&format!("{:#}\n", riverbed_case::schema()));
            Ok(())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "riverbed", &mut script);
            print(&String::from_utf8_lossy(&script));
            Ok(())
        }
    })
}
