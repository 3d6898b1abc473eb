//! `tombac exec` and `tombac sdk`: building and running programs that were written for a Mac.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::failure::Failure;
use crate::sdk;

#[derive(Args)]
#[command(after_help = EXEC_HELP)]
pub struct Exec {
    /// The command and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

const EXEC_HELP: &str = "\
Examples:
  tombac exec -- clang -fobjc-arc main.m -framework Metal -framework Foundation -o main
  tombac exec -- cmake -B build
  tombac exec -- cargo test
  tombac exec -- python train.py

Variables:
  TOMBAC_SDK    The folder in which to keep the SDK, in place of one in ~/.local/share/tombac
  TOMBAC_CLANG  The clang to use, in place of `clang` or the newest `clang-N` on PATH

The exit status is the command's.";

impl Exec {
    pub fn run(self) -> Result<(), Failure> {
        sdk::exec(&self.command)
    }
}

#[derive(Args)]
pub struct Sdk {
    /// A new or empty folder, or one that holds an SDK to bring up to date
    folder: PathBuf,
}

impl Sdk {
    pub fn run(self) -> Result<(), Failure> {
        sdk::write(&self.folder)
    }
}
