//! The chores of the workspace, run as `cargo xtask CHORE`.

// Layers, lowest first: download, process, build, rustc, setup, objc, package, pictures, compat, manual,
// tint, validation, suite, clients, wine, judge, windows.

mod build;
mod clients;
mod compat;
mod download;
mod judge;
mod manual;
mod objc;
mod package;
mod pictures;
mod process;
mod rustc;
mod setup;
mod suite;
mod tint;
mod validation;
mod windows;
mod wine;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use process::Result;

const USAGE: &str = "\
Usage: cargo xtask CHORE

  viewer [ARGS]  Build and run tombac-viewer; `--help` lists its arguments
  test [--full]  Run every test on each software adapter, in debug and optimised
                 builds; `--full` adds long soaks, random runs and valgrind
  bench [ARGS]   Build in release, and time Tombac beside hand-written wgpu;
                 `--help` lists its arguments
  profiles [NAME...]
                 Run the tests as amd, nvidia, dx12 and metal adapters present themselves
  compat         Build and run the `metal` crate's examples on tombac-metal
  clients [--all | --sample N] [--seed N] [--tombac PATH] [CLIENT...]
                 Build other people's programs and tests under `tombac exec`, and run them;
                 of ggml's cases it runs a sample of 1,000
  windows [PART...]
                 Build for Windows, and run the tests under Wine on Vulkan and DirectX 12;
                 the parts are adapters, faults, jobs, scenes and tests
  judge [--sample N] [--back-ends A,B] [FOLDER...]
                 Give our shaders, or those in FOLDER, to spirv-val, DXC and FXC;
                 the back ends are vulkan13, vulkan11, dxc, fxc and metal
  objc [PART...] Time the Objective-C runtime, and run its tests under valgrind and on
                 aarch64 under qemu; the parts are speed, valgrind and aarch64
  package        Install and run the packages and the last commit, outside the checkout
  gallery        Render the README's pictures into docs/gallery
  setup          Only install what `test` uses; the current lavapipe takes micromamba

Each chore first installs what it lacks, on Debian and its relatives.";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(|word| word.to_str().unwrap_or_default()).collect();
    let outcome = match words[..] {
        ["viewer", ..] => launch(build::viewer, &arguments[1..], None),
        ["bench", ..] => bench(arguments[1..].to_vec()),
        ["test"] => suite::run(false).map(|()| ExitCode::SUCCESS),
        ["test", "--full"] => suite::run(true).map(|()| ExitCode::SUCCESS),
        ["profiles", ref names @ ..] => suite::profiles(names).map(|()| ExitCode::SUCCESS),
        ["compat"] => compat::run(),
        ["clients", ref arguments @ ..] => clients::run(arguments),
        ["windows", ref parts @ ..] => windows::run(parts),
        ["judge", ref arguments @ ..] => judge::run(arguments),
        ["objc", ref parts @ ..] => objc::run(parts).map(|()| ExitCode::SUCCESS),
        ["package"] => package::run().map(|()| ExitCode::SUCCESS),
        ["gallery"] => pictures::gallery().map(|()| ExitCode::SUCCESS),
        ["setup"] => suite::set_up().map(|()| ExitCode::SUCCESS),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(ExitCode::SUCCESS)
        }
        _ => {
            eprintln!("{USAGE}");
            Ok(ExitCode::from(2))
        }
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

/// Runs the benchmarks on the machine's best adapter, or on the one that `--lavapipe` names.
fn bench(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    let Some(at) = arguments.iter().position(|word| word == "--lavapipe") else {
        return launch(build::bench, &arguments, None);
    };
    setup::install(&setup::for_pictures())?;
    let driver = match arguments.get(at + 1).and_then(|word| word.to_str()) {
        Some("system") => setup::lavapipe()?,
        Some("current") => setup::current_lavapipe()??,
        _ => return Err("--lavapipe must be followed by `system` or `current`".into()),
    };
    arguments.drain(at..at + 2);
    launch(build::bench, &arguments, Some(driver))
}

/// Builds and runs a program that needs an adapter. With a Vulkan `driver`, it sees no other.
fn launch(
    build: fn() -> Result<PathBuf>,
    arguments: &[OsString],
    driver: Option<PathBuf>,
) -> Result<ExitCode> {
    // The machine may have a GPU and its driver, which serve as well.
    if let Err(error) = setup::install(&setup::for_viewer()) {
        eprintln!("warning: if the program doesn't start: {error}");
    }
    let mut program = Command::new(build()?);
    if let Some(driver) = driver {
        suite::configuration("lavapipe", driver, false).apply(&mut program);
        program.env("WGPU_BACKEND", "vulkan");
    }
    let status = program.args(arguments).status()?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}
