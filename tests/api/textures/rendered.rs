//! Textures that render passes write: every format, multisampling, and fragment functions' writes.

use tombac::{
    ClearColor, Origin, PixelFormat, PrimitiveType, RenderCommandEncoder, RenderPassDescriptor,
    RenderPipelineDescriptor, RenderPipelineState, Size, Texture, TextureImage, TextureType,
    TextureUsage,
};

use super::model::{decode, random_texels, scalar};
use super::{
    READ, READ_WRITE, assert_close, blit, color_formats, dispatch, fill, filled, kernel, mipmapped,
    texture_2d, texture_with,
};
use crate::fixture::{device, run};

const TARGET: TextureUsage = READ.union(TextureUsage::RENDER_TARGET);

/// A pipeline that covers `target` with the fragment function `f`.
fn cover(
    target: &Texture,
    fragment: &str,
    change: impl FnOnce(&mut RenderPipelineDescriptor),
) -> RenderPipelineState {
    let source = format!(
        "#include <metal_stdlib>
        using namespace metal;
        vertex float4 v(uint id [[vertex_id]]) {{ return float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0, 1); }}
        {fragment}"
    );
    let library = device().new_library_with_source(&source, &Default::default()).unwrap();
    let mut descriptor = RenderPipelineDescriptor::default();
    descriptor.vertex_function = Some(library.new_function("v").unwrap());
    descriptor.fragment_function = Some(library.new_function("f").unwrap());
    descriptor.color_attachments[0].pixel_format = target.pixel_format();
    descriptor.raster_sample_count = target.sample_count();
    change(&mut descriptor);
    device().new_render_pipeline_state(&descriptor).unwrap()
}

#[track_caller]
fn draw(
    target: &Texture,
    pipeline: &RenderPipelineState,
    bind: impl FnOnce(&mut RenderCommandEncoder),
) {
    run(|commands| {
        let pass = RenderPassDescriptor::clear(target, ClearColor::default());
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(pipeline);
        bind(&mut encoder);
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
    });
}

#[test]
fn every_format_is_rendered_to_exactly() {
    for format in color_formats() {
        let kind = scalar(format);
        let fragment = format!(
            "fragment {kind}4 f(float4 p [[position]], constant float4* colors [[buffer(0)]]) {{
                return {kind}4(colors[uint(p.x)]);
            }}"
        );
        let (bytes, target) =
            (random_texels(format, 8, 13), texture_2d(format, 8, 1, TextureUsage::UNKNOWN));
        let colors = decode(format, &bytes);
        draw(&target, &cover(&target, &fragment, |_| {}), |it| it.set_fragment_bytes(0, &colors));
        // Adapters may be one step off on the sRGB curve.
        let tolerance = if format.is_srgb() { 0.009 } else { 0.0 };
        assert_close(
            &decode(format, &target.to_vec(0, 0).unwrap()),
            &colors,
            tolerance,
            format.name(),
        );
    }
}

#[test]
fn a_wider_format_never_shows_more_than_metals_could_hold() {
    let read = kernel("texture2d<float> t [[texture(0)]]", "out[0] = t.read(uint2(0));");
    let target = texture_2d(PixelFormat::B5G6R5Unorm, 1, 1, TARGET);
    let adding =
        cover(&target, "fragment float4 f() { return float4(0.8, 0.1, -1, 0.5); }", |it| {
            it.color_attachments[0].blending_enabled = true;
            it.color_attachments[0].destination_rgb_blend_factor = tombac::BlendFactor::One;
        });
    draw(&target, &adding, |it| it.draw_primitives(PrimitiveType::Triangle, 0, 3));
    assert_close(
        &dispatch(&read, &[&target], [1, 1], |_| {}),
        &[[1.0, 12.0 / 63.0, 0.0, 1.0]],
        5e-4,
        "blended",
    );
}

#[test]
fn parts_of_multisample_textures_are_copied_sample_for_sample() {
    let [first, second] = [(); 2].map(|()| {
        texture_with(TextureType::D2Multisample, PixelFormat::RGBA8Uint, [3, 1, 1], |it| {
            (it.sample_count, it.usage) = (4, TARGET)
        })
    });
    let fragment = "fragment uint4 f(float4 p [[position]], uint sample [[sample_id]]) { return uint4(p.x, sample, 7, 9); }";
    draw(&first, &cover(&first, fragment, |_| {}), |_| {});
    blit(|encoder| {
        let at = |texture, x| TextureImage {
            origin: Origin::new(x, 0, 0),
            ..TextureImage::from(texture)
        };
        encoder.copy_texture(&first, &second);
        encoder.copy_from_texture(at(&second, 0), at(&second, 1), Size::new(2, 1, 1));
        encoder.copy_from_texture(at(&first, 2), at(&second, 0), Size::new(1, 1, 1));
    });
    let read = kernel(
        "texture2d_ms<uint> t [[texture(0)]]",
        "out[i] = float4(t.read(uint2(i / 4, 0), i % 4));",
    );
    let expected =
        [2.0, 0.0, 1.0].map(|x| [0.0, 1.0, 2.0, 3.0].map(|sample| [x, sample, 7.0, 9.0]));
    assert_eq!(dispatch(&read, &[&second], [12, 12], |_| {}), expected.as_flattened());
}

#[test]
fn fragment_functions_read_and_write_textures_in_the_order_of_draws() {
    let target = texture_2d(PixelFormat::R8Unorm, 2, 1, TARGET);
    let counts = filled(PixelFormat::RG16Uint, 2, READ_WRITE, &[1u16, 2, 3, 4]);
    let fragment = "fragment float4 f(float4 p [[position]], texture2d<uint, access::read_write> t [[texture(0)]]) {
        t.write(t.read(uint2(p.xy)) * 10, uint2(p.xy));
        return 0;
    }";
    draw(&target, &cover(&target, fragment, |_| {}), |it| {
        it.set_fragment_texture(0, &counts);
        it.draw_primitives(PrimitiveType::Triangle, 0, 3);
    });
    assert_eq!(counts.to_vec::<u16>(0, 0).unwrap(), [100, 200, 300, 400]);
}

#[test]
fn each_pixel_of_a_quad_can_pick_its_own_level() {
    let texture = texture_with(TextureType::D2, PixelFormat::R8Unorm, [8, 8, 1], mipmapped);
    (0..4).for_each(|level| {
        fill(&texture, level, 0, &vec![51 * (level as u8 + 1); 64 >> (2 * level)])
    });
    let target = texture_2d(PixelFormat::RGBA8Unorm, 2, 2, TARGET);
    let fragment = "fragment float4 f(float4 p [[position]], texture2d<float> t [[texture(0)]]) {
        constexpr sampler s(mip_filter::nearest);
        uint lod = uint(p.x) + 2 * uint(p.y);
        float2 step = float2(1 << lod, 0) / 8;
        return float4(t.read(uint2(0), lod).r, t.sample(s, float2(0.5), level(lod)).r,
                      t.sample(s, float2(0.5), gradient2d(step, step.yx)).r, t.sample(s, p.xy / 8, bias(lod)).r);
    }";
    draw(&target, &cover(&target, fragment, |_| {}), |it| it.set_fragment_texture(0, &texture));
    assert_eq!(target.to_vec::<[u8; 4]>(0, 0).unwrap(), [[51; 4], [102; 4], [153; 4], [204; 4]]);
}

/// The coordinates change so fast that an automatic level would be the last.
#[test]
fn level_zero_holds_whatever_the_derivatives() {
    let [color, depth] = [PixelFormat::R32Float, PixelFormat::Depth32Float].map(|format| {
        let texture = texture_with(TextureType::D2, format, [2, 2, 1], mipmapped);
        fill(&texture, 0, 0, &[0.25_f32; 4]);
        fill(&texture, 1, 0, &[0.75_f32]);
        texture
    });
    let target = texture_2d(PixelFormat::RGBA32Float, 1, 1, TARGET);
    let fragment =
        "fragment float4 f(float4 p [[position]], texture2d<float> t, depth2d<float> d) {
        constexpr sampler s(mip_filter::nearest), less(mip_filter::nearest, compare_func::less);
        float2 at = 4 * p.xy;
        return float4(t.sample(s, at, level(0)).r, t.sample(s, at).r,
                      d.sample_compare(less, at, 0.5, level(0)), d.sample_compare(less, at, 0.5));
    }";
    draw(&target, &cover(&target, fragment, |_| {}), |encoder| {
        encoder.set_fragment_texture(0, &color);
        encoder.set_fragment_texture(1, &depth);
    });
    assert_eq!(target.to_vec::<[f32; 4]>(0, 0).unwrap(), [[0.25, 0.75, 0.0, 1.0]]);
}

#[test]
fn samples_resolve_into_a_texture_that_is_stored_otherwise() {
    for format in [PixelFormat::BGRA8Unorm_sRGB, PixelFormat::R8Unorm, PixelFormat::A8Unorm] {
        let samples = texture_with(TextureType::D2Multisample, format, [1, 1, 1], |it| {
            (it.sample_count, it.usage) = (4, TARGET);
        });
        let resolved = texture_2d(format, 1, 1, TARGET | READ_WRITE);
        let mut pass = RenderPassDescriptor::clear(&samples, [0.2, 1.0, 0.0, 0.4].into());
        pass.color_attachments[0].resolve_texture = Some(resolved.clone());
        pass.color_attachments[0].store_action = tombac::StoreAction::MultisampleResolve;
        run(|commands| commands.new_render_command_encoder(&pass).end_encoding());
        let expected: &[u8] = match format {
            PixelFormat::R8Unorm => &[51],
            PixelFormat::A8Unorm => &[102],
            _ => &[0, 255, 124, 102],
        };
        assert_eq!(resolved.to_vec::<u8>(0, 0).unwrap(), expected, "{format}");
    }
}
