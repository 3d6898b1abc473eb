//! What a thread does for the scheduler: it replays, submits, retires, or does work that blocks.

use std::sync::Arc;

use parking_lot::MutexGuard;

use super::job::{GpuOwner, Job, ReplayedJob, Retire, Segment, Stall, Submitted};
use super::queues::Turn;
use super::{
    Callback, INSIDE_HANDLER, Milestone, QueueId, Scheduler, State, Ticket, Timeline,
    current_media_time, in_command_buffer, shield,
};
use crate::base::error::{Result, guarded};

pub(super) enum Task {
    Replay(Pending),
    Submit(Turn),
    Retire(InFlight),
    /// A turn whose next segment is a [`Segment::Blocking`].
    Block(Turn),
}

/// A committed job that nobody has begun to replay.
pub(super) struct Pending {
    pub queue: QueueId,
    pub ticket: Arc<Ticket>,
    pub job: Job,
    /// For a transfer: how many bytes of other transfers may join it while it is held back.
    pub room: usize,
}

/// What one turn at submitting left to be finished: first the GPU's work, and then what follows it.
pub(super) struct InFlight {
    ticket: Arc<Ticket>,
    running: Option<Running>,
    signal: Option<(Arc<Timeline>, u64)>,
    /// The job, if this is the last of it.
    completes: Option<(QueueId, Box<ReplayedJob>)>,
}

struct Running {
    submission: Box<dyn Retire>,
    submitted_at: f64,
    device: Arc<GpuOwner>,
    label: Option<String>,
}

/// What became of a job's next segment.
#[derive(Default)]
struct Outcome {
    running: Option<Running>,
    signal: Option<(Arc<Timeline>, u64)>,
    stall: Option<Stall>,
}

impl Scheduler {
    /// Does a task, with the scheduler unlocked for as long as that takes.
    pub(super) fn run(&self, state: &mut MutexGuard<'_, State>, task: Task) {
        self.offer_work(state);
        state.running += 1;
        match task {
            Task::Replay(Pending { queue, ticket, job, .. }) => {
                state.replaying += 1;
                let replayed = MutexGuard::unlocked(state, || job.replay(&ticket));
                state.replaying -= 1;
                state.queues.put(queue, &ticket, replayed);
            }
            // This thread may be waiting for another queue, so blocking is left to a worker.
            Task::Submit(turn)
                if matches!(turn.replayed.segments.front(), Some(Segment::Blocking(_))) =>
            {
                state.blocking.push_back(turn);
                state.submitting = false;
            }
            Task::Submit(turn) => self.submit(state, turn),
            Task::Block(mut turn) => {
                MutexGuard::unlocked(state, || turn.advance("waiting"));
                state.queues.put_back(turn, None);
            }
            Task::Retire(in_flight) => {
                let not_before = state.last_retired;
                let finished = MutexGuard::unlocked(state, || self.retire(in_flight, not_before));
                state.last_retired = finished;
                state.retiring = false;
                state.queues.retry(Stall::ReadBackPending);
                self.retired.notify_all();
            }
        }
        state.running -= 1;
        if state.stopped {
            self.halted.notify_all();
        }
    }

    /// Blocks until all that has been submitted is retired. Only the thread that is submitting may
    /// call this, so nothing more is submitted meanwhile.
    pub fn retire_all(&self) {
        let mut state = self.state.lock();
        while state.retiring || !state.in_flight.is_empty() {
            match state.take_retire() {
                Some(task) => self.run(&mut state, task),
                None => self.retired.wait(&mut state),
            }
        }
    }

    /// Submits the next segment of a job.
    fn submit(&self, state: &mut MutexGuard<'_, State>, mut turn: Turn) {
        let Outcome { running, signal, stall } =
            MutexGuard::unlocked(state, || turn.advance("submitting a command buffer"));
        let (queue, ticket, replayed) = (turn.queue, Arc::clone(&turn.ticket), &mut turn.replayed);

        // A job is scheduled once it has gone as far as it can without waiting.
        let has_more = replayed.segments.front().is_some_and(|it| !matches!(it, Segment::Wait(_)));
        if !has_more && !std::mem::replace(&mut replayed.is_scheduled, true) {
            self.announce(queue, &ticket, Milestone::Scheduled, replayed.job.on_scheduled.take());
        }

        // After its last segment the job leaves its queue, and lives on until it is retired.
        let completes = if replayed.segments.is_empty() {
            state.queues.remove(queue, &ticket);
            Some((queue, turn.replayed))
        } else {
            state.queues.put_back(turn, stall);
            None
        };
        if running.is_some() || signal.is_some() || completes.is_some() {
            state.in_flight.push_back(InFlight { ticket, running, signal, completes });
        }
        state.submitting = false;
    }

    /// Returns the time by which the GPU had finished everything so far.
    fn retire(&self, in_flight: InFlight, not_before: f64) -> f64 {
        let InFlight { ticket, running, signal, completes } = in_flight;
        let mut finished = not_before;
        if let Some(Running { submission, submitted_at, device, label }) = running {
            let retire = || submission.retire((*device).as_ref());
            if let Err(error) = guarded("completing a command buffer", retire) {
                ticket.fail(in_command_buffer(error, label.as_deref()));
            }
            finished = current_media_time();
            ticket.ran(submitted_at.max(not_before), finished);
        }
        if let Some((timeline, value)) = signal {
            timeline.update(|current| current.max(value));
        }
        if let Some((queue, mut replayed)) = completes {
            if let Some(error) = ticket.error() {
                log::warn!("{error}");
            }
            // The job is dropped before anyone is told, so that its buffers' deallocators have run
            // when a wait returns.
            let handlers = replayed.job.on_completed.take();
            drop(replayed.job.slot.take());
            shield(|| drop(replayed));
            self.announce(queue, &ticket, Milestone::Completed, handlers);
        }
        finished
    }

    /// Updates a job's status, and has its handlers for that milestone called.
    fn announce(
        &self,
        queue: QueueId,
        ticket: &Arc<Ticket>,
        milestone: Milestone,
        handlers: Option<Callback>,
    ) {
        let Some(handlers) = handlers else { return ticket.reach(milestone, true) };
        ticket.reach(milestone, false);
        let ticket = Arc::clone(ticket);
        self.handlers.post(
            queue,
            Box::new(move || {
                INSIDE_HANDLER.set(true);
                shield(handlers);
                ticket.reach(milestone, true);
            }),
        );
    }
}

impl Turn {
    /// Carries out the job's next segment, unless that has to wait. An error fails the job.
    fn advance(&mut self, activity: &str) -> Outcome {
        let outcome = guarded(activity, || self.try_advance());
        outcome.map_err(|error| self.replayed.job.fail(&self.ticket, error)).unwrap_or_default()
    }

    fn try_advance(&mut self) -> Result<Outcome> {
        let ReplayedJob { segments, job, .. } = &mut *self.replayed;
        let (segment, mut outcome) = (segments.pop_front(), Outcome::default());
        if let Err(loss) = job.gpu().ensure_alive() {
            job.fail(&self.ticket, loss);
        }
        match segment {
            None => {}
            Some(wait @ Segment::Wait(_)) => segments.push_front(wait),
            Some(Segment::Signal(timeline, value)) => outcome.signal = Some((timeline, value)),
            // Of a job that has failed, only the waits and signals are left to do.
            Some(_) if self.ticket.error().is_some() => {}
            Some(Segment::Deferred(steps)) => {
                let replayed = job.work.replay_deferred(job.label.as_deref(), steps)?;
                replayed.into_iter().rev().for_each(|segment| segments.push_front(segment));
            }
            Some(Segment::Host(step) | Segment::Blocking(step)) => step(job.gpu())?,
            Some(Segment::Run(submission)) => {
                let submitted_at = current_media_time();
                match submission.submit()? {
                    Submitted::Running(submission) => {
                        let (device, label) = (Arc::clone(&job.device), job.label.clone());
                        outcome.running = Some(Running { submission, submitted_at, device, label });
                    }
                    Submitted::Stalled(submission, stall) => {
                        segments.push_front(Segment::Run(submission));
                        outcome.stall = Some(stall);
                    }
                }
            }
        }
        Ok(outcome)
    }
}
