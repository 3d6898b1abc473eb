//! Samplers: the adapter's and the emulated one, against a sampler on the CPU.

use tombac::SamplerAddressMode::{self, *};
use tombac::SamplerMinMagFilter::{Linear, Nearest};
use tombac::{
    CompareFunction, PixelFormat, RenderPassDescriptor, RenderPipelineDescriptor,
    SamplerBorderColor, SamplerDescriptor, SamplerMipFilter, Texture, TextureType, TextureUsage,
};

use super::model::{decode, random_texels};
use super::{READ, assert_close, dispatch, evaluate, fill, filled, kernel, level_size, mipmapped};
use super::{texture_2d, texture_with};
use crate::fixture::{device, run, scaled};

type Color = [f32; 4];

/// A texture and the colours of each of its levels.
struct Model {
    texture: Texture,
    levels: Vec<Vec<Color>>,
}

fn mix(a: Color, b: Color, share: f32) -> Color {
    [0, 1, 2, 3].map(|lane| a[lane] + (b[lane] - a[lane]) * share)
}

impl Model {
    fn new(kind: TextureType, format: PixelFormat, size: [usize; 3]) -> Self {
        let texture = texture_with(kind, format, size, mipmapped);
        let levels = (0..texture.mipmap_level_count()).map(|level| {
            let count = <[usize; 3]>::from(level_size(&texture, level)).iter().product();
            let bytes = random_texels(format, count, level as u64);
            fill(&texture, level, 0, &bytes);
            decode(format, &bytes)
        });
        Self { levels: levels.collect(), texture }
    }

    fn texel(&self, sampler: &SamplerDescriptor, level: usize, texel: [i32; 3]) -> Color {
        let size = <[usize; 3]>::from(level_size(&self.texture, level)).map(|side| side as i32);
        let modes = [sampler.s_address_mode, sampler.t_address_mode, sampler.r_address_mode];
        let mut index = 0;
        for axis in (0..3).rev() {
            let (i, n) = (texel[axis], size[axis]);
            let wrapped = match modes[axis] {
                ClampToEdge => i.clamp(0, n - 1),
                MirrorClampToEdge => i.max(-1 - i).min(n - 1),
                Repeat => i.rem_euclid(n),
                MirrorRepeat if i.div_euclid(n) % 2 == 0 => i.rem_euclid(n),
                MirrorRepeat => n - 1 - i.rem_euclid(n),
                _ if (0..n).contains(&i) => i,
                _ => return self.border(sampler.border_color),
            };
            index = index * n + wrapped;
        }
        self.levels[level][index as usize]
    }

    /// Clamping to zero reads the border colour too, as measured on Apple's GPUs by
    /// steelbrain/metal2vulkan.
    fn border(&self, color: SamplerBorderColor) -> Color {
        let format = self.texture.pixel_format();
        let (gray, alpha) = match color {
            SamplerBorderColor::OpaqueWhite => (1.0, 1.0),
            SamplerBorderColor::OpaqueBlack => (0.0, 1.0),
            _ => (0.0, 0.0),
        };
        let lane = |lane| if lane < format.component_count() { gray } else { 0.0 };
        [lane(0), lane(1), lane(2), if format.has_alpha() { alpha } else { 1.0 }]
    }

    fn sample(
        &self,
        sampler: &SamplerDescriptor,
        [x, y, z, lod]: Color,
        offset: [i32; 3],
    ) -> Color {
        let lod = lod.clamp(sampler.lod_min_clamp, sampler.lod_max_clamp);
        let filter = if lod > 0.0 { sampler.min_filter } else { sampler.mag_filter };
        let axes = if self.texture.texture_type() == TextureType::D3 { 3 } else { 2 };
        let at = |level: f32| {
            let level = (level as usize).min(self.levels.len() - 1);
            let size = <[usize; 3]>::from(level_size(&self.texture, level));
            let mut taps = vec![([0; 3], 1.0)];
            for (axis, coordinate) in [x, y, z].into_iter().enumerate().take(axes) {
                let start =
                    coordinate * size[axis] as f32 - if filter == Linear { 0.5 } else { 0.0 };
                let share = if filter == Linear { start - start.floor() } else { 0.0 };
                let split = |(mut texel, weight): ([i32; 3], f32)| {
                    [(0, 1.0 - share), (1, share)].map(|(step, share)| {
                        texel[axis] = start.floor() as i32 + step + offset[axis];
                        (texel, weight * share)
                    })
                };
                taps = taps.into_iter().flat_map(split).collect();
            }
            [0, 1, 2, 3].map(|lane| {
                taps.iter()
                    .map(|&(texel, weight)| weight * self.texel(sampler, level, texel)[lane])
                    .sum()
            })
        };
        match sampler.mip_filter {
            SamplerMipFilter::NotMipmapped => at(0.0),
            SamplerMipFilter::Nearest => at(lod.round()),
            SamplerMipFilter::Linear => mix(at(lod.floor()), at(lod.floor() + 1.0), lod.fract()),
            other => panic!("the model lacks {other}"),
        }
    }
}

/// Every address mode in turn, with the rest of the state at random.
fn random_samplers(random: &mut fastrand::Rng, count: usize) -> Vec<SamplerDescriptor> {
    let sampler = |index: usize| {
        let mut it = SamplerDescriptor::default();
        let mode = SamplerAddressMode::ALL[index % 6];
        let other =
            *random.choice(&[mode, ClampToZero, ClampToEdge, Repeat, MirrorRepeat]).unwrap();
        let mut modes = [mode, other, mode];
        random.shuffle(&mut modes[..2]);
        [it.s_address_mode, it.t_address_mode, it.r_address_mode] = modes;
        it.border_color = *random.choice(SamplerBorderColor::ALL).unwrap();
        [it.min_filter, it.mag_filter] =
            [(); 2].map(|()| if random.u8(..3) == 0 { Nearest } else { Linear });
        it.mip_filter = *random.choice(SamplerMipFilter::ALL).unwrap();
        if random.u8(..4) == 0 {
            (it.lod_min_clamp, it.lod_max_clamp) = (0.25, 1.25);
        }
        it
    };
    (0..count).map(sampler).collect()
}

#[test]
fn every_state_matches_the_model() {
    let mut random = fastrand::Rng::with_seed(21);
    // Well away from the edges of texels and from the middle between levels.
    let mut point = || {
        let [x, y, z] = [(); 3].map(|()| (random.i32(-20..28) as f32 + 0.25) / 8.0);
        [x, y, z, random.i32(-1..4) as f32 + [0.25, 0.75][random.usize(..2)]]
    };
    let points: Vec<Color> = (0..64).map(|_| point()).collect();
    let cases = [
        (TextureType::D2, PixelFormat::RGBA8Unorm, "texture2d", "p.xy", "", [0; 3]),
        (TextureType::D2, PixelFormat::RG32Float, "texture2d", "p.xy", ", int2(-2, 1)", [-2, 1, 0]),
        (TextureType::D2, PixelFormat::R8Unorm, "texture2d", "p.xy", ", shift.xy", [3, -8, 0]),
        (TextureType::D3, PixelFormat::RGBA16Float, "texture3d", "p.xyz", "", [0; 3]),
    ];
    for (kind, format, name, coordinate, shift, offset) in cases {
        let model = Model::new(kind, format, [8, 4, if kind == TextureType::D3 { 4 } else { 1 }]);
        let pipeline = kernel(
            &format!(
                "{name}<float> t [[texture(0)]], sampler s [[sampler(0)]],
                 constant float4* points [[buffer(1)]], constant int4& shift [[buffer(2)]]"
            ),
            &format!(
                "float4 p = points[i]; out[i] = t.sample(s, {coordinate}, level(p.w){shift});"
            ),
        );
        for descriptor in random_samplers(&mut random, scaled(12, 36)) {
            let sampler = device().new_sampler_state(&descriptor).unwrap();
            let sampled = dispatch(&pipeline, &[&model.texture], [points.len(); 2], |it| {
                it.set_sampler_state(0, &sampler);
                it.set_bytes(1, &points);
                it.set_bytes(2, &[offset[0], offset[1], offset[2], 0]);
            });
            let expected: Vec<_> =
                points.iter().map(|&p| model.sample(&descriptor, p, offset)).collect();
            assert_close(&sampled, &expected, 0.012, &format!("{format} {descriptor:?}"));
        }
    }
}

#[test]
fn pixel_coordinates_hit_every_texel_of_an_odd_width() {
    let data: Vec<f32> = (0..97).map(|i| i as f32).collect();
    let texture = filled(
        PixelFormat::R16Float,
        97,
        READ,
        &data.iter().map(|&x| half::f16::from_f32(x)).collect::<Vec<_>>(),
    );
    let mut descriptor = SamplerDescriptor::default();
    descriptor.normalized_coordinates = false;
    let sampler = device().new_sampler_state(&descriptor).unwrap();
    let pipeline = kernel(
        "texture2d<half> t [[texture(0)]], sampler s [[sampler(0)]]",
        "constexpr sampler smooth(coord::pixel, filter::linear);
         out[i] = float4(t.sample(s, float2(i, 0)).r, t.sample(smooth, float2(i + 0.5, 0.5)).r, 0, 0);",
    );
    let expected: Vec<_> = data.iter().map(|&x| [x, x, 0.0, 0.0]).collect();
    let sampled =
        dispatch(&pipeline, &[&texture], [97, 97], |it| it.set_sampler_state(0, &sampler));
    assert_close(&sampled, &expected, 0.004, "pixel coordinates");
}

#[test]
fn rows_arrays_and_integers_are_sampled() {
    let row = texture_with(TextureType::D1Array, PixelFormat::R8Unorm, [2, 1, 2], |_| {});
    fill(&row, 0, 1, &[51u8, 153]);
    let integers = filled(PixelFormat::RG16Sint, 2, READ, &[-1i16, 2, -3, 4]);
    let expressions = [
        "row.sample(sampler(filter::linear), 0.5, 1)",
        "row.sample(sampler(address::clamp_to_zero, filter::linear), 1.0, 7)",
        "ints.sample(sampler(address::repeat), float2(-0.25, 0.5))",
        "ints.sample(sampler(address::clamp_to_zero), float2(1.25, 0.5))",
    ];
    let arguments =
        "texture1d_array<float> row [[texture(0)]], texture2d<short> ints [[texture(1)]]";
    let expected =
        [[0.4, 0.0, 0.0, 1.0], [0.3, 0.0, 0.0, 1.0], [-3.0, 4.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    assert_close(
        &evaluate(arguments, &[&row, &integers], &expressions),
        &expected,
        0.005,
        "sample",
    );
}

/// Measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn an_alpha_only_texture_takes_the_red_of_a_border() {
    let texture = filled(PixelFormat::A8Unorm, 1, READ, &[51u8]);
    let pipeline = kernel(
        "texture2d<float> t [[texture(0)]], sampler s [[sampler(0)]]",
        "constexpr sampler black(address::clamp_to_border, border_color::opaque_black);
         out[0] = float4(t.sample(s, 0.5).a, t.sample(s, 1.5).a, t.sample(black, 1.5).ra);",
    );
    for (color, red) in
        [(SamplerBorderColor::OpaqueBlack, 0.0), (SamplerBorderColor::OpaqueWhite, 1.0)]
    {
        let mut descriptor = SamplerDescriptor::default();
        (descriptor.s_address_mode, descriptor.border_color) = (ClampToBorderColor, color);
        let sampler = device().new_sampler_state(&descriptor).unwrap();
        let sampled =
            dispatch(&pipeline, &[&texture], [1, 1], |it| it.set_sampler_state(0, &sampler));
        assert_close(&sampled, &[[0.2, red, 0.0, 0.0]], 1e-4, color.name());
    }
}

/// Measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn every_16_bit_depth_is_correctly_rounded() {
    let codes: Vec<_> = (0..=u16::MAX).collect();
    let texture = filled(PixelFormat::Depth16Unorm, 256, READ, &codes);
    let pipeline = kernel(
        "depth2d<float> d [[texture(0)]]",
        "uint2 at(i % 256, i / 256);
         out[i] = float2(d.read(at), d.sample(sampler(coord::pixel), float2(at))).xyxy;",
    );
    let read = dispatch(&pipeline, &[&texture], [codes.len(); 2], |_| {});
    for (code, read) in codes.into_iter().zip(read) {
        assert_eq!(read, [f32::from(code) / 65535.0; 4], "{code}");
    }
}

#[test]
fn gather_lists_texels_counter_clockwise() {
    let bytes = [[1u8, 10], [2, 20], [3, 30], [4, 40]];
    let (fractions, integers) = (
        filled(PixelFormat::RG8Unorm, 2, READ, &bytes),
        filled(PixelFormat::RG8Uint, 2, READ, &bytes),
    );
    for (scalar, scale, texture) in [("float", 255, &fractions), ("uint", 1, &integers)] {
        let gathers = [
            "sampler(), float2(0.5)",
            "sampler(coord::pixel), float2(1), int2(0), component::y",
            "sampler(address::repeat), float2(0.5), int2(1, 0)",
            "sampler(address::clamp_to_zero), float2(0.5), int2(i + 1, 0)",
            "sampler(), float2(0.5), int2(0), component::w",
        ]
        .map(|arguments| format!("t.gather({arguments}) * {scale}"));
        let expected = [[3, 4, 2, 1], [30, 40, 20, 10], [4, 3, 1, 2], [4, 0, 0, 2], [scale; 4]];
        let arguments = format!("texture2d<{scalar}> t [[texture(0)]]");
        let gathered = evaluate(&arguments, &[texture], &gathers.each_ref().map(String::as_str));
        assert_close(&gathered, &expected.map(|it: [u8; 4]| it.map(f32::from)), 1e-4, scalar);
    }
}

#[test]
fn depth_is_sampled_plainly_and_compared() {
    let depth = texture_with(TextureType::D2, PixelFormat::Depth32Float, [2, 2, 1], mipmapped);
    fill(&depth, 0, 0, &[0.125f32, 0.25, 0.5, 0.625]);
    fill(&depth, 1, 0, &[0.875f32]);
    let less = "sampler(filter::linear, mip_filter::nearest, compare_func::less)";
    let expressions = [
        "d.sample(sampler(filter::linear), float2(0.5)), d.read(uint2(0), 1), as_color.sample(sampler(), float2(1)).r, 0",
        "d.gather(sampler(), float2(0.5))",
        &format!("d.gather_compare({less}, float2(0.5), 0.3)"),
        &format!(
            "d.sample_compare({less}, float2(0.5), 0.2), d.sample_compare({less}, float2(0.5), 0.7, level(1)), 0, 0"
        ),
        "d.sample_compare(sampler(address::clamp_to_border, border_color::opaque_white, compare_func::less), float2(2), 0.9)",
    ];
    let arguments = "depth2d<float> d [[texture(0)]], texture2d<float> as_color [[texture(1)]]";
    let expected = [
        [0.375, 0.875, 0.625, 0.0],
        [0.5, 0.625, 0.25, 0.125],
        [1.0, 1.0, 0.0, 0.0],
        [0.75, 1.0, 0.0, 0.0],
        [1.0; 4],
    ];
    assert_close(&evaluate(arguments, &[&depth, &depth], &expressions), &expected, 0.005, "depth");

    let pipeline = kernel(
        "depth2d<float> d [[texture(0)]], sampler s [[sampler(0)]]",
        "out[0] = d.gather_compare(s, float2(0.5), 0.25); out[1] = d.gather_compare(s, float2(0.5), 0.25, int2(i));
         out[2] = d.sample(s, float2(0));",
    );
    for (bits, &function) in CompareFunction::ALL.iter().enumerate() {
        let mut descriptor = SamplerDescriptor::default();
        descriptor.compare_function = function;
        let sampler = device().new_sampler_state(&descriptor).unwrap();
        // Metal numbers its functions by the bits less, equal and greater.
        let passes = [1, 1, 2, 4].map(|bit| f32::from(bits & bit != 0));
        let compared =
            dispatch(&pipeline, &[&depth], [1, 3], |it| it.set_sampler_state(0, &sampler));
        assert_eq!(compared, [passes, passes, [0.125; 4]], "{function}");
    }
}

/// Depth is always filtered by Tombac, and 16-bit floats by the adapter.
#[test]
fn an_emulated_cube_matches_the_adapters() {
    let [color, depth] = [PixelFormat::R16Float, PixelFormat::Depth32Float]
        .map(|format| texture_with(TextureType::CubeArray, format, [4, 4, 2], |_| {}));
    let mut random = fastrand::Rng::with_seed(8);
    for slice in 0..12 {
        let values = [(); 16].map(|()| f32::from(random.u8(..)) / 256.0);
        fill(&color, 0, slice, &values.map(half::f16::from_f32));
        fill(&depth, 0, slice, &values);
    }
    // The corners of a cube may be filtered in more than one way, so one lane stays small.
    let directions = [(); 128].map(|()| {
        let mut lanes = [1.0, random.f32(), random.f32() * 0.7]
            .map(|size| if random.bool() { size } else { -size });
        random.shuffle(&mut lanes);
        [lanes[0], lanes[1], lanes[2], 0.0]
    });
    let pipeline = kernel(
        "texturecube_array<float> c [[texture(0)]], depthcube_array<float> d [[texture(1)]],
         constant float3* directions [[buffer(1)]]",
        "constexpr sampler smooth(filter::linear), sharp;
         float3 v = directions[i];
         out[i] = float4(c.sample(smooth, v, i % 2).r, c.sample(sharp, v, i % 2).r, d.sample(smooth, v, i % 2), d.sample(sharp, v, i % 2));",
    );
    let sampled =
        dispatch(&pipeline, &[&color, &depth], [128; 2], |it| it.set_bytes(1, &directions));
    let native: Vec<_> =
        sampled.iter().map(|&[smooth, sharp, ..]| [smooth, sharp, smooth, sharp]).collect();
    assert_close(&sampled, &native, 0.01, "cube");
}

#[test]
fn fragments_choose_levels_from_derivatives_and_vertices_use_the_first() {
    let source = "#include <metal_stdlib>
        using namespace metal;
        constexpr sampler s(filter::linear, mip_filter::linear);
        struct Out { float4 position [[position]]; float first; };
        vertex Out v(uint id [[vertex_id]], texture2d<float> t [[texture(0)]]) {
            return { float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0, 1), t.sample(s, float2(0.5)).r };
        }
        fragment float4 f(Out in [[stage_in]], texture2d<float> t [[texture(0)]], depth2d<float> d [[texture(1)]]) {
            float2 uv = in.position.xy / 4;
            switch (uint(in.position.y) / 2) {
                case 0: return float4(in.first, t.sample(s, uv).r, t.sample(s, uv, bias(1)).r, t.sample(s, uv, min_lod_clamp(3.5)).r);
                case 1: return float4(d.sample(s, uv), d.sample(s, uv, bias(-0.5)), t.calculate_unclamped_lod(s, uv * 16) / 8, t.calculate_clamped_lod(s, uv * 16) / 8);
                default: return float4(t.sample(s, uv, gradient2d(float2(0.5, 0), float2(0))).r, d.sample(s, uv, gradient2d(float2(0), float2(0, 0.125))), 0, 0);
            }
        }";
    let [color, depth] = [PixelFormat::R16Float, PixelFormat::Depth32Float]
        .map(|format| texture_with(TextureType::D2, format, [16, 16, 1], mipmapped));
    for level in 0..5 {
        let (value, count) = ((level + 1) as f32 / 8.0, 256 >> (2 * level));
        fill(&color, level, 0, &vec![half::f16::from_f32(value); count]);
        fill(&depth, level, 0, &vec![value; count]);
    }
    let library = device().new_library_with_source(source, &Default::default()).unwrap();
    let mut descriptor = RenderPipelineDescriptor::default();
    descriptor.vertex_function = Some(library.new_function("v").unwrap());
    descriptor.fragment_function = Some(library.new_function("f").unwrap());
    descriptor.color_attachments[0].pixel_format = PixelFormat::RGBA32Float;
    let pipeline = device().new_render_pipeline_state(&descriptor).unwrap();
    let target = texture_2d(PixelFormat::RGBA32Float, 2, 6, TextureUsage::RENDER_TARGET);
    run(|commands| {
        let mut encoder = commands
            .new_render_command_encoder(&RenderPassDescriptor::clear(&target, Default::default()));
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_vertex_texture(0, &color);
        encoder.set_fragment_texture(0, &color);
        encoder.set_fragment_texture(1, &depth);
        encoder.draw_primitives(tombac::PrimitiveType::Triangle, 0, 3);
    });
    let rows: Vec<Color> = target.to_vec(0, 0).unwrap().into_iter().step_by(4).collect();
    let eighths = [[1.0, 3.0, 4.0, 4.5], [3.0, 2.5, 6.0, 4.0], [4.0, 2.0, 0.0, 0.0]];
    assert_close(&rows, &eighths.map(|row| row.map(|value| value / 8.0)), 0.01, "levels");
}

/// Stripes that run along a footprint stay apart, and those that cross it blur.
#[test]
fn a_stretched_footprint_takes_several_taps_from_a_finer_level() {
    let stripes: Vec<f32> = (0..256).map(|index| (index / 16 % 2) as f32).collect();
    let [color, depth] = [PixelFormat::R32Float, PixelFormat::Depth32Float].map(|format| {
        let texture = texture_with(TextureType::D2, format, [16, 16, 1], mipmapped);
        fill(&texture, 0, 0, &stripes);
        (1..5).for_each(|level| {
            fill(&texture, level, 0, &vec![0.125 * level as f32; 256 >> (2 * level)])
        });
        texture
    });
    let pipeline = kernel(
        "texture2d<float> t [[texture(0)]], depth2d<float> d [[texture(1)]], sampler s [[sampler(0)]]",
        "float2 at = float2(8, 9.5) / 16, x = float2(1, 0) / 16, y = x.yx;
         out[0] = float4(t.sample(s, at, gradient2d(4 * x, y)).r, d.sample(s, at, gradient2d(y, 4 * x)),
                         d.sample(s, at + y / 2, gradient2d(x, 4 * y)), d.sample(s, at, gradient2d(16 * x, y)));",
    );
    for (max_anisotropy, expected) in [(1, [0.25, 0.25, 0.25, 0.5]), (4, [1.0, 1.0, 0.5, 0.25])] {
        let mut descriptor = SamplerDescriptor::default();
        descriptor.mip_filter = SamplerMipFilter::Nearest;
        descriptor.max_anisotropy = max_anisotropy;
        let sampler = device().new_sampler_state(&descriptor).unwrap();
        let sampled =
            dispatch(&pipeline, &[&color, &depth], [1, 1], |it| it.set_sampler_state(0, &sampler));
        assert_eq!(sampled, [expected], "{max_anisotropy}");
    }
}

#[test]
fn a_format_that_is_stored_as_floats_gives_its_exact_values() {
    use PixelFormat::{B5G6R5Unorm, BGR10_XR, RG16Snorm, RGB9E5Float, RGB10A2Unorm, RGBA8Snorm};
    let pipeline = kernel(
        "texture2d<float> t [[texture(0)]]",
        "out[i] = i < 2 ? t.read(uint2(i, 0)) : t.sample(sampler(), float2(i - 2, 0));",
    );
    let rewrite = kernel(
        "texture2d<float, access::read_write> t [[texture(0)]]",
        "out[i] = t.read(uint2(0)); t.write(0, uint2(1, 0));",
    );
    for (format, texels) in [
        (RGBA8Snorm, &[0x80u8, 0x81, 0x55, 0x7f, 0x80, 3, 0, 0x80][..]),
        (RG16Snorm, &[0, 0x80, 1, 0x80, 0xff, 0x7f, 0, 0x80]),
        (RGB9E5Float, &[1, 2, 4, 0x80, 0, 0, 0, 0x50]),
        (RGB10A2Unorm, &[0xfd, 0xab, 0x12, 0x7e, 0x55, 0x55, 0x55, 0x55]),
        (BGR10_XR, &[0xfd, 0xab, 0x12, 0x3e, 0x55, 0x55, 0x55, 0x15]),
        (B5G6R5Unorm, &[0xfd, 0xab, 0x12, 0x7e]),
    ] {
        let (texture, colors) =
            (filled(format, 2, TextureUsage::UNKNOWN, texels), decode(format, texels));
        assert_eq!(texture.to_vec::<u8>(0, 0).unwrap(), texels, "{format}");
        assert_close(
            &dispatch(&pipeline, &[&texture], [4, 4], |_| {}),
            &colors.repeat(2),
            3e-7,
            format.name(),
        );

        assert_close(
            &dispatch(&rewrite, &[&texture], [1, 1], |_| {}),
            &colors[..1],
            3e-7,
            format.name(),
        );
        let (after, size) = (texture.to_vec::<u8>(0, 0).unwrap(), format.bytes_per_block());
        assert_eq!(after[..size], texels[..size], "{format}");
        assert!(format == BGR10_XR || after[size..].iter().all(|&byte| byte == 0), "{format}");
    }
}
