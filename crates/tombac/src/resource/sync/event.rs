//! Events: counters that one command buffer raises and another waits for.

use std::fmt;
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::base::label::{Label, label_methods};
use crate::device::Device;
use crate::encoder::command_buffer::CommandBuffer;
use crate::scheduler::{Scheduler, Step};

/// A counter that orders command buffers across the queues of a device. It starts at zero.
///
/// A command buffer that waits parks its own queue and no other, so the wait may be committed
/// before the signal.
#[doc(alias = "MTLEvent")]
#[derive(Clone)]
pub struct Event {
    pub(super) counter: Arc<Counter>,
    /// `None` for a shared event, which any device may use.
    pub(super) device: Option<Device>,
}

#[derive(Default)]
pub(super) struct Counter {
    state: Mutex<State>,
    changed: Condvar,
    label: Label,
}

#[derive(Default)]
struct State {
    value: u64,
    /// Those whose queues may be waiting.
    schedulers: Vec<Weak<Scheduler>>,
    /// In the order of their values, and then of their arrival.
    notifications: Vec<(u64, Notify)>,
}

/// Quick, since it is called with the counter locked.
type Notify = Box<dyn FnOnce(&Arc<Counter>, u64) + Send>;

impl Device {
    /// A new event, for this device's queues.
    pub fn new_event(&self) -> Event {
        Event { counter: Arc::default(), device: Some(self.clone()) }
    }
}

impl Event {
    /// The device that made the event, or `None` if it is a shared one.
    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref()
    }

    label_methods!(counter);
}

impl CommandBuffer {
    /// Raises `event` to `value` once the commands before this point have completed. It does so
    /// even if the command buffer fails, so that nothing waits for ever.
    pub fn encode_signal_event(&self, event: &Event, value: u64) {
        let counter = Arc::clone(&event.counter);
        let signal = Step::Signal(Arc::new(move || counter.update(|current| current.max(value))));
        self.add_event_step("encode_signal_event", event, signal);
    }

    /// Holds the commands after this point, and the rest of the queue, until `event` has at
    /// least `value`.
    pub fn encode_wait_for_event(&self, event: &Event, value: u64) {
        let counter = Arc::clone(&event.counter);
        counter.wake_on_change(self.device().scheduler());
        let wait = Step::Wait(Arc::new(move || counter.value() >= value));
        self.add_event_step("encode_wait_for_event", event, wait);
    }

    fn add_event_step(&self, call: &str, event: &Event, step: Step) {
        let owner = event.device().unwrap_or(self.device());
        self.add_step(call, self.device().ensure_owns(owner, "event").map(|()| step));
    }
}

impl Counter {
    pub fn value(&self) -> u64 {
        self.state.lock().value
    }

    pub fn update(self: &Arc<Self>, new_value: impl FnOnce(u64) -> u64) {
        let mut state = self.state.lock();
        state.value = new_value(state.value);
        self.send_due_notifications(&mut state);
        let schedulers: Vec<_> = state.schedulers.iter().filter_map(Weak::upgrade).collect();
        // A scheduler reads the value while it is locked itself.
        drop(state);
        self.changed.notify_all();
        schedulers.iter().for_each(|scheduler| scheduler.wake());
    }

    /// Whether the counter reached `value` in time.
    pub fn wait(&self, value: u64, timeout: Duration) -> bool {
        let mut state = self.state.lock();
        self.changed.wait_while_for(&mut state, |state| state.value < value, timeout);
        state.value >= value
    }

    pub fn notify_at(self: &Arc<Self>, value: u64, notify: Notify) {
        let mut state = self.state.lock();
        let place = state.notifications.partition_point(|&(other, _)| other <= value);
        state.notifications.insert(place, (value, notify));
        self.send_due_notifications(&mut state);
    }

    fn send_due_notifications(self: &Arc<Self>, state: &mut State) {
        let due = state.notifications.partition_point(|&(value, _)| value <= state.value);
        for (_, notify) in state.notifications.drain(..due) {
            notify(self, state.value);
        }
    }

    fn wake_on_change(&self, scheduler: &Arc<Scheduler>) {
        let scheduler = Arc::downgrade(scheduler);
        let schedulers = &mut self.state.lock().schedulers;
        schedulers.retain(|known| known.strong_count() > 0 && !known.ptr_eq(&scheduler));
        schedulers.push(scheduler);
    }
}

crate::base::handle::compare_by_identity!(Event, counter);

impl fmt::Debug for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Event")
            .field("label", &self.label())
            .field("value", &self.counter.value())
            .finish()
    }
}
