//! The cost of dispatches on the CPU: `dispatches` and `buffers`.

use tombac::{Device, StorageMode};
use wgpu::BufferUsages;

use super::{Shader, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Sample, Settings, Side};
use crate::plain::Plain;

const SHADER: Shader = shader!("count");
const GATHER: Shader = shader!("gather");

/// An encoder for each dispatch, against one wgpu pass for all.
pub fn sides(settings: Settings) -> Result<[Side; 2]> {
    let (device, count) = (super::device()?, settings.size(10_000, 100));
    Ok([ours(&device, count)?, baseline(Plain::beside(&device)?, count)])
}

fn ours(device: &Device, count: u32) -> Result<Side> {
    let (queue, pipeline) = (device.new_command_queue(), super::kernel(device, SHADER.msl)?);
    let totals = device.new_buffer(4 * count as usize, StorageMode::Shared)?;
    Ok(Box::new(move || {
        let (cost, commands) = Clock::Host.time(|| {
            let commands = super::commit(&queue, |commands| {
                for index in 0..count {
                    let mut encoder = commands.new_compute_command_encoder();
                    encoder.set_compute_pipeline_state(&pipeline);
                    encoder.set_buffer(0, &totals, 0);
                    encoder.set_bytes(1, &[index]);
                    encoder.dispatch_threadgroups([1, 1, 1], [1, 1, 1]);
                    encoder.end_encoding();
                }
            });
            commands.wait_until_scheduled()?;
            Ok(commands)
        })?;
        commands.wait_until_completed()?;
        Ok(Sample { cost, output: totals.to_vec()? })
    }))
}

fn baseline(gpu: Plain, count: u32) -> Side {
    let pipeline = gpu.kernel(SHADER.wgsl);
    let totals = gpu.buffer(4 * u64::from(count), BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let group = gpu.group(&pipeline.get_bind_group_layout(0), [totals.as_entire_binding()]);
    Box::new(move || {
        let (cost, ()) = Clock::Caller.time(|| {
            gpu.submit(|encoder| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &group, &[]);
                for index in 0..count {
                    pass.set_immediates(0, &index.to_ne_bytes());
                    pass.dispatch_workgroups(1, 1, 1);
                }
            });
            Ok(())
        })?;
        gpu.wait()?;
        Ok(Sample { cost, output: gpu.read_floats(&totals)? })
    })
}

/// Each dispatch reads a small buffer that is made for it. Both sides make and drop those buffers.
pub fn new_buffers(settings: Settings) -> Result<[Side; 2]> {
    let (device, count) = (super::device()?, settings.size(500, 20));
    // The values differ from one run to the next, so that an earlier run's buffer would show.
    let entry = |index: u32, run: u32| [index, (((index + run) % 7) as f32).to_bits()];

    let (queue, pipeline) = (device.new_command_queue(), super::kernel(&device, GATHER.msl)?);
    let values = device.new_buffer(4 * count as usize, StorageMode::Shared)?;
    let gpu = Plain::beside(&device)?;
    let mut run = 0;
    let ours = move || {
        run += 1;
        let (cost, ()) = Clock::Host.time(|| {
            let commands = queue.new_command_buffer();
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&pipeline);
            encoder.set_buffer(0, &values, 0);
            for index in 0..count {
                let buffer =
                    device.new_buffer_with_data(&entry(index, run), StorageMode::Shared)?;
                encoder.set_buffer(1, &buffer, 0);
                encoder.dispatch_threadgroups([1, 1, 1], [1, 1, 1]);
            }
            encoder.end_encoding();
            commands.commit();
            Ok(commands.wait_until_completed()?)
        })?;
        Ok(Sample { cost, output: values.to_vec()? })
    };

    let pipeline = gpu.kernel(GATHER.wgsl);
    let layout = pipeline.get_bind_group_layout(0);
    let values = gpu.buffer(4 * u64::from(count), BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let mut run = 0;
    let baseline = move || {
        run += 1;
        let (cost, ()) = Clock::Caller.time(|| {
            gpu.submit(|encoder| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                for index in 0..count {
                    let buffer = gpu.buffer_with(&entry(index, run), BufferUsages::STORAGE);
                    let bindings = [values.as_entire_binding(), buffer.as_entire_binding()];
                    pass.set_bind_group(0, &gpu.group(&layout, bindings), &[]);
                    pass.dispatch_workgroups(1, 1, 1);
                }
            });
            gpu.wait()
        })?;
        Ok(Sample { cost, output: gpu.read_floats(&values)? })
    };
    Ok([Box::new(ours), Box::new(baseline)])
}
