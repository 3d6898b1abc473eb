//! KTX 1 files: OpenGL's description of a texture, in either byte order, with padded rows.

use tombac::{PixelFormat, TextureType};

use crate::error::{Result, malformed, unsupported};
use crate::texture::cursor::Cursor;
use crate::texture::data::{Shape, TextureData, image_name};
use crate::texture::encoding::Encoding;
use crate::texture::formats::{self, Api};

const UNSIGNED_BYTE: u32 = 0x1401;
const UNSIGNED_SHORT: u32 = 0x1403;
const FLOAT: u32 = 0x1406;
const HALF_FLOAT: u32 = 0x140b;
const RED: u32 = 0x1903;
const RG: u32 = 0x8227;
const RGB: u32 = 0x1907;
const RGBA: u32 = 0x1908;
const BGRA: u32 = 0x80e1;

/// Pixels by `glFormat` and `glType`. These describe the data, where `glInternalFormat` only asks
/// for a way to store it, and older files give that without a size.
const TRANSFERS: &[(u32, u32, Encoding)] = &[
    (0x1906, UNSIGNED_BYTE, Encoding::Native(PixelFormat::A8Unorm)),
    (0x1909, UNSIGNED_BYTE, Encoding::LUMINANCE8),
    (0x190a, UNSIGNED_BYTE, Encoding::LUMINANCE_ALPHA8),
    (RED, UNSIGNED_BYTE, Encoding::Native(PixelFormat::R8Unorm)),
    (RG, UNSIGNED_BYTE, Encoding::Native(PixelFormat::RG8Unorm)),
    (RGB, UNSIGNED_BYTE, Encoding::RGB8),
    (0x80e0, UNSIGNED_BYTE, Encoding::BGR8),
    (RGBA, UNSIGNED_BYTE, Encoding::Native(PixelFormat::RGBA8Unorm)),
    (BGRA, UNSIGNED_BYTE, Encoding::Native(PixelFormat::BGRA8Unorm)),
    (BGRA, 0x8367, Encoding::Native(PixelFormat::BGRA8Unorm)),
    (BGRA, 0x8365, Encoding::masked(2, [0xf00, 0xf0, 0xf, 0xf000])),
    (BGRA, 0x8366, Encoding::Native(PixelFormat::BGR5A1Unorm)),
    (BGRA, 0x8368, Encoding::Native(PixelFormat::BGR10A2Unorm)),
    (RGB, 0x8363, Encoding::Native(PixelFormat::B5G6R5Unorm)),
    (RGBA, 0x8033, Encoding::Native(PixelFormat::ABGR4Unorm)),
    (RGBA, 0x8034, Encoding::Native(PixelFormat::A1BGR5Unorm)),
    (RGBA, UNSIGNED_SHORT, Encoding::Native(PixelFormat::RGBA16Unorm)),
    (RGB, HALF_FLOAT, Encoding::WithoutAlpha(PixelFormat::RGBA16Float)),
    (RGBA, HALF_FLOAT, Encoding::Native(PixelFormat::RGBA16Float)),
    (RED, FLOAT, Encoding::Native(PixelFormat::R32Float)),
    (RG, FLOAT, Encoding::Native(PixelFormat::RG32Float)),
    (RGB, FLOAT, Encoding::WithoutAlpha(PixelFormat::RGBA32Float)),
    (RGBA, FLOAT, Encoding::Native(PixelFormat::RGBA32Float)),
];

pub(super) fn read(bytes: &[u8]) -> Result<TextureData> {
    let mut cursor = Cursor::new(bytes);
    cursor.take(12, "the KTX signature")?;
    cursor.big_endian = match cursor.words("the KTX header")? {
        [0x0403_0201] => false,
        [0x0102_0304] => true,
        [other] => return Err(malformed!("the KTX header's byte-order mark is {other:#010x}")),
    };
    let [kind, type_size, format, internal_format, _] = cursor.words("the KTX header")?;
    let [width, height, depth, layers, faces, levels, metadata] = cursor.words("the KTX header")?;
    let encoding = encoding(format, kind, internal_format)?;
    let shape = Shape { width, height, depth, layers, faces, levels };
    let descriptor = shape.describe(encoding)?;
    let mut pairs = Cursor::new(cursor.take(metadata as usize, "the key-value data")?);
    pairs.big_endian = cursor.big_endian;
    let bottom_up = is_bottom_up(pairs)?;

    let swapped = if cursor.big_endian && matches!(type_size, 2 | 4) { type_size } else { 1 };
    let slices = descriptor.slice_count();
    let mut images = Vec::new();
    for level in 0..descriptor.mipmap_level_count {
        let size = descriptor.level_size(level);
        let name = image_name(level, size);
        let (row, rows) = (encoding.bytes_per_row(size.width), encoding.rows(size));
        let [given] = cursor.words(format_args!("the size of {name}"))?;
        // The size counts one face of a plain cube, and every slice of anything else.
        let counted = rows * if descriptor.texture_type == TextureType::Cube { 1 } else { slices };
        // Rows should be padded to four bytes, but some writers don't.
        let pitches = [row.next_multiple_of(4), row];
        let Some(pitch) = pitches.into_iter().find(|pitch| pitch * counted == given as usize)
        else {
            let (format, needed) = (descriptor.pixel_format, pitches[0] * counted);
            return Err(malformed!("{name} claims {given} bytes, but as {format} it has {needed}"));
        };
        for _ in 0..slices {
            let padded = cursor.take(pitch * rows, &name)?.chunks(pitch);
            let mut stored = padded.map(|padded| &padded[..row]).collect::<Vec<_>>().concat();
            if swapped > 1 {
                stored.chunks_mut(swapped as usize).for_each(<[u8]>::reverse);
            }
            images.push(encoding.convert(&stored));
            if descriptor.texture_type == TextureType::Cube {
                cursor.skip_padding(pitch * rows);
            }
        }
        if descriptor.texture_type != TextureType::Cube {
            cursor.skip_padding(given as usize);
        }
    }
    let mut data = TextureData::new(descriptor, images)?;
    data.bottom_up = bottom_up;
    Ok(data)
}

fn encoding(format: u32, kind: u32, internal_format: u32) -> Result<Encoding> {
    let sized = formats::find(Api::OpenGl, internal_format);
    let srgb = sized.is_some_and(|sized| sized.pixel_format().is_srgb());
    match TRANSFERS.iter().find(|row| (row.0, row.1) == (format, kind)) {
        Some(&(_, _, encoding)) => Ok(if srgb { encoding.into_srgb() } else { encoding }),
        None => sized.ok_or_else(|| {
            unsupported!("Metal has no pixel format like OpenGL's {internal_format:#06x}")
        }),
    }
}

fn is_bottom_up(mut pairs: Cursor<'_>) -> Result<bool> {
    while !pairs.is_empty() {
        let [length] = pairs.words("the size of a key and its value")?;
        let pair = pairs.take(length as usize, "a key and its value")?;
        if let Some(value) = pair.strip_prefix(b"KTXorientation\0") {
            return Ok(value.windows(3).any(|axis| axis == b"T=u"));
        }
        pairs.skip_padding(pair.len());
    }
    Ok(false)
}
