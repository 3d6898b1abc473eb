//! Makes textures ready for kernels on SwiftShader.
//!
//! SwiftShader decodes compressed textures, and joins the faces of cubes, only when a draw has
//! them bound. A kernel would read stale memory, so a draw of one pixel goes first.

use wgpu::TextureViewDimension;

use super::scratch::{self, Purpose};
use crate::base::error::Result;
use crate::gpu::{Gpu, GpuView};
use crate::replay::Replay;
use crate::replay::internal::{FullscreenDraw, FullscreenPass, Resource};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R8Unorm;
const SHADER: &str = "@fragment fn prepare_by_drawing() -> @location(0) vec4f { return vec4f(); }";

/// Whether a kernel that reads such a view needs [`prepare_by_drawing`] first.
#[inline]
pub(crate) fn is_needed(
    gpu: &Gpu,
    format: wgpu::TextureFormat,
    dimension: TextureViewDimension,
) -> bool {
    let is_cube = matches!(dimension, TextureViewDimension::Cube | TextureViewDimension::CubeArray);
    (is_cube || format.is_compressed()) && gpu.caps.quirks.prepares_textures_in_draws
}

pub(crate) fn prepare_by_drawing(cx: &mut Replay<'_>, view: &GpuView) -> Result<()> {
    let device = cx.device();
    let target = scratch::borrow(device, Purpose::Transit, FORMAT, [1, 1], 1)?;
    let pass = FullscreenPass {
        shader: SHADER,
        resources: &[Resource::View(view)],
        target: &target.target(device.gpu(), FORMAT, [0, 0])?,
        rectangle: [0, 0, 1, 1],
        argument: 0,
    };
    pass.draw(device, cx.encoder(), &[FullscreenDraw::color("prepare_by_drawing")])
}
