//! Two waits that Open MPI adds to every run, and that are a good part of a short one.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::net::TcpStream;
use std::os::fd::{FromRawFd, RawFd};

use super::variable;

/// Open MPI takes as long to look for fast networks as for all the rest of its start. Where there is none,
/// all ranks are here, and the user has chosen no transport, it is told what it would settle on.
pub fn skip_network_probes(size: usize) {
    let has_device = |class: &str| {
        std::fs::read_dir(std::path::Path::new("/sys/class").join(class))
            .is_ok_and(|mut all| all.next().is_some())
    };
    let chosen =
        ["pml", "mtl", "btl"].iter().any(|layer| std::env::var_os(format!("OMPI_MCA_{layer}")).is_some());
    let local = variable(&["OMPI_COMM_WORLD_LOCAL_SIZE"]) == Some(size);
    if local && !chosen && !["infiniband", "cxi"].into_iter().any(has_device) {
        // SAFETY: this early, no other thread reads the environment.
        unsafe { std::env::set_var("OMPI_MCA_pml", "ob1") };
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
