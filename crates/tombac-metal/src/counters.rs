//! Timestamp counters, and the buffers that hold their samples.

use parking_lot::Mutex;

use crate::device::{OnDevice, on_device};
use crate::failure::Outcome;
use crate::forward::{Lower, Wraps, forward, labelled, properties};
use crate::object::{Held, lend, objects};
use crate::{DeviceRef, MTLStorageMode, NSRange, NSUInteger};

objects! {
    /// What a [`CounterSampleBuffer`] records.
    CounterSet, CounterSetRef, MTLCounterSet: tombac::CounterSet;
    /// Describes a [`CounterSampleBuffer`].
    CounterSampleBufferDescriptor,
    CounterSampleBufferDescriptorRef,
    MTLCounterSampleBufferDescriptor:
        Mutex<SampleBufferFields>;
    /// Holds the timestamps that command buffers take.
    CounterSampleBuffer, CounterSampleBufferRef, MTLCounterSampleBuffer:
        OnDevice<tombac::CounterSampleBuffer>;
}

on_device! { CounterSampleBufferRef: tombac::CounterSampleBuffer; }

impl DeviceRef {
    /// The counters that can be sampled: `timestamp` alone.
    pub fn counter_sets(&self) -> Vec<CounterSet> {
        self.raw().counter_sets().iter().copied().map(CounterSet::wrap).collect()
    }

    /// Reads the CPU's clock and the GPU's, which are one and count nanoseconds.
    pub fn sample_timestamps(&self, cpu_timestamp: &mut u64, gpu_timestamp: &mut u64) {
        (*cpu_timestamp, *gpu_timestamp) = self.raw().sample_timestamps();
    }

    /// A buffer for samples.
    pub fn new_counter_sample_buffer_with_descriptor(
        &self,
        descriptor: &CounterSampleBufferDescriptorRef,
    ) -> Result<CounterSampleBuffer, String> {
        let mut fields = descriptor.state().lock().raw.clone();
        fields.label = descriptor.0.owned_label();
        let raw = self.raw().new_counter_sample_buffer(&fields).or_text()?;
        Ok(CounterSampleBuffer::wrap(self.made(raw)))
    }
}

impl CounterSetRef {
    /// Metal's name for the set.
    pub fn name(&self) -> &str {
        self.state().name()
    }
}

#[derive(Debug, Default)]
pub(crate) struct SampleBufferFields {
    raw: tombac::CounterSampleBufferDescriptor,
    counter_set: Held<CounterSet>,
}

impl CounterSampleBufferDescriptor {
    /// A Shared buffer of no samples.
    pub fn new() -> Self {
        Self::wrap(Mutex::default())
    }
}

impl CounterSampleBufferDescriptorRef {
    labelled!();

    properties! { state:
        /// How many samples it holds.
        sample_count, set_sample_count: u64 = raw.sample_count;
        /// Shared, or Private if only a blit will resolve it.
        storage_mode, set_storage_mode: MTLStorageMode = raw.storage_mode;
    }

    /// What it records. It panics if that wasn't set.
    #[track_caller]
    pub fn counter_set(&self) -> &CounterSetRef {
        lend(self.state(), |fields| &mut fields.counter_set).expect("counter_set: none is set")
    }

    /// Sets [`Self::counter_set`].
    pub fn set_counter_set(&self, counter_set: &CounterSetRef) {
        let mut fields = self.state().lock();
        fields.raw.counter_set = *counter_set.state();
        fields.counter_set.set(Some(counter_set.to_owned()));
    }
}

impl CounterSampleBufferRef {
    forward! { raw:
        /// How many samples it holds.
        fn sample_count() -> u64;
    }

    /// The samples in `range`, in nanoseconds.
    #[track_caller]
    pub fn resolve_counter_range(&self, range: NSRange) -> Vec<NSUInteger> {
        self.raw().resolve_counter_range(range.lower()).or_panic("resolve_counter_range")
    }
}
