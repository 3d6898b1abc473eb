//! Runs GPU work on behalf of the CPU, such as filling or reading a texture.
//!
//! It is submitted after the earlier commits that can run, and before all later ones.

use std::any::Any;

use super::job::Steps;
use super::{Replay, Step, job};
use crate::base::error::Result;
use crate::device::Device;
use crate::scheduler::Milestone;

/// The bytes that small transfers may gather in one job, and what each counts as at least.
const BATCH_BYTES: usize = 1 << 20;
const LEAST_BYTES: usize = 4 << 10;

/// Replays `encode`, submits it, and blocks until it has completed. It works inside a handler too.
pub(crate) fn run(
    device: &Device,
    encode: impl FnOnce(&mut Replay<'_>) -> Result<()> + Send + 'static,
) -> Result<()> {
    let ticket = device.scheduler().commit_transfer(job(device, vec![Step::encode(encode)]), 0);
    device.scheduler().wait(&ticket, Milestone::Completed)
}

/// Like [`run`] for a transfer of `bytes` bytes, without the wait. A failure only goes to the log.
///
/// Small transfers in a row share a submission, because wgpu's work for each submission grows with
/// the number of resources that exist.
pub(crate) fn begin(
    device: &Device,
    bytes: usize,
    encode: impl FnOnce(&mut Replay<'_>) -> Result<()> + Send + 'static,
) {
    let (mut steps, bytes) = (vec![Step::encode(encode)], bytes.max(LEAST_BYTES));
    device.scheduler().join_transfer(bytes, |batch| {
        if let Some(batch) = (batch as &mut dyn Any).downcast_mut::<Steps>() {
            batch.steps.append(&mut steps);
        }
    });
    if !steps.is_empty() {
        device.scheduler().commit_transfer(job(device, steps), BATCH_BYTES.saturating_sub(bytes));
    }
}
