//! Ordering work by hand: fences between encoders, and events between queues and the CPU.

mod event;
mod fence;
mod shared_event;

pub use event::Event;
pub use fence::Fence;
pub use shared_event::{SharedEvent, SharedEventListener};
