//! The SDK: a folder with the native library, its headers, and tools that stand in for a Mac's.
//!
//! This command holds all of it, so one file is all that has to be installed. The tools are this
//! command too: each is a link to a copy of it, which goes by the name that it was started under.

mod assembly;
mod clang;
mod contents;
mod environment;
mod install;
mod rustc;

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use self::contents::{TOOLS, Tool};
use crate::failure::{Failure, print_line};

/// Brings this installation's SDK up to date, and becomes `command` in its environment.
pub fn exec(command: &[OsString]) -> Result<(), Failure> {
    let sdk = install::install(&default_folder()?, contents::all)?;
    let mut child = Command::new(&command[0]);
    environment::apply(&sdk, child.args(&command[1..]));
    Err(become_command(&mut child))
}

/// Lays the SDK out in `folder`.
pub fn write(folder: &Path) -> Result<(), Failure> {
    let sdk = install::install(folder, contents::all)?;
    print_line(format_args!("To use the SDK in a shell, run: . {}", sdk.join("env").display()))
}

/// If this program was started as one of an SDK's tools, does that tool's job.
pub fn run_as_tool() -> Option<ExitCode> {
    let mut arguments = std::env::args_os();
    let started_as = PathBuf::from(arguments.next()?);
    let &(name, tool) = TOOLS.iter().find(|(name, _)| started_as.ends_with(name))?;
    let program = std::env::current_exe().ok()?;
    let sdk = program.ancestors().nth(Path::new(contents::COMMAND).components().count())?;
    let outcome = match tool {
        Tool::Clang(driver) => clang::run(sdk, driver, arguments.collect()),
        Tool::Rustc => rustc::run(sdk, arguments.collect()),
        Tool::Xcrun => Ok(tombac_xcrun::run(arguments, Some(sdk))),
        Tool::Metal => Ok(tombac_xcrun::run([name.into()].into_iter().chain(arguments), Some(sdk))),
    };
    Some(outcome.unwrap_or_else(Failure::report))
}

/// Where `tombac exec` keeps its SDK. Programs that were linked against it load the library from
/// there, so it is among the user's data and not in a cache.
///
/// Each installed command has a folder of its own. An upgrade keeps that folder's name, which build
/// folders and programs have recorded, and two installations never undo each other's files.
fn default_folder() -> Result<PathBuf, Failure> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    if let Some(folder) = variable("TOMBAC_SDK") {
        return Ok(folder.into());
    }
    let data = variable("XDG_DATA_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let data = data.or_else(|| Some(std::env::home_dir()?.join(".local/share")));
    let (Some(data), Ok(command)) = (data, std::env::current_exe()) else {
        return Err(Failure::Input("there is no home folder for the SDK: set TOMBAC_SDK".into()));
    };
    let installation = crc32fast::hash(command.as_os_str().as_bytes());
    Ok(data.join(format!("tombac/sdk-{installation:08x}")))
}

/// Replaces this process with `command`, so that signals and the exit status are the command's own.
/// It returns only if that fails.
fn become_command(command: &mut Command) -> Failure {
    let error = command.exec();
    Failure::file("run", command.get_program().as_ref(), error)
}

/// The folders of `PATH` less the tools of any SDK, for running the programs that they stand in for.
fn system_path() -> OsString {
    let path = std::env::var_os("PATH").unwrap_or_else(|| environment::DEFAULT_PATH.into());
    let is_sdk = |folder: &Path| folder.join(contents::RUSTC_WRAPPER).exists();
    let folders = std::env::split_paths(&path).filter(|folder| !is_sdk(folder));
    std::env::join_paths(folders).expect("they were split at the separator")
}
