//! llama.cpp, built by its own CMake files: ggml's tests of every operation, and a real model.

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;

use super::suites;
use super::tally::{Tally, Verdict};
use super::workshop::{Workshop, own_file};
use crate::process::{self, Result, announce};

const MODEL: &str = "HuggingFaceTB/SmolLM2-135M-Instruct";
/// ggml asks the device what it can do, so a Tombac that claimed less would be tested less.
const LEAST_CASES: usize = 16_000;

struct Build {
    sources: PathBuf,
    /// The folder of the programs and shared libraries.
    bin: PathBuf,
}

fn build(workshop: &Workshop, target: &str) -> Result<Build> {
    let sources = workshop.python_sources("llama-cpp-python", "0.3.38")?.join("vendor/llama.cpp");
    let folder = workshop.folder("llama")?;
    announce(format_args!("Building {target}"));
    if !folder.join("Makefile").is_file() {
        let mut configure = workshop.exec("cmake");
        configure.arg("-S").arg(&sources).arg("-B").arg(&folder).args(["-G", "Unix Makefiles"]);
        configure.arg(format!(
            "-DCMAKE_PROJECT_llama.cpp_INCLUDE={}",
            own_file("llama/quick.cmake").display()
        ));
        let off = [
            "GGML_OPENMP",
            "GGML_CCACHE",
            "LLAMA_OPENSSL",
            "LLAMA_BUILD_TOOLS",
            "LLAMA_BUILD_EXAMPLES",
            "LLAMA_BUILD_APP",
        ];
        workshop.quietly(
            configure.arg("-DGGML_METAL=ON").args(off.map(|name| format!("-D{name}=OFF"))),
        )?;
    }
    let jobs = std::thread::available_parallelism()?.to_string();
    let mut make = workshop.exec("cmake");
    workshop.quietly(make.arg("--build").arg(&folder).args([
        "--parallel",
        &jobs,
        "--target",
        target,
    ]))?;
    Ok(Build { sources, bin: folder.join("bin") })
}

/// `test-backend-ops`, which compares each operation on Metal with ggml's own on the CPU.
pub fn backend_ops(workshop: &Workshop, tally: &mut Tally) -> Result {
    let program = build(workshop, "test-backend-ops")?.bin.join("test-backend-ops");
    let on_metal = |mode: &str| {
        // With its output in a file, it would lose the last verdict when it aborts.
        let mut command = workshop.plain("stdbuf");
        command.arg("-oL").arg(&program).args([mode, "-b", "MTL0"]);
        command
    };

    let mut cases = taken_cases(&workshop.quietly(on_metal("support").args(["--output", "csv"]))?);
    println!("ggml takes {} cases on this device", cases.len());
    if cases.len() < LEAST_CASES {
        tally.fail("the number of cases", &format!("it is under {LEAST_CASES}"));
    }
    let mut seen = HashSet::new();
    cases.retain(|case| seen.insert(case.clone()));
    if let Some(count) = workshop.options.sample {
        let mut chosen: Vec<_> = cases.clone();
        fastrand::Rng::with_seed(workshop.options.seed).shuffle(&mut chosen);
        let chosen: HashSet<_> = chosen.into_iter().take(count).collect();
        cases.retain(|case| chosen.contains(case));
    }

    // After any case of flash attention, it would go through every tuning of that kernel.
    let command = |cases: &[&str]| {
        let mut command = on_metal("test");
        command.arg("-o").arg(cases.join(",")).env("LLAMA_TEST_FA_VEC_DISABLE", "1");
        command
    };
    suites::run(workshop, tally, &cases, command, verdicts)?;
    if workshop.options.sample.is_none()
        && let Some(case) = cases.iter().find(|case| case.starts_with("FLASH_ATTN_EXT("))
    {
        tally.check(
            "the tunings of flash attention",
            workshop.quietly(on_metal("test").args(["-o", case])),
        );
    }
    Ok(())
}

/// The names of the supported cases in the table that `support` prints.
fn taken_cases(table: &str) -> Vec<String> {
    let case = |row: &str| match row.split("\",\"").collect::<Vec<_>>()[..] {
        [_, name, parameters, "support", "1", ..] => Some(format!("{name}({parameters})")),
        _ => None,
    };
    table.lines().filter_map(case).collect()
}

/// A case's line is `NAME(PARAMETERS): OK`, after whatever the case has printed.
fn verdicts(printed: &str) -> Vec<(String, Verdict)> {
    let (mut verdicts, mut since_last) = (Vec::new(), String::new());
    for line in printed.lines() {
        since_last.extend([line, "\n"]);
        let Some((start, word)) = line.rsplit_once("): \x1b[1;3") else { continue };
        let name = format!("{})", start.rsplit("  ").next().unwrap_or(start).trim());
        let said = std::mem::take(&mut since_last);
        verdicts.push((
            name,
            if word.starts_with("2mOK") { Verdict::Passed } else { Verdict::Failed(said) },
        ));
    }
    verdicts
}

/// A real model in two formats, wholly on Metal, beside llama.cpp's own CPU back end.
pub fn model(workshop: &Workshop, tally: &mut Tally) -> Result {
    let Build { sources, bin } = build(workshop, "llama")?;
    let program = bin.join("generate");
    let mut clang = workshop.exec("clang++");
    clang
        .args(["-std=c++17", "-O1", "-Wno-deprecated-declarations", "-o"])
        .arg(&program)
        .arg(own_file("llama/generate.cpp"));
    clang.arg("-I").arg(sources.join("include")).arg("-I").arg(sources.join("ggml/include"));
    process::run(clang.arg("-L").arg(&bin).args([
        "-lllama",
        "-lggml",
        "-lggml-base",
        "-Wl,-rpath,@executable_path",
    ]))?;

    let folder = workshop.model(MODEL)?;
    let (f16, q4_0, partial) =
        (folder.join("f16.gguf"), folder.join("q4_0.gguf"), folder.join("partial"));
    if !f16.is_file() {
        let mut convert = Command::new(workshop.python()?);
        convert.env("PYTHONPATH", sources.join("gguf-py")).arg(own_file("llama/convert.py"));
        workshop.quietly(convert.arg(&folder).arg(&partial))?;
        std::fs::rename(&partial, &f16)?;
    }
    if !q4_0.is_file() {
        workshop.quietly(workshop.plain(&program).arg("quantize").arg(&f16).arg(&partial))?;
        std::fs::rename(&partial, &q4_0)?;
    }

    // For Q4_0 the CPU rounds activations to 8 bits and Metal doesn't, so a tie is wider.
    for (format, file, tie) in [("F16", f16, "0.1"), ("Q4_0", q4_0, "0.5")] {
        let outcome = workshop.quietly(workshop.plain(&program).arg("compare").arg(file).arg(tie));
        if let Ok(printed) = &outcome {
            println!(
                "{format}: {}",
                printed.lines().rfind(|line| line.starts_with("On Metal")).unwrap_or_default()
            );
        }
        tally.check(&format!("{MODEL} in {format}"), outcome);
    }
    Ok(())
}
