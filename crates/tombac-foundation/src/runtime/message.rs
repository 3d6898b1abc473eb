//! Finds the function for a message that is not in the cache, and sends messages from Rust.

use std::mem::transmute;

use super::initialize::initialize;
use super::method::Imp;
use super::{Class, Object, Sel, fatal};
use crate::selector;

/// The function to run for a message, and the receiver to run it with. The trampolines get it in
/// two registers.
#[repr(C)]
pub struct Target<'a> {
    /// The function.
    pub imp: Imp,
    /// The receiver, which forwarding may have replaced.
    pub receiver: &'a Object,
}

impl Object {
    /// Where a message to this object goes.
    pub fn target(&self, selector: Sel) -> Target<'_> {
        match self.class().cache.find(selector) {
            Some(imp) => Target { imp, receiver: self },
            None => look_up(self, selector, self.class()),
        }
    }

    /// Sends a message that has no arguments.
    ///
    /// # Safety
    /// The method must return an `R`.
    pub unsafe fn send<R>(&self, selector: Sel) -> R {
        let Target { imp, receiver } = self.target(selector);
        // SAFETY: the caller vouches for the type.
        unsafe {
            transmute::<Imp, extern "C-unwind" fn(*const Object, Sel) -> R>(imp)(receiver, selector)
        }
    }

    /// Sends a message that has one argument.
    ///
    /// # Safety
    /// The method must take an `A` and return an `R`.
    pub unsafe fn send_with<A, R>(&self, selector: Sel, argument: A) -> R {
        let Target { imp, receiver } = self.target(selector);
        // SAFETY: the caller vouches for the types.
        let function =
            unsafe { transmute::<Imp, extern "C-unwind" fn(*const Object, Sel, A) -> R>(imp) };
        function(receiver, selector, argument)
    }

    /// Whether the object's class has a method for the selector.
    pub fn responds_to(&self, selector: Sel) -> bool {
        let class = self.class();
        class.cache.find(selector).is_some() || class.resolved_method(selector).is_some()
    }

    /// Names a message to this object as a debugger would: `-[NSString length]`.
    pub fn message_name(&self, selector: impl std::fmt::Display) -> String {
        let sign = if self.class().is_metaclass() { '+' } else { '-' };
        format!("{sign}[{} {selector}]", self.class())
    }
}

/// The slow path of a message, whose search starts at `class`.
pub(super) extern "C-unwind" fn look_up<'a>(
    receiver: &'a Object,
    selector: Sel,
    class: &'static Class,
) -> Target<'a> {
    match implementation(class, selector) {
        Some(imp) if imp.address() != super::trampoline::_objc_msgForward as *const () => {
            Target { imp, receiver }
        }
        _ => forward(receiver, selector),
    }
}

/// The function that a class has for a selector, once the class is initialised.
pub(super) fn implementation(class: &'static Class, selector: Sel) -> Option<Imp> {
    let is_initialized = initialize(class);
    let method = class.resolved_method(selector)?;
    if is_initialized {
        class.remember(selector);
    }
    Some(method.imp())
}

/// Finds another receiver for a message that this one has no method for, or else fails.
pub(super) extern "C-unwind" fn forward(receiver: &Object, selector: Sel) -> Target<'_> {
    let class = receiver.class();
    let name = || receiver.message_name(selector);
    if let Some(reason) = class.inherited_method(selector).and_then(|method| method.refusal) {
        fatal(format_args!("{} is not supported: {reason}", name()));
    }

    let ask = selector!(c"forwardingTargetForSelector:");
    if class.method(ask).is_some() {
        // SAFETY: the method takes a selector, and returns nil or an object that outlives the call.
        let other: Option<&Object> = unsafe { receiver.send_with(ask, selector) };
        if let Some(other) = other.filter(|&other| other != receiver) {
            return other.target(selector);
        }
    }
    if class.method(selector!(c"forwardInvocation:")).is_some() {
        fatal(format_args!("{} needs forwardInvocation:, and Tombac has no NSInvocation", name()));
    }

    let complain = selector!(c"doesNotRecognizeSelector:");
    if class.method(complain).is_some() {
        // SAFETY: the method takes a selector. NSObject's throws.
        unsafe { receiver.send_with::<_, ()>(complain, selector) };
    }
    fatal(format_args!("{}: unrecognized selector", name()))
}
