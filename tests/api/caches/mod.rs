//! Random frames and dispatches, each run on a device with its caches and on one without.
//!
//! A device without caches checks and binds everything anew for each draw or dispatch. So a
//! difference means that a cache or a dirty bit missed a change. The random calls change little
//! between two draws, and keep coming back to earlier states, since that is when caches hit.

mod dispatches;
mod frames;

use fastrand::Rng;
use tombac::*;

/// A device with caches, and one without.
fn devices() -> [Device; 2] {
    [false, true].map(|uncached| {
        let mut descriptor = DeviceDescriptor::from_env();
        descriptor.uncached = uncached;
        Device::new(&descriptor).unwrap()
    })
}

fn pick<'a, T>(random: &mut Rng, choices: &'a [T]) -> &'a T {
    &choices[random.usize(..choices.len())]
}

/// A multiple of 1/16, so that sums are exact in any order.
fn number(random: &mut Rng) -> f32 {
    f32::from(random.u8(..16)) / 16.0
}

/// What shaders read. Both devices get the same contents.
struct Resources {
    /// Each has 256 numbers.
    buffers: [Buffer; 3],
    textures: [Texture; 4],
    samplers: [SamplerState; 3],
}

impl Resources {
    fn new(device: &Device) -> Self {
        let random = &mut Rng::with_seed(1);
        let buffers =
            [StorageMode::Shared, StorageMode::Shared, StorageMode::Managed].map(|mode| {
                let numbers = Vec::from_iter((0..256).map(|_| number(random)));
                device.new_buffer_with_data(&numbers, mode).unwrap()
            });
        // The last two need other shader code than the first two on some adapters.
        let formats = {
            use PixelFormat::{B5G6R5Unorm, R32Float, RGBA8Unorm};
            [RGBA8Unorm, RGBA8Unorm, R32Float, B5G6R5Unorm]
        };
        let textures = formats.map(|format| {
            let descriptor = TextureDescriptor::texture_2d(format, 2, 1, false);
            let (texture, whole) =
                (device.new_texture(&descriptor).unwrap(), Region::new_2d(0, 0, 2, 1));
            match format {
                PixelFormat::R32Float => texture.replace_region(whole, 0, &[0.25_f32, 0.5], 0),
                _ => texture.replace_region(whole, 0, &[random.u64(..)], 0),
            }
            .unwrap();
            texture
        });
        let samplers = {
            use SamplerAddressMode::{ClampToEdge, ClampToZero, Repeat};
            [Repeat, ClampToEdge, ClampToZero].map(|mode| {
                let mut descriptor = SamplerDescriptor::default();
                descriptor.s_address_mode = mode;
                device.new_sampler_state(&descriptor).unwrap()
            })
        };
        Self { buffers, textures, samplers }
    }
}

/// An offset for a `float4` in one of [`Resources::buffers`]. A uniform buffer can start at some.
fn offset(random: &mut Rng) -> usize {
    *pick(random, &[0, 256, 512, 16, 48])
}

#[test]
fn a_device_without_caches_makes_its_bind_groups_for_each_dispatch() {
    let made = devices().map(|device| {
        let source = "kernel void k(device uint* count) { ++*count; }";
        let library = device.new_library_with_source(source, &Default::default()).unwrap();
        let kernel = device.new_compute_pipeline_state(&library.new_function("k").unwrap());
        let count = device.new_buffer(4, StorageMode::Shared).unwrap();
        let before = device.counters();
        let outcome = crate::fixture::try_run_on(&device, |commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(kernel.as_ref().unwrap());
            encoder.set_buffer(0, &count, 0);
            (0..5).for_each(|_| encoder.dispatch_threads([1, 1, 1], [1, 1, 1]));
        });
        outcome.unwrap();
        assert_eq!(count.to_vec::<u32>().unwrap(), [5]);
        (device.counters() - before).bind_groups_created
    });
    assert_eq!(made, [1, 5]);
}
