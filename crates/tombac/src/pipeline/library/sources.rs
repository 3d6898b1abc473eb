//! Reading source and library files.

use std::path::Path;

use tombac_msl::Source;
use tombac_msl::runtime::LibraryFileError;

use crate::base::error::{Error, ErrorKind, Result};

pub(crate) fn read(path: &Path) -> Result<Source> {
    std::fs::read(path).map(|bytes| Source::new(path, bytes)).map_err(|error| {
        let mut message = format!("can't read {}: {error}", path.display());
        if path.extension().is_some_and(|extension| extension == "metallib") {
            message = format!("{message}; besides, {}", LibraryFileError::AppleBinary);
        }
        Error::new(ErrorKind::File, message)
    })
}

pub(crate) fn read_all(paths: &[impl AsRef<Path>]) -> Result<Vec<Source>> {
    paths.iter().map(|path| read(path.as_ref())).collect()
}
