//! Shared events, which the CPU and other devices take part in, and their listeners.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use super::Event;
use crate::base::error::Result;
use crate::device::Device;
use crate::scheduler::Handlers;

/// An [`Event`] that the CPU can read, set and listen to, and that any device may use.
///
/// ```
/// let device = tombac::Device::system_default()?;
/// let event = device.new_shared_event();
///
/// let commands = device.new_command_queue().new_command_buffer();
/// commands.encode_wait_for_event(&event, 1);
/// commands.encode_signal_event(&event, 2);
/// commands.commit();
///
/// event.set_signaled_value(1);
/// commands.wait_until_completed()?;
/// assert_eq!(event.signaled_value(), 2);
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLSharedEvent")]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SharedEvent(Event);

impl Device {
    /// A new shared event.
    pub fn new_shared_event(&self) -> SharedEvent {
        SharedEvent(Event { timeline: Arc::default(), device: None })
    }
}

impl SharedEvent {
    /// The current value.
    pub fn signaled_value(&self) -> u64 {
        self.0.timeline.value()
    }

    /// Sets the value, which releases whatever waits for it or for less.
    pub fn set_signaled_value(&self, value: u64) {
        self.0.timeline.update(|_| value);
    }

    /// Blocks until the value is at least `value`. It returns false if `timeout` passed first.
    #[must_use]
    pub fn wait_until_signaled_value(&self, value: u64, timeout: Duration) -> bool {
        self.0.timeline.wait(value, timeout)
    }

    /// Has `listener` call `handler` with the event and its value, once that is at least `value`.
    pub fn notify_listener(
        &self,
        listener: &SharedEventListener,
        value: u64,
        handler: impl FnOnce(&SharedEvent, u64) + Send + 'static,
    ) {
        let thread = Arc::clone(&listener.0);
        let notify = move |timeline: &Arc<_>, value| {
            let event = SharedEvent(Event { timeline: Arc::clone(timeline), device: None });
            thread.0.post((), Box::new(move || handler(&event, value)));
        };
        self.0.timeline.notify_at(value, Box::new(notify));
    }
}

impl Deref for SharedEvent {
    type Target = Event;

    fn deref(&self) -> &Event {
        &self.0
    }
}

/// A thread that runs the handlers of shared events, one at a time and in order. It ends when
/// the listener is dropped and has no handler left to run.
#[doc(alias = "MTLSharedEventListener")]
#[derive(Clone)]
pub struct SharedEventListener(Arc<ListenerThread>);

/// A listener has only one queue of handlers, so the name of that queue is `()`.
struct ListenerThread(Arc<Handlers<()>>);

impl SharedEventListener {
    /// Starts a listener.
    pub fn new() -> Result<Self> {
        let handlers = Arc::new(Handlers::default());
        handlers.start()?;
        Ok(Self(Arc::new(ListenerThread(handlers))))
    }
}

impl Drop for ListenerThread {
    fn drop(&mut self) {
        self.0.stop();
    }
}

crate::base::handle::compare_by_identity!(SharedEventListener);

impl fmt::Debug for SharedEventListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedEventListener").finish_non_exhaustive()
    }
}
