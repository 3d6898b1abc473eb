//! Groups, semaphores and `dispatch_once`.

use std::sync::atomic::{AtomicIsize, Ordering};
use std::time::Instant;

use parking_lot::{Condvar, MutexGuard};

use super::functions::job;
use super::time::deadline;
use super::{Job, Queue};
use crate::bridge::*;
use crate::runtime::thread;

/// What a wait returns when its time runs out.
const TIMED_OUT: isize = 49;

/// Waits while `is_blocked`, and says whether that ended before the deadline.
fn wait_while<T>(
    changed: &Condvar,
    guard: &mut MutexGuard<T>,
    deadline: Option<Instant>,
    mut is_blocked: impl FnMut(&mut T) -> bool,
) -> bool {
    match deadline {
        Some(deadline) => _ = changed.wait_while_until(guard, &mut is_blocked, deadline),
        None => changed.wait_while(guard, &mut is_blocked),
    }
    !is_blocked(guard)
}

#[objc("@interface OS_dispatch_group : OS_dispatch_object", hidden)]
#[derive(Default)]
pub(crate) struct Group {
    members: Mutex<Members>,
    emptied: Condvar,
}

#[derive(Default)]
struct Members {
    count: usize,
    /// How often the count has reached zero. A waiter wakes for that even if it has risen again.
    times_empty: usize,
    notifications: Vec<(Queue, Job)>,
}

impl Group {
    pub fn enter(&self) {
        self.members.lock().count += 1;
    }

    /// Undoes one `enter`, if there has been one.
    pub fn leave(&self) -> bool {
        let mut members = self.members.lock();
        let Some(fewer) = members.count.checked_sub(1) else { return false };
        members.count = fewer;
        if fewer == 0 {
            members.times_empty += 1;
            self.emptied.notify_all();
            members.notifications.drain(..).for_each(|(queue, job)| queue.run_async(job));
        }
        true
    }

    pub fn wait(&self, deadline: Option<Instant>) -> bool {
        let mut members = self.members.lock();
        let before = members.times_empty;
        wait_while(&self.emptied, &mut members, deadline, |it| {
            it.count > 0 && it.times_empty == before
        })
    }

    pub fn run_async(this: Ref<Self>, queue: &Queue, job: impl FnOnce() + Send + 'static) {
        this.enter();
        queue.run_async(move || {
            job();
            this.leave();
        });
    }

    fn notify(&self, queue: &Queue, job: Job) {
        let mut members = self.members.lock();
        match members.count {
            0 => queue.run_async(job),
            _ => members.notifications.push((queue.clone(), job)),
        }
    }
}

#[objc("dispatch_group_t dispatch_group_create(void) NS_RETURNS_RETAINED")]
fn create_group() -> Group {
    Group::default()
}

#[objc("void dispatch_group_enter(dispatch_group_t group)")]
fn enter(group: Ref<Group>) {
    // A group stays alive while it has members.
    group.enter();
    Id::into_raw(group.into());
}

#[objc("void dispatch_group_leave(dispatch_group_t group)")]
fn leave(group: Ref<Group>) -> Result<(), Failure> {
    group
        .leave()
        .then_some(())
        .ok_or_else(|| Failure::new("the group was left more often than entered"))?;
    // SAFETY: this is the reference that `dispatch_group_enter` took.
    drop(unsafe { Id::from_retained(group.object().as_ptr()) });
    Ok(())
}

#[objc(
    "void dispatch_group_async(dispatch_group_t group, dispatch_queue_t queue, dispatch_block_t block)"
)]
fn group_async(group: Ref<Group>, queue: &Queue, block: Block<()>) {
    Group::run_async(group, queue, move || block.call(()));
}

#[objc(
    "void dispatch_group_async_f(dispatch_group_t group, dispatch_queue_t queue, void *context, dispatch_function_t work)"
)]
fn group_async_f(group: Ref<Group>, queue: &Queue, context: *mut c_void, work: Callback) {
    Group::run_async(group, queue, job(context, work));
}

#[objc("intptr_t dispatch_group_wait(dispatch_group_t group, dispatch_time_t timeout)")]
fn wait_for_group(group: &Group, timeout: u64) -> isize {
    if group.wait(deadline(timeout)) { 0 } else { TIMED_OUT }
}

#[objc(
    "void dispatch_group_notify(dispatch_group_t group, dispatch_queue_t queue, dispatch_block_t block)"
)]
fn notify(group: &Group, queue: &Queue, block: Block<()>) {
    group.notify(queue, Box::new(move || block.call(())));
}

#[objc(
    "void dispatch_group_notify_f(dispatch_group_t group, dispatch_queue_t queue, void *context, dispatch_function_t work)"
)]
fn notify_f(group: &Group, queue: &Queue, context: *mut c_void, work: Callback) {
    group.notify(queue, Box::new(job(context, work)));
}

#[objc("@interface OS_dispatch_semaphore : OS_dispatch_object", hidden)]
struct Semaphore {
    value: Mutex<isize>,
    signalled: Condvar,
}

#[objc("dispatch_semaphore_t dispatch_semaphore_create(intptr_t value) NS_RETURNS_RETAINED")]
fn create_semaphore(value: isize) -> Option<Semaphore> {
    (value >= 0).then(|| Semaphore { value: Mutex::new(value), signalled: Condvar::new() })
}

// The semaphore is retained, since the thread that wakes may release it at once.
#[objc("intptr_t dispatch_semaphore_signal(dispatch_semaphore_t semaphore)")]
fn signal(semaphore: Ref<Semaphore>) -> isize {
    *semaphore.value.lock() += 1;
    semaphore.signalled.notify_one().into()
}

#[objc("intptr_t dispatch_semaphore_wait(dispatch_semaphore_t semaphore, dispatch_time_t timeout)")]
fn wait_for_semaphore(semaphore: &Semaphore, timeout: u64) -> isize {
    let mut value = semaphore.value.lock();
    if !wait_while(&semaphore.signalled, &mut value, deadline(timeout), |value| *value == 0) {
        return TIMED_OUT;
    }
    *value -= 1;
    0
}

#[objc("void dispatch_once(dispatch_once_t *token, DISPATCH_NOESCAPE dispatch_block_t block)")]
unsafe fn once(token: *mut isize, block: BorrowedBlock<'_, ()>) -> Result<(), Failure> {
    // SAFETY: the caller's token is used only through these functions.
    run_once(unsafe { AtomicIsize::from_ptr(token) }, || block.call(()))
}

#[objc("void dispatch_once_f(dispatch_once_t *token, void *context, dispatch_function_t work)")]
unsafe fn once_f(token: *mut isize, context: *mut c_void, work: Callback) -> Result<(), Failure> {
    // SAFETY: the caller's token is used only through these functions.
    run_once(unsafe { AtomicIsize::from_ptr(token) }, job(context, work))
}

/// A token is zero at first, then the identity of the thread that is at work, and then `DONE`.
fn run_once(token: &AtomicIsize, work: impl FnOnce()) -> Result<(), Failure> {
    const DONE: isize = -1;
    static WAITING: Mutex<()> = Mutex::new(());
    static FINISHED: Condvar = Condvar::new();

    if token.load(Ordering::Acquire) == DONE {
        return Ok(());
    }
    let me = thread::identity() as isize;
    match token.compare_exchange(0, me, Ordering::Acquire, Ordering::Acquire) {
        Ok(_) => {
            work();
            token.store(DONE, Ordering::Release);
            let _waiting = WAITING.lock();
            FINISHED.notify_all();
        }
        Err(worker) if worker == me => {
            return Err(Failure::new("deadlock: the block needs its own result"));
        }
        Err(_) => {
            FINISHED.wait_while(&mut WAITING.lock(), |()| token.load(Ordering::Acquire) != DONE)
        }
    }
    Ok(())
}
