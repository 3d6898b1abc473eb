//! A replayed segment of a command buffer, on its way through the GPU.

use std::any::Any;
use std::sync::mpsc;

use super::commands::Commands;
use super::status::Status;
use super::upload::Arena;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::buffer_pool::Lease;
use crate::gpu::{Gpu, GpuBuffer};
use crate::resource::buffer::{BufferUse, Patch};
use crate::scheduler::{Retire, Segment, Stall, Submit, Submitted};

/// wgpu commands, ready for the queue.
pub(crate) struct Submission {
    pub commands: Commands,
    pub held: Held,
    pub device: Device,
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

/// A submission that the GPU has.
struct Running {
    index: wgpu::SubmissionIndex,
    held: Held,
    /// What the commands for the CPU's partial words hold, which went first.
    _prelude: Option<Held>,
}

impl Submit for Submission {
    fn submit(mut self: Box<Self>) -> Result<Submitted> {
        Ok(match self.acquire_buffers() {
            Err(stall) => Submitted::Stalled(self, stall),
            Ok(()) => Submitted::Running(self.start()?),
        })
    }

    fn run_now(mut self: Box<Self>, gpu: &Gpu) -> Result<()> {
        while self.acquire_buffers().is_err() {
            self.held.uses.iter().for_each(BufferUse::wait_for_loans);
        }
        self.start()?.retire(gpu)
    }
}

impl Submission {
    /// Claims all the buffers for the GPU, or none of them.
    fn acquire_buffers(&mut self) -> Result<(), Stall> {
        let uses = &mut self.held.uses;
        let stall = if !uses.iter_mut().all(BufferUse::try_acquire) {
            Stall::Lent
        } else if uses.iter().any(BufferUse::must_wait_for_read_back) {
            Stall::ReadBackPending
        } else {
            return Ok(());
        };
        uses.iter_mut().for_each(BufferUse::release);
        Err(stall)
    }

    /// Brings the buffers up to date with what the CPU wrote, and submits.
    fn start(self) -> Result<Box<Running>> {
        let Self { commands, mut held, ref device } = self;
        let gpu = device.gpu();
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
        Ok(Box::new(Running { index, held, _prelude: prelude }))
    }
}

/// Commands for those of the CPU's writes that cover part of a word, which wgpu's queue can't
/// write.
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
    let submission = (submission as Box<dyn Any>).downcast().expect("replay made the segment");
    let Submission { commands, mut held, .. } = *submission;
    held.arena.flush(&device.gpu().queue)?;
    Ok(Some((commands, held)))
}

impl Retire for Running {
    fn retire(mut self: Box<Self>, gpu: &Gpu) -> Result<()> {
        let mut result = gpu.checked("completing a command buffer", || {
            let mapped = map_all(&self.held.read_backs);
            let wait =
                wgpu::PollType::Wait { submission_index: Some(self.index.clone()), timeout: None };
            let finished = gpu.device.poll(wait).is_ok();
            // Another thread that polls may be the one to run the callbacks.
            if !finished || mapped.is_some_and(|results| results.iter().any(|mapped| !mapped)) {
                gpu.probe()?;
                return Err(Error::internal("the adapter didn't complete a submission"));
            }
            Ok(())
        })?;

        // Every buffer is unmapped, even after a failure, since it goes back to the pool.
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
