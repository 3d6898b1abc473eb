//! Libraries, and the ways to make one.

mod compiler_service;
mod constants;
mod function;
mod options;

use std::path::Path;

use tombac::relaxed::metallib;
use tombac_foundation::prelude::*;

pub(super) use self::function::Function;
use self::options::CompileOptions;
use super::failure::{MTLLibraryErrorDomain, compile_failure, object_and_error, or_nil};
use super::types::*;
use super::{Device, Result, forward_label, warn};

#[objc("@protocol MTLLibrary <NSObject>")]
pub struct Library {
    raw: tombac::Library,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}
forward_label!(Library);

header_text!("typedef void (^MTLNewLibraryCompletionHandler)(id<MTLLibrary>, NSError *);");

readonly_properties! { Library as library:
    "NSArray<NSString *> *functionNames" function_names: Vec<String> = library.raw.function_names();
    "MTLLibraryType type" library_type: MTLLibraryType = MTLLibraryType::Executable;
    "NSString *installName" install_name: Option<String> = None;
}

/// Where the source of a library that Apple's compiler made is looked for.
const SEARCH: metallib::Search = metallib::Search { caller: None, tell: |note| warn(note) };

fn load_failure(message: String) -> Failure {
    let code = MTLLibraryError::FileNotFound.0 as isize;
    Failure::new(message).in_domain(MTLLibraryErrorDomain.text(), code)
}

#[objc]
impl Device {
    fn library(this: &Instance<Self>, raw: tombac::Library) -> Library {
        Library { raw, device: this.retain() }
    }

    #[objc(
        "- (id<MTLLibrary>)newLibraryWithSource:(NSString *)source \
         options:(MTLCompileOptions *)options error:(NSError **)error"
    )]
    fn new_library_with_source(
        this: &Instance<Self>,
        source: String,
        options: Option<&CompileOptions>,
    ) -> Result<Library> {
        let compiled = this.raw.new_library_with_source(&source, &options::to_tombac(options)?);
        Ok(Self::library(this, compiled.map_err(compile_failure)?))
    }

    #[objc(
        "- (void)newLibraryWithSource:(NSString *)source options:(MTLCompileOptions *)options \
         completionHandler:(MTLNewLibraryCompletionHandler)handler"
    )]
    fn new_library_with_source_async(
        this: &Instance<Self>,
        source: String,
        options: Option<&CompileOptions>,
        handler: Block<(Option<Library>, Option<Error>)>,
    ) {
        let reply = move |made| handler.call(object_and_error(made));
        let device = this.retain();
        match options::to_tombac(options) {
            Ok(options) => this.raw.new_library_with_source_async(&source, &options, move |raw| {
                reply(raw.map(|raw| Self::library(&device, raw)).map_err(compile_failure));
            }),
            Err(failure) => reply(Err(failure)),
        }
    }

    #[objc("- (id<MTLLibrary>)newLibraryWithFile:(NSString *)path error:(NSError **)error")]
    fn new_library_with_file(this: &Instance<Self>, path: String) -> Result<Library> {
        Self::load_library(this, path.as_ref())
    }

    #[objc("- (id<MTLLibrary>)newLibraryWithURL:(NSURL *)url error:(NSError **)error")]
    fn new_library_with_url(this: &Instance<Self>, url: &Url) -> Result<Library> {
        Self::load_library(this, url.file_path()?)
    }

    fn load_library(this: &Instance<Self>, path: &Path) -> Result<Library> {
        Ok(Self::library(this, SEARCH.load_file(&this.raw, path).map_err(load_failure)?))
    }

    #[objc("- (id<MTLLibrary>)newLibraryWithData:(dispatch_data_t)data error:(NSError **)error")]
    fn new_library_with_data(this: &Instance<Self>, data: &DispatchData) -> Result<Library> {
        let data = data.to_vec();
        let loaded = SEARCH.load_data(&this.raw, compiler_service::unwrap(&data));
        Ok(Self::library(this, loaded.map_err(load_failure)?))
    }

    #[objc("- (id<MTLLibrary>)newDefaultLibrary")]
    fn new_default_library(this: &Instance<Self>) -> Option<Library> {
        let raw = or_nil(default_library(&this.raw, &Bundle::main()))?;
        Some(Self::library(this, raw))
    }

    #[objc(
        "- (id<MTLLibrary>)newDefaultLibraryWithBundle:(NSBundle *)bundle error:(NSError **)error"
    )]
    fn new_default_library_with_bundle(this: &Instance<Self>, bundle: &Bundle) -> Result<Library> {
        Ok(Self::library(this, default_library(&this.raw, bundle).map_err(load_failure)?))
    }
}

/// What Xcode would have built: the default library of `tombac`, else the bundle's
/// `default.metallib`, else all the sources that are found.
fn default_library(
    device: &tombac::Device,
    bundle: &Bundle,
) -> std::result::Result<tombac::Library, String> {
    match device.new_default_library() {
        Err(error) if error.kind() == tombac::ErrorKind::NotFound => {}
        found => return found.map_err(|error| error.to_string()),
    }
    match bundle.resource("default", "metallib") {
        Some(path) => SEARCH.load_file(device, &path),
        None => SEARCH.compile_all(device),
    }
}
