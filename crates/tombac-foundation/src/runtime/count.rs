//! Reference counts, and the functions that ARC calls to keep them.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use super::{Bool, Class, Object, pool};
use crate::selector;

// A header's count word has these flags below the count itself.
pub(super) const WEAKLY_REFERENCED: usize = 1;
pub(super) const HAS_ASSOCIATIONS: usize = 2;
/// `-dealloc` has been sent, and may retain and release the object without sending it again.
const DEALLOCATING: usize = 4;
pub(super) const ONE: usize = 8;

impl Object {
    /// NSObject's `-retain`.
    #[inline(always)]
    pub fn root_retain(&self) {
        if let Some(header) = self.header() {
            header.count.fetch_add(ONE, Relaxed);
        }
    }

    /// NSObject's `-_tryRetain`, which fails once the last reference has gone.
    pub fn root_try_retain(&self) -> bool {
        self.header().is_none_or(|header| {
            let retain = |word| is_alive(word).then_some(word + ONE);
            header.count.fetch_update(Acquire, Relaxed, retain).is_ok()
        })
    }

    /// NSObject's `-retainCount`.
    pub fn root_retain_count(&self) -> usize {
        self.header().map_or(usize::MAX, |header| header.count.load(Relaxed) / ONE)
    }

    /// Whether the last reference has gone.
    pub fn is_deallocating(&self) -> bool {
        self.header().is_some_and(|header| !is_alive(header.count.load(Relaxed)))
    }

    pub(super) fn set_flag(&self, flag: usize) {
        if let Some(header) = self.header() {
            header.count.fetch_or(flag, AcqRel);
        }
    }

    /// Retains an object that was reached through a weak reference, unless it is being destroyed.
    pub(super) fn try_retain(&self) -> bool {
        let selector = selector!(c"retainWeakReference");
        if self.overrides_counting() && self.class().method(selector).is_some() {
            // SAFETY: the method returns a BOOL.
            return unsafe { self.send::<Bool>(selector) } != 0;
        }
        self.root_try_retain()
    }

    #[inline(always)]
    fn overrides_counting(&self) -> bool {
        self.class().info().overrides_counting.load(Relaxed)
    }
}

fn is_alive(word: usize) -> bool {
    word >= ONE && word & DEALLOCATING == 0
}

/// NSObject's `-release`. The caller gives up a reference.
#[inline(always)]
pub unsafe fn root_release(object: *mut Object) {
    // SAFETY: the object lives until the count is changed, and after that only if it was the last.
    unsafe {
        let Some(header) = (*object).header() else { return };
        let word = header.count.fetch_sub(ONE, AcqRel);
        if word / ONE == 1 && word & DEALLOCATING == 0 {
            header.count.fetch_or(DEALLOCATING, Relaxed);
            let selector = selector!(c"dealloc");
            let imp = (*object).target(selector).imp;
            call_without_borrow(imp, object, selector);
        }
    }
}

/// Calls a method that may free its receiver, to which no Rust reference may then be held.
unsafe fn call_without_borrow(imp: super::method::Imp, object: *mut Object, selector: super::Sel) {
    type Function = extern "C-unwind" fn(*mut Object, super::Sel);
    // SAFETY: the caller's method takes no arguments.
    unsafe { std::mem::transmute::<super::method::Imp, Function>(imp)(object, selector) }
}

/// Adds a reference.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn objc_retain(pointer: *mut Object) -> *mut Object {
    // SAFETY: the caller gives nil or a live object, whose `-retain` returns an object.
    unsafe {
        match pointer.as_ref() {
            Some(object) if object.overrides_counting() => {
                return object.send(selector!(c"retain"));
            }
            Some(object) => object.root_retain(),
            None => {}
        }
    }
    pointer
}

/// Gives up a reference.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn objc_release(object: *mut Object) {
    if object.is_null() {
        return;
    }
    // SAFETY: the caller owns a reference, and `-release` takes no arguments.
    unsafe {
        if (*object).overrides_counting() {
            let selector = selector!(c"release");
            call_without_borrow((*object).target(selector).imp, object, selector);
        } else {
            root_release(object);
        }
    }
}

/// Hands a reference to the innermost autorelease pool.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn objc_autorelease(pointer: *mut Object) -> *mut Object {
    // SAFETY: the caller owns a reference, and `-autorelease` returns an object.
    unsafe {
        match pointer.as_ref() {
            Some(object) if object.overrides_counting() => object.send(selector!(c"autorelease")),
            Some(_) => pool::add(pointer),
            None => pointer,
        }
    }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C-unwind" fn objc_retainAutorelease(object: *mut Object) -> *mut Object {
    // SAFETY: the pool gets the new reference.
    unsafe { objc_autorelease(objc_retain(object)) }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C-unwind" fn objc_storeStrong(slot: *mut *mut Object, new: *mut Object) {
    // SAFETY: the slot owns a reference to what it holds.
    unsafe {
        if *slot != new {
            objc_release(slot.replace(objc_retain(new)));
        }
    }
}

// clang calls the functions below in place of the commonest messages.

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_alloc(class: Option<&Object>) -> *mut Object {
    // SAFETY: the method returns an object.
    class.map_or(null_mut(), |class| unsafe { class.send(selector!(c"alloc")) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_allocWithZone(class: Option<&Object>) -> *mut Object {
    // SAFETY: the method takes a pointer and returns an object.
    class.map_or(null_mut(), |class| unsafe {
        class.send_with(selector!(c"allocWithZone:"), 0usize)
    })
}

/// `[[class alloc] init]`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn objc_alloc_init(class: Option<&Object>) -> *mut Object {
    // SAFETY: `-init` takes over the new reference, and returns an object.
    unsafe { objc_alloc(class).as_ref().map_or(null_mut(), |new| new.send(selector!(c"init"))) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_opt_new(class: Option<&Object>) -> *mut Object {
    // SAFETY: the method returns an object.
    class.map_or(null_mut(), |class| unsafe { class.send(selector!(c"new")) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_opt_self(object: Option<&Object>) -> *mut Object {
    // SAFETY: the method returns an object.
    object.map_or(null_mut(), |object| unsafe { object.send(selector!(c"self")) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_opt_class(object: Option<&Object>) -> Option<&'static Class> {
    // SAFETY: the method returns a class.
    unsafe { object?.send(selector!(c"class")) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_opt_isKindOfClass(object: Option<&Object>, class: *const Class) -> Bool {
    // SAFETY: the method takes a class and returns a BOOL.
    object.map_or(0, |object| unsafe { object.send_with(selector!(c"isKindOfClass:"), class) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_opt_respondsToSelector(object: Option<&Object>, name: *const ()) -> Bool {
    // SAFETY: the method takes a selector and returns a BOOL.
    object.map_or(0, |object| unsafe { object.send_with(selector!(c"respondsToSelector:"), name) })
}
