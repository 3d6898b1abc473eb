//! Metal's structs, and the inline functions that make them.

use std::ops::Range;

use tombac_foundation::prelude::*;

structure!(MTLOrigin { x: NSUInteger, y: NSUInteger, z: NSUInteger });
structure!(MTLSize { width: NSUInteger, height: NSUInteger, depth: NSUInteger });
structure!(MTLRegion { origin: MTLOrigin, size: MTLSize });
structure!(MTLSizeAndAlign { size: NSUInteger, align: NSUInteger });
structure!(MTLSamplePosition { x: f32, y: f32 });
structure!(MTLClearColor { red: f64, green: f64, blue: f64, alpha: f64 });
structure!(MTLScissorRect { x: NSUInteger, y: NSUInteger, width: NSUInteger, height: NSUInteger });
structure!(MTLViewport {
    originX: f64,
    originY: f64,
    width: f64,
    height: f64,
    znear: f64,
    zfar: f64,
});
structure!(MTLResourceID { _impl: u64 });
structure!(MTLCounterResultTimestamp { timestamp: u64 });
structure!(MTLDispatchThreadgroupsIndirectArguments { threadgroupsPerGrid: [u32; 3] });
structure!(MTLDrawPrimitivesIndirectArguments {
    vertexCount: u32,
    instanceCount: u32,
    vertexStart: u32,
    baseInstance: u32,
});
structure!(MTLDrawIndexedPrimitivesIndirectArguments {
    indexCount: u32,
    instanceCount: u32,
    indexStart: u32,
    baseVertex: i32,
    baseInstance: u32,
});

header_text!(
    "typedef uint64_t MTLTimestamp;
typedef uint64_t MTLGPUAddress;
static inline MTLOrigin MTLOriginMake(NSUInteger x, NSUInteger y, NSUInteger z) {
    MTLOrigin origin = {x, y, z};
    return origin;
}
static inline MTLSize MTLSizeMake(NSUInteger width, NSUInteger height, NSUInteger depth) {
    MTLSize size = {width, height, depth};
    return size;
}
static inline MTLRegion MTLRegionMake3D(
    NSUInteger x, NSUInteger y, NSUInteger z, NSUInteger width, NSUInteger height, NSUInteger depth) {
    MTLRegion region = {{x, y, z}, {width, height, depth}};
    return region;
}
static inline MTLRegion MTLRegionMake2D(
    NSUInteger x, NSUInteger y, NSUInteger width, NSUInteger height) {
    return MTLRegionMake3D(x, y, 0, width, height, 1);
}
static inline MTLRegion MTLRegionMake1D(NSUInteger x, NSUInteger width) {
    return MTLRegionMake3D(x, 0, 0, width, 1, 1);
}
static inline MTLSamplePosition MTLSamplePositionMake(float x, float y) {
    MTLSamplePosition position = {x, y};
    return position;
}
static inline MTLClearColor MTLClearColorMake(double red, double green, double blue, double alpha) {
    MTLClearColor color = {red, green, blue, alpha};
    return color;
}"
);

/// The indices of an `NSRange`. An end past the largest number stays out of every bound.
pub(crate) fn indices(range: NSRange) -> Range<usize> {
    range.location..range.location.saturating_add(range.length)
}

impl MTLClearColor {
    /// What an attachment is cleared to unless the program says otherwise.
    pub const OPAQUE_BLACK: Self = Self { red: 0.0, green: 0.0, blue: 0.0, alpha: 1.0 };
}

impl From<MTLOrigin> for tombac::Origin {
    fn from(MTLOrigin { x, y, z }: MTLOrigin) -> Self {
        Self { x, y, z }
    }
}

impl From<MTLSize> for tombac::Size {
    fn from(MTLSize { width, height, depth }: MTLSize) -> Self {
        Self { width, height, depth }
    }
}

impl From<tombac::Size> for MTLSize {
    fn from(tombac::Size { width, height, depth }: tombac::Size) -> Self {
        Self { width, height, depth }
    }
}

impl From<MTLRegion> for tombac::Region {
    fn from(region: MTLRegion) -> Self {
        Self { origin: region.origin.into(), size: region.size.into() }
    }
}

impl From<tombac::SizeAndAlign> for MTLSizeAndAlign {
    fn from(tombac::SizeAndAlign { size, align }: tombac::SizeAndAlign) -> Self {
        Self { size, align }
    }
}

impl From<MTLClearColor> for tombac::ClearColor {
    fn from(MTLClearColor { red, green, blue, alpha }: MTLClearColor) -> Self {
        Self { red, green, blue, alpha }
    }
}

impl From<MTLScissorRect> for tombac::ScissorRect {
    fn from(MTLScissorRect { x, y, width, height }: MTLScissorRect) -> Self {
        Self { x, y, width, height }
    }
}

impl From<MTLViewport> for tombac::Viewport {
    fn from(viewport: MTLViewport) -> Self {
        let MTLViewport { originX: origin_x, originY: origin_y, width, height, znear, zfar } =
            viewport;
        Self { origin_x, origin_y, width, height, znear, zfar }
    }
}
