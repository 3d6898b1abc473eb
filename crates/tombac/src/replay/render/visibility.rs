//! Visibility results.
//!
//! Metal's rule: each offset gets one number for the whole pass, and counts are exact. wgpu's
//! occlusion queries only tell whether there was a sample, and end with their pass. So a kernel
//! gathers them in a buffer of totals. A counted draw adds its fragments up in an extra attachment,
//! the tally, which another kernel sums into those totals.

use std::sync::{Arc, OnceLock};

use super::image::TargetImage;
use crate::base::error::{Error, ErrorKind, Result};
use crate::device::Device;
use crate::gpu::{BindingRange, GpuBuffer};
use crate::record::render::VISIBILITY_BYTES;
use crate::replay::Replay;
use crate::replay::internal::{self, Kernel, Resource};
use crate::resource::buffer::Buffer;

/// The layout of `Accumulator` in `visibility.wgsl`.
const QUERIES: u32 = 4096;
const SLOTS_START: u64 = 8 * QUERIES as u64;
const FULL_START: u64 = SLOTS_START + 4 * QUERIES as u64;
const TOTALS_START: u64 = FULL_START + 8;
const NO_SLOT: u32 = u32::MAX;

/// The results of one pass.
pub(super) struct Visibility {
    accumulator: Arc<Accumulator>,
    /// For each query begun since the last gathering, which total it belongs to.
    slots: Vec<u32>,
    /// The totals that the user gets.
    expected: Vec<u32>,
    /// Whether a tally has been summed.
    has_counted: bool,
}

impl Visibility {
    /// The first layer of a pass starts the totals, and the others add to them.
    pub fn begin(cx: &mut Replay<'_>, layer: u32) -> Result<Self> {
        let device = cx.device();
        let accumulator: Arc<Accumulator> = device
            .service(OnceLock::new)
            .get_or_init(|| Accumulator::new(device).map(Arc::new))
            .clone()?;
        if layer == 0 {
            cx.encoder().clear_buffer(accumulator.buffer.raw(), FULL_START, None);
        }
        Ok(Self { accumulator, slots: Vec::new(), expected: Vec::new(), has_counted: false })
    }

    pub fn queries(&self) -> &wgpu::QuerySet {
        &self.accumulator.queries
    }

    pub fn expect(&mut self, offset: u32) {
        self.expected.push(offset / 8);
    }

    /// Whether [`Self::gather`] must run before another query.
    pub fn is_full(&self) -> bool {
        self.slots.len() == QUERIES as usize
    }

    /// The index of a query that reports to `offset`.
    pub fn next_query(&mut self, offset: u32) -> u32 {
        self.slots.push(offset / 8);
        self.slots.len() as u32 - 1
    }

    /// Enters the queries so far in their totals.
    pub fn gather(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        let (accumulator, count) = (&self.accumulator, self.slots.len() as u32);
        if count == 0 {
            return Ok(());
        }
        cx.encoder().resolve_query_set(&accumulator.queries, 0..count, accumulator.buffer.raw(), 0);
        self.slots.resize(count.next_multiple_of(64) as usize, NO_SLOT);
        accumulator.run(cx, &accumulator.gather, &self.slots, None, [count.div_ceil(64), 1])?;
        self.slots.clear();
        Ok(())
    }

    /// Adds what a draw left in `tally` to the total at `offset`.
    pub fn count(&mut self, cx: &mut Replay<'_>, tally: &TargetImage, offset: u32) -> Result<()> {
        self.has_counted = true;
        let (accumulator, texture) = (&self.accumulator, &tally.texture);
        let kernel = &accumulator.count[usize::from(texture.sample_count() > 1)];
        let workgroups = [texture.width(), texture.height()].map(|side| side.div_ceil(8));
        accumulator.run(cx, kernel, &[offset / 8], Some(tally), workgroups)
    }

    /// Copies the totals to the user's buffer.
    pub fn finish(mut self, cx: &mut Replay<'_>, buffer: &Buffer) -> Result<()> {
        self.gather(cx)?;
        if self.has_counted {
            self.accumulator.check_tallies(cx)?;
        }
        self.expected.sort_unstable();
        self.expected.dedup();
        let results = cx.write_buffer(buffer);
        for run in self.expected.chunk_by(|slot, next| slot + 1 == *next) {
            let (offset, size) = (8 * u64::from(run[0]), 8 * run.len() as u64);
            cx.copy_bytes(&self.accumulator.buffer, TOTALS_START + offset, results, offset, size)?;
        }
        Ok(())
    }
}

/// What adds up results. Submissions run one after another, so all of them share it.
struct Accumulator {
    buffer: GpuBuffer,
    queries: wgpu::QuerySet,
    gather: Kernel,
    /// For a tally of one sample, then of several.
    count: [Kernel; 2],
}

impl Accumulator {
    fn new(device: &Device) -> Result<Self> {
        let gpu = device.gpu();
        let descriptor = wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Occlusion,
            count: QUERIES,
        };
        Ok(Self {
            buffer: GpuBuffer::new(
                gpu,
                TOTALS_START + VISIBILITY_BYTES as u64,
                GpuBuffer::EVERY_USE,
            )?,
            queries: gpu.checked("preparing visibility results", || {
                gpu.device.create_query_set(&descriptor)
            })?,
            gather: kernel(device, None)?,
            count: [kernel(device, Some(false))?, kernel(device, Some(true))?],
        })
    }

    fn run(
        &self,
        cx: &mut Replay<'_>,
        kernel: &Kernel,
        slots: &[u32],
        tally: Option<&TargetImage>,
        [x, y]: [u32; 2],
    ) -> Result<()> {
        cx.write_bytes(bytemuck::cast_slice(slots), &self.buffer, SLOTS_START)?;
        let gpu = cx.gpu();
        let accumulator = BindingRange::storage(&gpu.caps, 0, self.buffer.clone(), 0);
        let tally = tally.map(|tally| tally.source(gpu, wgpu::TextureAspect::All)).transpose()?;
        let mut resources = vec![Resource::Buffer(&accumulator)];
        resources.extend(tally.as_ref().map(Resource::View));
        let mut pass = cx.encoder().begin_compute_pass(&Default::default());
        kernel.dispatch(gpu, &mut pass, &resources, [x, y, 1])
    }

    /// Fails the command buffer if a tally was too full to count further.
    fn check_tallies(&self, cx: &mut Replay<'_>) -> Result<()> {
        let copy = cx.read_back(4, |is_full| match is_full {
            [0, 0, 0, 0] => Ok(()),
            _ => Err(Error::new(
                ErrorKind::AdapterLimit,
                "a draw with the visibility result mode Counting has 2048 or more fragments on \
                 one sample, which is more than can be counted; split the draw",
            )),
        })?;
        cx.copy_bytes(&self.buffer, FULL_START, &copy, 0, 4)
    }
}

/// `count` for a tally that is multisample or not, or with `None`, `gather`.
fn kernel(device: &Device, multisampled: Option<bool>) -> Result<Kernel> {
    let accumulator = wgpu::BufferBindingType::Storage { read_only: false };
    let mut types = vec![internal::buffer(accumulator, false)];
    types.extend(multisampled.map(|multisampled| wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled,
    }));
    let (shape, samples) = match multisampled {
        Some(true) => ("multisampled_2d", "textureNumSamples(tally)"),
        _ => ("2d", "1u"),
    };
    let source = format!(
        "alias Tally = texture_{shape}<f32>;\nfn samples() -> u32 {{ return {samples}; }}\n{}",
        include_str!("visibility.wgsl")
    );
    Kernel::new(device, &source, if multisampled.is_some() { "count" } else { "gather" }, &types)
}
