//! The contract between the compiler and the runtime.
//!
//! The runtime says what it knows about a pipeline and its arguments in a [`Specialization`]. The
//! compiler answers with a shader and its [`Layout`], which says what the runtime must bind and
//! supply. Both are plain data, and [`runtime`](crate::runtime) makes them public.

mod layout;
mod specialization;

pub use layout::*;
pub use specialization::*;
