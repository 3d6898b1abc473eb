//! The scheduler: what happens between `commit` and the completed handler.
//!
//! A job is replayed, submitted and retired. Any number are replayed at once, while one thread at
//! a time submits and one retires, both in order. Workers take whichever of these tasks is there,
//! and so does a thread that would otherwise only wait, which spares a small job every hand-over.
//!
//! The scheduler can't see into a job: it knows only the traits in [`job`].
//!
//! Nothing that holds a device is dropped with the scheduler locked, since the last handle stops
//! the scheduler.

mod background;
mod exit;
mod handlers;
mod hold;
mod idle_workers;
mod job;
mod queues;
mod tasks;
mod ticket;
mod timeline;
mod transfer;

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use background::Background;
pub(crate) use exit::Busy;
pub(crate) use handlers::{Callback, Handlers, shield, spawn};
use hold::Hold;
use idle_workers::IdleWorkers;
pub(crate) use job::{
    Condition, GpuOwner, Job, Resident, Retire, Segment, Stall, Submit, Submitted, Work,
    in_command_buffer,
};
pub(crate) use queues::QueueId;
use queues::{Queues, Turn};
use tasks::{InFlight, Pending, Task};
pub use ticket::{CommandBufferStatus, current_media_time};
pub(crate) use ticket::{Milestone, Ticket};
pub(crate) use timeline::Timeline;

use crate::base::error::{Error, ErrorKind, Result, guarded};

/// Submitting, retiring and waiting for a display block, so there is a worker for each beside those
/// that replay.
const BLOCKING_WORKERS: usize = 3;
const MAX_REPLAY_WORKERS: usize = 8;
/// Submitting pauses while this many segments await retirement, since each holds memory.
const MAX_IN_FLIGHT: usize = 128;
/// How often the device is polled while a queue is parked. wgpu reports a loss only when polled.
const PROBE_INTERVAL: Duration = Duration::from_millis(250);

thread_local! {
    static INSIDE_HANDLER: Cell<bool> = const { Cell::new(false) };
}

#[derive(Default)]
pub(crate) struct Scheduler {
    state: Mutex<State>,
    /// Signalled when a task ends after the scheduler has stopped.
    halted: Condvar,
    /// Signalled whenever something in flight has been retired.
    retired: Condvar,
    handlers: Arc<Handlers<QueueId>>,
    device: OnceLock<Weak<GpuOwner>>,
    background: Arc<Background>,
}

#[derive(Default)]
struct State {
    /// In the order of their commits.
    pending: VecDeque<Pending>,
    hold: Hold,
    queues: Queues,
    in_flight: VecDeque<InFlight>,
    /// Turns whose next segment may block. Only workers take them.
    blocking: VecDeque<Turn>,
    idle_workers: IdleWorkers,
    /// How many tasks are being done.
    running: usize,
    /// How many of those tasks are replays.
    replaying: usize,
    /// Workers begin no replay while this many are under way.
    max_replaying: usize,
    submitting: bool,
    retiring: bool,
    /// When the GPU was last seen to finish something.
    last_retired: f64,
    loss: Option<Error>,
    stopped: bool,
}

impl Scheduler {
    pub fn start(self: &Arc<Self>, device: Weak<GpuOwner>) -> Result<()> {
        self.device.get_or_init(|| device);
        exit::halt_at_exit(self);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let replayers = cores.min(MAX_REPLAY_WORKERS);
        self.state.lock().max_replaying = replayers;
        self.state.lock().queues.scheduler = Arc::downgrade(self);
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
        state.idle_workers.wake_all();
        drop(state);
        self.handlers.stop();
    }

    /// Reserves a place in a queue. Later jobs of the queue wait until it is committed or
    /// withdrawn.
    pub fn enqueue(&self, queue: QueueId, ticket: &Arc<Ticket>) {
        ticket.advance(CommandBufferStatus::Enqueued);
        let mut state = self.state.lock();
        match state.loss.clone() {
            Some(loss) => abandon(ticket, loss),
            None => state.queues.enqueue(queue, ticket),
        }
        state.idle_workers.wake_one();
    }

    /// Gives up a place that was reserved and never committed.
    pub fn withdraw(&self, queue: QueueId, ticket: &Arc<Ticket>) {
        let mut state = self.state.lock();
        state.queues.remove(queue, ticket);
        state.idle_workers.wake_one();
    }

    pub fn commit(&self, queue: QueueId, ticket: &Arc<Ticket>, job: Job) {
        self.add(Pending { queue, ticket: Arc::clone(ticket), job, room: 0 });
    }

    fn add(&self, pending: Pending) {
        exit::watch_this_thread();
        pending.ticket.advance(CommandBufferStatus::Committed);
        let mut state = self.state.lock();
        state.queues.commit(pending.queue, &pending.ticket);
        state.hold.commit(pending.room > 0);
        state.pending.push_back(pending);
        if state.has_replay() || state.hold.needs_watcher() {
            state.idle_workers.wake_one();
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

    /// Lets the jobs that were stalled by a lent buffer try again.
    pub fn wake(&self) {
        let mut state = self.state.lock();
        state.queues.retry(Stall::Lent);
        self.offer_work(&mut state);
    }

    /// Resumes a queue that was parked for an event.
    fn event_reached(&self, queue: QueueId) {
        let mut state = self.state.lock();
        state.queues.event_reached(queue);
        self.offer_work(&mut state);
    }

    /// Fails every job, now and later, so that no waiter is left behind.
    pub fn lose(&self, error: Error) {
        let mut state = self.state.lock();
        for ticket in state.queues.lose() {
            abandon(&ticket, error.clone());
        }
        state.loss = Some(error);
        state.idle_workers.wake_all();
    }

    /// The loop of a worker: it does tasks, and sleeps when there are none.
    fn serve(self: &Arc<Self>) {
        let wakeup = Arc::new(Condvar::new());
        let mut state = self.state.lock();
        while !state.stopped {
            // This comes first, so that a deadline which passes meanwhile shows up as a task.
            let deadline = state.queues.next_deadline();
            if let Some(task) = state.take_task() {
                self.run(&mut state, task);
            } else if let Some(until) = state.hold.watch() {
                // A job is held back, and this worker takes it if nobody else has by then.
                state.idle_workers.add(&wakeup);
                wakeup.wait_until(&mut state, deadline.map_or(until, |time| time.min(until)));
                state.idle_workers.remove(&wakeup);
                state.hold.end_watch(until);
            } else if state.queues.is_empty() {
                state.idle_workers.add(&wakeup);
                wakeup.wait(&mut state);
                // Waking tends to put this thread on the core of the one that is committing. That
                // one should return first, and may be about to wait and do the work itself.
                MutexGuard::unlocked(&mut state, std::thread::yield_now);
            } else {
                // Some queue is parked. Its waiters must still hear if the device is lost.
                let probe_time = Instant::now() + PROBE_INTERVAL;
                let deadline = deadline.filter(|&time| time < probe_time);
                state.idle_workers.add(&wakeup);
                let woken = wakeup.wait_until(&mut state, deadline.unwrap_or(probe_time));
                state.idle_workers.remove(&wakeup);
                if woken.timed_out() && deadline.is_none() && state.is_quiet() {
                    MutexGuard::unlocked(&mut state, || self.probe());
                }
            }
        }
    }

    fn probe(self: &Arc<Self>) {
        let Some(_busy) = self.busy() else { return };
        if let Some(device) = self.device.get().and_then(Weak::upgrade) {
            // A loss arrives through `lose`.
            let _ = guarded("polling the device", || (*device).as_ref().probe());
        }
    }

    /// Wakes a worker if there is anything for one to do, or a time for it to watch.
    fn offer_work(&self, state: &mut State) {
        if state.queues.next_deadline().is_some() || state.has_task() || state.hold.needs_watcher()
        {
            state.idle_workers.wake_one();
        }
    }
}

impl State {
    /// Whether a job is there for a worker to replay.
    fn has_replay(&mut self) -> bool {
        self.pending.len() > usize::from(self.hold.is_on()) && self.replaying < self.max_replaying
    }

    fn has_task(&mut self) -> bool {
        self.has_replay()
            || !self.blocking.is_empty()
            || (!self.retiring && !self.in_flight.is_empty())
            || (self.may_submit() && self.queues.has_turn())
    }

    /// Whether nothing is under way, so that whatever is in the queues is parked.
    fn is_quiet(&self) -> bool {
        self.pending.is_empty() && self.in_flight.is_empty() && self.running == 0
    }

    /// The most urgent task. Submitting comes first, to keep the GPU fed.
    fn take_task(&mut self) -> Option<Task> {
        self.take_submit()
            .or_else(|| self.take_retire())
            .or_else(|| self.blocking.pop_front().map(Task::Block))
            .or_else(|| self.has_replay().then(|| self.pending.pop_front())?.map(Task::Replay))
    }

    /// A task that brings `ticket` nearer to `milestone`.
    fn take_task_for(&mut self, ticket: &Arc<Ticket>, milestone: Milestone) -> Option<Task> {
        let time = |ticket: &Ticket| ticket.commit_time.load(Relaxed);
        if let Ok(index) = self.pending.binary_search_by_key(&time(ticket), |it| time(&it.ticket)) {
            return self.pending.remove(index).map(Task::Replay);
        }
        if !ticket.has_reached(Milestone::Scheduled) {
            return self.take_submit();
        }
        let is_in_flight = milestone == Milestone::Completed && !ticket.is_queued();
        if is_in_flight { self.take_retire() } else { None }
    }

    fn may_submit(&self) -> bool {
        !self.submitting && self.in_flight.len() < MAX_IN_FLIGHT
    }

    fn take_submit(&mut self) -> Option<Task> {
        let turn = if self.may_submit() { self.queues.take_turn() } else { None }?;
        self.submitting = true;
        Some(Task::Submit(turn))
    }

    fn take_retire(&mut self) -> Option<Task> {
        let oldest = if self.retiring { None } else { self.in_flight.pop_front() }?;
        self.retiring = true;
        Some(Task::Retire(oldest))
    }
}

/// Ends a job that was never committed.
fn abandon(ticket: &Ticket, error: Error) {
    ticket.fail(error);
    ticket.reach(Milestone::Scheduled, true);
    ticket.reach(Milestone::Completed, true);
}
