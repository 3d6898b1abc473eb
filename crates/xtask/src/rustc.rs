//! Builds a program of one file with rustc alone, against libraries of the workspace's own build.
//! So it sees only the crates that it is given, and nothing is built twice.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::build::Profile;
use crate::process::{self, Result};

/// A command that lacks only its source, its edition and its output. Each library comes with the
/// name by which the program knows it.
pub fn command(profile: Profile, libraries: &[(&str, PathBuf)]) -> Result<Command> {
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    rustc.current_dir(process::workspace());
    rustc.args(["--crate-name=example", "--cap-lints=allow", "-Cstrip=symbols"]);
    rustc.args(matches!(profile, Profile::Release).then_some("-Copt-level=3"));
    for (name, library) in libraries {
        let folder = library.parent().ok_or("a library has no folder")?;
        rustc.arg(format!("--extern={name}={}", library.display()));
        rustc.arg(format!("-Ldependency={}", dependencies(folder).display()));
    }
    Ok(rustc)
}

/// Cargo puts the workspace's own libraries one folder above all others.
fn dependencies(folder: &Path) -> PathBuf {
    if folder.ends_with("deps") { folder.to_owned() } else { folder.join("deps") }
}
