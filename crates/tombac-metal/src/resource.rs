//! What buffers and textures share.

use std::fmt;

use crate::failure::refuse;
use crate::forward::{Lift, Lower, Wraps, labelled};
use crate::object::objects;
use crate::resource_options::Modes;
use crate::{
    Device, DeviceRef, MTLCPUCacheMode, MTLHazardTrackingMode, MTLPurgeableState, MTLResourceID,
    MTLResourceOptions, MTLStorageMode, NSUInteger,
};

objects! {
    /// A buffer or a texture.
    Resource, ResourceRef, MTLResource: Backing;
    /// Bytes that the GPU can reach.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// let numbers = [1.0_f32, 2.0, 3.0];
    /// let options = MTLResourceOptions::StorageModeShared;
    /// let buffer = device.new_buffer_with_data(numbers.as_ptr().cast(), 12, options);
    /// assert_eq!(unsafe { *buffer.contents().cast::<[f32; 3]>() }, numbers);
    /// ```
    Buffer, BufferRef, MTLBuffer: Backing as Resource;
    /// Pixels that the GPU can reach.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// let descriptor = TextureDescriptor::new();
    /// descriptor.set_pixel_format(MTLPixelFormat::R8Unorm);
    /// descriptor.set_width(2);
    /// descriptor.set_height(2);
    /// let texture = device.new_texture(&descriptor);
    /// let pixels = [1_u8, 2, 3, 4];
    /// texture.replace_region(MTLRegion::new_2d(0, 0, 2, 2), 0, pixels.as_ptr().cast(), 2);
    ///
    /// let mut column = [0_u8; 2];
    /// texture.get_bytes(column.as_mut_ptr().cast(), 1, MTLRegion::new_2d(1, 0, 1, 2), 0);
    /// assert_eq!(column, [2, 4]);
    /// ```
    Texture, TextureRef, MTLTexture: Backing as Resource;
    /// A budget of memory for buffers and textures.
    Heap, HeapRef, MTLHeap: HeapState;
}

#[derive(Debug)]
pub(crate) struct HeapState {
    pub raw: tombac::Heap,
    pub device: Device,
    pub modes: Modes,
}

impl Heap {
    pub(crate) fn from_state(state: HeapState) -> Self {
        Self::wrap(state)
    }
}

impl HeapRef {
    labelled!(raw);
}

/// The state of a resource.
pub(crate) struct Backing {
    pub raw: Raw,
    pub origin: Origin,
}

pub(crate) enum Raw {
    Buffer(tombac::Buffer),
    Texture(tombac::Texture),
}

/// What a resource was made from, and with which options.
#[derive(Clone)]
pub(crate) struct Origin {
    pub device: Device,
    pub modes: Modes,
    pub heap: Option<Heap>,
    pub parent_texture: Option<Texture>,
    pub buffer: Option<Buffer>,
}

impl Origin {
    pub fn new(device: &DeviceRef, modes: Modes) -> Self {
        Self { device: device.to_owned(), modes, heap: None, parent_texture: None, buffer: None }
    }

    pub fn buffer(self, raw: tombac::Buffer) -> Buffer {
        Buffer::wrap(Backing { raw: Raw::Buffer(raw), origin: self })
    }

    pub fn texture(self, raw: tombac::Texture) -> Texture {
        Texture::wrap(Backing { raw: Raw::Texture(raw), origin: self })
    }
}

/// Evaluates an expression on whichever kind of resource `$backing` has.
macro_rules! either {
    ($backing:expr, $raw:ident => $body:expr) => {
        match &$backing.raw {
            Raw::Buffer($raw) => $body,
            Raw::Texture($raw) => $body,
        }
    };
}

impl fmt::Debug for Backing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        either!(self, raw => raw.fmt(f))
    }
}

impl<'a> Lower for &'a ResourceRef {
    type Raw = tombac::Resource<'a>;

    fn lower(self) -> Self::Raw {
        either!(self.state(), raw => raw.into())
    }
}

impl ResourceRef {
    /// The device that made it.
    pub fn device(&self) -> &DeviceRef {
        &self.state().origin.device
    }

    /// Its name in error messages, or an empty string.
    pub fn label(&self) -> &str {
        self.0.label()
    }

    /// Sets [`Self::label`].
    pub fn set_label(&self, label: &str) {
        self.0.set_label(Some(label));
        either!(self.state(), raw => raw.set_label(label));
    }

    /// The cache mode that it was made with.
    pub fn cpu_cache_mode(&self) -> MTLCPUCacheMode {
        Lift::lift(self.state().origin.modes.cache)
    }

    /// The storage mode that it was made with.
    pub fn storage_mode(&self) -> MTLStorageMode {
        Lift::lift(self.state().origin.modes.storage)
    }

    /// `Tracked`, whatever it was made with.
    pub fn hazard_tracking_mode(&self) -> MTLHazardTrackingMode {
        MTLHazardTrackingMode::Tracked
    }

    /// The options that it was made with.
    pub fn resource_options(&self) -> MTLResourceOptions {
        Lift::lift(self.state().origin.modes)
    }

    /// Says whether the contents are still needed, and returns what was said before.
    pub fn set_purgeable_state(&self, state: MTLPurgeableState) -> MTLPurgeableState {
        Lift::lift(either!(self.state(), raw => raw.set_purgeable_state(state.lower())))
    }

    /// The bytes of memory that it takes.
    pub fn allocated_size(&self) -> NSUInteger {
        Lift::lift(either!(self.state(), raw => raw.allocated_size()))
    }

    /// The heap that made it. It panics if none did.
    #[track_caller]
    pub fn heap(&self) -> &HeapRef {
        self.state().origin.heap.as_ref().expect("heap: the resource is not from a heap")
    }

    /// 0, as for every resource that isn't from a placement heap.
    pub fn heap_offset(&self) -> NSUInteger {
        0
    }

    /// Gives its room back to its heap.
    pub fn make_aliasable(&self) {
        either!(self.state(), raw => raw.make_aliasable());
    }

    /// Whether it has given its room back to its heap.
    pub fn is_aliasable(&self) -> bool {
        either!(self.state(), raw => raw.is_aliasable())
    }

    /// Panics, as there is no bindless access.
    #[track_caller]
    pub fn gpu_resource_id(&self) -> MTLResourceID {
        refuse("gpu_resource_id", NO_BINDLESS)
    }
}

pub(crate) const NO_BINDLESS: &str =
    "resources have no GPU addresses or IDs; fill the argument buffer with an ArgumentEncoder";
