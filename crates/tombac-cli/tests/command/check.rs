//! `tombac check`.

use serde_json::json;

use crate::{Folder, assert_contains};

#[test]
fn files_link_with_include_directories_and_macros() {
    let folder = Folder::with(&[
        ("include/scale.h", "float scale(float x);"),
        ("scale.metal", "#include \"scale.h\"\nfloat scale(float x) { return x * FACTOR * ON; }"),
        (
            "main.metal",
            "#include <scale.h>
            constant int bias [[function_constant(0)]];
            kernel void k(device float* v) { *v = scale(*v) + bias; }
            vertex float4 v() { return scale(1); }
            fragment half4 f() { return 1; }",
        ),
    ]);
    let check = folder
        .tombac("check -I include -D FACTOR=2.5 -DON -fno-fast-math --json main.metal scale.metal");
    let functions = [("k", "kernel"), ("v", "vertex"), ("f", "fragment")]
        .map(|(name, stage)| json!({ "name": name, "stage": stage, "ok": true }));
    assert_eq!(check.with_status(0).json(), json!({ "functions": functions, "diagnostics": [] }));
    assert_contains(
        &folder.tombac("check -Iinclude main.metal scale.metal").with_status(1).err,
        "scale.metal:2:35",
    );
}

#[test]
fn a_function_that_fails_is_listed_and_its_fault_is_reported_once() {
    let source = "static int deep(int n) { return n > 0 ? 1 + deep(n - 1) : 0; }
        kernel void first(device int* v) { *v = deep(*v); }
        kernel void fine(device int* v) { *v = 1; }
        kernel void second(device int* v) { *v = deep(v[1]); }";
    let folder = Folder::with(&[("a.metal", source)]);
    let check = folder.tombac("check --json a.metal").with_status(1);
    let json = check.json();
    let ok: Vec<_> =
        json["functions"].as_array().unwrap().iter().map(|it| it["ok"] == true).collect();
    assert_eq!(ok, [false, true, false]);
    assert_eq!(json["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(check.err.matches("error").count(), 1);

    assert_eq!(
        folder.tombac("check a.metal --function fine").with_status(0).out,
        "1 ok, 0 failed\n"
    );
    assert_contains(
        &folder.tombac("check a.metal --function fime").with_status(1).err,
        "did you mean `fine`",
    );
}

#[test]
fn a_kind_of_function_that_cannot_run_counts_as_failed() {
    let source = "[[mesh]] void m() {} [[object]] void o() {} kernel void k() {}
        [[intersection(triangle)]] bool i() { return true; }";
    let folder = Folder::with(&[("a.metal", source)]);
    let check = folder.tombac("check a.metal").with_status(1);
    assert_eq!(check.out, "1 ok, 3 failed\n");
    assert_contains(&check.err, "error: unsupported: mesh functions");
    assert_contains(&check.err, "the intersection function `i` failed");
    let check = folder.tombac("check a.metal --json --function o").with_status(1);
    assert_eq!(check.json()["functions"], json!([{ "name": "o", "stage": "object", "ok": false }]));
    assert_eq!(folder.tombac("check a.metal --function k").with_status(0).out, "1 ok, 0 failed\n");
}

#[test]
fn a_missing_file_is_a_diagnostic() {
    let check = Folder::with(&[]).tombac("check --json gone.metal").with_status(1);
    assert_eq!(check.json()["diagnostics"][0]["file"], "gone.metal");
    assert_contains(&check.err, "can't read gone.metal");
}

#[test]
fn the_target_is_a_capable_gpu_unless_the_baseline_is_asked_for() {
    let source = "using namespace metal;
        fragment float sum(float4 at [[position]]) { return simd_sum(at.x); }
        kernel void most(device atomic_ulong* v) { atomic_max_explicit(v, 1ul, memory_order_relaxed); }
        kernel void fence(device int* v) {
            v[0] = 1;
            atomic_thread_fence(mem_flags::mem_device, memory_order_seq_cst);
            v[1] = 2;
        }";
    let folder = Folder::with(&[("a.metal", source)]);
    assert_contains(&folder.tombac("check a.metal").with_status(0).out, "3 ok, 0 failed");
    assert_contains(
        &folder.tombac("check --baseline a.metal").with_status(1).out,
        "0 ok, 3 failed",
    );
}

#[test]
fn strictness_and_werror_turn_warnings_into_errors() {
    let folder = Folder::with(&[
        ("lenient.metal", "const float s = 2;\nkernel void k(device float* v) { *v = s; }"),
        ("unused.metal", "kernel void k() { int n; }"),
    ]);
    assert_contains(&folder.tombac("check lenient.metal").with_status(0).err, "Apple's compiler");
    assert_contains(
        &folder.tombac("check --strict lenient.metal").with_status(1).err,
        "metal:1:13",
    );
    assert_contains(&folder.tombac("check --strict unused.metal").with_status(0).err, "is unused");
    folder.tombac("check -Werror unused.metal").with_status(1);
}
