//! From the CPU to the GPU and back: `latency` with a few bytes, and `transfer` with many.

use std::rc::Rc;

use tombac::StorageMode;
use wgpu::BufferUsages;

use super::{Shader, floats, shader};
use crate::Result;
use crate::contest::{Sample, Settings, Side};
use crate::plain::Plain;

const COUNT: Shader = shader!("count");
const SCALE: Shader = shader!("scale");
/// The floats that one threadgroup of `SCALE` takes.
const GROUP_FLOATS: u32 = 4 * 256;

/// Takes the input to the GPU and back, and gives a checksum.
type Transfer = Box<dyn Fn(&[f32]) -> Result<Vec<f32>>>;

/// The baseline maps the kernel's own buffer, which spares it a copy.
pub fn latency(settings: Settings) -> Result<[Side; 2]> {
    let trips = settings.size(100, 2);
    let side = |mut trip: Box<dyn FnMut(u32) -> Result<[f32; 2]>>| -> Side {
        Box::new(move || {
            let (cost, totals) = settings
                .elapsed
                .time(|| (0..trips).try_fold([0.0; 2], |_, index| trip(index % 2)))?;
            Ok(Sample { cost: cost / f64::from(trips), output: totals.to_vec() })
        })
    };

    let device = super::device()?;
    let (queue, pipeline) = (device.new_command_queue(), super::kernel(&device, COUNT.msl)?);
    let totals = device.new_buffer(8, StorageMode::Shared)?;
    let ours = move |index: u32| {
        let commands = super::commit(&queue, |commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&pipeline);
            encoder.set_buffer(0, &totals, 0);
            encoder.set_bytes(1, &[index]);
            encoder.dispatch_threadgroups([1, 1, 1], [1, 1, 1]);
        });
        commands.wait_until_completed()?;
        let mut read = [0.0; 2];
        totals.read(0, &mut read)?;
        Ok(read)
    };

    let gpu = Plain::beside(&device)?;
    let pipeline = gpu.kernel(COUNT.wgsl);
    let totals = gpu.buffer(8, BufferUsages::STORAGE | BufferUsages::MAP_READ);
    let group = gpu.group(&pipeline.get_bind_group_layout(0), [totals.as_entire_binding()]);
    let baseline = move |index: u32| {
        gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_immediates(0, &index.to_ne_bytes());
            pass.dispatch_workgroups(1, 1, 1);
        });
        gpu.mapped(&totals, |read: &[f32]| [read[0], read[1]])
    };
    Ok([side(Box::new(ours)), side(Box::new(baseline))])
}

/// The baseline uses `write_buffer` and a staging buffer, as a portable wgpu program must.
pub fn transfer(settings: Settings) -> Result<[Side; 2]> {
    transfer_against(settings, staged)
}

/// The baseline maps the kernel's own buffer, which needs `MAPPABLE_PRIMARY_BUFFERS`.
pub fn transfer_mapped(settings: Settings) -> Result<[Side; 2]> {
    transfer_against(settings, mapped)
}

/// Both sides copy their input in, and read every result where it lies.
fn transfer_against(settings: Settings, baseline: fn(Plain, u32) -> Transfer) -> Result<[Side; 2]> {
    let count = settings.size(16 << 20, 4 * GROUP_FLOATS);
    let (input, groups) = (Rc::new(floats(1, count)), count / GROUP_FLOATS);
    let side = |trip: Transfer| -> Side {
        let input = Rc::clone(&input);
        Box::new(move || {
            let (cost, output) = settings.elapsed.time(|| trip(&input))?;
            Ok(Sample { cost, output })
        })
    };

    let device = super::device()?;
    let (queue, pipeline) = (device.new_command_queue(), super::kernel(&device, SCALE.msl)?);
    let values = device.new_buffer(4 * count as usize, StorageMode::Shared)?;
    let ours = move |input: &[f32]| {
        values.write(0, input)?;
        let commands = super::commit(&queue, |commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&pipeline);
            encoder.set_buffer(0, &values, 0);
            encoder.dispatch_threadgroups([groups as usize, 1, 1], [256, 1, 1]);
        });
        commands.wait_until_completed()?;
        Ok(values.with_contents(|values| checksum(values))?)
    };

    Ok([side(Box::new(ours)), side(baseline(Plain::beside(&device)?, count))])
}

fn staged(gpu: Plain, count: u32) -> Transfer {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    let values = gpu.buffer(4 * u64::from(count), usage);
    let (staging, scale) = (gpu.staging(values.size()), scaling(&gpu, &values, count));
    Box::new(move |input| {
        gpu.queue.write_buffer(&values, 0, bytemuck::cast_slice(input));
        gpu.submit(|encoder| {
            scale(encoder);
            encoder.copy_buffer_to_buffer(&values, 0, &staging, 0, None);
        });
        gpu.mapped(&staging, checksum)
    })
}

fn mapped(gpu: Plain, count: u32) -> Transfer {
    let usage = BufferUsages::STORAGE | BufferUsages::MAP_READ | BufferUsages::MAP_WRITE;
    let values = gpu.buffer(4 * u64::from(count), usage);
    let scale = scaling(&gpu, &values, count);
    Box::new(move |input| {
        // A failure shows when the range is asked for.
        values.map_async(wgpu::MapMode::Write, .., drop);
        gpu.wait()?;
        values.get_mapped_range_mut(..)?.copy_from_slice(bytemuck::cast_slice(input));
        values.unmap();
        gpu.submit(&scale);
        gpu.mapped(&values, checksum)
    })
}

/// Gives a function that encodes `SCALE` on the `count` floats of `values`.
fn scaling(
    gpu: &Plain,
    values: &wgpu::Buffer,
    count: u32,
) -> impl Fn(&mut wgpu::CommandEncoder) + use<> {
    let pipeline = gpu.kernel(SCALE.wgsl);
    let group = gpu.group(&pipeline.get_bind_group_layout(0), [values.as_entire_binding()]);
    move |encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(count / GROUP_FLOATS, 1, 1);
    }
}

/// The bytes of a sum of all bit patterns.
fn checksum(words: &[u32]) -> Vec<f32> {
    let sum = words.iter().fold(0_u32, |sum, &word| sum.wrapping_add(word));
    sum.to_le_bytes().map(f32::from).to_vec()
}
