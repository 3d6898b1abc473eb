//! The ways to make a buffer.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::AtomicPtr;

use bytemuck::Pod;

use super::host::{Deallocator, Host, Memory};
use super::mirror::Mirror;
use super::recycling::{self, Receipt};
use super::{Buffer, Shared};
use crate::base::error::{Error, ErrorKind, Result, ensure};
use crate::device::Device;
use crate::gpu::{CpuAccess, GpuBuffer};
use crate::resource::options::{CpuCacheMode, ResourceOptions, StorageMode};

/// The memory of a buffer is rounded up to this. Apple's GPUs round to pages, and programs whose
/// kernels run a little past the end of a buffer rely on it.
const ALLOCATION_UNIT: u64 = 256;

impl Device {
    /// A buffer of `length` zero bytes.
    #[doc(alias = "newBufferWithLength")]
    pub fn new_buffer(&self, length: usize, options: impl Into<ResourceOptions>) -> Result<Buffer> {
        let options = options.into();
        self.ensure_buffer_length(length)?;
        let (memory, receipt) = self.allocate_buffer(length, options)?;
        let host = match (options.storage_mode, Memory::mapped(&memory, length)) {
            (StorageMode::Private, _) => None,
            (StorageMode::Shared, Some(mapped)) => Some(Host::new(mapped, None)),
            (mode, _) => {
                let mirror = Mirror::new(mode, length)?;
                Some(Host::new(Memory::allocate(length)?, Some(mirror)))
            }
        };
        Ok(self.assemble_buffer((memory, receipt), host, length, options))
    }

    /// A buffer that starts as a copy of `data`. As in Metal, it can't be Private.
    #[doc(alias = "newBufferWithBytes")]
    pub fn new_buffer_with_data<T: Pod>(
        &self,
        data: &[T],
        options: impl Into<ResourceOptions>,
    ) -> Result<Buffer> {
        let options = options.into();
        ensure_cpu_visible(options)?;
        let buffer = self.new_buffer(size_of_val(data), options)?;
        buffer.write(0, data)?;
        Ok(buffer)
    }

    /// A buffer whose [`contents`](Buffer::contents) is the caller's own memory.
    ///
    /// The GPU uses that memory itself if the buffer is Shared, `pointer` is the start of a page,
    /// `length` is a multiple of 16, and the driver can import memory, as most for Vulkan can.
    /// Otherwise Tombac keeps a copy in step with it, and compares the two at each use.
    ///
    /// `deallocator` is called, on any thread, with `pointer` and `length` once the buffer is
    /// dropped and the GPU is done with it. It isn't called if this fails.
    ///
    /// # Safety
    ///
    /// `pointer` must be valid for reads and writes of `length` initialised bytes until
    /// `deallocator` is called, and no Rust reference to them may be in use while Tombac is
    /// accessing the buffer or a command buffer that uses it is running.
    #[doc(alias = "newBufferWithBytesNoCopy")]
    pub unsafe fn new_buffer_with_bytes_no_copy(
        &self,
        pointer: *mut c_void,
        length: usize,
        options: impl Into<ResourceOptions>,
        deallocator: impl FnOnce(*mut c_void, usize) + Send + 'static,
    ) -> Result<Buffer> {
        let options = options.into();
        ensure_cpu_visible(options)?;
        self.ensure_buffer_length(length)?;
        let pointer = NonNull::new(pointer.cast());
        let pointer = pointer.ok_or_else(|| Error::invalid("the pointer must not be null"))?;

        // Managed memory is meant to have a copy on the GPU's side.
        let owner = Arc::new(Deallocator::default());
        let imported = match options.storage_mode {
            StorageMode::Shared => {
                // SAFETY: the memory is valid until the deallocator runs, as `owner` is dropped.
                unsafe { GpuBuffer::import(self.gpu(), pointer, length as u64, owner.clone()) }?
            }
            _ => None,
        };
        let (memory, mirror) = match imported {
            Some(memory) => (memory, None),
            None => {
                let mut mirror = Mirror::new(options.storage_mode, length)?;
                mirror.mark_modified(0..length);
                let size = self.padded_buffer_size(length);
                (GpuBuffer::new(self.gpu(), size, GpuBuffer::EVERY_USE)?, Some(mirror))
            }
        };

        // Nothing can fail from here on.
        let address = AtomicPtr::new(pointer.as_ptr().cast());
        owner.set(move || deallocator(address.into_inner(), length));
        // SAFETY: as above.
        let foreign = unsafe { Memory::foreign(pointer, length, owner) };
        Ok(self.assemble_buffer((memory, None), Some(Host::new(foreign, mirror)), length, options))
    }

    /// Wraps a buffer of [`Device::wgpu_device`] as a Private buffer.
    ///
    /// It needs the usages `COPY_SRC`, `COPY_DST`, `STORAGE` and `UNIFORM`, with `VERTEX`, `INDEX`
    /// or `INDIRECT` if it is used so, and a size that is a multiple of 16.
    pub fn new_buffer_from_wgpu(&self, buffer: &wgpu::Buffer) -> Result<Buffer> {
        use wgpu::BufferUsages as Usages;

        let needed = Usages::COPY_SRC | Usages::COPY_DST | Usages::STORAGE | Usages::UNIFORM;
        let missing: Vec<_> =
            (needed - buffer.usage()).iter_names().map(|(name, _)| name).collect();
        ensure!(missing.is_empty(), "the wgpu buffer lacks the usages {}", missing.join(", "));
        let (size, granule) = (buffer.size(), GpuBuffer::GRANULE);
        ensure!(
            size.is_multiple_of(granule),
            "the size of the wgpu buffer ({size}) must be a multiple of {granule}"
        );
        let length = usize::try_from(size).unwrap_or(usize::MAX);
        self.ensure_buffer_length(length)?;
        let memory = GpuBuffer::from_wgpu(self.gpu(), buffer.clone());
        Ok(self.assemble_buffer((memory, None), None, length, StorageMode::Private.into()))
    }

    /// The GPU's memory for a new buffer.
    fn allocate_buffer(
        &self,
        length: usize,
        options: ResourceOptions,
    ) -> Result<(GpuBuffer, Option<Receipt>)> {
        let size = self.padded_buffer_size(length);
        // Only mapped memory is recycled, and only a discrete GPU reaches that more slowly.
        let is_discrete = self.caps().device_type == wgpu::DeviceType::DiscreteGpu;
        match (options.storage_mode, options.cpu_cache_mode) {
            (StorageMode::Memoryless, _) => Err(Error::invalid("a buffer can't be Memoryless")),
            (StorageMode::Shared, CpuCacheMode::WriteCombined) => {
                recycling::take(self, size, CpuAccess::MostlyWrite)
            }
            (mode, _)
                if mode == StorageMode::Shared || size <= recycling::LARGEST && !is_discrete =>
            {
                recycling::take(self, size, CpuAccess::ReadWrite)
            }
            _ => Ok((GpuBuffer::new(self.gpu(), size, GpuBuffer::EVERY_USE)?, None)),
        }
    }

    /// The bytes that a buffer of a valid `length` gets.
    fn padded_buffer_size(&self, length: usize) -> u64 {
        (length as u64).next_multiple_of(ALLOCATION_UNIT).min(self.max_buffer_length() as u64)
    }

    fn ensure_buffer_length(&self, length: usize) -> Result<()> {
        ensure!(length > 0, "cannot create a buffer of zero length");
        let largest = self.max_buffer_length();
        if length > largest {
            let message = format!(
                "out of memory: a buffer of {length} bytes exceeds max_buffer_length ({largest})"
            );
            return Err(Error::new(ErrorKind::OutOfMemory, message));
        }
        Ok(())
    }

    fn assemble_buffer(
        &self,
        (memory, receipt): (GpuBuffer, Option<Receipt>),
        host: Option<Host>,
        length: usize,
        options: ResourceOptions,
    ) -> Buffer {
        Buffer(Arc::new(Shared {
            host,
            memory,
            receipt,
            length,
            options,
            usage: Default::default(),
            label: Default::default(),
            heap: Default::default(),
            purgeable_state: Default::default(),
            device: self.clone(),
        }))
    }
}

fn ensure_cpu_visible(options: ResourceOptions) -> Result<()> {
    let mode = options.storage_mode;
    ensure!(
        matches!(mode, StorageMode::Shared | StorageMode::Managed),
        "a {mode:?} buffer can't be made from CPU memory; make a Shared one, and blit from it"
    );
    Ok(())
}
