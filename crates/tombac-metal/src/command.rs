//! Command queues and command buffers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use log::Level;

use crate::block::Block;
use crate::device::{OnDevice, on_device};
use crate::failure::{Outcome, tell};
use crate::forward::{Lower, Wraps, forward, labelled};
use crate::message::{Failure, messages};
use crate::object::{autoreleased, objects};
use crate::{
    Device, DeviceRef, DrawableRef, EventRef, MTLCommandBufferStatus, NSUInteger, handler,
};

objects! {
    /// Runs command buffers in order.
    CommandQueue, CommandQueueRef, MTLCommandQueue: OnDevice<tombac::CommandQueue>;
    /// Commands that are encoded once, committed once and run once.
    ///
    /// A mistake in encoding fails it: nothing of it runs, its status becomes `Error`, and the
    /// cause is logged, or printed to standard error if no logger would show it.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// let queue = device.new_command_queue();
    /// let buffer = device.new_buffer(4, MTLResourceOptions::StorageModeShared);
    /// objc::rc::autoreleasepool(|| {
    ///     let commands = queue.new_command_buffer();
    ///     let blit = commands.new_blit_command_encoder();
    ///     blit.fill_buffer(&buffer, NSRange::new(1, 2), 7);
    ///     blit.end_encoding();
    ///     commands.commit();
    ///     commands.wait_until_completed();
    ///     assert_eq!(commands.status(), MTLCommandBufferStatus::Completed);
    /// });
    /// assert_eq!(unsafe { *buffer.contents().cast::<[u8; 4]>() }, [0, 7, 7, 0]);
    /// ```
    CommandBuffer, CommandBufferRef, MTLCommandBuffer: Commands;
}

#[derive(Clone, Debug)]
pub(crate) struct Commands {
    raw: tombac::CommandBuffer,
    device: Device,
    alarm: Alarm,
}

on_device! {
    CommandQueueRef: tombac::CommandQueue;
    CommandBufferRef: tombac::CommandBuffer;
}

/// Tells of a command buffer's failure, once.
#[derive(Clone, Debug, Default)]
struct Alarm(Arc<AtomicBool>);

impl Alarm {
    fn raise(&self, error: Option<tombac::Error>) {
        if let Some(error) = error
            && !self.0.swap(true, Relaxed)
        {
            tell(Level::Error, format_args!("a command buffer failed: {error}"));
        }
    }
}

impl DeviceRef {
    /// A queue that allows 64 uncompleted command buffers.
    pub fn new_command_queue(&self) -> CommandQueue {
        CommandQueue::wrap(self.made(self.raw().new_command_queue()))
    }

    /// A queue that allows `count` uncompleted command buffers.
    #[track_caller]
    pub fn new_command_queue_with_max_command_buffer_count(
        &self,
        count: NSUInteger,
    ) -> CommandQueue {
        let raw = self.raw().new_command_queue_with_max_command_buffer_count(count.lower());
        CommandQueue::wrap(
            self.made(raw.or_panic("new_command_queue_with_max_command_buffer_count")),
        )
    }
}

impl CommandQueueRef {
    labelled!(raw);

    /// An autoreleased command buffer. This blocks while the queue has all that it allows.
    pub fn new_command_buffer(&self) -> &CommandBufferRef {
        let (raw, alarm) = (self.raw().new_command_buffer(), Alarm::default());
        // For the failures that are found later, whether or not the program waits.
        let late = alarm.clone();
        raw.add_completed_handler(move |commands| late.raise(commands.error()));
        autoreleased(CommandBuffer::answering(Commands {
            raw,
            device: self.device().to_owned(),
            alarm,
        }))
    }

    /// The same as [`Self::new_command_buffer`]: references are always retained.
    pub fn new_command_buffer_with_unretained_references(&self) -> &CommandBufferRef {
        self.new_command_buffer()
    }
}

messages! {
    CommandBuffer(Commands) as this {
        "GPUStartTime"() => this.gpu_start_time();
        "GPUEndTime"() => this.gpu_end_time();
        "status"() => this.status();
        "error"() => this.raw().error().map(Failure::lend);
    }
}

impl CommandBufferRef {
    labelled!(raw);

    /// Makes a call, and tells of a failure at once, since the process may end before any handler.
    pub(crate) fn record<T>(&self, call: impl FnOnce(&tombac::CommandBuffer) -> T) -> T {
        let result = call(self.raw());
        self.state().alarm.raise(self.raw().error());
        result
    }

    forward! { raw:
        /// How far it has come.
        fn status() -> MTLCommandBufferStatus;
        /// When the GPU began it, in seconds. `msg_send![commands, GPUStartTime]` calls this.
        fn gpu_start_time() -> f64;
        /// When the GPU finished it, in seconds. `msg_send![commands, GPUEndTime]` calls this.
        fn gpu_end_time() -> f64;
    }

    /// Reserves its place in its queue.
    pub fn enqueue(&self) {
        self.record(tombac::CommandBuffer::enqueue);
    }

    /// Sends it to run.
    pub fn commit(&self) {
        self.record(tombac::CommandBuffer::commit);
    }

    /// Blocks until the GPU has it.
    pub fn wait_until_scheduled(&self) {
        self.state().alarm.raise(self.raw().wait_until_scheduled().err());
    }

    /// Blocks until it has completed or failed, and its handlers have returned.
    pub fn wait_until_completed(&self) {
        self.state().alarm.raise(self.raw().wait_until_completed().err());
    }

    /// Has `block` called on another thread, once the GPU has the command buffer.
    pub fn add_scheduled_handler(&self, block: &Block<(&CommandBufferRef,), ()>) {
        self.record(|raw| raw.add_scheduled_handler(self.handler(block)));
    }

    /// Has `block` called on another thread, once the command buffer has completed or failed.
    pub fn add_completed_handler(&self, block: &Block<(&CommandBufferRef,), ()>) {
        self.record(|raw| raw.add_completed_handler(self.handler(block)));
    }

    /// The handler holds no count of this object, or one that is never committed would never go.
    fn handler(
        &self,
        block: &Block<(&Self,), ()>,
    ) -> impl FnOnce(&tombac::CommandBuffer) + Send + use<> {
        let Commands { device, alarm, .. } = self.state().clone();
        let (this, call) = (self.0.this.clone(), handler::borrowing(block));
        move |raw| {
            let successor = || {
                let commands =
                    CommandBuffer::answering(Commands { raw: raw.clone(), device, alarm });
                commands.0.set_label(raw.label().as_deref());
                commands
            };
            call(&this.upgrade().map_or_else(successor, CommandBuffer));
        }
    }

    /// Presents `drawable` after the other commands.
    pub fn present_drawable(&self, drawable: &DrawableRef) {
        self.record(|raw| raw.present_drawable(drawable.raw()));
    }

    /// Raises `event` to `new_value` once the commands so far have completed.
    pub fn encode_signal_event(&self, event: &EventRef, new_value: u64) {
        self.record(|raw| raw.encode_signal_event(event.raw(), new_value));
    }

    /// Holds the later commands back until `event` has reached `value`.
    pub fn encode_wait_for_event(&self, event: &EventRef, value: u64) {
        self.record(|raw| raw.encode_wait_for_event(event.raw(), value));
    }

    /// Opens a named group of encoders, for graphics debuggers.
    pub fn push_debug_group(&self, name: &str) {
        self.record(|raw| raw.push_debug_group(name));
    }

    /// Closes the innermost debug group.
    pub fn pop_debug_group(&self) {
        self.record(tombac::CommandBuffer::pop_debug_group);
    }
}
