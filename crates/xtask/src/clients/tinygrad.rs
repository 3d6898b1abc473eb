//! tinygrad, which calls Metal from Python through ctypes, and writes its kernels as it runs.

use super::suites;
use super::tally::{Tally, Verdict};
use super::workshop::Workshop;
use crate::process::Result;

pub fn run(workshop: &Workshop, tally: &mut Tally) -> Result {
    let sources = workshop.python_sources("tinygrad", "0.14.0")?;
    let python = workshop.python()?;
    let tests = std::fs::read_to_string(sources.join("test/test_tiny.py"))?;
    let names =
        tests.lines().filter_map(|line| line.trim().strip_prefix("def test_")?.split_once('('));
    let cases: Vec<_> = names.map(|(name, _)| format!("test_{name}")).collect();
    let command = |cases: &[&str]| {
        let mut command = workshop.exec(&python);
        command.args(["test/test_tiny.py", "--verbose"]);
        command.args(cases.iter().map(|case| format!("TestTiny.{case}")));
        // Its cache on disk would keep what an earlier Tombac compiled.
        command.current_dir(&sources).envs([
            ("DEV", "METAL"),
            ("CACHELEVEL", "0"),
            ("PYTHONPATH", "."),
        ]);
        command
    };
    suites::run(workshop, tally, &cases, command, verdicts)
}

/// unittest prints `NAME (CLASS) ... ` and a verdict for each test, then a report of each failure.
fn verdicts(printed: &str) -> Vec<(String, Verdict)> {
    let printed = format!("\n{printed}");
    let (run, reports) =
        printed.split_once("\n\n====").or(printed.split_once("\n\n----")).unwrap_or((&printed, ""));
    let verdict = |entry: &str| {
        let name = format!("test_{}", entry.split_once(" (")?.0);
        let rest = entry.split_once(" ... ")?.1.trim_end();
        let verdict = if rest.ends_with("FAIL") || rest.ends_with("ERROR") {
            let report = reports.split("\n====").find(|it| it.contains(&format!(": {name} (")));
            Verdict::Failed(report.unwrap_or(rest).to_owned())
        } else if rest.starts_with("skipped") {
            Verdict::Skipped
        } else {
            rest.ends_with("ok").then_some(Verdict::Passed)?
        };
        Some((name, verdict))
    };
    run.split("\ntest_").skip(1).filter_map(verdict).collect()
}
