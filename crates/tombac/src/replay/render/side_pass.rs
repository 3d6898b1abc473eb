//! Draws in a wgpu pass of their own: into another group of attachments, a separate stencil, or a
//! tally.

use std::borrow::Cow;

use tombac_msl::Stage;
use tombac_msl::runtime::GATE_TEXTURE;

use super::PassReplay;
use super::attachments::SideTargets;
use super::image::TargetImage;
use super::state::RequestedState;
use super::steps::DrawCall;
use crate::base::error::Result;
use crate::device::Device;
use crate::pipeline::render::formats::ColorFormat;
use crate::pipeline::render::plan::{SidePass, Step};
use crate::record::render::framebuffer::Framebuffer;
use crate::replay::texture::scratch::Purpose;

impl PassReplay<'_, '_, '_> {
    pub(super) fn side_pass(
        &mut self,
        pass: &SidePass,
        body: &[Step],
        call: &DrawCall,
    ) -> Result<()> {
        self.attachments.end_pass(self.cx);
        let (device, framebuffer) = (self.cx.device(), self.attachments.framebuffer);
        let mut depth_copy = None;
        if let (Some(format), Some(image)) =
            (pass.formats.depth_stencil, self.attachments.tested_image(&pass.formats))
            && pass.uses_depth_copy
        {
            let copy = TargetImage::scratch_for(device, Purpose::DepthCopy, format, framebuffer)?;
            let [width, height] = framebuffer.size;
            image.copy_pixels(self.cx, &copy.texture, [0, 0, width, height]);
            depth_copy = Some(copy);
        }
        let tally = tally(device, pass, framebuffer)?;

        let targets =
            SideTargets { formats: pass.formats.clone(), depth_copy, tally: tally.clone() };
        self.attachments.side = Some(targets);
        self.run_body(body, call)?;
        self.attachments.end_pass(self.cx);
        self.attachments.side = None;

        let Some(tally) = tally else { return Ok(()) };
        if let Some(visibility) = self.attachments.visibility(self.cx).filter(|_| pass.counts) {
            visibility.count(self.cx, &tally, self.state.visibility_offset)?;
        }
        bind_marks(device, pass, tally, &mut self.state)
    }
}

/// The image that the pass counts fragments in, if it has one.
pub(super) fn tally(
    device: &Device,
    pass: &SidePass,
    framebuffer: &Framebuffer,
) -> Result<Option<TargetImage>> {
    let (purpose, format) =
        (pass.marks.map_or(Purpose::Tally, Purpose::Marks), ColorFormat::TALLY.format);
    let make = |_| TargetImage::scratch_for(device, purpose, format, framebuffer);
    pass.formats.tally.map(make).transpose()
}

/// Gives the tally of a pass that marks samples to the fragment shaders of later draws.
pub(super) fn bind_marks(
    device: &Device,
    pass: &SidePass,
    tally: TargetImage,
    state: &mut RequestedState,
) -> Result<()> {
    if pass.marks.is_some() {
        let marks = device.wrap_texture(tally.texture, None)?;
        state.tables[Stage::Fragment].set_texture(GATE_TEXTURE, Some(Cow::Owned(marks)));
    }
    Ok(())
}
