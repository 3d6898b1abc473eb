//! Random runs of dispatches.

use fastrand::Rng;
use tombac::*;

use super::{Resources, devices, number, offset, pick};
use crate::fixture::{scaled, try_run_on};

/// Each kernel mixes what it sees into its output, so that no dispatch hides an earlier one.
const SOURCE: &str = "
    #include <metal_stdlib>
    using namespace metal;
    #define OUT device uint* out [[buffer(0)]], uint id [[thread_position_in_grid]]
    static void mix_in(device uint& out, float value) { out = out * 31 + uint(value * 256); }

    kernel void plain(OUT, constant float4& a [[buffer(1)]], uint size [[threads_per_grid]]) {
        mix_in(out[id], a.x + size);
    }
    kernel void indexed(OUT, constant float4& a [[buffer(1)]], const device float* b [[buffer(2)]]) {
        mix_in(out[id], a.y + b[id % 4]);
    }
    kernel void sampled(OUT, texture2d<float> map, sampler s) {
        mix_in(out[id], is_null_texture(map) ? 9 : map.sample(s, float2(1.25, 0.5)).x);
    }
    kernel void aliased(OUT, device uint* other [[buffer(3)]]) {
        mix_in(out[id], other[16] % 8);
    }
    struct Bundle { constant float4* a; texture2d<float> map; };
    kernel void bundled(OUT, constant Bundle& bundle [[buffer(4)]]) {
        mix_in(out[id], bundle.a->z + bundle.map.read(uint2(1, 0)).x);
    }";

struct Work {
    device: Device,
    resources: Resources,
    kernels: [ComputePipelineState; 5],
    bundles: [Buffer; 2],
    grid: Buffer,
}

impl Work {
    fn new(device: Device) -> Self {
        let library = device.new_library_with_source(SOURCE, &Default::default()).unwrap();
        let function = |name| library.new_function(name).unwrap();
        let kernels = ["plain", "indexed", "sampled", "aliased", "bundled"]
            .map(|name| device.new_compute_pipeline_state(&function(name)).unwrap());
        let resources = Resources::new(&device);
        let bundles = [0, 1].map(|n| {
            let mut encoder = function("bundled").new_argument_encoder(4).unwrap();
            let bundle = device.new_buffer(encoder.encoded_length(), StorageMode::Shared).unwrap();
            encoder.set_argument_buffer(&bundle, 0).unwrap();
            encoder.set_buffer(0, &resources.buffers[n], 16 * n).unwrap();
            encoder.set_texture(1, &resources.textures[n]).unwrap();
            bundle
        });
        let grid = device.new_buffer_with_data(&[2_u32, 1, 1], StorageMode::Shared).unwrap();
        Self { device, resources, kernels, bundles, grid }
    }

    /// Makes one of the calls that set something. `what` says which.
    fn set(
        &self,
        encoder: &mut ComputeCommandEncoder,
        what: u8,
        random: &mut Rng,
        outs: &[Buffer],
    ) {
        let Resources { buffers, textures, samplers } = &self.resources;
        match what {
            0 => encoder.set_compute_pipeline_state(pick(random, &self.kernels)),
            1 => encoder.set_buffer(0, pick(random, outs), 4 * random.usize(..4)),
            2 => encoder.set_buffer_offset(0, 4 * random.usize(..4)),
            3 if random.bool() => encoder.set_bytes(1, &[(); 4].map(|()| number(random))),
            3 => encoder.set_buffer(1, pick(random, buffers), offset(random)),
            4 => encoder.set_buffer(2, pick(random, buffers), offset(random)),
            5 => encoder.set_buffer_offset(2, offset(random)),
            6 => encoder.set_buffer(3, pick(random, outs), 0),
            7 => encoder.set_buffer(4, pick(random, &self.bundles), 0),
            8 => encoder.set_texture(0, textures.get(random.usize(..=textures.len()))),
            _ => encoder.set_sampler_state(0, pick(random, samplers)),
        }
    }

    /// What the dispatches that `seed` stands for leave, or their error.
    fn run(&self, seed: u64) -> std::result::Result<[Vec<u32>; 2], String> {
        const CALLS: u8 = 10;
        let random = &mut Rng::with_seed(seed);
        let outs = [(); 2].map(|()| {
            self.device.new_buffer_with_data(&[seed as u32; 17], StorageMode::Shared).unwrap()
        });
        let outcome = try_run_on(&self.device, |commands| {
            for round in 0..4 {
                let mut encoder = commands.new_compute_command_encoder();
                (0..CALLS).for_each(|what| self.set(&mut encoder, what, random, &outs));
                for _ in 0..random.usize(1..60) {
                    for _ in 0..random.u8(..3) {
                        self.set(&mut encoder, random.u8(..CALLS), random, &outs);
                    }
                    match random.u8(..16) {
                        0 => encoder.dispatch_threadgroups_indirect(&self.grid, 0, [4, 1, 1]),
                        1 => encoder.dispatch_threads([random.usize(5..8), 1, 1], [4, 1, 1]),
                        _ => encoder.dispatch_threadgroups([random.usize(1..4), 1, 1], [4, 1, 1]),
                    }
                }
                if seed % 4 == 3 && round == 3 {
                    // A mistake must be found though the dispatch before was like this one.
                    encoder.set_buffer_offset(0, *pick(random, &[2, 68]));
                    encoder.dispatch_threadgroups([1, 1, 1], [4, 1, 1]);
                }
            }
        });
        outcome.map(|()| outs.map(|out| out.to_vec().unwrap())).map_err(|error| error.to_string())
    }
}

#[test]
fn dispatches_are_the_same_without_caches() {
    let [cached, uncached] = devices().map(Work::new);
    for seed in 0..scaled(8, 200) {
        let outcome = cached.run(seed);
        assert_eq!(outcome, uncached.run(seed), "seed {seed}");
        assert_eq!(outcome.is_err(), seed % 4 == 3, "seed {seed}: {outcome:?}");
        assert!(!outcome.is_ok_and(|outs| outs == [[seed as u32; 17]; 2]), "seed {seed}");
    }
}
