//! Textures that shaders write: every format, every type, and in place.

use tombac::{PixelFormat, TextureType, TextureUsage};

use super::model::{decode, random_texels, scalar};
use super::{READ_WRITE, assert_close, color_formats, dispatch, fill, filled, kernel, mipmapped};
use super::{texture_2d, texture_with};

/// Each format is given the very values that it can hold, and must keep their bits.
#[test]
fn every_format_is_written_exactly() {
    for kind in ["float", "uint", "int"] {
        let pipeline = kernel(
            &format!(
                "texture2d<{kind}, access::write> t [[texture(0)]], constant float4* colors [[buffer(1)]]"
            ),
            &format!("t.write({kind}4(colors[i]), uint2(i, 0));"),
        );
        for format in color_formats().filter(|&format| scalar(format) == kind) {
            let (bytes, texture) =
                (random_texels(format, 17, 11), texture_2d(format, 16, 1, READ_WRITE));
            dispatch(&pipeline, &[&texture], [17, 0], |it| {
                it.set_bytes(1, &decode(format, &bytes))
            });
            assert_eq!(
                texture.to_vec::<u8>(0, 0).unwrap(),
                bytes[..format.bytes_per_row(16)],
                "{format}"
            );
        }
    }
}

/// A thread must read back what the format made of its write: clamped, and rounded.
#[test]
fn every_format_is_read_and_written_in_place() {
    for kind in ["float", "uint", "int"] {
        let value = match kind {
            "float" => "float4(0.3127, -0.61, 1.7, 0.8)",
            "uint" => "uint4(3, 70000, 300, 2000)",
            _ => "int4(-3, -70000, 300, 70000)",
        };
        let pipeline = kernel(
            &format!("texture2d<{kind}, access::read_write> t [[texture(0)]]"),
            &format!(
                "t.write(t.read(uint2(0)), uint2(1, 0));
                 t.write({value}, uint2(2, 0));
                 t.fence();
                 out[0] = float4(t.read(uint2(2, 0)));"
            ),
        );
        for format in color_formats().filter(|&format| scalar(format) == kind) {
            let (before, unit) = (random_texels(format, 4, 12), format.bytes_per_block());
            let texture = filled(format, 4, READ_WRITE, &before);
            let read = dispatch(&pipeline, &[&texture], [1, 1], |_| {});
            let after = texture.to_vec::<u8>(0, 0).unwrap();
            assert_eq!(after[..2 * unit], before[..unit].repeat(2), "{format}");
            assert_eq!(after[3 * unit..], before[3 * unit..], "{format}");
            assert_close(&read, &decode(format, &after)[2..3], 5e-4, format.name());
        }
    }
}

/// Reading a texel and writing it back changes nothing, wherever it is in a row.
#[test]
fn every_format_keeps_its_bits_through_an_in_place_filter() {
    const WIDTH: usize = 129;
    for kind in ["float", "uint", "int"] {
        let pipeline = kernel(
            &format!("texture2d<{kind}, access::read_write> t [[texture(0)]]"),
            "uint2 left = uint2(i, 0), right = uint2(t.get_width() - 1 - i, 0);
             auto kept = t.read(left);
             t.write(t.read(right), left);
             t.write(kept, right);",
        );
        for format in color_formats().filter(|&format| scalar(format) == kind) {
            let before = random_texels(format, WIDTH, 13);
            let texture = filled(format, WIDTH, READ_WRITE, &before);
            dispatch(&pipeline, &[&texture], [WIDTH / 2, 0], |_| {});
            let mirrored = Vec::from_iter(before.rchunks(format.bytes_per_block())).concat();
            assert_eq!(texture.to_vec::<u8>(0, 0).unwrap(), mirrored, "{format}");
        }
    }
}

#[test]
fn writes_saturate_and_round() {
    use PixelFormat::*;
    let cases = [
        (RGBA8Uint, "uint4(3, 256, 70000, 255)", [3.0, 255.0, 255.0, 255.0]),
        (RGB10A2Uint, "uint4(3, 1024, 1023, 4)", [3.0, 1023.0, 1023.0, 3.0]),
        (RG16Sint, "int4(-40000, 40000, 1, 1)", [-32768.0, 32767.0, 0.0, 1.0]),
        (RG8Snorm, "float4(-3, 0.5, 1, 1)", [-1.0, 64.0 / 127.0, 0.0, 1.0]),
        (B5G6R5Unorm, "float4(0.4, 2, -1, 0)", [12.0 / 31.0, 1.0, 0.0, 1.0]),
        (R16Unorm, "float4(7)", [1.0, 0.0, 0.0, 1.0]),
        (RG11B10Float, "float4(-1, 1.5, 640, 0)", [0.0, 1.5, 640.0, 1.0]),
        (RGB9E5Float, "float4(100, 0.3, -1, 0)", [100.0, 0.25, 0.0, 1.0]),
    ];
    for (format, value, expected) in cases {
        let arguments = format!("texture2d<{}, access::write> t [[texture(0)]]", scalar(format));
        let texture = texture_2d(format, 1, 1, READ_WRITE);
        dispatch(
            &kernel(&arguments, &format!("t.write({value}, uint2(0));")),
            &[&texture],
            [1, 0],
            |_| {},
        );
        assert_close(
            &decode(format, &texture.to_vec(0, 0).unwrap()),
            &[expected],
            1e-6,
            format.name(),
        );
    }
}

#[test]
fn every_type_is_written_within_its_own_bounds() {
    use TextureType::{Cube, CubeArray, D1, D1Array, D2Array, D3};
    // The place that is inside, with its slice and index, and one that is outside.
    let cases = [
        (D1, "texture1d", [2, 1, 1], "1u", (0, 1), "2u"),
        (D1Array, "texture1d_array", [2, 1, 2], "1u, 1u", (1, 1), "0u, 2u"),
        (D2Array, "texture2d_array", [2, 2, 3], "uint2(0, 1), 2", (2, 2), "uint2(0), 3"),
        (D3, "texture3d", [2, 2, 3], "uint3(1, 0, 2)", (0, 9), "uint3(0, 0, 3)"),
        (Cube, "texturecube", [2, 2, 1], "uint2(1), 4", (4, 3), "uint2(2, 0), 0"),
        (CubeArray, "texturecube_array", [2, 2, 2], "uint2(1), 4, 1", (10, 3), "uint2(0), 6, 0"),
    ];
    for (kind, name, size, inside, place, outside) in cases {
        for (access, value) in [
            ("write", "half4(0.2, 0.4, 0, 0)".to_owned()),
            ("read_write", format!("t.read({inside}) + half4(0.2, 0.4, 0, 0)")),
        ] {
            let texture =
                texture_with(kind, PixelFormat::RG8Unorm, size, |it| it.usage = READ_WRITE);
            let pipeline = kernel(
                &format!("{name}<half, access::{access}> t [[texture(0)]]"),
                &format!("t.write({value}, {inside}); t.write(half4(1), {outside});"),
            );
            dispatch(&pipeline, &[&texture], [1, 0], |_| {});
            for slice in 0..texture.descriptor().slice_count() {
                for (index, texel) in
                    texture.to_vec::<[u8; 2]>(0, slice).unwrap().into_iter().enumerate()
                {
                    let expected = if (slice, index) == place { [51, 102] } else { [0; 2] };
                    assert_eq!(texel, expected, "{kind} {access}, slice {slice}, texel {index}");
                }
            }
        }
    }
}

#[test]
fn any_level_can_be_written() {
    let texture = texture_with(TextureType::D2, PixelFormat::RGBA8Uint, [4, 4, 1], |it| {
        mipmapped(it);
        it.usage = READ_WRITE;
    });
    let pipeline = kernel(
        "texture2d<uint, access::write> t [[texture(0)]]",
        "t.write(uint4(i + 1, t.get_width(i), t.get_num_mip_levels(), 0), uint2(0), i);",
    );
    dispatch(&pipeline, &[&texture], [4, 0], |_| {});
    let corners = [0, 1, 2].map(|level| texture.to_vec::<[u8; 4]>(level, 0).unwrap()[0]);
    assert_eq!(corners, [[1, 4, 3, 0], [2, 2, 3, 0], [3, 1, 3, 0]]);
}

#[test]
fn one_texture_can_be_sampled_and_written_at_once() {
    let pipeline = kernel(
        "texture2d<float> from [[texture(0)]], texture2d<float, access::write> to [[texture(1)]]",
        "to.write(from.sample(sampler(coord::pixel), float2(i, 0)).bgra, uint2(i, 0));",
    );
    for format in [PixelFormat::RGBA8Unorm, PixelFormat::BGRA8Unorm_sRGB] {
        let texture = filled(format, 2, READ_WRITE, &[0u8, 20, 255, 40, 255, 200, 0, 80]);
        dispatch(&pipeline, &[&texture, &texture], [2, 0], |_| {});
        assert_eq!(
            texture.to_vec::<u8>(0, 0).unwrap(),
            [255, 20, 0, 40, 0, 200, 255, 80],
            "{format}"
        );
    }
}

#[test]
fn one_texture_can_be_bound_for_writing_twice() {
    let pipeline = kernel(
        "texture2d<uint, access::read_write> both [[texture(0)]], texture2d<uint, access::write> only [[texture(1)]]",
        "both.write(both.read(uint2(0)) + 1, uint2(0)); only.write(uint4(7), uint2(1, 0));",
    );
    let texture = filled(PixelFormat::R16Uint, 3, READ_WRITE, &[1u16, 2, 3]);
    dispatch(&pipeline, &[&texture, &texture], [1, 0], |_| {});
    assert_eq!(texture.to_vec::<u16>(0, 0).unwrap(), [2, 7, 3]);
}

#[test]
fn one_level_is_written_from_another_of_the_same_texture() {
    let texture = texture_with(TextureType::D2, PixelFormat::R32Float, [2, 2, 1], |it| {
        mipmapped(it);
        it.usage = READ_WRITE;
    });
    fill(&texture, 0, 0, &[1.0f32, 8.0, 3.0, 4.0]);
    let mut last = texture.view_descriptor();
    last.levels = 1..2;
    let pipeline = kernel(
        "texture2d<float> from [[texture(0)]], texture2d<float, access::write> to [[texture(1)]]",
        "float4 g = from.gather(sampler(), float2(0.5)); to.write(max(max(g.x, g.y), max(g.z, g.w)), uint2(0));",
    );
    dispatch(
        &pipeline,
        &[&texture, &texture.new_texture_view_with_descriptor(&last).unwrap()],
        [1, 0],
        |_| {},
    );
    assert_eq!(texture.to_vec::<f32>(1, 0).unwrap(), [8.0]);
}

#[test]
fn atomic_operations_count_every_thread() {
    let counts = texture_with(TextureType::D2Array, PixelFormat::R32Uint, [3, 2, 2], |it| {
        it.usage = TextureUsage::SHADER_ATOMIC;
    });
    let extremes = filled(PixelFormat::R32Sint, 3, READ_WRITE, &[0i32, 0, 0]);
    let pipeline = kernel(
        "texture2d_array<uint, access::read_write> counts [[texture(0)]],
         texture2d<int, access::read_write> extremes [[texture(1)]]",
        "out[i] = float4(counts.atomic_fetch_add(uint2(i % 4, 1), 1, 1));
         extremes.atomic_fetch_min(uint2(0), 5 - int(i));
         extremes.atomic_fetch_max(uint2(1, 0), int4(5 - i));
         int4 seen = extremes.atomic_load(uint2(2, 0));
         while (!extremes.atomic_compare_exchange_weak(uint2(2, 0), &seen, seen + 2)) {}
         if (i == 0) counts.atomic_store(counts.get_width() * 10 + counts.get_array_size(), uint2(0), 0);",
    );
    let old = dispatch(&pipeline, &[&counts, &extremes], [200, 200], |_| {});
    assert_eq!(counts.to_vec::<u32>(0, 0).unwrap(), [32, 0, 0, 0, 0, 0]);
    assert_eq!(counts.to_vec::<u32>(0, 1).unwrap(), [0, 0, 0, 50, 50, 50]);
    assert_eq!(extremes.to_vec::<i32>(0, 0).unwrap(), [-194, 5, 400]);
    let mut tickets: Vec<_> = old.iter().step_by(4).map(|texel| texel[0] as u32).collect();
    tickets.sort_unstable();
    assert_eq!(tickets, (0..50).collect::<Vec<_>>());
    assert_eq!(old[3], [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn atomic_and_plain_writes_to_one_texture_both_land() {
    let pipeline = kernel(
        "texture1d<uint, access::read_write> a [[texture(0)]], texture1d<uint, access::write> b [[texture(1)]]",
        "a.atomic_fetch_or(0u, a.read(2u)); b.write(uint4(9), 1u);",
    );
    let texture =
        texture_with(TextureType::D1, PixelFormat::R32Uint, [3, 1, 1], |it| it.usage = READ_WRITE);
    fill(&texture, 0, 0, &[1u32, 0, 6]);
    dispatch(&pipeline, &[&texture, &texture], [1, 0], |_| {});
    assert_eq!(texture.to_vec::<u32>(0, 0).unwrap(), [7, 9, 6]);
}

#[test]
fn threads_see_each_others_texels_after_a_barrier() {
    let pipeline = kernel(
        "texture2d<half, access::read_write> t [[texture(0)]]",
        "if (i >= 40) return;
         t.write(half4(i / 255.0), uint2(i, 0));
         threadgroup_barrier(mem_flags::mem_texture);
         t.write(t.read(uint2(39 - i, 0)), uint2(i, 1));",
    );
    let texture = texture_2d(PixelFormat::R8Unorm, 48, 2, READ_WRITE);
    dispatch(&pipeline, &[&texture], [64, 0], |_| {});
    let expected: Vec<u8> = (0..40).chain([0; 8]).chain((0..40).rev()).chain([0; 8]).collect();
    assert_eq!(texture.to_vec::<u8>(0, 0).unwrap(), expected);
}
