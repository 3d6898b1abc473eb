//! The threads that run queues. One is started whenever none is free, since jobs may block.

use std::collections::VecDeque;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::Job;
use crate::runtime::thread;

/// How many threads concurrent queues may occupy, and serial ones, as on Apple's systems.
const CONCURRENT_LIMIT: usize = 64;
const SERIAL_LIMIT: usize = 512;

/// How long a thread waits for work before it ends.
const IDLE_TIME: Duration = Duration::from_secs(5);

struct Workers {
    jobs: VecDeque<Job>,
    threads: usize,
    /// The threads that are starting or waiting, and so will look for a job.
    free: usize,
}

static WORKERS: Mutex<Workers> = Mutex::new(Workers { jobs: VecDeque::new(), threads: 0, free: 0 });
static HAS_JOB: Condvar = Condvar::new();

/// Runs a job on another thread. A serial queue's goes first, since concurrent ones may await it.
pub(super) fn submit(job: Job, is_serial: bool) {
    let mut workers = WORKERS.lock();
    let limit = if is_serial {
        workers.jobs.push_front(job);
        SERIAL_LIMIT
    } else {
        workers.jobs.push_back(job);
        CONCURRENT_LIMIT
    };
    HAS_JOB.notify_one();
    if workers.jobs.len() > workers.free && workers.threads < limit {
        workers.threads += 1;
        workers.free += 1;
        thread::spawn(0, work);
    }
}

fn work() {
    let mut workers = WORKERS.lock();
    loop {
        if let Some(job) = workers.jobs.pop_front() {
            workers.free -= 1;
            MutexGuard::unlocked(&mut workers, job);
            workers.free += 1;
        } else if HAS_JOB.wait_for(&mut workers, IDLE_TIME).timed_out() && workers.jobs.is_empty() {
            workers.threads -= 1;
            workers.free -= 1;
            return;
        }
    }
}
