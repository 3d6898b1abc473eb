//! Costs that must grow no faster than the work: parked queues, events, buffers and passes.
//!
//! Each test compares the times of two runs on the same machine. The limits are loose,
//! since growth with the square of the work would miss them many times over.

use std::ffi::c_long;
use std::time::Instant;

use tombac::{
    Buffer, ClearColor, CommandBuffer, CommandQueue, CompileOptions, Device, DeviceDescriptor,
    PixelFormat, PrimitiveType, RenderPassDescriptor, RenderPipelineDescriptor, Result,
    StorageMode, TextureDescriptor, TextureUsage,
};

use crate::turn;

/// The processor time of the whole process during the cheapest of three runs, in the units of C.
fn cost(mut run: impl FnMut() -> Result<()>) -> Result<f64> {
    // SAFETY: this is the C library's signature, and the call has no preconditions.
    unsafe extern "C" {
        safe fn clock() -> c_long;
    }
    (0..3).try_fold(f64::INFINITY, |least, _| {
        let start = clock();
        run().map(|()| least.min((clock() - start).max(1) as f64))
    })
}

#[track_caller]
fn assert_at_most(times: f64, cost: f64, base: f64) {
    println!("{:.2} times, from {base} to {cost}", cost / base);
    assert!(cost <= times * base, "it costs {:.1} times as much", cost / base);
}

fn new_device() -> Result<Device> {
    Device::new(&DeviceDescriptor::from_env())
}

fn run(queue: &CommandQueue, encode: impl FnOnce(&CommandBuffer)) -> Result<()> {
    let commands = queue.new_command_buffer();
    encode(&commands);
    commands.commit();
    commands.wait_until_completed()
}

/// Sets the bytes of one word. The value is uploaded, as the data of `set_bytes` is.
fn fill(commands: &CommandBuffer, buffer: &Buffer, word: usize) {
    commands.new_blit_command_encoder().fill_buffer(buffer, 4 * word..4 * word + 4, 1);
}

/// The microseconds that a small commit takes when nothing disturbs it: the tenth quickest of many.
/// Their sum would mostly measure how the machine happens to schedule the threads.
fn cost_of_small_commits(device: &Device) -> Result<f64> {
    let (queue, buffer) = (device.new_command_queue(), device.new_buffer(4, StorageMode::Private)?);
    let time = |_| {
        let start = Instant::now();
        run(&queue, |commands| fill(commands, &buffer, 0)).map(|()| start.elapsed())
    };
    let mut times = (0..500).map(time).collect::<Result<Vec<_>>>()?;
    times.sort();
    Ok(times[9].as_secs_f64() * 1e6)
}

#[test]
fn parked_queues_are_small_and_leave_other_commits_no_dearer() -> Result<()> {
    const QUEUES: usize = 3_000;
    let (_turn, device) = (turn(), new_device()?);
    let before = cost_of_small_commits(&device)?;
    let (event, buffer) =
        (device.new_shared_event(), device.new_buffer(4 * QUEUES, StorageMode::Shared)?);
    let park = |index: usize| {
        let commands = device.new_command_queue().new_command_buffer();
        commands.encode_wait_for_event(&event, index as u64 + 1);
        fill(&commands, &buffer, index);
        commands.encode_signal_event(&event, index as u64 + 2);
        commands.commit();
        commands
    };
    // The last to be committed is the first to be released, and each releases the next.
    let parked: Vec<_> = (0..QUEUES).rev().map(park).collect();
    parked.iter().try_for_each(CommandBuffer::wait_until_scheduled)?;
    assert!(device.current_allocated_size() < 64 << 20, "{}", device.current_allocated_size());
    assert_at_most(3.0, cost_of_small_commits(&device)?, before);

    assert_eq!(buffer.to_vec::<u8>()?, [0; 4 * QUEUES]);
    event.set_signaled_value(1);
    parked.iter().try_for_each(CommandBuffer::wait_until_completed)?;
    assert_eq!(buffer.to_vec::<u8>()?, [1; 4 * QUEUES]);
    Ok(())
}

#[test]
fn signals_take_linear_time_and_bounded_memory() -> Result<()> {
    let (_turn, device) = (turn(), new_device()?);
    let signal = |count: usize| {
        let (event, buffer) =
            (device.new_shared_event(), device.new_buffer(4 * count, StorageMode::Private)?);
        run(&device.new_command_queue(), |commands| {
            for index in 0..count {
                fill(commands, &buffer, index);
                commands.encode_signal_event(&event, index as u64 + 1);
            }
        })?;
        assert_eq!(event.signaled_value(), count as u64);
        Ok(())
    };
    assert_at_most(10.0 * 4.0, cost(|| signal(2_000))?, cost(|| signal(200))?);
    // Each submission that exists at once has a buffer for its uploads.
    assert!(device.counters().buffers_created < 200, "{:?}", device.counters());
    Ok(())
}

#[test]
fn making_and_dropping_buffers_is_no_dearer_among_many() -> Result<()> {
    let (_turn, device) = (turn(), new_device()?);
    let make = |count| (0..count).map(|_| device.new_buffer(300, StorageMode::Private));
    let make_and_drop = || make(2_000).collect::<Result<Vec<_>>>().map(drop);
    let alone = cost(make_and_drop)?;
    let _others = make(20_000).collect::<Result<Vec<_>>>()?;
    assert_at_most(5.0, cost(make_and_drop)?, alone);
    Ok(())
}

/// The baseline validates indirect draws, for which a current lavapipe maps memory twice a buffer.
#[test]
fn there_can_be_more_buffers_than_a_process_has_memory_mappings() -> Result<()> {
    let (_turn, mut descriptor) = (turn(), DeviceDescriptor::from_env());
    descriptor.baseline = false;
    let device = Device::new(&descriptor)?;
    let make = |index: u32| device.new_buffer_with_data(&[index], StorageMode::Shared);
    let buffers = (0..70_000).map(make).collect::<Result<Vec<_>>>()?;
    run(&device.new_command_queue(), |commands| {
        commands.new_blit_command_encoder().copy_from_buffer(
            &buffers[69_999],
            0,
            &buffers[0],
            0,
            4,
        );
    })?;
    assert_eq!(buffers[0].to_vec::<u32>()?, [69_999]);
    Ok(())
}

#[test]
fn a_frame_of_many_splits_leaves_later_commits_no_dearer() -> Result<()> {
    const DRAWS: u32 = 2_000;
    // No blend can stand for this fetch, so each draw needs a pass of its own.
    const SOURCE: &str = "
        vertex float4 v(uint i [[vertex_id]]) { return float4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, 0, 1); }
        fragment uint f(uint below [[color(0)]]) { return (below * below + 1) % 65521; }";
    let (_turn, device) = (turn(), new_device()?);
    let library = device.new_library_with_source(SOURCE, &CompileOptions::default())?;
    let (vertex, fragment) = (library.new_function("v")?, library.new_function("f")?);
    let descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, PixelFormat::R32Uint);
    let pipeline = device.new_render_pipeline_state(&descriptor)?;
    let mut descriptor = TextureDescriptor::texture_2d(PixelFormat::R32Uint, 1, 1, false);
    descriptor.usage = TextureUsage::RENDER_TARGET;
    let target = device.new_texture(&descriptor)?;

    let before = cost_of_small_commits(&device)?;
    run(&device.new_command_queue(), |commands| {
        let pass = RenderPassDescriptor::clear(&target, ClearColor::default());
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        (0..DRAWS).for_each(|_| encoder.draw_primitives(PrimitiveType::Triangle, 0, 3));
    })?;
    assert_eq!(target.to_vec::<u32>(0, 0)?, [(0..DRAWS).fold(0, |it, _| (it * it + 1) % 65521)]);
    assert!(device.counters().pass_splits >= u64::from(DRAWS - 1), "{:?}", device.counters());
    assert_at_most(3.0, cost_of_small_commits(&device)?, before);
    Ok(())
}
