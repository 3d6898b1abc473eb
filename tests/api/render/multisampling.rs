//! Multisample attachments, coverage and resolves.

use tombac::*;

use super::scene::*;
use crate::fixture::{device, zeroed};

const FORMAT: PixelFormat = PixelFormat::RGBA16Float;

fn multisampled(format: PixelFormat) -> impl Fn(&mut RenderPipelineDescriptor) {
    move |descriptor| {
        descriptor.color_attachments[0].pixel_format = format;
        descriptor.raster_sample_count = 4;
    }
}

fn resolving(samples: &Texture, resolved: &Texture) -> RenderPassDescriptor {
    let mut pass = clearing(samples);
    pass.color_attachments[0].resolve_texture = Some(resolved.clone());
    pass.color_attachments[0].store_action = StoreAction::MultisampleResolve;
    pass
}

/// The resolved pixel of a draw over all of it.
fn resolve(
    pipeline: &RenderPipelineState,
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> Vec<f32> {
    let resolved = target(FORMAT, 1, 1);
    render(&resolving(&multisample_target(FORMAT, 1, 1), &resolved), |encoder| {
        encoder.set_render_pipeline_state(pipeline);
        encode(encoder);
    });
    read_halves(&resolved)
}

#[test]
fn a_resolve_averages_the_samples_that_an_edge_covers() {
    let pipeline = Shaders::new("").pipeline_with("given", "one", multisampled(FORMAT));
    assert_eq!(
        resolve(&pipeline, |it| draw(it, PrimitiveType::Triangle, &columns(0, 1, 2, 0.0))),
        [0.5; 4]
    );
    assert_eq!(resolve(&pipeline, |_| {}), [0.0; 4]);
}

#[test]
fn a_resolve_goes_to_any_level_slice_and_plane_in_any_format() {
    let shaders = Shaders::new("");
    for (format, texture_type) in [
        (PixelFormat::R16Float, TextureType::Cube),
        (PixelFormat::R16Float, TextureType::D3),
        (PixelFormat::R32Float, TextureType::D2Array),
    ] {
        let mut descriptor = target_descriptor(format, 4, 4);
        (descriptor.texture_type, descriptor.mipmap_level_count) = (texture_type, 2);
        let is_volume = texture_type == TextureType::D3;
        descriptor.depth = if is_volume { 4 } else { 1 };
        descriptor.array_length = if texture_type.is_array() { 2 } else { 1 };
        let resolved = device().new_texture(&descriptor).unwrap();
        let mut pass = resolving(&multisample_target(format, 2, 2), &resolved);
        let (color, slice) = (&mut pass.color_attachments[0], usize::from(!is_volume));
        (color.resolve_level, color.resolve_slice, color.resolve_depth_plane) =
            (1, slice, 1 - slice);
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&shaders.pipeline_with(
                "given",
                "one",
                multisampled(format),
            ));
            draw(encoder, PrimitiveType::Triangle, &columns(0, 3, 4, 0.0));
        });
        let pixels: Vec<f32> = match format {
            PixelFormat::R32Float => resolved.to_vec(1, slice).unwrap(),
            _ => {
                resolved.to_vec::<half::f16>(1, slice).unwrap().into_iter().map(f32::from).collect()
            }
        };
        assert_eq!(pixels[pixels.len() - 4..], [1.0, 0.5, 1.0, 0.5], "{texture_type}");
    }
}

#[test]
fn the_encoder_can_decide_to_store_and_resolve() {
    let shaders = Shaders::new(
        "fragment float4 by_sample(uint sample [[sample_id]]) { return sample + 1; }
        fragment float f(float4 at [[position]], texture2d_ms<float> samples [[texture(0)]]) {
            return samples.read(uint2(0), uint(at.x)).x;
        }",
    );
    let (samples, resolved) = (multisample_target(FORMAT, 1, 1), target(FORMAT, 1, 1));
    let mut pass = resolving(&samples, &resolved);
    pass.color_attachments[0].store_action = StoreAction::Unknown;
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&shaders.pipeline_with(
            "cover",
            "by_sample",
            multisampled(FORMAT),
        ));
        triangle(encoder);
        encoder.set_color_store_action(0, StoreAction::StoreAndMultisampleResolve);
    });
    assert_eq!(read_halves(&resolved), [2.5; 4]);
    let stored = picture([4, 1], &shaders.pipeline("cover", "f"), |encoder| {
        encoder.set_fragment_texture(0, &samples);
        triangle(encoder);
    });
    assert_eq!(stored, "1234");
}

#[test]
fn a_resolve_texture_is_read_as_it_was_before_the_pass() {
    let shaders = Shaders::new(
        "fragment float4 f(texture2d<float> old [[texture(0)]]) { return old.read(uint2(0)) + 1; }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", multisampled(FORMAT));
    let (samples, resolved) = (multisample_target(FORMAT, 1, 1), target(FORMAT, 1, 1));
    for expected in [1.0, 2.0] {
        render(&resolving(&samples, &resolved), |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_fragment_texture(0, &resolved);
            triangle(encoder);
            encoder.memory_barrier(BarrierScope::TEXTURES);
            triangle(encoder);
        });
        assert_eq!(read_halves(&resolved), [expected; 4]);
    }
}

#[test]
fn depth_and_stencil_resolve_by_their_filters() {
    let shaders = Shaders::new(
        "struct Out { float depth [[depth(any)]]; uint mask [[sample_mask]]; };
        fragment Out f(constant uint& sample [[buffer(0)]]) {
            return { float4(0.5, 0.75, 0.25, 0.625)[sample], 1u << sample };
        }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", |descriptor| {
        multisampled(PixelFormat::Invalid)(descriptor);
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
        descriptor.stencil_attachment_pixel_format = PixelFormat::Stencil8;
    });
    let mut tests = DepthStencilDescriptor::new(CompareFunction::Always, true);
    tests.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
    let (depth, stencil) =
        (target(PixelFormat::Depth32Float, 1, 1), target(PixelFormat::Stencil8, 1, 1));
    let mut pass = RenderPassDescriptor::default();
    pass.depth_attachment = stored_depth(&multisample_target(PixelFormat::Depth32Float, 1, 1), 1.0);
    pass.stencil_attachment = stored_stencil(&multisample_target(PixelFormat::Stencil8, 1, 1), 0);
    for (attachment, resolved) in
        [(&mut *pass.depth_attachment, &depth), (&mut *pass.stencil_attachment, &stencil)]
    {
        (attachment.resolve_texture, attachment.store_action) =
            (Some(resolved.clone()), StoreAction::Unknown);
    }
    for (depth_filter, stencil_filter, expected_depth, expected_stencil) in [
        (
            MultisampleDepthResolveFilter::Sample0,
            MultisampleStencilResolveFilter::DepthResolvedSample,
            0.5,
            10,
        ),
        (
            MultisampleDepthResolveFilter::Min,
            MultisampleStencilResolveFilter::DepthResolvedSample,
            0.25,
            12,
        ),
        (
            MultisampleDepthResolveFilter::Max,
            MultisampleStencilResolveFilter::DepthResolvedSample,
            0.75,
            11,
        ),
        (MultisampleDepthResolveFilter::Max, MultisampleStencilResolveFilter::Sample0, 0.75, 10),
    ] {
        pass.depth_attachment.depth_resolve_filter = depth_filter;
        pass.stencil_attachment.stencil_resolve_filter = stencil_filter;
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_depth_stencil_state(&device().new_depth_stencil_state(&tests));
            for sample in 0..4u32 {
                encoder.set_fragment_bytes(0, &[sample]);
                encoder.set_stencil_reference_value(10 + sample);
                triangle(encoder);
            }
            encoder.set_depth_store_action(StoreAction::MultisampleResolve);
            encoder.set_stencil_store_action(StoreAction::StoreAndMultisampleResolve);
        });
        assert_eq!(read::<f32>(&depth), [expected_depth]);
        assert_eq!(read::<u8>(&stencil), [expected_stencil], "{depth_filter} {stencil_filter}");
    }
}

#[test]
fn alpha_decides_coverage_before_it_becomes_one() {
    let shaders = Shaders::new("");
    for (to_coverage, to_one, alpha, expected) in [
        (true, false, 0.5, [0.5, 0.25]),
        (true, true, 0.25, [0.25, 0.25]),
        (true, false, 0.0, [0.0, 0.0]),
        (true, false, 1.0, [1.0, 1.0]),
        (false, true, 0.25, [1.0, 1.0]),
    ] {
        let pipeline = shaders.pipeline_with("cover", "fill", |descriptor| {
            multisampled(FORMAT)(descriptor);
            (descriptor.alpha_to_coverage_enabled, descriptor.alpha_to_one_enabled) =
                (to_coverage, to_one);
        });
        let pixel = resolve(&pipeline, |encoder| {
            encoder.set_fragment_bytes(0, &[1.0, 1.0, 1.0, alpha as f32]);
            triangle(encoder);
        });
        assert_eq!(pixel[2..], expected, "{to_coverage} {to_one} {alpha}");
    }
}

#[test]
fn a_fragment_knows_and_narrows_its_coverage() {
    let shaders = Shaders::new(
        "struct Out { float4 color [[color(0)]]; uint mask [[sample_mask]]; };
        fragment Out f(uint mask [[sample_mask]]) { return { float4(popcount(mask)), 7 }; }",
    );
    let pixel = resolve(&shaders.pipeline_with("cover", "f", multisampled(FORMAT)), |encoder| {
        // Clipping cuts the triangle in two, along a line that this moves off the pixel.
        encoder.set_viewport(Viewport::new(-4.0, -1.0, 16.0, 16.0));
        triangle(encoder);
    });
    assert_eq!(pixel, [3.0; 4]);

    let shaders =
        Shaders::new("fragment float4 f(uint mask [[sample_mask]]) { return popcount(mask); }");
    let pixel = resolve(&shaders.pipeline_with("given", "f", multisampled(FORMAT)), |encoder| {
        encoder.set_viewport(Viewport::new(-7.5, -7.5, 16.0, 16.0));
        draw(
            encoder,
            PrimitiveType::Triangle,
            &[[0.0, 0.5, 0.0, 1.0], [0.0, -0.5, 0.0, 1.0], [-1.0, 0.0, 0.0, 1.0]],
        );
    });
    assert_eq!(pixel, [1.0; 4]);
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn a_function_that_writes_runs_once_for_each_covered_sample() {
    let shaders = Shaders::new(
        "struct Out { float4 color [[color(0)]]; uint mask [[sample_mask]]; };
        fragment float4 plain(device atomic_uint* runs [[buffer(0)]]) {
            atomic_fetch_add_explicit(runs, 1, memory_order_relaxed);
            return 1;
        }
        fragment Out masking(device atomic_uint* runs [[buffer(0)]]) {
            atomic_fetch_add_explicit(runs, 1, memory_order_relaxed);
            return { 1, 7 };
        }
        fragment Out by_sample(device atomic_uint* runs [[buffer(0)]], uint id [[sample_id]]) {
            atomic_fetch_add_explicit(runs, 1 << (4 * id), memory_order_relaxed);
            return { 1, 7 };
        }",
    );
    for (name, halves, expected) in [
        ("plain", 2, (1.0, 4)),
        ("plain", 1, (0.5, 2)),
        ("masking", 2, (0.75, 4)),
        ("by_sample", 2, (0.75, 0x1111)),
    ] {
        let runs = zeroed::<u32>(1);
        let pixel =
            resolve(&shaders.pipeline_with("given", name, multisampled(FORMAT)), |encoder| {
                encoder.set_fragment_buffer(0, &runs, 0);
                draw(encoder, PrimitiveType::Triangle, &columns(0, halves, 2, 0.0));
            });
        assert_eq!((pixel[0], runs.to_vec::<u32>().unwrap()[0]), expected, "{name}");
    }
}

#[test]
fn lines_and_outlines_are_rectangles_with_several_samples() {
    let pipeline = Shaders::new("").pipeline_with("given", "one", multisampled(FORMAT));
    // The first two are on the line between rows 3 and 4.
    let corners = [[-7.0, 1.0], [7.0, 1.0], [0.0, 8.0]].map(|[x, y]| [x / 9.0, y / 9.0, 0.0, 1.0]);
    for primitive in [PrimitiveType::Line, PrimitiveType::Triangle] {
        let resolved = target(FORMAT, 9, 9);
        render(&resolving(&multisample_target(FORMAT, 9, 9), &resolved), |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
            draw(encoder, primitive, &corners);
        });
        let column = [3, 4, 5].map(|row| read_halves(&resolved)[4 * (9 * row + 4)]);
        assert_eq!(column, [0.5, 0.5, 0.0], "{primitive}");
    }
}

#[test]
fn a_stencil_output_can_come_from_the_coverage() {
    let shaders = Shaders::new(
        "struct Out { uint stencil [[stencil]]; };
        fragment Out f(uint mask [[sample_mask]]) { return { 10 * popcount(mask) }; }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", |descriptor| {
        multisampled(PixelFormat::Invalid)(descriptor);
        descriptor.stencil_attachment_pixel_format = PixelFormat::Stencil8;
    });
    let mut tests = DepthStencilDescriptor::default();
    tests.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
    let (mut pass, resolved) =
        (RenderPassDescriptor::default(), target(PixelFormat::Stencil8, 1, 1));
    pass.stencil_attachment = stored_stencil(&multisample_target(PixelFormat::Stencil8, 1, 1), 0);
    pass.stencil_attachment.resolve_texture = Some(resolved.clone());
    pass.stencil_attachment.store_action = StoreAction::MultisampleResolve;
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&device().new_depth_stencil_state(&tests));
        encoder.set_viewport(Viewport::new(-4.0, -1.0, 16.0, 16.0));
        triangle(encoder);
    });
    assert_eq!(read::<u8>(&resolved), [40]);
}

#[test]
fn a_varying_can_be_interpolated_at_each_sample() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float a [[sample_perspective]]; float b [[sample_no_perspective]]; };
        vertex Out v(uint id [[vertex_id]]) { return { float4(corner(id), 0, 1), corner(id).x, corner(id).y }; }
        fragment float4 f(Out in [[stage_in]]) { return float4(abs(in.a), abs(in.b), 0, 0); }",
    );
    // The standard pattern has samples a quarter and three quarters of the way to each side.
    assert_near(
        &resolve(&shaders.pipeline_with("v", "f", multisampled(FORMAT)), triangle),
        &[0.5, 0.5, 0.0, 0.0],
        0.01,
    );
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn a_centroid_is_the_centre_or_else_the_lowest_covered_sample() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float x [[centroid_perspective]]; };
        vertex Out v(uint id [[vertex_id]], constant float& edge [[buffer(0)]]) {
            float x = id == 1 ? 7 : edge;
            return { float4(x / 8, id == 2 ? 0.9 : -0.9, 0, 1), x };
        }
        fragment float4 f(Out in [[stage_in]]) { return float4(in.x, 1, 0, 0); }",
    );
    let pipeline = shaders.pipeline_with("v", "f", multisampled(FORMAT));
    for (edge, expected) in [(0f32, 0.5), (0.25, 0.375), (0.5625, 0.875)] {
        let resolved = target(FORMAT, 16, 16);
        render(&resolving(&multisample_target(FORMAT, 16, 16), &resolved), |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_vertex_bytes(0, &[edge]);
            triangle(encoder);
        });
        let pixel = &read_halves(&resolved)[4 * (16 * 8 + 8)..];
        let centroid = pixel[0] / pixel[1];
        // Each adapter has its own choice of a covered point.
        assert!((edge..1.0).contains(&centroid), "{centroid} is not right of {edge}");
        if device().name().contains("llvmpipe") {
            assert_near(&[centroid], &[expected], 0.01);
        }
    }
}

#[test]
fn each_sample_has_its_own_depth() {
    let shaders = Shaders::new(
        "fragment float f(float4 at [[position]], depth2d_ms<float> depths [[texture(0)]]) {
            return depths.read(uint2(0), uint(at.x));
        }",
    );
    let pipeline = shaders.pipeline_with("given", "", |descriptor| {
        multisampled(PixelFormat::Invalid)(descriptor);
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let (mut pass, depth) =
        (RenderPassDescriptor::default(), multisample_target(PixelFormat::Depth32Float, 1, 1));
    pass.depth_attachment = stored_depth(&depth, 1.0);
    let mut expected = [0.375, 0.875, 0.125, 0.625];
    // A documented difference: SwiftShader takes each depth at the opposite sample.
    if device().name().contains("SwiftShader") {
        expected.reverse();
    }
    for mode in [DepthClipMode::Clip, DepthClipMode::Clamp] {
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_depth_stencil_state(&depth_test(CompareFunction::Always, true));
            encoder.set_depth_clip_mode(mode);
            let ramp = columns(0, 1, 1, 0.0).map(|[x, y, _, w]| [x, y, (x + 1.0) / 2.0, w]);
            draw(encoder, PrimitiveType::Triangle, &ramp);
        });
        let depths = paint([4, 1], &shaders.pipeline("cover", "f"), |encoder| {
            encoder.set_fragment_texture(0, &depth);
            triangle(encoder);
        });
        assert_near(&depths, &expected, 0.01);
    }
}

#[test]
fn a_sample_lies_where_its_position_says() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float2 at [[sample_no_perspective]]; };
        vertex Out v(uint id [[vertex_id]]) { return { float4(corner(id), 0, 1), corner(id) * float2(0.5, -0.5) + 0.5 }; }
        fragment float4 f(Out in [[stage_in]], uint index [[sample_id]]) {
            return float4(abs(in.at - get_sample_position(index)), get_num_samples(), 0);
        }",
    );
    let pixel = resolve(&shaders.pipeline_with("v", "f", multisampled(FORMAT)), triangle);
    assert_near(&pixel, &[0.0, 0.0, 4.0, 0.0], 0.01);
}

#[test]
fn the_position_and_other_varyings_stay_at_the_centre_with_several_samples() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float2 at; float2 on_screen [[center_no_perspective]]; };
        vertex Out v(uint id [[vertex_id]]) {
            return { float4(corner(id), 0.25 + corner(id).x / 16 - corner(id).y / 24, 1) * (id == 1 ? 2 : 1), corner(id), corner(id) };
        }
        static float4 astray(Out in) {
            float4 position = abs(in.position - float4(0.5, 0.5, 0.25, 0.875)) * 8;
            return 1 + float4(position.x + position.y + length(in.on_screen), position.zw, distance(in.at, float2(-3, -1) / 7));
        }
        fragment float4 by_pixel(Out in [[stage_in]]) { return astray(in); }
        fragment float4 by_id(Out in [[stage_in]], uint id [[sample_id]]) { return astray(in) + id / 4; }
        fragment float4 by_fetch(Out in [[stage_in]], float4 before [[color(0)]]) { return astray(in) + before; }",
    );
    for fragment in ["by_pixel", "by_id", "by_fetch"] {
        let pipeline = shaders.pipeline_with("v", fragment, multisampled(FORMAT));
        assert_near(&resolve(&pipeline, triangle), &[1.0; 4], 0.01);
    }
}

#[test]
fn each_sample_fetches_its_own_colour() {
    let shaders = Shaders::new(
        "fragment float4 by_sample(uint sample [[sample_id]]) { return sample + 1; }
        fragment float4 square(float4 before [[color(0)]]) { return before * before; }",
    );
    let [first, second] =
        ["by_sample", "square"].map(|it| shaders.pipeline_with("cover", it, multisampled(FORMAT)));
    let pixel = resolve(&first, |encoder| {
        triangle(encoder);
        encoder.set_render_pipeline_state(&second);
        triangle(encoder);
    });
    assert_eq!(pixel, [7.5; 4]);
}

#[test]
fn a_scissor_rectangle_takes_whole_pixels() {
    let pipeline =
        Shaders::new("").pipeline_with("cover", "one", multisampled(PixelFormat::R16Float));
    let resolved = target(PixelFormat::R16Float, 160, 150);
    let (x, y, width, height) = (3, 70, 99, 61);
    render(
        &resolving(&multisample_target(PixelFormat::R16Float, 160, 150), &resolved),
        |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_scissor_rect(ScissorRect { x, y, width, height });
            triangle(encoder);
        },
    );
    for (index, value) in read_halves(&resolved).into_iter().enumerate() {
        let (column, row) = (index % 160, index / 160);
        let is_inside = (x..x + width).contains(&column) && (y..y + height).contains(&row);
        assert_eq!(value, f32::from(is_inside), "at {column}, {row}");
    }
}

#[test]
fn one_sample_has_a_mask_too() {
    let shaders = Shaders::new(
        "struct Out { float color [[color(0)]]; uint mask [[sample_mask]]; };
        fragment Out f(uint mask [[sample_mask]], float4 at [[position]]) { return { mask + 1.0f, uint(at.x) }; }",
    );
    assert_eq!(picture([4, 1], &shaders.pipeline("cover", "f"), triangle), ".2.2");
}
