//! Buffers in whole pages of the application's memory, which the driver imports if it can.

use std::alloc::{self, Layout};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use tombac::{Buffer, CommandQueue, CompileOptions, ComputePipelineState, StorageMode};

use crate::fixture::*;

/// A multiple of every system's page.
const PAGE: usize = 1 << 16;

/// A buffer in new zeroed pages. Its deallocator sends the word that follows the buffer.
fn in_own_pages(length: usize) -> (Buffer, Receiver<u32>) {
    let layout = Layout::from_size_align(length + 4, PAGE).unwrap();
    let (sender, freed) = mpsc::channel();
    // SAFETY: the memory has this layout, and lives until the deallocator frees it.
    let buffer = unsafe {
        let memory = alloc::alloc_zeroed(layout).cast();
        device().new_buffer_with_bytes_no_copy(
            memory,
            length,
            StorageMode::Shared,
            move |memory, length| {
                let _ = sender.send(memory.byte_add(length).cast::<u32>().read());
                alloc::dealloc(memory.cast(), layout);
            },
        )
    };
    (buffer.unwrap(), freed)
}

fn increment() -> ComputePipelineState {
    let source =
        "kernel void k(device uint* words, uint i [[thread_position_in_grid]]) { words[i] += 1; }";
    let library = device().new_library_with_source(source, &CompileOptions::default()).unwrap();
    device().new_compute_pipeline_state(&library.new_function("k").unwrap()).unwrap()
}

/// Adds 1 to the words from `offset` on, and gives the time from encoding to completion.
fn add_one(
    queue: &CommandQueue,
    pipeline: &ComputePipelineState,
    buffer: &Buffer,
    offset: usize,
    words: usize,
) -> Duration {
    let (start, commands) = (Instant::now(), queue.new_command_buffer());
    let mut encoder = commands.new_compute_command_encoder();
    encoder.set_compute_pipeline_state(pipeline);
    encoder.set_buffer(0, buffer, offset);
    encoder.dispatch_threads([words, 1, 1], [4, 1, 1]);
    encoder.end_encoding();
    commands.commit();
    commands.wait_until_completed().unwrap();
    start.elapsed()
}

#[test]
fn both_sides_see_each_others_writes_and_the_memory_comes_back_at_once() {
    let (queue, pipeline) = (device().new_command_queue(), increment());
    for length in [PAGE, PAGE + 16, PAGE + 4] {
        let (buffer, freed) = in_own_pages(length);
        let last = buffer.contents().wrapping_byte_add(length - 4).cast::<u32>();
        for round in 1..4 {
            // SAFETY: the word is the buffer's, and the GPU is idle.
            unsafe { last.write(10 * round) };
            add_one(&queue, &pipeline, &buffer, 0, length / 4);
            assert_eq!(buffer.to_vec::<u32>().unwrap()[0], round);
            // SAFETY: as above.
            assert_eq!(unsafe { last.read() }, 10 * round + 1);
        }
        // A kernel that runs past the end must not reach the application's other bytes.
        add_one(&queue, &pipeline, &buffer, length - 4, 8);
        assert!(freed.try_recv().is_err());
        drop(buffer);
        assert_eq!(freed.try_recv(), Ok(0), "{length}");
    }
}

#[test]
fn the_memory_outlives_a_wgpu_buffer_that_was_handed_out() {
    let (buffer, _freed) = in_own_pages(PAGE);
    buffer.write(0, &[7_u32]).unwrap();
    run(|commands| blit(commands, |blit| blit.synchronize_buffer(&buffer)));
    let raw = buffer.wgpu_buffer().unwrap();
    drop(buffer);
    assert_eq!(gpu_bytes(&device().new_buffer_from_wgpu(&raw).unwrap())[..4], [7, 0, 0, 0]);
}

#[test]
fn a_commit_costs_what_it_does_on_an_ordinary_buffer() {
    const LENGTH: usize = 256 << 20;
    // Every software driver on Linux imports memory. Elsewhere a copy may have to stand in.
    let imports = cfg!(target_os = "linux") && device().is_software() && !device().is_baseline();
    let length = if imports { LENGTH } else { PAGE };
    let buffers = [in_own_pages(length).0, zeroed::<u8>(length)];
    let (queue, pipeline) = (device().new_command_queue(), increment());
    let mut least = [Duration::MAX; 2];
    for _ in 0..100 {
        for (buffer, least) in buffers.iter().zip(&mut least) {
            *least = add_one(&queue, &pipeline, buffer, length - 16, 4).min(*least);
        }
    }
    let mut last = [0_u32; 4];
    buffers[0].read(length - 16, &mut last).unwrap();
    assert_eq!(last, [100; 4]);
    println!("a commit takes {:?}, and {:?} on an ordinary buffer", least[0], least[1]);
    assert!(!imports || least[0] <= 2 * least[1]);
}
