//! Mipmap generation: each texel is one linear sample of the level before, in linear light.

use wgpu::{Extent3d, TextureAspect};

use super::transfer::{self, Image};
use crate::base::error::Result;
use crate::format::PixelFormat;
use crate::replay::Replay;
use crate::resource::texture::Texture;
use crate::resource::texture::storage::Area;

impl Texture {
    pub(crate) fn generate_mipmaps(&self, cx: &mut Replay<'_>) -> Result<()> {
        let storage = self.storage();
        let areas: Vec<_> = self.0.part.areas().collect();
        storage.refresh(cx, areas[0])?;
        for pair in areas.windows(2) {
            for z in 0..pair[1].size.depth_or_array_layers {
                self.draw_level(cx, pair[0], pair[1], z)?;
            }
            storage.write_back(cx, pair[1])?;
        }
        Ok(())
    }

    /// Draws one slice or depth plane of `to`.
    fn draw_level(&self, cx: &mut Replay<'_>, from: Area, to: Area, z: u32) -> Result<()> {
        let (storage, native, format) = (self.storage(), self.0.native, self.pixel_format());
        let (source, target) = (storage.image(from).at(0, z), storage.image(to).at(0, z));
        let size = Extent3d { depth_or_array_layers: 1, ..to.size };
        let plane = if storage.raw.is_volume() { z } else { 0 };
        let stored = PixelFormat::from_wgpu(native).unwrap_or(storage.stored);
        let drawn = wgpu::TextureUsages::RENDER_ATTACHMENT;
        if cx.gpu().format_features(native).allowed_usages.contains(drawn)
            && format.rounding_in(stored).is_none()
        {
            if storage.raw.usage().contains(drawn) && !storage.raw.is_volume() {
                return transfer::halve(cx, [source, target], [native; 2], size, plane);
            }
            let image = transfer::transit(cx, native, size, 1)?;
            transfer::halve(cx, [source, Image::of(&image)], [native; 2], size, plane)?;
            return transfer::copy_layer(cx, Image::of(&image), target, size);
        }
        // Drawn as floats, then rounded to Metal's format on the way to the stored one.
        let floats = transfer::transit(cx, wgpu::TextureFormat::Rgba32Float, size, 1)?;
        transfer::halve(cx, [source, Image::of(&floats)], [native, floats.format()], size, plane)?;
        let target = Image { texel: stored.memory(TextureAspect::All), ..target };
        transfer::through_scratch(
            cx,
            format.memory(TextureAspect::All),
            size,
            |cx, rows, (y, _, size)| {
                transfer::download(cx, Image::of(&floats).at(y, 0), rows, size)?;
                transfer::upload(cx, rows, target.at(y, 0), size)
            },
        )
    }
}
