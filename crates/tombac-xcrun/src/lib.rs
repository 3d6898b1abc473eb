//! A stand-in for `xcrun metal` and `xcrun metallib`, so that the build scripts of Metal programs
//! run as they are. The `.metallib` that it writes is a library file of Tombac's.
//!
//! This library is only the body of two commands: this package's `xcrun`, and the one in the SDK
//! that `tombac exec` uses.

// Layers, lowest first: air, files, arguments, metal.

mod air;
mod arguments;
mod files;
mod metal;

use std::error::Error;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// The release of macOS whose SDK Tombac presents.
#[doc(hidden)]
pub const SDK_VERSION: &str = "15.0";

const USAGE: &str =
    "it runs only `xcrun [-sdk NAME] metal ...` and `xcrun [-sdk NAME] metallib ...`";

/// Does what `xcrun` would do with these arguments. `sdk` is the folder of Tombac's SDK, whose
/// other tools it then finds and runs too.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>, sdk: Option<&Path>) -> ExitCode {
    let text = |word: OsString| {
        word.into_string().map_err(|word| format!("{} is not UTF-8", word.display()).into())
    };
    let words: Result<Vec<_>> = arguments.into_iter().map(text).collect();
    words.and_then(|words| dispatch(words, sdk)).unwrap_or_else(|error| {
        eprintln!("xcrun (Tombac's stand-in): {error}");
        ExitCode::FAILURE
    })
}

/// Takes `xcrun`'s own options, which end at the name of a tool or at a question.
fn dispatch(words: Vec<String>, sdk: Option<&Path>) -> Result<ExitCode> {
    let mut words = words.into_iter();
    let answer = loop {
        match (words.next().ok_or(USAGE)?.as_str(), sdk) {
            ("-sdk" | "--sdk" | "-toolchain" | "--toolchain", _) => drop(words.next()),
            ("-r" | "--run" | "-n" | "--no-cache", _) => {}
            ("metal" | "metallib", _) => return metal::run(words).map(|()| ExitCode::SUCCESS),
            ("-show-sdk-version" | "--show-sdk-version", _) => break SDK_VERSION.to_owned(),
            ("-show-sdk-path" | "--show-sdk-path", Some(sdk)) => break sdk.display().to_string(),
            ("-f" | "-find" | "--find", Some(sdk)) => {
                let name = words.next().ok_or("`--find` needs the name of a tool")?;
                break find_tool(&name, sdk)?.display().to_string();
            }
            (name, Some(sdk)) if !name.starts_with('-') => {
                let status = Command::new(find_tool(name, sdk)?).args(words).status();
                let status = status.map_err(|error| format!("can't run {name}: {error}"))?;
                return Ok(status.code().map_or(ExitCode::FAILURE, |code| (code as u8).into()));
            }
            (other, _) => return Err(format!("`{other}` is not supported: {USAGE}").into()),
        }
    };
    files::write(files::STANDARD_STREAM.as_ref(), format!("{answer}\n").as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// A tool of the SDK, or else one on `PATH`.
fn find_tool(name: &str, sdk: &Path) -> Result<std::path::PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::iter::once(sdk.join("bin")).chain(std::env::split_paths(&path));
    let found = folders.map(|folder| folder.join(name)).find(|tool| tool.is_file());
    Ok(found.ok_or(format!("there is no tool named `{name}` in Tombac's SDK or on PATH"))?)
}
