//! Core Foundation's counting, time, strings, data and run loop. Its objects are Foundation's.

use crate::bridge::*;
use crate::foundation::StringConstant;
use crate::foundation::{Data, Date, ObjectProtocol};
use crate::run_loop::{self, RunLoop};
use crate::runtime::count::{objc_autorelease, objc_release, objc_retain};

// Programs for the Mac count on getting these through Foundation.
framework!("CoreFoundation", imports [
    "assert.h", "ctype.h", "errno.h", "float.h", "inttypes.h", "locale.h", "math.h", "setjmp.h",
    "signal.h", "stdio.h", "stdlib.h", "string.h", "time.h", "CoreGraphics/CGGeometry.h",
    "dispatch/dispatch.h", "mach/mach.h", "pthread/qos.h",
]);

header_text!(
    r#"
typedef unsigned char Boolean, UInt8, Byte;
typedef signed char SInt8;
typedef uint16_t UInt16, UniChar;
typedef int16_t SInt16;
typedef uint32_t UInt32, OSType, FourCharCode, CFStringEncoding;
typedef int32_t SInt32, OSStatus;
typedef uint64_t UInt64;
typedef int64_t SInt64;
typedef float Float32;
typedef double Float64, CFTimeInterval, CFAbsoluteTime;
typedef long CFIndex;
typedef unsigned long CFOptionFlags, CFHashCode, CFTypeID;
typedef struct { CFIndex location, length; } CFRange;
NS_INLINE CFRange CFRangeMake(CFIndex location, CFIndex length) { CFRange range = {location, length}; return range; }
enum { noErr = 0 };
#define CFSwapInt16 __builtin_bswap16
#define CFSwapInt32 __builtin_bswap32
#define CFSwapInt64 __builtin_bswap64
#define CFSwapInt16BigToHost CFSwapInt16
#define CFSwapInt32BigToHost CFSwapInt32
#define CFSwapInt64BigToHost CFSwapInt64
#define CFSwapInt32HostToBig CFSwapInt32
#define CFSwapInt32LittleToHost(value) ((uint32_t)(value))
#define CFSwapInt64LittleToHost(value) ((uint64_t)(value))

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif
#ifndef __unused
#ifdef __OBJC__
#define __unused __attribute__((unused))
#endif
#endif
#define CF_ENUM NS_ENUM
#define CF_OPTIONS NS_OPTIONS
#define CF_INLINE NS_INLINE
#define CF_EXPORT OBJC_EXTERN
#define CF_EXTERN_C_BEGIN TOMBAC_BEGIN_C
#define CF_EXTERN_C_END TOMBAC_END_C
#define CF_ASSUME_NONNULL_BEGIN NS_ASSUME_NONNULL_BEGIN
#define CF_ASSUME_NONNULL_END NS_ASSUME_NONNULL_END
#define CF_RETURNS_RETAINED __attribute__((cf_returns_retained))
#define CF_RETURNS_NOT_RETAINED __attribute__((cf_returns_not_retained))
#define CF_CONSUMED __attribute__((cf_consumed))

typedef const void *CFTypeRef;
typedef const struct __CFAllocator *CFAllocatorRef;
typedef const struct __CFString *CFStringRef;
typedef const struct __CFData *CFDataRef;
typedef const struct __CFURL *CFURLRef;
typedef const struct __CFArray *CFArrayRef;
typedef const struct __CFDictionary *CFDictionaryRef;
typedef struct __CFError *CFErrorRef;
typedef struct __CFRunLoop *CFRunLoopRef;
#define kCFAllocatorDefault ((CFAllocatorRef)NULL)
#define CFSTR(text) ((CFStringRef)__builtin___CFStringMakeConstantString("" text ""))
enum { kCFStringEncodingASCII = 0x0600, kCFStringEncodingUTF8 = 0x08000100 };

extern const CFStringRef kCFRunLoopDefaultMode, kCFRunLoopCommonModes;
enum { kCFRunLoopRunFinished = 1, kCFRunLoopRunStopped, kCFRunLoopRunTimedOut, kCFRunLoopRunHandledSource };"#
);

static DEFAULT_MODE: StringConstant = StringConstant::new("kCFRunLoopDefaultMode");
static COMMON_MODES: StringConstant = StringConstant::new("kCFRunLoopCommonModes");
#[unsafe(export_name = "kCFRunLoopDefaultMode")]
static DEFAULT_MODE_CONSTANT: &StringConstant = &DEFAULT_MODE;
#[unsafe(export_name = "kCFRunLoopCommonModes")]
static COMMON_MODES_CONSTANT: &StringConstant = &COMMON_MODES;

/// An object, which C declares as a pointer to a struct.
struct Bridged<T>(T);

impl<T: Argument<Raw = RawId>> Argument for Bridged<T> {
    type Raw = RawId;
    const ENCODING: expansion::Encoding = <*const c_void as Argument>::ENCODING;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: the contract is the same.
        unsafe { T::from_raw(raw) }.map(Self)
    }
}

impl<T: Return<Raw = RawId>> Return for Bridged<T> {
    type Raw = RawId;
    const ENCODING: expansion::Encoding = <*const c_void as Return>::ENCODING;

    fn into_raw(self, call: &expansion::Call) -> RawId {
        self.0.into_raw(call)
    }
}

#[objc("CFTypeRef CFRetain(CFTypeRef object)")]
fn retain(object: Bridged<&Object>) -> *const c_void {
    // SAFETY: the object is live, and the caller owns the new reference.
    unsafe { objc_retain(object.0.as_ptr()).cast() }
}

#[objc("void CFRelease(CFTypeRef object)")]
unsafe fn release(object: *const c_void) {
    // SAFETY: the caller gives up its reference.
    unsafe { objc_release(object.cast_mut().cast()) }
}

#[objc("CFTypeRef CFAutorelease(CFTypeRef CF_CONSUMED object)")]
unsafe fn autorelease(object: *const c_void) -> *const c_void {
    // SAFETY: the caller gives up its reference.
    unsafe { objc_autorelease(object.cast_mut().cast()).cast() }
}

#[objc("CFIndex CFGetRetainCount(CFTypeRef object)")]
fn retain_count(object: Bridged<&Object>) -> isize {
    object.0.retain_count().try_into().unwrap_or(isize::MAX)
}

#[objc("Boolean CFEqual(CFTypeRef first, CFTypeRef second)")]
fn equal(first: Bridged<&Object>, second: Bridged<&Object>) -> u8 {
    first.0.is_equal(second.0).into()
}

#[objc("CFHashCode CFHash(CFTypeRef object)")]
fn hash(object: Bridged<&Object>) -> usize {
    object.0.hash_value()
}

#[objc("void CFShow(CFTypeRef object)")]
fn show(object: Bridged<Option<&Object>>) {
    eprintln!("{}", object.0.map_or("(null)".into(), Object::description));
}

#[objc("CFAbsoluteTime CFAbsoluteTimeGetCurrent(void)")]
fn now() -> f64 {
    Date::now().seconds
}

fn require_utf8(encoding: u32) -> Result<(), Failure> {
    let unknown =
        || Failure::new(format!("the encoding {encoding:#x} is not supported: use UTF-8"));
    [0x0600, 0x0800_0100].contains(&encoding).then_some(()).ok_or_else(unknown)
}

#[objc(
    "CFStringRef CFStringCreateWithCString(CFAllocatorRef allocator, const char *text, CFStringEncoding encoding) CF_RETURNS_RETAINED"
)]
fn string_from_c(
    _allocator: *const c_void,
    text: &CStr,
    encoding: u32,
) -> Result<Bridged<Option<&str>>, Failure> {
    require_utf8(encoding).map(|()| Bridged(text.to_str().ok()))
}

#[objc("CFIndex CFStringGetLength(CFStringRef string)")]
fn string_length(string: Bridged<String>) -> isize {
    string.0.encode_utf16().count() as isize
}

#[objc(
    "Boolean CFStringGetCString(CFStringRef string, char *buffer, CFIndex room, CFStringEncoding encoding)"
)]
fn string_to_c(
    string: Bridged<String>,
    #[count(room.max(0) as usize)] buffer: &mut [u8],
    room: isize,
    encoding: u32,
) -> Result<u8, Failure> {
    require_utf8(encoding)?;
    let bytes = [string.0.as_bytes(), &[0]].concat();
    Ok(buffer.get_mut(..bytes.len()).map(|start| start.copy_from_slice(&bytes)).is_some().into())
}

#[objc(
    "CFDataRef CFDataCreate(CFAllocatorRef allocator, const UInt8 *bytes, CFIndex length) CF_RETURNS_RETAINED"
)]
fn data_from_bytes(
    _allocator: *const c_void,
    #[count(length as usize)] bytes: &[u8],
    length: isize,
) -> Bridged<Data> {
    Bridged(bytes.to_vec().into())
}

#[objc("CFIndex CFDataGetLength(CFDataRef data)")]
fn data_length(data: Bridged<&Data>) -> isize {
    data.0.length() as isize
}

#[objc("const UInt8 *CFDataGetBytePtr(CFDataRef data)")]
fn data_bytes(data: Bridged<&Data>) -> *const c_void {
    data.0.address()
}

#[objc("CFRunLoopRef CFRunLoopGetMain(void)")]
fn main_loop() -> *const c_void {
    RunLoop::main().object().as_ptr().cast()
}

#[objc("CFRunLoopRef CFRunLoopGetCurrent(void)")]
fn current_loop() -> Result<*const c_void, Failure> {
    run_loop::require_main_thread().map(|()| main_loop())
}

#[objc("void CFRunLoopRun(void)")]
fn run() -> Result<(), Failure> {
    run_loop::run(None, false).map(drop)
}

#[objc(
    "SInt32 CFRunLoopRunInMode(CFStringRef mode, CFTimeInterval seconds, Boolean returnsAfterSource)"
)]
fn run_for(_mode: *const c_void, seconds: f64, once: u8) -> Result<i32, Failure> {
    Ok(run_loop::run(Date::from_now(seconds).deadline(), once != 0)? as i32)
}

#[objc("void CFRunLoopStop(CFRunLoopRef loop)")]
fn stop(_run_loop: *const c_void) {
    run_loop::stop();
}
