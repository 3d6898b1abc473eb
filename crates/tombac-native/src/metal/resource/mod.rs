//! Buffers, textures, samplers, heaps and residency sets, and what the first two have in common.

/// Defines the properties of a descriptor that are parts of its `options`.
macro_rules! mode_properties {
    ($class:ident) => {
        #[objc]
        impl $class {
            #[objc("@property MTLCPUCacheMode cpuCacheMode")]
            fn cache_mode(&self) -> MTLCPUCacheMode {
                self.options.get().cache_mode()
            }

            #[objc(setter)]
            fn set_cache_mode(&self, mode: MTLCPUCacheMode) {
                let (storage, tracking) = (self.storage_mode(), self.tracking_mode());
                self.options.set(MTLResourceOptions::new(mode, storage, tracking));
            }

            #[objc("@property MTLStorageMode storageMode")]
            fn storage_mode(&self) -> MTLStorageMode {
                self.options.get().storage_mode()
            }

            #[objc(setter)]
            fn set_storage_mode(&self, mode: MTLStorageMode) {
                let (cache, tracking) = (self.cache_mode(), self.tracking_mode());
                self.options.set(MTLResourceOptions::new(cache, mode, tracking));
            }

            #[objc("@property MTLHazardTrackingMode hazardTrackingMode")]
            fn tracking_mode(&self) -> MTLHazardTrackingMode {
                self.options.get().tracking_mode()
            }

            #[objc(setter)]
            fn set_tracking_mode(&self, mode: MTLHazardTrackingMode) {
                let (cache, storage) = (self.cache_mode(), self.storage_mode());
                self.options.set(MTLResourceOptions::new(cache, storage, mode));
            }
        }
    };
}

/// Defines the same properties, read-only, of what was made with `options`.
macro_rules! readonly_modes {
    ($class:ident) => {
        readonly_properties! { $class as this:
            "MTLCPUCacheMode cpuCacheMode" cache_mode: MTLCPUCacheMode = this.options.cache_mode();
            "MTLStorageMode storageMode" storage_mode: MTLStorageMode = this.options.storage_mode();
            "MTLHazardTrackingMode hazardTrackingMode"
                tracking_mode: MTLHazardTrackingMode = this.options.tracking_mode();
        }
    };
}

mod buffer;
mod heap;
mod residency;
mod sampler;
mod texture;
mod texture_descriptor;

use tombac_foundation::prelude::*;

pub(crate) use self::texture::Texture;
pub(super) use self::{buffer::Buffer, heap::Heap, residency::ResidencySet, sampler::SamplerState};
use super::types::*;
use super::{Device, Result};

/// What a residency set can hold.
#[objc("@protocol MTLAllocation <NSObject>")]
#[derive(Default)]
pub struct Allocation {
    #[objc("@property (readonly) NSUInteger allocatedSize")]
    size: usize,
}

#[objc("@protocol MTLResource <MTLAllocation>")]
pub struct Resource {
    pub raw: Raw,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (readonly) id<MTLHeap> heap")]
    heap: Option<Ref<Heap>>,
    /// The options as the program gave them. Those of `raw` may be relaxed.
    #[objc("@property (readonly) MTLResourceOptions resourceOptions")]
    options: MTLResourceOptions,
}
readonly_modes!(Resource);

/// The buffer or the texture that a resource is.
pub enum Raw {
    Buffer(tombac::Buffer),
    Texture(tombac::Texture),
}

/// Evaluates an expression on a resource's buffer or texture, whichever it has.
macro_rules! on_either {
    ($resource:expr, $raw:ident => $value:expr) => {
        match &$resource.raw {
            Raw::Buffer($raw) => $value,
            Raw::Texture($raw) => $value,
        }
    };
}

/// Where a new resource comes from.
pub(super) struct Source {
    device: Ref<Device>,
    heap: Option<Ref<Heap>>,
    options: MTLResourceOptions,
}

impl Source {
    pub fn device(device: &Instance<Device>, options: MTLResourceOptions) -> Self {
        let options = options.tracked_by_default_as(MTLHazardTrackingMode::Tracked);
        Self { device: device.retain(), heap: None, options }
    }

    /// The source of a texture that shares the memory of `resource`.
    fn shared_with(resource: &Resource) -> Self {
        let Resource { device, heap, options, .. } = resource;
        Self { device: device.clone(), heap: heap.clone(), options: *options }
    }

    /// Makes the object of a buffer or a texture, with the state of its superclasses.
    pub fn make<T: Described>(self, state: T, raw: Raw) -> Ref<T> {
        let Self { device, heap, options } = self;
        let resource = Resource { raw, device, heap, options };
        let size = on_either!(resource, raw => raw.allocated_size());
        Ref::new(state).with(resource).with(Allocation { size })
    }
}

readonly_properties! { Resource as resource:
    // Only a placement heap tells where its resources are.
    "NSUInteger heapOffset" heap_offset: usize = 0;
}

#[objc]
impl Resource {
    pub fn borrowed(&self) -> tombac::Resource<'_> {
        on_either!(self, raw => raw.into())
    }

    #[objc("@property (copy) NSString *label")]
    fn label(&self) -> Option<String> {
        on_either!(self, raw => raw.label()).filter(|label| !label.is_empty())
    }

    #[objc(setter)]
    fn set_label(&self, label: Option<String>) {
        on_either!(self, raw => raw.set_label(&label.unwrap_or_default()));
    }

    #[objc("- (MTLPurgeableState)setPurgeableState:(MTLPurgeableState)state")]
    fn set_purgeable_state(&self, state: MTLPurgeableState) -> Result<MTLPurgeableState> {
        let state = state.try_into()?;
        Ok(on_either!(self, raw => raw.set_purgeable_state(state)).into())
    }

    #[objc("- (void)makeAliasable")]
    fn make_aliasable(&self) {
        on_either!(self, raw => raw.make_aliasable());
    }

    #[objc("- (BOOL)isAliasable")]
    fn is_aliasable(&self) -> bool {
        on_either!(self, raw => raw.is_aliasable())
    }
}
