//! Argument buffers and their encoders.

use tombac::{
    ArgumentDescriptor, Buffer, CommandBuffer, DataType, HeapDescriptor, PixelFormat, Region,
    ResourceUsage, SamplerAddressMode, SamplerDescriptor, StorageMode, Texture, TextureDescriptor,
};

use super::{ONE, encode, function_on, kernel, try_encode};
use crate::fixture::{assert_mentions, blit, buffer, device, fresh_device, try_run_on, zeroed};

fn row(texels: &[f32]) -> Texture {
    let descriptor = TextureDescriptor::texture_2d(PixelFormat::R32Float, texels.len(), 1, false);
    let texture = device().new_texture(&descriptor).unwrap();
    texture.replace_region(Region::new_2d(0, 0, texels.len(), 1), 0, texels, 0).unwrap();
    texture
}

#[test]
fn buffers_textures_samplers_constants_and_arrays_reach_the_kernel() {
    let device = device();
    let function = function_on(
        &device,
        "struct Material { array<texture2d<float>, 3> maps; sampler wrap; };
        struct Job { float gain [[id(2)]]; device const float* inputs[2]; Material material [[id(10)]]; device float* out; };
        kernel void k(constant Job& job [[buffer(3)]], uint i [[thread_position_in_grid]]) {
            job.out[i] = job.gain * job.inputs[i][0] + job.material.maps[i].sample(job.material.wrap, float2(1.25, 0)).r;
        }",
    );
    let mut wrap = SamplerDescriptor::default();
    wrap.s_address_mode = SamplerAddressMode::Repeat;
    let wrap = device.new_sampler_state(&wrap).unwrap();
    let (inputs, out, maps) =
        (buffer(&[1f32, 2.0, 3.0]), zeroed::<f32>(4), [row(&[0.25, 9.0]), row(&[0.5, 9.0])]);

    let mut arguments = function.new_argument_encoder(3).unwrap();
    assert_eq!((arguments.encoded_length(), arguments.alignment()), (64, 8));
    let jobs = zeroed::<u8>(2 * arguments.encoded_length());
    for element in 0..2 {
        arguments.set_argument_buffer_element(&jobs, 0, element).unwrap();
        arguments.set_constant(2, &[10f32 * (element + 1) as f32]).unwrap();
        arguments.set_buffer(3, &inputs, 0).unwrap();
        arguments.set_buffer(4, &inputs, 8).unwrap();
        arguments.set_texture(10, &maps[element]).unwrap();
        arguments.set_texture(11, &maps[1 - element]).unwrap();
        arguments.set_sampler_state(13, &wrap).unwrap();
        arguments.set_buffer(14, &out, 8 * element).unwrap();
    }
    assert_eq!(arguments.constant_data(2).unwrap(), jobs.contents().wrapping_byte_add(64));

    encode(&device.new_compute_pipeline_state(&function).unwrap(), |encoder| {
        encoder.use_resource(&out, ResourceUsage::WRITE);
        encoder.set_buffer(3, &jobs, 0);
        encoder.dispatch_threads([2, 1, 1], [2, 1, 1]);
        encoder.set_buffer_offset(3, 64);
        encoder.dispatch_threads([2, 1, 1], [2, 1, 1]);
    });
    assert_eq!(out.to_vec::<f32>().unwrap(), [10.25, 30.5, 20.5, 60.25]);
}

#[test]
fn an_argument_buffer_may_point_to_another() {
    let device = device();
    let function = function_on(
        &device,
        "struct Inner { int add; device int* value; };
        struct Outer { constant Inner* inner [[id(5)]]; };
        kernel void k(constant Outer& outer) { *outer.inner->value += outer.inner->add; }",
    );
    let mut outer = function.new_argument_encoder(0).unwrap();
    let mut inner = outer.new_argument_encoder_for_buffer(5).unwrap();
    let (memory, value) = (zeroed::<u8>(32), buffer(&[40]));
    outer.set_argument_buffer(&memory, 0).unwrap();
    outer.set_buffer(5, &memory, 16).unwrap();
    inner.set_argument_buffer(&memory, 16).unwrap();
    inner.set_constant(0, &[2]).unwrap();
    inner.set_buffer(1, &value, 0).unwrap();
    encode(&device.new_compute_pipeline_state(&function).unwrap(), |encoder| {
        encoder.set_buffer(0, &memory, 0);
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_eq!(value.to_vec::<i32>().unwrap(), [42]);
}

const STORE: &str = "struct Job { half scale; float3 value; device float* out; };
    kernel void k(constant Job& job) { *job.out = job.scale * job.value.z; }";

/// The argument buffer of [`STORE`], from an encoder that has only descriptors.
fn store_job(out: &Buffer) -> Buffer {
    let members = [DataType::Half, DataType::Float3, DataType::Pointer];
    let members: Vec<_> =
        (0..).zip(members).map(|(index, ty)| ArgumentDescriptor::new(index, ty)).collect();
    let mut arguments = device().new_argument_encoder(&members).unwrap();
    assert_eq!((arguments.encoded_length(), arguments.alignment()), (48, 16));
    let job = zeroed::<u8>(48);
    arguments.set_argument_buffer(&job, 0).unwrap();
    arguments.set_constant(0, &[half::f16::from_f32(0.5)]).unwrap();
    arguments.set_constant(1, &[0f32, 0.0, 7.0]).unwrap();
    arguments.set_buffer(2, out, 0).unwrap();
    job
}

#[test]
fn described_members_lie_as_in_a_struct_and_their_bytes_can_be_copied() {
    let out = zeroed::<f32>(1);
    encode(&kernel(STORE), |encoder| {
        encoder.set_bytes(0, &store_job(&out).to_vec::<u8>().unwrap());
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_eq!(out.to_vec::<f32>().unwrap(), [3.5]);
}

#[test]
fn a_dropped_member_is_an_error() {
    let job = store_job(&zeroed::<f32>(1));
    let outcome = try_encode(&kernel(STORE), |encoder| {
        encoder.set_buffer(0, &job, 0);
        encoder.dispatch_threads(ONE, ONE);
    });
    assert_mentions(&outcome.unwrap_err(), &["`job.out` refers to no live object"]);
}

#[test]
fn a_command_buffer_keeps_the_resources_that_it_uses_until_it_has_completed() {
    let source = "struct Inputs { const device float* number; texture2d<float> texels; };
        kernel void k(constant Inputs& in, device float* out) {
            *out = *in.number + in.texels.read(uint2(0)).x;
        }";
    let (device, table, out) = (device(), zeroed::<u64>(2), zeroed::<f32>(1));
    let function = function_on(&device, source);
    let mut descriptor = HeapDescriptor::default();
    (descriptor.size, descriptor.storage_mode) = (256, StorageMode::Shared);
    let heap = device.new_heap(&descriptor).unwrap();
    let (number, texels) = (heap.new_buffer(4, StorageMode::Shared).unwrap(), row(&[2.0]));
    number.write(0, &[40f32]).unwrap();
    let mut arguments = function.new_argument_encoder(0).unwrap();
    arguments.set_argument_buffer(&table, 0).unwrap();
    arguments.set_buffer(0, &number, 0).unwrap();
    arguments.set_texture(1, &texels).unwrap();

    encode(&device.new_compute_pipeline_state(&function).unwrap(), |encoder| {
        encoder.set_buffers(0, [(&table, 0), (&out, 0)]);
        encoder.use_resource(&number, ResourceUsage::READ);
        encoder.use_resource(&texels, ResourceUsage::READ);
        encoder.dispatch_threads(ONE, ONE);
        drop((number, texels));
        assert_eq!(heap.used_size(), 256);
    });
    assert_eq!((out.to_vec::<f32>().unwrap(), heap.used_size()), (vec![42.0], 0));
}

/// The figures were measured on Apple's GPUs by steelbrain/metal2vulkan.
#[test]
fn the_alignment_of_a_constant_block_moves_only_the_constant() {
    let length_and_alignment = |types: &[DataType]| {
        let describe = |(index, &ty)| {
            let mut member = ArgumentDescriptor::new(index, ty);
            member.constant_block_alignment = if ty == DataType::UInt { 64 } else { 0 };
            member
        };
        let members = Vec::from_iter(types.iter().enumerate().map(describe));
        let encoder = device().new_argument_encoder(&members).unwrap();
        (encoder.encoded_length(), encoder.alignment())
    };
    assert_eq!(length_and_alignment(&[DataType::UInt]), (4, 4));
    assert_eq!(length_and_alignment(&[DataType::Texture, DataType::UInt, DataType::Char]), (72, 8));
}

#[test]
fn handles_that_the_gpu_copies_or_writes_are_followed() {
    let store = kernel(STORE);
    let copy = kernel(
        "kernel void k(device uint4* to, device const uint4* from, uint i [[thread_position_in_grid]]) {
            to[i] = from[i];
        }",
    );
    for mode in [StorageMode::Shared, StorageMode::Managed, StorageMode::Private] {
        let outs = [(); 3].map(|()| zeroed::<f32>(1));
        let (jobs, job) = (outs.each_ref().map(store_job), device().new_buffer(48, mode).unwrap());
        let queue = device().new_command_queue();
        let [first, second] = [(); 2].map(|()| queue.new_command_buffer());
        blit(&first, |blit| blit.copy_from_buffer(&jobs[0], 0, &job, 0, 48));

        let mut encoder = second.new_compute_command_encoder();
        encoder.set_label("with a debug group");
        encoder.set_buffer(0, &job, 0);
        for next in [None, Some(&jobs[1]), Some(&jobs[2])] {
            if let Some(next) = next {
                encoder.set_compute_pipeline_state(&copy);
                encoder.set_buffer(1, next, 0);
                encoder.dispatch_threads([3, 1, 1], ONE);
            }
            encoder.set_compute_pipeline_state(&store);
            encoder.dispatch_threads(ONE, ONE);
        }
        encoder.end_encoding();
        first.commit();
        second.commit();
        second.wait_until_completed().unwrap();
        assert_eq!(outs.map(|out| out.to_vec::<f32>().unwrap()), [[3.5]; 3], "{mode}");
    }
}

#[test]
fn an_argument_encoder_names_its_mistakes() {
    let function = function_on(&device(), STORE);
    let (mut arguments, job) = (function.new_argument_encoder(0).unwrap(), zeroed::<u8>(56));
    assert_mentions(
        &function.new_argument_encoder(1).unwrap_err(),
        &["no argument buffer at index 1"],
    );
    assert_mentions(
        &arguments.set_constant(0, &[0u16]).unwrap_err(),
        &["no argument buffer is set"],
    );
    assert_mentions(&arguments.set_argument_buffer(&job, 8).unwrap_err(), &["multiple of 16"]);
    assert_mentions(&arguments.set_argument_buffer(&job, 16).unwrap_err(), &["size (48)"]);
    arguments.set_argument_buffer(&job, 0).unwrap();
    assert_mentions(
        &arguments.set_buffer(1, &job, 0).unwrap_err(),
        &["id(1) is a Float3, not a Pointer"],
    );
    assert_mentions(&arguments.set_constant(2, &[0u64]).unwrap_err(), &["not a constant"]);
    assert_mentions(&arguments.set_texture(3, None).unwrap_err(), &["no member with id(3)"]);
}

#[test]
fn an_argument_buffer_is_read_back_only_if_the_cpu_has_not_seen_its_last_write() {
    let device = fresh_device();
    let source =
        "struct Job { device int* out; }; kernel void k(constant Job& job) { *job.out += 1; }";
    let function = function_on(&device, source);
    let pipeline = device.new_compute_pipeline_state(&function).unwrap();
    let mut arguments = function.new_argument_encoder(0).unwrap();
    let new = |mode| device.new_buffer(8, mode).unwrap();
    for (mode, waits) in [(StorageMode::Shared, [0, 0]), (StorageMode::Private, [1, 0])] {
        let (staging, job) = (new(StorageMode::Shared), new(mode));
        arguments.set_argument_buffer(&staging, 0).unwrap();
        for (out, is_same_commit) in [false, false, true].map(|it| (new(StorageMode::Shared), it)) {
            arguments.set_buffer(0, &out, 0).unwrap();
            let copy = |commands: &CommandBuffer| {
                blit(commands, |encoder| encoder.copy_from_buffer(&staging, 0, &job, 0, 8));
            };
            if !is_same_commit {
                try_run_on(&device, copy).unwrap();
            }
            // Each wait for the GPU is one more submission.
            let found = [is_same_commit, false].map(|copies| {
                let before = device.counters();
                let frame = |commands: &CommandBuffer| {
                    if copies {
                        copy(commands);
                    }
                    let mut encoder = commands.new_compute_command_encoder();
                    encoder.set_compute_pipeline_state(&pipeline);
                    for _ in 0..5 {
                        encoder.set_buffer(0, &job, 0);
                        encoder.dispatch_threads(ONE, ONE);
                    }
                };
                try_run_on(&device, frame).unwrap();
                (device.counters() - before).submissions - 1
            });
            assert_eq!(found, if is_same_commit { [1, waits[0]] } else { waits }, "{mode:?}");
            assert_eq!(out.to_vec::<i32>().unwrap(), [10, 0]);
        }
    }
}
