//! One recorded draw: where its arguments come from, and what it must see of earlier ones.

use std::borrow::Cow;

use bytemuck::Pod;
use tombac_msl::runtime::FIRST_FETCH_TEXTURE;

use super::{Player, Settings, State};
use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::pipeline::render::descriptor::{
    DrawIndexedPrimitivesIndirectArguments, DrawPrimitivesIndirectArguments, FramebufferFetchOrder,
};
use crate::pipeline::render::route::{Feed, Route};
use crate::pipeline::render::{Form, RenderPipelineState};
use crate::record::render::framebuffer::DEPTH;
use crate::record::render::setup::Setup;
use crate::record::render::{Arguments, Range};
use crate::resource::buffer::Buffer;

/// One draw call of wgpu's, with what its pipeline and its parameters depend on.
#[derive(Clone, Copy)]
pub(super) struct Job<'p, 'j> {
    pub pipeline: &'p RenderPipelineState,
    pub setup: &'p Setup,
    pub form: Form,
    /// That of the whole draw, or zero if only the GPU knows it.
    pub range: Range,
    /// Whether all its primitives face the front, or all the back.
    pub facing: Option<bool>,
    /// The one sample of each pixel that is drawn, if not all are.
    pub sample: Option<u8>,
    pub call: Call<'j>,
}

#[derive(Clone, Copy)]
pub(super) enum Call<'j> {
    Direct(Range),
    Indirect(&'j Buffer, u64),
    /// `count` vertices of captured primitives. The buffer has their
    /// [`DrawFacts`](crate::pipeline::render::DrawFacts) at an offset, and the group all else.
    Assembled {
        facts: (&'j GpuBuffer, u64),
        count: u32,
        buffers: &'j wgpu::BindGroup,
    },
}

impl<'p> Player<'p, '_, '_> {
    /// Gives the draw's job, if the adapter took it as it is.
    #[inline]
    pub(super) fn draw(
        &mut self,
        pipeline: &'p RenderPipelineState,
        setup: &'p Setup,
        arguments: &'p Arguments,
    ) -> Result<Option<Job<'p, 'p>>> {
        if self.canvas.framebuffer.layer > 0 && !pipeline.recipe().traits.picks_layer {
            return Ok(None);
        }
        let call = match *arguments {
            Arguments::Direct(range) => Call::Direct(range),
            Arguments::Indirect(ref buffer, offset) if setup.route.reads_arguments => {
                Call::Direct(self.read_arguments(setup, buffer, offset)?)
            }
            Arguments::Indirect(ref buffer, offset) => Call::Indirect(buffer, offset),
        };
        let range = match call {
            Call::Direct(range) if range.is_empty() => return Ok(None),
            Call::Direct(range) => Some(range),
            _ => None,
        };
        let State { tables, settings: Settings { raster, window, scissor, .. }, .. } = &self.state;
        let (caps, framebuffer) = (&self.cx.gpu().caps, self.canvas.framebuffer);
        let form = Form {
            remaps: window.remap.is_some(),
            misaligned: pipeline.recipe().input.check(&tables[0], range, setup.is_indexed)?,
            scissors: caps.quirks.faulty_multisample_scissor
                && framebuffer.pixel_formats.samples > 1
                && scissor[2..] != framebuffer.size,
            ..Form::new(&setup.route)
        };
        let (range, facing) = (range.unwrap_or_default(), raster.facing(setup.primitive));
        let job = Job { pipeline, setup, form, range, facing, sample: None, call };

        match (setup.route.feed, setup.route.order) {
            (Feed::Captured { shape, .. }, _) => self.draw_captured(job, shape),
            (_, FramebufferFetchOrder::Instance) => (0..range.instances).try_for_each(|instance| {
                let base_instance = range.base_instance + instance;
                self.catch_up(&setup.route, None)?;
                self.issue(Job {
                    call: Call::Direct(Range { base_instance, instances: 1, ..range }),
                    ..job
                })
            }),
            _ => {
                self.catch_up(&setup.route, None)?;
                self.issue(job)
            }
        }?;
        Ok(setup.route.is_plain().then_some(job))
    }

    /// Waits for the arguments of an indirect draw.
    fn read_arguments(&mut self, setup: &Setup, buffer: &Buffer, offset: u64) -> Result<Range> {
        let widen = |numbers: [u32; 2]| numbers.map(|number| number as usize);
        let Some(indices) = self.state.indices.filter(|_| setup.is_indexed) else {
            let it: DrawPrimitivesIndirectArguments = self.read_now(buffer, offset)?;
            let instances = widen([it.base_instance, it.instance_count]);
            return Range::new(widen([it.vertex_start, it.vertex_count]), 0, instances);
        };
        let it: DrawIndexedPrimitivesIndirectArguments = self.read_now(buffer, offset)?;
        let ([first, count], size) =
            (widen([it.index_start, it.index_count]), indices.index_type.size());
        let start = (indices.offset as usize).saturating_add(first.saturating_mul(size));
        indices.buffer.ensure_span("index buffer offset", start, count.saturating_mul(size))?;
        Range::new(
            [first, count],
            it.base_vertex as isize,
            widen([it.base_instance, it.instance_count]),
        )
    }

    fn read_now<T: Pod>(&mut self, buffer: &Buffer, offset: u64) -> Result<T> {
        self.canvas.settle(self.cx);
        let memory = self.cx.read_buffer(buffer);
        Ok(bytemuck::pod_read_unaligned(&self.cx.read_now(
            memory,
            offset,
            size_of::<T>() as u64,
        )?))
    }

    /// Lets the next fragments see what all before them left, if they look. They touch no more
    /// than `pixels`, if those are known.
    #[inline]
    pub(super) fn catch_up(&mut self, route: &Route, pixels: Option<[u32; 4]>) -> Result<()> {
        if !route.looks_back {
            return Ok(());
        }
        self.canvas.settle(self.cx);
        let framebuffer = self.canvas.framebuffer;
        let [x, y, width, height] = self.state.settings.scissor;
        let [left, top, right, bottom] = pixels.unwrap_or([0, 0, u32::MAX, u32::MAX]);
        let pixels = match framebuffer.pixel_formats.samples {
            1 => [left.max(x), top.max(y), right.min(x + width), bottom.min(y + height)],
            _ => [0, 0, framebuffer.size[0], framebuffer.size[1]],
        };
        for index in (0..DEPTH).filter(|index| route.fetched >> index & 1 != 0) {
            let (Some(target), Some(surface)) =
                (&framebuffer.targets[index], self.canvas.surface(index))
            else {
                continue;
            };
            let copy = target.texture.fetch_copy(index, framebuffer.size)?;
            if let Ok(raw) = copy.wgpu_texture()
                && pixels[0] < pixels[2]
                && pixels[1] < pixels[3]
            {
                surface.copy_pixels(self.cx, &raw, pixels);
            }
            let slot = FIRST_FETCH_TEXTURE + index as u32;
            self.state.tables[1].set_texture(slot, Some(Cow::Owned(copy)));
        }
        Ok(())
    }
}
