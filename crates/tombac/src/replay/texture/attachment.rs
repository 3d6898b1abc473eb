//! The copies that a render pass needs of its attachments.

use super::scratch;
use super::staging::Staging;
use crate::base::error::Result;
use crate::resource::texture::Texture;
use crate::resource::texture::attachment::Attachment;

impl Attachment {
    /// Adds the copies that must surround a pass which draws into it.
    pub fn stage(&self, staging: &mut Staging) {
        staging.write(&self.part);
    }

    /// Makes the draws that are bound with `staging` read a snapshot of it.
    pub fn guard(&self, staging: &mut Staging) {
        staging.attach(&self.part);
    }
}

impl Texture {
    /// Asks for the snapshot that its readers get, if it is [guarded](Attachment::guard), ahead of
    /// the first of them.
    pub(crate) fn snapshot_early(&self, staging: &mut Staging) {
        staging.read(&self.0.part);
    }

    /// A texture for copies of this one as the colour attachment `index`, which a fragment
    /// function reads in place of it. It is kept for as long as this one.
    pub(crate) fn fetch_copy(&self, index: usize, [width, height]: [u32; 2]) -> Result<Texture> {
        let mut copies = self.0.fetch_copies.lock();
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        let suits =
            |(kept, copy): &&(usize, Texture)| *kept == index && copy.storage().raw.size() == size;
        if let Some((_, copy)) = copies.iter().find(suits) {
            return Ok(copy.clone());
        }
        let (gpu, samples) = (self.device().gpu(), self.sample_count() as u32);
        let raw = scratch::create(gpu, self.0.native, [width, height], samples)?;
        let copy = self.device().wrap_texture(raw, Some(self.pixel_format()))?;
        copies.retain(|(kept, _)| *kept != index);
        copies.push((index, copy.clone()));
        Ok(copy)
    }
}
