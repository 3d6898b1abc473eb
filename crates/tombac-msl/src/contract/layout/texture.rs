//! How texture and sampler arguments are bound.

use crate::contract::StorageImage;
use crate::texture::{ConstSampler, TextureType};

/// A texture or sampler argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TableSlot {
    /// Its name in the source.
    pub name: String,
    /// Its index in the table of its kind, or its `[[id(n)]]` in an argument buffer.
    pub index: u32,
    /// Whether it is in an argument buffer.
    pub is_member: bool,
    /// Its place in [`Interface::resources`](crate::Interface::resources).
    pub resource: u32,
}

/// One image of the texture group. An argument has several if the shader needs several views.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureBinding {
    /// Its number: the argument's `[[texture(n)]]`, where that is free.
    pub binding: u32,
    /// The argument.
    pub argument: TableSlot,
    /// The argument's type.
    pub declared: TextureType,
    /// The shape of the view. A 1D texture or a texture buffer is 2D, and a cube that isn't
    /// sampled by the adapter is an array of faces.
    pub dimension: ViewDimension,
    /// How the view is used.
    pub class: TextureClass,
    /// Whether the shader makes up texels outside the texture. It must then be told which
    /// components the format lacks, by [`TextureTraits::swizzle`](crate::runtime::TextureTraits::swizzle).
    pub makes_up_texels: bool,
    /// Whether a written texture is used at other levels than 0, so that
    /// [`StorageTraits::levels`](crate::runtime::StorageTraits::levels) matters.
    pub uses_levels: bool,
}

impl TextureBinding {
    /// Whether it takes one of the stage's storage buffers, and no image.
    pub fn is_buffer(&self) -> bool {
        matches!(self.class, TextureClass::Storage { image: StorageImage::Words, .. })
    }
}

/// The shape of a bound view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the variants are WebGPU's")]
pub enum ViewDimension {
    D2,
    D2Array,
    D3,
    Cube,
    CubeArray,
}

/// How a bound view is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureClass {
    /// Every level, read without a sampler. Depth is read as a float colour.
    Loaded,
    /// Every level, of a format that the adapter filters.
    Filtered,
    /// Every level of a depth format, for comparison.
    Compared,
    /// One level, which is written.
    Storage {
        /// What is bound.
        image: StorageImage,
        /// Which level.
        level: u32,
    },
}

/// One sampler of the texture group.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SamplerBinding {
    /// Its number: [`Self::FIRST`] plus the argument's `[[sampler(n)]]`, where that is free.
    pub binding: u32,
    /// Where its state comes from. The shader deals with pixel coordinates and with mirroring
    /// once, for which the bound sampler clamps to the edge.
    pub source: SamplerSource,
    /// Whether it compares depth.
    pub is_comparison: bool,
    /// Whether the shader gives it a level of detail as a number. If its mip filter is nearest, the
    /// shader must know that, to round the number as Metal does.
    pub takes_level: bool,
}

impl SamplerBinding {
    /// The binding of `[[sampler(0)]]`.
    pub const FIRST: u32 = 128;
}

/// Where the state of a bound sampler comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SamplerSource {
    /// An argument.
    Argument(TableSlot),
    /// A `constexpr sampler`, which the host makes.
    Constant(ConstSampler),
}
