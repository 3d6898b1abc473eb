//! The few C functions of Apple's systems that Metal programs call besides Foundation and dispatch.

mod core_foundation;
mod lock;
mod log;
mod mach;
mod pthread;
mod sysctl;
