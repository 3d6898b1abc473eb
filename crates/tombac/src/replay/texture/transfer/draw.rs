//! Copies made by drawing: parts of depth, stencil and multisample textures, and mipmap levels.

use wgpu::{Extent3d, TextureAspect};

use super::Image;
use crate::base::error::Result;
use crate::gpu::ViewKey;
use crate::replay::Replay;
use crate::replay::internal::{FullscreenDraw, FullscreenPass, Resource, Writes};

/// What `draw.wgsl` adds to a shift, to make it positive.
const SHIFT_BIAS: u32 = 0x7fff;

/// Copies a rectangle of one layer, sample for sample. Depth and stencil pair with colour too.
pub(super) fn copy(cx: &mut Replay<'_>, from: Image, to: Image, size: Extent3d) -> Result<()> {
    let shift = |from: u32, to: u32| SHIFT_BIAS + from - to;
    let shift = shift(from.origin.x, to.origin.x) | shift(from.origin.y, to.origin.y) << 16;
    // A fragment can't output a stencil value, so all bits are cleared, and each takes a draw.
    let stencil = [0xff, 1, 2, 4, 8, 16, 32, 64, 128].map(|mask| FullscreenDraw {
        function: "stencil",
        writes: Writes::Stencil { value: if mask == 0xff { 0 } else { mask }, mask },
    });
    let draws: &[FullscreenDraw] = match to.aspect {
        TextureAspect::DepthOnly => &[FullscreenDraw { function: "depth", writes: Writes::Depth }],
        TextureAspect::StencilOnly => &stencil,
        _ => &[FullscreenDraw::color("color")],
    };
    cx.gpu().counters.emulated_copies.increment();
    let mut formats = [from, to].map(|image| image.raw.format());
    if formats[0] != formats[1] {
        formats = formats.map(|format| format.remove_srgb_suffix());
    }
    draw(cx, [from, to], formats, size, draws, shift)
}

/// Draws the plane `plane` of the level below `from` into `to`, which is `size` large. Both are
/// viewed in `formats`, which say whether they are sRGB.
pub(crate) fn halve(
    cx: &mut Replay<'_>,
    images: [Image; 2],
    formats: [wgpu::TextureFormat; 2],
    size: Extent3d,
    plane: u32,
) -> Result<()> {
    draw(cx, images, formats, size, &[FullscreenDraw::color("halve")], plane)
}

fn draw(
    cx: &mut Replay<'_>,
    [from, to]: [Image; 2],
    formats: [wgpu::TextureFormat; 2],
    size: Extent3d,
    draws: &[FullscreenDraw],
    argument: u32,
) -> Result<()> {
    let (device, whole) = (cx.device(), from.raw.image(from.level, from.origin.z));
    let source = ViewKey { format: formats[0], aspect: from.aspect, ..whole };
    let source = from.raw.view(device.gpu(), source)?;
    let pass = FullscreenPass {
        shader: include_str!("draw.wgsl"),
        resources: &[Resource::View(&source)],
        target: &to.raw.target(device.gpu(), formats[1], [to.level, to.origin.z])?,
        rectangle: [to.origin.x, to.origin.y, size.width, size.height],
        argument,
    };
    pass.draw(device, cx.encoder(), draws)
}
