//! One image that is drawn into or copied: an attachment, or a texture of ours in its place.

use wgpu::{Extent3d, Origin3d, TextureAspect};

use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{Gpu, GpuTexture, GpuView, ViewKey};
use crate::record::render::framebuffer::Framebuffer;
use crate::replay::Replay;
use crate::replay::texture::scratch::{self, Purpose};
use crate::replay::texture::transfer;
use crate::resource::texture::attachment::Attachment;

#[derive(Clone)]
pub(super) struct TargetImage {
    pub texture: GpuTexture,
    pub level: u32,
    pub layer: u32,
    pub view: GpuView,
    /// Whether it is no attachment.
    pub is_scratch: bool,
}

impl From<&Attachment> for TargetImage {
    fn from(attachment: &Attachment) -> Self {
        let &Attachment { level, layer, .. } = attachment;
        let (texture, view) = (attachment.texture.clone(), attachment.view.clone());
        Self { texture, level, layer, view, is_scratch: false }
    }
}

impl TargetImage {
    /// An image with undefined contents.
    pub fn scratch(
        device: &Device,
        purpose: Purpose,
        format: wgpu::TextureFormat,
        size: [u32; 2],
        samples: u32,
    ) -> Result<Self> {
        let texture = scratch::borrow(device, purpose, format, size, samples)?;
        let view = texture.target(device.gpu(), format, [0, 0])?;
        Ok(Self { texture, level: 0, layer: 0, view, is_scratch: true })
    }

    /// The same with the size and the samples of a pass.
    pub fn scratch_for(
        device: &Device,
        purpose: Purpose,
        format: wgpu::TextureFormat,
        framebuffer: &Framebuffer,
    ) -> Result<Self> {
        Self::scratch(device, purpose, format, framebuffer.size, framebuffer.pixel_formats.samples)
    }

    /// Copies one aspect of the top left corner into `to`, whose other aspect may differ.
    pub fn copy_aspect(
        &self,
        cx: &mut Replay<'_>,
        aspects: [TextureAspect; 2],
        to: &Self,
        size: [u32; 2],
    ) -> Result<()> {
        let (from, to) = (self.image(aspects[0]), to.image(aspects[1]));
        transfer::copy_layer(cx, from, to, extent(size))
    }

    /// Copies the pixels between two corners to the same place of a texture of the same format.
    /// Depth, stencil and multisample images can only be copied whole.
    pub fn copy_pixels(&self, cx: &mut Replay<'_>, to: &wgpu::Texture, pixels: [u32; 4]) {
        let [x, y, right, bottom] = pixels;
        let corner = |texture, mip_level, z| wgpu::TexelCopyTextureInfo {
            texture,
            mip_level,
            origin: Origin3d { x, y, z },
            aspect: TextureAspect::All,
        };
        cx.gpu().counters.emulated_copies.increment();
        let (from, size) = (corner(&self.texture, self.level, self.layer), [right - x, bottom - y]);
        cx.encoder().copy_texture_to_texture(from, corner(to, 0, 0), extent(size));
    }

    /// Copies all of it to an image of the same format and `size`.
    pub fn copy_whole(&self, cx: &mut Replay<'_>, to: &Self, size: [u32; 2]) {
        let [from, to] = [self, to].map(|image| wgpu::TexelCopyTextureInfo {
            texture: &image.texture,
            mip_level: image.level,
            origin: Origin3d { x: 0, y: 0, z: image.layer },
            aspect: TextureAspect::All,
        });
        cx.gpu().counters.emulated_copies.increment();
        cx.encoder().copy_texture_to_texture(from, to, extent(size));
    }

    /// A view in which a shader reads one aspect.
    pub fn source(&self, gpu: &Gpu, aspect: TextureAspect) -> Result<GpuView> {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING;
        self.texture.view(gpu, ViewKey { aspect, usage, ..self.view.key().clone() })
    }

    pub fn color(&self, load: wgpu::LoadOp<wgpu::Color>) -> wgpu::RenderPassColorAttachment<'_> {
        wgpu::RenderPassColorAttachment {
            view: self.view.raw(),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
        }
    }

    fn image(&self, aspect: TextureAspect) -> transfer::Image<'_> {
        transfer::Image::of_layer(&self.texture, aspect, self.level, self.layer)
    }
}

fn extent([width, height]: [u32; 2]) -> Extent3d {
    Extent3d { width, height, depth_or_array_layers: 1 }
}
