//! `sysctlbyname`, for the facts that programs size their work by.

use crate::bridge::*;
use crate::foundation::{physical_memory, processor_count};

framework!("sys/sysctl.h");

fn value(name: &str) -> Option<Vec<u8>> {
    let text = |text: &str| [text.as_bytes(), &[0]].concat();
    Some(match name {
        "kern.osproductversion" => text("15.0"),
        "kern.osrelease" => text("24.0.0"),
        "kern.ostype" => text("Darwin"),
        "hw.machine" => text(if cfg!(target_arch = "aarch64") { "arm64" } else { "x86_64" }),
        "hw.model" => text("Tombac"),
        "machdep.cpu.brand_string" => {
            let facts = std::fs::read_to_string("/proc/cpuinfo").ok()?;
            text(facts.lines().find(|line| line.starts_with("model name"))?.split_once(": ")?.1)
        }
        "hw.ncpu"
        | "hw.activecpu"
        | "hw.physicalcpu"
        | "hw.physicalcpu_max"
        | "hw.logicalcpu"
        | "hw.logicalcpu_max"
        | "hw.perflevel0.physicalcpu"
        | "hw.perflevel0.logicalcpu" => (processor_count() as i32).to_ne_bytes().into(),
        "hw.nperflevels" => 1i32.to_ne_bytes().into(),
        "hw.memsize" => physical_memory().to_ne_bytes().into(),
        // SAFETY: the call has no preconditions.
        "hw.pagesize" => unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.to_ne_bytes().into(),
        _ => return None,
    })
}

#[objc(
    "int sysctlbyname(const char *name, void *buffer, size_t *size, void *newValue, size_t newSize)"
)]
unsafe fn by_name(
    name: &CStr,
    buffer: *mut c_void,
    #[count(1)] size: &mut [usize],
    new_value: *mut c_void,
    _new_size: usize,
) -> c_int {
    // SAFETY: `errno` is this thread's.
    let fail = |code| unsafe {
        *libc::__errno_location() = code;
        -1
    };
    let Some(mut value) = name.to_str().ok().and_then(value) else { return fail(libc::ENOENT) };
    if !new_value.is_null() {
        return fail(libc::EPERM);
    }
    if !buffer.is_null() {
        // A 64-bit number may be read into an `int`, if it fits.
        if size[0] == 4 && value.get(4..) == Some(&[0; 4]) {
            value.truncate(4);
        }
        if size[0] < value.len() {
            return fail(libc::ENOMEM);
        }
        // SAFETY: the caller's buffer has the size that was just compared.
        unsafe { buffer.copy_from(value.as_ptr().cast(), value.len()) };
    }
    size[0] = value.len();
    0
}
