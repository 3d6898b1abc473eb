//! What Tombac's runtime and command use of the compiler, beyond its public API.
//!
//! **This module is outside the compatibility promise**, as is every other hidden item. It may
//! change in any release, and so `tombac` depends on one exact version of this crate.
//!
//! The runtime gives a [`Specialization`] to [`EntryPoint::specialize`](crate::EntryPoint), and
//! gets a shader with its [`Layout`].

pub use crate::contract::*;
pub use crate::library_file::{LibraryFile, LibraryFileError};
pub use crate::parse::check_syntax;
pub use crate::passes::stage::{Instance, LayerFunction};
