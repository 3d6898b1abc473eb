//! Runs every benchmark once, small. That checks that both sides compute the same, and not speed.

// Peak memory is measured on Linux only.
#![cfg(target_os = "linux")]

use std::process::{Command, Output};

use serde_json::Value;

fn bench(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_tombac-bench")).args(arguments).output().unwrap()
}

/// The names of the rows that ran, each with sound figures.
fn rows(arguments: &[&str]) -> String {
    let output = bench(&[arguments, &["--small", "--json"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let rows: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    for row in &rows {
        let [ours, baseline, ratio] =
            ["ours", "baseline", "ratio"].map(|key| row[key].as_f64().unwrap());
        assert!(ours > 0.0 && (ratio * baseline / ours - 1.0).abs() < 1e-9, "{row}");
    }
    rows.iter().map(|row| row["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn both_sides_of_every_row_agree() {
    let all = "encode draws state dispatches scissors arguments buffers lights g-buffer quads \
               quads-ordered layers bgra threads latency transfer transfer-mapped saxpy matmul \
               reduce blur shading \
               saxpy-guarded matmul-guarded reduce-guarded blur-guarded shading-guarded simd \
               compile memory";
    assert_eq!(rows(&[]), all);
}

#[test]
fn ten_times_the_work_gives_the_same_output() {
    assert_eq!(rows(&["scaling"]), "draws-x10 resources-x10 functions-x10 statements-x10");
}

#[test]
fn an_unknown_name_is_answered_with_the_known_ones() {
    let output = bench(&["drawing"]);
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("Rows: encode, draws"));
}
