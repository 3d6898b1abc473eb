//! A lock that is taken and released by separate calls, and `@synchronized`, which is built on it.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use super::thread;

/// A recursive lock that knows its owner.
#[derive(Default)]
pub struct Monitor {
    holder: Mutex<Holder>,
    released: Condvar,
}

#[derive(Default)]
struct Holder {
    thread: usize,
    depth: usize,
}

impl Monitor {
    /// Takes the lock, unless the deadline passes first.
    pub fn enter(&self, deadline: Option<Instant>) -> bool {
        let me = thread::identity();
        let mut holder = self.holder.lock();
        while holder.depth > 0 && holder.thread != me {
            match deadline {
                None => self.released.wait(&mut holder),
                Some(deadline) if Instant::now() >= deadline => return false,
                Some(deadline) => _ = self.released.wait_until(&mut holder, deadline),
            }
        }
        *holder = Holder { thread: me, depth: holder.depth + 1 };
        true
    }

    /// Undoes one `enter`. It fails if this thread doesn't hold the lock.
    pub fn exit(&self) -> bool {
        let mut holder = self.holder.lock();
        if holder.depth == 0 || holder.thread != thread::identity() {
            return false;
        }
        holder.depth -= 1;
        if holder.depth == 0 {
            self.released.notify_one();
        }
        true
    }

    /// Whether this thread holds the lock.
    pub fn is_held_here(&self) -> bool {
        let holder = self.holder.lock();
        holder.depth > 0 && holder.thread == thread::identity()
    }
}

/// The monitor of each object that is synchronized on, and how many entries hold or await it.
static MONITORS: Mutex<BTreeMap<usize, (Arc<Monitor>, usize)>> = Mutex::new(BTreeMap::new());

const NOT_THE_OWNER: c_int = -1;

#[unsafe(no_mangle)]
extern "C" fn objc_sync_enter(object: usize) -> c_int {
    if object != 0 {
        let mut monitors = MONITORS.lock();
        let (monitor, users) = monitors.entry(object).or_default();
        *users += 1;
        let monitor = monitor.clone();
        drop(monitors);
        monitor.enter(None);
    }
    0
}

#[unsafe(no_mangle)]
extern "C" fn objc_sync_exit(object: usize) -> c_int {
    if object != 0 {
        let mut monitors = MONITORS.lock();
        let Some((monitor, users)) = monitors.get_mut(&object) else { return NOT_THE_OWNER };
        if !monitor.exit() {
            return NOT_THE_OWNER;
        }
        *users -= 1;
        if *users == 0 {
            monitors.remove(&object);
        }
    }
    0
}
