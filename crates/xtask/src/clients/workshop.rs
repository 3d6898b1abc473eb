//! What every client needs: Tombac, the adapter, packages from the registries, and folders that
//! are kept from run to run, since the builds are slow.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::Options;
use crate::pictures::Configuration;
use crate::process::{self, Result, announce};
use crate::{build, download, setup, suite};

/// How long one process of a client may run.
const PATIENCE: Duration = Duration::from_secs(3 * 3600);

/// What our own scripts import, and ggml's package for writing model files.
const PYTHON_PACKAGES: [&str; 5] = ["numpy", "huggingface_hub", "pyyaml", "tqdm", "requests"];

pub struct Workshop {
    pub(super) options: Options,
    tombac: PathBuf,
    adapter: Configuration,
    root: PathBuf,
}

impl Workshop {
    pub(super) fn open(options: Options) -> Result<Self> {
        setup::install(&setup::for_clients())?;
        let adapter = suite::configuration("current lavapipe", setup::current_lavapipe()??, false);
        let tombac = match &options.tombac {
            Some(command) => command.clone(),
            None => build::program(&build::targets(&["--release", "--bin=tombac"])?, "tombac")?,
        };
        let workshop = Self { options, tombac, adapter, root: process::scratch("clients")? };
        // What earlier runs linked loads its library from this SDK.
        process::run(&mut workshop.exec("true"))?;
        Ok(workshop)
    }

    /// A folder that is kept. It is made if it is missing.
    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        fs::create_dir_all(self.root.join(name))?;
        Ok(self.root.join(name))
    }

    /// `program`, on the adapter.
    pub fn plain(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.adapter.apply(&mut command).env("NODEVICE_SELECT", "1");
        command
    }

    /// `tombac exec -- program`, on the adapter.
    pub fn exec(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.plain(&self.tombac);
        command.env("TOMBAC_SDK", self.root.join("sdk")).args(["exec", "--"]).arg(program);
        command
    }

    /// Runs `command`, and gives all that it printed, in order, and how it ended.
    pub fn transcript(&self, command: &mut Command) -> Result<(String, Result)> {
        let path = self.root.join(format!("transcript-{}.txt", std::process::id()));
        let file = File::create(&path)?;
        let ending = process::run_within(command.stdout(file.try_clone()?).stderr(file), PATIENCE);
        let printed = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
        fs::rename(path, self.root.join("last-transcript.txt"))?;
        Ok((printed, ending))
    }

    /// Runs `command` for all that it prints. If it fails, that is in the error.
    pub fn quietly(&self, command: &mut Command) -> Result<String> {
        match self.transcript(command)? {
            (printed, Ok(())) => Ok(printed),
            (printed, Err(error)) => Err(format!("{printed}\n{command:?} ended: {error}").into()),
        }
    }

    /// The folder of a crate's sources, in cargo's cache. Nothing may be written there.
    pub fn crate_sources(&self, name: &str, version: &str) -> Result<PathBuf> {
        download::package(name, version, &self.folder(&format!("crates/{name}"))?)
    }

    /// The folder that a package of PyPI is unpacked in. `pip_flags` choose among its files.
    pub fn python_package(&self, name: &str, version: &str, pip_flags: &[&str]) -> Result<PathBuf> {
        let unpacked = self.folder("pypi")?.join(format!("{name}-{version}"));
        if unpacked.is_dir() {
            return Ok(unpacked);
        }
        announce(format_args!("Getting {name} {version}"));
        let download = process::empty_scratch("clients/download")?;
        let mut pip = Command::new(self.python()?);
        pip.args(["-m", "pip", "download", "--quiet", "--no-deps", "--dest"]).arg(&download);
        process::run(pip.args(pip_flags).arg(format!("{name}=={version}")))?;
        let archive = download.read_dir()?.next().ok_or("pip downloaded nothing")??.path();

        // Only a whole package is put in place, so an interrupted download is made again.
        let partial = download.join("unpacked");
        fs::create_dir(&partial)?;
        if archive.extension() == Some("whl".as_ref()) {
            let mut unzip = Command::new(self.python()?);
            process::run(unzip.args(["-m", "zipfile", "--extract"]).arg(&archive).arg(&partial))?;
        } else {
            let mut tar = Command::new("tar");
            process::run(
                tar.args(["--strip-components=1", "-xf"]).arg(&archive).current_dir(&partial),
            )?;
        }
        fs::rename(partial, &unpacked)?;
        fs::remove_dir_all(download)?;
        Ok(unpacked)
    }

    /// The folder of a PyPI package's source distribution, which has its tests.
    pub fn python_sources(&self, name: &str, version: &str) -> Result<PathBuf> {
        self.python_package(name, version, &["--no-binary", name])
    }

    /// The Python of an environment of our own, which has [`PYTHON_PACKAGES`].
    pub fn python(&self) -> Result<PathBuf> {
        let folder = self.folder("python")?;
        let (python, receipt) = (folder.join("bin/python"), folder.join("installed"));
        if fs::read_to_string(&receipt).ok() != Some(PYTHON_PACKAGES.join(" ")) {
            announce("Making an environment for Python");
            process::run(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
            let mut pip = Command::new(&python);
            process::run(
                pip.args(["-m", "pip", "install", "--quiet", "--no-compile"]).args(PYTHON_PACKAGES),
            )?;
            fs::write(receipt, PYTHON_PACKAGES.join(" "))?;
        }
        Ok(python)
    }

    /// The folder of a model from Hugging Face, with its configuration, tokenizer and weights.
    pub fn model(&self, name: &str) -> Result<PathBuf> {
        const FILES: [&str; 3] = ["config.json", "tokenizer.json", "model.safetensors"];
        const SCRIPT: &str = "import sys, huggingface_hub as hub\n\
            for file in sys.argv[3:]: hub.hf_hub_download(sys.argv[1], file, local_dir=sys.argv[2])";
        let folder = self.folder(&format!("models/{name}"))?;
        if !FILES.iter().all(|file| folder.join(file).is_file()) {
            announce(format_args!("Getting {name}"));
            self.quietly(
                Command::new(self.python()?).args(["-c", SCRIPT, name]).arg(&folder).args(FILES),
            )?;
        }
        Ok(folder)
    }
}

/// The path of one of our own files for a client, which is beside this one.
pub fn own_file(path: &str) -> PathBuf {
    process::workspace().join("crates/xtask/src/clients").join(path)
}

/// Writes a file unless it already holds `text`, so that what is built from it stays fresh.
pub fn write_if_changed(path: &Path, text: &str) -> Result {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text)?;
    }
    Ok(())
}
