//! The steps that a command buffer recorded, and when each is replayed.
//!
//! Metal's rule: nothing runs of a command buffer that has a mistake in it. Usually every step is
//! replayed before the first is submitted, which finds every mistake. A job is *deferred* instead
//! if a pass needs results from the GPU, or if replaying ahead would hold too much memory. Each
//! stretch between its waits and signals is then replayed at its turn, and the passes that haven't
//! been replayed yet are [checked](super::Pass::check) before anything runs.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{RecordedPass, Replay};
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::Gpu;
use crate::record::debug::DebugCommand;
use crate::scheduler::{Condition, Job, Segment, Timeline, Work};

/// The most waits and signals that a device's jobs may have among them and still be replayed ahead.
/// Each starts a submission with upload memory of its own, which a wait may hold for any time.
const MAX_EVENTS_AHEAD: usize = 128;

/// One thing that a command buffer was told to do.
pub(crate) enum Step {
    Pass(RecordedPass),
    /// Commands of Tombac's own. The closure is taken when it is replayed.
    Encode(Cell<Option<Encode>>),
    Debug(DebugCommand),
    Wait(Condition),
    Signal(Arc<Timeline>, u64),
}

type Encode = Box<dyn FnOnce(&mut Replay<'_>) -> Result<()> + Send>;

/// The [`Work`] of a job.
pub(super) struct Steps {
    pub steps: Vec<Step>,
    /// The pushes of the debug groups that are open after the steps replayed so far.
    open_groups: Vec<DebugCommand>,
    /// Set once the passes that are yet to be replayed have been checked.
    checked: OnceCell<Result<()>>,
    /// The job's share of [`MAX_EVENTS_AHEAD`].
    events_ahead: usize,
    device: Device,
}

/// How much of a device's [`MAX_EVENTS_AHEAD`] is taken.
#[derive(Default)]
struct EventsAhead(AtomicUsize);

/// A job that does these steps.
pub(crate) fn job(device: &Device, steps: Vec<Step>) -> Job {
    let (open_groups, checked) = Default::default();
    let work = Steps { steps, open_groups, checked, events_ahead: 0, device: device.clone() };
    Job::new(device.as_gpu_owner(), Box::new(work))
}

impl Work for Steps {
    fn replay_ahead(&mut self, label: Option<&str>) -> Result<Vec<Segment>> {
        if self.steps.iter().any(Step::reads_back) || !self.reserve_events() {
            return Ok(self.outline());
        }
        super::encode(&self.device, label, |cx| self.steps.iter().try_for_each(|it| it.replay(cx)))
    }

    fn replay_deferred(
        &mut self,
        label: Option<&str>,
        range: Range<usize>,
    ) -> Result<Vec<Segment>> {
        // Replay has checked the steps before `next`. The rest are checked once, and only when
        // something is about to run: in the middle of a pass that reads back, or after this range.
        let next = Cell::new(range.start);
        let check_the_rest = || {
            let mut rest = self.steps[next.get()..].iter();
            self.checked.get_or_init(|| rest.try_for_each(|it| it.check(&self.device))).clone()
        };
        let segments = super::encode(&self.device, label, |cx| {
            cx.allow_running(&check_the_rest);
            self.open_groups.iter().for_each(|push| cx.debug(push));
            self.steps[range.clone()]
                .iter()
                .try_for_each(|step| step.replay(cx).map(|()| next.set(next.get() + 1)))
        });
        // A mistake in a later pass is reported as it is, not under the pass that was reading back.
        self.checked.get().cloned().transpose()?;
        let segments = segments?;
        check_the_rest()?;

        for step in &self.steps[range] {
            match step {
                Step::Debug(push @ DebugCommand::Push(_)) => self.open_groups.push(push.clone()),
                Step::Debug(DebugCommand::Pop) => drop(self.open_groups.pop()),
                _ => {}
            }
        }
        Ok(segments)
    }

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
}

impl Steps {
    /// Takes the job's share of [`MAX_EVENTS_AHEAD`], and says whether there was enough left.
    fn reserve_events(&mut self) -> bool {
        let is_event = |step: &&Step| matches!(step, Step::Wait(_) | Step::Signal(..));
        let count = self.steps.iter().filter(is_event).count();
        let take = |taken: usize| Some(taken + count).filter(|&total| total <= MAX_EVENTS_AHEAD);
        let fits = count == 0
            || self
                .device
                .service(EventsAhead::default)
                .0
                .fetch_update(Relaxed, Relaxed, take)
                .is_ok();
        self.events_ahead = if fits { count } else { 0 };
        fits
    }
}

impl Drop for Steps {
    fn drop(&mut self) {
        if self.events_ahead > 0 {
            self.device.service(EventsAhead::default).0.fetch_sub(self.events_ahead, Relaxed);
        }
    }
}

impl Step {
    pub fn encode(encode: impl FnOnce(&mut Replay<'_>) -> Result<()> + Send + 'static) -> Self {
        Self::Encode(Cell::new(Some(Box::new(encode))))
    }

    /// Work for the submitting thread, as [`Replay::host_step`] describes.
    pub fn host(work: impl FnOnce(&Gpu) -> Result<()> + Send + 'static) -> Self {
        Self::encode(|cx| cx.host_step(work))
    }

    /// Work that may block, as [`Segment::Blocking`] describes.
    pub fn blocking(work: impl FnOnce(&Gpu) -> Result<()> + Send + 'static) -> Self {
        Self::encode(|cx| cx.cut(Segment::Blocking(Box::new(work))))
    }

    fn reads_back(&self) -> bool {
        matches!(self, Self::Pass(recorded) if recorded.pass.reads_back())
    }

    fn check(&self, device: &Device) -> Result<()> {
        if let Self::Pass(pass) = self { pass.check(device) } else { Ok(()) }
    }

    fn replay(&self, cx: &mut Replay<'_>) -> Result<()> {
        match self {
            Self::Pass(pass) => pass.replay(cx),
            Self::Encode(encode) => encode.take().map_or(Ok(()), |encode| encode(cx)),
            Self::Debug(command) => {
                cx.debug(command);
                Ok(())
            }
            Self::Wait(_) | Self::Signal(..) => {
                self.synchronization().map_or(Ok(()), |segment| cx.cut(segment))
            }
        }
    }

    fn synchronization(&self) -> Option<Segment> {
        match self {
            Self::Wait(condition) => Some(Segment::Wait(condition.clone())),
            Self::Signal(timeline, value) => Some(Segment::Signal(Arc::clone(timeline), *value)),
            Self::Pass(_) | Self::Encode(_) | Self::Debug(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::gpu::ResourceId;
    use crate::scheduler::{Milestone, QueueId};

    #[test]
    fn a_presentation_that_waits_for_its_display_holds_up_no_queue() {
        let (device, ticket) = (Device::system_default().unwrap(), Arc::default());
        let ((begin, begun), (refresh, display)) = (mpsc::channel(), mpsc::channel());
        let (log, logged) = mpsc::channel();
        let wait = Step::blocking(move |_| {
            begin.send(()).unwrap();
            display.recv().map_err(crate::Error::internal)
        });
        let show = Step::host(move |_| log.send("shown").map_err(crate::Error::internal));
        let queue = QueueId::Presentation(ResourceId::fresh());
        device.scheduler().commit(queue, &ticket, job(&device, vec![wait, show]));
        begun.recv().unwrap();

        let commands = device.new_command_queue().new_command_buffer();
        commands.commit();
        commands.wait_until_completed().unwrap();
        assert!(logged.try_recv().is_err());
        refresh.send(()).unwrap();
        device.scheduler().wait(&ticket, Milestone::Completed).unwrap();
        assert_eq!(logged.try_recv(), Ok("shown"));
    }
}
