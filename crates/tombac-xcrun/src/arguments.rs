//! The command lines of `xcrun metal` and `xcrun metallib`.

use std::path::PathBuf;

use tombac_msl::Options;

use crate::Result;
use crate::files::STANDARD_STREAM;

/// The starts of flags that change no result: optimisation, debug information, warnings, modules
/// and the oldest system.
const IGNORED: &[&str] = &[
    "-O",
    "-g",
    "-MO",
    "-MP",
    "-fno-inline",
    "-fno-exceptions",
    "-fno-color-diagnostics",
    "-fdiagnostics-",
    "-frecord-sources",
    "-W",
    "-w",
    "-fcolor-diagnostics",
    "-fmodules",
    "-fno-modules",
    "-fpreserve-invariance",
    "-mmacos",
    "-mios",
    "-mtargetos=",
    "--target=",
];
/// Such flags that are followed by a value.
const IGNORED_WITH_VALUE: &[&str] = &["-arch", "-isysroot", "-target", "-x"];

#[derive(PartialEq)]
pub enum Task {
    /// Expand the includes and macros of the inputs.
    Preprocess,
    /// Make an `.air` of each input.
    Compile,
    /// Make one library of all inputs.
    Link,
    Version,
}

pub struct Request {
    pub task: Task,
    pub inputs: Vec<PathBuf>,
    pub output: Option<PathBuf>,
    pub options: Options,
    /// Whether preprocessed text says which file and line each part came from.
    pub line_markers: bool,
    pub dependencies: Option<Dependencies>,
}

/// What `-MD` asks for: a file that tells make or ninja which headers an output was made from.
#[derive(Default)]
pub struct Dependencies {
    pub file: Option<PathBuf>,
    pub target: Option<PathBuf>,
}

impl Request {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Self> {
        let mut request = Self {
            task: Task::Link,
            inputs: Vec::new(),
            output: None,
            options: Options::default(),
            line_markers: true,
            dependencies: None,
        };
        while let Some(word) = words.next() {
            request.take(&word, || Ok(words.next().ok_or(format!("`{word}` needs a value"))?))?;
        }
        if request.inputs.is_empty() && request.task != Task::Version {
            return Err("there are no input files".into());
        }
        if request.task == Task::Compile && request.output.is_some() && request.inputs.len() > 1 {
            return Err("`-c` with `-o` takes one input file".into());
        }
        Ok(request)
    }

    fn take(&mut self, word: &str, mut next: impl FnMut() -> Result<String>) -> Result {
        // The value of a flag of one letter is the rest of its word, or else the next word.
        let (flag, rest) = word.split_at_checked(2).unwrap_or_default();
        let mut value = || if rest.is_empty() { next() } else { Ok(rest.to_owned()) };
        match word {
            STANDARD_STREAM => self.inputs.push(word.into()),
            "-E" => self.task = Task::Preprocess,
            "-P" => self.line_markers = false,
            "-c" if self.task == Task::Preprocess => {}
            "-c" => self.task = Task::Compile,
            "-MD" | "-MMD" => _ = self.dependencies.get_or_insert_default(),
            "-MF" => self.dependencies.get_or_insert_default().file = Some(next()?.into()),
            "-MT" => self.dependencies.get_or_insert_default().target = Some(next()?.into()),
            "--version" => self.task = Task::Version,
            "-ffast-math" | "-fmetal-math-mode=fast" | "-fmetal-math-mode=relaxed" => {
                self.options.fast_math = true;
            }
            "-fno-fast-math" | "-fmetal-math-mode=safe" | "-ffp-contract=off" => {
                self.options.fast_math = false;
            }
            _ if flag == "-o" => self.output = Some(value()?.into()),
            _ if flag == "-I" => self.options.include_dirs.push(value()?.into()),
            _ if flag == "-D" => {
                let definition = value()?;
                let (name, value) = definition.split_once('=').unwrap_or((&definition, "1"));
                self.options.defines.push((name.to_owned(), value.to_owned()));
            }
            _ if word.starts_with("-std=") => {
                self.options.language_version =
                    language_version(word).ok_or(format!("`{word}` names no release of MSL"))?;
            }
            _ if IGNORED_WITH_VALUE.contains(&word) => drop(next()?),
            _ if IGNORED.iter().any(|start| word.starts_with(start)) => {}
            _ if flag.starts_with('-') => return Err(format!("`{word}` is not supported").into()),
            _ => self.inputs.push(word.into()),
        }
        Ok(())
    }
}

/// 310 for `-std=metal3.1`, and 240 for `-std=macos-metal2.4`.
fn language_version(flag: &str) -> Option<u32> {
    let (major, minor) = flag.rsplit_once("metal")?.1.split_once('.')?;
    Some(u32::from(major.parse::<u8>().ok()?) * 100 + u32::from(minor.parse::<u8>().ok()?) * 10)
}
