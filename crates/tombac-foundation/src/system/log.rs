//! `os_log`, which writes to the standard error stream. As on a Mac, debug messages are left out.

use crate::bridge::*;
use crate::foundation::format::{format, log};

framework!("os/log.h");

header_text!(
    "
#ifdef __OBJC__
typedef id os_log_t;
#else
typedef struct os_log_s *os_log_t;
#endif
typedef uint8_t os_log_type_t;
enum { OS_LOG_TYPE_DEFAULT, OS_LOG_TYPE_INFO, OS_LOG_TYPE_DEBUG, OS_LOG_TYPE_ERROR = 0x10, OS_LOG_TYPE_FAULT };
#define OS_LOG_DEFAULT ((os_log_t)NULL)
#define os_log(log, ...) os_log_with_type(log, OS_LOG_TYPE_DEFAULT, __VA_ARGS__)
#define os_log_info(log, ...) os_log_with_type(log, OS_LOG_TYPE_INFO, __VA_ARGS__)
#define os_log_debug(log, ...) os_log_with_type(log, OS_LOG_TYPE_DEBUG, __VA_ARGS__)
#define os_log_error(log, ...) os_log_with_type(log, OS_LOG_TYPE_ERROR, __VA_ARGS__)
#define os_log_fault(log, ...) os_log_with_type(log, OS_LOG_TYPE_FAULT, __VA_ARGS__)"
);

/// A log is the text that its lines start with.
#[objc("os_log_t os_log_create(const char *subsystem, const char *category) NS_RETURNS_RETAINED")]
fn create(_subsystem: &CStr, category: &CStr) -> String {
    format!("[{}] ", category.to_string_lossy())
}

#[objc("void os_log_with_type(os_log_t log, os_log_type_t type, const char *format, ...)")]
unsafe fn write(
    prefix: Option<String>,
    kind: u8,
    pattern: &CStr,
    arguments: &mut Variadic,
) -> Result<(), Failure> {
    const DEBUG: u8 = 2;
    if kind != DEBUG {
        // SAFETY: the caller's arguments match its format.
        log(&(prefix.unwrap_or_default()
            + &unsafe { format(&pattern.to_string_lossy(), arguments)? }));
    }
    Ok(())
}
