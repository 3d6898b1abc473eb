//! The draw calls.

use super::{RenderCommandEncoder, State};
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::pipeline::render::descriptor::{
    DrawIndexedPrimitivesIndirectArguments, DrawPrimitivesIndirectArguments, Indices, PrimitiveType,
};
use crate::pipeline::render::plan::{Counts, DrawKind, DrawPlan, DrawState, RasterState};
use crate::pipeline::render::{CheckedDescriptor, VertexRange};
use crate::record::render::setup::{PipelineId, Setup, SetupId, SetupKey};
use crate::record::render::{Arguments, Command, CommandList, IndexBuffer, RenderPass};
use crate::resource::buffer::Buffer;

impl RenderCommandEncoder {
    /// Draws `vertex_count` vertices from `vertex_start` on.
    #[inline]
    pub fn draw_primitives(
        &mut self,
        primitive_type: PrimitiveType,
        vertex_start: usize,
        vertex_count: usize,
    ) {
        self.draw_primitives_instanced(primitive_type, vertex_start, vertex_count, 1);
    }

    /// Draws the vertices once for each instance.
    #[inline]
    pub fn draw_primitives_instanced(
        &mut self,
        primitive_type: PrimitiveType,
        vertex_start: usize,
        vertex_count: usize,
        instance_count: usize,
    ) {
        self.draw_primitives_instanced_base_instance(
            primitive_type,
            vertex_start,
            vertex_count,
            instance_count,
            0,
        );
    }

    /// Draws the vertices once for each instance from `base_instance` on.
    #[inline]
    pub fn draw_primitives_instanced_base_instance(
        &mut self,
        primitive_type: PrimitiveType,
        vertex_start: usize,
        vertex_count: usize,
        instance_count: usize,
        base_instance: usize,
    ) {
        let range =
            VertexRange::new([vertex_start, vertex_count], 0, [base_instance, instance_count]);
        self.draw_direct(primitive_type, None, range);
    }

    /// Draws the vertices that `index_count` indices name.
    #[inline]
    pub fn draw_indexed_primitives(
        &mut self,
        primitive_type: PrimitiveType,
        index_count: usize,
        indices: Indices<'_>,
    ) {
        self.draw_indexed_primitives_instanced(primitive_type, index_count, indices, 1);
    }

    /// Draws the indexed vertices once for each instance.
    #[inline]
    pub fn draw_indexed_primitives_instanced(
        &mut self,
        primitive_type: PrimitiveType,
        index_count: usize,
        indices: Indices<'_>,
        instance_count: usize,
    ) {
        self.draw_indexed_primitives_instanced_base_instance(
            primitive_type,
            index_count,
            indices,
            instance_count,
            0,
            0,
        );
    }

    /// Draws the indexed vertices, with `base_vertex` added to each index, once for each instance
    /// from `base_instance` on.
    pub fn draw_indexed_primitives_instanced_base_instance(
        &mut self,
        primitive_type: PrimitiveType,
        index_count: usize,
        indices: Indices<'_>,
        instance_count: usize,
        base_vertex: isize,
        base_instance: usize,
    ) {
        let first = indices.offset / indices.index_type.size();
        let range = indices.check(self.device(), index_count).and_then(|()| {
            VertexRange::new([first, index_count], base_vertex, [base_instance, instance_count])
        });
        self.draw_direct(primitive_type, Some(indices.at(0)), range);
    }

    /// Draws as the [`DrawPrimitivesIndirectArguments`] at `offset` say when the draw runs.
    pub fn draw_primitives_indirect(
        &mut self,
        primitive_type: PrimitiveType,
        buffer: &Buffer,
        offset: usize,
    ) {
        let arguments = indirect::<DrawPrimitivesIndirectArguments>(self.device(), buffer, offset);
        let kind = DrawKind { primitive: primitive_type, indices: None, counts: Counts::Indirect };
        self.draw(kind, None, arguments.map(|it| Some(|| it)));
    }

    /// Draws as the [`DrawIndexedPrimitivesIndirectArguments`] at `offset` say when the draw runs.
    pub fn draw_indexed_primitives_indirect(
        &mut self,
        primitive_type: PrimitiveType,
        indices: Indices<'_>,
        buffer: &Buffer,
        offset: usize,
    ) {
        let device = self.device();
        let arguments = indices.check(device, 1).and_then(|()| {
            indirect::<DrawIndexedPrimitivesIndirectArguments>(device, buffer, offset)
        });
        let counts = match device.caps().quirks.indirect_draws_drop_index_offset {
            true if indices.offset != 0 => Counts::IndirectFaulty,
            _ => Counts::Indirect,
        };
        let kind =
            DrawKind { primitive: primitive_type, indices: Some(indices.index_type), counts };
        self.draw(kind, Some(indices), arguments.map(|it| Some(|| it)));
    }

    #[inline(always)]
    fn draw_direct(
        &mut self,
        primitive: PrimitiveType,
        indices: Option<Indices<'_>>,
        range: Result<VertexRange>,
    ) {
        let counts = match range {
            Ok(it) if it.instances == 1 && it.count <= primitive.corners() => Counts::OnePrimitive,
            _ => Counts::Many,
        };
        let kind = DrawKind { primitive, indices: indices.map(|it| it.index_type), counts };
        let arguments = |it: VertexRange| (!it.is_empty()).then_some(move || Arguments::Direct(it));
        self.draw(kind, indices, range.map(arguments));
    }

    /// `arguments` is `None` for an empty draw. It is a closure, so that they are built in their place.
    #[inline(always)]
    fn draw(
        &mut self,
        kind: DrawKind,
        indices: Option<Indices<'_>>,
        arguments: Result<Option<impl FnOnce() -> Arguments>>,
    ) {
        let state = &mut self.state;
        self.recorder.record(
            kind.call_name(),
            #[inline(always)]
            |pass, device| {
                let pipeline = state.pipeline.ok_or_else(no_pipeline)?;
                let Some(arguments) = arguments? else { return Ok(()) };
                let setup = match state.last_setup {
                    Some((last, setup)) if last == kind => setup,
                    _ => state.find_setup(pass, device, pipeline, kind)?,
                };
                state.record_indices(&mut pass.list, indices);
                pass.list.push_with(|| Command::Draw(setup, arguments()));
                Ok(())
            },
        );
    }
}

#[cold]
fn no_pipeline() -> Error {
    Error::invalid("no render pipeline state is set")
}

impl State {
    /// The setup of a draw with this state, which is made if the encoder hasn't met it.
    #[inline]
    fn find_setup(
        &mut self,
        pass: &mut RenderPass,
        device: &Device,
        pipeline: PipelineId,
        kind: DrawKind,
    ) -> Result<SetupId> {
        let key = SetupKey::new(pipeline, kind, self.depth_stencil, self.packed_raster);
        let setup = match pass.list.setups.find(&key) {
            Some(setup) => setup,
            None => {
                let setup = self.plan_setup(pass, device, pipeline, kind)?;
                if device.caps().uncached {
                    return Ok(pass.list.setups.add(setup, None));
                }
                pass.list.setups.add(setup, Some(key))
            }
        };
        self.last_setup = Some((kind, setup));
        Ok(setup)
    }

    /// Checks the state against the pass, and plans a draw with it.
    #[inline(never)]
    fn plan_setup(
        &self,
        RenderPass { framebuffer, list, .. }: &mut RenderPass,
        device: &Device,
        pipeline: PipelineId,
        kind: DrawKind,
    ) -> Result<Setup> {
        // No pipeline state can be set on a pass whose descriptor was refused.
        let framebuffer = framebuffer.as_ref().ok_or_else(no_pipeline)?;
        let pipeline = list.setups[pipeline].clone();
        let CheckedDescriptor { traits, fragment, .. } = pipeline.checked();
        let raster = if traits.rasterizes { self.raster } else { RasterState::default() };
        raster.tests.check(&framebuffer.pixel_formats)?;

        let (features, pass) = (device.caps().features, &framebuffer.formats);
        let plan = DrawPlan::new(&DrawState { features, traits, pass, raster: &raster, kind });
        if let (Some(refusal), Some(function)) = (plan.refusal, fragment) {
            return Err(refusal.error(&function.interface().name));
        }
        log::trace!("the plan for {} with {pipeline:?}:\n{plan}", kind.call_name());
        list.reads_back |= plan.waits();
        Ok(Setup { first_draw_step: list.setups.draw_steps(), pipeline, raster, kind, plan })
    }

    /// Records the index buffer, unless it is that of the last indexed draw.
    #[inline]
    fn record_indices(&mut self, list: &mut CommandList, indices: Option<Indices<'_>>) {
        let Some(Indices { index_type, buffer, offset }) = indices else { return };
        let (offset, id) = (offset as u64, buffer.gpu_buffer().id());
        if self.indices.replace((id, index_type, offset)) != Some((id, index_type, offset)) {
            let buffer = buffer.clone();
            list.push_with(|| Command::Indices(IndexBuffer { buffer, index_type, offset }));
        }
    }
}

impl Indices<'_> {
    /// Checks that `count` of them exist.
    #[inline]
    fn check(&self, device: &Device, count: usize) -> Result<()> {
        let (offset, size) = (self.offset, self.index_type.size());
        device.ensure_owns(self.buffer.device(), "index buffer")?;
        ensure!(
            offset % size == 0,
            "the index buffer offset({offset}) must be a multiple of {size}"
        );
        self.buffer.ensure_span("index buffer offset", offset, count.saturating_mul(size))
    }
}

fn indirect<T>(device: &Device, buffer: &Buffer, offset: usize) -> Result<Arguments> {
    device.ensure_owns(buffer.device(), "indirect buffer")?;
    ensure!(
        offset.is_multiple_of(4),
        "the indirect buffer offset({offset}) must be a multiple of 4"
    );
    buffer.ensure_span("indirect buffer offset", offset, size_of::<T>())?;
    Ok(Arguments::Indirect(buffer.clone(), offset as u64))
}
