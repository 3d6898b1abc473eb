//! Heaps, and their descriptor.

use parking_lot::Mutex;

use crate::device::on_device;
use crate::failure::{Outcome, refuse};
use crate::forward::{Lift, Lower, Wraps, forward, properties};
use crate::object::objects;
use crate::resource::{HeapState, Origin};
use crate::resource_options::Modes;
use crate::{
    Buffer, DeviceRef, Heap, HeapRef, MTLCPUCacheMode, MTLHazardTrackingMode, MTLHeapType,
    MTLPurgeableState, MTLResourceOptions, MTLSizeAndAlign, MTLStorageMode, NSUInteger, Texture,
    TextureDescriptorRef,
};

objects! {
    /// Describes a [`Heap`].
    HeapDescriptor, HeapDescriptorRef, MTLHeapDescriptor: Mutex<HeapFields>;
}

#[derive(Clone, Debug)]
pub(crate) struct HeapFields {
    raw: tombac::HeapDescriptor,
    modes: Modes,
}

on_device! { HeapRef: tombac::Heap; }

impl HeapDescriptor {
    /// A Private heap of no size.
    pub fn new() -> Self {
        let modes = MTLResourceOptions::StorageModePrivate.lower();
        Self::wrap(Mutex::new(HeapFields { raw: Default::default(), modes }))
    }
}

impl HeapDescriptorRef {
    properties! { state:
        /// The size in bytes.
        size, set_size: NSUInteger = raw.size;
        /// How resources are placed. Only `Automatic` is supported.
        heap_type, set_heap_type: MTLHeapType = raw.heap_type;
        /// The cache mode of its resources.
        cpu_cache_mode, set_cpu_cache_mode: MTLCPUCacheMode = modes.cache;
        /// The storage mode of its resources.
        storage_mode, set_storage_mode: MTLStorageMode = modes.storage;
        /// Whether the uses of its resources must be ordered. They always are.
        hazard_tracking_mode, set_hazard_tracking_mode: MTLHazardTrackingMode = modes.tracking;
        /// The three modes together.
        resource_options, set_resource_options: MTLResourceOptions = modes;
    }
}

impl DeviceRef {
    /// A heap.
    #[track_caller]
    pub fn new_heap(&self, descriptor: &HeapDescriptorRef) -> Heap {
        let HeapFields { mut raw, modes } = descriptor.state().lock().clone();
        (raw.storage_mode, raw.cpu_cache_mode) = (modes.to_tombac().storage_mode, modes.cache);
        let raw = self.raw().new_heap(&raw).or_panic("new_heap");
        Heap::from_state(HeapState { raw, device: self.to_owned(), modes })
    }

    /// The room that a buffer takes in a heap.
    pub fn heap_buffer_size_and_align(
        &self,
        length: NSUInteger,
        _options: MTLResourceOptions,
    ) -> MTLSizeAndAlign {
        Lift::lift(self.raw().heap_buffer_size_and_align(length.lower()))
    }

    /// The room that a texture takes in a heap.
    pub fn heap_texture_size_and_align(
        &self,
        descriptor: &TextureDescriptorRef,
    ) -> MTLSizeAndAlign {
        Lift::lift(self.raw().heap_texture_size_and_align(&descriptor.to_tombac().0))
    }
}

impl HeapRef {
    forward! { raw:
        /// Its size in bytes.
        fn size() -> NSUInteger;
        /// The bytes that its resources take of it.
        fn used_size() -> NSUInteger;
        /// The bytes that its resources take of it.
        fn current_allocated_size() -> NSUInteger = used_size;
        /// The largest resource that it has room for.
        fn max_available_size_with_alignment(alignment: NSUInteger) -> NSUInteger
            = max_available_size;
        /// The cache mode of its resources.
        fn cpu_cache_mode() -> MTLCPUCacheMode;
    }

    /// The storage mode of its resources.
    pub fn storage_mode(&self) -> MTLStorageMode {
        Lift::lift(self.state().modes.storage)
    }

    /// `Tracked`, whatever it was made with.
    pub fn hazard_tracking_mode(&self) -> MTLHazardTrackingMode {
        MTLHazardTrackingMode::Tracked
    }

    /// The options that it was made with.
    pub fn resource_options(&self) -> MTLResourceOptions {
        Lift::lift(self.state().modes)
    }

    /// `Automatic`, the only type there is.
    pub fn heap_type(&self) -> MTLHeapType {
        MTLHeapType::Automatic
    }

    /// Returns `NonVolatile`, as the contents are never discarded.
    pub fn set_purgeable_state(&self, _state: MTLPurgeableState) -> MTLPurgeableState {
        MTLPurgeableState::NonVolatile
    }

    /// A buffer, unless the heap hasn't room.
    #[track_caller]
    pub fn new_buffer(&self, length: u64, options: MTLResourceOptions) -> Option<Buffer> {
        let modes = options.lower();
        let raw = if_room(self.raw().new_buffer(length.lower(), modes.to_tombac()), "new_buffer");
        Some(self.origin(modes).buffer(raw?))
    }

    /// A texture, unless the heap hasn't room.
    #[track_caller]
    pub fn new_texture(&self, descriptor: &TextureDescriptorRef) -> Option<Texture> {
        let (descriptor, modes) = descriptor.to_tombac();
        Some(
            self.origin(modes)
                .texture(if_room(self.raw().new_texture(&descriptor), "new_texture")?),
        )
    }

    /// Panics, as there are no placement heaps.
    #[track_caller]
    pub fn new_buffer_with_offset(
        &self,
        _length: u64,
        _options: MTLResourceOptions,
        _offset: u64,
    ) -> Option<Buffer> {
        refuse("new_buffer_with_offset", NO_PLACEMENT)
    }

    /// Panics, as there are no placement heaps.
    #[track_caller]
    pub fn new_texture_with_offset(
        &self,
        _descriptor: &TextureDescriptorRef,
        _offset: u64,
    ) -> Option<Texture> {
        refuse("new_texture_with_offset", NO_PLACEMENT)
    }

    fn origin(&self, modes: Modes) -> Origin {
        Origin { heap: Some(self.to_owned()), ..Origin::new(self.device(), modes) }
    }
}

const NO_PLACEMENT: &str = "there are no placement heaps; leave out the offset";

/// A full heap is no mistake: programs go on to another.
#[track_caller]
fn if_room<T>(made: tombac::Result<T>, call: &str) -> Option<T> {
    match made {
        Err(error) if error.kind() == tombac::ErrorKind::OutOfMemory => None,
        made => Some(made.or_panic(call)),
    }
}
