//! NSProcessInfo. The system is presented as macOS 15.0.

use std::sync::LazyLock;
use std::time::Duration;

use super::{NSInteger, NSUInteger, Pairs};
use crate::bridge::*;
use crate::string_constants;

structure!(NSOperatingSystemVersion {
    majorVersion: NSInteger,
    minorVersion: NSInteger,
    patchVersion: NSInteger
});

enumeration!(NSProcessInfoThermalState: NSInteger { Nominal = 0, Fair = 1, Serious = 2, Critical = 3 });

options!(NSActivityOptions: NSUInteger, prefix NSActivity {
    IdleDisplaySleepDisabled = 1 << 40, IdleSystemSleepDisabled = 1 << 20, UserInitiated = 0x00ff_ffff,
    Background = 0xff, LatencyCritical = 0xff_0000_0000,
});

// metal-cpp links to these.
string_constants! {
    NSProcessInfoThermalStateDidChangeNotification = "NSProcessInfoThermalStateDidChangeNotification",
    NSProcessInfoPowerStateDidChangeNotification = "NSProcessInfoPowerStateDidChangeNotification",
    NSProcessInfoPerformanceProfileDidChangeNotification = "NSProcessInfoPerformanceProfileDidChangeNotification",
    NSBundleDidLoadNotification = "NSBundleDidLoadNotification",
    NSBundleResourceRequestLowDiskSpaceNotification = "NSBundleResourceRequestLowDiskSpaceNotification",
}

pub(super) fn name() -> String {
    super::path::split(&std::env::args_os().next().unwrap_or_default().to_string_lossy()).1
}

pub(crate) fn processor_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) fn physical_memory() -> u64 {
    // SAFETY: the calls have no preconditions.
    unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES) * libc::sysconf(libc::_SC_PAGESIZE)) as u64 }
}

/// The steady clock that `mach_absolute_time` and `dispatch_time` count by.
pub(crate) fn uptime() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a record.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[objc("@interface NSProcessInfo : NSObject")]
struct ProcessInfo {
    #[objc("@property (copy) NSString *processName")]
    name: Property<String>,
}

#[objc]
impl ProcessInfo {
    #[objc("@property (class, readonly) NSProcessInfo *processInfo")]
    fn shared() -> Ref<Self> {
        static SHARED: LazyLock<Ref<ProcessInfo>> =
            LazyLock::new(|| Ref::new(ProcessInfo { name: name().into() }));
        SHARED.clone()
    }

    #[objc("@property (readonly, copy) NSArray<NSString *> *arguments")]
    fn arguments() -> Vec<String> {
        std::env::args_os().map(|argument| argument.display().to_string()).collect()
    }

    #[objc("@property (readonly, copy) NSDictionary<NSString *, NSString *> *environment")]
    fn environment() -> Pairs<String, String> {
        let text = |text: std::ffi::OsString| text.display().to_string();
        Pairs(std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect())
    }

    #[objc("@property (readonly) int processIdentifier")]
    fn identifier() -> c_int {
        std::process::id() as c_int
    }

    #[objc("@property (readonly, copy) NSString *globallyUniqueString")]
    fn unique_string() -> String {
        format!("{}-{}", super::uuid::Uuid::random().text(), std::process::id())
    }

    #[objc("@property (readonly, copy) NSString *hostName")]
    fn host_name() -> String {
        std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default().trim().into()
    }

    #[objc("@property (readonly) NSUInteger processorCount")]
    #[objc("@property (readonly) NSUInteger activeProcessorCount")]
    fn processor_count() -> usize {
        processor_count()
    }

    #[objc("@property (readonly) unsigned long long physicalMemory")]
    fn physical_memory() -> u64 {
        physical_memory()
    }

    #[objc("@property (readonly) NSTimeInterval systemUptime")]
    fn uptime() -> f64 {
        uptime().as_secs_f64()
    }

    #[objc("@property (readonly) NSOperatingSystemVersion operatingSystemVersion")]
    fn version() -> NSOperatingSystemVersion {
        NSOperatingSystemVersion { majorVersion: 15, minorVersion: 0, patchVersion: 0 }
    }

    #[objc("@property (readonly, copy) NSString *operatingSystemVersionString")]
    fn version_text() -> &'static str {
        "Version 15.0 (Build Tombac)"
    }

    #[objc("- (BOOL)isOperatingSystemAtLeastVersion:(NSOperatingSystemVersion)version")]
    fn is_at_least(version: NSOperatingSystemVersion) -> bool {
        let parts =
            |it: NSOperatingSystemVersion| [it.majorVersion, it.minorVersion, it.patchVersion];
        parts(Self::version()) >= parts(version)
    }

    #[objc("@property (readonly) NSProcessInfoThermalState thermalState")]
    fn thermal_state() -> NSProcessInfoThermalState {
        NSProcessInfoThermalState::Nominal
    }

    #[objc("@property (readonly, getter=isLowPowerModeEnabled) BOOL lowPowerModeEnabled")]
    #[objc("@property (readonly, getter=isiOSAppOnMac) BOOL iOSAppOnMac")]
    #[objc("@property (readonly, getter=isMacCatalystApp) BOOL macCatalystApp")]
    fn no() -> bool {
        false
    }

    // An activity keeps macOS from slowing an idle program, which Linux doesn't do.
    #[objc(
        "- (id<NSObject>)beginActivityWithOptions:(NSActivityOptions)options reason:(NSString *)reason"
    )]
    fn begin_activity(_options: NSActivityOptions, reason: String) -> String {
        reason
    }

    #[objc("- (void)endActivity:(id<NSObject>)activity")]
    fn end_activity(_activity: Option<Id>) {}
}
