//! Queues. A queue starts its items in order, and a barrier only when nothing else is running.
//! A serial queue is one whose every item is a barrier.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::ffi::CString;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, LazyLock};

use super::{Job, main_queue, workers};
use crate::bridge::*;
use crate::runtime::thread;

/// A `dispatch_queue_t`.
#[objc("@interface OS_dispatch_queue : OS_dispatch_object", hidden, initial = Queue::of_main)]
#[derive(Clone)]
pub struct Queue(Arc<Shared>);

#[objc("@interface OS_dispatch_queue_main : OS_dispatch_queue", hidden, uncounted)]
struct MainQueue;

#[unsafe(export_name = "_dispatch_main_q")]
static MAIN: Object = Object::constant(MainQueue::CLASS);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Serial,
    Concurrent,
    /// Concurrent, and with no barriers, since the whole program shares it.
    Global,
    /// Serial, and run by the main thread.
    Main,
}

struct Shared {
    label: CString,
    kind: Kind,
    schedule: Mutex<Schedule>,
    /// The queue that each item must also have its turn on.
    target: Property<Option<Queue>>,
    specifics: Mutex<BTreeMap<usize, Specific>>,
}

#[derive(Default)]
struct Schedule {
    waiting: VecDeque<Item>,
    running: usize,
    is_barrier_running: bool,
    suspensions: usize,
}

struct Item {
    is_barrier: bool,
    work: Work,
}

enum Work {
    Async(Job),
    /// A thread that waits for its turn, and then runs its own job.
    Sync(Sender<()>),
}

/// A value of `dispatch_queue_set_specific`, and its destructor.
pub(super) struct Specific(pub usize, pub Option<Callback>);

impl Drop for Specific {
    fn drop(&mut self) {
        self.1.inspect(|destroy| destroy(self.0));
    }
}

/// The queues whose items this thread is inside, innermost last, and whether each is a barrier.
type Inside = Vec<(Queue, bool)>;

thread_local!(static INSIDE: RefCell<Inside> = const { RefCell::new(Vec::new()) });

/// An item's turn on a queue, which ends even if the item throws.
struct Turn<'a>(&'a Queue);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.finish().into_iter().for_each(|item| self.0.submit(item));
    }
}

impl Queue {
    pub(super) fn new(label: &CStr, kind: Kind) -> Self {
        let (schedule, target, specifics) = Default::default();
        Self(Arc::new(Shared { label: label.into(), kind, schedule, target, specifics }))
    }

    /// A new queue that runs one job at a time.
    pub fn serial(label: &CStr) -> Self {
        Self::new(label, Kind::Serial)
    }

    /// The queue that the main thread runs.
    pub fn main() -> Ref<Self> {
        MAIN.convert().unwrap_or_else(|failure| fatal(failure.message))
    }

    /// The concurrent queue that the whole program shares. Priorities make no difference here.
    pub fn global() -> Ref<Self> {
        static GLOBAL: LazyLock<Ref<Queue>> =
            LazyLock::new(|| Ref::new(Queue::new(c"com.apple.root.default-qos", Kind::Global)));
        GLOBAL.clone()
    }

    fn of_main(object: &Object) -> Option<Self> {
        (*object == MAIN).then(|| Self::new(c"com.apple.main-thread", Kind::Main))
    }

    /// The queue whose item this thread is running.
    pub(super) fn current() -> Self {
        let innermost = INSIDE.with_borrow(|inside| inside.last().map(|(queue, _)| queue.clone()));
        let otherwise = if thread::is_main() { Self::main } else { Self::global };
        innermost.unwrap_or_else(|| Self::clone(&otherwise()))
    }

    pub(super) fn label(&self) -> &CStr {
        &self.0.label
    }

    /// Whether items may run at the same time.
    pub(super) fn is_concurrent(&self) -> bool {
        self.targets().all(|queue| matches!(queue.0.kind, Kind::Concurrent | Kind::Global))
    }

    /// Whether this thread is running one of the queue's items.
    pub(crate) fn is_current(&self) -> bool {
        self.0.kind == Kind::Main && thread::is_main() || self.barrier_here().is_some()
    }

    fn barrier_here(&self) -> Option<bool> {
        let is_this = |(queue, _): &&(Queue, bool)| Arc::ptr_eq(&queue.0, &self.0);
        INSIDE.with_borrow(|inside| inside.iter().find(is_this).map(|&(_, is_barrier)| is_barrier))
    }

    /// This queue, its target, and so on.
    fn targets(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.clone()), |queue| queue.0.target.get())
    }

    pub(super) fn set_target(&self, target: Option<&Self>) -> Result<(), Failure> {
        if target.is_some_and(|it| it.targets().any(|queue| Arc::ptr_eq(&queue.0, &self.0))) {
            return Err(Failure::new("a queue can't be its own target"));
        }
        self.0.target.set(target.filter(|target| target.0.kind != Kind::Global).cloned());
        Ok(())
    }

    pub(super) fn specific(&self, key: usize) -> Option<usize> {
        self.targets().find_map(|queue| queue.own_specific(key))
    }

    pub(super) fn own_specific(&self, key: usize) -> Option<usize> {
        self.0.specifics.lock().get(&key).map(|specific| specific.0)
    }

    pub(super) fn set_specific(&self, key: usize, value: Option<Specific>) {
        let mut specifics = self.0.specifics.lock();
        let old = specifics.remove(&key);
        specifics.extend(value.map(|value| (key, value)));
        drop(specifics);
        drop(old);
    }

    /// Runs a job later, in the queue's order.
    pub fn run_async(&self, job: impl FnOnce() + Send + 'static) {
        self.push(false, Work::Async(Box::new(job)));
    }

    /// Runs a job later, with nothing else of this queue's running.
    pub(super) fn run_barrier_async(&self, job: impl FnOnce() + Send + 'static) {
        self.push(true, Work::Async(Box::new(job)));
    }

    /// Waits for the job's turn, and runs it.
    pub(crate) fn run_sync(
        &self,
        is_barrier: bool,
        job: &mut (dyn FnMut() + Send),
    ) -> Result<(), Failure> {
        let is_barrier = self.is_barrier(is_barrier);
        let holds_it = self.barrier_here().is_some_and(|held| held || is_barrier);
        if holds_it || self.0.kind == Kind::Main && thread::is_main() {
            return Err(Failure::new(format!(
                "deadlock: this thread is running the queue {:?}",
                self.label()
            )));
        }
        let (go, turn) = channel();
        self.push(is_barrier, Work::Sync(go));
        let _ = turn.recv();
        let _turn = Turn(self);
        self.run_item(is_barrier, job)
    }

    pub(super) fn suspend(&self) {
        self.0.schedule.lock().suspensions += 1;
    }

    /// Undoes one `suspend`, if there has been one.
    pub(super) fn resume(&self) -> bool {
        let mut schedule = self.0.schedule.lock();
        let Some(fewer) = schedule.suspensions.checked_sub(1) else { return false };
        schedule.suspensions = fewer;
        schedule.start_ready().into_iter().for_each(|item| self.submit(item));
        true
    }

    fn is_barrier(&self, asked: bool) -> bool {
        match self.0.kind {
            Kind::Serial | Kind::Main => true,
            Kind::Concurrent => asked,
            Kind::Global => false,
        }
    }

    fn push(&self, is_barrier: bool, work: Work) {
        let mut schedule = self.0.schedule.lock();
        schedule.waiting.push_back(Item { is_barrier: self.is_barrier(is_barrier), work });
        schedule.start_ready().into_iter().for_each(|item| self.submit(item));
    }

    /// Ends one item, and returns those that may start because of it.
    fn finish(&self) -> Vec<Item> {
        let mut schedule = self.0.schedule.lock();
        schedule.running -= 1;
        schedule.is_barrier_running = false;
        schedule.start_ready()
    }

    /// Hands an item whose turn has come to the thread that will run it.
    fn submit(&self, item: Item) {
        let (queue, Item { is_barrier, work }) = (self.clone(), item);
        match work {
            Work::Sync(go) => _ = go.send(()),
            Work::Async(job) if self.0.kind == Kind::Main => {
                main_queue::submit(Box::new(move || {
                    let _turn = Turn(&queue);
                    queue.run_job(is_barrier, job);
                }))
            }
            Work::Async(job) => {
                workers::submit(Box::new(move || queue.work(is_barrier, job)), is_barrier)
            }
        }
    }

    /// Runs a job on a worker, and then each job that its end alone lets start.
    fn work(&self, is_barrier: bool, job: Job) {
        let mut next = Some(Item { is_barrier, work: Work::Async(job) });
        while let Some(Item { is_barrier, work: Work::Async(job) }) = next {
            self.run_job(is_barrier, job);
            let mut ready = self.finish();
            next = ready.pop_if(|item| matches!(item.work, Work::Async(_)));
            ready.into_iter().for_each(|item| self.submit(item));
        }
    }

    fn run_job(&self, is_barrier: bool, job: Job) {
        let mut job = Some(job);
        let mut run = || autorelease_pool(|| job.take().into_iter().for_each(|job| job()));
        self.run_item(is_barrier, &mut run).unwrap_or_else(|failure| fatal(failure.message));
    }

    /// Runs an item that has its turn here, once it has one on the target too.
    fn run_item(&self, is_barrier: bool, job: &mut (dyn FnMut() + Send)) -> Result<(), Failure> {
        struct Leave;
        impl Drop for Leave {
            fn drop(&mut self) {
                INSIDE.with_borrow_mut(Vec::pop);
            }
        }
        let mut inside = || {
            INSIDE.with_borrow_mut(|inside| inside.push((self.clone(), is_barrier)));
            let _leave = Leave;
            job();
        };
        match self.0.target.get() {
            Some(target) => return target.run_sync(false, &mut inside),
            None if self.0.kind == Kind::Main && !thread::is_main() => {
                main_queue::run_and_wait(&mut inside)
            }
            None => inside(),
        }
        Ok(())
    }
}

impl Schedule {
    /// Takes the items whose turn has come, and counts them as running.
    fn start_ready(&mut self) -> Vec<Item> {
        let mut ready = Vec::new();
        while self.suspensions == 0 && !self.is_barrier_running {
            let may_start = |item: &mut Item| !item.is_barrier || self.running == 0;
            let Some(item) = self.waiting.pop_front_if(may_start) else { break };
            self.running += 1;
            self.is_barrier_running = item.is_barrier;
            ready.push(item);
        }
        ready
    }
}
