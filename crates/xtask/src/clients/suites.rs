//! Runs a client's suite of tests, and goes on after a case that takes its process down.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use super::tally::{Tally, Verdict};
use super::workshop::Workshop;
use crate::process::{self, Result};

/// How many bytes of names one process is given. Linux takes 128 KiB in one argument.
const NAMES_LIMIT: usize = 60_000;

/// Finds the verdicts in what a suite has printed, each with the name of its case.
pub type Parser = fn(&str) -> Vec<(String, Verdict)>;

/// Records each of `cases`. `command` runs some of them, in the order that they have here.
pub fn run(
    workshop: &Workshop,
    tally: &mut Tally,
    cases: &[String],
    command: impl Fn(&[&str]) -> Command,
    parse: Parser,
) -> Result {
    let mut waiting: Vec<&str> = cases.iter().map(String::as_str).collect();
    while !waiting.is_empty() {
        let mut bytes = 0;
        let fits = waiting.iter().take_while(|case| {
            bytes += case.len();
            bytes <= NAMES_LIMIT
        });
        let count = fits.count();
        let batch = &waiting[..count];
        let (printed, ending) = workshop.transcript(&mut command(batch))?;

        let (mut judged, mut any_failed) = (HashSet::new(), false);
        for (case, verdict) in parse(&printed) {
            // A suite may hold one case twice, and the second run counts only if it fails.
            let failed = matches!(verdict, Verdict::Failed(_));
            any_failed |= failed;
            if judged.insert(case.clone()) || failed {
                tally.record(&case, verdict);
            }
        }
        // The first case without a verdict is the one that ended the process.
        let ended = |how: &dyn std::fmt::Display| format!("{printed}\nThe process ended: {how}");
        match (batch.iter().find(|case| !judged.contains(**case)), ending) {
            (Some(case), ending) => {
                tally.fail(case, &ended(&ending.err().unwrap_or_else(|| "with no verdict".into())));
                judged.insert(case.to_string());
            }
            (None, Err(error)) if !any_failed => tally.fail("after the last case", &ended(&error)),
            (None, _) => {}
        }
        waiting.retain(|case| !judged.contains(*case));
        if !waiting.is_empty() {
            eprintln!("--> {} of {} cases are done", cases.len() - waiting.len(), cases.len());
        }
    }
    Ok(())
}

/// Records the tests of a Rust test program whose names `is_wanted` accepts. It runs in `folder`.
pub fn run_rust_tests(
    workshop: &Workshop,
    tally: &mut Tally,
    program: &Path,
    folder: &Path,
    is_wanted: impl Fn(&str) -> bool,
) -> Result {
    let list = process::output(workshop.plain(program).args(["--list", "--format=terse"]))?;
    let names = list.lines().filter_map(|line| line.strip_suffix(": test"));
    let names: Vec<_> = names.filter(|name| is_wanted(name)).map(String::from).collect();
    if names.is_empty() {
        return Err(format!("{} has no test to run", program.display()).into());
    }
    let command = |names: &[&str]| {
        let mut command = workshop.plain(program);
        command
            .current_dir(folder)
            .args(["--test-threads=1", "--nocapture", "--exact"])
            .args(names);
        command
    };
    run(workshop, tally, &names, command, rust_verdicts)
}

/// With one thread, Rust's harness prints `test NAME ... `, the test's own output, and a verdict.
fn rust_verdicts(printed: &str) -> Vec<(String, Verdict)> {
    let verdict = |report: &str| {
        let (name, rest) = report.split_once(" ... ")?;
        let rest = rest.split("\nfailures:\n").next()?.trim_end();
        let verdict = if rest.ends_with("FAILED") {
            Verdict::Failed(rest.to_owned())
        } else if rest.starts_with("ignored") {
            Verdict::Skipped
        } else {
            rest.ends_with("ok").then_some(Verdict::Passed)?
        };
        Some((name.trim_end_matches(" - should panic").to_owned(), verdict))
    };
    printed.split("\ntest ").skip(1).filter_map(verdict).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rust_test_that_aborts_has_no_verdict() {
        let printed = "running 4 tests\ntest a ... said\nok\ntest b - should panic ... no\nFAILED\n\
                       test c ... ignored, slow\ntest d ... unknown selector\n";
        let verdicts = rust_verdicts(printed);
        let [(a, Verdict::Passed), (b, Verdict::Failed(_)), (c, Verdict::Skipped)] = &verdicts[..]
        else {
            panic!("there are {} verdicts, or of other kinds", verdicts.len());
        };
        assert_eq!([a, b, c], ["a", "b", "c"]);
    }
}
