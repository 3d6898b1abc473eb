//! Counts the outcomes, and sets aside those that are known to be Wine's fault or beyond FXC.

use std::process::ExitCode;

use super::batch::Outcome;
use super::faults;
use super::machine::Api;
use crate::process::Result;

/// The cases whose shaders FXC refuses, on Windows as under Wine. Each takes a derivative after a loop
/// whose length differs between pixels, and FXC insists on unrolling such a loop. They must fail with
/// the error that says so.
const BEYOND_FXC: [&str; 3] = [
    "render::helper_threads::a_loop_that_loads_steer_ends_in_helpers_too",
    "render::helper_threads::helpers_go_their_own_way",
    "render::helper_threads::helpers_load_from_buffers_and_tables",
];

#[derive(Default)]
pub struct Tally {
    passed: usize,
    /// The cases that failed as a listed fault of Wine's says they do.
    excused: usize,
    /// The cases of [`BEYOND_FXC`] that were refused as they should be.
    refused: usize,
    failed: Vec<String>,
}

impl Tally {
    pub fn record(&mut self, api: Api, case: &str, outcome: Outcome) {
        let name = format!("{case} on {}", api.name());
        let failure = match outcome {
            Ok(()) if faults::lists(api, case) => {
                "it passes, but is listed among Wine's faults".into()
            }
            Ok(()) => {
                self.passed += 1;
                return;
            }
            Err(printed) => printed,
        };
        if let Some(fault) = faults::behind(api, case, &failure) {
            println!("wine   {name}: {}", fault.what);
            self.excused += 1;
            return;
        }
        if BEYOND_FXC.contains(&case) && failure.contains("the shader is beyond FXC") {
            println!("fxc    {name}: the shader is beyond FXC, and the error says so");
            self.refused += 1;
            return;
        }
        println!("FAILED {name}:\n{}\n", failure.trim_end());
        self.failed.push(name);
    }

    /// Records the outcome of each of `cases`, and prints a line about the group.
    pub fn record_all(
        &mut self,
        api: Api,
        group: &str,
        cases: &[String],
        outcomes: Vec<Outcome>,
    ) -> Result {
        if cases.is_empty() {
            return Err(format!("none of {group} was found").into());
        }
        let before = self.passed;
        for (case, outcome) in cases.iter().zip(outcomes) {
            self.record(api, case, outcome);
        }
        println!("{} of {} pass on {}: {group}", self.passed - before, cases.len(), api.name());
        Ok(())
    }

    pub fn finish(self) -> ExitCode {
        println!();
        self.failed.iter().for_each(|name| println!("FAILED {name}"));
        if self.excused > 0 {
            println!("{} more fail as a plain wgpu program does under Wine", self.excused);
        }
        if self.refused > 0 {
            println!("{} more are refused as beyond FXC", self.refused);
        }
        println!("{} passed, {} failed", self.passed, self.failed.len());
        if self.failed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
