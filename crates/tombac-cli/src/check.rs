//! `tombac check`: does every entry point compile?

use clap::Args;
use serde::Serialize;
use tombac_msl::runtime::{Specialization, Target};
use tombac_msl::{ConstantValues, Diagnostics, Library};

use crate::failure::{Failure, print_line};
use crate::parallel;
use crate::sources::{Report, Sources};

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    sources: Sources,
    /// Check only this entry point; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,
    /// Compile for WebGPU with no optional feature, and not for a capable GPU
    #[arg(long)]
    baseline: bool,
    /// Print the functions and diagnostics as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Checked {
    name: String,
    stage: &'static str,
    ok: bool,
}

impl Check {
    pub fn run(self) -> Result<(), Failure> {
        let mut report = Report::default();
        let mut functions = Vec::new();
        let library = self.sources.link(&mut report);
        if let Some(library) = &library {
            // Kinds of function that can't run are left out of the library, and count as failed.
            let mut selected = library.declared_functions();
            let known: Vec<_> = selected.iter().map(|(name, _)| name.as_str()).collect();
            report.unknown_functions(&self.functions, &known);
            selected.retain(|(name, _)| self.functions.is_empty() || self.functions.contains(name));
            let mut choices = Specialization::default();
            if !self.baseline {
                choices.target = Target::capable();
            }
            let results = parallel::map(&selected, |(name, _)| check(library, name, &choices));
            for ((name, stage), result) in selected.into_iter().zip(results) {
                let ok = result.inspect_err(|errors| report.add(errors)).is_ok();
                functions.push(Checked { name, stage, ok });
            }
            report.add(&library.take_late_warnings());
        }
        if self.json {
            print_line(
                serde_json::json!({ "functions": functions, "diagnostics": report.entries }),
            )?;
        } else if library.is_some() {
            let failed: Vec<_> = functions.iter().filter(|function| !function.ok).collect();
            for Checked { name, stage, .. } in &failed {
                eprintln!("the {stage} function `{name}` failed");
            }
            let failed = failed.len();
            print_line(format_args!("{} ok, {failed} failed", functions.len() - failed))?;
        }
        report.verdict()
    }
}

fn check(library: &Library, name: &str, choices: &Specialization) -> Result<(), Diagnostics> {
    let mut constants = ConstantValues::default();
    constants.default_to_zero = true;
    library.entry_point(name, &constants)?.specialize(choices).map(drop)
}
