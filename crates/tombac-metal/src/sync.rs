//! Fences, events and their listeners.

use std::time::Duration;

use crate::block::RcBlock;
use crate::device::{OnDevice, on_device};
use crate::forward::{Wraps, labelled};
use crate::message::messages;
use crate::object::objects;
use crate::{Device, DeviceRef, dispatch, handler};

objects! {
    /// Orders the encoders of one queue.
    Fence, FenceRef, MTLFence: OnDevice<tombac::Fence>;
    /// A rising number that command buffers signal and wait for.
    Event, EventRef, MTLEvent: EventState;
    /// An [`Event`] that the CPU can read, signal and listen to.
    SharedEvent, SharedEventRef, MTLSharedEvent: EventState as Event;
    /// Where the handlers of a [`SharedEvent`] run.
    SharedEventListener, SharedEventListenerRef, MTLSharedEventListener: dispatch::Queue;
}

#[derive(Debug)]
pub(crate) struct EventState {
    raw: tombac::Event,
    shared: Option<tombac::SharedEvent>,
    device: Device,
}

on_device! {
    FenceRef: tombac::Fence;
    EventRef: tombac::Event;
}

impl DeviceRef {
    /// A fence.
    pub fn new_fence(&self) -> Fence {
        Fence::wrap(self.made(self.raw().new_fence()))
    }

    /// An event at 0.
    pub fn new_event(&self) -> Event {
        Event::wrap(EventState {
            raw: self.raw().new_event(),
            shared: None,
            device: self.to_owned(),
        })
    }

    /// A shared event at 0.
    pub fn new_shared_event(&self) -> SharedEvent {
        SharedEvent::new(self.raw().new_shared_event(), self.to_owned())
    }
}

impl FenceRef {
    labelled!(raw);
}

messages! {
    SharedEvent(EventState) as this {
        "waitUntilSignaledValue:timeoutMS:"(value: u64, milliseconds: u64) =>
            this.shared().wait_until_signaled_value(value, Duration::from_millis(milliseconds));
    }
}

impl SharedEvent {
    fn new(shared: tombac::SharedEvent, device: Device) -> Self {
        Self::answering(EventState {
            raw: tombac::Event::clone(&shared),
            shared: Some(shared),
            device,
        })
    }
}

impl SharedEventRef {
    fn shared(&self) -> &tombac::SharedEvent {
        self.state().shared.as_ref().expect("an event was cast to a shared event")
    }

    /// Its present value.
    pub fn signaled_value(&self) -> u64 {
        self.shared().signaled_value()
    }

    /// Signals it from the CPU.
    pub fn set_signaled_value(&self, new_value: u64) {
        self.shared().set_signaled_value(new_value);
    }

    /// Has `block` called on the listener's thread, once the event has reached `value`.
    pub fn notify(
        &self,
        listener: &SharedEventListenerRef,
        value: u64,
        block: RcBlock<(&SharedEventRef, u64), ()>,
    ) {
        let (this, device) = (self.0.this.clone(), self.device().to_owned());
        let call = handler::borrowing_with_value(&block);
        self.shared().notify_listener(&listener.state().listener, value, move |raw, value| {
            let successor = || SharedEvent::new(raw.clone(), device);
            call(&this.upgrade().map_or_else(successor, SharedEvent), value);
        });
    }
}

impl SharedEventListener {
    /// A listener whose handlers run on `queue`.
    pub fn from_queue(queue: &dispatch::Queue) -> Self {
        Self::wrap(queue.clone())
    }
}
