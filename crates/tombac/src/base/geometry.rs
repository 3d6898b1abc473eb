//! Sizes, positions and regions in textures and thread grids.

/// A width, a height and a depth, in pixels or threads.
#[doc(alias = "MTLSize")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct Size {
    /// The extent along x.
    pub width: usize,
    /// The extent along y.
    pub height: usize,
    /// The extent along z.
    pub depth: usize,
}

impl Size {
    /// A size from its three extents.
    #[doc(alias = "MTLSizeMake")]
    pub const fn new(width: usize, height: usize, depth: usize) -> Self {
        Self { width, height, depth }
    }

    /// Whether any extent is zero.
    pub const fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0 || self.depth == 0
    }
}

impl From<[usize; 3]> for Size {
    #[inline]
    fn from([width, height, depth]: [usize; 3]) -> Self {
        Self { width, height, depth }
    }
}

impl From<Size> for [usize; 3] {
    #[inline]
    fn from(size: Size) -> Self {
        [size.width, size.height, size.depth]
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} x {} x {}", self.width, self.height, self.depth)
    }
}

/// The position of a pixel, counted from the top left front corner.
#[doc(alias = "MTLOrigin")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct Origin {
    /// The column.
    pub x: usize,
    /// The row.
    pub y: usize,
    /// The depth plane.
    pub z: usize,
}

impl Origin {
    /// The top left front corner.
    pub const ZERO: Self = Self::new(0, 0, 0);

    /// An origin from its three coordinates.
    #[doc(alias = "MTLOriginMake")]
    pub const fn new(x: usize, y: usize, z: usize) -> Self {
        Self { x, y, z }
    }
}

/// A box of pixels.
#[doc(alias = "MTLRegion")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct Region {
    /// The corner with the smallest coordinates.
    pub origin: Origin,
    /// The extents.
    pub size: Size,
}

impl Region {
    /// A run of pixels in a 1D texture.
    #[doc(alias = "MTLRegionMake1D")]
    pub const fn new_1d(x: usize, width: usize) -> Self {
        Self::new_2d(x, 0, width, 1)
    }

    /// A rectangle in a 2D texture.
    #[doc(alias = "MTLRegionMake2D")]
    pub const fn new_2d(x: usize, y: usize, width: usize, height: usize) -> Self {
        Self::new_3d(x, y, 0, width, height, 1)
    }

    /// A box in a 3D texture.
    #[doc(alias = "MTLRegionMake3D")]
    pub const fn new_3d(
        x: usize,
        y: usize,
        z: usize,
        width: usize,
        height: usize,
        depth: usize,
    ) -> Self {
        Self { origin: Origin::new(x, y, z), size: Size::new(width, height, depth) }
    }
}
