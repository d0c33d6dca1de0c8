//! The `riverbed` program.

fn main() -> std::process::ExitCode {
    riverbed::cli::main()
}
