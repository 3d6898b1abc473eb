//! The flags that name MSL files and say how to compile them, and the report of diagnostics.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use tombac_msl::{
    Diagnostics, FileSystem, FunctionInfo, Library, Lints, Options, Severity, Source,
};

use crate::failure::Failure;
use crate::spelling::suggest;

/// The files of one library.
#[derive(Args)]
pub struct Sources {
    #[command(flatten)]
    flags: Flags,
    /// The MSL files to link
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

/// How MSL is compiled.
#[derive(Args)]
pub struct Flags {
    /// Look for includes in DIR
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro; its value is 1 unless given
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = parse_define)]
    defines: Vec<(String, String)>,
    /// Whether floating-point arithmetic may be reordered
    #[arg(short = 'f', value_name = "MODE", default_value = "fast-math", overrides_with = "math")]
    math: Math,
    /// The language version, such as 3.1 or metal3.1; also spelt -std=VERSION
    #[arg(long = "std", value_name = "VERSION", value_parser = parse_version)]
    version: Option<u32>,
    /// Reject what Apple's compiler rejects, where Tombac would only warn
    #[arg(long)]
    strict: bool,
    /// Make every warning an error, with -Werror
    #[arg(short = 'W', value_name = "error")]
    warnings: Option<Warnings>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Math {
    FastMath,
    NoFastMath,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Warnings {
    Error,
}

impl Flags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.include_dirs.clone_from(&self.include_dirs);
        options.defines.clone_from(&self.defines);
        options.fast_math = self.math == Math::FastMath;
        options.language_version = self.version.unwrap_or(options.language_version);
        options.lints = if self.strict { Lints::Strict } else { Lints::Warn };
        options.warnings_are_errors = self.warnings == Some(Warnings::Error);
        options
    }
}

impl Sources {
    pub fn options(&self) -> Options {
        self.flags.options()
    }

    /// Reads and links the files. What is wrong with them goes to `report`.
    pub fn link(&self, report: &mut Report) -> Option<Library> {
        let mut sources = Vec::new();
        for path in &self.files {
            match std::fs::read(path) {
                Ok(bytes) => sources.push(Source::new(path, bytes)),
                Err(error) => {
                    let file = path.display();
                    report.error(file.to_string(), format!("can't read {file}: {error}"));
                }
            }
        }
        if sources.len() < self.files.len() {
            return None;
        }
        let library = Library::new(&sources, &self.options(), &FileSystem);
        report.add(library.as_ref().map_or_else(|errors| errors, Library::warnings));
        library.ok()
    }
}

/// The entry points with the given names, or all of them if no name is given.
pub fn select<'a>(
    library: &'a Library,
    names: &[String],
    report: &mut Report,
) -> Vec<&'a FunctionInfo> {
    let functions = library.functions();
    let known: Vec<_> = functions.iter().map(|known| known.name.as_str()).collect();
    report.unknown_functions(names, &known);
    functions.iter().filter(|known| names.is_empty() || names.contains(&known.name)).collect()
}

/// Apple's compiler has `-std=` with one dash, which clap would read as short flags.
pub fn respell(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(flag) if flag.starts_with("-std=") => format!("-{flag}").into(),
        _ => argument,
    }
}

fn parse_define(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    if name.is_empty() {
        return Err("the macro has no name".into());
    }
    Ok((name.into(), value.into()))
}

fn parse_version(text: &str) -> Result<u32, String> {
    let number = text.rsplit_once("metal").map_or(text, |(_, number)| number);
    let (major, minor) = number.split_once('.').unwrap_or((number, "0"));
    match (major.parse::<u32>(), minor.parse::<u32>()) {
        (Ok(major @ 1..=4), Ok(minor @ 0..=9)) => Ok(major * 100 + minor * 10),
        _ => Err("expected a version from 1.0 to 4.0".into()),
    }
}

/// The diagnostics of one run. Each distinct one goes to standard error once, although a fault
/// in a helper is found again for every entry point that calls it.
#[derive(Default)]
pub struct Report {
    seen: HashSet<(String, u32, u32, String)>,
    pub entries: Vec<Entry>,
}

/// A diagnostic as `--json` prints it.
#[derive(Serialize)]
pub struct Entry {
    #[serde(serialize_with = "spell_severity")]
    severity: Severity,
    message: String,
    file: String,
    line: u32,
    column: u32,
}

fn spell_severity<S: serde::Serializer>(severity: &Severity, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(if *severity == Severity::Error { "error" } else { "warning" })
}

impl Report {
    pub fn add(&mut self, diagnostics: &Diagnostics) {
        for found in diagnostics {
            let (message, file) = (found.message.clone(), found.file.clone());
            let (severity, line, column) = (found.severity, found.line, found.column);
            self.push(Entry { severity, message, file, line, column }, &found.rendered);
        }
    }

    /// Reports each of the names that were `asked` for and are not `known`.
    pub fn unknown_functions(&mut self, asked: &[String], known: &[&str]) {
        for name in asked.iter().filter(|name| !known.contains(&name.as_str())) {
            let hint = suggest(name, known.iter().copied());
            self.error(String::new(), format!("the library has no function named `{name}`{hint}"));
        }
    }

    /// An error that has no line.
    fn error(&mut self, file: String, message: String) {
        let rendered = format!("error: {message}");
        self.push(
            Entry { severity: Severity::Error, message, file, line: 0, column: 0 },
            &rendered,
        );
    }

    fn push(&mut self, entry: Entry, rendered: &str) {
        if self.seen.insert((entry.file.clone(), entry.line, entry.column, entry.message.clone())) {
            eprintln!("{}", rendered.trim_end());
            self.entries.push(entry);
        }
    }

    /// Fails if there was an error.
    pub fn verdict(&self) -> Result<(), Failure> {
        let failed = self.entries.iter().any(|entry| entry.severity == Severity::Error);
        if failed { Err(Failure::Reported) } else { Ok(()) }
    }
}
