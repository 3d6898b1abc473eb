//! One wgpu draw: it finds the variant, binds the arguments, and applies the dirty state.

use tombac_msl::Stage;
use tombac_msl::runtime::TextureClass;

use super::PassReplay;
use super::hazards::Hazards;
use super::open_pass::OpenPass;
use super::parameters::Parameters;
use super::state::{Dirty, RequestedState};
use super::steps::{DrawCall, Vertices, misplaced_step};
use super::variant_cache::Selection;
use crate::base::error::{Error, Result};
use crate::base::per_stage::RENDER_STAGES;
use crate::gpu::GpuBuffer;
use crate::pipeline::render::plan::DrawStep;
use crate::pipeline::render::{VertexFeed, VertexRange};
use crate::replay::Replay;

impl PassReplay<'_, '_, '_> {
    /// Makes the draw that has `number` in the plan of `call`.
    #[inline(always)]
    pub(super) fn draw(&mut self, number: usize, call: &DrawCall) -> Result<()> {
        let Self { cx, attachments, binder, detours, has_writes, state, variants } = self;
        let (setup, step) = (call.setup, &call.setup.plan.draws[number]);

        // Find the program, which depends on how the buffers of vertex attributes are aligned.
        let (selection, is_new) = variants.select(setup, number)?;
        if is_new {
            state.dirty |= Dirty::all() - Dirty::VIEWPORT - Dirty::SCISSOR;
        }
        if state.tables[Stage::Vertex].changed_buffers() & selection.attribute_buffers != 0 {
            state.dirty |= Dirty::VERTEX_BUFFERS;
        }
        if selection.attribute_buffers != 0
            && (state.dirty.contains(Dirty::VERTEX_BUFFERS)
                || selection.checked_range != *call.range)
        {
            selection.checked_range = *call.range;
            selection.set_misaligned(state.check_attributes(setup, call.range)?, setup, step)?;
        }

        // Validate the tables. What is in them may call for another variant of the program.
        let mut may_differ = is_new || selection.variant().is_none();
        for stage in RENDER_STAGES {
            if let Some(signature) = selection.program.signature(stage) {
                let end_pass = |cx: &mut Replay<'_>| attachments.end_pass(cx);
                may_differ |= binder.choose(cx, signature, &mut state.tables[stage], end_pass)?;
            }
        }
        if may_differ {
            selection.find_variant(cx.device(), step, binder)?;
            state.dirty |= Dirty::VARIANT;
        }
        let selection = &*selection;
        let variant = selection.variant().ok_or_else(misplaced_step)?;

        // In a pass whose functions write, the draw may need a new wgpu pass, or copies to read.
        let mut hazards = None;
        let mut writes_textures = false;
        if *has_writes {
            hazards = Some(Hazards::avoid(cx, attachments, state, &selection.program, call)?);
            state.dirty |= Dirty::VERTEX_BUFFERS | Dirty::INDICES;
            let mut textures = variant.stages.values().flatten().flat_map(|it| &it.layout.textures);
            writes_textures = textures.any(|it| matches!(it.class, TextureClass::Storage { .. }));
            // Whether a texture is read in place depends on what else is written.
            if writes_textures {
                binder.forget_pass();
            }
        }

        // A stage that writes is bound first, so that the other knows to read a snapshot.
        let parameters = Parameters::new(call, step.sample, &state.values, attachments.framebuffer);
        let mut order = RENDER_STAGES;
        if *has_writes && !setup.pipeline.checked().traits.vertex_writes {
            order.reverse();
        }
        for stage in order {
            match &variant.stages[stage] {
                Some(compiled) => {
                    let table = &mut state.tables[stage];
                    binder.bind(cx, compiled, table, detours, |it| parameters.get(it))?;
                }
                None => binder.unbind(stage),
            }
        }
        let has_copies = writes_textures || !detours.is_empty();
        if has_copies {
            if detours.textures.writes_attachment() {
                return Err(writes_attachment());
            }
            attachments.end_pass(cx);
            detours.before(cx)?;
        }

        // Give the wgpu pass what it lacks, and draw.
        let pass = match attachments.current_mut() {
            Some(pass) if !state.dirty.contains(Dirty::QUERY) => pass,
            _ => attachments.open(cx, step.has_query.then_some(state.visibility_offset))?,
        };
        if pass.is_new {
            pass.reset();
            binder.resend();
            state.dirty = Dirty::all();
        }
        if !state.dirty.is_empty() {
            apply(cx, pass, state, (step, selection), call, hazards.as_deref())?;
            // Without caches, the next draw takes nothing on the pass for granted.
            pass.is_new = cx.gpu().caps.uncached;
        }
        binder.flush(&mut pass.raw);
        match call.vertices {
            Vertices::Direct(range) => draw_range(&mut pass.raw, range, step, call),
            _ => draw_from_buffers(cx, pass, call, hazards.as_deref())?,
        }

        if let Some(hazards) = hazards {
            pass.usage.add(&hazards);
            hazards.finish(cx, &mut state.tables);
        }
        if has_copies {
            if writes_textures {
                attachments.end_pass(cx);
                binder.forget_pass();
            }
            detours.after(cx)?;
        }
        Ok(())
    }
}

#[cold]
pub(super) fn writes_attachment() -> Error {
    Error::invalid("a function writes to a texture that is an attachment of the pass")
}

/// Sets on the pass each dirty part of the state, if it differs from what the pass has.
#[inline(always)]
fn apply(
    cx: &mut Replay<'_>,
    pass: &mut OpenPass,
    state: &mut RequestedState,
    (step, selection): (&DrawStep, &Selection),
    call: &DrawCall,
    hazards: Option<&Hazards>,
) -> Result<()> {
    let dirty = std::mem::replace(&mut state.dirty, Dirty::empty());
    if let Some(variant) = selection.variant().filter(|_| dirty.contains(Dirty::VARIANT)) {
        pass.set_variant(variant);
    }
    if dirty.contains(Dirty::STENCIL_REFERENCE) {
        pass.set_stencil_reference(call.stencil_reference.unwrap_or(step.stencil_reference));
    }
    if dirty.contains(Dirty::BLEND_COLOR) {
        pass.set_blend_constant(step.blend_constant, state.values.blend_color);
    }
    let has_new_changes = pass.viewport_changes != step.viewport;
    if has_new_changes || dirty.contains(Dirty::VIEWPORT) {
        let limit = cx.gpu().caps.limits.max_texture_dimension_2d;
        pass.set_viewport(&state.values.viewport, step.viewport, limit);
    }
    if has_new_changes || dirty.intersects(Dirty::VIEWPORT | Dirty::SCISSOR) {
        pass.set_scissor(&state.values);
    }

    if dirty.contains(Dirty::VERTEX_BUFFERS) {
        let table = &mut state.tables[Stage::Vertex];
        for (slot, stream) in selection.program.streams.iter().enumerate() {
            let place = table.buffer(stream.index).and_then(|it| Some((it.id()?, it.offset)));
            if hazards.is_some() || !pass.has_vertices(slot, place) {
                let (buffer, offset) = table.locate(cx, stream.index)?;
                pass.set_vertices(slot, readable(&buffer, hazards), offset);
            }
        }
    }
    if dirty.contains(Dirty::INDICES)
        && let Some(indices) = state.indices_of(call.setup)
        && step.program.options.feed == VertexFeed::Vertices
    {
        let buffer = readable(indices.buffer.gpu_buffer(), hazards);
        if pass.set_indices(buffer, indices.index_type, indices.offset) {
            cx.read_buffer(&indices.buffer);
        }
    }
    Ok(())
}

/// The buffer itself, or its copy if the draw also writes it.
#[inline]
fn readable<'b>(buffer: &'b GpuBuffer, hazards: Option<&'b Hazards>) -> &'b GpuBuffer {
    hazards.and_then(|hazards| hazards.copy_of(buffer)).unwrap_or(buffer)
}

#[inline(always)]
fn draw_range(pass: &mut wgpu::RenderPass, range: &VertexRange, step: &DrawStep, call: &DrawCall) {
    let vertices = range.first..range.first + range.count;
    let instances = range.base_instance..range.base_instance + range.instances;
    if step.program.options.feed == VertexFeed::Sprites {
        pass.draw(0..range.count.saturating_mul(6), instances);
    } else if call.setup.kind.indices.is_some() {
        pass.draw_indexed(vertices, range.base_vertex, instances);
    } else {
        pass.draw(vertices, instances);
    }
}

/// Draws what indirect arguments or a list of primitives say.
fn draw_from_buffers(
    cx: &mut Replay<'_>,
    pass: &mut OpenPass,
    call: &DrawCall,
    hazards: Option<&Hazards>,
) -> Result<()> {
    match call.vertices {
        Vertices::Indirect(buffer, offset) => {
            let arguments = readable(cx.read_buffer(buffer), hazards).raw();
            match call.setup.kind.indices {
                Some(_) => pass.raw.draw_indexed_indirect(arguments, offset),
                None => pass.raw.draw_indirect(arguments, offset),
            }
        }
        Vertices::Assembled(assembled) => {
            pass.set_vertices(0, &assembled.info.0, assembled.info.1);
            pass.raw.set_bind_group(0, &assembled.buffers, &[]);
            pass.raw.draw(0..assembled.vertex_count, 0..1);
        }
        _ => return Err(misplaced_step()),
    }
    Ok(())
}
