//! The private service behind Apple's compiler, through which tinygrad compiles its kernels.
//!
//! A request is the lengths of a source and of its flags, as two `u64`s, and then those two, each
//! ending in zeros. A reply has the lengths of its header and of its warnings as `u32`s at byte 8,
//! and after both a library that starts with `MTLB` and ends with `ENDT`. Here that library is a
//! library file of Tombac's between those marks.

use std::ffi::CString;

use tombac_foundation::prelude::*;
use tombac_msl::runtime::LibraryFile;
use tombac_msl::{FileSystem, Options, Source};

/// The kind of request that compiles source to a library.
const COMPILE: i32 = 13;
const START: &[u8] = b"MTLB\0Tombac\0";
const END: &[u8] = b"ENDT";

/// The library file inside what the service made. Any other data is returned as it is.
pub(super) fn unwrap(data: &[u8]) -> &[u8] {
    data.strip_prefix(START).and_then(|rest| rest.strip_suffix(END)).unwrap_or(data)
}

/// The service has no state, so its handle only has to differ from null.
#[objc("void *MTLCodeGenServiceCreate(const char *name)", hidden)]
fn create(_name: &CStr) -> *mut c_void {
    std::ptr::dangling_mut()
}

#[objc(
    "void MTLCodeGenServiceBuildRequest(void *service, void *plugin, int kind, \
     const void *request, size_t length, void (^reply)(int, const void *, size_t, const char *))",
    hidden
)]
fn build_request(
    _service: *mut c_void,
    _plugin: *mut c_void,
    kind: i32,
    #[count(length)] request: &[u8],
    length: usize,
    // tinygrad passes a block that has nothing but its function, so it can't be copied.
    reply: BorrowedBlock<'_, (i32, *const c_void, usize, *const c_char)>,
) {
    match compile(kind, request) {
        Ok(library) => {
            let (header_length, warnings_length) = (16u32.to_le_bytes(), 0u32.to_le_bytes());
            let bytes =
                [&[0; 8], &header_length[..], &warnings_length, START, &library, END].concat();
            reply.call((0, bytes.as_ptr().cast(), bytes.len(), std::ptr::null()));
        }
        Err(message) => {
            let message = CString::new(message.replace('\0', "")).unwrap_or_default();
            reply.call((1, std::ptr::null(), 0, message.as_ptr()));
        }
    }
}

fn compile(kind: i32, request: &[u8]) -> Result<Vec<u8>, String> {
    if kind != COMPILE {
        return Err(format!("the compiler service has no request of kind {kind}"));
    }
    let (source, flags) = split(request).ok_or("the request to the compiler is malformed")?;
    let mut options = Options::default();
    for flag in flags.split_whitespace() {
        if flag == "-fno-fast-math" {
            options.fast_math = false;
        } else if let Some(version) = flag.strip_prefix("-std=").and_then(language_version) {
            options.language_version = version;
        }
    }
    let sources = [Source::new("program_source", source)];
    match LibraryFile::compile(&sources, &options, &FileSystem) {
        Ok((file, _warnings)) => Ok(file.to_bytes()),
        Err(errors) => Err(errors.to_string()),
    }
}

/// The source and the flags of a request.
fn split(request: &[u8]) -> Option<(&str, &str)> {
    let (source_length, rest) = request.split_first_chunk()?;
    let (_flags_length, rest) = rest.split_first_chunk::<8>()?;
    let (source, flags) = rest.split_at_checked(usize::from_le_bytes(*source_length))?;
    let text = |bytes| CStr::from_bytes_until_nul(bytes).ok()?.to_str().ok();
    Some((text(source)?, text(flags)?))
}

/// 310 for `metal3.1`, and 200 for `macos-metal2.0`.
fn language_version(name: &str) -> Option<u32> {
    let (major, minor) = name.rsplit_once("metal")?.1.split_once('.')?;
    let (major, minor) = (major.parse::<u8>().ok()?, minor.parse::<u8>().ok()?);
    Some(tombac::relaxed::language_version(u32::from(major) << 16 | u32::from(minor)))
}
