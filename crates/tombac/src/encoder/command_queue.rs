//! The command queue, and its limit on command buffers that haven't completed.

use std::fmt;
use std::sync::Arc;

use parking_lot::{Condvar, Mutex};

use crate::base::error::{Result, ensure};
use crate::base::label::{Label, label_methods};
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::scheduler::QueueId;

const DEFAULT_MAX_COMMAND_BUFFER_COUNT: usize = 64;

/// Runs command buffers in the order in which they were enqueued.
///
/// Different queues have no order among them, and one that waits holds up no other.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let buffer = device.new_buffer(1, StorageMode::Shared)?;
/// let queue = device.new_command_queue();
/// let (first, second) = (queue.new_command_buffer(), queue.new_command_buffer());
/// first.enqueue();
/// for (commands, value) in [(&second, 2), (&first, 1)] {
///     commands.new_blit_command_encoder().fill_buffer(&buffer, 0..1, value);
///     commands.commit();
/// }
/// second.wait_until_completed()?;
/// assert_eq!(buffer.to_vec::<u8>()?, [2]);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLCommandQueue")]
#[derive(Clone)]
pub struct CommandQueue(Arc<Shared>);

struct Shared {
    id: ResourceId,
    slots: Arc<Slots>,
    label: Label,
    device: Device,
}

struct Slots {
    free: Mutex<usize>,
    freed: Condvar,
}

/// The right of one command buffer to exist uncompleted.
pub(crate) struct Slot(Arc<Slots>);

impl Device {
    /// A queue that allows 64 uncompleted command buffers.
    pub fn new_command_queue(&self) -> CommandQueue {
        CommandQueue::new(self, DEFAULT_MAX_COMMAND_BUFFER_COUNT)
    }

    /// A queue that allows `count` uncompleted command buffers. Asking it for another blocks
    /// until one completes, or is dropped uncommitted.
    pub fn new_command_queue_with_max_command_buffer_count(
        &self,
        count: usize,
    ) -> Result<CommandQueue> {
        ensure!(count > 0, "a command queue must allow at least one command buffer");
        Ok(CommandQueue::new(self, count))
    }
}

impl CommandQueue {
    fn new(device: &Device, count: usize) -> Self {
        Self(Arc::new(Shared {
            id: ResourceId::fresh(),
            slots: Arc::new(Slots { free: Mutex::new(count), freed: Condvar::new() }),
            label: Label::default(),
            device: device.clone(),
        }))
    }

    /// The device that made the queue.
    #[inline]
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    label_methods!();

    /// Does nothing, as in current Metal. Graphics debuggers find frames by their presentation.
    pub fn insert_debug_capture_boundary(&self) {}

    pub(crate) fn id(&self) -> QueueId {
        QueueId::Command(self.0.id)
    }

    pub(crate) fn take_slot(&self) -> Slot {
        let slots = &self.0.slots;
        let mut free = slots.free.lock();
        slots.freed.wait_while(&mut free, |free| *free == 0);
        *free -= 1;
        Slot(Arc::clone(slots))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        *self.0.free.lock() += 1;
        self.0.freed.notify_one();
    }
}

crate::base::handle::compare_by_identity!(CommandQueue);

impl fmt::Debug for CommandQueue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CommandQueue").field("label", &self.label()).finish_non_exhaustive()
    }
}
