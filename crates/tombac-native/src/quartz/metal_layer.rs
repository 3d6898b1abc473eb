//! The layer that lends drawables.

use std::sync::Arc;

use tombac_foundation::prelude::*;
use tombac_kit::Picture;
use tombac_kit::winit::window::Window;

use super::{Layer, color_space};
use crate::metal::types::MTLPixelFormat;
use crate::metal::{Device, Drawable, Presentations, Result, Texture, warn};

#[objc("@interface CAMetalLayer : CALayer")]
pub struct MetalLayer {
    #[objc("@property (strong) id<MTLDevice> device")]
    pub device: Property<Option<Ref<Device>>>,
    #[objc(
        "@property MTLPixelFormat pixelFormat",
        default = tombac::PixelFormat::BGRA8Unorm.into()
    )]
    pub pixel_format: Property<MTLPixelFormat>,
    #[objc("@property BOOL framebufferOnly", default = true)]
    pub framebuffer_only: Property<bool>,
    #[objc("@property NSUInteger maximumDrawableCount", default = 3)]
    maximum_drawable_count: Property<usize>,
    #[objc("@property BOOL displaySyncEnabled", default = true)]
    display_sync: Property<bool>,
    #[objc("@property BOOL presentsWithTransaction")]
    pub presents_with_transaction: Property<bool>,
    #[objc("@property BOOL allowsNextDrawableTimeout", default = true)]
    allows_timeout: Property<bool>,
    #[objc("@property BOOL wantsExtendedDynamicRangeContent")]
    wants_extended_range: Property<bool>,
    color_space: Property<Option<tombac::ColorSpace>>,
    /// The size that the program has set. Until then it follows the bounds.
    drawable_size: Property<Option<CGSize>>,
    output: Mutex<Output>,
    presentations: Arc<Mutex<Presentations>>,
}

/// Where the drawables go.
#[derive(Default)]
struct Output {
    /// Without a window they stay offscreen.
    window: Option<Arc<Window>>,
    /// It is made for the first drawable, and again when the device or the window changes.
    raw: Option<tombac::Layer>,
}

#[objc("@protocol CAMetalDrawable <MTLDrawable>")]
pub struct MetalDrawable {
    #[objc("@property (readonly) id<MTLTexture> texture")]
    pub texture: Ref<Texture>,
    #[objc("@property (readonly) CAMetalLayer *layer")]
    layer: Ref<MetalLayer>,
}

#[objc]
impl MetalLayer {
    #[objc("@property (readonly) id<MTLDevice> preferredDevice")]
    fn preferred_device(&self) -> Option<Ref<Device>> {
        Device::system_default()
    }

    #[objc("@property CGColorSpaceRef colorspace")]
    pub fn color_space(&self) -> *mut c_void {
        color_space::to_handle(self.color_space.get())
    }

    #[objc(setter)]
    pub fn set_color_space(&self, space: *mut c_void) -> Result {
        self.color_space.set(color_space::from_handle(space)?);
        Ok(())
    }

    #[objc("@property CGSize drawableSize")]
    pub fn drawable_size(this: &Instance<Self>) -> CGSize {
        this.drawable_size.get().unwrap_or_else(|| {
            let layer = this.part::<Layer>();
            let (size, scale) = (layer.frame.get().size, layer.contents_scale.get());
            CGSize { width: (size.width * scale).round(), height: (size.height * scale).round() }
        })
    }

    #[objc(setter)]
    pub fn set_drawable_size(&self, size: CGSize) {
        self.drawable_size.set(Some(size));
    }

    /// Nil if the layer has no device or no area, or if no drawable is free in time.
    #[objc("- (id<CAMetalDrawable>)nextDrawable")]
    pub fn next_drawable(this: &Instance<Self>) -> Result<Option<Ref<MetalDrawable>>> {
        let size = Self::drawable_size(this);
        let (width, height) = (size.width as usize, size.height as usize);
        let Some(device) = this.device.get() else {
            warn("nextDrawable is nil, since the layer has no device");
            return Ok(None);
        };
        if width == 0 || height == 0 {
            return Ok(None);
        }

        let layer = this.raw_layer(&device.raw)?;
        layer.set_drawable_size(width, height);
        layer.set_opaque(this.part::<Layer>().is_opaque.get());
        let raw = match layer.next_drawable() {
            Err(error) if error.kind() == tombac::ErrorKind::Timeout => return Ok(None),
            raw => raw?,
        };
        let drawable = Drawable { raw, presentations: this.presentations.clone() };
        let texture = Texture::adopt(&device, drawable.raw.texture().clone());
        Ok(Some(Ref::new(MetalDrawable { texture, layer: this.retain() }).with(drawable)))
    }

    /// The layer of `tombac` for the present device and window, with the present settings.
    fn raw_layer(&self, device: &tombac::Device) -> Result<tombac::Layer> {
        let mut output = self.output.lock();
        let layer = match (output.raw.take().filter(|it| it.device() == device), &output.window) {
            (Some(layer), _) => layer,
            (None, Some(window)) => tombac::Layer::new(device, window.clone())?,
            (None, None) => tombac::Layer::offscreen(device, 1, 1),
        };
        output.raw = Some(layer.clone());
        let window_size = output.window.as_ref().map(|window| window.inner_size());
        layer.set_bounds(window_size.map(|size| (size.width as usize, size.height as usize)));
        layer.set_pixel_format(self.pixel_format.get().try_into()?)?;
        layer.set_maximum_drawable_count(self.maximum_drawable_count.get())?;
        layer.set_framebuffer_only(self.framebuffer_only.get());
        layer.set_display_sync_enabled(self.display_sync.get());
        layer.set_presents_with_transaction(self.presents_with_transaction.get());
        layer.set_allows_next_drawable_timeout(self.allows_timeout.get());
        layer.set_color_space(self.color_space.get());
        layer.set_wants_extended_dynamic_range_content(self.wants_extended_range.get());
        Ok(layer)
    }

    /// Sends later drawables to `window`, or with `None` keeps them offscreen.
    pub fn show_in(&self, window: Option<&Arc<Window>>) {
        let mut output = self.output.lock();
        if output.window.as_ref().map(Arc::as_ptr) != window.map(Arc::as_ptr) {
            (output.window, output.raw) = (window.cloned(), None);
        }
    }

    pub fn frames_presented(&self) -> u64 {
        self.presentations.lock().count
    }

    /// What a window would show of a layer that is offscreen.
    pub fn picture(this: &Instance<Self>) -> Result<Picture> {
        let latest = this.presentations.lock().latest.clone();
        latest.map_or(Ok(()), |commands| commands.wait_until_completed())?;
        let layer = this.output.lock().raw.clone();
        let texture = layer.and_then(|layer| layer.presented_texture());
        let picture = Picture::from_texture(&texture.ok_or("no drawable was presented")?)?;
        let least_alpha = if this.part::<Layer>().is_opaque.get() { u8::MAX } else { 0 };
        Ok(Picture::from_fn(picture.width(), picture.height(), |x, y| {
            let [red, green, blue, alpha] = picture.pixel(x, y);
            [red, green, blue, alpha.max(least_alpha)]
        }))
    }
}
