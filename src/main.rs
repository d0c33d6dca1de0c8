//! The `riverbed` program.

// The system's allocator returns and refaults the subdomains' working space over and over.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    riverbed::cli::main()
}
