//! Replay: turning what encoders recorded into wgpu commands, after `commit` and off the
//! caller's thread.

pub(crate) mod argument;
mod blit;
mod bytes;
mod commands;
pub(crate) mod compute;
mod context;
mod host_transfer;
pub(crate) mod internal;
mod job;
pub(crate) mod render;
mod status;
mod submission;
pub(crate) mod texture;
mod timestamps;
mod upload;

use std::any::Any;

pub(crate) use context::Replay;
pub(crate) use job::{Step, job};

use crate::base::error::{Error, Result};
use crate::base::label::describe;
use crate::device::Device;
use crate::record::debug::DebugCommand;
use crate::record::timestamps::Boundaries;
use crate::scheduler::Segment;

/// The commands of one encoder, as plain data. It is kept, with the objects that it holds, until
/// its command buffer has completed.
pub(crate) trait Pass: Any + Send {
    /// Records a debug command. Groups arrive balanced.
    fn debug(&mut self, _command: DebugCommand) {}

    /// Whether replay may call [`Replay::read_now`]. Such a pass is replayed only at its turn to
    /// be submitted.
    fn reads_back(&self) -> bool {
        false
    }

    /// Finds the mistakes that [`Self::replay`] would, as far as they don't depend on what the GPU
    /// computes. It encodes nothing, and is called only for a command buffer that can't be
    /// replayed whole before its first part runs.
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

    fn check(&self, device: &Device) -> Result<()> {
        self.pass.check(device).map_err(|error| self.in_encoder(error))
    }

    /// Replays the pass between the timestamps that it takes.
    fn replay(&self, cx: &mut Replay<'_>) -> Result<()> {
        let boundaries = self.boundaries.iter();
        boundaries.clone().flat_map(|it| &it.start).try_for_each(|it| cx.take_sample(it))?;
        self.pass.replay(self.label.as_deref(), cx).map_err(|error| self.in_encoder(error))?;
        boundaries.flat_map(|it| &it.end).try_for_each(|sample| cx.take_sample(sample))
    }

    fn in_encoder(&self, error: Error) -> Error {
        error.context(describe(self.kind, self.label.as_deref()))
    }
}

/// The segments that `encode` makes with a fresh context.
fn encode<'a>(
    device: &'a Device,
    label: Option<&'a str>,
    encode: impl FnOnce(&mut Replay<'a>) -> Result<()>,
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
