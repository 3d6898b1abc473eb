//! The traits by which values cross between C and Rust, and their forms for pointers.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use super::call::{Call, Failure};
use super::plain::Plain;
use crate::runtime::count::objc_release;
use crate::runtime::encoding::Encoding;
use crate::runtime::method::Imp;
use crate::runtime::variadic::Variadic;
use crate::runtime::{Bool, Class, Object, Sel};

/// A type that a parameter may have, and that a block or a message may give back.
pub trait Argument: Sized {
    /// The type as C passes it.
    type Raw: Raw;
    /// The encoding of the C type.
    const ENCODING: Encoding;

    /// Checks and converts a value. A failure's message completes a sentence about the parameter.
    ///
    /// # Safety
    /// The value must be valid for its C type, for as long as the result lives.
    unsafe fn from_raw(raw: Self::Raw) -> Result<Self, Failure>;
}

/// A type that a parameter with `#[count(...)]` may have.
pub trait Counted: Sized {
    /// The pointer as C passes it.
    type Raw: Raw;
    /// The encoding of the pointer.
    const ENCODING: Encoding;

    /// Converts the elements.
    ///
    /// # Safety
    /// The pointer must be null or have that many valid elements, for as long as the result lives.
    unsafe fn from_raw(raw: Self::Raw, count: usize) -> Result<Self, Failure>;
}

/// A type that a result may have, and that a block or a message may be given.
pub trait Return {
    /// The type as C takes it.
    type Raw: Raw;
    /// The encoding of the C type.
    const ENCODING: Encoding;

    /// Converts a value by the conventions of a call.
    fn into_raw(self, call: &Call) -> Self::Raw;
}

/// A type that C passes by value.
///
/// # Safety
/// It must have a C layout, and zero bytes must be a valid value.
pub unsafe trait Raw: Copy {
    /// What a failed call returns.
    fn zero() -> Self {
        // SAFETY: the trait promises it.
        unsafe { std::mem::zeroed() }
    }

    /// Gives up a reference, if this is an object.
    ///
    /// # Safety
    /// The caller must own the reference.
    unsafe fn release(self) {}
}

/// A C type whose zero means "none".
pub trait Nullable: Raw + PartialEq {}

/// An object or nil, whose reference is counted by the conventions of a call.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct RawId(pub *mut Object);

impl RawId {
    /// No object.
    pub const NIL: Self = Self(ptr::null_mut());
}

// SAFETY: it is a pointer.
unsafe impl Raw for RawId {
    unsafe fn release(self) {
        // SAFETY: the caller owns the reference.
        unsafe { objc_release(self.0) }
    }
}
// SAFETY: it is a pointer.
unsafe impl<T> Raw for *const T {}
// SAFETY: it is a pointer.
unsafe impl<T> Raw for *mut T {}
// SAFETY: it is a pointer.
unsafe impl Raw for Option<Sel> {}

impl Nullable for RawId {}
impl<T> Nullable for *const T {}
impl<T> Nullable for *mut T {}
impl Nullable for Option<Sel> {}

pub(super) fn nil() -> Failure {
    Failure::new("is nil")
}

impl<T: Argument<Raw: Nullable>> Argument for Option<T> {
    type Raw = T::Raw;
    const ENCODING: Encoding = T::ENCODING;

    unsafe fn from_raw(raw: T::Raw) -> Result<Self, Failure> {
        // SAFETY: the contract is the same.
        (raw != T::Raw::zero()).then(|| unsafe { T::from_raw(raw) }).transpose()
    }
}

impl<T: Return<Raw: Nullable>> Return for Option<T> {
    type Raw = T::Raw;
    const ENCODING: Encoding = T::ENCODING;

    fn into_raw(self, call: &Call) -> T::Raw {
        self.map_or_else(T::Raw::zero, |value| value.into_raw(call))
    }
}

/// Implements both traits for a type that is converted by two expressions.
macro_rules! convert {
    ($([$($generic:tt)*] $type:ty as $raw:ty, $encoding:expr, $from:expr, $into:expr;)*) => {$(
        impl<$($generic)*> Argument for $type {
            type Raw = $raw;
            const ENCODING: Encoding = $encoding;

            #[allow(unused_unsafe)]
            unsafe fn from_raw(raw: $raw) -> Result<Self, Failure> {
                // SAFETY: the caller gives a valid value, and a null pointer is refused.
                let from: fn($raw) -> Option<Self> = unsafe { $from };
                from(raw).ok_or_else(|| Failure::new("is null"))
            }
        }

        impl<$($generic)*> Return for $type {
            type Raw = $raw;
            const ENCODING: Encoding = $encoding;

            fn into_raw(self, _: &Call) -> $raw {
                let into: fn(Self) -> $raw = $into;
                into(self)
            }
        }
    )*};
}

const VOID_POINTER: Encoding = Encoding::Text("^v");
const FUNCTION_POINTER: Encoding = Encoding::Text("^?");

/// A C function that takes one pointer.
pub type Callback = extern "C-unwind" fn(usize);

/// An `NSZone *`, which means nothing.
pub struct Zone;

impl Zone {
    pub(super) const POINTER: Encoding = Encoding::Text("^{_NSZone=}");
}

convert! {
    [] bool as Bool, Encoding::Bool, |raw| Some(raw != 0), Bool::from;
    [] Sel as Option<Sel>, Encoding::Text(":"), |raw| raw, Some;
    [] &Class as *const Class, Encoding::Text("#"), |raw| raw.as_ref(), ptr::from_ref;
    [] &CStr as *const c_char, Encoding::Text("*"),
        |raw| (!raw.is_null()).then(|| CStr::from_ptr(raw)), CStr::as_ptr;
    [] *const c_void as Self, VOID_POINTER, Some, |raw| raw;
    [] *mut c_void as Self, VOID_POINTER, Some, |raw| raw;
    [T: Plain] *const T as Self, Encoding::Pointer(&T::ENCODING), Some, |raw| raw;
    [T: Plain] *mut T as Self, Encoding::Pointer(&T::ENCODING), Some, |raw| raw;
    [] Imp as *const (), FUNCTION_POINTER, |raw| Some(Imp::new(raw)), Imp::address;
    [] Callback as *const (), FUNCTION_POINTER,
        |raw| (!raw.is_null()).then(|| std::mem::transmute::<*const (), Callback>(raw)),
        |callback| callback as *const ();
    [] Zone as *const (), Zone::POINTER, |_| Some(Zone), |_| ptr::null();
    // An object whose references the function counts for itself.
    [] *mut Object as Self, Encoding::OBJECT, Some, |raw| raw;
}

/// A `va_list`, which both architectures pass by address.
impl Argument for &mut Variadic {
    type Raw = *mut Variadic;
    const ENCODING: Encoding = Encoding::Text(match cfg!(target_arch = "x86_64") {
        true => "[1{__va_list_tag=II^v^v}]",
        false => "{__va_list=^v^v^vii}",
    });

    unsafe fn from_raw(raw: *mut Variadic) -> Result<Self, Failure> {
        // SAFETY: the caller gives its list.
        unsafe { raw.as_mut() }.ok_or_else(nil)
    }
}

/// A pointer, perhaps null, through which a method gives back a value. An object is autoreleased.
pub struct Out<T: Return>(*mut T::Raw);

impl<T: Return> Out<T> {
    /// Whether the caller doesn't want the value.
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// Writes the value, unless the caller doesn't want it.
    pub fn set(&self, value: T) {
        // SAFETY: `from_raw` was promised a place for one value.
        unsafe { self.set_at(0, value) }
    }

    /// Writes one element of an array, unless the caller doesn't want it.
    ///
    /// # Safety
    /// The caller's array must have that element.
    pub unsafe fn set_at(&self, index: usize, value: T) {
        if !self.is_null() {
            // SAFETY: the caller vouches for the place.
            unsafe { self.0.add(index).write(value.into_raw(&Call::plain(false))) };
        }
    }
}

impl<T: Return> Argument for Out<T> {
    type Raw = *mut T::Raw;
    const ENCODING: Encoding = Encoding::Pointer(&T::ENCODING);

    unsafe fn from_raw(raw: Self::Raw) -> Result<Self, Failure> {
        Ok(Self(raw))
    }
}

/// Checks a pointer and a count. With no elements, the pointer may be anything.
fn elements<T>(pointer: *mut T, count: usize) -> Result<*mut [T], Failure> {
    let start = match count {
        0 => ptr::dangling_mut(),
        _ if pointer.is_null() => {
            return Err(Failure::new(format!("is null, with a count of {count}")));
        }
        _ if !pointer.is_aligned() => return Err(Failure::new("is not aligned for its type")),
        _ if count.saturating_mul(size_of::<T>()) > isize::MAX as usize => {
            return Err(Failure::new(format!("has an impossible count of {count}")));
        }
        _ => pointer,
    };
    Ok(ptr::slice_from_raw_parts_mut(start, count))
}

/// A slice of bytes is C's `void *`.
const fn slice_encoding(element: &'static Encoding) -> Encoding {
    match element {
        Encoding::Text(text) if matches!(text.as_bytes(), b"C") => VOID_POINTER,
        _ => Encoding::Pointer(element),
    }
}

impl<T: Plain> Counted for &[T] {
    type Raw = *mut T;
    const ENCODING: Encoding = slice_encoding(&T::ENCODING);

    unsafe fn from_raw(raw: *mut T, count: usize) -> Result<Self, Failure> {
        // SAFETY: the caller vouches for the elements.
        Ok(unsafe { &*elements(raw, count)? })
    }
}

impl<T: Plain> Counted for &mut [T] {
    type Raw = *mut T;
    const ENCODING: Encoding = slice_encoding(&T::ENCODING);

    unsafe fn from_raw(raw: *mut T, count: usize) -> Result<Self, Failure> {
        // SAFETY: the caller vouches for the elements.
        Ok(unsafe { &mut *elements(raw, count)? })
    }
}

impl<T: Argument> Counted for Vec<T> {
    type Raw = *mut T::Raw;
    const ENCODING: Encoding = Encoding::Pointer(&T::ENCODING);

    unsafe fn from_raw(raw: Self::Raw, count: usize) -> Result<Self, Failure> {
        // SAFETY: the caller vouches for the elements.
        unsafe { (*elements(raw, count)?).iter().map(|&raw| element(raw)).collect() }
    }
}

impl<T: Counted<Raw: Nullable>> Counted for Option<T> {
    type Raw = T::Raw;
    const ENCODING: Encoding = T::ENCODING;

    unsafe fn from_raw(raw: T::Raw, count: usize) -> Result<Self, Failure> {
        // SAFETY: the contract is the same.
        (raw != T::Raw::zero()).then(|| unsafe { T::from_raw(raw, count) }).transpose()
    }
}

/// Converts one element of an array or a collection.
///
/// # Safety
/// As for [`Argument::from_raw`].
pub unsafe fn element<T: Argument>(raw: T::Raw) -> Result<T, Failure> {
    // SAFETY: the contract is the same.
    let converted = unsafe { T::from_raw(raw) };
    converted.map_err(|failure| Failure::new(format!("has an element that {}", failure.message)))
}
