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
use crate::pipeline::render::Variant;
use crate::pipeline::render::plan::DrawStep;
use crate::pipeline::render::{VertexFeed, VertexRange};
use crate::replay::Replay;

/// What must follow a draw that writes, or that reads copies.
pub(super) struct Cleanup<'p> {
    hazards: Option<Box<Hazards<'p>>>,
    writes_textures: bool,
    has_copies: bool,
}

impl PassReplay<'_, '_, '_> {
    /// Makes the draw that has `number` in the plan of `call`.
    #[inline(always)]
    pub(super) fn draw(&mut self, number: usize, call: &DrawCall) -> Result<()> {
        let is_unchanged = self.state.dirty.is_empty()
            && !self.state.has_dirty_tables()
            && self.variants.is_latest(call.setup, number)
            && self.state.range == *call.range
            && self.attachments.current_mut().is_some_and(|pass| !pass.is_new);
        if !is_unchanged {
            self.prepare(number, call)?;
        }
        let pass = self.attachments.current_mut().ok_or_else(misplaced_step)?;
        self.binder.flush(&mut pass.raw);
        match call.vertices {
            Vertices::Direct(range) => {
                draw_range(&mut pass.raw, range, &call.setup.plan.draws[number], call);
            }
            _ => draw_from_buffers(self.cx, pass, call, hazards_of(&self.cleanup))?,
        }
        if self.cleanup.is_some() { self.clean_up() } else { Ok(()) }
    }

    /// Brings the binder and the wgpu pass up to date with all that is dirty.
    #[inline(never)]
    fn prepare(&mut self, number: usize, call: &DrawCall) -> Result<()> {
        let Self {
            cx,
            attachments,
            binder,
            argument_copies,
            cleanup,
            has_writes,
            state,
            variants,
            ..
        } = self;
        let (setup, step) = (call.setup, &call.setup.plan.draws[number]);

        // Find the program, which depends on how the buffers of vertex attributes are aligned.
        let (selection, is_new) = variants.select(setup, number)?;
        let vertex_table = &mut state.tables[Stage::Vertex];
        if is_new {
            state.dirty |= Dirty::all() - Dirty::VIEWPORT - Dirty::SCISSOR;
            vertex_table.attribute_buffers = selection.attribute_buffers;
        }
        if vertex_table.changed_buffers() & selection.attribute_buffers != 0 {
            state.dirty |= Dirty::VERTEX_BUFFERS;
        }
        let has_new_range = std::mem::replace(&mut state.range, *call.range) != *call.range;
        if selection.attribute_buffers != 0
            && (has_new_range || state.dirty.contains(Dirty::VERTEX_BUFFERS))
        {
            selection.set_misaligned(state.check_attributes(setup, call.range)?, setup, step)?;
        }

        // Parameters may follow any state, so a variant that has some is bound after every change.
        if state.dirty.contains(Dirty::ARGUMENTS)
            || state.has_dirty_tables()
            || selection.variant().is_none_or(has_parameters)
        {
            // Validate the tables. What is in them may call for another variant of the program.
            let mut may_differ = is_new || selection.variant().is_none();
            for stage in RENDER_STAGES {
                if let Some(signature) = selection.program.signature(stage) {
                    let end_pass = |cx: &mut Replay<'_>| attachments.end_pass(cx);
                    may_differ |=
                        binder.choose(cx, signature, &mut state.tables[stage], end_pass)?;
                }
            }
            if may_differ {
                selection.find_variant(cx.device(), step, binder)?;
                state.dirty |= Dirty::VARIANT;
            }
            let variant = selection.variant().ok_or_else(misplaced_step)?;

            // In a pass whose functions write, the draw may need a new wgpu pass, or copies to read.
            let mut hazards = None;
            let mut writes_textures = false;
            if *has_writes {
                hazards = Some(Hazards::avoid(cx, attachments, state, &selection.program, call)?);
                state.dirty |= Dirty::VERTEX_BUFFERS | Dirty::INDICES;
                let mut textures =
                    variant.stages.values().flatten().flat_map(|it| &it.layout.textures);
                writes_textures =
                    textures.any(|it| matches!(it.class, TextureClass::Storage { .. }));
                // Whether a texture is read in place depends on what else is written.
                if writes_textures {
                    binder.forget_pass();
                }
            }

            // A stage that writes is bound first, so that the other knows to read a snapshot.
            let parameters =
                Parameters::new(call, step.sample, &state.values, attachments.framebuffer);
            let mut order = RENDER_STAGES;
            if *has_writes && !setup.pipeline.checked().traits.vertex_writes {
                order.reverse();
            }
            for stage in order {
                match &variant.stages[stage] {
                    Some(compiled) => {
                        let table = &mut state.tables[stage];
                        binder
                            .bind(cx, compiled, table, argument_copies, |it| parameters.get(it))?;
                    }
                    None => binder.unbind(stage),
                }
            }
            let has_copies = writes_textures || !argument_copies.is_empty();
            if has_copies {
                if argument_copies.textures.writes_attachment() {
                    return Err(writes_attachment());
                }
                attachments.end_pass(cx);
                argument_copies.before(cx)?;
            }
            if has_copies || *has_writes {
                *cleanup = Some(Cleanup { hazards, writes_textures, has_copies });
            }
        }

        // Give the wgpu pass what it lacks.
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
            apply(cx, pass, state, (step, selection), call, hazards_of(cleanup))?;
            // Without caches, the next draw takes nothing for granted.
            if cx.gpu().caps.uncached {
                (pass.is_new, state.dirty) = (true, Dirty::all());
            }
        }
        Ok(())
    }

    /// Ends a draw that has a [`Cleanup`]. Its copies and hazards were its own, so the next draw looks
    /// for them again.
    #[inline(never)]
    fn clean_up(&mut self) -> Result<()> {
        let Some(Cleanup { hazards, writes_textures, has_copies }) = self.cleanup.take() else {
            return Ok(());
        };
        self.state.dirty |= Dirty::ARGUMENTS;
        if let (Some(hazards), Some(pass)) = (hazards, self.attachments.current_mut()) {
            pass.usage.add(&hazards);
            hazards.finish(self.cx, &mut self.state.tables);
        }
        if writes_textures {
            self.attachments.end_pass(self.cx);
            self.binder.forget_pass();
        }
        if has_copies { self.argument_copies.after(self.cx) } else { Ok(()) }
    }
}

#[inline]
fn has_parameters(variant: &Variant) -> bool {
    variant.stages.values().flatten().any(|compiled| !compiled.routes.parameters.is_empty())
}

#[inline]
fn hazards_of<'c, 'p>(cleanup: &'c Option<Cleanup<'p>>) -> Option<&'c Hazards<'p>> {
    cleanup.as_ref()?.hazards.as_deref()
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
