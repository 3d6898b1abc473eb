//! The value of an event, with everything that waits for it to rise.
//!
//! Waiters are kept in the order of their values, so a signal touches only those that it releases.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::{QueueId, Scheduler};
use crate::base::label::Label;

#[derive(Default)]
pub(crate) struct Timeline {
    state: Mutex<State>,
    changed: Condvar,
    pub label: Label,
}

#[derive(Default)]
struct State {
    value: u64,
    /// Keyed by the value that each waits for, and then by its arrival.
    waiters: BTreeMap<(u64, u64), Waiter>,
    arrivals: u64,
}

enum Waiter {
    Queue(Weak<Scheduler>, QueueId),
    Listener(Notify),
}

/// It must be quick, since it is called with the timeline locked.
type Notify = Box<dyn FnOnce(&Arc<Timeline>, u64) + Send>;

impl Timeline {
    pub fn value(&self) -> u64 {
        self.state.lock().value
    }

    /// Changes the value, and releases whatever waits for the new one or for less.
    pub fn update(self: &Arc<Self>, new_value: impl FnOnce(u64) -> u64) {
        let mut state = self.state.lock();
        let (value, mut queues) = (new_value(state.value), Vec::new());
        state.value = value;
        while let Some(first) = state.waiters.first_entry().filter(|first| first.key().0 <= value) {
            match first.remove() {
                Waiter::Queue(scheduler, queue) => queues.push((scheduler, queue)),
                Waiter::Listener(notify) => notify(self, value),
            }
        }
        // A scheduler reads the value while it is locked itself, so this lock must go first.
        drop(state);
        for (scheduler, queue) in queues {
            scheduler.upgrade().inspect(|scheduler| scheduler.event_reached(queue));
        }
        self.changed.notify_all();
    }

    /// Blocks until the value is at least `value`. It returns false if `timeout` passed first.
    pub fn wait(&self, value: u64, timeout: Duration) -> bool {
        let mut state = self.state.lock();
        self.changed.wait_while_for(&mut state, |state| state.value < value, timeout);
        state.value >= value
    }

    /// Calls `notify` with the value, as soon as that is at least `value`.
    pub fn notify_at(self: &Arc<Self>, value: u64, notify: Notify) {
        let mut state = self.state.lock();
        match state.value >= value {
            true => notify(self, state.value),
            false => state.add(value, Waiter::Listener(notify)),
        }
    }

    /// Whether the value is at least `value`. If it isn't, `scheduler` is told once it is.
    pub(super) fn poll(&self, value: u64, scheduler: &Weak<Scheduler>, queue: QueueId) -> bool {
        let mut state = self.state.lock();
        let is_reached = state.value >= value;
        if !is_reached {
            state.add(value, Waiter::Queue(Weak::clone(scheduler), queue));
        }
        is_reached
    }
}

impl State {
    fn add(&mut self, value: u64, waiter: Waiter) {
        self.arrivals += 1;
        self.waiters.insert((value, self.arrivals), waiter);
    }
}
