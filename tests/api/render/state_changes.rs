//! Runs of draws with little set in between, so that replay redoes little for each. Whatever does
//! change must still take effect, and still be checked.

use tombac::*;

use super::scene::*;
use crate::fixture::{assert_mentions, buffer, device, fresh_device, try_run_on};

const SOURCE: &str = "
    struct Corner { float4 position [[attribute(0)]]; };
    struct Point { float4 position [[position]]; float value [[flat]]; };
    vertex Point v(Corner in [[stage_in]], constant float& value [[buffer(1)]],
                   uint base [[base_instance]]) {
        return {in.position, value + 1000 * base};
    }
    fragment float f(Point in [[stage_in]], constant float& more [[buffer(0)]]) {
        return in.value + more;
    }";

fn pipeline() -> RenderPipelineState {
    Shaders::new(SOURCE).pipeline_with("v", "f", |descriptor| {
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float4, 0, 0);
        vertices.layouts[0].stride = 16;
    })
}

/// Six vertices for each pixel of a row.
fn row(width: usize) -> Buffer {
    buffer(&Vec::from_iter((0..width).map(|x| columns(x, x + 1, width, 0.0))))
}

#[test]
fn each_draw_gets_what_was_set_before_it() {
    let (numbers, tens) =
        (buffer(&Vec::from_iter((0..128).map(|n| n as f32))), buffer(&[10.0_f32]));
    let (corners, indices) = (row(12), buffer(&[0_u16, 1, 2, 3, 4, 5]));
    let picture = paint([12, 1], &pipeline(), |encoder| {
        encoder.set_vertex_buffers(0, [(&corners, 0), (&numbers, 4)]);
        encoder.set_fragment_buffer(0, &numbers, 0);
        let changes: [&dyn Fn(&mut RenderCommandEncoder); 9] = [
            &|_| {},
            &|encoder| encoder.set_vertex_buffer_offset(1, 8),
            &|encoder| encoder.set_fragment_buffer_offset(0, 256),
            &|encoder| encoder.set_fragment_buffer(0, &tens, 0),
            &|encoder| encoder.set_vertex_bytes(1, &[0.5_f32]),
            &|encoder| encoder.set_vertex_bytes(1, &[0.25_f32]),
            &|encoder| encoder.set_fragment_bytes(0, &[20.0_f32]),
            // No uniform buffer can start here, so this takes another variant.
            &|encoder| encoder.set_fragment_buffer(0, &numbers, 12),
            &|encoder| encoder.set_vertex_buffer(1, &tens, 0),
        ];
        for (x, change) in changes.into_iter().enumerate() {
            change(encoder);
            encoder.draw_primitives(PrimitiveType::Triangle, 6 * x, 6);
        }
        encoder.draw_primitives_instanced_base_instance(PrimitiveType::Triangle, 54, 6, 1, 2);
        encoder.set_vertex_buffer_offset(0, 10 * 6 * 16);
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
        let (triangles, indices) = (PrimitiveType::Triangle, Indices::u16(&indices));
        encoder.draw_indexed_primitives_instanced_base_instance(triangles, 6, indices, 1, 6, 3);
    });
    assert_eq!(
        picture,
        [1.0, 2.0, 66.0, 12.0, 10.5, 10.25, 20.25, 3.25, 13.0, 2013.0, 13.0, 3013.0]
    );
}

#[test]
fn a_draw_that_is_repeated_takes_each_offset_in_turn() {
    let pipeline = Shaders::new("").pipeline_with("cover", "fill", |descriptor| {
        descriptor.color_attachments[0].blending_enabled = true;
        descriptor.color_attachments[0].destination_rgb_blend_factor = BlendFactor::One;
    });
    let colors = buffer(&Vec::from_iter((0..20).map(|n| [(1 << n) as f32; 4])));
    let sum = paint([1, 1], &pipeline, |encoder| {
        encoder.set_fragment_buffer(0, &colors, 0);
        for place in [Some(0), Some(16), None, Some(1), Some(2), None, Some(19)] {
            place.into_iter().for_each(|place| encoder.set_fragment_buffer_offset(0, 16 * place));
            triangle(encoder);
        }
    });
    assert_eq!(sum, [(1 + 2 * (1 << 16) + 2 + 2 * 4 + (1 << 19)) as f32]);
}

#[test]
fn a_later_draw_is_checked_like_the_first() {
    let (pipeline, corners, numbers) = (pipeline(), row(1), buffer(&[0.0_f32; 4]));
    let pass = clearing(&target(PixelFormat::R32Float, 1, 1));
    for (offset, first_vertex, cause) in
        [(16, 0, "has space for 0 bytes"), (2, 0, "multiple of 4"), (4, 1, "too short")]
    {
        let error = render_failing(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_vertex_buffers(0, [(&corners, 0), (&numbers, 0)]);
            encoder.set_fragment_buffer(0, &numbers, 0);
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
            encoder.set_vertex_buffer_offset(1, offset);
            encoder.draw_primitives(PrimitiveType::Triangle, first_vertex, 6);
        });
        assert_mentions(&error, &["draw_primitives", cause]);
    }
}

#[test]
fn a_pass_may_go_round_more_pipelines_and_textures_than_it_remembers() {
    const KINDS: usize = 11;
    let function = |n| {
        format!(
            "fragment float f{n}(texture2d<float> map) {{ return map.read(uint2(0)).x + {n}; }}"
        )
    };
    let shaders = Shaders::new(&(0..KINDS).map(function).collect::<String>());
    let pipelines = Vec::from_iter((0..KINDS).map(|n| shaders.pipeline("given", &format!("f{n}"))));
    let maps = Vec::from_iter((0..KINDS).map(|n| {
        let map = target(PixelFormat::R32Float, 1, 1);
        map.replace_region(Region::new_2d(0, 0, 1, 1), 0, &[100.0 * n as f32], 0).unwrap();
        map
    }));
    let choice = |x: usize| (x * x % 13 % KINDS + x / 40 * 5) % KINDS;
    let picture = paint([80, 1], &pipelines[0], |encoder| {
        for x in 0..80 {
            encoder.set_render_pipeline_state(&pipelines[choice(x)]);
            encoder.set_fragment_texture(0, &maps[x / 2 % KINDS]);
            draw(encoder, PrimitiveType::Triangle, &columns(x, x + 1, 80, 0.0));
        }
    });
    assert_eq!(
        picture,
        Vec::from_iter((0..80).map(|x| (100 * (x / 2 % KINDS) + choice(x)) as f32))
    );
}

#[test]
fn a_repeated_draw_moves_either_of_two_buffers_and_stops_at_a_bad_offset() {
    let source = "
        struct Point { float4 position [[position]]; float value [[flat]]; };
        vertex Point v(uint id [[vertex_id]], constant float& a, constant float& b) {
            return {float4(corner(id), 0, 1), a * b};
        }
        fragment float f(Point in [[stage_in]]) { return in.value; }";
    let pipeline = Shaders::new(source).pipeline_with("v", "f", |descriptor| {
        descriptor.color_attachments[0].blending_enabled = true;
        descriptor.color_attachments[0].destination_rgb_blend_factor = BlendFactor::One;
    });
    let numbers = buffer(&[1.0_f32, 2.0, 3.0, 5.0, 7.0]);
    let slide = |encoder: &mut RenderCommandEncoder, moves: &[(usize, usize)]| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_vertex_buffers(0, [(&numbers, 0), (&numbers, 0)]);
        for &(index, offset) in moves {
            encoder.set_vertex_buffer_offset(index, offset);
            triangle(encoder);
        }
    };
    let moves = [(0, 0), (0, 4), (0, 8), (0, 12), (1, 4), (1, 8), (1, 16), (0, 0), (0, 16)];
    let sum = paint([1, 1], &pipeline, |encoder| slide(encoder, &moves));
    assert_eq!(sum, [(1 + 2 + 3 + 5 + 5 * (2 + 3 + 7) + 7 * (1 + 7)) as f32]);

    let pass = clearing(&target(PixelFormat::R32Float, 1, 1));
    for (offset, cause) in [(20, "has space for 0 bytes"), (24, "must not exceed"), (6, "multiple")]
    {
        let moves = [0, 4, 8, 12, offset, 0].map(|offset| (0, offset));
        assert_mentions(&render_failing(&pass, |encoder| slide(encoder, &moves)), &[cause]);
    }
}

/// Each pixel is drawn with a random choice of everything, which the CPU follows.
#[test]
fn setups_that_recur_in_any_order_each_draw_as_they_say() {
    const WIDTH: usize = 400;
    let source = "
        struct Corner { float4 position [[attribute(0)]]; };
        struct Point { float4 position [[position]]; float value [[flat]]; };
        vertex Point v(Corner in [[stage_in]], constant float& value [[buffer(1)]]) {
            return {in.position, value};
        }
        fragment float f0(Point in [[stage_in]]) { return in.value; }
        fragment float f1(Point in [[stage_in]], constant float& more) { return in.value + more; }
        fragment float f2(Point in [[stage_in]], texture2d<float> map, sampler s) {
            return in.value + (is_null_texture(map) ? 9000 : map.sample(s, float2(1.25, 0.5)).x);
        }";
    let shaders = Shaders::new(source);
    let pipelines = ["f0", "f1", "f2"].map(|fragment| {
        shaders.pipeline_with("v", fragment, |descriptor| {
            descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
            let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
            vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float4, 0, 0);
            vertices.layouts[0].stride = 16;
        })
    });
    let tests = [CompareFunction::Less, CompareFunction::Greater].map(|it| depth_test(it, false));
    let maps = [[1000.0_f32, 2000.0], [3000.0, 4000.0]].map(|texels| {
        let map = target(PixelFormat::R16Float, 2, 1);
        let texels = texels.map(half::f16::from_f32);
        map.replace_region(Region::new_2d(0, 0, 2, 1), 0, &texels, 0).unwrap();
        map
    });
    let samplers = [SamplerAddressMode::Repeat, SamplerAddressMode::ClampToEdge].map(|mode| {
        let mut descriptor = SamplerDescriptor::default();
        descriptor.s_address_mode = mode;
        device().new_sampler_state(&descriptor).unwrap()
    });
    let (corners, numbers) = ([row(WIDTH), row(WIDTH)], buffer(&[1.0_f32, 2.0, 3.0]));
    let (narrow, wide) = (buffer(&[0_u16, 1, 2, 3, 4, 5]), buffer(&[0_u32, 1, 2, 3, 4, 5]));
    let (color, depth) =
        (target(PixelFormat::R32Float, WIDTH, 1), target(PixelFormat::Depth32Float, WIDTH, 1));
    let mut pass = clearing(&color);
    pass.depth_attachment = stored_depth(&depth, 0.5);

    let (mut random, mut expected) = (fastrand::Rng::with_seed(7), Vec::new());
    render(&pass, |encoder| {
        // What is chosen for each of the eight things below.
        let mut chosen = [0; 8];
        for x in 0..WIDTH {
            for (thing, choice) in chosen.iter_mut().enumerate() {
                if x > 0 && random.usize(..3) > 0 {
                    continue;
                }
                let n = random.usize(..6);
                *choice = n;
                match thing {
                    0 => encoder.set_render_pipeline_state(&pipelines[n % 3]),
                    1 => encoder.set_depth_stencil_state(&tests[n / 5]),
                    2 => encoder.set_cull_mode([CullMode::Back, CullMode::Front][n / 5]),
                    3 if n < 3 => encoder.set_vertex_buffer(1, &numbers, 4 * n),
                    3 => encoder.set_vertex_bytes(1, &[1.0 + n as f32]),
                    4 => encoder.set_fragment_bytes(0, &[100.0 * n as f32]),
                    5 => encoder.set_fragment_texture(0, maps.get(n % 3)),
                    6 => encoder.set_fragment_sampler_state(0, &samplers[n % 2]),
                    _ => encoder.set_vertex_buffer(0, &corners[n % 2], 0),
                }
            }
            let triangles = PrimitiveType::Triangle;
            match [Indices::u16(&narrow), Indices::u32(&wide)].get(random.usize(..3)) {
                None => encoder.draw_primitives(triangles, 6 * x, 6),
                Some(&it) => encoder.draw_indexed_primitives_instanced_base_instance(
                    triangles,
                    6,
                    it,
                    1,
                    6 * x as isize,
                    0,
                ),
            }
            let [pipeline, test, cull, value, more, map, sampler, _] = chosen;
            let texel = if map % 3 == 2 { 9000 } else { 1000 * (1 + 2 * (map % 3) + sampler % 2) };
            let sum = 1 + value + [0, 100 * more, texel][pipeline % 3];
            expected.push(if test == 5 || cull == 5 { 0.0 } else { sum as f32 });
        }
    });
    assert_eq!(read::<f32>(&color), expected);
}

#[test]
fn a_scene_that_grows_compiles_nothing_and_a_warmed_one_never_does() {
    for is_warmed in [false, true] {
        let device = fresh_device();
        let pipeline = Shaders::on(&device, "").pipeline("cover", "fill");
        if is_warmed {
            pipeline.warm(&RenderPipelineVariant::default()).unwrap();
        }
        let color = device.new_texture(&target_descriptor(PixelFormat::R32Float, 1, 1)).unwrap();
        let [first, later @ ..] = [60, 100, 1, 300].map(|draws| {
            let before = device.counters();
            let encode = |commands: &CommandBuffer| {
                let mut encoder = commands.new_render_command_encoder(&clearing(&color));
                encoder.set_render_pipeline_state(&pipeline);
                for number in 1..=draws {
                    encoder.set_fragment_bytes(0, &[number as f32; 4]);
                    triangle(&mut encoder);
                }
            };
            try_run_on(&device, encode).unwrap();
            let created = (device.counters() - before).pipelines_created;
            assert_eq!(read::<f32>(&color), [draws as f32]);
            created
        });
        let has_immediates = device.wgpu_device().features().contains(wgpu::Features::IMMEDIATES);
        assert_eq!((first, later), (u64::from(has_immediates && !is_warmed), [0; 3]));
    }
}
