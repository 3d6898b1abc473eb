//! Core Graphics' named colour spaces, which say what the values in a layer's drawables mean.

use std::sync::LazyLock;

use tombac::ColorSpace;
use tombac_foundation::prelude::*;

use crate::metal::{Result, warn};

/// The type has a header of its own, which C++ can include.
mod header {
    use tombac_foundation::prelude::*;

    framework!("CoreGraphics/CGColorSpace.h");
    header_text!("typedef void *CGColorSpaceRef;");
}

/// A `CGColorSpaceRef`. It is the address of an object, since programs may give it to `CFRelease`.
pub type Handle = *mut c_void;

#[objc("@interface TombacColorSpace : NSObject", hidden)]
struct Named {
    name: &'static str,
    space: ColorSpace,
}

macro_rules! named_spaces {
    ($($constant:ident $name:literal = $space:ident,)*) => {
        string_constants!($($constant = $name,)*);

        /// The one object of each space.
        static ALL: LazyLock<Vec<Ref<Named>>> = LazyLock::new(|| {
            vec![$(Ref::new(Named { name: $name, space: ColorSpace::$space })),*]
        });
    };
}

named_spaces! {
    kCGColorSpaceSRGB "kCGColorSpaceSRGB" = Srgb,
    kCGColorSpaceLinearSRGB "kCGColorSpaceLinearSRGB" = LinearSrgb,
    kCGColorSpaceExtendedSRGB "kCGColorSpaceExtendedSRGB" = ExtendedSrgb,
    kCGColorSpaceExtendedLinearSRGB "kCGColorSpaceExtendedLinearSRGB" = ExtendedLinearSrgb,
    kCGColorSpaceDisplayP3 "kCGColorSpaceDisplayP3" = DisplayP3,
    kCGColorSpaceLinearDisplayP3 "kCGColorSpaceLinearDisplayP3" = LinearDisplayP3,
    kCGColorSpaceExtendedDisplayP3 "kCGColorSpaceExtendedDisplayP3" = ExtendedDisplayP3,
    kCGColorSpaceExtendedLinearDisplayP3 "kCGColorSpaceExtendedLinearDisplayP3" =
        ExtendedLinearDisplayP3,
    kCGColorSpaceLinearITUR_2020 "kCGColorSpaceLinearITUR_2020" = LinearItur2020,
    kCGColorSpaceExtendedLinearITUR_2020 "kCGColorSpaceExtendedLinearITUR_2020" =
        ExtendedLinearItur2020,
    kCGColorSpaceITUR_2100_PQ "kCGColorSpaceITUR_2100_PQ" = Itur2100Pq,
    kCGColorSpaceITUR_2100_HLG "kCGColorSpaceITUR_2100_HLG" = Itur2100Hlg,
}

fn address(named: &Instance<Named>) -> Handle {
    std::ptr::from_ref(named).cast_mut().cast()
}

pub fn to_handle(space: Option<ColorSpace>) -> Handle {
    let named = ALL.iter().find(|named| Some(named.space) == space);
    named.map_or(std::ptr::null_mut(), |named| address(named))
}

pub fn from_handle(handle: Handle) -> Result<Option<ColorSpace>> {
    match ALL.iter().find(|named| address(named) == handle) {
        None if !handle.is_null() => Err(Failure::new("the pointer is not a colour space")),
        named => Ok(named.map(|named| named.space)),
    }
}

#[objc("CGColorSpaceRef CGColorSpaceCreateWithName(NSString *name)")]
fn create_with_name(name: String) -> Handle {
    let Some(named) = ALL.iter().find(|named| named.name == name) else {
        warn(format_args!("there is no colour space {name}"));
        return std::ptr::null_mut();
    };
    // The caller owns a count, which `CFRelease` may take back.
    std::mem::forget(named.clone());
    address(named)
}

/// The objects last as long as the process.
#[objc("void CGColorSpaceRelease(CGColorSpaceRef space)")]
fn release(_space: Handle) {}
