//! Sorts the primitives of consecutive draws together, where each must see those before it.
//!
//! By itself, such a draw waits for its positions and then splits the pass at least once. A run of
//! them waits once. The pre-pass of each draw runs as replay comes to it, and the draw is put aside
//! with the state that it was made in. When the run ends, all its primitives are sorted into sets
//! that don't overlap, and each set takes one split. Draws then come out of order, but two primitives
//! that may share a sample never do, so the picture is the same.

use std::ops::Range;
use std::sync::Arc;

use super::PassReplay;
use super::assembly::{self, Geometry, OverlapSorter, Primitive};
use super::framebuffer_fetch::{EVERYWHERE, bind_copies};
use super::state::RequestedState;
use super::steps::{DrawCall, Vertices};
use super::vertex_prepass::{Batch, Primitives, checked_program};
use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::pipeline::render::Program;
use crate::pipeline::render::plan::{Components, OrderedSteps};
use crate::record::render::Arguments;
use crate::record::render::setup::Setup;

/// The bytes of records that the draws of one run can have.
const RECORD_BYTES: u64 = 4 << 20;
/// The most draws of one run, each of which keeps a copy of the encoder's state.
const MOST_DRAWS: usize = 4096;

/// The draws that have been put aside.
pub(super) struct DrawRun<'p> {
    draws: Vec<WaitingDraw<'p>>,
    records: GpuBuffer,
    /// The bytes of `records` that are taken.
    used: u64,
    /// Copies of indices, which are needed until the pre-passes have run.
    scratch: Vec<GpuBuffer>,
}

struct WaitingDraw<'p> {
    call: DrawCall<'p>,
    steps: OrderedSteps<'p>,
    state: RequestedState<'p>,
    program: Arc<Program>,
    indices: (GpuBuffer, u64),
    /// Its places among the run's records, counted in records of its own size.
    records: Range<u32>,
}

impl WaitingDraw<'_> {
    fn batch<'a>(&'a self, records: &'a GpuBuffer) -> Batch<'a> {
        let (vertices, first_record) = (0..self.records.len() as u32, self.records.start);
        Batch { program: &self.program, vertices, indices: &self.indices, records, first_record }
    }
}

impl<'p> PassReplay<'p, '_, '_> {
    /// Adds a draw to the run and says so, if it can be part of one. Otherwise it ends any run.
    #[inline(never)]
    pub(super) fn join_run(&mut self, setup: &'p Setup, arguments: &'p Arguments) -> Result<bool> {
        // Functions that write could tell in which order draws are made.
        let steps = setup.plan.ordered_steps(self.tries_blends).filter(|_| !self.has_writes);
        let (Some(steps), Arguments::Direct(range)) = (steps, arguments) else {
            return self.finish_run().map(|()| false);
        };
        let call = DrawCall::new(setup, arguments);
        let program = checked_program(self.cx.device(), &self.state, &call)?;
        let (count, stride) = (range.count * range.instances, program.vertex.record_size);
        let size = u64::from(count) * stride;

        // Outlines are compared in one viewport.
        let has_room = self.run.as_ref().is_none_or(|run| {
            run.draws.len() < MOST_DRAWS
                && run.used + stride + size <= RECORD_BYTES
                && run.draws[0].state.values.viewport == self.state.values.viewport
        });
        if !has_room {
            self.finish_run()?;
        }
        if size == 0 || size > RECORD_BYTES {
            return self.finish_run().map(|()| false);
        }
        let mut run = match self.run.take() {
            Some(run) => run,
            None => {
                // The kernels must not run ahead of draws that may still use this memory.
                self.attachments.close_pass();
                let records = self.cx.scratch(RECORD_BYTES)?;
                DrawRun { draws: Vec::new(), records, used: 0, scratch: Vec::new() }
            }
        };

        let first = run.used.div_ceil(stride) as u32;
        run.used = u64::from(first) * stride + size;
        let indices = self.locate_indices(&call, &mut run.scratch)?;
        let (state, records) = (self.state.clone(), first..first + count);
        let draw = WaitingDraw { call, steps, state, program, indices, records };
        self.run_kernel(&draw.batch(&run.records), &call, true)?;
        run.draws.push(draw);
        self.run = Some(run);
        Ok(true)
    }

    /// Makes the draws that have been put aside.
    pub(super) fn finish_run(&mut self) -> Result<()> {
        let Some(DrawRun { mut draws, records, used, scratch }) = self.run.take() else {
            return Ok(());
        };
        let bytes = self.cx.read_now(&records, 0, used)?;
        let (mut sorter, mut written) =
            (OverlapSorter::new(&draws[0].state.values.viewport), Components::default());
        for (place, draw) in draws.iter().enumerate() {
            let (geometry, primitives) = visible_primitives(draw, &bytes);
            sorter.add(place, &geometry, &primitives, draw.steps.shape);
            written |= draw.call.setup.plan.written;
        }

        for set in sorter.finish() {
            // What any draw of the run writes is copied for each set that reads it.
            let reads = |(place, _): (usize, _)| draws[place].steps.fetched();
            let fetched = set.by_draw().map(reads).fold(0, |all, bits| all | bits);
            self.attachments.end_pass(self.cx);
            self.copy_attachments(fetched & written.attachments(), set.pixels)?;

            for (place, list) in set.by_draw() {
                let draw = &mut draws[place];
                std::mem::swap(&mut self.state, &mut draw.state);
                self.state.mark_all_dirty();
                let drawn = self.draw_part(draw, &records, list, written);
                std::mem::swap(&mut self.state, &mut draw.state);
                drawn?;
            }
        }
        self.state.mark_all_dirty();
        self.copies.stale |= written;

        // Later kernels may get this memory, so they must not run ahead of these draws.
        self.attachments.close_pass();
        scratch.into_iter().chain([records]).for_each(|buffer| self.cx.recycle(buffer));
        Ok(())
    }

    /// Draws some primitives of a draw whose state is the current one.
    fn draw_part(
        &mut self,
        draw: &WaitingDraw<'p>,
        records: &GpuBuffer,
        list: &[Primitive],
        written_by_run: Components,
    ) -> Result<()> {
        self.refresh_copies(draw.steps.unchanging.without(written_by_run.attachments()))?;
        bind_copies(self.attachments.framebuffer, draw.steps.fetched(), &mut self.state)?;
        let batch = &draw.batch(records);
        let primitives =
            Primitives { list, pattern: None, pixels: EVERYWHERE, batch, geometry: None };
        self.run_body(draw.steps.body, &draw.call.with(Vertices::Primitives(&primitives)))
    }
}

/// The positions of a draw among the run's `records`, and those of its primitives that aren't culled.
fn visible_primitives(draw: &WaitingDraw, records: &[u8]) -> (Geometry, Vec<Primitive>) {
    let (DrawCall { setup, range, .. }, stride) =
        (draw.call, draw.program.vertex.record_size as usize);
    let own = &records[draw.records.start as usize * stride..draw.records.end as usize * stride];
    let geometry = Geometry::new(own, stride, draw.state.values.viewport);
    let all = assembly::primitives(setup.kind.primitive, range.count, range.instances, &|_| false);
    let mut primitives = all.collect();
    geometry.drop_hidden(&mut primitives);
    if setup.kind.primitive.is_triangles() {
        geometry.cull(&mut primitives, setup.raster.winding, setup.raster.cull_mode);
    }
    (geometry, primitives)
}
