//! The default library, which in Metal is the one that Xcode puts in the application's bundle.

use std::path::PathBuf;

use parking_lot::Mutex;

use super::Library;
use crate::base::error::{Error, ErrorKind, Result};
use crate::device::Device;

static EMBEDDED: Mutex<Option<&'static [u8]>> = Mutex::new(None);

/// The contents of the library file that a build script made under the given name with
/// [`tombac_msl::build::library`], as a `&'static [u8]`.
#[macro_export]
macro_rules! include_library {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".tombaclib")).as_slice()
    };
}

/// Makes the contents of a library file, such as [`include_library!`](crate::include_library)
/// gives, the default library of the process.
pub fn set_default_library_data(data: &'static [u8]) {
    *EMBEDDED.lock() = Some(data);
}

impl Device {
    /// The application's own library: the first there is of
    ///
    /// 1. the data given to [`set_default_library_data`],
    /// 2. the file named by `TOMBAC_DEFAULT_LIBRARY`,
    /// 3. `default.tombaclib` or `default.metal` beside the executable.
    pub fn new_default_library(&self) -> Result<Library> {
        let embedded = *EMBEDDED.lock();
        if let Some(data) = embedded {
            return self.new_library_with_data(data);
        }
        let named = std::env::var_os("TOMBAC_DEFAULT_LIBRARY").filter(|path| !path.is_empty());
        match named.map(PathBuf::from).or_else(beside_executable) {
            Some(path) => self.new_library_with_file(path),
            None => Err(Error::new(
                ErrorKind::NotFound,
                "there is no default library; call set_default_library_data, set \
                 TOMBAC_DEFAULT_LIBRARY, or put default.tombaclib or default.metal beside the \
                 executable",
            )),
        }
    }
}

fn beside_executable() -> Option<PathBuf> {
    let executable = std::env::current_exe().ok()?;
    let candidates =
        ["default.tombaclib", "default.metal"].map(|name| executable.with_file_name(name));
    candidates.into_iter().find(|path| path.is_file())
}
