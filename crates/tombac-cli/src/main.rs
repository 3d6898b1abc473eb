//! The `tombac` command: check, compile and run Metal shaders, and build programs that were
//! written for a Mac.

// Layers, lowest first: data, constant, failure, info, output_name, parallel, sdk, native,
// spelling, job, sources, check, compile, lsp.

mod check;
mod compile;
mod constant;
mod data;
mod failure;
mod info;
mod job;
mod lsp;
mod native;
mod output_name;
mod parallel;
#[cfg_attr(
    not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))),
    path = "sdk/absent.rs"
)]
mod sdk;
mod sources;
mod spelling;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Check, compile and run Metal shaders on any GPU, or on none.
#[derive(Parser)]
#[command(name = "tombac", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 for success, 1 for a fault in the input or a failed \
                           expectation, 2 for wrong usage.";

#[derive(Subcommand)]
enum Command {
    /// Link files into one library and compile every entry point; needs no adapter
    Check(check::Check),
    /// Write WGSL with its binding layout, or a library file; needs no adapter
    Compile(compile::Compile),
    /// Run job files: MSL with its inputs, passes and expected results
    Run(job::Run),
    /// Serve an editor with diagnostics, definitions and layouts, by the Language Server Protocol
    Lsp(lsp::Lsp),
    /// List the adapters, and what is native, emulated or absent on each
    Info(info::Info),
    /// Run a command that builds or runs a Mac's Metal program: clang, cmake, cargo, python...
    Exec(native::Exec),
    /// Write the library, headers and tools that `exec` uses into a folder, to keep
    Sdk(native::Sdk),
}

fn main() -> ExitCode {
    if let Some(status) = sdk::run_as_tool() {
        return status;
    }
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // Without a desktop, Mesa's layer that ranks adapters by display prints an error.
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    env_logger::Builder::from_env(env_logger::Env::new().default_filter_or("tombac=warn")).init();
    // The arguments of `exec` are another program's, and must stay as they are.
    let is_exec = std::env::args_os().nth(1).is_some_and(|word| word == "exec");
    let respell = |word| if is_exec { word } else { sources::respell(word) };
    let outcome = match Cli::parse_from(std::env::args_os().map(respell)).command {
        Command::Check(check) => check.run(),
        Command::Compile(compile) => compile.run(),
        Command::Run(jobs) => jobs.run(),
        Command::Lsp(server) => server.run(),
        Command::Info(info) => info.run(),
        Command::Exec(exec) => exec.run(),
        Command::Sdk(sdk) => sdk.run(),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
