//! Executes the steps of a draw's plan.
//!
//! A step never changes the requested state. What it means for its body, such as which instance or
//! which primitives to draw, it passes on in a [`DrawCall`] of its own.

use bytemuck::Pod;

use super::PassReplay;
use super::framebuffer_fetch::EVERYWHERE;
use super::state::Dirty;
use super::vertex_prepass::{Assembled, Primitives};
use crate::base::error::{Error, Result};
use crate::pipeline::render::VertexRange;
use crate::pipeline::render::descriptor::{
    DrawIndexedPrimitivesIndirectArguments, DrawPrimitivesIndirectArguments,
};
use crate::pipeline::render::plan::{Action, Condition, Loop, Readback, Step};
use crate::record::render::Arguments;
use crate::record::render::setup::Setup;
use crate::resource::buffer::Buffer;

/// A recorded draw, as the steps so far have narrowed it.
#[derive(Clone, Copy)]
pub(super) struct DrawCall<'a> {
    pub setup: &'a Setup,
    /// That of the whole draw. It is empty if only the GPU knows it.
    pub range: &'a VertexRange,
    pub vertices: Vertices<'a>,
    /// The value that a loop over stencil reference values has reached.
    pub stencil_reference: Option<u8>,
}

/// What is to be drawn.
#[derive(Clone, Copy)]
pub(super) enum Vertices<'a> {
    /// The whole range, or some of its instances.
    Direct(&'a VertexRange),
    /// As the arguments at an offset of the buffer say.
    Indirect(&'a Buffer, u64),
    /// The whole range, with a flag for each index that says whether it restarts the strip.
    Strips(&'a [bool]),
    /// Some primitives of the pre-pass.
    Primitives(&'a Primitives<'a>),
    /// The same, once the GPU has their list.
    Assembled(&'a Assembled),
}

impl<'a> DrawCall<'a> {
    #[inline]
    pub fn new(setup: &'a Setup, arguments: &'a Arguments) -> Self {
        let (range, vertices) = match arguments {
            Arguments::Direct(range) => (range, Vertices::Direct(range)),
            Arguments::Indirect(buffer, at) => {
                (&VertexRange::EMPTY, Vertices::Indirect(buffer, *at))
            }
        };
        Self { setup, range, vertices, stencil_reference: None }
    }

    pub fn with(&self, vertices: Vertices<'a>) -> Self {
        Self { vertices, ..*self }
    }
}

/// The error for a plan with a step where its vertices can't be had.
#[cold]
pub(super) fn misplaced_step() -> Error {
    Error::internal("the steps of a draw's plan are out of order")
}

impl PassReplay<'_, '_, '_> {
    /// This is inlined into the command loop, since nearly every plan is a single draw.
    #[inline(always)]
    pub(super) fn run(&mut self, steps: &[Step], call: &DrawCall) -> Result<()> {
        for step in steps {
            match step.action {
                Action::Draw(number) => self.draw(number, call)?,
                _ => {
                    self.run_step(step, call)?;
                    self.state.dirty |= Dirty::ARGUMENTS;
                }
            }
        }
        Ok(())
    }

    pub(super) fn run_body(&mut self, body: &[Step], call: &DrawCall) -> Result<()> {
        body.iter().try_for_each(|step| self.run_step(step, call))
    }

    #[inline(never)]
    fn run_step(&mut self, Step { action, body }: &Step, call: &DrawCall) -> Result<()> {
        // A step may change what the parameters of a draw depend on, or make the binder forget.
        self.state.dirty |= Dirty::ARGUMENTS;
        match (action, call.vertices) {
            (&Action::Draw(number), _) => self.draw(number, call),
            (Action::Split, _) => {
                self.attachments.end_pass(self.cx);
                Ok(())
            }
            (&Action::CopyAttachments(bits), vertices) => {
                let pixels =
                    if let Vertices::Primitives(it) = vertices { it.pixels } else { EVERYWHERE };
                self.copy_attachments(bits, self.scissored(pixels))
            }
            (&Action::RefreshCopies(components), _) => self.refresh_copies(components),
            (&Action::If(Condition::TriesBlends(tries)), _) => {
                self.run_body(if self.tries_blends == tries { body } else { &[] }, call)
            }
            (Action::If(Condition::AnyInstanceInLayer(_)), _) => {
                let has_any = !self.instances_in_layer(call)?.is_empty();
                self.run_body(if has_any { body } else { &[] }, call)
            }
            (Action::ForEach(Loop::InstancesInLayer(_)), Vertices::Direct(range)) => {
                self.instances_in_layer(call)?.into_iter().try_for_each(|ids| {
                    let instances = ids.len() as u32;
                    let some = VertexRange { base_instance: ids.start, instances, ..*range };
                    self.run_body(body, &call.with(Vertices::Direct(&some)))
                })
            }
            (Action::SidePass(pass), _) => self.side_pass(pass, body, call),
            (Action::If(Condition::FirstLayer), _) => self
                .run_body(if self.attachments.framebuffer.layer == 0 { body } else { &[] }, call),
            (Action::ForEach(Loop::StencilReference), _) => (0..=u8::MAX).try_for_each(|value| {
                self.state.dirty |= Dirty::STENCIL_REFERENCE;
                self.run_body(body, &DrawCall { stencil_reference: Some(value), ..*call })
            }),
            (Action::ForEach(Loop::Instance), Vertices::Direct(range)) => {
                range.instance_ids().try_for_each(|instance| {
                    let one = VertexRange { base_instance: instance, instances: 1, ..*range };
                    self.run_body(body, &call.with(Vertices::Direct(&one)))
                })
            }
            (Action::WaitFor(Readback::Arguments), Vertices::Indirect(buffer, offset)) => {
                let range = &self.read_arguments(call.setup, buffer, offset)?;
                let call = DrawCall { range, vertices: Vertices::Direct(range), ..*call };
                self.run_body(if range.is_empty() { &[] } else { body }, &call)
            }
            (Action::WaitFor(Readback::Indices), Vertices::Direct(_)) => {
                let restarts = self.read_restarts(call)?;
                self.run_body(body, &call.with(Vertices::Strips(&restarts)))
            }
            (Action::Prepass, Vertices::Direct(_)) => self.prepass(&[], body, call),
            (Action::Prepass, Vertices::Strips(restarts)) => self.prepass(restarts, body, call),
            (_, Vertices::Primitives(primitives)) => {
                self.run_with_primitives(action, primitives, body, call)
            }
            _ => Err(misplaced_step()),
        }
    }

    /// Waits for the arguments of an indirect draw, and checks them as the encoder would.
    fn read_arguments(&mut self, setup: &Setup, buffer: &Buffer, at: u64) -> Result<VertexRange> {
        let widen = |numbers: [u32; 2]| numbers.map(|number| number as usize);
        let Some(indices) = self.state.indices_of(setup) else {
            let it: DrawPrimitivesIndirectArguments = self.read_value(buffer, at)?;
            let instances = widen([it.base_instance, it.instance_count]);
            return VertexRange::new(widen([it.vertex_start, it.vertex_count]), 0, instances);
        };
        let it: DrawIndexedPrimitivesIndirectArguments = self.read_value(buffer, at)?;
        let ([first, count], size) =
            (widen([it.index_start, it.index_count]), indices.index_type.size());
        let start = (indices.offset as usize).saturating_add(first.saturating_mul(size));
        indices.buffer.ensure_span("index buffer offset", start, count.saturating_mul(size))?;
        let instances = widen([it.base_instance, it.instance_count]);
        VertexRange::new([first, count], it.base_vertex as isize, instances)
    }

    /// Waits for the indices of a draw, and says of each whether it restarts the strip.
    fn read_restarts(&mut self, call: &DrawCall) -> Result<Vec<bool>> {
        let indices = self.state.indices_of(call.setup).ok_or_else(misplaced_step)?;
        let (start, length) = indices.span(call.range);
        let bytes = self.read_bytes(&indices.buffer, start, length)?;
        let restarts = |index: &[u8]| index.iter().all(|&byte| byte == u8::MAX);
        Ok(bytes.chunks(indices.index_type.size()).map(restarts).collect())
    }

    fn read_value<T: Pod>(&mut self, buffer: &Buffer, offset: u64) -> Result<T> {
        Ok(bytemuck::pod_read_unaligned(&self.read_bytes(buffer, offset, size_of::<T>() as u64)?))
    }

    fn read_bytes(&mut self, buffer: &Buffer, offset: u64, length: u64) -> Result<Vec<u8>> {
        self.attachments.end_pass(self.cx);
        let memory = self.cx.read_buffer(buffer);
        self.cx.read_now(memory, offset, length)
    }
}
