//! The view that owns a Metal layer and its other targets, and draws at a steady rate.

use tombac_foundation::prelude::*;

use crate::appkit::{View, ViewOverrides};
use crate::metal::types::*;
use crate::metal::{Attachment, Device, RenderPassDescriptor, Result, Texture};
use crate::quartz::{Layer, MetalDrawable, MetalLayer, Pacer};

#[objc("@protocol MTKViewDelegate <NSObject>")]
pub trait ViewDelegate {
    #[objc("- (void)drawInMTKView:(MTKView *)view")]
    fn draw_in_view(&self, view: &Object);
    #[objc("- (void)mtkView:(MTKView *)view drawableSizeWillChange:(CGSize)size")]
    fn size_will_change(&self, view: &Object, size: CGSize);
}

#[objc]
trait MetalViewOverrides {
    #[objc("- (void)draw")]
    fn draw_frame(&self);
}

#[objc("@interface MTKView : NSView")]
pub struct MetalView {
    #[objc("@property (weak) id<MTKViewDelegate> delegate")]
    delegate: Property<Weak>,
    #[objc("@property MTLPixelFormat depthStencilPixelFormat")]
    depth_stencil_format: Property<MTLPixelFormat>,
    #[objc("@property NSUInteger sampleCount", default = 1)]
    sample_count: Property<usize>,
    #[objc(
        "@property MTLTextureUsage depthStencilAttachmentTextureUsage",
        default = MTLTextureUsage::RenderTarget
    )]
    depth_stencil_usage: Property<MTLTextureUsage>,
    #[objc(
        "@property MTLTextureUsage multisampleColorAttachmentTextureUsage",
        default = MTLTextureUsage::RenderTarget
    )]
    multisample_usage: Property<MTLTextureUsage>,
    #[objc("@property MTLStorageMode depthStencilStorageMode", default = MTLStorageMode::Private)]
    depth_stencil_storage: Property<MTLStorageMode>,
    #[objc("@property MTLClearColor clearColor", default = MTLClearColor::OPAQUE_BLACK)]
    clear_color: Property<MTLClearColor>,
    #[objc("@property double clearDepth", default = 1.0)]
    clear_depth: Property<f64>,
    #[objc("@property uint32_t clearStencil")]
    clear_stencil: Property<u32>,
    #[objc("@property NSInteger preferredFramesPerSecond", default = 60)]
    frames_per_second: Property<isize>,
    #[objc("@property BOOL enableSetNeedsDisplay")]
    draws_on_demand: Property<bool>,
    #[objc("@property (getter=isPaused) BOOL paused")]
    is_paused: Property<bool>,
    #[objc("@property BOOL autoResizeDrawable", default = true)]
    resizes_drawable: Property<bool>,
    layer: Owned<MetalLayer>,
    /// The size that the delegate was last told.
    announced_size: Property<Option<CGSize>>,
    pacer: Pacer,
    drawable: Property<Option<Ref<MetalDrawable>>>,
    depth_stencil: Property<Option<Ref<Texture>>>,
    multisample_color: Property<Option<Ref<Texture>>>,
}

/// Defines properties that are those of the view's layer.
macro_rules! layer_properties {
    ($($declaration:literal $getter:ident, $setter:ident: $type:ty;)*) => {
        #[objc]
        impl MetalView {$(
            #[objc("@property " $declaration)]
            fn $getter(&self) -> $type {
                self.layer.$getter.get()
            }

            #[objc(setter)]
            fn $setter(&self, value: $type) {
                self.layer.$getter.set(value);
            }
        )*}
    };
}

layer_properties! {
    "(strong) id<MTLDevice> device" device, set_device: Option<Ref<Device>>;
    "MTLPixelFormat colorPixelFormat" pixel_format, set_pixel_format: MTLPixelFormat;
    "BOOL framebufferOnly" framebuffer_only, set_framebuffer_only: bool;
    "BOOL presentsWithTransaction" presents_with_transaction, set_presents_with_transaction: bool;
}

#[objc]
impl MetalView {
    #[objc("- (instancetype)initWithFrame:(CGRect)frame device:(id<MTLDevice>)device")]
    fn new(this: &Instance<Self>, frame: CGRect, device: Option<Ref<Device>>) -> Ref<Self> {
        this.part::<View>().frame.set(frame);
        this.set_device(device);
        this.retain()
    }

    #[objc("- (CALayer *)layer", hidden)]
    fn layer(&self) -> Ref<MetalLayer> {
        self.layer.child()
    }

    #[objc("@property CGColorSpaceRef colorspace")]
    fn color_space(&self) -> *mut c_void {
        self.layer.color_space()
    }

    #[objc(setter)]
    fn set_color_space(&self, space: *mut c_void) -> Result {
        self.layer.set_color_space(space)
    }

    #[objc("@property (readonly) id<MTLDevice> preferredDevice")]
    fn preferred_device(&self) -> Option<Ref<Device>> {
        Device::system_default()
    }

    #[objc("@property (readonly) CGSize preferredDrawableSize")]
    fn preferred_size(this: &Instance<Self>) -> CGSize {
        let view = this.part::<View>();
        let CGSize { width, height } = view.size_to_backing(view.bounds().size);
        CGSize { width: width.round(), height: height.round() }
    }

    /// Brings the layer up to date with the view's frame, if that has changed.
    #[objc("@property CGSize drawableSize")]
    fn drawable_size(this: &Instance<Self>) -> CGSize {
        let (view, layer) = (this.part::<View>(), this.layer.part::<Layer>());
        if (layer.frame.get(), layer.contents_scale.get()) != (view.bounds(), view.scale()) {
            layer.frame.set(view.bounds());
            layer.contents_scale.set(view.scale());
            if this.resizes_drawable.get() {
                this.layer.set_drawable_size(Self::preferred_size(this));
            }
        }
        MetalLayer::drawable_size(&this.layer)
    }

    #[objc(setter)]
    fn set_drawable_size(this: &Instance<Self>, size: CGSize) {
        if Self::drawable_size(this) != size {
            this.layer.set_drawable_size(size);
            this.drawable.set(None);
        }
    }

    #[objc("@property (readonly) id<CAMetalDrawable> currentDrawable")]
    fn current_drawable(this: &Instance<Self>) -> Result<Option<Ref<MetalDrawable>>> {
        if this.drawable.get().is_none() {
            Self::drawable_size(this);
            this.drawable.set(MetalLayer::next_drawable(&this.layer)?);
        }
        Ok(this.drawable.get())
    }

    #[objc("@property (readonly) id<MTLTexture> depthStencilTexture")]
    fn depth_stencil_texture(this: &Instance<Self>) -> Result<Option<Ref<Texture>>> {
        let (format, usage) = (this.depth_stencil_format.get(), this.depth_stencil_usage.get());
        if format == MTLPixelFormat::default() {
            return Ok(None);
        }
        Self::target(this, &this.depth_stencil, format, usage, this.depth_stencil_storage.get())
    }

    #[objc("@property (readonly) id<MTLTexture> multisampleColorTexture")]
    fn multisample_texture(this: &Instance<Self>) -> Result<Option<Ref<Texture>>> {
        let (format, usage) = (this.pixel_format(), this.multisample_usage.get());
        if this.sample_count.get() <= 1 {
            return Ok(None);
        }
        Self::target(this, &this.multisample_color, format, usage, MTLStorageMode::Private)
    }

    /// The texture in `kept`, made anew if it doesn't have the view's present size and settings.
    fn target(
        this: &Instance<Self>,
        kept: &Property<Option<Ref<Texture>>>,
        format: MTLPixelFormat,
        usage: MTLTextureUsage,
        storage: MTLStorageMode,
    ) -> Result<Option<Ref<Texture>>> {
        let size = Self::drawable_size(this);
        let (width, height) = (size.width as usize, size.height as usize);
        let Some(device) = this.device().filter(|_| width > 0 && height > 0) else {
            return Ok(None);
        };
        let mut wanted =
            tombac::TextureDescriptor::texture_2d(format.try_into()?, width, height, false);
        wanted.sample_count = this.sample_count.get().max(1);
        if wanted.sample_count > 1 {
            wanted.texture_type = tombac::TextureType::D2Multisample;
        }
        wanted.storage_mode = storage.try_into()?;
        wanted.usage = (usage | MTLTextureUsage::RenderTarget).into();
        if kept.get().is_none_or(|texture| *texture.raw.descriptor() != wanted) {
            kept.set(Some(Texture::adopt(&device, device.raw.new_texture(&wanted)?)));
        }
        Ok(kept.get())
    }

    /// A pass that clears the view's targets, and leaves its picture in the current drawable.
    #[objc("@property (readonly) MTLRenderPassDescriptor *currentRenderPassDescriptor")]
    fn current_pass(this: &Instance<Self>) -> Result<Option<RenderPassDescriptor>> {
        let Some(drawable) = Self::current_drawable(this)? else { return Ok(None) };
        let pass = RenderPassDescriptor::default();
        let color = pass.colors.elements.get(0)?;
        color.clear_color.set(this.clear_color.get());
        let color = color.part::<Attachment>();
        color.set_load_action(MTLLoadAction::Clear);
        match Self::multisample_texture(this)? {
            None => color.texture.set(Some(drawable.texture.clone())),
            samples => {
                color.texture.set(samples);
                color.resolve_texture.set(Some(drawable.texture.clone()));
                color.set_store_action(MTLStoreAction::MultisampleResolve);
            }
        }

        let (depth, stencil) = (pass.depth.child(), pass.stencil.child());
        depth.clear_depth.set(this.clear_depth.get());
        stencil.clear_stencil.set(this.clear_stencil.get());
        if let Some(texture) = Self::depth_stencil_texture(this)? {
            let format = texture.raw.pixel_format();
            depth.part::<Attachment>().texture.set(format.has_depth().then(|| texture.clone()));
            stencil.part::<Attachment>().texture.set(format.has_stencil().then_some(texture));
        }
        Ok(Some(pass))
    }

    #[objc("- (void)releaseDrawables")]
    fn release_drawables(&self) {
        self.depth_stencil.set(None);
        self.multisample_color.set(None);
    }

    /// Draws one frame. While the view has no area there is nothing to draw on.
    #[objc("- (void)draw")]
    fn draw(this: &Instance<Self>) {
        let size = Self::drawable_size(this);
        if size.width < 1.0 || size.height < 1.0 {
            return;
        }
        // The drawable must go back to its layer when the frame ends, whatever pool is open.
        autorelease_pool(|| {
            if let Some(delegate) = this.delegate.get().load()
                && this.announced_size.get() != Some(size)
            {
                this.announced_size.set(Some(size));
                delegate.size_will_change(this.object(), size);
            }
            this.object().draw_rect(this.part::<View>().bounds());
        });
        this.drawable.set(None);
    }

    /// A subclass that overrides this draws in place of the delegate.
    #[objc("- (void)drawRect:(NSRect)rect", hidden)]
    fn draw_rect(this: &Instance<Self>, _rect: CGRect) {
        if let Some(delegate) = this.delegate.get().load() {
            delegate.draw_in_view(this.object());
        }
    }

    #[objc("- (double)tombacDrawIfDue:(BOOL)hasDisplay", hidden)]
    fn draw_if_due(this: &Instance<Self>, has_display: bool) -> f64 {
        let needs_display = &this.part::<View>().needs_display;
        if this.draws_on_demand.get() && needs_display.get() {
            needs_display.set(false);
            this.object().draw_frame();
        }
        if this.draws_on_demand.get() || this.is_paused.get() {
            return f64::INFINITY;
        }
        if this.pacer.take_frame(this.frames_per_second.get().max(1) as f64, has_display) {
            this.object().draw_frame();
        }
        this.pacer.seconds_left()
    }
}
