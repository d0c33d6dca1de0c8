//! Which folders belong in the program's run-time search path.

use std::path::{Path, PathBuf};

/// The folders that the compiler wrapper's command `words` gives to `-rpath`, and then those of `link_folders` that hold one
/// of the `libraries`. A system's own MPI gives none: a package may not have a search path, and does not need one.
pub fn folders(words: &[String], link_folders: &[PathBuf], libraries: &[String]) -> Vec<PathBuf> {
    // Debian keeps links to the system's libraries in a folder of Open MPI's own.
    let real_folders = |folder: &Path| -> Vec<PathBuf> {
        let files =
            libraries.iter().filter_map(|name| folder.join(format!("lib{name}.so")).canonicalize().ok());
        files.filter_map(|file| Some(file.parent()?.to_owned())).collect()
    };
    let with_libraries = link_folders.iter().filter(|folder| !real_folders(folder).is_empty());
    let mut chosen = Vec::new();
    for folder in wrapper_folders(words).into_iter().chain(with_libraries.cloned()) {
        let real = real_folders(&folder);
        let only_links_to_system = !real.is_empty() && real.iter().all(|real| is_system(real));
        if folder.is_absolute() && !is_system(&folder) && !only_links_to_system && !chosen.contains(&folder) {
            chosen.push(folder);
        }
    }
    chosen
}

/// The values of the linker's option `-rpath`. A compiler passes options on with `-Wl,A,B` or with `-Xlinker A`.
fn wrapper_folders(words: &[String]) -> Vec<PathBuf> {
    let (mut words, mut options) = (words.iter(), Vec::new());
    while let Some(word) = words.next() {
        match word.strip_prefix("-Wl,") {
            Some(list) => options.extend(list.split(',')),
            None if word == "-Xlinker" => options.extend(words.next().map(String::as_str)),
            None => {}
        }
    }
    let (mut options, mut folders) = (options.into_iter(), Vec::new());
    while let Some(option) = options.next() {
        let value = match option.trim_start_matches('-') {
            "rpath" | "R" => options.next(),
            option => option.strip_prefix("rpath="),
        };
        folders.extend(value.into_iter().flat_map(std::env::split_paths));
    }
    folders
}

/// Whether the dynamic loader searches a folder by default, as it does `/usr/lib64` and `/usr/lib/x86_64-linux-gnu`.
fn is_system(folder: &Path) -> bool {
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let is_multiarch = folder.file_name().is_some_and(|name| name.to_string_lossy().contains("-linux-"));
    let base = folder.parent().filter(|_| is_multiarch).unwrap_or(&folder);
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].iter().any(|system| base == Path::new(system))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(command: &str) -> Vec<String> {
        command.split(' ').map(String::from).collect()
    }

    #[test]
    fn each_spelling_of_the_wrappers_search_path_is_kept_without_system_folders() {
        for command in [
            "gcc -I/i -Wl,-rpath -Wl,/mpi/lib -Wl,-rpath -Wl,/hwloc/lib -Wl,--enable-new-dtags -lmpi",
            "gcc -Wl,-rpath,/mpi/lib,-rpath,/usr/lib64 -Wl,-rpath=/hwloc/lib -Wl,-rpath-link,/other",
            "gcc -Xlinker -rpath -Xlinker /mpi/lib -Xlinker --rpath=/hwloc/lib:/mpi/lib:/usr/lib/x86_64-linux-gnu",
        ] {
            assert_eq!(
                folders(&words(command), &[], &words("mpi")),
                ["/mpi/lib", "/hwloc/lib"].map(Path::new)
            );
        }
    }

    #[test]
    fn a_link_folder_is_kept_only_if_it_holds_a_library_that_is_not_the_systems() {
        let all = [(); 3].map(|()| tempfile::tempdir().unwrap());
        let [own, _empty, linked] = all.each_ref().map(|folder| folder.path().join("libmpi.so"));
        std::fs::write(own, "").unwrap();
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let libc = maps.split_whitespace().find(|word| word.contains("/libc.so") || word.contains("/libc-"));
        std::os::unix::fs::symlink(libc.unwrap(), linked).unwrap();
        let all = all.each_ref().map(|folder| folder.path().to_owned());
        assert_eq!(folders(&[], &all, &words("mpi")), all[..1]);
    }
}
