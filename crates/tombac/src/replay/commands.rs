//! A submission's wgpu commands, in batches of which only so many are finished ahead of time.
//!
//! Metal's rule: a command buffer may hold any number of encoders, and a queue any number of draws.
//! But finishing a wgpu encoder makes about three of the driver's command buffers for each pass,
//! and on a Mac the device is lost when 4,096 of those wait unsubmitted. So a device has a budget.
//! A batch that doesn't fit it is finished only at its turn to be submitted.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::device::Device;
use crate::gpu::Gpu;

/// The most operations, which are passes or copies, in one batch. Short batches also keep wgpu's
/// pool of encoders small, which a long one would slow down for good.
pub(crate) const BATCH_LENGTH: usize = 64;
/// The most operations of a device that are finished and not yet submitted.
const BUDGET: usize = 768;

/// How much of a device's budget is spent.
#[derive(Default)]
struct BudgetUsed(AtomicUsize);

#[derive(Default)]
pub(crate) struct Commands {
    finished: Vec<wgpu::CommandBuffer>,
    /// The batches after those.
    unfinished: Vec<wgpu::CommandEncoder>,
    /// The device's total, and how much of that these commands account for.
    share: Option<(Arc<BudgetUsed>, usize)>,
}

impl Commands {
    pub fn push(&mut self, device: &Device, batch: wgpu::CommandEncoder, operations: usize) {
        let (spent, share) =
            self.share.get_or_insert_with(|| (device.service(BudgetUsed::default), 0));
        let spend = |spent: usize| Some(spent + operations).filter(|&total| total <= BUDGET);
        if self.unfinished.is_empty() && spent.0.fetch_update(Relaxed, Relaxed, spend).is_ok() {
            *share += operations;
            self.finished.push(batch.finish());
        } else {
            self.unfinished.push(batch);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.finished.is_empty() && self.unfinished.is_empty()
    }

    /// Submits every batch, and gives the index of the last. `None` means that wgpu refused one.
    pub fn submit(mut self, gpu: &Gpu) -> Option<wgpu::SubmissionIndex> {
        let submit = |batches: Vec<_>| {
            gpu.queue.submit(batches).inspect(|_| gpu.counters.submissions.increment())
        };
        let first = submit(std::mem::take(&mut self.finished))?;
        self.unfinished.drain(..).try_fold(first, |_, batch| submit(vec![batch.finish()]))
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        if let Some((spent, share)) = &self.share {
            spent.0.fetch_sub(*share, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DeviceDescriptor;

    #[test]
    fn submissions_share_one_budget_and_give_it_back() {
        let device = Device::new(&DeviceDescriptor::from_env()).unwrap();
        let with_batches = |count: usize| {
            let mut commands = Commands::default();
            for _ in 0..count {
                let batch = device.wgpu_device().create_command_encoder(&Default::default());
                commands.push(&device, batch, BATCH_LENGTH);
            }
            commands
        };
        let most = BUDGET / BATCH_LENGTH;
        let (first, second) = (with_batches(most - 1), with_batches(3));
        assert_eq!([first.finished.len(), second.finished.len()], [most - 1, 1]);
        assert!(second.submit(device.gpu()).is_some());
        drop(first);
        assert_eq!(with_batches(most + 5).finished.len(), most);
    }
}
