//! The queue of GPU work that is done on behalf of the CPU, such as filling or reading a texture.
//!
//! Metal's rule: the CPU's access to a texture takes effect at once. So a transfer runs before
//! every later commit, and doesn't wait behind a queue that is parked.

use std::sync::Arc;

use super::tasks::Pending;
use super::{Job, Milestone, QueueId, Scheduler, Ticket, Work};

/// How many transfers may be waiting, each with its copy of the data, before the caller helps.
const MAX_BACKLOG: usize = 64;

impl Scheduler {
    /// Commits a transfer. For a moment, others of up to `room` bytes in all may join it.
    pub fn commit_transfer(&self, job: Job, room: usize) -> Arc<Ticket> {
        let oldest = self.state.lock().queues.transfer_backlog(MAX_BACKLOG);
        if let Some(oldest) = oldest {
            // If that one fails, it is for its own caller to hear.
            let _ = self.wait(&oldest, Milestone::Completed);
        }
        let ticket = Arc::default();
        self.add(Pending { queue: QueueId::Transfer, ticket: Arc::clone(&ticket), job, room });
        ticket
    }

    /// Lets `join` add to the latest job of all, if that is a transfer which is still held back and
    /// has room for `bytes` more. The scheduler is locked meanwhile.
    pub fn join_transfer(&self, bytes: usize, join: impl FnOnce(&mut dyn Work)) {
        let mut state = self.state.lock();
        if state.hold.is_on()
            && let Some(batch) = state.pending.back_mut().filter(|batch| bytes <= batch.room)
        {
            batch.room -= bytes;
            join(&mut *batch.job.work);
        }
    }
}
