//! A stand-in for the little that Metal programs take from the `objc` crate. There is no
//! Objective-C runtime behind it.
//!
//! `tombac-metal` exports it as `objc`. A program that doesn't `use metal::*` depends on it as
//! `objc = { package = "tombac-objc", ... }`.

// Layers, lowest first: opaque, rc, runtime, word, message, __private.

mod message;
mod opaque;
pub mod rc;
pub mod runtime;
mod word;

pub use message::Message;

/// What the macros and `tombac-metal` need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::message::{Header, Lookup, Method, no_class, selector, send};
    pub use crate::opaque::Opaque;
    pub use crate::word::Word;

    /// Keeps `object` until this thread's innermost pool ends, or for good if there is none.
    pub fn autorelease(object: std::rc::Rc<dyn std::any::Any>) {
        crate::rc::autorelease(object);
    }
}
