//! `cargo xtask test`: a debug and a release build, and their tests in each configuration.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use crate::build::{self, Executable, Profile};
use crate::pictures::{self, Configuration};
use crate::process::{self, Result, announce};
use crate::validation::{self, Validation};
use crate::{manual, objc, setup, tint};

/// The folders of the packages whose tests run once: the benchmarks, and those with no adapter.
const RUN_ONCE: [&str; 5] = ["bench", "tombac-declare", "tombac-foundation", "tombac-msl", "xtask"];

/// Installs everything that [`run`] uses. Unlike `run`, it fails if there is no current lavapipe.
pub fn set_up() -> Result {
    install_adapters()?;
    tint::install()?;
    let current = setup::current_lavapipe()?;
    current.map(drop).map_err(|advice| format!("there is no current lavapipe: {advice}").into())
}

/// Installs the system's packages, and gives the manifest of SwiftShader.
fn install_adapters() -> Result<PathBuf> {
    if !cfg!(target_os = "linux") {
        return Err("the software adapters are set up on Linux only; here, run \
                    `cargo test --workspace` to test on this machine's GPU"
            .into());
    }
    setup::install(&setup::for_tests())?;
    setup::swiftshader()
}

pub fn configuration(name: &'static str, driver: PathBuf, baseline: bool) -> Configuration {
    let variables = vec![
        ("VK_ICD_FILENAMES", driver.clone().into()),
        ("VK_DRIVER_FILES", driver.into()),
        ("TOMBAC_ADAPTER", OsString::new()),
        ("TOMBAC_PROFILE", OsString::new()),
        ("TOMBAC_BASELINE", switch(baseline)),
        ("TOMBAC_FULL", switch(false)),
    ];
    Configuration { name, variables }
}

fn switch(on: bool) -> OsString {
    if on { "1" } else { "0" }.into()
}

pub fn run(full: bool) -> Result {
    let mut report = Report::default();
    let swiftshader = install_adapters()?;
    let lavapipe = configuration("lavapipe", setup::lavapipe()?, false);
    let baseline = configuration("baseline", setup::lavapipe()?, true);
    let current = match setup::current_lavapipe()? {
        Ok(driver) => Some(configuration("current lavapipe", driver, false)),
        Err(advice) => {
            report.lines.push(format!("NOT RUN        current lavapipe: {advice}"));
            None
        }
    };
    let mut all = vec![lavapipe.clone(), configuration("SwiftShader", swiftshader, false)];
    all.extend([baseline.clone()].into_iter().chain(current));

    announce("Building");
    let built = build::tests(Profile::Debug)?;
    let (once, each) = split_tests(&built);
    report.step("the compiler's tests, and each benchmark once", || run_tests(&once, &lavapipe));
    report.step("lavapipe, under the validation layer", || validated(&each, lavapipe.clone()));
    // With lavapipe, this brings every native path and every emulation under a debug build's checks.
    report.step("baseline", || run_tests(&each, &baseline));
    report.step("examples in the documentation", || {
        process::run(lavapipe.apply(&mut process::cargo()).args(["test", "--workspace", "--doc"]))?;
        manual::run_programs(&lavapipe)
    });
    report.step("the scenes' pictures agree", || {
        pictures::compare(&build::program(&built, "tombac-viewer")?, &all)
    });
    report.step("Tint accepts shaders/", || {
        tint::check_shaders(&build::program(&built, "tombac")?, &tint::install()?)
    });

    announce("Building, optimised");
    let optimised = build::tests(Profile::Release)?;
    let (once, each) = split_tests(&optimised);
    report.step("optimised: the compiler's tests", || run_tests(&once, &lavapipe));
    // Soaks run here, where they are fastest.
    for configuration in &all {
        let mut configuration = configuration.clone();
        configuration.variables.push(("TOMBAC_FULL", switch(full)));
        let name = format!("optimised: {}", configuration.name);
        report.step(&name, || run_tests(&each, &configuration));
    }
    if full {
        report.step("optimised: tombac-metal under valgrind", || under_valgrind(&each, &lavapipe));
        report.step("optimised: the Objective-C runtime under valgrind", objc::under_valgrind);
    }
    report.finish()
}

/// `cargo xtask profiles`: the tests as other GPUs would present themselves, under a current
/// validation layer. With no `names`, it runs every profile.
pub fn profiles(names: &[&str]) -> Result {
    setup::install(&setup::for_tests())?;
    let mut current = configuration("current lavapipe", setup::current_lavapipe()??, false);
    current.variables.push(("VK_LAYER_PATH", validation::current_layer()?.into()));
    announce("Building, optimised");
    let built = build::tests(Profile::Release)?;
    let (_, each) = split_tests(&built);
    let mut report = Report::default();
    for name in if names.is_empty() { &["amd", "nvidia", "dx12", "metal"] } else { names } {
        let mut presented = current.clone();
        presented.variables.push(("TOMBAC_PROFILE", name.into()));
        report.step(&format!("as {name}, under the validation layer"), || {
            validated(&each, presented)
        });
    }
    report.finish()
}

fn validated(tests: &[&Executable], mut configuration: Configuration) -> Result {
    let validation = Validation::start()?;
    configuration.variables.extend(validation.variables());
    let tested = run_tests(tests, &configuration);
    validation.finish().and(tested)
}

/// The tests that run once, and those that run in each configuration.
fn split_tests(built: &[Executable]) -> (Vec<&Executable>, Vec<&Executable>) {
    let tests = built.iter().filter(|executable| executable.is_test);
    tests.partition(|test| RUN_ONCE.iter().any(|name| test.package.ends_with(name)))
}

fn run_tests(tests: &[&Executable], configuration: &Configuration) -> Result {
    run_each(tests, configuration, |test| Command::new(&test.path))
}

/// `tombac-metal` counts references and lends objects by hand, so valgrind watches its memory.
fn under_valgrind(tests: &[&Executable], configuration: &Configuration) -> Result {
    setup::install(&[setup::VALGRIND])?;
    let mut tests = tests.to_vec();
    tests.retain(|test| test.package.ends_with("tombac-metal"));
    let suppressions = process::workspace().join("crates/xtask/src/valgrind.supp");
    run_each(&tests, configuration, |test| {
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--error-exitcode=1"]);
        valgrind.arg(format!("--suppressions={}", suppressions.display())).arg(&test.path);
        valgrind
    })
}

/// Runs every test executable as cargo would, and goes on after one fails.
fn run_each(
    tests: &[&Executable],
    configuration: &Configuration,
    launcher: impl Fn(&Executable) -> Command,
) -> Result {
    if tests.is_empty() {
        return Err("no test was built".into());
    }
    let mut failed = Vec::new();
    for test in tests {
        let name = test.source.strip_prefix(process::workspace()).unwrap_or(&test.source).display();
        eprintln!("--> {name}");
        let mut command = launcher(test);
        command.arg("--quiet").current_dir(&test.package).env("CARGO_MANIFEST_DIR", &test.package);
        let status = configuration.apply(&mut command).status()?;
        if !status.success() {
            failed.push(format!("{name} ({status})"));
        }
    }
    if failed.is_empty() { Ok(()) } else { Err(failed.join(", ").into()) }
}

/// The outcome of each step, for a summary after all their output.
#[derive(Default)]
struct Report {
    lines: Vec<String>,
    failures: usize,
}

impl Report {
    fn step(&mut self, name: &str, work: impl FnOnce() -> Result) {
        announce(name);
        let start = Instant::now();
        let outcome = work();
        let seconds = start.elapsed().as_secs();
        self.failures += usize::from(outcome.is_err());
        self.lines.push(match outcome {
            Ok(()) => format!("ok     {seconds:4} s  {name}"),
            Err(error) => format!("FAILED {seconds:4} s  {name}: {error}"),
        });
    }

    fn finish(self) -> Result {
        println!("\n{}", self.lines.join("\n"));
        match self.failures {
            0 => Ok(()),
            failures => Err(format!("{failures} of {} steps failed", self.lines.len()).into()),
        }
    }
}
