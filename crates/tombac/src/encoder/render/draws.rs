//! The draw calls.

use super::{RenderCommandEncoder, State};
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::pipeline::render::descriptor::{
    DrawIndexedPrimitivesIndirectArguments, DrawPrimitivesIndirectArguments, IndexType, Indices,
    PrimitiveType,
};
use crate::pipeline::render::route::{Raster, Route, Situation};
use crate::record::render::setup::{Setup, SetupId, SetupKey, call_name};
use crate::record::render::{Arguments, Command, CommandList, Draw, IndexBuffer, Range};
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
        let range = Range::new([vertex_start, vertex_count], 0, [base_instance, instance_count]);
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
            Range::new([first, index_count], base_vertex, [base_instance, instance_count])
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
        self.draw(call_name(false, true), primitive_type, None, |device| {
            indirect::<DrawPrimitivesIndirectArguments>(device, buffer, offset)
        });
    }

    /// Draws as the [`DrawIndexedPrimitivesIndirectArguments`] at `offset` say when the draw runs.
    pub fn draw_indexed_primitives_indirect(
        &mut self,
        primitive_type: PrimitiveType,
        indices: Indices<'_>,
        buffer: &Buffer,
        offset: usize,
    ) {
        self.draw(call_name(true, true), primitive_type, Some(indices), |device| {
            indices.check(device, 1)?;
            indirect::<DrawIndexedPrimitivesIndirectArguments>(device, buffer, offset)
        });
    }

    /// A draw with a setup that the encoder has met needs no more checks.
    #[inline(always)]
    fn draw_direct(
        &mut self,
        primitive: PrimitiveType,
        indices: Option<Indices<'_>>,
        range: Result<Range>,
    ) {
        let (state, list) = (&mut self.state, &mut *self.recorder.pass().list);
        if let Ok(range) = range
            && !range.is_empty()
            && let Some(setup) = state.find_setup(list, primitive, indices.map(|it| it.index_type))
        {
            state.record_indices(list, indices);
            list.attach_move();
            if let Some(Command::Draw(last)) = list.commands.last_mut()
                && last.setup == setup
                && matches!(last.arguments, Arguments::Direct(last) if last == range)
                && last.times < u32::MAX
            {
                last.times += 1;
                return;
            }
            return list.push_with(|| {
                Command::Draw(Draw { setup, arguments: Arguments::Direct(range), times: 1 })
            });
        }
        self.draw(call_name(indices.is_some(), false), primitive, indices, |_| {
            range.map(Arguments::Direct)
        });
    }

    #[inline(never)]
    fn draw(
        &mut self,
        call: &str,
        primitive: PrimitiveType,
        indices: Option<Indices<'_>>,
        arguments: impl FnOnce(&Device) -> Result<Arguments>,
    ) {
        let state = &mut self.state;
        self.recorder.record(call, |pass, device| {
            let (Some(framebuffer), list) = (&pass.framebuffer, &mut *pass.list) else {
                return Ok(());
            };
            let pipeline =
                state.pipeline.ok_or_else(|| Error::invalid("no render pipeline state is set"))?;
            let arguments = arguments(device)?;
            let counts = match &arguments {
                Arguments::Direct(range) if range.is_empty() => return Ok(()),
                Arguments::Direct(range) => Some([range.count, range.instances]),
                Arguments::Indirect(..) => None,
            };
            let traits = &list.setups[pipeline].recipe().traits;
            let raster = if traits.rasterizes { state.raster } else { Raster::default() };
            raster.tests.check(&framebuffer.pixel_formats)?;
            let index_type = indices.map(|indices| indices.index_type);
            let route = Route::new(&Situation {
                features: device.caps().features,
                traits,
                raster: &raster,
                stencil_references: state.stencil_references,
                unblendable: framebuffer.unblendable,
                is_stencil_apart: !framebuffer.stencil_pieces.is_empty(),
                is_layered: framebuffer.layer_count > 1,
                repeats: state.is_counting || framebuffer.pieces.len() > 1,
                primitive,
                indices: index_type,
                counts,
                misses_indices: device.caps().quirks.indirect_draws_drop_index_offset
                    && indices.is_some_and(|indices| indices.offset != 0),
            });
            let setup = Setup {
                pipeline,
                raster,
                stencil_references: state.stencil_references,
                primitive,
                is_indexed: indices.is_some(),
                is_indirect: counts.is_none(),
                route,
            };
            // A plain route doesn't depend on the counts.
            let is_plain = route.is_plain() && counts.is_some() && !device.caps().uncached;
            let key = state.key(primitive, index_type).filter(|_| is_plain);
            let setup = list.setups.add(setup, key);
            list.reads_back |= route.reads_back();
            state.record_indices(list, indices);
            list.attach_move();
            list.push_with(|| Command::Draw(Draw { setup, arguments, times: 1 }));
            Ok(())
        });
    }
}

impl State {
    /// The setup of a direct draw now, if an earlier one had it and was plain.
    #[inline]
    fn find_setup(
        &mut self,
        list: &CommandList,
        primitive: PrimitiveType,
        indices: Option<IndexType>,
    ) -> Option<SetupId> {
        if let Some((last_primitive, last_indices, setup)) = self.plain_setup
            && (last_primitive, last_indices) == (primitive, indices)
        {
            return Some(setup);
        }
        let setup = list.setups.find(&self.key(primitive, indices)?)?;
        self.plain_setup = Some((primitive, indices, setup));
        Some(setup)
    }

    #[inline]
    fn key(&self, primitive: PrimitiveType, indices: Option<IndexType>) -> Option<SetupKey> {
        let states = (self.pipeline?, self.depth_stencil);
        Some(SetupKey::new(states, (primitive, indices), self.stencil_references, self.modes))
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
