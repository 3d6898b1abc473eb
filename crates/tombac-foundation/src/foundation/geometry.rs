//! Core Graphics' points, sizes and rectangles.

use crate::bridge::*;

framework!("CoreGraphics/CGGeometry.h", imports["float.h"]);

/// A coordinate.
pub type CGFloat = f64;

structure!(
    /// A position.
    CGPoint(CGPoint) { x: CGFloat, y: CGFloat }
);
structure!(
    /// An extent.
    CGSize(CGSize) { width: CGFloat, height: CGFloat }
);
structure!(
    /// A rectangle.
    CGRect(CGRect) { origin: CGPoint, size: CGSize }
);

header_text!(
    "
typedef double CGFloat;
#define CGFLOAT_DEFINED 1
#define CGFLOAT_IS_DOUBLE 1
#define CGFLOAT_MIN DBL_MIN
#define CGFLOAT_MAX DBL_MAX

static const CGPoint CGPointZero = {0, 0};
static const CGSize CGSizeZero = {0, 0};
static const CGRect CGRectZero = {{0, 0}, {0, 0}};

NS_INLINE CGPoint CGPointMake(CGFloat x, CGFloat y) { CGPoint point = {x, y}; return point; }
NS_INLINE CGSize CGSizeMake(CGFloat width, CGFloat height) { CGSize size = {width, height}; return size; }
NS_INLINE CGRect CGRectMake(CGFloat x, CGFloat y, CGFloat width, CGFloat height) { CGRect rect = {{x, y}, {width, height}}; return rect; }

// A rectangle's size may be negative.
NS_INLINE CGFloat CGRectGetWidth(CGRect r) { return __builtin_fabs(r.size.width); }
NS_INLINE CGFloat CGRectGetHeight(CGRect r) { return __builtin_fabs(r.size.height); }
NS_INLINE CGFloat CGRectGetMinX(CGRect r) { return r.origin.x + (r.size.width < 0 ? r.size.width : 0); }
NS_INLINE CGFloat CGRectGetMinY(CGRect r) { return r.origin.y + (r.size.height < 0 ? r.size.height : 0); }
NS_INLINE CGFloat CGRectGetMidX(CGRect r) { return r.origin.x + r.size.width / 2; }
NS_INLINE CGFloat CGRectGetMidY(CGRect r) { return r.origin.y + r.size.height / 2; }
NS_INLINE CGFloat CGRectGetMaxX(CGRect r) { return CGRectGetMinX(r) + CGRectGetWidth(r); }
NS_INLINE CGFloat CGRectGetMaxY(CGRect r) { return CGRectGetMinY(r) + CGRectGetHeight(r); }
NS_INLINE CGRect CGRectOffset(CGRect r, CGFloat dx, CGFloat dy) {
    return CGRectMake(CGRectGetMinX(r) + dx, CGRectGetMinY(r) + dy, CGRectGetWidth(r), CGRectGetHeight(r));
}
NS_INLINE bool CGRectIsEmpty(CGRect r) { return r.size.width == 0 || r.size.height == 0; }
NS_INLINE bool CGPointEqualToPoint(CGPoint a, CGPoint b) { return a.x == b.x && a.y == b.y; }
NS_INLINE bool CGSizeEqualToSize(CGSize a, CGSize b) { return a.width == b.width && a.height == b.height; }
NS_INLINE bool CGRectEqualToRect(CGRect a, CGRect b) {
    return CGRectGetMinX(a) == CGRectGetMinX(b) && CGRectGetMinY(a) == CGRectGetMinY(b)
        && CGRectGetWidth(a) == CGRectGetWidth(b) && CGRectGetHeight(a) == CGRectGetHeight(b);
}
NS_INLINE bool CGRectContainsPoint(CGRect r, CGPoint p) {
    return p.x >= CGRectGetMinX(r) && p.x < CGRectGetMaxX(r) && p.y >= CGRectGetMinY(r) && p.y < CGRectGetMaxY(r);
}"
);
