//! The memory of one submission for `set_bytes` data, parameter blocks and texture uploads.

use std::sync::Arc;

use crate::base::allocate;
use crate::base::error::Result;
use crate::gpu::buffer_pool::{Lease, Pool, Purpose};
use crate::gpu::{Gpu, GpuBuffer};

/// The bytes of a chunk that are filled before another is taken.
const CHUNK: u64 = 256 << 10;
/// Bytes that follow every upload, so that the largest uniform binding fits at its offset.
const SLACK: u64 = 64 << 10;

const ACTIVITY: &str = "uploading data";

/// Where uploaded bytes are.
#[derive(Clone, Copy)]
pub(crate) struct Upload<'a> {
    pub buffer: &'a GpuBuffer,
    pub offset: u64,
    /// The number of the buffer among those of its submission.
    pub chunk: u32,
}

/// A bump allocator over pooled buffers.
#[derive(Default)]
pub(crate) struct Arena {
    chunks: Vec<Chunk>,
}

struct Chunk {
    lease: Lease,
    used: u64,
    /// The last bytes up to `used`, which aren't in GPU memory yet since it isn't mapped.
    staged: Vec<u8>,
}

impl Arena {
    #[inline]
    pub fn push(
        &mut self,
        gpu: &Gpu,
        pool: &Arc<Pool>,
        bytes: &[u8],
        alignment: u64,
    ) -> Result<Upload<'_>> {
        let alignment = alignment.max(wgpu::COPY_BUFFER_ALIGNMENT);
        let size = (bytes.len() as u64).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        // Use the latest chunk if it has room, and else take a new one.
        let room = self.chunks.last().and_then(|chunk| {
            let offset = chunk.used.next_multiple_of(alignment);
            (offset + size.max(SLACK) <= chunk.lease.buffer().size()).then_some(offset)
        });
        if room.is_none() {
            let lease = pool.lease(gpu, Purpose::Upload, size.max(CHUNK + SLACK))?;
            self.chunks.push(Chunk { lease, used: 0, staged: Vec::new() });
        }
        let offset = room.unwrap_or(0);
        let number = self.chunks.len() as u32 - 1;
        let chunk = self.chunks.last_mut().expect("a chunk was found or added");

        // Mapped memory is written at once. Otherwise the bytes are staged until `flush`.
        let flushed = chunk.used - chunk.staged.len() as u64;
        if chunk.lease.buffer().mapped().is_none() {
            let more = (offset + size - chunk.used) as usize;
            allocate::reserve(&mut chunk.staged, more, ACTIVITY)?;
        }
        chunk.used = offset + size;
        match chunk.lease.buffer().mapped() {
            // SAFETY: the range is inside the buffer, which is leased to this arena alone and
            // not yet submitted.
            Some(memory) => unsafe {
                memory.add(offset as usize).as_ptr().copy_from(bytes.as_ptr(), bytes.len());
            },
            None => {
                chunk.staged.resize((offset - flushed) as usize, 0);
                chunk.staged.extend_from_slice(bytes);
                chunk.staged.resize((chunk.used - flushed) as usize, 0);
            }
        }
        Ok(Upload { buffer: chunk.lease.buffer(), offset, chunk: number })
    }

    /// The buffer of an earlier [`Upload::chunk`].
    pub fn chunk(&self, number: u32) -> &GpuBuffer {
        self.chunks[number as usize].lease.buffer()
    }

    /// Sends what isn't in GPU memory yet, ahead of the next submission.
    pub fn flush(&mut self, queue: &wgpu::Queue) -> Result<()> {
        for chunk in self.chunks.iter_mut().filter(|chunk| !chunk.staged.is_empty()) {
            // wgpu gives the device up if it has no room to stage the bytes once more.
            allocate::ensure_room_for_wgpu(chunk.staged.len() as u64, ACTIVITY)?;
            let staged = std::mem::take(&mut chunk.staged);
            queue.write_buffer(
                chunk.lease.buffer().raw(),
                chunk.used - staged.len() as u64,
                &staged,
            );
        }
        Ok(())
    }
}
