//! The memory that is available, and how amounts of it are written.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

/// An amount of memory that some ranks must share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub bytes: f64,
    pub ranks: usize,
}

/// The processes to which a limit applies together.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Scope {
    Node,
    /// Slurm has control groups for a job, for a step and for a task. One is known by the device and the inode of its
    /// folder, since its path is `/` in every container.
    ControlGroup(u64, u64),
    Process,
}

/// The limit that leaves this rank the least memory, where Linux reports any. It is collective.
pub fn tightest_limit(comm: &Communicator) -> Option<Limit> {
    tightest_of(comm, &limits())
}

fn tightest_of(comm: &Communicator, limits: &[(Scope, f64)]) -> Option<Limit> {
    let on_node = comm.all_gather_on_node(limits.iter().map(|&(scope, _)| scope).collect::<Vec<_>>());
    let shared = limits.iter().map(|&(scope, bytes)| match scope {
        Scope::Process => Limit { bytes, ranks: 1 },
        _ => Limit { bytes, ranks: on_node.iter().filter(|scopes| scopes.contains(&scope)).count() },
    });
    shared.min_by(|a, b| (a.bytes / a.ranks as f64).total_cmp(&(b.bytes / b.ranks as f64)))
}

/// In bytes: the node's memory, the limits of this process's control groups, and that on its address space.
fn limits() -> Vec<(Scope, f64)> {
    let node = number("/proc/meminfo", "MemTotal:").map(|kibibytes| (Scope::Node, 1024.0 * kibibytes));
    let process = number("/proc/self/limits", "Max address space").map(|bytes| (Scope::Process, bytes));
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let groups = limit_files(&memberships).filter_map(|file| {
        let folder = fs::metadata(file.parent()?).ok()?;
        Some((Scope::ControlGroup(folder.dev(), folder.ino()), number(&file, "")?))
    });
    groups.chain(node).chain(process).collect()
}

/// The files that may hold a limit, given the lines `ID:CONTROLLERS:PATH` of `/proc/self/cgroup`. A limit may be set on
/// the process's control group or on any of its ancestors, in version 2 or version 1 of the hierarchy.
fn limit_files(memberships: &str) -> impl Iterator<Item = PathBuf> {
    let groups = memberships.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
        ("", path) => Some(("/sys/fs/cgroup", path, "memory.max")),
        (controllers, path) => (controllers.split(',').any(|name| name == "memory")).then_some((
            "/sys/fs/cgroup/memory",
            path,
            "memory.limit_in_bytes",
        )),
    });
    groups.flat_map(|(root, path, file)| {
        Path::new(path.trim_start_matches('/'))
            .ancestors()
            .map(move |group| Path::new(root).join(group).join(file))
    })
}

/// The number after a label at the start of a line of a file.
fn number(path: impl AsRef<Path>, label: &str) -> Option<f64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Formats a number of bytes in MiB, GiB or TiB.
pub fn show(bytes: f64) -> String {
    let (size, unit) = [(1 << 20, "MiB"), (1 << 30, "GiB"), (1_u64 << 40, "TiB")]
        .into_iter()
        .rfind(|&(size, _)| bytes >= size as f64)
        .unwrap_or((1 << 20, "MiB"));
    format!("{:.1} {unit}", bytes / size as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_divided_among_the_ranks_that_share_it() {
        let tightest = |[node, step, task, process]: [f64; 4]| {
            Communicator::on_threads(4, |comm| {
                let [own_step, own_task] =
                    [0, 1 + comm.rank() as u64].map(|inode| Scope::ControlGroup(7, inode));
                tightest_of(
                    comm,
                    &[(Scope::Node, node), (own_step, step), (own_task, task), (Scope::Process, process)],
                )
            })
        };
        for (limits, bytes, ranks) in [
            ([8.0, 99.0, 3.0, 3.0], 8.0, 4),
            ([99.0, 8.0, 3.0, 3.0], 8.0, 4),
            ([99.0, 16.0, 3.0, 5.0], 3.0, 1),
            ([99.0, 16.0, 5.0, 3.0], 3.0, 1),
        ] {
            assert_eq!(tightest(limits), [Some(Limit { bytes, ranks }); 4], "{limits:?}");
        }
    }

    #[test]
    fn limits_are_sought_in_the_memory_controllers_group_and_its_ancestors() {
        let files: Vec<_> = limit_files("5:pids:/other\n4:memory:/job/step\n0::/unit\n").collect();
        let expected = [
            "memory/job/step/memory.limit_in_bytes",
            "memory/job/memory.limit_in_bytes",
            "memory/memory.limit_in_bytes",
            "unit/memory.max",
            "memory.max",
        ];
        assert_eq!(files, expected.map(|file| Path::new("/sys/fs/cgroup").join(file)));
    }
}
