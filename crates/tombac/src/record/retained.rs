//! The objects that an encoder's commands name, each retained once however often it is set.
//!
//! Retaining and releasing an object are atomic operations, which cost more than all else that
//! recording a command does. So a command holds the object's position in a list instead.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use rustc_hash::FxBuildHasher;

use super::list_pool::Reusable;
use crate::base::error::Result;

/// How many objects can be recognised at a time.
const HINTS: usize = 1 << 10;

/// A list of objects. One may be in it twice, if another has taken its hint in between.
#[derive(Clone)]
pub(crate) struct Retained<T> {
    objects: Vec<T>,
    /// By hash, where an object may be. Empty until the first is added.
    hints: Vec<u32>,
}

/// The position of an object in a [`Retained`].
#[derive(Clone, Copy)]
pub(crate) struct ObjectId(u32);

impl<T: Clone + Eq + Hash> Retained<T> {
    /// The id of `object`. Unless it is known, it must pass `check` and is then retained.
    #[inline(always)]
    pub fn add(&mut self, object: &T, check: impl FnOnce() -> Result<()>) -> Result<ObjectId> {
        let hash = FxBuildHasher.hash_one(object) as usize % HINTS;
        match self.hints.get(hash) {
            Some(&hint) if self.objects.get(hint as usize) == Some(object) => Ok(ObjectId(hint)),
            _ => check().map(|()| self.push(object, hash)),
        }
    }

    #[inline(never)]
    fn push(&mut self, object: &T, hash: usize) -> ObjectId {
        let id = u32::try_from(self.objects.len()).expect("memory ends before 2^32 commands do");
        self.hints.resize(HINTS, 0);
        self.hints[hash] = id;
        self.objects.push(object.clone());
        ObjectId(id)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.objects.iter()
    }
}

impl<T> Default for Retained<T> {
    fn default() -> Self {
        Self { objects: Vec::new(), hints: Vec::new() }
    }
}

impl<T> Index<ObjectId> for Retained<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: ObjectId) -> &T {
        &self.objects[id.0 as usize]
    }
}

impl<T: Send + 'static> Reusable for Retained<T> {
    fn empty(&mut self) {
        self.objects.empty();
    }
}
