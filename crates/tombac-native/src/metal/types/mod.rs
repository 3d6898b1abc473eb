//! Metal's enumerations and structs as C has them, and their conversions to and from `tombac`'s.

mod command;
mod geometry;
mod render;
mod resource;
mod shader;

pub(crate) use self::{command::*, geometry::*, render::*, resource::*, shader::*};

// The header spells an enumeration's base type as its declaration here does.
#[allow(non_camel_case_types)]
pub(crate) type uint8_t = u8;
#[allow(non_camel_case_types)]
pub(crate) type uint32_t = u32;

/// Pairs enumerations with those of `tombac` that have the same numbers. A program can pass any
/// number, so the way to `tombac` can fail.
macro_rules! mirror {
    ($($metal:ident = $raw:ident),* $(,)?) => {$(
        impl TryFrom<$metal> for tombac::$raw {
            type Error = Failure;

            fn try_from(value: $metal) -> Result<Self, Failure> {
                Self::from_raw(value.0 as u64).ok_or_else(|| {
                    Failure::new(format!("{} {} is not supported", stringify!($metal), value.0))
                })
            }
        }

        impl From<tombac::$raw> for $metal {
            fn from(value: tombac::$raw) -> Self {
                Self(value as _)
            }
        }
    )*};
}
use mirror;

/// Declares a long enumeration whose names and numbers are all in a table of `tombac`'s.
macro_rules! from_table {
    ($metal:ident = $raw:ident $(, and $extra:ident)?) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(transparent)]
        pub struct $metal(pub usize);

        const _: () = {
            use tombac_foundation::bridge::expansion::{Item, Plain};

            const ALL: &[tombac::$raw] = tombac::$raw::ALL;
            const EXTRA: &[tombac::$raw] = &[$(tombac::$raw::$extra)?];
            const VALUES: [(&str, i128); EXTRA.len() + ALL.len()] = {
                let (mut values, mut at) = ([("", 0); EXTRA.len() + ALL.len()], 0);
                while at < values.len() {
                    let value = if at < ALL.len() { ALL[at] } else { EXTRA[at - ALL.len()] };
                    values[at] = (value.name(), value as i128);
                    at += 1;
                }
                values
            };
            tombac_foundation::plain!($metal, stringify!($metal), <usize as Plain>::ENCODING);
            tombac_foundation::declare!(Item::Enumeration {
                head: concat!("NS_ENUM(NSUInteger, ", stringify!($metal), ")"),
                prefix: stringify!($metal),
                values: &VALUES,
            });
        };
    };
}
use from_table;
