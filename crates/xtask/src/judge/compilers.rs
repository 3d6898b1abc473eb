//! The compilers that judge: spirv-val, Microsoft's DXC and FXC under Wine, and Tombac for MSL.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use crate::process::{self, Result};
use crate::setup;
use crate::wine::{self, Wine};

const SPIRV_TOOLS: &str = "spirv-tools=2026.4";

/// naga gives arrays and structs an explicit layout wherever they are. Vulkan has come to forbid that
/// outside buffers, drivers ignore it, and wgpu mutes this one message.
const MUTED: &str = "VUID-StandaloneSpirv-None-10684";

/// Starting a Windows program takes much longer than compiling a shader, so each gets this many.
const HLSL_BATCH: usize = 40;

pub enum Verdict {
    Accepted,
    Rejected(String),
    /// Tombac says that the back end lacks something that the shader needs.
    NotCompiled,
}

pub struct Compilers {
    spirv_val: PathBuf,
    tombac: PathBuf,
    wine: Wine,
    /// The program built from `compile_hlsl.rs`, and the folder of the DLLs that it loads.
    compile_hlsl: PathBuf,
    libraries: PathBuf,
}

impl Compilers {
    pub fn install(tombac: PathBuf) -> Result<Self> {
        let compile_hlsl = process::scratch("judge")?.join("compile_hlsl.exe");
        let source = process::workspace().join("crates/xtask/src/judge/compile_hlsl.rs");
        wine::toolchain::build_file(&source, &compile_hlsl)?;
        Ok(Self {
            spirv_val: setup::conda(SPIRV_TOOLS)?.join("bin/spirv-val"),
            tombac,
            libraries: wine::shader_compilers()?,
            wine: Wine::start()?,
            compile_hlsl,
        })
    }

    /// The verdicts on files of one back end, in order. Every core works on them.
    pub fn judge(&self, back_end: &str, files: &[PathBuf]) -> Vec<Verdict> {
        let (batches, done) =
            (Mutex::new(files.chunks(HLSL_BATCH).enumerate()), Mutex::new(Vec::new()));
        let next = || batches.lock().unwrap().next();
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| {
                    while let Some((place, batch)) = next() {
                        let verdicts = self.judge_batch(back_end, batch);
                        done.lock().unwrap().push((place, verdicts));
                    }
                });
            }
        });
        let mut done = done.into_inner().unwrap();
        done.sort_by_key(|(place, _)| *place);
        done.into_iter().flat_map(|(_, verdicts)| verdicts).collect()
    }

    fn judge_batch(&self, back_end: &str, files: &[PathBuf]) -> Vec<Verdict> {
        let kind = |file: &Path| file.extension().unwrap_or_default().display().to_string();
        let hlsl: Vec<_> = files.iter().filter(|file| kind(file) == "hlsl").collect();
        let mut compiled = self.compile_hlsl(back_end, &hlsl).into_iter();
        let judge = |file: &PathBuf| {
            let outcome = match &*kind(file) {
                "refused" => return Verdict::NotCompiled,
                "hlsl" => compiled.next().unwrap_or_else(|| Err("it was not compiled".into())),
                "spv" => self.validate(back_end, file),
                "metal" => complaint(Command::new(&self.tombac).arg("check").arg(file)),
                _ => Err(std::fs::read_to_string(file).unwrap_or_else(|error| error.to_string())),
            };
            outcome.map_or_else(Verdict::Rejected, |()| Verdict::Accepted)
        };
        files.iter().map(judge).collect()
    }

    fn validate(&self, back_end: &str, file: &Path) -> Result<(), String> {
        let validate = |environment| {
            complaint(Command::new(&self.spirv_val).args(["--target-env", environment]).arg(file))
        };
        match validate(if back_end == "vulkan11" { "vulkan1.1" } else { "vulkan1.3" }) {
            // It stops at the first fault. The checks that come later run without Vulkan's rules.
            Err(fault) if fault.contains(MUTED) => validate("spv1.6"),
            outcome => outcome,
        }
    }

    fn compile_hlsl(&self, compiler: &str, files: &[&PathBuf]) -> Vec<Result<(), String>> {
        let mut outcomes = Vec::new();
        while outcomes.len() < files.len() {
            let rest = &files[outcomes.len()..];
            let mut command = self.wine.command(&self.compile_hlsl);
            command.arg(compiler).arg(wine::windows_path(&self.libraries));
            let output = match command.args(rest).output() {
                Ok(output) => output,
                Err(error) => return vec![Err(format!("Wine didn't run: {error}")); files.len()],
            };
            let printed = String::from_utf8_lossy(&output.stdout);
            let outcome = |line: &str| if line == "ok" { Ok(()) } else { Err(line.to_owned()) };
            outcomes.extend(printed.lines().map(outcome));
            // The program ends early after a file that takes too long, and if the compiler crashes.
            // A file that crashes it is the first of the next round, for which nothing is printed.
            if printed.is_empty() {
                let reason = String::from_utf8_lossy(&output.stderr);
                outcomes.push(Err(format!("the compiler ended ({}): {reason}", output.status)));
            }
        }
        outcomes
    }
}

/// Runs a program, and if it fails, gives the start of what it said.
fn complaint(command: &mut Command) -> Result<(), String> {
    let output = command.output().map_err(|error| error.to_string())?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(said.lines().take(3).map(str::trim).collect::<Vec<_>>().join(" "))
}
