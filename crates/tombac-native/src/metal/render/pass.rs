//! The descriptor of a render pass, and its attachments.

use tombac::MAX_COLOR_ATTACHMENTS;
use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::counters::RenderSampleArray;
use crate::metal::descriptor_array::descriptor_array;
use crate::metal::resource::{Buffer, Texture};
use crate::metal::types::*;

#[objc("@interface MTLRenderPassAttachmentDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct Attachment {
    #[objc("@property (strong) id<MTLTexture> texture")]
    pub texture: Property<Option<Ref<Texture>>>,
    #[objc("@property NSUInteger level")]
    level: Property<usize>,
    #[objc("@property NSUInteger slice")]
    slice: Property<usize>,
    #[objc("@property NSUInteger depthPlane")]
    depth_plane: Property<usize>,
    #[objc("@property (strong) id<MTLTexture> resolveTexture")]
    pub resolve_texture: Property<Option<Ref<Texture>>>,
    #[objc("@property NSUInteger resolveLevel")]
    resolve_level: Property<usize>,
    #[objc("@property NSUInteger resolveSlice")]
    resolve_slice: Property<usize>,
    #[objc("@property NSUInteger resolveDepthPlane")]
    resolve_depth_plane: Property<usize>,
    /// It only concerns programmable sample positions, which are refused.
    #[objc("@property MTLStoreActionOptions storeActionOptions")]
    store_options: Property<MTLStoreActionOptions>,
    /// The actions, if the program has set them. The defaults depend on the subclass.
    load_action: Property<Option<MTLLoadAction>>,
    store_action: Property<Option<MTLStoreAction>>,
}

#[objc]
impl Attachment {
    fn is_color(this: &Instance<Self>) -> bool {
        this.downcast::<ColorAttachment>().is_some()
    }

    #[objc("@property MTLLoadAction loadAction")]
    fn load_action(this: &Instance<Self>) -> MTLLoadAction {
        let usual =
            if Self::is_color(this) { MTLLoadAction::DontCare } else { MTLLoadAction::Clear };
        this.load_action.get().unwrap_or(usual)
    }

    #[objc(setter)]
    pub fn set_load_action(&self, action: MTLLoadAction) {
        self.load_action.set(Some(action));
    }

    #[objc("@property MTLStoreAction storeAction")]
    fn store_action(this: &Instance<Self>) -> MTLStoreAction {
        let usual =
            if Self::is_color(this) { MTLStoreAction::Store } else { MTLStoreAction::DontCare };
        this.store_action.get().unwrap_or(usual)
    }

    #[objc(setter)]
    pub fn set_store_action(&self, action: MTLStoreAction) {
        self.store_action.set(Some(action));
    }

    /// Fills in `raw`, which has the default actions of its kind.
    fn fill(&self, raw: &mut tombac::RenderPassAttachmentDescriptor) -> Result {
        raw.texture = self.texture.get().map(|it| it.raw.clone());
        (raw.level, raw.slice) = (self.level.get(), self.slice.get());
        raw.depth_plane = self.depth_plane.get();
        raw.resolve_texture = self.resolve_texture.get().map(|it| it.raw.clone());
        (raw.resolve_level, raw.resolve_slice) =
            (self.resolve_level.get(), self.resolve_slice.get());
        raw.resolve_depth_plane = self.resolve_depth_plane.get();
        raw.load_action = self.load_action.get().map_or(Ok(raw.load_action), TryInto::try_into)?;
        raw.store_action =
            self.store_action.get().map_or(Ok(raw.store_action), TryInto::try_into)?;
        Ok(())
    }
}

#[objc("@interface MTLRenderPassColorAttachmentDescriptor : MTLRenderPassAttachmentDescriptor")]
#[derive(Clone)]
pub struct ColorAttachment {
    #[objc("@property MTLClearColor clearColor", default = MTLClearColor::OPAQUE_BLACK)]
    pub clear_color: Property<MTLClearColor>,
}
descriptor_array!(
    ColorAttachmentArray =
        [ColorAttachment as "MTLRenderPassColorAttachmentDescriptor"; MAX_COLOR_ATTACHMENTS]
);

#[objc("@interface MTLRenderPassDepthAttachmentDescriptor : MTLRenderPassAttachmentDescriptor")]
#[derive(Clone)]
pub struct DepthAttachment {
    #[objc("@property double clearDepth", default = 1.0)]
    pub clear_depth: Property<f64>,
    #[objc("@property MTLMultisampleDepthResolveFilter depthResolveFilter")]
    filter: Property<MTLMultisampleDepthResolveFilter>,
}

#[objc("@interface MTLRenderPassStencilAttachmentDescriptor : MTLRenderPassAttachmentDescriptor")]
#[derive(Clone, Default)]
pub struct StencilAttachment {
    #[objc("@property uint32_t clearStencil")]
    pub clear_stencil: Property<u32>,
    #[objc("@property MTLMultisampleStencilResolveFilter stencilResolveFilter")]
    filter: Property<MTLMultisampleStencilResolveFilter>,
}

#[objc("@interface MTLRenderPassDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct RenderPassDescriptor {
    #[objc("@property (readonly) MTLRenderPassColorAttachmentDescriptorArray *colorAttachments")]
    pub colors: Owned<ColorAttachmentArray>,
    #[objc("@property (copy) MTLRenderPassDepthAttachmentDescriptor *depthAttachment")]
    pub depth: Property<Owned<DepthAttachment>>,
    #[objc("@property (copy) MTLRenderPassStencilAttachmentDescriptor *stencilAttachment")]
    pub stencil: Property<Owned<StencilAttachment>>,
    #[objc("@property (strong) id<MTLBuffer> visibilityResultBuffer")]
    visibility_results: Property<Option<Ref<Buffer>>>,
    #[objc("@property NSUInteger renderTargetWidth")]
    width: Property<usize>,
    #[objc("@property NSUInteger renderTargetHeight")]
    height: Property<usize>,
    #[objc("@property NSUInteger renderTargetArrayLength")]
    array_length: Property<usize>,
    #[objc("@property NSUInteger defaultRasterSampleCount")]
    default_sample_count: Property<usize>,
    #[objc(
        "@property (readonly) MTLRenderPassSampleBufferAttachmentDescriptorArray \
         *sampleBufferAttachments"
    )]
    samples: Owned<RenderSampleArray>,
}

#[objc]
impl RenderPassDescriptor {
    #[objc("+ (MTLRenderPassDescriptor *)renderPassDescriptor")]
    fn new() -> Self {
        Self::default()
    }

    pub fn to_tombac(&self) -> Result<tombac::RenderPassDescriptor> {
        let mut raw = tombac::RenderPassDescriptor::default();
        self.colors.elements.convert(&mut raw.color_attachments, |color| {
            let mut raw = tombac::RenderPassColorAttachmentDescriptor::default();
            color.part::<Attachment>().fill(&mut raw)?;
            raw.clear_color = color.clear_color.get().into();
            Ok(raw)
        })?;

        let depth = self.depth.child();
        depth.part::<Attachment>().fill(&mut raw.depth_attachment)?;
        raw.depth_attachment.clear_depth = depth.clear_depth.get();
        raw.depth_attachment.depth_resolve_filter = depth.filter.get().try_into()?;

        let stencil = self.stencil.child();
        stencil.part::<Attachment>().fill(&mut raw.stencil_attachment)?;
        raw.stencil_attachment.clear_stencil = stencil.clear_stencil.get();
        raw.stencil_attachment.stencil_resolve_filter = stencil.filter.get().try_into()?;

        raw.visibility_result_buffer = self.visibility_results.get().map(|it| it.raw.clone());
        (raw.render_target_width, raw.render_target_height) = (self.width.get(), self.height.get());
        raw.render_target_array_length = self.array_length.get();
        raw.default_raster_sample_count = self.default_sample_count.get();
        let samples = &self.samples.elements;
        samples.convert(&mut raw.sample_buffer_attachments, |it| Ok(it.to_tombac()))?;
        Ok(raw)
    }
}
