//! Argument tables, and how they reach a shader. The compute and render encoders share all of it.
//!
//! ```text
//! Change  ->  Table  ->  ArgumentChoices  ->  CompiledStage  ->  Binder  ->  wgpu pass
//! recorded    replayed   Signature::choose    the variant        bind, then flush
//! ```

mod binder;
mod buffers;
mod change;
mod detours;
mod groups;
mod handles;
mod members;
mod signature;
mod slot;
mod stage;
mod table;
mod target;

pub(crate) use binder::Binder;
pub(crate) use change::{Change, InlineBytes, MAX_BUFFERS};
pub(crate) use detours::Detours;
pub(crate) use groups::{BindGroups, GroupLayout};
pub(crate) use handles::Handles;
pub(crate) use signature::{ArgumentChoices, Signature};
pub(crate) use slot::BufferSlot;
pub(crate) use stage::{CompiledStage, pipeline_layout};
pub(crate) use table::Table;
#[cfg(feature = "judge")]
pub(crate) use target::target;
