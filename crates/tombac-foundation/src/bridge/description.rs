//! The records that the macros leave in a linker section, one for each thing that is declared.

// The fields are filled in by macros, and are hidden from the documentation.
#![allow(missing_docs)]

use std::ffi::CStr;
use std::marker::PhantomData;

use crate::runtime::encoding::Encoding;
use crate::runtime::method::Imp;
use crate::runtime::object::State;
use crate::runtime::{Class, Object};

/// A struct that `#[objc]` has made the state of a class.
pub trait Described: State + Sized {
    #[doc(hidden)]
    const CLASS: *const Class;

    #[doc(hidden)]
    fn description() -> &'static ClassDescription;

    /// The state of an instance that no initialiser has given one.
    #[doc(hidden)]
    fn initial(object: &Object) -> Option<Self>;

    /// The class.
    fn class() -> &'static Class {
        Self::description().class
    }
}

pub struct Declaration {
    pub module: &'static str,
    pub line: u32,
    pub item: Item,
}

pub enum Item {
    /// The header for a module and those inside it.
    Framework {
        name: &'static str,
        imports: &'static [&'static str],
    },
    Class(&'static ClassDescription),
    Members {
        class: fn() -> &'static ClassDescription,
        members: &'static [Member],
    },
    /// Messages that Rust sends. Without a name, they are declared elsewhere.
    Protocol {
        declaration: &'static str,
        name: &'static str,
        members: &'static [Member],
    },
    Enumeration {
        /// What comes before the braces, such as `NS_ENUM(NSUInteger, MTLLoadAction)`.
        head: &'static str,
        prefix: &'static str,
        values: &'static [(&'static str, i128)],
    },
    Structure {
        name: &'static str,
        tag: &'static str,
        fields: &'static [Field],
    },
    Function(Member),
    /// Text that goes into the header as it is.
    Text(&'static str),
}

/// A field's name, and the function that declares a variable of its type.
pub type Field = (&'static str, fn(&str) -> String);

pub struct ClassDescription {
    pub declaration: &'static str,
    /// The name of the class, or of the protocol that it stands behind.
    pub name: &'static str,
    pub class: &'static Class,
    pub metaclass: &'static Class,
    pub is_hidden: bool,
    pub is_counted: bool,
}

/// A method, one accessor of a property, or a C function.
pub struct Member {
    pub declaration: &'static str,
    pub visibility: Visibility,
    pub selector: &'static CStr,
    pub is_class_method: bool,
    /// The result and then the parameters. A method that aborts has none.
    pub types: &'static [Encoding],
    pub body: Body,
}

#[derive(PartialEq)]
pub enum Visibility {
    Shown,
    Optional,
    Hidden,
}

pub enum Body {
    Code(Imp),
    Refused(&'static str),
    Absent,
}

impl ClassDescription {
    pub(super) fn is_protocol(&self) -> bool {
        self.declaration.starts_with("@protocol")
    }

    /// The superclass that an `@interface` names.
    pub(super) fn superclass(&self) -> Option<&'static str> {
        self.declaration.split_once(':')?.1.trim_start().split([' ', '<']).next()
    }
}

/// The protocols that a declaration ends with.
pub(super) fn listed_protocols(declaration: &'static str) -> impl Iterator<Item = &'static str> {
    // A list of protocols follows a space, and a list of generic parameters doesn't.
    let list = declaration.rsplit_once(" <").map_or("", |(_, list)| list);
    list.split([',', ' ', '>']).filter(|name| !name.is_empty())
}

/// Everything that the crates in this library or program declare, in no particular order.
pub(super) fn declarations() -> &'static [Declaration] {
    unsafe extern "C" {
        static __start_tombac_declarations: u8;
        static __stop_tombac_declarations: u8;
    }
    let (start, stop) =
        (&raw const __start_tombac_declarations, &raw const __stop_tombac_declarations);
    let length = (stop.addr() - start.addr()) / size_of::<Declaration>();
    // SAFETY: the linker defines the bounds of the section, which only `declare!` adds to.
    unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(start.addr()), length) }
}

#[doc(hidden)]
#[macro_export]
macro_rules! declare {
    ($item:expr) => {
        const _: () = {
            #[used]
            #[unsafe(link_section = "tombac_declarations")]
            static DECLARATION: $crate::bridge::expansion::Declaration =
                $crate::bridge::expansion::Declaration {
                    module: module_path!(),
                    line: line!(),
                    item: $item,
                };
        };
    };
}

/// Names the header for this module and those inside it: `"Metal"` is `<Metal/Metal.h>`, and a name
/// with a slash is a path.
#[macro_export]
macro_rules! framework {
    ($name:literal $(, imports $imports:expr)? $(,)?) => {
        $crate::declare!($crate::bridge::expansion::Item::Framework {
            name: $name,
            imports: { let _imports: &[&str] = &[]; $(let _imports = &$imports;)? _imports },
        });
    };
}

/// Puts text in the header, after the enumerations and structs and before the protocols.
#[macro_export]
macro_rules! header_text {
    ($text:expr $(,)?) => {
        $crate::declare!($crate::bridge::expansion::Item::Text($text));
    };
}

/// Lets a macro ask whether a type is `Default` or `Clone`. A method call on `&Probe<T>` finds the
/// trait that needs the bound first, and falls back to `Without`.
pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    pub const NEW: Self = Self(PhantomData);
}

pub trait WithDefault<T> {
    fn default_value(&self) -> Option<T>;
}

pub trait WithClone<T> {
    fn cloned_value(&self, value: &T) -> Option<T>;
}

pub trait Without<T> {
    fn default_value(&self) -> Option<T> {
        None
    }

    fn cloned_value(&self, _: &T) -> Option<T> {
        None
    }
}

impl<T: Default> WithDefault<T> for Probe<T> {
    fn default_value(&self) -> Option<T> {
        Some(T::default())
    }
}

impl<T: Clone> WithClone<T> for Probe<T> {
    fn cloned_value(&self, value: &T) -> Option<T> {
        Some(value.clone())
    }
}

impl<T> Without<T> for &Probe<T> {}
