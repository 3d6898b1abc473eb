//! A map with a bound, for everything that is made on demand and kept.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Keeps at least the `capacity` entries used most recently, and at most twice as many.
///
/// Entries live in two generations. A hit in the older one moves the entry to the newer; when
/// the newer is full, the older is dropped whole. So a steady hit is one hash lookup.
pub(crate) struct Cache<K, V> {
    newer: FxHashMap<K, V>,
    older: FxHashMap<K, V>,
    capacity: usize,
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { newer: FxHashMap::default(), older: FxHashMap::default(), capacity }
    }

    pub fn get<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        if let Some(value) = self.newer.get(key) {
            return Some(value.clone());
        }
        let (key, value) = self.older.remove_entry(key)?;
        self.insert(key, value.clone());
        Some(value)
    }

    pub fn insert(&mut self, key: K, value: V) {
        if self.newer.len() >= self.capacity {
            self.older = std::mem::take(&mut self.newer);
        }
        self.newer.insert(key, value);
    }

    pub fn get_or_try_insert<E>(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        if let Some(value) = self.get(&key) {
            return Ok(value);
        }
        let value = make()?;
        self.insert(key, value.clone());
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::Cache;

    #[test]
    fn keeps_what_is_in_use_and_stays_bounded() {
        let mut cache = Cache::new(4);
        cache.insert(0, 'x');
        for key in 1..100 {
            cache.insert(key, 'y');
            assert_eq!(cache.get(&0), Some('x'));
            assert!(cache.newer.len() + cache.older.len() <= 8);
        }
        assert_eq!(cache.get(&1), None);
    }
}
