//! Runs other programs, and knows where the workspace is.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub type Result<T = (), E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("xtask is in crates/")
}

/// A folder under target/ for downloads and results. It is made if it is missing.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    let folder = workspace().join(target).join("xtask").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// As [`scratch`], without what an earlier run left there.
pub fn empty_scratch(name: &str) -> Result<PathBuf> {
    std::fs::remove_dir_all(scratch(name)?)?;
    scratch(name)
}

pub fn announce(step: impl std::fmt::Display) {
    eprintln!("==> {step}");
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(workspace());
    cargo
}

/// Runs a command, and fails if it does. What it prints is progress, so it goes to standard error.
pub fn run(command: &mut Command) -> Result {
    output(command.stdout(std::io::stderr())).map(drop)
}

/// Runs a command for what it prints, and fails if it does.
pub fn output(command: &mut Command) -> Result<String> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("can't run `{line}`: {error}"))?;
    if !output.status.success() {
        return Err(format!("`{line}` failed ({})", output.status).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs a command, and fails if it does or if it takes longer than `patience`.
pub fn run_within(command: &mut Command, patience: Duration) -> Result {
    let (mut child, start) = (command.spawn()?, Instant::now());
    while child.try_wait()?.is_none() {
        if start.elapsed() > patience {
            child.kill()?;
            child.wait()?;
            return Err(format!("it was still running after {patience:?}").into());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let status = child.wait()?;
    if status.success() { Ok(()) } else { Err(status.to_string().into()) }
}

pub fn is_on_path(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let names = [program.to_owned(), format!("{program}.exe"), format!("{program}.cmd")];
    std::env::split_paths(&path).any(|folder| names.iter().any(|name| folder.join(name).is_file()))
}
