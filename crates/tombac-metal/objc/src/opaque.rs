//! The inside of every type that stands for an object behind a reference.

use std::cell::UnsafeCell;
use std::marker::PhantomPinned;
use std::panic::RefUnwindSafe;

/// No bytes, at the address of an object. A reference to it promises the optimiser nothing.
///
/// Rust assumes that nothing is written through a `&T`, and that a `&mut T` is the only way to its
/// target. Both apply to all memory that is reached from the reference, however small `T` is, and
/// both are false of a counted object. `UnsafeCell` withdraws the first promise, and
/// `PhantomPinned` the second. Having no bytes, it also lets the object be freed during a call.
#[repr(transparent)]
pub struct Opaque(UnsafeCell<PhantomPinned>);

// SAFETY: it has no bytes to race on.
unsafe impl Sync for Opaque {}

impl RefUnwindSafe for Opaque {}
