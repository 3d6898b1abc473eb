//! Finds the instances of a draw that belong to the layer which is being replayed.
//!
//! Metal's rule: a vertex function names the layer of its primitives. wgpu draws into one layer at a
//! time, so the pass is replayed for each, and the vertex shader drops the vertices of the others.
//! That alone would run every vertex for every layer. Where the layer follows from the instance, the
//! CPU works it out, and each layer draws only its own ranges of instances.

use std::ops::Range;

use tombac_msl::Stage;
use tombac_msl::runtime::Instance;

use super::PassReplay;
use super::state::Dirty;
use super::steps::DrawCall;
use crate::base::error::Result;
use crate::replay::Replay;
use crate::replay::argument::BufferReader;

/// The most instances of a draw that the CPU goes through. More are left to the vertex shader.
const MOST_INSTANCES: u32 = 1 << 16;

/// Each run of instances with its layer, in the order of the layers and then of the instances.
type Runs = Vec<(u32, Range<u32>)>;

/// What was found for the draws of a pass when its first layer was replayed.
#[derive(Default)]
pub(super) struct InstanceLayers {
    /// One for each draw that asked, or `None` where only the GPU knows. Every replay of the pass has
    /// the same draws ask in the same order.
    draws: Vec<Option<Runs>>,
    next: usize,
}

impl InstanceLayers {
    /// Goes back to the first draw, for another replay of the pass.
    pub fn rewind(&mut self) {
        self.next = 0;
    }
}

impl PassReplay<'_, '_, '_> {
    /// Ranges that hold all of the draw's instances for the current layer, in order.
    pub(super) fn instances_in_layer(&mut self, call: &DrawCall) -> Result<Vec<Range<u32>>> {
        let place = self.instance_layers.next;
        self.instance_layers.next += 1;
        if place == self.instance_layers.draws.len() {
            let runs = self.find_layers(call)?;
            self.instance_layers.draws.push(runs);
        }
        let Some(runs) = &self.instance_layers.draws[place] else {
            return Ok(Vec::from_iter([call.range.instance_ids()]));
        };
        let layer = self.attachments.framebuffer.layer;
        let from_layer = runs[runs.partition_point(|(own, _)| *own < layer)..].iter();
        Ok(from_layer.map_while(|(own, run)| (*own == layer).then(|| run.clone())).collect())
    }

    /// Runs the draw's layer function for each of its instances.
    fn find_layers(&mut self, &DrawCall { setup, range, .. }: &DrawCall) -> Result<Option<Runs>> {
        let Self { cx, attachments, binder, state, .. } = self;
        let Some(function) = &setup.pipeline.checked().layer_function else { return Ok(None) };
        // The instances share one layer if the function doesn't look at them.
        let step = if function.reads_instance() { 1 } else { range.instances.max(1) };
        // A draw of this pass may write what the function reads.
        if range.instances / step > MOST_INSTANCES || self.has_writes && function.reads_buffers() {
            return Ok(None);
        }

        let layer_count = attachments.framebuffer.layer_count;
        let mut end_pass = |cx: &mut Replay<'_>| attachments.end_pass(cx);
        let (mut reader, mut failure) = (BufferReader::new(cx, &mut end_pass), None);
        let mut read = |index: u32, offset: u32, bytes: &mut [u8]| {
            let Some(slot) = state.tables[Stage::Vertex].buffer(index) else { return false };
            let outcome = reader.read(slot, offset, bytes);
            outcome.map_err(|error| failure = Some(error)) == Ok(true)
        };
        let base_vertex =
            if setup.kind.indices.is_some() { range.base_vertex as u32 } else { range.first };
        let add = |mut runs: Runs, id: u32| {
            let base_instance = range.base_instance;
            let named =
                function.evaluate(Instance { id, base_instance, base_vertex, read: &mut read })?;
            // Metal's rule: an index that the pass has no layer for means the first.
            let layer = if named < layer_count { named } else { 0 };
            match runs.last_mut() {
                Some((last, run)) if *last == layer => run.end = id + step,
                _ => runs.push((layer, id..id + step)),
            }
            Some(runs)
        };
        let mut runs = range.instance_ids().step_by(step as usize).try_fold(Vec::new(), add);
        if reader.has_waited() {
            binder.forget_pass();
            state.dirty |= Dirty::ARGUMENTS;
        }
        runs.iter_mut().for_each(|runs| runs.sort_by_key(|(layer, _)| *layer));
        failure.map_or(Ok(runs), Err)
    }
}
