//! What a shader must know about the buffers bound to it.

use crate::contract::Stride;

/// The facts about bound buffers that decide their bindings. Arguments are named by
/// [`BufferArgument::resource`](crate::runtime::BufferArgument::resource).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferChoices {
    /// Where arguments may start.
    pub offsets: BufferOffsets,
    /// Sets of arguments that lie in one buffer, which at least one of them writes. Each set
    /// shares a binding.
    pub aliases: Vec<Vec<u32>>,
    /// The arguments that are null pointers.
    pub null: Vec<u32>,
    /// The arguments whose offset suits their own type, but not a type that they are cast to.
    pub misaligned: Vec<u32>,
    /// The strides that are known to be aligned. If there are any, the offset of every argument is
    /// a multiple of [`Stride::MAX_ALIGN`].
    pub aligned_strides: Vec<Stride>,
    /// The arguments whose buffer goes on past the largest binding, each with the number of
    /// windows that cover all of it. Where the adapter hasn't as many bindings, an access beyond
    /// those that it has sets [`StatusWord::PastBinding`](crate::runtime::StatusWord::PastBinding).
    pub overlong: Vec<(u32, u32)>,
    /// The bytes of such a window, which are a power of two.
    pub window_size: u32,
    /// A bit for each index of the table at which the host has the bytes themselves. As many of
    /// their arguments as fit become immediate data.
    pub host_bytes: u32,
}

/// Where a buffer argument may start in its binding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BufferOffsets {
    /// At the start, so the host keeps to the adapter's offset alignment.
    #[default]
    Aligned,
    /// Anywhere in a storage binding, as a [`Parameter`](crate::runtime::Parameter) says. Small `constant`
    /// arguments are uniform buffers, and start where those do.
    AnyInStorage,
    /// Anywhere, so every argument is in a storage binding.
    Any,
}
