//! Draws whose vertex function runs first, as a kernel.
//!
//! It runs once for each vertex, and may write to its arguments on any adapter. If it has
//! outputs, they are kept as records, which are then drawn in the primitives that
//! [`assembly`](super::assembly) puts together.

use std::ops::Range;

use tombac_msl::runtime::{Capture, DrawParameter, Parameter};

use super::Player;
use super::assembly::{self, Batch, Geometry, Layer, Placement, Primitive, Shape};
use super::draw::{Call, Job};
use super::parameters::Parameters;
use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::{GpuBuffer, Window};
use crate::pipeline::bind_groups::{BindGroups, GroupLayout};
use crate::pipeline::render::depth_bias::Terms;
use crate::pipeline::render::descriptor::{DepthClipMode, FramebufferFetchOrder};
use crate::pipeline::render::{DrawFacts, Program};
use crate::record::render::IndexBuffer;
use crate::replay::Replay;
use crate::replay::argument::Binder;

/// The most bytes of records that are kept at once. A larger draw is captured in batches.
const BATCH_BYTES: u64 = 32 << 20;
/// How many pixels outside the viewport the quad of a line may reach.
const LINE_MARGIN: f32 = 8.0;

/// One draw whose vertices are captured.
#[derive(Clone, Copy)]
struct Captured<'p, 'c> {
    job: Job<'p, 'c>,
    program: &'c Program,
    shape: Shape,
    /// A copy of the draw's indices.
    indices: &'c GpuBuffer,
    /// Scratch memory for the records of one batch.
    records: &'c GpuBuffer,
    /// The bytes of one record.
    stride: u64,
}

impl<'p> Player<'p, '_, '_> {
    pub(super) fn draw_captured(&mut self, job: Job<'p, '_>, shape: Shape) -> Result<()> {
        self.canvas.settle(self.cx);
        let program = &*self.choices.take(job, self.canvas.formats())?.program;
        let count = u64::from(job.range.count) * u64::from(job.range.instances);
        // The indices of the whole draw are bound at once.
        let most =
            self.cx.gpu().caps.limits.max_storage_buffer_binding_size.min(i32::MAX as u64) / 4;
        if count > most {
            let message = format!(
                "this adapter must run the vertex function ahead of the draw, and has room for \
                 {most} vertices and not {count}; split the draw"
            );
            return Err(Error::new(ErrorKind::AdapterLimit, message));
        }
        let stride = program.vertex.record_size;
        let room = BATCH_BYTES.checked_div(stride).unwrap_or(count);
        let (indices, records) =
            (self.copy_indices(job)?, self.cx.scratch(count.min(room) * stride)?);
        let draw = Captured { job, program, shape, indices: &indices, records: &records, stride };

        for batch in assembly::batches(self.primitives(draw)?, count as u32, room as u32) {
            self.capture(draw, &batch.records)?;
            if let Some(passthrough) = &program.passthrough {
                self.draw_batch(draw, batch, &passthrough.buffers)?;
            }
        }
        self.cx.recycle(indices);
        self.cx.recycle(records);
        Ok(())
    }

    fn copy_indices(&mut self, job: Job) -> Result<GpuBuffer> {
        let (cx, source) = (&mut *self.cx, self.state.indices.filter(|_| job.setup.is_indexed));
        let size = source.map_or(0, |indices| indices.index_type.size() as u64);
        let length = u64::from(job.range.count) * size;
        let copy = cx.scratch(length)?;
        if let Some(IndexBuffer { buffer, offset, .. }) = source {
            let (memory, start) =
                (cx.read_buffer(buffer), offset + u64::from(job.range.first) * size);
            cx.copy_bytes(memory, start, &copy, 0, length)?;
        }
        Ok(copy)
    }

    /// Lists the draw's primitives. This waits for the indices if their restarts matter.
    fn primitives(&mut self, draw: Captured) -> Result<impl Iterator<Item = Primitive> + use<>> {
        let Job { setup, range, .. } = draw.job;
        let indices = self.state.indices.filter(|_| setup.route.reads_indices);
        let size = indices.map_or(0, |indices| indices.index_type.size());
        let bytes = match size as u64 * u64::from(range.count) {
            0 => Vec::new(),
            length => self.cx.read_now(draw.indices, 0, length)?,
        };
        let restarts =
            |at: u32| size > 0 && bytes[at as usize * size..][..size].iter().all(|&it| it == 0xff);
        let count = if draw.program.passthrough.is_some() { range.count } else { 0 };
        Ok(assembly::primitives(setup.primitive, count, range.instances, &restarts))
    }

    /// Runs the vertex function for the vertices of a batch.
    fn capture(&mut self, draw: Captured<'p, '_>, batch: &Range<u32>) -> Result<()> {
        self.canvas.settle(self.cx);
        let Captured { job, program, indices, records, stride, .. } = draw;
        let (cx, signature, count) = (&mut *self.cx, &program.vertex.signature, batch.len() as u32);
        // The binder of the pass must not learn of bindings that its wgpu pass never gets.
        let mut table = self.state.tables[0].clone();
        let mut binder = Binder::new(cx.device());
        binder.choose(cx, signature, &mut table, |_| {})?;
        let kernel = program.kernel(cx.device(), binder.choices(signature.stage))?;
        if job.setup.is_indexed && job.setup.primitive.is_strip() {
            // An index that restarts leaves its record alone.
            cx.encoder().clear_buffer(records.raw(), 0, Some(u64::from(count) * stride));
        }
        let windows = [(0, indices), (1, records)].map(|(at, buffer)| window(cx, at, buffer, 0));
        let own = storage_group(cx, &kernel.buffers, &windows)?;

        let parameters = Parameters::new(&job, &self.state.settings, self.canvas.framebuffer);
        let supply = |parameter| match parameter {
            Parameter::Draw(DrawParameter::BatchStart) => batch.start,
            Parameter::Draw(DrawParameter::BatchLength) => count,
            other => parameters.get(other),
        };
        binder.bind(cx, &kernel.stage, &mut table, &mut self.detours, supply)?;
        self.detours.before(cx)?;
        let workgroups = count.div_ceil(Capture::WORKGROUP_SIZE);
        let across = workgroups.min(cx.gpu().caps.limits.max_compute_workgroups_per_dimension);
        let mut pass = cx.encoder().begin_compute_pass(&Default::default());
        pass.set_pipeline(&kernel.raw);
        binder.flush(&mut pass);
        pass.set_bind_group(Capture::RECORDS.group, &own, &[]);
        pass.dispatch_workgroups(across, workgroups.div_ceil(across), 1);
        drop(pass);
        self.detours.after(cx)
    }

    /// Draws the primitives of a batch, in as many runs as their order and their faces take.
    fn draw_batch(
        &mut self,
        draw: Captured<'p, '_>,
        batch: Batch,
        layout: &GroupLayout,
    ) -> Result<()> {
        let (job, Batch { records, mut primitives }) = (draw.job, batch);
        let (route, raster) = (&job.setup.route, self.state.settings.raster);
        let geometry =
            route.reads_positions.then(|| self.geometry(draw, records.len())).transpose()?;
        if let Some(geometry) = &geometry {
            geometry.drop_hidden(&mut primitives);
            if job.setup.primitive.is_triangles() {
                geometry.cull(&mut primitives, raster.winding, raster.cull_mode);
            }
        }

        let anywhere = |primitives| Layer { primitives, pixels: [0, 0, u32::MAX, u32::MAX] };
        let instance = |it: &Primitive| (records.start + it.records[0]) / job.range.count;
        let layers = match (route.order, &geometry) {
            (FramebufferFetchOrder::Primitive, Some(geometry)) => {
                geometry.layers(&primitives, draw.shape)
            }
            (FramebufferFetchOrder::Instance, _) => {
                let instances = primitives.chunk_by(|a, b| instance(a) == instance(b));
                instances.map(|primitives| anywhere(primitives.to_vec())).collect()
            }
            _ => vec![anywhere(primitives)],
        };
        for layer in layers {
            self.catch_up(route, Some(layer.pixels))?;
            let joins =
                |a: &Primitive, b: &Primitive| !route.splits_faces || a.is_front == b.is_front;
            for run in layer.primitives.chunk_by(joins) {
                self.draw_run(draw, run, layout)?;
            }
        }
        Ok(())
    }

    /// Draws primitives in one call.
    fn draw_run(
        &mut self,
        draw: Captured<'p, '_>,
        run: &[Primitive],
        layout: &GroupLayout,
    ) -> Result<()> {
        let (job, settings) = (draw.job, &mut self.state.settings);
        let (viewport, scissor) = (settings.window, settings.scissor);
        // If the adapter clipped the quad of a line, it would round its two long sides apart, and
        // some columns would get two pixels or none. So the scissor rectangle keeps to the viewport.
        if draw.shape.has_line_quads() && self.canvas.framebuffer.pixel_formats.samples == 1 {
            let limit = self.cx.gpu().caps.limits.max_texture_dimension_2d;
            settings.window = viewport.widened(LINE_MARGIN, limit);
            settings.scissor = viewport.confine(scissor);
        }

        let listed: Vec<_> = run.iter().map(Primitive::listed).collect();
        let upload = self.cx.upload(bytemuck::cast_slice(&listed), 16)?;
        let (list, offset) = (upload.buffer.clone(), upload.offset);
        let windows = [window(self.cx, 0, draw.records, 0), window(self.cx, 1, &list, offset)];
        let buffers = &storage_group(self.cx, layout, &windows)?;

        let Terms { constant, slope_scale, least, most } = job.setup.route.bias.edges;
        let [constant, least, most] = [constant, least, most].map(|it| viewport.depth_to_z(it));
        let facts = DrawFacts {
            viewport: viewport.rectangle(),
            adapter_viewport: settings.window.rectangle(),
            bias: Terms { constant, slope_scale, least, most },
            first_primitive: ((offset - windows[1].start) / 16) as u32,
            clips_depth: (settings.raster.clip_mode == DepthClipMode::Clip).into(),
        };
        let upload = self.cx.upload(bytemuck::bytes_of(&facts), 16)?;
        let facts = (&upload.buffer.clone(), upload.offset);

        let call =
            Call::Assembled { facts, count: run.len() as u32 * draw.shape.vertices(), buffers };
        let facing = if job.setup.route.splits_faces { Some(run[0].is_front) } else { job.facing };
        self.issue(Job { facing, call, ..job })?;
        (self.state.settings.window, self.state.settings.scissor) = (viewport, scissor);
        Ok(())
    }

    /// Waits for the positions of the first `count` records.
    fn geometry(&mut self, draw: Captured, count: usize) -> Result<Geometry> {
        let bytes = self.cx.read_now(draw.records, 0, count as u64 * draw.stride)?;
        let place = |record: &[u8]| bytemuck::pod_read_unaligned(&record[..size_of::<Placement>()]);
        let placements = bytes.chunks_exact(draw.stride as usize).map(place).collect();
        Ok(Geometry { placements, window: self.state.settings.window })
    }
}

/// The storage binding that has the byte at `offset` in it.
fn window(cx: &Replay<'_>, binding: u32, buffer: &GpuBuffer, offset: u64) -> Window {
    Window::storage(&cx.gpu().caps, binding, buffer.clone(), offset)
}

fn storage_group(
    cx: &Replay<'_>,
    layout: &GroupLayout,
    windows: &[Window; 2],
) -> Result<wgpu::BindGroup> {
    let key = [(layout.id, 0), windows[0].key(), windows[1].key()];
    let entries = || windows.iter().map(Window::entry).collect();
    BindGroups::of(cx.device()).group(cx.gpu(), layout, &key, entries)
}
