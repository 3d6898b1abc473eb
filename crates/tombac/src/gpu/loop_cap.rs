//! Finds out whether the driver ends long loops early, as llvmpipe does in older versions of Mesa.
//!
//! Neither a name nor a version tells: distributions patch the driver, and layers rename it. So a
//! kernel runs a long loop, and says how far it came.

use std::sync::mpsc;

use parking_lot::Mutex;
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::Gpu;
use crate::base::error::{Error, Result};

/// The only cap that any driver is known to have.
const KNOWN_CAP: u32 = 65_535;
/// Well past that, and still under a few milliseconds for one thread of a GPU.
const ITERATIONS: u32 = 4 * KNOWN_CAP;

/// The count comes from memory, and the loop has a result, so that no compiler can drop it.
const KERNEL: &str = "
    @group(0) @binding(0) var<storage, read_write> words: array<u32, 2>;
    @compute @workgroup_size(1) fn main() {
        let count = words[0];
        var done = 0u;
        var noise = count;
        for (; done < count; done++) { noise = noise * 1664525u + (noise >> 7u); }
        words[0] = done;
        words[1] = noise;
    }";

/// The iterations after which the driver ends a thread's loops. Each adapter is asked once.
pub(super) fn of(gpu: &Gpu) -> Option<u32> {
    static KNOWN: Mutex<Vec<(wgpu::AdapterInfo, Option<u32>)>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock();
    if let Some((_, cap)) = known.iter().find(|(info, _)| *info == gpu.caps.info) {
        return *cap;
    }
    match gpu.checked("probing for a cap on loops", || count_iterations(gpu)).flatten() {
        Ok(done) => {
            let cap = (done < ITERATIONS).then_some(done);
            known.push((gpu.caps.info.clone(), cap));
            cap
        }
        // Guarding against a cap that isn't there costs a little time, and changes no answer.
        Err(error) => {
            log::warn!("{error}");
            Some(KNOWN_CAP)
        }
    }
}

fn count_iterations(Gpu { device, queue, .. }: &Gpu) -> Result<u32> {
    let source = wgpu::ShaderSource::Wgsl(KERNEL.into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let buffer = |usage| {
        let contents = bytemuck::bytes_of(&[ITERATIONS, 0]);
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    };
    let words = buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let copy = buffer(BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: words.as_entire_binding() }],
    });

    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(1, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&words, 0, &copy, 0, words.size());
    let submission_index = queue.submit([encoder.finish()]);

    let (sender, mapped) = mpsc::channel();
    copy.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result.is_ok()));
    let is_done = device.poll(wgpu::PollType::Wait { submission_index, timeout: None }).is_ok();
    let bytes = (is_done && mapped.recv() == Ok(true)).then(|| copy.get_mapped_range(..).ok());
    let bytes = bytes.flatten().ok_or_else(|| Error::internal("the probe of loops didn't run"))?;
    Ok(bytemuck::pod_read_unaligned(&bytes[..size_of::<u32>()]))
}
