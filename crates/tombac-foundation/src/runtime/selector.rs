//! Selectors. A selector is the address of the one copy of its name.

use std::ffi::{CStr, c_char};
use std::fmt;
use std::ptr::NonNull;

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Bool;

/// The name of a method.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Sel(NonNull<c_char>);

// SAFETY: the name is never changed or freed.
unsafe impl Send for Sel {}
// SAFETY: as above.
unsafe impl Sync for Sel {}

static NAMES: Mutex<FxHashSet<&'static CStr>> = Mutex::new(FxHashSet::with_hasher(FxBuildHasher));

/// The selector with a literal name, such as `c"copy"`, looked up once.
#[macro_export]
macro_rules! selector {
    ($name:literal) => {{
        static SELECTOR: ::std::sync::OnceLock<$crate::runtime::Sel> = ::std::sync::OnceLock::new();
        *SELECTOR.get_or_init(|| $crate::runtime::Sel::new($name))
    }};
}

impl Sel {
    /// The selector with this name.
    pub fn new(name: &CStr) -> Self {
        let mut names = NAMES.lock();
        let name = names.get(name).copied().unwrap_or_else(|| {
            let copy: &CStr = Box::leak(name.into());
            names.insert(copy);
            copy
        });
        Self(NonNull::from(name).cast())
    }

    /// The name, with its colons.
    pub fn name(self) -> &'static CStr {
        // SAFETY: a selector points to a leaked C string.
        unsafe { CStr::from_ptr(self.0.as_ptr()) }
    }

    pub(super) fn address(self) -> usize {
        self.0.as_ptr() as usize
    }
}

impl fmt::Display for Sel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.name().to_string_lossy().fmt(formatter)
    }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn sel_registerName(name: *const c_char) -> Option<Sel> {
    // SAFETY: the caller gives null or a C string.
    (!name.is_null()).then(|| Sel::new(unsafe { CStr::from_ptr(name) }))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn sel_getUid(name: *const c_char) -> Option<Sel> {
    // SAFETY: the contract is the same.
    unsafe { sel_registerName(name) }
}

#[unsafe(no_mangle)]
extern "C" fn sel_getName(selector: Option<Sel>) -> *const c_char {
    selector.map_or(c"<null selector>", Sel::name).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn sel_isEqual(first: Option<Sel>, second: Option<Sel>) -> Bool {
    (first == second).into()
}

#[unsafe(no_mangle)]
extern "C" fn sel_isMapped(selector: Option<Sel>) -> Bool {
    let is_mapped = |selector: Sel| {
        NAMES.lock().get(selector.name()).is_some_and(|name| name.as_ptr() == selector.0.as_ptr())
    };
    selector.is_some_and(is_mapped).into()
}
