//! Numbers, enumerations and structs, which are the same in C and in Rust.

use super::call::{Call, Failure};
use super::convert::{Argument, Raw, Return};
use crate::runtime::encoding::Encoding;

/// A type with a C layout and no invalid values, which may be a field or an element of a slice.
pub trait Plain: Copy + 'static {
    /// The encoding of the C type.
    const ENCODING: Encoding;

    /// Declares a variable of this type in C.
    fn declare(name: &str) -> String;
}

/// Lets a type cross as it is.
#[doc(hidden)]
#[macro_export]
macro_rules! plain {
    ($type:ty, $c_name:expr, $encoding:expr) => {
        const _: () = {
            use $crate::bridge::expansion as x;

            impl x::Plain for $type {
                const ENCODING: x::Encoding = $encoding;
                fn declare(name: &str) -> String {
                    format!("{} {name}", $c_name)
                }
            }
            // SAFETY: the macros that use this make only numbers, and C structs of plain fields.
            unsafe impl x::Raw for $type {}
            impl x::Argument for $type {
                type Raw = Self;
                const ENCODING: x::Encoding = <Self as x::Plain>::ENCODING;
                #[inline(always)]
                unsafe fn from_raw(raw: Self) -> ::std::result::Result<Self, x::Failure> {
                    Ok(raw)
                }
            }
            impl x::Return for $type {
                type Raw = Self;
                const ENCODING: x::Encoding = <Self as x::Plain>::ENCODING;
                #[inline(always)]
                fn into_raw(self, _: &x::Call) -> Self {
                    self
                }
            }
        };
    };
}

macro_rules! numbers {
    ($($type:ty: $c_name:literal $encoding:literal),* $(,)?) => {
        $(plain!($type, $c_name, Encoding::Text($encoding));)*
    };
}

numbers! {
    i8: "int8_t" "c", i16: "int16_t" "s", i32: "int32_t" "i", i64: "int64_t" "q",
    u8: "uint8_t" "C", u16: "uint16_t" "S", u32: "uint32_t" "I", u64: "uint64_t" "Q",
    isize: "NSInteger" "q", usize: "NSUInteger" "Q", f32: "float" "f", f64: "double" "d",
}

impl<T: Plain, const LENGTH: usize> Plain for [T; LENGTH] {
    const ENCODING: Encoding = Encoding::Array(LENGTH, &T::ENCODING);

    fn declare(name: &str) -> String {
        T::declare(&format!("{name}[{LENGTH}]"))
    }
}

// SAFETY: it has no bytes.
unsafe impl Raw for () {}

impl Argument for () {
    type Raw = ();
    const ENCODING: Encoding = Encoding::Text("v");

    unsafe fn from_raw((): ()) -> Result<(), Failure> {
        Ok(())
    }
}

impl Return for () {
    type Raw = ();
    const ENCODING: Encoding = Encoding::Text("v");

    fn into_raw(self, _: &Call) {}
}

/// Declares an `NS_ENUM`, as a newtype that may hold any value, with a constant for each case.
///
/// A case's name in C is the prefix, which is the type's name unless one is given, and then its
/// name here without a leading underscore.
#[macro_export]
macro_rules! enumeration {
    ($(#[$doc:meta])* $name:ident: $base:ty $(, prefix $prefix:ident)? { $($cases:tt)* }) => {
        $crate::enumeration!(@ "NS_ENUM" $(#[$doc])* $name, $base, [$($prefix)? $name], $($cases)*);
    };
    (@ $kind:literal $(#[$doc:meta])* $name:ident, $base:ty, [$prefix:ident $($_unused:ident)?],
     $($(#[$case_doc:meta])* $case:ident = $value:expr),* $(,)?) => {
        $(#[$doc])*
        #[allow(missing_docs, non_camel_case_types, unreachable_pub)]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(transparent)]
        pub struct $name(pub $base);

        #[allow(dead_code, missing_docs, non_upper_case_globals)]
        impl $name {
            $($(#[$case_doc])* pub const $case: Self = Self($value);)*
        }

        $crate::plain!($name, stringify!($name), <$base as $crate::bridge::Plain>::ENCODING);
        $crate::declare!($crate::bridge::expansion::Item::Enumeration {
            head: concat!($kind, "(", stringify!($base), ", ", stringify!($name), ")"),
            prefix: stringify!($prefix),
            values: &[$((stringify!($case), $name::$case.0 as i128)),*],
        });
    };
}

/// Declares an `NS_OPTIONS`, as [`enumeration!`] does, with `|` and `contains`.
#[macro_export]
macro_rules! options {
    ($(#[$doc:meta])* $name:ident: $base:ty $(, prefix $prefix:ident)? { $($cases:tt)* }) => {
        $crate::enumeration!(@ "NS_OPTIONS" $(#[$doc])* $name, $base, [$($prefix)? $name], $($cases)*);

        #[allow(dead_code)]
        impl $name {
            /// Whether every bit of `other` is set.
            pub fn contains(self, other: Self) -> bool {
                self.0 & other.0 == other.0
            }
        }

        impl ::std::ops::BitOr for $name {
            type Output = Self;
            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }
    };
}

/// Declares a C struct. It has no tag unless one follows its name in parentheses.
#[macro_export]
macro_rules! structure {
    ($(#[$doc:meta])* $name:ident $(($tag:ident))? { $($field:ident: $type:ty),* $(,)? }) => {
        $(#[$doc])*
        #[allow(missing_docs, non_camel_case_types, non_snake_case, unreachable_pub)]
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[repr(C)]
        pub struct $name {
            $(pub $field: $type),*
        }

        $crate::plain!($name, stringify!($name), $crate::bridge::expansion::Encoding::Struct(
            [$(stringify!($tag),)? "?"][0],
            &[$(<$type as $crate::bridge::Plain>::ENCODING),*],
        ));
        $crate::declare!($crate::bridge::expansion::Item::Structure {
            name: stringify!($name),
            tag: concat!($(stringify!($tag), " ")?),
            fields: &[$((stringify!($field), <$type as $crate::bridge::Plain>::declare)),*],
        });
    };
}
