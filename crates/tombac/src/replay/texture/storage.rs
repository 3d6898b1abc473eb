//! Moves pixels in and out of a texture's storage in Metal's layout, however they are stored.

use tombac_msl::runtime::TextureTraits;
use wgpu::{Extent3d, Origin3d, TextureAspect};

use super::transfer::{self, Image, Rows};
use crate::base::error::Result;
use crate::format;
use crate::gpu::GpuBuffer;
use crate::replay::Replay;
use crate::resource::texture::storage::{Area, Backing, Storage};

impl Storage {
    /// The corner of an area in the wgpu texture.
    pub fn image(&self, area: Area) -> Image<'_> {
        let Area { level, origin, aspect, .. } = area;
        let plane = self.stencil.as_deref().filter(|_| aspect == TextureAspect::StencilOnly);
        let Self { raw, stored, .. } = plane.unwrap_or(self);
        Image { raw, texel: stored.memory(aspect), aspect, level, origin }
    }

    /// Fills an area of the wgpu texture, without its backing.
    /// `rows` may have any uncompressed layout.
    pub fn upload(&self, cx: &mut Replay<'_>, rows: Rows, area: Area) -> Result<()> {
        self.unfold(rows, area).try_for_each(|(rows, area)| {
            transfer::upload(cx, rows, self.image(area), self.blocks(area))
        })
    }

    /// The reverse of [`Self::upload`].
    pub fn download(&self, cx: &mut Replay<'_>, area: Area, rows: Rows) -> Result<()> {
        self.unfold(rows, area).try_for_each(|(rows, area)| {
            transfer::download(cx, self.image(area), rows, self.blocks(area))
        })
    }

    /// Writes an area from rows in Metal's layout. Blocks that need decoding are read back, so
    /// the pass must allow that.
    pub fn write(&self, cx: &mut Replay<'_>, rows: Rows, area: Area) -> Result<()> {
        if let Backing::Blocks(_) = self.backing {
            let bytes = transfer::read_now(cx, rows, self.blocks(area))?;
            return self.write_bytes(cx, &bytes, area);
        }
        self.upload(cx, rows, area)?;
        self.write_back(cx, area)
    }

    /// Writes an area from bytes in Metal's layout, without padding.
    pub fn write_bytes(&self, cx: &mut Replay<'_>, bytes: &[u8], area: Area) -> Result<()> {
        let (texel, blocks) = (self.memory(area.aspect), self.blocks(area));
        let Backing::Blocks(buffer) = &self.backing else {
            return transfer::from_host(cx, bytes, texel, blocks, |cx, rows, band| {
                self.write(cx, rows, self.band(area, band))
            });
        };

        // A compressed texture that is stored decoded gets both its blocks and their pixels.
        let kept = self.kept_blocks(buffer, area);
        transfer::from_host(cx, bytes, texel, blocks, |cx, rows, (y, z, size)| {
            transfer::copy_rows(cx, rows, kept.at(y, z), size)
        })?;

        let format = self.descriptor.pixel_format;
        let decoded = format.wider().unwrap_or(format).memory(area.aspect);
        let (width, height) = (area.size.width as usize, area.size.height as usize);
        let size = Extent3d { depth_or_array_layers: 1, ..area.size };
        (0..).zip(bytes.chunks(format.bytes_per_image(width, height))).try_for_each(|(z, bytes)| {
            let pixels = format::decode(format, bytes, width, height)?;
            transfer::from_host(cx, &pixels, decoded, size, |cx, rows, (y, _, size)| {
                transfer::upload(cx, rows, self.image(area).at(y, z), size)
            })
        })
    }

    /// Reads an area into rows in Metal's layout.
    pub fn read(&self, cx: &mut Replay<'_>, area: Area, rows: Rows) -> Result<()> {
        if let Backing::Blocks(buffer) = &self.backing {
            return transfer::copy_rows(
                cx,
                self.kept_blocks(buffer, area),
                rows,
                self.blocks(area),
            );
        }
        self.refresh(cx, area)?;
        self.download(cx, area, rows)
    }

    /// Copies an area to one as large in `target`, whose texels are as large too.
    pub fn copy_area(
        &self,
        cx: &mut Replay<'_>,
        from: Area,
        target: &Self,
        to: Area,
    ) -> Result<()> {
        let memory = [self.memory(from.aspect), target.memory(to.aspect)];
        let is_plain = |storage: &Self| {
            matches!(storage.backing, Backing::Own) && storage.descriptor.folded_width().is_none()
        };
        if is_plain(self) && is_plain(target) {
            return transfer::copy(
                cx,
                self.image(from),
                target.image(to),
                memory,
                self.blocks(from),
            );
        }
        self.through_scratch(cx, from, |cx, rows, band| {
            self.read(cx, self.band(from, band), rows)?;
            target.write(cx, Rows { texel: memory[1], ..rows }, target.band(to, band))
        })
    }

    /// Fills an area of a mirror from its backing.
    pub fn refresh(&self, cx: &mut Replay<'_>, area: Area) -> Result<()> {
        match &self.backing {
            Backing::Own | Backing::Blocks(_) => Ok(()),
            Backing::Texture(backing) => self.through_scratch(cx, area, |cx, rows, band| {
                let area = self.band(area, band);
                backing.read(cx, area, Rows { texel: backing.memory(area.aspect), ..rows })?;
                self.upload(cx, rows, area)
            }),
            Backing::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.read_buffer(buffer), *offset, *bytes_per_row, 0, area);
                self.upload(cx, rows, area)
            }
        }
    }

    /// Copies an area of a mirror to its backing.
    pub fn write_back(&self, cx: &mut Replay<'_>, area: Area) -> Result<()> {
        match &self.backing {
            Backing::Own | Backing::Blocks(_) => Ok(()),
            Backing::Texture(backing) => self.through_scratch(cx, area, |cx, rows, band| {
                let area = self.band(area, band);
                self.download(cx, area, rows)?;
                backing.write(cx, Rows { texel: backing.memory(area.aspect), ..rows }, area)
            }),
            Backing::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.write_buffer(buffer), *offset, *bytes_per_row, 0, area);
                self.download(cx, area, rows)
            }
        }
    }

    /// Lends `change` the rows that an area of a mirror has in its backing. The area is one band.
    pub fn change_backing(
        &self,
        cx: &mut Replay<'_>,
        area: Area,
        change: impl FnOnce(&mut Replay<'_>, Rows) -> Result<()>,
    ) -> Result<()> {
        match &self.backing {
            Backing::Own | Backing::Blocks(_) => Ok(()),
            Backing::Texture(backing) => transfer::with_scratch_rows(
                cx,
                backing.memory(area.aspect),
                area.size,
                |cx, rows| {
                    backing.read(cx, area, rows)?;
                    change(cx, rows)?;
                    backing.write(cx, rows, area)
                },
            ),
            Backing::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.write_buffer(buffer), *offset, *bytes_per_row, 0, area);
                change(cx, rows)
            }
        }
    }

    /// The part of `area` that a band of its blocks covers.
    pub fn band(&self, area: Area, (y, z, blocks): transfer::Band) -> Area {
        let block_height = self.descriptor.pixel_format.block_size().1 as u32;
        let (y, height) = (y * block_height, blocks.height * block_height);
        let origin = Origin3d { y: area.origin.y + y, z: area.origin.z + z, ..area.origin };
        let size =
            Extent3d { width: area.size.width, height: height.min(area.size.height - y), ..blocks };
        Area { origin, size, ..area }
    }

    /// Visits each band of an area, with scratch rows in Metal's layout.
    fn through_scratch(
        &self,
        cx: &mut Replay<'_>,
        area: Area,
        visit: impl Fn(&mut Replay<'_>, Rows, transfer::Band) -> Result<()>,
    ) -> Result<()> {
        transfer::through_scratch(cx, self.memory(area.aspect), self.blocks(area), visit)
    }

    fn kept_blocks<'a>(&self, buffer: &'a GpuBuffer, area: Area) -> Rows<'a> {
        let (level, format) = (area.level as usize, self.descriptor.pixel_format);
        let size = self.descriptor.level_size(level);
        let pitch =
            (format.bytes_per_row(size.width), format.bytes_per_image(size.width, size.height));
        self.rows_in(buffer, self.descriptor.bytes_before(level, format), pitch.0, pitch.1, area)
    }

    /// The rows of an area, in a level that starts at `offset`.
    fn rows_in<'a>(
        &self,
        buffer: &'a GpuBuffer,
        offset: usize,
        bytes_per_row: usize,
        bytes_per_image: usize,
        area: Area,
    ) -> Rows<'a> {
        let format = self.descriptor.pixel_format;
        let (block_width, block_height) = format.block_size();
        let offset = offset + area.origin.x as usize / block_width * format.bytes_per_block();
        let rows = Rows {
            buffer,
            offset: offset as u64,
            bytes_per_row: bytes_per_row as u64,
            bytes_per_image: bytes_per_image as u64,
            texel: self.memory(area.aspect),
        };
        rows.at(area.origin.y / block_height as u32, area.origin.z)
    }

    /// Cuts a range of a long texture buffer, which is stored folded into rows, into at most three
    /// rectangles of the wgpu texture. An area of any other texture is left whole.
    fn unfold<'a>(&self, rows: Rows<'a>, area: Area) -> impl Iterator<Item = (Rows<'a>, Area)> {
        const FOLD: u32 = TextureTraits::FOLD;
        let is_folded = self.descriptor.folded_width().is_some();
        let (start, end) = (area.origin.x, area.origin.x + area.size.width);
        let head_end = start.next_multiple_of(FOLD).min(end);
        let tail_start = (end - end % FOLD).max(head_end);
        let runs = [start..head_end, head_end..tail_start, tail_start..end];
        let pieces =
            runs.into_iter().filter(move |run| is_folded && !run.is_empty()).map(move |run| {
                let (length, bytes) = (run.end - run.start, u64::from(rows.texel.bytes));
                let origin = Origin3d { x: run.start % FOLD, y: run.start / FOLD, z: 0 };
                let size = Extent3d {
                    width: length.min(FOLD),
                    height: length.div_ceil(FOLD),
                    ..area.size
                };
                let offset = rows.offset + u64::from(run.start - start) * bytes;
                let bytes_per_row = u64::from(FOLD) * bytes;
                (Rows { offset, bytes_per_row, ..rows }, Area { origin, size, ..area })
            });
        pieces.chain((!is_folded).then_some((rows, area)))
    }
}
