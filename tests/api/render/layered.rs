//! Passes whose vertex functions pick a layer for each primitive.

use tombac::*;

use super::scene::*;
use crate::fixture::{assert_mentions, buffer, device, fresh_device, try_run_on, zeroed};

const SOURCE: &str = "
    struct Out { float4 position [[position]]; uchar layer [[render_target_array_index]]; };
    vertex Out v(uint id [[vertex_id]], uint instance [[instance_id]], constant float4* positions [[buffer(0)]]) {
        return { positions[id], uchar(instance) };
    }
    struct Point { float4 position [[position]]; uint layer [[render_target_array_index]]; float size [[point_size]]; };
    vertex Point points(uint id [[vertex_id]]) { return { float4(0, 0, 0, 1), id, 64 }; }
    vertex Out counting(uint id [[vertex_id]], device uint* runs [[buffer(0)]]) {
        return { float4(runs[id]++), 0 };
    }
    fragment float f(Out in [[stage_in]]) { return in.layer + 1; }
    fragment float adding(uint layer [[render_target_array_index]], float before [[color(0)]]) {
        return before + layer + 1;
    }";

/// A texture of two by two pixels with six layers.
fn layers(texture_type: TextureType, format: PixelFormat) -> Texture {
    let mut descriptor = target_descriptor(format, 2, 2);
    descriptor.texture_type = texture_type;
    match texture_type {
        TextureType::D3 => descriptor.depth = 6,
        TextureType::D2Array => descriptor.array_length = 6,
        _ => {}
    }
    device().new_texture(&descriptor).unwrap()
}

/// The first row of each layer.
fn rows(texture: &Texture) -> Vec<[f32; 2]> {
    let slices =
        (0..texture.descriptor().slice_count()).map(|slice| texture.to_vec(0, slice).unwrap());
    slices.flat_map(|rows: Vec<[f32; 2]>| rows.into_iter().step_by(2)).collect()
}

/// Draws the quad over some columns into a run of layers.
fn quads(encoder: &mut RenderCommandEncoder, quad: [[f32; 4]; 6], layers: std::ops::Range<usize>) {
    encoder.set_vertex_bytes(0, &quad);
    encoder.draw_primitives_instanced_base_instance(
        PrimitiveType::Triangle,
        0,
        6,
        layers.len(),
        layers.start,
    );
}

#[test]
fn each_primitive_goes_to_its_layer_and_every_layer_is_cleared() {
    let shaders = Shaders::new(SOURCE);
    let [layered, plain] = [("v", "f"), ("given", "adding")].map(|(v, f)| shaders.pipeline(v, f));
    for texture_type in [TextureType::D2Array, TextureType::Cube, TextureType::D3] {
        let texture = layers(texture_type, PixelFormat::R32Float);
        let mut pass = RenderPassDescriptor::clear(&texture, [20.0; 4].into());
        let color = &mut pass.color_attachments[0];
        (color.slice, color.depth_plane) =
            if texture_type == TextureType::D3 { (0, 1) } else { (1, 0) };
        pass.render_target_array_length = 4;
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&layered);
            quads(encoder, columns(0, 1, 2, 0.0), 1..3);
            // An index past the last layer means the first, and reaches the fragments as it is.
            quads(encoder, columns(1, 2, 2, 0.0), 3..5);
            encoder.set_render_pipeline_state(&plain);
            draw(encoder, PrimitiveType::Triangle, &columns(0, 2, 2, 0.0));
        });
        let expected = [[0, 0], [21, 6], [2, 20], [3, 20], [20, 4], [0, 0]];
        assert_eq!(
            rows(&texture),
            expected.map(|row: [u8; 2]| row.map(f32::from)),
            "{texture_type}"
        );
    }
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn the_first_vertex_chooses_the_layer() {
    use PrimitiveType::{Line, LineStrip, Triangle, TriangleStrip};

    let shaders = Shaders::new(&format!(
        "{SOURCE}
        vertex Out own(uint id [[vertex_id]], constant float4* positions [[buffer(0)]]) {{
            return {{ positions[id], uchar(id) }};
        }}"
    ));
    let texture = layers(TextureType::D2Array, PixelFormat::R32Float);
    let mut pass = clearing(&texture);
    pass.render_target_array_length = 6;
    let quad = columns(0, 1, 1, 0.0);
    let strip = [quad[0], quad[1], quad[2], quad[4]];
    // Along the first row and back. A seventh vertex names the first layer.
    let ends = [0, 1, 0, 1, 0, 1, 0].map(|side| [[-1.0, 1.0][side], 0.5, 0.0, 1.0]);
    // Which pixels of each layer's first row are drawn.
    let cases: [(_, &[[f32; 4]], &[u16], _); 7] = [
        (Triangle, &quad, &[], "1. .. .. .4 .. .."),
        (Triangle, &quad, &[2, 0, 1, 5, 3, 4], ".. .. 3. .. .. .6"),
        (TriangleStrip, &strip, &[], "1. .2 .. .. .. .."),
        (TriangleStrip, &strip, &[3, 2, 1, u16::MAX, 2, 1, 0], ".. .. 3. .4 .. .."),
        (Line, &ends[..4], &[], "11 .. 33 .. .. .."),
        (LineStrip, &ends[..3], &[], "11 22 .. .. .. .."),
        (LineStrip, &ends, &[6, 1, u16::MAX, 5, 4, 3], "77 .. .. .. 55 66"),
    ];
    for fragment in ["f", "adding"] {
        let pipeline = shaders.pipeline("own", fragment);
        for (primitive, positions, indices, expected) in cases {
            render(&pass, |encoder| {
                encoder.set_render_pipeline_state(&pipeline);
                // The diagonal of the quad then passes between the pixels of the first row.
                encoder.set_viewport(Viewport::new(0.0, -0.25, 2.0, 2.0));
                if indices.is_empty() {
                    return draw(encoder, primitive, positions);
                }
                encoder.set_vertex_bytes(0, positions);
                encoder.draw_indexed_primitives(
                    primitive,
                    indices.len(),
                    Indices::u16(&buffer(indices)),
                );
            });
            let row = |row: &[f32; 2]| format!("{}{}", row[0], row[1]).replace('0', ".");
            let drawn = Vec::from_iter(rows(&texture).iter().map(row)).join(" ");
            assert_eq!(drawn, expected, "{fragment} {primitive} {indices:?}");
        }
    }
}

#[test]
fn vertices_have_a_prepass_only_if_their_layers_may_differ() {
    let device = fresh_device();
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    (descriptor.texture_type, descriptor.array_length) = (TextureType::D2Array, 2);
    let texture = device.new_texture(&descriptor).unwrap();
    let mut pass = clearing(&texture);
    pass.render_target_array_length = 2;
    // Each gives the first vertex layer 1.
    for (body, may_differ) in [
        ("out.layer = instance + 1;", false),
        ("if (id == 7) out.position = 0; out.layer = table[instance];", false),
        ("out.layer = in.of_instance;", false),
        ("out.layer = in.of_vertex;", true),
        ("out.layer = table[id];", true),
        ("if (id > 0) return out; out.layer = 1;", true),
        ("for (uint i = 0; i < 2; i++) { out.layer = i; if (table[id] == i) break; }", true),
        (
            "uint a = 0; for (uint i = 0; i < 3; i++) { out.layer = a; a = table[id + i / 3]; }",
            true,
        ),
        ("uint pair[2] = {}; pair[id > 0] = 1; out.layer = pair[0];", true),
    ] {
        let source = format!(
            "struct In {{ uint of_vertex [[attribute(0)]]; uint of_instance [[attribute(1)]]; }};
            struct Out {{ float4 position [[position]]; uint layer [[render_target_array_index]]; }};
            vertex Out v(In in [[stage_in]], uint id [[vertex_id]], uint instance [[instance_id]], constant uint* table [[buffer(2)]]) {{
                Out out = {{ float4(corner(id), 0, 1), 0 }};
                {body}
                return out;
            }}"
        );
        let pipeline = Shaders::on(&device, &source).pipeline_with("v", "one", |descriptor| {
            let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
            for index in 0..2 {
                vertices.attributes[index] =
                    VertexAttributeDescriptor::new(VertexFormat::UInt, 0, index);
            }
            vertices.layouts[0] = VertexBufferLayoutDescriptor::per_vertex(4);
            vertices.layouts[1] = VertexBufferLayoutDescriptor::per_instance(4, 1);
        });
        let before = device.counters();
        let drawn = try_run_on(&device, |commands| {
            let mut encoder = commands.new_render_command_encoder(&pass);
            encoder.set_render_pipeline_state(&pipeline);
            (0..3).for_each(|index| encoder.set_vertex_bytes(index, &[1u32, 0, 0]));
            triangle(&mut encoder);
        });
        drawn.unwrap();
        assert_eq!((device.counters() - before).compute_passes > 0, may_differ, "{body}");
        assert_eq!(
            [0, 1].map(|slice| texture.to_vec::<f32>(0, slice).unwrap()[0]),
            [0.0, 1.0],
            "{body}"
        );
    }
}

#[test]
fn each_layer_has_its_own_depth_and_visibility_adds_up() {
    let pipeline = Shaders::new(SOURCE).pipeline_with("v", "", |descriptor| {
        descriptor.color_attachments[0].pixel_format = PixelFormat::Invalid;
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let (depth, results) =
        (layers(TextureType::Cube, PixelFormat::Depth32Float), buffer(&[9u64; 2]));
    let mut pass = RenderPassDescriptor::default();
    (pass.depth_attachment, pass.render_target_array_length) = (stored_depth(&depth, 1.0), 6);
    pass.visibility_result_buffer = Some(results.clone());
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&depth_test(CompareFunction::Less, true));
        encoder.set_visibility_result_mode(VisibilityResultMode::Boolean, 0);
        quads(encoder, columns(0, 1, 2, 0.25), 1..3);
        encoder.set_visibility_result_mode(VisibilityResultMode::Counting, 8);
        encoder.set_depth_clip_mode(DepthClipMode::Clamp);
        quads(encoder, columns(0, 2, 2, 0.5), 2..5);
    });
    let expected = [[1.0, 1.0], [0.25, 1.0], [0.25, 0.5], [0.5, 0.5], [0.5, 0.5], [1.0, 1.0]];
    assert_eq!((rows(&depth), results.to_vec::<u64>().unwrap()), (expected.to_vec(), vec![1, 10]));
}

#[test]
fn large_points_and_fetches_stay_in_their_layers() {
    let (shaders, texture) =
        (Shaders::new(SOURCE), layers(TextureType::D2Array, PixelFormat::R32Float));
    let mut pass = clearing(&texture);
    pass.render_target_array_length = 6;
    render(&pass, |encoder| {
        for (fragment, first) in [("f", 1), ("adding", 2)] {
            encoder.set_render_pipeline_state(&shaders.pipeline("points", fragment));
            encoder.draw_primitives(PrimitiveType::Point, first, 3);
        }
    });
    assert_eq!(rows(&texture), [0.0, 2.0, 6.0, 8.0, 5.0, 0.0].map(|value| [value; 2]));
}

#[test]
fn what_a_layered_pass_cannot_do_is_named() {
    let (shaders, texture) =
        (Shaders::new(SOURCE), layers(TextureType::Cube, PixelFormat::R32Float));
    let mut pass = clearing(&texture);
    pass.render_target_array_length = 7;
    assert_mentions(&render_failing(&pass, |_| {}), &["layer 6", "array length of 7", "slice"]);

    pass.render_target_array_length = 2;
    let barrier = render_failing(&pass, |encoder| encoder.memory_barrier(BarrierScope::BUFFERS));
    assert_mentions(&barrier, &["memory_barrier", "layers"]);
    let writing = render_failing(&pass, |encoder| {
        encoder.set_render_pipeline_state(&shaders.pipeline("counting", "f"));
        encoder.set_vertex_buffer(0, &zeroed::<u32>(3), 0);
        triangle(encoder);
    });
    assert_mentions(&writing, &["picks a layer", "write in a draw of its own"]);
    assert_eq!([barrier.kind(), writing.kind()], [ErrorKind::Unsupported; 2]);
}
