//! What passes from the vertex function to the fragment function, and the latter's built-ins.

use tombac::*;

use super::scene::*;
use crate::fixture::zeroed;

/// The same picture must come out with a vertex pre-pass, which fetching brings about.
fn check(
    source: &str,
    size: [usize; 2],
    draw: impl Fn(&mut RenderCommandEncoder),
    expected: &[f32],
) {
    for fetch in ["float4 before = 0;", ""] {
        let parameter = if fetch.is_empty() { ", float4 before [[color(0)]]" } else { "" };
        let source = source.replace("MORE", parameter).replace("BEFORE", fetch);
        let pipeline =
            Shaders::new(&source).pipeline_with("v", "f", into(PixelFormat::RGBA32Float));
        assert_near(&paint_into(PixelFormat::RGBA32Float, size, &pipeline, &draw), expected, 1e-3);
    }
}

fn quad(encoder: &mut RenderCommandEncoder) {
    encoder.draw_primitives(PrimitiveType::TriangleStrip, 0, 4);
}

#[test]
fn every_scalar_type_passes_by_name() {
    let source = "
        struct Out {
            half2 h; float4 position [[position]]; ushort u; short2 s; bool b; uchar c; int i;
            float other [[user(extra)]]; float dropped;
        };
        struct In { int i; float renamed [[user(extra)]]; uchar c; bool b; short2 s; ushort u; half2 h; float absent; };
        vertex Out v(uint id [[vertex_id]], constant int& n [[buffer(0)]]) {
            float4 position = float4(id & 1 ? 1 : -1, id & 2 ? -1 : 1, 0, 1);
            return { half2(n, 0.5), position, ushort(-n), short2(-n, 4), n > 0, uchar(-n), -n, 7, 9 };
        }
        fragment float4 f(In in [[stage_in]] MORE) {
            BEFORE
            return before + float4(in.h.x + in.h.y, in.u, in.s.x * in.s.y + in.b, in.c + in.i * in.renamed);
        }";
    let draw = |encoder: &mut RenderCommandEncoder| {
        encoder.set_vertex_bytes(0, &[3]);
        quad(encoder);
    };
    check(source, [1, 1], draw, &[3.5, 65533.0, -11.0, 232.0]);
}

#[test]
fn the_fragment_function_chooses_the_interpolation() {
    // The right edge is three times as far away as the left.
    let source = "
        struct Out { float4 position [[position]]; float a; float b; float c; float d; };
        struct In { float a; float b [[center_no_perspective]]; float c [[flat]]; float d [[centroid_perspective]]; };
        vertex Out v(uint id [[vertex_id]]) {
            float x = id & 1;
            return { float4(2 * x - 1, id & 2 ? -1 : 3, 0, 1) * (1 + 2 * x), x, x, id + 5.0f, x };
        }
        fragment float4 f(In in [[stage_in]] MORE) { BEFORE return before + float4(in.a, in.b, in.c, in.d); }";
    // The left pixel is in the first triangle and the right one in the second.
    check(
        source,
        [3, 1],
        quad,
        &[0.0625, 1.0 / 6.0, 5.0, 0.0625, 0.25, 0.5, 6.0, 0.25, 0.625, 5.0 / 6.0, 6.0, 0.625],
    );
}

#[test]
fn more_scalars_than_locations_fit_on_any_adapter() {
    let members: String = (0..28).map(|n| format!("float f{n}; uint u{n};")).collect();
    let values: String = (0..28).map(|n| format!(", {n}.5, {n}u")).collect();
    let sum =
        |prefix: &str| (0..28).map(|n| format!(" + {n} * in.{prefix}{n}")).collect::<String>();
    let source = format!(
        "struct Out {{ float4 position [[position]]; {members} }};
        vertex Out v(uint id [[vertex_id]]) {{ return {{ float4(id & 1 ? 1 : -1, id & 2 ? -1 : 1, 0, 1) {values} }}; }}
        fragment float4 f(Out in [[stage_in]] MORE) {{ BEFORE return before + float4((0 {}) / 64, 0 {}, 0, 0); }}",
        sum("f"),
        sum("u")
    );
    check(&source, [1, 1], quad, &[(6930.0 + 189.0) / 64.0, 6930.0, 0.0, 0.0]);
}

#[test]
fn primitives_have_ids_and_barycentric_coordinates() {
    let source = "
        vertex float4 v(uint id [[vertex_id]], uint instance [[instance_id]]) {
            return float4(id % 3 == 1 ? 1 : -1, id % 3 == 2 ? -1 : 1, 0, 1) + float4(id / 3, -1.0 * instance, 0, 0);
        }
        fragment float4 f(uint id [[primitive_id]], float3 weights [[barycentric_coord]] MORE) {
            BEFORE
            return min(before, 0) + float4(weights, id);
        }";
    let draw = |encoder: &mut RenderCommandEncoder| {
        encoder.draw_primitives_instanced(PrimitiveType::Triangle, 0, 6, 2)
    };
    let row = [[0.5, 0.25, 0.25, 0.0], [0.5, 0.25, 0.25, 1.0]];
    check(source, [2, 2], draw, [row; 2].as_flattened().as_flattened());
}

#[test]
fn a_discarded_fragment_writes_nothing_but_helps_its_neighbours() {
    let shaders = Shaders::new(
        "fragment float f(float4 at [[position]], device uint* marks [[buffer(0)]]) {
            if (at.x < 1) discard_fragment();
            marks[uint(at.x) + 2 * uint(at.y)] = 1;
            return dfdx(3 * at.x * at.x);
        }",
    );
    let marks = zeroed::<u32>(4);
    let picture = picture([2, 2], &shaders.pipeline("cover", "f"), |encoder| {
        encoder.set_fragment_buffer(0, &marks, 0);
        triangle(encoder);
    });
    assert_eq!(picture, ".6 .6");
    assert_eq!(marks.to_vec::<u32>().unwrap(), [0, 1, 0, 1]);
}

#[test]
fn integer_outputs_saturate_in_narrow_attachments() {
    let shaders = Shaders::new("fragment int2 f() { return int2(300, -300); }");
    let pipeline = shaders.pipeline_with("cover", "f", into(PixelFormat::RG8Sint));
    assert_eq!(paint_into::<i8>(PixelFormat::RG8Sint, [1, 1], &pipeline, triangle), [127, -128]);
}
