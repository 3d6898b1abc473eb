//! Threads on which the application's handlers run.
//!
//! Metal's rule: the handlers of one queue run one at a time and in order, and one that blocks
//! holds up no other queue. Queues share threads, of which there are only as many as that takes.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};
use rustc_hash::FxHashMap;

use crate::base::error::{Error, ErrorKind, Result};

pub(crate) type Callback = Box<dyn FnOnce() + Send>;

/// How long a thread waits for work before it ends, unless it is the last free one.
const IDLE_TIME: Duration = Duration::from_secs(1);

/// Runs handlers apart from the scheduler's workers, so one may block, or wait for the GPU, without
/// stopping any queue. `Q` names a queue.
pub(crate) struct Handlers<Q> {
    state: Mutex<State<Q>>,
    posted: Condvar,
}

struct State<Q> {
    /// The handlers that haven't begun, for each queue that has any or is running one.
    waiting: FxHashMap<Q, VecDeque<Callback>>,
    /// The queues with handlers that no thread has taken yet.
    ready: VecDeque<Q>,
    /// The threads that are not inside a handler.
    free_threads: usize,
    stopped: bool,
}

impl<Q> Default for Handlers<Q> {
    fn default() -> Self {
        let (waiting, ready) = Default::default();
        let state = State { waiting, ready, free_threads: 0, stopped: false };
        Self { state: Mutex::new(state), posted: Condvar::new() }
    }
}

impl<Q: Copy + Eq + Hash + Send + 'static> Handlers<Q> {
    /// Starts the first thread.
    pub fn start(self: &Arc<Self>) -> Result<()> {
        self.add_thread(&mut self.state.lock())
    }

    /// Runs `callback` after those that were posted to `queue` before it.
    pub fn post(self: &Arc<Self>, queue: Q, callback: Callback) {
        let state = &mut *self.state.lock();
        match state.waiting.entry(queue) {
            Entry::Occupied(earlier) => earlier.into_mut().push_back(callback),
            Entry::Vacant(place) => {
                place.insert(VecDeque::from([callback]));
                state.ready.push_back(queue);
                self.find_thread(state);
            }
        }
    }

    /// Ends the threads once no handler is left.
    pub fn stop(&self) {
        self.state.lock().stopped = true;
        self.posted.notify_all();
    }

    /// Wakes or starts a thread for the first ready queue. That thread does the same for the
    /// next, so a burst of short handlers on many queues starts few threads.
    fn find_thread(self: &Arc<Self>, state: &mut State<Q>) {
        if state.free_threads > 0 {
            self.posted.notify_one();
        } else if let Err(error) = self.add_thread(state) {
            log::warn!("a handler must wait for those of another queue: {error}");
        }
    }

    fn add_thread(self: &Arc<Self>, state: &mut State<Q>) -> Result<()> {
        let handlers = Arc::clone(self);
        spawn("tombac-handlers", move || handlers.serve())?;
        state.free_threads += 1;
        Ok(())
    }

    fn serve(self: &Arc<Self>) {
        let mut state = self.state.lock();
        while let Some(queue) = self.next_queue(&mut state) {
            state.free_threads -= 1;
            if !state.ready.is_empty() {
                self.find_thread(&mut state);
            }
            while let Some(callback) = state.waiting.get_mut(&queue).and_then(VecDeque::pop_front) {
                MutexGuard::unlocked(&mut state, || shield(callback));
            }
            state.waiting.remove(&queue);
            state.free_threads += 1;
        }
        state.free_threads -= 1;
    }

    /// Waits for a ready queue. `None` tells the thread to end.
    fn next_queue(&self, state: &mut MutexGuard<'_, State<Q>>) -> Option<Q> {
        while state.ready.is_empty() && !state.stopped {
            if state.free_threads == 1 {
                self.posted.wait(state);
            } else if self.posted.wait_for(state, IDLE_TIME).timed_out() && state.free_threads > 1 {
                break;
            }
        }
        state.ready.pop_front()
    }
}

/// Runs the application's code, and goes on if it panics.
pub(crate) fn shield(code: impl FnOnce()) {
    if catch_unwind(AssertUnwindSafe(code)).is_err() {
        log::error!("a handler panicked; its queue goes on");
    }
}

/// Starts a thread, with stack enough to compile shaders.
pub(crate) fn spawn(name: &str, run: impl FnOnce() + Send + 'static) -> Result<()> {
    const STACK_SIZE: usize = 32 << 20;
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_SIZE);
    thread.spawn(run).map(drop).map_err(|error| {
        Error::new(ErrorKind::OutOfMemory, format!("can't start a thread: {error}"))
    })
}
