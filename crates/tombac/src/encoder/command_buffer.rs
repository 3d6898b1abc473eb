//! The command buffer: it collects what encoders record, and hands it to the scheduler.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::command_queue::{CommandQueue, Slot};
use super::compute::parking::Parking;
use crate::base::error::{Error, Result, ensure};
use crate::base::label::{Label, label_methods};
use crate::device::Device;
use crate::record::debug::DebugCommand;
use crate::replay::{self, RecordedPass, Step};
use crate::scheduler::{
    Callback, CommandBufferStatus, Job, Milestone, Resident, Ticket, in_command_buffer, shield,
};

/// A batch of commands that is encoded once, committed once and runs once.
///
/// A mistake made while encoding doesn't show at the call. It fails the command buffer: nothing
/// of it runs, its handlers are still called, and [`error`](Self::error) and the two waits say
/// what was wrong. If the program asks none of them and has no logger, the cause goes to standard
/// error.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let buffer = device.new_buffer(4, StorageMode::Shared)?;
/// let commands = device.new_command_queue().new_command_buffer();
/// commands.new_blit_command_encoder().fill_buffer(&buffer, 0..8, 1);
///
/// let (sender, statuses) = std::sync::mpsc::channel();
/// commands.add_completed_handler(move |commands| sender.send(commands.status()).unwrap());
/// commands.commit();
///
/// let error = commands.wait_until_completed().unwrap_err();
/// assert!(error.message().contains("fill_buffer"));
/// assert_eq!(statuses.recv(), Ok(CommandBufferStatus::Error));
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLCommandBuffer")]
#[derive(Clone)]
pub struct CommandBuffer(
    Arc<Shared>,
    /// Only the handles of recorders lack it.
    #[expect(dead_code, reason = "it acts when dropped")]
    Option<Arc<CloseParking>>,
);

/// Frees a parked recorder, which retains the command buffer, once the application has let go of that.
struct CloseParking(Arc<Shared>);

impl Drop for CloseParking {
    fn drop(&mut self) {
        if let Some(mut recorder) = self.0.parking.close() {
            // Nobody can commit it any more.
            recorder.finish();
        }
    }
}

struct Shared {
    /// `None` once committed.
    recording: Mutex<Option<Recording>>,
    /// While a recorder is parked, the recording still has its encoder open.
    parking: Parking,
    ticket: Arc<Ticket>,
    label: Label,
    queue: CommandQueue,
}

struct Recording {
    steps: Vec<Step>,
    /// Steps that come after all others, whenever they were asked for.
    last_steps: Vec<Step>,
    /// The kind of the encoder that hasn't ended.
    open_encoder: Option<&'static str>,
    debug_depth: u32,
    scheduled_handlers: Vec<Handler>,
    completed_handlers: Vec<Handler>,
    /// What `use_resource` and `use_heap` declared.
    residents: Vec<Resident>,
    slot: Slot,
}

type Handler = Box<dyn FnOnce(&CommandBuffer) + Send>;

impl CommandQueue {
    /// An empty command buffer. This blocks while the queue has as many uncompleted ones as it
    /// allows.
    ///
    /// It keeps the objects that its commands use alive until it completes.
    #[doc(alias = "commandBuffer", alias = "commandBufferWithUnretainedReferences")]
    pub fn new_command_buffer(&self) -> CommandBuffer {
        let recording = Recording {
            steps: Vec::new(),
            last_steps: Vec::new(),
            open_encoder: None,
            debug_depth: 0,
            scheduled_handlers: Vec::new(),
            completed_handlers: Vec::new(),
            residents: Vec::new(),
            slot: self.take_slot(),
        };
        let shared = Arc::new(Shared {
            parking: Parking::default(),
            recording: Mutex::new(Some(recording)),
            ticket: Arc::default(),
            label: Label::default(),
            queue: self.clone(),
        });
        CommandBuffer(Arc::clone(&shared), Some(Arc::new(CloseParking(shared))))
    }
}

impl CommandBuffer {
    /// Reserves the command buffer's place in its queue. Those after it wait until it is
    /// committed, or dropped.
    pub fn enqueue(&self) {
        self.record("enqueue", |_| {
            ensure!(
                self.status() == CommandBufferStatus::NotEnqueued,
                "the command buffer is already enqueued"
            );
            self.device().scheduler().enqueue(self.0.queue.id(), &self.0.ticket);
            Ok(())
        });
    }

    /// Sends the command buffer to run, enqueuing it if it isn't yet. It never blocks.
    pub fn commit(&self) {
        let mut guard = self.0.recording.lock();
        let Some(mut recording) = guard.take() else { return self.misuse_after_commit("commit") };
        if let Some(parked) = self.0.parking.close().and_then(|mut it| it.finish()) {
            recording.close_encoder(parked);
        }
        if let Some(kind) = recording.open_encoder {
            let error =
                Error::invalid(format!("the {kind} has not ended; call end_encoding first"));
            self.fail(error.context("commit"));
        }
        recording.steps.append(&mut recording.last_steps);
        let job = Job {
            label: self.label(),
            on_scheduled: self.bundle(recording.scheduled_handlers),
            on_completed: self.bundle(recording.completed_handlers),
            _residents: recording.residents,
            slot: Some(Box::new(recording.slot)),
            ..replay::job(self.device(), recording.steps)
        };
        self.device().scheduler().commit(self.0.queue.id(), &self.0.ticket, job);
    }

    /// Has `handler` called once the GPU has the command buffer.
    ///
    /// A queue's handlers run on threads of Tombac's, one at a time and in order. One that blocks
    /// holds up no other queue, and one that panics affects no other handler.
    pub fn add_scheduled_handler(&self, handler: impl FnOnce(&CommandBuffer) + Send + 'static) {
        self.record("add_scheduled_handler", |recording| {
            recording.scheduled_handlers.push(Box::new(handler));
            Ok(())
        });
    }

    /// Has `handler` called once the command buffer has completed or failed, in the way that
    /// [`add_scheduled_handler`](Self::add_scheduled_handler) describes.
    pub fn add_completed_handler(&self, handler: impl FnOnce(&CommandBuffer) + Send + 'static) {
        self.record("add_completed_handler", |recording| {
            recording.completed_handlers.push(Box::new(handler));
            Ok(())
        });
    }

    /// Blocks until the GPU has the command buffer and its scheduled handlers have returned.
    /// It returns the failure, if one is known by then.
    pub fn wait_until_scheduled(&self) -> Result<()> {
        self.wait("wait_until_scheduled", Milestone::Scheduled)
    }

    /// Blocks until the command buffer has finished and its handlers have returned, and says
    /// whether it failed. Inside a handler it doesn't wait for handlers.
    pub fn wait_until_completed(&self) -> Result<()> {
        self.wait("wait_until_completed", Milestone::Completed)
    }

    fn wait(&self, call: &str, milestone: Milestone) -> Result<()> {
        ensure!(
            self.status() != CommandBufferStatus::NotEnqueued,
            "{call}: the command buffer is not committed, so the wait would never end"
        );
        self.device().scheduler().wait(&self.0.ticket, milestone)
    }

    /// How far the command buffer has come.
    pub fn status(&self) -> CommandBufferStatus {
        self.0.ticket.status()
    }

    /// Why the command buffer failed. A mistake in encoding shows here as soon as it is noticed.
    pub fn error(&self) -> Option<Error> {
        self.0.ticket.report_error()
    }

    /// When the GPU began the command buffer, on the clock of
    /// [`current_media_time`](crate::current_media_time), or 0 before it has run.
    ///
    /// It is the later of its submission and the end of the work before it, as the CPU saw them.
    #[doc(alias = "GPUStartTime")]
    pub fn gpu_start_time(&self) -> f64 {
        self.0.ticket.gpu_times().0
    }

    /// When the CPU saw the GPU finish the command buffer, or 0 before it has run.
    #[doc(alias = "GPUEndTime")]
    pub fn gpu_end_time(&self) -> f64 {
        self.0.ticket.gpu_times().1
    }

    /// Opens a named group of encoders, for graphics debuggers.
    pub fn push_debug_group(&self, name: &str) {
        self.debug("push_debug_group", DebugCommand::Push(name.into()));
    }

    /// Closes the innermost debug group.
    pub fn pop_debug_group(&self) {
        self.debug("pop_debug_group", DebugCommand::Pop);
    }

    fn debug(&self, call: &str, command: DebugCommand) {
        self.record(call, |recording| {
            recording.debug_depth = command.depth_after(recording.debug_depth)?;
            recording.steps.push(Step::Debug(command));
            Ok(())
        });
    }

    /// The queue that made the command buffer.
    pub fn command_queue(&self) -> &CommandQueue {
        &self.0.queue
    }

    /// The device that the commands run on.
    #[inline]
    pub fn device(&self) -> &Device {
        self.0.queue.device()
    }

    label_methods!();

    pub(crate) fn ticket(&self) -> &Arc<Ticket> {
        &self.0.ticket
    }

    /// Fails the command buffer, unless it has failed already.
    pub(crate) fn fail(&self, error: Error) {
        self.0.ticket.fail_late(in_command_buffer(error, self.label().as_deref()));
    }

    /// A handle that a parked recorder can hold without keeping itself alive.
    pub(super) fn for_recorder(&self) -> Self {
        Self(Arc::clone(&self.0), None)
    }

    #[inline]
    pub(super) fn parking(&self) -> &Parking {
        &self.0.parking
    }

    /// Notes that an encoder of `kind` begins, and says whether the command buffer can take it.
    pub(crate) fn open_encoder(&self, kind: &'static str) -> bool {
        let mut is_open = false;
        self.record(format_args!("creating a {kind}"), |recording| {
            recording.ensure_between_encoders()?;
            (recording.open_encoder, is_open) = (Some(kind), true);
            Ok(())
        });
        is_open
    }

    pub(crate) fn close_encoder(&self, recorded: RecordedPass) {
        // A commit with the encoder open has already failed the command buffer.
        if let Some(recording) = &mut *self.0.recording.lock() {
            recording.close_encoder(recorded);
        }
    }

    /// Keeps an object alive until the command buffer has completed.
    pub(crate) fn retain(&self, resident: Resident) {
        // A commit with the encoder open has already failed the command buffer.
        if let Some(recording) = &mut *self.0.recording.lock() {
            recording.residents.push(resident);
        }
    }

    /// Adds the step of the API call named `call`, which comes between encoders.
    pub(crate) fn add_step(&self, call: &str, step: Result<Step>) {
        self.record(call, |recording| {
            recording.ensure_between_encoders()?;
            recording.steps.push(step?);
            Ok(())
        });
    }

    /// Adds a step that comes after every encoder.
    pub(crate) fn add_last_step(&self, call: &str, step: Result<Step>) {
        self.record(call, |recording| {
            recording.last_steps.push(step?);
            Ok(())
        });
    }

    /// Runs the body of an API call.
    #[inline]
    fn record(&self, call: impl fmt::Display, body: impl FnOnce(&mut Recording) -> Result<()>) {
        let Some(recording) = &mut *self.0.recording.lock() else {
            return self.misuse_after_commit(call);
        };
        if let Some(parked) = self.0.parking.take().and_then(|mut it| it.finish()) {
            recording.close_encoder(parked);
        }
        if let Err(error) = body(recording) {
            self.fail(error.context(call));
        }
    }

    #[cold]
    fn misuse_after_commit(&self, call: impl fmt::Display) {
        let error = Error::invalid("the command buffer is already committed").context(call);
        log::error!("{error}");
        self.fail(error);
    }

    /// One callback that calls all the `handlers`, unless there are none.
    fn bundle(&self, handlers: Vec<Handler>) -> Option<Callback> {
        if handlers.is_empty() {
            return None;
        }
        let this = self.clone();
        Some(Box::new(move || handlers.into_iter().for_each(|handler| shield(|| handler(&this)))))
    }
}

impl Recording {
    fn close_encoder(&mut self, mut recorded: RecordedPass) {
        self.open_encoder = None;
        // A label or timestamps apply to the last encoder alone, so it leaves a pass that it shares.
        if !recorded.is_shareable()
            && let Some(latest) = recorded.pass.split_latest()
        {
            let pass = std::mem::replace(&mut recorded.pass, latest);
            let earlier = RecordedPass { pass, kind: recorded.kind, label: None, boundaries: None };
            self.steps.push(Step::Pass(earlier));
        }
        self.steps.push(Step::Pass(recorded));
    }

    #[inline]
    fn ensure_between_encoders(&self) -> Result<()> {
        match self.open_encoder {
            None => Ok(()),
            Some(kind) => Err(Error::invalid(format!(
                "a {kind} is already encoding to this command buffer; call end_encoding first"
            ))),
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        if self.recording.get_mut().is_some()
            && self.ticket.status() == CommandBufferStatus::Enqueued
        {
            self.queue.device().scheduler().withdraw(self.queue.id(), &self.ticket);
        }
    }
}

crate::base::handle::compare_by_identity!(CommandBuffer);

impl fmt::Debug for CommandBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CommandBuffer")
            .field("label", &self.label())
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}
