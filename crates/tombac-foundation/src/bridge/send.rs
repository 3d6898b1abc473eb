//! Calls from Rust into the program: messages, and the part that blocks share with them.

use std::mem::transmute_copy;

use super::call::{Call, Failure};
use super::convert::{Argument, Raw, Return};
use crate::runtime::message::Target;
use crate::runtime::{Object, Sel, fatal};

/// A tuple of arguments.
pub trait Arguments {
    /// Calls `function` with the receiver, the selector if there is one, and these arguments. The
    /// result is converted while the arguments are still alive, since it may be one of them.
    ///
    /// # Safety
    /// The function must have those parameters and return an `R`.
    unsafe fn call<R: Argument>(
        self,
        function: *const (),
        receiver: *const Object,
        selector: Option<Sel>,
        returns_retained: bool,
    ) -> Result<R, Failure>;
}

macro_rules! arguments {
    ($(($($name:ident)*))*) => {$(
        #[allow(non_snake_case)]
        impl<$($name: Return),*> Arguments for ($($name,)*) {
            unsafe fn call<R: Argument>(
                self,
                function: *const (),
                receiver: *const Object,
                selector: Option<Sel>,
                returns_retained: bool,
            ) -> Result<R, Failure> {
                let ($($name,)*) = self;
                $(let $name = $name.into_raw(&Call::plain(true));)*
                // SAFETY: the caller vouches for the types, and each argument was retained above.
                unsafe {
                    let raw = if let Some(selector) = selector {
                        let method: extern "C-unwind" fn(_, _, $($name::Raw),*) -> R::Raw =
                            transmute_copy(&function);
                        method(receiver, selector, $($name),*)
                    } else {
                        let block: extern "C-unwind" fn(_, $($name::Raw),*) -> R::Raw =
                            transmute_copy(&function);
                        block(receiver, $($name),*)
                    };
                    let result = R::from_raw(raw);
                    if returns_retained {
                        raw.release();
                    }
                    $($name.release();)*
                    result
                }
            }
        }
    )*};
}

arguments! { () (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) }

/// Sends a message.
///
/// # Safety
/// The receiver's method must have these types and this convention.
pub unsafe fn send<R: Argument>(
    receiver: &Object,
    selector: Sel,
    arguments: impl Arguments,
    returns_retained: bool,
) -> R {
    let Target { imp, receiver } = receiver.target(selector);
    // SAFETY: the caller vouches for the types.
    let result =
        unsafe { arguments.call(imp.address(), receiver, Some(selector), returns_retained) };
    result.unwrap_or_else(|failure| {
        fatal(format_args!("the result of {} {}", receiver.message_name(selector), failure.message))
    })
}
