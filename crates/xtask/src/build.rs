//! Builds the workspace, and learns from cargo where the executables are.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::process::{self, Result};

pub struct Executable {
    pub name: String,
    pub path: PathBuf,
    pub source: PathBuf,
    /// The folder of its package, in which cargo would run it.
    pub package: PathBuf,
    pub is_test: bool,
}

/// Debug builds check more, and release builds are what users run. Code that is `unsafe` may be
/// right in one and wrong in the other.
#[derive(Clone, Copy)]
pub enum Profile {
    Debug,
    Release,
}

impl Profile {
    fn flag(self) -> &'static str {
        match self {
            Self::Debug => "--profile=dev",
            Self::Release => "--profile=release",
        }
    }
}

/// An example switches on the features that tests give to wgpu and naga, so that one build of those
/// serves the programs and the tests.
const AS_FOR_TESTS: &str = "--example=window";

/// Builds every test, example and program.
pub fn tests(profile: Profile) -> Result<Vec<Executable>> {
    build(&["test", "--no-run", profile.flag()])
}

/// Builds the targets that these flags of cargo's name, as they are built for the tests.
pub fn targets(flags: &[&str]) -> Result<Vec<Executable>> {
    build(&[&["build", AS_FOR_TESTS], flags].concat())
}

pub fn viewer() -> Result<PathBuf> {
    program(&build(&["build", "--bin", "tombac-viewer", AS_FOR_TESTS])?, "tombac-viewer")
}

pub fn bench() -> Result<PathBuf> {
    program(&build(&["build", "--release", "--bin", "tombac-bench", AS_FOR_TESTS])?, "tombac-bench")
}

/// Builds the workspace's libraries, and finds the crates of these names among them and their
/// dependencies.
pub fn libraries<const N: usize>(profile: Profile, names: [&str; N]) -> Result<[PathBuf; N]> {
    let messages =
        messages(process::cargo().args(["build", "--lib", AS_FOR_TESTS, profile.flag()]))?;
    let mut paths = names.map(|_| PathBuf::new());
    for (path, name) in paths.iter_mut().zip(names) {
        let found = messages.lines().find_map(|message| library(message, name));
        *path = found.ok_or_else(|| format!("cargo built no library named {name}"))?;
    }
    Ok(paths)
}

pub fn program(executables: &[Executable], name: &str) -> Result<PathBuf> {
    let found = executables.iter().find(|built| built.name == name && !built.is_test);
    Ok(found.ok_or_else(|| format!("cargo built no program named {name}"))?.path.clone())
}

fn messages(cargo: &mut Command) -> Result<String> {
    let format = ["--workspace", "--message-format", "json-render-diagnostics"];
    process::output(cargo.args(format))
}

fn library(message: &str, name: &str) -> Option<PathBuf> {
    let message: Value = serde_json::from_str(message).ok()?;
    let mut files = message["filenames"].as_array()?.iter().filter_map(Value::as_str);
    files.find(|file| message["target"]["name"] == name && file.ends_with(".rlib")).map(Into::into)
}

fn build(arguments: &[&str]) -> Result<Vec<Executable>> {
    executables(process::cargo().args(arguments))
}

/// Runs a command of cargo's on the whole workspace, and gives the executables that it built.
pub fn executables(cargo: &mut Command) -> Result<Vec<Executable>> {
    let mut executables: Vec<_> = messages(cargo)?.lines().filter_map(executable).collect();
    executables.sort_by(|a, b| a.source.cmp(&b.source));
    Ok(executables)
}

fn executable(message: &str) -> Option<Executable> {
    let message: Value = serde_json::from_str(message).ok()?;
    Some(Executable {
        name: message["target"]["name"].as_str()?.to_owned(),
        path: message["executable"].as_str()?.into(),
        source: message["target"]["src_path"].as_str()?.into(),
        package: PathBuf::from(message["manifest_path"].as_str()?).parent()?.to_owned(),
        is_test: message["profile"]["test"].as_bool()?,
    })
}
