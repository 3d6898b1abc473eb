//! Textures and samplers, and what their tests share.

mod aliasing;
mod blits;
mod compressed;
mod host;
mod levels;
mod mipmaps;
mod model;
mod reads;
mod rendered;
mod sampling;
mod validation;
mod views;
mod writes;

use bytemuck::Pod;
use tombac::{
    BlitCommandEncoder, ComputeCommandEncoder, ComputePipelineState, Origin, PixelFormat, Region,
    Size, Texture, TextureDescriptor, TextureType, TextureUsage,
};

use crate::fixture::{device, run, zeroed};

const READ: TextureUsage = TextureUsage::SHADER_READ;
const READ_WRITE: TextureUsage = READ.union(TextureUsage::SHADER_WRITE);

/// `size[2]` is the depth of a 3D texture, and else the array length.
fn describe(kind: TextureType, format: PixelFormat, size: [usize; 3]) -> TextureDescriptor {
    let mut descriptor = TextureDescriptor::texture_2d(format, size[0], size[1], false);
    descriptor.texture_type = kind;
    match kind {
        TextureType::D3 => descriptor.depth = size[2],
        _ => descriptor.array_length = size[2],
    }
    descriptor
}

fn texture_with(
    kind: TextureType,
    format: PixelFormat,
    size: [usize; 3],
    change: impl FnOnce(&mut TextureDescriptor),
) -> Texture {
    let mut descriptor = describe(kind, format, size);
    change(&mut descriptor);
    device().new_texture(&descriptor).unwrap_or_else(|error| panic!("{format}: {error}"))
}

fn texture_2d(format: PixelFormat, width: usize, height: usize, usage: TextureUsage) -> Texture {
    texture_with(TextureType::D2, format, [width, height, 1], |it| it.usage = usage)
}

fn mipmapped(descriptor: &mut TextureDescriptor) {
    descriptor.mipmap_level_count = descriptor.max_mipmap_level_count();
}

fn level_size(texture: &Texture, level: usize) -> Size {
    texture.descriptor().level_size(level)
}

fn fill<T: Pod>(texture: &Texture, level: usize, slice: usize, data: &[T]) {
    let region = Region { origin: Origin::ZERO, size: level_size(texture, level) };
    texture.replace_slice_region(region, level, slice, data, 0, 0).unwrap();
}

/// A 2D texture that holds `data`.
fn filled<T: Pod>(format: PixelFormat, width: usize, usage: TextureUsage, data: &[T]) -> Texture {
    let texture = texture_2d(format, width, size_of_val(data) / format.bytes_per_row(width), usage);
    fill(&texture, 0, 0, data);
    texture
}

fn random_bytes(seed: u64, count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn color_formats() -> impl Iterator<Item = PixelFormat> {
    PixelFormat::ALL.iter().copied().filter(|format| format.is_color_renderable())
}

#[track_caller]
fn blit(encode: impl FnOnce(&mut BlitCommandEncoder)) {
    run(|commands| encode(&mut commands.new_blit_command_encoder()));
}

/// The kernel `k(<arguments>, out, i)`: `out` is buffer 0, and `i` the thread's position.
#[track_caller]
fn kernel(arguments: &str, body: &str) -> ComputePipelineState {
    let source = format!(
        "#include <metal_stdlib>
        using namespace metal;
        kernel void k(device float4* out [[buffer(0)]], uint i [[thread_position_in_grid]],
                      {arguments}) {{
            {body}
        }}"
    );
    let library = device().new_library_with_source(&source, &Default::default()).unwrap();
    device().new_compute_pipeline_state(&library.new_function("k").unwrap()).unwrap()
}

/// Runs `threads` threads with `textures` bound in order, and returns `outputs` values of `out`.
#[track_caller]
fn dispatch(
    pipeline: &ComputePipelineState,
    textures: &[&Texture],
    [threads, outputs]: [usize; 2],
    bind: impl FnOnce(&mut ComputeCommandEncoder),
) -> Vec<[f32; 4]> {
    let out = zeroed::<[f32; 4]>(outputs.max(1));
    run(|commands| {
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(pipeline);
        encoder.set_buffer(0, &out, 0);
        textures
            .iter()
            .enumerate()
            .for_each(|(index, texture)| encoder.set_texture(index, *texture));
        bind(&mut encoder);
        encoder.dispatch_threads([threads, 1, 1], [threads.min(64), 1, 1]);
    });
    out.to_vec().unwrap()
}

/// The value of each of `expressions`, as a `float4`, in one thread.
#[track_caller]
fn evaluate(arguments: &str, textures: &[&Texture], expressions: &[&str]) -> Vec<[f32; 4]> {
    let body =
        expressions.iter().enumerate().map(|(i, value)| format!("out[{i}] = float4({value});\n"));
    let pipeline = kernel(arguments, &body.collect::<String>());
    dispatch(&pipeline, textures, [1, expressions.len()], |_| {})
}

#[track_caller]
fn assert_close(actual: &[[f32; 4]], expected: &[[f32; 4]], tolerance: f32, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        let close = |(a, e): (&f32, &f32)| a == e || (a - e).abs() <= tolerance * e.abs().max(1.0);
        assert!(
            actual.iter().zip(expected).all(close),
            "{what} [{index}]: {actual:?}, not {expected:?}"
        );
    }
}
