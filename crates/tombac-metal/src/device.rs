//! The device, and what it says about itself. Each object's module has the method that makes it.

use std::fmt;
use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::failure::Outcome;
use crate::forward::{Wraps, forward};
use crate::object::objects;
use crate::{
    MTLArgumentBuffersTier, MTLCounterSamplingPoint, MTLDeviceLocation, MTLFeatureSet,
    MTLGPUFamily, MTLPixelFormat, MTLReadWriteTextureTier, MTLSize, NSUInteger,
};

objects! {
    /// A GPU.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// println!("{} has buffers of up to {} bytes", device.name(), device.max_buffer_length());
    /// assert!(!device.supports_raytracing());
    /// ```
    Device, DeviceRef, MTLDevice: tombac::Device;
}

impl Device {
    /// The preferred GPU. With none, it says how to get one.
    pub fn system_default() -> Option<Self> {
        static DEFAULT: Mutex<Option<Device>> = Mutex::new(None);
        let raw = tombac::Device::system_default().or_tell("Device::system_default")?;
        let mut default = DEFAULT.lock();
        default.take_if(|known| *known.raw() != raw);
        Some(default.get_or_insert_with(|| Self::from(raw)).clone())
    }

    /// Every GPU.
    pub fn all() -> Vec<Self> {
        static ALL: OnceLock<Vec<Device>> = OnceLock::new();
        ALL.get_or_init(|| tombac::Device::all().into_iter().map(Self::from).collect()).clone()
    }
}

impl From<tombac::Device> for Device {
    fn from(raw: tombac::Device) -> Self {
        Self::wrap(raw)
    }
}

impl Wraps for DeviceRef {
    type Raw = tombac::Device;

    fn raw(&self) -> &tombac::Device {
        self.state()
    }
}

impl DeviceRef {
    /// The device underneath. The `metal` crate has no such method.
    pub fn as_tombac(&self) -> &tombac::Device {
        self.raw()
    }

    /// The state of an object that this device made.
    pub(crate) fn made<R>(&self, raw: R) -> OnDevice<R> {
        OnDevice { raw, device: self.to_owned() }
    }

    forward! { raw:
        /// The adapter's name.
        fn name() -> &str;
        /// A number that tells the adapter from the others.
        fn registry_id() -> u64;
        /// Whether it is an integrated GPU.
        fn is_low_power() -> bool;
        /// Whether it shares the CPU's memory.
        fn has_unified_memory() -> bool;
        /// The largest threadgroup along each axis.
        fn max_threads_per_threadgroup() -> MTLSize;
        /// The bytes of threadgroup memory that a kernel may use.
        fn max_threadgroup_memory_length() -> NSUInteger;
        /// The length of the largest buffer.
        fn max_buffer_length() -> NSUInteger;
        /// The length of the largest buffer, since wgpu doesn't tell how much memory there is.
        fn recommended_max_working_set_size() -> u64 = max_buffer_length;
        /// The bytes of all its resources.
        fn current_allocated_size() -> NSUInteger;
        /// Whether it has all that `family` promises.
        fn supports_family(family: MTLGPUFamily) -> bool;
        /// Whether a texture may have `count` samples.
        fn supports_texture_sample_count(count: NSUInteger) -> bool;
        /// Whether timestamps can be taken at `sampling_point`.
        fn supports_counter_sampling(sampling_point: MTLCounterSamplingPoint) -> bool;
        /// Whether it has `Depth24Unorm_Stencil8`.
        fn d24_s8_supported() -> bool = is_depth24_stencil8_pixel_format_supported;
        /// Which formats a shader can both read and write.
        fn read_write_texture_support() -> MTLReadWriteTextureTier;
        /// Whether textures of 32-bit floats can be filtered.
        fn supports_32bit_float_filtering() -> bool;
        /// Whether it has the BC formats.
        fn supports_BC_texture_compression() -> bool = supports_bc_texture_compression;
        /// The alignment of the offset and the rows of a texture over a buffer.
        fn minimum_linear_texture_alignment_for_pixel_format(format: MTLPixelFormat) -> NSUInteger
            = minimum_linear_texture_alignment;
        /// The alignment of the offset and the length of a texture buffer.
        fn minimum_texture_buffer_alignment_for_pixel_format(format: MTLPixelFormat) -> NSUInteger
            = minimum_linear_texture_alignment;
    }

    /// Whether it has all that `feature` promises.
    pub fn supports_feature_set(&self, feature: MTLFeatureSet) -> bool {
        let known = tombac::FeatureSet::from_raw(feature as u64);
        known.is_some_and(|set| self.raw().supports_feature_set(set))
    }

    /// Whether textures of 32-bit floats can be multisampled.
    pub fn supports_32bit_MSAA(&self) -> bool {
        tombac::relaxed::supports_32bit_msaa(self.raw())
    }

    /// Whether fragment functions can read `[[barycentric_coord]]`.
    pub fn supports_shader_barycentric_coordinates(&self) -> bool {
        tombac::relaxed::supports_barycentrics(self.raw())
    }

    /// Whether a draw can be amplified to `count` views: only to one.
    pub fn supports_vertex_amplification_count(&self, count: NSUInteger) -> bool {
        count == 1
    }
}

/// Defines the queries whose answer is the same on every adapter.
macro_rules! constant_answers {
    ($($(#[$doc:meta])* $name:ident: $ty:ty = $answer:expr;)*) => {
        impl DeviceRef {$(
            $(#[$doc])*
            pub fn $name(&self) -> $ty {
                $answer
            }
        )*}
    };
}

constant_answers! {
    /// The first tier: the members of an argument buffer count against the adapter's bindings.
    argument_buffers_support: MTLArgumentBuffersTier = MTLArgumentBuffersTier::Tier1;
    /// The 16 that a function can have on any adapter.
    max_argument_buffer_sampler_count: NSUInteger = 16;
    /// `Unspecified`, since wgpu doesn't tell.
    location: MTLDeviceLocation = MTLDeviceLocation::Unspecified;
    /// 0, since wgpu doesn't tell.
    location_number: NSUInteger = 0;
    /// 0, as for a built-in GPU.
    max_transfer_rate: u64 = 0;
    /// False, since wgpu doesn't tell.
    is_headless: bool = false;
    /// False, since wgpu doesn't tell.
    is_removable: bool = false;
    /// False.
    raster_order_groups_supported: bool = false;
    /// False.
    supports_dynamic_libraries: bool = false;
    /// False.
    supports_function_pointers: bool = false;
    /// False.
    supports_pull_model_interpolation: bool = false;
    /// True.
    supports_query_texture_LOD: bool = true;
    /// False.
    supports_raytracing: bool = false;
}

/// The state of most classes: an object of `tombac`, and the device to lend as its own.
pub(crate) struct OnDevice<R> {
    pub raw: R,
    pub device: Device,
}

impl<R: fmt::Debug> fmt::Debug for OnDevice<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.raw.fmt(f)
    }
}

/// Gives each class whose state is [`OnDevice`] its `device`, and the way to its `tombac` object.
macro_rules! on_device {
    ($($borrowed:ident: $raw:ty;)*) => {$(
        impl $borrowed {
            /// The device that made it.
            pub fn device(&self) -> &$crate::DeviceRef {
                &self.state().device
            }

            /// The object underneath. The `metal` crate has no such method.
            pub fn as_tombac(&self) -> &$raw {
                &self.state().raw
            }
        }

        impl $crate::forward::Wraps for $borrowed {
            type Raw = $raw;

            fn raw(&self) -> &$raw {
                self.as_tombac()
            }
        }
    )*};
}
pub(crate) use on_device;
