//! Buffers: storage modes, the CPU's access, and what it and the GPU see of each other.

use std::sync::mpsc;
use std::thread;

use tombac::{
    CommandBufferStatus, CpuCacheMode, ErrorKind, PurgeableState, ResourceOptions, StorageMode,
};

use crate::fixture::*;

const MODES: [StorageMode; 3] = [StorageMode::Shared, StorageMode::Managed, StorageMode::Private];

#[test]
fn a_buffer_of_any_length_starts_as_zeros() {
    for mode in MODES {
        for length in [1, 2, 3, 5, 16, 17, 4099] {
            let buffer = device().new_buffer(length, mode).unwrap();
            assert_eq!((buffer.length(), buffer.storage_mode()), (length, mode));
            assert!(buffer.allocated_size() >= length);
            assert_eq!(gpu_bytes(&buffer), vec![0; length]);
        }
    }
}

#[test]
fn initial_data_reaches_the_gpu() {
    for mode in [StorageMode::Shared, StorageMode::Managed] {
        let buffer = device().new_buffer_with_data(&[1_u8, 2, 3, 4, 5, 6, 7], mode).unwrap();
        assert_eq!(gpu_bytes(&buffer), [1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(buffer.to_vec::<u16>().unwrap(), [0x0201, 0x0403, 0x0605]);
    }
}

#[test]
fn impossible_buffers_are_refused() {
    let device = device();
    assert_mentions(&device.new_buffer(0, StorageMode::Shared).unwrap_err(), &["zero length"]);
    assert_mentions(&device.new_buffer(4, StorageMode::Memoryless).unwrap_err(), &["Memoryless"]);
    let private = device.new_buffer_with_data(&[1_u8], StorageMode::Private);
    assert_mentions(&private.unwrap_err(), &["Private", "blit"]);
    for mode in MODES {
        for length in [device.max_buffer_length() + 1, usize::MAX] {
            assert_eq!(device.new_buffer(length, mode).unwrap_err().kind(), ErrorKind::OutOfMemory);
        }
    }
}

#[test]
fn properties_are_kept() {
    let options = ResourceOptions::new(StorageMode::Managed, CpuCacheMode::WriteCombined);
    let buffer = device().new_buffer_with_data(&[9_u8], options).unwrap();
    assert_eq!(buffer.resource_options(), options);
    assert_eq!(buffer.cpu_cache_mode(), CpuCacheMode::WriteCombined);
    assert_eq!(*buffer.device(), device());
    assert_eq!(buffer.label(), None);
    buffer.set_label("weights");
    assert_eq!(buffer.label().as_deref(), Some("weights"));

    assert_eq!(buffer.set_purgeable_state(PurgeableState::Volatile), PurgeableState::NonVolatile);
    assert_eq!(buffer.set_purgeable_state(PurgeableState::KeepCurrent), PurgeableState::Volatile);
    assert_eq!(buffer.set_purgeable_state(PurgeableState::NonVolatile), PurgeableState::Volatile);
    assert_eq!(gpu_bytes(&buffer), [9]);
}

#[test]
fn access_outside_a_buffer_or_to_a_private_one_is_an_error() {
    let shared = zeroed::<u8>(8);
    shared.set_label("eight");
    assert_mentions(&shared.write(6, &[0_u32]).unwrap_err(), &["offset (6)", "\"eight\" (8)"]);
    assert_mentions(&shared.read(usize::MAX, &mut [0_u8; 2]).unwrap_err(), &["must be <="]);
    assert_mentions(&shared.did_modify_range(0..4).unwrap_err(), &["Managed", "Shared"]);

    let private = device().new_buffer(8, StorageMode::Private).unwrap();
    assert!(private.contents().is_null());
    assert_mentions(&private.to_vec::<u8>().unwrap_err(), &["Private"]);
}

#[test]
fn contents_is_one_pointer_that_both_sides_see() {
    let (source, target) = (zeroed::<u32>(2), zeroed::<u32>(2));
    let (from, to) = (source.contents().cast::<[u32; 2]>(), target.contents().cast::<[u32; 2]>());
    for round in 1..4 {
        run(|commands| {
            blit(commands, |blit| blit.copy_from_buffer(&source, 0, &target, 0, 8));
            // SAFETY: the buffer is this long, and the GPU isn't using it before the commit.
            unsafe { from.write([round, round * 100]) };
        });
        // SAFETY: the buffer is this long, and the command buffer has completed.
        assert_eq!(unsafe { to.read() }, [round, round * 100]);
    }
    assert_eq!(target.contents(), to.cast());
}

#[test]
fn a_managed_buffer_moves_exactly_the_bytes_that_it_is_told_to() {
    let buffer = device().new_buffer(23, StorageMode::Managed).unwrap();
    run(|commands| blit(commands, |blit| blit.fill_buffer(&buffer, 0..23, 7)));
    assert_eq!(buffer.to_vec::<u8>().unwrap(), [0; 23]);

    // SAFETY: the buffer is this long, and idle.
    unsafe { buffer.contents().cast::<u8>().write_bytes(1, 23) };
    let mut expected = [7; 23];
    for range in [1..2, 5..14, 13..15, 21..23] {
        buffer.did_modify_range(range.clone()).unwrap();
        expected[range].fill(1);
    }
    assert_eq!(gpu_bytes(&buffer), expected);

    run(|commands| blit(commands, |blit| blit.synchronize_buffer(&buffer)));
    assert_eq!(buffer.to_vec::<u8>().unwrap(), expected);
}

#[test]
fn a_no_copy_buffer_uses_the_callers_memory_until_the_gpu_is_done() {
    let memory = Box::into_raw(Box::new([3_u8; 10]));
    let (sender, freed) = mpsc::channel();
    let deallocator = move |pointer: *mut std::ffi::c_void, length| {
        // SAFETY: this is the pointer of the box, which nothing else frees.
        sender.send((*unsafe { Box::from_raw(pointer.cast::<[u8; 10]>()) }, length)).unwrap();
    };
    let device = device();
    // SAFETY: the memory lives until the deallocator frees it, and isn't borrowed.
    let buffer = unsafe {
        device.new_buffer_with_bytes_no_copy(memory.cast(), 10, StorageMode::Shared, deallocator)
    };
    let buffer = buffer.unwrap();
    assert_eq!(buffer.contents(), memory.cast());

    let commands = device.new_command_queue().new_command_buffer();
    blit(&commands, |blit| {
        blit.fill_buffer(&buffer, 0..2, 8);
        blit.copy_from_buffer(&buffer, 1, &buffer, 7, 2);
    });
    drop(buffer);
    assert!(freed.try_recv().is_err(), "the command buffer still needs the memory");
    commands.commit();
    commands.wait_until_completed().unwrap();
    assert_eq!(freed.try_recv(), Ok(([8, 8, 3, 3, 3, 3, 3, 8, 3, 3], 10)));
}

/// Each frame the CPU fills a third of `ring` and the GPU copies that third's first half onto
/// its second, with three frames in flight.
#[test]
fn thirds_of_one_buffer_are_independent() {
    const HALF: usize = 1000;
    let ring = zeroed::<u8>(6 * HALF);
    let queue = device().new_command_queue();
    let mut in_flight = std::collections::VecDeque::<tombac::CommandBuffer>::new();
    for frame in 0..200_usize {
        let start = frame % 3 * 2 * HALF;
        if frame >= 3 {
            in_flight.pop_front().unwrap().wait_until_completed().unwrap();
            let mut third = [0_u8; 2 * HALF];
            ring.read(start, &mut third).unwrap();
            assert_eq!(third, [frame as u8 - 2; 2 * HALF], "frame {}", frame - 3);
        }
        ring.write(start, &[frame as u8 + 1; HALF]).unwrap();
        let commands = queue.new_command_buffer();
        blit(&commands, |blit| blit.copy_from_buffer(&ring, start, &ring, start + HALF, HALF));
        commands.commit();
        in_flight.push_back(commands);
    }
    in_flight.pop_back().unwrap().wait_until_completed().unwrap();
}

#[test]
fn reading_and_writing_do_not_wait_for_the_gpu() {
    let (buffer, event) = (buffer(&[1_u32, 1]), device().new_shared_event());
    let commands = device().new_command_queue().new_command_buffer();
    commands.encode_wait_for_event(&event, 1);
    blit(&commands, |blit| blit.fill_buffer(&buffer, 0..4, 0));
    commands.commit();

    buffer.write(4, &[5_u32]).unwrap();
    assert_eq!(buffer.to_vec::<u32>().unwrap(), [1, 5]);
    event.set_signaled_value(1);
    commands.wait_until_completed().unwrap();
    assert_eq!(buffer.to_vec::<u32>().unwrap(), [0, 5]);
}

#[test]
fn racing_handles_never_see_half_a_write() {
    let buffer = zeroed::<u8>(1 << 16);
    thread::scope(|scope| {
        for value in 1..=3_u8 {
            let buffer = buffer.clone();
            scope.spawn(move || {
                for _ in 0..50 {
                    buffer.write(0, &[value; 1 << 16]).unwrap();
                    let seen = buffer.to_vec::<u8>().unwrap();
                    assert!(seen == [seen[0]; 1 << 16]);
                }
            });
        }
    });
}

#[test]
fn a_loan_holds_back_only_the_queue_that_uses_the_buffer() {
    let (lent, copy) = (zeroed::<u32>(1), zeroed::<u32>(1));
    let commands = device().new_command_queue().new_command_buffer();
    blit(&commands, |blit| blit.copy_from_buffer(&lent, 0, &copy, 0, 4));
    let loan = lent.with_contents(|values: &mut [u32]| {
        commands.commit();
        assert_eq!(gpu_bytes(&buffer(&[4_u8])), [4]);
        settle();
        assert_eq!(commands.status(), CommandBufferStatus::Committed);
        values[0] = 42;
    });
    loan.unwrap();
    commands.wait_until_completed().unwrap();
    assert_eq!(copy.to_vec::<u32>().unwrap(), [42]);
}

#[test]
fn a_loan_waits_for_the_gpu() {
    let buffer = zeroed::<u8>(4 << 20);
    let commands = device().new_command_queue().new_command_buffer();
    blit(&commands, |blit| blit.fill_buffer(&buffer, 0..4 << 20, 6));
    commands.commit();
    commands.wait_until_scheduled().unwrap();
    let ends = buffer.with_contents(|bytes: &mut [u8]| (bytes[0], bytes[bytes.len() - 1]));
    assert_eq!(ends.unwrap(), (6, 6));
}

#[test]
fn a_loan_excludes_every_other_access() {
    let buffer = zeroed::<u32>(1);
    let inner = buffer.with_contents(|_: &mut [u8]| {
        [
            buffer.write(0, &[1_u8]).unwrap_err(),
            buffer.with_contents(|_: &mut [u8]| ()).unwrap_err(),
            buffer.wgpu_buffer().unwrap_err(),
        ]
    });
    inner.unwrap().iter().for_each(|error| assert_mentions(error, &["lent"]));

    buffer.wgpu_buffer().unwrap();
    assert_mentions(&buffer.with_contents(|_: &mut [u8]| ()).unwrap_err(), &["handed to wgpu"]);
}

#[test]
fn a_loan_that_panics_is_returned() {
    let buffer = zeroed::<u8>(1);
    let handle = buffer.clone();
    let borrower = thread::spawn(move || {
        handle.with_contents(|bytes: &mut [u8]| {
            bytes[0] = 3;
            panic!("a deliberate panic")
        })
    });
    assert!(borrower.join().is_err());
    assert_eq!(gpu_bytes(&buffer), [3]);
}

#[test]
fn write_combined_memory_is_shared_in_both_directions() {
    let mut options = tombac::ResourceOptions::from(StorageMode::Shared);
    options.cpu_cache_mode = tombac::CpuCacheMode::WriteCombined;
    let combined = device().new_buffer_with_data(&[1_u8, 2, 3, 4], options).unwrap();
    run(|commands| blit(commands, |blit| blit.fill_buffer(&combined, 1..3, 9)));
    assert_eq!(combined.to_vec::<u8>().unwrap(), [1, 9, 9, 4]);
    assert_eq!(gpu_bytes(&combined), [1, 9, 9, 4]);
}
