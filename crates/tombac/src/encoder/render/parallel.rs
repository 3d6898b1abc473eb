//! One render pass, recorded by several encoders at once.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{RenderCommandEncoder, State, begin, end, store_action_methods};
use crate::base::error::{Error, Result};
use crate::encoder::command_buffer::CommandBuffer;
use crate::encoder::{Recorder, command_encoder_methods};
use crate::pipeline::render::descriptor::MAX_COLOR_ATTACHMENTS;
use crate::record::list_pool::Pooled;
use crate::record::render::framebuffer::{DEPTH, STENCIL};
use crate::record::render::pass_descriptor::{RenderPassDescriptor, StoreAction};
use crate::record::render::{CommandList, RenderPass};

/// Divides a render pass among encoders that may each go to a thread of its own.
///
/// Their draws run in the order in which they were made, between one load and one store of the
/// attachments. Each starts with the default state, and must end before this does.
#[doc(alias = "MTLParallelRenderCommandEncoder")]
pub struct ParallelRenderCommandEncoder {
    recorder: Recorder<RenderPass>,
    children: Vec<Slot>,
}

/// Where a child leaves its commands when it ends.
#[derive(Clone, Default)]
pub(super) struct Slot(Arc<Mutex<Option<Pooled<CommandList>>>>);

impl Slot {
    pub fn fill(self, child: &mut Recorder<RenderPass>) {
        if std::thread::panicking() {
            child.fail("end_encoding", Error::invalid("the encoding thread panicked"));
        }
        let mut list = std::mem::take(&mut child.pass().list);
        list.label = child.label().map(str::to_owned);
        *self.0.lock() = Some(list);
    }
}

impl CommandBuffer {
    /// Starts a render pass that several encoders record.
    #[doc(alias = "parallelRenderCommandEncoderWithDescriptor")]
    pub fn new_parallel_render_command_encoder(
        &self,
        descriptor: &RenderPassDescriptor,
    ) -> ParallelRenderCommandEncoder {
        let recorder = begin(self, "parallel render encoder", descriptor);
        ParallelRenderCommandEncoder { recorder, children: Vec::new() }
    }
}

impl ParallelRenderCommandEncoder {
    command_encoder_methods!();
    store_action_methods!();

    /// Starts an encoder whose draws follow those of the encoders made before it.
    #[doc(alias = "renderCommandEncoder")]
    pub fn new_render_command_encoder(&mut self) -> RenderCommandEncoder {
        let list = Pooled::new(self.recorder.device());
        let RenderPass { framebuffer, stores, .. } = self.recorder.pass();
        let pass = RenderPass {
            framebuffer: framebuffer.clone(),
            stores: *stores,
            list,
            children: Vec::new(),
        };
        let slot = Slot::default();
        self.children.push(slot.clone());
        let recorder = self.recorder.child("render encoder", pass);
        RenderCommandEncoder { recorder, state: State::default(), parent: Some(slot) }
    }

    fn store(&mut self, call: &str, target: Result<usize>, action: StoreAction) {
        self.recorder.record(call, |pass, _| pass.set_store(target?, action));
    }
}

impl Drop for ParallelRenderCommandEncoder {
    fn drop(&mut self) {
        let lists: Option<_> = self.children.iter().map(|slot| slot.0.lock().take()).collect();
        self.recorder.record("end_encoding", |pass, _| {
            let unended = || Error::invalid("one of its render encoders has not ended");
            pass.children = lists.ok_or_else(unended)?;
            Ok(())
        });
        end(&mut self.recorder);
    }
}

impl fmt::Debug for ParallelRenderCommandEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ParallelRenderCommandEncoder");
        fields.field("label", &self.label()).finish_non_exhaustive()
    }
}
