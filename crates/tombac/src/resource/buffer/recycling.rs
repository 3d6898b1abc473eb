//! Keeps the memory of small buffers that have been dropped, for the next that are made.
//!
//! Metal programs make a small buffer for each dispatch or draw, which is cheap there. Making a wgpu
//! buffer is not, and a new one needs new bind groups too. Memory that is used again keeps its id, so
//! its bind groups are still in the cache.
//!
//! Whole wgpu buffers are kept, rather than parts of a large one. wgpu then still tracks the use of
//! each and keeps a shader within its bounds, and [`Buffer::wgpu_buffer`](super::Buffer::wgpu_buffer)
//! has a buffer to give. Only mapped memory is kept, since the CPU can clear that at once.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{CpuAccess, GpuBuffer};

/// The largest buffer that is kept.
pub(super) const LARGEST: u64 = 64 << 10;
/// The most that a device keeps.
const MAX_IDLE_BYTES: u64 = 16 << 20;
const MAX_IDLE_BUFFERS: usize = 4096;

#[derive(Default)]
pub(super) struct Recycler(Mutex<Idle>);

#[derive(Default)]
struct Idle {
    /// By size, access and id. The oldest of a kind is taken first, so a frame that makes the buffers
    /// of the last gets the same memory for each, in whatever order those were dropped.
    buffers: BTreeMap<(u64, CpuAccess, u64), GpuBuffer>,
    bytes: u64,
}

/// Gives the memory of a buffer back to its device.
pub(super) struct Receipt {
    recycler: Arc<Recycler>,
    access: CpuAccess,
}

/// `size` bytes of zeroed memory, which is mapped if the device allows it. With a receipt, it can be
/// given back.
pub(super) fn take(
    device: &Device,
    size: u64,
    access: CpuAccess,
) -> Result<(GpuBuffer, Option<Receipt>)> {
    let create = || GpuBuffer::new_mapped_if_possible(device.gpu(), size, access);
    if size > LARGEST || device.caps().uncached {
        return Ok((create()?, None));
    }
    let recycler = device.service(Recycler::default);
    let idle = recycler.0.lock().take(device, size, access);
    if let Some(pointer) = idle.as_ref().and_then(GpuBuffer::mapped) {
        // SAFETY: the mapping has `size` bytes. The buffer that had it is gone, and each submission
        // that used that held it until the GPU was done, so nothing else accesses them.
        unsafe { pointer.write_bytes(0, size as usize) };
    }
    let memory = idle.map_or_else(create, Ok)?;
    let receipt = memory.mapped().map(|_| Receipt { recycler, access });
    Ok((memory, receipt))
}

impl Receipt {
    /// Keeps `memory`, which nothing may use any more.
    pub fn give_back(self, device: &Device, memory: GpuBuffer) {
        // Declared first so that it is dropped after the lock, since caches hear of each drop.
        let mut evicted = Vec::new();
        let key = (memory.size(), self.access, memory.id().number());
        let mut idle = self.recycler.0.lock();
        idle.bytes += memory.size();
        idle.buffers.insert(key, memory);
        // Other sizes go first, so that a program which has moved on to this one gets the room.
        while idle.bytes > MAX_IDLE_BYTES || idle.buffers.len() > MAX_IDLE_BUFFERS {
            let has_smaller = idle.buffers.first_key_value().is_some_and(|(it, _)| it.0 < key.0);
            let entry =
                if has_smaller { idle.buffers.pop_first() } else { idle.buffers.pop_last() };
            let Some((_, buffer)) = entry else { break };
            idle.bytes -= buffer.size();
            evicted.push(buffer);
        }
        device.gpu().registry.set_recycled_bytes(idle.bytes);
    }
}

impl Idle {
    fn take(&mut self, device: &Device, size: u64, access: CpuAccess) -> Option<GpuBuffer> {
        let (&key, _) = self.buffers.range((size, access, 0)..=(size, access, u64::MAX)).next()?;
        self.bytes -= size;
        device.gpu().registry.set_recycled_bytes(self.bytes);
        self.buffers.remove(&key)
    }
}
