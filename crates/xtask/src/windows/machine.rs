//! The stand-in for a Windows machine.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::batch::{self, Outcome, Runner};
use crate::build::{self, Executable};
use crate::process::{self, Result, announce};
use crate::setup;
use crate::wine::{Wine, toolchain};

/// A process takes this many cases. Windows limits a command line to 32,767 characters.
const BATCH: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Api {
    Vulkan,
    Dx12,
}

impl Api {
    pub const BOTH: [Self; 2] = [Self::Vulkan, Self::Dx12];

    /// Its name in `WGPU_BACKEND`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vulkan => "vulkan",
            Self::Dx12 => "dx12",
        }
    }
}

/// Wine with a Vulkan driver, and the programs that were built for it.
pub struct Machine {
    pub wine: Wine,
    driver: PathBuf,
    pub built: Vec<Executable>,
    /// The folder for logs and pictures.
    pub results: PathBuf,
}

impl Machine {
    /// Builds the command, the viewer and the test executables of these names.
    pub fn start(tests: &[&str]) -> Result<Self> {
        let driver = setup::current_lavapipe()??;
        let wine = Wine::start()?;
        announce("Building for Windows");
        let mut cargo = toolchain::cargo_build()?;
        cargo.args(["--bin=tombac", "--bin=tombac-viewer"]);
        cargo.args(tests.iter().map(|name| format!("--test={name}")));
        let built = build::executables(&mut cargo)?;
        Ok(Self { wine, driver, built, results: process::empty_scratch("windows/results")? })
    }

    /// Makes a program of either system use the driver, whatever the user's own settings are.
    pub fn on_driver(&self, mut command: Command) -> Command {
        command.env("VK_ICD_FILENAMES", &self.driver).env("VK_DRIVER_FILES", &self.driver);
        for variable in ["TOMBAC_ADAPTER", "TOMBAC_BASELINE", "TOMBAC_PROFILE", "WGPU_BACKEND"] {
            command.env_remove(variable);
        }
        // In a debug build FXC would skip its optimiser, which users' release builds run.
        command.env("WGPU_DEBUG", "0").env_remove("WGPU_DX12_COMPILER");
        // Under Wine a backtrace takes seconds, and has no names.
        command.env("RUST_BACKTRACE", "0");
        command
    }

    /// A command for a Windows program that sees only one API.
    pub fn command(&self, program: &Path, api: Api) -> Command {
        let mut command = self.on_driver(self.wine.command(program));
        command.env("WGPU_BACKEND", api.name());
        command
    }

    /// Runs a command for what it prints to both streams, which is also the error if it fails.
    pub fn printed(&self, command: &mut Command) -> Result<String> {
        let (ending, printed) = batch::run_logged(command, &self.results.join("last.log"))?;
        ending.map_err(|error| format!("{printed}{error}"))?;
        Ok(printed)
    }

    pub fn test(&self, name: &str) -> Result<&Executable> {
        let found = self.built.iter().find(|built| built.is_test && built.name == name);
        Ok(found.ok_or_else(|| format!("cargo built no test named {name}"))?)
    }

    /// Runs `cases` in batches, on as many threads as there are cores, and gives their outcomes.
    pub fn run(
        &self,
        runner: Runner,
        (program, folder): (&Path, &Path),
        api: Api,
        cases: &[String],
    ) -> Result<Vec<Outcome>> {
        let command = || {
            let mut command = self.command(program, api);
            command.current_dir(folder);
            command
        };
        let share = cases.len().div_ceil(std::thread::available_parallelism()?.get()).max(1);
        let name = program.file_stem().unwrap_or_default().display();
        let run_share = |cases: &[String]| -> Result<Vec<Outcome>> {
            let mut outcomes = Vec::new();
            for batch in cases.chunks(BATCH) {
                let first = batch[0].replace([':', '/'], "-");
                let log = self.results.join(format!("{}-{name}-{first}.log", api.name()));
                outcomes.extend(runner.run(command, batch, &log)?);
            }
            Ok(outcomes)
        };
        std::thread::scope(|scope| {
            let spawn =
                |cases| scope.spawn(move || run_share(cases).map_err(|error| error.to_string()));
            let threads: Vec<_> = cases.chunks(share).map(spawn).collect();
            let shares = threads.into_iter().map(|thread| thread.join().expect("it doesn't panic"));
            Ok(shares.collect::<Result<Vec<_>, _>>()?.concat())
        })
    }
}
