//! PNG, JPEG and TIFF pictures, through the `image` crate. They come out upright and as RGBA.

use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use tombac::{PixelFormat, TextureDescriptor};

use crate::error::{Error, Result, malformed, unsupported};
use crate::texture::data::{Shape, TextureData, required_height};
use crate::texture::encoding::Encoding;

/// Deflate, the densest of these codecs, fits 8,256 one-bit pixels in a byte.
const MOST_PIXELS_PER_BYTE: u64 = 10_000;

pub(super) fn read_png(bytes: &[u8]) -> Result<TextureData> {
    read(bytes, ImageFormat::Png, "PNG")
}

pub(super) fn read_tiff(bytes: &[u8]) -> Result<TextureData> {
    // The `tiff` crate panics on separate planes whose tiles reach past the picture's edge.
    let decode = || match super::grey_tiff::read(bytes)? {
        Some(picture) => into_texture(picture),
        None => read(bytes, ImageFormat::Tiff, "TIFF"),
    };
    std::panic::catch_unwind(decode).unwrap_or_else(|_| {
        Err(unsupported!("the decoder fails on this TIFF's layout: save it in strips, or as a PNG"))
    })
}

pub(super) fn read_jpeg(bytes: &[u8]) -> Result<TextureData> {
    // The decoder would fill the missing part with grey.
    if !jpeg_is_whole(bytes) {
        return Err(malformed!("the file is truncated: the JPEG has no end-of-image marker"));
    }
    read(bytes, ImageFormat::Jpeg, "JPEG")
}

/// Steps over the segments before the first scan, as one may hold a thumbnail with its own end.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let mut rest = &bytes[2..];
    loop {
        let skipped = match *rest {
            [0xff, 0xda, ..] => return rest.windows(2).any(|marker| marker == [0xff, 0xd9]),
            [0xff, 0xc0..=0xfe, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => 1,
        };
        let Some(next) = rest.get(skipped..) else { return false };
        rest = next;
    }
}

fn read(bytes: &[u8], format: ImageFormat, name: &str) -> Result<TextureData> {
    let explain = |error| explain(error, name);
    let reader = ImageReader::with_format(std::io::Cursor::new(bytes), format);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, bytes, name)?;
    let orientation = decoder.orientation().map_err(explain)?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(explain)?;
    picture.apply_orientation(orientation);
    into_texture(picture)
}

/// Checks a header's claim, before anything is allocated for it.
pub(super) fn check_size(width: u32, height: u32, file: &[u8], name: &str) -> Result<()> {
    describe(width, height, PixelFormat::RGBA8Unorm)?;
    if u64::from(width) * u64::from(height) > MOST_PIXELS_PER_BYTE * file.len() as u64 {
        let length = file.len();
        return Err(malformed!("a {name} of {length} bytes can't hold {width}x{height} pixels"));
    }
    Ok(())
}

fn describe(width: u32, height: u32, format: PixelFormat) -> Result<TextureDescriptor> {
    Shape { width, height: required_height(height)?, ..Shape::default() }
        .describe(Encoding::Native(format))
}

fn into_texture(picture: DynamicImage) -> Result<TextureData> {
    let pixel_format = match picture.color() {
        ColorType::Rgb32F | ColorType::Rgba32F => PixelFormat::RGBA32Float,
        color if color.bytes_per_pixel() > color.channel_count() => PixelFormat::RGBA16Unorm,
        _ => PixelFormat::RGBA8Unorm_sRGB,
    };
    let descriptor = describe(picture.width(), picture.height(), pixel_format)?;
    let picture: DynamicImage = match pixel_format {
        PixelFormat::RGBA32Float => picture.into_rgba32f().into(),
        PixelFormat::RGBA16Unorm => picture.into_rgba16().into(),
        _ => picture.into_rgba8().into(),
    };
    TextureData::new(descriptor, vec![picture.into_bytes()])
}

fn explain(error: ImageError, name: &str) -> Error {
    match error {
        ImageError::IoError(_) => malformed!("the file is truncated: the {name} data ends early"),
        ImageError::Unsupported(error) => unsupported!("this {name} can't be read: {error}"),
        other => malformed!("the {name} is corrupt: {other}"),
    }
}
