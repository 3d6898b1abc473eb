//! A committed command buffer as the scheduler sees it: work that turns into a list of segments.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::{Callback, Ticket, Timeline};
use crate::base::error::{Error, Result, guarded};
use crate::base::label::describe;
use crate::gpu::Gpu;

/// The object that owns a [`Gpu`] and its scheduler, which is a device.
pub(crate) type GpuOwner = dyn AsRef<Gpu> + Send + Sync;

/// An object that shaders may reach through an argument buffer.
pub(crate) type Resident = Arc<dyn Send + Sync>;

/// Everything that the scheduler needs to run a command buffer.
pub(crate) struct Job {
    pub device: Arc<GpuOwner>,
    pub label: Option<String>,
    pub work: Box<dyn Work>,
    pub on_scheduled: Option<Callback>,
    pub on_completed: Option<Callback>,
    /// Never read: shaders find these by their handles, which don't keep them alive.
    pub _residents: Vec<Resident>,
    /// Its place among the command buffers that its queue allows, freed before `on_completed` runs.
    pub slot: Option<Box<dyn Send>>,
}

/// The commands of a job. `label` is the job's.
pub(crate) trait Work: Any + Send {
    /// Replays the commands on any thread, ahead of the job's turn. Whatever can't be replayed yet
    /// is returned as [`Segment::Deferred`].
    fn replay_ahead(&mut self, label: Option<&str>) -> Result<Vec<Segment>>;

    /// Replays a deferred segment. The caller is the one thread that is submitting.
    fn replay_deferred(&mut self, label: Option<&str>, steps: Range<usize>)
    -> Result<Vec<Segment>>;

    /// The waits and signals, with all the commands between them deferred. A job that has failed
    /// still goes through these, so that one mistake doesn't wedge the queues that wait for it.
    fn outline(&self) -> Vec<Segment>;
}

/// A stretch of a job, which the scheduler handles as a unit.
pub(crate) enum Segment {
    /// Commands for the GPU.
    Run(Box<dyn Submit>),
    /// Work for the submitting thread, once everything before it is submitted.
    Host(HostStep),
    /// Work that may block for long. It holds up its own queue and no other, and must not submit.
    Blocking(HostStep),
    /// Steps of the job's [`Work`] that are replayed only when their turn comes.
    Deferred(Range<usize>),
    /// Parks the queue until the condition holds.
    Wait(Condition),
    /// Raises an event to a value once everything before it has completed.
    Signal(Arc<Timeline>, u64),
}

pub(crate) type HostStep = Box<dyn FnOnce(&Gpu) -> Result<()> + Send>;

/// What a parked queue waits for.
#[derive(Clone)]
pub(crate) enum Condition {
    /// An event has at least this value.
    Event(Arc<Timeline>, u64),
    Time(Instant),
}

/// wgpu commands that are ready for the queue.
pub(crate) trait Submit: Any + Send {
    /// Submits the commands, unless they have to wait. Calls must not overlap.
    fn submit(self: Box<Self>) -> Result<Submitted>;

    /// Submits the commands and retires them, waiting out any stall. Nothing else may be in flight.
    fn run_now(self: Box<Self>, gpu: &Gpu) -> Result<()>;
}

/// How an attempt to submit ended.
pub(crate) enum Submitted {
    Running(Box<dyn Retire>),
    Stalled(Box<dyn Submit>, Stall),
}

/// Why commands can't be submitted yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stall {
    /// One of their buffers is lent to a closure, for as long as the application likes.
    Lent,
    /// The CPU's copy of one of their buffers awaits the results of an earlier submission.
    ReadBackPending,
}

/// Commands that the GPU has.
pub(crate) trait Retire: Send {
    /// Waits for the GPU, and delivers what it wrote for the CPU.
    fn retire(self: Box<Self>, gpu: &Gpu) -> Result<()>;
}

/// A job with the segments that it has yet to submit.
pub(super) struct ReplayedJob {
    pub segments: VecDeque<Segment>,
    pub is_scheduled: bool,
    pub job: Job,
}

impl Job {
    pub fn new(device: Arc<GpuOwner>, work: Box<dyn Work>) -> Self {
        let (on_scheduled, on_completed, slot) = (None, None, None);
        Self { device, label: None, work, on_scheduled, on_completed, _residents: vec![], slot }
    }

    pub(super) fn replay(mut self, ticket: &Ticket) -> Box<ReplayedJob> {
        let replay = || self.work.replay_ahead(self.label.as_deref());
        let replayed =
            ticket.error().map_or_else(|| guarded("encoding a command buffer", replay), Err);
        let segments = replayed.unwrap_or_else(|error| {
            self.fail(ticket, error);
            self.work.outline()
        });
        Box::new(ReplayedJob { segments: segments.into(), is_scheduled: false, job: self })
    }

    pub(super) fn gpu(&self) -> &Gpu {
        (*self.device).as_ref()
    }

    pub(super) fn fail(&self, ticket: &Ticket, error: Error) {
        ticket.fail(in_command_buffer(error, self.label.as_deref()));
    }
}

/// Names the command buffer in an error, if it has a label.
pub(crate) fn in_command_buffer(error: Error, label: Option<&str>) -> Error {
    if label.is_some() { error.context(describe("command buffer", label)) } else { error }
}
