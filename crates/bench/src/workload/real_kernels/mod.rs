//! Unmodified kernels of ggml and candle, beside textbook WGSL on the same data.
//!
//! Cargo downloads the crates that hold them, which are never built. Each kernel is launched as its
//! own host code would launch it, on one layer of a small language model.

pub mod candle;
#[path = "../../../../xtask/src/download.rs"]
mod download;
pub mod ggml;

use std::path::PathBuf;

use tombac::{CompileOptions, Device, FunctionConstantValues, StorageMode};
use wgpu::BufferUsages;

use crate::Result;
use crate::clock::Clock;
use crate::contest::{Sample, Settings, Side};
use crate::plain::Plain;

/// The shape of the weights.
const ROWS: u32 = 1536;
const COLUMNS: u32 = 576;
/// The vectors that a matrix product takes at once.
const TOKENS: u32 = 64;

/// The same work in both languages.
struct Comparison {
    /// The contents of the buffers that are read. One more buffer takes the output.
    inputs: Vec<Vec<u8>>,
    output_floats: u32,
    /// The dispatches of one sample: short kernels need several to outweigh the submission.
    repeats: u32,
    metal: MetalLaunch,
    wgsl: String,
    grid: WgslGrid,
}

struct MetalLaunch {
    file: PathBuf,
    options: CompileOptions,
    name: &'static str,
    constants: FunctionConstantValues,
    /// The index of the argument that `set_bytes` fills, and its bytes.
    arguments: (usize, Vec<u8>),
    /// Pairs of an argument's index and the place of its buffer in the comparison.
    buffers: &'static [(usize, usize)],
    threadgroup_memory: usize,
    threadgroups: [u32; 3],
    threads: [u32; 3],
}

/// How the hand-written kernel covers the output.
#[derive(Clone, Copy)]
enum WgslGrid {
    /// A workgroup for 32 rows of 32 tokens.
    Tiles,
    /// This many subgroups, in workgroups of 64 invocations.
    Subgroups(u32),
}

/// A C struct, built member by member.
#[derive(Default)]
struct Struct(Vec<u8>);

impl Struct {
    fn with<T: bytemuck::Pod>(mut self, members: &[T]) -> Self {
        self.0.resize(self.0.len().next_multiple_of(size_of::<T>()), 0);
        self.0.extend(bytemuck::cast_slice(members));
        self
    }

    /// Members of type `uint64_t`.
    fn with_wide(self, members: &[u32]) -> Self {
        self.with(&members.iter().copied().map(u64::from).collect::<Vec<_>>())
    }

    fn finish(self) -> Vec<u8> {
        self.with::<u64>(&[]).0
    }
}

/// The folder of a published crate.
fn package(name: &str, version: &str) -> Result<PathBuf> {
    download::package(name, version, &std::env::current_exe()?.with_file_name(name))
}

fn float_bytes(seed: u32, count: u32) -> Vec<u8> {
    bytemuck::cast_slice(&super::floats(seed, count)).to_vec()
}

impl Comparison {
    fn sides(self, settings: Settings) -> Result<[Side; 2]> {
        let (device, clock) = (super::device()?, settings.elapsed);
        let baseline = self.baseline(&device, clock)?;
        Ok([self.ours(&device, clock)?, baseline])
    }

    fn contents(&self) -> impl Iterator<Item = Vec<u8>> {
        self.inputs.iter().cloned().chain([vec![0; 4 * self.output_floats as usize]])
    }

    fn ours(self, device: &Device, clock: Clock) -> Result<Side> {
        let buffer = |data: Vec<u8>| device.new_buffer_with_data(&data, StorageMode::Shared);
        let buffers = self.contents().map(buffer).collect::<tombac::Result<Vec<_>>>()?;
        let Self { metal, repeats, .. } = self;
        let library = device.new_library_with_files(&[&metal.file], &metal.options)?;
        let function = library.new_function_with_constants(metal.name, &metal.constants)?;
        let (queue, pipeline) =
            (device.new_command_queue(), device.new_compute_pipeline_state(&function)?);
        let [threadgroups, threads] =
            [metal.threadgroups, metal.threads].map(|size| size.map(|it| it as usize));
        Ok(Box::new(move || {
            let (cost, ()) = clock.time(|| {
                let commands = super::commit(&queue, |commands| {
                    let mut encoder = commands.new_compute_command_encoder();
                    encoder.set_compute_pipeline_state(&pipeline);
                    encoder.set_bytes(metal.arguments.0, &metal.arguments.1);
                    for &(index, place) in metal.buffers {
                        encoder.set_buffers(index, [(&buffers[place], 0)]);
                    }
                    encoder.set_threadgroup_memory_length(0, metal.threadgroup_memory);
                    (0..repeats).for_each(|_| encoder.dispatch_threadgroups(threadgroups, threads));
                });
                Ok(commands.wait_until_completed()?)
            })?;
            let output = buffers[buffers.len() - 1].to_vec()?;
            Ok(Sample { cost: cost / f64::from(repeats), output })
        }))
    }

    fn baseline(&self, device: &Device, clock: Clock) -> Result<Side> {
        let (gpu, repeats) = (Plain::beside(device)?, self.repeats);
        let info = device.wgpu_adapter().get_info();
        let [x, y] = match self.grid {
            WgslGrid::Tiles => [ROWS / 32, TOKENS / 32],
            WgslGrid::Subgroups(count) => [count * info.subgroup_max_size / 64, 1],
        };
        let pipeline = gpu.kernel(&self.wgsl);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let buffers: Vec<_> = self.contents().map(|data| gpu.buffer_with(&data, usage)).collect();
        let bindings = buffers.iter().map(wgpu::Buffer::as_entire_binding);
        let group = gpu.group(&pipeline.get_bind_group_layout(0), bindings);
        Ok(Box::new(move || {
            let (cost, ()) = clock.time(|| {
                gpu.submit(|encoder| {
                    let mut pass = encoder.begin_compute_pass(&Default::default());
                    pass.set_pipeline(&pipeline);
                    pass.set_bind_group(0, &group, &[]);
                    pass.set_immediates(0, bytemuck::bytes_of(&[ROWS, COLUMNS]));
                    (0..repeats).for_each(|_| pass.dispatch_workgroups(x, y, 1));
                });
                gpu.wait()
            })?;
            let output = gpu.read_floats(&buffers[buffers.len() - 1])?;
            Ok(Sample { cost: cost / f64::from(repeats), output })
        }))
    }
}
