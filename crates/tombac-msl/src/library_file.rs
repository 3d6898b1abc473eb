//! Library files: preprocessed source that needs no other file, and that later releases load.
//!
//! All numbers are little-endian. A file is the magic, the format version as a `u32`, and then
//! sections: a four-byte tag, the length and the CRC-32 of the contents as `u32`s, the contents.
//! The checksum covers the tag too.
//!
//! | Tag    | Contents                                                                     |
//! |--------|------------------------------------------------------------------------------|
//! | `OPTS` | the language version as a `u32`, then a byte each: fast math, native SIMD    |
//! | `UNIT` | a translation unit: the length of its name as a `u32`, the name, the source  |
//! | `DONE` | nothing; it ends the file                                                    |
//!
//! A section whose tag starts with a lower-case letter is a cache, which a reader may skip.

use crate::contract::SimdWidth;
use crate::diagnostic::Diagnostics;
use crate::library::Library;
use crate::options::Options;
use crate::preprocess::preprocess;
use crate::source::{IncludeResolver, NoIncludes, Source};

/// The first byte and the line ending show up a file that was treated as text.
const MAGIC: &[u8] = b"\x89TOMBAC\r\n";
const VERSION: u32 = 1;
/// How Apple's libraries start: plain, and in the universal containers.
const APPLE_MAGICS: [&[u8]; 3] = [b"MTLB", b"\xca\xfe\xba\xbe", b"\xcb\xfe\xba\xbe"];

type Tag = [u8; 4];
const OPTIONS: Tag = *b"OPTS";
const UNIT: Tag = *b"UNIT";
const DONE: Tag = *b"DONE";

/// The contents of a library file.
#[derive(Clone, Debug)]
pub struct LibraryFile {
    units: Vec<Source>,
    options: Options,
}

/// Why bytes aren't a library file that this release can load.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LibraryFileError {
    /// They are a `.metallib`.
    #[error(
        "Apple's compiled .metallib files can't be loaded; use the .metal source, either \
         directly or through `tombac compile -o`"
    )]
    AppleBinary,
    /// They don't start as a library file does.
    #[error("this is not a Tombac library file; make one with `tombac compile -o`")]
    NotALibrary,
    /// A later release made them.
    #[error(
        "the library file has format version {0}, and this release reads version {VERSION}; \
         update Tombac, or make the file again"
    )]
    Version(u32),
    /// They end early.
    #[error("the library file is truncated")]
    Truncated,
    /// They were changed.
    #[error("the library file is damaged: {0}")]
    Damaged(&'static str),
}

impl LibraryFile {
    /// Checks that `sources` compile and link, and packs them. The warnings come with the file.
    pub fn compile(
        sources: &[Source],
        options: &Options,
        includes: &dyn IncludeResolver,
    ) -> Result<(Self, Diagnostics), Diagnostics> {
        let warnings = Library::new(sources, options, includes)?.warnings().clone();
        let units = sources.iter().map(|source| preprocess(source, options, includes));
        let units = units.collect::<Result<_, _>>()?;
        let Options { fast_math, language_version, simd_width, .. } = *options;
        let options = Options { fast_math, language_version, simd_width, ..Options::default() };
        Ok((Self { units, options }, warnings))
    }

    /// The library in the file.
    pub fn link(&self) -> Result<Library, Diagnostics> {
        Library::new(&self.units, &self.options, &NoIncludes)
    }

    /// The SIMD width that it was compiled for.
    pub fn simd_width(&self) -> SimdWidth {
        self.options.simd_width
    }

    /// The file as it is stored.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &VERSION.to_le_bytes()].concat();
        let mut section = |tag: Tag, parts: &[&[u8]]| {
            let contents = parts.concat();
            bytes.extend(tag);
            bytes.extend(length_of(&contents));
            bytes.extend(checksum(tag, &contents).to_le_bytes());
            bytes.extend(contents);
        };
        let Options { language_version, fast_math, simd_width, .. } = self.options;
        let flags = [fast_math, simd_width == SimdWidth::Native].map(u8::from);
        section(OPTIONS, &[&language_version.to_le_bytes(), &flags]);
        for unit in &self.units {
            let name = unit.path.to_string_lossy();
            section(UNIT, &[&length_of(name.as_bytes()), name.as_bytes(), &unit.bytes]);
        }
        section(DONE, &[]);
        bytes
    }

    /// Reads a stored file, and checks that it is whole.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LibraryFileError> {
        use LibraryFileError::{AppleBinary, Damaged, NotALibrary, Version};

        if APPLE_MAGICS.iter().any(|magic| bytes.starts_with(magic)) {
            return Err(AppleBinary);
        }
        let mut reader = Reader(bytes.strip_prefix(MAGIC).ok_or(NotALibrary)?);
        match reader.number()? {
            VERSION => {}
            version => return Err(Version(version)),
        }
        let mut file = Self { units: Vec::new(), options: Options::default() };
        loop {
            let (tag, mut contents) = reader.section()?;
            match tag {
                OPTIONS => {
                    file.options.language_version = contents.number()?;
                    let [fast_math, native_simd] = contents.array()?.map(|flag| flag != 0);
                    file.options.fast_math = fast_math;
                    file.options.simd_width =
                        if native_simd { SimdWidth::Native } else { SimdWidth::Metal };
                }
                UNIT => {
                    let length = contents.number()?;
                    let name = String::from_utf8_lossy(contents.take(length)?).into_owned();
                    file.units.push(Source::new(name, contents.0));
                }
                DONE if reader.0.is_empty() => return Ok(file),
                DONE => return Err(Damaged("there are bytes after its end")),
                [b'a'..=b'z', ..] => {}
                _ => return Err(Damaged("it has a section of an unknown kind")),
            }
        }
    }
}

/// Source files are far smaller than 4 GiB, as their spans are 32-bit too.
fn length_of(bytes: &[u8]) -> [u8; 4] {
    (bytes.len() as u32).to_le_bytes()
}

fn checksum(tag: Tag, contents: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&tag);
    hasher.update(contents);
    hasher.finalize()
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn section(&mut self) -> Result<(Tag, Reader<'a>), LibraryFileError> {
        let (tag, length, expected) = (self.array()?, self.number()?, self.number()?);
        let contents = self.take(length)?;
        if checksum(tag, contents) != expected {
            return Err(LibraryFileError::Damaged("a checksum doesn't match"));
        }
        Ok((tag, Reader(contents)))
    }

    fn take(&mut self, length: u32) -> Result<&'a [u8], LibraryFileError> {
        self.0.split_off(..length as usize).ok_or(LibraryFileError::Truncated)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], LibraryFileError> {
        let (head, rest) = self.0.split_first_chunk().ok_or(LibraryFileError::Truncated)?;
        self.0 = rest;
        Ok(*head)
    }

    fn number(&mut self) -> Result<u32, LibraryFileError> {
        self.array().map(u32::from_le_bytes)
    }
}
