//! A replayed segment of a command buffer, on its way through the GPU.

use std::sync::mpsc;

use super::Segment;
use super::commands::Commands;
use super::status::Status;
use super::upload::Arena;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::buffer_pool::Lease;
use crate::gpu::{Gpu, GpuBuffer};
use crate::resource::buffer::{BufferUse, Patch};

/// wgpu commands, ready for the queue.
pub(crate) struct Submission {
    pub(crate) commands: Commands,
    pub(crate) held: Held,
}

/// What a submission keeps until the GPU is done with it.
#[derive(Default)]
pub(crate) struct Held {
    pub uses: Vec<BufferUse>,
    pub read_backs: Vec<ReadBack>,
    pub status: Option<Status>,
    pub arena: Arena,
    pub leases: Vec<Lease>,
}

pub(crate) struct ReadBack {
    pub buffer: GpuBuffer,
    pub size: u64,
    pub receive: Receiver,
}

type Receiver = Box<dyn FnOnce(&[u8]) -> Result<()> + Send>;

/// How an attempt to submit ended.
pub(crate) enum Submitted {
    Running(Box<InFlight>),
    /// A buffer is lent to a closure. Try again when the loan ends.
    Lent(Box<Submission>),
    /// A buffer's CPU copy awaits an earlier submission. Try again when that completes.
    Busy(Box<Submission>),
}

/// A submission that the GPU has.
pub(crate) struct InFlight {
    index: wgpu::SubmissionIndex,
    held: Held,
    _prelude: Option<Held>,
}

impl Submission {
    /// Brings the buffers up to date with what the CPU wrote, and submits. Calls must not overlap.
    pub fn submit(mut self: Box<Self>, device: &Device) -> Result<Submitted> {
        let gpu = device.gpu();
        let uses = &mut self.held.uses;
        if !uses.iter_mut().all(BufferUse::try_acquire) {
            uses.iter_mut().for_each(BufferUse::release);
            return Ok(Submitted::Lent(self));
        }
        if uses.iter().any(BufferUse::must_wait_for_read_back) {
            uses.iter_mut().for_each(BufferUse::release);
            return Ok(Submitted::Busy(self));
        }

        let Self { commands, mut held } = *self;
        let submitted = gpu.checked("submitting a command buffer", || {
            let mut patches = Vec::new();
            for used in &mut held.uses {
                used.upload(&gpu.queue, &mut patches);
            }
            held.arena.flush(&gpu.queue)?;
            let (first, prelude) = encode_patches(device, &patches)?.unzip();
            let is_patched = first.is_none_or(|first| first.submit(gpu).is_some());
            Ok::<_, Error>((is_patched.then(|| commands.submit(gpu)).flatten(), prelude))
        });
        let (Some(index), prelude) = submitted?? else {
            gpu.probe()?;
            return Err(Error::internal("the adapter refused a submission"));
        };
        Ok(Submitted::Running(Box::new(InFlight { index, held, _prelude: prelude })))
    }

    /// Submits and retires at once. Nothing else may be in flight.
    pub(crate) fn run_now(mut self: Box<Self>, device: &Device) -> Result<()> {
        loop {
            self = match self.submit(device)? {
                Submitted::Running(running) => return running.retire(device.gpu()),
                Submitted::Lent(submission) | Submitted::Busy(submission) => submission,
            };
            self.held.uses.iter().for_each(BufferUse::wait_for_loans);
        }
    }
}

/// Commands for the CPU's writes that the wgpu queue can't make, as they split a word.
fn encode_patches(device: &Device, patches: &[Patch]) -> Result<Option<(Commands, Held)>> {
    if patches.is_empty() {
        return Ok(None);
    }
    let mut segments = super::encode(device, None, |cx| {
        patches
            .iter()
            .try_for_each(|patch| cx.write_bytes(&patch.bytes, &patch.buffer, patch.offset))
    })?;
    let Some(Segment::Run(submission)) = segments.pop() else { return Ok(None) };
    let Submission { commands, mut held } = *submission;
    held.arena.flush(&device.gpu().queue)?;
    Ok(Some((commands, held)))
}

impl InFlight {
    /// Waits for the GPU, then delivers what it wrote for the CPU.
    pub fn retire(mut self, gpu: &Gpu) -> Result<()> {
        let mut result = gpu.checked("completing a command buffer", || {
            let mapped = map_all(&self.held.read_backs);
            let wait = wgpu::PollType::Wait { submission_index: Some(self.index), timeout: None };
            let finished = gpu.device.poll(wait).is_ok();
            // Another thread that polls may be the one to run the callbacks.
            if !finished || mapped.is_some_and(|results| results.iter().any(|mapped| !mapped)) {
                gpu.probe()?;
                return Err(Error::internal("the adapter didn't complete a submission"));
            }
            Ok(())
        })?;
        let completed = result.is_ok();
        for read_back in self.held.read_backs.drain(..) {
            let buffer = read_back.buffer.clone();
            if completed {
                result = result.and(read_back.deliver());
            }
            // Fails only if the mapping did.
            let _ = gpu.checked("reading results back", || buffer.raw().unmap());
        }
        result?;
        self.held.status.as_ref().map_or(Ok(()), Status::check)
    }
}

/// Asks for every buffer to be mapped. The channel says how each went, then closes.
fn map_all(read_backs: &[ReadBack]) -> Option<mpsc::Receiver<bool>> {
    if read_backs.is_empty() {
        return None;
    }
    let (sender, results) = mpsc::channel();
    for read_back in read_backs {
        let sender = sender.clone();
        read_back.buffer.raw().map_async(wgpu::MapMode::Read, .., move |result| {
            // Nobody listens after a failure.
            let _ = sender.send(result.is_ok());
        });
    }
    Some(results)
}

impl ReadBack {
    fn deliver(self) -> Result<()> {
        let view = self.buffer.raw().get_mapped_range(..);
        let view = view.map_err(|_| Error::internal("a read-back buffer isn't mapped"))?;
        (self.receive)(&view[..self.size as usize])
    }
}
