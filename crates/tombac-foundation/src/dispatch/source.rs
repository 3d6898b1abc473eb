//! Dispatch sources: timers, and those that merge values which the program gives them.

use std::time::{Duration, Instant};

use super::{Queue, time};
use crate::bridge::*;

header_text!(
    "
typedef const struct dispatch_source_type_s *dispatch_source_type_t;
extern const struct dispatch_source_type_s _dispatch_source_type_timer, _dispatch_source_type_data_add,
    _dispatch_source_type_data_or, _dispatch_source_type_data_replace;
#define DISPATCH_SOURCE_TYPE_TIMER (&_dispatch_source_type_timer)
#define DISPATCH_SOURCE_TYPE_DATA_ADD (&_dispatch_source_type_data_add)
#define DISPATCH_SOURCE_TYPE_DATA_OR (&_dispatch_source_type_data_or)
#define DISPATCH_SOURCE_TYPE_DATA_REPLACE (&_dispatch_source_type_data_replace)
#define DISPATCH_TIMER_STRICT 1"
);

/// A source's type says how a new value joins the one that is waiting.
type Merge = fn(usize, usize) -> usize;

#[unsafe(export_name = "_dispatch_source_type_timer")]
static TIMER: Merge = usize::wrapping_add;
#[unsafe(export_name = "_dispatch_source_type_data_add")]
static ADD: Merge = usize::wrapping_add;
#[unsafe(export_name = "_dispatch_source_type_data_or")]
static OR: Merge = |waiting, new| waiting | new;
#[unsafe(export_name = "_dispatch_source_type_data_replace")]
static REPLACE: Merge = |_, new| new;

#[objc("@interface OS_dispatch_source : OS_dispatch_object", hidden)]
pub(super) struct Source {
    merge: Merge,
    queue: Ref<Queue>,
    state: Mutex<State>,
    event_handler: Property<Option<Block<()>>>,
    cancel_handler: Property<Option<Block<()>>>,
}

#[derive(Default)]
struct State {
    waiting: usize,
    /// The value that the running handler sees.
    delivered: usize,
    suspensions: usize,
    has_resumed: bool,
    /// Whether a handler is queued or running. Only one is at a time.
    is_busy: bool,
    is_cancelled: bool,
    /// It changes when the timer is set, which voids the firings of the setting before.
    setting: u64,
}

impl Source {
    pub fn is_inactive(&self) -> bool {
        !self.state.lock().has_resumed
    }

    pub fn suspend(&self) {
        self.state.lock().suspensions += 1;
    }

    /// Undoes one `suspend`, if there has been one. A new source counts as suspended.
    pub fn resume(this: &Instance<Self>) -> bool {
        Self::change(this, |state| {
            state.has_resumed = true;
            state.suspensions.checked_sub(1).map(|fewer| state.suspensions = fewer).is_some()
        })
    }

    /// Changes the state, and queues a handler if that makes one due.
    fn change<R>(this: &Instance<Self>, change: impl FnOnce(&mut State) -> R) -> R {
        let mut state = this.state.lock();
        let result = change(&mut state);
        if (state.waiting != 0 || state.is_cancelled) && state.suspensions == 0 && !state.is_busy {
            state.is_busy = true;
            let source = this.retain();
            this.queue.run_async(move || Self::deliver(&source));
        }
        result
    }

    fn deliver(this: &Instance<Self>) {
        let mut state = this.state.lock();
        state.delivered = std::mem::take(&mut state.waiting);
        let is_cancelled = state.is_cancelled;
        drop(state);
        if is_cancelled {
            // The source stays busy for good, and lets go of the handlers, which often refer to it.
            this.cancel_handler.get().inspect(|handler| handler.call(()));
            this.cancel_handler.set(None);
            this.event_handler.set(None);
        } else {
            this.event_handler.get().inspect(|handler| handler.call(()));
            Self::change(this, |state| state.is_busy = false);
        }
    }

    /// Fires the timer at a deadline, unless it has been released, cancelled or set again by then.
    fn arm(source: Weak, setting: u64, deadline: Instant, interval: Option<Duration>) {
        time::run_at(deadline, move || {
            let Some(this) = source.load().and_then(|it| it.convert::<Ref<Self>>().ok()) else {
                return;
            };
            let missed =
                interval.map_or(0, |interval| deadline.elapsed().as_nanos() / interval.as_nanos());
            let firings = u32::try_from(missed + 1).unwrap_or(u32::MAX);
            let is_set = Self::change(&this, |state| {
                let is_set = state.setting == setting && !state.is_cancelled;
                state.waiting += if is_set { firings as usize } else { 0 };
                is_set
            });
            if let Some(step) = interval.filter(|_| is_set) {
                Self::arm(source, setting, deadline + step * firings, interval);
            }
        });
    }
}

#[objc(
    "dispatch_source_t dispatch_source_create(dispatch_source_type_t type, uintptr_t handle, uintptr_t mask, dispatch_queue_t queue) NS_RETURNS_RETAINED"
)]
fn create(
    kind: *const c_void,
    _handle: usize,
    _mask: usize,
    queue: Option<Ref<Queue>>,
) -> Option<Source> {
    let merge =
        [&TIMER, &ADD, &OR, &REPLACE].into_iter().find(|&it| std::ptr::eq(it, kind.cast()))?;
    Some(Source {
        merge: *merge,
        queue: queue.unwrap_or_else(Queue::global),
        state: Mutex::new(State { suspensions: 1, ..State::default() }),
        event_handler: None.into(),
        cancel_handler: None.into(),
    })
}

#[objc(
    "void dispatch_source_set_event_handler(dispatch_source_t source, dispatch_block_t handler)"
)]
fn set_event_handler(source: &Source, handler: Option<Block<()>>) {
    source.event_handler.set(handler);
}

#[objc(
    "void dispatch_source_set_cancel_handler(dispatch_source_t source, dispatch_block_t handler)"
)]
fn set_cancel_handler(source: &Source, handler: Option<Block<()>>) {
    source.cancel_handler.set(handler);
}

#[objc(
    "void dispatch_source_set_timer(dispatch_source_t source, dispatch_time_t start, uint64_t interval, uint64_t leeway)"
)]
fn set_timer(source: &Instance<Source>, start: u64, interval: u64, _leeway: u64) {
    let setting = Source::change(source, |state| {
        state.waiting = 0;
        state.setting += 1;
        state.setting
    });
    let interval = (interval < i64::MAX as u64).then(|| Duration::from_nanos(interval.max(1000)));
    if let Some(deadline) = time::deadline(start) {
        Source::arm(Weak::new(source.object()), setting, deadline, interval);
    }
}

#[objc("void dispatch_source_merge_data(dispatch_source_t source, uintptr_t value)")]
fn merge(source: &Instance<Source>, value: usize) {
    Source::change(source, |state| state.waiting = (source.merge)(state.waiting, value));
}

#[objc("uintptr_t dispatch_source_get_data(dispatch_source_t source)")]
fn delivered(source: &Source) -> usize {
    source.state.lock().delivered
}

#[objc("void dispatch_source_cancel(dispatch_source_t source)")]
fn cancel(source: &Instance<Source>) {
    Source::change(source, |state| state.is_cancelled = true);
}

#[objc("intptr_t dispatch_source_testcancel(dispatch_source_t source)")]
fn is_cancelled(source: &Source) -> isize {
    source.state.lock().is_cancelled.into()
}
