//! Runs the programs that make shaders, so that the runtime writes each into the folder of its set.
//! crates/tombac/src/judge does the writing, and explains the variables.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Request, Tally};
use crate::build::{self, Executable};
use crate::pictures::{self, Configuration};
use crate::process::{self, Result, announce};
use crate::{download, setup, suite};

/// The share of other people's shaders that FXC must accept.
const FXC_PERCENT: usize = 97;

const CANDLE: (&str, &str) = ("candle-metal-kernels", "0.11.1");
const CANDLE_SAMPLE: usize = 40;

/// Filters for the API tests that make the runtime's own shaders, and for those that sample in ways
/// that a job file can't ask for, such as from mipmaps.
const API_TESTS: [&str; 12] = [
    "buffer_blits::",
    "compute::grids::an_indirect_dispatch",
    "render::multisampling::",
    "render::rasterizer::outlined",
    "render::varyings::",
    "render::visibility::a_boolean",
    "render::visibility::a_count",
    "textures::aliasing::",
    "textures::blits::",
    "textures::mipmaps::",
    "textures::rendered::",
    "textures::sampling::",
];

/// The test of the viewer that makes the shader that stretches a drawable over its window.
const WINDOW_TEST: &str = "layer::a_layer_shows_every_format";

/// Shaders that are counted together.
pub struct Set {
    pub name: String,
    pub folder: PathBuf,
    /// The share that FXC must accept, unless that is all of them.
    pub fxc_percent: Option<usize>,
}

pub struct Recorder {
    built: Vec<Executable>,
    lavapipe: Configuration,
}

impl Recorder {
    pub fn build(request: &Request) -> Result<Self> {
        let mut targets = vec!["--example=entry_points", "--bin=tombac"];
        if request.folders.is_empty() {
            setup::install(&setup::for_tests())?;
            targets.extend(["--bin=tombac-viewer", "--test=api", "--test=viewer"]);
        }
        setup::install(&setup::for_pictures())?;
        let mut lavapipe = suite::configuration("lavapipe", setup::lavapipe()?, false);
        lavapipe.variables.push(("TOMBAC_JUDGE_BACK_ENDS", request.back_ends.into()));
        announce("Building");
        process::empty_scratch("judge/shaders")?;
        Ok(Self { built: build::targets(&targets)?, lavapipe })
    }

    pub fn tombac(&self) -> Result<PathBuf> {
        build::program(&self.built, "tombac")
    }

    pub fn folders(&self, request: &Request) -> Result<Vec<Set>> {
        let record = |folder: &&Path| {
            let set = new_set(&folder.display().to_string(), Some(FXC_PERCENT))?;
            eprint!("{}", self.compile_folder(&set, folder, request.sample)?);
            Ok(set)
        };
        request.folders.iter().map(record).collect()
    }

    /// The project's own sets. Whatever runs to make them does so from naga's MSL, and must pass.
    pub fn project(&self, tally: &mut Tally) -> Result<Vec<Set>> {
        let jobs = new_set("jobs", None)?;
        tally.step("the jobs, from naga's MSL", self.run_jobs(&jobs));

        let scenes = new_set("scenes", None)?;
        let configurations = [self.lavapipe.clone(), self.round_trip(&scenes)];
        let viewer = build::program(&self.built, "tombac-viewer")?;
        tally.step("the scenes, from naga's MSL", pictures::compare(&viewer, &configurations));
        tally.step("every function in shaders/", self.compile_own(&scenes, "shaders"));

        let runtime = new_set("runtime", None)?;
        tally.step("API tests, from naga's MSL", self.run_tests(&runtime, "api", &API_TESTS));
        tally.step("a window, from naga's MSL", self.run_tests(&runtime, "viewer", &[WINDOW_TEST]));
        tally.step("the kit's kernels", self.compile_own(&runtime, "crates/tombac-kit/src"));
        tally.step("each of the runtime's .wgsl files was used", ensure_all_wgsl_used(&runtime));

        // Some of these take FXC minutes, so its rejections are only listed.
        let candle = new_set("candle", Some(0))?;
        let sources = download::package(CANDLE.0, CANDLE.1, &process::scratch("judge/candle")?)?;
        let sources = sources.join("src/metal_src");
        eprint!("{}", self.compile_folder(&candle, &sources, Some(CANDLE_SAMPLE))?);
        Ok(vec![jobs, scenes, runtime, candle])
    }

    fn recording(&self, set: &Set) -> Configuration {
        let mut configuration = self.lavapipe.clone();
        configuration.variables.push(("TOMBAC_JUDGE_FOLDER", set.folder.clone().into()));
        configuration
    }

    fn round_trip(&self, set: &Set) -> Configuration {
        let mut variables = self.recording(set).variables;
        variables.push(("TOMBAC_PROFILE", "metal".into()));
        variables.push(("TOMBAC_JUDGE_ROUND_TRIP", "1".into()));
        Configuration { name: "MSL", variables }
    }

    fn run_jobs(&self, set: &Set) -> Result {
        let jobs = files_under(&process::workspace().join("tests/jobs"), "toml")?;
        let mut command = Command::new(self.tombac()?);
        let status = self.round_trip(set).apply(command.arg("run").args(jobs)).status()?;
        if status.success() { Ok(()) } else { Err(status.to_string().into()) }
    }

    fn run_tests(&self, set: &Set, name: &str, filters: &[&str]) -> Result {
        let test = self.built.iter().find(|built| built.name == name && built.is_test);
        let test = test.ok_or_else(|| format!("cargo built no test named {name}"))?;
        let command = || {
            let mut command = Command::new(&test.path);
            command.current_dir(&test.package).env("CARGO_MANIFEST_DIR", &test.package);
            command
        };
        let listed = process::output(command().arg("--list"))?;
        if let Some(filter) = filters.iter().find(|filter| !listed.contains(*filter)) {
            return Err(format!("no test is named {filter}").into());
        }
        process::run(self.round_trip(set).apply(command().arg("--quiet").args(filters)))
    }

    /// Gives a line for each file or function that Tombac doesn't compile.
    fn compile_folder(&self, set: &Set, folder: &Path, sample: Option<usize>) -> Result<String> {
        let mut command = Command::new(build::program(&self.built, "entry_points")?);
        command.arg(folder).args(sample.map(|count| count.to_string()));
        process::output(self.recording(set).apply(&mut command))
    }

    fn compile_own(&self, set: &Set, folder: &str) -> Result {
        let errors = self.compile_folder(set, &process::workspace().join(folder), None)?;
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    }
}

fn new_set(name: &str, fxc_percent: Option<usize>) -> Result<Set> {
    announce(format_args!("Writing the shaders of {name}"));
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    let folder = process::scratch(&format!("judge/shaders/{plain}"))?;
    Ok(Set { name: name.to_owned(), folder, fxc_percent })
}

/// Fails if the runtime has a shader that none of [`API_TESTS`] makes.
fn ensure_all_wgsl_used(set: &Set) -> Result {
    let used = files_under(&set.folder, "wgsl")?.into_iter().map(fs::read_to_string);
    let used = used.collect::<Result<String, _>>()?;
    for file in files_under(&process::workspace().join("crates/tombac/src"), "wgsl")? {
        if !used.contains(&fs::read_to_string(&file)?) {
            return Err(format!("no test made a shader of {}", file.display()).into());
        }
    }
    Ok(())
}

fn files_under(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
