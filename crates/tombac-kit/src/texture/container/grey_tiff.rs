//! The grey TIFF files that the `image` crate refuses: those with alpha, and those of floats.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::picture::check_size;
use crate::error::{Error, Result, malformed, unsupported};

/// The upright picture, or `None` if the file is of another kind.
pub(super) fn read(bytes: &[u8]) -> Result<Option<DynamicImage>> {
    let Ok(mut decoder) = Decoder::new(Cursor::new(bytes)) else { return Ok(None) };
    let samples = match decoder.colortype() {
        Ok(ColorType::Gray(32)) => 1,
        Ok(ColorType::Multiband { num_samples: 2, bit_depth: 8 | 16 | 32 }) => 2,
        _ => return Ok(None),
    };
    let (width, height) = decoder.dimensions().map_err(explain)?;
    check_size(width, height, bytes, "TIFF")?;
    let mut tag = |tag| decoder.find_tag_unsigned_vec::<u8>(tag).ok()??.first().copied();
    let orientation = tag(Tag::Orientation).and_then(Orientation::from_exif);
    // The values 1 and 2 are alpha. Zero is data of some other meaning.
    let has_alpha = samples == 2 && tag(Tag::ExtraSamples) != Some(0);

    let mut stored = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut stored).map_err(explain)?;
    let pixels = width as usize * height as usize;
    let steps = if layout.planes > 1 { (1, pixels) } else { (samples, 1) };
    let grey = Grey { width, height, has_alpha, steps };
    let picture = match stored {
        DecodingResult::U8(stored) => grey.widen(&stored, u8::MAX).map(DynamicImage::ImageRgba8),
        DecodingResult::U16(stored) => grey.widen(&stored, u16::MAX).map(DynamicImage::ImageRgba16),
        DecodingResult::F32(stored) => grey.widen(&stored, 1.0).map(DynamicImage::ImageRgba32F),
        _ => {
            return Err(unsupported!(
                "this TIFF's samples are not 8- or 16-bit unsigned integers, or 32-bit floats"
            ));
        }
    };
    let mut picture = picture.ok_or_else(|| malformed!("the TIFF is corrupt: it lacks samples"))?;
    picture.apply_orientation(orientation.unwrap_or(Orientation::NoTransforms));
    Ok(Some(picture))
}

struct Grey {
    width: u32,
    height: u32,
    has_alpha: bool,
    /// How many samples it is from one pixel to the next, and from a grey to its alpha.
    steps: (usize, usize),
}

impl Grey {
    fn widen<P: image::Pixel>(
        &self,
        stored: &[P::Subpixel],
        opaque: P::Subpixel,
    ) -> Option<ImageBuffer<P, Vec<P::Subpixel>>> {
        let (to_next, to_alpha) = self.steps;
        let mut rgba = Vec::new();
        for at in (0..self.width as usize * self.height as usize).map(|pixel| pixel * to_next) {
            let grey = *stored.get(at)?;
            let alpha = if self.has_alpha { *stored.get(at + to_alpha)? } else { opaque };
            rgba.extend([grey, grey, grey, alpha]);
        }
        ImageBuffer::from_raw(self.width, self.height, rgba)
    }
}

fn explain(error: TiffError) -> Error {
    match error {
        TiffError::IoError(_) => malformed!("the file is truncated: the TIFF data ends early"),
        TiffError::UnsupportedError(error) => unsupported!("this TIFF can't be read: {error}"),
        other => malformed!("the TIFF is corrupt: {other}"),
    }
}
