//! Runs many tests or jobs in one process, since each process pays for starting a driver, and still
//! gives each its own outcome, even where one of them crashes or hangs.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::process::{self, Result};

/// A batch that takes longer than this is taken to hang.
const PATIENCE: Duration = Duration::from_secs(600);

/// Whether a case passed, or else what it printed.
pub type Outcome = Result<(), String>;

/// A program that runs the cases that it is given, in their order.
#[derive(Clone, Copy)]
pub enum Runner {
    /// A test executable of Rust's.
    Tests,
    /// The `tombac` command.
    Jobs,
}

impl Runner {
    /// The outcome of each of `cases`, which are sorted. What the program prints goes to `log`.
    pub fn run(
        self,
        program: impl Fn() -> Command,
        cases: &[String],
        log: &Path,
    ) -> Result<Vec<Outcome>> {
        let flags: &[&str] = match self {
            Self::Tests => &["--exact", "--nocapture", "--test-threads=1"],
            Self::Jobs => &["run"],
        };
        let mut outcomes = Vec::new();
        while outcomes.len() < cases.len() {
            let rest = &cases[outcomes.len()..];
            let (ending, printed) = run_logged(program().args(flags).args(rest), log)?;
            let (mut found, unfinished) = self.outcomes(rest, &printed);
            let ending = ending.map_err(|error| format!("{unfinished}{error}"));
            if found.len() < rest.len() {
                // The next case ended the process. Those after it get another.
                found.push(ending.and(Err(format!("{unfinished}it gave no outcome"))));
            } else if found.iter().all(Result::is_ok) {
                // A crash at exit is a failure too.
                *found.last_mut().expect("there was a case") = ending;
            }
            outcomes.extend(found);
        }
        Ok(outcomes)
    }

    /// The outcomes of the first of `cases`, as far as `printed` has them, and the text after those.
    fn outcomes(self, cases: &[String], printed: &str) -> (Vec<Outcome>, String) {
        let (mut outcomes, mut text) = (Vec::new(), String::new());
        for line in printed.lines() {
            text += line;
            text.push('\n');
            let case = cases.get(outcomes.len());
            if let Some(passed) = case.and_then(|case| self.verdict(case, &text, line)) {
                let text = std::mem::take(&mut text);
                outcomes.push(if passed { Ok(()) } else { Err(text) });
            }
        }
        (outcomes, text)
    }

    /// Whether `case` passed, if `line` says. It is the last line of `text`, the output of the case.
    fn verdict(self, case: &str, text: &str, line: &str) -> Option<bool> {
        match self {
            Self::Jobs if line == format!("ok    {case}") => Some(true),
            Self::Jobs => line.starts_with(&format!("FAIL  {case}:")).then_some(false),
            Self::Tests => {
                // What a test prints comes between its name and the verdict.
                let start = format!("test {case} ");
                let word = if line.starts_with(&start) { line.rsplit(' ').next()? } else { line };
                (text.contains(&start) && ["ok", "FAILED"].contains(&word)).then_some(word == "ok")
            }
        }
    }
}

/// Runs a command with both its streams going to `log`, and gives how it ended and what it printed.
pub fn run_logged(command: &mut Command, log: &Path) -> Result<(Result, String)> {
    let file = File::create(log)?;
    let ending = process::run_within(command.stdout(file.try_clone()?).stderr(file), PATIENCE);
    Ok((ending, String::from_utf8_lossy(&std::fs::read(log)?).into_owned()))
}

#[cfg(test)]
mod tests {
    use super::Runner;

    #[test]
    fn each_case_gets_its_own_text_and_a_crash_is_left_over() {
        let cases = ["a", "b", "c"].map(String::from);
        let printed = "running 3 tests\ntest a ... ok\ntest b ... \npanicked\nFAILED\ntest c ... ";
        let failure = "test b ... \npanicked\nFAILED\n".to_owned();
        let expected = (vec![Ok(()), Err(failure)], "test c ... \n".to_owned());
        assert_eq!(Runner::Tests.outcomes(&cases, printed), expected);

        let failure = "a warning\nFAIL  b: 1 is not 2\n".to_owned();
        let found = Runner::Jobs.outcomes(&cases, &format!("ok    a\n{failure}"));
        assert_eq!(found, (vec![Ok(()), Err(failure)], String::new()));
    }
}
