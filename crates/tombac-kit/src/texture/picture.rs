//! A texture's pixels as 8-bit RGBA on the CPU, to look at, compare or save.

use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageFormat, RgbaImage};
use tombac::{
    CommandBuffer, CompileOptions, Origin, PixelFormat, Size, StorageMode, Texture,
    TextureDescriptor, TextureImage,
};

use super::data::TextureData;
use crate::color::{linear_to_srgb, to_unorm8};
use crate::error::{Error, Result, unsupported};

const JPEG_QUALITY: u8 = 90;

/// Rows of RGBA pixels from the top, as a PNG file holds them.
///
/// ```
/// # use tombac_kit::{Picture, TextureLoader, TextureOptions};
/// # let device = tombac::Device::system_default()?;
/// let ramp = Picture::from_fn(4, 2, |x, y| [60 * x as u8, 200 * y as u8, 0, 255]);
/// let loader = TextureLoader::new(&device);
/// let texture = loader.new_texture(ramp.to_texture_data()?, &TextureOptions::default())?;
/// assert_eq!(Picture::from_texture(&texture)?, ramp);
/// # Ok::<(), tombac_kit::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// A picture with the colour that `paint` gives for each x and y.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut paint: impl FnMut(usize, usize) -> [u8; 4],
    ) -> Self {
        let pixels = (0..width * height).map(|index| paint(index % width, index / width)).collect();
        Self { width, height, pixels }
    }

    /// The largest level of a texture's first slice. See [`Self::from_texture_slice`].
    pub fn from_texture(texture: &Texture) -> Result<Self> {
        Self::from_texture_slice(texture, 0, 0)
    }

    /// One image of a texture; the first plane, if it is a volume. Wait first for the command
    /// buffers that write it.
    ///
    /// The texture may be Private, compressed or hold depth. Colours pass through its swizzle.
    /// Values are clamped to the range from 0 to 1, and are sRGB-encoded only if the format is.
    pub fn from_texture_slice(texture: &Texture, level: usize, slice: usize) -> Result<Self> {
        let (device, format) = (texture.device(), texture.pixel_format());
        if format.is_integer() {
            return Err(unsupported!("{format} holds integers, which have no range to scale by"));
        }
        if texture.texture_type().is_multisample() {
            return Err(unsupported!("a multisample texture has no picture until it is resolved"));
        }
        // The image is copied to a plain 2D texture, so that one way of reading serves every type.
        let Size { width, height, .. } = texture.descriptor().level_size(level);
        let mut descriptor = TextureDescriptor::texture_2d(format, width, height, false);
        if format.has_depth() {
            descriptor.storage_mode = StorageMode::Private;
        } else {
            descriptor.swizzle = texture.descriptor().swizzle;
        }
        let is_swizzled = descriptor.swizzle != Default::default();
        let copy = device.new_texture(&descriptor)?;
        let commands = device.new_command_queue().new_command_buffer();
        let origin = Origin::default();
        commands.new_blit_command_encoder().copy_from_texture(
            TextureImage { texture, slice, level, origin },
            TextureImage { texture: &copy, slice: 0, level: 0, origin },
            Size::new(width, height, 1),
        );
        // Bytes that already are the picture are read as they are. A kernel converts the rest.
        let pixels = match format.to_linear() {
            linear @ (PixelFormat::RGBA8Unorm | PixelFormat::BGRA8Unorm) if !is_swizzled => {
                commands.commit();
                commands.wait_until_completed()?;
                let mut pixels = copy.to_vec::<[u8; 4]>(0, 0)?;
                if linear == PixelFormat::BGRA8Unorm {
                    pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
                }
                pixels
            }
            _ => read_with_kernel(&commands, &copy)?,
        };
        Ok(Self { width, height, pixels })
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Every pixel, row after row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixel `x` from the left and `y` from the top.
    ///
    /// # Panics
    /// If that is outside the picture.
    pub fn pixel(&self, x: usize, y: usize) -> [u8; 4] {
        assert!(x < self.width && y < self.height, "({x}, {y}) is outside {self:?}");
        self.pixels[y * self.width + x]
    }

    /// The peak signal-to-noise ratio against another picture in decibels, over red, green and
    /// blue: infinite if they are equal, and 0 if their sizes differ.
    pub fn psnr(&self, other: &Self) -> f64 {
        if (self.width, self.height) != (other.width, other.height) {
            return 0.0;
        }
        let squares = self.pixels.iter().zip(&other.pixels).flat_map(|(a, b)| {
            [0, 1, 2].map(|channel| u64::from(a[channel].abs_diff(b[channel])).pow(2))
        });
        let mean = squares.sum::<u64>() as f64 / (3 * self.pixels.len()).max(1) as f64;
        10.0 * (255.0 * 255.0 / mean).log10()
    }

    /// The picture as one sRGB image, for a [`TextureLoader`](crate::TextureLoader).
    pub fn to_texture_data(&self) -> Result<TextureData> {
        let format = PixelFormat::RGBA8Unorm_sRGB;
        let descriptor = TextureDescriptor::texture_2d(format, self.width, self.height, false);
        TextureData::new(descriptor, vec![self.pixels.as_flattened().to_vec()])
    }

    /// Writes a PNG, JPEG or TIFF file, as the path's extension says. JPEG has no alpha.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        Error::in_file(path, || {
            let bytes = self.pixels.as_flattened().to_vec();
            let image = RgbaImage::from_raw(self.width as u32, self.height as u32, bytes)
                .ok_or_else(|| unsupported!("{self:?} is too large to save"))?;
            let mut file = std::io::Cursor::new(Vec::new());
            let encoded = match ImageFormat::from_path(path) {
                Ok(format @ (ImageFormat::Png | ImageFormat::Tiff)) => {
                    image.write_to(&mut file, format)
                }
                Ok(ImageFormat::Jpeg) => DynamicImage::from(image)
                    .into_rgb8()
                    .write_with_encoder(JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY)),
                _ => return Err(unsupported!("the name must end in .png, .jpg or .tiff")),
            };
            encoded.map_err(|error| unsupported!("{self:?} can't be encoded: {error}"))?;
            Ok(tombac_msl::files::write_whole(path, file.get_ref())?)
        })
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a picture of {}x{}", self.width, self.height)
    }
}

/// Lets the GPU decode `texture`, after what `commands` already holds.
fn read_with_kernel(commands: &CommandBuffer, texture: &Texture) -> Result<Vec<[u8; 4]>> {
    let (device, format) = (texture.device(), texture.pixel_format());
    let library = device
        .new_library_with_source(include_str!("picture.metal"), &CompileOptions::default())?;
    let kernel =
        library.new_function(if format.has_depth() { "read_depth" } else { "read_color" })?;
    let grid = Size::new(texture.width(), texture.height(), 1);
    let length = grid.width * grid.height * size_of::<[f32; 4]>();
    let pixels = device.new_buffer(length, StorageMode::Shared)?;

    let mut encoder = commands.new_compute_command_encoder();
    encoder.set_compute_pipeline_state(&device.new_compute_pipeline_state(&kernel)?);
    encoder.set_texture(0, texture);
    encoder.set_buffer(0, &pixels, 0);
    encoder.dispatch_threads(grid, Size::new(8, 8, 1));
    encoder.end_encoding();
    commands.commit();
    commands.wait_until_completed()?;

    let encode = if format.is_srgb() { linear_to_srgb } else { std::convert::identity };
    let store = |[r, g, b, a]: [f32; 4]| [encode(r), encode(g), encode(b), a].map(to_unorm8);
    Ok(pixels.to_vec()?.into_iter().map(store).collect())
}
