//! Vertex and fragment functions compile by themselves, to WGSL that needs no extension.

use tombac_msl::runtime::{
    AttributeSource, DrawParameter, FIRST_FETCH_TEXTURE, Layout, Meaning, Parameter,
};

use super::{entry_point, wgsl};

/// The layout of `k`, whose WGSL must be plain and contain `part`.
#[track_caller]
fn layout(source: &str, part: &str) -> Layout {
    let text = wgsl(source);
    assert!(text.contains(part) && !text.contains("enable "), "{text}");
    entry_point(source).unwrap().specialize(&Default::default()).unwrap().layout
}

const VARYINGS: &str = "
    struct Out {
        half4 color; float4 position [[position, invariant]]; float size [[point_size]];
        bool lit; float2 uv [[user(texcoord), centroid_no_perspective]];
    };";

#[test]
fn functions_that_share_a_struct_agree_on_its_locations() {
    let vertex = layout(&format!("{VARYINGS} vertex Out k() {{ return {{}}; }}"), "@invariant");
    let source = "fragment float k(float2 at [[point_coord]], Out in [[stage_in]]) { return in.uv.x + at.x; }";
    let fragment = layout(&format!("{VARYINGS} {source}"), "@interpolate(linear, centroid)");
    assert_eq!(vertex.varyings.len(), 3);
    assert_eq!(vertex.varyings, fragment.varyings[..3]);
    assert_eq!(
        (&fragment.varyings[3].meaning, fragment.varyings[3].location),
        (&Meaning::PointCoord, 3)
    );
}

#[test]
fn attributes_keep_their_numbers_and_bases_are_parameters() {
    let source = "
        struct In { half2 a [[attribute(7)]]; short unused [[attribute(1)]]; };
        vertex float4 k(In in [[stage_in]], ushort base [[base_vertex]], uint first [[base_instance]]) {
            return float4(float2(in.a), base, first);
        }";
    let layout = layout(source, "@location(7) a: vec2<f32>");
    assert_eq!(
        Vec::from_iter(layout.attributes.iter().map(|it| it.source)),
        [AttributeSource::Location(7)]
    );
    assert_eq!(
        layout.parameters,
        [DrawParameter::BaseVertex, DrawParameter::BaseInstance].map(Parameter::Draw)
    );
}

#[test]
fn a_vertex_function_that_writes_becomes_a_compute_shader() {
    let source = "
        struct In { float a [[attribute(0)]]; };
        vertex float4 k(In in [[stage_in]], device float* out, uint id [[vertex_id]]) { return out[id] = in.a; }";
    assert_eq!(layout(source, "@compute").prepass.map(|it| it.rows), Some(2));
    let source = "vertex void k(device uint* out, uint id [[vertex_id]]) { out[id] = id; }";
    assert_eq!(layout(source, "@compute").prepass.map(|it| it.rows), Some(0));
}

#[test]
fn a_fetched_colour_is_a_texture() {
    let source = "fragment half4 k(half4 a [[color(0)]], uint b [[color(3)]], float unused [[color(1)]]) { return a * b; }";
    let textures = layout(source, "textureLoad").textures;
    let indices = Vec::from_iter(textures.iter().map(|it| it.argument.index - FIRST_FETCH_TEXTURE));
    assert_eq!(indices, [0, 3]);
}

#[test]
fn built_ins_that_wgsl_lacks_are_varyings_or_parameters() {
    let source = "
        struct Out { float4 position [[position]]; float clip [[clip_distance]] [2]; };
        vertex Out k() { return {}; }";
    assert_eq!(layout(source, "@location(1)").varyings[1].meaning, Meaning::ClipDistance(1));
    let source = "
        struct Out { float depth [[depth(less)]]; uint stencil [[stencil]]; uint mask [[sample_mask]]; };
        fragment Out k(uint id [[primitive_id]], float2 at [[barycentric_coord]], bool front [[front_facing]]) {
            return { at.x, id, front };
        }";
    let layout = layout(source, "@builtin(front_facing)");
    let meanings = Vec::from_iter(layout.varyings.into_iter().map(|it| it.meaning));
    assert_eq!(meanings, [Meaning::PrimitiveId, Meaning::Barycentric { perspective: true }]);
    assert_eq!(layout.parameters, [Parameter::Draw(DrawParameter::KeptStencil)]);
}
