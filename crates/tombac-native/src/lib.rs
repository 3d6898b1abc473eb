//! The native library: Metal, Core Animation's layer, MetalKit and enough AppKit for a window, as
//! Objective-C classes on `tombac` and `tombac-kit`.
//!
//! Programs don't use this crate from Rust. They link the shared library that it builds, through
//! `tombac exec`. `tombac-foundation` has the runtime, and explains how a method is described.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

// Layers, lowest first: properties, metal, quartz, appkit, metalkit.
#[macro_use]
mod properties;

mod appkit;
mod metal;
mod metalkit;
mod quartz;

pub use tombac_foundation::{headers, type_check};
