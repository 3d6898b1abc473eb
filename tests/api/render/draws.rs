//! Primitive types, and indexed, instanced and indirect draws.

use tombac::*;

use super::scene::*;
use crate::fixture::{assert_mentions, buffer, device, run, try_run_on, zeroed};

/// Draws a point at column `vertex_id` and row `instance_id`, with `value` as its colour. With a
/// size, the point is drawn as a square.
fn plotter(value: &str, parameters: &str, sized: bool) -> RenderPipelineState {
    let size = if sized { "[[point_size]]" } else { "" };
    let source = format!(
        "struct Out {{ float4 position [[position]]; float value; float size {size}; }};
        vertex Out v(uint id [[vertex_id]], uint instance [[instance_id]] {parameters}) {{
            return {{ float4((id + 0.5) / 3 - 1, 1 - (instance + 0.5) / 1.5, 0, 1), float({value}), 1 }};
        }}
        fragment float f(Out in [[stage_in]]) {{ return in.value; }}"
    );
    Shaders::new(&source).pipeline("v", "f")
}

const PLOT: [usize; 2] = [6, 3];
const BASES: (&str, &str) = (
    "1 + 4 * base_vertex + base_instance",
    ", uint base_vertex [[base_vertex]], uint base_instance [[base_instance]]",
);

#[test]
fn all_five_primitive_types_join_their_vertices() {
    let pipeline = Shaders::new("").pipeline("given", "one");
    let at = |x, y| centre([x, y], [5, 5]);
    let picture = |primitive, positions: &[_]| {
        picture([5, 5], &pipeline, |it| draw(it, primitive, positions))
    };
    assert_eq!(
        picture(PrimitiveType::Point, &[at(1, 0), at(3, 4)]),
        ".1... ..... ..... ..... ...1."
    );

    let [left, right, top, bottom] = [-1.5, 1.5, 1.5, -1.5];
    let (row, column) = (at(0, 1)[1], at(3, 0)[0]);
    let lines =
        [[left, row], [right, row], [column, top], [column, bottom]].map(|[x, y]| [x, y, 0.0, 1.0]);
    assert_eq!(picture(PrimitiveType::Line, &lines), "...1. 11111 ...1. ...1. ...1.");
    let strip =
        [[left, row], [right, row], [right, -row], [left, -row]].map(|[x, y]| [x, y, 0.0, 1.0]);
    assert_eq!(picture(PrimitiveType::LineStrip, &strip), "..... 11111 ..... 11111 .....");

    let quad = columns(1, 3, 5, 0.0);
    let filled = [".11.."; 5].join(" ");
    assert_eq!(picture(PrimitiveType::Triangle, &[&quad[..], &quad[..2]].concat()), filled);
    assert_eq!(
        picture(PrimitiveType::TriangleStrip, &[quad[0], quad[1], quad[2], quad[4]]),
        filled
    );
}

#[test]
fn points_are_squares_with_coordinates() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float size [[point_size]]; };
        vertex Out v(uint id [[vertex_id]], constant float4* points [[buffer(0)]]) {
            return { float4(points[id].xy, 0, 1) * points[id].w, points[id].z };
        }
        fragment float f(float2 at [[point_coord]], bool front [[front_facing]]) {
            return front * (1 + floor(at.x * 3) + 3 * floor(at.y * 3));
        }",
    );
    let points =
        [([1, 1], 3.0, 1.0), ([4, 2], 1.0, 5.0), ([6, 0], 3.0, 0.5)].map(|(at, size, w)| {
            let [x, y, ..] = centre(at, [7, 3]);
            [x, y, size, w]
        });
    let (pipeline, indices) = (shaders.pipeline("v", "f"), buffer(&[2u32, 1, 0]));
    for is_indexed in [false, true] {
        let picture = picture([7, 3], &pipeline, |encoder| {
            encoder.set_cull_mode(CullMode::Front);
            encoder.set_front_facing_winding(Winding::CounterClockwise);
            encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
            encoder.set_vertex_bytes(0, &points);
            match is_indexed {
                true => {
                    encoder.draw_indexed_primitives(PrimitiveType::Point, 3, Indices::u32(&indices))
                }
                false => encoder.draw_primitives(PrimitiveType::Point, 0, 3),
            }
        });
        assert_eq!(picture, "123..45 456..78 789.5..");
    }
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn a_point_is_dropped_if_its_centre_is_far_outside() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float size [[point_size]]; };
        vertex Out v(constant float2& centre [[buffer(0)]]) { return { float4(centre, 0.5, 1) * 2, 12 }; }",
    );
    let pipeline = shaders.pipeline("v", "one");
    for (centre, expected) in
        [([1.25f32, 0.0], "...11111"), ([1.75, 0.0], "........"), ([0.0, -1.75], "........")]
    {
        let picture = picture([8, 1], &pipeline, |encoder| {
            encoder.set_vertex_bytes(0, &centre);
            encoder.draw_primitives(PrimitiveType::Point, 0, 1);
        });
        assert_eq!(picture, expected, "{centre:?}");
    }
}

#[test]
fn the_largest_index_restarts_a_strip() {
    let shaders = Shaders::new(
        "vertex float4 v(uint id [[vertex_id]]) { return float4(-1 + (id / 2) * 2.0 / 3, id & 1 ? -1 : 1, 0, 1); }
        fragment float sum(float before [[color(0)]]) { return before + 1; }",
    );
    let short = buffer(&[0u16, 1, 2, 3, u16::MAX, 4, 5, 6, 7]);
    let long = buffer(&[0u32, 1, 2, 3, u32::MAX, 4, 5, 6, 7]);
    for fragment in ["one", "sum"] {
        let pipeline = shaders.pipeline("v", fragment);
        for indices in [Indices::u16(&short), Indices::u32(&long)] {
            let picture = picture([3, 2], &pipeline, |encoder| {
                encoder.set_cull_mode(CullMode::Front);
                encoder.draw_indexed_primitives(PrimitiveType::TriangleStrip, 9, indices);
            });
            assert_eq!(picture, "1.1 1.1");
        }
    }
}

#[test]
fn vertex_and_instance_ids_include_their_bases() {
    let (short, long) = (buffer(&[9u16, 5, 3, 9]), buffer(&[9u32, 0, 2]));
    for sized in [false, true] {
        let pipeline = plotter(BASES.0, BASES.1, sized);
        let plot = |encode: &dyn Fn(&mut RenderCommandEncoder)| picture(PLOT, &pipeline, encode);
        let point = PrimitiveType::Point;
        assert_eq!(plot(&|it| it.draw_primitives(point, 1, 2)), ".55... ...... ......");
        assert_eq!(
            plot(&|it| it.draw_primitives_instanced(point, 0, 2, 2)),
            "11.... 11.... ......"
        );
        assert_eq!(
            plot(&|it| it.draw_primitives_instanced_base_instance(point, 2, 1, 2, 1)),
            "...... ..a... ..a..."
        );
        assert_eq!(
            plot(&|it| it.draw_indexed_primitives(point, 2, Indices::u16(&short).at(2))),
            "...1.1 ...... ......"
        );
        let indices = Indices::u32(&long).at(4);
        assert_eq!(
            plot(&|it| it.draw_indexed_primitives_instanced(point, 2, indices, 2)),
            "1.1... 1.1... ......"
        );
        assert_eq!(
            plot(&|it| it
                .draw_indexed_primitives_instanced_base_instance(point, 2, indices, 1, 1, 2)),
            "...... ...... .7.7.."
        );
        assert_eq!(
            plot(&|it| it.draw_primitives_instanced(point, 0, 3, 0)),
            "...... ...... ......"
        );
    }
}

#[test]
fn a_base_vertex_may_be_negative() {
    let indices = buffer(&[1002u16, 1005]);
    for sized in [false, true] {
        let picture = picture(PLOT, &plotter("1", "", sized), |encoder| {
            let indices = Indices::u16(&indices);
            encoder.draw_indexed_primitives_instanced_base_instance(
                PrimitiveType::Point,
                2,
                indices,
                1,
                -1001,
                0,
            );
        });
        assert_eq!(picture, ".1..1. ...... ......");
    }
}

#[test]
fn indirect_draws_read_their_arguments_when_they_run() {
    let plain = DrawPrimitivesIndirectArguments {
        vertex_count: 2,
        instance_count: 1,
        vertex_start: 1,
        base_instance: 1,
    };
    let indexed = DrawIndexedPrimitivesIndirectArguments {
        index_count: 2,
        instance_count: 1,
        index_start: 1,
        base_vertex: 1,
        base_instance: 2,
    };
    let written =
        buffer(&[&[0; 4], bytemuck::bytes_of(&plain), bytemuck::bytes_of(&indexed)].concat());
    let indices = buffer(&[9u16, 9, 2, 4]);
    for (pipeline, [first, second]) in [
        (plotter("1", "", false), [1.0, 1.0]),
        (plotter("1", "", true), [1.0, 1.0]),
        (plotter(BASES.0, BASES.1, false), [6.0, 7.0]),
    ] {
        let arguments = device().new_buffer(40, StorageMode::Private).unwrap();
        let texture = target(PixelFormat::R32Float, PLOT[0], PLOT[1]);
        run(|commands| {
            commands.new_blit_command_encoder().copy_from_buffer(&written, 0, &arguments, 0, 40);
            let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
            encoder.set_render_pipeline_state(&pipeline);
            encoder.draw_primitives_indirect(PrimitiveType::Point, &arguments, 4);
            encoder.draw_indexed_primitives_indirect(
                PrimitiveType::Point,
                Indices::u16(&indices).at(2),
                &arguments,
                20,
            );
            encoder.draw_primitives_indirect(PrimitiveType::Point, &zeroed::<u32>(4), 0);
        });
        let expected =
            [[0.0; 6], [0.0, first, first, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, second, 0.0, second]];
        assert_eq!(read::<[f32; 6]>(&texture), expected);
    }
}

#[test]
fn a_long_loop_in_a_vertex_function_is_never_cut_short_silently() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; uint state; };
        vertex Out v(uint id [[vertex_id]], constant uint& steps [[buffer(0)]]) {
            uint x = 1;
            for (uint i = 0; i < steps; ++i) x = x * 1664525 + 1013904223;
            return { float4(corner(id), 0, 1), x };
        }
        fragment uint f(Out in [[stage_in]]) { return in.state; }",
    );
    let pipeline = shaders.pipeline_with("v", "f", into(PixelFormat::R32Uint));
    let texture = target(PixelFormat::R32Uint, 1, 1);
    for steps in [70_000u32, 60_000] {
        let outcome = try_run_on(pipeline.device(), |commands| {
            let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_vertex_bytes(0, &[steps]);
            triangle(&mut encoder);
        });
        if pipeline.device().max_loop_iterations().is_some_and(|cap| steps as usize > cap) {
            assert_mentions(&outcome.unwrap_err(), &["`v` was cut short"]);
        } else {
            outcome.unwrap();
            let step = |x: u32, _| x.wrapping_mul(1664525).wrapping_add(1013904223);
            assert_eq!(read::<u32>(&texture), [(0..steps).fold(1, step)]);
        }
    }
}

#[test]
fn the_largest_index_names_a_vertex_in_a_list() {
    let shaders = Shaders::new(
        "vertex float4 v(uint id [[vertex_id]]) { return float4(corner(id), 0, 1); }
        fragment float fetching(float before [[color(0)]]) { return before + 1; }",
    );
    let indices = buffer(&[u16::MAX, 1, 2].repeat(2));
    for (fragment, expected) in [("one", "11"), ("fetching", "22")] {
        let drawn = picture([2, 1], &shaders.pipeline("v", fragment), |encoder| {
            encoder.draw_indexed_primitives(PrimitiveType::Triangle, 6, Indices::u16(&indices));
        });
        assert_eq!(drawn, expected);
    }
}
