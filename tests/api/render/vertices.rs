//! Vertex descriptors: every format, step function and layout.

use half::f16;
use tombac::*;

use super::scene::*;
use crate::fixture::buffer;

/// Draws attribute 0, of type `ty`, as a point in the column of its vertex plus its instance.
fn source(ty: &str, width: usize) -> String {
    format!(
        "struct In {{ {ty} value [[attribute(0)]]; }};
        struct Out {{ float4 position [[position]]; float4 value [[flat]]; }};
        vertex Out v(In in [[stage_in]], uint id [[vertex_id]], uint instance [[instance_id]]) {{
            return {{ float4((id + instance + 0.5) * 2 / {width} - 1, 0, 0, 1), float4(in.value) }};
        }}
        fragment float4 f(Out in [[stage_in]]) {{ return in.value; }}"
    )
}

fn pipeline(
    shaders: &Shaders,
    attribute: VertexAttributeDescriptor,
    layout: VertexBufferLayoutDescriptor,
) -> RenderPipelineState {
    shaders.pipeline_with("v", "f", |descriptor| {
        descriptor.color_attachments[0].pixel_format = PixelFormat::RGBA32Float;
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0] = attribute;
        vertices.layouts[attribute.buffer_index] = layout;
    })
}

/// The bytes of an attribute and the components that they stand for, from the format's name.
fn sample(format: VertexFormat) -> (Vec<u8>, Vec<f32>) {
    let word = |word: u32, values: &[f32]| (word.to_le_bytes().to_vec(), values.to_vec());
    match format {
        VertexFormat::Int1010102Normalized => {
            word(1 << 30 | 512 << 20 | 1023 << 10 | 511, &[1.0, -1.0 / 511.0, -1.0, 1.0])
        }
        VertexFormat::UInt1010102Normalized => {
            word(1 << 30 | 341 << 20 | 1023, &[1.0, 0.0, 1.0 / 3.0, 1.0 / 3.0])
        }
        VertexFormat::UChar4Normalized_BGRA => word(0x66ff_0033, &[1.0, 0.0, 0.2, 0.4]),
        VertexFormat::FloatRG11B10 => word(0x1c0 << 22 | 0x420 << 11 | 0x3c0, &[1.0, 3.0, 0.5]),
        VertexFormat::FloatRGB9E5 => word(17 << 27 | 64 << 18 | 384 << 9 | 128, &[1.0, 3.0, 0.5]),
        _ => {
            let (name, lanes) = (format.name(), format.component_count());
            let size = format.size() / lanes;
            let is_signed = !name.starts_with('U');
            let largest = (1i64 << (8 * size - usize::from(is_signed))) - 1;
            let integers =
                if is_signed { [-100, 7, -largest - 1, largest] } else { [200, 7, 1, largest] };
            let lane = |integer: i64| match (name.starts_with("Float"), name.starts_with("Half")) {
                (true, _) => ((integer as f32 / 4.0).to_le_bytes().to_vec(), integer as f32 / 4.0),
                (_, true) => {
                    let value = f16::from_f32(integer as f32 / 4.0);
                    (value.to_le_bytes().to_vec(), value.into())
                }
                _ if name.ends_with("Normalized") => (
                    integer.to_le_bytes()[..size].to_vec(),
                    (integer as f32 / largest as f32).max(-1.0),
                ),
                _ => (integer.to_le_bytes()[..size].to_vec(), integer as f32),
            };
            let (bytes, values): (Vec<_>, _) =
                integers[..lanes].iter().map(|&integer| lane(integer)).unzip();
            (bytes.concat(), values)
        }
    }
}

/// Checks the second of two vertices in each format.
fn check_every_format(offset: usize, stride: usize) {
    let shaders = Shaders::new(&source("float4", 2));
    for &format in &VertexFormat::ALL[1..] {
        let (bytes, values) = sample(format);
        let attribute = VertexAttributeDescriptor::new(format, offset, 3);
        let pipeline =
            pipeline(&shaders, attribute, VertexBufferLayoutDescriptor::per_vertex(stride));
        let vertices = buffer(&[vec![0xee; stride + offset], bytes].concat());
        let pixels: Vec<f32> = paint_into(PixelFormat::RGBA32Float, [2, 1], &pipeline, |encoder| {
            encoder.set_vertex_buffer(3, &vertices, 0);
            encoder.draw_primitives(PrimitiveType::Point, 1, 1);
        });
        let expected = [&values, &[0.0, 0.0, 0.0, 1.0][values.len()..]].concat();
        let is_near = |(actual, expected): (&f32, &f32)| (actual - expected).abs() <= 1e-6;
        assert!(
            pixels[4..].iter().zip(&expected).all(is_near),
            "{format}: {:?}, not {expected:?}",
            &pixels[4..]
        );
    }
}

#[test]
fn a_vertex_descriptor_has_metals_defaults() {
    let mut descriptor = VertexDescriptor::default();
    descriptor.layouts[30].stride = 4;
    descriptor.reset();
    assert_eq!(
        descriptor.attributes,
        [VertexAttributeDescriptor::new(VertexFormat::Invalid, 0, 0); 31]
    );
    for layout in descriptor.layouts {
        assert_eq!(
            (layout.stride, layout.step_function, layout.step_rate),
            (0, VertexStepFunction::PerVertex, 1)
        );
    }
}

#[test]
fn every_format_is_converted_and_filled_up() {
    check_every_format(4, 20);
}

#[test]
fn every_format_is_read_at_any_byte() {
    check_every_format(2, 19);
}

/// This was measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn the_least_signed_code_is_minus_one_at_every_step() {
    let shaders = Shaders::new(&source("float4", 1));
    let is_signed =
        |it: &&VertexFormat| it.name().ends_with("Normalized") && !it.name().starts_with('U');
    let mut constant = VertexBufferLayoutDescriptor::per_instance(8, 0);
    constant.step_function = VertexStepFunction::Constant;
    for &format in VertexFormat::ALL.iter().filter(is_signed) {
        let lanes = format.component_count();
        let word: u32 = match format.size() / lanes {
            _ if format == VertexFormat::Int1010102Normalized => {
                2 << 30 | 512 << 20 | 512 << 10 | 512
            }
            1 => 0x8080_8080,
            _ => 0x8000_8000,
        };
        let expected = [&[-1.0; 4][..lanes], &[0.0, 0.0, 0.0, 1.0][lanes..]].concat();
        let per_instance = |rate| VertexBufferLayoutDescriptor::per_instance(8, rate);
        for layout in [
            VertexBufferLayoutDescriptor::per_vertex(8),
            per_instance(1),
            per_instance(2),
            constant,
        ] {
            let pipeline = pipeline(&shaders, VertexAttributeDescriptor::new(format, 0, 0), layout);
            let pixel: Vec<f32> =
                paint_into(PixelFormat::RGBA32Float, [1, 1], &pipeline, |encoder| {
                    encoder.set_vertex_bytes(0, &[word; 2]);
                    encoder.draw_primitives(PrimitiveType::Point, 0, 1);
                });
            assert_eq!(pixel, expected, "{format} {layout:?}");
        }
    }
}

#[test]
fn attributes_take_the_shaders_type() {
    for (ty, format, bytes, expected) in [
        (
            "half4",
            VertexFormat::Float2,
            bytemuck::bytes_of(&[1.0004f32, 2.0]),
            [1.0, 2.0, 0.0, 1.0],
        ),
        ("float", VertexFormat::Float2, bytemuck::bytes_of(&[3f32, 4.0]), [3.0; 4]),
        ("int4", VertexFormat::Char2, &[0xfe, 5][..], [-2.0, 5.0, 0.0, 1.0]),
        ("ushort4", VertexFormat::UChar3, &[1, 2, 250][..], [1.0, 2.0, 250.0, 1.0]),
        ("uint", VertexFormat::UInt, bytemuck::bytes_of(&3_000_000_000u32), [3e9; 4]),
    ] {
        let attribute = VertexAttributeDescriptor::new(format, 0, 0);
        let pipeline = pipeline(
            &Shaders::new(&source(ty, 1)),
            attribute,
            VertexBufferLayoutDescriptor::per_vertex(8),
        );
        let pixel: Vec<f32> = paint_into(PixelFormat::RGBA32Float, [1, 1], &pipeline, |encoder| {
            encoder.set_vertex_bytes(0, bytes);
            encoder.draw_primitives(PrimitiveType::Point, 0, 1);
        });
        assert_eq!(pixel, expected, "{ty} from {format}");
    }
}

#[test]
fn step_functions_and_rates_pick_the_element() {
    let shaders = Shaders::new(&source("float", 6));
    let values = buffer(&[1f32, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let mut constant = VertexBufferLayoutDescriptor::per_instance(4, 0);
    constant.step_function = VertexStepFunction::Constant;
    for (layout, expected) in [
        (VertexBufferLayoutDescriptor::per_vertex(4), [0.0, 0.0, 2.0, 2.0, 2.0, 2.0]),
        (VertexBufferLayoutDescriptor::per_instance(4, 1), [0.0, 0.0, 2.0, 3.0, 4.0, 5.0]),
        (VertexBufferLayoutDescriptor::per_instance(4, 3), [0.0, 0.0, 2.0, 2.0, 2.0, 3.0]),
        (constant, [0.0, 0.0, 1.0, 1.0, 1.0, 1.0]),
    ] {
        let pipeline =
            pipeline(&shaders, VertexAttributeDescriptor::new(VertexFormat::Float, 0, 30), layout);
        let pixels: Vec<[f32; 4]> =
            paint_into(PixelFormat::RGBA32Float, [6, 1], &pipeline, |encoder| {
                encoder.set_vertex_buffer(30, &values, 0);
                encoder.draw_primitives_instanced_base_instance(PrimitiveType::Point, 1, 1, 4, 1);
            });
        assert_eq!(pixels.iter().map(|pixel| pixel[0]).collect::<Vec<_>>(), expected, "{layout:?}");
    }
}

#[test]
fn strides_and_offsets_have_no_bound_or_alignment() {
    let shaders = Shaders::new(&source("float", 2));
    for (stride, offset, start) in [(5000, 4096, 0), (4, 8, 0), (8, 4, 3), (6, 0, 16)] {
        let mut bytes = vec![0; start + stride + offset + 4];
        bytes[start + offset..][..4].copy_from_slice(&7f32.to_le_bytes());
        bytes[start + stride + offset..].copy_from_slice(&8f32.to_le_bytes());
        let attribute = VertexAttributeDescriptor::new(VertexFormat::Float, offset, 0);
        let pipeline =
            pipeline(&shaders, attribute, VertexBufferLayoutDescriptor::per_vertex(stride));
        let pixels: Vec<[f32; 4]> =
            paint_into(PixelFormat::RGBA32Float, [2, 1], &pipeline, |encoder| {
                encoder.set_vertex_buffer(0, &buffer(&bytes), start);
                encoder.draw_primitives(PrimitiveType::Point, 0, 2);
            });
        assert_eq!(pixels, [[7.0; 4], [8.0; 4]], "stride {stride}, offset {offset}, from {start}");
    }
}

#[test]
fn all_31_attributes_can_have_a_buffer_each() {
    let members: String = (0..31).map(|n| format!("float a{n} [[attribute({n})]];")).collect();
    let sum: String = (0..31).map(|n| format!(" + {n} * in.a{n}")).collect();
    let shaders = Shaders::new(&format!(
        "struct In {{ {members} }};
        struct Out {{ float4 position [[position]]; float sum; }};
        vertex Out v(In in [[stage_in]]) {{ return {{ float4(0, 0, 0, 1), 0 {sum} }}; }}
        fragment float f(Out in [[stage_in]]) {{ return in.sum; }}"
    ));
    let pipeline = shaders.pipeline_with("v", "f", |descriptor| {
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes =
            std::array::from_fn(|n| VertexAttributeDescriptor::new(VertexFormat::Float, 0, n));
        vertices.layouts = [VertexBufferLayoutDescriptor::per_vertex(4); 31];
    });
    let buffers: Vec<_> = (0..31).map(|n| buffer(&[0.0, n as f32])).collect();
    let sum = paint([1, 1], &pipeline, |encoder| {
        encoder.set_vertex_buffers(0, buffers.iter().map(|buffer| (buffer, 0)));
        encoder.draw_primitives(PrimitiveType::Point, 1, 1);
    });
    assert_eq!(sum, [(0..31).map(|n| n * n).sum::<i32>() as f32]);
}

#[test]
fn a_buffer_can_hold_attributes_and_be_an_argument() {
    let shaders = Shaders::new(
        "struct In { float a [[attribute(0)]]; float3 b [[attribute(1)]]; float unused [[attribute(2)]]; };
        struct Out { float4 position [[position]]; float sum; };
        vertex Out v(In in [[stage_in]], constant float* all [[buffer(0)]]) {
            return { float4(0, 0, 0, 1), in.a + in.b.z + all[0] };
        }
        fragment float f(Out in [[stage_in]]) { return in.sum; }",
    );
    let pipeline = shaders.pipeline_with("v", "f", |descriptor| {
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        vertices.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float, 0, 0);
        vertices.attributes[1] = VertexAttributeDescriptor::new(VertexFormat::UChar3, 4, 0);
        vertices.layouts[0].stride = 8;
    });
    let sum = paint([1, 1], &pipeline, |encoder| {
        encoder.set_vertex_buffer(0, &buffer(&[100f32, 0.0, 20.0, f32::from_bits(3 << 16)]), 0);
        encoder.draw_primitives(PrimitiveType::Point, 1, 1);
    });
    assert_eq!(sum, [123.0]);
}

/// On a Mac, attributes, uniforms and storage buffers share a table that is shorter than Metal's.
#[test]
fn a_vertex_function_may_fill_the_buffer_table_with_every_kind_of_use() {
    const ATTRIBUTES: usize = 14;
    let list = |range: std::ops::Range<usize>, item: &dyn Fn(usize) -> String| -> String {
        range.map(item).collect()
    };
    let source = format!(
        "struct In {{ {} }};
        struct Out {{ float4 position [[position]]; float sum [[flat]]; }};
        vertex Out summing(In in [[stage_in]], uint id [[vertex_id]] {} {}) {{
            return {{ float4(corner(id), 0, 1), 0 {} {} {} }};
        }}
        fragment float shown(Out in [[stage_in]]) {{ return in.sum; }}",
        list(0..ATTRIBUTES, &|i| format!("float a{i} [[attribute({i})]];")),
        list(ATTRIBUTES..20, &|i| format!(", constant float& b{i} [[buffer({i})]]")),
        list(20..31, &|i| format!(", const device float* b{i} [[buffer({i})]]")),
        list(0..ATTRIBUTES, &|i| format!("+ in.a{i}")),
        list(ATTRIBUTES..20, &|i| format!("+ b{i}")),
        list(20..31, &|i| format!("+ b{i}[id]")),
    );
    let pipeline = Shaders::new(&source).pipeline_with("summing", "shown", |descriptor| {
        let vertices = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        for index in 0..ATTRIBUTES {
            vertices.attributes[index].format = VertexFormat::Float;
            vertices.attributes[index].buffer_index = index;
            vertices.layouts[index].stride = 4;
        }
    });
    let sum = paint([1, 1], &pipeline, |encoder| {
        for index in 0..31 {
            encoder.set_vertex_buffer(
                index,
                &crate::fixture::buffer(&[(index * index) as f32; 3]),
                0,
            );
        }
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
    });
    assert_eq!(sum, [(0..31).map(|index| (index * index) as f32).sum::<f32>()]);
}
