//! What stands for a buffer, texture or sampler in an argument buffer.
//!
//! A handle is 8 bytes: a number for the object above a buffer's offset. Like Metal's, it can be
//! copied with the bytes around it, and doesn't keep its object alive. Zero is null.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use super::sampler::SamplerState;
use super::texture::Texture;
use crate::base::handle::WeakHandle;
use crate::device::Device;

/// The objects of one device that have been put in an argument buffer.
#[derive(Default)]
pub(crate) struct Handles {
    pub buffers: Numbering<Buffer>,
    pub textures: Numbering<Texture>,
    pub samplers: Numbering<SamplerState>,
}

impl Handles {
    pub fn of(device: &Device) -> Arc<Self> {
        device.service(Self::default)
    }
}

pub(crate) struct Numbering<T>(Mutex<Entries<T>>);

struct Entries<T> {
    objects: FxHashMap<u32, WeakHandle<T>>,
    by_address: FxHashMap<usize, u32>,
    last: u32,
    /// How many objects there may be before the dead ones are swept out.
    sweep_at: usize,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        let (objects, by_address) = Default::default();
        Self(Mutex::new(Entries { objects, by_address, last: 0, sweep_at: 0 }))
    }
}

impl<T: 'static> Numbering<T> {
    /// The handle of an object at `offset`.
    pub fn handle(&self, object: WeakHandle<T>, offset: u32) -> u64 {
        let mut entries = self.0.lock();
        let known = entries.by_address.get(&object.address).copied();
        u64::from(known.unwrap_or_else(|| entries.add(object))) << 32 | u64::from(offset)
    }

    /// The object and the offset of a handle, unless the object is gone.
    pub fn resolve(&self, handle: u64) -> Option<(T, u32)> {
        let object = self.0.lock().objects.get(&((handle >> 32) as u32))?.upgrade()?;
        Some((object, handle as u32))
    }
}

impl<T: 'static> Entries<T> {
    fn add(&mut self, object: WeakHandle<T>) -> u32 {
        if self.objects.len() >= self.sweep_at {
            self.objects.retain(|_, object| object.upgrade().is_some());
            self.by_address.retain(|_, number| self.objects.contains_key(number));
            self.sweep_at = 2 * self.objects.len() + 64;
        }
        self.last = self.last.wrapping_add(1);
        while self.last == 0 || self.objects.contains_key(&self.last) {
            self.last = self.last.wrapping_add(1);
        }
        self.by_address.insert(object.address, self.last);
        self.objects.insert(self.last, object);
        self.last
    }
}
