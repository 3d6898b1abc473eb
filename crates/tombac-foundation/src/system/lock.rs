//! `os_unfair_lock`, which is one word: 0 when free, 1 when held, and 2 when others may be waiting.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::bridge::*;

framework!("os/lock.h");

header_text!(
    "
typedef struct os_unfair_lock_s { uint32_t word; } os_unfair_lock, *os_unfair_lock_t;
#ifdef __cplusplus
#define OS_UNFAIR_LOCK_INIT (os_unfair_lock{})
#else
#define OS_UNFAIR_LOCK_INIT ((os_unfair_lock){0})
#endif"
);

fn futex(word: *mut u32, operation: c_int, value: u32) {
    // SAFETY: the kernel checks the address, and neither operation writes to it.
    unsafe {
        libc::syscall(libc::SYS_futex, word, operation | libc::FUTEX_PRIVATE_FLAG, value, 0usize)
    };
}

#[objc("bool os_unfair_lock_trylock(os_unfair_lock_t lock)")]
unsafe fn try_lock(word: *mut u32) -> bool {
    // SAFETY: the caller's lock is used only through these functions.
    unsafe { AtomicU32::from_ptr(word) }.compare_exchange(0, 1, Acquire, Relaxed).is_ok()
}

#[objc("void os_unfair_lock_lock(os_unfair_lock_t lock)")]
unsafe fn lock(word: *mut u32) {
    // SAFETY: the caller's lock is used only through these functions.
    unsafe {
        if !try_lock(word) {
            while AtomicU32::from_ptr(word).swap(2, Acquire) != 0 {
                futex(word, libc::FUTEX_WAIT, 2);
            }
        }
    }
}

#[objc("void os_unfair_lock_unlock(os_unfair_lock_t lock)")]
unsafe fn unlock(word: *mut u32) -> Result<(), Failure> {
    // SAFETY: the caller's lock is used only through these functions.
    match unsafe { AtomicU32::from_ptr(word) }.swap(0, Release) {
        0 => return Err(Failure::new("the lock is not held")),
        2 => futex(word, libc::FUTEX_WAKE, 1),
        _ => {}
    }
    Ok(())
}
