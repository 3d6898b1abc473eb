//! The Objective-C runtime, with the ABI that clang emits for `-fobjc-runtime=macosx-10.15`.
//!
//! This module holds nearly all of the crate's `unsafe`. Its exported functions trust their callers
//! as Apple's do: an object, class or selector argument is null or valid, and a string ends in NUL.
//! Classes, selectors, methods and protocols are never freed, so references to them are `'static`.

// The exported functions have Apple's names, and the one contract that is stated above.
#![allow(non_snake_case, non_upper_case_globals, clippy::missing_safety_doc)]

mod association;
pub mod block;
mod cache;
pub mod class;
mod class_api;
pub mod count;
pub mod encoding;
pub mod exception;
mod image;
mod initialize;
pub mod message;
pub mod method;
pub mod monitor;
pub mod object;
pub mod pool;
mod property;
pub mod protocol;
pub mod selector;
pub mod thread;
mod trampoline;
pub mod variadic;
pub mod weak;

use std::ffi::{CStr, c_char, c_uint};
use std::fmt::Display;
use std::io::Write;

pub use class::Class;
pub use object::Object;
pub use selector::Sel;

/// Objective-C's `BOOL`: a `signed char` on x86-64 and a `bool` on aarch64. Both are passed alike.
pub type Bool = i8;

/// Makes the classes that the runtime itself needs, as subclasses of `root`.
pub fn start(root: &'static Class) {
    block::define_classes(root);
    protocol::define_class(root);
}

/// Prints why the program can't go on, and aborts it.
pub fn fatal(message: impl Display) -> ! {
    let _ = writeln!(std::io::stderr(), "tombac: {message}");
    // SAFETY: a null stream flushes them all, so that what the program printed isn't lost.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    std::process::abort()
}

/// Keeps one copy of a C string for the life of the process, among the selectors' names.
/// Null gives the empty string.
unsafe fn keep_string(text: *const c_char) -> &'static CStr {
    // SAFETY: the caller gives null or a C string.
    if text.is_null() { c"" } else { Sel::new(unsafe { CStr::from_ptr(text) }).name() }
}

/// Gives the caller a string to `free`.
fn malloc_string(text: &[u8]) -> *mut c_char {
    // SAFETY: no more than the slice is read.
    unsafe { libc::strndup(text.as_ptr().cast(), text.len()) }
}

/// Gives the caller a list to `free`, which ends in a zeroed element. An empty list is null.
fn malloc_list<T: Copy>(items: &[T], count: Option<&mut c_uint>) -> *mut T {
    if let Some(count) = count {
        *count = items.len() as c_uint;
    }
    if items.is_empty() {
        return std::ptr::null_mut();
    }
    let list = allocate_zeroed(size_of_val(items) + size_of::<T>()).cast::<T>();
    // SAFETY: the new memory has room for the items.
    unsafe { list.copy_from_nonoverlapping(items.as_ptr(), items.len()) };
    list
}

/// Memory that is aligned to 16 bytes, for `free`.
fn allocate_zeroed(size: usize) -> *mut u8 {
    // SAFETY: `calloc` takes any size.
    let memory = unsafe { libc::calloc(1, size) };
    if memory.is_null() {
        fatal(format_args!("there is no memory for an allocation of {size} bytes"));
    }
    memory.cast()
}
