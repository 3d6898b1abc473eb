//! What every encoder shares: it records plain data into a [`Pass`], and a mistake fails its
//! command buffer.

pub(crate) mod argument_buffer;
pub(crate) mod blit;
pub(crate) mod command_buffer;
pub(crate) mod command_queue;
pub(crate) mod compute;
mod events;
pub(crate) mod render;

use crate::base::error::{Error, Result};
use crate::base::label::describe;
use crate::device::Device;
use crate::record::debug::DebugCommand;
use crate::record::timestamps::Boundaries;
use crate::replay::{Pass, RecordedPass};
use crate::resource::sync::Fence;
use crate::scheduler::Resident;
use command_buffer::CommandBuffer;

bitflags::bitflags! {
    /// The kinds of resource that a memory barrier orders.
    #[doc(alias = "MTLBarrierScope")]
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct BarrierScope: u32 {
        /// All buffers.
        const BUFFERS = 1;
        /// All textures.
        const TEXTURES = 2;
        /// The attachments of a render pass.
        const RENDER_TARGETS = 4;
    }
}

/// The core of an encoder. It owns its pass, so recording takes no lock; dropping it ends the
/// encoding and hands the pass to the command buffer.
pub(crate) struct Recorder<P: Pass> {
    commands: CommandBuffer,
    /// `None` only while being dropped.
    pass: Option<Box<P>>,
    /// As in messages: "blit encoder".
    kind: &'static str,
    label: Option<String>,
    boundaries: Option<Box<Boundaries>>,
    debug_depth: u32,
    /// Whether the command buffer accepted this encoder.
    open: bool,
}

impl<P: Pass> Recorder<P> {
    /// Starts an encoder. If the command buffer can't take one, it fails.
    pub fn begin(commands: &CommandBuffer, kind: &'static str, pass: P) -> Self {
        Self::new(commands, kind, Box::new(pass), commands.open_encoder(kind))
    }

    /// An encoder within this one. Its mistakes fail the command buffer, but its pass is not
    /// handed on.
    pub fn child(&self, kind: &'static str, pass: P) -> Self {
        Self::new(&self.commands, kind, Box::new(pass), false)
    }

    #[inline(always)]
    fn new(commands: &CommandBuffer, kind: &'static str, pass: Box<P>, open: bool) -> Self {
        let (commands, pass) = (commands.for_recorder(), Some(pass));
        Self { commands, pass, kind, label: None, boundaries: None, debug_depth: 0, open }
    }

    #[inline]
    pub fn pass(&mut self) -> &mut P {
        self.pass.as_mut().expect("the pass is there until the recorder is dropped")
    }

    #[inline]
    pub fn device(&self) -> &Device {
        self.commands.device()
    }

    /// Runs the body of the API call named `call`. An error from it fails the command buffer.
    #[inline(always)]
    pub fn record(&mut self, call: &str, body: impl FnOnce(&mut P, &Device) -> Result<()>) {
        if let Some(pass) = &mut self.pass
            && let Err(error) = body(pass, self.commands.device())
        {
            self.fail(call, error);
        }
    }

    /// Fails the command buffer with `<encoder and label>: <call>: <error>`.
    #[cold]
    pub fn fail(&self, call: &str, error: Error) {
        self.commands.fail(error.context(call).context(describe(self.kind, self.label())));
    }

    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    pub fn set_label(&mut self, label: &str) {
        self.label = Some(label.to_owned());
    }

    /// Has the pass take the timestamps that its descriptor asks for.
    pub fn sample_at(&mut self, boundaries: Result<Option<Box<Boundaries>>>) {
        match boundaries {
            Ok(boundaries) => self.boundaries = boundaries,
            Err(error) => self.fail("sample_buffer_attachments", error),
        }
    }

    /// Encoders run in order as it is, so a fence is only checked.
    pub fn use_fence(&mut self, call: &str, fence: &Fence) {
        self.record(call, |_, device| device.ensure_owns(fence.device(), "fence"));
    }

    /// Has the command buffer keep an object of `owner` alive.
    pub fn retain(&mut self, call: &str, what: &str, owner: &Device, resident: Resident) {
        self.record(call, |_, device| device.ensure_owns(owner, what));
        self.commands.retain(resident);
    }

    /// Passes a debug command on, keeping the groups balanced.
    pub fn debug(&mut self, command: DebugCommand) {
        match command.depth_after(self.debug_depth) {
            Ok(depth) => {
                self.debug_depth = depth;
                self.pass().debug(command);
            }
            Err(error) => self.fail("pop_debug_group", error),
        }
    }

    /// Whether nothing sets its encoder apart, so that the next may go on recording into its pass.
    #[inline]
    fn can_serve_another(&self) -> bool {
        let is_anonymous = self.label.is_none() && self.boundaries.is_none();
        self.open && is_anonymous && self.debug_depth == 0 && !std::thread::panicking()
    }

    /// Takes the pass for the command buffer, if that accepted the encoder.
    fn finish(&mut self) -> Option<RecordedPass> {
        let mut pass = self.pass.take().filter(|_| self.open)?;
        for _ in 0..self.debug_depth {
            pass.debug(DebugCommand::Pop);
        }
        let (label, boundaries) = (self.label.take(), self.boundaries.take());
        Some(RecordedPass { pass, kind: self.kind, label, boundaries })
    }
}

impl<P: Pass> Drop for Recorder<P> {
    fn drop(&mut self) {
        if self.open && self.pass.is_some() && std::thread::panicking() {
            self.fail("end_encoding", Error::invalid("the encoding thread panicked"));
        }
        if let Some(recorded) = self.finish() {
            self.commands.close_encoder(recorded);
        }
    }
}

/// The methods of `MTLCommandEncoder`, for the `impl` of a type with a `recorder` field.
macro_rules! command_encoder_methods {
    () => {
        /// Ends the encoder, so that the command buffer can take another or be committed.
        /// Dropping the encoder does the same.
        pub fn end_encoding(self) {}

        /// The device that the commands will run on.
        pub fn device(&self) -> &$crate::Device {
            self.recorder.device()
        }

        /// The encoder's name in error messages and graphics debuggers.
        pub fn label(&self) -> Option<String> {
            self.recorder.label().map(str::to_owned)
        }

        /// Names the encoder.
        pub fn set_label(&mut self, label: &str) {
            self.recorder.set_label(label);
        }

        /// Updates `fence` once this encoder's commands have completed.
        pub fn update_fence(&mut self, fence: &$crate::Fence) {
            self.recorder.use_fence("update_fence", fence);
        }

        /// Runs this encoder's commands after those of the earlier encoders that update `fence`.
        pub fn wait_for_fence(&mut self, fence: &$crate::Fence) {
            self.recorder.use_fence("wait_for_fence", fence);
        }

        /// Opens a named group of commands, for graphics debuggers.
        pub fn push_debug_group(&mut self, name: &str) {
            self.recorder.debug($crate::record::debug::DebugCommand::Push(name.into()));
        }

        /// Closes the innermost debug group.
        pub fn pop_debug_group(&mut self) {
            self.recorder.debug($crate::record::debug::DebugCommand::Pop);
        }

        /// Marks this point among the commands, for graphics debuggers.
        pub fn insert_debug_signpost(&mut self, name: &str) {
            self.recorder.debug($crate::record::debug::DebugCommand::Signpost(name.into()));
        }
    };
}
pub(crate) use command_encoder_methods;
