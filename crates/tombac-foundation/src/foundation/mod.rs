//! Foundation's classes, as far as Metal programs use them.
//!
//! Each public class is concrete, with its contents in Rust. A program may subclass NSObject freely,
//! but a subclass of a string or a collection can't bring storage of its own.

mod array;
mod bundle;
mod coder;
mod contents;
mod data;
mod date;
mod dictionary;
mod encoding;
mod error;
mod file;
mod file_handle;
pub(crate) mod format;
mod geometry;
mod json;
mod lock;
mod notification;
mod number;
mod object;
mod path;
mod process;
mod scanner;
mod set;
mod string;
mod string_search;
mod thread;
mod url;
mod uuid;

pub use self::bundle::Bundle;
pub use self::data::Data;
pub use self::date::Date;
pub use self::dictionary::Pairs;
pub use self::error::Error;
pub use self::geometry::{CGFloat, CGPoint, CGRect, CGSize};
pub use self::notification::{Notification, NotificationCenter};
pub use self::number::{Number, Value};
pub use self::object::ObjectProtocol;
pub(crate) use self::object::Root;
pub(crate) use self::process::{physical_memory, processor_count, uptime};
pub use self::string::StringConstant;
pub use self::url::Url;
use crate::bridge::*;

/// Foundation's signed integer.
pub type NSInteger = isize;
/// Foundation's unsigned integer.
pub type NSUInteger = usize;

/// `NSNotFound`.
const NOT_FOUND: usize = isize::MAX as usize;

framework!("Foundation", imports ["CoreFoundation/CoreFoundation.h", "objc/NSObject.h"]);

structure!(
    /// A run of indices.
    NSRange(_NSRange) { location: NSUInteger, length: NSUInteger }
);

enumeration!(NSComparisonResult: NSInteger, prefix NSOrdered { Ascending = -1, Same = 0, Descending = 1 });

enumeration!(NSQualityOfService: NSInteger {
    UserInteractive = 0x21, UserInitiated = 0x19, Utility = 0x11, Background = 0x09, Default = -1,
});

header_text!(
    "
typedef double NSTimeInterval;
typedef NSRange *NSRangePointer;
typedef NSString *NSErrorDomain, *NSErrorUserInfoKey, *NSExceptionName, *NSNotificationName;
typedef NSComparisonResult (^NSComparator)(id first, id second);

enum : NSInteger { NSNotFound = NSIntegerMax };

#ifndef MIN
#define MIN(a, b) ({ __typeof__(a) tombac_a = (a); __typeof__(b) tombac_b = (b); tombac_a < tombac_b ? tombac_a : tombac_b; })
#endif
#ifndef MAX
#define MAX(a, b) ({ __typeof__(a) tombac_c = (a); __typeof__(b) tombac_d = (b); tombac_c < tombac_d ? tombac_d : tombac_c; })
#endif
#ifndef ABS
#define ABS(a) ({ __typeof__(a) tombac_e = (a); tombac_e < 0 ? -tombac_e : tombac_e; })
#endif
#define NSLocalizedString(key, comment) (key)

NS_INLINE NSRange NSMakeRange(NSUInteger location, NSUInteger length) { NSRange range = {location, length}; return range; }
NS_INLINE NSUInteger NSMaxRange(NSRange range) { return range.location + range.length; }
NS_INLINE BOOL NSLocationInRange(NSUInteger at, NSRange range) { return at >= range.location && at - range.location < range.length; }
NS_INLINE BOOL NSEqualRanges(NSRange a, NSRange b) { return a.location == b.location && a.length == b.length; }

typedef CGPoint NSPoint;
typedef CGSize NSSize;
typedef CGRect NSRect;
#define NSZeroPoint CGPointZero
#define NSZeroSize CGSizeZero
#define NSZeroRect CGRectZero
#define NSMakePoint CGPointMake
#define NSMakeSize CGSizeMake
#define NSMakeRect CGRectMake
#define NSEqualPoints CGPointEqualToPoint
#define NSEqualSizes CGSizeEqualToSize
#define NSEqualRects CGRectEqualToRect
#define NSWidth CGRectGetWidth
#define NSHeight CGRectGetHeight
#define NSMinX CGRectGetMinX
#define NSMinY CGRectGetMinY
#define NSMidX CGRectGetMidX
#define NSMidY CGRectGetMidY
#define NSMaxX CGRectGetMaxX
#define NSMaxY CGRectGetMaxY
#define NSPointInRect(point, rect) CGRectContainsPoint(rect, point)
#define NSPointToCGPoint(point) (point)
#define NSPointFromCGPoint(point) (point)
#define NSSizeToCGSize(size) (size)
#define NSSizeFromCGSize(size) (size)
#define NSRectToCGRect(rect) (rect)
#define NSRectFromCGRect(rect) (rect)

#if __has_feature(objc_arc)
NS_INLINE CF_RETURNS_RETAINED CFTypeRef CFBridgingRetain(id object) { return (__bridge_retained CFTypeRef)object; }
NS_INLINE id CFBridgingRelease(CFTypeRef CF_CONSUMED object) { return (__bridge_transfer id)object; }
#else
NS_INLINE CFTypeRef CFBridgingRetain(id object) { return object ? CFRetain((CFTypeRef)object) : NULL; }
NS_INLINE id CFBridgingRelease(CFTypeRef object) { return [(id)object autorelease]; }
#endif"
);

impl NSRange {
    const NOT_FOUND: Self = Self { location: NOT_FOUND, length: 0 };

    /// The indices, if they all lie within `length`.
    fn within(self, length: usize) -> Result<std::ops::Range<usize>, Failure> {
        let Self { location, length: count } = self;
        let end = location.checked_add(count).filter(|&end| end <= length);
        end.map(|end| location..end).ok_or_else(|| {
            let message =
                format!("the range {{{location}, {count}}} is beyond the length, {length}");
            Failure::exception("NSRangeException", message)
        })
    }
}

/// The index, if it is below `count`.
fn check_index(index: usize, count: usize) -> Result<usize, Failure> {
    let beyond = || format!("index {index} is beyond the bounds, of {count}");
    (index < count).then_some(index).ok_or_else(|| Failure::exception("NSRangeException", beyond()))
}

impl From<std::cmp::Ordering> for NSComparisonResult {
    fn from(ordering: std::cmp::Ordering) -> Self {
        Self(ordering as isize)
    }
}

#[objc("NSString *NSStringFromRange(NSRange range)")]
fn string_from_range(range: NSRange) -> String {
    format!("{{{}, {}}}", range.location, range.length)
}

#[objc("NSString *NSStringFromPoint(NSPoint point)")]
fn string_from_point(point: CGPoint) -> String {
    format!("{{{}, {}}}", point.x, point.y)
}

#[objc("NSString *NSStringFromSize(NSSize size)")]
fn string_from_size(size: CGSize) -> String {
    format!("{{{}, {}}}", size.width, size.height)
}

#[objc("NSString *NSStringFromRect(NSRect rect)")]
fn string_from_rect(rect: CGRect) -> String {
    format!("{{{}, {}}}", string_from_point(rect.origin), string_from_size(rect.size))
}

#[objc("NSString *NSStringFromClass(Class cls)")]
fn string_from_class(class: Option<&Class>) -> Option<String> {
    class.map(Class::to_string)
}

#[objc("NSString *NSStringFromSelector(SEL selector)")]
fn string_from_selector(selector: Option<Sel>) -> Option<String> {
    selector.as_ref().map(Sel::to_string)
}

#[objc("NSString *NSStringFromProtocol(Protocol *protocol)")]
fn string_from_protocol(protocol: Option<&crate::runtime::protocol::Protocol>) -> Option<String> {
    Some(protocol?.name().to_string_lossy().into())
}

#[objc("Class NSClassFromString(NSString *name)")]
fn class_from_string(name: Option<String>) -> Option<&'static Class> {
    Class::named(&std::ffi::CString::new(name?).ok()?)
}

#[objc("SEL NSSelectorFromString(NSString *name)")]
fn selector_from_string(name: Option<String>) -> Option<Sel> {
    Some(Sel::new(&std::ffi::CString::new(name?).ok()?))
}

#[objc("Protocol *NSProtocolFromString(NSString *name)")]
fn protocol_from_string(name: Option<String>) -> Option<&'static Object> {
    Some(
        crate::runtime::protocol::Protocol::named(&std::ffi::CString::new(name?).ok()?)?
            .as_object(),
    )
}
