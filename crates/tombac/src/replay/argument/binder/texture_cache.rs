//! The sets of textures and samplers that functions have had in a pass.
//!
//! A frame goes back and forth between its materials. Finding a set again spares validating its
//! textures, asking each for its view, and looking up the bind group in the device's cache.

use std::hash::Hasher;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use tombac_msl::runtime::TextureChoices;

use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::signature::Signature;
use crate::pipeline::stage::CompiledStage;
use crate::replay::argument::table::Table;
use crate::replay::argument::texture_choices;

#[derive(Default)]
pub(super) struct TextureCache {
    /// By the hash of their keys. Of two sets with one hash, only the later is found.
    ids: FxHashMap<u64, TextureSetId>,
    sets: Vec<TextureSet>,
    /// Counts the calls to [`Self::forget_groups`].
    generation: u64,
}

/// The position of a set in its [`TextureCache`].
#[derive(Clone, Copy)]
pub(super) struct TextureSetId(u32);

struct TextureSet {
    /// What [`visit_key`] gives.
    key: SmallVec<[u64; 4]>,
    choices: Option<Arc<TextureChoices>>,
    /// Its bind group, with the compiled stage and the generation that it was made for.
    group: Option<((ResourceId, u64), Rc<wgpu::BindGroup>)>,
}

impl TextureCache {
    /// The set that `table` has for a function, and how the function must be compiled for it.
    #[inline]
    pub fn find_or_validate(
        &mut self,
        device: &Device,
        signature: &Signature,
        table: &Table,
    ) -> Result<(TextureSetId, &Option<Arc<TextureChoices>>)> {
        let mut hasher = FxHasher::default();
        visit_key(signature, table, |id| hasher.write_u64(id));
        let has_key = |id: &&TextureSetId| {
            let (mut key, mut is_same) = (self.sets[id.0 as usize].key.iter(), true);
            visit_key(signature, table, |id| is_same &= key.next() == Some(&id));
            is_same
        };
        let id = match self.ids.get(&hasher.finish()).filter(has_key) {
            Some(&id) => id,
            None => self.add(device, signature, table, hasher.finish())?,
        };
        Ok((id, &self.sets[id.0 as usize].choices))
    }

    #[inline(never)]
    fn add(
        &mut self,
        device: &Device,
        signature: &Signature,
        table: &Table,
        hash: u64,
    ) -> Result<TextureSetId> {
        let choices = texture_choices::choose(&signature.layout, table, device)?;
        let choices = (choices != TextureChoices::default()).then(|| Arc::new(choices));
        let id = TextureSetId(self.sets.len() as u32);
        let mut key = SmallVec::new();
        visit_key(signature, table, |id| key.push(id));
        self.sets.push(TextureSet { key, choices, group: None });
        self.ids.insert(hash, id);
        Ok(id)
    }

    /// The bind group that was kept for a set and `compiled`.
    #[inline]
    pub fn group(
        &self,
        id: TextureSetId,
        compiled: &CompiledStage,
    ) -> Option<&Rc<wgpu::BindGroup>> {
        let (made_for, group) = self.sets[id.0 as usize].group.as_ref()?;
        (*made_for == (compiled.id, self.generation)).then_some(group)
    }

    pub fn keep_group(
        &mut self,
        id: TextureSetId,
        compiled: &CompiledStage,
        raw: Rc<wgpu::BindGroup>,
    ) {
        self.sets[id.0 as usize].group = Some(((compiled.id, self.generation), raw));
    }

    /// Has every set bound anew. What was found of the textures themselves stays true.
    pub fn forget_groups(&mut self) {
        self.generation += 1;
    }

    /// Has every set validated anew.
    pub fn forget_keys(&mut self) {
        self.ids.clear();
    }
}

/// Visits the id of the function, and then those of its textures and samplers, with 0 for none.
#[inline(always)]
fn visit_key(signature: &Signature, table: &Table, mut visit: impl FnMut(u64)) {
    visit(signature.id.number());
    for &entry in &signature.texture_entries {
        visit(table.texture(entry).map_or(0, |texture| texture.id().number()));
    }
    for &entry in &signature.sampler_entries {
        visit(table.sampler(entry).map_or(0, |sampler| sampler.id().number()));
    }
}
