//! `dispatch_data_t`, which is an NSData. Its bytes are always contiguous.

use super::Queue;
use crate::bridge::*;
use crate::foundation::Data;

header_text!(
    "
extern struct objc_object _dispatch_data_empty;
extern const dispatch_block_t _dispatch_data_destructor_free, _dispatch_data_destructor_munmap;
#define dispatch_data_empty DISPATCH_GLOBAL_OBJECT(dispatch_data_t, _dispatch_data_empty)
#define DISPATCH_DATA_DESTRUCTOR_DEFAULT NULL
#define DISPATCH_DATA_DESTRUCTOR_FREE _dispatch_data_destructor_free
#define DISPATCH_DATA_DESTRUCTOR_MUNMAP _dispatch_data_destructor_munmap
typedef bool (^dispatch_data_applier_t)(dispatch_data_t region, size_t offset, const void *bytes, size_t size);"
);

/// A `dispatch_data_t`.
pub type DispatchData = Data;

/// The class of the constants below, which are all empty.
#[objc("@interface OS_dispatch_data_constant : NSData", hidden, uncounted)]
struct Constant;

#[unsafe(export_name = "_dispatch_data_empty")]
static EMPTY: Object = Object::constant(Constant::CLASS);

// These two stand in for blocks, and are known by their addresses.
static FREE: Object = Object::constant(Constant::CLASS);
static UNMAP: Object = Object::constant(Constant::CLASS);
#[unsafe(export_name = "_dispatch_data_destructor_free")]
static FREE_DESTRUCTOR: &Object = &FREE;
#[unsafe(export_name = "_dispatch_data_destructor_munmap")]
static UNMAP_DESTRUCTOR: &Object = &UNMAP;

#[objc(
    "dispatch_data_t dispatch_data_create(const void *bytes, size_t size, dispatch_queue_t queue, id destructor) NS_RETURNS_RETAINED",
    hidden
)]
unsafe fn create(
    bytes: *const c_void,
    size: usize,
    queue: Option<Ref<Queue>>,
    destructor: Option<&Object>,
) -> Result<Data, Failure> {
    let address = bytes.expose_provenance();
    // SAFETY: the caller gives that many bytes, which stay valid until its destructor runs.
    unsafe {
        match destructor {
            None => Ok(Data::lent(bytes, size, || ())?.to_vec().into()),
            Some(it) if *it == FREE => Data::perhaps_owning(bytes.cast_mut(), size, true),
            Some(it) if *it == UNMAP => {
                Data::lent(bytes, size, move || _ = libc::munmap(address as _, size))
            }
            Some(block) => {
                let (block, queue) =
                    (block.convert::<Block<()>>()?, queue.unwrap_or_else(Queue::global));
                Data::lent(bytes, size, move || queue.run_async(move || block.call(())))
            }
        }
    }
}

header_text!(
    "dispatch_data_t dispatch_data_create(const void *bytes, size_t size, dispatch_queue_t queue, \
     dispatch_block_t destructor) NS_RETURNS_RETAINED;"
);

#[objc("size_t dispatch_data_get_size(dispatch_data_t data)")]
fn size(data: &Data) -> usize {
    data.length()
}

#[objc(
    "dispatch_data_t dispatch_data_create_map(dispatch_data_t data, const void **bytes, size_t *size) NS_RETURNS_RETAINED"
)]
fn map(data: Ref<Data>, bytes: Out<*const c_void>, size: Out<usize>) -> Ref<Data> {
    bytes.set(data.address());
    size.set(data.length());
    data
}

#[objc(
    "dispatch_data_t dispatch_data_create_concat(dispatch_data_t first, dispatch_data_t second) NS_RETURNS_RETAINED"
)]
fn concatenate(first: Ref<Data>, second: Ref<Data>) -> Result<Data, Failure> {
    // The parts stay alive, and so their destructors wait, as if the result pointed into them.
    let bytes = [first.to_vec(), second.to_vec()].concat();
    // SAFETY: the closure keeps the bytes, and moving a vector doesn't move them.
    unsafe { Data::lent(bytes.as_ptr().cast(), bytes.len(), move || drop((bytes, first, second))) }
}

#[objc(
    "dispatch_data_t dispatch_data_create_subrange(dispatch_data_t data, size_t offset, size_t length) NS_RETURNS_RETAINED"
)]
fn subrange(data: Ref<Data>, offset: usize, length: usize) -> Result<Data, Failure> {
    let offset = offset.min(data.length());
    let (start, length) =
        (data.address().wrapping_byte_add(offset), length.min(data.length() - offset));
    // SAFETY: the range is within the data, which never changes and which the closure keeps.
    unsafe { Data::lent(start, length, move || drop(data)) }
}

#[objc("bool dispatch_data_apply(dispatch_data_t data, dispatch_data_applier_t applier)")]
fn apply(
    data: &Instance<Data>,
    applier: BorrowedBlock<'_, (Id, usize, *const c_void, usize), bool>,
) -> bool {
    data.length() == 0 || applier.call((data.id(), 0, data.address(), data.length()))
}
