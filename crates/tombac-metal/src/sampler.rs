//! Samplers, and their descriptor.

use parking_lot::Mutex;

use crate::device::{OnDevice, on_device};
use crate::failure::{Outcome, refuse};
use crate::forward::{Wraps, labelled, properties};
use crate::object::objects;
use crate::resource::NO_BINDLESS;
use crate::{
    DeviceRef, MTLCompareFunction, MTLResourceID, MTLSamplerAddressMode, MTLSamplerBorderColor,
    MTLSamplerMinMagFilter, MTLSamplerMipFilter, NSUInteger,
};

objects! {
    /// Describes a [`SamplerState`].
    SamplerDescriptor, SamplerDescriptorRef, MTLSamplerDescriptor: Mutex<tombac::SamplerDescriptor>;
    /// How shaders sample a texture.
    SamplerState, SamplerStateRef, MTLSamplerState: OnDevice<tombac::SamplerState>;
}

on_device! { SamplerStateRef: tombac::SamplerState; }

impl SamplerDescriptor {
    /// The nearest pixel of level 0, clamped to the edge.
    pub fn new() -> Self {
        Self::wrap(Mutex::default())
    }
}

impl SamplerDescriptorRef {
    labelled!();

    properties! { state:
        /// The filter where a pixel of the texture is smaller than a fragment.
        min_filter, set_min_filter: MTLSamplerMinMagFilter = min_filter;
        /// The filter where a pixel of the texture is larger than a fragment.
        mag_filter, set_mag_filter: MTLSamplerMinMagFilter = mag_filter;
        /// The filter between levels.
        mip_filter, set_mip_filter: MTLSamplerMipFilter = mip_filter;
        /// What lies beyond the width.
        address_mode_s, set_address_mode_s: MTLSamplerAddressMode = s_address_mode;
        /// What lies beyond the height.
        address_mode_t, set_address_mode_t: MTLSamplerAddressMode = t_address_mode;
        /// What lies beyond the depth.
        address_mode_r, set_address_mode_r: MTLSamplerAddressMode = r_address_mode;
        /// The most samples of anisotropic filtering.
        max_anisotropy, set_max_anisotropy: NSUInteger = max_anisotropy;
        /// The test of `sample_compare`.
        compare_function, set_compare_function: MTLCompareFunction = compare_function;
        /// The lowest level of detail.
        lod_min_clamp, set_lod_min_clamp: f32 = lod_min_clamp;
        /// The highest level of detail.
        lod_max_clamp, set_lod_max_clamp: f32 = lod_max_clamp;
        /// Whether neighbouring fragments may share a level of detail.
        lod_average, set_lod_average: bool = lod_average;
        /// Whether coordinates run from 0 to 1, and not in pixels.
        normalized_coordinates, set_normalized_coordinates: bool = normalized_coordinates;
        /// Whether it may go into an argument buffer.
        support_argument_buffers, set_support_argument_buffers: bool = support_argument_buffers;
        /// The colour of `ClampToBorderColor`.
        border_color, set_border_color: MTLSamplerBorderColor = border_color;
    }
}

impl DeviceRef {
    /// A sampler.
    #[track_caller]
    pub fn new_sampler(&self, descriptor: &SamplerDescriptorRef) -> SamplerState {
        let mut fields = descriptor.state().lock().clone();
        fields.label = descriptor.0.owned_label();
        let raw = self.raw().new_sampler_state(&fields).or_panic("new_sampler");
        SamplerState::wrap(self.made(raw))
    }
}

impl SamplerStateRef {
    /// The name that its descriptor gave it.
    pub fn label(&self) -> &str {
        self.0.label_or(|| self.raw().label())
    }

    /// Panics, as there is no bindless access.
    #[track_caller]
    pub fn gpu_resource_id(&self) -> MTLResourceID {
        refuse("gpu_resource_id", NO_BINDLESS)
    }
}
