//! Buffers: untyped memory for the GPU, and the CPU's access to it.

mod create;
mod host;
mod mirror;
mod recycling;
mod usage;

use std::ffi::c_void;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;
use parking_lot::Mutex;

use host::Host;
pub(crate) use mirror::Patch;
pub(crate) use usage::BufferUse;
use usage::Usage;

use super::heap::HeapSlot;
use super::options::{PurgeableState, ResourceOptions, StorageMode, resource_methods};
use crate::base::allocate;
use crate::base::error::{Error, Result, ensure};
use crate::base::handle::WeakHandle;
use crate::base::label::{Label, label_methods};
use crate::device::Device;
use crate::gpu::GpuBuffer;

/// Untyped memory that shaders and blits read and write.
///
/// The CPU reaches a Shared or Managed buffer in three ways: [`read`](Self::read) and
/// [`write`](Self::write) copy, [`with_contents`](Self::with_contents) lends a slice, and
/// [`contents`](Self::contents) is Metal's raw pointer.
///
/// ```
/// use tombac::{Device, StorageMode};
///
/// let device = Device::system_default()?;
/// let buffer = device.new_buffer_with_data(&[1.0_f32, 2.0, 3.0], StorageMode::Shared)?;
/// buffer.write(4, &[20.0_f32])?;
/// buffer.with_contents(|values: &mut [f32]| values[2] *= 10.0)?;
/// assert_eq!(buffer.to_vec::<f32>()?, [1.0, 20.0, 30.0]);
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLBuffer")]
#[derive(Clone)]
pub struct Buffer(Arc<Shared>);

struct Shared {
    /// `None` for a Private buffer.
    host: Option<Host>,
    memory: GpuBuffer,
    /// If the memory can serve another buffer after this one.
    receipt: Option<recycling::Receipt>,
    length: usize,
    options: ResourceOptions,
    usage: Usage,
    label: Label,
    heap: HeapSlot,
    purgeable_state: Mutex<PurgeableState>,
    device: Device,
}

impl Drop for Shared {
    fn drop(&mut self) {
        // Submissions hold the buffers that they use, so only the application could still use it.
        if *self.usage.is_exposed.get_mut() {
            return;
        }
        if let Some(receipt) = self.receipt.take() {
            receipt.give_back(&self.device, self.memory.clone());
        }
        // A cached bind group would keep imported memory, which the application now wants back.
        if self.host.as_ref().is_some_and(Host::is_imported) {
            self.memory.raw().destroy();
        }
    }
}

impl Buffer {
    /// The length in bytes.
    #[inline]
    pub fn length(&self) -> usize {
        self.0.length
    }

    /// The device that made the buffer.
    #[inline]
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The options that the buffer was made with.
    pub fn resource_options(&self) -> ResourceOptions {
        self.0.options
    }

    /// The bytes of GPU memory that the buffer holds: its length, rounded up to a multiple of 256.
    pub fn allocated_size(&self) -> usize {
        self.0.memory.size() as usize
    }

    label_methods!();
    resource_methods!();

    /// The CPU's address of the buffer, or null if it is Private. It is the same for the life of
    /// the buffer.
    ///
    /// As in Metal, it is the caller's job not to touch bytes that the GPU, or another thread, is
    /// using. Writes to a Managed buffer need [`did_modify_range`](Self::did_modify_range).
    pub fn contents(&self) -> *mut c_void {
        self.0.host.as_ref().map_or(std::ptr::null_mut(), |host| host.pointer().cast())
    }

    /// Copies `data` into the buffer at `offset` bytes. It never waits for the GPU, and command
    /// buffers committed afterwards see it, in a Managed buffer too.
    pub fn write<T: Pod>(&self, offset: usize, data: &[T]) -> Result<()> {
        let bytes = bytemuck::cast_slice(data);
        self.ensure_span("offset", offset, bytes.len())?;
        self.host()?.write(offset, bytes)
    }

    /// Fills `data` from the buffer at `offset` bytes. It never waits for the GPU.
    pub fn read<T: Pod>(&self, offset: usize, data: &mut [T]) -> Result<()> {
        let bytes = bytemuck::cast_slice_mut(data);
        self.ensure_span("offset", offset, bytes.len())?;
        self.host()?.read(offset, bytes)
    }

    /// A copy of the buffer, as the whole elements that fit in it.
    pub fn to_vec<T: Pod>(&self) -> Result<Vec<T>> {
        let count = self.length().checked_div(size_of::<T>()).unwrap_or(0);
        let mut values = allocate::zeroed(count, "copying a buffer")?;
        self.read(0, &mut values)?;
        Ok(values)
    }

    /// Lends the buffer to `access`, as the whole elements that fit in it, without a copy.
    ///
    /// It first waits until the GPU isn't using the buffer. Command buffers that use it are held
    /// back until `access` returns, so `access` must not wait for one. It fails once
    /// [`wgpu_buffer`](Self::wgpu_buffer) has been called.
    pub fn with_contents<T: Pod, R>(&self, access: impl FnOnce(&mut [T]) -> R) -> Result<R> {
        let host = self.host()?;
        let _loan = self.0.usage.lend(self.device());
        let lend = |bytes: &mut [u8]| {
            let whole = bytes.len() - bytes.len().checked_rem(size_of::<T>()).unwrap_or(0);
            bytemuck::try_cast_slice_mut(&mut bytes[..whole]).map(access).map_err(|_| {
                let name = std::any::type_name::<T>();
                Error::invalid(format!("the buffer's contents can't be viewed as `{name}`"))
            })
        };
        // SAFETY: while `_loan` lasts, the GPU runs no submission of ours that uses the buffer.
        unsafe { host.lend(lend) }?
    }

    /// Tells a Managed buffer which bytes the CPU changed through [`contents`](Self::contents).
    pub fn did_modify_range(&self, range: Range<usize>) -> Result<()> {
        let mode = self.storage_mode();
        ensure!(
            mode == StorageMode::Managed,
            "did_modify_range: only applies to a Managed buffer, and the {} is {mode:?}",
            self.describe()
        );
        self.ensure_range(&range)?;
        self.host()?.mark_modified(range)
    }

    /// The wgpu buffer underneath, which may be a little longer than this one.
    ///
    /// Tombac can't see what is done to it, so [`with_contents`](Self::with_contents) is refused
    /// from now on. Where the CPU has a separate copy, that copy and the wgpu buffer meet only in
    /// Tombac's command buffers: [`synchronize_buffer`] brings both up to date.
    ///
    /// [`synchronize_buffer`]: crate::BlitCommandEncoder::synchronize_buffer
    pub fn wgpu_buffer(&self) -> Result<wgpu::Buffer> {
        if let Some(host) = &self.0.host {
            host.end_loans()?;
        }
        self.0.usage.is_exposed.store(true, Relaxed);
        Ok(self.0.memory.raw().clone())
    }

    pub(crate) fn downgrade(&self) -> WeakHandle<Self> {
        WeakHandle::new(&self.0, Self)
    }

    /// The GPU's memory. A pass gets it from the replay context, which notes the use.
    #[inline]
    pub(crate) fn gpu_buffer(&self) -> &GpuBuffer {
        &self.0.memory
    }

    /// `buffer "label"`, for messages.
    pub(crate) fn describe(&self) -> String {
        self.0.label.describe("buffer")
    }

    /// Rejects `size` bytes at `offset` unless they are all inside the buffer. `name` is what
    /// the API calls the offset.
    #[inline]
    pub(crate) fn ensure_span(&self, name: &str, offset: usize, size: usize) -> Result<()> {
        let length = self.length();
        ensure!(
            offset.checked_add(size).is_some_and(|end| end <= length),
            "{name} ({offset}) + size ({size}) must be <= the length of the {} ({length})",
            self.describe()
        );
        Ok(())
    }

    pub(crate) fn ensure_range(&self, range: &Range<usize>) -> Result<()> {
        ensure!(range.start <= range.end, "the range {range:?} ends before it starts");
        self.ensure_span("the range's start", range.start, range.len())
    }

    /// Takes in a copy of the GPU's memory.
    pub(crate) fn receive(&self, bytes: &[u8]) {
        if let Some(host) = &self.0.host {
            host.receive(bytes);
        }
    }

    pub(crate) fn heap_slot(&self) -> &HeapSlot {
        &self.0.heap
    }

    fn host(&self) -> Result<&Host> {
        self.0.host.as_ref().ok_or_else(|| {
            let buffer = self.describe();
            Error::invalid(format!("the CPU can't access the {buffer}, as it is Private; blit it"))
        })
    }
}

crate::base::handle::compare_by_identity!(Buffer);

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer")
            .field("label", &self.label())
            .field("length", &self.length())
            .field("storage_mode", &self.storage_mode())
            .finish()
    }
}
