//! Multisample resolves that wgpu lacks: of depth and stencil, of formats that the adapter can't
//! resolve, and into a texture of another size, shape or storage.

use wgpu::{TextureAspect, TextureFormat};

use super::attachments::{Attachments, aspect};
use super::image::TargetImage;
use crate::base::error::Result;
use crate::gpu::GpuView;
use crate::record::render::framebuffer::{DEPTH, STENCIL};
use crate::record::render::pass_descriptor::{
    MultisampleDepthResolveFilter, MultisampleStencilResolveFilter,
};
use crate::replay::Replay;
use crate::replay::internal::{FullscreenDraw, FullscreenPass, Resource};
use crate::replay::texture::scratch::Purpose;
use crate::resource::texture::attachment::Attachment;

/// Resolves the target at `index`.
pub(super) fn run(
    cx: &mut Replay<'_>,
    attachments: &Attachments,
    index: usize,
    to: &Attachment,
) -> Result<()> {
    let (framebuffer, destination) = (attachments.framebuffer, TargetImage::from(to));
    let (Some(from), size) = (attachments.image(index), framebuffer.size) else { return Ok(()) };
    let values = from.source(cx.gpu(), aspect(index))?;
    if index < DEPTH && to.texture.is_volume() {
        let resolved = TargetImage::scratch(cx.device(), Purpose::Resolved, to.format, size, 1)?;
        draw(cx, "mean", &[values], &resolved, size)?;
        return resolved.copy_aspect(cx, [TextureAspect::All; 2], &destination, size);
    } else if index < DEPTH {
        return draw(cx, "mean", &[values], &destination, size);
    }

    let follows_depth = framebuffer.targets[DEPTH].is_some()
        && (index == DEPTH
            || framebuffer.stencil_filter == MultisampleStencilResolveFilter::DepthResolvedSample);
    let function = match framebuffer.depth_filter {
        MultisampleDepthResolveFilter::Min if follows_depth => "nearest",
        MultisampleDepthResolveFilter::Max if follows_depth => "farthest",
        _ => "first",
    };
    let mut sources = vec![values];
    if let Some(depths) = attachments.image(DEPTH).filter(|_| follows_depth) {
        sources.push(depths.source(cx.gpu(), TextureAspect::DepthOnly)?);
    }
    // A fragment can't output a stencil value, so both kinds go by way of a colour.
    let format = if index == STENCIL { TextureFormat::R8Uint } else { TextureFormat::R32Float };
    let resolved = TargetImage::scratch(cx.device(), Purpose::Resolved, format, size, 1)?;
    draw(cx, function, &sources, &resolved, size)?;
    resolved.copy_aspect(cx, [TextureAspect::All, aspect(index)], &destination, size)
}

fn draw(
    cx: &mut Replay<'_>,
    function: &'static str,
    sources: &[GpuView],
    to: &TargetImage,
    [width, height]: [u32; 2],
) -> Result<()> {
    cx.gpu().counters.emulated_copies.increment();
    let pass = FullscreenPass {
        shader: include_str!("resolve.wgsl"),
        resources: &sources.iter().map(Resource::View).collect::<Vec<_>>(),
        target: &to.view,
        rectangle: [0, 0, width, height],
        argument: 0,
    };
    pass.draw(cx.device(), cx.encoder(), &[FullscreenDraw::color(function)])
}
