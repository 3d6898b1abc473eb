//! The numbers by which OpenGL, Vulkan, DXGI and PVR files name their pixel formats.

use tombac::PixelFormat::{self, *};

use super::encoding::Encoding::{self, Native, Opaque, WithoutAlpha};

/// The API whose numbers a file uses. Its value is a column of [`FORMATS`].
#[derive(Clone, Copy)]
pub(super) enum Api {
    OpenGl,
    Vulkan,
    Dxgi,
}

/// A row's number where an API has no such format.
const NONE: u32 = 0;

const fn srgb(encoding: Encoding) -> Encoding {
    match encoding {
        Encoding::Masked { bytes, masks, .. } => Encoding::Masked { bytes, masks, srgb: true },
        _ => panic!("a Metal format has its own sRGB name"),
    }
}

#[rustfmt::skip]
const FORMATS: &[([u32; 3], Encoding)] = &[
    //OpenGL  Vulkan DXGI
    ([0x803c, NONE, 65],   Native(A8Unorm)),
    ([0x8040, NONE, NONE], Encoding::LUMINANCE8),
    ([0x8045, NONE, NONE], Encoding::LUMINANCE_ALPHA8),
    ([0x8229, 9,    61],   Native(R8Unorm)),
    ([0x8f94, 10,   63],   Native(R8Snorm)),
    ([0x8232, 13,   62],   Native(R8Uint)),
    ([0x8231, 14,   64],   Native(R8Sint)),
    ([0x8fbd, 15,   NONE], Native(R8Unorm_sRGB)),
    ([0x822b, 16,   49],   Native(RG8Unorm)),
    ([0x8f95, 17,   51],   Native(RG8Snorm)),
    ([0x8238, 20,   50],   Native(RG8Uint)),
    ([0x8237, 21,   52],   Native(RG8Sint)),
    ([0x8fbe, 22,   NONE], Native(RG8Unorm_sRGB)),
    ([0x8051, 23,   NONE], Encoding::RGB8),
    ([0x8c41, 29,   NONE], srgb(Encoding::RGB8)),
    ([NONE,   30,   NONE], Encoding::BGR8),
    ([NONE,   36,   NONE], srgb(Encoding::BGR8)),
    ([0x8058, 37,   28],   Native(RGBA8Unorm)),
    ([0x8f97, 38,   31],   Native(RGBA8Snorm)),
    ([0x8d7c, 41,   30],   Native(RGBA8Uint)),
    ([0x8d8e, 42,   32],   Native(RGBA8Sint)),
    ([0x8c43, 43,   29],   Native(RGBA8Unorm_sRGB)),
    ([0x93a1, 44,   87],   Native(BGRA8Unorm)),
    ([NONE,   50,   91],   Native(BGRA8Unorm_sRGB)),
    ([NONE,   NONE, 88],   Encoding::BGRX8),
    ([NONE,   NONE, 93],   srgb(Encoding::BGRX8)),
    ([0x822a, 70,   56],   Native(R16Unorm)),
    ([0x8f98, 71,   58],   Native(R16Snorm)),
    ([0x8234, 74,   57],   Native(R16Uint)),
    ([0x8233, 75,   59],   Native(R16Sint)),
    ([0x822d, 76,   54],   Native(R16Float)),
    ([0x822c, 77,   35],   Native(RG16Unorm)),
    ([0x8f99, 78,   37],   Native(RG16Snorm)),
    ([0x823a, 81,   36],   Native(RG16Uint)),
    ([0x8239, 82,   38],   Native(RG16Sint)),
    ([0x822f, 83,   34],   Native(RG16Float)),
    ([0x8054, 84,   NONE], WithoutAlpha(RGBA16Unorm)),
    ([0x881b, 90,   NONE], WithoutAlpha(RGBA16Float)),
    ([0x805b, 91,   11],   Native(RGBA16Unorm)),
    ([0x8f9b, 92,   13],   Native(RGBA16Snorm)),
    ([0x8d76, 95,   12],   Native(RGBA16Uint)),
    ([0x8d88, 96,   14],   Native(RGBA16Sint)),
    ([0x881a, 97,   10],   Native(RGBA16Float)),
    ([0x8236, 98,   42],   Native(R32Uint)),
    ([0x8235, 99,   43],   Native(R32Sint)),
    ([0x822e, 100,  41],   Native(R32Float)),
    ([0x823c, 101,  17],   Native(RG32Uint)),
    ([0x823b, 102,  18],   Native(RG32Sint)),
    ([0x8230, 103,  16],   Native(RG32Float)),
    ([0x8815, 106,  6],    WithoutAlpha(RGBA32Float)),
    ([0x8d70, 107,  3],    Native(RGBA32Uint)),
    ([0x8d82, 108,  4],    Native(RGBA32Sint)),
    ([0x8814, 109,  2],    Native(RGBA32Float)),
    // Packed
    ([0x8056, 2,    NONE], Native(ABGR4Unorm)),
    ([NONE,   NONE, 115],  Encoding::masked(2, [0xf00, 0xf0, 0xf, 0xf000])),
    ([0x8d62, 4,    85],   Native(B5G6R5Unorm)),
    ([0x8057, 6,    NONE], Native(A1BGR5Unorm)),
    ([NONE,   8,    86],   Native(BGR5A1Unorm)),
    ([NONE,   58,   NONE], Native(BGR10A2Unorm)),
    ([0x8059, 64,   24],   Native(RGB10A2Unorm)),
    ([0x906f, 68,   25],   Native(RGB10A2Uint)),
    ([0x8c3a, 122,  26],   Native(RG11B10Float)),
    ([0x8c3d, 123,  67],   Native(RGB9E5Float)),
    // BC. Metal has no BC1 without alpha, whose transparent texels are opaque black.
    ([0x83f0, 131,  NONE], Opaque(BC1_RGBA)),
    ([0x8c4c, 132,  NONE], Opaque(BC1_RGBA_sRGB)),
    ([0x83f1, 133,  71],   Native(BC1_RGBA)),
    ([0x8c4d, 134,  72],   Native(BC1_RGBA_sRGB)),
    ([0x83f2, 135,  74],   Native(BC2_RGBA)),
    ([0x8c4e, 136,  75],   Native(BC2_RGBA_sRGB)),
    ([0x83f3, 137,  77],   Native(BC3_RGBA)),
    ([0x8c4f, 138,  78],   Native(BC3_RGBA_sRGB)),
    ([0x8dbb, 139,  80],   Native(BC4_RUnorm)),
    ([0x8dbc, 140,  81],   Native(BC4_RSnorm)),
    ([0x8dbd, 141,  83],   Native(BC5_RGUnorm)),
    ([0x8dbe, 142,  84],   Native(BC5_RGSnorm)),
    ([0x8e8f, 143,  95],   Native(BC6H_RGBUfloat)),
    ([0x8e8e, 144,  96],   Native(BC6H_RGBFloat)),
    ([0x8e8c, 145,  98],   Native(BC7_RGBAUnorm)),
    ([0x8e8d, 146,  99],   Native(BC7_RGBAUnorm_sRGB)),
    // ETC1, which is a subset of ETC2; ETC2; EAC
    ([0x8d64, NONE, NONE], Native(ETC2_RGB8)),
    ([0x9274, 147,  NONE], Native(ETC2_RGB8)),
    ([0x9275, 148,  NONE], Native(ETC2_RGB8_sRGB)),
    ([0x9276, 149,  NONE], Native(ETC2_RGB8A1)),
    ([0x9277, 150,  NONE], Native(ETC2_RGB8A1_sRGB)),
    ([0x9278, 151,  NONE], Native(EAC_RGBA8)),
    ([0x9279, 152,  NONE], Native(EAC_RGBA8_sRGB)),
    ([0x9270, 153,  NONE], Native(EAC_R11Unorm)),
    ([0x9271, 154,  NONE], Native(EAC_R11Snorm)),
    ([0x9272, 155,  NONE], Native(EAC_RG11Unorm)),
    ([0x9273, 156,  NONE], Native(EAC_RG11Snorm)),
    // PVRTC
    ([0x8c00, NONE,          NONE], Native(PVRTC_RGB_4BPP)),
    ([0x8c01, NONE,          NONE], Native(PVRTC_RGB_2BPP)),
    ([0x8c02, 1_000_054_001, NONE], Native(PVRTC_RGBA_4BPP)),
    ([0x8c03, 1_000_054_000, NONE], Native(PVRTC_RGBA_2BPP)),
    ([0x8a54, NONE,          NONE], Native(PVRTC_RGB_2BPP_sRGB)),
    ([0x8a55, NONE,          NONE], Native(PVRTC_RGB_4BPP_sRGB)),
    ([0x8a56, 1_000_054_004, NONE], Native(PVRTC_RGBA_2BPP_sRGB)),
    ([0x8a57, 1_000_054_005, NONE], Native(PVRTC_RGBA_4BPP_sRGB)),
];

/// ASTC's block sizes, in the order in which every container numbers them.
#[rustfmt::skip]
pub(super) const ASTC_BLOCKS: [(u8, u8); 14] = [
    (4, 4), (5, 4), (5, 5), (6, 5), (6, 6), (8, 5), (8, 6), (8, 8),
    (10, 5), (10, 6), (10, 8), (10, 10), (12, 10), (12, 12),
];

/// The runs of ASTC numbers of each API: the first, the step and the ending of Metal's name.
const ASTC_RUNS: [&[(u32, u32, &str)]; 3] = [
    &[(0x93b0, 1, "LDR"), (0x93d0, 1, "sRGB")],
    &[(157, 2, "LDR"), (158, 2, "sRGB"), (1_000_066_000, 1, "HDR")],
    &[(134, 4, "LDR"), (135, 4, "sRGB")],
];

/// DXGI's typeless formats, which leave open what their bits mean, and the formats that readers take
/// them for: the normalised one where there is one, and else that of floats.
#[rustfmt::skip]
const DXGI_TYPELESS: &[(u32, u32)] = &[
    (1, 2), (5, 6), (9, 11), (15, 16), (23, 24), (27, 28), (33, 35), (39, 41), (48, 49), (53, 56),
    (60, 61), (70, 71), (73, 74), (76, 77), (79, 80), (82, 83), (90, 87), (92, 88), (94, 95), (97, 98),
];

/// The encoding that an API means by `number`.
pub(super) fn find(api: Api, number: u32) -> Option<Encoding> {
    let typeless = DXGI_TYPELESS.iter().find(|row| matches!(api, Api::Dxgi) && row.0 == number);
    let number = typeless.map_or(number, |row| row.1);
    let row = FORMATS.iter().find(|(numbers, _)| number != NONE && numbers[api as usize] == number);
    row.map(|&(_, encoding)| encoding).or_else(|| {
        ASTC_RUNS[api as usize].iter().find_map(|&(first, step, ending)| {
            let offset = number.checked_sub(first).filter(|offset| offset % step == 0)?;
            astc(*ASTC_BLOCKS.get((offset / step) as usize)?, ending).map(Native)
        })
    })
}

/// The ASTC format with a block size and the ending `LDR`, `sRGB` or `HDR`.
pub(super) fn astc((width, height): (u8, u8), ending: &str) -> Option<PixelFormat> {
    PixelFormat::from_name(&format!("ASTC_{width}x{height}_{ending}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The `ktx2` crate knows Vulkan's names, which spell out what each row should say.
    #[test]
    fn rows_agree_with_vulkan_names() {
        let mut checked = 0;
        for vulkan in ktx2::Format::ALL {
            let Some(encoding) = find(Api::Vulkan, vulkan.value()) else { continue };
            let (theirs, ours) = (format!("{vulkan:?}"), encoding.pixel_format().name());
            assert_eq!(theirs.contains("SRGB"), ours.ends_with("sRGB"), "{theirs} as {ours}");
            for (kind, ending) in [("UINT", "Uint"), ("SINT", "Sint"), ("SNORM", "Snorm")] {
                assert_eq!(theirs.contains(kind), ours.ends_with(ending), "{theirs} as {ours}");
            }
            if let Some(block) = theirs.strip_prefix("ASTC_") {
                assert_eq!(block.split('_').next(), ours.split('_').nth(1));
            } else if !theirs.ends_with("BLOCK") && !theirs.contains("PACK") {
                let fields = theirs.split('_').next().unwrap().split(char::is_alphabetic);
                let bits: usize = fields.filter_map(|bits| bits.parse::<usize>().ok()).sum();
                assert_eq!(encoding.bytes_per_row(8), bits, "{theirs} as {ours}");
            }
            checked += 1;
        }
        assert!(checked > 120, "only {checked} formats were found");
    }

    /// The `ddsfile` crate knows DXGI's names.
    #[test]
    fn a_typeless_format_is_taken_for_one_of_its_family() {
        let name = |number: u32| {
            let mut words = [0; 37];
            words[..2].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124]);
            words[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DX10")]);
            words[32..34].copy_from_slice(&[number, 3]);
            let file = ddsfile::Dds::read(bytemuck::cast_slice(&words)).unwrap();
            format!("{:?}", file.header10.unwrap().dxgi_format)
        };
        for &(typeless, taken) in DXGI_TYPELESS {
            let (family, taken) = (name(typeless), name(taken));
            assert!(taken.starts_with(family.strip_suffix("Typeless").unwrap()), "{taken}");
            assert!(find(Api::Dxgi, typeless).is_some(), "{family}");
        }
    }

    #[test]
    fn no_number_has_two_rows() {
        for column in 0..3 {
            let mut seen = std::collections::HashSet::new();
            for number in FORMATS.iter().map(|(numbers, _)| numbers[column]) {
                assert!(number == NONE || seen.insert(number), "{number:#x}");
            }
        }
    }
}
