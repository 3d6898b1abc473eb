//! A command buffer with a mistake in any draw runs nothing, even if an earlier draw makes replay
//! stop and wait for the GPU.

use tombac::*;

use super::scene::*;
use crate::fixture::{assert_mentions, buffer, device, run, run_failing, zeroed};

const SOURCE: &str = "
    struct Corner { float4 position [[attribute(0)]]; };
    vertex float4 attributes(Corner in [[stage_in]]) { return in.position; }
    fragment float waits(float below [[color(0)]]) { return below * below + 1; }
    fragment float waits_for(float below [[color(0)]], constant float& more) { return sin(below + more); }
    fragment float samples(texture2d<float> map, sampler s) { return map.sample(s, float2(0)).x; }
    fragment float writes(texture2d<float, access::write> image) { image.write(1, uint2(0)); return 1; }";

#[test]
fn a_mistake_after_a_draw_that_waits_is_found_before_anything_runs() {
    let shaders = Shaders::new(SOURCE);
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    descriptor.usage |= TextureUsage::SHADER_WRITE;
    let (color, witness) = (device().new_texture(&descriptor).unwrap(), zeroed::<u32>(1));
    let short = buffer(&[0.0_f32; 8]);

    let waits = shaders.pipeline("cover", "waits");
    let encode =
        |commands: &CommandBuffer, is_apart: bool, then: &dyn Fn(&mut RenderCommandEncoder)| {
            commands.new_blit_command_encoder().fill_buffer(&witness, 0..4, 1);
            let mut encoder = commands.new_render_command_encoder(&clearing(&color));
            encoder.set_render_pipeline_state(&waits);
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
            if is_apart {
                encoder.end_encoding();
                encoder = commands.new_render_command_encoder(&clearing(&color));
            }
            then(&mut encoder);
        };

    let attributes = shaders.pipeline_with("attributes", "one", |descriptor| {
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float4, 0, 0);
        vertices.layouts[0].stride = 16;
    });
    let mistakes = [
        (shaders.pipeline("cover", "fill"), PrimitiveType::Triangle, "missing buffer"),
        (shaders.pipeline("cover", "waits_for"), PrimitiveType::Triangle, "missing buffer"),
        (shaders.pipeline("cover", "samples"), PrimitiveType::Triangle, "sampler"),
        (shaders.pipeline("cover", "writes"), PrimitiveType::Triangle, "is an attachment"),
        (attributes.clone(), PrimitiveType::Triangle, "too short"),
        (attributes, PrimitiveType::Line, "too short"),
    ];
    for (is_apart, (pipeline, primitive, cause)) in
        [false, true].into_iter().flat_map(|is_apart| mistakes.iter().map(move |it| (is_apart, it)))
    {
        let error = run_failing(|commands| {
            encode(commands, is_apart, &|encoder| {
                encoder.set_render_pipeline_state(pipeline);
                encoder.set_vertex_buffer(0, &short, 0);
                encoder.set_fragment_texture(0, &color);
                encoder.draw_primitives(*primitive, 0, 6);
            })
        });
        assert_mentions(&error, &["draw_primitives", cause]);
        assert_eq!(witness.to_vec::<u32>().unwrap(), [0], "{error}");
    }

    run(|commands| encode(commands, false, &|_| {}));
    assert_eq!((witness.to_vec::<u8>().unwrap(), read::<f32>(&color)), (vec![1; 4], vec![2.0]));
}
