//! PowerVR texture files, versions 2 and 3.

use tombac::PixelFormat::{self, *};

use crate::error::{Result, unsupported};
use crate::texture::cursor::Cursor;
use crate::texture::data::{Order, Shape, TextureData, above_one, required_height};
use crate::texture::encoding::Encoding;
use crate::texture::formats::{self, ASTC_BLOCKS};

/// Version 3's numbers of compressed formats, with their unsigned and signed forms.
const COMPRESSED: &[(u32, PixelFormat, PixelFormat)] = &[
    (0, PVRTC_RGB_2BPP, PVRTC_RGB_2BPP),
    (1, PVRTC_RGBA_2BPP, PVRTC_RGBA_2BPP),
    (2, PVRTC_RGB_4BPP, PVRTC_RGB_4BPP),
    (3, PVRTC_RGBA_4BPP, PVRTC_RGBA_4BPP),
    (6, ETC2_RGB8, ETC2_RGB8),
    (7, BC1_RGBA, BC1_RGBA),
    (8, BC2_RGBA, BC2_RGBA),
    (9, BC2_RGBA, BC2_RGBA),
    (10, BC3_RGBA, BC3_RGBA),
    (11, BC3_RGBA, BC3_RGBA),
    (12, BC4_RUnorm, BC4_RSnorm),
    (13, BC5_RGUnorm, BC5_RGSnorm),
    (14, BC6H_RGBUfloat, BC6H_RGBFloat),
    (15, BC7_RGBAUnorm, BC7_RGBAUnorm),
    (19, RGB9E5Float, RGB9E5Float),
    (22, ETC2_RGB8, ETC2_RGB8),
    (23, EAC_RGBA8, EAC_RGBA8),
    (24, ETC2_RGB8A1, ETC2_RGB8A1),
    (25, EAC_R11Unorm, EAC_R11Snorm),
    (26, EAC_RG11Unorm, EAC_RG11Snorm),
];
const FIRST_ASTC: u32 = 27;

pub(super) fn read_version_3(bytes: &[u8]) -> Result<TextureData> {
    const SRGB: u32 = 1;
    if bytes[0] != b'P' {
        return Err(unsupported!("the PVR file is big-endian: save it as little-endian"));
    }
    let mut cursor = Cursor::new(bytes);
    let [_, _, names, widths, color_space, channel_type] = cursor.words("the PVR header")?;
    let [height, width, depth, layers, faces, levels, metadata] = cursor.words("the PVR header")?;
    let number = number_kind(channel_type)
        .ok_or_else(|| unsupported!("the PVR channel type {channel_type} is unknown"))?;
    let encoding = if widths == 0 {
        Encoding::Native(
            compressed(names, number).ok_or_else(|| {
                unsupported!("Metal has no pixel format like number {names} of PVR")
            })?,
        )
    } else {
        let (names, widths) = (names.to_le_bytes(), widths.to_le_bytes());
        uncompressed(names, widths, number).ok_or_else(|| {
            let names = String::from_utf8_lossy(&names).replace('\0', "");
            unsupported!("Metal has no {number} format with channels {names:?} of {widths:?} bits")
        })?
    };
    let encoding = if color_space == SRGB { encoding.into_srgb() } else { encoding };
    let bottom_up = is_bottom_up(Cursor::new(cursor.take(metadata as usize, "the metadata")?))?;
    let (height, depth, layers) = (required_height(height)?, above_one(depth), above_one(layers));
    let shape = Shape { width, height, depth, layers, faces, levels };
    let mut data = TextureData::read(shape, encoding, Order::ByLevel, &mut cursor)?;
    data.bottom_up = bottom_up;
    Ok(data)
}

/// The ending of Metal's format names for a channel type.
fn number_kind(channel_type: u32) -> Option<&'static str> {
    match channel_type {
        0..12 => Some(["Unorm", "Snorm", "Uint", "Sint"][channel_type as usize % 4]),
        12 => Some("Float"),
        13 => Some("Ufloat"),
        _ => None,
    }
}

fn compressed(format: u32, number: &str) -> Option<PixelFormat> {
    if let Some(&(_, unsigned, signed)) = COMPRESSED.iter().find(|row| row.0 == format) {
        return Some(if matches!(number, "Snorm" | "Float") { signed } else { unsigned });
    }
    let block = *ASTC_BLOCKS.get(format.checked_sub(FIRST_ASTC)? as usize)?;
    formats::astc(block, if matches!(number, "Float" | "Ufloat") { "HDR" } else { "LDR" })
}

/// Channels of whole bytes are listed from the lowest address, others from the highest bit.
fn uncompressed(names: [u8; 4], widths: [u8; 4], number: &str) -> Option<Encoding> {
    let count = names.iter().position(|&name| name == 0).unwrap_or(4);
    let (names, widths) = (&names[..count], &widths[..count]);
    // Channels of one width in whole bytes often spell a Metal format's name.
    if widths.iter().all(|width| *width == widths[0]) && widths.first()? % 8 == 0 {
        let named = |names: &str| PixelFormat::from_name(&format!("{names}{}{number}", widths[0]));
        if let Some(format) = named(&str::from_utf8(names).ok()?.to_uppercase()) {
            return Some(Encoding::Native(format));
        }
        if names == b"rgb" && matches!(number, "Unorm" | "Float") {
            return named("RGBA").map(Encoding::WithoutAlpha);
        }
    }
    if (names, widths) == (b"bgr", &[10, 11, 11]) {
        return Some(Encoding::Native(RG11B10Float));
    }
    // Any other normalised layout of up to 32 bits is described by a mask for each channel.
    let total: u32 = widths.iter().copied().map(u32::from).sum();
    if total > 32 || number != "Unorm" || widths.contains(&0) {
        return None;
    }
    let packed = widths.iter().any(|width| width % 8 != 0);
    let (mut masks, mut passed) = ([0; 4], 0);
    for (name, width) in names.iter().zip(widths.iter().copied().map(u32::from)) {
        let shift = if packed { total - passed - width } else { passed };
        let channels = match name {
            b'r' => 0..1,
            b'g' => 1..2,
            b'b' => 2..3,
            b'a' => 3..4,
            b'l' => 0..3,
            b'i' => 0..4,
            b'x' => 0..0,
            _ => return None,
        };
        masks[channels].fill((u32::MAX >> (32 - width)) << shift);
        passed += width;
    }
    Encoding::from_masks(total, masks)
}

fn is_bottom_up(mut metadata: Cursor<'_>) -> Result<bool> {
    const ORIENTATION: [u32; 2] = [u32::from_le_bytes(*b"PVR\x03"), 3];
    while !metadata.is_empty() {
        let [creator, key, length] = metadata.words("the header of a metadata entry")?;
        let value = metadata.take(length as usize, "a metadata entry")?;
        if [creator, key] == ORIENTATION {
            return Ok(value.get(1).is_some_and(|&up| up != 0));
        }
    }
    Ok(false)
}

pub(super) fn read_version_2(bytes: &[u8]) -> Result<TextureData> {
    const TWIDDLED: u32 = 0x200;
    const CUBE: u32 = 0x1000;
    const VOLUME: u32 = 0x4000;
    const ALPHA: u32 = 0x8000;
    const BOTTOM_UP: u32 = 0x1_0000;
    let mut cursor = Cursor::new(bytes);
    let [_, height, width, further_levels, flags, _, _, _, _, _, alpha_mask, _, surfaces] =
        cursor.words("the PVR header")?;
    let alpha = flags & ALPHA != 0 || alpha_mask != 0;
    // The flags' low byte is the pixel type. Some types have an older and a newer number.
    let encoding = match flags & 0xff {
        0x0c | 0x18 => Encoding::Native(if alpha { PVRTC_RGBA_2BPP } else { PVRTC_RGB_2BPP }),
        0x0d | 0x19 => Encoding::Native(if alpha { PVRTC_RGBA_4BPP } else { PVRTC_RGB_4BPP }),
        0x10 => Encoding::Native(ABGR4Unorm),
        0x11 => Encoding::Native(A1BGR5Unorm),
        0x12 => Encoding::Native(RGBA8Unorm),
        0x13 => Encoding::Native(B5G6R5Unorm),
        0x15 => Encoding::RGB8,
        0x16 => Encoding::LUMINANCE8,
        0x17 => Encoding::LUMINANCE_ALPHA8,
        0x1a => Encoding::Native(BGRA8Unorm),
        0x1b => Encoding::Native(A8Unorm),
        0x20 => Encoding::Native(BC1_RGBA),
        0x21 | 0x22 => Encoding::Native(BC2_RGBA),
        0x23 | 0x24 => Encoding::Native(BC3_RGBA),
        0x36 => Encoding::Native(ETC2_RGB8),
        other => {
            return Err(unsupported!("Metal has no pixel format like type {other:#04x} of PVR"));
        }
    };
    if flags & VOLUME != 0 || flags & TWIDDLED != 0 && !encoding.pixel_format().is_compressed() {
        return Err(unsupported!("a volume or twiddled pixels in PVR 2: save the file as PVR 3"));
    }
    let faces = if flags & CUBE != 0 { 6 } else { 1 };
    let (height, levels) = (required_height(height)?, further_levels.saturating_add(1));
    let shape =
        Shape { width, height, depth: 0, layers: above_one(surfaces / faces), faces, levels };
    let mut data = TextureData::read(shape, encoding, Order::BySlice, &mut cursor)?;
    data.bottom_up = flags & BOTTOM_UP != 0;
    Ok(data)
}
