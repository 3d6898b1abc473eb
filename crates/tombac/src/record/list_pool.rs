//! Memory that encoders record into, used again so that a steady frame doesn't allocate it.

use std::convert::Infallible;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::device::Device;

/// How many values of each type a device keeps.
const KEPT: usize = 16;
/// The most entries that one of their lists keeps room for.
pub(crate) const MOST_ENTRIES: usize = 1 << 18;

/// A value whose allocations are worth keeping.
pub(crate) trait Reusable: Default + Send + 'static {
    /// Empties it, and gives back room that is beyond reason. It then holds no device.
    fn empty(&mut self);
}

/// An empty `T` with the room of an earlier one. It goes back to its device when it is dropped.
#[derive(Default)]
pub(crate) struct Pooled<T: Reusable> {
    value: T,
    shelf: Option<Arc<Shelf<T>>>,
}

#[derive(Default)]
struct Shelf<T>(Mutex<Vec<T>>);

impl<T: Reusable> Pooled<T> {
    pub fn new(device: &Device) -> Self {
        let shelf = device.service(Shelf::default);
        let value = shelf.0.lock().pop().unwrap_or_default();
        Self { value, shelf: Some(shelf) }
    }
}

impl<T: Reusable> Drop for Pooled<T> {
    fn drop(&mut self) {
        let Some(shelf) = self.shelf.take() else { return };
        self.value.empty();
        let mut values = shelf.0.lock();
        if values.len() < KEPT {
            values.push(std::mem::take(&mut self.value));
        }
    }
}

impl<T: Reusable> Deref for Pooled<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Reusable> DerefMut for Pooled<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Send + 'static> Reusable for Vec<T> {
    fn empty(&mut self) {
        self.clear();
        self.shrink_to(MOST_ENTRIES);
    }
}

/// Adds what `make` gives to `list`, built where it will lie. With `Vec::push` it is built on the
/// stack, and the copy from there stalls for longer than all else that recording a call does.
#[inline(always)]
pub(crate) fn try_append<T, E>(
    list: &mut Vec<T>,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<(), E> {
    list.reserve(1);
    let (length, place) = (list.len(), &mut list.spare_capacity_mut()[0]);
    place.write(make()?);
    // SAFETY: the element after the last is within the capacity, and has just been written.
    unsafe { list.set_len(length + 1) };
    Ok(())
}

#[inline(always)]
pub(crate) fn append<T>(list: &mut Vec<T>, make: impl FnOnce() -> T) {
    let Ok(()) = try_append::<_, Infallible>(list, || Ok(make()));
}
