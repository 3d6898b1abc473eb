//! Lets this machine's rustc build for Windows, with nothing of Microsoft's: the standard library
//! comes from conda-forge, and `link.sh` links it against MinGW's libraries.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{self, Result};
use crate::setup;

const TARGET: &str = "x86_64-pc-windows-msvc";

/// `cargo build` for Windows, in a folder of its own.
///
/// Whoever has a standard library or a linker for the target can name it in cargo's own variables.
pub fn cargo_build() -> Result<Command> {
    let mut cargo = process::cargo();
    cargo
        .args(["build", "--target", TARGET, "--target-dir"])
        .arg(process::scratch("windows/build")?);
    // The tests spend their time in the driver and in FXC, so optimising the dependencies would take
    // longer than it saves.
    for setting in ["opt-level=0", "debug-assertions=false"] {
        cargo.args(["--config", &format!("profile.dev.package.\"*\".{setting}")]);
    }
    let [flags, linker] =
        ["RUSTFLAGS", "LINKER"].map(|name| format!("CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_{name}"));
    if std::env::var_os(&flags).is_none() {
        cargo.env(flags, format!("--sysroot={}", standard_library()?.display()));
    }
    if std::env::var_os(&linker).is_none() {
        cargo.env(linker, install_linker()?);
    }
    Ok(cargo)
}

/// Builds a Windows program from one file of Rust that needs only `std`.
pub fn build_file(source: &Path, program: &Path) -> Result {
    let mut rustc = rustc();
    rustc.args(["--edition=2024", "--target", TARGET, "--sysroot"]).arg(standard_library()?);
    rustc.arg(format!("-Clinker={}", install_linker()?.display()));
    process::run(rustc.arg(source).arg("-o").arg(program))
}

fn rustc() -> Command {
    Command::new(std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
}

/// rustc takes only the standard library of its own version.
fn standard_library() -> Result<PathBuf> {
    let printed = process::output(rustc().arg("--version"))?;
    let version = printed.split(' ').nth(1).ok_or("rustc doesn't say its version")?;
    setup::conda(&format!("rust-std-{TARGET}={version}"))
}

fn install_linker() -> Result<PathBuf> {
    setup::install(&[setup::MINGW])?;
    // rustc goes by the name to choose the form of the arguments.
    let linker = process::scratch("windows/linker")?.join("link");
    let script = process::workspace().join("crates/xtask/src/wine/link.sh");
    process::run(Command::new("install").arg(script).arg(&linker))?;
    Ok(linker)
}
