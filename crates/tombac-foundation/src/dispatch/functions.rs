//! The C functions that make queues and give them work. Each `_f` form takes a function and its
//! context in place of a block.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::queue::{Kind, Queue, Specific};
use super::{Group, main_queue, time, workers};
use crate::bridge::*;
use crate::foundation::processor_count;

header_text!(
    "
extern struct objc_object _dispatch_main_q, _dispatch_queue_attr_concurrent;
#define DISPATCH_QUEUE_SERIAL NULL
#define DISPATCH_QUEUE_CONCURRENT DISPATCH_GLOBAL_OBJECT(dispatch_queue_attr_t, _dispatch_queue_attr_concurrent)
#define DISPATCH_QUEUE_SERIAL_WITH_AUTORELEASE_POOL DISPATCH_QUEUE_SERIAL
#define DISPATCH_QUEUE_CONCURRENT_WITH_AUTORELEASE_POOL DISPATCH_QUEUE_CONCURRENT
#define DISPATCH_TARGET_QUEUE_DEFAULT NULL
#define DISPATCH_CURRENT_QUEUE_LABEL NULL
#define DISPATCH_APPLY_AUTO ((dispatch_queue_t)NULL)
enum { DISPATCH_AUTORELEASE_FREQUENCY_INHERIT, DISPATCH_AUTORELEASE_FREQUENCY_WORK_ITEM, DISPATCH_AUTORELEASE_FREQUENCY_NEVER };"
);

/// The only attribute that makes a difference. Every item has an autorelease pool, and one priority.
#[objc("@interface OS_dispatch_queue_attr : OS_dispatch_object", hidden, uncounted)]
struct Concurrent;

#[unsafe(export_name = "_dispatch_queue_attr_concurrent")]
static CONCURRENT: Object = Object::constant(Concurrent::CLASS);

#[objc(
    "dispatch_queue_attr_t dispatch_queue_attr_make_with_qos_class(dispatch_queue_attr_t attribute, dispatch_qos_class_t qos, int priority)"
)]
fn with_quality(attribute: *mut Object, _quality: u32, _priority: c_int) -> *mut Object {
    attribute
}

#[objc(
    "dispatch_queue_attr_t dispatch_queue_attr_make_with_autorelease_frequency(dispatch_queue_attr_t attribute, unsigned long frequency)"
)]
fn with_frequency(attribute: *mut Object, _frequency: usize) -> *mut Object {
    attribute
}

#[objc(
    "dispatch_queue_t dispatch_queue_create(const char *label, dispatch_queue_attr_t attribute) NS_RETURNS_RETAINED"
)]
fn create(label: Option<&CStr>, attribute: Option<&Instance<Concurrent>>) -> Queue {
    Queue::new(label.unwrap_or_default(), attribute.map_or(Kind::Serial, |_| Kind::Concurrent))
}

#[objc(
    "dispatch_queue_t dispatch_queue_create_with_target(const char *label, dispatch_queue_attr_t attribute, dispatch_queue_t target) NS_RETURNS_RETAINED"
)]
fn create_with_target(
    label: Option<&CStr>,
    attribute: Option<&Instance<Concurrent>>,
    target: Option<&Queue>,
) -> Result<Queue, Failure> {
    let queue = create(label, attribute);
    queue.set_target(target).map(|()| queue)
}

#[objc("void dispatch_set_target_queue(dispatch_object_t queue, dispatch_queue_t target)")]
fn set_target(queue: &Queue, target: Option<&Queue>) -> Result<(), Failure> {
    queue.set_target(target)
}

// These two queues live forever, and C callers have no pool to put them in.
#[objc("dispatch_queue_t dispatch_get_main_queue(void)")]
fn main() -> *mut Object {
    Queue::main().object().as_ptr()
}

#[objc("dispatch_queue_t dispatch_get_global_queue(intptr_t priority, uintptr_t flags)")]
fn global(_priority: isize, _flags: usize) -> *mut Object {
    // A program may release it, which does nothing on Apple's systems. So it never gets its last.
    Id::into_raw(Queue::global().into()).0
}

#[objc("const char *dispatch_queue_get_label(dispatch_queue_t queue)")]
fn label(queue: Option<&Queue>) -> *const c_char {
    queue.cloned().unwrap_or_else(Queue::current).label().as_ptr()
}

#[objc(
    "void dispatch_queue_set_specific(dispatch_queue_t queue, const void *key, void *value, dispatch_function_t destructor)"
)]
fn set_specific(
    queue: &Queue,
    key: *const c_void,
    value: *mut c_void,
    destructor: Option<Callback>,
) {
    queue
        .set_specific(key.addr(), (!value.is_null()).then(|| Specific(value as usize, destructor)));
}

#[objc("void *dispatch_queue_get_specific(dispatch_queue_t queue, const void *key)")]
fn queue_specific(queue: &Queue, key: *const c_void) -> *mut c_void {
    queue.own_specific(key.addr()).unwrap_or(0) as *mut c_void
}

#[objc("void *dispatch_get_specific(const void *key)")]
fn current_specific(key: *const c_void) -> *mut c_void {
    Queue::current().specific(key.addr()).unwrap_or(0) as *mut c_void
}

#[objc("void dispatch_assert_queue(dispatch_queue_t queue)")]
fn assert_queue(queue: &Queue) -> Result<(), Failure> {
    let elsewhere =
        || Failure::new(format!("this is not running on the queue {:?}", queue.label()));
    queue.is_current().then_some(()).ok_or_else(elsewhere)
}

#[objc("void dispatch_assert_queue_not(dispatch_queue_t queue)")]
fn assert_other_queue(queue: &Queue) -> Result<(), Failure> {
    let here = || Failure::new(format!("this is running on the queue {:?}", queue.label()));
    (!queue.is_current()).then_some(()).ok_or_else(here)
}

#[objc("void dispatch_main(void) __attribute__((noreturn))")]
fn run_main_queue() {
    loop {
        main_queue::wait(None);
        main_queue::drain();
    }
}

/// A function and its context, as a job.
pub(super) fn job(context: *mut c_void, work: Callback) -> impl FnMut() + Send + 'static {
    let context = context.expose_provenance();
    move || work(context)
}

#[objc("void dispatch_async(dispatch_queue_t queue, dispatch_block_t block)")]
fn run_async(queue: &Queue, block: Block<()>) {
    queue.run_async(move || block.call(()));
}

#[objc("void dispatch_async_f(dispatch_queue_t queue, void *context, dispatch_function_t work)")]
fn run_async_f(queue: &Queue, context: *mut c_void, work: Callback) {
    queue.run_async(job(context, work));
}

#[objc("void dispatch_barrier_async(dispatch_queue_t queue, dispatch_block_t block)")]
fn barrier_async(queue: &Queue, block: Block<()>) {
    queue.run_barrier_async(move || block.call(()));
}

#[objc(
    "void dispatch_barrier_async_f(dispatch_queue_t queue, void *context, dispatch_function_t work)"
)]
fn barrier_async_f(queue: &Queue, context: *mut c_void, work: Callback) {
    queue.run_barrier_async(job(context, work));
}

#[objc("void dispatch_sync(dispatch_queue_t queue, DISPATCH_NOESCAPE dispatch_block_t block)")]
fn run_sync(queue: &Queue, block: BorrowedBlock<'_, ()>) -> Result<(), Failure> {
    queue.run_sync(false, &mut || block.call(()))
}

#[objc("void dispatch_sync_f(dispatch_queue_t queue, void *context, dispatch_function_t work)")]
fn run_sync_f(queue: &Queue, context: *mut c_void, work: Callback) -> Result<(), Failure> {
    queue.run_sync(false, &mut job(context, work))
}

#[objc(
    "void dispatch_barrier_sync(dispatch_queue_t queue, DISPATCH_NOESCAPE dispatch_block_t block)"
)]
fn barrier_sync(queue: &Queue, block: BorrowedBlock<'_, ()>) -> Result<(), Failure> {
    queue.run_sync(true, &mut || block.call(()))
}

#[objc(
    "void dispatch_barrier_sync_f(dispatch_queue_t queue, void *context, dispatch_function_t work)"
)]
fn barrier_sync_f(queue: &Queue, context: *mut c_void, work: Callback) -> Result<(), Failure> {
    queue.run_sync(true, &mut job(context, work))
}

#[objc("void dispatch_after(dispatch_time_t when, dispatch_queue_t queue, dispatch_block_t block)")]
fn after(when: u64, queue: Ref<Queue>, block: Block<()>) {
    if let Some(deadline) = time::deadline(when) {
        time::run_at(deadline, move || run_async(&queue, block));
    }
}

#[objc(
    "void dispatch_after_f(dispatch_time_t when, dispatch_queue_t queue, void *context, dispatch_function_t work)"
)]
fn after_f(when: u64, queue: Ref<Queue>, context: *mut c_void, work: Callback) {
    let job = job(context, work);
    if let Some(deadline) = time::deadline(when) {
        time::run_at(deadline, move || queue.run_async(job));
    }
}

#[objc("void dispatch_apply(size_t count, dispatch_queue_t queue, void (^block)(size_t index))")]
fn apply(count: usize, queue: Option<Ref<Queue>>, block: Block<(usize,)>) -> Result<(), Failure> {
    run_each(count, queue, move |index| block.call((index,)))
}

#[objc(
    "void dispatch_apply_f(size_t count, dispatch_queue_t queue, void *context, void (*work)(void *context, size_t index))"
)]
unsafe fn apply_f(
    count: usize,
    queue: Option<Ref<Queue>>,
    context: *mut c_void,
    work: Callback,
) -> Result<(), Failure> {
    // SAFETY: the caller's function has this type.
    let work = unsafe { std::mem::transmute::<Callback, extern "C-unwind" fn(usize, usize)>(work) };
    let context = context.expose_provenance();
    run_each(count, queue, move |index| work(context, index))
}

/// Runs every index, on as many threads as there are processors if the queue allows that.
fn run_each(
    count: usize,
    queue: Option<Ref<Queue>>,
    work: impl Fn(usize) + Send + Sync + 'static,
) -> Result<(), Failure> {
    let queue = queue.unwrap_or_else(Queue::global);
    let helpers =
        if queue.is_concurrent() { processor_count().min(count).saturating_sub(1) } else { 0 };

    // The caller takes indices too, so it never waits for a helper that hasn't started.
    let shared = Arc::new((AtomicUsize::new(0), Group::default(), work));
    let take_indices = move || {
        let (next, busy, work) = &*shared;
        busy.enter();
        std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&it| it < count)
            .for_each(work);
        busy.leave();
        shared.clone()
    };
    queue.run_sync(false, &mut || {
        for take_indices in vec![take_indices.clone(); helpers] {
            workers::submit(Box::new(move || drop(take_indices())), false);
        }
        take_indices().1.wait(None);
    })
}
