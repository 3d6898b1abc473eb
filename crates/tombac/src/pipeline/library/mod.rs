//! Libraries of shaders, and the ways to get one.

mod constants;
mod default;
mod function;
pub(crate) mod sources;
mod varying;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use tombac_msl::runtime::LibraryFile;
use tombac_msl::{
    ConstantValues, Diagnostics, EntryPoint, FileSystem, IncludeResolver, SimdWidth, Source,
};

pub use constants::{ConstantScalar, ConstantType, FunctionConstant, FunctionConstantValues};
pub use default::set_default_library_data;
pub use function::{Function, FunctionType, VertexAttribute};
pub use varying::Varying;

use crate::CompileOptions;
use crate::base::cache::Cache;
use crate::base::error::{Error, ErrorKind, Result, guarded};
use crate::base::label::{Label, label_methods};
use crate::device::Device;

/// How many lowered functions a library keeps for the next time that they are asked for.
const KEPT_ENTRY_POINTS: usize = 128;

/// Checked and linked MSL, from which [`Function`]s are taken.
///
/// A function is compiled only when a pipeline state needs it, so a large library is cheap.
///
/// ```
/// let device = tombac::Device::system_default()?;
/// let source = "kernel void clear(device float *out [[buffer(0)]]) { *out = 0; }";
/// let library = device.new_library_with_source(source, &Default::default())?;
/// assert_eq!(library.function_names(), ["clear"]);
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLLibrary")]
#[derive(Clone)]
pub struct Library(Arc<Shared>);

struct Shared {
    linked: tombac_msl::Library,
    simd_width: SimdWidth,
    entry_points: Mutex<Cache<(usize, ConstantValues), Arc<EntryPoint>>>,
    label: Label,
    device: Device,
}

impl Device {
    /// Compiles MSL text. Its includes are looked up in the current directory and in
    /// `options.include_dirs`.
    pub fn new_library_with_source(
        &self,
        source: &str,
        options: &CompileOptions,
    ) -> Result<Library> {
        self.new_library_with_named_source("program_source", source, options)
    }

    /// [`Self::new_library_with_source`] on another thread, which then calls `handler`.
    #[doc(alias = "completionHandler")]
    pub fn new_library_with_source_async(
        &self,
        source: &str,
        options: &CompileOptions,
        handler: impl FnOnce(Result<Library>) + Send + 'static,
    ) {
        let (device, source, options) = (self.clone(), source.to_owned(), options.clone());
        self.in_background(move || device.new_library_with_source(&source, &options), handler);
    }

    /// Compiles MSL text as if it were the file at `path`, for diagnostics and for includes.
    pub fn new_library_with_named_source(
        &self,
        path: impl AsRef<Path>,
        source: &str,
        options: &CompileOptions,
    ) -> Result<Library> {
        self.link(&[Source::new(path.as_ref(), source)], options, &FileSystem)
    }

    /// Compiles `.metal` files and links them into one library.
    pub fn new_library_with_files(
        &self,
        paths: &[impl AsRef<Path>],
        options: &CompileOptions,
    ) -> Result<Library> {
        self.link(&sources::read_all(paths)?, options, &FileSystem)
    }

    /// Compiles and links files that are in memory. Includes are looked up among `headers` alone.
    pub fn new_library_with_sources(
        &self,
        sources: &[Source],
        headers: &[Source],
        options: &CompileOptions,
    ) -> Result<Library> {
        self.link(sources, options, &headers.to_vec())
    }

    /// Loads a library file made by `tombac compile -o` or [`tombac_msl::build::library`].
    /// A path that ends in `.metal` is compiled as source, with the default options.
    #[doc(alias = "newLibraryWithURL")]
    pub fn new_library_with_file(&self, path: impl AsRef<Path>) -> Result<Library> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "metal") {
            return self.new_library_with_files(&[path], &CompileOptions::default());
        }
        let file =
            parse(&sources::read(path)?.bytes).map_err(|error| error.context(path.display()))?;
        self.adopt(file.simd_width(), || file.link())
    }

    /// Loads the contents of a library file.
    pub fn new_library_with_data(&self, data: &[u8]) -> Result<Library> {
        let file = parse(data)?;
        self.adopt(file.simd_width(), || file.link())
    }

    fn link(
        &self,
        sources: &[Source],
        options: &CompileOptions,
        includes: &dyn IncludeResolver,
    ) -> Result<Library> {
        self.adopt(options.simd_width, || tombac_msl::Library::new(sources, options, includes))
    }

    fn adopt(
        &self,
        simd_width: SimdWidth,
        link: impl FnOnce() -> Result<tombac_msl::Library, Diagnostics>,
    ) -> Result<Library> {
        let linked = guarded("compiling a library", || Ok(link()?))?;
        for warning in linked.warnings() {
            log::warn!("{}", warning.rendered);
        }
        Ok(Library(Arc::new(Shared {
            linked,
            simd_width,
            entry_points: Mutex::new(Cache::new(KEPT_ENTRY_POINTS)),
            label: Label::default(),
            device: self.clone(),
        })))
    }
}

fn parse(data: &[u8]) -> Result<LibraryFile> {
    LibraryFile::from_bytes(data).map_err(|error| Error::new(ErrorKind::File, error.to_string()))
}

impl Library {
    pub(crate) fn simd_width(&self) -> SimdWidth {
        self.0.simd_width
    }

    /// The names of the vertex, fragment and kernel functions, in source order.
    pub fn function_names(&self) -> Vec<String> {
        self.0.linked.functions().iter().map(|function| function.name.clone()).collect()
    }

    /// Every function constant that the library declares.
    pub fn function_constants(&self) -> Vec<FunctionConstant> {
        self.0.linked.declared_constants().into_iter().map(FunctionConstant::new).collect()
    }

    /// The warnings that compiling drew.
    pub fn warnings(&self) -> &Diagnostics {
        self.0.linked.warnings()
    }

    /// The device that made the library.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    label_methods!();

    /// The function at `index` of the linked library, lowered with `constants`.
    fn entry_point(&self, index: usize, constants: &ConstantValues) -> Result<Arc<EntryPoint>> {
        let key = (index, constants.clone());
        if let Some(kept) = self.0.entry_points.lock().get(&key) {
            return Ok(kept);
        }
        let linked = &self.0.linked;
        let name = &linked.functions()[index].name;
        let lowered = guarded("compiling a function", || Ok(linked.entry_point(name, constants)?))?;
        let lowered = Arc::new(lowered);
        self.0.entry_points.lock().insert(key, Arc::clone(&lowered));
        Ok(lowered)
    }
}

crate::base::handle::compare_by_identity!(Library);

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Library").field("label", &self.label()).finish_non_exhaustive()
    }
}
