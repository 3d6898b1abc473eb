//! The work of each row, written once for Tombac and once for wgpu. This file has the set-up that
//! Tombac's sides share, and the inputs.

pub mod compile;
pub mod dispatches;
pub mod draws;
pub mod fetch;
pub mod filter;
pub mod images;
pub mod interface;
pub mod kernels;
pub mod layers;
pub mod materials;
pub mod memory;
pub mod real_kernels;
pub mod round_trip;
pub mod scaling;
mod scene;

use tombac::{
    ClearColor, CommandBuffer, CommandQueue, ComputePipelineState, Device, DeviceDescriptor,
    PixelFormat, Region, RenderPassDescriptor, Texture, TextureDescriptor, TextureUsage,
};

use crate::Result;

const COLOR_FORMAT: PixelFormat = PixelFormat::RGBA8Unorm;

/// One shader in both languages.
#[derive(Clone, Copy)]
struct Shader {
    msl: &'static str,
    wgsl: &'static str,
}

macro_rules! shader {
    ($name:literal) => {
        $crate::workload::Shader {
            msl: include_str!(concat!("../../shaders/", $name, ".metal")),
            wgsl: include_str!(concat!("../../shaders/", $name, ".wgsl")),
        }
    };
}
use shader;

/// A device that no earlier work has left its mark on.
pub fn device() -> Result<Device> {
    Ok(Device::new(&DeviceDescriptor::from_env())?)
}

/// The pipeline state of the one kernel in `msl`.
fn kernel(device: &Device, msl: &str) -> Result<ComputePipelineState> {
    let library = device.new_library_with_source(msl, &Default::default())?;
    Ok(device.new_compute_pipeline_state(&library.new_function(&library.function_names()[0])?)?)
}

fn commit(queue: &CommandQueue, encode: impl FnOnce(&CommandBuffer)) -> CommandBuffer {
    let commands = queue.new_command_buffer();
    encode(&commands);
    commands.commit();
    commands
}

/// A square texture.
fn texture(
    device: &Device,
    side: u32,
    format: PixelFormat,
    usage: TextureUsage,
) -> Result<Texture> {
    let mut descriptor = TextureDescriptor::texture_2d(format, side as usize, side as usize, false);
    descriptor.usage = usage;
    Ok(device.new_texture(&descriptor)?)
}

/// A square texture for shaders to read.
fn picture(device: &Device, side: u32, pixels: &[u8]) -> Result<Texture> {
    let texture = texture(device, side, COLOR_FORMAT, TextureUsage::SHADER_READ)?;
    texture.replace_region(Region::new_2d(0, 0, side as usize, side as usize), 0, pixels, 0)?;
    Ok(texture)
}

fn clearing(target: &Texture) -> RenderPassDescriptor {
    RenderPassDescriptor::clear(target, ClearColor::new(0.0, 0.0, 0.0, 1.0))
}

/// The components of all slices of a texture.
fn read_pixels(texture: &Texture) -> Result<Vec<f32>> {
    let is_half = texture.pixel_format() == PixelFormat::RGBA16Float;
    let mut components = Vec::new();
    for slice in 0..texture.array_length() {
        components.extend(crate::plain::components(&texture.to_vec(0, slice)?, is_half));
    }
    Ok(components)
}

/// Bytes without a pattern, the same for the same `seed`.
fn noise(seed: u32, count: u32) -> Vec<u8> {
    let step = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    let states = std::iter::successors(Some(seed.wrapping_mul(0x9e37_79b9)), step);
    states.skip(1).take(count as usize).map(|state| (state >> 24) as u8).collect()
}

/// As [`noise`], from -1 to 1.
fn floats(seed: u32, count: u32) -> Vec<f32> {
    noise(seed, count).into_iter().map(|byte| f32::from(byte) / 128.0 - 1.0).collect()
}
