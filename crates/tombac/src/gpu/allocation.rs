//! wgpu buffers with an identity: the memory behind user buffers, uploads and scratch space.

use std::ptr::NonNull;
use std::sync::Arc;

use wgpu::BufferUsages;

use super::mapped::{self, CpuAccess, KeepAlive, Mapping};
use super::{Gpu, Identity, ResourceId};
use crate::base::allocate;
use crate::base::error::{Result, out_of_memory};

/// A shared handle to a wgpu buffer. Its size is a multiple of [`GpuBuffer::GRANULE`], unless
/// it was wrapped.
#[derive(Clone)]
pub(crate) struct GpuBuffer(Arc<Allocation>);

struct Allocation {
    identity: Identity,
    raw: wgpu::Buffer,
    size: u64,
    mapping: Option<Mapping>,
}

impl GpuBuffer {
    /// Sizes are rounded up to this, so that a shader can load the last bytes as a vector.
    pub const GRANULE: u64 = 16;

    /// A Metal buffer may be put to any use.
    pub const EVERY_USE: BufferUsages = BufferUsages::COPY_SRC
        .union(BufferUsages::COPY_DST)
        .union(BufferUsages::INDEX)
        .union(BufferUsages::VERTEX)
        .union(BufferUsages::UNIFORM)
        .union(BufferUsages::STORAGE)
        .union(BufferUsages::INDIRECT)
        .union(BufferUsages::QUERY_RESOLVE);

    /// Zeroed device memory.
    pub fn new(gpu: &Gpu, size: u64, usage: BufferUsages) -> Result<Self> {
        let descriptor = descriptor(gpu, size, usage)?;
        let raw = gpu.checked(ACTIVITY, || creator(gpu, usage).create_buffer(&descriptor))?;
        gpu.counters.buffers_created.increment();
        Ok(Self::wrap(gpu, raw, None))
    }

    /// Zeroed memory for every use, which the CPU can reach too if the device allows it.
    pub fn new_mapped_if_possible(gpu: &Gpu, size: u64, access: CpuAccess) -> Result<Self> {
        if gpu.caps.zero_copy {
            let descriptor = descriptor(gpu, size, Self::EVERY_USE)?;
            // Elsewhere all memory is as near to the GPU, and the CPU's cache is worth keeping.
            let is_discrete = gpu.caps.device_type == wgpu::DeviceType::DiscreteGpu;
            let access = if is_discrete { access } else { CpuAccess::ReadWrite };
            let created = gpu.checked(ACTIVITY, || {
                mapped::create(&creator(gpu, descriptor.usage), &descriptor, access)
            })?;
            if let Some((raw, mapping)) = created {
                gpu.counters.buffers_created.increment();
                return Ok(Self::wrap(gpu, raw, Some(mapping)));
            }
        }
        Self::new(gpu, size, Self::EVERY_USE)
    }

    /// The application's own memory, for every use, or `None` if the driver can't import it.
    ///
    /// `owner` is kept until the wgpu buffer is destroyed or dropped.
    ///
    /// # Safety
    ///
    /// While `owner` lives, `pointer` must be valid for `size` initialised bytes.
    #[cfg_attr(target_vendor = "apple", expect(unused_variables, reason = "it takes Vulkan"))]
    pub unsafe fn import(
        gpu: &Gpu,
        pointer: NonNull<u8>,
        size: u64,
        owner: KeepAlive,
    ) -> Result<Option<Self>> {
        // Rounding the size up would let a shader reach bytes that are not the buffer's.
        #[cfg(not(target_vendor = "apple"))]
        if gpu.caps.zero_copy && size.is_multiple_of(Self::GRANULE) {
            let usage = Self::EVERY_USE;
            let descriptor =
                wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
            // SAFETY: the caller promises the same.
            let create = || unsafe {
                super::import::create(&creator(gpu, usage), &descriptor, pointer, owner)
            };
            if let Some(raw) = gpu.checked(ACTIVITY, create)? {
                gpu.counters.buffers_created.increment();
                return Ok(Some(Self::wrap(gpu, raw, Some(Mapping::imported(pointer)))));
            }
        }
        Ok(None)
    }

    /// Adopts a buffer that the application made.
    pub fn from_wgpu(gpu: &Gpu, raw: wgpu::Buffer) -> Self {
        Self::wrap(gpu, raw, None)
    }

    fn wrap(gpu: &Gpu, raw: wgpu::Buffer, mapping: Option<Mapping>) -> Self {
        let size = raw.size();
        Self(Arc::new(Allocation { identity: gpu.registry.register(size), raw, size, mapping }))
    }

    pub fn id(&self) -> ResourceId {
        self.0.identity.id()
    }

    pub fn raw(&self) -> &wgpu::Buffer {
        &self.0.raw
    }

    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The CPU's address of the memory, valid for [`Self::size`] bytes while a handle lives.
    /// Imported memory is valid only while its owner lives.
    pub fn mapped(&self) -> Option<NonNull<u8>> {
        self.0.mapping.as_ref().map(Mapping::pointer)
    }
}

const ACTIVITY: &str = "creating a buffer";

/// The handle to the device that a buffer with this `usage` is made through.
///
/// wgpu lists the buffers that each handle has made, and goes through the whole list whenever one
/// is dropped. With a handle for each buffer, dropping stays cheap however many there are. The list
/// serves only to unmap buffers when the device is destroyed, so those that wgpu may map stay on
/// it.
fn creator(gpu: &Gpu, usage: BufferUsages) -> wgpu::Device {
    let is_mappable = usage.intersects(BufferUsages::MAP_READ | BufferUsages::MAP_WRITE);
    let core = gpu.device.as_core().filter(|_| !is_mappable);
    core.map_or_else(|| gpu.device.clone(), wgpu::Device::from_core)
}

fn descriptor(gpu: &Gpu, size: u64, usage: BufferUsages) -> Result<wgpu::BufferDescriptor<'_>> {
    let size = size.max(1).checked_next_multiple_of(GpuBuffer::GRANULE);
    let size = size.filter(|&size| size <= gpu.caps.limits.max_buffer_size);
    let size = size.ok_or_else(|| out_of_memory(ACTIVITY))?;
    ensure_mappable(gpu, size, ACTIVITY)?;
    Ok(wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
}

/// Fails ahead of a driver that would grant `size` bytes which the process has no room for.
pub(super) fn ensure_mappable(gpu: &Gpu, size: u64, activity: &str) -> Result<()> {
    match gpu.caps.quirks.overcommits_memory {
        true => allocate::ensure_room_for_wgpu(size, activity),
        false => Ok(()),
    }
}
