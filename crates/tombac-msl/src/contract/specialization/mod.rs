//! All that MSL leaves open until a pipeline is made or used.

mod buffer;
mod fetch;
mod fragment;
mod kernel;
mod simd;
mod target;
mod texture;
mod vertex;

use std::borrow::Cow;

pub use buffer::{BufferChoices, BufferOffsets};
pub use fetch::{DerivedBlend, FetchTarget, FetchUse};
pub use fragment::{
    BlendEquation, BlendFactor, BlendOperand, Blending, ColorTarget, FragmentChoices, Gate,
};
pub use kernel::{Grid, GridStep, KernelAttribute, KernelChoices};
pub use simd::{SimdWidth, SubgroupBarrier};
pub use target::{Target, TargetLimits};
pub use texture::{Channel, StorageImage, StorageTraits, TextureChoices, TextureTraits};
pub use texture::{PackedTexel, TexelConversion, TexelEncoding};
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

    /// The width of a kernel's SIMD-groups.
    pub simd: SimdWidth,

    /// What only functions of one stage must know.
    pub stage: StageChoices,

    /// The first of the shader's bind groups, so that stages which are compiled apart fit one
    /// pipeline. `None` is [`Stage::default_first_group`](crate::Stage::default_first_group).
    pub first_group: Option<u32>,
}

/// The choices that belong to a function's stage. Those of another stage count as the defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum StageChoices {
    /// The defaults of whichever stage the function has.
    #[default]
    Defaults,
    /// The shape of a kernel's dispatch.
    Kernel(KernelChoices),
    /// The inputs and outputs of a vertex function.
    Vertex(VertexChoices),
    /// The inputs and outputs of a fragment function.
    Fragment(FragmentChoices),
}

impl Specialization {
    /// The choices for a kernel.
    pub fn kernel(&self) -> Cow<'_, KernelChoices> {
        match &self.stage {
            StageChoices::Kernel(choices) => Cow::Borrowed(choices),
            _ => Cow::default(),
        }
    }

    /// The choices for a vertex function.
    pub fn vertex(&self) -> Cow<'_, VertexChoices> {
        match &self.stage {
            StageChoices::Vertex(choices) => Cow::Borrowed(choices),
            _ => Cow::default(),
        }
    }

    /// The choices for a fragment function.
    pub fn fragment(&self) -> Cow<'_, FragmentChoices> {
        match &self.stage {
            StageChoices::Fragment(choices) => Cow::Borrowed(choices),
            _ => Cow::default(),
        }
    }
}
