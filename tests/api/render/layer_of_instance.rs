//! Layered draws whose instances the CPU sorts into their layers.

use tombac::*;

use super::scene::*;
use crate::fixture::{blit, buffer, device, run};

const LAYERS: usize = 3;
const TABLE: [u32; 12] = [2, 0, 0, 1, 2, 2, 7, 1, 0, 2, 1, 1];

/// Each fragment appends its instance's number, as a digit, to what its layer has.
fn pipeline(layer: &str) -> RenderPipelineState {
    let source = format!(
        "struct In {{ uint each [[attribute(0)]]; ushort pairs [[attribute(1)]]; }};
        struct Out {{ float4 position [[position]]; uint id; uint layer [[render_target_array_index]]; }};
        struct Face {{ uint unused; uint layer; }};
        constant uchar fixed[] = {{ 1, 1, 2, 0, 2, 1, 0, 0 }};
        static uint ones(uint bits) {{
            uint count = 0;
            for (; bits != 0; bits >>= 1) count += bits & 1;
            return count;
        }}
        vertex Out v(In in [[stage_in]], uint vertex_id [[vertex_id]], uint id [[instance_id]],
                     uint base [[base_instance]], const device uint* table [[buffer(2)]],
                     constant uint& count [[buffer(3)]], const device Face* faces [[buffer(4)]]) {{
            uint local[4] = {{ 0, 1, 2, 1 }};
            local[count] = 2;
            return {{ float4(corner(vertex_id), 0, 1), id, uint({layer}) }};
        }}
        fragment half4 f(Out in [[stage_in]]) {{ return half4(half3(in.id), 10); }}"
    );
    Shaders::new(&source).pipeline_with("v", "f", |descriptor| {
        descriptor.color_attachments[0].enable_blending(BlendFactor::One, BlendFactor::SourceAlpha);
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::UInt, 0, 0);
        vertices.attributes[1] = VertexAttributeDescriptor::new(VertexFormat::UShort, 0, 1);
        vertices.layouts[0] = VertexBufferLayoutDescriptor::per_instance(4, 1);
        vertices.layouts[1] = VertexBufferLayoutDescriptor::per_instance(4, 2);
    })
}

/// Draws the instances from 1 to 5 with `table`, after `prepare`. Gives each layer's digits.
fn digits(
    pipeline: &RenderPipelineState,
    table: &Buffer,
    prepare: impl FnOnce(&CommandBuffer),
) -> [f32; LAYERS] {
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    (descriptor.texture_type, descriptor.array_length) = (TextureType::D2Array, LAYERS);
    let texture = device().new_texture(&descriptor).unwrap();
    let mut pass = clearing(&texture);
    pass.render_target_array_length = LAYERS;
    run(|commands| {
        prepare(commands);
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(pipeline);
        [0, 1, 4].into_iter().for_each(|index| encoder.set_vertex_buffer(index, table, 0));
        encoder.set_vertex_buffer(2, table, 8);
        encoder.set_vertex_bytes(3, &[LAYERS as u32]);
        encoder.draw_primitives_instanced_base_instance(PrimitiveType::Triangle, 0, 3, 5, 1);
    });
    std::array::from_fn(|slice| texture.to_vec(0, slice).unwrap()[0])
}

fn expected(layer_of: impl Fn(usize) -> u32) -> [f32; LAYERS] {
    let mut digits = [0.0; LAYERS];
    for id in 1..=5 {
        let layer = Some(layer_of(id) as usize).filter(|&layer| layer < LAYERS).unwrap_or(0);
        digits[layer] = 10.0 * digits[layer] + id as f32;
    }
    digits
}

#[test]
fn each_layer_gets_its_instances_in_order() {
    type Case = (&'static str, fn(usize) -> u32);
    let cases: [Case; 12] = [
        ("id", |id| id as u32),
        ("id % count", |id| id as u32 % 3),
        ("(id - base) / 2", |id| (id as u32 - 1) / 2),
        ("count - 1", |_| 2),
        ("table[id]", |id| TABLE[id + 2]),
        ("faces[id].layer", |id| TABLE[2 * id + 1]),
        ("in.each", |id| TABLE[id]),
        ("in.pairs", |id| TABLE[1 + (id - 1) / 2]),
        ("fixed[id]", |id| [1, 1, 2, 0, 2, 1][id]),
        ("local[id & 3]", |id| [0, 1, 2, 2][id & 3]),
        ("id > 3 ? ones(id) : table[0]", |id| if id > 3 { id.count_ones() } else { TABLE[2] }),
        // The CPU leaves this one to the GPU.
        ("sqrt(id + 0.5)", |id| (id as f32 + 0.5).sqrt() as u32),
    ];
    let table = buffer(&TABLE);
    for (layer, layer_of) in cases {
        assert_eq!(digits(&pipeline(layer), &table, |_| {}), expected(layer_of), "{layer}");
    }
}

#[test]
fn a_table_of_layers_is_read_as_the_gpu_left_it() {
    let (pipeline, source) = (pipeline("table[id]"), buffer(&TABLE));
    for mode in [StorageMode::Shared, StorageMode::Private] {
        let table = device().new_buffer(source.length(), mode).unwrap();
        assert_eq!(digits(&pipeline, &table, |_| {}), expected(|_| 0), "{mode:?}");
        let fill = |commands: &CommandBuffer| {
            blit(commands, |encoder| {
                encoder.copy_from_buffer(&source, 0, &table, 0, source.length())
            });
        };
        assert_eq!(digits(&pipeline, &table, fill), expected(|id| TABLE[id + 2]), "{mode:?}");
    }
}
