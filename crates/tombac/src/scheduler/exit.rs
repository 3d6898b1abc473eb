//! Ending the process with work in flight.
//!
//! Metal's rule: a program may exit at any time. `exit` destroys a driver's global objects while
//! other threads go on running, so before that every scheduler is halted and its GPU left idle.

use std::cell::Cell;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Scheduler;
use crate::base::error::guarded;

/// The longest that work which is already running may put the exit off.
const PATIENCE: Duration = Duration::from_secs(10);

static SCHEDULERS: Mutex<Vec<Weak<Scheduler>>> = Mutex::new(Vec::new());

thread_local! {
    static IS_EXITING: Cell<bool> = const { Cell::new(false) };
    static WATCH: Watch = Watch { is_main: is_main_thread() };
}

/// Watches the main thread from the moment that the program is loaded, since it may never use a
/// device itself, as under a test harness.
#[cfg(target_os = "linux")]
#[used]
// SAFETY: the loader calls each entry of this section as a C function, whose arguments may be
// ignored. This one only sets a thread-local, which needs nothing of Rust's start-up.
#[unsafe(link_section = ".init_array")]
static WATCH_WHEN_LOADED: extern "C" fn() = {
    extern "C" fn watch() {
        watch_this_thread();
    }
    watch
};

/// The thread's name won't tell on Linux, where the program may not be written in Rust.
#[cfg(target_os = "linux")]
fn is_main_thread() -> bool {
    // SAFETY: this is the C library's signature, and the call can't fail.
    unsafe extern "C" {
        safe fn gettid() -> std::ffi::c_int;
    }
    u32::try_from(gettid()) == Ok(std::process::id())
}

#[cfg(not(target_os = "linux"))]
fn is_main_thread() -> bool {
    std::thread::current().name() == Some("main")
}

/// `exit` drops its thread's locals before anything else, and only `exit` drops the main thread's.
/// An `atexit` handler would be too late for the objects that a driver makes on first use, and for
/// Vulkan's validation layer, which registers a handler of its own with each new instance.
struct Watch {
    is_main: bool,
}

impl Drop for Watch {
    fn drop(&mut self) {
        // Windows has ended the other threads by now.
        if self.is_main && cfg!(unix) {
            halt_all();
        }
    }
}

/// Has the schedulers halted first thing at exit, if this is the main thread.
pub(super) fn watch_this_thread() {
    // It fails only once the thread is ending.
    let _ = WATCH.try_with(|_| ());
}

/// Whether this thread has halted the schedulers, so that it must not wait for one.
pub(super) fn is_exiting() -> bool {
    IS_EXITING.get()
}

pub(super) fn halt_at_exit(scheduler: &Arc<Scheduler>) {
    let mut schedulers = SCHEDULERS.lock();
    schedulers.retain(|known| known.strong_count() > 0);
    schedulers.push(Arc::downgrade(scheduler));
    watch_this_thread();
    #[cfg(unix)]
    halt_from_atexit();
}

/// The next best, for a program that exits from another thread, or whose main thread isn't watched.
/// Handlers run last first, so this one precedes those of the drivers that are loaded by now.
#[cfg(unix)]
fn halt_from_atexit() {
    // SAFETY: this is the C library's signature, and any function may be registered.
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> std::ffi::c_int;
    }
    extern "C" fn handler() {
        halt_all();
    }
    // Once for each device, since a driver or a layer may have added a handler for it.
    atexit(handler);
}

fn halt_all() {
    IS_EXITING.set(true);
    let deadline = Instant::now() + PATIENCE;
    let schedulers = std::mem::take(&mut *SCHEDULERS.lock());
    for scheduler in schedulers.iter().filter_map(Weak::upgrade) {
        scheduler.halt(deadline);
    }
}

/// Puts the exit off while it lives: its thread is in the driver, and not for a scheduler's task.
pub(crate) struct Busy(Arc<Scheduler>);

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.state.lock().running -= 1;
        self.0.halted.notify_all();
    }
}

impl Scheduler {
    /// `None` once the scheduler has stopped, when the driver may be gone.
    pub fn busy(self: &Arc<Self>) -> Option<Busy> {
        let mut state = self.state.lock();
        (!state.stopped).then(|| {
            state.running += 1;
            Busy(Arc::clone(self))
        })
    }

    fn halt(&self, deadline: Instant) {
        let mut state = self.state.lock();
        state.stopped = true;
        self.halted.wait_while_until(&mut state, |state| state.running > 0, deadline);
        drop(state);

        let Some(device) = self.device.get().and_then(Weak::upgrade) else { return };
        let timeout = Some(deadline.saturating_duration_since(Instant::now()));
        let wait = wgpu::PollType::Wait { submission_index: None, timeout };
        // Nobody is left to hear of a failure.
        let _ = guarded("exiting", || Ok((*device).as_ref().device.poll(wait)));
    }
}
