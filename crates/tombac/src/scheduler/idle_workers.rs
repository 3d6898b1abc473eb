//! The workers that have nothing to do.
//!
//! The one that fell asleep last is woken first. Its memory is the warmest, in the caches and in
//! the allocator, so a steady stream of frames stays on one thread.

use std::sync::Arc;

use parking_lot::Condvar;

/// Each sleeps on a condition variable of its own, with the scheduler's lock.
#[derive(Default)]
pub(super) struct IdleWorkers(Vec<Arc<Condvar>>);

impl IdleWorkers {
    pub fn add(&mut self, wakeup: &Arc<Condvar>) {
        self.0.push(Arc::clone(wakeup));
    }

    /// Removes a worker whose timeout woke it.
    pub fn remove(&mut self, wakeup: &Arc<Condvar>) {
        self.0.retain(|other| !Arc::ptr_eq(other, wakeup));
    }

    pub fn wake_one(&mut self) {
        // One whose time has run out is awake already, and about to look for work.
        if let Some(wakeup) = self.0.pop() {
            wakeup.notify_one();
        }
    }

    pub fn wake_all(&mut self) {
        self.0.drain(..).for_each(|wakeup| _ = wakeup.notify_one());
    }
}
