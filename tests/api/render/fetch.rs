//! Framebuffer fetch.

use tombac::*;

use super::scene::*;
use crate::fixture::{device, fresh_device, try_run_on};

/// Appends a digit, which is 8 times the fragment's depth. The `abs` keeps it from becoming a blend.
const APPEND: &str = "fragment float append(float before [[color(0)]], float4 at [[position]]) {
    return 10 * abs(before) + round(8 * at.z);
}";

#[test]
fn primitives_of_one_draw_see_each_other_in_order() {
    let pipeline = Shaders::new(APPEND).pipeline("given", "append");
    let quads = [
        columns(0, 2, 4, 0.125),
        columns(1, 4, 4, 0.25),
        columns(0, 1, 4, 0.375),
        columns(0, 3, 4, 0.5),
    ];
    let digits = paint([4, 2], &pipeline, |encoder| {
        draw(encoder, PrimitiveType::Triangle, &quads.concat());
        draw(encoder, PrimitiveType::Triangle, &columns(2, 4, 4, 0.625));
    });
    assert_eq!(digits, [[134.0, 124.0, 245.0, 25.0]; 2].concat());
}

#[test]
fn a_run_of_draws_is_sorted_together_and_each_keeps_its_own_state() {
    const WIDTH: usize = 64;
    let device = fresh_device();
    let shaders = Shaders::on(
        &device,
        "fragment uint stir(uint before [[color(0)]], constant uint& n [[buffer(0)]]) { return 31 * before + n; }
        fragment uint flip(uint before [[color(0)]], constant uint& n [[buffer(0)]]) { return ~before ^ n; }
        fragment uint reset(constant uint& n [[buffer(0)]]) { return n; }",
    );
    let pipelines = ["stir", "flip", "reset"]
        .map(|name| shaders.pipeline_with("given", name, into(PixelFormat::R32Uint)));
    let texture = device.new_texture(&target_descriptor(PixelFormat::R32Uint, WIDTH, 1)).unwrap();
    let corners = device.new_buffer_with_data(&[0u16, 1, 2, 3, 4, 5], StorageMode::Shared).unwrap();
    let (mut random, mut expected) = (fastrand::Rng::with_seed(3), [0u32; WIDTH]);
    let before = device.counters();
    try_run_on(&device, |commands| {
        let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
        let mut shown = WIDTH;
        for number in 1..200 {
            // The draw that doesn't fetch ends the first run.
            let (kind, left) =
                (if number == 100 { 2 } else { random.usize(..2) }, random.usize(..WIDTH - 2));
            if number % 30 == 0 {
                shown = random.usize(WIDTH / 2..WIDTH);
                encoder.set_scissor_rect(ScissorRect { x: 0, y: 0, width: shown, height: 1 });
            }
            encoder.set_render_pipeline_state(&pipelines[kind]);
            encoder.set_fragment_bytes(0, &[number]);
            encoder.set_vertex_bytes(0, &columns(left, left + 2, WIDTH, 0.5));
            match number % 3 {
                0 => encoder.draw_indexed_primitives(
                    PrimitiveType::Triangle,
                    6,
                    Indices::u16(&corners),
                ),
                _ => encoder.draw_primitives(PrimitiveType::Triangle, 0, 6),
            }
            for pixel in expected.iter_mut().take(shown).skip(left).take(2) {
                *pixel =
                    [pixel.wrapping_mul(31).wrapping_add(number), !*pixel ^ number, number][kind];
            }
        }
    })
    .unwrap();
    let cost = device.counters() - before;
    assert_eq!(read::<u32>(&texture), expected);
    assert!(cost.pass_splits < 70 && cost.submissions < 8, "{cost:?}");
}

#[test]
fn points_and_lines_are_ordered_too() {
    let shaders = Shaders::new(&format!(
        "{APPEND}
        struct Out {{ float4 position [[position]]; float size [[point_size]]; }};
        vertex Out sized(uint id [[vertex_id]], constant float4* positions [[buffer(0)]]) {{
            return {{ positions[id], 3 }};
        }}"
    ));
    let point = |x, z| [centre([x, 0], [5, 1])[0], 0.0, z, 1.0];
    let points = [point(1, 0.125), point(2, 0.25), point(1, 0.375)];
    let drawn = |vertex, primitive, positions: &[_]| {
        paint([5, 1], &shaders.pipeline(vertex, "append"), |encoder| {
            draw(encoder, primitive, positions)
        })
    };
    assert_eq!(drawn("given", PrimitiveType::Point, &points), [0.0, 13.0, 2.0, 0.0, 0.0]);
    assert_eq!(drawn("sized", PrimitiveType::Point, &points), [13.0, 123.0, 123.0, 2.0, 0.0]);
    let lines = [0.125, 0.25].map(|z| [[-2.0, 0.0, z, 1.0], [2.0, 0.0, z, 1.0]]);
    assert_eq!(drawn("given", PrimitiveType::Line, &lines.concat()), [12.0; 5]);
}

/// Blending gives the same sum without any fetch.
#[test]
fn random_triangles_come_out_as_with_blending() {
    let shaders = Shaders::new(
        "fragment half4 over(half4 before [[color(0)]], float4 at [[position]]) { return abs(before) / 2 + half(at.z); }
        fragment half4 plain(float4 at [[position]]) { return half4(half3(at.z), 0.5); }",
    );
    let format = PixelFormat::R16Float;
    let blended = shaders.pipeline_with("given", "plain", |descriptor| {
        descriptor.color_attachments[0].pixel_format = format;
        descriptor.color_attachments[0].enable_blending(BlendFactor::One, BlendFactor::SourceAlpha);
    });
    let mut random = fastrand::Rng::with_seed(5);
    let mut between = |low: f32, high: f32| low + (high - low) * random.f32();
    let mut positions = Vec::new();
    for _ in 0..150 {
        let (x, y, z) = (between(-1.1, 1.1), between(-1.1, 1.1), between(0.1, 0.9));
        for _ in 0..3 {
            let w = if between(0.0, 1.0) < 0.02 { -0.5 } else { between(0.5, 2.0) };
            positions.push([(x + between(-0.3, 0.3)) * w, (y + between(-0.3, 0.3)) * w, z * w, w]);
        }
    }
    let [fetched, blended] =
        [shaders.pipeline_with("given", "over", into(format)), blended].map(|pipeline| {
            let pixels: Vec<half::f16> = paint_into(format, [48, 48], &pipeline, |encoder| {
                encoder.set_cull_mode(CullMode::Back);
                draw(encoder, PrimitiveType::Triangle, &positions);
            });
            pixels.into_iter().map(f32::from).collect::<Vec<_>>()
        });
    assert!(blended.iter().filter(|&&value| value > 1.0).count() > 10);
    assert_near(&fetched, &blended, 5e-3);
}

#[test]
fn the_opt_out_trades_order_for_fewer_splits() {
    let device = fresh_device();
    let shaders = Shaders::on(&device, APPEND);
    let texture = device.new_texture(&target_descriptor(PixelFormat::R32Float, 1, 1)).unwrap();
    for (order, expected, splits) in [
        (FramebufferFetchOrder::Primitive, 4444.0, 4),
        (FramebufferFetchOrder::Instance, 44.0, 2),
        (FramebufferFetchOrder::Draw, 4.0, 1),
    ] {
        let pipeline =
            shaders.pipeline_with("cover", "append", |it| it.framebuffer_fetch_order = order);
        let before = device.counters();
        try_run_on(&device, |commands| {
            let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
            encoder.set_render_pipeline_state(&pipeline);
            encoder.draw_primitives_instanced(PrimitiveType::Triangle, 0, 6, 2);
        })
        .unwrap();
        let cost = device.counters() - before;
        assert_eq!(
            (read::<f32>(&texture), cost.pass_splits),
            (vec![expected], splits),
            "{order:?}"
        );
        assert_eq!(cost.emulated_copies, splits, "{order:?}");
    }
}

#[test]
fn a_fetch_gives_the_attachments_own_type_and_components() {
    let shaders = Shaders::new(
        "struct In { half4 srgb [[color(1)]]; ushort2 count [[color(2)]]; float4 packed [[color(3)]]; };
        fragment float4 f(In in) { return float4(in.srgb.x, in.count.y, in.packed.x, in.packed.w); }",
    );
    let formats = [
        PixelFormat::RGBA32Float,
        PixelFormat::BGRA8Unorm_sRGB,
        PixelFormat::RG8Uint,
        PixelFormat::B5G6R5Unorm,
    ];
    let pipeline = shaders.pipeline_with("cover", "f", |descriptor| {
        descriptor
            .color_attachments
            .iter_mut()
            .zip(formats)
            .for_each(|(it, format)| it.pixel_format = format);
    });
    let result = target(formats[0], 1, 1);
    let mut pass = clearing(&result);
    for (index, clear) in
        [(1, [0.25, 0.0, 0.0, 0.0]), (2, [0.0, 9.0, 0.0, 0.0]), (3, [0.3, 0.0, 0.0, 0.0])]
    {
        let mut descriptor = target_descriptor(formats[index], 1, 1);
        (descriptor.usage, descriptor.storage_mode) =
            (TextureUsage::RENDER_TARGET, StorageMode::Memoryless);
        let texture = device().new_texture(&descriptor).unwrap();
        pass.color_attachments[index] =
            RenderPassColorAttachmentDescriptor::clear(&texture, clear.into());
        pass.color_attachments[index].store_action = StoreAction::DontCare;
    }
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        triangle(encoder);
    });
    assert_near(&read(&result), &[0.25, 9.0, 9.0 / 31.0, 1.0], 3e-3);
}

#[test]
fn a_fetch_reads_the_level_and_slice_that_are_drawn_into() {
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 4, 2);
    (descriptor.texture_type, descriptor.array_length, descriptor.mipmap_level_count) =
        (TextureType::D2Array, 2, 2);
    let texture = device().new_texture(&descriptor).unwrap();
    texture.replace_slice_region(Region::new_2d(0, 0, 2, 1), 1, 1, &[1f32, 2.0], 0, 0).unwrap();
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[0] = RenderPassColorAttachmentDescriptor::load(&texture);
    (pass.color_attachments[0].level, pass.color_attachments[0].slice) = (1, 1);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&Shaders::new(APPEND).pipeline("cover", "append"));
        triangle(encoder);
        encoder.set_scissor_rect(ScissorRect { x: 1, y: 0, width: 1, height: 1 });
        triangle(encoder);
    });
    assert_eq!(texture.to_vec::<f32>(1, 1).unwrap(), [14.0, 244.0]);
}

#[test]
fn a_raster_order_group_orders_a_pixels_writes() {
    let device = fresh_device();
    let shaders = Shaders::on(
        &device,
        "fragment void f(float4 at [[position]], device uint* digits [[buffer(0), raster_order_group(0)]]) {
            digits[uint(at.x)] = 10 * digits[uint(at.x)] + uint(round(8 * at.z));
        }",
    );
    let pipeline = shaders.pipeline_with("given", "f", into(PixelFormat::Invalid));
    let mut pass = RenderPassDescriptor::default();
    (pass.render_target_width, pass.render_target_height) = (3, 1);
    let digits = device.new_buffer(12, StorageMode::Shared).unwrap();
    try_run_on(&device, |commands| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_buffer(0, &digits, 0);
        let quads = [columns(0, 2, 3, 0.125), columns(1, 3, 3, 0.25), columns(0, 3, 3, 0.375)];
        draw(&mut encoder, PrimitiveType::Triangle, &quads.concat());
    })
    .unwrap();
    assert_eq!(digits.to_vec::<u32>().unwrap(), [13, 123, 23]);
    // Software adapters keep this order anyway; the splits are what keeps it on others.
    assert!(device.counters().pass_splits >= 2);
}

/// On a Mac, wgpu loses the device if it has over about 1,300 passes that aren't submitted.
#[test]
fn a_pass_that_is_split_very_often_is_submitted_in_parts() {
    const DRAWS: usize = 1400;
    let device = fresh_device();
    let source = "fragment float twist(float before [[color(0)]]) { return abs(before) + 1; }";
    let pipeline = Shaders::on(&device, source).pipeline("cover", "twist");
    let texture = device.new_texture(&target_descriptor(PixelFormat::R32Float, 1, 1)).unwrap();
    let before = device.counters().submissions;
    try_run_on(&device, |commands| {
        commands.push_debug_group("across every part");
        let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
        encoder.set_render_pipeline_state(&pipeline);
        (0..DRAWS).for_each(|_| encoder.draw_primitives(PrimitiveType::Triangle, 0, 3));
    })
    .unwrap();
    assert!(device.counters().submissions - before > DRAWS as u64 / 100);
    assert_eq!(texture.to_vec::<f32>(0, 0).unwrap(), [DRAWS as f32]);
}
