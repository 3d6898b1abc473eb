//! The fixed-function state that an encoder sets between draws.

use crate::base::enumeration::metal_enum;
use crate::base::error::{Result, ensure};

metal_enum! {
    /// Which triangles are dropped.
    #[doc(alias = "MTLCullMode")]
    #[derive(Default)]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum CullMode {
        /// None.
        #[default]
        None = 0,
        /// Those that face the front.
        Front = 1,
        /// Those that face the back.
        Back = 2,
    }

    /// The order, as seen in the attachments, of a front-facing triangle's vertices.
    #[doc(alias = "MTLWinding")]
    #[derive(Default)]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum Winding {
        /// Clockwise.
        #[default]
        Clockwise = 0,
        /// Counter-clockwise.
        CounterClockwise = 1,
    }

    /// How triangles are rasterised.
    #[doc(alias = "MTLTriangleFillMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum TriangleFillMode {
        /// Their whole area.
        #[default]
        Fill = 0,
        /// Their edges.
        Lines = 1,
    }

    /// What happens to fragments beyond the near and far planes.
    #[doc(alias = "MTLDepthClipMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum DepthClipMode {
        /// They are dropped.
        #[default]
        Clip = 0,
        /// They get the depth of the plane.
        Clamp = 1,
    }

    /// What is recorded about the samples that pass the depth and stencil tests.
    #[doc(alias = "MTLVisibilityResultMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum VisibilityResultMode {
        /// Nothing.
        #[default]
        Disabled = 0,
        /// 1 if there are any, else 0, as a 64-bit integer.
        Boolean = 1,
        /// Their number, as a 64-bit integer.
        Counting = 2,
    }
}

/// The box of window coordinates that clip space is mapped to. The origin is at the top left.
#[doc(alias = "MTLViewport")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct Viewport {
    /// Where x = -1 lands, in pixels.
    pub origin_x: f64,
    /// Where y = 1 lands, in pixels.
    pub origin_y: f64,
    /// The width in pixels. A negative one mirrors the picture.
    pub width: f64,
    /// The height in pixels. A negative one turns the picture over.
    pub height: f64,
    /// The depth of z = 0, from 0 to 1.
    pub znear: f64,
    /// The depth of z = 1, from 0 to 1. It may be less than `znear`.
    pub zfar: f64,
}

impl Viewport {
    /// A rectangle with the whole range of depth.
    pub const fn new(origin_x: f64, origin_y: f64, width: f64, height: f64) -> Self {
        Self { origin_x, origin_y, width, height, znear: 0.0, zfar: 1.0 }
    }
}

/// The pixels that draws may change. It must lie inside the attachments.
#[doc(alias = "MTLScissorRect")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct ScissorRect {
    /// The leftmost column.
    pub x: usize,
    /// The top row.
    pub y: usize,
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
}

/// What is added to the depth of a triangle's fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(clippy::exhaustive_structs, reason = "these are the parameters of Metal's calls")]
pub struct DepthBias {
    /// A constant, in units of the least difference that the depth format resolves.
    pub constant: f32,
    /// The factor of the triangle's steepest change of depth from one pixel to the next.
    pub slope_scale: f32,
    /// The most that is added if positive, the least if negative, and no bound if 0.
    pub clamp: f32,
}

impl DepthBias {
    pub(crate) fn checked(self) -> Result<Self> {
        let numbers = [self.constant, self.slope_scale, self.clamp];
        ensure!(numbers.iter().all(|number| number.is_finite()), "the depth bias must be finite");
        Ok(self)
    }
}
