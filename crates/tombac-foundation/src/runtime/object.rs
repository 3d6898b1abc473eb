//! Objects: their memory, and the Rust values that they hold.
//!
//! A counted object has a header before its `isa`, so that NSObject is 8 bytes, as clang assumes.
//! The header has the count, and a list with one Rust value for each of the object's Rust classes.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::ffi::{c_char, c_void};
use std::mem::transmute;
use std::ptr::{self, NonNull, null_mut};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use parking_lot::Mutex;

use super::method::Imp;
use super::{Bool, Class, Sel, allocate_zeroed, association, count, fatal, weak};
use crate::selector;

/// Any Objective-C object. It is only ever seen by reference.
#[repr(C)]
pub struct Object {
    isa: AtomicPtr<Class>,
}

/// A Rust value that is part of an object.
pub trait State: Any + Send + Sync {
    /// The value for a copy of the object, if the type is `Clone`.
    fn duplicate(&self) -> Option<Box<dyn State>>;
}

#[repr(C, align(16))]
pub(super) struct Header {
    /// The count and the flags of `count.rs`.
    pub count: AtomicUsize,
    states: AtomicPtr<Node>,
}

struct Node {
    next: *mut Node,
    type_id: TypeId,
    value: Box<dyn State>,
}

/// The lists of the objects that have no header, by address.
static UNCOUNTED_STATES: Mutex<BTreeMap<usize, &AtomicPtr<Node>>> = Mutex::new(BTreeMap::new());

impl Object {
    /// An object for a `static`, whose class must be uncounted.
    pub(crate) const fn constant(class: *const Class) -> Self {
        Self { isa: AtomicPtr::new(class.cast_mut()) }
    }

    /// Makes a zeroed instance with a count of one, as `+alloc` does.
    pub fn allocate(class: &'static Class, extra_bytes: usize) -> NonNull<Object> {
        let info = class.info();
        if !info.is_counted {
            fatal(format_args!("instances of {class} can't be allocated"));
        }
        let size = size_of::<Header>() + info.instance_size.load(Relaxed) + extra_bytes;
        let header = allocate_zeroed(size).cast::<Header>();
        // SAFETY: the memory has room for the header and the `isa`, and zeroes are valid for both.
        let object = unsafe {
            (*header).count.store(count::ONE, Relaxed);
            let object = header.add(1).cast::<Object>();
            object.write(Object::constant(class));
            &*object
        };
        if info.has_structors.load(Relaxed) {
            let classes: Vec<_> = class.ancestry().collect();
            object.run_in_each(classes.into_iter().rev(), selector!(c".cxx_construct"));
        }
        object.into()
    }

    /// The object's class.
    #[inline(always)]
    pub fn class(&self) -> &'static Class {
        // SAFETY: every object has a class, and classes are never freed.
        unsafe { &*self.isa.load(Relaxed) }
    }

    /// Whether the object is an instance of the class or of a subclass.
    pub fn is_kind_of(&self, class: &Class) -> bool {
        self.class().is_subclass_of(class)
    }

    /// The object as a pointer.
    #[inline(always)]
    pub fn as_ptr(&self) -> *mut Object {
        // A reference covers only the `isa`, and the pointer must reach the header and the ivars.
        ptr::with_exposed_provenance_mut(ptr::from_ref(self).expose_provenance())
    }

    #[inline(always)]
    pub(super) fn header(&self) -> Option<&Header> {
        if !self.class().info().is_counted {
            return None;
        }
        // SAFETY: instances of a counted class come from `allocate`.
        Some(unsafe { &*self.as_ptr().cast::<Header>().sub(1) })
    }

    /// The object's value of type `T`, if it has been given one.
    pub fn state<T: State>(&self) -> Option<&T> {
        let mut next = self.states().load(Acquire);
        // SAFETY: nodes live as long as the object, and don't change once they are in the list.
        while let Some(node) = unsafe { next.as_ref() } {
            if node.type_id == TypeId::of::<T>() {
                // SAFETY: the type was just compared.
                return Some(unsafe { &*ptr::from_ref(&*node.value).cast::<T>() });
            }
            next = node.next;
        }
        None
    }

    /// Gives the object a value, which hides any earlier one of its type.
    pub fn set_state(&self, value: Box<dyn State>) {
        self.push_state(value, true);
    }

    /// Gives the object a value, unless another thread has just given it one of that type.
    pub fn set_first_state(&self, value: Box<dyn State>) {
        self.push_state(value, false);
    }

    /// Gives `other` a duplicate of each of this object's values. It fails if one isn't `Clone`.
    pub fn duplicate_states_into(&self, other: &Object) -> Option<()> {
        for node in nodes(self.states().load(Acquire)) {
            other.set_first_state(node.value.duplicate()?);
        }
        Some(())
    }

    fn push_state(&self, value: Box<dyn State>, replace: bool) {
        let type_id = (&*value as &dyn Any).type_id();
        let new = Box::into_raw(Box::new(Node { next: null_mut(), type_id, value }));
        let pushed = self.states().fetch_update(AcqRel, Acquire, |first| {
            // SAFETY: no other thread can see the new node yet.
            unsafe { (*new).next = first };
            (replace || nodes(first).all(|node| node.type_id != type_id)).then_some(new)
        });
        if pushed.is_err() {
            // SAFETY: the node never entered the list.
            drop(unsafe { Box::from_raw(new) });
        }
    }

    #[inline(always)]
    fn states(&self) -> &AtomicPtr<Node> {
        match self.header() {
            Some(header) => &header.states,
            None => {
                let mut lists = UNCOUNTED_STATES.lock();
                lists.entry(self.as_ptr().addr()).or_insert_with(|| Box::leak(Box::default()))
            }
        }
    }

    /// Runs the method that each class has of its own, as ivars are constructed and destroyed.
    fn run_in_each(&self, classes: impl Iterator<Item = &'static Class>, selector: Sel) {
        for method in classes.filter_map(|class| class.own_method(selector)) {
            // SAFETY: clang's `.cxx_construct` and `.cxx_destruct` take no arguments.
            let run =
                unsafe { transmute::<Imp, extern "C-unwind" fn(*mut Object, Sel)>(method.imp()) };
            run(self.as_ptr(), selector);
        }
    }
}

/// The nodes of a live object's list.
fn nodes<'a>(first: *mut Node) -> impl Iterator<Item = &'a Node> {
    // SAFETY: nodes live as long as the object, and don't change once they are in the list.
    unsafe { std::iter::successors(first.as_ref(), |node| node.next.as_ref()) }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_createInstance(
    class: Option<&'static Class>,
    extra_bytes: usize,
) -> Option<NonNull<Object>> {
    Some(Object::allocate(class?, extra_bytes))
}

/// Destroys an object's ivars, associated objects and Rust values, and clears weak references to it.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_destructInstance(pointer: *mut Object) -> *mut Object {
    // SAFETY: the caller gives nil or an object that no other thread uses.
    let Some(object) = (unsafe { pointer.as_ref() }) else { return pointer };
    let Some(header) = object.header() else { return pointer };
    if object.class().info().has_structors.load(Relaxed) {
        object.run_in_each(object.class().ancestry(), selector!(c".cxx_destruct"));
    }
    if header.count.load(Acquire) & count::HAS_ASSOCIATIONS != 0 {
        association::objc_removeAssociatedObjects(pointer);
    }
    let mut next = header.states.swap(null_mut(), Acquire);
    while !next.is_null() {
        // SAFETY: the list is no longer the object's, and each node came from a box.
        next = unsafe { Box::from_raw(next) }.next;
    }
    if header.count.load(Acquire) & count::WEAKLY_REFERENCED != 0 {
        weak::clear_references_to(object);
    }
    pointer
}

/// Destroys an object and frees it, as NSObject's `-dealloc` does.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn object_dispose(object: *mut Object) -> *mut Object {
    // SAFETY: the caller gives nil or an object that nothing uses. Its memory starts at its header.
    unsafe {
        if objc_destructInstance(object).as_ref().is_some_and(|object| object.header().is_some()) {
            libc::free(object.cast::<Header>().sub(1).cast());
        }
    }
    null_mut()
}

#[unsafe(no_mangle)]
extern "C" fn object_getClass(object: Option<&Object>) -> Option<&'static Class> {
    object.map(Object::class)
}

#[unsafe(no_mangle)]
extern "C" fn object_setClass(
    object: Option<&Object>,
    class: &'static Class,
) -> Option<&'static Class> {
    let old = object?.class();
    if old.info().is_counted != class.info().is_counted {
        fatal(format_args!("object_setClass can't turn an instance of {old} into one of {class}"));
    }
    object?.isa.store(ptr::from_ref(class).cast_mut(), Relaxed);
    Some(old)
}

#[unsafe(no_mangle)]
extern "C" fn object_getClassName(object: Option<&Object>) -> *const c_char {
    object.map_or(c"nil", |object| object.class().name()).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn object_isClass(object: Option<&Object>) -> Bool {
    object.is_some_and(|object| object.class().is_metaclass()).into()
}

#[unsafe(no_mangle)]
extern "C" fn object_getIndexedIvars(object: Option<&Object>) -> *mut c_void {
    object.map_or(null_mut(), |object| {
        object.as_ptr().wrapping_byte_add(object.class().info().instance_size.load(Relaxed)).cast()
    })
}
