//! Autorelease pools, and the handshake by which ARC's return values bypass them.
//!
//! Each thread has one stack of references, and a pool is a height of that stack. A function that
//! returns an object offers it by pushing it and noting where it returns to. If the code there calls
//! `objc_retainAutoreleasedReturnValue` at once, that takes the reference back off the stack.

use std::arch::naked_asm;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use super::count::{objc_autorelease, objc_release, objc_retain};
use super::{Object, thread};

struct Stack {
    /// It has no destructor, so that objects may be autoreleased while a thread ends.
    objects: RefCell<ManuallyDrop<Vec<*mut Object>>>,
    /// The address that the function which pushed the top object returned to, or 0.
    offered_at: Cell<usize>,
}

/// Releases what a thread autoreleased outside any pool, when the thread ends.
struct DrainAtExit;

thread_local! {
    static STACK: Stack = const {
        Stack { objects: RefCell::new(ManuallyDrop::new(Vec::new())), offered_at: Cell::new(0) }
    };
    static DRAIN_AT_EXIT: DrainAtExit = const { DrainAtExit };
}

impl Drop for DrainAtExit {
    fn drop(&mut self) {
        // The main thread ends with the process, while other threads may still use its objects.
        if !thread::is_main() {
            objc_autoreleasePoolPop(1);
            STACK.with(|stack| drop(std::mem::take(&mut **stack.objects.borrow_mut())));
        }
    }
}

/// Runs `work` inside a new autorelease pool.
pub fn autorelease_pool<R>(work: impl FnOnce() -> R) -> R {
    // As with `@autoreleasepool`, an exception skips the pop, since it may itself be in the pool.
    let pool = objc_autoreleasePoolPush();
    let result = work();
    objc_autoreleasePoolPop(pool);
    result
}

/// NSObject's `-autorelease`. The caller gives up a reference.
pub unsafe fn add(object: *mut Object) -> *mut Object {
    push(object, 0)
}

fn push(object: *mut Object, offered_at: usize) -> *mut Object {
    STACK.with(|stack| {
        let mut objects = stack.objects.borrow_mut();
        if objects.capacity() == 0 {
            let _ = DRAIN_AT_EXIT.try_with(|_| ());
        }
        objects.push(object);
        stack.offered_at.set(offered_at);
    });
    object
}

/// Starts a pool. The token is the stack's height plus one, so that it isn't null.
#[unsafe(no_mangle)]
pub extern "C" fn objc_autoreleasePoolPush() -> usize {
    STACK.with(|stack| {
        stack.offered_at.set(0);
        stack.objects.borrow().len() + 1
    })
}

/// Ends a pool and those inside it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn objc_autoreleasePoolPop(pool: usize) {
    // A `-dealloc` may autorelease more, so the stack isn't borrowed while objects are released.
    let take_top = |stack: &Stack| {
        stack.offered_at.set(0);
        let mut objects = stack.objects.borrow_mut();
        if objects.len() >= pool { objects.pop() } else { None }
    };
    while let Some(object) = STACK.with(take_top) {
        // SAFETY: the stack owned this reference.
        unsafe { objc_release(object) };
    }
}

/// The length of the code at `address`, if it is the call that clang writes to accept a result.
unsafe fn acceptance_length(address: *const u8) -> Option<usize> {
    // SAFETY: a return address points to an instruction, and each byte that is read belongs to it
    // or to the one that must follow it.
    let byte = |index| unsafe { *address.add(index) };
    let starts_with = |code: &[u8]| code.iter().enumerate().all(|(at, &want)| byte(at) == want);
    if cfg!(target_arch = "aarch64") {
        // `mov x29, x29`, and then a call.
        starts_with(&[0xfd, 0x03, 0x1d, 0xaa]).then_some(8)
    } else if starts_with(&[0x48, 0x89, 0xc7, 0xe8]) {
        // `mov rdi, rax`, and then a direct call, or below an indirect one.
        Some(8)
    } else {
        starts_with(&[0x48, 0x89, 0xc7, 0xff, 0x15]).then_some(9)
    }
}

unsafe extern "C-unwind" fn offer(object: *mut Object, returns_to: *const u8) -> *mut Object {
    // SAFETY: the entry point passes its return address, and its caller gives up a reference.
    unsafe {
        match acceptance_length(returns_to) {
            Some(length) if !object.is_null() => push(object, returns_to.addr() + length),
            _ => objc_autorelease(object),
        }
    }
}

unsafe extern "C-unwind" fn retain_and_offer(object: *mut Object, to: *const u8) -> *mut Object {
    // SAFETY: the new reference is the one that is given up.
    unsafe { offer(objc_retain(object), to) }
}

/// Takes back the reference that was offered to the call which returns to this address.
fn take_offer(object: *mut Object, returns_to: usize) -> bool {
    STACK.with(|stack| {
        let mut objects = stack.objects.borrow_mut();
        stack.offered_at.take() == returns_to && objects.pop_if(|top| *top == object).is_some()
    })
}

unsafe extern "C-unwind" fn accept(object: *mut Object, returns_to: usize) -> *mut Object {
    // SAFETY: the caller gives nil or a live object.
    if take_offer(object, returns_to) { object } else { unsafe { objc_retain(object) } }
}

unsafe extern "C-unwind" fn decline(object: *mut Object, returns_to: usize) -> *mut Object {
    if take_offer(object, returns_to) {
        // SAFETY: the reference was just taken from the stack.
        unsafe { objc_release(object) };
    }
    object
}

/// Exports a function that passes its return address to `$body` as a second argument.
macro_rules! with_return_address {
    ($name:ident => $body:ident) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            #[cfg(target_arch = "x86_64")]
            naked_asm!("mov rsi, [rsp]; jmp {}", sym $body);
            #[cfg(target_arch = "aarch64")]
            naked_asm!("mov x1, x30; b {}", sym $body);
        }
    };
}

with_return_address!(objc_autoreleaseReturnValue => offer);
with_return_address!(objc_retainAutoreleaseReturnValue => retain_and_offer);
with_return_address!(objc_retainAutoreleasedReturnValue => accept);
with_return_address!(objc_unsafeClaimAutoreleasedReturnValue => decline);
