//! Viewports as wgpu takes them.
//!
//! Metal's rule: a viewport may be mirrored, have its depths reversed, and be of any size. For
//! such a one wgpu gets its visible part, upright, and the vertex shader moves the position.

use tombac_msl::runtime::DEPTH_SQUEEZE;

use crate::base::error::{Result, ensure};
use crate::gpu::Capabilities;
use crate::pipeline::render::descriptor::Viewport;
use crate::pipeline::render::plan::ViewportChanges;

/// How many pixels outside the viewport the quad of a line may reach.
const LINE_MARGIN: f32 = 8.0;

/// A viewport that wgpu accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AdapterViewport {
    pub origin: [f32; 2],
    pub size: [f32; 2],
    /// The least and the greatest depth.
    pub depths: [f32; 2],
    /// How far apart the adapter's depths are while the shaders clamp. See [`Self::squeezed`].
    squeezed_span: f32,
    /// The scale and the offset that take a position from the user's viewport to this one.
    pub remap: Option<[[f32; 3]; 2]>,
}

impl Viewport {
    /// Its six numbers, in order.
    pub(crate) fn checked(&self) -> Result<[f32; 6]> {
        let &Self { origin_x, origin_y, width, height, znear, zfar } = self;
        let numbers = [origin_x, origin_y, width, height, znear, zfar].map(|number| number as f32);
        ensure!(numbers.iter().all(|number| number.is_finite()), "the viewport must be finite");
        for (name, depth) in [("znear", znear), ("zfar", zfar)] {
            ensure!(
                (0.0..=1.0).contains(&depth),
                "the viewport's {name} ({depth}) must be from 0 to 1"
            );
        }
        Ok(numbers)
    }
}

impl AdapterViewport {
    /// The default for attachments of a size.
    pub fn whole(size: [u32; 2]) -> Self {
        Self {
            origin: [0.0; 2],
            size: size.map(|side| side as f32),
            depths: [0.0, 1.0],
            squeezed_span: 1.0,
            remap: None,
        }
    }

    /// From [`Viewport::checked`], for attachments of the size `target`.
    pub fn new(viewport: [f32; 6], target: [u32; 2], caps: &Capabilities) -> Self {
        let [x, y, width, height, znear, zfar] = viewport.map(f64::from);
        let (mut origin, mut size) = ([x, y], [width, height]);
        let limit = f64::from(caps.limits.max_texture_dimension_2d);
        let fits =
            |axis: usize| (0.0..=limit).contains(&size[axis]) && origin[axis].abs() < limit - 1.0;
        let depths = [znear.min(zfar) as f32, znear.max(zfar) as f32];
        let mut remap = None;
        if !(fits(0) && fits(1) && znear <= zfar) {
            let (scale, offset) = if znear <= zfar { (1.0, 0.0) } else { (-1.0, 1.0) };
            let [scale, offset] = remap.insert([[scale; 3], [offset; 3]]);
            for (axis, direction) in [(0, 1.0), (1, -1.0)] {
                let (start, end) = (origin[axis], origin[axis] + size[axis]);
                let [low, high] =
                    [start.min(end), start.max(end)].map(|x| x.clamp(0.0, target[axis].into()));
                scale[axis] = (size[axis] / (high - low)) as f32;
                offset[axis] = (direction * (start + end - low - high) / (high - low)) as f32;
                (origin[axis], size[axis]) = (low, high - low);
            }
        }
        // With the true span, the adapter rounds as it does when it clips. But only Vulkan lets a
        // shader write a depth that is outside the viewport's.
        let is_vulkan = caps.info.backend == wgpu::Backend::Vulkan;
        let squeezed_span = if is_vulkan && znear != zfar { depths[1] - depths[0] } else { 1.0 };
        let [origin, size] = [origin, size].map(|pair| pair.map(|x| x as f32));
        Self { origin, size, depths, squeezed_span, remap }
    }

    /// What the adapter gets for a draw with `changes`, if its sides may be `limit` long.
    pub fn changed(mut self, changes: ViewportChanges, limit: u32) -> Self {
        if changes.contains(ViewportChanges::LINE_MARGIN) {
            self = self.widened(LINE_MARGIN, limit);
        }
        if changes.contains(ViewportChanges::SQUEEZED_DEPTH) { self.squeezed() } else { self }
    }

    /// What the adapter gets while the shaders clamp depth. With z times [`Self::squeeze`], its
    /// depths are [`DEPTH_SQUEEZE`] times the true ones.
    fn squeezed(self) -> Self {
        let least = self.depths[0] * DEPTH_SQUEEZE;
        Self { depths: [least, least + self.squeezed_span], ..self }
    }

    pub fn squeeze(&self) -> f32 {
        (self.depths[1] - self.depths[0]) / self.squeezed_span * DEPTH_SQUEEZE
    }

    /// The change of z over w that changes a depth by `depth`, or 0 if none does.
    pub fn depth_to_z(&self, depth: f32) -> f32 {
        let [near, far] = self.depths;
        if near < far { (depth / (far - near)).clamp(f32::MIN, f32::MAX) } else { 0.0 }
    }

    /// The same with `margin` more pixels on each side, as far as sides of `limit` allow.
    fn widened(self, margin: f32, limit: u32) -> Self {
        let margins = self.size.map(|side| ((limit as f32 - side) / 2.0).floor().min(margin));
        Self {
            origin: [0, 1].map(|axis| self.origin[axis] - margins[axis]),
            size: [0, 1].map(|axis| self.size[axis] + 2.0 * margins[axis]),
            ..self
        }
    }

    /// The pixels of a scissor rectangle whose centres are inside it.
    pub fn confine(&self, scissor: [u32; 4]) -> [u32; 4] {
        let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
            let (least, most) = (scissor[axis], scissor[axis] + scissor[axis + 2]);
            let edges = [self.origin[axis], self.origin[axis] + self.size[axis]];
            edges.map(|edge| ((edge - 0.5).ceil() as u32).clamp(least, most))
        });
        [left, top, right - left, bottom - top]
    }

    /// The origin, then the size.
    pub fn rectangle(&self) -> [f32; 4] {
        [self.origin[0], self.origin[1], self.size[0], self.size[1]]
    }

    /// Whether nothing can be drawn in it.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.size[0] == 0.0 || self.size[1] == 0.0
    }
}
