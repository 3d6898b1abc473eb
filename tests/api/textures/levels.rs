//! The choice of mipmap levels: by anisotropic samplers, and by a nearest filter between two.

use tombac::{
    PixelFormat, PrimitiveType, RenderPassDescriptor, RenderPipelineDescriptor, SamplerDescriptor,
    SamplerMinMagFilter, SamplerMipFilter, SamplerState, Texture, TextureType, TextureUsage,
};

use super::{
    assert_close, dispatch, fill, kernel, level_size, mipmapped, texture_2d, texture_with,
};
use crate::fixture::{device, run};

/// It is 16 texels across, and every texel holds the number of its level; in eighths, if it is
/// a depth.
fn numbered_levels(kind: TextureType, format: PixelFormat) -> Texture {
    let depth = match kind {
        TextureType::D3 => 16,
        TextureType::D2Array | TextureType::CubeArray => 2,
        _ => 1,
    };
    let texture = texture_with(kind, format, [16, 16, depth], mipmapped);
    for level in 0..5 {
        let count = <[usize; 3]>::from(level_size(&texture, level)).iter().product();
        for slice in 0..texture.descriptor().slice_count() {
            match format {
                PixelFormat::R16Float => {
                    fill(&texture, level, slice, &vec![half::f16::from_f32(level as f32); count]);
                }
                _ => fill(&texture, level, slice, &vec![level as f32 / 8.0; count]),
            }
        }
    }
    texture
}

fn sampler(change: impl FnOnce(&mut SamplerDescriptor)) -> SamplerState {
    let mut descriptor = SamplerDescriptor::default();
    change(&mut descriptor);
    device().new_sampler_state(&descriptor).unwrap()
}

fn anisotropic([lod_min_clamp, lod_max_clamp]: [f32; 2]) -> SamplerState {
    sampler(|it| {
        [it.min_filter, it.mag_filter] = [SamplerMinMagFilter::Linear; 2];
        (it.mip_filter, it.max_anisotropy) = (SamplerMipFilter::Linear, 4);
        (it.lod_min_clamp, it.lod_max_clamp) = (lod_min_clamp, lod_max_clamp);
    })
}

const ANISOTROPIC: &str = "sampler(filter::linear, mip_filter::linear, max_anisotropy(4))";

#[test]
fn an_anisotropic_sampler_follows_levels_and_gradients_in_every_type() {
    // `x` and `y` are steps of one texel.
    let flat = "float2 x(1. / 16, 0), y = x.yx;";
    let cube = "float3 x(1. / 8, 0, 0), y = x.yxy;";
    let volume = "float3 x(1. / 16, 0, 0), y = x.yyx;";
    for (kind, name, steps, place, gradient) in [
        (TextureType::D2, "texture2d", flat, "0.5", "gradient2d"),
        (TextureType::D2Array, "texture2d_array", flat, "0.5, 1", "gradient2d"),
        (TextureType::Cube, "texturecube", cube, "float3(0, 0, 1)", "gradientcube"),
        (TextureType::CubeArray, "texturecube_array", cube, "float3(0, 0, 1), 1", "gradientcube"),
        (TextureType::D3, "texture3d", volume, "0.5", "gradient3d"),
    ] {
        let samples = |sampler: &str| {
            format!(
                "float4(t.sample({sampler}, {place}, level(0.5)).r,
                        t.sample({sampler}, {place}, {gradient}(4 * x, 4 * y)).r,
                        t.sample({sampler}, {place}, {gradient}(8 * x, 2 * y)).r,
                        t.sample({sampler}, {place}, {gradient}(x, 32 * y)).r)"
            )
        };
        let pipeline = kernel(
            &format!("{name}<float> t [[texture(0)]], sampler s [[sampler(0)]]"),
            &format!("{steps} out[0] = {}; out[1] = {};", samples(ANISOTROPIC), samples("s")),
        );
        let (texture, clamped) =
            (numbered_levels(kind, PixelFormat::R16Float), anisotropic([0.75, 2.5]));
        let levels =
            dispatch(&pipeline, &[&texture], [1, 2], |it| it.set_sampler_state(0, &clamped));
        assert_close(&levels, &[[0.5, 2.0, 1.0, 3.0], [0.75, 2.0, 1.0, 2.5]], 0.02, name);
    }
}

#[test]
fn an_anisotropic_sampler_follows_derivatives() {
    let source = format!(
        "using namespace metal;
        vertex float4 v(uint id [[vertex_id]]) {{ return float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0, 1); }}
        fragment float4 f(float4 at [[position]], texture2d<float> t, sampler s) {{
            float2 uv = at.xy * float2(8, 2) / 16;
            return float4(t.sample({ANISOTROPIC}, uv * 1.414).r, t.sample(s, uv).r,
                          t.sample(s, uv, bias(1.5)).r, t.sample(s, uv, min_lod_clamp(1.25)).r);
        }}"
    );
    let library = device().new_library_with_source(&source, &Default::default()).unwrap();
    let [vertex, fragment] = ["v", "f"].map(|name| library.new_function(name).unwrap());
    let descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, PixelFormat::RGBA32Float);
    let pipeline = device().new_render_pipeline_state(&descriptor).unwrap();
    let target = texture_2d(PixelFormat::RGBA32Float, 2, 2, TextureUsage::RENDER_TARGET);
    run(|commands| {
        let pass = RenderPassDescriptor::clear(&target, Default::default());
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_texture(0, &numbered_levels(TextureType::D2, PixelFormat::R16Float));
        encoder.set_fragment_sampler_state(0, &anisotropic([0.0, 100.0]));
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
    });
    assert_close(&target.to_vec(0, 0).unwrap(), &[[1.5, 1.0, 2.5, 1.25]; 4], 0.04, "levels");
}

/// Measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn a_nearest_mip_filter_counts_in_64ths_and_rounds_a_half_down() {
    let pipeline = kernel(
        "texture2d<float> t [[texture(0)]], depth2d<float> d [[texture(1)]],
         sampler s [[sampler(0)]], constant float* levels [[buffer(1)]]",
        "level l(levels[i]);
         out[i] = float4(t.sample(sampler(mip_filter::nearest), 0.5, l).r,
                         8 * d.sample(sampler(mip_filter::nearest), 0.5, l), t.sample(s, 0.5, l).r, 0);",
    );
    let [color, depth] = [PixelFormat::R16Float, PixelFormat::Depth32Float]
        .map(|format| numbered_levels(TextureType::D2, format));
    let levels = [0.5f32, 1.5, 2.5, 0.49, 0.51, 0.52, 4.0];
    let nearest = [0.0f32, 1.0, 2.0, 0.0, 0.0, 1.0, 4.0];
    for (clamp, [least, most]) in [([0.0, 9.0], [0.0, 4.0]), ([1.5, 3.5], [1.0, 3.0])] {
        let sampler = sampler(|it| {
            it.mip_filter = SamplerMipFilter::Nearest;
            [it.lod_min_clamp, it.lod_max_clamp] = clamp;
        });
        let read = dispatch(&pipeline, &[&color, &depth], [levels.len(); 2], |it| {
            it.set_sampler_state(0, &sampler);
            it.set_bytes(1, &levels);
        });
        assert_eq!(read, nearest.map(|level| [level, level, level.clamp(least, most), 0.0]));
    }
}
