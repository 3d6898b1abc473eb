//! Texture views: another format, type, range or swizzle over the same pixels.
//!
//! Metal's rule: a view may have any format of the same size. wgpu allows only a change between
//! sRGB and linear, so any other view is a mirror: a texture of its own, which is filled from its
//! parent before each use and copied back after each write.

use std::ops::Range;
use std::sync::Arc;

use super::storage::{Backing, Storage};
use super::subresources::Subresources;
use super::{Inner, Texture, TextureDescriptor, TextureSwizzleChannels, TextureType, TextureUsage};
use crate::base::error::{Error, Result, ensure};
use crate::format::PixelFormat;

/// Describes a view. Start from [`Texture::view_descriptor`].
#[doc(alias = "MTLTextureViewDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureViewDescriptor {
    /// The format that the pixels are taken to have.
    pub pixel_format: PixelFormat,
    /// The type of the view. 2D textures, cubes and their arrays can be viewed as one another.
    pub texture_type: TextureType,
    /// The parent's mipmap levels that it shows.
    pub levels: Range<usize>,
    /// The parent's slices that it shows, counting each face of a cube.
    pub slices: Range<usize>,
    /// Applies on top of the parent's swizzle.
    pub swizzle: TextureSwizzleChannels,
}

impl Texture {
    /// Describes a view of all of this texture as it is.
    pub fn view_descriptor(&self) -> TextureViewDescriptor {
        TextureViewDescriptor {
            pixel_format: self.pixel_format(),
            texture_type: self.texture_type(),
            levels: 0..self.mipmap_level_count(),
            slices: 0..self.descriptor().slice_count(),
            swizzle: TextureSwizzleChannels::default(),
        }
    }

    /// A view of the same bytes in another format.
    #[doc(alias = "newTextureViewWithPixelFormat")]
    pub fn new_texture_view(&self, pixel_format: PixelFormat) -> Result<Texture> {
        self.new_texture_view_with_descriptor(&TextureViewDescriptor {
            pixel_format,
            ..self.view_descriptor()
        })
    }

    /// A view of some of the same bytes.
    #[doc(alias = "newTextureViewWithDescriptor")]
    pub fn new_texture_view_with_descriptor(
        &self,
        view: &TextureViewDescriptor,
    ) -> Result<Texture> {
        ensure!(!self.is_framebuffer_only(), "a framebuffer_only texture can't have views");
        self.check_view_format(view.pixel_format)?;
        let descriptor = self.describe_view(view)?;
        let within = |whole: &Range<u32>, part: &Range<usize>| {
            whole.start + part.start as u32..whole.start + part.end as u32
        };
        let part = Subresources {
            storage: self.storage_for(view.pixel_format)?,
            levels: within(&self.0.part.levels, &view.levels),
            slices: within(&self.0.part.slices, &view.slices),
        };
        let inner = Inner::new(self.device(), descriptor, part);
        Ok(Texture(Arc::new(Inner { parent: Some(self.clone()), ..inner })))
    }

    fn check_view_format(&self, format: PixelFormat) -> Result<()> {
        let ours = self.pixel_format();
        if format.to_linear() == ours.to_linear() {
            return Ok(());
        }
        let same_kind = format.is_color_renderable() && ours.is_color_renderable()
            || format.is_stencil_view() && ours.has_depth() && ours.has_stencil();
        ensure!(
            same_kind && format.bytes_per_block() == ours.bytes_per_block(),
            "the view's pixel format ({format}) is not compatible with the texture's ({ours})"
        );
        ensure!(
            self.usage().allows(TextureUsage::PIXEL_FORMAT_VIEW),
            "a {format} view of a {ours} texture needs PIXEL_FORMAT_VIEW usage"
        );
        Ok(())
    }

    fn describe_view(&self, view: &TextureViewDescriptor) -> Result<TextureDescriptor> {
        use TextureType::{Cube, CubeArray, D1, D1Array, D2, D2Array};
        let (ours, kind) = (self.descriptor(), view.texture_type);
        let family = |kind| match kind {
            D1Array => D1,
            D2Array | Cube | CubeArray => D2,
            TextureType::D2MultisampleArray => TextureType::D2Multisample,
            other => other,
        };
        ensure!(
            family(kind) == family(ours.texture_type),
            "a {} texture can't be viewed as {kind}",
            ours.texture_type
        );
        for (name, range, count) in [
            ("levels", &view.levels, ours.mipmap_level_count),
            ("slices", &view.slices, ours.slice_count()),
        ] {
            ensure!(
                !range.is_empty() && range.end <= count,
                "{name} ({range:?}) must be a part of the texture's (0..{count})"
            );
        }
        let (slices, faces) = (view.slices.len(), kind.faces());
        ensure!(
            slices == faces || kind.is_array() && slices.is_multiple_of(faces),
            "a {kind} view can't have {slices} slices"
        );
        let size = ours.level_size(view.levels.start);
        let mut descriptor = TextureDescriptor {
            texture_type: kind,
            pixel_format: view.pixel_format,
            width: size.width,
            height: size.height,
            depth: size.depth,
            mipmap_level_count: view.levels.len(),
            array_length: slices / faces,
            swizzle: view.swizzle.after(ours.swizzle),
            ..ours.clone()
        };
        descriptor.check_shape()?;
        if descriptor.swizzle != TextureSwizzleChannels::default() {
            descriptor.usage = TextureUsage::SHADER_READ
                | (ours.usage - TextureUsage::SHADER_WRITE - TextureUsage::SHADER_ATOMIC);
        }
        Ok(descriptor)
    }

    /// A storage that can be viewed as `format`: this texture's, its backing, or else a new mirror.
    fn storage_for(&self, format: PixelFormat) -> Result<Arc<Storage>> {
        let serves = |storage: &&Arc<Storage>| {
            let theirs = storage.descriptor.pixel_format;
            format == theirs
                || format.is_stencil_view()
                || storage.has_srgb_views && format.to_linear() == theirs.to_linear()
        };
        let backing = self.backing();
        let stencil = backing.stencil.as_ref().filter(|_| format.is_stencil_view());
        if let Some(storage) = stencil.into_iter().chain([backing, self.storage()]).find(serves) {
            return Ok(Arc::clone(storage));
        }
        if self.texture_type().is_multisample() || !format.is_color_renderable() {
            return Err(Error::unsupported(format!(
                "a {format} view of this {} {} texture",
                self.pixel_format(),
                self.texture_type()
            )));
        }
        let mirrored = match self.place_in_buffer() {
            Some((buffer, offset, bytes_per_row)) => {
                Backing::Buffer { buffer: buffer.clone(), offset, bytes_per_row }
            }
            None => Backing::Texture(Arc::clone(backing)),
        };
        let descriptor = TextureDescriptor { pixel_format: format, ..backing.descriptor.clone() };
        Storage::new(self.device().gpu(), &descriptor, mirrored).map(Arc::new)
    }
}
