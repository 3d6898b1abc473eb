//! Tries a pass with blends in place of framebuffer fetch, and undoes it if they were wrong.
//!
//! Metal's rule: a function may add a negative number to a fetched colour, or multiply it by 2.
//! Blending on a normalised attachment clamps such operands. The compiler can seldom prove that a
//! colour from a buffer or a texture is in range, though nearly all are. So the shader checks each
//! fragment, and replay waits once, at the end of the pass, for its report. If there is one, the
//! attachments are put back, and the pass is replayed with real fetches.

use tombac_msl::runtime::StatusWord;

use super::PassReplay;
use super::image::TargetImage;
use crate::base::error::Result;
use crate::record::render::framebuffer::{DEPTH, STENCIL, TARGETS};
use crate::record::render::pass_descriptor::LoadAction;
use crate::record::render::setup::Setup;
use crate::record::render::{Command, RenderPass};
use crate::replay::texture::scratch::Purpose;

/// The draws from which one wait costs less than a split and a copy for each.
const MANY_DRAWS: usize = 8;
const REPORT_OFFSET: u64 = 4 * StatusWord::BlendOutOfRange as u64;

/// A setup with checked blends, if the pass is to be tried with those.
pub(super) fn setup_to_try(pass: &RenderPass) -> Option<&Setup> {
    let is_checked = |setup: &&Setup| setup.plan.has_checked_blends;
    let first = pass.lists().flat_map(|list| list.setups.iter()).find(is_checked)?;
    // What a pass does to anything but its attachments can't be undone, and a barrier lets it sample
    // those as they are in between.
    if pass.lists().any(|list| list.writes || list.has_visibility) {
        return None;
    }
    let (mut draws, mut waits_anyway) = (0, false);
    for list in pass.lists() {
        waits_anyway |= list.reads_back;
        for command in &list.commands {
            match command {
                Command::Draw(setup, _) => draws += usize::from(is_checked(&&list.setups[*setup])),
                Command::Barrier => return None,
                _ => {}
            }
        }
    }
    (waits_anyway || draws >= MANY_DRAWS).then_some(first)
}

impl<'p> PassReplay<'p, '_, '_> {
    /// Replays the pass with checked blends, and says whether they were right. If they weren't, the
    /// attachments are as they were before it. `setup` is one that has such blends.
    pub(super) fn try_blends(&mut self, pass: &'p RenderPass, setup: &Setup) -> Result<bool> {
        let saved = self.save_loaded_attachments(pass)?;
        self.tries_blends = true;
        self.play_all(pass)?;
        self.tries_blends = false;

        self.attachments.end_pass(self.cx);
        let function = setup.pipeline.checked().fragment.as_ref();
        let status = self.cx.status_buffer(function.map_or("", |it| &it.interface().name))?.clone();
        if self.cx.read_now(&status, REPORT_OFFSET, 4)? == [0; 4] {
            return Ok(true);
        }

        log::debug!("an operand of a blend was out of range; replaying the pass with fetches");
        self.cx.encoder().clear_buffer(status.raw(), REPORT_OFFSET, Some(4));
        for (image, copy) in &saved {
            copy.copy_whole(self.cx, image, self.attachments.framebuffer.size);
        }
        self.attachments.clear_again();
        Ok(false)
    }

    /// Copies each image that the pass loads and may write. Gives the images with their copies.
    fn save_loaded_attachments(
        &mut self,
        pass: &RenderPass,
    ) -> Result<Vec<(TargetImage, TargetImage)>> {
        let framebuffer = self.attachments.framebuffer;
        let is_written = |index: usize| {
            pass.lists().flat_map(|list| list.setups.iter()).any(|setup| match index {
                DEPTH | STENCIL => setup.raster.tests.writes(),
                _ => setup.plan.written.attachments() >> index & 1 != 0,
            })
        };
        let mut saved = Vec::new();
        for index in (0..TARGETS).filter(|&index| is_written(index)) {
            let is_loaded =
                framebuffer.targets[index].as_ref().is_some_and(|it| it.load != LoadAction::Clear);
            let Some(image) = self.attachments.image(index).filter(|_| is_loaded) else { continue };
            let (device, format) = (self.cx.device(), image.texture.format());
            let copy = TargetImage::scratch_for(device, Purpose::Undo(index), format, framebuffer)?;
            image.copy_whole(self.cx, &copy, framebuffer.size);
            saved.push((image.clone(), copy));
        }
        Ok(saved)
    }
}
