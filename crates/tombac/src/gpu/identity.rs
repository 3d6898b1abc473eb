//! Identities for GPU objects, so that caches can key on them and learn when they are gone.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::RwLock;

/// A number that no other object of the process has, or ever will.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ResourceId(NonZeroU64);

impl ResourceId {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NonZeroU64::MIN.saturating_add(NEXT.fetch_add(1, Relaxed)))
    }

    pub fn number(self) -> u64 {
        self.0.get()
    }
}

type Watcher = Arc<dyn Fn(ResourceId) + Send + Sync>;

/// Knows how much memory a device's objects hold, and tells its caches when one is dropped.
#[derive(Default)]
pub(crate) struct Registry {
    /// Shared, so that watchers run unlocked and may drop objects themselves.
    watchers: RwLock<Arc<Vec<Watcher>>>,
    allocated: AtomicU64,
    /// The part of that which dropped buffers have left for new ones.
    recycled: AtomicU64,
}

impl Registry {
    /// The identity of a new object that holds `bytes` of memory.
    pub fn register(self: &Arc<Self>, bytes: u64) -> Identity {
        self.allocated.fetch_add(bytes, Relaxed);
        Identity { id: ResourceId::fresh(), bytes, registry: Arc::clone(self) }
    }

    /// Calls `watcher` whenever an [`Identity`] is dropped, on the thread that drops it. A cache
    /// that locks itself in the watcher must not drop an `Identity` while it is locked.
    pub fn watch(&self, watcher: impl Fn(ResourceId) + Send + Sync + 'static) {
        Arc::make_mut(&mut self.watchers.write()).push(Arc::new(watcher));
    }

    pub fn set_recycled_bytes(&self, bytes: u64) {
        self.recycled.store(bytes, Relaxed);
    }

    /// The bytes of the objects that are in use.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated.load(Relaxed).saturating_sub(self.recycled.load(Relaxed))
    }
}

/// A [`ResourceId`] that lasts as long as the object that holds it.
pub(crate) struct Identity {
    id: ResourceId,
    bytes: u64,
    registry: Arc<Registry>,
}

impl Identity {
    pub fn id(&self) -> ResourceId {
        self.id
    }
}

impl Drop for Identity {
    fn drop(&mut self) {
        self.registry.allocated.fetch_sub(self.bytes, Relaxed);
        let watchers = Arc::clone(&self.registry.watchers.read());
        for watcher in watchers.iter() {
            watcher(self.id);
        }
    }
}
