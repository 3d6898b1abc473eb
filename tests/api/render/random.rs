//! Random passes, each drawn as it is and with its primitives assembled and ordered on the CPU.

use fastrand::Rng;
use tombac::*;

use super::scene::*;
use crate::fixture::{buffer, device, scaled, zeroed};

const SIDE: usize = 12;
const VERTICES: usize = 16;

/// `fetching` gives what `plain` does, but the CPU assembles and orders its primitives.
const SOURCE: &str = "
    struct In { float4 position [[attribute(0)]]; float3 shade [[attribute(1)]]; };
    struct Out { float4 position [[position]]; float shade [[flat]]; float size [[point_size]]; };
    vertex Out v(In in [[stage_in]], uint instance [[instance_id]], uint id [[vertex_id]]) {
        return { in.position + float4(0.25 * instance, 0, 0, 0), in.shade.z, 1.0f + id % 3 };
    }
    fragment float4 plain(Out in [[stage_in]], bool front [[front_facing]]) {
        return float4(in.shade, front, 0.25, 0.5);
    }
    fragment float4 fetching(Out in [[stage_in]], bool front [[front_facing]], float4 before [[color(0)]]) {
        return float4(in.shade, front, 0.25, 0.5) + (before.x > 2);
    }";

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn stencil_test(random: &mut Rng) -> StencilDescriptor {
    let mut test = StencilDescriptor::default();
    test.stencil_compare_function =
        pick(random, &[CompareFunction::Always, CompareFunction::GreaterEqual]);
    test.depth_failure_operation = pick(random, StencilOperation::ALL);
    test.depth_stencil_pass_operation = pick(random, StencilOperation::ALL);
    (test.read_mask, test.write_mask) = (pick(random, &[0xff, 3]), pick(random, &[0xff, 0xff, 6]));
    test
}

fn change_state(random: &mut Rng, encoder: &mut RenderCommandEncoder, [depth, stencil]: [bool; 2]) {
    let mut tests = DepthStencilDescriptor::default();
    if depth {
        let compare = pick(random, &[CompareFunction::Less, CompareFunction::Always]);
        tests = DepthStencilDescriptor::new(compare, random.bool());
    }
    if stencil {
        (tests.front_face_stencil, tests.back_face_stencil) =
            (stencil_test(random), stencil_test(random));
    }
    encoder.set_depth_stencil_state(&device().new_depth_stencil_state(&tests));
    encoder.set_stencil_reference_values(2, random.u32(1..3));
    encoder.set_cull_mode(pick(random, CullMode::ALL));
    encoder.set_front_facing_winding(pick(random, Winding::ALL));
    encoder.set_depth_clip_mode(pick(random, DepthClipMode::ALL));
    encoder.set_depth_bias(0.0, pick(random, &[0.0, 0.0, 1.0]), 0.0);
    let (side, (znear, zfar)) = (SIDE as f64, pick(random, &[(0.0, 1.0), (0.75, 0.25)]));
    let (top, height) = pick(random, &[(0.0, side), (side, -side), (2.0, 8.0)]);
    encoder.set_viewport(Viewport { znear, zfar, ..Viewport::new(0.0, top, side, height) });
    let x = pick(random, &[0, 0, 3]);
    encoder.set_scissor_rect(ScissorRect { x, y: 0, width: SIDE - x, height: SIDE });
    encoder.set_visibility_result_mode(pick(random, VisibilityResultMode::ALL), 0);
}

fn draw_something(random: &mut Rng, encoder: &mut RenderCommandEncoder) {
    let primitive = pick(random, PrimitiveType::ALL);
    let (first, count, instances, base) =
        (random.u32(..3), random.u32(2..10), random.u32(1..3), random.u32(..2));
    let mut indices: Vec<u16> = (0..VERTICES).map(|_| random.u16(..12)).collect();
    if matches!(primitive, PrimitiveType::LineStrip | PrimitiveType::TriangleStrip) {
        indices[random.usize(..VERTICES)] = u16::MAX;
    }
    let indices = buffer(&indices);
    let indices = Indices::u16(&indices).at(2 * random.usize(..2));
    let [start, length, copies, skipped] = [first, count, instances, base].map(|it| it as usize);
    match random.u8(..4) {
        0 => encoder
            .draw_primitives_instanced_base_instance(primitive, start, length, copies, skipped),
        1 => encoder.draw_indexed_primitives_instanced_base_instance(
            primitive, length, indices, copies, 1, skipped,
        ),
        2 => encoder.draw_primitives_indirect(
            primitive,
            &buffer(&[count, instances, first, base]),
            0,
        ),
        _ => encoder.draw_indexed_primitives_indirect(
            primitive,
            indices,
            &buffer(&[count, instances, first, 1, base]),
            0,
        ),
    }
}

/// The colours and the visibility result of the pass that `seed` stands for.
fn outcome(shaders: &Shaders, fragment: &str, seed: u64) -> (Vec<u8>, Vec<u64>) {
    use PixelFormat::{Depth32Float, Depth32Float_Stencil8, Invalid, RGBA8Unorm, Stencil8};

    let random = &mut Rng::with_seed(seed);
    let samples = pick(random, &[1, 1, 4]);
    let formats = [
        [Invalid; 2],
        [Depth32Float, Invalid],
        [Depth32Float, Stencil8],
        [Depth32Float_Stencil8; 2],
    ];
    let [depth, stencil] = pick(random, &formats);
    let pipeline = shaders.pipeline_with("v", fragment, |it| {
        (it.color_attachments[0].pixel_format, it.raster_sample_count) = (RGBA8Unorm, samples);
        (it.depth_attachment_pixel_format, it.stencil_attachment_pixel_format) = (depth, stencil);
        it.color_attachments[0]
            .enable_blending(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
        let vertices = it.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0].format = VertexFormat::Float4;
        vertices.attributes[1] =
            VertexAttributeDescriptor::new(VertexFormat::UChar3Normalized, 0, 1);
        vertices.layouts[0].stride = 16;
        let rate = random.usize(1..3);
        vertices.layouts[1] = pick(
            random,
            &[
                VertexBufferLayoutDescriptor::per_vertex(3),
                VertexBufferLayoutDescriptor::per_instance(4, rate),
            ],
        );
    });

    let attachment = |format| {
        if samples > 1 {
            multisample_target(format, SIDE, SIDE)
        } else {
            target(format, SIDE, SIDE)
        }
    };
    let (result, visible) = (target(RGBA8Unorm, SIDE, SIDE), zeroed::<u64>(1));
    let mut pass = clearing(&result);
    if samples > 1 {
        let color = &mut pass.color_attachments[0];
        color.resolve_texture = color.texture.replace(attachment(RGBA8Unorm));
        color.store_action = StoreAction::MultisampleResolve;
    }
    if depth != Invalid {
        pass.depth_attachment = stored_depth(&attachment(depth), 0.7);
    }
    if stencil != Invalid {
        let shared = pass.depth_attachment.texture.clone().filter(|_| stencil == depth);
        pass.stencil_attachment = stored_stencil(&shared.unwrap_or_else(|| attachment(stencil)), 1);
    }
    pass.visibility_result_buffer = Some(visible.clone());

    let mut between = |low: f32, high: f32| low + (high - low) * random.f32();
    let mut position =
        |_| [between(-1.2, 1.2), between(-1.2, 1.2), between(-0.2, 1.2), between(0.8, 1.3)];
    let positions = buffer(&Vec::from_iter((0..VERTICES).map(&mut position)));
    let shades = buffer(&Vec::from_iter((0..4 * VERTICES).map(|_| random.u8(..))));
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_vertex_buffers(0, [(&positions, 0), (&shades, 0)]);
        for _ in 0..3 {
            change_state(random, encoder, [depth != Invalid, stencil != Invalid]);
            draw_something(random, encoder);
        }
    });
    (read(&result), visible.to_vec().unwrap())
}

#[test]
fn assembled_primitives_give_the_same_picture() {
    let shaders = Shaders::new(SOURCE);
    let mut drawn = 0;
    for seed in 0..scaled(8, 40) {
        let direct = outcome(&shaders, "plain", seed);
        assert!(direct == outcome(&shaders, "fetching", seed), "seed {seed}");
        drawn += direct.0.iter().filter(|&&byte| byte != 0).count();
    }
    assert!(drawn > 200);
}
