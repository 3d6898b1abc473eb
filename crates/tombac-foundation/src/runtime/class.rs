//! Classes: their layout, the table of all of them, and the search for a method.

use std::collections::BTreeMap;
use std::ffi::CStr;
use std::fmt;
use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, AtomicUsize};

use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::initialize::Initialization;
use super::method::Method;
use super::property::{Ivar, Property};
use super::protocol::Protocol;
use super::{Object, Sel, fatal, image};
use crate::selector;

/// A class or a metaclass, as clang lays it out. A class is an object, whose class is its metaclass.
#[repr(C)]
pub struct Class {
    isa: AtomicPtr<Class>,
    superclass: AtomicPtr<Class>,
    pub(super) cache: Cache,
    /// clang leaves this word null.
    info: AtomicPtr<Info>,
    /// What clang knows of the class, or null for one that it didn't compile.
    pub(super) compiled: AtomicPtr<image::CompiledClass>,
}

/// What the runtime keeps for a class.
pub(super) struct Info {
    pub name: &'static CStr,
    /// For a metaclass, its class. For a class, itself.
    pub class: &'static Class,
    pub instance_size: AtomicUsize,
    /// Whether instances have a header with a count. Classes and literals have none.
    pub is_counted: bool,
    /// Whether `retain`, `release` and their like must be sent, since they aren't NSObject's.
    pub overrides_counting: AtomicBool,
    /// Whether the class or a superclass has C++ or ARC ivars to construct or destroy.
    pub has_structors: AtomicBool,
    pub initialization: Initialization,
    pub version: AtomicI32,
    pub members: RwLock<Members>,
}

#[derive(Default)]
pub(super) struct Members {
    /// The method that each selector finds in this class, not counting superclasses.
    pub methods: FxHashMap<Sel, &'static Method>,
    /// Every method in the order added, with those that a category has overridden.
    pub method_list: Vec<&'static Method>,
    pub ivars: Vec<&'static Ivar>,
    pub properties: Vec<&'static Property>,
    pub protocols: Vec<&'static Protocol>,
    pub subclasses: Vec<&'static Class>,
}

/// The classes that can be found by name.
pub(super) static REGISTERED: Mutex<BTreeMap<&'static CStr, &'static Class>> =
    Mutex::new(BTreeMap::new());

/// The runtime's lock. It orders changes to methods with the filling of caches, and is never held
/// while the program's code runs. It holds the classes whose caches have entries.
static CACHED_CLASSES: Mutex<Vec<&'static Class>> = Mutex::new(Vec::new());

impl Class {
    /// Room for a class, which `define` fills.
    pub const fn empty() -> Self {
        Self {
            isa: AtomicPtr::new(null_mut()),
            superclass: AtomicPtr::new(null_mut()),
            cache: Cache::empty(),
            info: AtomicPtr::new(null_mut()),
            compiled: AtomicPtr::new(null_mut()),
        }
    }

    /// Makes this a class with no members of its own. It can't be found by name until `register`.
    pub fn define(
        &'static self,
        metaclass: &'static Class,
        name: &'static CStr,
        superclass: Option<&'static Class>,
        is_counted: bool,
    ) {
        // A root metaclass is its own class, and inherits from the root class.
        let address = |class: &Class| ptr::from_ref(class).cast_mut();
        let root_metaclass = superclass.map_or(metaclass, |class| class.metaclass().metaclass());
        self.isa.store(address(metaclass), Relaxed);
        metaclass.isa.store(address(root_metaclass), Relaxed);

        let above_metaclass = Some(superclass.map_or(self, Class::metaclass));
        for (class, superclass) in [(self, superclass), (metaclass, above_metaclass)] {
            let is_metaclass = ptr::eq(class, metaclass);
            let above = superclass.map(Class::info);
            let size = above.map_or(size_of::<usize>(), |above| above.instance_size.load(Relaxed));
            let overrides_counting =
                above.map_or(name != c"NSObject", |above| above.overrides_counting.load(Relaxed));
            let has_structors = above.is_some_and(|above| above.has_structors.load(Relaxed));
            let info = Info {
                name,
                class: self,
                instance_size: if is_metaclass { size_of::<Class>() } else { size }.into(),
                is_counted: is_counted && !is_metaclass,
                overrides_counting: (overrides_counting && !is_metaclass).into(),
                has_structors: has_structors.into(),
                initialization: Initialization::default(),
                version: 0.into(),
                members: RwLock::default(),
            };
            class.superclass.store(superclass.map_or(null_mut(), address), Relaxed);
            class.info.store(Box::leak(Box::new(info)), Release);
            if let Some(above) = above {
                above.members.write().subclasses.push(class);
            }
        }
    }

    /// Lets the class be found by name. Of two classes with one name, the first is found.
    pub fn register(&'static self) {
        REGISTERED.lock().entry(self.name()).or_insert(self);
    }

    /// The registered class with this name.
    pub fn named(name: &CStr) -> Option<&'static Class> {
        REGISTERED.lock().get(name).copied()
    }

    /// Whether `define` has been called.
    pub fn is_defined(&self) -> bool {
        !self.info.load(Acquire).is_null()
    }

    #[inline(always)]
    pub(super) fn info(&self) -> &'static Info {
        // SAFETY: the pointer is null or leaked.
        match unsafe { self.info.load(Acquire).as_ref() } {
            Some(info) => info,
            None => fatal(
                "a class was used before its program was loaded; compile Objective-C with \
                 `tombac exec -- clang`, which includes <tombac/image.h>",
            ),
        }
    }

    /// The class's name, which its metaclass shares.
    pub fn name(&self) -> &'static CStr {
        self.info().name
    }

    /// The class that this one inherits from.
    pub fn superclass(&self) -> Option<&'static Class> {
        // SAFETY: classes are never freed.
        unsafe { self.superclass.load(Relaxed).as_ref() }
    }

    /// The class of this class, which holds its class methods.
    pub fn metaclass(&self) -> &'static Class {
        self.as_object().class()
    }

    /// Whether the instances of this class are classes.
    pub fn is_metaclass(&self) -> bool {
        self.info().class != self
    }

    /// The class as the receiver of messages.
    pub fn as_object(&self) -> &Object {
        // SAFETY: a class starts with its `isa`, as an object does.
        unsafe { &*ptr::from_ref(self).cast() }
    }

    /// This class, and then each superclass in turn.
    pub fn ancestry(&'static self) -> impl Iterator<Item = &'static Class> {
        std::iter::successors(Some(self), |class| class.superclass())
    }

    /// Whether this is `other` or inherits from it.
    pub fn is_subclass_of(&'static self, other: &Class) -> bool {
        self.ancestry().any(|class| class == other)
    }

    /// Whether this class or a superclass adopts the protocol.
    pub fn conforms_to(&'static self, protocol: &Protocol) -> bool {
        self.ancestry().any(|class| class.adopts(protocol))
    }

    pub(super) fn adopts(&self, protocol: &Protocol) -> bool {
        self.info().members.read().protocols.iter().any(|own| own.conforms_to(protocol))
    }

    /// Says that the class adopts a protocol.
    pub fn add_protocol(&self, protocol: &'static Protocol) {
        for class in [self, self.metaclass()] {
            class.info().members.write().protocols.push(protocol);
        }
    }

    pub(super) fn own_method(&self, selector: Sel) -> Option<&'static Method> {
        self.info().members.read().methods.get(&selector).copied()
    }

    /// The method that instances have for a selector, even if it is refused.
    pub(super) fn inherited_method(&'static self, selector: Sel) -> Option<&'static Method> {
        self.ancestry().find_map(|class| class.own_method(selector))
    }

    /// The method that instances run for a selector.
    pub fn method(&'static self, selector: Sel) -> Option<&'static Method> {
        self.inherited_method(selector).filter(|method| method.refusal.is_none())
    }

    /// Adds a method, which overrides any that the class has with the same selector.
    pub fn add_method(&self, method: Method) {
        change_method(method.selector, || self.insert_method(method));
    }

    /// Adds a method unless the class itself has one with that selector, which is then returned.
    pub(super) fn add_new_method(&self, method: Method) -> Option<&'static Method> {
        change_method(method.selector, || {
            let existing = self.own_method(method.selector);
            if existing.is_none() {
                self.insert_method(method);
            }
            existing
        })
    }

    fn insert_method(&self, method: Method) {
        let method: &Method = Box::leak(Box::new(method));
        let mut members = self.info().members.write();
        members.methods.insert(method.selector, method);
        members.method_list.push(method);
        drop(members);

        // The fast paths for counting and allocating must know what is overridden.
        match method.selector.name().to_bytes() {
            b"retain" | b"release" | b"autorelease" | b"_tryRetain" | b"retainWeakReference"
                if self.superclass().is_some() =>
            {
                self.mark_with_subclasses(|info| &info.overrides_counting);
            }
            // As in Apple's runtime, only a compiled class has these run.
            b".cxx_construct" | b".cxx_destruct" if !self.compiled.load(Relaxed).is_null() => {
                self.mark_with_subclasses(|info| &info.has_structors);
            }
            _ => {}
        }
    }

    fn mark_with_subclasses(&self, flag: fn(&Info) -> &AtomicBool) {
        flag(self.info()).store(true, Relaxed);
        let subclasses = self.info().members.read().subclasses.clone();
        subclasses.iter().for_each(|subclass| subclass.mark_with_subclasses(flag));
    }

    /// Puts the class's method for `selector` in its cache.
    pub(super) fn remember(&'static self, selector: Sel) {
        let mut cached = CACHED_CLASSES.lock();
        if let Some(method) = self.method(selector) {
            if !cached.contains(&self) {
                cached.push(self);
            }
            self.cache.set(selector, method.imp());
        }
    }

    /// Runs `+resolveInstanceMethod:` or `+resolveClassMethod:` if there is no method yet.
    pub fn resolved_method(&'static self, selector: Sel) -> Option<&'static Method> {
        self.method(selector).or_else(|| {
            let resolver = match self.is_metaclass() {
                true => selector!(c"resolveClassMethod:"),
                false => selector!(c"resolveInstanceMethod:"),
            };
            let class = self.info().class;
            class.metaclass().method(resolver)?;
            // SAFETY: both resolvers take a selector and return a BOOL.
            let _: super::Bool = unsafe { class.as_object().send_with(resolver, selector) };
            self.method(selector)
        })
    }
}

/// Changes what a selector finds in some class, and corrects every cache that holds it.
pub(super) fn change_method<R>(selector: Sel, change: impl FnOnce() -> R) -> R {
    let cached = CACHED_CLASSES.lock();
    let result = change();
    for class in cached.iter().filter(|class| class.cache.find(selector).is_some()) {
        if let Some(method) = class.method(selector) {
            class.cache.set(selector, method.imp());
        }
    }
    result
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.name().to_string_lossy().fmt(formatter)
    }
}
