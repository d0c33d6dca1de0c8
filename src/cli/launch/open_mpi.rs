//! Waits that Open MPI adds to every run, and that are a good part of a short one.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::net::TcpStream;
use std::os::fd::{FromRawFd, RawFd};

use super::variable;

/// Where all ranks are on this node, spares Open MPI what it would do for a cluster. The user's own choices stand.
pub fn shorten_start(size: usize) {
    if variable(&["OMPI_COMM_WORLD_LOCAL_SIZE"]) != Some(size) {
        return;
    }
    let is_set = |name: &str| std::env::var_os(name).is_some();
    // SAFETY: this early, no other thread reads the environment.
    let set = |name: &str, value: &str| unsafe { std::env::set_var(name, value) };
    let has_device = |class: &str| {
        std::fs::read_dir(std::path::Path::new("/sys/class").join(class))
            .is_ok_and(|mut all| all.next().is_some())
    };
    // Looking for fast networks takes as long as all the rest. Without one, this is what it would settle on.
    if !["OMPI_MCA_pml", "OMPI_MCA_mtl", "OMPI_MCA_btl"].into_iter().any(is_set)
        && !["infiniband", "cxi"].into_iter().any(has_device)
    {
        set("OMPI_MCA_pml", "ob1");
    }
    // PMIx would fill megabytes of shared memory to hold the ranks' few addresses.
    if !is_set("PMIX_MCA_gds") {
        set("PMIX_MCA_gds", "hash");
    }
}

/// `MPI_Finalize` sends the launcher several small messages in a row. By Nagle's rule, TCP holds the later
/// ones until the first is acknowledged, which takes 40 ms. This lifts the rule on that one connection.
pub fn hasten_launcher_connection() {
    let names_server = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"PMIX_SERVER_URI");
    let servers = std::env::vars_os().filter(|(name, _)| names_server(name));
    send_at_once(&servers.filter_map(|(_, uri)| uri.into_string().ok()).collect::<Vec<_>>());
}

/// Sets `TCP_NODELAY` on this process's connections to these servers, each named as in `job.0;tcp4://ADDRESS`.
fn send_at_once(servers: &[String]) {
    let open = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    for descriptor in open.filter_map(|entry| entry.file_name().to_str()?.parse::<RawFd>().ok()) {
        // SAFETY: the descriptor is never closed here, and anything but a TCP connection has no peer.
        let stream = ManuallyDrop::new(unsafe { TcpStream::from_raw_fd(descriptor) });
        if stream.peer_addr().is_ok_and(|peer| servers.iter().any(|uri| uri.ends_with(&format!("://{peer}"))))
        {
            let _ = stream.set_nodelay(true);
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::net::{TcpListener, TcpStream};

    #[test]
    fn only_the_connection_to_the_launcher_is_changed() {
        let servers = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let streams =
            servers.each_ref().map(|server| TcpStream::connect(server.local_addr().unwrap()).unwrap());
        super::send_at_once(&[format!("job.0;tcp4://{}", servers[1].local_addr().unwrap())]);
        assert_eq!(streams.map(|stream| stream.nodelay().unwrap()), [false, true]);
    }
}
