//! The threads that run a program's blocks.

use std::ffi::c_void;
use std::mem::{MaybeUninit, transmute};
use std::ptr::null_mut;

use super::fatal;

/// As much stack as a main thread has, since a block may compile shaders.
const STACK_SIZE: usize = 8 << 20;

/// A number that no other live thread has. It is never 0 or 1.
pub fn identity() -> usize {
    // SAFETY: the call has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

/// Whether this is the thread that ran `main`.
pub fn is_main() -> bool {
    // SAFETY: the calls have no preconditions.
    unsafe { libc::syscall(libc::SYS_gettid) == i64::from(libc::getpid()) }
}

/// Runs `work` on a new, detached thread.
///
/// `std::thread` would catch an Objective-C exception at the top of the stack, and abort without
/// saying what it was. With no handler there, it is reported as uncaught.
pub fn spawn(stack_size: usize, work: impl FnOnce() + Send + 'static) {
    type Work = Box<dyn FnOnce() + Send>;
    type Start = extern "C" fn(*mut c_void) -> *mut c_void;
    unsafe extern "C-unwind" fn start(work: *mut c_void) -> *mut c_void {
        // SAFETY: `spawn` passes a box that it no longer uses.
        let work = unsafe { Box::from_raw(work.cast::<Work>()) };
        work();
        null_mut()
    }

    let work: *mut Work = Box::into_raw(Box::new(Box::new(work)));
    let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: the attributes are initialised before use, and the two function types are called alike.
    let error = unsafe {
        let attributes = attributes.as_mut_ptr();
        libc::pthread_attr_init(attributes);
        libc::pthread_attr_setstacksize(attributes, stack_size.max(STACK_SIZE));
        libc::pthread_attr_setdetachstate(attributes, libc::PTHREAD_CREATE_DETACHED);
        let start = transmute::<*const (), Start>(start as *const ());
        let error = libc::pthread_create(thread.as_mut_ptr(), attributes, start, work.cast());
        libc::pthread_attr_destroy(attributes);
        error
    };
    if error != 0 {
        let error = std::io::Error::from_raw_os_error(error);
        fatal(format_args!("a thread could not be started: {error}"));
    }
}
