//! Libraries, and the options that they are compiled with.

use std::panic::Location;
use std::path::Path;

use log::Level;
use parking_lot::Mutex;
use tombac::relaxed::{self, metallib::Search};

use crate::device::{OnDevice, on_device};
use crate::failure::{Outcome, tell};
use crate::forward::{Wraps, forward, labelled, properties};
use crate::message::messages;
use crate::object::objects;
use crate::{DeviceRef, MTLLanguageVersion, MTLLibraryType};

pub(crate) const NO_DYNAMIC: &str = "dynamic libraries are not supported; include their source";

objects! {
    /// How source is compiled.
    CompileOptions, CompileOptionsRef, MTLCompileOptions: Mutex<CompileFields>;
    /// Shaders, from which functions are taken.
    ///
    /// ```
    /// # use tombac_metal::*;
    /// let device = Device::system_default().unwrap();
    /// let source = "kernel void clear(device float* x) { *x = 0; }";
    /// let library = device.new_library_with_source(source, &CompileOptions::new())?;
    /// assert_eq!(library.get_function("clear", None)?.function_type(), MTLFunctionType::Kernel);
    /// # Ok::<(), String>(())
    /// ```
    Library, LibraryRef, MTLLibrary: OnDevice<tombac::Library>;
}

on_device! { LibraryRef: tombac::Library; }

#[derive(Clone, Debug)]
pub(crate) struct CompileFields {
    raw: tombac::CompileOptions,
    version: MTLLanguageVersion,
    library_type: MTLLibraryType,
    preserve_invariance: bool,
}

/// `MTLMathModeSafe`. The other modes allow arithmetic to be reordered.
const SAFE_MATH: u64 = 0;

messages! {
    CompileOptions(Mutex<CompileFields>) as this {
        "setMathMode:"(mode: u64) => this.set_fast_math_enabled(mode != SAFE_MATH);
    }
}

impl CompileOptions {
    /// Fast math, and the latest language.
    pub fn new() -> Self {
        Self::answering(Mutex::new(CompileFields {
            raw: Default::default(),
            version: MTLLanguageVersion::V3_1,
            library_type: MTLLibraryType::Executable,
            preserve_invariance: false,
        }))
    }
}

impl CompileOptionsRef {
    properties! { state:
        /// Whether floating-point arithmetic may be reordered.
        is_fast_math_enabled, set_fast_math_enabled: bool = raw.fast_math;
        /// What the library is for. Only `Executable` is supported.
        library_type, set_library_type: MTLLibraryType = library_type;
        /// Whether `[[invariant]]` must be honoured. It is, either way.
        preserve_invariance, set_preserve_invariance: bool = preserve_invariance;
    }

    /// The release of the language, which sets `__METAL_VERSION__`.
    pub fn language_version(&self) -> MTLLanguageVersion {
        self.state().lock().version
    }

    /// Sets [`Self::language_version`].
    pub fn set_language_version(&self, version: MTLLanguageVersion) {
        let mut fields = self.state().lock();
        fields.version = version;
        fields.raw.language_version = relaxed::language_version(version as u32);
    }

    /// Defines a macro. It takes the place of the `metal` crate's `set_preprocessor_macros`, which
    /// needs an `NSDictionary`.
    pub fn define(&self, name: &str, value: &str) {
        self.state().lock().raw.defines.push((name.to_owned(), value.to_owned()));
    }
}

/// The search for the source of a `.metallib`, which starts from the calling code.
#[track_caller]
fn search() -> Search {
    Search { caller: Some(Location::caller()), tell: |note| tell(Level::Warn, note) }
}

impl DeviceRef {
    /// Compiles MSL text.
    pub fn new_library_with_source(
        &self,
        src: &str,
        options: &CompileOptionsRef,
    ) -> Result<Library, String> {
        let CompileFields { raw: options, library_type, .. } = options.state().lock().clone();
        if library_type == MTLLibraryType::Dynamic {
            return Err(NO_DYNAMIC.to_owned());
        }
        Ok(Library::wrap(self.made(self.raw().new_library_with_source(src, &options).or_text()?)))
    }

    /// Loads a `.metal` file or a library file of Tombac's. In place of Apple's `name.metallib`, it
    /// [compiles the source](crate#compiled-libraries) and logs that.
    #[track_caller]
    pub fn new_library_with_file<P: AsRef<Path>>(&self, file: P) -> Result<Library, String> {
        let raw = search().load_file(self.raw(), file.as_ref())?;
        Ok(Library::wrap(self.made(raw)))
    }

    /// Loads the contents of a library file of Tombac's. In place of those of Apple's
    /// `name.metallib`, it [compiles the source](crate#compiled-libraries) and logs that.
    #[track_caller]
    pub fn new_library_with_data(&self, library_data: &[u8]) -> Result<Library, String> {
        let raw = search().load_data(self.raw(), library_data)?;
        Ok(Library::wrap(self.made(raw)))
    }

    /// The library that [`tombac::Device::new_default_library`] finds.
    #[track_caller]
    pub fn new_default_library(&self) -> Library {
        Library::wrap(self.made(self.raw().new_default_library().or_panic("new_default_library")))
    }
}

impl LibraryRef {
    labelled!(raw);

    forward! { raw:
        /// The names of its functions.
        fn function_names() -> Vec<String>;
    }

    /// `Executable`, the only type there is.
    pub fn library_type(&self) -> MTLLibraryType {
        MTLLibraryType::Executable
    }

    /// `None`, as only a dynamic library has one.
    pub fn install_name(&self) -> Option<&str> {
        None
    }
}
