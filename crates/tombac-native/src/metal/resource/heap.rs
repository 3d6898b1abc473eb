//! Heaps.

use tombac_foundation::prelude::*;

use super::texture_descriptor::TextureDescriptor;
use super::{Allocation, Buffer, Source, Texture};
use crate::metal::failure::unless_full;
use crate::metal::types::*;
use crate::metal::{Device, Result, forward_label};

#[objc("@interface MTLHeapDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct HeapDescriptor {
    #[objc("@property NSUInteger size")]
    size: Property<usize>,
    #[objc("@property MTLHeapType type")]
    heap_type: Property<MTLHeapType>,
    #[objc(
        "@property MTLResourceOptions resourceOptions",
        default = MTLResourceOptions::StorageModePrivate
    )]
    options: Property<MTLResourceOptions>,
}
mode_properties!(HeapDescriptor);

#[objc("@protocol MTLHeap <MTLAllocation>")]
pub struct Heap {
    pub raw: tombac::Heap,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (readonly) MTLResourceOptions resourceOptions")]
    options: MTLResourceOptions,
    /// The contents are kept whatever this is.
    purgeable_state: Mutex<MTLPurgeableState>,
}
forward_label!(Heap);
readonly_modes!(Heap);

#[objc]
impl Device {
    #[objc("- (id<MTLHeap>)newHeapWithDescriptor:(MTLHeapDescriptor *)descriptor")]
    fn new_heap(this: &Instance<Self>, descriptor: &HeapDescriptor) -> Result<Option<Ref<Heap>>> {
        let options = descriptor.options.get();
        let modes = tombac::ResourceOptions::try_from(options)?;
        let mut raw = tombac::HeapDescriptor::default();
        (raw.size, raw.heap_type) = (descriptor.size.get(), descriptor.heap_type.get().try_into()?);
        (raw.storage_mode, raw.cpu_cache_mode) = (modes.storage_mode, modes.cpu_cache_mode);
        Ok(unless_full(this.raw.new_heap(&raw))?.map(|raw| {
            let allocation = Allocation { size: raw.size() };
            let heap = Heap {
                raw,
                device: this.retain(),
                options: options.tracked_by_default_as(MTLHazardTrackingMode::Untracked),
                purgeable_state: Mutex::new(MTLPurgeableState::NonVolatile),
            };
            Ref::new(heap).with(allocation)
        }))
    }

    #[objc(
        "- (MTLSizeAndAlign)heapBufferSizeAndAlignWithLength:(NSUInteger)length \
         options:(MTLResourceOptions)options"
    )]
    fn heap_buffer_size(&self, length: usize, _options: MTLResourceOptions) -> MTLSizeAndAlign {
        self.raw.heap_buffer_size_and_align(length).into()
    }

    #[objc(
        "- (MTLSizeAndAlign)heapTextureSizeAndAlignWithDescriptor:\
         (MTLTextureDescriptor *)descriptor"
    )]
    fn heap_texture_size(&self, descriptor: &TextureDescriptor) -> Result<MTLSizeAndAlign> {
        Ok(self.raw.heap_texture_size_and_align(&descriptor.to_tombac()?).into())
    }
}

readonly_properties! { Heap as heap:
    "MTLHeapType type" heap_type: MTLHeapType = MTLHeapType::Automatic;
    "NSUInteger size" size: usize = heap.raw.size();
    "NSUInteger usedSize" used_size: usize = heap.raw.used_size();
    "NSUInteger currentAllocatedSize" current_allocated_size: usize = heap.raw.size();
}

#[objc]
impl Heap {
    fn source(this: &Instance<Self>, options: MTLResourceOptions) -> Source {
        let options = options.tracked_by_default_as(this.tracking_mode());
        Source { device: this.device.clone(), heap: Some(this.retain()), options }
    }

    #[objc("- (NSUInteger)maxAvailableSizeWithAlignment:(NSUInteger)alignment")]
    fn max_available_size(&self, alignment: usize) -> usize {
        self.raw.max_available_size(alignment)
    }

    #[objc(
        "- (id<MTLBuffer>)newBufferWithLength:(NSUInteger)length \
         options:(MTLResourceOptions)options"
    )]
    fn new_buffer(
        this: &Instance<Self>,
        length: usize,
        options: MTLResourceOptions,
    ) -> Result<Option<Ref<Buffer>>> {
        let modes = tombac::ResourceOptions::try_from(options)?;
        let raw = unless_full(this.raw.new_buffer(length, modes))?;
        Ok(raw.map(|raw| Self::source(this, options).buffer(raw)))
    }

    #[objc("- (id<MTLTexture>)newTextureWithDescriptor:(MTLTextureDescriptor *)descriptor")]
    fn new_texture(
        this: &Instance<Self>,
        descriptor: &TextureDescriptor,
    ) -> Result<Option<Ref<Texture>>> {
        let raw = unless_full(this.raw.new_texture(&descriptor.to_tombac()?))?;
        Ok(raw.map(|raw| Self::source(this, descriptor.options.get()).texture(raw)))
    }

    #[objc("- (MTLPurgeableState)setPurgeableState:(MTLPurgeableState)state")]
    fn set_purgeable_state(&self, state: MTLPurgeableState) -> MTLPurgeableState {
        let mut current = self.purgeable_state.lock();
        match state {
            MTLPurgeableState::KeepCurrent => *current,
            _ => std::mem::replace(&mut current, state),
        }
    }
}
