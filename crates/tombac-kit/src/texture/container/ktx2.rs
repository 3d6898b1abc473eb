//! KTX 2 files: Vulkan's description of a texture, whose levels may be compressed again.

use std::borrow::Cow;
use std::io::Read;

use ktx2::{ParseError, Reader, SupercompressionScheme};

use crate::error::{Result, malformed, unsupported};
use crate::texture::data::{Shape, TextureData, image_name};
use crate::texture::formats::{self, Api};

pub(super) fn read(bytes: &[u8]) -> Result<TextureData> {
    let reader = Reader::new(bytes).map_err(|error| match error {
        ParseError::UnexpectedEnd => {
            malformed!("the file is truncated: its KTX 2 header or index reaches past its end")
        }
        other => malformed!("the KTX 2 header is invalid: {other}"),
    })?;
    let header = reader.header();
    let format = header.format.ok_or_else(|| {
        unsupported!("Basis Universal is not a GPU format: convert the file with `ktx transcode`")
    })?;
    let encoding = formats::find(Api::Vulkan, format.value())
        .ok_or_else(|| unsupported!("Metal has no pixel format like Vulkan's {format:?}"))?;
    let shape = Shape {
        width: header.pixel_width,
        height: header.pixel_height,
        depth: header.pixel_depth,
        layers: header.layer_count,
        faces: header.face_count,
        levels: header.level_count,
    };
    // The header is checked first, so that it bounds what each level may inflate to.
    let descriptor = shape.describe(encoding)?;
    let mut images = Vec::new();
    for (level, stored) in reader.levels().enumerate() {
        let size = descriptor.level_size(level);
        let (name, image) = (image_name(level, size), encoding.bytes_per_image(size));
        let needed = image * descriptor.slice_count();
        let level = inflate(stored.data, header.supercompression_scheme, needed)?;
        if level.len() != needed {
            let given = level.len();
            return Err(malformed!(
                "{name} has {given} bytes, but as {format:?} it needs {needed}"
            ));
        }
        images.extend(level.chunks(image).map(|image| encoding.convert(image)));
    }
    let mut data = TextureData::new(descriptor, images)?;
    // An orientation of "ru" says that rows go up.
    data.bottom_up = reader
        .key_value_data()
        .any(|(key, value)| key == "KTXorientation" && value.get(1) == Some(&b'u'));
    Ok(data)
}

/// Memory grows with what the stream yields, and never past what the level `needed`.
fn inflate(
    stored: &[u8],
    scheme: Option<SupercompressionScheme>,
    needed: usize,
) -> Result<Cow<'_, [u8]>> {
    let inflated = match scheme {
        None => return Ok(stored.into()),
        Some(SupercompressionScheme::Zstandard) => {
            let corrupt =
                |error: String| malformed!("a level's Zstandard data is corrupt: {error}");
            let mut level = Vec::new();
            ruzstd::decoding::StreamingDecoder::new(stored)
                .map_err(|error| corrupt(error.to_string()))?
                .take(needed as u64 + 1)
                .read_to_end(&mut level)
                .map_err(|error| corrupt(error.to_string()))?;
            level
        }
        Some(SupercompressionScheme::ZLIB) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored, needed + 1)
                .map_err(|error| malformed!("a level's zlib data is corrupt: {error}"))?
        }
        Some(other) => {
            return Err(unsupported!("the supercompression {other:?} is not Zstandard or zlib"));
        }
    };
    Ok(inflated.into())
}
