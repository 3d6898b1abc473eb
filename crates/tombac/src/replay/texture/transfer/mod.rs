//! Moves pixels between wgpu textures and rows in Metal's memory layout.
//!
//! Metal's rule: any box of any plane can be copied, at any pitch. wgpu copies rows of its own
//! format at multiples of 256 bytes, and depth and stencil only whole, if at all. The rest goes
//! through [`repack`], which converts rows, and [`draw`], which draws one texture into another.

mod draw;
mod merge;
mod repack;

use std::borrow::Cow;

use wgpu::{Extent3d, Origin3d, TextureAspect};

pub(crate) use draw::halve;
pub(crate) use merge::merge;

use super::scratch::{self, Purpose};
use crate::base::allocate;
use crate::base::error::Result;
use crate::format::{PixelFormat, Texel};
use crate::gpu::{Gpu, GpuBuffer, GpuTexture};
use crate::replay::Replay;

const ROW_ALIGNMENT: u64 = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as u64;
/// The most bytes that one step of a copy spans, which is well within a storage binding.
const BAND_BYTES: u64 = 32 << 20;

/// The activity that an error names when memory runs out.
pub(crate) const COPYING: &str = "copying a texture";

/// As much of a box as one step of a copy handles: its first row, its first image, and its size.
pub(crate) type Band = (u32, u32, Extent3d);

/// Rows of texels or blocks in a buffer.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub buffer: &'a GpuBuffer,
    pub offset: u64,
    pub bytes_per_row: u64,
    pub bytes_per_image: u64,
    pub texel: Texel,
}

/// The corner of a box in one plane of a wgpu texture. `origin.z` counts layers or depth.
#[derive(Clone, Copy)]
pub(crate) struct Image<'a> {
    pub raw: &'a GpuTexture,
    pub texel: Texel,
    pub aspect: TextureAspect,
    pub level: u32,
    pub origin: Origin3d,
}

/// Copies `size` texels or blocks from rows into a texture, converting them to its format.
pub(crate) fn upload(cx: &mut Replay<'_>, from: Rows, to: Image, size: Extent3d) -> Result<()> {
    // Depth and stencil that wgpu can't copy are uploaded as colour, and drawn from there.
    if !to.can_copy(size, Direction::In) {
        return each_layer(cx, to, size, |cx, z, to, as_color, size| {
            upload(cx, from.at(0, z), as_color, size)?;
            draw::copy(cx, as_color, to, size)
        });
    }
    let copy = |cx: &mut Replay<'_>, from: Rows, to: Image, size| {
        cx.encoder().copy_buffer_to_texture(from.info(size), to.info(), to.pixels(size));
    };
    if from.suits(cx.gpu(), to, size) {
        copy(cx, from, to, size);
        return Ok(());
    }
    // Rows of another format or pitch are converted first, a band at a time.
    for (y, z, size) in to.bands(from, size) {
        with_scratch_rows(cx, to.texel, size, |cx, scratch| {
            repack::run(cx, from.at(y, z), scratch, size)?;
            copy(cx, scratch, to.at(y, z), size);
            Ok(())
        })?;
    }
    Ok(())
}

/// Copies `size` texels or blocks from a texture into rows, converting them to their format.
pub(crate) fn download(cx: &mut Replay<'_>, from: Image, to: Rows, size: Extent3d) -> Result<()> {
    // Depth and stencil that wgpu can't copy are drawn into a colour texture first.
    if !from.can_copy(size, Direction::Out) {
        return each_layer(cx, from, size, |cx, z, from, as_color, size| {
            draw::copy(cx, from, as_color, size)?;
            download(cx, as_color, to.at(0, z), size)
        });
    }
    let copy = |cx: &mut Replay<'_>, from: Image, to: Rows, size| {
        cx.encoder().copy_texture_to_buffer(from.info(), to.info(size), from.pixels(size));
    };
    if to.suits(cx.gpu(), from, size) {
        copy(cx, from, to, size);
        return Ok(());
    }
    // Rows of another format or pitch are converted afterwards, a band at a time.
    for (y, z, size) in from.bands(to, size) {
        with_scratch_rows(cx, from.texel, size, |cx, scratch| {
            copy(cx, from.at(y, z), scratch, size);
            repack::run(cx, scratch, to.at(y, z), size)
        })?;
    }
    Ok(())
}

/// Copies between textures of one sample count, which may overlap. The bits that `from` has in
/// the layout `memory[0]` become those that `to` has in `memory[1]`, a layout of the same size.
pub(crate) fn copy(
    cx: &mut Replay<'_>,
    from: Image,
    to: Image,
    memory: [Texel; 2],
    size: Extent3d,
) -> Result<()> {
    let is_multisample = from.raw.sample_count() > 1;
    let is_plain = from.aspect == TextureAspect::All && !is_multisample;
    let layers_apart = from.raw.dimension() == wgpu::TextureDimension::D2
        && from.origin.z.abs_diff(to.origin.z) >= size.depth_or_array_layers;
    let apart = from.raw != to.raw || from.level != to.level || layers_apart;
    let same_bits = from.raw.format().remove_srgb_suffix() == to.raw.format().remove_srgb_suffix()
        && (memory[0] == memory[1] || memory == [from.texel, to.texel]);
    let is_whole = from.is_whole(size)
        && to.is_whole(size)
        && !from.raw.format().is_combined_depth_stencil_format();

    if apart && same_bits && (is_plain || is_whole) {
        // wgpu can do it alone.
        cx.encoder().copy_texture_to_texture(from.info(), to.info(), from.pixels(size));
    } else if is_plain {
        // Colour goes through scratch rows, which convert between the two layouts.
        // Where the boxes overlap, each band must be read before another is written over it.
        let mut bands = bands(size, padded_row(memory[0], size));
        if (to.origin.z, to.origin.y) > (from.origin.z, from.origin.y) {
            bands.reverse();
        }
        cx.gpu().counters.emulated_copies.increment();
        for (y, z, size) in bands {
            with_scratch_rows(cx, memory[0], size, |cx, scratch| {
                download(cx, from.at(y, z), scratch, size)?;
                upload(cx, Rows { texel: memory[1], ..scratch }, to.at(y, z), size)
            })?;
        }
    } else if apart {
        // Parts of depth, stencil and multisample textures can only be drawn.
        for z in 0..size.depth_or_array_layers {
            draw::copy(cx, from.at(0, z), to.at(0, z), size)?;
        }
    } else {
        // A draw can't read the image that it writes, so the pixels stop in a scratch texture.
        let raw = transit(cx, from.raw.format(), size, from.raw.sample_count())?;
        let between = Image { raw: &raw, level: 0, origin: Origin3d::ZERO, ..from };
        draw::copy(cx, from, between, size)?;
        draw::copy(cx, between, to, size)?;
    }
    Ok(())
}

/// Copies between two layers of one sample count. Depth and stencil pair with colour too.
pub(crate) fn copy_layer(
    cx: &mut Replay<'_>,
    from: Image,
    to: Image,
    size: Extent3d,
) -> Result<()> {
    if from.aspect != to.aspect {
        return draw::copy(cx, from, to, size);
    }
    copy(cx, from, to, [from.texel, to.texel], size)
}

/// Copies rows between two buffers, converting their format.
pub(crate) fn copy_rows(cx: &mut Replay<'_>, from: Rows, to: Rows, size: Extent3d) -> Result<()> {
    let bands = bands(size, from.spread(size).max(to.spread(size)));
    bands.into_iter().try_for_each(|(y, z, size)| repack::run(cx, from.at(y, z), to.at(y, z), size))
}

/// Puts rows that have no padding in GPU memory, and visits each band of them.
pub(crate) fn from_host(
    cx: &mut Replay<'_>,
    bytes: &[u8],
    texel: Texel,
    size: Extent3d,
    visit: impl Fn(&mut Replay<'_>, Rows, Band) -> Result<()>,
) -> Result<()> {
    let row = size.width as usize * usize::from(texel.bytes);
    let pitch = if takes_any_pitch(cx.gpu()) { row } else { padded_row(texel, size) as usize };
    for band @ (y, z, Extent3d { height, depth_or_array_layers, .. }) in bands(size, pitch as u64) {
        let start = (z as usize * size.height as usize + y as usize) * row;
        let mut bytes =
            Cow::Borrowed(&bytes[start..][..(height * depth_or_array_layers) as usize * row]);
        if pitch != row {
            let mut padded = allocate::zeroed(bytes.len() / row * pitch, COPYING)?;
            for (to, from) in padded.chunks_mut(pitch).zip(bytes.chunks(row)) {
                to[..row].copy_from_slice(from);
            }
            bytes = Cow::Owned(padded);
        }
        let upload = cx.upload(&bytes, ROW_ALIGNMENT)?;
        let (buffer, offset, bytes_per_row) = (&upload.buffer.clone(), upload.offset, pitch as u64);
        let bytes_per_image = bytes_per_row * u64::from(height);
        visit(cx, Rows { buffer, offset, bytes_per_row, bytes_per_image, texel }, band)?;
    }
    Ok(())
}

/// Runs what is encoded so far, and returns the rows without their padding.
pub(crate) fn read_now(cx: &mut Replay<'_>, rows: Rows, size: Extent3d) -> Result<Vec<u8>> {
    let row = size.width as usize * usize::from(rows.texel.bytes);
    let start = |y, z| (rows.at(y, z).offset - rows.offset) as usize;
    let span = start(size.height - 1, size.depth_or_array_layers - 1) + row;
    let bytes = cx.read_now(rows.buffer, rows.offset, span as u64)?;
    let starts =
        (0..size.depth_or_array_layers).flat_map(|z| (0..size.height).map(move |y| start(y, z)));
    allocate::concat(starts.map(|start| &bytes[start..][..row]), COPYING)
}

/// Visits each band of a box, with scratch rows that can hold it.
pub(crate) fn through_scratch(
    cx: &mut Replay<'_>,
    texel: Texel,
    size: Extent3d,
    visit: impl Fn(&mut Replay<'_>, Rows, Band) -> Result<()>,
) -> Result<()> {
    let mut bands = bands(size, padded_row(texel, size)).into_iter();
    bands
        .try_for_each(|band| with_scratch_rows(cx, texel, band.2, |cx, rows| visit(cx, rows, band)))
}

/// Lends pooled rows for `size` texels, at a pitch that wgpu can copy.
pub(crate) fn with_scratch_rows(
    cx: &mut Replay<'_>,
    texel: Texel,
    size: Extent3d,
    body: impl FnOnce(&mut Replay<'_>, Rows) -> Result<()>,
) -> Result<()> {
    let buffer = cx.scratch(padded_bytes(texel, size))?;
    body(cx, Rows::padded(&buffer, texel, size))?;
    cx.recycle(buffer);
    Ok(())
}

/// The size of scratch rows.
pub(crate) fn padded_bytes(texel: Texel, size: Extent3d) -> u64 {
    padded_row(texel, size) * u64::from(size.height) * u64::from(size.depth_or_array_layers)
}

/// The pitch of scratch rows.
pub(crate) fn padded_row(texel: Texel, size: Extent3d) -> u64 {
    (u64::from(size.width) * u64::from(texel.bytes)).next_multiple_of(ROW_ALIGNMENT)
}

fn takes_any_pitch(gpu: &Gpu) -> bool {
    gpu.caps.features.contains(wgpu::Features::UNRESTRICTED_BYTES_PER_ROW)
}

/// Cuts a box into pieces of a bounded size, in the order of their rows.
pub(crate) fn bands(size: Extent3d, bytes_per_row: u64) -> Vec<Band> {
    let Extent3d { height, depth_or_array_layers: depth, .. } = size;
    let rows = (BAND_BYTES / bytes_per_row.max(ROW_ALIGNMENT)).max(1) as u32;
    let images = (rows / height).max(1);
    let starts = |end: u32, step: u32| (0..end).step_by(step as usize);
    let band = |y, z| {
        let (height, depth_or_array_layers) = (rows.min(height - y), images.min(depth - z));
        (y, z, Extent3d { height, depth_or_array_layers, ..size })
    };
    starts(depth, images).flat_map(|z| starts(height, rows).map(move |y| band(y, z))).collect()
}

/// A scratch texture that can hold one layer of a box, on its way between two others.
pub(crate) fn transit(
    cx: &Replay<'_>,
    format: wgpu::TextureFormat,
    size: Extent3d,
    samples: u32,
) -> Result<GpuTexture> {
    scratch::borrow(cx.device(), Purpose::Transit, format, [size.width, size.height], samples)
}

/// Visits each layer of a depth or stencil box, with a colour texture that can hold it.
fn each_layer(
    cx: &mut Replay<'_>,
    plane: Image,
    size: Extent3d,
    visit: impl Fn(&mut Replay<'_>, u32, Image, Image, Extent3d) -> Result<()>,
) -> Result<()> {
    let format = match plane.aspect {
        TextureAspect::StencilOnly => wgpu::TextureFormat::R8Uint,
        _ => wgpu::TextureFormat::R32Float,
    };
    let raw = transit(cx, format, size, 1)?;
    let layer = Extent3d { depth_or_array_layers: 1, ..size };
    (0..size.depth_or_array_layers)
        .try_for_each(|z| visit(cx, z, plane.at(0, z), Image::of(&raw), layer))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
}

impl<'a> Rows<'a> {
    /// Rows for `size` texels, at a pitch that wgpu can copy.
    pub fn padded(buffer: &'a GpuBuffer, texel: Texel, size: Extent3d) -> Self {
        let bytes_per_row = padded_row(texel, size);
        let bytes_per_image = bytes_per_row * u64::from(size.height);
        Self { buffer, offset: 0, bytes_per_row, bytes_per_image, texel }
    }

    pub fn at(self, y: u32, z: u32) -> Self {
        let skipped = u64::from(y) * self.bytes_per_row + u64::from(z) * self.bytes_per_image;
        Self { offset: self.offset + skipped, ..self }
    }

    /// The bytes that a row accounts for, with its share of the padding between images.
    fn spread(self, size: Extent3d) -> u64 {
        let between_images = if size.depth_or_array_layers > 1 { self.bytes_per_image } else { 0 };
        self.bytes_per_row.max(between_images / u64::from(size.height))
    }

    /// Whether wgpu can copy between these rows and `image` as they are.
    fn suits(self, gpu: &Gpu, image: Image, size: Extent3d) -> bool {
        let any_pitch = takes_any_pitch(gpu);
        let is_color = image.aspect == TextureAspect::All;
        let is_flat = size.depth_or_array_layers == 1;
        let pitch_fits = self.bytes_per_row.is_multiple_of(ROW_ALIGNMENT) || any_pitch && is_color;
        self.texel == image.texel
            && (is_color || self.offset.is_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT))
            && (pitch_fits || is_flat && size.height == 1)
            && (is_flat || self.bytes_per_image.is_multiple_of(self.bytes_per_row))
    }

    fn info(self, size: Extent3d) -> wgpu::TexelCopyBufferInfo<'a> {
        let has_images = size.depth_or_array_layers > 1;
        let layout = wgpu::TexelCopyBufferLayout {
            offset: self.offset,
            bytes_per_row: (has_images || size.height > 1).then_some(self.bytes_per_row as u32),
            rows_per_image: has_images.then(|| (self.bytes_per_image / self.bytes_per_row) as u32),
        };
        wgpu::TexelCopyBufferInfo { buffer: self.buffer.raw(), layout }
    }
}

impl<'a> Image<'a> {
    /// The first texel of a colour texture of ours.
    pub fn of(raw: &'a GpuTexture) -> Self {
        Self::of_layer(raw, TextureAspect::All, 0, 0)
    }

    /// The first texel of one plane of a layer.
    pub fn of_layer(raw: &'a GpuTexture, aspect: TextureAspect, level: u32, z: u32) -> Self {
        let format = PixelFormat::from_wgpu(raw.format()).expect("the format is from the table");
        let origin = Origin3d { z, ..Origin3d::ZERO };
        Self { raw, texel: format.memory(aspect), aspect, level, origin }
    }

    /// Moves down by `y` rows of blocks, and `z` layers.
    pub fn at(self, y: u32, z: u32) -> Self {
        let y = self.origin.y + y * self.raw.format().block_dimensions().1;
        Self { origin: Origin3d { y, z: self.origin.z + z, ..self.origin }, ..self }
    }

    fn info(self) -> wgpu::TexelCopyTextureInfo<'a> {
        let Self { raw: texture, level: mip_level, origin, aspect, .. } = self;
        wgpu::TexelCopyTextureInfo { texture, mip_level, origin, aspect }
    }

    fn pixels(self, blocks: Extent3d) -> Extent3d {
        let (width, height) = self.raw.format().block_dimensions();
        Extent3d { width: blocks.width * width, height: blocks.height * height, ..blocks }
    }

    fn is_whole(self, size: Extent3d) -> bool {
        let whole = self.raw.size().mip_level_size(self.level, self.raw.dimension());
        (size.width, size.height) == (whole.width, whole.height)
    }

    /// Whether wgpu copies this box to or from a buffer. It takes depth and stencil only whole,
    /// so those must also fit in one band.
    fn can_copy(self, size: Extent3d, direction: Direction) -> bool {
        let bytes = self.raw.format().block_copy_size(Some(self.aspect));
        let has_layout = match self.aspect {
            TextureAspect::All => return true,
            TextureAspect::DepthOnly if direction == Direction::In => bytes == Some(2),
            _ => bytes.is_some(),
        };
        has_layout && self.is_whole(size) && padded_bytes(self.texel, size) <= BAND_BYTES
    }

    /// Bands in which both `rows` and scratch rows in this image's format are bounded.
    fn bands(self, rows: Rows, size: Extent3d) -> Vec<Band> {
        match self.aspect {
            TextureAspect::All => bands(size, padded_row(self.texel, size).max(rows.spread(size))),
            _ => {
                let layer = Extent3d { depth_or_array_layers: 1, ..size };
                (0..size.depth_or_array_layers).map(|z| (0, z, layer)).collect()
            }
        }
    }
}
