//! The encoder's state between the vertex and the fragment function.

use tombac::*;

use super::scene::*;

const FACING: &str = "fragment float facing(bool front [[front_facing]]) { return front ? 1 : 2; }";

#[test]
fn pixel_centres_are_at_halves_from_the_top_left() {
    let shaders = Shaders::new("fragment float4 f(float4 at [[position]]) { return at; }");
    let pipeline = shaders.pipeline_with("given", "f", into(PixelFormat::RGBA32Float));
    let positions: Vec<f32> = paint_into(PixelFormat::RGBA32Float, [2, 2], &pipeline, |encoder| {
        draw(
            encoder,
            PrimitiveType::Triangle,
            &columns(0, 1, 1, 0.25).map(|it| it.map(|x| 2.0 * x)),
        );
    });
    let expected = [[0.5, 0.5], [1.5, 0.5], [0.5, 1.5], [1.5, 1.5]].map(|[x, y]| [x, y, 0.25, 0.5]);
    assert_near(&positions, expected.as_flattened(), 1e-6);
}

#[test]
fn a_viewport_may_be_mirrored_or_of_any_size() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float2 at; };
        vertex Out v(uint id [[vertex_id]]) { return { float4(corner(id), 0, 1), corner(id) }; }
        fragment float f(Out in [[stage_in]]) { return 1 + (in.at.x > 0) + 2 * (in.at.y < 0); }",
    );
    let pipeline = shaders.pipeline("v", "f");
    for (viewport, expected) in [
        (Viewport::new(1.0, 0.0, 2.0, 2.0), ".12. .34. ...."),
        (Viewport::new(-3.0, -1.0, 8.0, 4.0), "1222 3444 3444"),
        (Viewport::new(0.0, 3.0, 2.0, -2.0), ".... 34.. 12.."),
        (Viewport::new(4.0, 0.0, -2.0, 2.0), "..21 ..43 ...."),
        (Viewport::new(-49_999.0, -49_998.0, 100_000.0, 100_000.0), "1222 1222 3444"),
        (Viewport::new(1.0, 1.0, 0.0, 2.0), ".... .... ...."),
    ] {
        let picture = picture([4, 3], &pipeline, |encoder| {
            encoder.set_viewport(viewport);
            triangle(encoder);
        });
        assert_eq!(picture, expected, "{viewport:?}");
    }
}

#[test]
fn a_scissor_rectangle_confines_draws() {
    let picture = picture([4, 3], &Shaders::new("").pipeline("cover", "one"), |encoder| {
        for (x, y, width, height) in [(1, 1, 2, 2), (3, 0, 1, 1), (0, 0, 0, 3)] {
            encoder.set_scissor_rect(ScissorRect { x, y, width, height });
            triangle(encoder);
        }
    });
    assert_eq!(picture, "...1 .11. .11.");
}

#[test]
fn winding_decides_which_face_is_culled() {
    let pipeline = Shaders::new(FACING).pipeline("given", "facing");
    let quads = [columns(0, 1, 2, 0.0), reversed(columns(1, 2, 2, 0.0))].concat();
    assert_eq!(picture([2, 1], &pipeline, |it| draw(it, PrimitiveType::Triangle, &quads)), "12");
    for (winding, mode, expected) in [
        (Winding::Clockwise, CullMode::Back, "1."),
        (Winding::Clockwise, CullMode::Front, ".2"),
        (Winding::CounterClockwise, CullMode::None, "21"),
        (Winding::CounterClockwise, CullMode::Back, ".1"),
        (Winding::CounterClockwise, CullMode::Front, "2."),
    ] {
        let picture = picture([2, 1], &pipeline, |encoder| {
            encoder.set_front_facing_winding(winding);
            encoder.set_cull_mode(mode);
            draw(encoder, PrimitiveType::Triangle, &quads);
        });
        assert_eq!(picture, expected, "{winding} {mode}");
    }
}

#[test]
fn a_mirrored_viewport_turns_triangles_over() {
    let picture = picture([1, 1], &Shaders::new(FACING).pipeline("cover", "facing"), |encoder| {
        encoder.set_viewport(Viewport::new(0.0, 1.0, 1.0, -1.0));
        triangle(encoder);
    });
    assert_eq!(picture, "2");
}

#[test]
fn outlined_triangles_keep_their_facing_and_are_culled() {
    let pipeline = Shaders::new(FACING).pipeline("given", "facing");
    let corners = |left| [[left, 0], [left + 6, 0], [left, 6]].map(|at| centre(at, [16, 8]));
    let triangles = [corners(0), reversed(corners(8))].concat();
    for (mode, faces) in
        [(CullMode::None, [1.0, 2.0]), (CullMode::Back, [1.0, 0.0]), (CullMode::Front, [0.0, 2.0])]
    {
        let pixels = paint([16, 8], &pipeline, |encoder| {
            encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
            encoder.set_cull_mode(mode);
            draw(encoder, PrimitiveType::Triangle, &triangles);
        });
        for (left, face) in [0, 8].into_iter().zip(faces) {
            let at = |[x, y]: [usize; 2]| pixels[16 * y + left + x];
            assert_eq!([[3, 0], [0, 3], [3, 3]].map(at), [face; 3], "{mode}");
            assert_eq!([[1, 1], [2, 2], [5, 5]].map(at), [0.0; 3], "{mode}");
        }
    }
}

#[test]
fn clip_distances_cut_primitives() {
    let shaders = Shaders::new(
        "struct Out { float4 position [[position]]; float clip [[clip_distance]] [2]; };
        vertex Out v(uint id [[vertex_id]]) {
            Out out;
            out.position = float4(corner(id), 0, 1);
            out.clip[0] = out.position.x + 0.5;
            out.clip[1] = out.position.y;
            return out;
        }",
    );
    assert_eq!(picture([4, 2], &shaders.pipeline("v", "one"), triangle), ".111 ....");
}
