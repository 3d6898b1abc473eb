//! All that a plan depends on.

use tombac_msl::runtime::{Gate, TexelConversion, TexelEncoding};

use super::{BlendConstant, Components};
use crate::pipeline::render::depth_stencil::DepthStencilTests;
use crate::pipeline::render::descriptor::{
    CullMode, DepthBias, DepthClipMode, FramebufferFetchOrder, IndexType, PrimitiveType,
    TriangleFillMode, VisibilityResultMode, Winding,
};
use crate::pipeline::render::formats::{AttachmentFormats, PassFormats};
use crate::pipeline::render::program::FragmentWork;

/// A draw, apart from its arguments and its exact counts.
#[derive(Clone, Copy)]
pub(crate) struct DrawState<'a> {
    pub features: wgpu::Features,
    pub traits: &'a PipelineTraits,
    pub pass: &'a PassFormats,
    pub raster: &'a RasterState,
    pub kind: DrawKind,
}

/// What a draw call says, apart from numbers and buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DrawKind {
    pub primitive: PrimitiveType,
    pub indices: Option<IndexType>,
    pub counts: Counts,
}

/// What is known of a draw's counts when it is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counts {
    /// At most one primitive is drawn, so nothing overlaps.
    OnePrimitive,
    Many,
    /// They are in a buffer.
    Indirect,
    /// They are in a buffer, and the driver would draw from it wrongly.
    IndirectFaulty,
}

impl DrawKind {
    pub fn is_indirect(self) -> bool {
        matches!(self.counts, Counts::Indirect | Counts::IndirectFaulty)
    }

    /// The name of the encoder's method, for messages.
    #[inline]
    pub fn call_name(self) -> &'static str {
        match (self.indices.is_some(), self.is_indirect()) {
            (false, false) => "draw_primitives",
            (true, false) => "draw_indexed_primitives",
            (false, true) => "draw_primitives_indirect",
            (true, true) => "draw_indexed_primitives_indirect",
        }
    }
}

/// The part of an encoder's state that can change a plan or a variant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RasterState {
    pub tests: DepthStencilTests,
    /// For the front, then the back.
    pub stencil_references: [u8; 2],
    pub cull_mode: CullMode,
    pub winding: Winding,
    pub fill_mode: TriangleFillMode,
    pub clip_mode: DepthClipMode,
    pub bias: DepthBias,
    pub visibility: VisibilityResultMode,
    /// Whether the adapter can't take the viewport, so that the vertex shader moves positions.
    pub remaps_viewport: bool,
    /// Whether the driver would misplace the scissor rectangle, so that the shader applies it.
    pub scissors_in_shader: bool,
}

impl RasterState {
    /// Whether all primitives of a type that are drawn face the front, or all the back.
    pub(super) fn facing(&self, primitive: PrimitiveType) -> Option<bool> {
        match self.cull_mode {
            _ if !primitive.is_triangles() => Some(true),
            CullMode::None => None,
            culled => Some(culled == CullMode::Back),
        }
    }

    /// The tests of primitives that all face the front, or all the back, or either way.
    pub(super) fn tests_for(&self, facing: Option<bool>) -> DepthStencilTests {
        facing.map_or(self.tests, |is_front| self.tests.only(is_front))
    }
}

/// What planning must know about a pipeline state on its adapter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PipelineTraits {
    pub rasterizes: bool,
    pub samples: u32,
    pub has_16_bit_depth: bool,
    /// Whether a function has an argument buffer with handles in it, which replay reads.
    pub has_members: bool,

    /// Whether the vertex function writes to its arguments.
    pub vertex_writes: bool,
    /// Whether the vertex function may meet a loop cap that only a kernel can report.
    pub vertex_needs_status: bool,
    /// Whether the vertex shader needs a draw's base vertex or base instance as a number.
    pub reads_bases: bool,
    /// Whether the vertex function says which layer its primitives are for.
    pub picks_layer: bool,
    /// Whether the vertices of one primitive may name different layers.
    pub layer_varies: bool,
    /// Set if the CPU can work out the layer of each instance.
    pub layer_source: Option<LayerSource>,
    /// Whether the adapter's own lines would cover other pixels than Metal's.
    pub lines_differ: bool,
    /// Whether points have a size or coordinates.
    pub has_sprites: bool,

    /// Whether the fragment function writes to its arguments.
    pub fragment_writes: bool,
    pub reads_primitive_id: bool,
    pub reads_barycentrics: bool,
    /// Whether it has a `[[stencil]]` output.
    pub writes_stencil: bool,
    /// Whether the depth and stencil tests must come first, which the adapter can't force.
    pub tests_first: bool,
    /// Whether it reads a mask of several samples, which the adapter can't give it.
    pub coverage_first: bool,
    /// Whether a fragment must see what earlier ones at its pixel wrote to the arguments.
    pub has_raster_order: bool,
    /// What the fragment shader reads of the attachments, whatever their storage.
    pub fetch: FetchCost,
    /// The blends that can stand in for fetching what it writes, if there are such for all of that.
    pub derived_blends: Option<DerivedBlends>,
    pub fetch_order: FramebufferFetchOrder,

    /// Whether the adapter can't take a mask of several samples from a shader.
    pub avoids_masks: bool,
    /// Whether the fragment function has a `[[sample_mask]]` output.
    pub has_mask: bool,
    pub alpha_to_coverage: bool,
    /// Whether the alpha of colour 0 leaves the shader as the function gave it, unless the
    /// attachment's storage is in the way.
    pub shows_alpha: bool,
    pub written: Components,
    /// A bit for each attachment that is blended.
    pub blended: u8,
    pub blend_constant: BlendConstant,
    /// Whether the adapter blends with a second colour.
    pub dual_source: bool,
}

/// What a fragment shader needs of the colour attachments.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FetchCost {
    /// What it reads from copies.
    pub copied: Components,
    /// A bit for each attachment of which it also writes a component that it reads. Its primitives
    /// must then see each other.
    pub ordered: u8,
}

/// Blend state that the compiler derived from what a function does with fetched colours.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DerivedBlends {
    /// A bit for each attachment that has such a blend.
    pub attachments: u8,
    /// What is left to fetch.
    pub cost: FetchCost,
    /// Whether the shader may find an operand that the blend would wrongly clamp.
    pub is_checked: bool,
    pub uses_second_source: bool,
    /// Whether a blend needs [`BlendConstant::Rounding`].
    pub rounds_by_constant: bool,
}

/// What the CPU needs to work out the layer of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LayerSource {
    /// Only the numbers of the draw call.
    Draw,
    /// The contents of buffers too, for which it may have to wait.
    Buffers,
}

impl PipelineTraits {
    /// What the fragment function must learn from an earlier draw of its primitives.
    pub(super) fn gate(&self) -> Option<Gate> {
        let covered = self.coverage_first.then_some(Gate::Covered);
        self.tests_first.then_some(Gate::Passed).or(covered)
    }

    /// Whether the adapter turns alpha into coverage. If it can't, the shader does.
    pub fn adapter_makes_coverage(&self, work: FragmentWork, formats: &AttachmentFormats) -> bool {
        let first = formats.colors[0].filter(|_| formats.tally != Some(0));
        self.alpha_to_coverage
            && self.shows_alpha
            && work == FragmentWork::Whole
            && first.is_some_and(|color| {
                (color.is_blendable || self.blended & 1 == 0) && Self::keeps_alpha(color.conversion)
            })
    }

    /// Whether a conversion leaves alpha near enough to what it was to make coverage of it.
    pub fn keeps_alpha(conversion: Option<TexelConversion>) -> bool {
        use TexelConversion::Round;
        matches!(conversion, None | Some(Round { encoding: TexelEncoding::Float, .. }))
    }
}
