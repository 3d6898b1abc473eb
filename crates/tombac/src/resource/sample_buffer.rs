//! Counter sample buffers, which hold the timestamps that command buffers take.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::options::StorageMode;
use crate::base::allocate;
use crate::base::enumeration::metal_enum;
use crate::base::error::{Result, ensure};
use crate::base::label::describe;
use crate::device::Device;
use crate::gpu::GpuBuffer;
use crate::scheduler::current_media_time;

const SAMPLE_SIZE: usize = size_of::<u64>();

/// What a [`CounterSampleBuffer`] records.
#[doc(alias = "MTLCounterSet", alias = "MTLCommonCounterSet")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CounterSet {
    /// A `u64` of nanoseconds, on the clock of [`Device::sample_timestamps`].
    #[default]
    Timestamp,
}

impl CounterSet {
    /// Metal's name for the set.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Timestamp => "timestamp",
        }
    }
}

metal_enum! {
    /// A kind of place at which counters may be sampled.
    #[doc(alias = "MTLCounterSamplingPoint")]
    #[non_exhaustive]
    pub enum CounterSamplingPoint {
        /// The start and the end of a pass, through its descriptor.
        AtStageBoundary = 0,
        /// Between draws.
        AtDrawBoundary = 1,
        /// Between dispatches.
        AtDispatchBoundary = 2,
        /// Between dispatches of tile shaders.
        AtTileDispatchBoundary = 3,
        /// Between blits.
        AtBlitBoundary = 4,
    }
}

/// Describes a [`CounterSampleBuffer`].
#[doc(alias = "MTLCounterSampleBufferDescriptor")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CounterSampleBufferDescriptor {
    /// The buffer's name.
    pub label: Option<String>,
    /// What it records.
    pub counter_set: CounterSet,
    /// Shared, or Private if only a blit will resolve it.
    pub storage_mode: StorageMode,
    /// How many samples it holds.
    pub sample_count: usize,
}

impl CounterSampleBufferDescriptor {
    /// A Shared buffer of `sample_count` timestamps.
    pub fn timestamps(sample_count: usize) -> Self {
        Self { sample_count, ..Self::default() }
    }
}

/// Holds the timestamps that command buffers take. One that was never taken is 0.
///
/// ```
/// use tombac::*;
///
/// let device = Device::system_default()?;
/// let samples = device.new_counter_sample_buffer(&CounterSampleBufferDescriptor::timestamps(2))?;
/// let mut pass = ComputePassDescriptor::default();
/// pass.sample_buffer_attachments[0] = PassSampleBufferAttachmentDescriptor::new(&samples, 0, 1);
///
/// let commands = device.new_command_queue().new_command_buffer();
/// commands.new_compute_command_encoder_with_descriptor(&pass).end_encoding();
/// commands.commit();
/// commands.wait_until_completed()?;
///
/// let times = samples.resolve_counter_range(0..2)?;
/// assert!(0 < times[0] && times[0] <= times[1]);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLCounterSampleBuffer")]
#[derive(Clone)]
pub struct CounterSampleBuffer(Arc<Shared>);

struct Shared {
    descriptor: CounterSampleBufferDescriptor,
    times: Mutex<Vec<u64>>,
    /// The same values, for blits to resolve.
    memory: GpuBuffer,
    device: Device,
}

impl Device {
    /// The counters that can be sampled.
    pub fn counter_sets(&self) -> &'static [CounterSet] {
        &[CounterSet::Timestamp]
    }

    /// Whether counters can be sampled at `point`: anywhere but inside a render pass.
    pub fn supports_counter_sampling(&self, point: CounterSamplingPoint) -> bool {
        use CounterSamplingPoint::{AtBlitBoundary, AtDispatchBoundary, AtStageBoundary};
        matches!(point, AtStageBoundary | AtDispatchBoundary | AtBlitBoundary)
    }

    /// The present time on the CPU's clock and on the GPU's, in nanoseconds. Both are that of
    /// [`current_media_time`].
    pub fn sample_timestamps(&self) -> (u64, u64) {
        let time = now();
        (time, time)
    }

    /// A buffer for samples.
    #[doc(alias = "newCounterSampleBufferWithDescriptor")]
    pub fn new_counter_sample_buffer(
        &self,
        descriptor: &CounterSampleBufferDescriptor,
    ) -> Result<CounterSampleBuffer> {
        let (count, most) = (descriptor.sample_count, self.max_buffer_length() / SAMPLE_SIZE);
        ensure!((1..=most).contains(&count), "sample_count ({count}) must be from 1 to {most}");
        let mode = descriptor.storage_mode;
        ensure!(
            matches!(mode, StorageMode::Shared | StorageMode::Private),
            "a counter sample buffer must be Shared or Private, not {mode:?}"
        );
        let size = (count * SAMPLE_SIZE) as u64;
        Ok(CounterSampleBuffer(Arc::new(Shared {
            memory: GpuBuffer::new(self.gpu(), size, GpuBuffer::EVERY_USE)?,
            descriptor: descriptor.clone(),
            times: Mutex::new(allocate::zeroed(count, "creating a counter sample buffer")?),
            device: self.clone(),
        })))
    }
}

fn now() -> u64 {
    (current_media_time() * 1e9) as u64
}

impl CounterSampleBuffer {
    /// How many samples it holds.
    pub fn sample_count(&self) -> usize {
        self.0.descriptor.sample_count
    }

    /// The samples in `range` of a Shared buffer, as the command buffers so far have left them.
    pub fn resolve_counter_range(&self, range: Range<usize>) -> Result<Vec<u64>> {
        ensure!(
            self.0.descriptor.storage_mode == StorageMode::Shared,
            "resolve_counter_range: the {} is Private; use resolve_counters on a blit encoder",
            self.describe()
        );
        self.ensure_range(&range).map_err(|error| error.context("resolve_counter_range"))?;
        allocate::copy(&self.0.times.lock()[range], "resolving counters")
    }

    /// The device that made the buffer.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The name that its descriptor gave it.
    pub fn label(&self) -> Option<String> {
        self.0.descriptor.label.clone()
    }

    /// Where the GPU has the samples in `range`.
    pub(crate) fn bytes(&self, range: Range<usize>) -> Result<(GpuBuffer, Range<usize>)> {
        self.ensure_range(&range)?;
        Ok((self.0.memory.clone(), range.start * SAMPLE_SIZE..range.end * SAMPLE_SIZE))
    }

    fn ensure_range(&self, range: &Range<usize>) -> Result<()> {
        let count = self.sample_count();
        ensure!(
            range.start <= range.end && range.end <= count,
            "the range {range:?} must be within the {count} samples of the {}",
            self.describe()
        );
        Ok(())
    }

    fn describe(&self) -> String {
        describe("counter sample buffer", self.0.descriptor.label.as_deref())
    }
}

crate::base::handle::compare_by_identity!(CounterSampleBuffer);

impl fmt::Debug for CounterSampleBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CounterSampleBuffer").field(&self.0.descriptor).finish()
    }
}

/// A timestamp that a command buffer is to take.
#[derive(Clone)]
pub(crate) struct Sample {
    buffer: CounterSampleBuffer,
    index: usize,
}

impl Sample {
    pub fn new(device: &Device, buffer: &CounterSampleBuffer, index: usize) -> Result<Self> {
        device.ensure_owns(buffer.device(), "counter sample buffer")?;
        let count = buffer.sample_count();
        ensure!(
            index < count,
            "the sample index ({index}) must be < the sample_count of the {} ({count})",
            buffer.describe()
        );
        Ok(Self { buffer: buffer.clone(), index })
    }

    /// Stores the time for the CPU, and for blits that are submitted later. Call it within
    /// [`Gpu::checked`](crate::gpu::Gpu::checked).
    pub fn store_current_time(&self) {
        let (shared, time) = (&self.buffer.0, now());
        shared.times.lock()[self.index] = time;
        let offset = (self.index * SAMPLE_SIZE) as u64;
        shared.device.gpu().queue.write_buffer(shared.memory.raw(), offset, &time.to_le_bytes());
    }
}
