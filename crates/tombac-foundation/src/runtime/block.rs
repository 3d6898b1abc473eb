//! Blocks, with clang's ABI. A block that is copied to the heap is an ordinary counted object.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, null, null_mut};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use parking_lot::Mutex;

use super::count::{objc_release, objc_retain};
use super::encoding::Encoding;
use super::method::{Imp, Method};
use super::object::object_dispose;
use super::{Bool, Class, Object, Sel, allocate_zeroed, fatal};

// The flags of blocks and of `__block` variables.
const ON_HEAP: i32 = 1 << 24;
const HAS_HELPERS: i32 = 1 << 25;
const IS_GLOBAL: i32 = 1 << 28;
const RETURNS_IN_MEMORY: i32 = 1 << 29;
const HAS_SIGNATURE: i32 = 1 << 30;
/// The bits that count the references to a `__block` variable on the heap.
const VARIABLE_COUNT: i32 = ON_HEAP - 1;

// What a helper passes to `_Block_object_assign` and `_Block_object_dispose`.
const FIELD_IS_OBJECT: c_int = 3;
const FIELD_IS_BLOCK: c_int = 7;
const FIELD_IS_VARIABLE: c_int = 8;
const FIELD_IS_WEAK_VARIABLE: c_int = 24;

/// The start of a block, which its captures follow.
#[repr(C)]
pub struct Literal {
    object: Object,
    flags: i32,
    reserved: i32,
    /// The block's function, which takes the block first.
    pub invoke: *const (),
    descriptor: *const Descriptor,
}

/// The helpers are there only if the block's flags say so. Its signature follows.
#[repr(C)]
struct Descriptor {
    reserved: usize,
    size: usize,
    copy: extern "C-unwind" fn(*mut Literal, *mut Literal),
    dispose: extern "C-unwind" fn(*mut Literal),
}

/// The start of a `__block` variable. The helpers are there only if its flags say so.
#[repr(C)]
struct Variable {
    isa: usize,
    /// The variable itself, or its copy on the heap once it has one.
    current: *mut Variable,
    flags: AtomicI32,
    size: u32,
    keep: extern "C-unwind" fn(*mut Variable, *mut Variable),
    destroy: extern "C-unwind" fn(*mut Variable),
}

#[unsafe(no_mangle)]
static _NSConcreteStackBlock: Class = Class::empty();
#[unsafe(no_mangle)]
static _NSConcreteGlobalBlock: Class = Class::empty();
#[unsafe(no_mangle)]
static _NSConcreteMallocBlock: Class = Class::empty();
// These three belong to the garbage collector. Programs link to them, and no block has them.
#[unsafe(no_mangle)]
static _NSConcreteAutoBlock: Class = Class::empty();
#[unsafe(no_mangle)]
static _NSConcreteFinalizingBlock: Class = Class::empty();
#[unsafe(no_mangle)]
static _NSConcreteWeakBlockVariable: Class = Class::empty();

static BLOCK: Class = Class::empty();

pub(super) fn define_classes(root: &'static Class) {
    let define = |class: &'static Class, name: &'static CStr, superclass, is_counted| {
        class.define(Box::leak(Box::new(Class::empty())), name, Some(superclass), is_counted);
        class.register();
    };
    define(&BLOCK, c"NSBlock", root, false);
    define(&_NSConcreteStackBlock, c"__NSStackBlock__", &BLOCK, false);
    define(&_NSConcreteGlobalBlock, c"__NSGlobalBlock__", &BLOCK, false);
    define(&_NSConcreteMallocBlock, c"__NSMallocBlock__", &BLOCK, true);

    // Each of these functions ignores the arguments after the receiver.
    let copy = Imp::new(_Block_copy as *const ());
    const ZONE: Encoding = Encoding::Text("^{_NSZone=}");
    BLOCK.add_method(Method::new(Sel::new(c"copy"), &[Encoding::OBJECT], copy));
    BLOCK.add_method(Method::new(Sel::new(c"copyWithZone:"), &[Encoding::OBJECT, ZONE], copy));
    let dealloc = Imp::new(dealloc as *const ());
    BLOCK.add_method(Method::new(Sel::new(c"dealloc"), &[Encoding::Text("v")], dealloc));
}

/// Whether an object is a block.
pub fn is_block(object: &Object) -> bool {
    object.is_kind_of(&BLOCK)
}

unsafe extern "C-unwind" fn dealloc(block: *mut Literal) {
    // SAFETY: only a block on the heap is deallocated, and its flags say whether it has a helper.
    unsafe {
        if (*block).flags & HAS_HELPERS != 0 {
            ((*(*block).descriptor).dispose)(block);
        }
        object_dispose(block.cast());
    }
}

/// Gives a reference to a block that outlives its scope: a copy of one that is on the stack.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn _Block_copy(block: *mut Literal) -> *mut Literal {
    // SAFETY: the caller gives nil or a block, whose descriptor has its size.
    unsafe {
        if block.is_null() || (*block).flags & IS_GLOBAL != 0 {
            return block;
        }
        if (*block).flags & ON_HEAP != 0 {
            return objc_retain(block.cast()).cast();
        }
        let after_isa = (*(*block).descriptor).size - size_of::<Object>();
        let copy = Object::allocate(&_NSConcreteMallocBlock, after_isa).as_ptr();
        let source = block.cast::<Object>().add(1).cast::<u8>();
        copy.add(1).cast::<u8>().copy_from_nonoverlapping(source, after_isa);
        let copy = copy.cast::<Literal>();
        (*copy).flags |= ON_HEAP;
        if (*block).flags & HAS_HELPERS != 0 {
            ((*(*block).descriptor).copy)(copy, block);
        }
        copy
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_retainBlock(block: *mut Literal) -> *mut Literal {
    // SAFETY: the contract is the same.
    unsafe { _Block_copy(block) }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn _Block_release(block: *mut Literal) {
    // SAFETY: the caller gives nil or a block, to which it owns a reference if that is on the heap.
    unsafe {
        if !block.is_null() && (*block).flags & ON_HEAP != 0 {
            objc_release(block.cast());
        }
    }
}

/// Copies one capture of a block that is being copied.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn _Block_object_assign(
    to: *mut *mut c_void,
    from: *mut c_void,
    kind: c_int,
) {
    // SAFETY: clang's helper says what the capture is.
    unsafe {
        *to = match kind {
            FIELD_IS_OBJECT => objc_retain(from.cast()).cast(),
            FIELD_IS_BLOCK => _Block_copy(from.cast()).cast(),
            FIELD_IS_VARIABLE | FIELD_IS_WEAK_VARIABLE => share_variable(from.cast()).cast(),
            // Without ARC, a `__block` variable doesn't own its object.
            _ => from,
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn _Block_object_dispose(field: *mut c_void, kind: c_int) {
    // SAFETY: clang's helper says what the capture is, and `_Block_object_assign` retained it.
    unsafe {
        match kind {
            FIELD_IS_OBJECT => objc_release(field.cast()),
            FIELD_IS_BLOCK => _Block_release(field.cast()),
            FIELD_IS_VARIABLE | FIELD_IS_WEAK_VARIABLE => release_variable(field.cast()),
            _ => {}
        }
    }
}

/// Moves a `__block` variable to the heap, if it isn't there yet, and adds a reference to it.
unsafe fn share_variable(variable: *mut Variable) -> *mut Variable {
    // SAFETY: a variable has its size, and its flags say whether it has helpers.
    unsafe {
        let variable = (*variable).current;
        let flags = (*variable).flags.load(Relaxed);
        if flags & ON_HEAP != 0 {
            (*variable).flags.fetch_add(1, Relaxed);
            return variable;
        }
        let size = (*variable).size as usize;
        let copy = allocate_zeroed(size).cast::<Variable>();
        copy.cast::<u8>().copy_from_nonoverlapping(variable.cast(), size);
        // One reference is the block's, and one is the scope's.
        (*copy).flags.store(flags & !VARIABLE_COUNT | ON_HEAP | 2, Relaxed);
        ((*copy).current, (*variable).current) = (copy, copy);
        if flags & HAS_HELPERS != 0 {
            ((*variable).keep)(copy, variable);
        }
        copy
    }
}

unsafe fn release_variable(variable: *mut Variable) {
    // SAFETY: the caller owns a reference, if the variable is on the heap.
    unsafe {
        let variable = (*variable).current;
        let flags = (*variable).flags.load(Relaxed);
        if flags & ON_HEAP != 0 && (*variable).flags.fetch_sub(1, AcqRel) & VARIABLE_COUNT == 1 {
            if flags & HAS_HELPERS != 0 {
                ((*variable).destroy)(variable);
            }
            libc::free(variable.cast());
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn _Block_has_signature(block: &Literal) -> bool {
    !_Block_signature(block).is_null()
}

#[unsafe(no_mangle)]
extern "C" fn _Block_signature(block: &Literal) -> *const c_char {
    if block.flags & HAS_SIGNATURE == 0 {
        return null();
    }
    let words_before = if block.flags & HAS_HELPERS != 0 { 4 } else { 2 };
    // SAFETY: the flags say that the descriptor has this word.
    unsafe { block.descriptor.cast::<*const c_char>().add(words_before).read() }
}

#[unsafe(no_mangle)]
extern "C" fn _Block_use_stret(block: &Literal) -> bool {
    block.flags & HAS_SIGNATURE != 0 && block.flags & RETURNS_IN_MEMORY != 0
}

#[unsafe(no_mangle)]
extern "C" fn Block_size(block: &Literal) -> usize {
    // SAFETY: every block has a descriptor.
    unsafe { (*block.descriptor).size }
}

/// The block behind each function that `imp_implementationWithBlock` has made.
static BLOCK_METHODS: Mutex<BTreeMap<usize, usize>> = Mutex::new(BTreeMap::new());

/// Writes a function that calls a block as a method: the receiver takes the selector's place, and
/// the block the receiver's.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn imp_implementationWithBlock(block: *mut Literal) -> Imp {
    // SAFETY: the caller gives a block.
    let block = unsafe { &*_Block_copy(block) };
    let address = ptr::from_ref(block).expose_provenance();
    let bytes = address.to_le_bytes();
    let code = if cfg!(target_arch = "aarch64") {
        // mov x1, x0; ldr x0, 1f; ldr x17, [x0, #16]; br x17; 1:
        let words = [0xaa00_03e1u32, 0x5800_0060, 0xf940_0811, 0xd61f_0220];
        [words.map(u32::to_le_bytes).as_flattened(), &bytes].concat()
    } else if _Block_use_stret(block) {
        // mov rdx, rsi; mov rsi, block; jmp [rsi + 16]
        [&[0x48, 0x89, 0xf2, 0x48, 0xbe][..], &bytes, &[0xff, 0x66, 0x10]].concat()
    } else {
        // mov rsi, rdi; mov rdi, block; jmp [rdi + 16]
        [&[0x48, 0x89, 0xfe, 0x48, 0xbf][..], &bytes, &[0xff, 0x67, 0x10]].concat()
    };

    let (access, sharing) = (libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the page is new, and is made executable only once it is written.
    let page = unsafe {
        let page = libc::mmap(null_mut(), code.len(), access, sharing, -1, 0);
        let is_ready = page != libc::MAP_FAILED && {
            page.cast::<u8>().copy_from_nonoverlapping(code.as_ptr(), code.len());
            libc::mprotect(page, code.len(), libc::PROT_READ | libc::PROT_EXEC) == 0
        };
        if !is_ready {
            fatal("imp_implementationWithBlock could not make executable memory");
        }
        page
    };
    BLOCK_METHODS.lock().insert(page.addr(), address);
    Imp::new(page.cast())
}

#[unsafe(no_mangle)]
extern "C" fn imp_getBlock(imp: Imp) -> usize {
    BLOCK_METHODS.lock().get(&imp.address().addr()).copied().unwrap_or(0)
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn imp_removeBlock(imp: Imp) -> Bool {
    let Some(block) = BLOCK_METHODS.lock().remove(&imp.address().addr()) else { return 0 };
    // SAFETY: the table owned the page and the block, and the caller no longer calls the function.
    unsafe {
        libc::munmap(imp.address().cast_mut().cast(), 1);
        _Block_release(block as *mut Literal);
    }
    1
}
