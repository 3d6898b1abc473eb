//! `+initialize`, which a class gets once before any other message. Other threads wait for it.

use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::{Condvar, Mutex};

use super::{Class, thread};
use crate::selector;

/// `NOT_STARTED`, `DONE`, or the identity of the thread that is running `+initialize`.
#[derive(Default)]
pub(super) struct Initialization(AtomicUsize);

const NOT_STARTED: usize = 0;
const DONE: usize = 1;

static CHANGING: Mutex<()> = Mutex::new(());
static FINISHED: Condvar = Condvar::new();

/// Ends a class's initialisation, even if `+initialize` throws.
struct Running(&'static Initialization);

impl Drop for Running {
    fn drop(&mut self) {
        let _changing = CHANGING.lock();
        self.0.0.store(DONE, Ordering::Release);
        FINISHED.notify_all();
    }
}

/// Initialises a class and its superclasses. It returns false if this thread is still inside the
/// `+initialize` of one of them: no cache may be filled then, or other threads wouldn't wait.
pub(super) fn initialize(class: &'static Class) -> bool {
    let class = class.info().class;
    let above_are_done = class.superclass().is_none_or(initialize);
    let state = &class.info().initialization;
    if state.0.load(Ordering::Acquire) == DONE {
        return above_are_done;
    }

    let mut changing = CHANGING.lock();
    loop {
        match state.0.load(Ordering::Acquire) {
            DONE => return above_are_done,
            NOT_STARTED => break,
            runner if runner == thread::identity() => return false,
            _ => FINISHED.wait(&mut changing),
        }
    }
    state.0.store(thread::identity(), Ordering::Relaxed);
    drop(changing);

    let _running = Running(state);
    if class.metaclass().method(selector!(c"initialize")).is_some() {
        // SAFETY: `+initialize` takes nothing and returns nothing.
        unsafe { class.as_object().send::<()>(selector!(c"initialize")) };
    }
    above_are_done
}
