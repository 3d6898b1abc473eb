//! Checks the regions and pitches of copies, and turns them into areas of a storage.

use wgpu::{Extent3d, Origin3d, TextureAspect};

use super::Texture;
use super::storage::Area;
use crate::base::error::{Result, ensure};
use crate::base::geometry::{Region, Size};
use crate::resource::options::StorageMode;

/// How the blocks of an area lie in linear memory.
#[derive(Clone, Copy)]
pub(crate) struct Pitch {
    /// The bytes of a row, without padding.
    pub row: usize,
    pub rows: usize,
    pub images: usize,
    pub bytes_per_row: usize,
    pub bytes_per_image: usize,
}

impl Pitch {
    /// From the first byte to the last.
    pub fn span(self) -> usize {
        let last_image = self.bytes_per_image.saturating_mul(self.images - 1);
        last_image
            .saturating_add(self.bytes_per_row.saturating_mul(self.rows - 1))
            .saturating_add(self.row)
    }

    /// Where each row starts.
    pub fn starts(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.images).flat_map(move |image| {
            (0..self.rows).map(move |row| image * self.bytes_per_image + row * self.bytes_per_row)
        })
    }
}

impl Texture {
    /// Gives the size of a level, if the texture has it and the slice.
    pub(crate) fn check_image(&self, level: usize, slice: usize) -> Result<Size> {
        let (levels, slices) = (self.mipmap_level_count(), self.descriptor().slice_count());
        ensure!(level < levels, "level ({level}) must be < mipmap_level_count ({levels})");
        ensure!(slice < slices, "slice ({slice}) must be < the number of slices ({slices})");
        Ok(self.descriptor().level_size(level))
    }

    /// The area of [`Self::backing`] that a copy touches, unless it is empty.
    pub(crate) fn area(
        &self,
        Region { origin, size }: Region,
        level: usize,
        slice: usize,
        aspect: TextureAspect,
    ) -> Result<Option<Area>> {
        ensure!(
            !self.is_framebuffer_only() && self.storage_mode() != StorageMode::Memoryless,
            "the {} is framebuffer_only or Memoryless, so it can only be an attachment",
            self.describe()
        );
        let (whole, format) = (self.check_image(level, slice)?, self.pixel_format());
        let (block_width, block_height) = format.block_size();
        let mut lengths = [0; 3];
        let axes = [
            ("x", "width", origin.x, size.width, whole.width, block_width),
            ("y", "height", origin.y, size.height, whole.height, block_height),
            ("z", "depth", origin.z, size.depth, whole.depth, 1),
        ];
        for (kept, (axis, name, start, length, limit, block)) in lengths.iter_mut().zip(axes) {
            let end = start.saturating_add(length);
            // A last block may be given whole, though part of it is outside.
            ensure!(
                end <= limit || end == limit.next_multiple_of(block),
                "origin.{axis} + size.{name} ({end}) must be <= the {name} of level {level} ({limit})"
            );
            ensure!(
                start.is_multiple_of(block) && (end.is_multiple_of(block) || end == limit),
                "origin.{axis} ({start}) and size.{name} ({length}) must be multiples of {block} for {format}"
            );
            *kept = end.min(limit).saturating_sub(start) as u32;
        }
        let [width, height, depth_or_array_layers] = lengths;
        if lengths.contains(&0) {
            return Ok(None);
        }
        ensure!(
            !format.is_pvrtc() || (width as usize, height as usize) == (whole.width, whole.height),
            "a {format} texture is copied a whole level at a time"
        );
        let part = &self.0.part;
        let z = part.slices.start + (slice + origin.z) as u32;
        Ok(Some(Area {
            level: part.levels.start + level as u32,
            origin: Origin3d { x: origin.x as u32, y: origin.y as u32, z },
            size: Extent3d { width, height, depth_or_array_layers },
            aspect,
        }))
    }

    /// Checks the pitches of a copy to or from linear memory. Zero means no padding.
    pub(crate) fn pitch(
        &self,
        area: Area,
        bytes_per_row: usize,
        bytes_per_image: usize,
    ) -> Result<Pitch> {
        ensure!(
            !self.texture_type().is_multisample(),
            "a multisample texture can't be copied to or from linear memory"
        );
        let blocks = self.backing().blocks(area);
        let row = blocks.width as usize * usize::from(self.backing().memory(area.aspect).bytes);
        let (rows, images) = (blocks.height as usize, blocks.depth_or_array_layers as usize);
        ensure!(
            bytes_per_row == 0 || bytes_per_row >= row,
            "bytes_per_row ({bytes_per_row}) must be >= {row}"
        );
        let bytes_per_row = if rows == 1 { row } else { bytes_per_row.max(row) };
        let image = bytes_per_row.saturating_mul(rows);
        ensure!(
            bytes_per_image == 0 || images == 1 || bytes_per_image >= image,
            "bytes_per_image ({bytes_per_image}) must be >= {image}"
        );
        let bytes_per_image = if images == 1 { image } else { bytes_per_image.max(image) };
        Ok(Pitch { row, rows, images, bytes_per_row, bytes_per_image })
    }
}
