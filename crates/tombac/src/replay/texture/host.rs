//! The CPU's access to textures.
//!
//! `replace_region` copies and returns, and lands before any later commit. `get_bytes` sees it,
//! and all that was committed before and can run.

use std::sync::{Arc, mpsc};

use bytemuck::Pod;

use crate::base::allocate;
use crate::base::error::{Result, ensure};
use crate::base::geometry::{Origin, Region};
use crate::replay::texture::transfer::{self, COPYING, Rows};
use crate::replay::{Replay, host_transfer};
use crate::resource::buffer::Buffer;
use crate::resource::options::StorageMode;
use crate::resource::texture::Texture;
use crate::resource::texture::region::Pitch;
use crate::resource::texture::storage::{Area, Storage};

/// Uploads of fewer bytes than this are not worth asking whether there is room for them.
const SMALL_UPLOAD: usize = 256 << 10;

impl Texture {
    /// Copies pixels into a region of slice 0. Rows of `data` start `bytes_per_row` apart, or
    /// follow each other if that is 0. The rows of a compressed format are rows of blocks.
    #[doc(alias = "replaceRegion")]
    pub fn replace_region<T: Pod>(
        &self,
        region: Region,
        level: usize,
        data: &[T],
        bytes_per_row: usize,
    ) -> Result<()> {
        self.replace_slice_region(region, level, 0, data, bytes_per_row, 0)
    }

    /// Copies pixels into a region of any slice. `bytes_per_image` is the pitch between the depth
    /// planes of a 3D texture, or 0 if they follow each other.
    pub fn replace_slice_region<T: Pod>(
        &self,
        region: Region,
        level: usize,
        slice: usize,
        data: &[T],
        bytes_per_row: usize,
        bytes_per_image: usize,
    ) -> Result<()> {
        let data: &[u8] = bytemuck::cast_slice(data);
        let access =
            self.host_access(region, level, slice, [bytes_per_row, bytes_per_image], data.len());
        let Some((area, pitch)) = access.map_err(|error| error.context("replace_region"))? else {
            return Ok(());
        };
        let rows = pitch.starts().map(|start| &data[start..][..pitch.row]);
        // A texture over a buffer has its pixels there, so the GPU isn't needed.
        if let Some((buffer, starts)) = self.rows_in_buffer(area) {
            return starts.zip(rows).try_for_each(|(start, row)| {
                buffer.write(start, row)?;
                match buffer.storage_mode() {
                    StorageMode::Managed => buffer.did_modify_range(start..start + row.len()),
                    _ => Ok(()),
                }
            });
        }

        // The pixels are copied now, since the upload runs after this call has returned.
        self.device().gpu().ensure_alive()?;
        let (storage, bytes) = (Arc::clone(self.backing()), allocate::concat(rows, COPYING)?);
        let (length, has_room) = (bytes.len(), has_room_to_upload(&storage, area));
        let upload = move |cx: &mut Replay<'_>| storage.write_bytes(cx, &bytes, area);
        if !has_room {
            // Only a caller who waits can be told that memory ran out.
            return host_transfer::run(self.device(), upload);
        }
        host_transfer::begin(self.device(), length, upload);
        Ok(())
    }

    /// Copies pixels out of a region of slice 0, laid out as for [`Self::replace_region`].
    #[doc(alias = "getBytes")]
    pub fn get_bytes<T: Pod>(
        &self,
        data: &mut [T],
        bytes_per_row: usize,
        region: Region,
        level: usize,
    ) -> Result<()> {
        self.get_slice_bytes(data, bytes_per_row, 0, region, level, 0)
    }

    /// Copies pixels out of a region of any slice. Padding in `data` is left alone.
    pub fn get_slice_bytes<T: Pod>(
        &self,
        data: &mut [T],
        bytes_per_row: usize,
        bytes_per_image: usize,
        region: Region,
        level: usize,
        slice: usize,
    ) -> Result<()> {
        let data: &mut [u8] = bytemuck::cast_slice_mut(data);
        let access =
            self.host_access(region, level, slice, [bytes_per_row, bytes_per_image], data.len());
        let Some((area, pitch)) = access.map_err(|error| error.context("get_bytes"))? else {
            return Ok(());
        };
        if let Some((buffer, starts)) = self.rows_in_buffer(area) {
            let mut rows = starts.zip(pitch.starts());
            return rows.try_for_each(|(from, to)| buffer.read(from, &mut data[to..][..pitch.row]));
        }
        let bands = self.read_bands(area)?;
        let rows = bands.iter().flat_map(|(bytes, bytes_per_row)| bytes.chunks(*bytes_per_row));
        for (start, row) in pitch.starts().zip(rows) {
            data[start..][..pitch.row].copy_from_slice(&row[..pitch.row]);
        }
        Ok(())
    }

    /// A whole level of one slice, without padding.
    pub fn to_vec<T: Pod>(&self, level: usize, slice: usize) -> Result<Vec<T>> {
        let size = self.check_image(level, slice)?;
        let format = if self.pixel_format().is_stencil_view() {
            crate::PixelFormat::Stencil8
        } else {
            self.pixel_format()
        };
        let bytes = format.bytes_per_image(size.width, size.height) * size.depth;
        ensure!(
            size_of::<T>() != 0 && bytes.is_multiple_of(size_of::<T>()),
            "the level's {bytes} bytes are not a whole number of {}-byte elements",
            size_of::<T>()
        );
        let mut data = allocate::zeroed(bytes / size_of::<T>(), COPYING)?;
        self.get_slice_bytes(&mut data, 0, 0, Region { origin: Origin::ZERO, size }, level, slice)?;
        Ok(data)
    }

    /// How many bytes [`Self::replace_slice_region`] and [`Self::get_slice_bytes`] need for a
    /// region: from its first pixel to its last, with the padding between them.
    pub fn region_length(
        &self,
        region: Region,
        level: usize,
        bytes_per_row: usize,
        bytes_per_image: usize,
    ) -> Result<usize> {
        let longest = isize::MAX.cast_unsigned();
        let access =
            self.host_access(region, level, 0, [bytes_per_row, bytes_per_image], longest)?;
        Ok(access.map_or(0, |(_, pitch)| pitch.span()))
    }

    /// Checks an access by the CPU to `length` bytes of its own memory. `None` means an empty
    /// region.
    fn host_access(
        &self,
        region: Region,
        level: usize,
        slice: usize,
        [bytes_per_row, bytes_per_image]: [usize; 2],
        length: usize,
    ) -> Result<Option<(Area, Pitch)>> {
        let format = self.pixel_format();
        ensure!(
            self.storage_mode() != StorageMode::Private,
            "the CPU can't reach the {}, whose storage mode is Private",
            self.describe()
        );
        ensure!(
            !(format.has_depth() && format.has_stencil()),
            "the CPU can't reach a {format} texture; copy its depth or its stencil with a blit"
        );
        let Some(area) = self.area(region, level, slice, format.first_aspect())? else {
            return Ok(None);
        };
        let pitch = self.pitch(area, bytes_per_row, bytes_per_image)?;
        ensure!(
            length >= pitch.span(),
            "the data has {length} bytes, and the region spans {}",
            pitch.span()
        );
        Ok(Some((area, pitch)))
    }

    /// For a texture over a buffer: where each row of `area` starts.
    fn rows_in_buffer(&self, area: Area) -> Option<(&Buffer, impl Iterator<Item = usize>)> {
        let (buffer, offset, bytes_per_row) = self.place_in_buffer()?;
        let first = offset + self.pixel_format().bytes_per_row(area.origin.x as usize);
        let rows = area.origin.y..area.origin.y + area.size.height;
        Some((buffer, rows.map(move |y| first + y as usize * bytes_per_row)))
    }

    /// The bytes of each band of `area`, with their row pitch.
    fn read_bands(&self, area: Area) -> Result<Vec<(Vec<u8>, usize)>> {
        let storage = Arc::clone(self.backing());
        let (sender, receiver) = mpsc::channel();
        host_transfer::run(self.device(), move |cx| {
            let (texel, blocks) = (storage.memory(area.aspect), storage.blocks(area));
            transfer::through_scratch(cx, texel, blocks, |cx, rows: Rows, band| {
                storage.read(cx, storage.band(area, band), rows)?;
                let (sender, pitch) = (sender.clone(), rows.bytes_per_row as usize);
                let size = transfer::padded_bytes(texel, band.2);
                let target = cx.read_back(size, move |bytes| {
                    let bytes = allocate::copy(bytes, COPYING)?;
                    // Nobody listens once the wait has failed.
                    let _ = sender.send((bytes, pitch));
                    Ok(())
                })?;
                cx.encoder().copy_buffer_to_buffer(rows.buffer.raw(), 0, target.raw(), 0, size);
                Ok(())
            })
        })?;
        Ok(receiver.try_iter().collect())
    }
}

/// Whether memory is so plentiful that an upload is sure to find what it needs to decode, pad and
/// stage its pixels.
fn has_room_to_upload(storage: &Storage, area: Area) -> bool {
    const COPIES: usize = 5;
    let (width, height) = (area.size.width as usize, area.size.height as usize);
    let images = area.size.depth_or_array_layers as usize;
    let bytes = storage.stored.bytes_per_image(width, height) * images;
    bytes < SMALL_UPLOAD || allocate::has_room_for(COPIES * bytes + 2 * allocate::WGPU_BLOCK)
}
