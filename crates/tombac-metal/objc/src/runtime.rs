//! Objective-C's basic types, and pools that are not tied to a scope.

#![expect(non_snake_case, reason = "the names are the `objc` crate's")]

use std::ffi::c_void;

use crate::opaque::Opaque;
use crate::rc;

/// A truth value.
pub type BOOL = bool;
/// True.
pub const YES: BOOL = true;
/// False.
pub const NO: BOOL = false;

/// Any object.
#[repr(transparent)]
pub struct Object(Opaque);

/// A class. There are none.
#[derive(Debug)]
pub enum Class {}

impl Class {
    /// `None`, as for a class that the system doesn't have.
    pub fn get(_name: &str) -> Option<&'static Self> {
        None
    }
}

/// The name of a message, as [`sel!`](crate::sel) makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sel(pub(crate) &'static &'static str);

impl Sel {
    /// Its spelling.
    pub fn name(&self) -> &str {
        self.0
    }
}

/// Opens a pool on this thread, and gives the token that ends it.
///
/// # Safety
///
/// It asks for nothing, and is `unsafe` only as it is in the `objc` crate.
pub unsafe fn objc_autoreleasePoolPush() -> *mut c_void {
    std::ptr::without_provenance_mut(rc::push() + 1)
}

/// Ends the pool of `context`, and those opened after it.
///
/// # Safety
///
/// `context` is from this thread, and no object that those pools lent is used afterwards.
pub unsafe fn objc_autoreleasePoolPop(context: *mut c_void) {
    rc::pop(context.addr().wrapping_sub(1));
}
