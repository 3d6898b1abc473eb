//! The order of submission: which command buffer goes next.
//!
//! Each queue runs in order. Among queues, the oldest command buffer that can run goes first, and a
//! queue that is parked holds up no other. Queues are indexed by the state of their first job, and
//! one that waits for an event is out of that index until the event wakes it. So no operation here
//! gets dearer with the number of parked queues.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::job::{Condition, ReplayedJob, Segment, Stall};
use super::{Scheduler, Ticket};
use crate::gpu::ResourceId;

/// Names a sequence of jobs that run in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum QueueId {
    /// A command queue.
    Command(ResourceId),
    /// A layer's presentations. Each follows all that was committed before it and isn't parked.
    Presentation(ResourceId),
    /// The CPU's accesses to textures. Like a presentation, each follows earlier commits. It also
    /// precedes all later ones.
    Transfer,
}

/// The queues that have any job in them.
#[derive(Default)]
pub(super) struct Queues {
    queues: FxHashMap<QueueId, Queue>,
    index: BTreeMap<IndexKey, QueueId>,
    /// Ticks whenever a job is enqueued, committed or resumed, to order those across queues.
    clock: u64,
    /// For each kind of [`Stall`], how often something has happened that may end one.
    retries: [u64; 2],
    /// Once set, nothing is waited for.
    is_lost: bool,
    /// The scheduler that these belong to, for events to wake.
    pub scheduler: Weak<Scheduler>,
}

#[derive(Default)]
struct Queue {
    /// Keyed by [`Ticket::position`].
    entries: BTreeMap<u64, Entry>,
    /// When the queue last got past a wait. Its jobs count as committed no earlier than that.
    resumed: u64,
    /// Its place in the index, unless it is parked.
    key: Option<IndexKey>,
    /// Whether an event is going to wake it.
    awaits_event: bool,
}

struct Entry {
    ticket: Arc<Ticket>,
    stage: Stage,
}

enum Stage {
    Enqueued,
    /// It is waiting to be replayed, or a thread is replaying or submitting it.
    Taken,
    Ready(Box<ReplayedJob>, Option<Stall>),
}

/// A thread's right to submit the next segment of a job. It must then put the job back or remove
/// it.
pub(super) struct Turn {
    pub queue: QueueId,
    pub ticket: Arc<Ticket>,
    pub replayed: Box<ReplayedJob>,
    /// [`Queues::retries`] when the turn was taken.
    retries: [u64; 2],
}

/// The state of a queue's first job, the queue's kind, and that job's time on the clock.
type IndexKey = (Readiness, Kind, u64);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Readiness {
    /// It can be submitted.
    Now,
    /// It is being replayed or submitted.
    Soon,
    /// It waits for the GPU to catch up, so younger work must not keep the GPU busy.
    Draining,
    /// It waits for a closure to give a buffer back.
    Lent,
    /// It waits for a time.
    Timed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Command,
    Presentation,
    Transfer,
}

impl Queues {
    /// Gives a job the last place in a queue.
    pub fn enqueue(&mut self, id: QueueId, ticket: &Arc<Ticket>) {
        self.clock += 1;
        ticket.position.store(self.clock, Relaxed);
        let entry = Entry { ticket: Arc::clone(ticket), stage: Stage::Enqueued };
        self.queues.entry(id).or_default().entries.insert(self.clock, entry);
    }

    /// Marks a job as committed, and enqueues it if it wasn't.
    pub fn commit(&mut self, id: QueueId, ticket: &Arc<Ticket>) {
        if !ticket.is_queued() {
            self.enqueue(id, ticket);
        }
        self.clock += 1;
        ticket.commit_time.store(self.clock, Relaxed);
        self.set_stage(id, ticket, Stage::Taken);
    }

    /// Hands a job over for submission.
    pub fn put(&mut self, id: QueueId, ticket: &Ticket, replayed: Box<ReplayedJob>) {
        self.set_stage(id, ticket, Stage::Ready(replayed, None));
    }

    /// Ends a turn after which the job has segments left.
    pub fn put_back(&mut self, turn: Turn, stall: Option<Stall>) {
        // The cause of the stall may have ended while the turn's thread had the scheduler unlocked.
        let stall = stall.filter(|&it| turn.retries[it as usize] == self.retries[it as usize]);
        self.set_stage(turn.queue, &turn.ticket, Stage::Ready(turn.replayed, stall));
    }

    /// Removes a job that is enqueued or taken.
    pub fn remove(&mut self, id: QueueId, ticket: &Ticket) {
        if let Some(queue) = self.queues.get_mut(&id) {
            queue.entries.remove(&ticket.position.swap(0, Relaxed));
            self.reindex(id);
        }
    }

    /// Lets the jobs with this kind of stall try again.
    pub fn retry(&mut self, stall: Stall) {
        self.retries[stall as usize] += 1;
        for id in Vec::from_iter(self.with_readiness(stall.into())) {
            if let Some(Stage::Ready(_, stall)) = self.first_stage(id) {
                *stall = None;
            }
            self.reindex(id);
        }
    }

    /// Looks again at a queue whose event has reached the value that it waited for.
    pub fn event_reached(&mut self, id: QueueId) {
        if let Some(queue) = self.queues.get_mut(&id) {
            queue.awaits_event = false;
            self.reindex(id);
        }
    }

    /// Ends every wait for good. It removes and returns the jobs that were never committed.
    pub fn lose(&mut self) -> Vec<Arc<Ticket>> {
        self.is_lost = true;
        let mut abandoned = Vec::new();
        for (id, queue) in &self.queues {
            let enqueued = queue.entries.values().filter(|it| matches!(it.stage, Stage::Enqueued));
            abandoned.extend(enqueued.map(|entry| (*id, Arc::clone(&entry.ticket))));
        }
        abandoned.iter().for_each(|(id, ticket)| self.remove(*id, ticket));
        Vec::from_iter(self.queues.keys().copied()).into_iter().for_each(|id| self.reindex(id));
        abandoned.into_iter().map(|(_, ticket)| ticket).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    /// The oldest transfer, if at least `limit` are queued.
    pub fn transfer_backlog(&self, limit: usize) -> Option<Arc<Ticket>> {
        let queue = self.queues.get(&QueueId::Transfer).filter(|it| it.entries.len() >= limit)?;
        queue.entries.values().next().map(|oldest| Arc::clone(&oldest.ticket))
    }

    /// Resumes the queues whose time has come, and returns the earliest time that another waits
    /// for.
    pub fn next_deadline(&mut self) -> Option<Instant> {
        let timed = Vec::from_iter(self.with_readiness(Readiness::Timed));
        let deadline = |id| {
            self.reindex(id);
            let Stage::Ready(replayed, _) = self.first_stage(id)? else { return None };
            let Segment::Wait(Condition::Time(time)) = replayed.segments.front()? else {
                return None;
            };
            Some(*time)
        };
        timed.into_iter().filter_map(deadline).min()
    }

    pub fn has_turn(&mut self) -> bool {
        self.choose().is_some()
    }

    pub fn take_turn(&mut self) -> Option<Turn> {
        let id = self.choose()?;
        let entry = self.queues.get_mut(&id)?.entries.values_mut().next()?;
        let Stage::Ready(replayed, _) = std::mem::replace(&mut entry.stage, Stage::Taken) else {
            unreachable!("only a job that is ready is chosen")
        };
        let ticket = Arc::clone(&entry.ticket);
        self.reindex(id);
        Some(Turn { queue: id, ticket, replayed, retries: self.retries })
    }

    /// The queue with the oldest job that is ready, and that needn't follow another queue's.
    fn choose(&mut self) -> Option<QueueId> {
        use Kind::{Command, Presentation, Transfer};
        use Readiness::{Draining, Now, Soon};

        self.next_deadline();
        self.with_readiness(Now).next()?;
        let oldest = |readiness, kind| {
            let mut keys = self.index.range((readiness, kind, 0)..=(readiness, kind, u64::MAX));
            keys.next().map(|(&(.., time), &id)| (time, id))
        };
        let follows = |time, readiness, kinds: &[Kind]| {
            kinds.iter().any(|&kind| oldest(readiness, kind).is_some_and(|other| other.0 < time))
        };
        // Each kind of queue is listed with the kinds whose older jobs it must let go first.
        [(Command, &[Transfer][..]), (Presentation, &[Command, Transfer]), (Transfer, &[Command])]
            .into_iter()
            .filter_map(|(kind, first)| {
                oldest(Now, kind).filter(|&(time, _)| {
                    !follows(time, Soon, first)
                        && !follows(time, Now, first)
                        && !follows(time, Draining, &[Command, Presentation, Transfer])
                })
            })
            .min_by_key(|&(time, _)| time)
            .map(|(_, id)| id)
    }

    fn with_readiness(&self, readiness: Readiness) -> impl Iterator<Item = QueueId> {
        let keys = (readiness, Kind::Command, 0)..=(readiness, Kind::Transfer, u64::MAX);
        self.index.range(keys).map(|(_, &id)| id)
    }

    fn first_stage(&mut self, id: QueueId) -> Option<&mut Stage> {
        Some(&mut self.queues.get_mut(&id)?.entries.values_mut().next()?.stage)
    }

    fn set_stage(&mut self, id: QueueId, ticket: &Ticket, stage: Stage) {
        let position = ticket.position.load(Relaxed);
        let entry = self.queues.get_mut(&id).and_then(|queue| queue.entries.get_mut(&position));
        entry.expect("a committed job stays in its queue until it is submitted").stage = stage;
        self.reindex(id);
    }

    /// Brings the index up to date with the first job of a queue.
    fn reindex(&mut self, id: QueueId) {
        let Some(queue) = self.queues.get_mut(&id) else { return };
        queue.key.take().and_then(|key| self.index.remove(&key));
        let Some(first) = queue.entries.values_mut().next() else {
            self.queues.remove(&id);
            return;
        };

        // Step over the waits that are satisfied. An event that isn't yet will wake the queue.
        while let Stage::Ready(replayed, _) = &mut first.stage
            && let Some(Segment::Wait(condition)) = replayed.segments.front()
        {
            let is_satisfied = match condition {
                _ if self.is_lost => true,
                Condition::Time(time) => Instant::now() >= *time,
                Condition::Event(timeline, value) => {
                    queue.awaits_event =
                        queue.awaits_event || !timeline.poll(*value, &self.scheduler, id);
                    !queue.awaits_event
                }
            };
            if !is_satisfied {
                break;
            }
            replayed.segments.pop_front();
            self.clock += 1;
            queue.resumed = self.clock;
        }

        let readiness = match &first.stage {
            Stage::Enqueued => return,
            Stage::Taken => Readiness::Soon,
            Stage::Ready(_, Some(stall)) if !self.is_lost => (*stall).into(),
            // A job that parks counts as scheduled, as on a GPU that waits by itself. So it first
            // gets a turn, in which it says so.
            Stage::Ready(job, _) => match job.segments.front().filter(|_| job.is_scheduled) {
                Some(Segment::Wait(Condition::Event(..))) => return,
                Some(Segment::Wait(Condition::Time(_))) => Readiness::Timed,
                _ => Readiness::Now,
            },
        };
        let kind = match id {
            QueueId::Command(_) => Kind::Command,
            QueueId::Presentation(_) => Kind::Presentation,
            QueueId::Transfer => Kind::Transfer,
        };
        let key = (readiness, kind, first.ticket.commit_time.load(Relaxed).max(queue.resumed));
        queue.key = Some(key);
        self.index.insert(key, id);
    }
}

impl From<Stall> for Readiness {
    fn from(stall: Stall) -> Self {
        match stall {
            Stall::Lent => Self::Lent,
            Stall::ReadBackPending => Self::Draining,
        }
    }
}
