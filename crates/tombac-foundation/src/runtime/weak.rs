//! Weak references, which become nil when their object's last strong reference goes.
//!
//! One lock guards every weak slot. An object's memory isn't freed until its slots are cleared under
//! that lock, so whoever holds the lock may look at the object that a slot points to.

use std::cell::RefCell;
use std::ptr::null_mut;

use parking_lot::ReentrantMutex;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Object;
use super::count::{WEAKLY_REFERENCED, objc_autorelease, objc_release};

type Slot = *mut *mut Object;

/// The addresses of the slots that point to each object. The lock is reentrant because a class's
/// own `-retainWeakReference` runs under it.
static SLOTS: ReentrantMutex<RefCell<FxHashMap<usize, FxHashSet<usize>>>> =
    ReentrantMutex::new(RefCell::new(FxHashMap::with_hasher(FxBuildHasher)));

pub(super) fn clear_references_to(object: &Object) {
    let slots = SLOTS.lock();
    for slot in slots.borrow_mut().remove(&object.as_ptr().addr()).unwrap_or_default() {
        // SAFETY: a slot is in the table until it is destroyed.
        unsafe { (slot as Slot).write(null_mut()) };
    }
}

/// Makes a weak slot point to another object, or to nil.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn objc_storeWeak(slot: Slot, object: *mut Object) -> *mut Object {
    let slots = SLOTS.lock();
    let mut slots = slots.borrow_mut();
    // SAFETY: the slot is initialised, and the object is nil or not yet freed.
    let (old, object) = unsafe { (*slot, object.as_ref()) };
    if let Some(others) = slots.get_mut(&old.addr()) {
        others.remove(&slot.addr());
    }
    let new = object.filter(|object| !object.is_deallocating()).map_or(null_mut(), |object| {
        object.set_flag(WEAKLY_REFERENCED);
        slots.entry(object.as_ptr().addr()).or_default().insert(slot.expose_provenance());
        object.as_ptr()
    });
    // SAFETY: as above.
    unsafe { slot.write(new) };
    new
}

/// Gives a strong reference to a weak slot's object, or nil.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn objc_loadWeakRetained(slot: Slot) -> *mut Object {
    let _slots = SLOTS.lock();
    // SAFETY: under the lock, the slot is nil or points to an object that is not yet freed.
    let object = unsafe { (*slot).as_ref() };
    object.filter(|object| object.try_retain()).map_or(null_mut(), Object::as_ptr)
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_loadWeak(slot: Slot) -> *mut Object {
    // SAFETY: the pool gets the new reference.
    unsafe { objc_autorelease(objc_loadWeakRetained(slot)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_initWeak(slot: Slot, object: *mut Object) -> *mut Object {
    // SAFETY: the slot is writable, and initialised before it is read.
    unsafe {
        slot.write(null_mut());
        objc_storeWeak(slot, object)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_destroyWeak(slot: Slot) {
    // SAFETY: the slot is initialised.
    unsafe { objc_storeWeak(slot, null_mut()) };
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_copyWeak(to: Slot, from: Slot) {
    // SAFETY: `from` is initialised, and the strong reference keeps its object alive meanwhile.
    unsafe {
        let object = objc_loadWeakRetained(from);
        objc_initWeak(to, object);
        objc_release(object);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_moveWeak(to: Slot, from: Slot) {
    // SAFETY: `from` is initialised, and `to` is writable.
    unsafe {
        objc_copyWeak(to, from);
        objc_destroyWeak(from);
    }
}
