//! `generate_mipmaps`, against samples taken on the CPU.

use tombac::{PixelFormat, Texture, TextureType};

use super::model::{decode, random_texels};
use super::{
    READ, READ_WRITE, assert_close, blit, color_formats, fill, level_size, mipmapped, texture_with,
};

/// The next level. Each texel is one linear sample at its centre, with weights in 256ths.
fn halved(mut colors: Vec<[f32; 4]>, mut size: [usize; 3]) -> Vec<[f32; 4]> {
    for axis in 0..3 {
        let (side, next) = (size[axis], (size[axis] / 2).max(1));
        let stride: usize = size[..axis].iter().product();
        size[axis] = next;
        let sample = |index: usize| {
            let (inner, place, outer) =
                (index % stride, index / stride % next, index / stride / next);
            let centre = (place as f32 + 0.5) * side as f32 / next as f32 - 0.5;
            let share = (centre.fract() * 256.0).round() / 256.0;
            let [a, b] = [centre.floor(), centre.ceil()]
                .map(|place| colors[inner + stride * (place as usize + side * outer)]);
            [0, 1, 2, 3].map(|lane| a[lane] * (1.0 - share) + b[lane] * share)
        };
        colors = (0..size.iter().product()).map(sample).collect();
    }
    colors
}

/// The largest distance between neighbouring values of each component, for values up to 4.
fn steps(format: PixelFormat) -> [f32; 4] {
    use PixelFormat::*;
    match format {
        B5G6R5Unorm | A1BGR5Unorm | BGR5A1Unorm => [1.0 / 31.0, 1.0 / 31.0, 1.0 / 31.0, 1.0],
        ABGR4Unorm | RG11B10Float => [1.0 / 15.0; 4],
        RGB10A2Unorm | BGR10A2Unorm => [0.002, 0.002, 0.002, 0.34],
        RGB9E5Float => [0.04; 4],
        _ => [0.01; 4],
    }
}

/// Generates the levels of random texels, and visits each with what the level before implies.
fn for_each_level(texture: &Texture, check: impl Fn(&[[f32; 4]], &[[f32; 4]])) {
    let (format, slices) = (texture.pixel_format(), 0..texture.descriptor().slice_count());
    let count = texture.width() * texture.height() * texture.depth();
    for slice in slices.clone() {
        fill(texture, 0, slice, &random_texels(format, count, slice as u64));
    }
    blit(|encoder| encoder.generate_mipmaps(texture));
    for slice in slices {
        let colors = |level| decode(format, &texture.to_vec(level, slice).unwrap());
        for level in 1..texture.mipmap_level_count() {
            check(
                &colors(level),
                &halved(colors(level - 1), level_size(texture, level - 1).into()),
            );
        }
    }
}

#[test]
fn every_filterable_format_is_filtered_in_linear_light() {
    for format in color_formats().filter(|format| !format.is_integer()) {
        for usage in [READ, READ_WRITE] {
            let texture = texture_with(TextureType::D2, format, [5, 2, 1], |it| {
                mipmapped(it);
                it.usage = usage;
            });
            for_each_level(&texture, |actual, expected| {
                for (actual, expected) in actual.iter().zip(expected) {
                    let close = (0..4).all(|i| (actual[i] - expected[i]).abs() <= steps(format)[i]);
                    assert!(close, "{format} {usage:?}: {actual:?}, not {expected:?}");
                }
            });
        }
    }
}

#[test]
fn every_type_is_filtered_at_odd_sizes() {
    use PixelFormat::{RG32Float, RGBA8Snorm, RGBA8Unorm_sRGB};
    use TextureType::{Cube, CubeArray, D1, D1Array, D2, D2Array, D3};
    let shapes = [(D1, [7, 1, 1]), (D1Array, [8, 1, 2]), (D2, [13, 5, 1]), (D2Array, [3, 10, 3])];
    let shapes =
        shapes.into_iter().chain([(Cube, [6, 6, 1]), (CubeArray, [5, 5, 2]), (D3, [4, 3, 11])]);
    for (kind, size) in shapes {
        for (format, tolerance) in [(RG32Float, 1e-5), (RGBA8Snorm, 0.01), (RGBA8Unorm_sRGB, 0.01)]
        {
            for_each_level(&texture_with(kind, format, size, mipmapped), |actual, expected| {
                assert_close(actual, expected, tolerance, &format!("{kind} {format}"));
            });
        }
    }
}

/// Measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn an_odd_side_skips_texels() {
    for (first, second) in [
        (&[0u8, 0, 240][..], &[0u8][..]),
        (&[0, 240, 0], &[240]),
        (&[0, 40, 200, 80, 160], &[30, 100]),
        (&[0, 0, 240, 0, 240, 0, 0], &[0, 0, 0]),
    ] {
        let size = [first.len(), 1, 1];
        let texture = texture_with(TextureType::D2, PixelFormat::R8Unorm, size, mipmapped);
        fill(&texture, 0, 0, first);
        blit(|encoder| encoder.generate_mipmaps(&texture));
        assert_eq!(texture.to_vec::<u8>(1, 0).unwrap(), second, "{first:?}");
    }
}

#[test]
fn a_volume_is_halved_along_its_depth() {
    let texture = texture_with(TextureType::D3, PixelFormat::R8Unorm, [1, 1, 4], mipmapped);
    fill(&texture, 0, 0, &[10u8, 30, 100, 200]);
    blit(|encoder| encoder.generate_mipmaps(&texture));
    assert_eq!(texture.to_vec::<u8>(1, 0).unwrap(), [20, 150]);
    assert_eq!(texture.to_vec::<u8>(2, 0).unwrap(), [85]);
}
