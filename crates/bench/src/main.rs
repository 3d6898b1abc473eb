//! Benchmarks of Tombac beside the same work in hand-written wgpu, run as `cargo xtask bench`.

// Layers, lowest first: clock, contest, plain, workload, rows, report.

mod clock;
mod contest;
mod plain;
mod report;
mod rows;
mod workload;

use std::process::{Command, ExitCode, Stdio};

use clock::Clock;
use contest::Settings;
use report::Outcome;
use rows::{KERNELS, ROWS, Row, SCALING};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
Usage: cargo xtask bench [NAME...] [--json] [--quick] [--small] [--cpu-time] [--lavapipe WHICH]

  NAME        A row; `shaders`; `kernels` for ggml's and candle's; or `scaling` for what ten times
              the work costs
  --json      Print the medians as JSON, in seconds or bytes
  --quick     Take a few rounds on one pair of devices; the figures are rougher
  --small     Run a little of each workload, once; the figures mean nothing
  --cpu-time  Take the process's CPU time in place of wall time, for a busy machine
  --lavapipe  Run on the `system` or the `current` lavapipe; xtask takes this option";

/// The variable that makes a device present itself as another GPU, and the GPU that we ask for.
const PROFILE: (&str, &str) = ("TOMBAC_PROFILE", "nvidia");
/// The argument that makes this program print only the two medians of a row.
const MEDIANS: &str = "--medians-of";

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run() -> Result<ExitCode> {
    let mut words: Vec<String> = std::env::args().skip(1).collect();
    let mut flag = |name: &str| words.extract_if(.., |word| word == name).count() > 0;
    let (json, is_small, cpu_time) = (flag("--json"), flag("--small"), flag("--cpu-time"));
    let is_quick = flag("--quick");
    let elapsed = if cpu_time { Clock::Process } else { Clock::Wall };
    let settings = Settings { is_small, is_quick, elapsed };

    let rows: Vec<&Row> = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => ROWS.iter().collect(),
        ["--help" | "-h"] => {
            println!("{}", usage());
            return Ok(ExitCode::SUCCESS);
        }
        [workload::memory::CHILD, side, adapter] => {
            workload::memory::child(settings, side, adapter)?;
            return Ok(ExitCode::SUCCESS);
        }
        [MEDIANS, name] => {
            for row in named(name) {
                let [ours, baseline] = contest::hold(row.sides, settings)?;
                println!("{ours} {baseline}");
            }
            return Ok(ExitCode::SUCCESS);
        }
        ref names if names.iter().any(|name| named(name).is_empty()) => Vec::new(),
        ref names => names.iter().flat_map(|name| named(name)).collect(),
    };
    if rows.is_empty() {
        eprintln!("{}", usage());
        return Ok(ExitCode::from(2));
    }

    let adapter = workload::device()?.wgpu_adapter().get_info();
    eprintln!("Adapter: {}, {}", adapter.name, adapter.driver_info);
    let needs_profile = adapter.device_type == wgpu::DeviceType::Cpu
        && std::env::var_os(PROFILE.0).is_none_or(|profile| profile.is_empty());
    if !json {
        println!("{}", report::heading());
    }
    let mut outcomes = Vec::new();
    for row in rows {
        let medians = if row.is_as_gpu && needs_profile {
            hold_as_gpu(row)
        } else {
            contest::hold(row.sides, settings)
        };
        let [ours, baseline] = medians.map_err(|error| format!("{}: {error}", row.name))?;
        let outcome = Outcome { row, ours, baseline };
        if !json {
            println!("{outcome}");
        }
        outcomes.push(outcome);
    }
    if json {
        println!("{}", report::json(&outcomes));
    } else if let Some(line) = report::mean_of_shaders(&outcomes) {
        println!("{line}");
    }
    Ok(ExitCode::SUCCESS)
}

/// The rows that `name` stands for.
fn named(name: &str) -> Vec<&'static Row> {
    match name {
        "shaders" => ROWS.iter().filter(|row| row.is_shader()).collect(),
        "kernels" => KERNELS.iter().collect(),
        "scaling" => SCALING.iter().collect(),
        _ => ROWS.iter().chain(KERNELS).chain(SCALING).filter(|row| row.name == name).collect(),
    }
}

/// The medians of a row under a GPU's profile. A variable chooses that, so it takes another process.
fn hold_as_gpu(row: &Row) -> Result<[f64; 2]> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args([MEDIANS, row.name]).args(std::env::args().filter(|word| word.starts_with("--")));
    let output = command.env(PROFILE.0, PROFILE.1).stderr(Stdio::inherit()).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let (ours, baseline) = printed.trim().split_once(' ').ok_or("the row failed")?;
    Ok([ours.parse()?, baseline.parse()?])
}

fn usage() -> String {
    let names: Vec<_> = ROWS.iter().map(|row| row.name).collect();
    format!("{USAGE}\n\nRows: {}", names.join(", "))
}
