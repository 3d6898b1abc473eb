//! Replay: turning what encoders recorded into wgpu commands, after `commit` and off the
//! caller's thread.

pub(crate) mod argument;
mod bytes;
mod commands;
pub(crate) mod compute;
mod context;
pub(crate) mod internal;
pub(crate) mod render;
mod status;
mod submission;
pub(crate) mod texture;
mod upload;

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

pub(crate) use context::Replay;
pub(crate) use submission::{InFlight, Submission, Submitted};

use crate::base::error::Result;
use crate::base::label::describe;
use crate::device::Device;
use crate::record::debug::DebugCommand;
use crate::record::timestamps::Boundaries;

/// The commands of one encoder, as plain data. It is kept, with the objects that it holds, until
/// its command buffer has completed.
pub(crate) trait Pass: Any + Send {
    /// Records a debug command. Groups arrive balanced.
    fn debug(&mut self, _command: DebugCommand) {}

    /// Whether replay may call [`Replay::read_now`]. Such a pass is replayed only at its turn to
    /// be submitted, with the GPU idle.
    fn reads_back(&self) -> bool {
        false
    }

    /// Finds the mistakes that [`Self::replay`] would, as far as they don't depend on what the GPU
    /// computes. It encodes nothing, and is called only for a command buffer that can't be
    /// replayed whole before its first part runs.
    #[expect(dead_code)]
    fn check(&self, _device: &Device) -> Result<()> {
        Ok(())
    }

    /// Takes out the commands of the latest encoder, if it [shares](RecordedPass::is_shareable)
    /// the pass with earlier ones.
    fn split_latest(&mut self) -> Option<Box<dyn Pass>> {
        None
    }

    /// Encodes the commands. An error fails the command buffer, and is prefixed with the
    /// encoder's kind and `label`.
    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()>;
}

/// A pass with the names of its encoder.
pub(crate) struct RecordedPass {
    pub pass: Box<dyn Pass>,
    pub kind: &'static str,
    pub label: Option<String>,
    pub boundaries: Option<Box<Boundaries>>,
}

impl RecordedPass {
    /// Whether nothing sets its encoder apart, so that the next may record into its pass.
    #[inline]
    pub fn is_shareable(&self) -> bool {
        self.label.is_none() && self.boundaries.is_none()
    }

    pub fn replay(&self, cx: &mut Replay<'_>) -> Result<()> {
        let label = self.label.as_deref();
        let replayed = match &self.boundaries {
            None => self.pass.replay(label, cx),
            Some(boundaries) => boundaries.around(cx, |cx| self.pass.replay(label, cx)),
        };
        replayed.map_err(|error| error.context(describe(self.kind, label)))
    }
}

/// A stretch of a command buffer, as the scheduler takes it.
pub(crate) enum Segment {
    /// Commands for the GPU.
    Run(Box<Submission>),
    /// Work for the submitting thread, once all before it is submitted.
    Host(HostStep),
    /// Work that may block for long, at its turn in its own queue. Other queues go on meanwhile.
    Aside(HostStep),
    /// Steps of the job that are yet to be replayed, at their turn.
    Deferred(Range<usize>),
    /// Parks the queue until the gate opens.
    Wait(Gate),
    /// Called once all before it has completed, even if the command buffer failed.
    Signal(Arc<dyn Fn() + Send + Sync>),
}

pub(crate) type HostStep = Box<dyn FnOnce(&Device) -> Result<()> + Send>;
pub(crate) type Callback = Box<dyn FnOnce() + Send>;

/// What a parked queue waits for.
pub(crate) enum Gate {
    /// A condition, asked with the scheduler locked. It must be quick and hold no device, and
    /// whoever makes it true must wake the scheduler.
    Condition(Arc<dyn Fn() -> bool + Send + Sync>),
    Time(Instant),
}

/// The segments that `encode` makes with a fresh context.
pub(crate) fn encode(
    device: &Device,
    label: Option<&str>,
    encode: impl FnOnce(&mut Replay<'_>) -> Result<()>,
) -> Result<Vec<Segment>> {
    // A mistake of the user's leaves wgpu's encoder half done, so it outranks wgpu's complaint.
    let mut mistake = None;
    let segments = device.gpu().checked("encoding a command buffer", || {
        let mut cx = Replay::new(device, label);
        encode(&mut cx)
            .and_then(|()| cx.finish())
            .inspect_err(|error| mistake = Some(error.clone()))
    });
    mistake.map_or_else(|| segments?, Err)
}
