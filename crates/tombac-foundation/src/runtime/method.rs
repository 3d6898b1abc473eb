//! Methods: a selector, its types, and the function that implements it.

use std::ffi::{CStr, CString, c_char, c_uint};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::encoding::{self, Encoding};
use super::{Sel, class, malloc_string};

/// The address of a method's function, which takes the receiver and the selector first.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Imp(*const ());

// SAFETY: it is the address of code.
unsafe impl Send for Imp {}
// SAFETY: as above.
unsafe impl Sync for Imp {}

/// One method of one class. `method_invoke` reads the first two fields.
#[repr(C)]
pub struct Method {
    /// The method's name.
    pub selector: Sel,
    imp: AtomicPtr<()>,
    /// The types of a method that is written in Rust, whose text is made when it is first asked for.
    encodings: &'static [Encoding],
    description: OnceLock<Description>,
    /// Why a method that is declared has no implementation.
    pub refusal: Option<&'static str>,
}

/// C's `struct objc_method_description`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Description {
    pub(super) selector: Option<Sel>,
    pub(super) types: Option<&'static c_char>,
}

impl Imp {
    pub(super) const NULL: Self = Self(std::ptr::null());

    /// The implementation at `address`.
    pub const fn new(address: *const ()) -> Self {
        Self(address)
    }

    /// The address, to be called with the method's own types.
    pub fn address(self) -> *const () {
        self.0
    }
}

impl Description {
    pub(super) fn new(selector: Sel, types: &'static CStr) -> Self {
        // SAFETY: a C string has at least its NUL.
        Self { selector: Some(selector), types: Some(unsafe { &*types.as_ptr() }) }
    }
}

impl Method {
    /// A method that is written in Rust, with the encodings of its result and parameters.
    pub fn new(selector: Sel, encodings: &'static [Encoding], imp: Imp) -> Self {
        let imp = AtomicPtr::new(imp.0.cast_mut());
        Self { selector, imp, encodings, description: OnceLock::new(), refusal: None }
    }

    /// A method that has no function, as in a protocol.
    pub fn declared(selector: Sel, encodings: &'static [Encoding]) -> Self {
        Self::new(selector, encodings, Imp::NULL)
    }

    /// A method that aborts with `reason`, and that its class doesn't claim to respond to.
    pub fn refused(selector: Sel, reason: &'static str) -> Self {
        Self { refusal: Some(reason), ..Self::declared(selector, &[]) }
    }

    pub(super) fn with_types(selector: Sel, types: &'static CStr, imp: Imp) -> Self {
        let description = OnceLock::from(Description::new(selector, types));
        Self { description, ..Self::new(selector, &[], imp) }
    }

    /// The function that implements the method.
    pub fn imp(&self) -> Imp {
        Imp(self.imp.load(Ordering::Acquire))
    }

    /// The encoding of the result, the receiver, the selector and the parameters.
    pub fn types(&self) -> &'static CStr {
        // SAFETY: a description's types are a C string that is never freed.
        self.description().types.map_or(c"", |types| unsafe { CStr::from_ptr(types) })
    }

    pub(super) fn description(&self) -> &Description {
        self.description.get_or_init(|| {
            let types = CString::new(Encoding::of_method(self.encodings)).unwrap_or_default();
            Description::new(self.selector, Box::leak(types.into()))
        })
    }

    /// Gives the method another function, and returns the old one. Caches are left as they are.
    pub(super) fn swap(&self, imp: Imp) -> Imp {
        Imp(self.imp.swap(imp.0.cast_mut(), Ordering::AcqRel))
    }

    /// The result's type is part 0, and the receiver's is part 1.
    fn part(&self, index: usize) -> Option<&'static [u8]> {
        encoding::split(self.types().to_bytes()).nth(index)
    }
}

#[unsafe(no_mangle)]
extern "C" fn method_getName(method: Option<&Method>) -> Option<Sel> {
    Some(method?.selector)
}

#[unsafe(no_mangle)]
extern "C" fn method_getImplementation(method: Option<&Method>) -> Imp {
    method.map_or(Imp::NULL, Method::imp)
}

#[unsafe(no_mangle)]
extern "C" fn method_getTypeEncoding(method: Option<&Method>) -> Option<&c_char> {
    method?.description().types
}

#[unsafe(no_mangle)]
extern "C" fn method_getDescription(method: Option<&Method>) -> Option<&Description> {
    method.map(Method::description)
}

#[unsafe(no_mangle)]
extern "C" fn method_getNumberOfArguments(method: Option<&Method>) -> c_uint {
    method.map_or(0, |method| encoding::split(method.types().to_bytes()).skip(1).count() as c_uint)
}

#[unsafe(no_mangle)]
extern "C" fn method_copyReturnType(method: Option<&Method>) -> *mut c_char {
    method.and_then(|method| method.part(0)).map_or(std::ptr::null_mut(), malloc_string)
}

#[unsafe(no_mangle)]
extern "C" fn method_copyArgumentType(method: Option<&Method>, index: c_uint) -> *mut c_char {
    let part = method.and_then(|method| method.part(index as usize + 1));
    part.map_or(std::ptr::null_mut(), malloc_string)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn method_getReturnType(method: Option<&Method>, to: *mut u8, size: usize) {
    // SAFETY: the caller's buffer has that size.
    unsafe { fill(to, size, method.and_then(|method| method.part(0))) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn method_getArgumentType(
    method: Option<&Method>,
    index: c_uint,
    to: *mut u8,
    size: usize,
) {
    // SAFETY: the caller's buffer has that size.
    unsafe { fill(to, size, method.and_then(|method| method.part(index as usize + 1))) }
}

/// Fills a buffer as `strncpy` does.
unsafe fn fill(to: *mut u8, size: usize, text: Option<&[u8]>) {
    let text = text.unwrap_or_default();
    // SAFETY: no more than `size` bytes are written.
    unsafe {
        to.write_bytes(0, size);
        to.copy_from(text.as_ptr(), text.len().min(size));
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn method_setImplementation(method: Option<&Method>, imp: Imp) -> Imp {
    let Some(method) = method else { return Imp::NULL };
    class::change_method(method.selector, || method.swap(imp))
}

#[unsafe(no_mangle)]
extern "C" fn method_exchangeImplementations(first: Option<&Method>, second: Option<&Method>) {
    if let Some(imp) = second.map(Method::imp).filter(|_| first.is_some()) {
        method_setImplementation(second, method_setImplementation(first, imp));
    }
}
