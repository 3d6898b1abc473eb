//! What the host must bind and supply to run a compiled shader.

mod buffer;
mod draw;
mod member;
mod varyings;

pub use buffer::{BufferArgument, BufferBinding, BufferSpace, InlinedArgument, Stride};
pub use draw::{DEPTH_SQUEEZE, DrawParameter, FIRST_FETCH_TEXTURE, GATE_TEXTURE, PrepassLayout};
pub use member::{Member, MemberKind};
pub use varyings::{LinkError, LinkOptions, Location, Meaning, Varying, Varyings};
mod texture;

pub use texture::{SamplerBinding, SamplerSource, TableSlot};
pub use texture::{TextureBinding, TextureClass, ViewDimension};

use crate::contract::{Attribute, KernelAttribute};
use crate::interface::Stage;

/// The bindings and run-time parameters of one compiled shader.
///
/// A shader has a bind group for its buffers and one for its textures and samplers. They are
/// numbered from [`Layout::first_group`], which the host chooses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Layout {
    /// The number of the shader's first bind group.
    pub first_group: u32,
    /// The bindings of buffer arguments in the buffer group, in order of their numbers.
    pub buffers: Vec<BufferBinding>,
    /// The buffer arguments that are only tested for null, and so have no binding.
    pub tested_buffers: Vec<BufferArgument>,
    /// The buffer arguments that are immediate data, after the parameters.
    pub inlined_buffers: Vec<InlinedArgument>,
    /// A bit for each index of the table whose argument could be immediate data.
    pub inlinable: u32,
    /// For a kernel: the strides whose alignment would make it faster, as
    /// [`BufferChoices::aligned_strides`](crate::runtime::BufferChoices::aligned_strides).
    pub strides: Vec<Stride>,
    /// The images of the texture group, in order of their numbers.
    pub textures: Vec<TextureBinding>,
    /// The samplers of the texture group, in order of their numbers.
    pub samplers: Vec<SamplerBinding>,
    /// The texture arguments that the shader tests for null, and that may be left unbound.
    pub nullable_textures: Vec<TableSlot>,
    /// The sampler arguments whose state is part of the shader, from
    /// [`TextureChoices::samplers`](crate::runtime::TextureChoices::samplers).
    pub baked_samplers: Vec<TableSlot>,
    /// The buffers, textures and samplers that come from argument buffers, and not from a table.
    pub members: Vec<Member>,
    /// The 32-bit words of the parameter block, in order.
    pub parameters: Vec<Parameter>,
    /// Where the parameter block is, unless it is empty and no argument is inlined.
    pub parameter_block: Option<ParameterBlock>,
    /// Whether the shader may set a [`StatusWord`] in a storage buffer at
    /// [`Layout::STATUS_BINDING`].
    pub status: bool,
    /// Whether every loop has been shown to end, so that wgpu need not count their rounds.
    pub loops_end: bool,
    /// Constant data that the host puts in a read-only storage buffer at
    /// [`Layout::TABLE_BINDING`], unless there is none.
    pub tables: Vec<u32>,
    /// For a kernel: the size of the module's workgroup, which may be the threadgroup flattened.
    pub workgroup_size: Option<[u32; 3]>,
    /// For a kernel: where it reads its `[[stage_in]]`.
    pub stage_in: Vec<KernelAttribute>,
    /// For a kernel: the bytes of workgroup memory in use, with those of emulations.
    pub threadgroup_memory: u32,
    /// For a vertex function: the attributes that it reads.
    pub attributes: Vec<Attribute>,
    /// For a vertex or fragment function: what passes between the two.
    pub varyings: Vec<Varying>,
    /// For a vertex function that became a compute shader: where its outputs go.
    pub prepass: Option<PrepassLayout>,
}

impl Layout {
    /// The group of the buffers, the parameter block and the status buffer, counted from the first.
    pub(crate) const BUFFER_GROUP: u32 = 0;
    /// The group of the textures and samplers, counted from the first.
    pub(crate) const TEXTURE_GROUP: u32 = 1;
    /// How many groups a stage takes in a pipeline.
    pub const GROUPS: u32 = 2;

    /// The binding of [`ParameterBlock::Uniform`] in the buffer group.
    pub const PARAMETER_BINDING: u32 = 128;
    /// The binding of the status buffer in the buffer group.
    pub const STATUS_BINDING: u32 = 129;
    /// The binding of [`Layout::tables`] in the buffer group.
    pub const TABLE_BINDING: u32 = 130;

    /// The bind group of the buffers, the parameter block and the status buffer.
    #[inline]
    pub fn buffer_group(&self) -> u32 {
        self.first_group + Self::BUFFER_GROUP
    }

    /// The bind group of the textures and samplers.
    #[inline]
    pub fn texture_group(&self) -> u32 {
        self.first_group + Self::TEXTURE_GROUP
    }
}

impl Stage {
    /// Where its bind groups start unless the host says otherwise. A vertex and a fragment function
    /// then fit one pipeline.
    #[doc(hidden)]
    pub fn default_first_group(self) -> u32 {
        if self == Stage::Fragment { Layout::GROUPS } else { 0 }
    }
}

/// A 32-bit word that the host supplies with each draw or dispatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Parameter {
    /// The true number of threadgroups along an axis of a [`Grid::Folded`](crate::runtime::Grid::Folded).
    /// A shader that has these has all three, as its first words.
    Threadgroups(u8),
    /// The number of threads along an axis of a grid that has partial threadgroups.
    Threads(u8),
    /// The origin of the stage-in region along an axis.
    RegionOrigin(u8),
    /// The size of the stage-in region along an axis.
    RegionSize(u8),
    /// The byte offset of a buffer argument in its binding; holds its place among the resources.
    BufferOffset(u32),
    /// The bytes from where one entry of the buffer table points to where another does, as an
    /// `int`, or [`Parameter::UNRELATED`] if they are not in one buffer.
    BufferDistance {
        /// An index in the buffer table.
        from: u32,
        /// Another.
        to: u32,
    },
    /// Half of the 64-bit address of a buffer argument, which is zero if nothing is bound.
    /// Otherwise it is the argument's offset, plus a multiple of [`Parameter::BUFFER_SPACING`] that
    /// is not zero and tells its buffer from others.
    BufferAddress {
        /// The argument's place among the resources.
        resource: u32,
        /// Its index in the buffer table, unless it is in an argument buffer.
        index: u32,
        /// Whether this is the upper half.
        is_high: bool,
    },
    /// A fact about a draw.
    Draw(DrawParameter),
    /// Zero, which keeps a driver from reordering or dropping what depends on it.
    Zero,
}

impl Parameter {
    /// A [`Parameter::BufferDistance`] that no offset makes up for.
    pub const UNRELATED: u32 = 1 << 31;
    /// The least distance between the addresses of two buffers.
    pub const BUFFER_SPACING: u64 = 1 << 40;
}

/// How the parameter block reaches the shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ParameterBlock {
    /// As immediate data.
    Immediates {
        /// The word of the immediate data at which the block starts.
        first_word: u32,
    },
    /// As a uniform buffer at [`Layout::PARAMETER_BINDING`], padded to a multiple of 16 bytes.
    Uniform,
}

/// The words of the status buffer. The host clears them, and anything but zero is a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatusWord {
    /// The driver ended a loop early.
    LoopCap = 0,
    /// An access lay beyond the part of a buffer that there were bindings for.
    PastBinding = 1,
    /// An indirect dispatch had more threadgroups than a folded grid can count.
    GridTooLarge = 2,
    /// An operand of a [checked blend](crate::runtime::DerivedBlend::is_checked) was out of range.
    BlendOutOfRange = 4,
}

impl StatusWord {
    /// The word that the host sets to 1. On a target with `faulty_helper_loads`,
    /// a thread that loads zero from it knows that it is a helper.
    pub const ALWAYS_ONE: u32 = 3;
}
