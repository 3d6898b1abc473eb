//! How a shader reports that it ran into a limit of the adapter.
//!
//! Metal's rule: a shader runs to its end and reaches all of its buffers. Where an adapter
//! silently breaks it, the shader sets a flag, and the command buffer fails with the cause.

use std::sync::Arc;

use tombac_msl::runtime::StatusWord;

use super::Replay;
use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::buffer_pool::{Lease, Pool, Purpose};
use crate::gpu::{Gpu, GpuBuffer};

/// The words of the status buffer. Any change from [`NO_REPORT`] is a report.
type Words = [u32; 8];
const NO_REPORT: Words = {
    let mut words = [0; 8];
    words[StatusWord::ALWAYS_ONE as usize] = 1;
    words
};
const SIZE: u64 = size_of::<Words>() as u64;

/// The status buffer of one submission, with a word for each [`StatusWord`].
pub(crate) struct Status {
    lease: Lease,
    reporters: Reporters,
}

/// The functions that were given the buffer, and the limits that they may have met.
#[derive(Clone)]
struct Reporters {
    functions: Vec<String>,
    loop_cap: u32,
    largest_binding: u64,
}

impl Status {
    pub fn new(gpu: &Gpu, pool: &Arc<Pool>) -> Result<Self> {
        let lease = pool.lease(gpu, Purpose::Status, SIZE)?;
        match lease.buffer().mapped() {
            // SAFETY: the buffer is at least this long, and leased to us alone.
            Some(memory) => unsafe { memory.cast::<Words>().write_unaligned(NO_REPORT) },
            None => gpu.queue.write_buffer(lease.buffer().raw(), 0, bytemuck::bytes_of(&NO_REPORT)),
        }
        let reporters = Reporters {
            functions: Vec::new(),
            loop_cap: gpu.caps.quirks.loop_cap.unwrap_or(u32::MAX),
            largest_binding: gpu.caps.limits.max_storage_buffer_binding_size,
        };
        Ok(Self { lease, reporters })
    }

    pub fn buffer_for(&mut self, function: &str) -> &GpuBuffer {
        if !self.reporters.functions.iter().any(|known| known == function) {
            self.reporters.functions.push(function.to_owned());
        }
        self.lease.buffer()
    }

    pub fn mapped_buffer(&self) -> Option<&GpuBuffer> {
        Some(self.lease.buffer()).filter(|buffer| buffer.mapped().is_some())
    }

    /// If the buffer isn't mapped, encodes a read-back whose delivery checks it.
    pub fn encode_read_back(&self, cx: &mut Replay<'_>) -> Result<()> {
        if self.mapped_buffer().is_none() {
            let reporters = self.reporters.clone();
            let copy = cx.read_back(SIZE, move |bytes| {
                reporters.interpret(bytemuck::pod_read_unaligned(bytes))
            })?;
            let status = self.lease.buffer().raw();
            cx.encoder().copy_buffer_to_buffer(status, 0, copy.raw(), 0, SIZE);
        }
        Ok(())
    }

    /// If the buffer is mapped, checks it. The submission must have completed.
    pub fn check(&self) -> Result<()> {
        let Some(memory) = self.lease.buffer().mapped() else { return Ok(()) };
        // SAFETY: the buffer is at least this long and initialised, and the GPU is done with it.
        self.reporters.interpret(unsafe { memory.cast::<Words>().read_unaligned() })
    }
}

impl Reporters {
    fn interpret(&self, words: Words) -> Result<()> {
        let cause = if words[StatusWord::LoopCap as usize] != 0 {
            format!(
                "was cut short: this driver ends all loops once a thread has made {} iterations in \
                 total; spread the work over more threads or dispatches, or use a current Mesa, \
                 which has no such cap, such as conda-forge's `mesa-lavapipe` 26",
                self.loop_cap
            )
        } else if words[StatusWord::PastBinding as usize] != 0 {
            format!(
                "reached past the part of a long buffer that this adapter has bindings left for; \
                 its largest buffer binding is {} bytes; bind the buffer at an offset nearer to \
                 the data, take fewer long buffers at once, or use another adapter",
                self.largest_binding
            )
        } else if words[StatusWord::GridTooLarge as usize] != 0 {
            "was dispatched indirectly with more than 65535 x 65535 threadgroups, and did not \
             run; split the dispatch"
                .to_owned()
        } else {
            return Ok(());
        };
        let subject = match self.functions.as_slice() {
            [function] => format!("the function `{function}`"),
            functions => format!("one of the functions `{}`", functions.join("`, `")),
        };
        Err(Error::new(ErrorKind::AdapterLimit, format!("{subject} {cause}")))
    }
}
