//! The launcher that started this process, such as `mpirun` or `srun`, as far as its environment variables tell. They
//! can be read before MPI is initialised, and so decide whether to initialise it.

use std::sync::atomic::{AtomicBool, Ordering};

/// The names of a launcher's variables.
struct Variables {
    rank: &'static str,
    /// The number of processes. Where a launcher has it, it tells that the launcher is in use: Slurm sets its variable
    /// for the rank in a batch script too.
    size: Option<&'static str>,
}

const SLURM: Variables = Variables { rank: "SLURM_PROCID", size: Some("SLURM_STEP_NUM_TASKS") };
const PALS: Variables = Variables { rank: "PALS_RANKID", size: None };

/// A launcher comes before those within whose jobs it is commonly run, since it passes on their variables.
const LAUNCHERS: [Variables; 8] = [
    Variables { rank: "OMPI_COMM_WORLD_RANK", size: Some("OMPI_COMM_WORLD_SIZE") },
    // MPICH's Hydra, and Slurm with `--mpi=pmi2`.
    Variables { rank: "PMI_RANK", size: Some("PMI_SIZE") },
    Variables { rank: "MV2_COMM_WORLD_RANK", size: Some("MV2_COMM_WORLD_SIZE") },
    Variables { rank: "FLUX_TASK_RANK", size: Some("FLUX_JOB_SIZE") },
    PALS,
    SLURM,
    Variables { rank: "PMIX_RANK", size: None },
    Variables { rank: "PMI_RANK", size: None },
];

static IGNORED: AtomicBool = AtomicBool::new(false);

/// What a launcher says about the processes that it has started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launcher {
    /// The rank of this process.
    pub rank: usize,
    /// The number of processes. Cray's PALS does not give it, nor does PMIx alone.
    pub size: Option<usize>,
    /// The number of processes on this node, from a launcher that gives only that.
    pub local_size: Option<usize>,
    /// Whether it is `srun` without a process management interface (PMI), through which most MPIs find the other ranks.
    pub is_plain_srun: bool,
}

impl Launcher {
    /// The launcher of this process, if it has one.
    pub fn detect() -> Option<Self> {
        Self::from_variables(|name| std::env::var(name).ok()?.parse().ok())
    }

    fn from_variables(number: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        let names = LAUNCHERS.iter().find(|names| number(names.size.unwrap_or(names.rank)).is_some())?;
        Some(Self {
            rank: number(names.rank).unwrap_or(0),
            size: names.size.and_then(&number),
            local_size: number("PALS_LOCAL_SIZE").filter(|_| names.rank == PALS.rank),
            is_plain_srun: names.rank == SLURM.rank && number("PMIX_RANK").is_none(),
        })
    }

    /// Whether it has, or may have, started other processes too.
    pub fn may_have_peers(self) -> bool {
        self.size != Some(1)
    }

    /// The least number of processes that it has started.
    pub fn least_size(self) -> usize {
        self.size.or(self.local_size).unwrap_or(1).max(self.rank + 1)
    }

    /// Makes this process independent of any others that its launcher has started. If it needs MPI later, it starts that
    /// as a singleton.
    pub fn ignore() {
        IGNORED.store(true, Ordering::Relaxed);
    }

    /// Whether [`ignore`](Self::ignore) has been called.
    pub fn is_ignored() -> bool {
        IGNORED.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(variables: &str) -> Option<Launcher> {
        let pairs: Vec<_> = variables.split(' ').filter_map(|pair| pair.split_once('=')).collect();
        Launcher::from_variables(|name| pairs.iter().find(|pair| pair.0 == name)?.1.parse().ok())
    }

    #[test]
    fn the_innermost_launcher_gives_the_rank_and_the_size() {
        let step = "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2";
        for (own, rank, size, is_plain_srun) in [
            ("", 1, Some(2), true),
            ("PMIX_RANK=1", 1, Some(2), false),
            ("PMI_RANK=1 PMI_SIZE=2", 1, Some(2), false),
            ("OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=8 PMIX_RANK=5", 5, Some(8), false),
            ("FLUX_TASK_RANK=0 FLUX_JOB_SIZE=3", 0, Some(3), false),
            ("PALS_RANKID=7", 7, None, false),
        ] {
            let expected = Launcher { rank, size, local_size: None, is_plain_srun };
            assert_eq!(detect(&format!("{step} {own}")), Some(expected), "{own}");
        }
    }

    #[test]
    fn a_batch_script_has_no_launcher() {
        assert_eq!(detect("SLURM_PROCID=0 SLURM_NTASKS=64 SLURM_JOB_ID=12"), None);
    }

    #[test]
    fn pals_gives_only_a_lower_bound_on_the_size() {
        for (variables, least) in [
            ("PALS_RANKID=0", 1),
            ("PALS_RANKID=0 PALS_LOCAL_SIZE=4", 4),
            ("PALS_RANKID=6 PALS_LOCAL_SIZE=4", 7),
        ] {
            let launcher = detect(variables).unwrap();
            assert_eq!((launcher.may_have_peers(), launcher.least_size()), (true, least), "{variables}");
        }
    }
}
