//! Layers and drawables: how pictures get into a window.
//!
//! Metal lends several drawables at once, on any thread; wgpu lends one surface texture at a time.
//! So a drawable is an ordinary texture from a small pool, and presenting copies it to the window.

mod color_space;
mod drawable;
mod handle;
mod present;
mod window;
#[cfg(target_os = "linux")]
mod xcb;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use wgpu::rwh::{HasDisplayHandle, HasWindowHandle};

pub use color_space::ColorSpace;
use color_space::{Conversion, Output};
pub use drawable::Drawable;
use window::Window;

use crate::base::error::{Error, ErrorKind, Result, ensure};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::gpu::ResourceId;
use crate::resource::texture::{Texture, TextureDescriptor, TextureUsage};
use crate::scheduler::{Milestone, Ticket};

const NEXT_DRAWABLE_TIMEOUT: Duration = Duration::from_secs(1);

const PIXEL_FORMATS: [PixelFormat; 11] = [
    PixelFormat::BGRA8Unorm,
    PixelFormat::BGRA8Unorm_sRGB,
    PixelFormat::RGBA8Unorm,
    PixelFormat::RGBA8Unorm_sRGB,
    PixelFormat::RGBA16Float,
    PixelFormat::RGB10A2Unorm,
    PixelFormat::BGR10A2Unorm,
    PixelFormat::BGR10_XR,
    PixelFormat::BGR10_XR_sRGB,
    PixelFormat::BGRA10_XR,
    PixelFormat::BGRA10_XR_sRGB,
];

/// A source of [`Drawable`]s for a window, or for no window at all.
///
/// ```
/// let device = tombac::Device::system_default()?;
/// let layer = tombac::Layer::offscreen(&device, 64, 48);
///
/// let drawable = layer.next_drawable()?;
/// let commands = device.new_command_queue().new_command_buffer();
/// // Render to `drawable.texture()` here.
/// commands.present_drawable(&drawable);
/// commands.commit();
/// commands.wait_until_completed()?;
///
/// assert_eq!(layer.presented_texture().map(|texture| texture.width()), Some(64));
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "CAMetalLayer")]
#[derive(Clone)]
pub struct Layer(Arc<Shared>);

struct Shared {
    id: ResourceId,
    state: Mutex<State>,
    /// Signalled when a drawable's texture comes back.
    returned: Condvar,
    /// Only its presentations lock it, one after another.
    window: Option<Mutex<Window>>,
    device: Device,
}

#[derive(Default)]
struct State {
    settings: Settings,
    free: Vec<Texture>,
    /// How many textures are drawables now.
    lent: usize,
    drawables_made: u64,
    /// What an offscreen layer shows. It is kept out of the pool meanwhile.
    front: Option<Texture>,
    last_presentation: Option<Arc<Ticket>>,
    last_presentation_time: f64,
    /// Why a presentation failed, for the next caller to hear.
    failure: Option<Error>,
}

#[derive(Clone, Copy)]
struct Settings {
    pixel_format: PixelFormat,
    color_space: Option<ColorSpace>,
    wants_extended_dynamic_range_content: bool,
    drawable_size: (usize, usize),
    bounds: Option<(usize, usize)>,
    framebuffer_only: bool,
    display_sync_enabled: bool,
    opaque: bool,
    presents_with_transaction: bool,
    allows_next_drawable_timeout: bool,
    maximum_drawable_count: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            pixel_format: PixelFormat::BGRA8Unorm,
            color_space: None,
            wants_extended_dynamic_range_content: false,
            drawable_size: (0, 0),
            bounds: None,
            framebuffer_only: true,
            display_sync_enabled: true,
            opaque: true,
            presents_with_transaction: false,
            allows_next_drawable_timeout: true,
            maximum_drawable_count: 3,
        }
    }
}

impl Settings {
    fn texture_descriptor(&self) -> TextureDescriptor {
        let (width, height) = self.drawable_size;
        let mut descriptor = TextureDescriptor::texture_2d(self.pixel_format, width, height, false);
        descriptor.usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
        descriptor.usage.set(TextureUsage::SHADER_WRITE, !self.framebuffer_only);
        descriptor
    }

    /// How the colours of `drawable` become those of a display, if they need to change.
    fn conversion(&self, drawable: &Texture, to: Output) -> Option<Conversion> {
        let from = ColorSpace::converted(self.color_space, drawable.pixel_format())?;
        let is_edr = self.wants_extended_dynamic_range_content;
        Some(Conversion { from, to, is_edr, is_premultiplied: !self.opaque })
    }
}

/// A getter and a setter for each setting that any value suits.
macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident, $setter:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> bool {
            self.settings().$name
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
        pub fn $setter(&self, value: bool) {
            self.update(|settings| settings.$name = value);
        }
    )*};
}

impl Layer {
    /// A layer that shows its drawables in `window`. Set its drawable size before using it, and
    /// again whenever the window is resized.
    pub fn new(
        device: &Device,
        window: impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self::assemble(device, Some(Window::new(device.gpu(), Arc::new(window))?)))
    }

    /// A layer with no window, whose picture is its [`presented_texture`](Self::presented_texture).
    pub fn offscreen(device: &Device, width: usize, height: usize) -> Self {
        let layer = Self::assemble(device, None);
        layer.set_drawable_size(width, height);
        layer
    }

    fn assemble(device: &Device, window: Option<Window>) -> Self {
        Self(Arc::new(Shared {
            id: ResourceId::fresh(),
            state: Mutex::default(),
            returned: Condvar::new(),
            window: window.map(Mutex::new),
            device: device.clone(),
        }))
    }

    /// A drawable to render the next frame to. Its contents are undefined.
    ///
    /// While all drawables are in use this blocks, and after a second fails with
    /// [`ErrorKind::Timeout`]. It also fails if the drawable size is zero, as that of a minimised
    /// window is, and reports once why an earlier presentation failed.
    pub fn next_drawable(&self) -> Result<Drawable> {
        self.device().gpu().ensure_alive()?;
        let deadline = Instant::now() + NEXT_DRAWABLE_TIMEOUT;
        let mut state = self.0.state.lock();
        while state.lent + usize::from(state.front.is_some())
            >= state.settings.maximum_drawable_count
        {
            if !state.settings.allows_next_drawable_timeout {
                self.0.returned.wait(&mut state);
            } else if self.0.returned.wait_until(&mut state, deadline).timed_out() {
                let message = "next_drawable: no drawable was presented or dropped within a second";
                return Err(Error::new(ErrorKind::Timeout, message));
            }
        }
        state.failure.take().map_or(Ok(()), Err)?;

        let (width, height) = state.settings.drawable_size;
        ensure!(width > 0 && height > 0, "next_drawable: the drawable size is {width} x {height}");
        let descriptor = state.settings.texture_descriptor();
        state.free.retain(|texture| *texture.descriptor() == descriptor);
        let texture = match state.free.pop() {
            Some(texture) => texture,
            None => {
                let is_restricted = state.settings.framebuffer_only && self.0.window.is_some();
                let texture = self.device().new_drawable_texture(&descriptor, is_restricted);
                texture.map_err(|error| error.context("next_drawable"))?
            }
        };
        state.lent += 1;
        state.drawables_made += 1;
        Ok(Drawable::new(self, texture, state.drawables_made - 1))
    }

    /// What an offscreen layer shows, once the presentations asked for so far have happened.
    /// The texture is used again for a drawable after the next presentation.
    ///
    /// An offscreen layer is an sRGB display: colours of another space are converted, into an
    /// `RGBA8Unorm` texture.
    pub fn presented_texture(&self) -> Option<Texture> {
        let last = self.0.state.lock().last_presentation.clone();
        if let Some(ticket) = last {
            // A failed presentation leaves the picture before it.
            let _ = self.device().scheduler().wait(&ticket, Milestone::Completed);
        }
        self.0.state.lock().front.clone()
    }

    /// The device that the drawables' textures belong to.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The format of the drawables' textures. The default is `BGRA8Unorm`.
    pub fn pixel_format(&self) -> PixelFormat {
        self.settings().pixel_format
    }

    /// Sets the format of later drawables: 8-bit BGRA or RGBA, plain or sRGB, `RGBA16Float`,
    /// `RGB10A2Unorm`, `BGR10A2Unorm`, or one of the extended-range formats such as `BGRA10_XR`.
    pub fn set_pixel_format(&self, format: PixelFormat) -> Result<()> {
        ensure!(
            PIXEL_FORMATS.contains(&format),
            "invalid pixel format {format:?} for a layer; it takes {PIXEL_FORMATS:?}"
        );
        self.update(|settings| settings.pixel_format = format);
        Ok(())
    }

    /// What the drawables' values mean. With `None`, the default, they go to the display as they
    /// are, and those of an extended-range format are extended sRGB.
    #[doc(alias = "colorspace")]
    pub fn color_space(&self) -> Option<ColorSpace> {
        self.settings().color_space
    }

    /// Sets [`color_space`](Self::color_space). Colours that the display lacks are clipped.
    pub fn set_color_space(&self, space: Option<ColorSpace>) {
        self.update(|settings| settings.color_space = space);
    }

    /// How many times as bright as white the layer's display can be just now. It is 1 without
    /// extended dynamic range, and for an offscreen layer. On a Mac, ask on the main thread.
    #[doc(alias = "maximumExtendedDynamicRangeColorComponentValue")]
    pub fn maximum_extended_dynamic_range_value(&self) -> f32 {
        self.0.window.as_ref().map_or(1.0, |window| window.lock().headroom(self.device().gpu()))
    }

    /// The width and height of the drawables' textures, in pixels.
    pub fn drawable_size(&self) -> (usize, usize) {
        self.settings().drawable_size
    }

    /// Sets the size of later drawables. Those that are out keep theirs.
    pub fn set_drawable_size(&self, width: usize, height: usize) {
        self.update(|settings| settings.drawable_size = (width, height));
    }

    /// Says how large the window is, in pixels, for drawables of another size to be stretched
    /// over it. With `None`, the default, it is taken to be as large as each drawable.
    pub fn set_bounds(&self, bounds: Option<(usize, usize)>) {
        self.update(|settings| settings.bounds = bounds);
    }

    /// How many drawables can be in use at once. The default is 3.
    pub fn maximum_drawable_count(&self) -> usize {
        self.settings().maximum_drawable_count
    }

    /// Sets how many drawables can be in use at once: 2 or 3.
    pub fn set_maximum_drawable_count(&self, count: usize) -> Result<()> {
        ensure!(matches!(count, 2 | 3), "maximum_drawable_count ({count}) must be 2 or 3");
        self.update(|settings| settings.maximum_drawable_count = count);
        Ok(())
    }

    settings! {
        /// Whether the drawables' textures are only rendered to. The default is true. Those of an
        /// offscreen layer can be read either way.
        framebuffer_only, set_framebuffer_only;
        /// Whether colours may be brighter than white, on a display that can show them. They also
        /// need a colour space that has such colours. The default is false.
        wants_extended_dynamic_range_content, set_wants_extended_dynamic_range_content;
        /// Whether presenting waits for the display's refresh. The default is true.
        display_sync_enabled, set_display_sync_enabled;
        /// Whether the window ignores the drawables' alpha, which is otherwise premultiplied. The
        /// default is true.
        opaque, set_opaque;
        /// Whether [`Drawable::present`] returns only when the window system has the picture, which
        /// keeps a window and its contents in step while it is resized. The default is false.
        presents_with_transaction, set_presents_with_transaction;
        /// Whether [`next_drawable`](Self::next_drawable) gives up after a second. The default is
        /// true.
        allows_next_drawable_timeout, set_allows_next_drawable_timeout;
    }

    fn settings(&self) -> Settings {
        self.0.state.lock().settings
    }

    fn update(&self, change: impl FnOnce(&mut Settings)) {
        change(&mut self.0.state.lock().settings);
        self.0.returned.notify_all();
    }

    /// Waits for the display to be ready for `texture`.
    fn acquire(&self, texture: &Texture) -> Result<()> {
        let Some(window) = &self.0.window else { return Ok(()) };
        let acquired = window.lock().acquire(self.device().gpu(), texture, &self.settings());
        acquired.inspect_err(|error| self.0.state.lock().failure = Some(error.clone()))
    }

    /// Shows `texture`, and says whether it could be seen. For the submitting thread only.
    fn show(&self, texture: &Texture) -> Result<bool> {
        let Some(window) = &self.0.window else {
            let shown = self.in_srgb(texture)?;
            let mut state = self.0.state.lock();
            let previous = state.front.replace(shown);
            state.free.extend(previous);
            return Ok(true);
        };
        let shown = window.lock().show(self.device().gpu(), texture, &self.settings());
        shown.inspect_err(|error| self.0.state.lock().failure = Some(error.clone()))
    }

    /// `texture` as an sRGB display shows it.
    fn in_srgb(&self, texture: &Texture) -> Result<Texture> {
        let conversion = self.settings().conversion(texture, Output::Srgb);
        if conversion.is_none() {
            return Ok(texture.clone());
        }
        let (width, height) = (texture.width(), texture.height());
        let mut shown =
            TextureDescriptor::texture_2d(PixelFormat::RGBA8Unorm, width, height, false);
        shown.usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
        let shown = self.device().new_texture(&shown)?;
        present::submit(texture, shown.gpu_texture()?, conversion)?;
        Ok(shown)
    }

    fn take_back(&self, texture: &Texture) {
        let mut state = self.0.state.lock();
        state.lent -= 1;
        if state.front.as_ref() != Some(texture) {
            state.free.push(texture.clone());
        }
        self.0.returned.notify_all();
    }
}

crate::base::handle::compare_by_identity!(Layer);

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer")
            .field("pixel_format", &self.pixel_format())
            .field("drawable_size", &self.drawable_size())
            .finish_non_exhaustive()
    }
}
