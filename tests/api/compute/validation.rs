//! Mistakes in a compute encoder fail its command buffer, and name their cause.

use tombac::{ComputeCommandEncoder, ErrorKind, PixelFormat, StorageMode, TextureDescriptor};

use super::{ONE, encode, kernel, kernel_on, try_encode};
use crate::fixture::{assert_mentions, buffer, device, fresh_device, run_failing, zeroed};

const SOURCE: &str = "
struct Params { float4 scale; float bias; };
kernel void k(device float* out [[buffer(0)]], constant Params& params [[buffer(1)]],
              device const float* unused [[buffer(2)]], threadgroup float* scratch [[threadgroup(0)]],
              texture2d<float> image [[texture(0)]], sampler filter [[sampler(0)]]) {
    scratch[0] = params.bias + image.sample(filter, float2(0)).r;
    threadgroup_barrier(mem_flags::mem_threadgroup);
    *out += scratch[0];
}";

#[test]
fn each_mistake_is_named_and_nothing_runs() {
    let (device, pipeline, out) = (device(), kernel(SOURCE), zeroed::<f32>(2));
    let params = buffer(&[0.0f32, 0.0, 0.0, 0.0, 1.0]);
    let image = TextureDescriptor::texture_2d(PixelFormat::R8Unorm, 1, 1, false);
    let (image, sampler) = (
        device.new_texture(&image).unwrap(),
        device.new_sampler_state(&Default::default()).unwrap(),
    );
    let stranger = fresh_device();
    let foreign = stranger.new_buffer(16, StorageMode::Shared).unwrap();
    let foreign_kernel = kernel_on(&stranger, "kernel void k() {}");
    let too_many = pipeline.max_total_threads_per_threadgroup() + 1;
    let memory = device.max_threadgroup_memory_length();
    let valid = |encoder: &mut ComputeCommandEncoder| {
        encoder.set_label("blur");
        encoder.set_buffers(0, [(&out, 0), (&params, 0)]);
        encoder.set_textures(0, [&image]);
        encoder.set_sampler_states(0, [&sampler]);
        encoder.set_threadgroup_memory_length(0, 16);
        encoder.dispatch_threads(ONE, ONE);
    };

    type Mistake<'a> = (&'a dyn Fn(&mut ComputeCommandEncoder), &'a str);
    let mistakes: &[Mistake] = &[
        (
            &|e| e.set_buffer(1, None, 0),
            "dispatch_threads: kernel function `k`: missing buffer binding at index 1 for `params`",
        ),
        (&|e| e.set_texture(0, None), "missing texture binding at index 0"),
        (&|e| e.set_sampler_state(0, None), "missing sampler binding at index 0"),
        (
            &|e| e.set_threadgroup_memory_length(0, 0),
            "missing threadgroup memory length at index 0 for `scratch`",
        ),
        (
            &|e| e.set_bytes(1, &[0u8; 16]),
            "has space for 16 bytes, but the argument has a length(20)",
        ),
        (&|e| e.set_buffer_offset(0, 8), "with offset(8) and length(8) has space for 0 bytes"),
        (&|e| e.set_buffer_offset(0, 2), "must be a multiple of 4 but was set to 2"),
        (&|e| e.set_buffer_offset(0, 12), "offset(12) must not exceed the buffer's length(8)"),
        (&|e| e.set_buffer(0, &out, usize::MAX), "set_buffer: offset("),
        (&|e| e.set_buffer_offset(5, 0), "index(5) must have an existing buffer"),
        (
            &|e| e.set_bytes(0, &[0f32]),
            "bytes are bound at index 0 to `out`, which the function writes",
        ),
        (&|e| e.set_bytes(1, &[0u8; 40_000]), "set_bytes: length(40000) must be <= 32768"),
        (&|e| e.set_buffer(31, &out, 0), "set_buffer: the buffer index(31) must be < 31"),
        (&|e| e.set_texture(128, &image), "the texture index(128) must be < 128"),
        (&|e| e.set_sampler_state(16, &sampler), "the sampler index(16) must be < 16"),
        (
            &|e| e.set_sampler_state_with_lod_clamp(0, &sampler, 2.0, 1.0),
            "lod_min_clamp (2) must be <=",
        ),
        (&|e| e.set_buffer(2, &foreign, 0), "the buffer is associated with a different device"),
        (&|e| e.set_compute_pipeline_state(&foreign_kernel), "different device"),
        (
            &|e| e.use_resource(&foreign, tombac::ResourceUsage::READ),
            "use_resource: the resource is",
        ),
        (&|e| e.set_threadgroup_memory_length(0, memory + 16), "max_threadgroup_memory_length"),
        (&|e| e.dispatch_threads(ONE, [too_many, 1, 1]), "max_total_threads_per_threadgroup"),
        (
            &|e| e.dispatch_threadgroups(ONE, [4, 0, 1]),
            "threads_per_threadgroup(4 x 0 x 1) must not be 0",
        ),
        (&|e| e.dispatch_threads([usize::MAX, 1, 1], ONE), "must be <= 4294967295 along each axis"),
        (
            &|e| e.dispatch_threadgroups_indirect(&params, 2, ONE),
            "offset(2) must be a multiple of 4",
        ),
        (&|e| e.dispatch_threadgroups_indirect(&params, 12, ONE), "offset (12) + size (12)"),
    ];
    for (mistake, message) in mistakes {
        let outcome = try_encode(&pipeline, |encoder| {
            valid(encoder);
            mistake(encoder);
            encoder.dispatch_threads(ONE, ONE);
        });
        let error = outcome.expect_err(message);
        assert_eq!(error.kind(), ErrorKind::Validation, "{error}");
        assert_mentions(&error, &["compute encoder \"blur\"", message]);
    }
    assert_eq!(out.to_vec::<f32>().unwrap(), [0.0, 0.0]);
    encode(&pipeline, valid);
    assert_eq!(out.to_vec::<f32>().unwrap(), [1.0, 0.0]);
}

#[test]
fn an_encoder_inherits_nothing_from_the_one_before() {
    let (pipeline, out) =
        (kernel("kernel void k(device int* out) { *out = 1; }"), zeroed::<i32>(1));
    for (sets_pipeline, message) in
        [(false, "no compute pipeline state is set"), (true, "missing buffer binding")]
    {
        let error = run_failing(|commands| {
            let mut first = commands.new_compute_command_encoder();
            first.set_compute_pipeline_state(&pipeline);
            first.set_buffer(0, &out, 0);
            first.dispatch_threads(ONE, ONE);
            first.end_encoding();
            let mut second = commands.new_compute_command_encoder();
            if sets_pipeline {
                second.set_compute_pipeline_state(&pipeline);
            }
            second.dispatch_threads(ONE, ONE);
        });
        assert_mentions(&error, &[message]);
    }
}

#[test]
fn static_and_dynamic_threadgroup_memory_share_the_limit() {
    let pipeline = kernel(
        "kernel void k(device int* out, threadgroup int* dynamic, uint i [[thread_position_in_grid]]) {
            threadgroup int fixed[256];
            fixed[i] = i; dynamic[i] = i;
            threadgroup_barrier(mem_flags::mem_threadgroup);
            out[i] = fixed[1 - i] + dynamic[i];
        }",
    );
    let (out, fixed) = (zeroed::<i32>(2), pipeline.static_threadgroup_memory_length());
    assert!((1024..1100).contains(&fixed), "{fixed}");
    let with_length = |length| {
        try_encode(&pipeline, |encoder| {
            encoder.set_buffer(0, &out, 0);
            encoder.set_threadgroup_memory_length(0, length);
            encoder.dispatch_threadgroups(ONE, [2, 1, 1]);
        })
    };
    let limit = device().max_threadgroup_memory_length();
    assert_mentions(&with_length(limit).unwrap_err(), &["exceeds the maximum threadgroup memory"]);
    with_length(limit - fixed).unwrap();
    assert_eq!(out.to_vec::<i32>().unwrap(), [1, 1]);
}

#[test]
fn a_mistake_is_found_however_many_good_dispatches_came_before_it() {
    let pipeline = kernel("kernel void k(device int2* out, constant int2& add) { *out += add; }");
    let out = zeroed::<i32>(4);
    type Mistake = fn(&mut tombac::ComputeCommandEncoder);
    let cases: [(bool, Mistake, &str); 6] = [
        (false, |it| it.set_buffer_offset(0, 4), "must be a multiple of 8"),
        (false, |it| it.set_buffer_offset(0, 16), "space for 0 bytes"),
        (false, |it| it.set_bytes(1, &[1]), "space for 4 bytes"),
        (false, |it| it.set_bytes(0, &[1, 1]), "which the function writes"),
        // Nothing stays bound from the encoder before.
        (true, |it| it.set_bytes(1, &[1, 1]), "missing buffer binding at index 0"),
        (true, |it| it.set_buffer_offset(0, 8), "must have an existing buffer"),
    ];
    for (is_in_next_encoder, mistake, message) in cases {
        let error = run_failing(|commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&pipeline);
            for offset in [0, 8, 0] {
                encoder.set_buffer(0, &out, offset);
                encoder.set_bytes(1, &[1, 1]);
                encoder.dispatch_threads(ONE, ONE);
            }
            if is_in_next_encoder {
                encoder.end_encoding();
                encoder = commands.new_compute_command_encoder();
                encoder.set_compute_pipeline_state(&pipeline);
            }
            mistake(&mut encoder);
            encoder.dispatch_threads(ONE, ONE);
        });
        assert_mentions(&error, &[message]);
        assert_eq!(out.to_vec::<i32>().unwrap(), [0; 4]);
    }
}
