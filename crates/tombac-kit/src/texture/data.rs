//! A texture's images in CPU memory, as the readers of each container produce them.

use tombac::{PixelFormat, Size, TextureDescriptor, TextureType};

use super::cursor::Cursor;
use super::encoding::Encoding;
use crate::error::{Result, malformed, unsupported};

/// The most pixels on a side of a Metal texture.
const MAX_SIDE: u32 = 16_384;
/// The most array elements or depth planes of a Metal texture.
const MAX_LAYERS: u32 = 2048;

/// The images of a texture file, decoded no further than to a Metal pixel format.
/// Reading one needs no device, so it can happen on any thread.
///
/// ```
/// # use tombac::{PixelFormat, TextureDescriptor};
/// # use tombac_kit::TextureData;
/// let descriptor = TextureDescriptor::texture_2d(PixelFormat::R8Unorm, 2, 1, false);
/// let slice = |pixels: [u8; 2]| TextureData::new(descriptor.clone(), vec![pixels.into()]);
/// let array = TextureData::array(vec![slice([1, 2])?, slice([3, 4])?])?;
/// assert_eq!(array.image(0, 1), Some(&[3, 4][..]));
/// # Ok::<(), tombac_kit::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct TextureData {
    descriptor: TextureDescriptor,
    /// The slices of level 0, then those of level 1, and so on, without padding.
    images: Vec<Vec<u8>>,
    pub(super) bottom_up: bool,
}

/// What a header says of the size of its texture. Zero stands for an absent dimension.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub layers: u32,
    pub faces: u32,
    pub levels: u32,
}

/// How a container interleaves its images.
pub(super) enum Order {
    /// Every slice of a level, then the next level.
    ByLevel,
    /// Every level of a slice, then the next slice.
    BySlice,
}

impl TextureData {
    /// Takes images without padding: the slices of level 0, then those of level 1, and so on.
    pub fn new(descriptor: TextureDescriptor, images: Vec<Vec<u8>>) -> Result<Self> {
        let slices = descriptor.slice_count();
        let needed = descriptor.mipmap_level_count.saturating_mul(slices);
        if images.len() != needed || needed == 0 {
            return Err(malformed!("the texture has {needed} images, not {}", images.len()));
        }
        for (index, image) in images.iter().enumerate() {
            let (level, slice, given) = (index / slices, index % slices, image.len());
            let encoding = Encoding::Native(descriptor.pixel_format);
            let needed = encoding.bytes_per_image(descriptor.level_size(level));
            if given != needed {
                return Err(malformed!(
                    "level {level} of slice {slice} needs {needed} bytes, and has {given}"
                ));
            }
        }
        Ok(Self { descriptor, images, bottom_up: false })
    }

    /// The type, format and size of the images.
    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.descriptor
    }

    /// The rows of one image, without padding; all depth planes, if it is a volume.
    pub fn image(&self, level: usize, slice: usize) -> Option<&[u8]> {
        let slices = self.descriptor.slice_count();
        let image = self.images.chunks(slices).nth(level)?.get(slice)?;
        Some(image)
    }

    /// Whether the file says that its first row is the bottom one.
    pub fn is_bottom_up(&self) -> bool {
        self.bottom_up
    }

    /// Joins six square 2D textures, in the order +X, -X, +Y, -Y, +Z, -Z, into a cube.
    pub fn cube(faces: [Self; 6]) -> Result<Self> {
        let mut cube = Self::array(faces.into())?;
        let TextureDescriptor { texture_type, width, height, .. } = cube.descriptor;
        if texture_type != TextureType::D2Array || width != height {
            return Err(unsupported!(
                "the faces of a cube must be square 2D images; these are {width}x{height}"
            ));
        }
        cube.descriptor.texture_type = TextureType::Cube;
        cube.descriptor.array_length = 1;
        Ok(cube)
    }

    /// Joins 1D, 2D or cube textures of one size and format into an array.
    pub fn array(elements: Vec<Self>) -> Result<Self> {
        let first = elements.first().ok_or_else(|| unsupported!("an array needs an element"))?;
        let alike = |other: &Self| {
            other.descriptor == first.descriptor && other.bottom_up == first.bottom_up
        };
        if let Some(index) = elements.iter().position(|other| !alike(other)) {
            let other = &elements[index];
            return Err(unsupported!("element {index} is {other:?}, but element 0 is {first:?}"));
        }
        let (mut descriptor, bottom_up) = (first.descriptor.clone(), first.bottom_up);
        let slices = descriptor.slice_count();
        descriptor.array_length *= elements.len();
        descriptor.texture_type = match descriptor.texture_type {
            TextureType::D1 | TextureType::D1Array => TextureType::D1Array,
            TextureType::D2 | TextureType::D2Array => TextureType::D2Array,
            TextureType::Cube | TextureType::CubeArray => TextureType::CubeArray,
            other => return Err(unsupported!("Metal has no arrays of {other:?} textures")),
        };
        let mut sources: Vec<_> = elements.into_iter().map(|one| one.images.into_iter()).collect();
        let mut images = Vec::new();
        for _ in 0..descriptor.mipmap_level_count {
            images.extend(sources.iter_mut().flat_map(|source| source.take(slices)));
        }
        Ok(Self { descriptor, images, bottom_up })
    }

    /// Reads images that follow each other without padding.
    pub(super) fn read(
        shape: Shape,
        encoding: Encoding,
        order: Order,
        cursor: &mut Cursor<'_>,
    ) -> Result<Self> {
        let descriptor = shape.describe(encoding)?;
        let (levels, slices) = (descriptor.mipmap_level_count, descriptor.slice_count());
        let mut images = vec![Vec::new(); levels * slices];
        for index in 0..images.len() {
            let (level, slice) = match order {
                Order::ByLevel => (index / slices, index % slices),
                Order::BySlice => (index % levels, index / levels),
            };
            let size = descriptor.level_size(level);
            let stored = cursor.take(encoding.bytes_per_image(size), image_name(level, size))?;
            images[level * slices + slice] = encoding.convert(stored);
        }
        Self::new(descriptor, images)
    }

    pub(super) fn flip_vertically(&mut self) -> Result<()> {
        let format = self.descriptor.pixel_format;
        if format.is_compressed() {
            return Err(unsupported!(
                "the blocks of {format} can't be flipped: load it with the origin AsStored, \
                 and flip the texture coordinates"
            ));
        }
        let slices = self.descriptor.slice_count();
        for (index, image) in self.images.iter_mut().enumerate() {
            let size = self.descriptor.level_size(index / slices);
            let row = format.bytes_per_row(size.width);
            for plane in image.chunks_mut(row * size.height) {
                plane.reverse();
                plane.chunks_mut(row).for_each(<[u8]>::reverse);
            }
        }
        self.bottom_up = !self.bottom_up;
        Ok(())
    }

    /// Cuts a 2D image of six squares, one below the other, into the faces of a cube.
    pub(super) fn split_vertical_cube(mut self) -> Result<Self> {
        let TextureDescriptor { texture_type, pixel_format, width, height, .. } = self.descriptor;
        let whole_blocks = width % pixel_format.block_size().1 == 0 && !pixel_format.is_pvrtc();
        if texture_type != TextureType::D2 || height != 6 * width || !whole_blocks {
            return Err(unsupported!(
                "a vertical cube layout needs a 2D image six times as high as wide, \
                 whose faces share no compressed block; this is {self:?}"
            ));
        }
        let face = pixel_format.bytes_per_image(width, width);
        self.images = self.images[0].chunks(face).map(<[u8]>::to_vec).collect();
        if self.bottom_up {
            self.images.reverse();
        }
        let swizzle = self.descriptor.swizzle;
        self.descriptor = TextureDescriptor::texture_cube(pixel_format, width, false);
        self.descriptor.swizzle = swizzle;
        Ok(self)
    }

    /// Chooses whether the stored colours are taken as sRGB-encoded.
    pub(super) fn set_srgb(&mut self, srgb: bool) -> Result<()> {
        let format = self.descriptor.pixel_format;
        if !srgb {
            self.descriptor.pixel_format = format.to_linear();
        } else if format == PixelFormat::RGBA16Unorm {
            // No 16-bit format decodes sRGB, but 16 bits hold the decoded values well.
            let pixels = self.images.iter_mut().flat_map(|image| image.as_chunks_mut::<8>().0);
            for component in pixels.flat_map(|pixel| pixel[..6].as_chunks_mut::<2>().0) {
                let encoded = f32::from(u16::from_le_bytes(*component)) / 65_535.0;
                let linear = (crate::color::srgb_to_linear(encoded) * 65_535.0).round();
                *component = (linear as u16).to_le_bytes();
            }
        } else if format.to_srgb().is_srgb() {
            self.descriptor.pixel_format = format.to_srgb();
        } else {
            return Err(unsupported!("{format} has no sRGB form"));
        }
        Ok(())
    }
}

impl std::fmt::Debug for TextureData {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let TextureDescriptor { texture_type, pixel_format, width, height, .. } = self.descriptor;
        let (levels, slices) = (self.descriptor.mipmap_level_count, self.descriptor.slice_count());
        let rows = if self.bottom_up { ", bottom up" } else { "" };
        write!(f, "{width}x{height} {pixel_format} ")?;
        if self.descriptor.swizzle != Default::default() {
            write!(f, "through {:?} ", self.descriptor.swizzle)?;
        }
        write!(f, "({texture_type:?}, levels: {levels}, slices: {slices}{rows})")
    }
}

impl Shape {
    /// Checks a header's claims before anything is allocated for them.
    pub fn describe(self, encoding: Encoding) -> Result<TextureDescriptor> {
        let Self { width, height, depth, layers, faces, levels } = self;
        if width == 0 {
            return Err(malformed!("the header gives a width of 0"));
        }
        let limits = [
            ("width", width, MAX_SIDE),
            ("height", height, MAX_SIDE),
            ("depth", depth, MAX_LAYERS),
            ("array length", layers, MAX_LAYERS),
        ];
        if let Some((name, value, most)) = limits.into_iter().find(|limit| limit.1 > limit.2) {
            return Err(malformed!("the header's {name} is {value}, and Metal allows {most}"));
        }
        // A count of 0 means that the texture lacks that dimension.
        let texture_type = match (height, depth, faces, layers) {
            (0, 0, 0 | 1, 0) => TextureType::D1,
            (0, 0, 0 | 1, _) => TextureType::D1Array,
            (_, 0, 0 | 1, 0) => TextureType::D2,
            (_, 0, 0 | 1, _) => TextureType::D2Array,
            (_, 0, 6, _) if width != height => {
                return Err(malformed!("the faces of the cube are {width}x{height}, not square"));
            }
            (_, 0, 6, 0) => TextureType::Cube,
            (_, 0, 6, _) => TextureType::CubeArray,
            (_, _, 0 | 1, 0) => TextureType::D3,
            (_, _, 0 | 1 | 6, _) => {
                return Err(unsupported!("Metal has no arrays or cubes of 3D textures"));
            }
            _ => return Err(malformed!("the header gives {faces} faces, not 1 or 6")),
        };
        let count = |value: u32| value.max(1) as usize;
        let mut descriptor = TextureDescriptor::texture_2d(
            encoding.pixel_format(),
            count(width),
            count(height),
            false,
        );
        descriptor.swizzle = encoding.swizzle();
        descriptor.texture_type = texture_type;
        descriptor.depth = count(depth);
        descriptor.array_length = count(layers);
        descriptor.mipmap_level_count = count(levels);
        let most = descriptor.max_mipmap_level_count();
        if count(levels) > most {
            return Err(malformed!(
                "the header gives {levels} mipmap levels, and {width}x{height} pixels have {most}"
            ));
        }
        Ok(descriptor)
    }
}

/// Names an image in an error.
pub(super) fn image_name(level: usize, size: Size) -> impl std::fmt::Display {
    std::fmt::from_fn(move |f| write!(f, "level {level} ({}x{})", size.width, size.height))
}

/// For containers that write 1 where a dimension is absent.
pub(super) fn above_one(count: u32) -> u32 {
    if count > 1 { count } else { 0 }
}

/// For containers in which every texture has a height.
pub(super) fn required_height(height: u32) -> Result<u32> {
    if height == 0 { Err(malformed!("the header gives a height of 0")) } else { Ok(height) }
}
