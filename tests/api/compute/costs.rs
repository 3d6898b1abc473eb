//! What dispatching creates, as the device's counters tell.

use tombac::StorageMode;

use super::{ONE, encode, kernel_on};
use crate::fixture::{fresh_device, scaled, try_run_on};

const ADD: &str = "kernel void k(device int* out, device const int* in, constant int& scale) { *out += *in * scale; }";

#[test]
fn a_steady_frame_of_many_encoders_is_one_pass_and_creates_nothing() {
    let device = fresh_device();
    let pipeline = kernel_on(&device, ADD);
    let encoders = scaled(500, 10_000);
    let input = device.new_buffer_with_data(&Vec::from_iter(0..64), StorageMode::Shared).unwrap();
    let out = device.new_buffer(4 * encoders, StorageMode::Shared).unwrap();
    let frame = |number: usize| {
        let encode = |commands: &tombac::CommandBuffer| {
            for place in 0..encoders {
                let mut encoder = commands.new_compute_command_encoder();
                encoder.set_compute_pipeline_state(&pipeline);
                encoder.set_buffers(0, [(&out, 4 * place), (&input, 4 * ((place + number) % 64))]);
                encoder.set_bytes(2, &[number as i32]);
                encoder.dispatch_threads(ONE, ONE);
            }
        };
        try_run_on(&device, encode).unwrap();
    };
    // Pooled upload buffers take a few frames to have been in each order.
    let frames = 6;
    (0..frames - 1).for_each(frame);
    let before = device.counters();
    frame(frames - 1);
    let cost = device.counters() - before;
    assert_eq!((cost.pipelines_created, cost.bind_groups_created, cost.buffers_created), (0, 0, 0));
    assert_eq!((cost.compute_passes, cost.emulated_copies), (1, 0));

    let total = |place: usize| {
        (0..frames).map(|number| ((place + number) % 64 * number) as i32).sum::<i32>()
    };
    assert_eq!(out.to_vec::<i32>().unwrap(), Vec::from_iter((0..encoders).map(total)));
}

#[test]
fn changing_an_offset_creates_nothing() {
    let device = fresh_device();
    let pipeline = kernel_on(&device, ADD);
    let numbers =
        device.new_buffer_with_data(&Vec::from_iter(0..1024), StorageMode::Shared).unwrap();
    let out = device.new_buffer(4, StorageMode::Shared).unwrap();
    let square = |index: usize| {
        encode(&pipeline, |encoder| {
            encoder.set_buffers(0, [(&out, 0), (&numbers, 4 * index), (&numbers, 4 * index)]);
            encoder.dispatch_threads(ONE, ONE);
        });
    };
    // A `constant` argument is a uniform buffer until it is first at an offset where none can be.
    for (first, others) in [(0, [64, 512, 128]), (1, [2, 64, 1023])] {
        square(first);
        let before = device.counters();
        others.into_iter().for_each(square);
        let cost = device.counters() - before;
        assert_eq!((cost.pipelines_created, cost.bind_groups_created), (0, 0));
    }
    let squares = [64, 512, 128, 1, 2, 64, 1023].map(|index: i32| index * index);
    assert_eq!(out.to_vec::<i32>().unwrap(), [squares.iter().sum::<i32>()]);
}

#[test]
fn a_warmed_size_creates_no_pipeline_when_dispatched() {
    let device = fresh_device();
    let source =
        "kernel void k(device uint* out, threadgroup uint* t, uint i [[thread_position_in_grid]]) {
        t[i % 8] = i; out[i] = t[i % 8];
    }";
    let pipeline = kernel_on(&device, source);
    let out = device.new_buffer(4 * 16, StorageMode::Shared).unwrap();
    assert!(pipeline.warm([8, 1, 1], &[]).is_err());
    pipeline.warm([8, 1, 1], &[(0, 32)]).unwrap();
    let before = device.counters();
    encode(&pipeline, |encoder| {
        encoder.set_buffer(0, &out, 0);
        encoder.set_threadgroup_memory_length(0, 32);
        [8, 11, 13]
            .into_iter()
            .for_each(|threads| encoder.dispatch_threads([threads, 1, 1], [8, 1, 1]));
    });
    assert_eq!((device.counters() - before).pipelines_created, 0);
    assert_eq!(out.to_vec::<u32>().unwrap()[10..], [10, 11, 12, 0, 0, 0]);
}

#[test]
fn a_cached_bind_group_does_not_keep_a_dropped_buffer() {
    let device = fresh_device();
    let pipeline = kernel_on(&device, "kernel void k(device int* out) { *out = 1; }");
    let allocated = || {
        device.wgpu_device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
        device.wgpu_device().generate_allocator_report().map(|report| report.total_allocated_bytes)
    };
    let use_and_drop = || {
        let out = device.new_buffer(1 << 20, StorageMode::Private).unwrap();
        encode(&pipeline, |encoder| {
            encoder.set_buffer(0, &out, 0);
            encoder.dispatch_threads(ONE, ONE);
        });
    };
    use_and_drop();
    let before = allocated().expect("the adapter reports its memory");
    (0..32).for_each(|_| use_and_drop());
    assert!(allocated().unwrap() < before + (4 << 20));
}

#[test]
fn small_buffers_that_are_made_for_each_dispatch_use_the_memory_of_earlier_ones() {
    for mode in [StorageMode::Shared, StorageMode::Private] {
        let device = fresh_device();
        // Each dispatch would see what the last frame left in its buffer, or in the slack after it.
        let source = "kernel void k(device int* total, device int* own) {
            *total += 1 + own[0] + own[63];
            own[0] = own[63] = 1000;
        }";
        let pipeline = kernel_on(&device, source);
        let total = device.new_buffer(4, StorageMode::Shared).unwrap();
        let [.., steady] = [(); 3].map(|()| {
            let before = device.counters();
            encode(&pipeline, |encoder| {
                encoder.set_buffer(0, &total, 0);
                for _ in 0..20 {
                    encoder.set_buffer(1, &device.new_buffer(4, mode).unwrap(), 0);
                    encoder.dispatch_threads(ONE, ONE);
                }
            });
            device.counters() - before
        });
        assert_eq!(total.to_vec::<i32>().unwrap(), [60]);
        let is_discrete = !device.is_software() && !device.is_low_power();
        if !device.is_baseline() && (mode == StorageMode::Shared || !is_discrete) {
            assert_eq!((steady.buffers_created, steady.bind_groups_created), (0, 0), "{mode:?}");
        }
    }
}

#[test]
fn memory_that_the_application_has_through_wgpu_serves_no_other_buffer() {
    let device = fresh_device();
    let new = || device.new_buffer(4, StorageMode::Shared).unwrap().wgpu_buffer().unwrap();
    assert_ne!(new(), new());
}
