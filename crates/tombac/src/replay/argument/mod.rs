//! Argument tables, and how they reach a shader. Compute and render passes share all of it.
//!
//! ```text
//! Change   ->  Table       ->  ArgumentChoices  ->  CompiledStage  ->  wgpu pass
//! recorded     dirty bits      Binder::choose       the variant        Binder::bind, then flush
//! ```

mod binder;
mod members;
mod slot;
mod staging;
mod table;
mod texture_choices;
mod textures;
mod validation;

pub(crate) use binder::Binder;
pub(crate) use members::BufferReader;
pub(crate) use slot::BufferSlot;
pub(crate) use staging::ArgumentCopies;
pub(crate) use table::Table;
