//! The wgpu surface of a layer: keeping it configured, and copying drawables to it.

use std::sync::Arc;

use wgpu::{
    CompositeAlphaMode, CurrentSurfaceTexture, PresentMode, SurfaceColorSpace, SurfaceColorSpaces,
    TextureFormat,
};

use super::Settings;
use super::color_space::{ColorSpace, Output};
use super::handle::OnAnyThread;
use super::present::{self, ACTIVITY};
use crate::base::error::{Error, ErrorKind, Result};
use crate::gpu::{Gpu, GpuTexture};
use crate::resource::texture::Texture;

/// How often one frame configures the surface anew before it is dropped.
const ATTEMPTS: usize = 3;

pub(super) struct Window {
    /// The window's next texture, from when it is acquired until it is shown.
    next: Option<CurrentSurfaceTexture>,
    /// `None` after it was lost, until the next frame makes another.
    surface: Option<Surface>,
    handle: Handle,
}

type Handle = Arc<dyn wgpu::DisplayAndWindowHandle>;

struct Surface {
    raw: wgpu::Surface<'static>,
    capabilities: wgpu::SurfaceCapabilities,
    /// What was last asked for. The window may have required another size.
    configuration: Option<wgpu::SurfaceConfiguration>,
    output: Output,
}

impl Window {
    pub fn new(gpu: &Gpu, handle: Handle) -> Result<Self> {
        let handle: Handle = Arc::new(OnAnyThread::new(handle).map_err(|error| {
            Error::invalid(format!(
                "the window gives no handle ({error}); make its layer on the main thread"
            ))
        })?);
        Ok(Self { next: None, surface: Some(Surface::new(gpu, &handle)?), handle })
    }

    /// Waits until the display has a texture to give, so that [`Self::show`] needn't. It does
    /// nothing if the surface must be configured first, which needs the device to itself.
    pub fn acquire(&mut self, gpu: &Gpu, texture: &Texture, settings: &Settings) -> Result<()> {
        if let Some(surface) = self.surface.as_ref().filter(|_| self.next.is_none())
            && surface.configuration == Some(surface.describe(gpu, texture, settings)?)
        {
            self.next = Some(surface.acquire(gpu)?);
        }
        Ok(())
    }

    /// Puts `texture` in the window. False means that the frame was dropped, because the window
    /// is hidden or keeps changing.
    pub fn show(&mut self, gpu: &Gpu, texture: &Texture, settings: &Settings) -> Result<bool> {
        if matches!(settings.bounds, Some((0, _) | (_, 0))) {
            return Ok(false);
        }
        for _ in 0..ATTEMPTS {
            let mut surface =
                self.surface.take().map_or_else(|| Surface::new(gpu, &self.handle), Ok)?;
            let current = match self.next.take() {
                Some(current) => current,
                None => {
                    surface.configure(gpu, texture, settings)?;
                    surface.acquire(gpu)?
                }
            };
            let (frame, is_outdated) = match current {
                CurrentSurfaceTexture::Success(frame) => (Some(frame), false),
                // Configuring again helps only once the application has heard of the new size.
                CurrentSurfaceTexture::Suboptimal(frame) => (Some(frame), false),
                CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => (None, false),
                CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => (None, true),
                // A Mac makes a surface only on the main thread, but it never loses one.
                CurrentSurfaceTexture::Lost => continue,
            };
            surface.configuration.take_if(|_| is_outdated);
            let conversion = settings.conversion(texture, surface.output);
            self.surface = Some(surface);
            match frame {
                Some(frame) => {
                    let target = GpuTexture::from_wgpu(frame.texture.clone());
                    present::submit(texture, &target, conversion)?;
                    return gpu.checked(ACTIVITY, || gpu.queue.present(frame)).map(|()| true);
                }
                None if is_outdated => {}
                None => break,
            }
        }
        Ok(false)
    }

    /// How many times as bright as white the window's display can be just now.
    pub fn headroom(&self, gpu: &Gpu) -> f32 {
        let extended = self.surface.as_ref().filter(|it| has_extended_range(&it.capabilities));
        let info = extended.map(|surface| surface.raw.display_hdr_info(&gpu.adapter));
        info.and_then(|info| info.tone_map_headroom()).map_or(1.0, |headroom| headroom.max(1.0))
    }
}

fn has_extended_range(offered: &wgpu::SurfaceCapabilities) -> bool {
    let spaces = offered.color_spaces(TextureFormat::Rgba16Float);
    spaces.contains(SurfaceColorSpaces::EXTENDED_SRGB_LINEAR)
}

/// The format and colour space in which a surface shows texels of the format `source`, which are
/// converted from the space `converted` if there is one.
fn choose_format(
    offered: &wgpu::SurfaceCapabilities,
    source: TextureFormat,
    converted: Option<ColorSpace>,
) -> Option<(TextureFormat, SurfaceColorSpace)> {
    if converted.is_some_and(ColorSpace::exceeds_srgb) && has_extended_range(offered) {
        return Some((TextureFormat::Rgba16Float, SurfaceColorSpace::ExtendedSrgbLinear));
    }
    // Texels must reach the window as they are stored, so both sides are sRGB or neither is. A
    // conversion encodes its own results. And the display must take them as sRGB: some systems offer
    // half floats only as linear values, which would look brighter.
    let encodes = source.has_srgb_suffix() && converted.is_none();
    let suits = |format: &&TextureFormat| {
        format.has_srgb_suffix() == encodes
            && offered.color_spaces(**format).contains(SurfaceColorSpaces::SRGB)
    };
    let formats = offered.formats.iter().filter(suits);
    let best = formats.min_by_key(|&&it| (it != source, it.block_copy_size(None) != Some(4)));
    best.map(|&format| (format, SurfaceColorSpace::Srgb))
}

impl Surface {
    fn new(gpu: &Gpu, handle: &Handle) -> Result<Self> {
        let raw = gpu.instance.create_surface(Arc::clone(handle));
        #[cfg(target_os = "linux")]
        let raw = raw.or_else(|error| {
            let handle = super::xcb::ThroughXcb(Arc::clone(handle));
            gpu.instance.create_surface(handle).map_err(|_| error)
        });
        let raw = raw.map_err(|error| {
            log::error!("{error}");
            unusable(gpu)
        })?;
        let capabilities = raw.get_capabilities(&gpu.adapter);
        if capabilities.formats.is_empty() {
            return Err(unusable(gpu));
        }
        Ok(Self { raw, capabilities, configuration: None, output: Output::Srgb })
    }

    fn acquire(&self, gpu: &Gpu) -> Result<CurrentSurfaceTexture> {
        gpu.checked(ACTIVITY, || self.raw.get_current_texture())
    }

    /// The configuration that `texture` should be shown in.
    fn describe(
        &self,
        gpu: &Gpu,
        texture: &Texture,
        settings: &Settings,
    ) -> Result<wgpu::SurfaceConfiguration> {
        let (offered, source) = (&self.capabilities, texture.gpu_texture()?.format());
        let (width, height) = settings.bounds.unwrap_or((texture.width(), texture.height()));
        let converted = ColorSpace::converted(settings.color_space, texture.pixel_format());
        let (format, color_space) =
            choose_format(offered, source, converted).ok_or_else(|| unusable(gpu))?;
        let alpha_mode = if settings.opaque {
            CompositeAlphaMode::Opaque
        } else {
            CompositeAlphaMode::PreMultiplied
        };
        let limit =
            |size: usize| size.min(gpu.caps.limits.max_texture_dimension_2d as usize) as u32;
        Ok(wgpu::SurfaceConfiguration {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT
                | (offered.usages & wgpu::TextureUsages::COPY_DST),
            format,
            color_space,
            width: limit(width),
            height: limit(height),
            present_mode: match settings.display_sync_enabled {
                true => PresentMode::AutoVsync,
                false => PresentMode::AutoNoVsync,
            },
            desired_maximum_frame_latency: settings.maximum_drawable_count as u32 - 1,
            alpha_mode: match offered.alpha_modes.contains(&alpha_mode) {
                true => alpha_mode,
                false => CompositeAlphaMode::Auto,
            },
            view_formats: Vec::new(),
        })
    }

    fn configure(&mut self, gpu: &Gpu, texture: &Texture, settings: &Settings) -> Result<()> {
        let configuration = self.describe(gpu, texture, settings)?;
        if self.configuration.as_ref() != Some(&configuration) {
            // The window may have been resized since the application last heard of its size.
            let (width, height) =
                self.required_size(gpu).unwrap_or((configuration.width, configuration.height));
            let actual = wgpu::SurfaceConfiguration { width, height, ..configuration.clone() };
            let configured = gpu.checked(ACTIVITY, || self.raw.configure(&gpu.device, &actual));
            configured
                .map_err(|e| if e.kind() == ErrorKind::Internal { unusable(gpu) } else { e })?;
            self.output = match configuration.color_space {
                SurfaceColorSpace::Srgb => Output::Srgb,
                _ => Output::ExtendedLinear { white: self.white(gpu) },
            };
            self.configuration = Some(configuration);
        }
        Ok(())
    }

    /// The value of white in extended linear sRGB. In Metal it is 1. On Windows 1 is 80 cd/m², and
    /// the user chooses how bright white is.
    fn white(&self, gpu: &Gpu) -> f32 {
        let luminance = cfg!(windows).then(|| self.raw.display_hdr_info(&gpu.adapter).luminance);
        luminance.flatten().and_then(|it| it.sdr_white_nits).map_or(1.0, |nits| nits / 80.0)
    }

    /// The window's size, where Vulkan takes a swapchain of no other: on X11 and on Windows.
    #[cfg(not(target_vendor = "apple"))]
    fn required_size(&self, gpu: &Gpu) -> Option<(u32, u32)> {
        use wgpu::hal::Adapter;
        use wgpu::hal::api::Vulkan;

        // SAFETY: both come from one instance, and are only asked a question while wgpu lends them.
        let capabilities = unsafe {
            gpu.adapter.as_hal::<Vulkan>()?.surface_capabilities(&*self.raw.as_hal::<Vulkan>()?)
        };
        // A minimised window has no pixels, and no swapchain can be as small.
        let extent = capabilities?.current_extent.filter(|it| it.width > 0 && it.height > 0)?;
        Some((extent.width, extent.height))
    }

    #[cfg(target_vendor = "apple")]
    fn required_size(&self, _: &Gpu) -> Option<(u32, u32)> {
        None
    }
}

fn unusable(gpu: &Gpu) -> Error {
    Error::unsupported(format!(
        "the adapter \"{}\" can't present to this window, or the window is gone; choose another \
         adapter with TOMBAC_ADAPTER, or use an offscreen layer",
        gpu.caps.name
    ))
}

#[cfg(test)]
mod tests {
    use TextureFormat::{Bgra8Unorm, Bgra8UnormSrgb, Rgba16Float};

    use super::*;

    #[test]
    fn only_colours_beyond_srgb_take_an_extended_surface() {
        let offer = |count| {
            let all = [
                (Bgra8UnormSrgb, SurfaceColorSpaces::SRGB),
                (Bgra8Unorm, SurfaceColorSpaces::SRGB),
                (Rgba16Float, SurfaceColorSpaces::EXTENDED_SRGB_LINEAR),
            ];
            let pair =
                |&(format, color_spaces)| wgpu::SurfaceFormatCapabilities { format, color_spaces };
            wgpu::SurfaceCapabilities {
                formats: all[..count].iter().map(|it| it.0).collect(),
                format_capabilities: all[..count].iter().map(pair).collect(),
                ..Default::default()
            }
        };
        let (sdr, hdr) = (offer(2), offer(3));
        let plain = Some((Bgra8Unorm, SurfaceColorSpace::Srgb));
        let extended = Some((Rgba16Float, SurfaceColorSpace::ExtendedSrgbLinear));
        assert_eq!(choose_format(&hdr, Rgba16Float, None), plain);
        assert_eq!(choose_format(&hdr, Rgba16Float, Some(ColorSpace::LinearSrgb)), plain);
        assert_eq!(choose_format(&hdr, Bgra8UnormSrgb, Some(ColorSpace::DisplayP3)), extended);
        assert_eq!(choose_format(&sdr, Bgra8UnormSrgb, Some(ColorSpace::DisplayP3)), plain);
    }
}
