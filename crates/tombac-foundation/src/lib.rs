//! An Objective-C runtime with Apple's ABI, and as much of Foundation and dispatch as Metal programs
//! use. It is the lower half of Tombac's native library, and knows nothing of Metal.
//!
//! [`bridge`] shows how a class is written in Rust. The crate is empty except on Linux for x86-64
//! and aarch64.

// Layers, lowest first: runtime, bridge, foundation, dispatch, run_loop, system, prelude.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

// The macros name this crate by its path, here as elsewhere.
extern crate self as tombac_foundation;

pub mod bridge;
pub mod dispatch;
pub mod foundation;
pub mod prelude;
mod run_loop;
pub mod runtime;
mod system;

pub use bridge::{headers, type_check};
