//! Layers and their drawables.

use parking_lot::Mutex;
use tombac::wgpu::rwh::{HasDisplayHandle, HasWindowHandle};

use crate::block::Block;
use crate::device::on_device;
use crate::failure::{Outcome, refuse};
use crate::forward::{Lower, Wraps, forward, ignored, properties, unchanged};
use crate::object::{Held, autoreleased, lend, objects};
use crate::resource::Origin;
use crate::{
    CGFloat, CGSize, Device, DeviceRef, MTLPixelFormat, MTLResourceOptions, NSUInteger, Texture,
    TextureRef, handler,
};

objects! {
    /// A source of drawables. It is offscreen unless it was made by [`MetalLayer::with_window`].
    MetalLayer, MetalLayerRef, CAMetalLayer: Mutex<LayerFields>;
    /// Something to present.
    Drawable, DrawableRef, MTLDrawable: Frame;
    /// A texture to draw into and present.
    MetalDrawable, MetalDrawableRef, CAMetalDrawable: Frame as Drawable;
}

/// A program sets up a layer before it has a device, so the settings are kept here, and passed on
/// with each request for a drawable.
#[derive(Debug)]
pub(crate) struct LayerFields {
    raw: Option<tombac::Layer>,
    device: Held<Device>,
    has_window: bool,
    pixel_format: tombac::PixelFormat,
    drawable_size: CGSize,
    maximum_drawable_count: usize,
    contents_scale: CGFloat,
    framebuffer_only: bool,
    display_sync_enabled: bool,
    opaque: bool,
    presents_with_transaction: bool,
    wants_extended_range: bool,
}

unchanged!(CGSize);

impl LayerFields {
    fn configured(&self) -> tombac::Result<Option<tombac::Layer>> {
        let Some(raw) = &self.raw else { return Ok(None) };
        raw.set_pixel_format(self.pixel_format)?;
        raw.set_maximum_drawable_count(self.maximum_drawable_count)?;
        raw.set_drawable_size(
            self.drawable_size.width as usize,
            self.drawable_size.height as usize,
        );
        raw.set_framebuffer_only(self.framebuffer_only);
        raw.set_display_sync_enabled(self.display_sync_enabled);
        raw.set_opaque(self.opaque);
        raw.set_wants_extended_dynamic_range_content(self.wants_extended_range);
        raw.set_presents_with_transaction(self.presents_with_transaction);
        Ok(Some(raw.clone()))
    }
}

impl MetalLayer {
    /// An offscreen layer, without a device or a size yet.
    pub fn new() -> Self {
        Self::wrap(Mutex::new(LayerFields {
            raw: None,
            device: Held::default(),
            has_window: false,
            pixel_format: tombac::PixelFormat::BGRA8Unorm,
            drawable_size: CGSize::default(),
            maximum_drawable_count: 3,
            contents_scale: 1.0,
            framebuffer_only: true,
            display_sync_enabled: true,
            opaque: true,
            presents_with_transaction: false,
            wants_extended_range: false,
        }))
    }

    /// A layer that presents to `window`. It takes the place of the Cocoa calls that put a layer in
    /// a view.
    pub fn with_window(
        device: &DeviceRef,
        window: impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    ) -> Result<Self, String> {
        let (layer, raw) = (Self::new(), tombac::Layer::new(device.raw(), window).or_text()?);
        let mut fields = layer.state().lock();
        (fields.raw, fields.has_window) = (Some(raw), true);
        fields.device.set(Some(device.to_owned()));
        drop(fields);
        Ok(layer)
    }
}

impl MetalLayerRef {
    /// The layer underneath, once it has a device. The `metal` crate has no such method.
    pub fn to_tombac(&self) -> Option<tombac::Layer> {
        self.state().lock().raw.clone()
    }

    properties! { state:
        /// The format of its drawables.
        pixel_format, set_pixel_format: MTLPixelFormat = pixel_format;
        /// The size of its drawables.
        drawable_size, set_drawable_size: CGSize = drawable_size;
        /// How many drawables may be in use: 2 or 3.
        maximum_drawable_count, set_maximum_drawable_count: NSUInteger = maximum_drawable_count;
        /// Whether its drawables can only be attachments.
        framebuffer_only, set_framebuffer_only: bool = framebuffer_only;
        /// Whether presenting waits for the display.
        display_sync_enabled, set_display_sync_enabled: bool = display_sync_enabled;
        /// Whether alpha is ignored.
        is_opaque, set_opaque: bool = opaque;
        /// Whether `present` waits until the window system has the picture.
        presents_with_transaction, set_presents_with_transaction: bool = presents_with_transaction;
        /// The pixels to a point. It has no effect, as sizes here are in pixels.
        contents_scale, set_contents_scale: CGFloat = contents_scale;
        /// Whether colours may be brighter than white, in a colour space set through [`Self::to_tombac`].
        wants_extended_dynamic_range_content, set_wants_extended_dynamic_range_content: bool
            = wants_extended_range;
    }

    /// The device of its drawables. It panics if none was set.
    #[track_caller]
    pub fn device(&self) -> &DeviceRef {
        lend(self.state(), |fields| &mut fields.device).expect("the layer has no device")
    }

    /// Sets [`Self::device`].
    #[track_caller]
    pub fn set_device(&self, device: &DeviceRef) {
        let mut fields = self.state().lock();
        if fields.device.get().lower() == Some(device.raw()) {
            return;
        }
        if fields.has_window {
            refuse("changing the device of a window's layer", "make a new layer");
        }
        fields.raw = Some(tombac::Layer::offscreen(device.raw(), 0, 0));
        fields.device.set(Some(device.to_owned()));
    }

    /// An autoreleased drawable, or `None` with the cause told. It blocks while all are in use, for
    /// at most a second.
    #[track_caller]
    pub fn next_drawable(&self) -> Option<&MetalDrawableRef> {
        let layer = self.state().lock().configured().or_panic("next_drawable");
        let layer = layer.expect("next_drawable: the layer has no device; call set_device");
        let (raw, device) = (layer.next_drawable().or_tell("next_drawable")?, self.device());
        let modes = MTLResourceOptions::StorageModePrivate.lower();
        let texture = Origin::new(device, modes).texture(raw.texture().clone());
        Some(autoreleased(MetalDrawable::wrap(Frame { raw, device: device.to_owned(), texture })))
    }

    ignored! { "there is no Core Animation":
        fn set_edge_antialiasing_mask(u64);
        fn set_masks_to_bounds(bool);
        fn remove_all_animations();
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    raw: tombac::Drawable,
    device: Device,
    texture: Texture,
}

on_device! { DrawableRef: tombac::Drawable; }

impl DrawableRef {
    forward! { raw:
        /// Its number among its layer's drawables.
        fn drawable_id() -> NSUInteger;
        /// When the window system got it, in seconds, or 0 before that.
        fn presented_time() -> f64;
    }

    /// Presents it after the command buffers that are committed so far.
    #[track_caller]
    pub fn present(&self) {
        self.raw().present().or_panic("present");
    }

    /// Has `block` called on another thread, once it is presented.
    #[track_caller]
    pub fn add_presented_handler(&self, block: &Block<(&DrawableRef,), ()>) {
        let Frame { device, texture, .. } = self.state().clone();
        let (this, call) = (self.0.this.clone(), handler::borrowing(block));
        let handler = move |raw: &tombac::Drawable| {
            let successor = || Drawable::wrap(Frame { raw: raw.clone(), device, texture });
            call(&this.upgrade().map_or_else(successor, Drawable));
        };
        self.raw().add_presented_handler(handler).or_panic("add_presented_handler");
    }
}

impl MetalDrawableRef {
    /// The texture to draw into.
    pub fn texture(&self) -> &TextureRef {
        &self.state().texture
    }
}
