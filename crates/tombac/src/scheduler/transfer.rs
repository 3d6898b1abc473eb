//! GPU work on behalf of the CPU, such as filling or reading a texture.
//!
//! Metal's rule: the CPU's access to a texture takes effect at once. So a transfer runs before
//! every later commit, and doesn't wait behind a queue that is parked.

use std::sync::Arc;

use super::tasks::Pending;
use super::{Job, LaneId, Milestone, Step, Ticket};
use crate::base::error::Result;
use crate::device::Device;
use crate::replay::Replay;

/// How many transfers may be waiting, each with its copy of the data, before the caller helps.
const MAX_BACKLOG: usize = 64;

/// The bytes that small transfers may gather in one job, and what each counts as at least.
const BATCH_BYTES: usize = 1 << 20;
const LEAST_BYTES: usize = 4 << 10;

impl Device {
    /// Replays `encode` and submits it after the earlier commits that can run, and before all
    /// later ones. It may use every part of the context, `host_step` and `read_back` included.
    ///
    /// This blocks until it has completed, and works inside a handler.
    pub(crate) fn transfer(
        &self,
        encode: impl FnOnce(&mut Replay<'_>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let ticket = self.commit_transfer(Step::Encode(Box::new(encode)), 0);
        self.scheduler().wait(&ticket, Milestone::Completed)
    }

    /// Like [`Self::transfer`] of `bytes` bytes, without the wait. A failure only goes to the log.
    ///
    /// Small ones in a row share a submission, for which wgpu's work grows with the number of
    /// resources there are.
    pub(crate) fn begin_transfer(
        &self,
        bytes: usize,
        encode: impl FnOnce(&mut Replay<'_>) -> Result<()> + Send + 'static,
    ) {
        let (step, bytes) = (Step::Encode(Box::new(encode)), bytes.max(LEAST_BYTES));
        let mut state = self.scheduler().state.lock();
        // A job that is held is the latest of all.
        if state.hold.is_on()
            && let Some(batch) = state.pending.back_mut().filter(|batch| bytes <= batch.room)
        {
            batch.room -= bytes;
            return batch.job.steps.push(step);
        }
        drop(state);
        self.commit_transfer(step, BATCH_BYTES.saturating_sub(bytes));
    }

    fn commit_transfer(&self, step: Step, room: usize) -> Arc<Ticket> {
        let scheduler = self.scheduler();
        let oldest = scheduler.state.lock().lanes.transfer_backlog(MAX_BACKLOG);
        if let Some(oldest) = oldest {
            // Its failure is its own caller's.
            let _ = scheduler.wait(&oldest, Milestone::Completed);
        }
        let (ticket, job) = (Arc::default(), Job::new(self, vec![step]));
        scheduler.add(Pending { lane: LaneId::Transfer, ticket: Arc::clone(&ticket), job, room });
        ticket
    }
}
