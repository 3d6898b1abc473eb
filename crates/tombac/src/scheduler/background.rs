//! Threads for the asynchronous creation of libraries and pipeline states.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Callback, Scheduler, shield, spawn};
use crate::base::error::{Result, guarded};

/// Threads that start when there is work, and end when there is none.
#[derive(Default)]
pub(super) struct Background(Mutex<State>);

#[derive(Default)]
struct State {
    tasks: VecDeque<Callback>,
    threads: usize,
}

impl Scheduler {
    /// Does `work` on another thread, and calls `handler` there with the result.
    pub(crate) fn in_background<T>(
        self: &Arc<Self>,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        handler: impl FnOnce(Result<T>) + Send + 'static,
    ) {
        let scheduler = Arc::clone(self);
        let task = move || {
            // Nobody is left to take the result if the process is exiting.
            let result = scheduler.busy().map(|_busy| guarded("compiling", work));
            shield(|| result.map_or((), handler));
        };
        Arc::clone(&self.background).start(Box::new(task));
    }
}

impl Background {
    fn start(self: Arc<Self>, task: Callback) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut state = self.0.lock();
        state.tasks.push_back(task);
        // There may be one more thread than there are cores, so that a handler may wait for the
        // next result.
        if state.threads > cores {
            return;
        }
        state.threads += 1;
        drop(state);

        let this = Arc::clone(&self);
        if spawn("tombac-compiler", move || this.drain()).is_err() {
            self.drain();
        }
    }

    fn drain(&self) {
        while let Some(task) = self.next() {
            task();
        }
    }

    fn next(&self) -> Option<Callback> {
        let mut state = self.0.lock();
        let task = state.tasks.pop_front();
        state.threads -= usize::from(task.is_none());
        task
    }
}
