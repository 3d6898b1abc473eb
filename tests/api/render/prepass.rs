//! Draws whose vertex function runs first, as a kernel, among other draws.

use tombac::*;

use super::scene::*;
use crate::fixture::{fresh_device, try_run_on};

/// Indexed points with a size have a pre-pass on every adapter.
const SOURCE: &str = "
    struct Point { float4 position [[position]]; float size [[point_size]]; float value [[flat]]; };
    vertex Point dot_at(uint id [[vertex_id]], const device float* values [[buffer(0)]]) {
        return { float4((id % 8 + 0.5) / 4 - 1, 0, 0, 1), 1, values[0] };
    }
    fragment float value(Point in [[stage_in]]) { return in.value; }";

/// Doubles what is there before adding, so that a pixel tells the order of its draws.
fn doubling(descriptor: &mut RenderPipelineDescriptor) {
    descriptor.color_attachments[0].pixel_format = PixelFormat::R16Float;
    descriptor.color_attachments[0].enable_blending(BlendFactor::One, BlendFactor::BlendColor);
}

#[test]
fn prepasses_do_not_split_the_pass_and_see_what_came_before_it() {
    let device = fresh_device();
    let shaders = Shaders::on(&device, SOURCE);
    let (points, cover) = (
        shaders.pipeline_with("dot_at", "value", doubling),
        shaders.pipeline_with("cover", "one", doubling),
    );
    let shared = |data: &[f32]| device.new_buffer_with_data(data, StorageMode::Shared).unwrap();
    let (values, later_values) = (shared(&[0.0; 3]), shared(&[1.0, 2.0, 3.0]));
    let indices = device.new_buffer_with_data(&[7_u16, 0, 1, 2, 1], StorageMode::Shared).unwrap();
    let color = device.new_texture(&target_descriptor(PixelFormat::R16Float, 8, 1)).unwrap();

    let before = device.counters();
    let outcome = try_run_on(&device, |commands| {
        commands.new_blit_command_encoder().copy_from_buffer(&later_values, 0, &values, 0, 12);
        let mut encoder = commands.new_render_command_encoder(&clearing(&color));
        encoder.set_blend_color(2.0, 2.0, 2.0, 2.0);
        for n in 0..3 {
            encoder.set_render_pipeline_state(&points);
            encoder.set_vertex_buffer(0, &values, 4 * n);
            encoder.draw_indexed_primitives(
                PrimitiveType::Point,
                2,
                Indices::u16(&indices).at(2 + 2 * n),
            );
            encoder.set_render_pipeline_state(&cover);
            triangle(&mut encoder);
        }
    });
    outcome.unwrap();
    assert_eq!((device.counters() - before).pass_splits, 0);

    let mut expected = [0.0; 8];
    for (pixels, value) in [([0, 1], 1.0), ([1, 2], 2.0), ([2, 1], 3.0)] {
        pixels.into_iter().for_each(|x| expected[x] = 2.0 * expected[x] + value);
        expected = expected.map(|it| 2.0 * it + 1.0);
    }
    assert_eq!(read_halves(&color), expected);
}

/// The first draws fill the memory that pre-passes share, and the last needs several batches.
#[test]
fn large_prepasses_keep_their_records_until_they_are_drawn() {
    let device = fresh_device();
    let source = SOURCE.replace("4 - 1, 0, 0", "4 - 1, id < 8 ? 0 : 9, 0");
    let pipeline = Shaders::on(&device, &source).pipeline("dot_at", "value");
    let color = device.new_texture(&target_descriptor(PixelFormat::R32Float, 8, 1)).unwrap();
    let outcome = try_run_on(&device, |commands| {
        let mut encoder = commands.new_render_command_encoder(&clearing(&color));
        encoder.set_render_pipeline_state(&pipeline);
        for (x, count) in [(0, 1), (1, 50_000), (2, 50_000), (3, 1), (4, 750_000), (6, 1)] {
            // Only the first and the last point can be seen.
            let mut indices = vec![8_u16; count];
            (indices[0], indices[count - 1]) = (x, x + u16::from(x == 4));
            let indices = device.new_buffer_with_data(&indices, StorageMode::Shared).unwrap();
            encoder.set_vertex_bytes(0, &[f32::from(x + 1)]);
            encoder.draw_indexed_primitives(PrimitiveType::Point, count, Indices::u16(&indices));
        }
    });
    outcome.unwrap();
    assert_eq!(read::<f32>(&color), [1.0, 2.0, 3.0, 4.0, 5.0, 5.0, 7.0, 0.0]);
}
