//! Formats in blocks: copies of them, and Tombac's decoders against the adapter's.

use tombac::{
    BlitOption, BufferImage, Origin, PixelFormat, Region, Size, Texture, TextureImage, TextureType,
};

use super::{
    READ, assert_close, blit, dispatch, fill, kernel, level_size, mipmapped, random_bytes,
};
use super::{describe, texture_2d, texture_with};
use crate::fixture::{buffer, device, scaled, zeroed};

fn block_formats() -> impl Iterator<Item = PixelFormat> {
    PixelFormat::ALL.iter().copied().filter(|format| format.block_size() != (1, 1))
}

/// Reads the first `width` by `height` texels of textures.
fn reader() -> impl Fn(&Texture, usize, usize) -> Vec<[f32; 4]> {
    let arguments = "texture2d<float> t [[texture(0)]], constant uint& width [[buffer(1)]]";
    let pipeline = kernel(arguments, "out[i] = t.read(uint2(i % width, i / width));");
    move |texture, width, height| {
        dispatch(&pipeline, &[texture], [width * height; 2], |it| it.set_bytes(1, &[width as u32]))
    }
}

fn with_blocks(format: PixelFormat, width: usize, height: usize, blocks: &[u8]) -> Texture {
    let texture = texture_2d(format, width, height, READ);
    fill(&texture, 0, 0, blocks);
    texture
}

fn is_decoded(texture: &Texture) -> bool {
    !texture.wgpu_texture().unwrap().format().is_compressed()
}

/// Random blocks, among which those of ASTC are valid far more often than by chance.
fn random_blocks(
    format: PixelFormat,
    width: usize,
    height: usize,
    read: &impl Fn(&Texture, usize, usize) -> Vec<[f32; 4]>,
) -> Vec<u8> {
    let count = format.bytes_per_image(width, height);
    if !format.name().starts_with("ASTC") {
        return random_bytes(format as u64, count);
    }
    // The adapter sorts them, so that the choice doesn't depend on the decoder under test.
    let ((block_width, block_height), candidates) =
        (format.block_size(), random_bytes(format as u64, 16 * 4096));
    let row = 64 * block_width;
    let colors =
        read(&with_blocks(format, row, 64 * block_height, &candidates), row, 64 * block_height);
    let is_valid = |index: usize| {
        let corner = index / 64 * block_height * row + index % 64 * block_width;
        (0..block_width).all(|x| {
            (0..block_height).all(|y| colors[corner + y * row + x] != [1.0, 0.0, 1.0, 1.0])
        })
    };
    let valid = candidates.chunks(16).enumerate().filter(|(index, _)| is_valid(*index));
    let valid: Vec<u8> = valid.flat_map(|(_, block)| block).copied().collect();
    assert!(valid.len() >= 16 * 16, "{format}: too few valid blocks");
    valid.into_iter().cycle().take(count).collect()
}

/// A texture that ends inside a block is always decoded by Tombac, and one of whole blocks by the
/// adapter if it can: lavapipe has BC, SwiftShader has ETC2, EAC and ASTC as well, and the
/// baseline has none.
#[test]
fn our_decoders_match_the_adapters() {
    let read = reader();
    let is_native = |format: &PixelFormat| {
        let (width, height) = format.block_size();
        device().stores_texture_natively(&describe(TextureType::D2, *format, [width, height, 1]))
    };
    let formats: Vec<_> = block_formats().filter(is_native).collect();
    assert_eq!(formats.is_empty(), device().is_baseline());
    if device().wgpu_adapter().get_info().name.contains("SwiftShader") {
        assert!([PixelFormat::ETC2_RGB8, PixelFormat::ASTC_8x8_LDR].iter().all(is_native));
    }
    for format in formats {
        let (block_width, block_height) = format.block_size();
        let side = scaled(16, 40);
        let (width, height) = (side * block_width, side * block_height);
        let blocks = random_blocks(format, width, height, &read);
        let ours = with_blocks(format, width - 1, height, &blocks);
        assert!(is_decoded(&ours));
        let theirs = with_blocks(format, width, height, &blocks);
        // BC1 to BC5 leave the rounding of their blends open.
        let steps = if format < PixelFormat::BC6H_RGBFloat { 3.0 } else { 1.0 };
        let tolerance =
            steps * if format.is_srgb() || format.name().contains("Snorm") { 0.009 } else { 0.004 };
        assert_close(
            &read(&ours, width - 1, height),
            &read(&theirs, width - 1, height),
            tolerance,
            format.name(),
        );
    }
}

#[test]
fn known_blocks_decode_to_their_colors() {
    use PixelFormat::*;
    let constant_astc = |flags: u8, color: [u16; 4]| {
        [&[0xfc, flags, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff], bytemuck::bytes_of(&color)].concat()
    };
    let cases = [
        (BC1_RGBA, vec![0, 0xf8, 0x1f, 0, 0x55, 0x55, 0x55, 0x55], [0.0, 0.0, 1.0, 1.0]),
        (BC1_RGBA, vec![0x1f, 0, 0, 0xf8, 0xff, 0xff, 0xff, 0xff], [0.0; 4]),
        (BC4_RSnorm, vec![0x81, 0x7f, 0, 0, 0, 0, 0, 0], [-1.0, 0.0, 0.0, 1.0]),
        (
            ETC2_RGB8,
            vec![0x88, 0x44, 0x22, 0, 0, 0, 0, 0],
            [138.0 / 255.0, 70.0 / 255.0, 36.0 / 255.0, 1.0],
        ),
        (EAC_R11Unorm, vec![100, 0x10, 0, 0, 0, 0, 0, 0], [780.0 / 2047.0, 0.0, 0.0, 1.0]),
        (EAC_R11Snorm, vec![0xce, 0x10, 0, 0, 0, 0, 0, 0], [-424.0 / 1023.0, 0.0, 0.0, 1.0]),
        (ASTC_4x4_LDR, constant_astc(0xfd, [0xffff, 0x3333, 0, 0x6666]), [1.0, 0.2, 0.0, 0.4]),
        (ASTC_4x4_LDR, vec![0; 16], [1.0, 0.0, 1.0, 1.0]),
        (ASTC_4x4_HDR, constant_astc(0xff, [0x4800, 0x3800, 0, 0x3c00]), [8.0, 0.5, 0.0, 1.0]),
        (
            PVRTC_RGB_4BPP,
            [0xff, 0xff, 0xff, 0xff, 0, 0x80, 0, 0xfc].repeat(4),
            [1.0, 0.0, 0.0, 1.0],
        ),
        (PVRTC_RGBA_2BPP, [0, 0, 0, 0, 0xf0, 0, 0, 0xfc].repeat(4), [0.0, 1.0, 0.0, 0.0]),
    ];
    let read = reader();
    for (format, block, color) in cases {
        // Ending inside the block makes sure that the decoder is ours.
        let texture = with_blocks(format, 2, 2, &block);
        assert_close(&read(&texture, 2, 2), &[color; 4], 3e-4, format.name());
    }
    for (format, bytes) in [(GBGR422, [51, 102, 153, 255]), (BGRG422, [102, 51, 255, 153])] {
        let expected = [[1.0, 0.2, 0.4, 1.0], [1.0, 0.6, 0.4, 1.0]];
        assert_close(
            &read(&with_blocks(format, 2, 1, &bytes), 2, 1),
            &expected,
            1e-5,
            format.name(),
        );
    }
}

#[test]
fn every_level_gives_its_blocks_back() {
    for format in block_formats().filter(|format| format.is_compressed()) {
        let texture = texture_with(TextureType::D2Array, format, [32, 16, 2], mipmapped);
        let levels = (0..texture.mipmap_level_count()).map(|level| {
            let size = level_size(&texture, level);
            random_bytes(level as u64, format.bytes_per_image(size.width, size.height))
        });
        let levels: Vec<_> = levels.collect();
        levels.iter().enumerate().for_each(|(level, blocks)| fill(&texture, level, 1, blocks));
        for (level, blocks) in levels.iter().enumerate() {
            assert_eq!(&texture.to_vec::<u8>(level, 1).unwrap(), blocks, "{format} level {level}");
        }
    }
}

#[test]
fn blocks_written_by_the_gpu_are_decoded_in_order() {
    let read = reader();
    for format in [PixelFormat::BC3_RGBA, PixelFormat::EAC_RGBA8, PixelFormat::EAC_RG11Unorm] {
        let (blocks, size) = (random_bytes(6, 64), Size::new(8, 8, 1));
        let (whole, cropped) = (texture_2d(format, 8, 8, READ), texture_2d(format, 14, 12, READ));
        let (staging, back) = (zeroed::<u8>(112), zeroed::<u8>(64));
        let padded = BufferImage { offset: 16, bytes_per_row: 48, ..(&staging).into() };
        let inner = TextureImage { origin: Origin::new(4, 4, 0), ..(&cropped).into() };
        blit(|encoder| {
            encoder.copy_from_buffer(&buffer(&blocks), 0, &staging, 16, 32);
            encoder.copy_from_buffer(&buffer(&blocks), 32, &staging, 64, 32);
            encoder.copy_from_buffer_to_texture(padded, &whole, size, BlitOption::None);
            encoder.copy_from_texture(&whole, inner, size);
            encoder.copy_from_texture_to_buffer(inner, &back, size, BlitOption::None);
        });
        assert_eq!(back.to_vec::<u8>().unwrap(), blocks, "{format}");

        let expected = texture_2d(format, 14, 12, READ);
        expected.replace_region(Region::new_2d(4, 4, 8, 8), 0, &blocks, 32).unwrap();
        assert_eq!(read(&cropped, 14, 12), read(&expected, 14, 12), "{format}");
    }
}

#[test]
fn pvrtc_blocks_can_be_copied_in_rows() {
    let linear: Vec<u64> = (0..8).collect();
    let (texture, back) = (texture_2d(PixelFormat::PVRTC_RGBA_4BPP, 16, 8, READ), zeroed::<u64>(8));
    blit(|encoder| {
        let size = level_size(&texture, 0);
        encoder.copy_from_buffer_to_texture(
            &buffer(&linear),
            &texture,
            size,
            BlitOption::RowLinearPvrtc,
        );
        encoder.copy_from_texture_to_buffer(&texture, &back, size, BlitOption::RowLinearPvrtc);
    });
    assert_eq!(texture.to_vec::<u64>(0, 0).unwrap(), [0, 4, 1, 5, 2, 6, 3, 7]);
    assert_eq!(back.to_vec::<u64>().unwrap(), linear);
}
