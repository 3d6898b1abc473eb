//! Counts a client's cases, and prints each that doesn't pass.

use std::fmt;

/// A case that is known to fail, for a cause that is not a wrong answer of Tombac's.
pub struct Exception {
    /// The start of the case's name.
    pub case: &'static str,
    /// What the failure must say. If the case fails in any other way, it has failed.
    pub says: &'static str,
    pub cause: &'static str,
}

pub enum Verdict {
    Passed,
    /// With what the case printed.
    Failed(String),
    /// The client itself chose not to run it.
    Skipped,
}

pub struct Tally {
    exceptions: &'static [Exception],
    pub passed: usize,
    pub failed: usize,
    excepted: usize,
    skipped: usize,
}

impl Tally {
    pub fn new(exceptions: &'static [Exception]) -> Self {
        Self { exceptions, passed: 0, failed: 0, excepted: 0, skipped: 0 }
    }

    pub fn record(&mut self, case: &str, verdict: Verdict) {
        match verdict {
            Verdict::Passed => self.passed += 1,
            Verdict::Failed(printed) => self.fail(case, &printed),
            Verdict::Skipped => {
                println!("skipped   {case}, by the client's own choice");
                self.skipped += 1;
            }
        }
    }

    /// Records a case that passes if `outcome` is `Ok`.
    pub fn check<T>(&mut self, case: &str, outcome: crate::process::Result<T>) {
        match outcome {
            Ok(_) => self.passed += 1,
            Err(error) => self.fail(case, &error.to_string()),
        }
    }

    pub fn fail(&mut self, case: &str, printed: &str) {
        let applies = |it: &&Exception| case.starts_with(it.case) && printed.contains(it.says);
        if let Some(exception) = self.exceptions.iter().find(applies) {
            println!("exception {case}: {}", exception.cause);
            self.excepted += 1;
        } else {
            println!("FAILED    {case}\n{}", last_lines(printed));
            self.failed += 1;
        }
    }
}

/// The end of a long text, indented.
fn last_lines(text: &str) -> String {
    let lines: Vec<_> = text.trim().lines().map(|line| format!("    {line:.400}")).collect();
    lines[lines.len().saturating_sub(20)..].join("\n")
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { passed, failed, excepted, skipped, .. } = self;
        write!(out, "{passed} ok, {failed} wrong, {excepted} excepted, {skipped} skipped")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exception_covers_only_its_own_failure() {
        let mut tally = Tally::new(&[Exception { case: "a", says: "absent", cause: "" }]);
        tally.fail("a1", "it is absent");
        tally.fail("a2", "a wrong value");
        tally.fail("b", "it is absent");
        assert_eq!((tally.excepted, tally.failed), (1, 2));
    }
}
