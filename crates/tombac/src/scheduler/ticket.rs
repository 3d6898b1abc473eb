//! The progress of one command buffer, which its owner reads and waits on.

use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use crate::base::error::{Error, Result};

/// The stages in the life of a command buffer, in order.
#[doc(alias = "MTLCommandBufferStatus")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(clippy::exhaustive_enums, reason = "the set is complete")]
pub enum CommandBufferStatus {
    /// It has no place in its queue yet.
    #[default]
    NotEnqueued,
    /// It has a place in its queue.
    Enqueued,
    /// It is complete and waits for its turn.
    Committed,
    /// The GPU has it.
    Scheduled,
    /// It ran to the end.
    Completed,
    /// It failed.
    Error,
}

/// Seconds on the monotonic clock of GPU start, end and presentation times.
#[doc(alias = "CACurrentMediaTime")]
pub fn current_media_time() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    // Zero is what a time reads as before it is known.
    1.0 + ORIGIN.elapsed().as_secs_f64()
}

/// A point that can be waited for, and has handlers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Milestone {
    Scheduled,
    Completed,
}

/// A job's status and error, shared by the scheduler and the command buffer.
///
/// It holds no device, so that a waiter who wakes may own the last handle to one.
#[derive(Default)]
pub(crate) struct Ticket {
    progress: Mutex<Progress>,
    changed: Condvar,
    /// Its key in its queue, or 0 if it isn't in one. The scheduler's lock guards this.
    pub(super) position: AtomicU64,
    /// When it was committed on the clock of the queues, or 0. That lock guards this too.
    pub(super) commit_time: AtomicU64,
}

#[derive(Default)]
struct Progress {
    status: CommandBufferStatus,
    error: Option<Error>,
    /// Whether the program has been given the error.
    is_reported: bool,
    /// Whether the handlers of each [`Milestone`] have returned.
    handled: [bool; 2],
    gpu_times: (f64, f64),
}

impl Ticket {
    pub fn status(&self) -> CommandBufferStatus {
        self.progress.lock().status
    }

    /// The first failure, which is known before the status says so.
    pub fn error(&self) -> Option<Error> {
        self.progress.lock().error.clone()
    }

    /// The first failure, for the program itself. It then won't be printed to standard error.
    pub fn report_error(&self) -> Option<Error> {
        self.progress.lock().report_error()
    }

    pub fn gpu_times(&self) -> (f64, f64) {
        self.progress.lock().gpu_times
    }

    /// Records a failure, unless there is one already.
    pub fn fail(&self, error: Error) {
        self.progress.lock().error.get_or_insert(error);
    }

    /// Like [`Self::fail`], but it also changes the status of a job that has already completed.
    pub fn fail_late(&self, error: Error) {
        let mut progress = self.progress.lock();
        progress.error.get_or_insert(error);
        if progress.status == CommandBufferStatus::Completed {
            progress.status = CommandBufferStatus::Error;
        }
    }

    pub(super) fn is_queued(&self) -> bool {
        self.position.load(Relaxed) != 0
    }

    pub(super) fn advance(&self, status: CommandBufferStatus) {
        let mut progress = self.progress.lock();
        progress.status = progress.status.max(status);
    }

    /// Widens the time on the GPU to include `start..end`.
    pub(super) fn ran(&self, start: f64, end: f64) {
        let times = &mut self.progress.lock().gpu_times;
        *times = (if times.0 == 0.0 { start } else { times.0 }, end);
    }

    /// Updates the status. `handled` says that there are no handlers to wait for.
    pub(super) fn reach(&self, milestone: Milestone, handled: bool) {
        let mut progress = self.progress.lock();
        let status = match (milestone, &progress.error) {
            (Milestone::Scheduled, _) => CommandBufferStatus::Scheduled,
            (Milestone::Completed, None) => CommandBufferStatus::Completed,
            (Milestone::Completed, Some(_)) => CommandBufferStatus::Error,
        };
        if milestone == Milestone::Completed && progress.gpu_times.0 == 0.0 {
            let now = current_media_time();
            progress.gpu_times = (now, now);
        }
        progress.status = progress.status.max(status);
        progress.handled[milestone as usize] |= handled;
        self.changed.notify_all();
    }

    pub(super) fn has_reached(&self, milestone: Milestone) -> bool {
        self.progress.lock().has_reached(milestone)
    }

    /// Blocks until `milestone`, and if `for_handlers`, until the handlers up to it have returned.
    pub(super) fn wait(&self, milestone: Milestone, for_handlers: bool) -> Result<()> {
        let mut progress = self.progress.lock();
        self.changed.wait_while(&mut progress, |progress| {
            let handled = progress.handled[..=milestone as usize].iter().all(|&handled| handled);
            !progress.has_reached(milestone) || (for_handlers && !handled)
        });
        progress.report_error().map_or(Ok(()), Err)
    }
}

/// A render loop seldom waits, so with no logger its failure would only be a blank window.
impl Drop for Ticket {
    fn drop(&mut self) {
        static LAST_PRINTED: Mutex<String> = Mutex::new(String::new());

        let Progress { status, error, is_reported, .. } = self.progress.get_mut();
        let Some(error) = error else { return };
        if *is_reported
            || *status != CommandBufferStatus::Error
            || log::log_enabled!(log::Level::Warn)
        {
            return;
        }
        let mut last = LAST_PRINTED.lock();
        if *last != error.message() {
            error.message().clone_into(&mut last);
            // With standard error closed there is nowhere left to say it.
            let _ = writeln!(std::io::stderr(), "tombac: error: {error}");
        }
    }
}

impl Progress {
    fn report_error(&mut self) -> Option<Error> {
        self.is_reported = self.error.is_some();
        self.error.clone()
    }

    fn has_reached(&self, milestone: Milestone) -> bool {
        match milestone {
            Milestone::Scheduled => self.status >= CommandBufferStatus::Scheduled,
            Milestone::Completed => self.status >= CommandBufferStatus::Completed,
        }
    }
}
