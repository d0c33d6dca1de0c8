//! What must be settled before Open MPI starts: whether it can use the launcher, and the settings that shorten its
//! start-up on a single node, where that is a large part of the time of a short run.

#![allow(unsafe_code)]

use riverbed_parallel::Launcher;

use super::installation::Installation;

fn is_set(name: &str) -> bool {
    std::env::var_os(name).is_some()
}

/// Whether Open MPI can find the other ranks. Every version can through PMIx, and those before 5 have components for
/// other interfaces. `library` is its name and version, as in "Open MPI v4.1.4".
pub fn can_reach_peers(launcher: Launcher, library: &str, installation: &Installation) -> bool {
    let major =
        library.split_once(" v").and_then(|(_, version)| version.split('.').next()?.parse::<u32>().ok());
    let in_slurm_step = is_set("SLURM_STEP_NUM_TASKS") && is_set("SLURM_NODELIST");
    let has_component = || {
        (is_set("FLUX_JOB_ID") && is_set("FLUX_PMI_LIBRARY_PATH"))
            || (in_slurm_step && is_set("PMI_FD") && installation.has_component("pmix_s2", "libpmi2"))
            || (in_slurm_step && installation.has_component("pmix_s1", "libpmi"))
            || installation.has_component("pmix_cray", "libalpsutil")
            // The user has chosen a component, which may be in another folder.
            || (in_slurm_step && is_set("OMPI_MCA_pmix"))
    };
    // A process that may be the only one can start as a singleton.
    launcher.least_size() == 1
        || is_set("PMIX_RANK")
        || (major.is_none_or(|major| major < 5) && has_component())
}

/// If `mpirun` has put all ranks on this node, turns off the parts of Open MPI's start-up that only a cluster needs.
/// A variable would override the parameter files, so none is set where these or the user have made a choice. Must be
/// called before `MPI_Init`, and before any thread is started.
pub fn configure_single_node(installation: &Installation) {
    let [size, local_size] = ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"].map(std::env::var_os);
    if size.is_none() || size != local_size {
        return;
    }
    let Some(files) = installation.parameter_files() else { return };
    let texts = files.iter().filter_map(|file| std::fs::read(file).ok());
    let text: String = texts.map(|bytes| format!("{}\n", String::from_utf8_lossy(&bytes))).collect();
    // SAFETY: no other thread has been started yet, so none can be reading the environment.
    let set = |name: &str, value: &str| unsafe { std::env::set_var(name, value) };
    let has_device = |class: &str| {
        std::fs::read_dir(std::path::Path::new("/sys/class").join(class))
            .is_ok_and(|mut all| all.next().is_some())
    };
    // Probing for network hardware takes half of the start-up time. Without an InfiniBand or Slingshot
    // (`cxi`) device, the probe would end by selecting the point-to-point layer `ob1` anyway.
    if !["OMPI_MCA_pml", "OMPI_MCA_mtl", "OMPI_MCA_btl"].into_iter().any(is_set)
        && !chooses_transport(&text)
        && !["infiniband", "cxi"].into_iter().any(has_device)
    {
        set("OMPI_MCA_pml", "ob1");
    }
    // PMIx's default data store initialises megabytes of shared memory, only to hold the addresses of a few
    // ranks.
    if !is_set("PMIX_MCA_gds") && !parameters(&text).any(|(name, _)| name == "gds") {
        set("PMIX_MCA_gds", "hash");
    }
}

/// The names and values in a parameter file, whose lines are `NAME = VALUE` or `--mca NAME VALUE`.
fn parameters(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| {
        let line = line.split('#').next()?.trim();
        let (name, value) = match line.trim_start_matches('-').strip_prefix("mca ") {
            Some(rest) => rest.trim().split_once(char::is_whitespace)?,
            None => line.split_once('=')?,
        };
        Some((name.trim(), value.trim().trim_matches(['"', '\''])))
    })
}

/// Whether parameters choose or tune a transport. A list that starts with `^` only excludes components, as Debian's do,
/// and selecting `ob1` obeys it unless it names that.
fn chooses_transport(text: &str) -> bool {
    parameters(text).any(|(name, value)| match name {
        "pml" | "mtl" | "btl" => !value.starts_with('^') || value.contains("ob1"),
        _ => name.starts_with("pml_") || name.starts_with("mtl_"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_only_excludes_other_components_is_no_choice_of_a_transport() {
        for text in ["", "# pml = ucx", "pml = ^ucx\r\nmtl=^ofi # slow\nbtl_base_warn_component_unused=0"] {
            assert!(!chooses_transport(text), "{text}");
        }
        for text in ["pml = ucx", "btl=self,tcp", "pml = ^ob1", "--mca pml cm", "pml_ucx_priority = 90"] {
            assert!(chooses_transport(text), "{text}");
        }
    }
}
