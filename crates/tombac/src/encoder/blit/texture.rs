//! The blit encoder's commands on textures.

use std::ops::Range;

use wgpu::TextureAspect;

use super::BlitCommandEncoder;
use crate::base::error::{Result, ensure};
use crate::base::geometry::{Origin, Region, Size};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::record::blit::{BlitCommand, BlitPass, LinearCopy, TextureBlit};
use crate::resource::buffer::Buffer;
use crate::resource::texture::Texture;
use crate::resource::texture::storage::Area;

/// Where a copy starts in a texture.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "these are the parameters of Metal's calls")]
pub struct TextureImage<'a> {
    /// The texture.
    pub texture: &'a Texture,
    /// Its slice, counting each face of a cube.
    pub slice: usize,
    /// Its mipmap level.
    pub level: usize,
    /// The first pixel.
    pub origin: Origin,
}

impl<'a> From<&'a Texture> for TextureImage<'a> {
    /// The first pixel of level 0 of slice 0.
    fn from(texture: &'a Texture) -> Self {
        Self { texture, slice: 0, level: 0, origin: Origin::ZERO }
    }
}

/// How the pixels of a copy lie in a buffer. Each number is a multiple of the size of a pixel,
/// or of a block.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "these are the parameters of Metal's calls")]
pub struct BufferImage<'a> {
    /// The buffer.
    pub buffer: &'a Buffer,
    /// Where the first pixel is.
    pub offset: usize,
    /// The pitch of the rows, or 0 if they follow each other.
    pub bytes_per_row: usize,
    /// The pitch of the depth planes, or 0 if they follow each other.
    pub bytes_per_image: usize,
}

impl<'a> From<&'a Buffer> for BufferImage<'a> {
    /// Pixels without padding, from the start of the buffer.
    fn from(buffer: &'a Buffer) -> Self {
        Self { buffer, offset: 0, bytes_per_row: 0, bytes_per_image: 0 }
    }
}

/// Which part of a texture a buffer holds, or in what order.
#[doc(alias = "MTLBlitOption")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlitOption {
    /// The pixels as they are.
    #[default]
    None,
    /// The depth of a combined format, in 4 bytes a pixel.
    DepthFromDepthStencil,
    /// The stencil of a combined format, in 1 byte a pixel.
    StencilFromDepthStencil,
    /// PVRTC blocks in rows, and not in their usual Morton order.
    RowLinearPvrtc,
}

impl BlitCommandEncoder {
    /// Copies `size` pixels from a buffer into a texture.
    #[doc(alias = "copyFromBuffer")]
    pub fn copy_from_buffer_to_texture<'a>(
        &mut self,
        source: impl Into<BufferImage<'a>>,
        destination: impl Into<TextureImage<'a>>,
        size: impl Into<Size>,
        option: BlitOption,
    ) {
        let size = size.into();
        self.recorder.record("copy_from_buffer_to_texture", |pass, device| {
            let copy = LinearCopy::new(device, source.into(), destination.into(), size, option)?;
            pass.push_texture_blits(copy.map(TextureBlit::Upload));
            Ok(())
        });
    }

    /// Copies `size` pixels from a texture into a buffer, leaving its padding alone.
    #[doc(alias = "copyFromTexture")]
    pub fn copy_from_texture_to_buffer<'a>(
        &mut self,
        source: impl Into<TextureImage<'a>>,
        destination: impl Into<BufferImage<'a>>,
        size: impl Into<Size>,
        option: BlitOption,
    ) {
        let size = size.into();
        self.recorder.record("copy_from_texture_to_buffer", |pass, device| {
            let copy = LinearCopy::new(device, destination.into(), source.into(), size, option)?;
            pass.push_texture_blits(copy.map(TextureBlit::Download));
            Ok(())
        });
    }

    /// Copies `size` pixels between textures, or within one. Their formats must be equal, or
    /// colour formats of one size, whose bytes are copied unchanged.
    #[doc(alias = "copyFromTexture")]
    pub fn copy_from_texture<'a>(
        &mut self,
        source: impl Into<TextureImage<'a>>,
        destination: impl Into<TextureImage<'a>>,
        size: impl Into<Size>,
    ) {
        self.recorder.record("copy_from_texture", |pass, device| {
            pass.copy_texture(device, source.into(), destination.into(), size.into())
        });
    }

    /// Copies whole images: `slices` and `levels` of `source`, to the slices and levels of
    /// `destination` from the given ones on.
    pub fn copy_texture_slices(
        &mut self,
        source: &Texture,
        slices: Range<usize>,
        levels: Range<usize>,
        destination: &Texture,
        destination_slice: usize,
        destination_level: usize,
    ) {
        self.recorder.record("copy_texture_slices", |pass, device| {
            let first = TextureImage {
                slice: destination_slice,
                level: destination_level,
                ..destination.into()
            };
            pass.copy_images(device, source, slices, levels, first)
        });
    }

    /// Copies every image that two textures both have, from the first levels of equal size.
    pub fn copy_texture(&mut self, source: &Texture, destination: &Texture) {
        self.recorder.record("copy_texture", |pass, device| {
            let level_like = |texture: &Texture, other: &Texture| {
                let size = other.descriptor().level_size(0);
                (0..texture.mipmap_level_count())
                    .find(|&level| texture.descriptor().level_size(level) == size)
            };
            let (from, to) = (level_like(source, destination), level_like(destination, source));
            ensure!(from.or(to).is_some(), "the textures have no mipmap levels of the same size");
            let (from, level) = (from.unwrap_or(0), to.unwrap_or(0));
            let levels =
                (source.mipmap_level_count() - from).min(destination.mipmap_level_count() - level);
            let slices =
                source.descriptor().slice_count().min(destination.descriptor().slice_count());
            let first = TextureImage { level, ..destination.into() };
            pass.copy_images(device, source, 0..slices, from..from + levels, first)
        });
    }

    /// Fills every level after the first with linear samples of the level before, one a texel.
    #[doc(alias = "generateMipmapsForTexture")]
    pub fn generate_mipmaps(&mut self, texture: &Texture) {
        self.recorder.record("generate_mipmaps", |pass, device| {
            let format = texture.pixel_format();
            device.ensure_owns(texture.device(), "texture")?;
            ensure!(texture.mipmap_level_count() > 1, "mipmap_level_count must be > 1");
            ensure!(
                format.is_color_renderable() && !format.is_integer(),
                "the pixel format ({format}) must be color-renderable and filterable"
            );
            pass.push_texture_blits([TextureBlit::Mipmaps(texture.clone())]);
            Ok(())
        });
    }

    /// Makes what the GPU wrote to a Managed texture visible to the CPU. Only a texture over a
    /// buffer needs it here.
    #[doc(alias = "synchronizeTexture", alias = "synchronizeResource")]
    pub fn synchronize_texture(&mut self, texture: &Texture) {
        self.recorder.record("synchronize_texture", |pass, device| {
            device.ensure_owns(texture.device(), "texture")?;
            if let Some(buffer) = texture.buffer() {
                pass.push(BlitCommand::Synchronize(buffer.clone()));
            }
            Ok(())
        });
    }
}

impl BlitPass {
    fn push_texture_blits(&mut self, blits: impl IntoIterator<Item = TextureBlit>) {
        blits.into_iter().for_each(|blit| self.push(BlitCommand::Texture(Box::new(blit))));
    }

    fn copy_images(
        &mut self,
        device: &Device,
        source: &Texture,
        slices: Range<usize>,
        levels: Range<usize>,
        first: TextureImage,
    ) -> Result<()> {
        for (level, to_level) in levels.zip(first.level..=usize::MAX) {
            for (slice, to_slice) in slices.clone().zip(first.slice..=usize::MAX) {
                let size =
                    source.check_image(level, slice).map_err(|error| error.context("source"))?;
                let other = first.texture.descriptor().level_size(to_level);
                ensure!(
                    size == other,
                    "source level {level} is {size}, but destination level {to_level} is {other}"
                );
                let from = TextureImage { slice, level, ..source.into() };
                self.copy_texture(
                    device,
                    from,
                    TextureImage { slice: to_slice, level: to_level, ..first },
                    size,
                )?;
            }
        }
        Ok(())
    }

    fn copy_texture(
        &mut self,
        device: &Device,
        from: TextureImage,
        to: TextureImage,
        size: Size,
    ) -> Result<()> {
        let (source, destination) = (from.texture, to.texture);
        let (ours, theirs) = (source.pixel_format(), destination.pixel_format());
        let both_colors = ours.is_color_renderable() && theirs.is_color_renderable();
        ensure!(
            ours.to_linear() == theirs.to_linear()
                || both_colors
                    && source.sample_count() == 1
                    && ours.bytes_per_block() == theirs.bytes_per_block(),
            "the source's pixel format ({ours}) is not compatible with the destination's ({theirs})"
        );
        ensure!(
            source.sample_count() == destination.sample_count(),
            "the source's sample count ({}) must equal the destination's ({})",
            source.sample_count(),
            destination.sample_count()
        );
        let stencil =
            (ours.has_depth() && ours.has_stencil()).then_some(TextureAspect::StencilOnly);
        for aspect in [ours.first_aspect()].into_iter().chain(stencil) {
            let from = from.area(device, size, aspect).map_err(|error| error.context("source"))?;
            let to = to.area(device, size, aspect).map_err(|error| error.context("destination"))?;
            self.push_texture_blits(from.zip(to).map(|(from, to)| TextureBlit::Copy {
                source: (source.clone(), from),
                destination: (destination.clone(), to),
            }));
        }
        Ok(())
    }
}

impl TextureImage<'_> {
    fn area(self, device: &Device, size: Size, aspect: TextureAspect) -> Result<Option<Area>> {
        device.ensure_owns(self.texture.device(), "texture")?;
        self.texture.area(Region { origin: self.origin, size }, self.level, self.slice, aspect)
    }
}

impl LinearCopy {
    fn new(
        device: &Device,
        linear: BufferImage,
        image: TextureImage,
        size: Size,
        option: BlitOption,
    ) -> Result<Option<Self>> {
        let BufferImage { buffer, offset, bytes_per_row, bytes_per_image } = linear;
        let texture = image.texture;
        device.ensure_owns(buffer.device(), "buffer")?;
        let Some(area) = image.area(device, size, option.aspect(texture.pixel_format())?)? else {
            return Ok(None);
        };
        let pitch = texture.pitch(area, bytes_per_row, bytes_per_image)?;
        let unit = usize::from(texture.backing().memory(area.aspect).bytes);
        for (name, value) in [
            ("offset", offset),
            ("bytes_per_row", pitch.bytes_per_row),
            ("bytes_per_image", pitch.bytes_per_image),
        ] {
            ensure!(
                value.is_multiple_of(unit),
                "{name} ({value}) must be a multiple of {unit} bytes"
            );
        }
        buffer.ensure_span("offset", offset, pitch.span())?;
        let is_row_linear = option == BlitOption::RowLinearPvrtc;
        Ok(Some(Self {
            texture: texture.clone(),
            area,
            buffer: buffer.clone(),
            offset,
            pitch,
            is_row_linear,
        }))
    }
}

impl BlitOption {
    fn aspect(self, format: PixelFormat) -> Result<TextureAspect> {
        let (suits, aspect) = match self {
            Self::None => (!(format.has_depth() && format.has_stencil()), format.first_aspect()),
            Self::DepthFromDepthStencil => (format.has_depth(), TextureAspect::DepthOnly),
            Self::StencilFromDepthStencil => (format.has_stencil(), TextureAspect::StencilOnly),
            Self::RowLinearPvrtc => (format.is_pvrtc(), TextureAspect::All),
        };
        ensure!(suits, "BlitOption::{self:?} can't be used with the pixel format {format}");
        Ok(aspect)
    }
}
