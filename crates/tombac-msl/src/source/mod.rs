//! Source files, and places in them.

mod decode;
mod file_system;
mod map;
mod pragmas;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use decode::{decode, is_binary};
pub use file_system::FileSystem;
pub(crate) use map::{Location, SourceMap, Text};
pub(crate) use pragmas::{Pragmas, Unroll};

/// The size of the largest source file, in bytes.
pub(crate) const MAX_FILE_SIZE: usize = 64 << 20;

/// One translation unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// Names the file in diagnostics; quoted includes are looked up beside it.
    pub path: PathBuf,
    /// The contents, in any encoding that editors save.
    pub bytes: Vec<u8>,
}

impl Source {
    /// A source with the given name and contents.
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into() }
    }

    /// The contents as UTF-8, with `\n` line endings.
    pub fn text(&self) -> String {
        decode(&self.bytes)
    }
}

/// The compiler's only way to the outside: it supplies included files.
pub trait IncludeResolver {
    /// The file at `path`, or `None`. A result whose path differs in letter case draws a warning.
    fn read(&self, path: &Path) -> io::Result<Option<Source>>;
}

/// Supplies no file, so that only the built-in headers can be included.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoIncludes;

impl IncludeResolver for NoIncludes {
    fn read(&self, _path: &Path) -> io::Result<Option<Source>> {
        Ok(None)
    }
}

/// Supplies headers from memory.
impl IncludeResolver for Vec<Source> {
    fn read(&self, path: &Path) -> io::Result<Option<Source>> {
        Ok(self.iter().find(|source| source.path == path).cloned())
    }
}

/// A range of source text, with the macro expansion that produced it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    /// Counted from 1 in the [`SourceMap`], or from [`Span::FIRST_BUILTIN_FILE`].
    pub file: u32,
    pub start: u32,
    pub end: u32,
    /// Counted from 1 in the [`SourceMap`]; 0 for text that is not from a macro's body.
    pub expansion: u32,
}

impl Span {
    /// For code that the compiler made up.
    pub const NONE: Span = Span { file: 0, start: 0, end: 0, expansion: 0 };

    /// The standard library is shared by all libraries, so its headers are numbered apart.
    pub const FIRST_BUILTIN_FILE: u32 = 1 << 31;

    /// From the start of `self` to the end of `other`, or `self` if they lie apart.
    pub fn to(self, other: Span) -> Span {
        let joins = self.file == other.file && self.expansion == other.expansion;
        if joins && other.end >= self.start { Span { end: other.end, ..self } } else { self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    /// Whether this is in one of our own headers, or nowhere.
    pub fn is_builtin(self) -> bool {
        self.file == 0 || self.file >= Self::FIRST_BUILTIN_FILE
    }
}
