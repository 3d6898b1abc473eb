//! Files are written here field by field, then read whole, cut short and with lying headers.

use image::{ImageFormat, Rgb, RgbImage};
use tombac::{PixelFormat, TextureType};

use crate::TextureData;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|index| index as u8).collect()
}

fn read(file: &[u8]) -> TextureData {
    TextureData::from_bytes(file).unwrap()
}

fn error(file: &[u8]) -> String {
    TextureData::from_bytes(file).unwrap_err().to_string()
}

fn with_word(mut file: Vec<u8>, offset: usize, word: u32) -> Vec<u8> {
    file[offset..offset + 4].copy_from_slice(&word.to_le_bytes());
    file
}

const KTX1: &[u8] = b"\xabKTX 11\xbb\r\n\x1a\n";

/// 2x2 sRGB pixels without alpha, bottom up, in two levels with padded rows.
fn ktx1_rgb() -> Vec<u8> {
    let header = [0x0403_0201, 0x1401, 1, 0x1907, 0x8c41, 0x1907, 2, 2, 0, 0, 1, 2, 28, 23];
    let levels = [words(&[16]), counting(16), words(&[4]), vec![7, 8, 9, 0]].concat();
    [KTX1, &words(&header), b"KTXorientation\0S=r,T=u\0\0", &levels].concat()
}

/// An array of two 2x1 RG8 images.
fn ktx2_array(scheme: u32, level: &[u8]) -> Vec<u8> {
    let header = words(&[16, 1, 2, 1, 0, 2, 1, 1, scheme, 104, 4, 0, 0, 0, 0, 0, 0]);
    let index = words(&[108, 0, level.len() as u32, 0, 8, 0, 4]);
    [b"\xabKTX 20\xbb\r\n\x1a\n", &header[..], &index, level].concat()
}

fn pvr3(format: [u32; 2], [width, faces, levels]: [u32; 3], data: &[u8]) -> Vec<u8> {
    let header = [0x0352_5650, 0, format[0], format[1], 0, 0, width, width, 1, 1, faces, levels, 0];
    [&words(&header), data].concat()
}

/// 8x8 PVRTC with all four levels, each padded to two blocks by two.
fn pvr2() -> Vec<u8> {
    let tag = u32::from_le_bytes(*b"PVR!");
    [words(&[52, 8, 8, 3, 0x1_8319, 128, 4, 0, 0, 0, 1, tag, 1]), counting(128)].concat()
}

fn dds(pixel_format: [u32; 7], [width, levels, caps2]: [u32; 3], rest: &[u8]) -> Vec<u8> {
    let start = words(&[124, 0x2_1007, width, width, 0, 0, levels]);
    let end = words(&[0x1000, caps2, 0, 0, 0]);
    [b"DDS ", &start[..], &[0; 44], &words(&[32]), &words(&pixel_format), &end, rest].concat()
}

fn dds_cube() -> Vec<u8> {
    let dxt1 = [4, u32::from_le_bytes(*b"DXT1"), 0, 0, 0, 0, 0];
    dds(dxt1, [4, 2, 0xfe00], &counting(6 * 16))
}

fn astc() -> Vec<u8> {
    [&[0x13, 0xab, 0xa1, 0x5c, 6, 5, 1, 7, 0, 0, 5, 0, 0, 1, 0, 0][..], &counting(32)].concat()
}

fn picture(format: ImageFormat) -> Vec<u8> {
    let picture = RgbImage::from_fn(16, 16, |_, y| Rgb(if y < 8 { [200, 40, 40] } else { [0; 3] }));
    let mut file = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn samples() -> Vec<Vec<u8>> {
    let pictures = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tiff].map(picture);
    let pvr3 = pvr3([22, 0], [4, 6, 2], &counting(96));
    [&pictures[..], &[ktx1_rgb(), ktx2_array(0, &counting(8)), pvr2(), pvr3, dds_cube(), astc()]]
        .concat()
}

#[test]
fn pictures_are_srgb_with_the_top_row_first() {
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tiff] {
        let data = read(&picture(format));
        assert_eq!(data.descriptor().pixel_format, PixelFormat::RGBA8Unorm_sRGB);
        let image = data.image(0, 0).unwrap();
        for (actual, expected) in image[..4].iter().zip([200, 40, 40, 255]) {
            assert!(actual.abs_diff(expected) <= 3, "{format:?}: {:?}", &image[..4]);
        }
    }
}

#[test]
fn sixteen_bit_pictures_keep_their_bits_or_decode_srgb() {
    let mut file = std::io::Cursor::new(Vec::new());
    let grey = image::ImageBuffer::from_pixel(1, 1, image::Luma([0x8000u16]));
    grey.write_to(&mut file, ImageFormat::Png).unwrap();
    let mut data = read(file.get_ref());
    assert_eq!(data.image(0, 0).unwrap(), [0, 0x80, 0, 0x80, 0, 0x80, 0xff, 0xff]);
    data.set_srgb(true).unwrap();
    assert_eq!(data.image(0, 0).unwrap()[4..], [0xcc, 0x36, 0xff, 0xff]);
}

#[test]
fn ktx1_rows_lose_their_padding_and_gain_alpha() {
    let mut data = read(&ktx1_rgb());
    assert_eq!(format!("{data:?}"), "2x2 RGBA8Unorm_sRGB (D2, levels: 2, slices: 1, bottom up)");
    assert_eq!(data.image(1, 0).unwrap(), [7, 8, 9, 255]);
    data.flip_vertically().unwrap();
    let flipped = [8, 9, 10, 255, 11, 12, 13, 255, 0, 1, 2, 255, 3, 4, 5, 255];
    assert_eq!(data.image(0, 0).unwrap(), flipped);
}

#[test]
fn big_endian_ktx1_cube_is_swapped() {
    let header = [0x0403_0201u32, 0x1403, 2, 0x8227, 0x822c, 0x8227, 1, 1, 0, 0, 6, 1, 0, 4];
    let data = read(&[KTX1, header.map(u32::to_be_bytes).as_flattened(), &counting(24)].concat());
    assert_eq!(format!("{data:?}"), "1x1 RG16Unorm (Cube, levels: 1, slices: 6)");
    assert_eq!(data.image(0, 5).unwrap(), [21, 20, 23, 22]);
}

#[test]
fn ktx2_levels_inflate() {
    let level = counting(8);
    let fastest = ruzstd::encoding::CompressionLevel::Fastest;
    let zstd = ruzstd::encoding::compress_to_vec(&level[..], fastest);
    let zlib = miniz_oxide::deflate::compress_to_vec_zlib(&level, 6);
    for (scheme, stored) in [(0, &level), (2, &zstd), (3, &zlib)] {
        let data = read(&ktx2_array(scheme, stored));
        assert_eq!(format!("{data:?}"), "2x1 RG8Unorm (D2Array, levels: 1, slices: 2)");
        assert_eq!(data.image(0, 1).unwrap(), [4, 5, 6, 7]);
    }
    assert!(error(&ktx2_array(2, &level)).contains("Zstandard data is corrupt"));
    assert!(error(&with_word(ktx2_array(1, &level), 12, 0)).contains("Basis Universal"));
}

#[test]
fn pvr3_stores_levels_first_and_dds_faces_first() {
    let pvr = read(&pvr3([22, 0], [4, 6, 2], &counting(96)));
    let dds = read(&dds_cube());
    assert_eq!(format!("{pvr:?}"), "4x4 ETC2_RGB8 (Cube, levels: 2, slices: 6)");
    assert_eq!(format!("{dds:?}"), "4x4 BC1_RGBA (Cube, levels: 2, slices: 6)");
    assert_eq!([pvr.image(1, 2).unwrap()[0], dds.image(1, 2).unwrap()[0]], [64, 40]);
}

#[test]
fn named_and_masked_channels_become_rgba() {
    let named = |names: &[u8; 4], widths, pixel: &[u8]| {
        read(&pvr3([*names, widths].map(u32::from_le_bytes), [1, 1, 1], pixel))
    };
    let masked = |format, pixel: &[u8]| read(&dds(format, [1, 1, 0], pixel));
    let cases = [
        (named(b"rgb\0", [5, 6, 5, 0], &[0x1f, 0x80]), [132, 0, 255, 255]),
        (named(b"rgb\0", [8, 8, 8, 0], &[1, 2, 3]), [1, 2, 3, 255]),
        (named(b"argb", [8; 4], &[1, 2, 3, 4]), [2, 3, 4, 1]),
        (named(b"la\0\0", [8, 8, 0, 0], &[5, 6]), [5, 5, 5, 6]),
        (masked([0x40, 0, 24, 0xff_0000, 0xff00, 0xff, 0], &[1, 2, 3]), [3, 2, 1, 255]),
        (masked([0x2_0000, 0, 8, 0xff, 0, 0, 0], &[9]), [9, 9, 9, 255]),
        (masked([0x2_0001, 0, 16, 0xff, 0xff, 0xff, 0xff00_0000], &[9, 7]), [9, 9, 9, 7]),
    ];
    for (data, expected) in cases {
        assert_eq!(data.descriptor().pixel_format, PixelFormat::RGBA8Unorm);
        assert_eq!(data.image(0, 0).unwrap(), expected);
    }
}

#[test]
fn headers_give_format_and_size() {
    let dx10 = [4, u32::from_le_bytes(*b"DX10"), 0, 0, 0, 0, 0];
    let array = dds(dx10, [4, 1, 0], &[words(&[99, 3, 0, 3, 0]), counting(48)].concat());
    let described = [pvr2(), astc(), array].map(|file| format!("{:?}", read(&file)));
    let expected = [
        "8x8 PVRTC_RGBA_4BPP (D2, levels: 4, slices: 1, bottom up)",
        "7x5 ASTC_6x5_LDR (D2, levels: 1, slices: 1)",
        "4x4 BC7_RGBAUnorm_sRGB (D2Array, levels: 1, slices: 3)",
    ];
    assert_eq!(described, expected);
}

#[test]
fn faces_join_into_cubes_and_arrays() {
    let face = |value| read(&pvr3([b'r'.into(), 8], [2, 1, 2], &[0, 0, 0, 0, value]));
    let cube = TextureData::cube([0, 1, 2, 3, 4, 5].map(face)).unwrap();
    let array = TextureData::array(vec![cube.clone(), cube.clone()]).unwrap();
    assert_eq!(array.descriptor().texture_type, TextureType::CubeArray);
    assert_eq!(array.image(1, 10).unwrap(), [4]);
    let mixed = TextureData::array(vec![face(0), cube]).unwrap_err().to_string();
    assert!(mixed.starts_with("element 1 is 2x2 R8Unorm (Cube"), "{mixed}");
}

#[test]
fn a_truncated_file_is_an_error_or_lacks_no_pixel() {
    for file in samples() {
        let whole = read(&file);
        for length in 0..file.len() {
            if let Ok(data) = TextureData::from_bytes(&file[..length]) {
                assert_eq!(data, whole, "cut to {length} bytes");
            }
        }
        let message = error(&file[..file.len() * 3 / 4]);
        assert!(message.contains("truncated"), "{whole:?}: {message}");
    }
}

#[test]
fn lying_headers_are_named() {
    let cases = [
        (with_word(ktx1_rgb(), 36, u32::MAX), "width is 4294967295, and Metal allows 16384"),
        (with_word(ktx1_rgb(), 36, 16_384), "level 0 (16384x2) claims 16 bytes"),
        (with_word(ktx1_rgb(), 52, 5), "5 faces, not 1 or 6"),
        (with_word(ktx1_rgb(), 56, 40), "40 mipmap levels, and 2x2 pixels have 2"),
        (with_word(ktx1_rgb(), 60, 1 << 30), "the key-value data needs 1073741824 bytes"),
        (
            with_word(ktx2_array(0, &[0; 8]), 32, 2048),
            "has 8 bytes, but as R8G8_UNORM it needs 8192",
        ),
        (pvr3([22, 0], [16_384, 6, 1], &[]), "level 0 (16384x16384) needs 134217728 bytes"),
        (pvr3([4, 0], [4, 1, 1], &[0; 8]), "no pixel format like number 4 of PVR"),
        (with_word(dds_cube(), 12, 8), "the faces of the cube are 4x8, not square"),
        (b"GIF89a".to_vec(), "doesn't start as PNG"),
    ];
    for (file, expected) in cases {
        let message = error(&file);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_corrupt_byte_never_yields_much_more_than_the_file_holds() {
    for file in samples() {
        for (offset, value) in
            (0..file.len().min(200)).flat_map(|at| [(at, 0), (at, 33), (at, 255)])
        {
            let mut corrupt = file.clone();
            corrupt[offset] = value;
            if let Ok(data) = TextureData::from_bytes(&corrupt) {
                assert!(data.image(0, 0).unwrap().len() < 1 << 22, "byte {offset} as {value}");
            }
        }
    }
}

#[test]
fn a_typeless_dds_format_is_taken_as_normalised() {
    let dx10 = [4, u32::from_le_bytes(*b"DX10"), 0, 0, 0, 0, 0];
    for (code, format) in [(76, PixelFormat::BC3_RGBA), (82, PixelFormat::BC5_RGUnorm)] {
        let data =
            read(&dds(dx10, [4, 1, 0], &[words(&[code, 3, 0, 1, 0]), counting(16)].concat()));
        assert_eq!(data.descriptor().pixel_format, format);
    }
}

/// Two pixels of two 8-bit samples. `extra` says what the second is.
fn grey_tiff(extra: u32) -> Vec<u8> {
    let tags = [
        (256, 1, 2),
        (257, 1, 1),
        (258, 2, 8 << 16 | 8),
        (259, 1, 1),
        (262, 1, 1),
        (273, 1, 8),
        (277, 1, 2),
        (278, 1, 1),
        (279, 1, 4),
        (338, 1, extra),
    ];
    let entries = tags.map(|(tag, count, value)| words(&[3 << 16 | tag, count, value])).concat();
    [&b"II*\0\x0c\0\0\0"[..], &[100, 200, 7, 9, 10, 0], &entries, &[0; 4]].concat()
}

#[test]
fn the_second_sample_of_a_grey_tiff_is_alpha_if_it_says_so() {
    assert_eq!(read(&grey_tiff(2)).image(0, 0).unwrap(), [100, 100, 100, 200, 7, 7, 7, 9]);
    assert_eq!(read(&grey_tiff(0)).image(0, 0).unwrap(), [100, 100, 100, 255, 7, 7, 7, 255]);
    let file = grey_tiff(2);
    assert!((0..file.len() - 4).all(|length| TextureData::from_bytes(&file[..length]).is_err()));
}

#[test]
fn a_tiff_that_its_decoder_fails_on_is_an_error_or_right() {
    // 20 x 20 pixels of grey and alpha, each plane in one tile of 32 x 32 whose bytes are all 7.
    let tags = [
        (256, 1, 20),
        (257, 1, 20),
        (258, 2, 8 << 16 | 8),
        (259, 1, 1),
        (262, 1, 1),
        (277, 1, 2),
        (284, 1, 2),
        (322, 1, 32),
        (323, 1, 32),
        (324, 2, 1032 << 16 | 8),
        (325, 2, 1024 << 16 | 1024),
        (338, 1, 2),
    ];
    let entries = tags.map(|(tag, count, value)| words(&[3 << 16 | tag, count, value])).concat();
    let file = [&b"II*\0"[..], &words(&[2056]), &[7; 2048], &[12, 0], &entries, &[0; 4]].concat();
    match TextureData::from_bytes(&file) {
        Ok(data) => assert_eq!(data.image(0, 0).unwrap(), [7; 4 * 20 * 20]),
        Err(error) => assert!(error.to_string().contains("save it in strips"), "{error}"),
    }
}
