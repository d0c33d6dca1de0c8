//! When `cluster/riverbed.sbatch` requeues its job. `scripts/check-slurm` runs it on a real Slurm.

use std::fs;
use std::process::Command;

use crate::job::{WorkDir, outcome};
use crate::support::base;

/// Runs the template with shell commands in place of `srun`, and tells whether it asked for a requeue.
fn requeues(dir: &WorkDir, srun: &str, restarts: usize) -> bool {
    let script =
        format!("srun() {{ {srun}; }}; scontrol() {{ echo \"scontrol $*\"; }}; source \"$0\" case.json");
    let mut command = Command::new("bash");
    command.args(["-c", &script, concat!(env!("CARGO_MANIFEST_DIR"), "/cluster/riverbed.sbatch")]);
    command
        .current_dir(dir.path(""))
        .env("SLURM_JOB_ID", "7")
        .env("SLURM_RESTART_COUNT", restarts.to_string());
    outcome(command).1.contains("scontrol requeue 7")
}

#[test]
fn the_template_requeues_on_status_5_or_on_the_marker_of_this_run() {
    let dir = WorkDir::new(&base());
    let [out, elsewhere] = ["out/case-7", "elsewhere"].map(|folder| dir.path(folder));
    [&out, &elsewhere].iter().for_each(|folder| fs::create_dir_all(folder).unwrap());
    riverbed_output::mark_stopped(&elsewhere);
    let aborted = "cp elsewhere/* out/case-7; return 137";
    assert!(requeues(&dir, "return 5", 0));
    assert!(requeues(&dir, aborted, 0));
    assert!(!requeues(&dir, aborted, 10));
    // The marker of the last attempt is still there.
    assert!(!requeues(&dir, "return 137", 1));
    assert!(!requeues(&dir, "return 0", 1));
}
