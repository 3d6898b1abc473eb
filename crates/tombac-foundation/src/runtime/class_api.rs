//! The C functions of `<objc/runtime.h>` that inspect classes and build new ones.

use std::collections::BTreeSet;
use std::ffi::{CStr, c_char, c_int, c_uint};
use std::ptr::{self, null};
use std::sync::atomic::Ordering::Relaxed;

use super::class::{Members, REGISTERED};
use super::method::{Imp, Method, method_setImplementation};
use super::property::{Attribute, Ivar, Property, find_ivar};
use super::protocol::Protocol;
use super::{Bool, Class, Sel, allocate_zeroed, fatal, image, keep_string, malloc_list};
use super::{message, trampoline};

type Nullable = Option<&'static Class>;

/// The classes that are still being built. They are listed, and can't be found by name.
static UNREGISTERED: parking_lot::Mutex<Vec<&Class>> = parking_lot::Mutex::new(Vec::new());

/// The C string that an exported function was given.
fn text(first: &c_char) -> &CStr {
    // SAFETY: this module calls it only for parameters that are C strings.
    unsafe {
        CStr::from_ptr(ptr::with_exposed_provenance(ptr::from_ref(first).expose_provenance()))
    }
}

fn all_classes() -> Vec<&'static Class> {
    REGISTERED.lock().values().chain(&*UNREGISTERED.lock()).copied().collect()
}

fn copy_members<T: Copy>(
    class: Nullable,
    count: Option<&mut c_uint>,
    list: impl Fn(&Members) -> &Vec<T>,
) -> *mut T {
    let items = class.map(|class| list(&class.info().members.read()).clone());
    malloc_list(&items.unwrap_or_default(), count)
}

#[unsafe(no_mangle)]
extern "C" fn objc_lookUpClass(name: Option<&c_char>) -> Nullable {
    Class::named(text(name?))
}

#[unsafe(no_mangle)]
extern "C" fn objc_getClass(name: Option<&c_char>) -> Nullable {
    objc_lookUpClass(name)
}

#[unsafe(no_mangle)]
extern "C" fn objc_getMetaClass(name: Option<&c_char>) -> Nullable {
    objc_lookUpClass(name).map(Class::metaclass)
}

#[unsafe(no_mangle)]
extern "C" fn objc_getRequiredClass(name: &c_char) -> &'static Class {
    let name = text(name);
    Class::named(name).unwrap_or_else(|| fatal(format_args!("there is no class {name:?}")))
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyClassList(count: Option<&mut c_uint>) -> *mut &'static Class {
    malloc_list(&all_classes(), count)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_getClassList(buffer: *mut &'static Class, room: c_int) -> c_int {
    let classes = all_classes();
    if !buffer.is_null() {
        // SAFETY: the caller's buffer has that much room.
        unsafe { buffer.copy_from(classes.as_ptr(), classes.len().min(room.max(0) as usize)) };
    }
    classes.len() as c_int
}

#[unsafe(no_mangle)]
extern "C" fn class_getName(class: Nullable) -> *const c_char {
    class.map_or(c"nil", Class::name).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn class_getSuperclass(class: Nullable) -> Nullable {
    class?.superclass()
}

#[unsafe(no_mangle)]
extern "C" fn class_isMetaClass(class: Nullable) -> Bool {
    class.is_some_and(Class::is_metaclass).into()
}

#[unsafe(no_mangle)]
extern "C" fn class_getInstanceSize(class: Nullable) -> usize {
    class.map_or(0, |class| class.info().instance_size.load(Relaxed).next_multiple_of(8))
}

#[unsafe(no_mangle)]
extern "C" fn class_getVersion(class: Nullable) -> c_int {
    class.map_or(0, |class| class.info().version.load(Relaxed))
}

#[unsafe(no_mangle)]
extern "C" fn class_setVersion(class: &Class, version: c_int) {
    class.info().version.store(version, Relaxed);
}

// Images

#[unsafe(no_mangle)]
extern "C" fn class_getImageName(class: Nullable) -> *const c_char {
    class.and_then(image_of).map_or(null(), CStr::as_ptr)
}

fn image_of(class: &Class) -> Option<&'static CStr> {
    image::image_name(ptr::from_ref(class).cast())
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyImageNames(count: Option<&mut c_uint>) -> *mut *const c_char {
    let names: BTreeSet<_> = all_classes().into_iter().filter_map(image_of).collect();
    malloc_list(&Vec::from_iter(names.into_iter().map(CStr::as_ptr)), count)
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyClassNamesForImage(
    image: &c_char,
    count: Option<&mut c_uint>,
) -> *mut *const c_char {
    let inside = all_classes().into_iter().filter(|class| image_of(class) == Some(text(image)));
    malloc_list(&Vec::from_iter(inside.map(|class| class.name().as_ptr())), count)
}

// Methods

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getInstanceMethod(
    class: Nullable,
    selector: Option<Sel>,
) -> Option<&'static Method> {
    class?.resolved_method(selector?)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getClassMethod(
    class: Nullable,
    selector: Option<Sel>,
) -> Option<&'static Method> {
    class?.info().class.metaclass().resolved_method(selector?)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_respondsToSelector(class: Nullable, selector: Option<Sel>) -> Bool {
    class_getInstanceMethod(class, selector).is_some().into()
}

impl Class {
    /// The function that a message to an instance would run, which may be the one that forwards.
    pub fn implementation(&'static self, selector: Sel) -> Imp {
        let forward = Imp::new(trampoline::_objc_msgForward as *const ());
        message::implementation(self, selector).unwrap_or(forward)
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getMethodImplementation(class: Nullable, selector: Option<Sel>) -> Imp {
    class.zip(selector).map_or(Imp::NULL, |(class, selector)| class.implementation(selector))
}

#[cfg(target_arch = "x86_64")]
#[unsafe(no_mangle)]
extern "C-unwind" fn class_getMethodImplementation_stret(
    class: Nullable,
    name: Option<Sel>,
) -> Imp {
    let forward = Imp::new(trampoline::_objc_msgForward_stret as *const ());
    let find = |(class, name)| message::implementation(class, name).unwrap_or(forward);
    class.zip(name).map_or(Imp::NULL, find)
}

#[unsafe(no_mangle)]
extern "C" fn class_copyMethodList(class: Nullable, count: Option<&mut c_uint>) -> *mut &Method {
    let mut methods =
        class.map(|it| it.info().members.read().method_list.clone()).unwrap_or_default();
    methods.retain(|method| method.refusal.is_none());
    malloc_list(&methods, count)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn class_addMethod(
    class: Nullable,
    selector: Sel,
    imp: Imp,
    types: *const c_char,
) -> Bool {
    // SAFETY: the caller gives null or a C string.
    let method = Method::with_types(selector, unsafe { keep_string(types) }, imp);
    class.is_some_and(|class| class.add_new_method(method).is_none()).into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn class_replaceMethod(
    class: Nullable,
    selector: Sel,
    imp: Imp,
    types: *const c_char,
) -> Imp {
    // SAFETY: the caller gives null or a C string.
    let method = Method::with_types(selector, unsafe { keep_string(types) }, imp);
    method_setImplementation(class.and_then(|class| class.add_new_method(method)), imp)
}

// Protocols, ivars and properties

#[unsafe(no_mangle)]
extern "C" fn class_conformsToProtocol(class: Nullable, protocol: Option<&Protocol>) -> Bool {
    class.zip(protocol).is_some_and(|(class, protocol)| class.adopts(protocol)).into()
}

#[unsafe(no_mangle)]
extern "C" fn class_addProtocol(class: Nullable, protocol: &'static Protocol) -> Bool {
    let class = class.filter(|class| !class.adopts(protocol));
    class.inspect(|class| class.add_protocol(protocol)).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn class_copyProtocolList(
    class: Nullable,
    count: Option<&mut c_uint>,
) -> *mut &Protocol {
    copy_members(class, count, |members| &members.protocols)
}

#[unsafe(no_mangle)]
extern "C" fn class_copyIvarList(class: Nullable, count: Option<&mut c_uint>) -> *mut &Ivar {
    copy_members(class, count, |members| &members.ivars)
}

#[unsafe(no_mangle)]
extern "C" fn class_copyPropertyList(
    class: Nullable,
    count: Option<&mut c_uint>,
) -> *mut &Property {
    copy_members(class, count, |members| &members.properties)
}

#[unsafe(no_mangle)]
extern "C" fn class_getInstanceVariable(class: Nullable, name: Option<&c_char>) -> Option<&Ivar> {
    find_ivar(class?, text(name?))
}

#[unsafe(no_mangle)]
extern "C" fn class_getClassVariable(class: Nullable, name: Option<&c_char>) -> Option<&Ivar> {
    find_ivar(class?.metaclass(), text(name?))
}

#[unsafe(no_mangle)]
extern "C" fn class_getIvarLayout(class: Nullable) -> *const c_char {
    class.map_or(null(), |class| image::layouts(class)[0])
}

#[unsafe(no_mangle)]
extern "C" fn class_getWeakIvarLayout(class: Nullable) -> *const c_char {
    class.map_or(null(), |class| image::layouts(class)[1])
}

#[unsafe(no_mangle)]
extern "C" fn class_getProperty(class: Nullable, name: Option<&c_char>) -> Option<&Property> {
    let name = text(name?);
    class?.ancestry().find_map(|class| {
        class.info().members.read().properties.iter().copied().find(|it| it.name() == name)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn class_addProperty(
    class: &'static Class,
    name: &c_char,
    attributes: *const Attribute,
    count: c_uint,
) -> Bool {
    let is_new = class_getProperty(Some(class), Some(name)).is_none();
    if is_new {
        // SAFETY: the contract is the same.
        unsafe { class_replaceProperty(class, name, attributes, count) };
    }
    is_new.into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn class_replaceProperty(
    class: &Class,
    name: &c_char,
    attributes: *const Attribute,
    count: c_uint,
) {
    // SAFETY: the caller gives a C string and that many attributes.
    let property = unsafe { Property::new(text(name).as_ptr(), attributes, count) };
    let mut members = class.info().members.write();
    members.properties.retain(|old| old.name() != property.name());
    members.properties.push(property);
}

// Classes that are built while the program runs

#[unsafe(no_mangle)]
extern "C" fn objc_allocateClassPair(
    superclass: Nullable,
    name: &c_char,
    extra: usize,
) -> Nullable {
    if Class::named(text(name)).is_some() {
        return None;
    }
    let [class, metaclass] = [(); 2].map(|()| {
        let class = allocate_zeroed(size_of::<Class>() + extra).cast::<Class>();
        // SAFETY: the memory has room for a class, and is never freed.
        unsafe {
            class.write(Class::empty());
            &*class
        }
    });
    class.define(metaclass, Box::leak(text(name).into()), superclass, true);
    UNREGISTERED.lock().push(class);
    Some(class)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn class_addIvar(
    class: Nullable,
    name: &c_char,
    size: usize,
    alignment_log2: u8,
    types: *const c_char,
) -> Bool {
    // Instances may exist once a class is registered, so its size is fixed from then on.
    let is_open =
        |class: &&Class| !class.is_metaclass() && Class::named(class.name()) != Some(class);
    let Some(class) = class.filter(is_open) else { return 0 };
    let mut members = class.info().members.write();
    if members.ivars.iter().any(|ivar| ivar.name() == text(name)) {
        return 0;
    }
    let offset = class.info().instance_size.load(Relaxed).next_multiple_of(1 << alignment_log2);
    let Ok(end) = u32::try_from(offset.saturating_add(size)) else { return 0 };
    class.info().instance_size.store(end as usize, Relaxed);
    members.ivars.push(Box::leak(Box::new(Ivar {
        offset: Box::leak(Box::new(offset as u32)),
        name: Box::leak(Box::<CStr>::from(text(name))).as_ptr(),
        // SAFETY: the caller gives null or a C string.
        types: unsafe { keep_string(types) }.as_ptr(),
        alignment_log2: alignment_log2.into(),
        size: size as u32,
    })));
    1
}

#[unsafe(no_mangle)]
extern "C" fn objc_registerClassPair(class: &'static Class) {
    class.register();
    UNREGISTERED.lock().retain(|unregistered| *unregistered != class);
}

/// Frees the class's name for another. Its memory stays, as every class's does.
#[unsafe(no_mangle)]
extern "C" fn objc_disposeClassPair(class: &'static Class) {
    REGISTERED.lock().retain(|_, registered| *registered != class);
    UNREGISTERED.lock().retain(|unregistered| *unregistered != class);
}

/// Exports functions that programs link to and seldom call.
macro_rules! refuse_functions {
    ($($reason:literal: $($name:ident)*;)*) => {$($(
        #[unsafe(no_mangle)]
        extern "C" fn $name() -> ! {
            fatal(concat!(stringify!($name), " is not supported: ", $reason))
        }
    )*)*};
}

refuse_functions! {
    "Apple reserves it for its own frameworks": objc_duplicateClass objc_getFutureClass;
    "an object has a header before it, so only the runtime can allocate one":
        objc_constructInstance object_copy;
    "only a garbage collector needs it":
        class_setIvarLayout class_setWeakIvarLayout _Block_layout _Block_extended_layout;
    "use a weak reference": _Block_tryRetain _Block_isDeallocating;
    "use @catch or NSSetUncaughtExceptionHandler":
        objc_setExceptionMatcher objc_setExceptionPreprocessor objc_addExceptionHandler
        objc_removeExceptionHandler objc_setEnumerationMutationHandler;
}
