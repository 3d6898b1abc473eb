//! The work that waits for the main thread, which takes it in a run loop or in `dispatch_main`.

use std::collections::VecDeque;
use std::sync::mpsc::channel;
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use super::Job;
use crate::bridge::autorelease_pool;

static JOBS: Mutex<VecDeque<Job>> = Mutex::new(VecDeque::new());
static HAS_JOB: Condvar = Condvar::new();

/// The most jobs that one `drain` runs, so that work which renews itself can't stall an event loop.
const DRAIN_LIMIT: usize = 1000;

/// Runs what is waiting, timers included, and says whether there was any. An event loop calls it.
pub fn drain() -> bool {
    let next = || JOBS.lock().pop_front();
    std::iter::from_fn(next).take(DRAIN_LIMIT).map(autorelease_pool).count() > 0
}

/// Sleeps until there is something to `drain`, or until the deadline.
pub fn wait(deadline: Option<Instant>) {
    let mut jobs = JOBS.lock();
    match deadline {
        Some(deadline) => _ = HAS_JOB.wait_while_until(&mut jobs, |jobs| jobs.is_empty(), deadline),
        None => HAS_JOB.wait_while(&mut jobs, |jobs| jobs.is_empty()),
    }
}

/// Has the main thread run a job.
pub(crate) fn submit(job: Job) {
    JOBS.lock().push_back(job);
    HAS_JOB.notify_one();
}

/// Has the main thread run a job, and waits until it has. The caller is another thread.
pub(crate) fn run_and_wait(job: &mut (dyn FnMut() + Send)) {
    // SAFETY: this function waits until the main thread has dropped the closure that borrows the job.
    let job = unsafe {
        std::mem::transmute::<&mut (dyn FnMut() + Send), &'static mut (dyn FnMut() + Send)>(job)
    };
    let (running, finished) = channel::<()>();
    submit(Box::new(move || {
        job();
        drop(running);
    }));
    let _ = finished.recv();
}
