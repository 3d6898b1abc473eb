//! `cargo xtask objc`: the Objective-C runtime's speed, and its test programs under valgrind and on
//! aarch64 under qemu. All use an optimised build, where mistakes in `unsafe` code are likeliest to show.

use std::process::Command;

use crate::process::{self, Result, announce};
use crate::setup;

const TARGET: &str = "aarch64-unknown-linux-gnu";

/// rustc takes only the standard library of its own version, so both come from conda-forge.
const CROSS_RUST: &str = "1.94.0";

/// `parking_lot` uses three things that became stable in the version after that one.
const NEWER_FEATURES: &str =
    "-Zcrate-attr=feature(atomic_try_update,cfg_select,ptr_as_ref_unchecked)";

/// Runs the parts that are named, or all of them.
pub fn run(parts: &[&str]) -> Result {
    for part in if parts.is_empty() { &["speed", "valgrind", "aarch64"] } else { parts } {
        match *part {
            "speed" => measure()?,
            "valgrind" => under_valgrind()?,
            "aarch64" => on_aarch64()?,
            _ => {
                return Err(
                    format!("`{part}` is no part; they are speed, valgrind and aarch64").into()
                );
            }
        }
    }
    Ok(())
}

fn measure() -> Result {
    setup::install(&[setup::CLANG])?;
    process::run(&mut build_library()?)?;
    process::run(run_programs("")?.args(["--", "--ignored", "--nocapture"]))
}

pub fn under_valgrind() -> Result {
    setup::install(&[setup::CLANG, setup::VALGRIND])?;
    announce("Building the runtime, optimised");
    process::run(&mut build_library()?)?;
    let suppressions = process::workspace().join("crates/xtask/src/valgrind.supp");
    let valgrind = format!(
        "valgrind --quiet --error-exitcode=1 --fair-sched=yes --leak-check=full \
         --show-leak-kinds=definite --errors-for-leak-kinds=definite --suppressions={}",
        suppressions.display()
    );
    process::run(run_programs("")?.env("TOMBAC_OBJC_RUNNER", valgrind))
}

fn on_aarch64() -> Result {
    setup::install(&[setup::CLANG, setup::AARCH64_LINKER, setup::QEMU])?;
    let compiler = setup::conda(&format!("rust={CROSS_RUST}"))?;
    let library = setup::conda(&format!("rust-std-{TARGET}={CROSS_RUST}"))?;

    announce("Building the runtime for aarch64");
    let variable = |name| format!("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_{name}");
    let mut cargo = build_library()?;
    cargo.args(["--ignore-rust-version", "--target", TARGET]);
    cargo.env("RUSTC", compiler.join("bin/rustc")).env("RUSTC_BOOTSTRAP", "1");
    cargo.env(variable("RUSTFLAGS"), format!("--sysroot={} {NEWER_FEATURES}", library.display()));
    process::run(cargo.env(variable("LINKER"), "aarch64-linux-gnu-gcc"))?;

    let mut tests = run_programs(TARGET)?;
    tests.env("TOMBAC_OBJC_FLAGS", "--target=aarch64-linux-gnu");
    process::run(tests.env("TOMBAC_OBJC_RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu"))
}

fn build_library() -> Result<Command> {
    let mut cargo = process::cargo();
    cargo.args(["build", "--release", "--package=tombac-foundation", "--example=foundation"]);
    cargo.arg("--target-dir").arg(process::scratch("objc")?);
    Ok(cargo)
}

/// The tests, on the library that was built for `target`, or for this machine if that is empty.
fn run_programs(target: &str) -> Result<Command> {
    let library = process::scratch("objc")?.join(target).join("release/examples/libfoundation.so");
    let mut cargo = process::cargo();
    cargo.args(["test", "--package=tombac-foundation", "--test=programs"]);
    cargo.env("TOMBAC_OBJC_LIBRARY", library);
    Ok(cargo)
}
