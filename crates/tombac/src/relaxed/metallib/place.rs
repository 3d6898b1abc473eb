//! The folders in which a running program's sources may be.

use std::env;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::has_extension;

/// A list of folders, like `PATH`, that are searched first.
pub(super) const VARIABLE: &str = "TOMBAC_SHADER_PATH";

/// A folder to search.
pub(super) struct Place {
    pub folder: PathBuf,
    /// How many levels of folders below it are searched too.
    depth: usize,
}

impl Place {
    /// Those that the user names; the package that cargo is running and the one that has the code
    /// at `caller`; and for a program that has left its package, its own folder and the current one.
    pub fn around(caller: Option<&Location>) -> Vec<Self> {
        let named = env::var_os(VARIABLE).unwrap_or_default();
        let named = env::split_paths(&named).filter(|folder| !folder.as_os_str().is_empty());
        let running = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
        let executable = env::current_exe().ok().and_then(|file| Some(file.parent()?.to_owned()));
        let nearby = [executable, env::current_dir().ok()];
        // The path of the code is absolute, or starts at a workspace above one of these.
        let folders = running.iter().chain(nearby.iter().flatten()).flat_map(|it| it.ancestors());
        let code = folders.filter_map(|it| Some(it.join(caller?.file()))).find(|it| it.is_file());
        let has_manifest = |folder: &&Path| folder.join("Cargo.toml").is_file();
        let calling = code.and_then(|code| Some(code.ancestors().find(has_manifest)?.to_owned()));

        let whole = named.chain(running).chain(calling).map(|folder| (folder, usize::MAX));
        // These may be as large as `/usr/bin` or a home, so only folders such as `shaders` count.
        let shallow = nearby.into_iter().flatten().map(|folder| (folder, 1));
        let mut places: Vec<Self> = Vec::new();
        for (folder, depth) in whole.chain(shallow) {
            if places.iter().all(|place| place.folder != folder) {
                places.push(Self { folder, depth });
            }
        }
        places
    }

    /// Its files with this extension, in order, outside hidden folders and cargo's output.
    pub fn files(&self, extension: &str) -> Vec<PathBuf> {
        let (mut folders, mut files) = (vec![(self.folder.clone(), self.depth)], Vec::new());
        while let Some((folder, depth)) = folders.pop() {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let (path, name) = (entry.path(), entry.file_name());
                if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    files.extend(
                        (has_extension(&path, extension) && path.is_file()).then_some(path),
                    );
                } else if depth > 0
                    && name != "target"
                    && !name.as_encoded_bytes().starts_with(b".")
                {
                    folders.push((path, depth - 1));
                }
            }
        }
        files.sort();
        files
    }
}
