//! The commands that signal an event, and that wait for one.

use std::sync::Arc;

use super::command_buffer::CommandBuffer;
use crate::replay::Step;
use crate::resource::sync::Event;
use crate::scheduler::Condition;

impl CommandBuffer {
    /// Raises `event` to `value` once the commands before this point have completed. It does so
    /// even if the command buffer fails, so that nothing waits for ever.
    pub fn encode_signal_event(&self, event: &Event, value: u64) {
        let signal = Step::Signal(Arc::clone(&event.timeline), value);
        self.add_event_step("encode_signal_event", event, signal);
    }

    /// Holds the commands after this point, and the rest of the queue, until `event` has at
    /// least `value`.
    pub fn encode_wait_for_event(&self, event: &Event, value: u64) {
        let wait = Step::Wait(Condition::Event(Arc::clone(&event.timeline), value));
        self.add_event_step("encode_wait_for_event", event, wait);
    }

    fn add_event_step(&self, call: &str, event: &Event, step: Step) {
        let owner = event.device().unwrap_or(self.device());
        self.add_step(call, self.device().ensure_owns(owner, "event").map(|()| step));
    }
}
