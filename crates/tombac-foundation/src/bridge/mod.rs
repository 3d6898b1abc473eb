//! Objective-C classes that are written in safe Rust.
//!
//! Each method is described once, by its Objective-C declaration beside its Rust body. The
//! declaration gives the selector, the rules for counting references, and the header's line. The
//! Rust types give the type encoding and the conversions, and [`type_check`] has clang confirm that
//! the two agree. Descriptions gather in a linker section, so there is no list of classes.
//!
//! ```
//! use tombac_foundation::prelude::*;
//!
//! // What this module and those inside it declare goes in <Shapes/Shapes.h>.
//! framework!("Shapes", imports ["Foundation/Foundation.h"]);
//!
//! enumeration!(Fill: NSUInteger { None = 0, Solid = 1 });
//!
//! // `alloc` and `init` use `Default`, and `copy` uses `Clone`.
//! #[objc("@interface Polygon : NSObject <NSCopying>")]
//! #[derive(Clone)]
//! struct Polygon {
//!     #[objc("@property NSUInteger sides", default = 3)]
//!     sides: Property<usize>,
//!     #[objc("@property Fill fill")]
//!     fill: Property<Fill>,
//! }
//!
//! #[objc]
//! impl Polygon {
//!     // An `Err` fills in the `NSError`. In a method that has none, it aborts with its message.
//!     #[objc("- (NSString *)nameAndReturnError:(NSError **)error")]
//!     fn name(&self) -> Result<&str, Failure> {
//!         let names = ["triangle", "square"];
//!         let name = names.get(self.sides.get().wrapping_sub(3));
//!         name.copied().ok_or(Failure::new("the polygon has no name"))
//!     }
//!
//!     #[objc("+ (double)sumOf:(const double *)lengths count:(NSUInteger)count")]
//!     fn sum(#[count(count)] lengths: &[f64], count: usize) -> f64 {
//!         lengths.iter().sum()
//!     }
//! }
//!
//! refuse!(Polygon, "polygons are flat", ["@property (readonly) double volume"]);
//! # fn main() {
//! let (_, header) = headers().into_iter().find(|(path, _)| path == "Shapes/Shapes.h").unwrap();
//! assert!(header.contains("@property NSUInteger sides;"));
//! # }
//! ```
//!
//! | `#[objc("...")]` on | Declares |
//! |---|---|
//! | a struct, with `@interface` | A class. Each class in an object's ancestry has its own struct in the object |
//! | a struct, with `@protocol` | The protocol and a private class. That inherits from the class of the first protocol listed that has one |
//! | a field | A property that is kept in a [`Property`] or an [`Owned`], or is read-only and cloned |
//! | a function in an `#[objc] impl` | A method, or a property's getter, which `#[objc(setter)]` follows. The receiver is `&self` or a first parameter named `this` |
//! | a trait | A protocol that the program implements. The trait sends its messages to any [`Object`]. An `optional` one returns an `Option` |
//! | a free function | An exported C function |
//!
//! `hidden` keeps a declaration out of the header. An initialiser or a class method that returns its
//! class's struct fills in or allocates an instance of the receiving class. [`Argument`], [`Counted`]
//! and [`Return`] list the types that cross. A panic aborts, naming the class and the selector.

mod block;
mod call;
mod check;
mod convert;
mod description;
mod header;
mod plain;
mod property;
mod reference;
mod send;
mod start;

pub use std::ffi::{CStr, c_char, c_int, c_void};

pub use parking_lot::Mutex;
pub use tombac_declare::{objc, refuse};

pub use self::block::{Block, BorrowedBlock};
pub use self::call::Failure;
pub use self::check::type_check;
pub use self::convert::{Argument, Callback, Counted, Out, RawId, Return, Zone};
pub use self::description::Described;
pub use self::header::headers;
pub use self::plain::Plain;
pub use self::property::{Owned, Property};
pub use self::reference::{Id, Instance, Ref, Weak};
pub use crate::runtime::pool::autorelease_pool;
pub use crate::runtime::variadic::Variadic;
pub use crate::runtime::{Class, Object, Sel, fatal};
pub use crate::{enumeration, framework, header_text, options, selector, structure};

/// Everything that the code which the macros write refers to.
#[doc(hidden)]
pub mod expansion {
    pub use super::call::*;
    pub use super::convert::*;
    pub use super::description::*;
    pub use super::property::Copied;
    pub use super::send::{Arguments, send};
    pub use super::*;
    pub use crate::runtime::encoding::Encoding;
    pub use crate::runtime::method::Imp;
    pub use crate::runtime::object::State;
}
