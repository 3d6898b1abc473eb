//! Argument tables, and how they reach a shader. The compute and render encoders share all of it.
//!
//! ```text
//! Change  ->  Table  ->  ArgumentChoices  ->  CompiledStage  ->  Binder  ->  wgpu pass
//! recorded    replayed   Signature::choose    the variant        bind, then flush
//! ```

pub(crate) mod binder;
mod buffers;
pub(crate) mod members;
mod staging;
pub(crate) mod table;
pub(crate) mod textures;

pub(crate) use binder::Binder;
pub(crate) use staging::Detours;
pub(crate) use table::Table;
