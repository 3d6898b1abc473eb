//! `dispatch_time_t`, and the thread that waits for deadlines.
//!
//! A time is nanoseconds on the steady clock, or if it is negative, nanoseconds since 1970 negated.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, SystemTime};

use parking_lot::{Condvar, MutexGuard};

use super::Job;
use crate::bridge::*;
use crate::foundation::uptime;
use crate::runtime::thread;

const NOW: u64 = 0;
const FOREVER: u64 = u64::MAX;
const WALL_NOW: u64 = u64::MAX - 1;

header_text!(
    "
#define DISPATCH_TIME_NOW (0ull)
#define DISPATCH_TIME_FOREVER (~0ull)
#define DISPATCH_WALLTIME_NOW (~1ull)
#define NSEC_PER_SEC 1000000000ull
#define NSEC_PER_MSEC 1000000ull
#define NSEC_PER_USEC 1000ull
#define USEC_PER_SEC 1000000ull
#define MSEC_PER_SEC 1000ull"
);

fn wall_clock() -> Duration {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()
}

/// When a time comes, unless it is forever.
pub(super) fn deadline(time: u64) -> Option<Instant> {
    let wait = match time {
        FOREVER => return None,
        _ if time > i64::MAX as u64 => {
            Duration::from_nanos(time.wrapping_neg()).saturating_sub(wall_clock())
        }
        _ => Duration::from_nanos(time).saturating_sub(uptime()),
    };
    Some(Instant::now() + wait)
}

#[objc("dispatch_time_t dispatch_time(dispatch_time_t when, int64_t delta)")]
fn time(when: u64, delta: i64) -> u64 {
    // The lowest values, and their negations, have the special meanings above.
    let add = |base: u64| (base as i64).checked_add(delta).map(|sum| sum.max(3) as u64);
    match when {
        FOREVER => None,
        NOW => add(uptime().as_nanos() as u64),
        WALL_NOW => add(wall_clock().as_nanos() as u64).map(u64::wrapping_neg),
        _ if when > i64::MAX as u64 => add(when.wrapping_neg()).map(u64::wrapping_neg),
        _ => add(when),
    }
    .unwrap_or(FOREVER)
}

#[objc("dispatch_time_t dispatch_walltime(const struct timespec *when, int64_t delta)")]
fn wall_time(#[count(2)] when: Option<&[i64]>, delta: i64) -> u64 {
    let nanoseconds =
        when.map(|when| when[0].saturating_mul(1_000_000_000).saturating_add(when[1]));
    time(nanoseconds.map_or(WALL_NOW, |it| (it.max(3) as u64).wrapping_neg()), delta)
}

/// The jobs by deadline, and then in the order that they were added.
struct Timers {
    jobs: BTreeMap<(Instant, u64), Job>,
    added: u64,
    has_thread: bool,
}

static TIMERS: Mutex<Timers> =
    Mutex::new(Timers { jobs: BTreeMap::new(), added: 0, has_thread: false });
static CHANGED: Condvar = Condvar::new();

/// Runs a job at a deadline. All such jobs share one thread, so it should only pass work to a queue.
pub(crate) fn run_at(deadline: Instant, job: impl FnOnce() + Send + 'static) {
    let mut timers = TIMERS.lock();
    timers.added += 1;
    let order = timers.added;
    timers.jobs.insert((deadline, order), Box::new(job));
    CHANGED.notify_one();
    if !std::mem::replace(&mut timers.has_thread, true) {
        thread::spawn(0, run_timers);
    }
}

fn run_timers() {
    let mut timers = TIMERS.lock();
    loop {
        match timers.jobs.first_entry() {
            Some(first) if first.key().0 <= Instant::now() => {
                let job = first.remove();
                MutexGuard::unlocked(&mut timers, job);
            }
            Some(first) => {
                let deadline = first.key().0;
                CHANGED.wait_until(&mut timers, deadline);
            }
            None => CHANGED.wait(&mut timers),
        }
    }
}
