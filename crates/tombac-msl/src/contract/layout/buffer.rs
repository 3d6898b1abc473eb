//! How buffer arguments are bound.

/// One binding of the buffer group, and the arguments that are reached through it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferBinding {
    /// Its number: the first argument's `[[buffer(n)]]`, where that is free.
    pub binding: u32,
    /// How it is declared, and what the host puts there.
    pub space: BufferSpace,
    /// More than one if they lie in the same buffer, or are pooled.
    pub arguments: Vec<BufferArgument>,
    /// For a buffer that is longer than a binding can be: the numbers of further bindings, each of
    /// which covers the next [`window_size`](crate::runtime::BufferChoices::window_size) bytes.
    pub continuations: Vec<u32>,
}

impl BufferBinding {
    /// Its own number, and those of its continuations.
    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        [self.binding].into_iter().chain(self.continuations.iter().copied())
    }
}

/// The kind of a [`BufferBinding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BufferSpace {
    /// A uniform buffer that starts at the argument's offset.
    Uniform {
        /// Its size in bytes, a multiple of 16.
        size: u32,
    },
    /// A read-only storage buffer.
    ReadOnly,
    /// A writable storage buffer.
    ReadWrite,
    /// A read-only storage buffer into which the host gathers the arguments that the adapter has
    /// no binding left for. Each keeps its offset modulo 16.
    Pool,
}

/// A buffer argument that has no binding: the host copies its first bytes into the immediate data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InlinedArgument {
    /// The argument.
    pub argument: BufferArgument,
    /// The words of the immediate data that hold all that the shader reads of it.
    pub words: std::ops::Range<u32>,
}

/// A buffer argument that the shader uses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferArgument {
    /// Its name in the source.
    pub name: String,
    /// Its index in the buffer table, or its `[[id(n)]]` in an argument buffer.
    pub index: u32,
    /// Whether it is in an argument buffer.
    pub is_member: bool,
    /// Its place in [`Interface::resources`](crate::Interface::resources). The vertex buffers
    /// that a shader reads by itself are numbered after those.
    pub resource: u32,
    /// The least number of bytes that it must have: one object, without padding at its end.
    pub min_size: u32,
    /// What its offset must be a multiple of.
    pub align: u32,
    /// What the shader takes its offset to be a multiple of, which is more than `align` where the
    /// pointer is cast to a wider type. At other offsets the argument must be among
    /// [`BufferChoices::misaligned`](crate::runtime::BufferChoices::misaligned).
    pub assumed_align: u32,
    /// Whether it may be null: the shader tests for that, or it is in an argument buffer.
    pub optional: bool,
    /// Whether the shader may store to it.
    pub written: bool,
    /// How many bytes from its start the shader can reach, if that is known.
    pub extent: Option<u32>,
}

/// An integer in a buffer argument that counts the bytes of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Stride {
    /// The argument's index in the buffer table.
    pub index: u32,
    /// Where its lowest byte lies in the argument.
    pub offset: u32,
    /// What it should be a multiple of.
    pub align: u32,
}

impl Stride {
    /// The largest [`Stride::align`].
    pub const MAX_ALIGN: u32 = 4;
}
