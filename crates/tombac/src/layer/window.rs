//! The wgpu surface of a layer: keeping it configured, and copying drawables to it.

use std::sync::Arc;

use tombac_msl::{ConstSampler, Filter};
use wgpu::{CompositeAlphaMode, CurrentSurfaceTexture, PresentMode, TextureFormat};

use super::Settings;
use super::handle::OnAnyThread;
use crate::base::error::{Error, ErrorKind, Result};
use crate::device::Device;
use crate::gpu::{Gpu, GpuTexture};
use crate::replay::internal::{FullscreenDraw, FullscreenPass, Resource};
use crate::resource::sampler::NativeSampler;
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
        let source = texture.gpu_texture()?;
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
            self.surface = Some(surface);
            match frame {
                Some(frame) => return present(texture.device(), source, frame).map(|()| true),
                None if is_outdated => {}
                None => break,
            }
        }
        Ok(false)
    }
}

fn present(device: &Device, source: &GpuTexture, frame: wgpu::SurfaceTexture) -> Result<()> {
    let gpu = device.gpu();
    gpu.checked(ACTIVITY, || {
        let target = &frame.texture;
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let can_copy = target.usage().contains(wgpu::TextureUsages::COPY_DST)
            && (source.format(), source.size()) == (target.format(), target.size());
        if can_copy {
            encoder.copy_texture_to_texture(
                source.as_image_copy(),
                target.as_image_copy(),
                source.size(),
            );
        } else {
            stretch(device, &mut encoder, source, &GpuTexture::from_wgpu(target.clone()))?;
        }
        gpu.counters.submissions.increment();
        gpu.queue.submit([encoder.finish()]);
        gpu.queue.present(frame);
        Ok(())
    })?
}

/// Draws a texture over another of a different size or format.
fn stretch(
    device: &Device,
    encoder: &mut wgpu::CommandEncoder,
    source: &GpuTexture,
    target: &GpuTexture,
) -> Result<()> {
    let mut smooth = ConstSampler::default();
    (smooth.mag_filter, smooth.min_filter) = (Filter::Linear, Filter::Linear);
    let sampler = NativeSampler::get(device, smooth, false)?;
    let source = source.view(device.gpu(), source.image(0, 0))?;
    let cover = FullscreenPass {
        shader: include_str!("window.wgsl"),
        resources: &[Resource::View(&source), Resource::Sampler(&sampler)],
        target: &target.target(device.gpu(), target.format(), [0, 0])?,
        rectangle: [0, 0, target.width(), target.height()],
        argument: 0,
    };
    cover.draw(device, encoder, &[FullscreenDraw::color("stretch")])
}

const ACTIVITY: &str = "presenting a drawable";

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
        Ok(Self { raw, capabilities, configuration: None })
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
        // Texels must reach the window as they are stored, so both sides are sRGB or neither is.
        // And the display must take them as sRGB, as it does from a Metal layer with no colour
        // space. Some systems offer half floats only as linear values, which would look brighter.
        let alike = |format: &&TextureFormat| {
            format.has_srgb_suffix() == source.has_srgb_suffix()
                && offered.color_spaces(**format).contains(wgpu::SurfaceColorSpaces::SRGB)
        };
        let format = offered
            .formats
            .iter()
            .filter(alike)
            .min_by_key(|&&format| (format != source, format.block_copy_size(None) != Some(4)));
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
            format: *format.ok_or_else(|| unusable(gpu))?,
            color_space: wgpu::SurfaceColorSpace::Srgb,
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
            self.configuration = Some(configuration);
        }
        Ok(())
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
