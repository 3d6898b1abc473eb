//! Making library files at build time, so that errors in shaders stop the build.
//!
//! In `build.rs`, with `tombac-msl` among the build dependencies:
//!
//! ```no_run
//! tombac_msl::build::library("shaders", &["shaders/blur.metal"], &Default::default());
//! ```
//!
//! The program then loads it with
//! `device.new_library_with_data(tombac::include_library!("shaders"))`.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::diagnostic::Diagnostics;
use crate::library_file::LibraryFile;
use crate::options::Options;
use crate::source::{FileSystem, IncludeResolver, Source};

/// Why a library file could not be made. Its `Display` names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A source file can't be read, or the library file can't be written.
    #[error(transparent)]
    File(io::Error),
    /// The sources have errors.
    #[error("{}", .0.to_string().trim_end())]
    Compile(Diagnostics),
}

/// Compiles `files` into the library file that `tombac::include_library!` finds under `name`.
/// Call it from a build script.
///
/// Cargo is told of every file that was read, and shown the warnings. On an error this prints
/// the diagnostics and exits, which fails the build.
pub fn library(name: &str, files: &[impl AsRef<Path>], options: &Options) {
    let includes = Recording::default();
    let built = compile(files, options, &includes).and_then(|(data, warnings)| {
        warnings.to_string().lines().for_each(|line| println!("cargo::warning={line}"));
        write_to_out_dir(name, &data)
    });
    let includes = includes.0.into_inner();
    for path in files.iter().map(AsRef::as_ref).chain(includes.iter().map(PathBuf::as_path)) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    if let Err(error) = built {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

/// Checks and links `files`, and gives the contents of their library file.
pub fn library_data(files: &[impl AsRef<Path>], options: &Options) -> Result<Vec<u8>, Error> {
    compile(files, options, &FileSystem).map(|(data, _)| data)
}

fn compile(
    files: &[impl AsRef<Path>],
    options: &Options,
    includes: &dyn IncludeResolver,
) -> Result<(Vec<u8>, Diagnostics), Error> {
    let read = |path: &Path| match fs::read(path) {
        Ok(bytes) => Ok(Source::new(path, bytes)),
        Err(error) => Err(file_error("read", path, &error)),
    };
    let sources: Vec<_> = files.iter().map(|path| read(path.as_ref())).collect::<Result<_, _>>()?;
    let (file, warnings) =
        LibraryFile::compile(&sources, options, includes).map_err(Error::Compile)?;
    Ok((file.to_bytes(), warnings))
}

fn write_to_out_dir(name: &str, data: &[u8]) -> Result<(), Error> {
    let unset = || io::Error::other("OUT_DIR isn't set; call `library` from a build script");
    let directory = std::env::var_os("OUT_DIR").ok_or_else(|| Error::File(unset()))?;
    let path = Path::new(&directory).join(format!("{name}.tombaclib"));
    crate::files::write_whole(&path, data).map_err(|error| file_error("write", &path, &error))
}

fn file_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::File(io::Error::new(error.kind(), format!("can't {verb} {}: {error}", path.display())))
}

/// Notes which files were included.
#[derive(Default)]
struct Recording(RefCell<BTreeSet<PathBuf>>);

impl IncludeResolver for Recording {
    fn read(&self, path: &Path) -> io::Result<Option<Source>> {
        let found = FileSystem.read(path)?;
        self.0.borrow_mut().extend(found.as_ref().map(|source| source.path.clone()));
        Ok(found)
    }
}
