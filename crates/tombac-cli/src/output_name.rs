//! Keeps two outputs from taking one name.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

/// A value that is equal for two spellings of one file, which need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let mut resolved = std::env::current_dir().unwrap_or_default();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(resolved.pop()),
            other => resolved.push(other),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    folded(&resolved.to_string_lossy()).into()
}

/// The file name, without its extension, for each function. A `host_name` may be any text.
///
/// A name that a file can have is kept. In the others, what a file's name can't hold becomes `_`,
/// and a number follows if the result is taken.
pub fn stems<'a>(functions: impl Iterator<Item = &'a str>) -> HashMap<&'a str, String> {
    let is_forbidden = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    let mut functions = Vec::from_iter(functions);
    functions.sort_by_key(|name| (name.contains(is_forbidden), *name));
    let mut taken = HashSet::new();
    let stem_of = |name: &'a str| {
        let plain = name.replace(is_forbidden, "_");
        let (mut stem, mut number) = (plain.clone(), 1);
        while !taken.insert(folded(&stem)) {
            number += 1;
            stem = format!("{plain}-{number}");
        }
        (name, stem)
    };
    functions.into_iter().map(stem_of).collect()
}

/// The usual file systems of Windows and macOS ignore letter case.
fn folded(name: &str) -> String {
    if cfg!(any(windows, target_os = "macos")) { name.to_lowercase() } else { name.to_owned() }
}
