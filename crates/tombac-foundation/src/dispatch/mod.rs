//! Grand Central Dispatch. Its objects are Objective-C objects, as on Apple's systems, so ARC
//! counts them, and C code calls `dispatch_retain` and `dispatch_release`.

mod data;
mod functions;
pub mod main_queue;
mod queue;
mod source;
mod synchronization;
mod time;
mod workers;

pub use self::data::DispatchData;
pub use self::queue::Queue;
pub(crate) use self::synchronization::Group;
pub(crate) use self::time::run_at;
use crate::bridge::*;

/// Work that waits to be run.
type Job = Box<dyn FnOnce() + Send>;

framework!("dispatch/dispatch.h", imports ["Block.h", "fcntl.h", "objc/NSObject.h", "time.h", "unistd.h"]);

header_text!(
    r#"
#ifdef __OBJC__
#define OS_OBJECT_USE_OBJC 1
@protocol OS_dispatch_object <NSObject>
@end
typedef NSObject<OS_dispatch_object> *dispatch_object_t;
#define DISPATCH_DECL(name) @protocol OS_##name <OS_dispatch_object> @end typedef NSObject<OS_##name> *name##_t
#define DISPATCH_GLOBAL_OBJECT(type, object) ((__bridge type)(void *)&(object))
#else
#define OS_OBJECT_USE_OBJC 0
typedef void *dispatch_object_t;
#define DISPATCH_DECL(name) typedef struct name##_s *name##_t
#define DISPATCH_GLOBAL_OBJECT(type, object) ((type)(void *)&(object))
#endif

DISPATCH_DECL(dispatch_queue);
DISPATCH_DECL(dispatch_queue_attr);
DISPATCH_DECL(dispatch_group);
DISPATCH_DECL(dispatch_semaphore);
DISPATCH_DECL(dispatch_data);
DISPATCH_DECL(dispatch_source);
typedef dispatch_queue_t dispatch_queue_global_t, dispatch_queue_main_t, dispatch_queue_serial_t, dispatch_queue_concurrent_t;
typedef void (^dispatch_block_t)(void);
typedef void (*dispatch_function_t)(void *);
typedef uint64_t dispatch_time_t;
typedef intptr_t dispatch_once_t;
#define DISPATCH_NOESCAPE NS_NOESCAPE

enum {
    QOS_CLASS_USER_INTERACTIVE = 0x21, QOS_CLASS_USER_INITIATED = 0x19, QOS_CLASS_DEFAULT = 0x15,
    QOS_CLASS_UTILITY = 0x11, QOS_CLASS_BACKGROUND = 0x09, QOS_CLASS_UNSPECIFIED = 0,
};
typedef unsigned qos_class_t, dispatch_qos_class_t;
#define DISPATCH_QUEUE_PRIORITY_HIGH 2
#define DISPATCH_QUEUE_PRIORITY_DEFAULT 0
#define DISPATCH_QUEUE_PRIORITY_LOW (-2)
#define DISPATCH_QUEUE_PRIORITY_BACKGROUND INT16_MIN"#
);

/// What every dispatch object has.
#[objc("@interface OS_dispatch_object : NSObject", hidden)]
#[derive(Default)]
struct DispatchObject {
    context: Property<usize>,
    finalizer: Property<Option<Callback>>,
}

impl DispatchObject {
    /// The state of any dispatch object. Data is an NSData, so it is given one when it needs it.
    fn of(object: &Object) -> &Self {
        object.set_first_state(Box::new(Self::default()));
        object.part()
    }
}

impl Drop for DispatchObject {
    fn drop(&mut self) {
        let context = self.context.get();
        if let Some(finalizer) = self.finalizer.get().filter(|_| context != 0) {
            Queue::global().run_async(move || finalizer(context));
        }
    }
}

#[objc("void dispatch_retain(dispatch_object_t object) NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
fn retain(object: Id) {
    Id::into_raw(object);
}

#[objc("void dispatch_release(dispatch_object_t object) NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
unsafe fn release(object: *mut Object) {
    // SAFETY: the caller gives up its reference.
    drop(unsafe { Id::from_retained(object) });
}

#[objc("void dispatch_set_context(dispatch_object_t object, void *context)")]
fn set_context(object: &Object, context: *mut c_void) {
    DispatchObject::of(object).context.set(context.expose_provenance());
}

#[objc("void *dispatch_get_context(dispatch_object_t object)")]
fn context(object: &Object) -> *mut c_void {
    DispatchObject::of(object).context.get() as *mut c_void
}

#[objc("void dispatch_set_finalizer_f(dispatch_object_t object, dispatch_function_t finalizer)")]
fn set_finalizer(object: &Object, finalizer: Option<Callback>) {
    DispatchObject::of(object).finalizer.set(finalizer);
}

#[objc("void dispatch_suspend(dispatch_object_t object)")]
fn suspend(object: &Object) -> Result<(), Failure> {
    match object.downcast::<source::Source>() {
        Some(source) => source.suspend(),
        None => object.convert::<Ref<Queue>>()?.suspend(),
    }
    Ok(())
}

#[objc("void dispatch_resume(dispatch_object_t object)")]
fn resume(object: &Object) -> Result<(), Failure> {
    let was_suspended = match object.downcast::<source::Source>() {
        Some(source) => source::Source::resume(source),
        None => object.convert::<Ref<Queue>>()?.resume(),
    };
    was_suspended.then_some(()).ok_or_else(|| Failure::new("the object is not suspended"))
}

#[objc("void dispatch_activate(dispatch_object_t object)")]
fn activate(object: &Object) {
    if let Some(source) = object.downcast::<source::Source>().filter(|source| source.is_inactive())
    {
        source::Source::resume(source);
    }
}
