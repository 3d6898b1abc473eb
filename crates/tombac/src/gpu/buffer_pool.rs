//! GPU buffers that submissions borrow, so that a steady frame creates none.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use wgpu::BufferUsages;

use crate::base::error::Result;
use crate::gpu::{CpuAccess, Gpu, GpuBuffer};

/// The most that a pool keeps while nobody borrows it.
const MAX_IDLE_BYTES: u64 = 256 << 20;
const MAX_IDLE_BUFFERS: usize = 256;
const SMALLEST: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Written by the CPU; mapped if the device allows.
    Upload,
    /// Written by shaders and read by the CPU; mapped if the device allows.
    Status,
    Scratch,
    ReadBack,
}

#[derive(Default)]
pub(crate) struct Pool(Mutex<Idle>);

#[derive(Default)]
struct Idle {
    /// The most recently returned is last.
    buffers: VecDeque<(Purpose, GpuBuffer)>,
    bytes: u64,
}

impl Pool {
    /// A buffer of at least `size` bytes.
    pub fn lease(self: &Arc<Self>, gpu: &Gpu, purpose: Purpose, size: u64) -> Result<Lease> {
        let size = size_class(size).min(gpu.caps.limits.max_buffer_size & !255).max(size);
        let buffer = match (self.take(purpose, size), purpose) {
            (Some(buffer), _) => buffer,
            (None, Purpose::Upload) => {
                GpuBuffer::new_mapped_if_possible(gpu, size, CpuAccess::MostlyWrite)?
            }
            (None, Purpose::Status) => {
                GpuBuffer::new_mapped_if_possible(gpu, size, CpuAccess::ReadWrite)?
            }
            (None, Purpose::Scratch) => GpuBuffer::new(gpu, size, GpuBuffer::EVERY_USE)?,
            (None, Purpose::ReadBack) => {
                GpuBuffer::new(gpu, size, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?
            }
        };
        Ok(Lease { pool: Arc::clone(self), purpose, buffer })
    }

    fn take(&self, purpose: Purpose, size: u64) -> Option<GpuBuffer> {
        let mut idle = self.0.lock();
        let fits =
            |(kept, buffer): &(Purpose, GpuBuffer)| *kept == purpose && buffer.size() == size;
        let index = idle.buffers.iter().rposition(fits)?;
        idle.bytes -= size;
        idle.buffers.remove(index).map(|(_, buffer)| buffer)
    }
}

/// Rounds up by less than a quarter, to one of four sizes between powers of two.
fn size_class(size: u64) -> u64 {
    let step = (size.max(1).ilog2().saturating_sub(2)).max(SMALLEST.ilog2());
    size.max(1).checked_next_multiple_of(1 << step).unwrap_or(size)
}

/// A buffer that goes back to its pool when this is dropped.
pub(crate) struct Lease {
    pool: Arc<Pool>,
    purpose: Purpose,
    buffer: GpuBuffer,
}

impl Lease {
    pub fn buffer(&self) -> &GpuBuffer {
        &self.buffer
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.buffer.size() > MAX_IDLE_BYTES {
            return;
        }
        // Declared first so that it is dropped after the lock, since caches hear of each drop.
        let mut evicted = Vec::new();
        let mut idle = self.pool.0.lock();
        idle.bytes += self.buffer.size();
        idle.buffers.push_back((self.purpose, self.buffer.clone()));
        while (idle.bytes > MAX_IDLE_BYTES || idle.buffers.len() > MAX_IDLE_BUFFERS)
            && let Some((_, oldest)) = idle.buffers.pop_front()
        {
            idle.bytes -= oldest.size();
            evicted.push(oldest);
        }
    }
}
