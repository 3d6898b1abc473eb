//! Core Video's display link, which calls a C function for each frame on a thread of its own. It
//! keeps time by the clock, since wgpu doesn't tell of a display's refreshes.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tombac_foundation::prelude::*;

use super::display_link::{Pacer, USUAL_RATE};
use crate::metal::Result;

framework!("CoreVideo", imports["CoreFoundation/CoreFoundation.h"]);

structure!(CVSMPTETime {
    subframes: i16,
    subframeDivisor: i16,
    counter: u32,
    r#type: u32,
    flags: u32,
    hours: i16,
    minutes: i16,
    seconds: i16,
    frames: i16,
});
structure!(CVTimeStamp {
    version: u32,
    videoTimeScale: i32,
    videoTime: i64,
    hostTime: u64,
    rateScalar: f64,
    videoRefreshPeriod: i64,
    smpteTime: CVSMPTETime,
    flags: u64,
    reserved: u64,
});
header_text!(
    "typedef int32_t CVReturn;
typedef uint64_t CVOptionFlags;
typedef struct __CVDisplayLink *CVDisplayLinkRef;
typedef CVReturn (*CVDisplayLinkOutputCallback)(CVDisplayLinkRef link, const CVTimeStamp *now,
    const CVTimeStamp *output, CVOptionFlags flags, CVOptionFlags *outFlags, void *context);
enum { kCVReturnSuccess = 0, kCVReturnError = -6660 };"
);

const SUCCESS: i32 = 0;
const ERROR: i32 = -6660;
const NANOSECONDS: i32 = 1_000_000_000;
/// The flags that say that a stamp has its video time, host time, period and rate.
const VALID_FIELDS: u64 = 0b11011;

type Handle = *mut c_void;
type Callback =
    unsafe extern "C" fn(Handle, &CVTimeStamp, &CVTimeStamp, u64, &mut u64, usize) -> i32;

#[derive(Default)]
struct Link {
    /// The program's function, and the context that it gets.
    callback: Option<(Callback, usize)>,
    /// The thread ends when the sender is dropped.
    running: Option<(Sender<()>, JoinHandle<()>)>,
}

/// A link's handle is its key here.
static LINKS: Mutex<BTreeMap<usize, Link>> = Mutex::new(BTreeMap::new());

fn with_link<R>(handle: Handle, access: impl FnOnce(&mut Link) -> R) -> Result<R> {
    Ok(access(LINKS.lock().get_mut(&handle.addr()).ok_or("the pointer is not a display link")?))
}

#[objc("CVReturn CVDisplayLinkCreateWithActiveCGDisplays(CVDisplayLinkRef *link)")]
fn create(link: Out<*mut c_void>) -> i32 {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    let key = NEXT.fetch_add(1, Relaxed);
    LINKS.lock().insert(key, Link::default());
    link.set(std::ptr::without_provenance_mut(key));
    SUCCESS
}

#[objc(
    "CVReturn CVDisplayLinkSetOutputCallback(CVDisplayLinkRef link, \
     CVDisplayLinkOutputCallback callback, void *context)"
)]
fn set_callback(link: *mut c_void, callback: *const c_void, context: *mut c_void) -> Result<i32> {
    // SAFETY: the declaration asks for null or a function of this type.
    let callback = unsafe { std::mem::transmute::<*const c_void, Option<Callback>>(callback) };
    with_link(link, |link| link.callback = callback.map(|it| (it, context.expose_provenance())))?;
    Ok(SUCCESS)
}

/// Every display has the same rate.
#[objc("CVReturn CVDisplayLinkSetCurrentCGDisplay(CVDisplayLinkRef link, uint32_t display)")]
fn set_display(link: *mut c_void, _display: u32) -> Result<i32> {
    with_link(link, |_| SUCCESS)
}

#[objc("CVReturn CVDisplayLinkStart(CVDisplayLinkRef link)")]
fn start(link: *mut c_void) -> Result<i32> {
    let key = link.addr();
    with_link(link, |link| {
        let (Some((callback, context)), None) = (link.callback, &link.running) else {
            return Ok(ERROR);
        };
        let (sender, stopped) = channel();
        let thread = thread::Builder::new().name("display link".into()).spawn(move || {
            let pacer = Pacer::default();
            let wait = || stopped.recv_timeout(Duration::from_secs_f64(pacer.seconds_left()));
            while wait() == Err(RecvTimeoutError::Timeout) {
                if pacer.take_frame(USUAL_RATE, true) {
                    let (handle, now) =
                        (std::ptr::without_provenance_mut(key), mach_absolute_time());
                    let (now, output) = (stamp(now), stamp(now + period() as u64));
                    // SAFETY: the program gave this function and context, and hasn't stopped the link.
                    autorelease_pool(|| unsafe {
                        callback(handle, &now, &output, 0, &mut 0, context)
                    });
                }
            }
        })?;
        link.running = Some((sender, thread));
        Ok(SUCCESS)
    })?
}

// The library's own function, so that the stamps are on the clock that programs compare them with.
unsafe extern "C" {
    safe fn mach_absolute_time() -> u64;
}

fn period() -> i64 {
    (f64::from(NANOSECONDS) / USUAL_RATE) as i64
}

fn stamp(time: u64) -> CVTimeStamp {
    CVTimeStamp {
        videoTimeScale: NANOSECONDS,
        videoTime: time as i64,
        hostTime: time,
        rateScalar: 1.0,
        videoRefreshPeriod: period(),
        flags: VALID_FIELDS,
        ..CVTimeStamp::default()
    }
}

/// It waits for a callback that is running, unless it is called from that.
#[objc("CVReturn CVDisplayLinkStop(CVDisplayLinkRef link)")]
fn stop(link: *mut c_void) -> Result<i32> {
    let Some((sender, thread)) = with_link(link, |link| link.running.take())? else {
        return Ok(ERROR);
    };
    drop(sender);
    if thread.thread().id() != thread::current().id() {
        thread.join().map_err(|_| "the display link's thread failed")?;
    }
    Ok(SUCCESS)
}

#[objc("Boolean CVDisplayLinkIsRunning(CVDisplayLinkRef link)")]
fn is_running(link: *mut c_void) -> Result<u8> {
    with_link(link, |link| link.running.is_some().into())
}

#[objc("void CVDisplayLinkRelease(CVDisplayLinkRef link)")]
fn release(link: *mut c_void) -> Result {
    if !link.is_null() {
        stop(link)?;
        LINKS.lock().remove(&link.addr());
    }
    Ok(())
}
