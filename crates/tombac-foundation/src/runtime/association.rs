//! Associated objects, which a program attaches to an object under keys of its own.

use std::collections::BTreeMap;
use std::ptr::null_mut;

use parking_lot::Mutex;

use super::Object;
use super::count::{HAS_ASSOCIATIONS, objc_release, objc_retain, objc_retainAutorelease};
use crate::selector;

// The bits of `objc_AssociationPolicy`.
const OWNS: usize = 1;
const COPIES: usize = 2;
const IS_ATOMIC: usize = 0o1400;

struct Association {
    value: *mut Object,
    policy: usize,
}

// SAFETY: any thread may release an object.
unsafe impl Send for Association {}

impl Drop for Association {
    fn drop(&mut self) {
        if self.policy & OWNS != 0 {
            // SAFETY: the policy says that the association owns a reference.
            unsafe { objc_release(self.value) };
        }
    }
}

/// By object, and then by key. Values are dropped outside the lock, since `-dealloc` may come here.
static TABLE: Mutex<BTreeMap<usize, BTreeMap<usize, Association>>> = Mutex::new(BTreeMap::new());

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_setAssociatedObject(
    object: Option<&Object>,
    key: usize,
    value: Option<&Object>,
    policy: usize,
) {
    let Some(object) = object else { return };
    // SAFETY: the value is live, and `-copy` returns a new reference.
    let value = value.map(|value| unsafe {
        match policy {
            _ if policy & COPIES != 0 => value.send(selector!(c"copy")),
            _ if policy & OWNS != 0 => objc_retain(value.as_ptr()),
            _ => value.as_ptr(),
        }
    });
    object.set_flag(HAS_ASSOCIATIONS);
    let mut table = TABLE.lock();
    let associations = table.entry(object.as_ptr().addr()).or_default();
    let old = match value {
        Some(value) => associations.insert(key, Association { value, policy }),
        None => associations.remove(&key),
    };
    drop(table);
    drop(old);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_getAssociatedObject(object: *mut Object, key: usize) -> *mut Object {
    match TABLE.lock().get(&object.addr()).and_then(|associations| associations.get(&key)) {
        // SAFETY: an atomic association owns its value, and the lock keeps it.
        Some(found) if found.policy & IS_ATOMIC != 0 => unsafe {
            objc_retainAutorelease(found.value)
        },
        Some(found) => found.value,
        None => null_mut(),
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C-unwind" fn objc_removeAssociatedObjects(object: *mut Object) {
    let removed = TABLE.lock().remove(&object.addr());
    drop(removed);
}
