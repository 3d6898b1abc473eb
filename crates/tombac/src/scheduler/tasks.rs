//! What a thread does for the scheduler: replay, submit and retire, and work that blocks.

use std::sync::Arc;

use parking_lot::MutexGuard;

use super::job::{Job, Plan};
use super::queues::{Stall, Turn};
use super::{
    INSIDE_HANDLER, LaneId, Milestone, Scheduler, State, Ticket, current_media_time,
    in_command_buffer, shield,
};
use crate::base::error::{Result, guarded};
use crate::device::Device;
use crate::replay::{Callback, InFlight, Segment, Submitted};

pub(super) enum Task {
    Replay(Pending),
    Submit(Turn),
    Retire(Flight),
    /// A turn whose first segment is a [`Segment::Aside`].
    Aside(Turn),
}

/// A committed job that nobody has begun to replay.
pub(super) struct Pending {
    pub lane: LaneId,
    pub ticket: Arc<Ticket>,
    pub job: Job,
    /// For a transfer: the bytes of other transfers that may join it while it is held.
    pub room: usize,
}

/// What one turn at submitting left to be finished: first the GPU's work, then the rest.
pub(super) struct Flight {
    ticket: Arc<Ticket>,
    running: Option<Running>,
    sequel: Sequel,
}

struct Running {
    submission: Box<InFlight>,
    submitted_at: f64,
    device: Device,
    label: Option<String>,
}

enum Sequel {
    None,
    Signal(Arc<dyn Fn() + Send + Sync>),
    Complete(LaneId, Box<Plan>),
}

impl Flight {
    pub fn completes(&self, ticket: &Arc<Ticket>) -> bool {
        Arc::ptr_eq(&self.ticket, ticket) && matches!(self.sequel, Sequel::Complete(..))
    }
}

/// What became of the first segment of a plan.
#[derive(Default)]
struct Outcome {
    running: Option<Running>,
    signal: Option<Arc<dyn Fn() + Send + Sync>>,
    stall: Option<Stall>,
}

impl Scheduler {
    /// Does a task, with the scheduler unlocked for as long as that takes.
    pub(super) fn run(&self, state: &mut MutexGuard<'_, State>, task: Task) {
        self.offer_work(state);
        state.running += 1;
        match task {
            Task::Replay(Pending { lane, ticket, job, .. }) => {
                state.replaying += 1;
                let plan = MutexGuard::unlocked(state, || job.plan(&ticket));
                state.replaying -= 1;
                state.lanes.put(lane, &ticket, plan, None);
            }
            // It may not be this thread's to do: one that waits for another queue must not block.
            Task::Submit(turn) if matches!(turn.plan.segments.front(), Some(Segment::Aside(_))) => {
                state.asides.push_back(turn);
                state.submitting = false;
            }
            Task::Submit(turn) => self.submit(state, turn),
            Task::Aside(Turn { lane, ticket, mut plan, epoch }) => {
                MutexGuard::unlocked(state, || {
                    let done = guarded("waiting", || advance(&mut plan, &ticket, epoch, false));
                    done.map_err(|error| plan.job.fail(&ticket, error)).unwrap_or_default();
                });
                state.lanes.put(lane, &ticket, plan, None);
            }
            Task::Retire(flight) => {
                let not_before = state.last_retired;
                let finished = MutexGuard::unlocked(state, || self.retire(flight, not_before));
                state.last_retired = finished;
                state.retiring = false;
                state.lanes.advance_epoch();
            }
        }
        state.running -= 1;
        if state.stopped {
            self.halted.notify_all();
        }
    }

    fn submit(&self, state: &mut MutexGuard<'_, State>, turn: Turn) {
        let Turn { lane, ticket, mut plan, epoch } = turn;
        let gpu_is_idle = state.flights.is_empty() && !state.retiring;
        let Outcome { running, signal, stall } = MutexGuard::unlocked(state, || {
            let outcome = guarded("submitting a command buffer", || {
                advance(&mut plan, &ticket, epoch, gpu_is_idle)
            });
            outcome.map_err(|error| plan.job.fail(&ticket, error)).unwrap_or_default()
        });

        let has_more = plan.segments.front().is_some_and(|next| !matches!(next, Segment::Wait(_)));
        if !has_more && !std::mem::replace(&mut plan.is_scheduled, true) {
            self.announce(lane, &ticket, Milestone::Scheduled, plan.job.on_scheduled.take());
        }
        let mut fly = |running, sequel| {
            state.flights.push_back(Flight { ticket: Arc::clone(&ticket), running, sequel });
        };
        if let Some(signal) = signal {
            fly(None, Sequel::Signal(signal));
        }
        if plan.segments.is_empty() {
            fly(running, Sequel::Complete(lane, plan));
            state.lanes.remove(lane, &ticket);
        } else {
            if running.is_some() {
                fly(running, Sequel::None);
            }
            state.lanes.put(lane, &ticket, plan, stall);
        }
        state.submitting = false;
    }

    /// Returns the time by which the GPU had finished everything so far.
    fn retire(&self, flight: Flight, not_before: f64) -> f64 {
        let Flight { ticket, running, sequel } = flight;
        let mut finished = not_before;
        if let Some(Running { submission, submitted_at, device, label }) = running {
            let result = guarded("completing a command buffer", || submission.retire(device.gpu()));
            if let Err(error) = result {
                ticket.fail(in_command_buffer(error, label.as_deref()));
            }
            finished = current_media_time();
            ticket.ran(submitted_at.max(not_before), finished);
        }
        match sequel {
            Sequel::None => {}
            Sequel::Signal(signal) => signal(),
            Sequel::Complete(lane, mut plan) => {
                if let Some(error) = ticket.error() {
                    log::warn!("{error}");
                }
                let handlers = plan.job.on_completed.take();
                // Before anyone is told, so that deallocators have run when a wait returns.
                drop(plan.job.slot.take());
                shield(|| drop(plan));
                self.announce(lane, &ticket, Milestone::Completed, handlers);
            }
        }
        finished
    }

    fn announce(
        &self,
        lane: LaneId,
        ticket: &Arc<Ticket>,
        milestone: Milestone,
        handlers: Option<Callback>,
    ) {
        let Some(handlers) = handlers else { return ticket.reach(milestone, true) };
        ticket.reach(milestone, false);
        let ticket = Arc::clone(ticket);
        self.handlers.post(
            lane,
            Box::new(move || {
                INSIDE_HANDLER.set(true);
                shield(handlers);
                ticket.reach(milestone, true);
            }),
        );
    }
}

/// Takes the first segment off a plan and carries it out, unless it has to wait.
fn advance(plan: &mut Plan, ticket: &Ticket, epoch: u64, gpu_is_idle: bool) -> Result<Outcome> {
    let device = &plan.job.device;
    let mut outcome = Outcome::default();
    let segment = plan.segments.pop_front();
    if let Err(loss) = device.gpu().ensure_alive() {
        plan.job.fail(ticket, loss);
    }
    match segment {
        None => {}
        Some(wait @ Segment::Wait(_)) => plan.segments.push_front(wait),
        Some(Segment::Signal(signal)) => outcome.signal = Some(signal),
        Some(Segment::Run(_) | Segment::Host(_) | Segment::Aside(_) | Segment::Deferred(_))
            if ticket.error().is_some() => {}
        Some(Segment::Deferred(steps)) if gpu_is_idle => {
            for segment in plan.job.replay(steps)?.into_iter().rev() {
                plan.segments.push_front(segment);
            }
        }
        Some(deferred @ Segment::Deferred(_)) => {
            plan.segments.push_front(deferred);
            outcome.stall = Some(Stall::Busy(epoch));
        }
        Some(Segment::Host(step) | Segment::Aside(step)) => step(device)?,
        Some(Segment::Run(submission)) => {
            let submitted_at = current_media_time();
            let (submission, stall) = match submission.submit(device)? {
                Submitted::Lent(submission) => (submission, Stall::Lent(epoch)),
                Submitted::Busy(submission) => (submission, Stall::Busy(epoch)),
                Submitted::Running(submission) => {
                    let (device, label) = (device.clone(), plan.job.label.clone());
                    outcome.running = Some(Running { submission, submitted_at, device, label });
                    return Ok(outcome);
                }
            };
            plan.segments.push_front(Segment::Run(submission));
            outcome.stall = Some(stall);
        }
    }
    Ok(outcome)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::gpu::ResourceId;
    use crate::scheduler::Step;

    #[test]
    fn a_presentation_that_waits_for_its_display_holds_up_no_queue() {
        let (device, ticket) = (Device::system_default().unwrap(), Arc::default());
        let ((begin, begun), (refresh, display)) = (mpsc::channel(), mpsc::channel());
        let (log, logged) = mpsc::channel();
        let wait = Step::aside(move |_| {
            begin.send(()).unwrap();
            display.recv().map_err(crate::Error::internal)
        });
        let show = Step::host(move |_| log.send("shown").map_err(crate::Error::internal));
        let lane = LaneId::Presentation(ResourceId::fresh());
        device.scheduler().commit(lane, &ticket, Job::new(&device, vec![wait, show]));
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
