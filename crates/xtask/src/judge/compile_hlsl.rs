//! A Windows program: `compile_hlsl fxc|dxc DLL_FOLDER FILE...` compiles each file with Microsoft's
//! DLL, with the flags that wgpu-hal uses. It prints a line for each: `ok`, or the first error.
//!
//! A file's first line is `// PROFILE ENTRY_POINT`.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::transmute_copy;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// The seconds of processor time that one file may take.
const PATIENCE: u64 = 10;

/// A COM object, whose first word points to its table of methods.
type Object = *mut *const *const c_void;
type Status = i32;

#[repr(C)]
struct Guid(u32, u16, u16, [u8; 8]);

const DXC_COMPILER: Guid =
    Guid(0x73e22d93, 0xe6ce, 0x47f3, [0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0]);
const I_DXC_COMPILER_3: Guid =
    Guid(0x228b4687, 0x5a6a, 0x4730, [0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54]);
const I_DXC_RESULT: Guid =
    Guid(0x58346cda, 0xdde7, 0x4497, [0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59]);

#[repr(C)]
struct DxcBuffer {
    text: *const u8,
    size: usize,
    code_page: u32,
}

#[link(name = "kernel32")]
unsafe extern "system" {
    fn LoadLibraryW(path: *const u16) -> *mut c_void;
    fn GetProcAddress(library: *mut c_void, name: *const c_char) -> *const c_void;
    safe fn GetCurrentProcess() -> *mut c_void;
    fn GetProcessTimes(
        process: *mut c_void,
        created: &mut u64,
        ended: &mut u64,
        kernel: &mut u64,
        user: &mut u64,
    ) -> i32;
    fn TerminateProcess(process: *mut c_void, status: u32) -> i32;
}

/// The processor time at which the current file was begun.
static BEGUN: AtomicU64 = AtomicU64::new(0);

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let work = move || {
        let [compiler, folder, files @ ..] = &arguments[..] else { panic!("too few arguments") };
        let compile = if compiler == "fxc" { fxc } else { dxc };
        for file in files {
            let text = std::fs::read_to_string(file).unwrap();
            let heading: Vec<_> = text.split_whitespace().skip(1).take(2).collect();
            BEGUN.store(processor_seconds(), Ordering::Relaxed);
            let outcome = compile(folder, &text, heading[0], heading[1]);
            println!("{}", outcome.err().as_deref().map_or("ok", first_error));
        }
    };
    // The compilers recurse on expressions.
    let worker = std::thread::Builder::new().stack_size(64 << 20).spawn(work).unwrap();
    while !worker.is_finished() {
        std::thread::sleep(Duration::from_millis(50));
        if processor_seconds().saturating_sub(BEGUN.load(Ordering::Relaxed)) > PATIENCE {
            println!("it takes over {PATIENCE} s");
            // SAFETY: ending the process touches no memory. `exit` would wait for the DLL's locks.
            unsafe { TerminateProcess(GetCurrentProcess(), 1) };
        }
    }
}

fn processor_seconds() -> u64 {
    let mut user = 0;
    // SAFETY: each time is 64 bits, in units of 100 ns.
    unsafe { GetProcessTimes(GetCurrentProcess(), &mut 0, &mut 0, &mut 0, &mut user) };
    user / 10_000_000
}

fn first_error(messages: &str) -> &str {
    let found = messages.lines().find_map(|line| Some(&line[line.find("error")?..]));
    found.or(messages.lines().next()).unwrap_or("it gives no reason")
}

fn fxc(folder: &str, text: &str, profile: &str, name: &str) -> Result<(), String> {
    const ENABLE_STRICTNESS: u32 = 1 << 11;
    type Compile = unsafe extern "system" fn(
        text: *const u8,
        size: usize,
        file_name: *const c_char,
        defines: *const c_void,
        includes: *const c_void,
        entry_point: *const c_char,
        profile: *const c_char,
        flags: u32,
        effect_flags: u32,
        code: &mut Object,
        messages: &mut Object,
    ) -> Status;
    let [name, profile] = [name, profile].map(|word| CString::new(word).unwrap());
    let (mut code, mut messages) = (null_mut(), null_mut());
    // SAFETY: the type is that of d3dcompiler.h, and every pointer outlives the call.
    unsafe {
        let compile: Compile = export(folder, "d3dcompiler_47.dll", c"D3DCompile");
        let status = compile(
            text.as_ptr(),
            text.len(),
            c"shader".as_ptr(),
            null(),
            null(),
            name.as_ptr(),
            profile.as_ptr(),
            ENABLE_STRICTNESS,
            0,
            &mut code,
            &mut messages,
        );
        outcome(status, messages)
    }
}

fn dxc(folder: &str, text: &str, profile: &str, name: &str) -> Result<(), String> {
    const UTF_8: u32 = 65001;
    type Create = unsafe extern "system" fn(&Guid, &Guid, &mut Object) -> Status;
    type Compile = unsafe extern "system" fn(
        compiler: Object,
        source: &DxcBuffer,
        arguments: *const *const u16,
        count: u32,
        includes: *const c_void,
        interface: &Guid,
        result: &mut Object,
    ) -> Status;
    type Get<T> = unsafe extern "system" fn(Object, &mut T) -> Status;
    let flags =
        ["-E", name, "-T", profile, "-HV", "2018", "-no-warnings", "-Ges", "-enable-16bit-types"];
    let flags = flags.map(wide);
    let flags = flags.each_ref().map(|flag| flag.as_ptr());
    let source = DxcBuffer { text: text.as_ptr(), size: text.len(), code_page: UTF_8 };
    let (mut compiler, mut result, mut messages) = (null_mut(), null_mut(), null_mut());
    // SAFETY: the types and the places of the methods are those of dxcapi.h, every pointer outlives
    // its call, and an object is used only once the call that makes it has succeeded.
    unsafe {
        let create: Create = export(folder, "dxcompiler.dll", c"DxcCreateInstance");
        outcome(create(&DXC_COMPILER, &I_DXC_COMPILER_3, &mut compiler), null_mut())?;
        let (compile, count) = (method::<Compile>(compiler, 3), flags.len() as u32);
        let mut status =
            compile(compiler, &source, flags.as_ptr(), count, null(), &I_DXC_RESULT, &mut result);
        outcome(status, null_mut())?;
        let (get_status, get_error_buffer) = (3, 5);
        method::<Get<Status>>(result, get_status)(result, &mut status);
        method::<Get<Object>>(result, get_error_buffer)(result, &mut messages);
        outcome(status, messages)
    }
}

fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}

/// # Safety
///
/// `F` must be the type of the function.
unsafe fn export<F>(folder: &str, library: &str, name: &CStr) -> F {
    let path = wide(&format!("{folder}\\{library}"));
    // SAFETY: both strings end with a zero, and the address is checked.
    unsafe {
        let address = GetProcAddress(LoadLibraryW(path.as_ptr()), name.as_ptr());
        assert!(!address.is_null(), "can't load {library} from {folder}");
        transmute_copy(&address)
    }
}

/// # Safety
///
/// The object must be alive, and `F` must be the type of its method at `place`.
unsafe fn method<F>(object: Object, place: usize) -> F {
    // SAFETY: as the caller promises.
    unsafe { transmute_copy(&*(*object).add(place)) }
}

/// # Safety
///
/// `messages` must be null or a blob, which has its address and size as methods 3 and 4.
unsafe fn outcome(status: Status, messages: Object) -> Result<(), String> {
    type Get<T> = unsafe extern "system" fn(Object) -> T;
    if status >= 0 {
        return Ok(());
    }
    let mut bytes = &[][..];
    // SAFETY: as the caller promises.
    unsafe {
        let size = if messages.is_null() { 0 } else { method::<Get<usize>>(messages, 4)(messages) };
        if size > 0 {
            bytes =
                std::slice::from_raw_parts(method::<Get<*const u8>>(messages, 3)(messages), size);
        }
    }
    Err(format!("{}status {status:#x}", String::from_utf8_lossy(bytes)))
}
