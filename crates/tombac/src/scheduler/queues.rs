//! The order of submission: which command buffer goes next.
//!
//! Each queue is a lane that runs in order. Among lanes the oldest command buffer that can run
//! goes first, and a lane that is parked holds up no other.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use super::Ticket;
use super::job::Plan;
use crate::gpu::ResourceId;
use crate::replay::{Gate, Segment};

/// A sequence of jobs that run in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LaneId {
    /// A command queue.
    Queue(ResourceId),
    /// A layer's presentations, each after all that was committed before it and isn't parked.
    Presentation(ResourceId),
    /// The CPU's accesses to textures. Like a presentation, each comes after earlier commits; it
    /// also comes before all later ones.
    Transfer,
}

/// The lanes that have anything in them.
#[derive(Default)]
pub(super) struct Lanes {
    lanes: Vec<Lane>,
    /// Counts commits, to order them across lanes.
    clock: u64,
    /// Counts the events that may end a stall.
    epoch: u64,
    /// Once set, nothing is waited for.
    is_lost: bool,
}

struct Lane {
    id: LaneId,
    entries: VecDeque<Entry>,
    /// When the lane last got past a wait. What was parked counts as committed then.
    resumed: u64,
}

struct Entry {
    ticket: Arc<Ticket>,
    committed: u64,
    stage: Stage,
}

enum Stage {
    Enqueued,
    /// A thread has it, to replay or to submit.
    Taken,
    Ready(Box<Plan>, Option<Stall>),
}

/// Why a submission was put back, and in which epoch it had been taken.
#[derive(Clone, Copy)]
pub(super) enum Stall {
    /// For as long as the application likes.
    Lent(u64),
    /// Until an earlier submission retires.
    Busy(u64),
}

/// A plan that is its holder's to submit, and then to put back or to remove.
pub(super) struct Turn {
    pub lane: LaneId,
    pub ticket: Arc<Ticket>,
    pub plan: Box<Plan>,
    pub epoch: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Readiness {
    Now,
    /// It is being replayed or submitted.
    Soon,
    /// It waits for the GPU to catch up, which younger work must not put off for ever.
    Draining,
    Parked,
}

impl Lanes {
    pub fn enqueue(&mut self, id: LaneId, ticket: &Arc<Ticket>) {
        let entry = Entry { ticket: Arc::clone(ticket), committed: 0, stage: Stage::Enqueued };
        match self.lanes.iter_mut().find(|lane| lane.id == id) {
            Some(lane) => lane.entries.push_back(entry),
            None => self.lanes.push(Lane { id, entries: [entry].into(), resumed: 0 }),
        }
    }

    /// Marks an entry as being replayed, adding it if it wasn't enqueued.
    pub fn commit(&mut self, id: LaneId, ticket: &Arc<Ticket>) {
        if self.entry(id, ticket).is_none() {
            self.enqueue(id, ticket);
        }
        self.clock += 1;
        let now = self.clock;
        if let Some(entry) = self.entry(id, ticket) {
            (entry.committed, entry.stage) = (now, Stage::Taken);
        }
    }

    /// Returns a plan to the entry that was taken.
    pub fn put(&mut self, id: LaneId, ticket: &Arc<Ticket>, plan: Box<Plan>, stall: Option<Stall>) {
        let entry = self.entry(id, ticket).expect("a taken entry stays in its lane");
        entry.stage = Stage::Ready(plan, stall);
    }

    /// Removes an entry that holds no plan.
    pub fn remove(&mut self, id: LaneId, ticket: &Arc<Ticket>) {
        if let Some(lane) = self.lanes.iter_mut().find(|lane| lane.id == id)
            && let Some(index) = lane.entries.iter().position(|entry| entry.is(ticket))
        {
            lane.entries.remove(index);
        }
        self.lanes.retain(|lane| !lane.entries.is_empty());
    }

    /// Lets stalled submissions try again.
    pub fn advance_epoch(&mut self) {
        self.epoch += 1;
    }

    /// Opens every gate for good, and removes the entries that were never committed.
    pub fn lose(&mut self) -> Vec<Arc<Ticket>> {
        self.is_lost = true;
        let mut abandoned = Vec::new();
        for lane in &mut self.lanes {
            lane.entries.retain(|entry| {
                let is_enqueued = matches!(entry.stage, Stage::Enqueued);
                abandoned.extend(is_enqueued.then(|| Arc::clone(&entry.ticket)));
                !is_enqueued
            });
        }
        self.lanes.retain(|lane| !lane.entries.is_empty());
        abandoned
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.is_empty()
    }

    /// The job that has been in the transfer lane longest, if at least `limit` are there.
    pub fn transfer_backlog(&self, limit: usize) -> Option<Arc<Ticket>> {
        let lane = self.lanes.iter().find(|lane| lane.id == LaneId::Transfer)?;
        let oldest = lane.entries.front().filter(|_| lane.entries.len() >= limit)?;
        Some(Arc::clone(&oldest.ticket))
    }

    /// The earliest time that a lane is parked for.
    pub fn next_deadline(&mut self) -> Option<Instant> {
        self.pass_open_gates();
        let deadline = |lane: &Lane| match &lane.head().stage {
            Stage::Ready(plan, _) => match plan.segments.front() {
                Some(Segment::Wait(Gate::Time(time))) => Some(*time),
                _ => None,
            },
            _ => None,
        };
        self.lanes.iter().filter_map(deadline).min()
    }

    pub fn has_turn(&mut self) -> bool {
        self.choose().is_some()
    }

    pub fn take_turn(&mut self) -> Option<Turn> {
        let index = self.choose()?;
        let lane = &mut self.lanes[index];
        let entry = lane.entries.front_mut()?;
        let Stage::Ready(plan, _) = std::mem::replace(&mut entry.stage, Stage::Taken) else {
            unreachable!("only a ready entry is chosen")
        };
        Some(Turn { lane: lane.id, ticket: Arc::clone(&entry.ticket), plan, epoch: self.epoch })
    }

    fn choose(&mut self) -> Option<usize> {
        self.pass_open_gates();
        let (mut oldest_command, mut oldest_transfer, mut oldest_draining) =
            (u64::MAX, u64::MAX, u64::MAX);
        for lane in &self.lanes {
            let oldest = match (self.readiness(lane), lane.id) {
                (Readiness::Draining, _) => &mut oldest_draining,
                (Readiness::Parked, _) | (_, LaneId::Presentation(_)) => continue,
                (_, LaneId::Queue(_)) => &mut oldest_command,
                (_, LaneId::Transfer) => &mut oldest_transfer,
            };
            *oldest = lane.age().min(*oldest);
        }
        let may_go = |lane: &Lane| {
            let ahead = match lane.id {
                LaneId::Queue(_) => oldest_transfer,
                LaneId::Presentation(_) => oldest_transfer.min(oldest_command),
                LaneId::Transfer => oldest_command,
            };
            self.readiness(lane) == Readiness::Now && lane.age() < ahead.min(oldest_draining)
        };
        let ready = self.lanes.iter().enumerate().filter(|(_, lane)| may_go(lane));
        ready.min_by_key(|(_, lane)| lane.age()).map(|(index, _)| index)
    }

    fn pass_open_gates(&mut self) {
        for lane in &mut self.lanes {
            let Some(Entry { stage: Stage::Ready(plan, _), .. }) = lane.entries.front_mut() else {
                continue;
            };
            while let Some(Segment::Wait(gate)) = plan.segments.front()
                && (self.is_lost || is_open(gate))
            {
                plan.segments.pop_front();
                self.clock += 1;
                lane.resumed = self.clock;
            }
        }
    }

    fn readiness(&self, lane: &Lane) -> Readiness {
        match &lane.head().stage {
            Stage::Enqueued => Readiness::Parked,
            Stage::Taken => Readiness::Soon,
            Stage::Ready(..) if self.is_lost => Readiness::Now,
            Stage::Ready(_, Some(Stall::Lent(epoch))) if *epoch == self.epoch => Readiness::Parked,
            Stage::Ready(_, Some(Stall::Busy(epoch))) if *epoch == self.epoch => {
                Readiness::Draining
            }
            // A job counts as scheduled when it parks, as it does on a GPU that waits by itself.
            Stage::Ready(plan, _) => match plan.segments.front() {
                Some(Segment::Wait(_)) if plan.is_scheduled => Readiness::Parked,
                _ => Readiness::Now,
            },
        }
    }

    fn entry(&mut self, id: LaneId, ticket: &Arc<Ticket>) -> Option<&mut Entry> {
        let lane = self.lanes.iter_mut().find(|lane| lane.id == id)?;
        lane.entries.iter_mut().find(|entry| entry.is(ticket))
    }
}

impl Lane {
    fn head(&self) -> &Entry {
        &self.entries[0]
    }

    fn age(&self) -> u64 {
        self.head().committed.max(self.resumed)
    }
}

impl Entry {
    fn is(&self, ticket: &Arc<Ticket>) -> bool {
        Arc::ptr_eq(&self.ticket, ticket)
    }
}

fn is_open(gate: &Gate) -> bool {
    match gate {
        Gate::Condition(is_open) => is_open(),
        Gate::Time(time) => Instant::now() >= *time,
    }
}
