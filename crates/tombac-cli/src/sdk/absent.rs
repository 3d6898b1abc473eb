//! What stands for the SDK on a system that the native library doesn't run on.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use crate::failure::Failure;

const ABSENT: &str = "Tombac's SDK is only for Linux, on x86-64 and aarch64";

pub fn exec(_: &[OsString]) -> Result<(), Failure> {
    Err(Failure::Input(ABSENT.into()))
}

pub fn write(_: &Path) -> Result<(), Failure> {
    Err(Failure::Input(ABSENT.into()))
}

pub fn run_as_tool() -> Option<ExitCode> {
    None
}
