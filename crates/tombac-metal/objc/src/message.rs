//! The messages that programs send because the `metal` crate has no method for them.

use crate::runtime::{Class, Object, Sel};
use crate::word::Word;

/// A type that messages can be sent to.
///
/// # Safety
///
/// Its address must be that of an object of `tombac-metal`, whose provenance is exposed.
pub unsafe trait Message {}

// SAFETY: it is one.
unsafe impl Message for Object {}
// SAFETY: it has no values.
unsafe impl Message for Class {}

/// Answers one selector, for a living object and with the arguments that the selector has.
pub type Method = unsafe fn(*const Header, &[Word]) -> Word;

/// Finds a living object's method for a selector.
pub type Lookup = unsafe fn(*const Header, &str) -> Option<Method>;

/// The start of every object, which says how its methods are found.
#[repr(transparent)]
pub struct Header(pub Lookup);

/// The selector of this name.
pub const fn selector(name: &'static &'static str) -> Sel {
    Sel(name)
}

/// What [`msg_send!`](crate::msg_send) calls.
///
/// # Safety
///
/// `receiver` must be null or point to a living object. The arguments and `R` must be the method's.
#[track_caller]
pub unsafe fn send<T: Message, R>(receiver: *const T, selector: Sel, arguments: &[Word]) -> R {
    let object: *const Header = std::ptr::with_exposed_provenance(receiver.addr());
    // SAFETY: the caller promises all of it, and an object's methods are its own.
    unsafe {
        let Some(&Header(lookup)) = object.as_ref() else { return Word::ZERO.get() };
        let reply = match selector.name() {
            "respondsToSelector:" => {
                Word::of(&lookup(object, arguments[0].get::<Sel>().name()).is_some())
            }
            name => match lookup(object, name) {
                Some(method) => method(object, arguments),
                None => panic!("the message `{name}` is not supported for this object: {ADVICE}"),
            },
        };
        reply.get()
    }
}

/// What [`class!`](crate::class) calls.
#[track_caller]
pub fn no_class(name: &str) -> &'static Class {
    panic!("the class {name} is not supported: {ADVICE}")
}

const ADVICE: &str = "there is no Objective-C runtime; call a method of tombac-metal, or of the \
                      object that `as_tombac` gives";

/// Sends a message through a reference or a pointer. The documentation of `tombac-metal` lists the
/// ones that its objects answer. Any other panics with its name.
#[macro_export]
macro_rules! msg_send {
    ($receiver:expr, $name:ident $(,)?) => {
        $crate::__private::send(&raw const *$receiver, $crate::sel!($name), &[])
    };
    ($receiver:expr, $($name:ident: $argument:expr $(,)?)+) => {
        $crate::__private::send(
            &raw const *$receiver,
            $crate::sel!($($name:)+),
            &[$($crate::__private::Word::of(&$argument)),+],
        )
    };
}

/// The selector that is spelt so, such as `sel!(commit)` or `sel!(setBuffer:offset:atIndex:)`.
#[macro_export]
macro_rules! sel {
    ($name:ident) => {
        $crate::sel_impl!(::core::stringify!($name))
    };
    ($($name:ident:)+) => {
        $crate::sel_impl!(::core::concat!($(::core::stringify!($name), ":"),+))
    };
}

/// What [`sel!`] expands to. Programs import it for `msg_send!`.
#[macro_export]
macro_rules! sel_impl {
    ($name:expr) => {
        $crate::__private::selector(&$name)
    };
}

/// Panics with the name of the class, as there are none.
#[macro_export]
macro_rules! class {
    ($name:ident) => {
        $crate::__private::no_class(::core::stringify!($name))
    };
}
