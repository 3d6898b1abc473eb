//! The depths that primitives leave: the viewport's range, clipping and clamping, and bias.

use tombac::*;

use super::scene::*;

/// The depths that `encode` leaves in a row that starts at 1.
fn depths(
    format: PixelFormat,
    [width, height]: [usize; 2],
    encode: impl FnOnce(&mut RenderCommandEncoder),
) -> Vec<f32> {
    let pipeline = Shaders::new("").pipeline_with("given", "", |descriptor| {
        descriptor.color_attachments[0].pixel_format = PixelFormat::Invalid;
        descriptor.depth_attachment_pixel_format = format;
    });
    let (mut pass, depth) = (RenderPassDescriptor::default(), target(format, width, height));
    pass.depth_attachment = stored_depth(&depth, 1.0);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&depth_test(CompareFunction::Always, true));
        encode(encoder);
    });
    match format {
        PixelFormat::Depth16Unorm => read::<u16>(&depth).into_iter().map(f32::from).collect(),
        _ => read(&depth),
    }
}

/// A quad over the whole target whose z runs from `left` to `right`.
fn ramp(left: f32, right: f32) -> [[f32; 4]; 6] {
    columns(0, 1, 1, 0.0).map(|[x, y, _, w]| [x, y, if x < 0.0 { left } else { right }, w])
}

#[test]
fn a_viewport_maps_depth_either_way() {
    for (znear, zfar, expected) in [(0.5, 1.0, 0.625), (0.75, 0.25, 0.625), (0.25, 0.25, 0.25)] {
        let depths = depths(PixelFormat::Depth32Float, [1, 1], |encoder| {
            encoder.set_viewport(Viewport { znear, zfar, ..Viewport::new(0.0, 0.0, 1.0, 1.0) });
            draw(encoder, PrimitiveType::Triangle, &ramp(0.25, 0.25));
        });
        assert_near(&depths, &[expected], 1e-6);
    }
}

#[test]
fn depth_is_clipped_unless_it_is_clamped() {
    let clipped = depths(PixelFormat::Depth32Float, [4, 1], |encoder| {
        draw(encoder, PrimitiveType::Triangle, &ramp(-0.5, 1.5));
    });
    assert_near(&clipped, &[1.0, 0.25, 0.75, 1.0], 1e-5);
    let clamped = depths(PixelFormat::Depth32Float, [4, 1], |encoder| {
        encoder.set_viewport(Viewport {
            znear: 0.25,
            zfar: 0.75,
            ..Viewport::new(0.0, 0.0, 4.0, 1.0)
        });
        encoder.set_depth_clip_mode(DepthClipMode::Clamp);
        draw(encoder, PrimitiveType::Triangle, &ramp(-0.5, 1.5));
    });
    assert_near(&clamped, &[0.25, 0.375, 0.625, 0.75], 1e-5);
}

#[test]
fn depth_bias_has_a_constant_a_slope_and_a_clamp() {
    for mode in [DepthClipMode::Clip, DepthClipMode::Clamp] {
        // Depth changes by 0.125 from one pixel to the next.
        for (slope_scale, clamp, bias) in [(2.0, 0.0, 0.25), (2.0, 0.1, 0.1), (-1.0, -0.05, -0.05)]
        {
            let depths = depths(PixelFormat::Depth32Float, [2, 2], |encoder| {
                encoder.set_depth_clip_mode(mode);
                encoder.set_depth_bias(0.0, slope_scale, clamp);
                draw(encoder, PrimitiveType::Triangle, &ramp(0.25, 0.5));
            });
            assert_near(&depths[..2], &[0.3125 + bias, 0.4375 + bias], 1e-4);
        }
    }
}

#[test]
fn depth_bias_moves_outlines_but_not_lines() {
    let corners = [[0, 0], [8, 0], [0, 8]].map(|at| centre(at, [9, 9]));
    let sloped = [corners[0], corners[1], [corners[2][0], corners[2][1], 0.9, 1.0]];
    let depth_of = |primitive, positions: &[[f32; 4]]| {
        depths(PixelFormat::Depth32Float, [9, 9], |encoder| {
            encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
            encoder.set_depth_bias(0.0, -2.0, 0.0);
            draw(encoder, primitive, positions);
        })[4]
    };
    assert_near(&[depth_of(PrimitiveType::Triangle, &sloped)], &[0.4], 1e-3);
    assert_near(&[depth_of(PrimitiveType::Line, &sloped[..2])], &[0.5], 1e-6);
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn any_bias_moves_a_16_bit_depth_by_one_step_more_than_its_constant() {
    const STEP: f32 = 1.0 / 65535.0;
    // The constant, the slope scale and the clamp; the steps from one pixel to the next; the bias.
    for (bias, slope, steps) in [
        ([0.0, 0.0, 0.0], 0.0, 0.0),
        ([1.0, 0.0, 0.0], 0.0, 2.0),
        ([-1.0, 0.0, 0.0], 0.0, -2.0),
        ([10.0, 0.0, 0.0], 0.0, 11.0),
        ([0.015, 0.0, 0.0], 0.0, 1.0),
        ([2.45, 0.0, 0.0], 0.0, 4.0),
        ([100.0, 0.0, 7.0 * STEP], 0.0, 7.0),
        ([0.0, 2.0, 0.0], 0.0, 1.0),
        ([-0.25, -2.0, 0.0], 10.0, -21.0),
        ([3.0, 2.0, 30.0 * STEP], 10.0, 24.0),
        ([3.0, 2.0, 9.0 * STEP], 10.0, 9.0),
        ([30.0, 2.0, 9.0 * STEP], 10.0, 9.0),
    ] {
        for (clip_mode, fill_mode) in [
            (DepthClipMode::Clip, TriangleFillMode::Fill),
            (DepthClipMode::Clamp, TriangleFillMode::Fill),
            (DepthClipMode::Clip, TriangleFillMode::Lines),
        ] {
            let vertex = |[x, y]: [usize; 2]| {
                let [across, up, ..] = centre([x, y], [8, 8]);
                [across, up, 2.0 * (20000.1 + slope * y as f32) * STEP, 1.0]
            };
            let depths = depths(PixelFormat::Depth16Unorm, [8, 8], |encoder| {
                encoder.set_viewport(Viewport { zfar: 0.5, ..Viewport::new(0.0, 0.0, 8.0, 8.0) });
                encoder.set_depth_clip_mode(clip_mode);
                encoder.set_triangle_fill_mode(fill_mode);
                encoder.set_depth_bias(bias[0], bias[1], bias[2]);
                draw(encoder, PrimitiveType::Triangle, &[[0, 0], [7, 0], [0, 7]].map(vertex));
            });
            assert_eq!(depths[3] - 20000.0, steps, "{bias:?} {clip_mode} {fill_mode}");
        }
    }
}

#[test]
fn bias_clips_nothing() {
    for slope_scale in [0.0, -1.0] {
        let depths = depths(PixelFormat::Depth16Unorm, [1, 1], |encoder| {
            encoder.set_depth_bias(-5.0, slope_scale, 0.0);
            draw(encoder, PrimitiveType::Triangle, &ramp(0.0, 0.0));
        });
        assert_eq!(depths, [0.0]);
    }
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn a_clear_truncates_a_16_bit_depth() {
    let (mut pass, depth) =
        (RenderPassDescriptor::default(), target(PixelFormat::Depth16Unorm, 1, 1));
    for (clear, expected) in [(0.0, 0), (0.5, 32767), (20000.75 / 65535.0, 20000), (1.0, 65535)] {
        pass.depth_attachment = stored_depth(&depth, clear);
        render(&pass, |_| {});
        assert_eq!(read::<u16>(&depth), [expected]);
    }
}

#[test]
fn the_clip_mode_changes_no_depth_that_is_in_range() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position, invariant]]; };
        vertex Out v(uint id [[vertex_id]]) {
            return { float4(id & 1 ? 1 : -1, id & 2 ? -1 : 1, 0.13 + 0.217 * id, 1) * (1.3 + id) };
        }",
    );
    for (format, samples, [znear, zfar]) in [
        (PixelFormat::Depth32Float, 1, [0.0, 1.0]),
        (PixelFormat::Depth32Float, 1, [0.2, 0.9]),
        (PixelFormat::Depth32Float, 1, [0.7, 0.1]),
        (PixelFormat::Depth16Unorm, 1, [0.0, 1.0]),
        (PixelFormat::Depth32Float, 4, [0.0, 1.0]),
    ] {
        let pipeline = shaders.pipeline_with("v", "fill", |descriptor| {
            descriptor.color_attachments[0].pixel_format = PixelFormat::R8Unorm;
            descriptor.depth_attachment_pixel_format = format;
            descriptor.raster_sample_count = samples;
        });
        let colors = target(PixelFormat::R8Unorm, 16, 16);
        let mut pass = clearing(&colors);
        pass.depth_attachment = stored_depth(&target(format, 16, 16), 1.0);
        if samples > 1 {
            let color = &mut pass.color_attachments[0];
            color.resolve_texture =
                color.texture.replace(multisample_target(PixelFormat::R8Unorm, 16, 16));
            color.store_action = StoreAction::MultisampleResolve;
            pass.depth_attachment.texture = Some(multisample_target(format, 16, 16));
        }
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_viewport(Viewport { znear, zfar, ..Viewport::new(0.0, 0.0, 16.0, 16.0) });
            for (compare, mode, value) in [
                (CompareFunction::Less, DepthClipMode::Clip, 0f32),
                (CompareFunction::Equal, DepthClipMode::Clamp, 1.0),
            ] {
                encoder.set_depth_stencil_state(&depth_test(compare, true));
                encoder.set_depth_clip_mode(mode);
                encoder.set_fragment_bytes(0, &[value; 4]);
                encoder.draw_primitives(PrimitiveType::TriangleStrip, 0, 4);
            }
        });
        assert_eq!(read::<u8>(&colors), [255; 256], "{format} {samples} {znear} {zfar}");
    }
}

#[test]
fn a_clamped_triangle_may_reach_behind_the_eye() {
    // A floor whose z is w - 1, so that the near plane would cut off its last row.
    let floor = [[-40.0, 4.0], [40.0, 4.0], [0.0, -4.0]].map(|[x, w]| [x, -0.625, w - 1.0, w]);
    let depths = depths(PixelFormat::Depth32Float, [1, 8], |encoder| {
        encoder.set_depth_clip_mode(DepthClipMode::Clamp);
        draw(encoder, PrimitiveType::Triangle, &floor);
    });
    assert_near(&depths[4..], &[1.0, 0.4, 0.0, 0.0], 0.02);
}
