//! Protocols. There is one object for each name, however many images declare it.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_uint};
use std::ptr;

use parking_lot::{Mutex, RwLock};

use super::method::{Description, Imp, Method};
use super::property::{Attribute, Property};
use super::{Bool, Class, Object, Sel, keep_string, malloc_list};

/// A protocol, which is an object of the class `Protocol`.
#[repr(C)]
pub struct Protocol {
    object: Object,
    name: &'static CStr,
    members: RwLock<Members>,
}

#[derive(Default)]
struct Members {
    protocols: Vec<&'static Protocol>,
    methods: Vec<(Kind, Method)>,
    properties: Vec<(Kind, &'static Property)>,
}

/// Which of a protocol's four lists a member is in.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    /// Whether it comes before `@optional`.
    pub is_required: bool,
    /// Whether instances have it, and not the class.
    pub is_instance: bool,
}

static CLASS: Class = Class::empty();
static REGISTERED: Mutex<BTreeMap<&'static CStr, &'static Protocol>> = Mutex::new(BTreeMap::new());

pub(super) fn define_class(root: &'static Class) {
    CLASS.define(Box::leak(Box::new(Class::empty())), c"Protocol", Some(root), true);
    CLASS.register();
    // ARC and C programs take a protocol to live forever, whatever its count.
    extern "C" fn stay() {}
    CLASS.add_method(Method::with_types(Sel::new(c"dealloc"), c"v@:", Imp::new(stay as *const ())));
}

impl Kind {
    fn new(is_required: Bool, is_instance: Bool) -> Self {
        Self { is_required: is_required != 0, is_instance: is_instance != 0 }
    }
}

impl Protocol {
    fn new(name: &'static CStr) -> &'static Self {
        let protocol = Object::allocate(&CLASS, size_of::<Self>()).as_ptr().cast::<Self>();
        // SAFETY: the object has room for the fields, and is never freed.
        unsafe {
            (&raw mut (*protocol).name).write(name);
            (&raw mut (*protocol).members).write(RwLock::default());
            &*protocol
        }
    }

    /// The protocol with this name, and whether it was made by this call and so is empty.
    pub fn register(name: &CStr) -> (&'static Self, bool) {
        let mut registered = REGISTERED.lock();
        if let Some(protocol) = registered.get(name) {
            return (protocol, false);
        }
        let protocol = Self::new(Box::leak(name.into()));
        registered.insert(protocol.name, protocol);
        (protocol, true)
    }

    /// The registered protocol with this name.
    pub fn named(name: &CStr) -> Option<&'static Self> {
        REGISTERED.lock().get(name).copied()
    }

    /// The protocol that an object is, if it is one.
    pub fn from_object(object: &Object) -> Option<&'static Self> {
        // SAFETY: instances of the class are made by `new`.
        (object.class() == &CLASS).then(|| unsafe { &*object.as_ptr().cast() })
    }

    /// The protocol as an object.
    pub fn as_object(&self) -> &Object {
        &self.object
    }

    /// The protocol's name.
    pub fn name(&self) -> &'static CStr {
        self.name
    }

    /// Whether this is `other` or inherits from it.
    pub fn conforms_to(&self, other: &Protocol) -> bool {
        self.name == other.name || self.inherited().iter().any(|above| above.conforms_to(other))
    }

    /// Makes this protocol inherit from another.
    pub fn inherit(&self, other: &'static Protocol) {
        self.members.write().protocols.push(other);
    }

    /// Declares a method.
    pub fn add_method(&self, kind: Kind, method: Method) {
        self.members.write().methods.push((kind, method));
    }

    pub(super) fn add_property(&self, kind: Kind, property: &'static Property) {
        self.members.write().properties.push((kind, property));
    }

    fn inherited(&self) -> Vec<&'static Protocol> {
        self.members.read().protocols.clone()
    }

    fn methods(&self, kind: Kind) -> Vec<Description> {
        let members = self.members.read();
        let of_kind = members.methods.iter().filter(|(own, _)| *own == kind);
        of_kind.map(|(_, method)| *method.description()).collect()
    }

    fn properties(&self, kind: Kind) -> Vec<&'static Property> {
        let members = self.members.read();
        members.properties.iter().filter(|(own, _)| *own == kind).map(|(_, it)| *it).collect()
    }

    /// Searches this protocol, and then those that it inherits from.
    fn search<T>(&self, find: &impl Fn(&Protocol) -> Option<T>) -> Option<T> {
        find(self).or_else(|| self.inherited().iter().find_map(|above| above.search(find)))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_getProtocol(name: Option<&c_char>) -> Option<&'static Protocol> {
    // SAFETY: the caller gives a C string.
    Protocol::named(unsafe { CStr::from_ptr(name?) })
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyProtocolList(count: Option<&mut c_uint>) -> *mut &'static Protocol {
    malloc_list(&Vec::from_iter(REGISTERED.lock().values().copied()), count)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_allocateProtocol(name: *const c_char) -> Option<&'static Protocol> {
    // SAFETY: the caller gives a C string.
    let name = unsafe { keep_string(name) };
    Protocol::named(name).is_none().then(|| Protocol::new(name))
}

#[unsafe(no_mangle)]
extern "C" fn objc_registerProtocol(protocol: &'static Protocol) {
    REGISTERED.lock().entry(protocol.name).or_insert(protocol);
}

#[unsafe(no_mangle)]
extern "C" fn protocol_getName(protocol: Option<&Protocol>) -> *const c_char {
    protocol.map_or(c"nil", Protocol::name).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn protocol_isEqual(first: Option<&Protocol>, second: Option<&Protocol>) -> Bool {
    (first.map(Protocol::name) == second.map(Protocol::name)).into()
}

#[unsafe(no_mangle)]
extern "C" fn protocol_conformsToProtocol(
    own: Option<&Protocol>,
    other: Option<&Protocol>,
) -> Bool {
    own.zip(other).is_some_and(|(own, other)| own.conforms_to(other)).into()
}

#[unsafe(no_mangle)]
extern "C" fn protocol_addProtocol(protocol: &Protocol, other: &'static Protocol) {
    if !ptr::eq(protocol, other) {
        protocol.inherit(other);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn protocol_addMethodDescription(
    protocol: &Protocol,
    selector: Sel,
    types: *const c_char,
    is_required: Bool,
    is_instance: Bool,
) {
    // SAFETY: the caller gives a C string.
    let method = Method::with_types(selector, unsafe { keep_string(types) }, Imp::NULL);
    protocol.add_method(Kind::new(is_required, is_instance), method);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn protocol_addProperty(
    protocol: &Protocol,
    name: *const c_char,
    attributes: *const Attribute,
    count: c_uint,
    is_required: Bool,
    is_instance: Bool,
) {
    // SAFETY: the caller gives a C string and that many attributes.
    let property = unsafe { Property::new(name, attributes, count) };
    protocol.add_property(Kind::new(is_required, is_instance), property);
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyProtocolList(
    protocol: Option<&Protocol>,
    count: Option<&mut c_uint>,
) -> *mut &'static Protocol {
    malloc_list(&protocol.map(Protocol::inherited).unwrap_or_default(), count)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyMethodDescriptionList(
    protocol: Option<&Protocol>,
    is_required: Bool,
    is_instance: Bool,
    count: Option<&mut c_uint>,
) -> *mut Description {
    let kind = Kind::new(is_required, is_instance);
    malloc_list(&protocol.map(|protocol| protocol.methods(kind)).unwrap_or_default(), count)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_getMethodDescription(
    protocol: Option<&Protocol>,
    selector: Option<Sel>,
    is_required: Bool,
    is_instance: Bool,
) -> Description {
    let kind = Kind::new(is_required, is_instance);
    let find = |own: &Protocol| own.methods(kind).into_iter().find(|it| it.selector == selector);
    protocol.and_then(|protocol| protocol.search(&find)).unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyPropertyList(
    protocol: Option<&Protocol>,
    count: Option<&mut c_uint>,
) -> *mut &'static Property {
    let properties = protocol.map(|protocol| protocol.properties(Kind::new(1, 1)));
    malloc_list(&properties.unwrap_or_default(), count)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn protocol_getProperty(
    protocol: Option<&Protocol>,
    name: Option<&c_char>,
    is_required: Bool,
    is_instance: Bool,
) -> Option<&'static Property> {
    // SAFETY: the caller gives a C string.
    let name = unsafe { CStr::from_ptr(name?) };
    let kind = Kind::new(is_required, is_instance);
    protocol?.search(&|own| own.properties(kind).into_iter().find(|it| it.name() == name))
}
