//! The cargo packages in which a running program's sources may be.

use std::env;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::has_extension;

/// The folder of a package.
pub(super) struct Package(PathBuf);

impl Package {
    /// The package that cargo is running, and the one that has the code at `caller`.
    pub fn around(caller: &Location) -> Vec<Self> {
        let running = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
        // The path of the code is absolute, or starts at a workspace above one of these.
        let starts = [running.clone(), env::current_exe().ok(), env::current_dir().ok()];
        let folders = starts.iter().flatten().flat_map(|start| start.ancestors());
        let code = folders.map(|folder| folder.join(caller.file())).find(|code| code.is_file());
        let has_manifest = |folder: &&Path| folder.join("Cargo.toml").is_file();
        let calling = code.and_then(|code| Some(code.ancestors().find(has_manifest)?.to_owned()));
        let mut folders = Vec::from_iter(running.into_iter().chain(calling));
        folders.dedup();
        folders.into_iter().map(Self).collect()
    }

    /// Its files with this extension, in order, outside hidden folders and cargo's output.
    pub fn files(&self, extension: &str) -> Vec<PathBuf> {
        let (mut folders, mut files) = (vec![self.0.clone()], Vec::new());
        while let Some(folder) = folders.pop() {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let (path, name) = (entry.path(), entry.file_name());
                if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    files.extend(has_extension(&path, extension).then_some(path));
                } else if name != "target" && !name.as_encoded_bytes().starts_with(b".") {
                    folders.push(path);
                }
            }
        }
        files.sort();
        files
    }
}
