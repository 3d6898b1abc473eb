//! The `tombac` command, run as users run it.

mod check;
mod compile;
mod job_faults;
mod job_files;
mod lsp;
mod outputs;
mod release;
mod suites;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A folder to run the command in.
struct Folder(TempDir);

/// What one run of the command did.
#[derive(Debug)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Runs the command with the words of `arguments`.
    fn tombac(&self, arguments: &str) -> Outcome {
        tombac(self.0.path(), arguments.split_whitespace())
    }
}

fn tombac<'a>(folder: &Path, arguments: impl IntoIterator<Item = &'a str>) -> Outcome {
    let command =
        Command::new(env!("CARGO_BIN_EXE_tombac")).args(arguments).current_dir(folder).output();
    let output = command.unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    // A current validation layer says on standard output where its log is, with no way to stop it.
    let is_ours = |line: &&str| !line.starts_with("Validation Layer Info - Logging");
    let out = out.split_inclusive('\n').filter(is_ours).collect();
    Outcome {
        status: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {err}")),
        out,
        err,
    }
}

impl Outcome {
    #[track_caller]
    fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}\n{}", self.out, self.err);
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "expected \"{part}\" in:\n{text}");
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::with(&[("a.metal", "kernel void k() {}")]);
    for arguments in [
        "",
        "frobnicate",
        "check",
        "check --bogus a.metal",
        "run",
        "compile a.metal",
        "compile a.metal --emit spirv",
        "compile a.metal --emit wgsl --threadgroup-size 0",
        "compile a.metal --emit wgsl --texture-format 0=RGBA9Unorm",
        "compile a.metal --emit wgsl --constant missing=1",
        "compile a.metal --emit wgsl --texture-format 0=R8Unorm",
        "compile a.metal --emit wgsl --threadgroup-memory 0=16",
        "compile a.metal -o a.tombaclib --function k",
        "compile a.metal -o a.tombaclib --f16",
        "compile a.metal -o a.wgsl",
        "compile -o b.metal a.metal",
    ] {
        assert!(!folder.tombac(arguments).with_status(2).err.is_empty());
    }
}

#[test]
fn info_lists_the_default_adapter_and_its_features() {
    let (folder, device) = (Folder::with(&[]), tombac::Device::system_default().unwrap());
    let text = folder.tombac("info").with_status(0).out;
    assert_contains(&text, &format!("{} [default]", device.name()));
    for feature in device.feature_support() {
        assert_contains(&text, &format!("{}  {}", feature.support, feature.feature));
    }

    let json = folder.tombac("info --json").with_status(0).json();
    let default =
        json["adapters"].as_array().unwrap().iter().find(|it| it["default"] == true).unwrap();
    assert_eq!(default["features"].as_array().unwrap().len(), device.feature_support().len());
}
