//! A folder in which a test builds and runs programs.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub struct Project(TempDir);

/// The path of a file in the folder `programs`.
pub fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/programs").join(name)
}

/// The path of a file in `examples/native`, which serves wherever a name in `programs` does.
pub fn example(name: &str) -> String {
    format!("{}/../../examples/native/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Builds a file of the folder `programs`, with ARC, and runs it. It must succeed.
pub fn run(name: &str) -> String {
    succeeds(&mut Project::new().build(name, &["-fobjc-arc"]))
}

impl Project {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A project with these files, each given by its name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self::new();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// `program`, to be run in this folder. It gets no help from cargo in finding libraries.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("LD_LIBRARY_PATH");
        command
    }

    /// The `tombac` command. All tests share one SDK, which is not in the user's home.
    pub fn tombac(&self) -> Command {
        let mut tombac = self.command(env!("CARGO_BIN_EXE_tombac"));
        tombac.env("TOMBAC_SDK", Path::new(env!("CARGO_TARGET_TMPDIR")).join("sdk"));
        tombac
    }

    /// `tombac exec --` with the words of `line`.
    pub fn exec(&self, line: &str) -> Command {
        let mut tombac = self.tombac();
        tombac.args(["exec", "--"]).args(line.split_whitespace());
        tombac
    }

    /// Builds a file of the folder `programs`, which must draw no warning, and gives the program.
    pub fn build(&self, name: &str, flags: &[&str]) -> Command {
        let is_cxx = name.ends_with(".cpp") || name.ends_with(".mm");
        let mut clang = self.exec(if is_cxx { "clang++ -std=c++17" } else { "clang" });
        clang.args(["-Wall", "-Werror", "-o", "program", "-I"]).arg(source(""));
        succeeds(clang.args(flags).arg(source(name)));
        self.command(self.path("program"))
    }
}

/// Runs a command that must succeed, and gives its standard output.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    finish(command, true).0
}

/// Runs a command that must fail, and gives its standard error.
#[track_caller]
pub fn fails(command: &mut Command) -> String {
    finish(command, false).1
}

#[track_caller]
fn finish(command: &mut Command, success: bool) -> (String, String) {
    let output = command.output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    assert!(output.status.success() == success, "{command:?}: {}\n{out}\n{err}", output.status);
    (own_lines(&out), err)
}

/// A current validation layer says on standard output where its log is, with no way to stop it.
pub fn own_lines(output: &str) -> String {
    let is_own = |line: &&str| !line.starts_with("Validation Layer Info - Logging");
    output.split_inclusive('\n').filter(is_own).collect()
}
