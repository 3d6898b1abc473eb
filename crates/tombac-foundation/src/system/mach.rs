//! Mach's clock and its allocation of pages.

use crate::bridge::*;
use crate::foundation::uptime;

framework!("mach/mach.h", imports["unistd.h"]);

structure!(mach_timebase_info_data_t(mach_timebase_info) { numer: u32, denom: u32 });

header_text!(
    "
typedef int kern_return_t, boolean_t;
typedef unsigned mach_port_t, vm_map_t, task_t, task_id_token_t;
typedef uintptr_t vm_address_t, vm_size_t, vm_offset_t;
typedef mach_timebase_info_data_t *mach_timebase_info_t;
#define KERN_SUCCESS 0
#define KERN_INVALID_ADDRESS 1
#define KERN_NO_SPACE 3
#define KERN_INVALID_ARGUMENT 4
#define KERN_FAILURE 5
#define VM_FLAGS_FIXED 0
#define VM_FLAGS_ANYWHERE 1
#define mach_task_self() ((mach_port_t)1)
#define vm_page_size ((vm_size_t)sysconf(_SC_PAGESIZE))
#define vm_page_mask (vm_page_size - 1)
#define trunc_page(size) ((size) & ~vm_page_mask)
#define round_page(size) trunc_page((size) + vm_page_mask)
#ifndef PAGE_SIZE
#define PAGE_SIZE vm_page_size
#endif"
);

const SUCCESS: c_int = 0;
const NO_SPACE: c_int = 3;
const INVALID_ARGUMENT: c_int = 4;

#[objc("uint64_t mach_absolute_time(void)")]
fn absolute_time() -> u64 {
    uptime().as_nanos() as u64
}

#[objc("uint64_t mach_continuous_time(void)")]
fn continuous_time() -> u64 {
    absolute_time()
}

#[objc("kern_return_t mach_timebase_info(mach_timebase_info_t info)")]
fn timebase(info: Out<mach_timebase_info_data_t>) -> c_int {
    info.set(mach_timebase_info_data_t { numer: 1, denom: 1 });
    SUCCESS
}

#[objc(
    "kern_return_t vm_allocate(vm_map_t task, vm_address_t *address, vm_size_t size, int flags)"
)]
fn allocate(_task: u32, #[count(1)] address: &mut [usize], size: usize, flags: c_int) -> c_int {
    const ANYWHERE: c_int = 1;
    if size == 0 {
        address[0] = 0;
        return SUCCESS;
    }
    let (wanted, fixed) =
        if flags & ANYWHERE != 0 { (0, 0) } else { (address[0], libc::MAP_FIXED_NOREPLACE) };
    let (access, sharing) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new, and replaces nothing.
    let pages = unsafe { libc::mmap(wanted as *mut c_void, size, access, sharing | fixed, -1, 0) };
    if pages == libc::MAP_FAILED {
        return NO_SPACE;
    }
    address[0] = pages.expose_provenance();
    SUCCESS
}

#[objc("kern_return_t vm_deallocate(vm_map_t task, vm_address_t address, vm_size_t size)")]
unsafe fn deallocate(_task: u32, address: usize, size: usize) -> c_int {
    // SAFETY: the caller no longer uses the pages.
    let is_done = size == 0 || unsafe { libc::munmap(address as *mut c_void, size) } == 0;
    if is_done { SUCCESS } else { INVALID_ARGUMENT }
}
