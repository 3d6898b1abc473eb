//! Events: counters that one command buffer raises and another waits for.

use std::fmt;
use std::sync::Arc;

use crate::base::label::label_methods;
use crate::device::Device;
use crate::scheduler::Timeline;

/// A counter that orders command buffers across the queues of a device. It starts at zero.
///
/// A command buffer that waits parks its own queue and no other, so the wait may be committed
/// before the signal.
#[doc(alias = "MTLEvent")]
#[derive(Clone)]
pub struct Event {
    pub(crate) timeline: Arc<Timeline>,
    /// `None` for a shared event, which any device may use.
    pub(super) device: Option<Device>,
}

impl Device {
    /// A new event, for this device's queues.
    pub fn new_event(&self) -> Event {
        Event { timeline: Arc::default(), device: Some(self.clone()) }
    }
}

impl Event {
    /// The device that made the event, or `None` if it is a shared one.
    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref()
    }

    label_methods!(timeline);
}

crate::base::handle::compare_by_identity!(Event, timeline);

impl fmt::Debug for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Event")
            .field("label", &self.label())
            .field("value", &self.timeline.value())
            .finish()
    }
}
