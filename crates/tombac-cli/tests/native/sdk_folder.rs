//! How the SDK is written and kept up to date, and what `tombac exec` does to its command.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, Stdio};

use crate::project::{Project, fails, succeeds};

const GREETING: &str = r#"
    #import <Foundation/Foundation.h>
    int main(void) { puts([NSString stringWithFormat:@"%@ %d", @"hello", 42].UTF8String); }"#;

#[test]
fn the_command_gets_its_arguments_and_gives_its_status() {
    let project = Project::new();
    assert_eq!(
        succeeds(&mut project.exec("echo -std=c++17 --help -- x")),
        "-std=c++17 --help -- x\n"
    );
    assert_eq!(succeeds(project.tombac().args(["exec", "echo", "-n", "a"])), "a");
    assert_eq!(project.exec("sh -c").arg("exit 7").status().unwrap().code(), Some(7));
    assert!(fails(&mut project.exec("no-such-program")).contains("can't run no-such-program"));
}

#[test]
fn one_copied_file_is_a_whole_installation_and_can_be_upgraded() {
    let project = Project::with(&[("main.m", GREETING)]);
    // Another process copies it: a file that this one had open for writing might not start.
    succeeds(project.command("cp").args([env!("CARGO_BIN_EXE_tombac"), "tombac"]));
    let exec = |line: &str| {
        let mut tombac = project.command(project.path("tombac"));
        tombac
            .env("HOME", project.path("my home"))
            .env_remove("XDG_DATA_HOME")
            .env_remove("TOMBAC_SDK");
        tombac.args(["exec", "--"]).args(line.split(' '));
        tombac
    };

    // Several first uses at once each see a whole SDK.
    let build = |index| exec(&format!("clang main.m -o main{index}")).spawn().unwrap();
    for mut child in [0, 1, 2].map(build) {
        assert!(child.wait().unwrap().success());
    }
    let sdk = succeeds(&mut exec("xcrun --show-sdk-path"));
    let file = |name: &str| std::path::Path::new(sdk.trim_end()).join(name);
    assert!(
        file("").starts_with(project.path("my home/.local/share/tombac").canonicalize().unwrap())
    );

    // This is the SDK of an earlier release, as far as a later one can tell.
    let library = fs::read(file("lib/libTombac.so")).unwrap();
    fs::write(file("lib/libTombac.so"), vec![0; library.len()]).unwrap();
    fs::remove_file(file("bin/clang")).unwrap();
    fs::write(file("include/Dropped.h"), "").unwrap();
    fs::write(file("tombac-sdk.txt"), "include/Dropped.h\n").unwrap();
    let unchanged = || {
        file("include/Foundation/Foundation.h")
            .metadata()
            .map(|it| (it.ino(), it.mtime_nsec()))
            .unwrap()
    };
    let before = unchanged();
    succeeds(&mut exec("clang --version"));
    assert!(fs::read(file("lib/libTombac.so")).unwrap() == library);
    assert!(file("bin/clang").exists() && !file("include/Dropped.h").exists());
    assert_eq!(unchanged(), before);

    fs::remove_file(project.path("tombac")).unwrap();
    assert_eq!(succeeds(project.command(project.path("main2")).env_clear()), "hello 42\n");
}

#[test]
fn a_kept_sdk_works_without_the_command() {
    let project = Project::with(&[("main.m", GREETING), ("taken/bin/cc", "mine")]);
    assert!(succeeds(project.tombac().args(["sdk", "it's kept"])).contains("it's kept/env"));
    let script = "set -u; . \"./it's kept/env\" && \"$CC\" main.m -framework Foundation && ./a.out";
    assert_eq!(succeeds(project.command("sh").args(["-c", script])), "hello 42\n");

    for (folder, cause) in [
        ("taken", "it holds other files"),
        ("a:b", "with `:`"),
        ("main.m", "can't write the SDK in main.m"),
    ] {
        assert!(fails(project.tombac().args(["sdk", folder])).contains(cause), "{folder}");
    }
    assert_eq!(fs::read(project.path("taken/bin/cc")).unwrap(), b"mine");
}

#[test]
fn a_missing_clang_is_named() {
    let project = Project::new();
    let mut without = project.exec("cc main.m");
    assert!(
        fails(without.env("PATH", project.path("")).env_remove("TOMBAC_CLANG"))
            .contains("needs clang")
    );
    let complaint = fails(project.exec("clang++ main.mm").env("TOMBAC_CLANG", "clang-0"));
    assert!(complaint.contains("TOMBAC_CLANG names clang-0"), "{complaint}");
}

#[test]
fn exec_may_run_exec() {
    let project = Project::new();
    let mut nested: Command = project.exec("");
    nested.arg(env!("CARGO_BIN_EXE_tombac")).args(["exec", "xcrun", "clang", "-v"]);
    succeeds(nested.stdin(Stdio::null()));
}
