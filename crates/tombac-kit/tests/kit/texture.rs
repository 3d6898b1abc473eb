//! The options of the texture loader, and pictures read back from textures.

use tombac::{PixelFormat, StorageMode, Texture, TextureDescriptor, TextureType};
use tombac_kit::{Mipmaps, Picture, TextureData, TextureLoader, TextureOptions, TextureOrigin};

use crate::device;

/// Each pixel names its own column and row.
fn numbered(width: usize, height: usize) -> Picture {
    Picture::from_fn(width, height, |x, y| [x as u8, y as u8, 200, 128])
}

fn load(
    data: TextureData,
    choose: impl FnOnce(&mut TextureOptions),
) -> tombac_kit::Result<Texture> {
    let mut options = TextureOptions::default();
    choose(&mut options);
    TextureLoader::new(&device()).new_texture(data, &options)
}

fn data(format: PixelFormat, side: usize, bytes: &[u8]) -> TextureData {
    let descriptor = TextureDescriptor::texture_2d(format, side, side, false);
    TextureData::new(descriptor, vec![bytes.to_vec()]).unwrap()
}

#[test]
fn a_saved_picture_loads_as_it_was() {
    let (folder, picture) = (tempfile::tempdir().unwrap(), numbered(5, 3));
    let loader = TextureLoader::new(&device());
    for (name, storage_mode) in [("a.png", StorageMode::Shared), ("a.tiff", StorageMode::Private)] {
        let (path, mut options) = (folder.path().join(name), TextureOptions::default());
        options.storage_mode = storage_mode;
        picture.save(&path).unwrap();
        let texture = loader.new_texture_from_file(&path, &options).unwrap();
        assert_eq!(texture.pixel_format(), PixelFormat::RGBA8Unorm_sRGB);
        assert_eq!(texture.descriptor().storage_mode, storage_mode);
        assert_eq!(Picture::from_texture(&texture).unwrap().pixels(), picture.pixels());
    }
    let missing = loader.new_texture_from_file(folder.path().join("b.png"), &Default::default());
    assert!(missing.unwrap_err().to_string().contains("b.png: "));
    let unknown = picture.save(folder.path().join("a.gif")).unwrap_err();
    assert!(unknown.to_string().ends_with("a.gif: the name must end in .png, .jpg or .tiff"));
}

#[test]
fn the_origin_decides_the_first_row() {
    use TextureOrigin::*;
    for (origin, first) in [(AsStored, 0), (TopLeft, 0), (BottomLeft, 2), (FlippedVertically, 2)] {
        let texture =
            load(numbered(2, 3).to_texture_data().unwrap(), |o| o.origin = origin).unwrap();
        assert_eq!(Picture::from_texture(&texture).unwrap().pixel(1, 0), [1, first, 200, 128]);
    }
}

#[test]
fn generated_mipmaps_average_light_if_the_colours_are_srgb() {
    let checkers = Picture::from_fn(4, 4, |x, y| [if (x + y) % 2 == 0 { 255 } else { 0 }; 4]);
    for (srgb, grey) in [(true, 188), (false, 128)] {
        let texture = load(checkers.to_texture_data().unwrap(), |options| {
            (options.srgb, options.mipmaps) = (Some(srgb), Mipmaps::Generate);
        });
        let [red, ..] = Picture::from_texture_slice(&texture.unwrap(), 2, 0).unwrap().pixel(0, 0);
        assert!(red.abs_diff(grey) <= 1, "{red} with srgb {srgb}");
    }
}

#[test]
fn a_vertical_strip_becomes_a_cube_or_an_array_of_one() {
    for (array, expected) in [(false, TextureType::Cube), (true, TextureType::CubeArray)] {
        let texture = load(numbered(2, 12).to_texture_data().unwrap(), |options| {
            (options.vertical_cube, options.load_as_array) = (true, array);
            options.mipmaps = Mipmaps::Allocate;
        });
        let texture = texture.unwrap();
        assert_eq!(texture.descriptor().texture_type, expected);
        assert_eq!(texture.descriptor().mipmap_level_count, 2);
        assert_eq!(
            Picture::from_texture_slice(&texture, 0, 4).unwrap().pixel(1, 1),
            [1, 9, 200, 128]
        );
    }
}

#[test]
fn pictures_decode_any_format() {
    let floats = [0.25f32, 2.0, -1.0, 1.0];
    // Both colours of this block are pure green.
    let green = [0xe0, 0x07, 0xe0, 0x07, 0, 0, 0, 0];
    let cases = [
        (data(PixelFormat::BGRA8Unorm, 1, &[1, 2, 3, 4]), [3, 2, 1, 4]),
        (data(PixelFormat::RGBA32Float, 1, bytemuck::cast_slice(&floats)), [64, 255, 0, 255]),
        (data(PixelFormat::R8Unorm_sRGB, 1, &[77]), [77, 0, 0, 255]),
        (data(PixelFormat::B5G6R5Unorm, 1, &[0x1f, 0]), [0, 0, 255, 255]),
        (data(PixelFormat::BC1_RGBA, 4, &green), [0, 255, 0, 255]),
    ];
    for (data, expected) in cases {
        let picture = Picture::from_texture(&load(data.clone(), |_| {}).unwrap()).unwrap();
        assert_eq!(picture.pixel(0, 0), expected, "{data:?}");
    }
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let blocks = || data(PixelFormat::BC4_RUnorm, 4, &[0; 8]);
    let errors = [
        (load(blocks(), |o| o.origin = TextureOrigin::BottomLeft), "can't be flipped"),
        (
            load(blocks(), |o| o.mipmaps = Mipmaps::Generate),
            "mipmaps of BC4_RUnorm can't be generated",
        ),
        (load(blocks(), |o| o.srgb = Some(true)), "BC4_RUnorm has no sRGB form"),
        (load(blocks(), |o| o.vertical_cube = true), "six times as high as wide"),
    ];
    for (outcome, expected) in errors {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_multisample_texture_has_no_picture() {
    let mut descriptor = TextureDescriptor::default();
    (descriptor.texture_type, descriptor.sample_count) = (TextureType::D2Multisample, 4);
    descriptor.storage_mode = StorageMode::Private;
    descriptor.usage = tombac::TextureUsage::RENDER_TARGET;
    let error = Picture::from_texture(&device().new_texture(&descriptor).unwrap()).unwrap_err();
    assert!(error.to_string().contains("until it is resolved"), "{error}");
}

#[test]
fn the_transparent_texels_of_dxt1_are_black_in_its_form_without_alpha() {
    for (gl_format, alpha) in [(0x83f0, 255), (0x8c4c, 255), (0x83f1, 0)] {
        let header = [0x0403_0201_u32, 0, 1, 0, gl_format, 0x1907, 4, 4, 0, 0, 1, 1, 0, 8];
        // The first colour is the lesser, so the block has three, and every texel takes the fourth.
        let block = [0, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
        let file =
            [b"\xabKTX 11\xbb\r\n\x1a\n", bytemuck::cast_slice(&header), &block[..]].concat();
        for mode in [StorageMode::Shared, StorageMode::Private] {
            let texture =
                load(TextureData::from_bytes(&file).unwrap(), |it| it.storage_mode = mode);
            let picture = Picture::from_texture(&texture.unwrap()).unwrap();
            assert_eq!(picture.pixel(1, 2), [0, 0, 0, alpha], "{gl_format:#x}");
        }
    }
}
