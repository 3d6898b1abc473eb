//! Programs that were written for a Mac, built with `tombac exec` and then run without it.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

mod build_tools;
#[path = "../../../../examples/viewer/tests/display.rs"]
mod display;
mod metal;
mod project;
mod sdk_folder;
mod simd;
mod windows;
