//! `cargo xtask judge`: other compilers judge what Tombac hands to wgpu.
//!
//! [`sets`] has the runtime write each shader as each back end would get it, and [`compilers`] gives
//! those files to spirv-val, DXC and FXC. Apple's compiler can't be had, so Tombac itself compiles
//! and runs the MSL.

mod compilers;
mod sets;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::compilers::{Compilers, Verdict};
use self::sets::{Recorder, Set};
use crate::process::{Result, announce};

/// What the command line asks for.
#[derive(Default)]
struct Request<'a> {
    /// Folders of other people's shaders. Without any, the project's own are judged.
    folders: Vec<&'a Path>,
    /// How many functions are taken from each folder.
    sample: Option<usize>,
    /// The names of back ends, separated by commas. Empty means all.
    back_ends: &'a str,
}

pub fn run(mut arguments: &[&str]) -> Result<ExitCode> {
    let mut request = Request::default();
    while !arguments.is_empty() {
        arguments = match arguments {
            ["--sample", count, rest @ ..] => {
                request.sample = Some(count.parse().map_err(|_| "--sample takes a number")?);
                rest
            }
            ["--back-ends", names, rest @ ..] => {
                request.back_ends = names;
                rest
            }
            [folder, rest @ ..] if Path::new(folder).is_dir() => {
                request.folders.push(Path::new(folder));
                rest
            }
            _ => return Err(format!("{} is neither an option nor a folder", arguments[0]).into()),
        };
    }

    let recorder = Recorder::build(&request)?;
    let compilers = Compilers::install(recorder.tombac()?)?;
    let mut tally = Tally::default();
    let sets = match request.folders.is_empty() {
        true => recorder.project(&mut tally)?,
        false => recorder.folders(&request)?,
    };
    for set in &sets {
        announce(format_args!("Judging {}", set.name));
        tally.judge(set, &compilers)?;
    }
    Ok(tally.finish())
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    /// A line for each step, and for each set on each back end.
    summary: Vec<String>,
}

impl Tally {
    /// Counts a step that passes or fails as a whole.
    fn step(&mut self, name: &str, outcome: Result) {
        self.summary.push(match outcome {
            Ok(()) => {
                self.passed += 1;
                format!("ok     {name}")
            }
            Err(error) => {
                self.failed += 1;
                format!("FAILED {name}: {error}")
            }
        });
    }

    fn judge(&mut self, set: &Set, compilers: &Compilers) -> Result {
        let back_ends = files_by_back_end(&set.folder)?;
        if back_ends.is_empty() {
            self.step(&set.name, Err("no shader was written".into()));
        }
        for (back_end, files) in back_ends {
            // FXC has limits that valid shaders can meet, so it may be asked only for a share.
            let share = set.fxc_percent.filter(|_| back_end == "fxc");
            let (mut accepted, mut rejected, mut refused) = (0, 0, 0);
            for (file, verdict) in files.iter().zip(compilers.judge(&back_end, &files)) {
                match verdict {
                    Verdict::Accepted => accepted += 1,
                    Verdict::NotCompiled => refused += 1,
                    Verdict::Rejected(reason) => {
                        rejected += 1;
                        let word = if share.is_some() { "beyond" } else { "FAILED" };
                        println!("{word} {}: {reason}", file.display());
                    }
                }
            }
            let total = accepted + rejected;
            let is_enough = 100 * accepted >= share.unwrap_or(100) * total;
            self.passed += accepted;
            self.failed += if is_enough { 0 } else { rejected };
            let word = if is_enough { "ok    " } else { "FAILED" };
            let mut line = format!("{word} {} on {back_end}: {accepted} of {total}", set.name);
            if refused > 0 {
                line += &format!("; Tombac refuses {refused} more there");
            }
            self.summary.push(line);
        }
        Ok(())
    }

    fn finish(self) -> ExitCode {
        println!("\n{}", self.summary.join("\n"));
        println!("{} passed, {} failed", self.passed, self.failed);
        if self.failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}

/// The runtime names a file `SHADER.BACK_END.KIND`.
fn files_by_back_end(folder: &Path) -> Result<BTreeMap<String, Vec<PathBuf>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if let Some(back_end) = path.with_extension("").extension() {
            groups.entry(back_end.display().to_string()).or_default().push(path);
        }
    }
    groups.values_mut().for_each(|files| files.sort());
    Ok(groups)
}
