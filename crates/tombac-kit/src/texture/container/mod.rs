//! Tells texture files apart by their first bytes, and reads each kind.

mod astc;
mod dds;
mod grey_tiff;
mod ktx1;
mod ktx2;
mod picture;
mod pvr;
#[cfg(test)]
mod tests;

use std::path::Path;

use tombac_msl::files::find_in_any_case;

use super::data::TextureData;
use crate::error::{Error, Result, malformed};

type Reader = fn(&[u8]) -> Result<TextureData>;

/// The offset and bytes of each signature, and the reader of files that have it.
const SIGNATURES: &[(usize, &[u8], Reader)] = &[
    (0, b"\x89PNG", picture::read_png),
    (0, b"\xff\xd8\xff", picture::read_jpeg),
    (0, b"II*\0", picture::read_tiff),
    (0, b"MM\0*", picture::read_tiff),
    (0, b"II+\0", picture::read_tiff),
    (0, b"MM\0+", picture::read_tiff),
    (0, b"\xabKTX 11\xbb", ktx1::read),
    (0, b"\xabKTX 20\xbb", ktx2::read),
    (0, b"PVR\x03", pvr::read_version_3),
    (0, b"\x03RVP", pvr::read_version_3),
    (0, b"\x13\xab\xa1\x5c", astc::read),
    (0, b"DDS ", dds::read),
    (44, b"PVR!", pvr::read_version_2),
];

impl TextureData {
    /// Reads a PNG, JPEG, TIFF, KTX 1 or 2, PVR 2 or 3, `.astc` or DDS file.
    /// Its contents tell which, not its name.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = &find_in_any_case(path).unwrap_or_else(|| path.to_owned());
        Error::in_file(path, || Self::from_bytes(&std::fs::read(path)?))
    }

    /// Reads the contents of a file, as [`Self::from_file`] does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let signed = |offset: usize, signature| {
            bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature))
        };
        match SIGNATURES.iter().find(|&&(offset, signature, _)| signed(offset, signature)) {
            Some((_, _, read)) => read(bytes),
            None if bytes.is_empty() => Err(malformed!("the file is empty")),
            None => Err(malformed!(
                "the file doesn't start as PNG, JPEG, TIFF, KTX, PVR, ASTC or DDS files do"
            )),
        }
    }
}
