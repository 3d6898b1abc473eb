//! `@throw` and `@catch`, which are C++ exceptions here, as they are on Apple's systems.
//!
//! clang describes each `@catch` by a record that is laid out like a `std::type_info`. The C++
//! runtime asks that record whether it catches an exception, through a virtual function, and ours
//! answers by comparing classes. The C++ runtime is loaded when it is first needed.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::{offset_of, transmute_copy};
use std::ptr;
use std::sync::OnceLock;

use parking_lot::Mutex;

use super::count::{objc_release, objc_retain};
use super::{Class, Object, fatal};
use crate::selector;

/// What a program runs, with the address of an uncaught exception, before that aborts it.
pub type UncaughtHandler = Option<extern "C-unwind" fn(usize)>;

/// The type of a `@catch`, or of an exception.
#[repr(C)]
pub struct TypeInfo {
    functions: *const *const (),
    name: *const c_char,
    /// None for `id`, which catches every object.
    class: Option<&'static Class>,
}

/// What is thrown.
#[repr(C)]
struct Thrown {
    object: *mut Object,
    type_info: TypeInfo,
}

#[repr(transparent)]
struct VirtualTable([*const (); 8]);

// SAFETY: both only point to constants.
unsafe impl Sync for TypeInfo {}
// SAFETY: as above.
unsafe impl Sync for VirtualTable {}

/// After the offset and the table's own type come two destructors, `__is_pointer_p`,
/// `__is_function_p`, `__do_catch` and `__do_upcast`.
#[unsafe(no_mangle)]
static objc_ehtype_vtable: VirtualTable = {
    extern "C" fn no() -> bool {
        false
    }
    let (own_type, no) = ((&raw const OBJC_EHTYPE_id).cast(), no as *const ());
    VirtualTable([ptr::null(), own_type, no, no, no, no, catches as *const (), no])
};

#[unsafe(no_mangle)]
static OBJC_EHTYPE_id: TypeInfo = TypeInfo::new(c"id", None);

static UNCAUGHT_HANDLER: Mutex<UncaughtHandler> = Mutex::new(None);

impl TypeInfo {
    const fn new(name: &'static CStr, class: Option<&'static Class>) -> Self {
        let functions = (&raw const objc_ehtype_vtable).cast::<*const ()>().wrapping_add(2);
        Self { functions, name: name.as_ptr(), class }
    }
}

/// The object that was thrown with this type, unless the exception is a C++ one.
unsafe fn thrown_object<'a>(type_info: *const TypeInfo) -> Option<Option<&'a Object>> {
    // SAFETY: every type starts with its table, and ours is thrown only inside a `Thrown`.
    unsafe {
        (!type_info.is_null() && (*type_info).functions == OBJC_EHTYPE_id.functions).then(|| {
            (*type_info.byte_sub(offset_of!(Thrown, type_info)).cast::<Thrown>()).object.as_ref()
        })
    }
}

unsafe extern "C" fn catches(
    clause: &TypeInfo,
    thrown: *const TypeInfo,
    caught: &mut *mut Object,
) -> bool {
    // SAFETY: the C++ runtime passes the type of the exception.
    let Some(object) = (unsafe { thrown_object(thrown) }) else { return false };
    let matches = clause.class.is_none_or(|class| object.is_some_and(|it| it.is_kind_of(class)));
    if matches {
        *caught = object.map_or(ptr::null_mut(), Object::as_ptr);
    }
    matches
}

type Terminate = extern "C-unwind" fn() -> !;
type Destructor = unsafe extern "C-unwind" fn(*mut Thrown);

/// The functions of the C++ runtime.
struct CppRuntime {
    personality: unsafe extern "C" fn(c_int, c_int, u64, *mut c_void, *mut c_void) -> c_int,
    allocate: extern "C" fn(usize) -> *mut Thrown,
    throw: unsafe extern "C-unwind" fn(*mut Thrown, *const TypeInfo, Destructor) -> !,
    rethrow: extern "C-unwind" fn() -> !,
    begin_catch: unsafe extern "C" fn(*mut c_void) -> *mut Object,
    end_catch: extern "C-unwind" fn(),
    current_type: extern "C" fn() -> *const TypeInfo,
    set_terminate: extern "C" fn(Terminate) -> Option<Terminate>,
    terminate: Terminate,
}

fn cpp() -> &'static CppRuntime {
    static RUNTIME: OnceLock<CppRuntime> = OnceLock::new();
    unsafe fn function<F>(library: *mut c_void, name: &CStr) -> F {
        // SAFETY: the caller names a function of type `F`.
        unsafe {
            let address = libc::dlsym(library, name.as_ptr());
            if address.is_null() {
                fatal("Objective-C exceptions need libstdc++.so.6, which could not be loaded");
            }
            transmute_copy(&address)
        }
    }
    // SAFETY: these are the names and types of the Itanium C++ ABI.
    RUNTIME.get_or_init(|| unsafe {
        // A program's own C++ runtime must be used, if it has one. Null searches the program.
        let has_own = !libc::dlsym(libc::RTLD_DEFAULT, c"__cxa_throw".as_ptr()).is_null();
        let open = || libc::dlopen(c"libstdc++.so.6".as_ptr(), libc::RTLD_LAZY);
        let library = if has_own { libc::RTLD_DEFAULT } else { open() };
        CppRuntime {
            personality: function(library, c"__gxx_personality_v0"),
            allocate: function(library, c"__cxa_allocate_exception"),
            throw: function(library, c"__cxa_throw"),
            rethrow: function(library, c"__cxa_rethrow"),
            begin_catch: function(library, c"__cxa_begin_catch"),
            end_catch: function(library, c"__cxa_end_catch"),
            current_type: function(library, c"__cxa_current_exception_type"),
            set_terminate: function(library, c"_ZSt13set_terminatePFvvE"),
            terminate: function(library, c"_ZSt9terminatev"),
        }
    })
}

static EARLIER_TERMINATE: OnceLock<Option<Terminate>> = OnceLock::new();

/// Says what an uncaught exception was. Any other cause goes to the handler that was there before.
extern "C-unwind" fn terminate() -> ! {
    // SAFETY: the C++ runtime gives null or the current exception's type.
    let Some(object) = (unsafe { thrown_object((cpp().current_type)()) }) else {
        EARLIER_TERMINATE
            .get()
            .copied()
            .flatten()
            .map_or_else(|| std::process::abort(), |run| run())
    };
    let Some(object) = object else { fatal("uncaught exception: nil") };
    let handler = *UNCAUGHT_HANDLER.lock();
    handler.inspect(|handler| handler(object.as_ptr().addr()));
    fatal(format_args!("uncaught exception: {}", describe(object)))
}

fn describe(object: &Object) -> String {
    // SAFETY: NSObject's `-debugDescription` returns a string, whose `-UTF8String` is a C string.
    let text = unsafe {
        let description: &Object = object.send(selector!(c"debugDescription"));
        CStr::from_ptr(description.send(selector!(c"UTF8String")))
    };
    text.to_string_lossy().into()
}

/// `@throw`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn objc_exception_throw(object: Option<&Object>) -> ! {
    unsafe extern "C-unwind" fn destroy(thrown: *mut Thrown) {
        // SAFETY: the exception owns a reference.
        unsafe { objc_release((*thrown).object) }
    }
    // Rust catches an exception only to abort without its reason, and C++'s `catch (...)` hides it.
    if let Some(object) = object.filter(|_| !super::image::has_objective_c()) {
        eprintln!("tombac: throwing {}", describe(object));
    }
    EARLIER_TERMINATE.get_or_init(|| (cpp().set_terminate)(terminate));
    let class = object.map(Object::class);
    let type_info = TypeInfo::new(class.map_or(c"nil", Class::name), class);
    let thrown = (cpp().allocate)(size_of::<Thrown>());
    // SAFETY: the memory has room for the exception, and the C++ runtime takes it over.
    unsafe {
        let object = objc_retain(object.map_or(ptr::null_mut(), Object::as_ptr));
        thrown.write(Thrown { object, type_info });
        (cpp().throw)(thrown, &raw const (*thrown).type_info, destroy)
    }
}

/// Sets the function that sees an uncaught exception, and returns the one before it.
#[unsafe(no_mangle)]
pub extern "C" fn objc_setUncaughtExceptionHandler(handler: UncaughtHandler) -> UncaughtHandler {
    std::mem::replace(&mut UNCAUGHT_HANDLER.lock(), handler)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_exception_rethrow() -> ! {
    (cpp().rethrow)()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_begin_catch(exception: *mut c_void) -> *mut Object {
    // SAFETY: the landing pad passes what the unwinder gave it.
    unsafe { (cpp().begin_catch)(exception) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_end_catch() {
    (cpp().end_catch)();
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_terminate() -> ! {
    (cpp().terminate)()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __objc_personality_v0(
    version: c_int,
    actions: c_int,
    exception_class: u64,
    exception: *mut c_void,
    context: *mut c_void,
) -> c_int {
    // SAFETY: the unwinder's arguments are passed on, and clang writes the same tables as for C++.
    unsafe { (cpp().personality)(version, actions, exception_class, exception, context) }
}
