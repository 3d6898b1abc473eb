//! No output takes the place of another, and a write that fails loses nothing.

use crate::{Folder, assert_contains};

#[test]
fn functions_whose_names_make_one_file_name_each_get_a_file() {
    let source = r#"template <int N> kernel void t(device uint* out) { *out = N; }
        template [[host_name("a/b")]] kernel void t<101>(device uint*);
        template [[host_name("a:b")]] kernel void t<102>(device uint*);
        template [[host_name("a_b-2")]] kernel void t<103>(device uint*);
        namespace fx { kernel void blur(device uint* out) { *out = 104; } }
        kernel void fx__blur(device uint* out) { *out = 105; }"#;
    let folder = Folder::with(&[("a.metal", source)]);
    let wgsl = |name: &str| String::from_utf8(folder.read(&format!("{name}.wgsl"))).unwrap();
    folder.tombac("compile a.metal --out-dir all").with_status(0);
    for (stem, number) in ["a_b", "a_b-3", "a_b-2", "fx__blur-2", "fx__blur"].iter().zip(101..) {
        assert_contains(&wgsl(&format!("all/{stem}")), &number.to_string());
    }
    folder.tombac("compile a.metal --out-dir one --function fx::blur").with_status(0);
    assert_eq!(wgsl("one/fx__blur-2"), wgsl("all/fx__blur-2"));

    let both = folder.tombac("compile a.metal --out-dir all -o all/../all/a_b.json").with_status(2);
    assert_contains(&both.err, "would both write");
}

const JOB: &str = r#"source = 'kernel void k(device uint* state) { *state += 1; }'
    buffers = { state = { type = "uint", file = "state.bin" }, other = { type = "uint", count = 1 } }
    pass = [{ kernel = "k", threads = [1], threads_per_threadgroup = [1], buffers = { 0 = "state" } }]
    save.state = "state.bin"
"#;

#[test]
fn a_job_may_not_save_two_results_to_one_file() {
    let job = format!("{JOB}save.other = './state.bin'");
    let folder = Folder::with(&[("job.toml", &job), ("state.bin", "1234")]);
    assert_contains(&folder.tombac("run job.toml").with_status(1).err, "is saved to this file too");
    assert_eq!(folder.read("state.bin"), b"1234");
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_whole() {
    let sums = "*out = *out * 3 + 1;".repeat(500);
    let (source, old) =
        (format!("kernel void k(device uint* out) {{ {sums} }}"), "old!".repeat(5000));
    let outputs = ["a.tombaclib", "k.wgsl"];
    let folder = Folder::with(&[("a.metal", &source)]);
    outputs.iter().for_each(|name| folder.write(name, &old));

    for arguments in ["compile a.metal -o a.tombaclib", "compile a.metal --emit wgsl"] {
        // No file may grow past 2 KiB, as on a disk that is nearly full.
        let script = format!("trap '' XFSZ; ulimit -f 2; exec \"$0\" {arguments}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_tombac")]).current_dir(folder.path(""));
        let output = shell.output().unwrap();
        assert_contains(&String::from_utf8_lossy(&output.stderr), "can't write");
        assert_eq!(output.status.code(), Some(1), "{arguments}");
    }
    assert!(outputs.iter().all(|name| folder.read(name) == old.as_bytes()));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
}

/// A limit on the size of files would stop the driver too, whose memory may be a file.
#[test]
fn a_job_saves_to_a_new_file_that_then_takes_the_name() {
    let folder = Folder::with(&[("job.toml", JOB), ("state.bin", "1234")]);
    std::fs::hard_link(folder.path("state.bin"), folder.path("old.bin")).unwrap();
    folder.tombac("run job.toml").with_status(0);
    assert_eq!([folder.read("old.bin"), folder.read("state.bin")], [b"1234", b"2234"]);
}
