//! One call from C into Rust: who owns its result, and what happens when it fails or panics.

use std::ffi::CStr;
use std::fmt::Display;
use std::mem::ManuallyDrop;

use super::convert::{Argument, Counted, Raw, RawId, Return};
use super::description::Described;
use super::reference::Id;
use crate::runtime::count::objc_autorelease;
use crate::runtime::exception::objc_exception_throw;
use crate::runtime::{Class, Object, fatal};
use crate::selector;

/// Why a method failed. It becomes the method's `NSError`, or else the reason for an abort.
#[derive(Debug, Clone)]
pub struct Failure {
    /// The error's description.
    pub message: String,
    /// The error's domain.
    pub domain: &'static str,
    /// The error's code within its domain.
    pub code: isize,
    /// The name of the `NSException` to throw in place of an abort.
    pub exception: Option<&'static str>,
}

impl Failure {
    /// A failure in Tombac's own error domain.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), domain: "TombacErrorDomain", code: 1, exception: None }
    }

    /// Gives the `NSError` a domain and a code.
    pub fn in_domain(self, domain: &'static str, code: isize) -> Self {
        Self { domain, code, ..self }
    }

    /// A mistake of the program's, for which Foundation throws an exception with this name.
    pub fn exception(name: &'static str, message: impl Display) -> Self {
        Self { exception: Some(name), ..Self::new(message) }
    }

    /// An `NSInvalidArgumentException`.
    pub fn invalid_argument(message: impl Display) -> Self {
        Self::exception("NSInvalidArgumentException", message)
    }

    /// Asks a class of Foundation's for an autoreleased object that stands for this failure.
    fn to_object(&self, class: &CStr) -> RawId {
        let class = Class::named(class).unwrap_or_else(|| fatal(&self.message));
        // SAFETY: NSError and NSException both have this method.
        unsafe { class.as_object().send_with(selector!(c"objectForTombacFailure:"), self) }
    }
}

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// What a Rust function returns: a value, or a `Result` of one.
pub trait Outcome {
    /// The value.
    type Value: Return;

    /// Both forms as a `Result`.
    fn into_result(self) -> Result<Self::Value, Failure>;
}

impl<T: Return> Outcome for T {
    type Value = T;

    fn into_result(self) -> Result<T, Failure> {
        Ok(self)
    }
}

impl<T: Return, E: Into<Failure>> Outcome for Result<T, E> {
    type Value = T;

    fn into_result(self) -> Result<T, Failure> {
        self.map_err(Into::into)
    }
}

/// What is being called.
#[derive(PartialEq)]
pub enum Role {
    /// A C function.
    Function,
    /// An ordinary method.
    Method,
    /// An `-init` method, which takes over its caller's reference to the receiver.
    Initializer,
    /// A class method that returns `instancetype`.
    Factory,
}

/// A call in progress.
pub struct Call {
    name: &'static str,
    role: Role,
    returns_retained: bool,
    receiver: RawId,
    /// The caller's `NSError **`, if the method has one.
    error: Option<*mut RawId>,
}

impl Call {
    /// Starts a call.
    ///
    /// # Safety
    /// The receiver must be nil or outlive the call, and the error pointer be null or writable.
    #[inline(always)]
    pub unsafe fn begin(
        name: &'static str,
        role: Role,
        returns_retained: bool,
        receiver: RawId,
        error: Option<*mut RawId>,
    ) -> Self {
        Self { name, role, returns_retained, receiver, error }
    }

    /// The conventions for a value that is no method's result.
    pub(crate) fn plain(returns_retained: bool) -> ManuallyDrop<Self> {
        // SAFETY: there is no receiver and no error pointer.
        ManuallyDrop::new(unsafe {
            Self::begin("", Role::Function, returns_retained, RawId::NIL, None)
        })
    }

    /// The receiver, as an object or a class.
    ///
    /// # Safety
    /// The result must not outlive the call.
    #[inline(always)]
    pub unsafe fn receiver<T: Argument>(&self) -> Result<T, Failure> {
        const { assert!(size_of::<T::Raw>() == size_of::<RawId>()) };
        // SAFETY: the receiver is live, and the sizes are equal.
        unsafe { argument(std::mem::transmute_copy(&self.receiver), "self") }
    }

    /// Ends the call with the value for C.
    pub fn finish<T: Return>(self, result: Result<T, Failure>) -> T::Raw {
        let raw = match result {
            Ok(value) => value.into_raw(&self),
            Err(failure) => {
                self.report(failure);
                T::Raw::zero()
            }
        };
        if self.role == Role::Initializer {
            // SAFETY: the caller gave up its reference, and the result has one of its own.
            unsafe { self.receiver.release() };
        }
        std::mem::forget(self);
        raw
    }

    /// Hands an object to C, which owns it only if the method's name or attributes say so.
    pub fn give(&self, object: Id) -> RawId {
        let raw = Id::into_raw(object);
        if !self.returns_retained {
            // SAFETY: the pool gets the reference that `object` had.
            unsafe { objc_autorelease(raw.0) };
        }
        raw
    }

    /// Hands C an object with this state: the receiver of an initialiser, or else a new one.
    pub fn give_state<T: Described>(&self, state: T) -> RawId {
        // SAFETY: the receiver is nil or outlives the call.
        let receiver = unsafe { self.receiver.0.as_ref() };
        let object = match (&self.role, receiver, receiver.and_then(Object::as_class)) {
            (Role::Initializer, Some(receiver), _) if receiver.is_kind_of(T::class()) => {
                receiver.id()
            }
            (Role::Factory, _, Some(class)) if class.is_subclass_of(T::class()) => {
                Id::allocate(class)
            }
            _ => Id::allocate(T::class()),
        };
        object.set_state(Box::new(state));
        self.give(object)
    }

    fn report(&self, mut failure: Failure) {
        if let Some(error) = self.error {
            if !error.is_null() {
                // SAFETY: the pointer is writable, and its target doesn't own the object.
                unsafe { error.write(failure.to_object(c"NSError")) };
            }
            return;
        }
        failure.message = format!("{}: {}", self.full_name(), failure.message);
        if failure.exception.is_none() {
            fatal(failure.message);
        }
        // SAFETY: the pool keeps the exception alive.
        objc_exception_throw(unsafe { failure.to_object(c"NSException").0.as_ref() })
    }

    fn full_name(&self) -> String {
        // SAFETY: the receiver is nil or outlives the call.
        let receiver = unsafe { self.receiver.0.as_ref() };
        receiver.map_or(self.name.into(), |receiver| receiver.message_name(self.name))
    }
}

/// A call is dropped only while the stack unwinds. An exception may pass, and a panic may not.
impl Drop for Call {
    fn drop(&mut self) {
        if std::thread::panicking() {
            fatal(format_args!("{} panicked, which is a fault in Tombac", self.full_name()));
        }
    }
}

/// Converts one argument, and names it in any failure.
///
/// # Safety
/// As for [`Argument::from_raw`].
#[inline(always)]
pub unsafe fn argument<T: Argument>(raw: T::Raw, name: &str) -> Result<T, Failure> {
    // SAFETY: the contract is the same.
    unsafe { T::from_raw(raw) }.map_err(|failure| about(name, failure))
}

/// Converts one argument that points to `count` elements, and names it in any failure.
///
/// # Safety
/// As for [`Counted::from_raw`].
pub unsafe fn counted<T: Counted>(raw: T::Raw, count: usize, name: &str) -> Result<T, Failure> {
    // SAFETY: the contract is the same.
    unsafe { T::from_raw(raw, count) }.map_err(|failure| about(name, failure))
}

#[cold]
fn about(name: &str, failure: Failure) -> Failure {
    Failure::invalid_argument(format_args!(
        "`{}` {}",
        name.trim_start_matches('_'),
        failure.message
    ))
}
