//! The files of the Open MPI that this process has loaded. Open MPI's own interface for such questions, `MPI_T`, loads
//! every component, which takes longer than a short run.

use std::path::{Path, PathBuf};

const PARAMETER_FILE: &str = "openmpi-mca-params.conf";

pub struct Installation {
    /// The shared libraries of this process.
    libraries: Vec<PathBuf>,
}

impl Installation {
    pub fn loaded() -> Self {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
        Self { libraries: maps.lines().filter_map(|line| Some(line[line.find('/')?..].into())).collect() }
    }

    /// The folder of the library `NAME.so`, if that is loaded.
    fn folder_of(&self, name: &str) -> Option<&Path> {
        self.libraries
            .iter()
            .find(|path| {
                path.file_name().is_some_and(|file| {
                    file.to_string_lossy().split_once(".so").is_some_and(|(stem, _)| stem == name)
                })
            })?
            .parent()
    }

    /// Whether it has a component, such as `pmix_s2`. One that is built into Open MPI's own libraries is known by
    /// `dependency`, a library that only it needs.
    pub fn has_component(&self, name: &str, dependency: &str) -> bool {
        let file = format!("mca_{name}.so");
        // The second folder is Debian's.
        let is_in = |folder: &Path| {
            ["openmpi", "openmpi/lib/openmpi3"].iter().any(|own| folder.join(own).join(&file).exists())
        };
        self.folder_of("libmpi").is_some_and(is_in) || self.folder_of(dependency).is_some()
    }

    /// The folder with the site's parameter files, if it is in a usual place.
    fn configuration_folder(&self) -> Option<PathBuf> {
        if let Some(folder) = std::env::var_os("OPAL_SYSCONFDIR") {
            return Some(folder.into());
        }
        let prefix = match std::env::var_os("OPAL_PREFIX") {
            Some(prefix) => PathBuf::from(prefix),
            None => {
                let is_lib = |folder: &&Path| folder.ends_with("lib") || folder.ends_with("lib64");
                self.folder_of("libmpi")?.ancestors().find(is_lib)?.parent()?.to_owned()
            }
        };
        let folder = match prefix.to_str() {
            Some("/usr") => "/etc/openmpi".into(),
            // Fedora and its descendants.
            Some("/usr/lib64/openmpi") => format!("/etc/openmpi-{}", std::env::consts::ARCH).into(),
            _ => prefix.join("etc"),
        };
        folder.join(PARAMETER_FILE).exists().then_some(folder)
    }

    /// The files from which Open MPI and PMIx may read parameters, or `None` if they are not known.
    pub fn parameter_files(&self) -> Option<Vec<PathBuf>> {
        // `mpirun --tune` and `--am` name files on a search path of their own.
        let tuned = ["OMPI_MCA_mca_base_envar_file_prefix", "OMPI_MCA_mca_base_param_file_prefix"];
        if tuned.iter().any(|name| std::env::var_os(name).is_some()) {
            return None;
        }
        let site = self.configuration_folder()?;
        let names = [PARAMETER_FILE, "openmpi-mca-params-override.conf", "pmix-mca-params.conf"];
        let mut files: Vec<_> = names.iter().map(|name| site.join(name)).collect();
        files.push("/etc/pmix-mca-params.conf".into());
        if let Some(home) = std::env::home_dir() {
            files.extend([".openmpi", ".pmix"].map(|folder| home.join(folder).join("mca-params.conf")));
        }
        for name in
            ["OMPI_MCA_mca_base_param_files", "OMPI_MCA_mca_param_files", "PMIX_MCA_mca_base_param_files"]
        {
            files.extend(std::env::var(name).unwrap_or_default().split([',', ':']).map(PathBuf::from));
        }
        Some(files)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_sites_components_and_parameter_files_are_found_from_its_library() {
        let prefix = tempfile::tempdir().unwrap();
        let path = |name: &str| prefix.path().join(name);
        let mut installation = Installation { libraries: vec![path("lib/libmpi.so.40.30.4")] };
        assert!(!installation.has_component("pmix_s2", "libpmi2"));
        assert_eq!(installation.parameter_files(), None);

        for file in ["lib/openmpi/mca_pmix_s2.so", "etc/openmpi-mca-params.conf"].map(path) {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "").unwrap();
        }
        assert!(installation.has_component("pmix_s2", "libpmi2"));
        assert!(installation.parameter_files().unwrap().contains(&path("etc/openmpi-mca-params.conf")));

        installation.libraries.push("/usr/lib64/libpmix.so.2".into());
        assert!(!installation.has_component("pmix_s1", "libpmi"));
        installation.libraries.push("/usr/lib64/libpmi.so.0".into());
        assert!(installation.has_component("pmix_s1", "libpmi"));
    }
}
