//! The copies of attachments that framebuffer fetch reads.
//!
//! Metal's rule: a `[[color(n)]]` input has what all earlier primitives left in the attachment. A
//! wgpu shader can't read an attachment, so it reads a copy that is made between two wgpu passes.

use std::borrow::Cow;

use tombac_msl::Stage;
use tombac_msl::runtime::FIRST_FETCH_TEXTURE;

use super::PassReplay;
use super::state::RequestedState;
use super::steps::{DrawCall, Vertices};
use crate::base::error::Result;
use crate::record::render::framebuffer::{DEPTH, Framebuffer};
use crate::resource::texture::Texture;

impl PassReplay<'_, '_, '_> {
    /// Copies the pixels that `call` may touch, of the attachments with `bits`. No wgpu pass may be
    /// open.
    pub(super) fn copy_attachments(&mut self, bits: u8, call: &DrawCall) -> Result<()> {
        let framebuffer = self.attachments.framebuffer;
        let [x, y, width, height] = self.state.values.scissor;
        let [left, top, right, bottom] = match call.vertices {
            Vertices::Primitives(primitives) => primitives.pixels,
            _ => [0, 0, u32::MAX, u32::MAX],
        };
        // wgpu copies a multisample image only whole.
        let pixels = match framebuffer.pixel_formats.samples {
            1 => [left.max(x), top.max(y), right.min(x + width), bottom.min(y + height)],
            _ => [0, 0, framebuffer.size[0], framebuffer.size[1]],
        };
        bind_copies(framebuffer, bits, &mut self.state, |index, copy| {
            if let (Some(image), Ok(raw)) = (self.attachments.image(index), copy.wgpu_texture())
                && pixels[0] < pixels[2]
                && pixels[1] < pixels[3]
            {
                image.copy_pixels(self.cx, &raw, pixels);
            }
        })
    }
}

/// Gives fragment shaders the copy of each attachment with one of `bits`, after calling `fill` with
/// the attachment's index and that texture.
pub(super) fn bind_copies(
    framebuffer: &Framebuffer,
    bits: u8,
    state: &mut RequestedState,
    mut fill: impl FnMut(usize, &Texture),
) -> Result<()> {
    for index in (0..DEPTH).filter(|index| bits >> index & 1 != 0) {
        let Some(target) = &framebuffer.targets[index] else { continue };
        let copy = target.texture.fetch_copy(index, framebuffer.size)?;
        fill(index, &copy);
        let entry = FIRST_FETCH_TEXTURE + index as u32;
        state.tables[Stage::Fragment].set_texture(entry, Some(Cow::Owned(copy)));
    }
    Ok(())
}
