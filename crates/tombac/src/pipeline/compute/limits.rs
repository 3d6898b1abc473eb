//! How large a device's threadgroups can be.

use crate::base::geometry::Size;
use crate::device::Device;

/// Metal's own limit, which no kernel expects to exceed.
const MOST_THREADS: u32 = 1024;

impl Device {
    /// The most threads along each axis of a threadgroup, which is also the most in all. A kernel
    /// may allow fewer.
    pub fn max_threads_per_threadgroup(&self) -> Size {
        let limits = &self.caps().limits;
        // A threadgroup that is too long on another axis runs as one row.
        let row =
            limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
        Size::from([row.min(MOST_THREADS) as usize; 3])
    }

    /// The most bytes of threadgroup memory that a kernel can have.
    pub fn max_threadgroup_memory_length(&self) -> usize {
        self.caps().limits.max_compute_workgroup_storage_size as usize
    }
}
