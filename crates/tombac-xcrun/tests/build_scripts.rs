//! The command lines that build scripts use, and what their libraries compute.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tombac::{Device, StorageMode};

/// Runs a command line in `folder`, and gives its complaint if it fails.
fn xcrun(folder: &Path, line: &str) -> Result<(), String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xcrun"));
    let output = command.current_dir(folder).args(line.split_whitespace()).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

/// What the kernel `name` of a library writes.
fn result(library: &Path, name: &str) -> u32 {
    let device = Device::system_default().unwrap();
    let function = device.new_library_with_file(library).unwrap().new_function(name).unwrap();
    let out = device.new_buffer(4, StorageMode::Shared).unwrap();
    let commands = device.new_command_queue().new_command_buffer();
    let mut encoder = commands.new_compute_command_encoder();
    encoder.set_compute_pipeline_state(&device.new_compute_pipeline_state(&function).unwrap());
    encoder.set_buffer(0, &out, 0);
    encoder.dispatch_threads([1, 1, 1], [1, 1, 1]);
    encoder.end_encoding();
    commands.commit();
    commands.wait_until_completed().unwrap();
    out.to_vec().unwrap()[0]
}

#[test]
fn each_file_keeps_its_own_flags_until_it_is_linked() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::create_dir(path("include")).unwrap();
    fs::write(path("include/scale.h"), "uint scaled(uint x);").unwrap();
    fs::write(path("scale.metal"), "uint scaled(uint x) { return x * N; }").unwrap();
    let kernel = "#include <scale.h>
        kernel void k(device uint* out) { *out = scaled(N) + __METAL_VERSION__; }";
    fs::write(path("main.metal"), kernel).unwrap();

    for line in [
        "-sdk macosx metal -O2 -gline-tables-only -DN=1000 -fno-fast-math -c scale.metal",
        "metal -std=macos-metal2.4 -I include -D N=7 -target air64 -c main.metal -o m.ir",
        "--sdk macosx metallib scale.air m.ir -o two.metallib",
        "metal -std=metal3.1 -Iinclude -DN scale.metal main.metal",
    ] {
        assert_eq!(xcrun(folder.path(), line), Ok(()), "{line}");
    }
    assert_eq!(result(&path("two.metallib"), "k"), 7240);
    assert_eq!(result(&path("default.metallib"), "k"), 311);
}

#[test]
fn compiling_pipes_into_linking() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("k.metal");
    fs::write(&source, "kernel void k(device uint* out) { *out = N; }").unwrap();
    let start = |line: &str, input: Stdio| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xcrun"));
        command.args(line.split_whitespace()).stdin(input).stdout(Stdio::piped()).spawn().unwrap()
    };
    let from_file = || fs::File::open(&source).unwrap().into();

    let mut compile = start("metal -DN=42 -x metal -c - -o -", from_file());
    let link = start("metallib - -o -", compile.stdout.take().unwrap().into());
    let library = folder.path().join("piped.metallib");
    fs::write(&library, link.wait_with_output().unwrap().stdout).unwrap();
    assert!(compile.wait().unwrap().success());
    assert_eq!(result(&library, "k"), 42);

    // This is how build files ask for the language's version.
    fs::write(&source, "__METAL_VERSION__\n").unwrap();
    let expanded = start("metal -std=metal3.2 -E -x metal -P -", from_file()).wait_with_output();
    assert_eq!(expanded.unwrap().stdout, b"320\n");
}

#[test]
fn make_is_told_of_the_headers() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my types.h"), "").unwrap();
    fs::write(folder.path().join("k.metal"), "#include \"my types.h\"").unwrap();
    xcrun(folder.path(), "metal -MMD -c k.metal").unwrap();
    xcrun(folder.path(), "metal -MD -MF rule -MT all k.metal").unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("k.d"), "k.air: k.metal \\\n  my\\ types.h\n");
    assert_eq!(read("rule"), "all: k.metal \\\n  my\\ types.h\n");
}

#[test]
fn a_failure_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bad.metal"), "\nkernel void k() { unknown; }").unwrap();
    fs::write(folder.path().join("apple.air"), b"\xde\xc0\x17\x0b").unwrap();
    xcrun(folder.path(), "metal -c bad.metal").unwrap();
    for (line, cause) in [
        ("metallib bad.air", "bad.metal:2:"),
        ("metallib apple.air", "Apple's compiler made apple.air"),
        ("metal -c missing.metal", "can't read missing.metal"),
        ("metal -c bad.metal -o nowhere/bad.air", "can't write nowhere/bad.air"),
        ("metal -dynamiclib bad.metal", "`-dynamiclib` is not supported"),
        ("metal -std=c++17 bad.metal", "names no release"),
        ("metal bad.metal -o", "`-o` needs a value"),
        ("metal -c bad.metal bad.metal -o bad.air", "takes one input"),
        ("metal -c bad.metal other/bad.metal", "would both be written to bad.air"),
        ("metallib - -o out.metallib", "<stdin> is empty"),
        ("metal", "no input files"),
        ("--sdk macosx --show-sdk-path", "`--show-sdk-path` is not supported"),
        ("", "it runs only"),
    ] {
        let complaint = xcrun(folder.path(), line).unwrap_err();
        assert!(complaint.contains(cause), "{line}: {complaint}");
    }
    assert!(!folder.path().join("default.metallib").exists());
}
