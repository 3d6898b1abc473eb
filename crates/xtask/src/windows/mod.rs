//! `cargo xtask windows`: builds the command, the viewer and the tests for Windows, and runs them
//! under Wine, on Vulkan and on DirectX 12. Both end in lavapipe.

mod adapters;
mod batch;
mod faults;
mod machine;
mod tally;

use std::process::{Command, ExitCode};

use crate::process::{self, Result, announce};
use crate::{build, pictures};
use batch::Runner;
use machine::{Api, Machine};
use tally::Tally;

type Part = fn(&Machine, &mut Tally) -> Result;

/// The parts of the chore, which can be asked for by name.
const PARTS: [(&str, Part); 5] = [
    ("adapters", adapters::check),
    ("faults", faults::confirm),
    ("jobs", jobs),
    ("scenes", scenes),
    ("tests", tests),
];

/// The test executables, and the APIs that each runs on.
const TESTS: [(&str, &[Api]); 2] = [("api", &Api::BOTH), ("viewer", &[Api::Vulkan])];

/// Runs the parts of these names, or all of them if there is none.
pub fn run(names: &[&str]) -> Result<ExitCode> {
    let known = PARTS.map(|(name, _)| name);
    if let Some(name) = names.iter().find(|name| !known.contains(name)) {
        return Err(format!("there is no part named {name}; there are {}", known.join(", ")).into());
    }
    let machine = Machine::start(&[&TESTS.map(|(name, _)| name)[..], &[faults::PROGRAM]].concat())?;
    let mut tally = Tally::default();
    for (name, part) in PARTS.iter().filter(|(name, _)| names.is_empty() || names.contains(name)) {
        announce(format_args!("Under Wine: {name}"));
        part(&machine, &mut tally)?;
    }
    Ok(tally.finish())
}

fn tests(machine: &Machine, tally: &mut Tally) -> Result {
    for (name, apis) in TESTS {
        let test = machine.test(name)?;
        let listed = process::output(machine.wine.command(&test.path).arg("--list"))?;
        let names = listed.lines().filter_map(|line| line.strip_suffix(": test"));
        let cases: Vec<_> = names.map(String::from).collect();
        for &api in apis {
            let outcomes = machine.run(Runner::Tests, (&test.path, &test.package), api, &cases)?;
            tally.record_all(api, &format!("the {name} tests"), &cases, outcomes)?;
        }
    }
    Ok(())
}

fn jobs(machine: &Machine, tally: &mut Tally) -> Result {
    let tombac = build::program(&machine.built, "tombac")?;
    let folder = process::workspace().join("tests/jobs");
    let mut cases = Vec::new();
    for suite in folder.read_dir()? {
        for file in suite?.path().read_dir()? {
            cases.push(file?.path().strip_prefix(&folder)?.display().to_string());
        }
    }
    cases.retain(|name| name.ends_with(".toml"));
    cases.sort();
    for api in Api::BOTH {
        let outcomes = machine.run(Runner::Jobs, (&tombac, &folder), api, &cases)?;
        tally.record_all(api, "the job files", &cases, outcomes)?;
    }
    Ok(())
}

/// Renders each of the viewer's scenes on each API, and compares it with the picture from Linux.
fn scenes(machine: &Machine, tally: &mut Tally) -> Result {
    let (linux, windows) = (build::viewer()?, build::program(&machine.built, "tombac-viewer")?);
    for scene in pictures::scenes(&linux)?.lines() {
        let path = |system| machine.results.join(format!("{scene}-{system}.png"));
        let (viewer, expected) = (machine.on_driver(Command::new(&linux)), path("linux"));
        process::output(&mut pictures::render(viewer, scene, &expected))?;
        for api in Api::BOTH {
            let (mut viewer, picture) = (machine.command(&windows, api), path(api.name()));
            if api == Api::Dx12 {
                // The scenes have four samples, which Wine can draw but denies that it has. A
                // baseline device doesn't ask.
                viewer.env("TOMBAC_BASELINE", "1");
            }
            let outcome = machine
                .printed(&mut pictures::render(viewer, scene, &picture))
                .and_then(|_| pictures::ensure_alike(&expected, &picture))
                .map(|psnr| eprintln!("{scene:12} {:6} {psnr:5.1} dB", api.name()));
            tally.record(
                api,
                &format!("scene {scene}"),
                outcome.map_err(|error| error.to_string()),
            );
        }
    }
    Ok(())
}
