//! Fills the runtime from the descriptions, when the library is loaded.

use std::ffi::{CStr, CString};

use rustc_hash::FxHashMap;

use super::Id;
use super::description::{
    Body, ClassDescription, Item, Member, Visibility, declarations, listed_protocols,
};
use crate::runtime::encoding::Encoding;
use crate::runtime::method::{Imp, Method};
use crate::runtime::protocol::{Kind, Protocol};
use crate::runtime::{self, Class, Object, Sel, fatal};

/// It runs before the constructors of whatever links to the library.
#[used]
#[unsafe(link_section = ".init_array.00100")]
static CONSTRUCTOR: extern "C" fn() = start;

/// The descriptions by whether they are protocols, and by name.
type Descriptions = FxHashMap<(bool, &'static str), &'static ClassDescription>;

extern "C" fn start() {
    let items = || declarations().iter().map(|declaration| &declaration.item);
    let classes = items().filter_map(|item| match *item {
        Item::Class(class) => Some(((class.is_protocol(), class.name), class)),
        _ => None,
    });
    let classes: Descriptions = classes.collect();

    // Protocols are objects, so the classes come first.
    classes.values().for_each(|class| _ = define(class, &classes));
    runtime::start(classes[&(false, "NSObject")].class);
    classes.values().for_each(|class| adopt_protocols(class));

    for item in items() {
        match *item {
            Item::Members { class, members } => add_methods(class(), members),
            Item::Protocol { declaration, name, members } if !name.is_empty() => {
                let declared = protocol(name);
                listed_protocols(declaration).for_each(|above| declared.inherit(protocol(above)));
                members.iter().for_each(|member| declare_method(declared, member));
            }
            _ => {}
        }
    }
}

fn c_string(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

fn protocol(name: &str) -> &'static Protocol {
    Protocol::register(&c_string(name)).0
}

/// Defines a class after its superclasses.
fn define(description: &ClassDescription, all: &Descriptions) -> &'static Class {
    let ClassDescription { class, metaclass, declaration, name, is_counted, .. } = *description;
    if class.is_defined() {
        return class;
    }
    let interface = |above| {
        let missing = || fatal(format_args!("the superclass of `{declaration}` is not described"));
        all.get(&(false, above)).unwrap_or_else(missing)
    };
    let (name, superclass) = if description.is_protocol() {
        let above = listed_protocols(declaration).find_map(|above| all.get(&(true, above)));
        (format!("Tombac{name}"), Some(above.unwrap_or_else(|| interface("NSObject"))))
    } else {
        (name.to_string(), description.superclass().map(interface))
    };
    let name: &CStr = Box::leak(c_string(&name).into());
    class.define(metaclass, name, superclass.map(|above| define(above, all)), is_counted);
    class.register();
    class
}

fn adopt_protocols(description: &ClassDescription) {
    let class = description.class;
    let listed = || listed_protocols(description.declaration);
    if description.is_protocol() {
        let own = protocol(description.name);
        listed().for_each(|above| own.inherit(protocol(above)));
        class.add_protocol(own);
    } else {
        listed().for_each(|name| class.add_protocol(protocol(name)));
    }

    // A class that describes its own `-copyWithZone:` overrides this one.
    if listed().any(|name| name == "NSCopying") {
        const TYPES: &[Encoding] = &[Encoding::OBJECT, super::Zone::POINTER];
        class.add_method(Method::new(
            Sel::new(c"copyWithZone:"),
            TYPES,
            Imp::new(copy as *const ()),
        ));
    }
}

extern "C" fn copy(object: &Object) -> super::RawId {
    Id::into_raw(object.duplicate())
}

fn add_methods(description: &ClassDescription, members: &'static [Member]) {
    let declared = description.is_protocol().then(|| protocol(description.name));
    for member in members {
        let selector = Sel::new(member.selector);
        let class = if member.is_class_method { description.metaclass } else { description.class };
        match member.body {
            Body::Code(imp) => class.add_method(Method::new(selector, member.types, imp)),
            Body::Refused(reason) => class.add_method(Method::refused(selector, reason)),
            Body::Absent => {}
        }
        if let Some(protocol) = declared.filter(|_| !member.types.is_empty()) {
            declare_method(protocol, member);
        }
    }
}

fn declare_method(protocol: &Protocol, member: &'static Member) {
    let is_required = member.visibility != Visibility::Optional;
    let kind = Kind { is_required, is_instance: !member.is_class_method };
    protocol.add_method(kind, Method::declared(Sel::new(member.selector), member.types));
}
