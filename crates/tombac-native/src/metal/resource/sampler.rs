//! Samplers.

use tombac_foundation::prelude::*;

use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@interface MTLSamplerDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct SamplerDescriptor {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property MTLSamplerMinMagFilter minFilter")]
    min_filter: Property<MTLSamplerMinMagFilter>,
    #[objc("@property MTLSamplerMinMagFilter magFilter")]
    mag_filter: Property<MTLSamplerMinMagFilter>,
    #[objc("@property MTLSamplerMipFilter mipFilter")]
    mip_filter: Property<MTLSamplerMipFilter>,
    #[objc("@property NSUInteger maxAnisotropy", default = 1)]
    max_anisotropy: Property<usize>,
    #[objc("@property MTLSamplerAddressMode sAddressMode")]
    s_address_mode: Property<MTLSamplerAddressMode>,
    #[objc("@property MTLSamplerAddressMode tAddressMode")]
    t_address_mode: Property<MTLSamplerAddressMode>,
    #[objc("@property MTLSamplerAddressMode rAddressMode")]
    r_address_mode: Property<MTLSamplerAddressMode>,
    #[objc("@property MTLSamplerBorderColor borderColor")]
    border_color: Property<MTLSamplerBorderColor>,
    #[objc("@property BOOL normalizedCoordinates", default = true)]
    normalized_coordinates: Property<bool>,
    #[objc("@property float lodMinClamp")]
    lod_min_clamp: Property<f32>,
    #[objc("@property float lodMaxClamp", default = f32::MAX)]
    lod_max_clamp: Property<f32>,
    #[objc("@property BOOL lodAverage")]
    lod_average: Property<bool>,
    #[objc("@property MTLCompareFunction compareFunction")]
    compare_function: Property<MTLCompareFunction>,
    #[objc("@property BOOL supportArgumentBuffers")]
    support_argument_buffers: Property<bool>,
}

#[objc("@protocol MTLSamplerState <NSObject>")]
pub struct SamplerState {
    pub raw: tombac::SamplerState,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}

readonly_properties! { SamplerState as sampler:
    "NSString *label" label: Option<String> = sampler.raw.label();
}

#[objc]
impl Device {
    #[objc(
        "- (id<MTLSamplerState>)newSamplerStateWithDescriptor:(MTLSamplerDescriptor *)descriptor"
    )]
    fn new_sampler(this: &Instance<Self>, descriptor: &SamplerDescriptor) -> Result<SamplerState> {
        let raw = this.raw.new_sampler_state(&descriptor.to_tombac()?)?;
        Ok(SamplerState { raw, device: this.retain() })
    }
}

impl SamplerDescriptor {
    fn to_tombac(&self) -> Result<tombac::SamplerDescriptor> {
        let mut raw = tombac::SamplerDescriptor::default();
        raw.label = self.label.get();
        raw.min_filter = self.min_filter.get().try_into()?;
        raw.mag_filter = self.mag_filter.get().try_into()?;
        raw.mip_filter = self.mip_filter.get().try_into()?;
        raw.max_anisotropy = self.max_anisotropy.get();
        raw.s_address_mode = self.s_address_mode.get().try_into()?;
        raw.t_address_mode = self.t_address_mode.get().try_into()?;
        raw.r_address_mode = self.r_address_mode.get().try_into()?;
        raw.border_color = self.border_color.get().try_into()?;
        raw.normalized_coordinates = self.normalized_coordinates.get();
        raw.lod_min_clamp = self.lod_min_clamp.get();
        raw.lod_max_clamp = self.lod_max_clamp.get();
        raw.lod_average = self.lod_average.get();
        raw.compare_function = self.compare_function.get().try_into()?;
        raw.support_argument_buffers = self.support_argument_buffers.get();
        Ok(raw)
    }
}
