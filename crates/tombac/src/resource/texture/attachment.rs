//! One image of a texture as the target of a render pass.

use super::subresources::Subresources;
use super::{Texture, TextureUsage};
use crate::base::error::{Result, ensure};
use crate::gpu::{GpuTexture, GpuView};

/// What a pass needs to know of one attachment.
#[derive(Clone)]
pub(crate) struct Attachment {
    /// The texture, for copies and bindings. Its own format may be the linear form of `format`.
    pub texture: GpuTexture,
    /// The level and the layer in `texture`; for a 3D texture, the layer is the depth plane.
    pub level: u32,
    pub layer: u32,
    /// What is drawn into. For a 3D texture it is the whole level, and only for reading: a plane is
    /// drawn in a 2D texture and then copied.
    pub view: GpuView,
    /// The format of `view`, which pipelines must be made for.
    pub format: wgpu::TextureFormat,
    pub width: u32,
    pub height: u32,
    pub sample_count: u32,
    pub part: Subresources,
}

impl Attachment {
    /// Whether the two are one image.
    pub fn is_same(&self, other: &Self) -> bool {
        self.part == other.part && self.layer == other.layer
    }

    /// Whether it is in a mipmap level of `texture`.
    pub fn is_in_level(&self, texture: &Texture, level: u32) -> bool {
        (level as usize) < texture.mipmap_level_count()
            && self.part.overlaps(&texture.0.part.level(level))
    }

    /// Whether a shader can reach it through `texture`.
    pub fn is_part_of(&self, texture: &Texture) -> bool {
        self.part.overlaps(&texture.0.part)
    }
}

impl Texture {
    /// Checks that the image can be rendered to, and gives its view. With `is_stencil` that is of
    /// the texture which holds the stencil.
    pub(crate) fn attachment(
        &self,
        level: usize,
        slice: usize,
        depth_plane: usize,
        is_stencil: bool,
    ) -> Result<Attachment> {
        let (format, part) = (self.pixel_format(), &self.0.part);
        ensure!(
            self.usage().allows(TextureUsage::RENDER_TARGET) && format.block_size() == (1, 1),
            "the {} must have RENDER_TARGET usage",
            self.describe()
        );
        let size = self.check_image(level, slice)?;
        ensure!(depth_plane < size.depth, "depth_plane ({depth_plane}) must be < {}", size.depth);
        ensure!(self.descriptor().folded_width().is_none(), "a texture buffer is not renderable");

        let (level, slice) = (level as u32, part.slices.start + slice as u32);
        let mut part = Subresources { slices: slice..slice + 1, ..part.level(level) };
        let mut format = self.0.native;
        if let Some(stencil) = self.storage().stencil.as_ref().filter(|_| is_stencil) {
            (part.storage, format) = (stencil.clone(), stencil.raw.format());
        }
        let (gpu, raw) = (self.device().gpu(), &part.storage.raw);
        Ok(Attachment {
            texture: raw.clone(),
            level: part.levels.start,
            layer: slice + depth_plane as u32,
            view: match raw.is_volume() {
                true => raw.view(gpu, raw.image(part.levels.start, 0))?,
                false => raw.target(gpu, format, [part.levels.start, slice])?,
            },
            format,
            width: size.width as u32,
            height: size.height as u32,
            sample_count: raw.sample_count(),
            part,
        })
    }
}
