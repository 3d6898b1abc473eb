//! Instance variables and properties, and the functions that synthesized accessors call.

use std::ffi::{CStr, c_char, c_uint, c_void};
use std::ptr::null_mut;

use parking_lot::{ReentrantMutex, ReentrantMutexGuard};

use super::count::{objc_autorelease, objc_release, objc_retain, objc_storeStrong};
use super::weak::{objc_loadWeakRetained, objc_storeWeak};
use super::{Class, Object, keep_string, malloc_list, malloc_string};
use crate::selector;

/// An instance variable, as clang lays it out.
#[repr(C)]
pub(super) struct Ivar {
    /// Where compiled code reads the offset. It is null for an unnamed bit field.
    pub offset: *mut u32,
    pub name: *const c_char,
    pub types: *const c_char,
    pub alignment_log2: u32,
    pub size: u32,
}

/// A property, as clang lays it out.
#[repr(C)]
pub(super) struct Property {
    name: *const c_char,
    /// Attributes such as `T@"NSString",C,N`: each is a letter and its value.
    attributes: *const c_char,
}

/// C's `objc_property_attribute_t`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Attribute {
    name: *const c_char,
    value: *const c_char,
}

// SAFETY: neither changes once its class is defined, and their strings are never freed.
unsafe impl Sync for Ivar {}
// SAFETY: as above.
unsafe impl Sync for Property {}

/// How an ivar holds an object, by ARC's record of its class.
#[derive(PartialEq)]
pub(super) enum Ownership {
    Unretained,
    Strong,
    Weak,
}

impl Ivar {
    pub fn name(&self) -> &'static CStr {
        // SAFETY: a name is null or a C string that is never freed.
        if self.name.is_null() { c"" } else { unsafe { CStr::from_ptr(self.name) } }
    }

    pub fn offset(&self) -> usize {
        // SAFETY: only ivars with an offset are added to a class.
        unsafe { *self.offset as usize }
    }

    fn slot(&self, object: &Object) -> (*mut *mut Object, Ownership) {
        let ownership = super::image::ownership(object.class(), self.offset());
        (object.as_ptr().wrapping_byte_add(self.offset()).cast(), ownership)
    }
}

impl Property {
    pub unsafe fn new(name: *const c_char, list: *const Attribute, count: c_uint) -> &'static Self {
        // SAFETY: the caller gives a C string and that many attributes, which are C strings.
        unsafe {
            let parts = (0..count as usize).map(|index| *list.add(index));
            let parts = parts.filter(|part| !part.value.is_null()).map(|part| {
                [CStr::from_ptr(part.name).to_bytes(), CStr::from_ptr(part.value).to_bytes()]
                    .concat()
            });
            let attributes = malloc_string(&parts.collect::<Vec<_>>().join(&b','));
            Box::leak(Box::new(Self { name: keep_string(name).as_ptr(), attributes }))
        }
    }

    pub fn name(&self) -> &'static CStr {
        // SAFETY: the name is a C string that is never freed.
        unsafe { CStr::from_ptr(self.name) }
    }

    /// Each attribute's letter and value.
    fn attributes(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        // SAFETY: the attributes are a C string that is never freed.
        let text = unsafe { CStr::from_ptr(self.attributes) }.to_bytes();
        text.split(|&byte| byte == b',').filter_map(|part| part.split_at_checked(1))
    }
}

pub(super) fn find_ivar(class: &'static Class, name: &CStr) -> Option<&'static Ivar> {
    class.ancestry().find_map(|class| {
        class.info().members.read().ivars.iter().copied().find(|ivar| ivar.name() == name)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getName(ivar: Option<&Ivar>) -> *const c_char {
    ivar.map_or(std::ptr::null(), |ivar| ivar.name)
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getTypeEncoding(ivar: Option<&Ivar>) -> *const c_char {
    ivar.map_or(std::ptr::null(), |ivar| ivar.types)
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getOffset(ivar: Option<&Ivar>) -> usize {
    ivar.map_or(0, Ivar::offset)
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_getIvar(
    object: Option<&Object>,
    ivar: Option<&Ivar>,
) -> *mut Object {
    // SAFETY: the caller says that the ivar is the object's and holds a pointer.
    unsafe {
        match object.zip(ivar).map(|(object, ivar)| ivar.slot(object)) {
            Some((slot, Ownership::Weak)) => objc_autorelease(objc_loadWeakRetained(slot)),
            Some((slot, _)) => *slot,
            None => null_mut(),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setIvar(
    object: Option<&Object>,
    ivar: Option<&Ivar>,
    value: *mut Object,
) {
    // SAFETY: the caller says that the ivar is the object's and holds a pointer.
    unsafe {
        match object.zip(ivar).map(|(object, ivar)| ivar.slot(object)) {
            Some((slot, Ownership::Weak)) => _ = objc_storeWeak(slot, value),
            Some((slot, Ownership::Strong)) => objc_storeStrong(slot, value),
            Some((slot, Ownership::Unretained)) => *slot = value,
            None => {}
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_getInstanceVariable(
    object: Option<&Object>,
    name: &c_char,
    value: Option<&mut *mut Object>,
) -> Option<&'static Ivar> {
    // SAFETY: the caller gives the name of an ivar that holds a pointer.
    unsafe {
        let ivar = object.and_then(|object| find_ivar(object.class(), CStr::from_ptr(name)));
        if let Some(value) = value {
            *value = object_getIvar(object, ivar);
        }
        ivar
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setInstanceVariable(
    object: Option<&Object>,
    name: &c_char,
    value: *mut Object,
) -> Option<&'static Ivar> {
    // SAFETY: the caller gives the name of an ivar that holds a pointer.
    unsafe {
        let ivar = find_ivar(object?.class(), CStr::from_ptr(name));
        object_setIvar(object, ivar, value);
        ivar
    }
}

#[unsafe(no_mangle)]
extern "C" fn property_getName(property: &Property) -> *const c_char {
    property.name
}

#[unsafe(no_mangle)]
extern "C" fn property_getAttributes(property: &Property) -> *const c_char {
    property.attributes
}

#[unsafe(no_mangle)]
unsafe extern "C" fn property_copyAttributeValue(
    property: &Property,
    name: &c_char,
) -> *mut c_char {
    // SAFETY: the caller gives a C string.
    let name = unsafe { CStr::from_ptr(name) }.to_bytes();
    let found = property.attributes().find(|&(letter, _)| letter == name);
    found.map_or(null_mut(), |(_, value)| malloc_string(value))
}

#[unsafe(no_mangle)]
extern "C" fn property_copyAttributeList(
    property: &Property,
    count: Option<&mut c_uint>,
) -> *mut Attribute {
    // One `free` must release the strings too, so they are kept as selectors are.
    let keep = |text: &[u8]| {
        super::Sel::new(&std::ffi::CString::new(text).unwrap_or_default()).name().as_ptr()
    };
    let attribute = |(name, value)| Attribute { name: keep(name), value: keep(value) };
    malloc_list(&Vec::from_iter(property.attributes().map(attribute)), count)
}

/// A prime, so that aligned addresses spread over all the locks.
const LOCK_COUNT: usize = 61;

/// Locks the atomic property at an address. Reentrant, since a C++ copy may read another property.
fn lock<T>(address: *const T) -> ReentrantMutexGuard<'static, ()> {
    static LOCKS: [ReentrantMutex<()>; LOCK_COUNT] =
        [const { ReentrantMutex::new(()) }; LOCK_COUNT];
    LOCKS[address.addr() % LOCK_COUNT].lock()
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_getProperty(
    object: *mut Object,
    _selector: usize,
    offset: isize,
    is_atomic: bool,
) -> *mut Object {
    // SAFETY: clang passes the offset of an ivar that owns its object.
    unsafe {
        let slot = object.byte_offset(offset).cast::<*mut Object>();
        if !is_atomic {
            return *slot;
        }
        let _locked = lock(slot);
        objc_autorelease(objc_retain(*slot))
    }
}

/// `copy` is 0 to retain the value, 1 to copy it, and 2 to make a mutable copy.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_setProperty(
    object: *mut Object,
    _selector: usize,
    offset: isize,
    value: *mut Object,
    is_atomic: bool,
    copy: i8,
) {
    // SAFETY: clang passes the offset of an ivar that owns its object. Copies are new references.
    unsafe {
        let slot = object.byte_offset(offset).cast::<*mut Object>();
        let new = match (value.as_ref(), copy) {
            (Some(value), 1) => value.send_with(selector!(c"copyWithZone:"), 0usize),
            (Some(value), 2) => value.send_with(selector!(c"mutableCopyWithZone:"), 0usize),
            _ => objc_retain(value),
        };
        let locked = is_atomic.then(|| lock(slot));
        let old = slot.replace(new);
        drop(locked);
        objc_release(old);
    }
}

macro_rules! setters {
    ($($name:ident: $is_atomic:literal, $copy:literal;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $name(object: *mut Object, _: usize, value: *mut Object, at: isize) {
            // SAFETY: the contract is the same.
            unsafe { objc_setProperty(object, 0, at, value, $is_atomic, $copy) }
        }
    )*};
}

setters! {
    objc_setProperty_atomic: true, 0;
    objc_setProperty_nonatomic: false, 0;
    objc_setProperty_atomic_copy: true, 1;
    objc_setProperty_nonatomic_copy: false, 1;
}

/// Locks both ends of a copy, in an order that every thread agrees on.
fn lock_both(to: *const c_void, from: *const c_void) -> impl Sized {
    let mut ends = [to, from];
    ends.sort_by_key(|end| end.addr() % LOCK_COUNT);
    ends.map(lock)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_copyStruct(
    to: *mut c_void,
    from: *const c_void,
    size: usize,
    atomic: bool,
) {
    let _locked = atomic.then(|| lock_both(to, from));
    // SAFETY: clang passes two structs of that size.
    unsafe { to.copy_from(from, size) };
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_copyCppObjectAtomic(
    to: *mut c_void,
    from: *const c_void,
    copy: extern "C-unwind" fn(*mut c_void, *const c_void),
) {
    let _locked = lock_both(to, from);
    copy(to, from);
}
