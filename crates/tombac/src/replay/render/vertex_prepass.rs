//! The vertex pre-pass: a draw whose vertex function runs first, as a kernel.
//!
//! The kernel runs once for each vertex, and may write to its arguments on any adapter. It leaves
//! each vertex's outputs in a record. The CPU lists the primitives in [`assembly`], and a
//! passthrough shader draws those from the records.
//!
//! A kernel can't run within a wgpu render pass. Where nothing in that pass can change its
//! arguments, it runs just ahead of the pass, which then goes on without a split.

use std::ops::Range;
use std::sync::Arc;

use tombac_msl::Stage;
use tombac_msl::runtime::{DrawParameter, Parameter, PrepassLayout};

use super::PassReplay;
use super::assembly::{self, Geometry, Primitive};
use super::parameters::Parameters;
use super::state::RequestedState;
use super::steps::{DrawCall, Vertices, misplaced_step};
use crate::base::error::{Error, ErrorKind, Result};
use crate::device::Device;
use crate::gpu::{BindingRange, GpuBuffer};
use crate::pipeline::bind_groups::{BindGroups, GroupLayout};
use crate::pipeline::render::depth_bias::BiasTerms;
use crate::pipeline::render::descriptor::DepthClipMode;
use crate::pipeline::render::plan::{Action, Condition, Loop, Readback, Step};
use crate::pipeline::render::{AssemblyInfo, Program, Shape};
use crate::replay::Replay;
use crate::replay::argument::Binder;

/// The most bytes of records that are kept at once. A larger draw takes several batches.
const BATCH_BYTES: u64 = 32 << 20;
/// The bytes of records that the kernels ahead of one wgpu pass can leave in all.
const SHARED_BYTES: u64 = 4 << 20;

/// The buffer that has the records of a submission's smaller draws, one after another.
struct SharedRecords {
    buffer: GpuBuffer,
    used: u64,
}

/// Some of the primitives of one batch.
#[derive(Clone, Copy)]
pub(super) struct Primitives<'a> {
    pub list: &'a [Primitive],
    /// In place of a list, all primitives of the draw as an [`assembly::pattern`].
    pub pattern: Option<[u32; 4]>,
    /// The left, top, right and bottom edges of what they may touch.
    pub pixels: [u32; 4],
    pub batch: &'a Batch<'a>,
    /// The positions of the batch, once a step has waited for them.
    pub geometry: Option<&'a Geometry>,
}

/// The part of a draw that the kernel runs for at one time.
pub(super) struct Batch<'a> {
    pub program: &'a Program,
    /// Which of the draw's vertices it has, counted through all instances.
    pub vertices: Range<u32>,
    /// A buffer with the draw's indices, and the offset of the first.
    pub indices: &'a (GpuBuffer, u64),
    pub records: &'a GpuBuffer,
    /// The place of its first record in those.
    pub first_record: u32,
}

/// What the passthrough shader draws some primitives from.
pub(super) struct Assembled {
    pub vertex_count: u32,
    /// The records and the list of primitives.
    pub buffers: wgpu::BindGroup,
    /// Where their [`AssemblyInfo`] is.
    pub info: (GpuBuffer, u64),
}

/// Checks the size and the vertex attributes of a draw, and gives the program of its pre-pass.
pub(super) fn checked_program(
    device: &Device,
    state: &RequestedState,
    &DrawCall { setup, range, .. }: &DrawCall,
) -> Result<Arc<Program>> {
    let is_misaligned = state.check_attributes(setup, range)?;
    // The indices of the whole draw are bound at once.
    let most = device.caps().limits.max_storage_buffer_binding_size.min(i32::MAX as u64) / 4;
    let count = u64::from(range.count) * u64::from(range.instances);
    if count > most {
        let message = format!(
            "this adapter must run the vertex function ahead of the draw, and has room for {most} \
             vertices and not {count}; split the draw"
        );
        return Err(Error::new(ErrorKind::AdapterLimit, message));
    }
    let key = setup.plan.prepass.as_ref().ok_or_else(misplaced_step)?;
    setup.pipeline.program(&key.with_misalignment(is_misaligned))
}

impl PassReplay<'_, '_, '_> {
    /// Runs the kernel and then `body`, for each batch. `restarts` is empty unless they matter.
    pub(super) fn prepass(
        &mut self,
        restarts: &[bool],
        body: &[Step],
        call: &DrawCall,
    ) -> Result<()> {
        let program = &*checked_program(self.cx.device(), &self.state, call)?;
        let (range, primitive) = (call.range, call.setup.kind.primitive);
        let (count, stride) = (range.count * range.instances, program.vertex.record_size);
        let room = BATCH_BYTES.checked_div(stride).map_or(count, |room| count.min(room as u32));
        let mut scratch = Vec::new();
        let indices = &self.locate_indices(call, &mut scratch)?;
        let (records, first_record) = &self.make_room(room, stride, &mut scratch)?;

        let mut run_batch = |vertices, list: &[Primitive], pattern| {
            let batch = &Batch { program, vertices, indices, records, first_record: *first_record };
            self.run_kernel(batch, call, false)?;
            let pixels = [0, 0, u32::MAX, u32::MAX];
            self.run_on(&Primitives { list, pattern, pixels, batch, geometry: None }, body, call)
        };
        // The CPU lists the primitives only if it has something to do with them.
        let needs_list = |it: &Action| {
            matches!(
                it,
                Action::WaitFor(Readback::Indices | Readback::Positions)
                    | Action::ForEach(Loop::Instance)
            )
        };
        if count == room && !call.setup.plan.has(needs_list) {
            run_batch(0..count, &[], Some(assembly::pattern(primitive, range.count)))?;
        } else {
            let restarts = |at: u32| restarts.get(at as usize) == Some(&true);
            let all = assembly::primitives(primitive, range.count, range.instances, &restarts);
            for batch in assembly::batches(all, count, room) {
                run_batch(batch.records, &batch.primitives, None)?;
            }
        }
        scratch.into_iter().for_each(|buffer| self.cx.recycle(buffer));
        Ok(())
    }

    /// Runs one of the steps that only the primitives of a pre-pass can have.
    pub(super) fn run_with_primitives(
        &mut self,
        action: &Action,
        all: &Primitives,
        body: &[Step],
        call: &DrawCall,
    ) -> Result<()> {
        match (action, all.geometry) {
            (Action::WaitFor(Readback::Positions), _) => {
                let (geometry, mut list) = (self.read_positions(all.batch)?, all.list.to_vec());
                geometry.drop_hidden(&mut list);
                if call.setup.kind.primitive.is_triangles() {
                    geometry.cull(
                        &mut list,
                        call.setup.raster.winding,
                        call.setup.raster.cull_mode,
                    );
                }
                self.run_on(
                    &Primitives { list: &list, geometry: Some(&geometry), ..*all },
                    body,
                    call,
                )
            }
            (&Action::ForEach(Loop::OverlapFreeSet(shape)), Some(geometry)) => {
                geometry.overlap_free_sets(all.list, shape).iter().try_for_each(|set| {
                    let some = Primitives { list: &set.primitives, pixels: set.pixels, ..*all };
                    self.run_on(&some, body, call)
                })
            }
            (Action::ForEach(Loop::Instance), _) => {
                let instance =
                    |it: &Primitive| (all.batch.vertices.start + it.records[0]) / call.range.count;
                let mut runs = all.list.chunk_by(|a, b| instance(a) == instance(b));
                runs.try_for_each(|list| self.run_on(&Primitives { list, ..*all }, body, call))
            }
            (Action::ForEach(Loop::FacingRun), Some(_)) => {
                let mut runs = all.list.chunk_by(|a, b| a.is_front == b.is_front);
                runs.try_for_each(|list| self.run_on(&Primitives { list, ..*all }, body, call))
            }
            (&Action::If(Condition::FacesFront(is_front)), Some(_)) => {
                self.run_body(if all.list[0].is_front == is_front { body } else { &[] }, call)
            }
            (&Action::Assemble(shape), _) => {
                let assembled = self.assemble(all, shape, call)?;
                self.run_body(body, &call.with(Vertices::Assembled(&assembled)))
            }
            _ => Err(misplaced_step()),
        }
    }

    /// Runs `body` with some primitives, unless there are none.
    fn run_on(&mut self, primitives: &Primitives, body: &[Step], call: &DrawCall) -> Result<()> {
        let is_empty =
            primitives.pattern.map_or(primitives.list.is_empty(), |[count, ..]| count == 0);
        let body = if is_empty { &[] } else { body };
        self.run_body(body, &call.with(Vertices::Primitives(primitives)))
    }

    /// Where the kernel finds the draw's indices. Adds to `scratch` any buffer that this takes.
    pub(super) fn locate_indices(
        &mut self,
        call: &DrawCall,
        scratch: &mut Vec<GpuBuffer>,
    ) -> Result<(GpuBuffer, u64)> {
        // The kernel's layout has the binding in any case.
        let Some(indices) = self.state.indices_of(call.setup) else {
            return Ok((self.cx.upload(&[0; 16], 16)?.buffer.clone(), 0));
        };
        let (start, length) = indices.span(call.range);
        let memory = self.cx.read_buffer(&indices.buffer);
        let bound = BindingRange::storage(&self.cx.gpu().caps, 0, memory.clone(), start);
        // It gets a copy if one binding can't reach them all, or if it may write to their buffer.
        if start + length <= bound.start + bound.size && !self.has_writes {
            return Ok((bound.buffer, start));
        }
        self.attachments.close_pass();
        let copy = self.cx.scratch(length)?;
        self.cx.copy_bytes(memory, start, &copy, 0, length)?;
        scratch.push(copy.clone());
        Ok((copy, 0))
    }

    /// Finds memory for `count` records, and gives the place of the first in it. If that memory may
    /// be in use by the open wgpu pass, it ends the pass.
    fn make_room(
        &mut self,
        count: u32,
        stride: u64,
        scratch: &mut Vec<GpuBuffer>,
    ) -> Result<(GpuBuffer, u32)> {
        let (size, stride) = (u64::from(count) * stride, stride.max(1));
        if size > SHARED_BYTES {
            self.attachments.close_pass();
            let own = self.cx.scratch(size)?;
            scratch.push(own.clone());
            return Ok((own, 0));
        }
        let mut shared = match self.cx.take_state() {
            Some(shared) => shared,
            None => {
                Box::new(SharedRecords { buffer: self.cx.unused_scratch(SHARED_BYTES)?, used: 0 })
            }
        };
        let mut start = shared.used.next_multiple_of(stride);
        if start + size > SHARED_BYTES || !self.attachments.can_run_ahead() {
            self.attachments.close_pass();
            start = 0;
        }
        shared.used = start + size;
        let buffer = shared.buffer.clone();
        self.cx.put_state(shared);
        Ok((buffer, (start / stride) as u32))
    }

    /// Runs the vertex function for the vertices of a batch. The kernels of a run of draws share one
    /// compute pass, which the run's wait ends.
    pub(super) fn run_kernel(
        &mut self,
        batch: &Batch,
        call: &DrawCall,
        is_in_run: bool,
    ) -> Result<()> {
        let Batch { program, indices: (indices, index_offset), records, .. } = *batch;
        let (cx, count, kind) = (&mut *self.cx, batch.vertices.len() as u32, call.setup.kind);

        // The binder of the render pass must not learn of bindings that its wgpu pass never gets.
        let (mut binder, mut table) =
            (Binder::new(cx.device()), self.state.tables[Stage::Vertex].clone());
        binder.choose(cx, &program.vertex.signature, &mut table, |cx| {
            self.attachments.end_pass(cx)
        })?;
        let kernel = program.kernel(cx.device(), binder.choices(Stage::Vertex))?;
        let (own, [start, _]) =
            storage_group(cx, &kernel.buffers, [(indices, *index_offset), (records, 0)])?;
        let first_index = (index_offset - start) / kind.indices.map_or(1, |it| it.size() as u64);
        let parameters =
            Parameters::new(call, None, &self.state.values, self.attachments.framebuffer);
        let supply = |parameter| match parameter {
            Parameter::Draw(DrawParameter::BatchStart) => batch.vertices.start,
            Parameter::Draw(DrawParameter::BatchLength) => count,
            Parameter::Draw(DrawParameter::FirstIndex) => first_index as u32,
            Parameter::Draw(DrawParameter::FirstRecord) => batch.first_record,
            other => parameters.get(other),
        };
        binder.bind(cx, &kernel.stage, &mut table, &mut self.argument_copies, supply)?;

        let workgroups = count.div_ceil(PrepassLayout::WORKGROUP_SIZE);
        let across = workgroups.min(cx.gpu().caps.limits.max_compute_workgroups_per_dimension);
        let mut dispatch = |pass: &mut wgpu::ComputePass| {
            pass.set_pipeline(&kernel.raw);
            binder.flush(pass);
            pass.set_bind_group(PrepassLayout::RECORDS.group, &own, &[]);
            pass.dispatch_workgroups(across, workgroups.div_ceil(across), 1);
        };
        // A later batch reuses the records of the one before, which must be drawn first.
        if self.attachments.can_run_ahead()
            && self.argument_copies.is_empty()
            && batch.vertices.start == 0
        {
            dispatch(cx.pass_ahead_of_batch());
        } else {
            self.attachments.close_pass();
            self.argument_copies.before(cx)?;
            if is_in_run {
                dispatch(cx.compute_pass());
            } else {
                cx.gpu().counters.compute_passes.increment();
                dispatch(&mut cx.encoder().begin_compute_pass(&Default::default()));
            }
        }
        self.argument_copies.after(cx)
    }

    /// Waits for the positions in the records of a batch.
    fn read_positions(&mut self, batch: &Batch) -> Result<Geometry> {
        let stride = batch.program.vertex.record_size;
        self.attachments.close_pass();
        let start = u64::from(batch.first_record) * stride;
        let bytes = self.cx.read_now(batch.records, start, batch.vertices.len() as u64 * stride)?;
        Ok(Geometry::new(&bytes, stride as usize, self.state.values.viewport))
    }

    /// Uploads a list of primitives, with all else that the passthrough shader must know.
    fn assemble(
        &mut self,
        primitives: &Primitives,
        shape: Shape,
        call: &DrawCall,
    ) -> Result<Assembled> {
        let Batch { program, records, first_record, .. } = *primitives.batch;
        let layout = &program.passthrough.as_ref().ok_or_else(misplaced_step)?.buffers;
        let listed: Vec<_> = primitives.list.iter().map(Primitive::listed).collect();
        let upload = self.cx.upload(bytemuck::cast_slice(&listed), 16)?;
        let (list, offset) = (upload.buffer.clone(), upload.offset);
        let (buffers, [_, list_start]) =
            storage_group(self.cx, layout, [(records, 0), (&list, offset)])?;

        let (viewport, plan) = (self.state.values.viewport, &call.setup.plan);
        let limit = self.cx.gpu().caps.limits.max_texture_dimension_2d;
        let BiasTerms { constant, slope_scale, least, most } = plan.bias.edges;
        let [constant, least, most] = [constant, least, most].map(|it| viewport.depth_to_z(it));
        let info = AssemblyInfo {
            viewport: viewport.rectangle(),
            adapter_viewport: viewport.changed(plan.draws[0].viewport, limit).rectangle(),
            bias: BiasTerms { constant, slope_scale, least, most },
            first_primitive: ((offset - list_start) / 16) as u32,
            clips_depth: (call.setup.raster.clip_mode == DepthClipMode::Clip).into(),
            first_record,
            pattern: primitives.pattern.unwrap_or_default(),
        };
        let upload = self.cx.upload(bytemuck::bytes_of(&info), 16)?;
        let count = primitives
            .pattern
            .map_or(listed.len() as u32, |[each, ..]| each * call.range.instances);
        let vertex_count = count * shape.vertices();
        Ok(Assembled { vertex_count, buffers, info: (upload.buffer.clone(), upload.offset) })
    }
}

/// A group of two storage bindings, each of which has the byte of its buffer at the given offset.
/// Also gives where they start.
fn storage_group(
    cx: &Replay<'_>,
    layout: &GroupLayout,
    places: [(&GpuBuffer, u64); 2],
) -> Result<(wgpu::BindGroup, [u64; 2])> {
    let ranges = [0, 1].map(|binding| {
        let (buffer, offset) = places[binding];
        BindingRange::storage(&cx.gpu().caps, binding as u32, buffer.clone(), offset)
    });
    let key = [(layout.id, 0), ranges[0].key(), ranges[1].key()];
    let entries = || ranges.iter().map(BindingRange::entry).collect();
    let group = BindGroups::of(cx.device()).group(cx.gpu(), layout, &key, entries)?;
    Ok((group, ranges.map(|range| range.start)))
}
