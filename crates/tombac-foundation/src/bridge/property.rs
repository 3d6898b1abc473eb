//! The fields that properties are kept in.

use std::ops::Deref;

use parking_lot::Mutex;

use super::call::Failure;
use super::convert::{Argument, Raw, RawId};
use super::description::Described;
use super::reference::{Instance, Ref};
use crate::runtime::encoding::Encoding;
use crate::selector;

/// A value that any thread may read and replace.
#[derive(Default)]
pub struct Property<T>(Mutex<T>);

/// A child object that belongs to one parent. `Default` makes it, and `Clone` copies it.
pub struct Owned<T>(Ref<T>);

/// The argument of a `copy` property's setter, which has been sent `-copy`.
pub struct Copied<T>(pub T);

impl<T> Property<T> {
    /// A property with this value.
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    /// The value.
    pub fn get(&self) -> T
    where
        T: Clone,
    {
        self.0.lock().clone()
    }

    /// Replaces the value.
    pub fn set(&self, value: T) {
        // The old value is dropped outside the lock, since a `-dealloc` may read this property.
        let old = std::mem::replace(&mut *self.0.lock(), value);
        drop(old);
    }
}

impl<T: Described> Property<Owned<T>> {
    /// The child itself, where `get` would copy it.
    pub fn child(&self) -> Ref<T> {
        self.0.lock().child()
    }
}

impl<T: Clone> Clone for Property<T> {
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}

impl<T> From<T> for Property<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Described> Owned<T> {
    /// A child with this state.
    pub fn new(state: T) -> Self {
        Self(Ref::new(state))
    }

    /// A reference to the child.
    pub fn child(&self) -> Ref<T> {
        self.0.clone()
    }

    fn copy_of(original: &Instance<T>) -> Self {
        let copy = original.object().duplicate();
        Self(copy.downcast().unwrap_or(original).retain())
    }
}

impl<T> From<Ref<T>> for Owned<T> {
    fn from(child: Ref<T>) -> Self {
        Self(child)
    }
}

impl<T: Described + Default> Default for Owned<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Described> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl<T> Deref for Owned<T> {
    type Target = Instance<T>;

    fn deref(&self) -> &Instance<T> {
        &self.0
    }
}

/// Setting a child copies the argument, and nil resets it.
impl<T: Described + Default> Argument for Owned<T> {
    type Raw = RawId;
    const ENCODING: Encoding = Encoding::OBJECT;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: the contract is the same.
        let original: Option<&Instance<T>> = unsafe { Argument::from_raw(raw)? };
        Ok(original.map_or_else(Self::default, Self::copy_of))
    }
}

impl<T: Argument<Raw = RawId> + 'static> Argument for Copied<T> {
    type Raw = RawId;
    const ENCODING: Encoding = Encoding::OBJECT;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: `-copy` returns a new reference, and the conversion retains what it keeps.
        unsafe {
            let copy = raw.0.as_ref().map_or(RawId::NIL, |object| object.send(selector!(c"copy")));
            let converted = T::from_raw(copy);
            copy.release();
            converted.map(Self)
        }
    }
}
