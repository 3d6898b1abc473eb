//! What all handles to objects share: comparison, and weak references.

use std::sync::Arc;

/// A weak reference to the handle type `T`.
pub(crate) struct WeakHandle<T> {
    /// No other object has this address for as long as the reference lasts.
    pub address: usize,
    upgrade: Box<dyn Fn() -> Option<T> + Send + Sync>,
}

impl<T: 'static> WeakHandle<T> {
    /// `wrap` makes a handle from what it shares.
    pub fn new<S: Send + Sync + 'static>(shared: &Arc<S>, wrap: fn(Arc<S>) -> T) -> Self {
        let weak = Arc::downgrade(shared);
        Self { address: weak.as_ptr().addr(), upgrade: Box::new(move || weak.upgrade().map(wrap)) }
    }

    pub fn upgrade(&self) -> Option<T> {
        (self.upgrade)()
    }
}

/// Makes two handles equal, and hash alike, if they share the `Arc` in the given field.
macro_rules! compare_by_identity {
    ($handle:ty) => {
        $crate::base::handle::compare_by_identity!($handle, 0);
    };
    ($handle:ty, $field:tt) => {
        impl PartialEq for $handle {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                std::sync::Arc::ptr_eq(&self.$field, &other.$field)
            }
        }

        impl Eq for $handle {}

        impl std::hash::Hash for $handle {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::sync::Arc::as_ptr(&self.$field).hash(state);
            }
        }
    };
}
pub(crate) use compare_by_identity;
