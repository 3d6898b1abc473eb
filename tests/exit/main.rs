//! A program may end while its command buffers are still running.
//!
//! This needs the main thread, so it has no test harness. It runs itself as that program, which
//! ends at a different point of the work each time.

use std::process::Command;
use std::time::Duration;

use tombac::{Device, Result, StorageMode};

const DELAY: &str = "TOMBAC_EXIT_TEST_DELAY";
const SOURCE: &str = "kernel void wave(device float *x, uint i [[thread_position_in_grid]]) {
    x[i] = metal::sin(x[i]) + metal::exp(float(i));
}";

fn main() -> Result<()> {
    if let Ok(delay) = std::env::var(DELAY) {
        let delay: u64 = delay.parse().unwrap();
        // Under a test harness, the main thread never uses a device.
        match delay % 2 {
            0 => start_work()?,
            _ => std::thread::spawn(start_work).join().unwrap()?,
        }
        // The validation layer registers an exit handler with each instance, even one with no device.
        drop(wgpu::Instance::default());
        std::thread::sleep(Duration::from_millis(delay));
        return Ok(());
    }
    let full = std::env::var("TOMBAC_FULL").is_ok_and(|value| value == "1");
    for delay in (0..150).step_by(if full { 3 } else { 25 }) {
        let mut program = Command::new(std::env::current_exe().unwrap());
        program.env(DELAY, delay.to_string()).env("MESA_SHADER_CACHE_DISABLE", "true");
        let status = program.status().unwrap();
        assert!(status.success(), "after {delay} ms the program ended with {status}");
    }
    Ok(())
}

/// Dispatches whose variants are all yet to be compiled, and one that will never run.
fn start_work() -> Result<()> {
    let device = Device::system_default()?;
    let library = device.new_library_with_source(SOURCE, &Default::default())?;
    let pipeline = device.new_compute_pipeline_state(&library.new_function("wave")?)?;
    let (queue, values) =
        (device.new_command_queue(), device.new_buffer(256, StorageMode::Shared)?);
    for width in 1..=32 {
        let commands = queue.new_command_buffer();
        if width == 32 {
            commands.encode_wait_for_event(&device.new_event(), 1);
        }
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&pipeline);
        encoder.set_buffer(0, &values, 0);
        encoder.dispatch_threadgroups([1, 1, 1], [width, 1, 1]);
        encoder.end_encoding();
        commands.commit();
    }
    Ok(())
}
