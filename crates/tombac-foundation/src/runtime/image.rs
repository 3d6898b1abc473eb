//! Loads the classes, categories, protocols and selectors that clang put in a program or library.
//!
//! On ELF, clang emits them into named sections and calls nothing. The constructor in
//! `<tombac/image.h>` passes the bounds of those sections to `tombac_load_image`.

use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::ptr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::ReentrantMutex;

use super::method::{Imp, Method};
use super::pool::autorelease_pool;
use super::property::{Ivar, Ownership, Property};
use super::protocol::{Kind, Protocol};
use super::selector::sel_registerName;
use super::{Class, Sel, fatal};
use crate::selector;

#[repr(C)]
struct Section<T> {
    start: *mut T,
    end: *mut T,
}

/// The bounds that `<tombac/image.h>` passes.
#[repr(C)]
struct Image {
    selectors: Section<*const c_char>,
    classes: Section<&'static Class>,
    categories: Section<&'static Category>,
    protocols: Section<&'static CompiledProtocol>,
    protocol_references: Section<*const CompiledProtocol>,
}

/// clang's `class_ro_t`, of which a class and its metaclass each have one.
#[repr(C)]
pub(super) struct CompiledClass {
    flags: u32,
    /// Where clang took the superclass to end.
    instance_start: u32,
    instance_size: u32,
    strong_layout: *const c_char,
    name: *const c_char,
    methods: List<CompiledMethod>,
    protocols: ProtocolList,
    ivars: List<Ivar>,
    weak_layout: *const c_char,
    properties: List<Property>,
}

#[repr(C)]
struct Category {
    name: *const c_char,
    /// Null if the class was weakly linked and is missing.
    class: Option<&'static Class>,
    instance_methods: List<CompiledMethod>,
    class_methods: List<CompiledMethod>,
    protocols: ProtocolList,
    instance_properties: List<Property>,
    class_properties: List<Property>,
}

#[repr(C)]
struct CompiledProtocol {
    isa: usize,
    name: *const c_char,
    protocols: ProtocolList,
    /// Required and then optional, each for instances and then for the class.
    methods: [List<CompiledMethod>; 4],
    properties: List<Property>,
}

#[repr(C)]
struct CompiledMethod {
    name: *const c_char,
    types: *const c_char,
    imp: Imp,
}

/// Null, or a 32-bit element size, a 32-bit count and the elements.
#[repr(transparent)]
struct List<T>(*const T);

/// Null, or a 64-bit count and the protocols.
#[repr(transparent)]
struct ProtocolList(*const usize);

/// A string that clang emitted. Images with Objective-C are never unloaded.
fn string(text: *const c_char) -> &'static CStr {
    // SAFETY: this module passes only the names and encodings in clang's records.
    if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
}

impl<T> Section<T> {
    fn slots(&self) -> impl Iterator<Item = *mut T> {
        let length = (self.end.addr() - self.start.addr()) / size_of::<T>();
        (0..length).map(|index| self.start.wrapping_add(index))
    }

    fn items(&self) -> impl Iterator<Item = T> {
        // SAFETY: the linker gathered nothing but these pointers between the bounds.
        self.slots().map(|slot| unsafe { slot.read() })
    }
}

impl<T> List<T> {
    fn items(&self) -> &'static [T] {
        if self.0.is_null() {
            return &[];
        }
        // SAFETY: clang lays a list out this way.
        unsafe {
            let count = self.0.cast::<u32>().add(1).read();
            std::slice::from_raw_parts(self.0.byte_add(8), count as usize)
        }
    }
}

impl ProtocolList {
    fn load(&self) -> impl Iterator<Item = &'static Protocol> {
        // SAFETY: clang lays a list out this way.
        let items: &[&CompiledProtocol] = unsafe {
            if self.0.is_null() {
                &[]
            } else {
                std::slice::from_raw_parts(self.0.add(1).cast(), *self.0)
            }
        };
        items.iter().map(|protocol| protocol.load())
    }
}

impl CompiledMethod {
    fn load(&self) -> Method {
        Method::with_types(Sel::new(string(self.name)), string(self.types), self.imp)
    }
}

impl CompiledProtocol {
    fn load(&self) -> &'static Protocol {
        let (protocol, is_new) = Protocol::register(string(self.name));
        if is_new {
            self.protocols.load().for_each(|above| protocol.inherit(above));
            for (index, list) in self.methods.iter().enumerate() {
                let kind = Kind { is_required: index < 2, is_instance: index % 2 == 0 };
                list.items().iter().for_each(|method| protocol.add_method(kind, method.load()));
            }
            let kind = Kind { is_required: true, is_instance: true };
            self.properties.items().iter().for_each(|it| protocol.add_property(kind, it));
        }
        protocol
    }
}

fn compiled(class: &Class) -> Option<&'static CompiledClass> {
    // SAFETY: the word is null, or clang's pointer.
    unsafe { class.compiled.load(Relaxed).as_ref() }
}

static HAS_LOADED: AtomicBool = AtomicBool::new(false);

/// Whether any of the program is in Objective-C.
pub(super) fn has_objective_c() -> bool {
    HAS_LOADED.load(Relaxed)
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn tombac_load_image(image: &Image) {
    HAS_LOADED.store(true, Relaxed);
    // A `+load` may open another library.
    static LOADING: ReentrantMutex<()> = ReentrantMutex::new(());
    let _loading = LOADING.lock();
    keep_loaded(image.selectors.start.cast_const().cast());
    keep_loaded(image.classes.start.cast_const().cast());

    // Compiled code reads its selectors and protocols from these slots.
    for slot in image.selectors.slots() {
        // SAFETY: the slot is writable, and holds the selector's name.
        unsafe { slot.cast::<Option<Sel>>().write(sel_registerName(*slot)) };
    }
    image.protocols.items().for_each(|protocol| _ = protocol.load());
    for slot in image.protocol_references.slots() {
        // SAFETY: the slot is writable, and points to the image's own record of the protocol.
        unsafe { slot.cast::<&Protocol>().write((**slot).load()) };
    }

    // Superclasses get `+load` before subclasses, and classes before categories.
    let mut loads = Vec::new();
    image.classes.items().for_each(|class| load_class(class, &mut loads));
    for category in image.categories.items() {
        let Some(class) = category.class else { continue };
        load_class(class, &mut loads);
        add_members(class, &category.instance_methods, &category.instance_properties);
        add_members(class.metaclass(), &category.class_methods, &category.class_properties);
        category.protocols.load().for_each(|protocol| class.add_protocol(protocol));
        loads.extend(load_method(class, &category.class_methods));
    }
    for (class, imp) in loads {
        // SAFETY: `+load` takes no arguments.
        let load = unsafe { transmute::<Imp, extern "C-unwind" fn(&Class, Sel)>(imp) };
        autorelease_pool(|| load(class, selector!(c"load")));
    }
}

/// Makes `dlclose` leave the library that holds this address, since the runtime points into it.
fn keep_loaded(address: *const std::ffi::c_void) {
    if let Some(path) = image_name(address) {
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
        // SAFETY: with `RTLD_NOLOAD` no code runs. For the program itself it fails, harmlessly.
        unsafe {
            libc::dlopen(path.as_ptr(), flags);
            libc::dlerror();
        }
    }
}

/// The file that was loaded at an address.
pub(super) fn image_name(address: *const std::ffi::c_void) -> Option<&'static CStr> {
    // SAFETY: zeroes are a valid record, and `dladdr` takes any address.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(address, &mut found) != 0).then(|| string(found.dli_fname))
    }
}

fn load_class(class: &'static Class, loads: &mut Vec<(&'static Class, Imp)>) {
    let Some(record) = compiled(class).filter(|_| !class.is_defined()) else { return };
    let (name, metaclass, superclass) =
        (string(record.name), class.metaclass(), class.superclass());
    const IS_ROOT: u32 = 2;
    match superclass {
        Some(superclass) => load_class(superclass, loads),
        None if record.flags & IS_ROOT == 0 => fatal(format_args!("{name:?} has no superclass")),
        None => {}
    }
    class.define(metaclass, name, superclass, true);

    // If the superclass is larger than its header showed, this class's ivars move up.
    let ivars: Vec<_> = record.ivars.items().iter().filter(|ivar| !ivar.offset.is_null()).collect();
    let alignment = ivars.iter().map(|ivar| 1 << ivar.alignment_log2.min(4)).max().unwrap_or(1);
    let above = superclass.map_or(0, |above| above.info().instance_size.load(Relaxed) as u32);
    let slide = above.saturating_sub(record.instance_start).next_multiple_of(alignment);
    for ivar in ivars.iter().filter(|_| slide > 0) {
        // SAFETY: clang makes the offset writable unless it knows the superclass's size.
        unsafe { *ivar.offset += slide };
    }
    class.info().instance_size.fetch_max((record.instance_size + slide) as usize, Relaxed);
    class.info().members.write().ivars = ivars;

    add_members(class, &record.methods, &record.properties);
    record.protocols.load().for_each(|protocol| class.add_protocol(protocol));
    if let Some(record) = compiled(metaclass) {
        add_members(metaclass, &record.methods, &record.properties);
        loads.extend(load_method(class, &record.methods));
    }
    class.register();
}

fn add_members(class: &Class, methods: &List<CompiledMethod>, properties: &List<Property>) {
    methods.items().iter().for_each(|method| class.add_method(method.load()));
    class.info().members.write().properties.extend(properties.items());
}

fn load_method(
    class: &'static Class,
    list: &List<CompiledMethod>,
) -> Option<(&'static Class, Imp)> {
    list.items().iter().find(|method| string(method.name) == c"load").map(|it| (class, it.imp))
}

/// ARC's records of which words of a class hold strong and weak references. Either may be null.
pub(super) fn layouts(class: &Class) -> [*const c_char; 2] {
    compiled(class).map_or([ptr::null(); 2], |record| [record.strong_layout, record.weak_layout])
}

/// How the ivar at `offset` holds its object.
pub(super) fn ownership(class: &'static Class, offset: usize) -> Ownership {
    // A layout starts at the first whole word of the class's own ivars.
    let start = |class: &Class| class.info().members.read().ivars.first().map(|ivar| ivar.offset());
    let owner = class.ancestry().find_map(|class| {
        Some((class, start(class).filter(|&start| start <= offset)?.next_multiple_of(8)))
    });
    let Some((owner, start)) = owner else { return Ownership::Unretained };

    // Each byte has a number of words to skip, and then a number of words that hold references.
    let is_marked = |layout| {
        let runs = string(layout).to_bytes().iter();
        let mut words = runs.flat_map(|byte| {
            std::iter::repeat_n(false, (byte >> 4).into())
                .chain(std::iter::repeat_n(true, (byte & 15).into()))
        });
        words.nth(offset.saturating_sub(start) / 8) == Some(true)
    };
    match layouts(owner).map(is_marked) {
        [true, _] => Ownership::Strong,
        [_, true] => Ownership::Weak,
        _ => Ownership::Unretained,
    }
}
