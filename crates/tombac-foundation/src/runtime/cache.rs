//! The table from selectors to functions that each class has, which messages read without a lock.
//!
//! A table is a row of buckets. The first holds the mask, and the rest are probed linearly. Writers
//! hold the runtime's lock. They fill a bucket's function before its selector, never empty a bucket,
//! and never free a table, so a reader always sees a function that the selector has had.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use super::Sel;
use super::method::Imp;

/// In a table's first bucket, `key` is the mask of byte offsets and `value` the number of entries.
#[derive(Default)]
#[repr(C)]
pub(super) struct Bucket {
    key: AtomicUsize,
    value: AtomicUsize,
}

/// A table with one bucket, which stays empty. Every class that clang emits starts with it.
#[unsafe(no_mangle)]
static _objc_empty_cache: [Bucket; 2] =
    [const { Bucket { key: AtomicUsize::new(0), value: AtomicUsize::new(0) } }; 2];

/// Tables that were outgrown, and that a message may still be reading.
static RETIRED: parking_lot::Mutex<Vec<&[Bucket]>> = parking_lot::Mutex::new(Vec::new());

/// A class's current table. The trampolines read it with the same steps as `find`.
#[repr(transparent)]
pub(super) struct Cache(AtomicPtr<Bucket>);

impl Cache {
    pub const fn empty() -> Self {
        Self(AtomicPtr::new((&raw const _objc_empty_cache).cast_mut().cast()))
    }

    pub fn find(&self, selector: Sel) -> Option<Imp> {
        let (bucket, found) = probe(self.table(), selector.address());
        found.then(|| Imp::new(bucket.value.load(Acquire) as *const ()))
    }

    /// Adds an entry or changes it. The caller holds the runtime's lock.
    pub fn set(&self, selector: Sel, imp: Imp) {
        let mut table = self.table();
        // A table is kept at most half full, so that most selectors are in their first bucket.
        let buckets = table.len() - 1;
        if (table[0].value.load(Relaxed) + 1) * 2 > buckets {
            let buckets = (buckets * 2).max(16);
            let larger: &[Bucket] = Vec::from_iter((0..=buckets).map(|_| Bucket::default())).leak();
            larger[0].key.store((buckets - 1) * size_of::<Bucket>(), Relaxed);
            for bucket in table[1..].iter().filter(|bucket| bucket.key.load(Relaxed) != 0) {
                insert(larger, bucket.key.load(Relaxed), bucket.value.load(Relaxed));
            }
            self.0.store(larger.as_ptr().cast_mut(), Release);
            RETIRED.lock().push(std::mem::replace(&mut table, larger));
        }
        insert(table, selector.address(), imp.address() as usize);
    }

    fn table(&self) -> &'static [Bucket] {
        let first = self.0.load(Acquire);
        // SAFETY: a table is never freed, and its mask gives its length.
        unsafe {
            std::slice::from_raw_parts(first, (*first).key.load(Relaxed) / size_of::<Bucket>() + 2)
        }
    }
}

fn insert(table: &[Bucket], key: usize, value: usize) {
    let (bucket, found) = probe(table, key);
    bucket.value.store(value, Release);
    if !found {
        bucket.key.store(key, Release);
        table[0].value.fetch_add(1, Relaxed);
    }
}

/// The bucket that holds `key`, or else the empty one where it belongs.
fn probe(table: &[Bucket], key: usize) -> (&Bucket, bool) {
    let mut index = key / size_of::<Bucket>();
    loop {
        index &= table.len() - 2;
        let held = table[index + 1].key.load(Acquire);
        if held == key || held == 0 {
            return (&table[index + 1], held == key);
        }
        index += 1;
    }
}
