//! The copies of attachments that framebuffer fetch reads.
//!
//! Metal's rule: a `[[color(n)]]` input has what all earlier primitives left in the attachment. A
//! wgpu shader can't read an attachment, so it reads a copy that is made between two wgpu passes.
//! A copy is kept until a draw writes a component that is needed from it.

use std::borrow::Cow;

use tombac_msl::Stage;
use tombac_msl::runtime::FIRST_FETCH_TEXTURE;

use super::PassReplay;
use super::state::RequestedState;
use crate::base::error::Result;
use crate::pipeline::render::plan::Components;
use crate::record::render::framebuffer::{DEPTH, Framebuffer};

/// The left, top, right and bottom edges of some pixels.
pub(super) type Edges = [u32; 4];
pub(super) const EVERYWHERE: Edges = [0, 0, u32::MAX, u32::MAX];

/// How far the copies of a pass's colour attachments are up to date.
#[derive(Default)]
pub(super) struct Copies {
    /// The components that have been written since their attachment was last copied.
    pub stale: Components,
    /// The pixels that were copied then.
    pixels: [Option<Edges>; DEPTH],
}

impl PassReplay<'_, '_, '_> {
    /// Brings the copies of some components up to date within the scissor rectangle.
    pub(super) fn refresh_copies(&mut self, components: Components) -> Result<()> {
        let wanted = self.scissored(EVERYWHERE);
        for index in indices(components.attachments()) {
            let is_stale = self.copies.stale.overlap(components).attachments() >> index & 1 != 0;
            match self.copies.pixels[index].filter(|_| !is_stale) {
                Some(pixels) if contains(pixels, wanted) => {}
                // The scissor rectangle moves while nothing writes, so the next draws need more still.
                Some(_) => self.copy_attachment(index, EVERYWHERE)?,
                None => self.copy_attachment(index, wanted)?,
            }
        }
        bind_copies(self.attachments.framebuffer, components.attachments(), &mut self.state)
    }

    /// Copies some pixels of the attachments with `bits`, whether or not they are up to date.
    pub(super) fn copy_attachments(&mut self, bits: u8, pixels: Edges) -> Result<()> {
        indices(bits).try_for_each(|index| self.copy_attachment(index, pixels))?;
        bind_copies(self.attachments.framebuffer, bits, &mut self.state)
    }

    /// Those of `pixels` that the scissor rectangle lets a draw touch.
    pub(super) fn scissored(&self, pixels: Edges) -> Edges {
        let [x, y, width, height] = self.state.values.scissor;
        intersection(pixels, [x, y, x + width, y + height])
    }

    fn copy_attachment(&mut self, index: usize, pixels: Edges) -> Result<()> {
        let framebuffer = self.attachments.framebuffer;
        let Some(target) = &framebuffer.targets[index] else { return Ok(()) };
        let copy = target.texture.fetch_copy(index, framebuffer.size)?;
        // wgpu copies a multisample image only whole.
        let pixels = if framebuffer.pixel_formats.samples > 1 { EVERYWHERE } else { pixels };
        let [left, top, right, bottom] =
            intersection(pixels, [0, 0, framebuffer.size[0], framebuffer.size[1]]);
        self.attachments.end_pass(self.cx);
        if let Some(image) = self.attachments.image(index).filter(|_| left < right && top < bottom)
        {
            image.copy_pixels(self.cx, &copy.wgpu_texture()?, [left, top, right, bottom]);
        }
        self.copies.pixels[index] = Some(pixels);
        self.copies.stale = self.copies.stale.without(1 << index);
        Ok(())
    }
}

/// Gives fragment shaders the copy of each attachment with one of `bits`, unless they have it.
pub(super) fn bind_copies(
    framebuffer: &Framebuffer,
    bits: u8,
    state: &mut RequestedState,
) -> Result<()> {
    let table = &mut state.tables[Stage::Fragment];
    for index in indices(bits) {
        let entry = FIRST_FETCH_TEXTURE + index as u32;
        if let (Some(target), None) = (&framebuffer.targets[index], table.texture(entry as usize)) {
            let copy = target.texture.fetch_copy(index, framebuffer.size)?;
            table.set_texture(entry, Some(Cow::Owned(copy)));
        }
    }
    Ok(())
}

fn indices(bits: u8) -> impl Iterator<Item = usize> {
    (0..DEPTH).filter(move |index| bits >> index & 1 != 0)
}

fn intersection(a: Edges, b: Edges) -> Edges {
    [a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])]
}

fn contains(outer: Edges, inner: Edges) -> bool {
    intersection(outer, inner) == inner
}
