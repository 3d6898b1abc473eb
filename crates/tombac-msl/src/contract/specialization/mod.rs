//! All that MSL leaves open until a pipeline is made or used.

mod buffer;
mod fragment;
mod kernel;
mod simd;
mod target;
mod texture;
mod vertex;

pub use buffer::{BufferChoices, BufferOffsets};
pub use fragment::{
    BlendEquation, BlendFactor, BlendOperand, Blending, ColorTarget, FragmentChoices, Gate,
};
pub use kernel::{Grid, GridStep, KernelAttribute, KernelChoices};
pub use simd::{SimdWidth, SubgroupBarrier};
pub use target::{Target, TargetLimits};
pub use texture::{Channel, StorageImage, StorageTraits, TextureChoices, TextureTraits};
pub use texture::{TexelConversion, TexelEncoding};
pub use vertex::{
    Attribute, AttributeEncoding, AttributeSource, AttributeStep, VertexChoices, VertexMode,
};

/// The choices baked into one compiled shader. The default suits any WebGPU implementation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Specialization {
    /// What the adapter supports.
    pub target: Target,

    /// How the bound buffers relate.
    pub buffers: BufferChoices,

    /// What the bound textures and samplers are like.
    pub textures: TextureChoices,

    /// The shape of a kernel's dispatch.
    pub kernel: KernelChoices,

    /// The width of a kernel's SIMD-groups.
    pub simd: SimdWidth,

    /// The inputs and outputs of a vertex function.
    pub vertex: VertexChoices,

    /// The inputs and outputs of a fragment function.
    pub fragment: FragmentChoices,
}
