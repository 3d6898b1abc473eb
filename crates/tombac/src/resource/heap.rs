//! Heaps.
//!
//! Metal's rule: a heap has a fixed size, and a resource that takes the place of an aliasable one
//! has undefined contents. So nothing can tell where in the heap a resource lies, and a heap here
//! is a budget: each resource has memory of its own, and is counted against it.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::buffer::Buffer;
use super::options::{CpuCacheMode, ResourceOptions, StorageMode};
use super::texture::{Texture, TextureDescriptor};
use crate::base::enumeration::metal_enum;
use crate::base::error::{Error, ErrorKind, Result, ensure};
use crate::base::label::{Label, label_methods};
use crate::device::Device;

/// Every size in a heap is a multiple of this.
const ALIGNMENT: usize = 256;

metal_enum! {
    /// Who decides where in a heap a resource lies.
    #[doc(alias = "MTLHeapType")]
    #[non_exhaustive]
    pub enum HeapType {
        /// The heap does.
        Automatic = 0,
        /// The application does. Tombac refuses it.
        Placement = 1,
        /// Tiles are mapped on demand. Tombac refuses it.
        Sparse = 2,
    }
}

/// The description of a [`Heap`].
#[doc(alias = "MTLHeapDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeapDescriptor {
    /// The size in bytes.
    pub size: usize,
    /// The storage mode of every resource in it: Private, the default, or Shared.
    pub storage_mode: StorageMode,
    /// A hint on how the CPU caches it.
    pub cpu_cache_mode: CpuCacheMode,
    /// The default is `Automatic`.
    pub heap_type: HeapType,
}

impl Default for HeapDescriptor {
    fn default() -> Self {
        Self {
            size: 0,
            storage_mode: StorageMode::Private,
            cpu_cache_mode: CpuCacheMode::DefaultCache,
            heap_type: HeapType::Automatic,
        }
    }
}

/// What a resource takes of a heap.
#[doc(alias = "MTLSizeAndAlign")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct SizeAndAlign {
    /// The bytes that it takes.
    pub size: usize,
    /// What its place is a multiple of.
    pub align: usize,
}

impl SizeAndAlign {
    fn of(bytes: usize) -> Self {
        Self {
            size: bytes.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX),
            align: ALIGNMENT,
        }
    }
}

/// An amount of memory to make buffers and textures from. Their uses are always tracked.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let mut descriptor = HeapDescriptor::default();
/// descriptor.size = device.heap_buffer_size_and_align(1000).size;
/// let heap = device.new_heap(&descriptor)?;
///
/// let buffer = heap.new_buffer(1000, StorageMode::Private)?;
/// assert!(heap.new_buffer(1000, StorageMode::Private).is_err());
/// buffer.make_aliasable();
/// heap.new_buffer(1000, StorageMode::Private)?;
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLHeap")]
#[derive(Clone)]
pub struct Heap(Arc<Shared>);

struct Shared {
    descriptor: HeapDescriptor,
    used: AtomicUsize,
    label: Label,
    device: Device,
}

impl Device {
    /// An empty heap.
    pub fn new_heap(&self, descriptor: &HeapDescriptor) -> Result<Heap> {
        let HeapDescriptor { size, storage_mode, heap_type, .. } = *descriptor;
        ensure!(size > 0, "the size of a heap must not be zero");
        ensure!(
            matches!(storage_mode, StorageMode::Private | StorageMode::Shared),
            "a heap must be Private or Shared, not {storage_mode:?}"
        );
        if heap_type != HeapType::Automatic {
            return Err(Error::unsupported(format!(
                "{heap_type} heaps aren't supported, as resources can't overlap; use an Automatic one"
            )));
        }
        Ok(Heap(Arc::new(Shared {
            descriptor: HeapDescriptor { size: SizeAndAlign::of(size).size, ..*descriptor },
            used: AtomicUsize::new(0),
            label: Label::default(),
            device: self.clone(),
        })))
    }

    /// What a buffer of `length` bytes takes of a heap.
    pub fn heap_buffer_size_and_align(&self, length: usize) -> SizeAndAlign {
        SizeAndAlign::of(length)
    }

    /// What a texture takes of a heap: the bytes of all its pixels, in Metal's format.
    pub fn heap_texture_size_and_align(&self, descriptor: &TextureDescriptor) -> SizeAndAlign {
        let format = descriptor.pixel_format;
        let level_bytes = |level| {
            let size = descriptor.level_size(level);
            let images = [size.depth, descriptor.slice_count(), descriptor.sample_count];
            images
                .into_iter()
                .fold(format.bytes_per_image(size.width, size.height), usize::saturating_mul)
        };
        let levels = descriptor.mipmap_level_count.min(descriptor.max_mipmap_level_count());
        SizeAndAlign::of((0..levels).map(level_bytes).fold(0, usize::saturating_add))
    }
}

impl Heap {
    /// A buffer from the heap, or [`ErrorKind::OutOfMemory`] if the heap hasn't room.
    pub fn new_buffer(&self, length: usize, options: impl Into<ResourceOptions>) -> Result<Buffer> {
        let (options, device) = (options.into(), self.device());
        let share =
            self.reserve(options.storage_mode, device.heap_buffer_size_and_align(length))?;
        let buffer = device.new_buffer(length, options)?;
        buffer.heap_slot().fill(share);
        Ok(buffer)
    }

    /// A texture from the heap, or [`ErrorKind::OutOfMemory`] if the heap hasn't room.
    pub fn new_texture(&self, descriptor: &TextureDescriptor) -> Result<Texture> {
        let device = self.device();
        let share =
            self.reserve(descriptor.storage_mode, device.heap_texture_size_and_align(descriptor))?;
        let texture = device.new_texture(descriptor)?;
        texture.heap_slot().fill(share);
        Ok(texture)
    }

    fn reserve(&self, mode: StorageMode, SizeAndAlign { size, .. }: SizeAndAlign) -> Result<Share> {
        let own_mode = self.storage_mode();
        ensure!(mode == own_mode, "the storage mode ({mode:?}) must be the heap's ({own_mode:?})");
        let grow = |used: usize| used.checked_add(size).filter(|&used| used <= self.size());
        self.0.used.fetch_update(Relaxed, Relaxed, grow).map_err(|used| {
            let (heap, free) = (self.0.label.describe("heap"), self.size() - used);
            let message = format!("the {heap} has {free} bytes free, and {size} are needed");
            Error::new(ErrorKind::OutOfMemory, message)
        })?;
        Ok(Share { heap: self.clone(), bytes: AtomicUsize::new(size) })
    }

    /// The size in bytes, which may have been rounded up.
    pub fn size(&self) -> usize {
        self.0.descriptor.size
    }

    /// The bytes taken by resources that are neither dropped nor aliasable.
    #[doc(alias = "currentAllocatedSize")]
    pub fn used_size(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    /// The size of the largest resource that still fits. The heap never fragments.
    #[doc(alias = "maxAvailableSizeWithAlignment")]
    pub fn max_available_size(&self, alignment: usize) -> usize {
        let start = self.used_size().checked_next_multiple_of(alignment.max(1));
        start.map_or(0, |start| self.size().saturating_sub(start))
    }

    /// The storage mode of its resources.
    pub fn storage_mode(&self) -> StorageMode {
        self.0.descriptor.storage_mode
    }

    /// The cache mode that it was made with.
    pub fn cpu_cache_mode(&self) -> CpuCacheMode {
        self.0.descriptor.cpu_cache_mode
    }

    /// The device that made the heap.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    label_methods!();
}

crate::base::handle::compare_by_identity!(Heap);

impl fmt::Debug for Heap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Heap").field("label", &self.label()).field("size", &self.size()).finish()
    }
}

/// Where a resource keeps its share of a heap, if it came from one.
#[derive(Default)]
pub(crate) struct HeapSlot(OnceLock<Share>);

impl HeapSlot {
    fn fill(&self, share: Share) {
        self.0.get_or_init(|| share);
    }
}

/// The bytes of a heap that one resource is counted for.
struct Share {
    heap: Heap,
    /// Zero once given back.
    bytes: AtomicUsize,
}

impl Share {
    fn give_back(&self) {
        self.heap.0.used.fetch_sub(self.bytes.swap(0, Relaxed), Relaxed);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.give_back();
    }
}

macro_rules! heap_methods {
    ($($resource:ty),*) => {$(
        impl $resource {
            /// The heap that it was made from, if any.
            pub fn heap(&self) -> Option<&Heap> {
                self.heap_slot().0.get().map(|share| &share.heap)
            }

            /// Lets its heap give its room to later resources.
            pub fn make_aliasable(&self) {
                self.heap_slot().0.get().inspect(|share| share.give_back());
            }

            /// Whether it is from a heap, and has been made aliasable.
            pub fn is_aliasable(&self) -> bool {
                self.heap_slot().0.get().is_some_and(|share| share.bytes.load(Relaxed) == 0)
            }
        }
    )*};
}

heap_methods!(Buffer, Texture);
