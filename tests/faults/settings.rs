//! What the program asks of MPI as it starts, and what it makes of the cores that a launcher gives it.

use std::fs;

use riverbed_parallel::MpiSession;
use riverbed_parallel::mpi::ffi::{RSMPI_THREAD_FUNNELED, RSMPI_THREAD_MULTIPLE};

use crate::job::{WorkDir, outcome};
use crate::support::base;

/// Reports the request and the environment, and ends the process in place of starting MPI.
const SPY: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int MPI_Init_thread(int *count, char ***arguments, int required, int *provided) {
    const char *pml = getenv("OMPI_MCA_pml"), *gds = getenv("PMIX_MCA_gds");
    dprintf(1, "level=%d pml=%s gds=%s", required, pml ? pml : "", gds ? gds : "");
    _exit(0);
}"#;

/// The variables of a rank that Open MPI's `mpirun -n 2` has started on one node.
const ONE_NODE: &str = "OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_LOCAL_SIZE=2 PMIX_RANK=0";

/// What [`SPY`] prints, which is preloaded by one of the `variables`.
fn request(dir: &WorkDir, variables: &str) -> String {
    let mut command = dir.command(1, &format!("{ONE_NODE} {variables}"), "run case.json");
    for name in ["OMPI_MCA_pml", "OMPI_MCA_mtl", "OMPI_MCA_btl", "PMIX_MCA_gds"] {
        command.env_remove(name);
    }
    outcome(command).1
}

#[test]
#[allow(unsafe_code)]
fn mpi_is_asked_to_let_any_thread_abort_unless_the_user_forbids_it() {
    let dir = WorkDir::new(&base());
    let spy = dir.preload(SPY);
    // SAFETY: these are constants of the MPI library.
    let [multiple, funneled] = unsafe { [RSMPI_THREAD_MULTIPLE, RSMPI_THREAD_FUNNELED] };
    for (variable, level) in [("", multiple), ("RIVERBED_MPI_THREAD_LEVEL=funneled", funneled)] {
        let request = request(&dir, &format!("{spy} {variable}"));
        assert!(request.starts_with(&format!("level={level} ")), "{request}");
    }
}

#[test]
fn the_parameter_files_of_a_site_or_a_user_win_over_the_programs_choice() {
    if !MpiSession::library().starts_with("Open MPI") {
        return;
    }
    let dir = WorkDir::new(&base());
    let [home, site, named] = ["", "site", "named.conf"].map(|name| dir.path(name).display().to_string());
    let variables = format!(
        "{} HOME={home} OPAL_SYSCONFDIR={site} OMPI_MCA_mca_base_param_files={named}",
        dir.preload(SPY)
    );
    ["site", ".openmpi"].iter().for_each(|folder| fs::create_dir(dir.path(folder)).unwrap());
    fs::write(dir.path("site/openmpi-mca-params.conf"), "pml = ^ucx").unwrap();
    let has_fast_network = ["infiniband", "cxi"]
        .iter()
        .any(|class| fs::read_dir(format!("/sys/class/{class}")).is_ok_and(|mut all| all.next().is_some()));
    let own = request(&dir, &variables);
    assert!(own.ends_with(if has_fast_network { "pml= gds=hash" } else { "pml=ob1 gds=hash" }), "{own}");

    for file in [
        "site/openmpi-mca-params.conf",
        "site/openmpi-mca-params-override.conf",
        ".openmpi/mca-params.conf",
        "named.conf",
    ] {
        fs::write(dir.path(file), "pml = ucx\ngds = ds21").unwrap();
        let request = request(&dir, &variables);
        assert!(request.ends_with("pml= gds="), "{file}: {request}");
        fs::write(dir.path(file), "").unwrap();
    }
}

#[test]
fn open_mpi_4_is_started_under_flux() {
    let library = MpiSession::library();
    let dir = WorkDir::new(&base());
    let flux = "FLUX_JOB_ID=f1 FLUX_TASK_RANK=0 FLUX_JOB_SIZE=2 PMI_RANK=0 PMI_SIZE=2 FLUX_PMI_LIBRARY_PATH=libpmi.so";
    let (_, text) = outcome(dir.command(1, &format!("{flux} {}", dir.preload(SPY)), "run case.json"));
    let needs_pmix = library.starts_with("Open MPI") && !library.starts_with("Open MPI v4");
    assert_eq!(text.starts_with("level="), !needs_pmix, "{library}: {text}");
}

#[test]
fn more_threads_than_bound_cores_give_a_warning_that_names_the_remedy() {
    let dir = WorkDir::new(&base());
    let bind = r#"[ $rank != 1 ] || taskset -pc "$(taskset -pc $$ | grep -o '[0-9]*$')" $$"#;
    let (status, log) = dir.run_with_prelude(bind, 2, &["--threads", "2"]).end();
    assert_eq!((status, log.matches("has 2 threads but may use only 1 core,").count()), (0, 1), "{log}");
    assert!(log.contains("--map-by slot:PE=2") && log.contains("--cpus-per-task=2"), "{log}");
    let (_, log) = dir.run_with_prelude(bind, 2, &[]).end();
    assert!(!log.contains("--map-by"), "{log}");
}
