//! The depth and stencil tests.

use tombac_foundation::prelude::*;

use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@interface MTLStencilDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct StencilDescriptor {
    #[objc(
        "@property MTLCompareFunction stencilCompareFunction",
        default = MTLCompareFunction::Always
    )]
    compare_function: Property<MTLCompareFunction>,
    #[objc("@property MTLStencilOperation stencilFailureOperation")]
    on_stencil_failure: Property<MTLStencilOperation>,
    #[objc("@property MTLStencilOperation depthFailureOperation")]
    on_depth_failure: Property<MTLStencilOperation>,
    #[objc("@property MTLStencilOperation depthStencilPassOperation")]
    on_pass: Property<MTLStencilOperation>,
    #[objc("@property uint32_t readMask", default = u32::MAX)]
    read_mask: Property<u32>,
    #[objc("@property uint32_t writeMask", default = u32::MAX)]
    write_mask: Property<u32>,
}

#[objc("@interface MTLDepthStencilDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct DepthStencilDescriptor {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc(
        "@property MTLCompareFunction depthCompareFunction",
        default = MTLCompareFunction::Always
    )]
    compare_function: Property<MTLCompareFunction>,
    #[objc("@property (getter=isDepthWriteEnabled) BOOL depthWriteEnabled")]
    writes_depth: Property<bool>,
    #[objc("@property (copy) MTLStencilDescriptor *frontFaceStencil")]
    front: Property<Owned<StencilDescriptor>>,
    #[objc("@property (copy) MTLStencilDescriptor *backFaceStencil")]
    back: Property<Owned<StencilDescriptor>>,
}

#[objc("@protocol MTLDepthStencilState <NSObject>")]
pub struct DepthStencilState {
    pub raw: tombac::DepthStencilState,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}

readonly_properties! { DepthStencilState as state:
    "NSString *label" label: Option<String> = state.raw.label();
}

#[objc]
impl Device {
    #[objc(
        "- (id<MTLDepthStencilState>)newDepthStencilStateWithDescriptor:\
         (MTLDepthStencilDescriptor *)descriptor"
    )]
    fn new_depth_stencil_state(
        this: &Instance<Self>,
        descriptor: &DepthStencilDescriptor,
    ) -> Result<DepthStencilState> {
        let compare = descriptor.compare_function.get().try_into()?;
        let mut raw = tombac::DepthStencilDescriptor::new(compare, descriptor.writes_depth.get());
        raw.label = descriptor.label.get();
        raw.front_face_stencil = descriptor.front.child().to_tombac()?;
        raw.back_face_stencil = descriptor.back.child().to_tombac()?;
        Ok(DepthStencilState { raw: this.raw.new_depth_stencil_state(&raw), device: this.retain() })
    }
}

impl StencilDescriptor {
    fn to_tombac(&self) -> Result<tombac::StencilDescriptor> {
        let mut raw = tombac::StencilDescriptor::default();
        raw.stencil_compare_function = self.compare_function.get().try_into()?;
        raw.stencil_failure_operation = self.on_stencil_failure.get().try_into()?;
        raw.depth_failure_operation = self.on_depth_failure.get().try_into()?;
        raw.depth_stencil_pass_operation = self.on_pass.get().try_into()?;
        (raw.read_mask, raw.write_mask) = (self.read_mask.get(), self.write_mask.get());
        Ok(raw)
    }
}
