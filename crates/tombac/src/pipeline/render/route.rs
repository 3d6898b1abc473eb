//! Decides how a draw reaches the adapter: as it is, or by way of which emulations.

use tombac_msl::runtime::Gate;
use wgpu::Features;

use super::depth_bias::BiasPlan;
use super::depth_stencil::Tests;
use super::descriptor::{
    CullMode, DepthBias, DepthClipMode, FramebufferFetchOrder, IndexType, PrimitiveType,
    TriangleFillMode, Winding,
};
use crate::replay::render::assembly::Shape;

/// The encoder's state that wgpu bakes into a pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Raster {
    pub tests: Tests,
    pub cull_mode: CullMode,
    pub winding: Winding,
    pub fill_mode: TriangleFillMode,
    pub clip_mode: DepthClipMode,
    pub bias: DepthBias,
}

impl Raster {
    /// The state of the draw that marks a gate's samples, and that of the draw behind it. The
    /// tests are made in one of the two.
    pub fn around(self, gate: Gate) -> [Self; 2] {
        let untested = Self { tests: Tests::default(), ..self };
        match gate {
            Gate::Passed | Gate::Failed => [self, untested],
            Gate::Covered => [untested, self],
        }
    }

    /// The tests of primitives that all face the front, or all the back, or either way.
    #[inline]
    pub fn tests_for(&self, facing: Option<bool>) -> Tests {
        facing.map_or(self.tests, |is_front| self.tests.only(is_front))
    }

    /// Whether all primitives of a type that are drawn face the front, or all the back.
    #[inline]
    pub fn facing(&self, primitive: PrimitiveType) -> Option<bool> {
        match self.cull_mode {
            _ if !primitive.is_triangles() => Some(true),
            CullMode::None => None,
            culled => Some(culled == CullMode::Back),
        }
    }
}

/// What routing must know about a pipeline state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    pub rasterizes: bool,
    pub vertex_writes: bool,
    /// Whether the vertex function may meet a loop cap that only a kernel can report.
    pub vertex_needs_status: bool,
    pub fragment_writes: bool,
    /// Whether the vertex function says which layer its primitives are for.
    pub picks_layer: bool,
    /// Whether the vertices of one primitive may name different layers.
    pub layer_varies: bool,
    /// Whether the adapter's own lines would cover other pixels than Metal's.
    pub lines_differ: bool,
    pub has_16_bit_depth: bool,
    /// Whether a function has an argument buffer with handles in it, which replay reads.
    pub has_members: bool,
    /// Whether points have a size or coordinates.
    pub has_sprites: bool,
    /// Whether the vertex shader needs a draw's base vertex or base instance as a number.
    pub reads_bases: bool,
    pub reads_primitive_id: bool,
    pub reads_barycentrics: bool,
    pub writes_stencil: bool,
    /// Whether the depth and stencil tests must come first, which the adapter can't force.
    pub tests_first: bool,
    /// Whether the function reads a mask of several samples, which the adapter can't give it.
    pub coverage_first: bool,
    /// Whether the function may narrow a mask of several samples, which the adapter can't take.
    pub masks_by_draw: bool,
    /// Whether a fragment must see what earlier ones at its pixel wrote to the arguments.
    pub has_raster_order: bool,
    /// Whether the adapter blends with a second colour.
    pub dual_source: bool,
    /// A bit for each attachment that the fragment shader reads, whatever its storage.
    pub fetched: u8,
    /// A bit for each attachment that is blended.
    pub blended: u8,
    pub fetch_order: FramebufferFetchOrder,
}

impl Traits {
    /// What the fragment function must learn from an earlier draw of its primitives.
    #[inline]
    pub fn gate(&self) -> Option<Gate> {
        let covered = self.coverage_first.then_some(Gate::Covered);
        self.tests_first.then_some(Gate::Passed).or(covered)
    }
}

/// What routing must know about a draw and the encoder's state.
pub(crate) struct Situation<'a> {
    pub features: Features,
    pub traits: &'a Traits,
    pub raster: &'a Raster,
    pub stencil_references: [u8; 2],
    /// A bit for each attachment that the adapter can't blend.
    pub unblendable: u8,
    /// Whether the pass keeps its stencil apart from its depth.
    pub is_stencil_apart: bool,
    /// Whether the pass has several layers.
    pub is_layered: bool,
    /// Whether the draw may be made more than once, into different attachments.
    pub repeats: bool,
    pub primitive: PrimitiveType,
    pub indices: Option<IndexType>,
    /// The vertices of an instance and the instances, unless the draw is indirect.
    pub counts: Option<[u32; 2]>,
    /// Whether the indices are at an offset, which llvmpipe drops in an indirect draw.
    pub misses_indices: bool,
}

/// How the rasteriser gets its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Feed {
    /// From the vertex function.
    Vertices,
    /// From the vertex function, six times a point.
    Sprites,
    /// From the records of a kernel, in primitives that the CPU puts together.
    Captured { indices: Option<IndexType>, shape: Shape },
}

/// What keeps depths between the near and the far plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DepthClip {
    AdapterClips,
    AdapterClamps,
    ShadersClamp,
}

/// Why each primitive of a draw is rasterised more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repetition {
    /// Once for each stencil reference value, keeping the fragments that output it. Any gate is
    /// marked before them all.
    EachReference,
    /// Once to mark samples, and then for the fragments that read the marks.
    Gated(Gate),
}

/// The way of one draw.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub feed: Feed,
    /// A bit for each attachment that the fragment shader reads.
    pub fetched: u8,
    /// Whether fragments see what earlier ones left, which takes a new wgpu pass.
    pub looks_back: bool,
    /// What is drawn apart from what came before it.
    pub order: FramebufferFetchOrder,
    pub repetition: Option<Repetition>,
    /// Whether it uses a stencil that is kept [apart](super::separate_stencil).
    pub turns_to_stencil: bool,
    pub depth_clip: DepthClip,
    pub bias: BiasPlan,
    /// Whether triangles are drawn apart by the way they face.
    pub splits_faces: bool,
    /// Whether the CPU reads the arguments of an indirect draw.
    pub reads_arguments: bool,
    /// Whether the CPU reads the indices, to find where strips restart.
    pub reads_indices: bool,
    /// Whether the CPU reads the positions of the vertices.
    pub reads_positions: bool,
}

impl Route {
    #[inline]
    pub fn new(situation: &Situation) -> Self {
        let &Situation { features, traits, raster, primitive, indices, counts, .. } = situation;
        let lacks = |feature| !features.contains(feature);
        let are_triangles = traits.rasterizes && primitive.is_triangles();
        let sprites = primitive == PrimitiveType::Point && traits.has_sprites;

        let fetched = traits.fetched | traits.blended & situation.unblendable;
        let looks_back = fetched != 0 || traits.has_raster_order;
        let repetition = if traits.writes_stencil && raster.tests.uses_reference() {
            Some(Repetition::EachReference)
        } else {
            traits.gate().map(Repetition::Gated)
        };
        let turns_to_stencil =
            situation.is_stencil_apart && traits.rasterizes && raster.tests.uses_stencil();
        let takes_steps = turns_to_stencil && raster.tests.uses_depth();
        let order = match counts {
            Some([count, 1]) if count <= primitive.corners() => FramebufferFetchOrder::Draw,
            _ if repetition.is_some() => FramebufferFetchOrder::Primitive,
            _ if takes_steps && !raster.tests_for(raster.facing(primitive)).commute() => {
                FramebufferFetchOrder::Primitive
            }
            _ if looks_back => traits.fetch_order,
            _ => FramebufferFetchOrder::Draw,
        };
        let splits_faces = are_triangles
            && raster.cull_mode == CullMode::None
            && raster.tests.faces_conflict(situation.stencil_references);
        let reads_positions = splits_faces || order == FramebufferFetchOrder::Primitive;
        let shape = shape(situation, order);

        let would_repeat_writes = sprites
            || situation.repeats
            || repetition.is_some()
            || takes_steps
            || traits.masks_by_draw;
        let is_captured = !traits.rasterizes
            || reads_positions
            || shape.has_line_quads()
            || situation.is_layered && traits.layer_varies && primitive != PrimitiveType::Point
            || traits.vertex_needs_status
            || sprites && indices.is_some()
            || traits.vertex_writes
                && (would_repeat_writes || lacks(Features::VERTEX_WRITABLE_STORAGE))
            || traits.reads_primitive_id && (sprites || lacks(Features::PRIMITIVE_INDEX))
            || traits.reads_barycentrics && lacks(Features::SHADER_BARYCENTRICS);
        let feed = match (is_captured, sprites) {
            (true, _) => Feed::Captured { indices, shape },
            (false, true) => Feed::Sprites,
            (false, false) => Feed::Vertices,
        };
        // The quad of a line is clipped already, but reaches a little past the line's ends.
        let depth_clip = match raster.clip_mode {
            DepthClipMode::Clip if !shape.has_line_quads() => DepthClip::AdapterClips,
            _ if lacks(Features::DEPTH_CLIP_CONTROL) => DepthClip::ShadersClamp,
            _ => DepthClip::AdapterClamps,
        };
        let (terms, none) = (raster.bias.terms(traits.has_16_bit_depth), BiasPlan::default());
        let bias = match (shape, depth_clip) {
            (Shape::Edges, _) => BiasPlan { edges: terms, ..none },
            (Shape::Triangle, DepthClip::ShadersClamp) => BiasPlan { fragment: terms, ..none },
            (Shape::Triangle, _) => raster.bias.plan_for_adapter(traits.has_16_bit_depth),
            _ => none,
        };
        // A line that has a restart for one of its ends is dropped on the GPU. But restarts also
        // decide which way later triangles turn, and what number any later primitive has.
        let counts_restarts = primitive == PrimitiveType::TriangleStrip
            || primitive == PrimitiveType::LineStrip && traits.reads_primitive_id;
        Self {
            feed,
            fetched,
            looks_back,
            order,
            repetition,
            turns_to_stencil,
            depth_clip,
            bias,
            splits_faces,
            reads_arguments: counts.is_none()
                && (feed != Feed::Vertices
                    || order != FramebufferFetchOrder::Draw
                    || traits.reads_bases
                    || situation.misses_indices
                    || lacks(Features::INDIRECT_FIRST_INSTANCE)),
            reads_indices: is_captured && traits.rasterizes && indices.is_some() && counts_restarts,
            reads_positions,
        }
    }

    /// Whether the adapter takes the draw as it is.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.feed == Feed::Vertices
            && !self.looks_back
            && self.repetition.is_none()
            && !self.turns_to_stencil
    }

    /// Whether replay waits for the GPU in the middle of the draw.
    #[inline]
    pub fn reads_back(&self) -> bool {
        self.reads_arguments || self.reads_indices || self.reads_positions
    }
}

/// What the primitives of a draw are rasterised as.
fn shape(situation: &Situation, order: FramebufferFetchOrder) -> Shape {
    let &Situation { features, traits, raster, primitive, .. } = situation;
    // Once the CPU orders the triangles, their edges are its to order too.
    let lacks_outlines = traits.lines_differ
        || !features.contains(Features::POLYGON_MODE_LINE)
        || order == FramebufferFetchOrder::Primitive;
    match primitive.corners() {
        1 if traits.has_sprites => Shape::Square,
        1 => Shape::Dot,
        2 if traits.lines_differ => Shape::LineQuad,
        2 => Shape::Line,
        _ if raster.fill_mode == TriangleFillMode::Lines && lacks_outlines => Shape::Edges,
        _ => Shape::Triangle,
    }
}
