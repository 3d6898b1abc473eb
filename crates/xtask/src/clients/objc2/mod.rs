//! The tests of objc2, block2 and dispatch2, which were written against Apple's runtime.
//!
//! One package of ours holds a copy of each crate and names its test files, as candle's does.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::suites;
use super::tally::{Exception, Tally};
use super::workshop::{Workshop, own_file, write_if_changed};
use crate::build;
use crate::process::{self, Result, announce};

const VERSION: &str = "0.6.5";
const CRATES: [(&str, &str); 3] = [("objc2", VERSION), ("block2", "0.6.2"), ("dispatch2", "0.3.1")];

pub const EXCEPTIONS: &[Exception] = &[
    Exception {
        case: "__macro_helpers::msg_send_retained::tests::test_new_with_args",
        says: "newScriptingObjectOfClass",
        cause: "it calls a method of AppleScript's",
    },
    Exception {
        case: "__macro_helpers::os_version::apple::tests::",
        says: "No such file or directory",
        cause: "it compares the system's version with a program or a file of macOS",
    },
    Exception {
        case: "array_exception",
        says: "callStackSymbols",
        cause: "it looks for the functions of Apple's Foundation in an exception's call stack",
    },
    Exception {
        case: "capture_backtrace",
        says: "did not find enough symbols",
        cause: "it looks for a frame that the backtrace crate leaves out on Linux",
    },
    Exception {
        case: "data::tests::with_finalizer",
        says: "assertion failed: lock.has_run_",
        cause: "it wakes for the first of two callbacks, and races with the second",
    },
];

pub fn run(workshop: &Workshop, tally: &mut Tally) -> Result {
    let folder = write_package(workshop)?;
    announce("Building the tests of objc2, block2 and dispatch2");
    let mut cargo = workshop.exec(env!("CARGO"));
    cargo.current_dir(&folder).env_remove("CARGO_TARGET_DIR");
    let built = build::executables(cargo.args(["test", "--quiet", "--no-run"]))?;
    built
        .iter()
        .try_for_each(|test| suites::run_rust_tests(workshop, tally, &test.path, &folder, |_| true))
}

fn write_package(workshop: &Workshop) -> Result<PathBuf> {
    let folder = workshop.folder("objc2")?;
    let mut manifest =
        std::fs::read_to_string(own_file("objc2/manifest.toml"))?.replace("{version}", VERSION);
    let mut add_test = |name: &dyn std::fmt::Display, path: &Path| {
        manifest += &format!("\n[[test]]\nname = \"{name}\"\npath = {path:?}\n");
    };
    for (name, version) in CRATES {
        // The SDK's wrapper of rustc adapts only the files that are inside a package.
        let copy = folder.join(format!("{name}-{version}"));
        let sources = workshop.crate_sources(name, version)?;
        process::run(Command::new("cp").args(["--archive", "--update"]).arg(sources).arg(&folder))?;

        // Most of the tests are inside their crate, so its root is built as a test.
        add_test(&name, &copy.join("src/lib.rs"));
        let files = copy.join("tests").read_dir().into_iter().flatten().flatten();
        let mut files: Vec<_> = files.map(|file| file.path()).collect();
        files.sort();
        for file in files {
            add_test(&file.file_stem().unwrap_or_default().display(), &file);
        }
    }
    write_if_changed(&folder.join("Cargo.toml"), &manifest)?;
    Ok(folder)
}
