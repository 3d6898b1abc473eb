//! What Apple's `<pthread.h>` has beyond POSIX.

use crate::bridge::*;
use crate::runtime::thread;

framework!("pthread/qos.h", imports ["dispatch/dispatch.h", "pthread.h"]);

#[objc("int pthread_main_np(void)")]
fn is_main() -> c_int {
    thread::is_main().into()
}

// A class of service is a hint, and every thread has the same one here.
#[objc("int pthread_set_qos_class_self_np(qos_class_t qos, int priority)")]
fn set_quality(_quality: u32, _priority: c_int) -> c_int {
    0
}
