//! A committed command buffer, and its replay into segments.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::Ticket;
use crate::base::error::{Error, Result, guarded};
use crate::base::label::describe;
use crate::device::Device;
use crate::record::debug::DebugCommand;
use crate::replay::{self, Callback, Gate, RecordedPass, Replay, Segment};

/// Everything that the scheduler needs to run a command buffer.
pub(crate) struct Job {
    pub device: Device,
    pub label: Option<String>,
    pub steps: Vec<Step>,
    pub on_scheduled: Option<Callback>,
    pub on_completed: Option<Callback>,
    /// Never read: shaders find these by their handles, which don't keep them alive.
    pub _residents: Vec<Resident>,
    /// Its place among those that its queue allows, given up before `on_completed` runs.
    pub slot: Option<Box<dyn Send>>,
}

/// An object that shaders may reach through an argument buffer.
pub(crate) type Resident = Arc<dyn Send + Sync>;

/// One thing that a command buffer was told to do.
pub(crate) enum Step {
    Pass(RecordedPass),
    Encode(Encode),
    Debug(DebugCommand),
    /// Both the condition and the signal are kept when the command buffer fails, so that one
    /// mistake doesn't wedge the queues that are in step with it.
    Wait(Arc<dyn Fn() -> bool + Send + Sync>),
    Signal(Arc<dyn Fn() + Send + Sync>),
    WaitUntil(Instant),
}

type Encode = Box<dyn FnOnce(&mut Replay<'_>) -> Result<()> + Send>;

/// A replayed job.
pub(super) struct Plan {
    pub segments: VecDeque<Segment>,
    pub is_scheduled: bool,
    pub job: Job,
}

impl Job {
    pub fn new(device: &Device, steps: Vec<Step>) -> Self {
        let device = device.clone();
        Self {
            device,
            label: None,
            steps,
            on_scheduled: None,
            on_completed: None,
            _residents: Vec::new(),
            slot: None,
        }
    }

    /// Replays every step before any is submitted, so that nothing of a faulty job runs.
    pub(super) fn plan(mut self, ticket: &Ticket) -> Box<Plan> {
        let reads_back = |step: &Step| matches!(step, Step::Pass(pass) if pass.pass.reads_back());
        let segments = if ticket.error().is_some() || self.steps.iter().any(reads_back) {
            self.outline()
        } else {
            self.replay(0..self.steps.len()).unwrap_or_else(|error| {
                self.fail(ticket, error);
                self.outline()
            })
        };
        Box::new(Plan { segments: segments.into(), is_scheduled: false, job: self })
    }

    pub(super) fn replay(&mut self, steps: Range<usize>) -> Result<Vec<Segment>> {
        let (earlier, steps) = self.steps[..steps.end].split_at_mut(steps.start);
        let open_groups = earlier.iter_mut().filter(|step| matches!(step, Step::Debug(_)));
        guarded("encoding a command buffer", || {
            replay::encode(&self.device, self.label.as_deref(), |cx| {
                open_groups.chain(steps).try_for_each(|step| step.replay(cx))
            })
        })
    }

    /// The waits and signals, with the steps between them deferred.
    fn outline(&self) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            match (step.synchronization(), segments.last_mut()) {
                (Some(segment), _) => segments.push(segment),
                (None, Some(Segment::Deferred(steps))) => steps.end = index + 1,
                (None, _) => segments.push(Segment::Deferred(index..index + 1)),
            }
        }
        segments
    }

    pub(super) fn fail(&self, ticket: &Ticket, error: Error) {
        ticket.fail(in_command_buffer(error, self.label.as_deref()));
    }
}

/// Names the command buffer in an error, if it has a label.
pub(crate) fn in_command_buffer(error: Error, label: Option<&str>) -> Error {
    if label.is_some() { error.context(describe("command buffer", label)) } else { error }
}

impl Step {
    /// Work for the submitting thread, as [`Replay::host_step`] describes.
    pub fn host(work: impl FnOnce(&Device) -> Result<()> + Send + 'static) -> Self {
        Self::Encode(Box::new(|cx| cx.host_step(work)))
    }

    /// Work that may block, as [`Segment::Aside`] describes. It must not submit anything.
    pub fn aside(work: impl FnOnce(&Device) -> Result<()> + Send + 'static) -> Self {
        Self::Encode(Box::new(|cx| cx.cut(Segment::Aside(Box::new(work)))))
    }

    fn replay(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        match self {
            Self::Pass(pass) => pass.replay(cx),
            Self::Encode(encode) => std::mem::replace(encode, Box::new(|_| Ok(())))(cx),
            Self::Debug(command) => {
                cx.debug(command);
                Ok(())
            }
            Self::Wait(_) | Self::WaitUntil(_) | Self::Signal(_) => {
                self.synchronization().map_or(Ok(()), |segment| cx.cut(segment))
            }
        }
    }

    fn synchronization(&self) -> Option<Segment> {
        match self {
            Self::Wait(is_open) => Some(Segment::Wait(Gate::Condition(Arc::clone(is_open)))),
            Self::WaitUntil(time) => Some(Segment::Wait(Gate::Time(*time))),
            Self::Signal(signal) => Some(Segment::Signal(Arc::clone(signal))),
            Self::Pass(_) | Self::Encode(_) | Self::Debug(_) => None,
        }
    }
}
