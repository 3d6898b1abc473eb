//! The descriptor of a render pipeline state.

use tombac::MAX_COLOR_ATTACHMENTS;
use tombac_foundation::prelude::*;

use super::vertex::VertexDescriptor;
use crate::metal::Result;
use crate::metal::absent::VIEWPORTS;
use crate::metal::compute::PipelineBufferArray;
use crate::metal::descriptor_array::descriptor_array;
use crate::metal::library::Function;
use crate::metal::types::*;

#[objc("@interface MTLRenderPipelineColorAttachmentDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct ColorTarget {
    #[objc("@property MTLPixelFormat pixelFormat")]
    pixel_format: Property<MTLPixelFormat>,
    #[objc("@property (getter=isBlendingEnabled) BOOL blendingEnabled")]
    blends: Property<bool>,
    #[objc("@property MTLBlendFactor sourceRGBBlendFactor", default = MTLBlendFactor::One)]
    source_rgb: Property<MTLBlendFactor>,
    #[objc("@property MTLBlendFactor destinationRGBBlendFactor")]
    destination_rgb: Property<MTLBlendFactor>,
    #[objc("@property MTLBlendOperation rgbBlendOperation")]
    rgb_operation: Property<MTLBlendOperation>,
    #[objc("@property MTLBlendFactor sourceAlphaBlendFactor", default = MTLBlendFactor::One)]
    source_alpha: Property<MTLBlendFactor>,
    #[objc("@property MTLBlendFactor destinationAlphaBlendFactor")]
    destination_alpha: Property<MTLBlendFactor>,
    #[objc("@property MTLBlendOperation alphaBlendOperation")]
    alpha_operation: Property<MTLBlendOperation>,
    #[objc("@property MTLColorWriteMask writeMask", default = MTLColorWriteMask::All)]
    write_mask: Property<MTLColorWriteMask>,
}
descriptor_array!(
    ColorTargetArray =
        [ColorTarget as "MTLRenderPipelineColorAttachmentDescriptor"; MAX_COLOR_ATTACHMENTS]
);

impl ColorTarget {
    fn to_tombac(&self) -> Result<tombac::RenderPipelineColorAttachmentDescriptor> {
        let mut raw = tombac::RenderPipelineColorAttachmentDescriptor::default();
        raw.pixel_format = self.pixel_format.get().try_into()?;
        raw.blending_enabled = self.blends.get();
        raw.source_rgb_blend_factor = self.source_rgb.get().try_into()?;
        raw.destination_rgb_blend_factor = self.destination_rgb.get().try_into()?;
        raw.rgb_blend_operation = self.rgb_operation.get().try_into()?;
        raw.source_alpha_blend_factor = self.source_alpha.get().try_into()?;
        raw.destination_alpha_blend_factor = self.destination_alpha.get().try_into()?;
        raw.alpha_blend_operation = self.alpha_operation.get().try_into()?;
        raw.write_mask = tombac::ColorWriteMask::from_bits_truncate(self.write_mask.get().0 as u32);
        Ok(raw)
    }
}

#[objc("@interface MTLRenderPipelineDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct RenderPipelineDescriptor {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property (strong) id<MTLFunction> vertexFunction")]
    vertex_function: Property<Option<Ref<Function>>>,
    #[objc("@property (strong) id<MTLFunction> fragmentFunction")]
    fragment_function: Property<Option<Ref<Function>>>,
    #[objc("@property (copy) MTLVertexDescriptor *vertexDescriptor")]
    vertex_descriptor: Property<Owned<VertexDescriptor>>,
    #[objc(
        "@property (readonly) MTLRenderPipelineColorAttachmentDescriptorArray *colorAttachments"
    )]
    colors: Owned<ColorTargetArray>,
    #[objc("@property MTLPixelFormat depthAttachmentPixelFormat")]
    depth_format: Property<MTLPixelFormat>,
    #[objc("@property MTLPixelFormat stencilAttachmentPixelFormat")]
    stencil_format: Property<MTLPixelFormat>,
    #[objc("@property NSUInteger rasterSampleCount", default = 1)]
    sample_count: Property<usize>,
    #[objc("@property (getter=isAlphaToCoverageEnabled) BOOL alphaToCoverageEnabled")]
    alpha_to_coverage: Property<bool>,
    #[objc("@property (getter=isAlphaToOneEnabled) BOOL alphaToOneEnabled")]
    alpha_to_one: Property<bool>,
    #[objc("@property (getter=isRasterizationEnabled) BOOL rasterizationEnabled", default = true)]
    rasterizes: Property<bool>,
    #[objc("@property NSUInteger maxVertexAmplificationCount", default = 1)]
    max_amplification: Property<usize>,
    #[objc("@property BOOL supportIndirectCommandBuffers")]
    supports_indirect: Property<bool>,
    // The rest are hints, which change no result here.
    #[objc("@property MTLPrimitiveTopologyClass inputPrimitiveTopology")]
    topology: Property<MTLPrimitiveTopologyClass>,
    #[objc("@property (readonly) MTLPipelineBufferDescriptorArray *vertexBuffers")]
    vertex_buffers: Owned<PipelineBufferArray>,
    #[objc("@property (readonly) MTLPipelineBufferDescriptorArray *fragmentBuffers")]
    fragment_buffers: Owned<PipelineBufferArray>,
    #[objc("@property MTLShaderValidation shaderValidation")]
    shader_validation: Property<MTLShaderValidation>,
}

#[objc]
impl RenderPipelineDescriptor {
    /// The older name of `rasterSampleCount`.
    #[objc("@property NSUInteger sampleCount")]
    fn sample_count(&self) -> usize {
        self.sample_count.get()
    }

    #[objc(setter)]
    fn set_sample_count(&self, count: usize) {
        self.sample_count.set(count);
    }

    #[objc("- (void)reset")]
    fn reset(&self) {
        self.label.set(None);
        self.vertex_function.set(None);
        self.fragment_function.set(None);
        self.vertex_descriptor.child().reset();
        self.colors.elements.reset();
        self.depth_format.set(MTLPixelFormat::default());
        self.stencil_format.set(MTLPixelFormat::default());
        self.sample_count.set(1);
        self.alpha_to_coverage.set(false);
        self.alpha_to_one.set(false);
        self.rasterizes.set(true);
        self.max_amplification.set(1);
        self.supports_indirect.set(false);
        self.topology.set(MTLPrimitiveTopologyClass::Unspecified);
        self.vertex_buffers.elements.reset();
        self.fragment_buffers.elements.reset();
        self.shader_validation.set(MTLShaderValidation::Default);
    }

    pub(super) fn to_tombac(&self) -> Result<tombac::RenderPipelineDescriptor> {
        if self.max_amplification.get() > 1 {
            return Err(Failure::new(VIEWPORTS));
        }
        let mut raw = tombac::RenderPipelineDescriptor::default();
        raw.label = self.label.get();
        raw.vertex_function = self.vertex_function.get().map(|it| it.raw.clone());
        raw.fragment_function = self.fragment_function.get().map(|it| it.raw.clone());
        raw.vertex_descriptor = self.vertex_descriptor.child().to_tombac()?;
        self.colors.elements.convert(&mut raw.color_attachments, |it| it.to_tombac())?;
        raw.depth_attachment_pixel_format = self.depth_format.get().try_into()?;
        raw.stencil_attachment_pixel_format = self.stencil_format.get().try_into()?;
        raw.raster_sample_count = self.sample_count.get();
        raw.alpha_to_coverage_enabled = self.alpha_to_coverage.get();
        raw.alpha_to_one_enabled = self.alpha_to_one.get();
        raw.rasterization_enabled = self.rasterizes.get();
        Ok(raw)
    }
}
