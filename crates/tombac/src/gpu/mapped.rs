//! Buffers that stay mapped while the GPU uses them, which wgpu offers only through its hal.
//!
//! Metal's rule: `contents()` is one address for the life of a Shared buffer. wgpu frees a
//! buffer's memory when the device is lost or the buffer destroyed, so it is given only an alias
//! of the buffer, and the memory goes when both the alias and the [`Mapping`] have.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::sync::Arc;

use wgpu::BufferUses;
use wgpu::hal::{self, Device as _};

/// Keeps coherent, CPU-visible buffer memory alive.
pub(super) struct Mapping {
    pointer: NonNull<u8>,
    _owner: KeepAlive,
}

pub(super) type KeepAlive = Arc<dyn Any + Send + Sync>;

// SAFETY: the pointer is only handed out; whoever uses it answers for the access.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// For the application's memory, which the buffer that was made from it keeps alive.
    #[cfg(not(target_vendor = "apple"))]
    pub fn imported(pointer: NonNull<u8>) -> Self {
        Self { pointer, _owner: Arc::new(()) }
    }

    pub fn pointer(&self) -> NonNull<u8> {
        self.pointer
    }
}

/// What the CPU does with mapped memory, which decides where a discrete GPU has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CpuAccess {
    /// In the system's memory, which the CPU caches and the GPU reaches over its bus.
    ReadWrite,
    /// In the GPU's own memory if the CPU can reach that. The CPU may read it too, but slowly.
    MostlyWrite,
}

/// Whether [`create`] works on this device.
pub(super) fn is_available(device: &wgpu::Device) -> bool {
    let probe = wgpu::BufferDescriptor {
        label: None,
        size: 16,
        usage: wgpu::BufferUsages::STORAGE,
        mapped_at_creation: false,
    };
    create(device, &probe, CpuAccess::ReadWrite).is_some()
}

/// A zeroed buffer and its mapping, or `None` if the backend has no such memory to give.
pub(super) fn create(
    device: &wgpu::Device,
    descriptor: &wgpu::BufferDescriptor<'_>,
    access: CpuAccess,
) -> Option<(wgpu::Buffer, Mapping)> {
    #[cfg(target_vendor = "apple")]
    let created = create_on::<hal::api::Metal>(device, descriptor, access);
    #[cfg(not(target_vendor = "apple"))]
    let created = create_on::<hal::api::Vulkan>(device, descriptor, access);
    #[cfg(windows)]
    let created = created.or_else(|| create_on::<hal::api::Dx12>(device, descriptor, access));
    created
}

const USES: BufferUses = BufferUses::MAP_READ
    .union(BufferUses::COPY_SRC)
    .union(BufferUses::COPY_DST)
    .union(BufferUses::INDEX)
    .union(BufferUses::VERTEX)
    .union(BufferUses::UNIFORM)
    .union(BufferUses::STORAGE_READ_ONLY)
    .union(BufferUses::STORAGE_READ_WRITE)
    .union(BufferUses::INDIRECT)
    .union(BufferUses::QUERY_RESOLVE);

fn create_on<A: Backend>(
    device: &wgpu::Device,
    descriptor: &wgpu::BufferDescriptor<'_>,
    access: CpuAccess,
) -> Option<(wgpu::Buffer, Mapping)> {
    // wgpu lets an empty vertex or index range start at the very end, and pads for it.
    let size = descriptor.size.checked_add(wgpu::COPY_BUFFER_ALIGNMENT)?;
    let length = usize::try_from(size).ok()?;
    let memory_flags = hal::MemoryFlags::PREFER_COHERENT;
    let usage = match access {
        CpuAccess::ReadWrite => USES,
        CpuAccess::MostlyWrite => USES | BufferUses::MAP_WRITE,
    };
    let request = hal::BufferDescriptor { label: None, size, usage, memory_flags };

    // SAFETY: the hal device is used only for one buffer of our own, and is not destroyed.
    let raw_device = unsafe { device.as_hal::<A>() }?;
    // SAFETY: the size is not zero, and the caller kept it within the device's limit.
    let (buffer, _) = unsafe { raw_device.create_buffer(&request) }.ok()?;
    let owner = Arc::new(Owner::<A> { buffer: ManuallyDrop::new(buffer), device: device.clone() });
    // SAFETY: the buffer has a map usage and the range is all of it.
    let mapping = unsafe { raw_device.map_buffer(&owner.buffer, 0..size) }.ok()?;
    if !mapping.is_coherent {
        return None;
    }
    // SAFETY: the mapping is `length` bytes long, and nothing else knows of it yet.
    unsafe { mapping.ptr.write_bytes(0, length) };

    let alias = A::alias(&owner.buffer, size, owner.clone());
    // SAFETY: the alias is of this device, initialised, and made with every use of `descriptor`.
    let raw = unsafe { device.create_buffer_from_hal::<A>(alias, descriptor) };
    Some((raw, Mapping { pointer: mapping.ptr, _owner: owner }))
}

/// Frees the hal buffer when the last user lets go.
struct Owner<A: hal::Api> {
    buffer: ManuallyDrop<A::Buffer>,
    device: wgpu::Device,
}

impl<A: hal::Api> Drop for Owner<A> {
    fn drop(&mut self) {
        // SAFETY: the buffer came from this device and is taken once. wgpu has dropped its alias,
        // which it does only when the GPU is done with it, and no `Mapping` is left.
        unsafe {
            if let Some(device) = self.device.as_hal::<A>() {
                device.destroy_buffer(ManuallyDrop::take(&mut self.buffer));
            }
        }
    }
}

trait Backend: hal::Api {
    /// A second handle to `buffer` that keeps its memory alive and doesn't free it.
    fn alias(buffer: &Self::Buffer, size: u64, owner: KeepAlive) -> Self::Buffer;
}

#[cfg(not(target_vendor = "apple"))]
impl Backend for hal::api::Vulkan {
    fn alias(buffer: &Self::Buffer, _: u64, owner: KeepAlive) -> Self::Buffer {
        let release = Box::new(move || drop(owner));
        // SAFETY: `owner` keeps the handle valid until wgpu calls `release`.
        unsafe { hal::vulkan::Buffer::from_raw_externally_owned(buffer.raw_handle(), release) }
    }
}

#[cfg(target_vendor = "apple")]
impl Backend for hal::api::Metal {
    fn alias(buffer: &Self::Buffer, _: u64, _: KeepAlive) -> Self::Buffer {
        // SAFETY: the alias retains the buffer, and the memory goes with the last reference.
        unsafe { hal::metal::Device::buffer_from_raw(buffer.raw_handle().into()) }
    }
}

#[cfg(windows)]
impl Backend for hal::api::Dx12 {
    fn alias(buffer: &Self::Buffer, size: u64, owner: KeepAlive) -> Self::Buffer {
        let release: hal::DropCallback = Box::new(move || drop(owner));
        // SAFETY: `owner` keeps the resource's memory valid until wgpu calls `release`.
        unsafe {
            hal::dx12::Device::buffer_from_raw(buffer.raw_resource().clone(), size, Some(release))
        }
    }
}
