//! Which way a triangle faces, in every way that it may reach the adapter.

use tombac::*;

use super::scene::*;
use crate::fixture::{buffer, device, zeroed};

const SIZE: [usize; 2] = [16, 8];

/// Each fragment function gives 1 for the front and 2 for the back.
const SOURCE: &str = "
    vertex float4 writing(uint id [[vertex_id]], constant float4* positions [[buffer(0)]], device uint* out [[buffer(1)]]) {
        out[id] = id;
        return positions[id];
    }
    vertex float4 looping(uint id [[vertex_id]], constant float4* positions [[buffer(0)]], device const uint* steps [[buffer(1)]]) {
        float4 position = positions[id];
        for (uint step = 0; step < *steps; step++) position.z *= position.z;
        return position;
    }
    fragment float alone(bool front [[front_facing]]) { return 2 - front; }
    fragment float with_id(bool front [[front_facing]], uint id [[primitive_id]]) { return 2 - front + id / 9; }
    fragment float with_weights(bool front [[front_facing]], float3 at [[barycentric_coord]]) { return 2 - front + (at.x > 9); }
    fragment float with_fetch(bool front [[front_facing]], float before [[color(0)]]) { return 2 - front + (before > 9); }";

/// How the triangles are drawn.
#[derive(Clone, Copy, Debug)]
struct Way {
    is_strip: bool,
    is_mirrored: bool,
    winding: Winding,
    cull_mode: CullMode,
    fill_mode: TriangleFillMode,
    /// Whether the faces' stencil tests need different reference values.
    splits_stencil: bool,
}

/// The colour and the stencil on the left edges of a clockwise and a counter-clockwise triangle.
fn faces(pipeline: &RenderPipelineState, way: Way) -> [(f32, u8); 2] {
    let triangle = |left| [[left, 0], [left + 6, 0], [left, 7]].map(|at| centre(at, SIZE));
    let positions = [triangle(0), reversed(triangle(8))].concat();
    let [colors, stencil] =
        [PixelFormat::R32Float, PixelFormat::Stencil8].map(|it| target(it, SIZE[0], SIZE[1]));
    let mut pass = clearing(&colors);
    pass.stencil_attachment = stored_stencil(&stencil, 0);

    // Either way the front leaves 1, and the back 255.
    let mut tests = DepthStencilDescriptor::default();
    tests.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
    tests.back_face_stencil.depth_stencil_pass_operation = if way.splits_stencil {
        StencilOperation::Replace
    } else {
        StencilOperation::DecrementWrap
    };
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(pipeline);
        encoder.set_depth_stencil_state(&device().new_depth_stencil_state(&tests));
        encoder.set_stencil_reference_values(1, 255);
        encoder.set_front_facing_winding(way.winding);
        encoder.set_cull_mode(way.cull_mode);
        encoder.set_triangle_fill_mode(way.fill_mode);
        if way.is_mirrored {
            encoder.set_viewport(Viewport::new(0.0, 8.0, 16.0, -8.0));
        }
        encoder.set_vertex_bytes(0, &positions);
        encoder.set_vertex_buffer(1, &zeroed::<u32>(6), 0);
        if way.is_strip {
            // The last triangle is the second of its strip, so its vertices come the other way round.
            let indices = buffer(&[0, 1, 2, u16::MAX, 4, 4, 3, 5]);
            encoder.draw_indexed_primitives(
                PrimitiveType::TriangleStrip,
                8,
                Indices::u16(&indices),
            );
        } else {
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
        }
    });
    let (colors, stencil) = (read::<f32>(&colors), read::<u8>(&stencil));
    [0, 8].map(|left| 3 * SIZE[0] + left).map(|at| (colors[at], stencil[at]))
}

fn check(vertex: &str, fragment: &str) {
    let pipeline = Shaders::new(SOURCE).pipeline_with(vertex, fragment, |descriptor| {
        descriptor.stencil_attachment_pixel_format = PixelFormat::Stencil8;
    });
    // Every two choices meet in some way.
    for choices in [0b00000, 0b01111, 0b10011, 0b11100, 0b10101, 0b01010, 0b00110, 0b11001] {
        let [is_strip, is_mirrored, is_reversed, is_outlined, splits_stencil] =
            [0, 1, 2, 3, 4].map(|bit| choices >> bit & 1 != 0);
        for cull_mode in [CullMode::None, CullMode::ALL[1 + choices % 2]] {
            let winding = Winding::ALL[usize::from(is_reversed)];
            let fill_mode = TriangleFillMode::ALL[usize::from(is_outlined)];
            let way = Way { is_strip, is_mirrored, winding, cull_mode, fill_mode, splits_stencil };
            let first_is_front = is_mirrored == is_reversed;
            let expected =
                [first_is_front, !first_is_front].map(|is_front| match (is_front, cull_mode) {
                    (true, CullMode::Front) | (false, CullMode::Back) => (0.0, 0),
                    (true, _) => (1.0, 1),
                    (false, _) => (2.0, 255),
                });
            assert_eq!(faces(&pipeline, way), expected, "{vertex} and {fragment}: {way:?}");
        }
    }
}

#[test]
fn whatever_the_vertex_function_does() {
    ["given", "writing", "looping"].into_iter().for_each(|vertex| check(vertex, "alone"));
}

#[test]
fn whatever_the_fragment_function_reads() {
    ["with_id", "with_weights", "with_fetch"].into_iter().for_each(|it| check("given", it));
}

#[test]
fn lines_face_the_front_and_are_never_culled() {
    let pipeline = Shaders::new(SOURCE).pipeline("given", "alone");
    let picture = picture([3, 3], &pipeline, |encoder| {
        encoder.set_front_facing_winding(Winding::CounterClockwise);
        encoder.set_cull_mode(CullMode::Front);
        let corners = [[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]].map(|at| centre(at, [3, 3]));
        draw(encoder, PrimitiveType::LineStrip, &corners);
    });
    assert_eq!(picture, "111 1.1 111");
}
