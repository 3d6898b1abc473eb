//! The scheduler: what happens between `commit` and the completed handler.
//!
//! A job is replayed, submitted and retired. Any number are replayed at once, while one thread at
//! a time submits and one retires, both in order. Workers take whichever of these tasks is there,
//! and so does a thread that would otherwise only wait, which spares a small job every hand-over.
//!
//! Nothing that holds a device is dropped with the scheduler locked, since the last handle stops
//! the scheduler.

mod exit;
mod handlers;
mod hold;
mod idle_workers;
mod job;
mod queues;
mod tasks;
mod ticket;
mod transfer;

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

pub(crate) use exit::Busy;
pub(crate) use handlers::{Handlers, shield, spawn};
use hold::Hold;
use idle_workers::Sleepers;
pub(crate) use job::{Job, Resident, Step, in_command_buffer};
pub(crate) use queues::LaneId;
use queues::{Lanes, Turn};
use tasks::{Flight, Pending, Task};
pub use ticket::{CommandBufferStatus, current_media_time};
pub(crate) use ticket::{Milestone, Ticket};

use crate::base::error::{Error, ErrorKind, Result, guarded};
use crate::device::WeakDevice;

/// Submitting, retiring and waiting for a display block, so there is a worker for each beside those
/// that replay.
const BLOCKING_WORKERS: usize = 3;
const MAX_REPLAY_WORKERS: usize = 8;
/// wgpu reports a destroyed device only when polled, so it is, while a queue is parked.
const PROBE_INTERVAL: Duration = Duration::from_millis(250);

thread_local! {
    static INSIDE_HANDLER: Cell<bool> = const { Cell::new(false) };
}

#[derive(Default)]
pub(crate) struct Scheduler {
    state: Mutex<State>,
    /// Signalled when a task ends after the scheduler has stopped.
    halted: Condvar,
    handlers: Arc<Handlers<LaneId>>,
    device: OnceLock<WeakDevice>,
}

#[derive(Default)]
struct State {
    pending: VecDeque<Pending>,
    hold: Hold,
    lanes: Lanes,
    flights: VecDeque<Flight>,
    /// Turns that may block, which only workers take.
    asides: VecDeque<Turn>,
    sleepers: Sleepers,
    /// How many tasks are being done.
    running: usize,
    /// How many of them are replays, and at how many the workers begin no more.
    replaying: usize,
    most_replaying: usize,
    submitting: bool,
    retiring: bool,
    /// When the GPU was last seen to finish something.
    last_retired: f64,
    loss: Option<Error>,
    stopped: bool,
}

impl Scheduler {
    pub fn start(self: &Arc<Self>, device: WeakDevice) -> Result<()> {
        self.device.get_or_init(|| device);
        exit::halt_at_exit(self);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let replayers = cores.min(MAX_REPLAY_WORKERS);
        self.state.lock().most_replaying = replayers;
        for _ in 0..replayers + BLOCKING_WORKERS {
            let scheduler = Arc::clone(self);
            spawn("tombac-worker", move || scheduler.serve())?;
        }
        self.handlers.start()
    }

    /// Ends the threads. Every job holds the device, so none is left by now.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopped = true;
        state.sleepers.wake_all();
        drop(state);
        self.handlers.stop();
    }

    /// Reserves a place in a lane. Later jobs of the lane wait until it is committed or withdrawn.
    pub fn enqueue(&self, lane: LaneId, ticket: &Arc<Ticket>) {
        ticket.advance(CommandBufferStatus::Enqueued);
        let mut state = self.state.lock();
        match state.loss.clone() {
            Some(loss) => abandon(ticket, loss),
            None => state.lanes.enqueue(lane, ticket),
        }
        state.sleepers.wake_one();
    }

    /// Gives up a place that was reserved and never committed.
    pub fn withdraw(&self, lane: LaneId, ticket: &Arc<Ticket>) {
        let mut state = self.state.lock();
        state.lanes.remove(lane, ticket);
        state.sleepers.wake_one();
    }

    pub fn commit(&self, lane: LaneId, ticket: &Arc<Ticket>, job: Job) {
        self.add(Pending { lane, ticket: Arc::clone(ticket), job, room: 0 });
    }

    fn add(&self, pending: Pending) {
        exit::watch_this_thread();
        pending.ticket.advance(CommandBufferStatus::Committed);
        let mut state = self.state.lock();
        state.lanes.commit(pending.lane, &pending.ticket);
        state.hold.commit(pending.room > 0);
        state.pending.push_back(pending);
        if state.has_replay() || state.hold.needs_watcher() {
            state.sleepers.wake_one();
        }
        state.hold.leave();
    }

    /// Blocks until a job reaches `milestone`, doing its work if no worker has begun it.
    ///
    /// A handler can't wait for other handlers, so it waits only for the GPU.
    pub fn wait(&self, ticket: &Arc<Ticket>, milestone: Milestone) -> Result<()> {
        if exit::is_exiting() {
            return Err(Error::new(ErrorKind::DeviceLost, "the process is exiting"));
        }
        let mut state = self.state.lock();
        state.hold.wait();
        while !state.stopped
            && !ticket.has_reached(milestone)
            && let Some(task) = state.take_task_for(ticket, milestone)
        {
            self.run(&mut state, task);
        }
        self.offer_work(&mut state);
        drop(state);
        ticket.wait(milestone, !INSIDE_HANDLER.get())
    }

    /// Has parked and stalled jobs looked at again.
    pub fn wake(&self) {
        let mut state = self.state.lock();
        state.lanes.advance_epoch();
        self.offer_work(&mut state);
    }

    /// Fails every job, now and later, so that no waiter is left behind.
    pub fn lose(&self, error: Error) {
        let mut state = self.state.lock();
        for ticket in state.lanes.lose() {
            abandon(&ticket, error.clone());
        }
        state.loss = Some(error);
        state.sleepers.wake_all();
    }

    /// The life of a worker.
    fn serve(self: &Arc<Self>) {
        let bell = Arc::new(Condvar::new());
        let mut state = self.state.lock();
        while !state.stopped {
            // First, so that a time which passes in between is seen as a task.
            let deadline = state.lanes.next_deadline();
            if let Some(task) = state.take_task() {
                self.run(&mut state, task);
            } else if let Some(until) = state.hold.watch() {
                state.sleepers.add(&bell);
                bell.wait_until(&mut state, deadline.map_or(until, |time| time.min(until)));
                state.sleepers.remove(&bell);
                state.hold.end_watch(until);
            } else if state.lanes.is_empty() {
                state.sleepers.add(&bell);
                bell.wait(&mut state);
                // Waking tends to put this thread on the core of the one that is committing. That
                // one should return first, and may be about to wait and do the work itself.
                MutexGuard::unlocked(&mut state, std::thread::yield_now);
            } else {
                let probe_time = Instant::now() + PROBE_INTERVAL;
                let deadline = deadline.filter(|&time| time < probe_time);
                state.sleepers.add(&bell);
                let woken = bell.wait_until(&mut state, deadline.unwrap_or(probe_time));
                state.sleepers.remove(&bell);
                if woken.timed_out() && deadline.is_none() && state.is_quiet() {
                    MutexGuard::unlocked(&mut state, || self.probe());
                }
            }
        }
    }

    fn probe(self: &Arc<Self>) {
        let Some(_busy) = self.busy() else { return };
        if let Some(device) = self.device.get().and_then(WeakDevice::upgrade) {
            // A loss arrives through `lose`.
            let _ = guarded("polling the device", || device.gpu().probe());
        }
    }

    /// Wakes a worker if there is anything for one to do, or a time for it to watch.
    fn offer_work(&self, state: &mut State) {
        if state.lanes.next_deadline().is_some() || state.has_task() || state.hold.needs_watcher() {
            state.sleepers.wake_one();
        }
    }
}

impl State {
    /// Whether a job is there for a worker to replay.
    fn has_replay(&mut self) -> bool {
        self.pending.len() > usize::from(self.hold.is_on()) && self.replaying < self.most_replaying
    }

    fn has_task(&mut self) -> bool {
        self.has_replay()
            || !self.asides.is_empty()
            || (!self.retiring && !self.flights.is_empty())
            || (!self.submitting && self.lanes.has_turn())
    }

    /// Whether nothing is under way, so that whatever is in the lanes is parked.
    fn is_quiet(&self) -> bool {
        self.pending.is_empty() && self.flights.is_empty() && self.running == 0
    }

    /// Submitting comes first, to keep the GPU fed.
    fn take_task(&mut self) -> Option<Task> {
        self.take_submit()
            .or_else(|| self.take_retire())
            .or_else(|| self.asides.pop_front().map(Task::Aside))
            .or_else(|| self.has_replay().then(|| self.pending.pop_front())?.map(Task::Replay))
    }

    /// A task that brings `ticket` nearer to `milestone`.
    fn take_task_for(&mut self, ticket: &Arc<Ticket>, milestone: Milestone) -> Option<Task> {
        let own = self.pending.iter().position(|pending| Arc::ptr_eq(&pending.ticket, ticket));
        if let Some(index) = own {
            return self.pending.remove(index).map(Task::Replay);
        }
        if !ticket.has_reached(Milestone::Scheduled) {
            return self.take_submit();
        }
        let is_flying = self.flights.iter().any(|flight| flight.completes(ticket));
        if milestone == Milestone::Completed && is_flying { self.take_retire() } else { None }
    }

    fn take_submit(&mut self) -> Option<Task> {
        let turn = if self.submitting { None } else { self.lanes.take_turn() }?;
        self.submitting = true;
        Some(Task::Submit(turn))
    }

    fn take_retire(&mut self) -> Option<Task> {
        let flight = if self.retiring { None } else { self.flights.pop_front() }?;
        self.retiring = true;
        Some(Task::Retire(flight))
    }
}

/// Ends a job that was never committed.
fn abandon(ticket: &Ticket, error: Error) {
    ticket.fail(error);
    ticket.reach(Milestone::Scheduled, true);
    ticket.reach(Milestone::Completed, true);
}
