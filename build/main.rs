//! Gives the program a run-time search path (rpath) to the MPI that it is built with. The MPI bindings take only `-L` and
//! `-l` from the compiler wrapper, and Spack's modules do not set `LD_LIBRARY_PATH`.

#[cfg(feature = "mpi")]
mod rpath;

fn main() {
    println!("cargo::rerun-if-changed=build");
    // The bindings make the same search, and report its failure.
    #[cfg(feature = "mpi")]
    if let Ok(mpi) = build_probe_mpi::probe() {
        let shown =
            mpi.mpicc.and_then(|wrapper| std::process::Command::new(wrapper).arg("-show").output().ok());
        let words = shown.and_then(|shown| shell_words::split(&String::from_utf8_lossy(&shown.stdout)).ok());
        for folder in rpath::folders(&words.unwrap_or_default(), &mpi.lib_paths, &mpi.libs) {
            println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
        }
    }
}
