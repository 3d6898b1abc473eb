//! Resources that one pass both writes and reads.

use tombac::*;

use super::scene::*;
use crate::fixture::{assert_mentions, buffer, device};

const SHADERS: &str = "
    struct In { float value [[attribute(0)]]; };
    struct Out { float4 position [[position]]; float value [[flat]]; };
    vertex Out fetching(In in [[stage_in]], uint id [[vertex_id]]) { return { float4(corner(id), 0, 1), in.value }; }
    vertex Out reading(uint id [[vertex_id]], constant float& value [[buffer(0)]]) {
        return { float4(corner(id), 0, 1), value };
    }
    vertex Out sampling(uint id [[vertex_id]], texture2d<float> map [[texture(0)]]) {
        return { float4(corner(id), 0, 1), map.read(uint2(0)).x };
    }
    fragment float show(Out in [[stage_in]]) { return in.value; }
    fragment float store(Out in [[stage_in]], device float* out [[buffer(0)]]) { return *out = in.value + 1; }
    fragment float stamp(Out in [[stage_in]], texture2d<float, access::write> out [[texture(0)]]) {
        out.write(in.value + 1, uint2(0));
        return in.value + 1;
    }";

fn with_attribute(descriptor: &mut RenderPipelineDescriptor) {
    let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
    vertices.attributes[0].format = VertexFormat::Float;
    vertices.layouts[0] = VertexBufferLayoutDescriptor::per_instance(4, 1);
}

#[test]
fn a_draw_reads_what_an_earlier_one_wrote() {
    let shaders = Shaders::new(SHADERS);
    for reader in ["fetching", "reading"] {
        let (values, show) =
            (buffer(&[0f32]), shaders.pipeline_with(reader, "show", with_attribute));
        let shown = paint([1, 1], &shaders.pipeline("reading", "store"), |encoder| {
            encoder.set_vertex_bytes(0, &[4f32]);
            encoder.set_fragment_buffer(0, &values, 0);
            triangle(encoder);
            encoder.set_render_pipeline_state(&show);
            encoder.set_vertex_buffer(0, &values, 0);
            triangle(encoder);
        });
        assert_eq!(shown, [5.0], "{reader}");
    }
}

#[test]
fn one_buffer_holds_a_draws_vertices_indices_arguments_and_results() {
    let shaders = Shaders::new(SHADERS);
    for reader in ["fetching", "reading"] {
        // A value, three indices, then the arguments of an indexed draw.
        let all = buffer(&[2f32.to_bits(), 0, 1, 2, 3, 1, 0, 0, 0]);
        let shown =
            paint([1, 1], &shaders.pipeline_with(reader, "store", with_attribute), |encoder| {
                encoder.set_vertex_buffer(0, &all, 0);
                encoder.set_fragment_buffer(0, &all, 0);
                encoder.draw_indexed_primitives(
                    PrimitiveType::Triangle,
                    3,
                    Indices::u32(&all).at(4),
                );
                encoder.draw_indexed_primitives_indirect(
                    PrimitiveType::Triangle,
                    Indices::u32(&all).at(4),
                    &all,
                    16,
                );
            });
        assert_eq!((shown[0], all.to_vec::<f32>().unwrap()[0]), (4.0, 4.0), "{reader}");
    }
}

#[test]
fn draws_read_and_write_one_texture() {
    let shaders = Shaders::new(SHADERS);
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    descriptor.usage = TextureUsage::SHADER_READ | TextureUsage::SHADER_WRITE;
    let (map, show) =
        (device().new_texture(&descriptor).unwrap(), shaders.pipeline("sampling", "show"));
    let stamp = shaders.pipeline("sampling", "stamp");
    let shown = paint([1, 1], &show, |encoder| {
        encoder.set_vertex_texture(0, &map);
        encoder.set_fragment_texture(0, &map);
        triangle(encoder);
        encoder.set_render_pipeline_state(&stamp);
        triangle(encoder);
        triangle(encoder);
        encoder.set_render_pipeline_state(&show);
        triangle(encoder);
    });
    assert_eq!((shown, read::<f32>(&map)), (vec![2.0], vec![2.0]));
}

/// What is read without a barrier was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn an_attachment_is_read_as_it_was_before_the_pass_or_at_the_last_barrier() {
    let shaders = Shaders::new(
        "fragment float f(texture2d<float> own [[texture(0)]]) { return own.read(uint2(0)).x * 2; }",
    );
    let texture = target(PixelFormat::R32Float, 1, 1);
    for (has_barrier, expected) in [(false, 10.0), (true, 20.0)] {
        texture.replace_region(Region::new_2d(0, 0, 1, 1), 0, &[5f32], 0).unwrap();
        render(&RenderPassDescriptor::clear(&texture, [3.0; 4].into()), |encoder| {
            encoder.set_render_pipeline_state(&shaders.pipeline("cover", "one"));
            triangle(encoder);
            encoder.set_render_pipeline_state(&shaders.pipeline("cover", "f"));
            encoder.set_fragment_texture(0, &texture);
            triangle(encoder);
            if has_barrier {
                encoder.memory_barrier(BarrierScope::RENDER_TARGETS);
            }
            triangle(encoder);
        });
        assert_eq!(read::<f32>(&texture), [expected]);
    }
}

#[test]
fn the_depth_attachment_is_sampled_while_it_is_tested() {
    let shaders = Shaders::new(
        "fragment float f(float4 at [[position]], depth2d<float> own [[texture(0)]]) { return own.read(uint2(at.xy)); }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", |it| {
        it.depth_attachment_pixel_format = PixelFormat::Depth32Float
    });
    let (color, depth) =
        (target(PixelFormat::R32Float, 2, 1), target(PixelFormat::Depth32Float, 2, 1));
    depth.replace_region(Region::new_2d(0, 0, 2, 1), 0, &[0.25f32, 0.75], 0).unwrap();
    let mut pass = clearing(&color);
    pass.depth_attachment = RenderPassDepthAttachmentDescriptor::load(&depth);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&depth_test(CompareFunction::Less, false));
        encoder.set_fragment_texture(0, &depth);
        triangle(encoder);
    });
    assert_eq!(read::<f32>(&color), [0.0, 0.75]);
}

#[test]
fn one_level_is_drawn_from_another() {
    let shaders = Shaders::new(
        "fragment float f(texture2d<float> own [[texture(0)]]) { return own.read(uint2(1, 0), 0).x; }",
    );
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 2, 1);
    descriptor.mipmap_level_count = 2;
    let texture = device().new_texture(&descriptor).unwrap();
    texture.replace_region(Region::new_2d(0, 0, 2, 1), 0, &[5f32, 6.0], 0).unwrap();
    let mut pass = clearing(&texture);
    pass.color_attachments[0].level = 1;
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&shaders.pipeline("cover", "f"));
        encoder.set_fragment_texture(0, &texture);
        triangle(encoder);
    });
    assert_eq!(texture.to_vec::<f32>(1, 0).unwrap(), [6.0]);
}

#[test]
fn an_attachment_is_not_written_as_an_argument() {
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    descriptor.usage |= TextureUsage::SHADER_WRITE;
    let texture = device().new_texture(&descriptor).unwrap();
    let error = render_failing(&clearing(&texture), |encoder| {
        encoder.set_render_pipeline_state(&Shaders::new(SHADERS).pipeline("reading", "stamp"));
        encoder.set_vertex_bytes(0, &[0f32]);
        encoder.set_fragment_texture(0, &texture);
        triangle(encoder);
    });
    assert_mentions(&error, &["writes to a texture that is an attachment"]);
}
