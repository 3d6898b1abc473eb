//! NSDate.

use std::time::{Duration, Instant, SystemTime};

use super::NSComparisonResult;
use crate::bridge::*;

/// The seconds from 1970 to the start of 2001, from which dates are counted.
const SINCE_1970: f64 = 978_307_200.0;

header_text!("#define NSTimeIntervalSince1970 978307200.0");

/// An `NSDate`.
#[objc("@interface NSDate : NSObject <NSCopying>")]
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Date {
    /// The seconds since the start of 2001.
    #[objc("@property (readonly) NSTimeInterval timeIntervalSinceReferenceDate")]
    pub seconds: f64,
}

#[objc]
impl Date {
    /// The present.
    #[objc("+ (instancetype)date")]
    #[objc("- (instancetype)init", hidden)]
    #[objc("@property (class, readonly, copy) NSDate *now")]
    pub fn now() -> Self {
        SystemTime::now().into()
    }

    /// When the date comes by the steady clock. One that is years away never does.
    pub fn deadline(&self) -> Option<Instant> {
        let wait = self.since_now().max(0.0);
        (wait < 1e9).then(|| Instant::now() + Duration::from_secs_f64(wait))
    }

    #[objc("+ (instancetype)dateWithTimeIntervalSinceReferenceDate:(NSTimeInterval)seconds")]
    #[objc("- (instancetype)initWithTimeIntervalSinceReferenceDate:(NSTimeInterval)seconds")]
    fn at(seconds: f64) -> Self {
        Self { seconds }
    }

    /// The date that is this many seconds away.
    #[objc("+ (instancetype)dateWithTimeIntervalSinceNow:(NSTimeInterval)seconds")]
    #[objc("- (instancetype)initWithTimeIntervalSinceNow:(NSTimeInterval)seconds")]
    pub fn from_now(seconds: f64) -> Self {
        Self::now().adding(seconds)
    }

    #[objc("+ (instancetype)dateWithTimeIntervalSince1970:(NSTimeInterval)seconds")]
    #[objc("- (instancetype)initWithTimeIntervalSince1970:(NSTimeInterval)seconds")]
    fn from_1970(seconds: f64) -> Self {
        Self::at(seconds - SINCE_1970)
    }

    #[objc("@property (class, readonly, copy) NSDate *distantFuture")]
    fn distant_future() -> Self {
        Self::at(63_113_904_000.0)
    }

    #[objc("@property (class, readonly, copy) NSDate *distantPast")]
    fn distant_past() -> Self {
        Self::at(-63_114_076_800.0)
    }

    #[objc("- (NSDate *)dateByAddingTimeInterval:(NSTimeInterval)seconds")]
    fn adding(&self, seconds: f64) -> Self {
        Self::at(self.seconds + seconds)
    }

    #[objc("+ (NSTimeInterval)timeIntervalSinceReferenceDate")]
    fn seconds_now() -> f64 {
        Self::now().seconds
    }

    #[objc("@property (readonly) NSTimeInterval timeIntervalSince1970")]
    fn since_1970(&self) -> f64 {
        self.seconds + SINCE_1970
    }

    #[objc("@property (readonly) NSTimeInterval timeIntervalSinceNow")]
    fn since_now(&self) -> f64 {
        self.since(&Self::now())
    }

    #[objc("- (NSTimeInterval)timeIntervalSinceDate:(NSDate *)other")]
    fn since(&self, other: &Self) -> f64 {
        self.seconds - other.seconds
    }

    #[objc("- (NSComparisonResult)compare:(NSDate *)other")]
    fn compare(&self, other: &Self) -> NSComparisonResult {
        self.seconds.total_cmp(&other.seconds).into()
    }

    #[objc("- (BOOL)isEqualToDate:(NSDate *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::state::<Self>) == Some(self)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        self.seconds as isize as usize
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        self.calendar_time(libc::gmtime_r) + " +0000"
    }

    /// The time in this machine's zone, to the millisecond.
    pub(super) fn local_time(&self) -> String {
        format!(
            "{}.{:03}",
            self.calendar_time(libc::localtime_r),
            (self.seconds.fract() * 1e3) as u32
        )
    }

    fn calendar_time(
        &self,
        split: unsafe extern "C" fn(*const i64, *mut libc::tm) -> *mut libc::tm,
    ) -> String {
        // SAFETY: zeroes are a valid record, which both functions fill.
        let time = unsafe {
            let mut time = std::mem::zeroed();
            split(&(self.since_1970().floor() as i64), &mut time);
            time
        };
        let libc::tm { tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec, .. } = time;
        format!(
            "{:04}-{:02}-{tm_mday:02} {tm_hour:02}:{tm_min:02}:{tm_sec:02}",
            tm_year + 1900,
            tm_mon + 1
        )
    }
}

impl From<SystemTime> for Date {
    fn from(time: SystemTime) -> Self {
        Self::from_1970(
            time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64(),
        )
    }
}
