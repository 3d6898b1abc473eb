//! Decoders for formats in blocks, used where the adapter can't sample them itself.

mod astc;
mod eac;

use half::f16;

use super::{Blocks, Codec, Layout, PixelFormat};
use crate::base::allocate;
use crate::base::error::Result;

const ACTIVITY: &str = "decoding a texture";

/// The most texels in a block (12 by 12), times the largest decoded texel.
const LARGEST_DECODED_BLOCK: usize = 144 * 8;

/// Decodes an image whose blocks lie without padding into rows of `format.wider()`.
///
/// `blocks` must be `format.bytes_per_image(width, height)` long, and a PVRTC image must have
/// sides that are powers of two. Any bit pattern decodes to something.
pub(crate) fn decode(
    format: PixelFormat,
    blocks: &[u8],
    width: usize,
    height: usize,
) -> Result<Vec<u8>> {
    let (Layout::Blocks(layout), Some(decoded)) = (format.layout(), format.wider()) else {
        return allocate::copy(blocks, ACTIVITY);
    };
    if format.is_pvrtc() {
        return decode_pvrtc(format, blocks, width, height);
    }
    let texel_bytes = decoded.bytes_per_block();
    let (block_width, block_height) = format.block_size();
    let (columns, _) = format.blocks_in(width, height);
    let mut image = allocate::zeroed(width * height * texel_bytes, ACTIVITY)?;
    let mut texels = [0; LARGEST_DECODED_BLOCK];
    let texels = &mut texels[..block_width * block_height * texel_bytes];
    for (index, block) in blocks.chunks_exact(layout.bytes.into()).enumerate() {
        decode_block(layout, block, texels);
        let (x, y) = (index % columns * block_width, index / columns * block_height);
        let length = block_width.min(width - x) * texel_bytes;
        for (y, row) in (y..height).zip(texels.chunks_exact(block_width * texel_bytes)) {
            image[(y * width + x) * texel_bytes..][..length].copy_from_slice(&row[..length]);
        }
    }
    Ok(image)
}

fn decode_block(layout: Blocks, block: &[u8], texels: &mut [u8]) {
    let (width, height) = (layout.width.into(), layout.height.into());
    match layout.codec {
        Codec::Bc1 => bcdec_rs::bc1(block, texels, 16),
        Codec::Bc2 => bcdec_rs::bc2(block, texels, 16),
        Codec::Bc3 => bcdec_rs::bc3(block, texels, 16),
        Codec::Bc7 => bcdec_rs::bc7(block, texels, 16),
        Codec::Bc6 => bc6(block, texels, false),
        Codec::SignedBc6 => bc6(block, texels, true),
        Codec::Rgtc => by_component(block, texels, |half| rgtc(half, false)),
        Codec::SignedRgtc => by_component(block, texels, |half| rgtc(half, true)),
        Codec::Eac => by_component(block, texels, eac::unsigned),
        Codec::SignedEac => by_component(block, texels, eac::signed),
        Codec::Etc2 => etc2(block, texels, texture2ddecoder::decode_etc2_rgb_block),
        Codec::Etc2Alpha => etc2(block, texels, texture2ddecoder::decode_etc2_rgba8_block),
        Codec::Etc2PunchThrough => {
            etc2(block, texels, texture2ddecoder::decode_etc2_rgba1_block);
            // A punched-through texel is black as well as transparent.
            texels.chunks_exact_mut(4).filter(|texel| texel[3] == 0).for_each(|t| t.fill(0));
        }
        Codec::AstcLdr => astc::decode(block, width, height, astc::Profile::Ldr, texels),
        Codec::AstcSrgb => astc::decode(block, width, height, astc::Profile::Srgb, texels),
        Codec::AstcHdr => astc::decode(block, width, height, astc::Profile::Hdr, texels),
        Codec::Gbgr => subsampled([block[0], block[2]], block[1], block[3], texels),
        Codec::Bgrg => subsampled([block[1], block[3]], block[0], block[2], texels),
        Codec::PvrtcRgb | Codec::PvrtcRgba => unreachable!("PVRTC is decoded an image at a time"),
    }
}

/// Two pixels that share their red and blue.
fn subsampled(green: [u8; 2], blue: u8, red: u8, texels: &mut [u8]) {
    texels.copy_from_slice(green.map(|green| [red, green, blue, 255]).as_flattened());
}

/// Interleaves the 16-bit components that each 8 bytes of a block decode to.
fn by_component(block: &[u8], texels: &mut [u8], decode: impl Fn(&[u8; 8]) -> [u16; 16]) {
    let (parts, _) = block.as_chunks();
    for (component, part) in parts.iter().enumerate() {
        for (texel, value) in texels.chunks_exact_mut(2 * parts.len()).zip(decode(part)) {
            texel[2 * component..][..2].copy_from_slice(&value.to_le_bytes());
        }
    }
}

fn rgtc(block: &[u8; 8], signed: bool) -> [u16; 16] {
    let mut values = [0.0; 16];
    bcdec_rs::bc4_float(block, &mut values, 4, signed);
    values.map(|value| match signed {
        true => ((value * 32767.0).round() as i16).cast_unsigned(),
        false => (value * 65535.0).round() as u16,
    })
}

fn bc6(block: &[u8], texels: &mut [u8], signed: bool) {
    let mut colors = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 12, signed);
    let colors = colors.map(|[red, green, blue]| [red, green, blue, f16::ONE.to_bits()]);
    texels.copy_from_slice(bytemuck::cast_slice(&colors));
}

fn etc2(block: &[u8], texels: &mut [u8], decode: fn(&[u8], &mut [u32])) {
    let mut colors = [0; 16];
    decode(block, &mut colors);
    texels.copy_from_slice(colors.map(rgba).as_flattened());
}

/// Reorders a colour of `texture2ddecoder`.
fn rgba(color: u32) -> [u8; 4] {
    let [blue, green, red, alpha] = color.to_le_bytes();
    [red, green, blue, alpha]
}

/// A PVRTC texel blends the colours of four blocks, so blocks can't be decoded alone.
fn decode_pvrtc(
    format: PixelFormat,
    blocks: &[u8],
    width: usize,
    height: usize,
) -> Result<Vec<u8>> {
    let (block_width, block_height) = format.block_size();
    let (columns, rows) = format.blocks_in(width, height);
    let (full_width, full_height) = (columns * block_width, rows * block_height);
    let mut colors = allocate::zeroed(full_width * full_height, ACTIVITY)?;
    texture2ddecoder::decode_pvrtc(blocks, full_width, full_height, &mut colors, block_width == 8)
        .expect("the size of a PVRTC texture is checked when it is created");
    let opaque = if format.has_alpha() { 0 } else { 0xff << 24 };
    let rows = colors.chunks_exact(full_width).take(height);
    let mut image = Vec::new();
    allocate::reserve(&mut image, 4 * width * height, ACTIVITY)?;
    image.extend(rows.flat_map(|row| &row[..width]).flat_map(|&color| rgba(color | opaque)));
    Ok(image)
}

/// Where each block of a PVRTC image is stored, row by row. The bits of the column and the row
/// are interleaved as far as both have any.
pub(crate) fn morton_order(blocks: wgpu::Extent3d) -> impl Iterator<Item = usize> + Clone {
    let shared = blocks.width.min(blocks.height).ilog2();
    let place = move |x: u32, y: u32| {
        let pair = |bit: u32| ((y >> bit) & 1 | ((x >> bit) & 1) << 1) << (2 * bit);
        ((0..shared).map(pair).sum::<u32>() | ((x | y) >> shared) << (2 * shared)) as usize
    };
    (0..blocks.height).flat_map(move |y| (0..blocks.width).map(move |x| place(x, y)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bits_decode_at_any_size() {
        let mut random = fastrand::Rng::with_seed(1);
        for &format in PixelFormat::ALL.iter().filter(|format| format.block_size() != (1, 1)) {
            let sizes = if format.is_pvrtc() { [(1, 1), (64, 64)] } else { [(1, 1), (150, 141)] };
            for (width, height) in sizes {
                let mut blocks = vec![0; format.bytes_per_image(width, height)];
                random.fill(&mut blocks);
                let expected = format.wider().unwrap().bytes_per_image(width, height);
                assert_eq!(
                    decode(format, &blocks, width, height).unwrap().len(),
                    expected,
                    "{format}"
                );
            }
        }
    }
}
