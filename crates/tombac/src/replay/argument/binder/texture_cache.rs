//! The sets of textures and samplers that functions have had in a pass.
//!
//! A frame goes back and forth between its materials. Finding a set again spares validating its
//! textures, asking each for its view, and looking up the bind group in the device's cache.

use std::sync::Arc;

use rustc_hash::FxHashMap;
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
    /// By the id of the function, followed by those of its textures and samplers.
    ids: FxHashMap<Box<[u64]>, TextureSetId>,
    sets: Vec<TextureSet>,
    /// Counts the calls to [`Self::forget_groups`].
    generation: u64,
    /// Room to build a key in.
    key: Vec<u64>,
}

/// The position of a set in its [`TextureCache`].
#[derive(Clone, Copy)]
pub(super) struct TextureSetId(u32);

struct TextureSet {
    choices: Option<Arc<TextureChoices>>,
    /// Its bind group, with the compiled stage and the generation that it was made for.
    group: Option<((ResourceId, u64), wgpu::BindGroup)>,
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
        self.key.clear();
        self.key.push(signature.id.number());
        for &entry in &signature.texture_entries {
            self.key.push(table.texture(entry).map_or(0, |texture| texture.id().number()));
        }
        for &entry in &signature.sampler_entries {
            self.key.push(table.sampler(entry).map_or(0, |sampler| sampler.id().number()));
        }
        let id = match self.ids.get(&self.key[..]) {
            Some(&id) => id,
            None => self.add(device, signature, table)?,
        };
        Ok((id, &self.sets[id.0 as usize].choices))
    }

    #[inline(never)]
    fn add(
        &mut self,
        device: &Device,
        signature: &Signature,
        table: &Table,
    ) -> Result<TextureSetId> {
        let choices = texture_choices::choose(&signature.layout, table, device)?;
        let choices = (choices != TextureChoices::default()).then(|| Arc::new(choices));
        let id = TextureSetId(self.sets.len() as u32);
        self.sets.push(TextureSet { choices, group: None });
        self.ids.insert(self.key[..].into(), id);
        Ok(id)
    }

    /// The bind group that was kept for a set and `compiled`.
    #[inline]
    pub fn group(&self, id: TextureSetId, compiled: &CompiledStage) -> Option<&wgpu::BindGroup> {
        let (made_for, group) = self.sets[id.0 as usize].group.as_ref()?;
        (*made_for == (compiled.id, self.generation)).then_some(group)
    }

    pub fn keep_group(&mut self, id: TextureSetId, compiled: &CompiledStage, raw: wgpu::BindGroup) {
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
