//! The render encoder: its life, and the state that it sets. Arguments and draws have files of
//! their own.

mod arguments;
mod draws;
mod parallel;

use std::fmt;
use std::sync::Arc;

pub use parallel::ParallelRenderCommandEncoder;

use super::argument_buffer::residency_methods;
use super::command_buffer::CommandBuffer;
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::encoder::{BarrierScope, Recorder, command_encoder_methods};
use crate::gpu::ResourceId;
use crate::pipeline::render::RenderPipelineState;
use crate::pipeline::render::depth_stencil::DepthStencilState;
use crate::pipeline::render::descriptor::{
    CullMode, DepthBias, DepthClipMode, IndexType, MAX_COLOR_ATTACHMENTS, ScissorRect,
    TriangleFillMode, Viewport, VisibilityResultMode, Winding,
};
use crate::pipeline::render::plan::{DrawKind, RasterState};
use crate::record::list_pool::{Pooled, try_append};
use crate::record::render::framebuffer::{self, DEPTH, Framebuffer, STENCIL, target_name};
use crate::record::render::pass_descriptor::{RenderPassDescriptor, StoreAction};
use crate::record::render::setup::{PackedRaster, PipelineId, SetupId};
use crate::record::render::viewport::AdapterViewport;
use crate::record::render::{Command, RenderPass, VISIBILITY_BYTES};
use crate::record::timestamps::Boundaries;

/// Records the draws of one render pass. What is set stays set for the later draws.
///
/// ```
/// use tombac::*;
///
/// let source = "
///     vertex float4 corners(uint id [[vertex_id]]) {
///         return float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0, 1);
///     }
///     fragment float4 paint(constant float4& color [[buffer(0)]]) { return color; }";
/// let device = Device::system_default()?;
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let (vertex, fragment) = (library.new_function("corners")?, library.new_function("paint")?);
/// let format = PixelFormat::RGBA8Unorm;
/// let pipeline =
///     device.new_render_pipeline_state(&RenderPipelineDescriptor::new(&vertex, &fragment, format))?;
/// let mut descriptor = TextureDescriptor::texture_2d(format, 1, 1, false);
/// descriptor.usage = TextureUsage::RENDER_TARGET;
/// let target = device.new_texture(&descriptor)?;
///
/// let commands = device.new_command_queue().new_command_buffer();
/// let pass = RenderPassDescriptor::clear(&target, ClearColor::default());
/// let mut encoder = commands.new_render_command_encoder(&pass);
/// encoder.set_render_pipeline_state(&pipeline);
/// encoder.set_fragment_bytes(0, &[1.0f32, 0.2, 0.0, 1.0]);
/// encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
/// encoder.end_encoding();
/// commands.commit();
/// commands.wait_until_completed()?;
///
/// assert_eq!(target.to_vec::<u8>(0, 0)?, [255, 51, 0, 255]);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLRenderCommandEncoder")]
pub struct RenderCommandEncoder {
    recorder: Recorder<RenderPass>,
    state: State,
    /// Where a parallel encoder's child leaves its commands.
    parent: Option<parallel::Slot>,
}

/// What the encoder must remember to plan a draw, and to record no more than changes.
#[derive(Default)]
struct State {
    pipeline: Option<PipelineId>,
    raster: RasterState,
    /// The state that `raster` has its tests from, and the rest of it as a setup's key has it.
    depth_stencil: Option<ResourceId>,
    packed_raster: PackedRaster,
    indices: Option<(ResourceId, IndexType, u64)>,
    /// The last draw's kind and setup, until something that a setup has is set.
    last_setup: Option<(DrawKind, SetupId)>,
}

impl CommandBuffer {
    /// Starts an encoder that draws into the attachments of `descriptor`.
    #[doc(alias = "renderCommandEncoderWithDescriptor")]
    pub fn new_render_command_encoder(
        &self,
        descriptor: &RenderPassDescriptor,
    ) -> RenderCommandEncoder {
        let recorder = begin(self, "render encoder", descriptor);
        RenderCommandEncoder { recorder, state: State::default(), parent: None }
    }
}

fn begin(
    commands: &CommandBuffer,
    kind: &'static str,
    descriptor: &RenderPassDescriptor,
) -> Recorder<RenderPass> {
    let pass = RenderPass {
        framebuffer: None,
        stores: framebuffer::attachments(descriptor).map(|attachment| attachment.store_action),
        list: Pooled::new(commands.device()),
        children: Vec::new(),
    };
    let mut recorder = Recorder::begin(commands, kind, pass);
    recorder.record("render pass descriptor", |pass, device| {
        pass.framebuffer = Some(Arc::new(Framebuffer::new(device, descriptor)?));
        Ok(())
    });
    recorder
        .sample_at(Boundaries::of_stages(commands.device(), &descriptor.sample_buffer_attachments));
    recorder
}

/// The checks that wait for the end of the encoder that owns a pass.
fn end(recorder: &mut Recorder<RenderPass>) {
    recorder.record("end_encoding", |pass, _| {
        pass.framebuffer
            .as_ref()
            .map_or(Ok(()), |framebuffer| framebuffer.check_stores(&pass.stores))
    });
}

impl RenderPass {
    /// Decides a store action that the descriptor left `Unknown`.
    fn set_store(&mut self, target: usize, action: StoreAction) -> Result<()> {
        let Some(framebuffer) = &self.framebuffer else { return Ok(()) };
        ensure!(action != StoreAction::Unknown, "the store action must not be Unknown");
        ensure!(
            framebuffer.targets[target].as_ref().is_some_and(|target| target.is_store_open),
            "{} must have a texture, and the store action Unknown in its descriptor",
            target_name(target)
        );
        self.stores[target] = action;
        Ok(())
    }
}

/// The methods that decide store actions, for a type with a `store` method.
macro_rules! store_action_methods {
    () => {
        /// Decides the store action of a colour attachment whose descriptor has `Unknown`.
        pub fn set_color_store_action(&mut self, index: usize, action: StoreAction) {
            let target = (index < MAX_COLOR_ATTACHMENTS).then_some(index).ok_or_else(|| {
                Error::invalid(format!("the index({index}) must be < {MAX_COLOR_ATTACHMENTS}"))
            });
            self.store("set_color_store_action", target, action);
        }

        /// Decides the store action of a depth attachment whose descriptor has `Unknown`.
        pub fn set_depth_store_action(&mut self, action: StoreAction) {
            self.store("set_depth_store_action", Ok(DEPTH), action);
        }

        /// Decides the store action of a stencil attachment whose descriptor has `Unknown`.
        pub fn set_stencil_store_action(&mut self, action: StoreAction) {
            self.store("set_stencil_store_action", Ok(STENCIL), action);
        }
    };
}
use store_action_methods;

impl RenderCommandEncoder {
    command_encoder_methods!();
    store_action_methods!();
    residency_methods!();

    /// Chooses the functions and the blending of later draws. Its formats must be the pass's.
    #[inline]
    pub fn set_render_pipeline_state(&mut self, pipeline: &RenderPipelineState) {
        let known = self.recorder.pass().list.setups.find_pipeline(pipeline);
        let id = known.or_else(|| self.add_pipeline(pipeline));
        if std::mem::replace(&mut self.state.pipeline, id) != id {
            self.state.last_setup = None;
        }
    }

    /// Checks a pipeline state that the encoder hasn't met.
    fn add_pipeline(&mut self, pipeline: &RenderPipelineState) -> Option<PipelineId> {
        let (checked, mut id) = (pipeline.checked(), None);
        self.recorder.record("set_render_pipeline_state", |pass, device| {
            let Some(framebuffer) = &pass.framebuffer else { return Ok(()) };
            device.ensure_owns(pipeline.device(), "render pipeline state")?;
            if checked.traits.rasterizes {
                ensure!(
                    !framebuffer.size.contains(&0),
                    "the render pass has neither an attachment nor a render target size"
                );
                if checked.formats != framebuffer.pixel_formats {
                    checked.formats.ensure_match(&framebuffer.pixel_formats)?;
                }
            }
            if framebuffer.layer_count > 1
                && checked.traits.picks_layer
                && checked.traits.vertex_writes
            {
                return Err(Error::unsupported(
                    "a vertex function that picks a layer is run once for each, so it can't write \
                     to its arguments; write in a draw of its own",
                ));
            }
            pass.list.reads_back |= checked.traits.has_members;
            pass.list.writes |= checked.traits.vertex_writes || checked.traits.fragment_writes;
            id = Some(pass.list.setups.add_pipeline(pipeline));
            Ok(())
        });
        id
    }

    /// Sets the depth and stencil tests, or with `None` restores the default, which has none.
    #[inline]
    pub fn set_depth_stencil_state<'a>(&mut self, state: impl Into<Option<&'a DepthStencilState>>) {
        let state = state.into();
        self.recorder.record("set_depth_stencil_state", |_, device| {
            state.map_or(Ok(()), |state| device.ensure_owns(state.device(), "depth-stencil state"))
        });
        self.state.raster.tests = state.map(DepthStencilState::tests).unwrap_or_default();
        (self.state.depth_stencil, self.state.last_setup) =
            (state.map(DepthStencilState::id), None);
    }

    /// Sets which triangles are dropped; by default none.
    pub fn set_cull_mode(&mut self, mode: CullMode) {
        self.change_raster(|raster| raster.cull_mode = mode);
    }

    /// Sets which triangles face the front; by default the clockwise ones.
    pub fn set_front_facing_winding(&mut self, winding: Winding) {
        self.change_raster(|raster| raster.winding = winding);
    }

    /// Sets whether triangles are filled, which is the default, or outlined.
    pub fn set_triangle_fill_mode(&mut self, mode: TriangleFillMode) {
        self.change_raster(|raster| raster.fill_mode = mode);
    }

    /// Sets whether primitives are clipped at the near and far planes, which is the default.
    pub fn set_depth_clip_mode(&mut self, mode: DepthClipMode) {
        self.change_raster(|raster| raster.clip_mode = mode);
    }

    /// Sets the [`DepthBias`] of triangles; by default none. Each value needs a pipeline variant.
    pub fn set_depth_bias(&mut self, constant: f32, slope_scale: f32, clamp: f32) {
        match (DepthBias { constant, slope_scale, clamp }).checked() {
            Ok(bias) => self.change_raster(|raster| raster.bias = bias),
            Err(error) => self.recorder.fail("set_depth_bias", error),
        }
    }

    /// Sets the viewport; by default the whole of the attachments, and depths from 0 to 1.
    pub fn set_viewport(&mut self, viewport: Viewport) {
        let mut remaps = false;
        self.push("set_viewport", |framebuffer, device| {
            let numbers = viewport.checked()?;
            remaps = AdapterViewport::new(numbers, framebuffer.size, device.caps()).remap.is_some();
            Ok(Command::Viewport(numbers))
        });
        if remaps != self.state.raster.remaps_viewport {
            self.change_raster(|raster| raster.remaps_viewport = remaps);
        }
    }

    /// Confines later draws to a rectangle; by default the whole of the attachments.
    #[inline]
    pub fn set_scissor_rect(&mut self, rect: ScissorRect) {
        let mut in_shader = false;
        self.push("set_scissor_rect", |framebuffer, device| {
            let sides = [("x", "width", rect.x, rect.width), ("y", "height", rect.y, rect.height)];
            for ((axis, side, start, length), limit) in sides.into_iter().zip(framebuffer.size) {
                ensure!(
                    start.saturating_add(length) <= limit as usize,
                    "rect.{axis}({start}) + rect.{side}({length}) must be <= the render pass's \
                     {side}({limit})"
                );
            }
            let rect = [rect.x, rect.y, rect.width, rect.height].map(|it| it as u32);
            in_shader = framebuffer.pixel_formats.samples > 1
                && device.caps().quirks.faulty_multisample_scissor
                && rect[2..] != framebuffer.size;
            Ok(Command::Scissor(rect))
        });
        if in_shader != self.state.raster.scissors_in_shader {
            self.change_raster(|raster| raster.scissors_in_shader = in_shader);
        }
    }

    /// Sets the value that stencil tests compare and `Replace` writes; by default 0.
    pub fn set_stencil_reference_value(&mut self, value: u32) {
        self.set_stencil_reference_values(value, value);
    }

    /// Sets the stencil reference value of each face.
    #[doc(alias = "setStencilFrontReferenceValue")]
    pub fn set_stencil_reference_values(&mut self, front: u32, back: u32) {
        self.change_raster(|raster| raster.stencil_references = [front as u8, back as u8]);
    }

    /// Sets the colour of the `BlendColor` and `BlendAlpha` factors; by default all zero.
    #[doc(alias = "setBlendColorRed")]
    pub fn set_blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.append(Command::BlendColor([red, green, blue, alpha]));
    }

    /// Sets what later draws report at `offset`, a multiple of 8, of the pass's visibility result
    /// buffer. All draws of a pass that report at one offset add up.
    pub fn set_visibility_result_mode(&mut self, mode: VisibilityResultMode, offset: usize) {
        let is_enabled = mode != VisibilityResultMode::Disabled;
        self.change_raster(|raster| raster.visibility = mode);
        self.recorder.pass().list.has_visibility |= is_enabled;
        self.push("set_visibility_result_mode", |framebuffer, _| {
            if is_enabled {
                let buffer = framebuffer.visibility_buffer.as_ref().ok_or_else(|| {
                    Error::invalid("the render pass descriptor has no visibility result buffer")
                })?;
                ensure!(offset.is_multiple_of(8), "the offset({offset}) must be a multiple of 8");
                ensure!(
                    offset < VISIBILITY_BYTES,
                    "the offset({offset}) must be < {VISIBILITY_BYTES}"
                );
                buffer.ensure_span("offset", offset, 8)?;
            }
            Ok(Command::Visibility(mode, offset as u32))
        });
    }

    /// Lets later draws see what earlier ones wrote to buffers, textures and attachments. The
    /// pass is split here, whatever the scope.
    #[doc(alias = "memoryBarrierWithScope", alias = "textureBarrier")]
    pub fn memory_barrier(&mut self, _scope: BarrierScope) {
        self.push("memory_barrier", |framebuffer, _| match framebuffer.layer_count {
            1 => Ok(Command::Barrier),
            _ => Err(Error::unsupported(
                "the layers of a pass are drawn one after another, so a barrier can't order its \
                 draws; end the pass and begin another",
            )),
        });
    }

    #[inline]
    fn change_raster(&mut self, change: impl FnOnce(&mut RasterState)) {
        change(&mut self.state.raster);
        self.state.packed_raster = PackedRaster::new(&self.state.raster);
        self.state.last_setup = None;
    }

    fn store(&mut self, call: &str, target: Result<usize>, action: StoreAction) {
        let is_child = self.parent.is_some();
        self.recorder.record(call, |pass, _| {
            ensure!(!is_child, "store actions are set on the parallel render encoder");
            pass.set_store(target?, action)
        });
    }

    #[inline]
    fn append(&mut self, command: Command) {
        self.recorder.pass().list.commands.push(command);
    }

    /// Records the command that `make` checks against the pass, unless that was refused.
    #[inline]
    fn push(&mut self, call: &str, make: impl FnOnce(&Framebuffer, &Device) -> Result<Command>) {
        self.recorder.record(call, |pass, device| {
            if let Some(framebuffer) = &pass.framebuffer {
                try_append(&mut pass.list.commands, || make(framebuffer, device))?;
            }
            Ok(())
        });
    }
}

impl Drop for RenderCommandEncoder {
    fn drop(&mut self) {
        match self.parent.take() {
            Some(slot) => slot.fill(&mut self.recorder),
            None => end(&mut self.recorder),
        }
    }
}

impl fmt::Debug for RenderCommandEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderCommandEncoder").field("label", &self.label()).finish_non_exhaustive()
    }
}
