//! The outer steps of a plan: where the vertices come from, and which primitives may be drawn
//! together.

use wgpu::Features;

use super::fragments::FragmentPlanner;
use super::{
    Action, BlendConstant, Components, Condition, Counts, DerivedBlends, DrawPlan, DrawState, Loop,
    PipelineTraits, Readback, Step,
};
use crate::pipeline::render::depth_bias::BiasParts;
use crate::pipeline::render::descriptor::{
    CullMode, DepthClipMode, FramebufferFetchOrder as Order, PrimitiveType, TriangleFillMode,
    VisibilityResultMode,
};
use crate::pipeline::render::program::{FragmentWork, ProgramKey, ShaderOptions, VertexFeed};
use crate::pipeline::render::vertex_prepass::Shape;

pub(super) fn plan(state: &DrawState) -> DrawPlan {
    let &DrawState { traits, pass, .. } = state;
    let mut plan = DrawPlan { written: traits.written, ..DrawPlan::default() };

    // Blending can stand in for fetches only where the adapter blends the attachments as stored.
    // A checked plan also has the steps that fetch. Those may draw outlines in another way, with
    // another depth bias, and a plan has room for one.
    let blends = traits.derived_blends.filter(|blends| {
        (blends.attachments | traits.blended) & pass.unblendable == 0
            && !(blends.is_checked && state.raster.fill_mode == TriangleFillMode::Lines)
    });
    let blending = |blends: DerivedBlends, plan: &mut DrawPlan| {
        let blend_constant =
            if blends.rounds_by_constant { BlendConstant::Rounding } else { traits.blend_constant };
        let dual_source = traits.dual_source || blends.uses_second_source;
        let traits = &PipelineTraits { fetch: blends.cost, blend_constant, dual_source, ..*traits };
        steps(&DrawState { traits, ..*state }, true, plan)
    };
    plan.steps = match blends {
        None => steps(state, false, &mut plan),
        Some(blends) if !blends.is_checked => blending(blends, &mut plan),
        Some(blends) => {
            plan.has_checked_blends = true;
            let bodies =
                [(true, blending(blends, &mut plan)), (false, steps(state, false, &mut plan))];
            bodies
                .map(|(tries, body)| Step {
                    action: Action::If(Condition::TriesBlends(tries)),
                    body,
                })
                .into()
        }
    };

    // A layered pass is replayed for each layer, and a function that names none draws into the first.
    if pass.is_layered && !traits.picks_layer {
        plan.steps = Action::If(Condition::FirstLayer).around(plan.steps);
    }
    plan.sorts_primitives = plan.ordered_steps(false).is_some();
    plan
}

/// Builds the steps from the inside out: each part wraps those so far. Their draws go into `plan`.
fn steps(state: &DrawState, derives_blends: bool, plan: &mut DrawPlan) -> Vec<Step> {
    let &DrawState { traits, pass, raster, kind, .. } = state;
    let order = state.order();
    let shape = state.shape(order);
    let needs_positions = state.splits_faces() || order == Order::Primitive;
    let feed = state.feed(shape, needs_positions);
    let (clip, bias) = state.depth_handling(shape);
    let options = ShaderOptions {
        feed,
        remaps: raster.remaps_viewport,
        clamps_depth: clip == DepthClip::ShadersClamp,
        shifts_depth: bias.vertex_shift != 0.0,
        misaligned: false,
        scissors: raster.scissors_in_shader,
        work: FragmentWork::Whole,
        derives_blends,
    };

    plan.bias = bias;
    let mut steps = Vec::new();
    if traits.rasterizes {
        let mut rasterize = |facing| {
            let unclipped_depth = clip == DepthClip::AdapterClamps;
            let planner = FragmentPlanner { state, options, unclipped_depth, facing, plan };
            match feed {
                VertexFeed::Prepass { .. } => Action::Assemble(shape).around(planner.steps()),
                _ => planner.steps(),
            }
        };
        // wgpu has one set of stencil masks and one reference value for both faces.
        steps = if state.splits_faces() {
            let faces = [true, false].map(|is_front| Step {
                action: Action::If(Condition::FacesFront(is_front)),
                body: rasterize(Some(is_front)),
            });
            Action::ForEach(Loop::FacingRun).around(faces.into())
        } else {
            rasterize(raster.facing(kind.primitive))
        };
    }

    // Fragments see what earlier ones left only from one wgpu pass to the next.
    if state.sees_earlier_fragments() {
        let copy = Some(state.ordered()).filter(|&bits| bits != 0).map(Action::CopyAttachments);
        steps.splice(..0, [Action::Split].into_iter().chain(copy).map(Step::from));
    }
    steps = match order {
        Order::Primitive => Action::ForEach(Loop::OverlapFreeSet(shape)).around(steps),
        Order::Instance => Action::ForEach(Loop::Instance).around(steps),
        Order::Draw => steps,
    };

    if needs_positions {
        steps = Action::WaitFor(Readback::Positions).around(steps);
    }
    if let VertexFeed::Prepass { .. } = feed {
        // Every program of the plan has the same vertex function, so none need be made for this.
        let drawn = plan.draws.last().map(|draw| draw.program.clone());
        let alone = || ProgramKey { options, formats: pass.groups[0].clone() };
        plan.prepass = Some(drawn.unwrap_or_else(alone));
        steps = Action::Prepass.around(steps);
        if state.needs_restarts() {
            steps = Action::WaitFor(Readback::Indices).around(steps);
        }
    }
    let unchanging = traits.fetch.copied.without(state.ordered());
    if unchanging != Components::default() {
        steps.insert(0, Action::RefreshCopies(unchanging).into());
    }

    let needs_counts = feed != VertexFeed::Vertices
        || order != Order::Draw
        || traits.reads_bases
        || kind.counts == Counts::IndirectFaulty
        || state.lacks(Features::INDIRECT_FIRST_INSTANCE);
    // A pre-pass numbers the instances from the draw's first, so it can't be given just some.
    let knows_instances = !kind.is_indirect() || needs_counts;
    if let Some(source) = traits.layer_source.filter(|_| pass.is_layered && knows_instances) {
        steps = match feed {
            VertexFeed::Prepass { .. } => Action::If(Condition::AnyInstanceInLayer(source)),
            _ => Action::ForEach(Loop::InstancesInLayer(source)),
        }
        .around(steps);
    }
    if kind.is_indirect() && needs_counts {
        steps = Action::WaitFor(Readback::Arguments).around(steps);
    }
    steps
}

/// What keeps depths between the near and the far plane.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DepthClip {
    AdapterClips,
    AdapterClamps,
    ShadersClamp,
}

impl DrawState<'_> {
    fn lacks(&self, feature: Features) -> bool {
        !self.features.contains(feature)
    }

    /// A bit for each attachment that the fragment shader both reads and changes, for the function
    /// or to blend.
    fn ordered(&self) -> u8 {
        self.traits.fetch.ordered | self.traits.blended & self.pass.unblendable
    }

    fn sees_earlier_fragments(&self) -> bool {
        self.ordered() != 0 || self.traits.has_raster_order
    }

    /// Whether triangles are drawn apart by the way they face.
    fn splits_faces(&self) -> bool {
        self.traits.rasterizes
            && self.kind.primitive.is_triangles()
            && self.raster.cull_mode == CullMode::None
            && self.raster.tests.faces_conflict(self.raster.stencil_references)
    }

    /// What must be drawn apart from all that came before it.
    fn order(&self) -> Order {
        let tests = self.raster.tests_for(self.raster.facing(self.kind.primitive));
        // Where one primitive takes several draws, those of two that overlap must not interleave.
        let must_not_overlap = self.tries_each_reference()
            || self.traits.gate().is_some()
            || self.tests_depth_and_stencil_apart() && !tests.commute();
        match self.kind.counts {
            Counts::OnePrimitive => Order::Draw,
            _ if must_not_overlap => Order::Primitive,
            _ if self.sees_earlier_fragments() => self.traits.fetch_order,
            _ => Order::Draw,
        }
    }

    /// What the primitives are rasterised as.
    fn shape(&self, order: Order) -> Shape {
        let Self { traits, raster, .. } = self;
        // Once the CPU orders the triangles, their edges are its to order too.
        let lacks_outlines = traits.lines_differ
            || self.lacks(Features::POLYGON_MODE_LINE)
            || order == Order::Primitive;
        match self.kind.primitive.corners() {
            1 if traits.has_sprites => Shape::Square,
            1 => Shape::Dot,
            2 if traits.lines_differ => Shape::LineQuad,
            2 => Shape::Line,
            _ if raster.fill_mode == TriangleFillMode::Lines && lacks_outlines => Shape::Edges,
            _ => Shape::Triangle,
        }
    }

    /// How the rasteriser gets its vertices.
    fn feed(&self, shape: Shape, needs_positions: bool) -> VertexFeed {
        let &Self { traits, pass, raster, kind, .. } = self;
        let is_sprite = shape == Shape::Square;
        let repeats_vertices = is_sprite
            || raster.visibility == VisibilityResultMode::Counting
            || pass.groups.len() > 1
            || self.tries_each_reference()
            || traits.gate().is_some()
            || self.tests_depth_and_stencil_apart()
            || traits.avoids_masks && (traits.has_mask || traits.alpha_to_coverage);

        // Some vertex functions can't be a vertex shader on this adapter.
        let needs_kernel = !traits.rasterizes
            || traits.vertex_needs_status
            || traits.vertex_writes
                && (repeats_vertices || self.lacks(Features::VERTEX_WRITABLE_STORAGE));
        // Some emulations must see whole primitives, which a vertex shader doesn't.
        let needs_primitives = needs_positions
            || shape.has_line_quads()
            || pass.is_layered && traits.layer_varies && kind.primitive != PrimitiveType::Point
            || is_sprite && kind.indices.is_some()
            || traits.reads_primitive_id && (is_sprite || self.lacks(Features::PRIMITIVE_INDEX))
            || traits.reads_barycentrics && self.lacks(Features::SHADER_BARYCENTRICS);
        match (needs_kernel || needs_primitives, is_sprite) {
            (true, _) => VertexFeed::Prepass { indices: kind.indices, shape },
            (false, true) => VertexFeed::Sprites,
            (false, false) => VertexFeed::Vertices,
        }
    }

    /// Whether the CPU must know where strips restart, to list the primitives of a pre-pass.
    fn needs_restarts(&self) -> bool {
        // A line that has a restart for one of its ends is dropped on the GPU. But restarts also
        // decide which way later triangles turn, and what number any later primitive has.
        let matters = match self.kind.primitive {
            PrimitiveType::TriangleStrip => true,
            PrimitiveType::LineStrip => self.traits.reads_primitive_id,
            _ => false,
        };
        matters && self.traits.rasterizes && self.kind.indices.is_some()
    }

    /// Who clips or clamps depth, and who adds the bias.
    fn depth_handling(&self, shape: Shape) -> (DepthClip, BiasParts) {
        // The quad of a line is clipped already, but reaches a little past the line's ends.
        let clip = match self.raster.clip_mode {
            DepthClipMode::Clip if !shape.has_line_quads() => DepthClip::AdapterClips,
            _ if self.lacks(Features::DEPTH_CLIP_CONTROL) => DepthClip::ShadersClamp,
            _ => DepthClip::AdapterClamps,
        };
        let (bias, is_16_bit) = (self.raster.bias, self.traits.has_16_bit_depth);
        let (terms, none) = (bias.terms(is_16_bit), BiasParts::default());
        let parts = match (shape, clip) {
            (Shape::Edges, _) => BiasParts { edges: terms, ..none },
            (Shape::Triangle, DepthClip::ShadersClamp) => BiasParts { fragment: terms, ..none },
            (Shape::Triangle, _) => bias.parts_for_adapter(is_16_bit),
            _ => none,
        };
        (clip, parts)
    }
}
