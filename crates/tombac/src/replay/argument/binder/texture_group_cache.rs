//! The texture groups that a binder has bound without a detour, by what they were made from.
//! Finding one again spares validating the textures, and asking each for its view.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::gpu::ResourceId;
use crate::pipeline::signature::Signature;
use crate::pipeline::stage::CompiledStage;
use crate::replay::argument::table::Table;

const HINTS: usize = 128;

pub(super) struct TextureGroups {
    /// By the hash of their sources. Of two with one hash, only the later is found.
    places: FxHashMap<u64, Place>,
    /// The place that was found last for each value of a few bits of the hash.
    hints: [u32; HINTS],
    entries: Vec<Entry>,
}

/// Where a group is in its [`TextureGroups`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place(u32);

struct Entry {
    stage: ResourceId,
    ids: SmallVec<[Option<ResourceId>; 4]>,
    group: wgpu::BindGroup,
}

/// What a texture group is made from.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a, 'p> {
    pub compiled: &'a CompiledStage,
    pub signature: &'a Signature,
    pub table: &'a Table<'p>,
}

impl Sources<'_, '_> {
    /// Visits the id of each texture and sampler that the function takes.
    #[inline(always)]
    fn for_each(self, mut visit: impl FnMut(Option<ResourceId>)) {
        for &index in &self.signature.texture_indices {
            visit(self.table.texture(index).map(|texture| texture.id()));
        }
        for &index in &self.signature.sampler_indices {
            visit(self.table.sampler(index).map(|sampler| sampler.id()));
        }
    }

    #[inline(always)]
    fn digest(self) -> u64 {
        let mut hasher = FxHasher::default();
        self.compiled.id.hash(&mut hasher);
        self.for_each(|id| id.unwrap_or(self.compiled.id).hash(&mut hasher));
        hasher.finish()
    }
}

impl Entry {
    #[inline(always)]
    fn is_of(&self, sources: Sources) -> bool {
        let (mut ids, mut is_same) = (self.ids.iter(), self.stage == sources.compiled.id);
        sources.for_each(|id| is_same &= ids.next() == Some(&id));
        is_same
    }
}

impl TextureGroups {
    pub fn new() -> Self {
        Self { places: FxHashMap::default(), hints: [0; HINTS], entries: Vec::new() }
    }

    #[inline(always)]
    pub fn find(&mut self, sources: Sources) -> Option<Place> {
        let digest = sources.digest();
        let hint = &mut self.hints[digest as usize % HINTS];
        if !self.entries.get(*hint as usize)?.is_of(sources) {
            *hint = self.places.get(&digest)?.0;
            self.entries[*hint as usize].is_of(sources).then_some(())?;
        }
        Some(Place(*hint))
    }

    pub fn add(&mut self, sources: Sources, group: &wgpu::BindGroup) {
        if self.find(sources).is_none() {
            let mut ids = SmallVec::new();
            sources.for_each(|id| ids.push(id));
            self.places.insert(sources.digest(), Place(self.entries.len() as u32));
            self.entries.push(Entry { stage: sources.compiled.id, ids, group: group.clone() });
        }
    }

    #[inline]
    pub fn get(&self, place: Place) -> &wgpu::BindGroup {
        &self.entries[place.0 as usize].group
    }

    pub fn clear(&mut self) {
        *self = Self::new();
    }
}
