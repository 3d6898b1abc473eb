//! NSObject, the protocols that most objects adopt, and the autorelease pool as an object.

use std::ffi::CString;

use crate::bridge::*;
use crate::object_argument;
use crate::runtime::count::{objc_alloc_init, root_release};
use crate::runtime::encoding;
use crate::runtime::method::{Imp, Method};
use crate::runtime::object::object_dispose;
use crate::runtime::pool::{self, objc_autoreleasePoolPop, objc_autoreleasePoolPush};
use crate::runtime::protocol::Protocol;

framework!("objc/NSObject.h");

header_text!(
    "
typedef struct _NSZone NSZone;
#ifdef __OBJC__
@class NSObject, NSString, Protocol;
#endif"
);

/// The messages that every object answers.
#[objc("@protocol NSObject")]
pub trait ObjectProtocol {
    /// Whether two objects have the same value.
    #[objc("- (BOOL)isEqual:(id)object")]
    fn is_equal(&self, other: &Object) -> bool;
    /// A number that equal objects share.
    #[objc("@property (readonly) NSUInteger hash")]
    fn hash_value(&self) -> usize;
    /// What `%@` prints.
    #[objc("@property (readonly, copy) NSString *description")]
    fn description(&self) -> String;
    /// What a debugger prints.
    #[objc("@property (readonly, copy) NSString *debugDescription", optional)]
    fn debug_description(&self) -> Option<String>;
    #[doc(hidden)]
    #[objc("- (Class)class")]
    fn reported_class(&self) -> &Class;
    #[doc(hidden)]
    #[objc("@property (readonly) Class superclass")]
    fn reported_superclass(&self) -> Option<&Class>;
    #[doc(hidden)]
    #[objc("- (instancetype)self")]
    fn itself(&self) -> Id;
    #[doc(hidden)]
    #[objc("- (BOOL)isProxy")]
    fn is_proxy(&self) -> bool;
    #[doc(hidden)]
    #[objc("- (BOOL)isKindOfClass:(Class)cls")]
    fn is_kind_of_class(&self, class: &Class) -> bool;
    #[doc(hidden)]
    #[objc("- (BOOL)isMemberOfClass:(Class)cls")]
    fn is_member_of_class(&self, class: &Class) -> bool;
    #[doc(hidden)]
    #[objc("- (BOOL)conformsToProtocol:(Protocol *)protocol")]
    fn conforms_to_protocol(&self, protocol: &Object) -> bool;
    #[doc(hidden)]
    #[objc("- (BOOL)respondsToSelector:(SEL)selector")]
    fn responds_to_selector(&self, selector: Sel) -> bool;
    /// Sends an action, such as a timer's or a menu item's, whose method takes one object or none.
    #[objc("- (id)performSelector:(SEL)selector withObject:(id)object")]
    fn perform(&self, selector: Sel, object: Option<&Object>) -> *mut Object;
    #[doc(hidden)]
    #[objc("- (id)performSelector:(SEL)selector")]
    fn perform_alone(&self, selector: Sel) -> *mut Object;
    #[doc(hidden)]
    #[objc("- (NSUInteger)retainCount NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
    fn retain_count(&self) -> usize;
    // The header needs these three, which Rust leaves to `Id`.
    #[doc(hidden)]
    #[objc("- (instancetype)retain NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
    unsafe fn send_retain(&self) -> *mut Object;
    #[doc(hidden)]
    #[objc("- (oneway void)release NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
    unsafe fn send_release(&self);
    #[doc(hidden)]
    #[objc("- (instancetype)autorelease NS_AUTOMATED_REFCOUNT_UNAVAILABLE")]
    unsafe fn send_autorelease(&self) -> *mut Object;
}

/// The caller of either kind of copy owns the result.
#[objc("@protocol NSCopying")]
trait Copying {
    #[objc("- (id)copyWithZone:(NSZone *)zone")]
    fn copy_with_zone(&self, zone: Zone) -> *mut Object;
}

#[objc("@protocol NSMutableCopying")]
trait MutableCopying {
    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone")]
    fn mutable_copy_with_zone(&self, zone: Zone) -> *mut Object;
}

object_argument! {
    [] &Protocol = |object| Protocol::from_object(object).ok_or(Failure::new("is not a protocol"));
}

/// The root class. A class object inherits its instance methods too.
#[objc("@interface NSObject <NSObject>")]
pub(crate) struct Root;

/// The life of an object. These count references themselves, so they use raw pointers.
#[objc]
impl Root {
    #[objc("+ (void)load")]
    #[objc("+ (void)initialize")]
    fn nothing_to_do() {}

    #[objc("+ (instancetype)alloc")]
    fn alloc(this: &Object) -> *mut Object {
        // SAFETY: the method takes a pointer and returns an object.
        unsafe { this.send_with(selector!(c"allocWithZone:"), 0usize) }
    }

    #[objc("+ (instancetype)allocWithZone:(NSZone *)zone")]
    fn alloc_with_zone(this: &Class, _zone: Zone) -> Option<Id> {
        this.as_object().as_class().map(Id::allocate)
    }

    #[objc("+ (instancetype)new")]
    fn new_object(this: &Object) -> *mut Object {
        objc_alloc_init(Some(this))
    }

    #[objc("- (instancetype)init")]
    #[objc("- (instancetype)self", hidden)]
    fn init(this: *mut Object) -> *mut Object {
        this
    }

    #[objc("- (void)dealloc")]
    unsafe fn dealloc(this: *mut Object) {
        // SAFETY: `-dealloc` is sent once, after the last reference has gone.
        unsafe { object_dispose(this) };
    }

    #[objc("- (instancetype)retain", hidden)]
    fn retain(this: &Object) -> *mut Object {
        this.root_retain();
        this.as_ptr()
    }

    #[objc("- (oneway void)release", hidden)]
    unsafe fn release(this: *mut Object) {
        // SAFETY: the sender gives up its reference.
        unsafe { root_release(this) }
    }

    #[objc("- (instancetype)autorelease", hidden)]
    unsafe fn autorelease(this: *mut Object) -> *mut Object {
        // SAFETY: the sender gives up its reference.
        unsafe { pool::add(this) }
    }

    #[objc("- (NSUInteger)retainCount", hidden)]
    fn retain_count(this: &Object) -> usize {
        this.root_retain_count()
    }

    #[objc("- (BOOL)_tryRetain", hidden)]
    fn try_retain(this: &Object) -> bool {
        this.root_try_retain()
    }

    #[objc("- (BOOL)retainWeakReference", hidden)]
    fn retain_weak_reference(this: &Object) -> bool {
        // SAFETY: the method returns a BOOL.
        unsafe { this.send::<crate::runtime::Bool>(selector!(c"_tryRetain")) != 0 }
    }

    #[objc("- (BOOL)allowsWeakReference", hidden)]
    fn allows_weak_reference(this: &Object) -> bool {
        !this.is_deallocating()
    }

    #[objc("- (id)copy")]
    fn copy(this: &Object) -> *mut Object {
        this.copy_with_zone(Zone)
    }

    #[objc("- (id)mutableCopy")]
    fn mutable_copy(this: &Object) -> *mut Object {
        this.mutable_copy_with_zone(Zone)
    }

    // A class may be a dictionary's key.
    #[objc("+ (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy_class(this: &Object, _zone: Zone) -> Id {
        this.id()
    }

    #[objc("- (NSZone *)zone")]
    fn zone() -> Zone {
        Zone
    }
}

/// What an object says of itself.
#[objc]
impl Root {
    #[objc("- (Class)class", hidden)]
    fn class_of_instance(this: &Object) -> &Class {
        this.class()
    }

    #[objc("+ (Class)class")]
    fn class_itself(this: &Class) -> &Class {
        this
    }

    #[objc("- (Class)superclass", hidden)]
    #[objc("+ (Class)superclass")]
    fn superclass(this: &Object) -> Option<&Class> {
        this.reported_class().superclass()
    }

    #[objc("- (BOOL)isEqual:(id)object", hidden)]
    fn is_equal(this: &Object, other: Option<&Object>) -> bool {
        other == Some(this)
    }

    #[objc("+ (NSUInteger)hash")]
    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(this: &Object) -> usize {
        this.as_ptr().addr()
    }

    #[objc("+ (NSString *)description")]
    #[objc("@property (readonly, copy) NSString *className")]
    fn class_name(this: &Object) -> String {
        super::encoding::decode_name(this.class().name())
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(this: &Object) -> String {
        format!("<{}: {this:p}>", Self::class_name(this))
    }

    #[objc("- (NSString *)debugDescription", hidden)]
    fn debug_description(this: &Object) -> String {
        this.description()
    }

    #[objc("- (BOOL)isProxy", hidden)]
    fn is_proxy() -> bool {
        false
    }

    #[objc("- (BOOL)isKindOfClass:(Class)cls", hidden)]
    fn is_kind_of(this: &Object, class: Option<&Class>) -> bool {
        class.is_some_and(|class| this.is_kind_of(class))
    }

    #[objc("- (BOOL)isMemberOfClass:(Class)cls", hidden)]
    fn is_member_of(this: &Object, class: Option<&Class>) -> bool {
        class == Some(this.class())
    }

    #[objc("+ (BOOL)isSubclassOfClass:(Class)cls")]
    fn is_subclass_of(this: &'static Class, class: Option<&Class>) -> bool {
        class.is_some_and(|class| this.is_subclass_of(class))
    }

    #[objc("+ (BOOL)conformsToProtocol:(Protocol *)protocol")]
    #[objc("- (BOOL)conformsToProtocol:(Protocol *)protocol", hidden)]
    fn conforms_to(this: &Object, protocol: Option<&Protocol>) -> bool {
        protocol.is_some_and(|protocol| this.class().conforms_to(protocol))
    }
}

/// Messages that are chosen while the program runs.
#[objc]
impl Root {
    #[objc("- (BOOL)respondsToSelector:(SEL)selector", hidden)]
    fn responds_to(this: &Object, selector: Option<Sel>) -> bool {
        selector.is_some_and(|selector| this.responds_to(selector))
    }

    #[objc("+ (BOOL)instancesRespondToSelector:(SEL)selector")]
    fn instances_respond_to(this: &'static Class, selector: Option<Sel>) -> bool {
        selector.is_some_and(|selector| this.resolved_method(selector).is_some())
    }

    #[objc("- (IMP)methodForSelector:(SEL)selector")]
    fn method_for(this: &Object, selector: Sel) -> Imp {
        this.class().implementation(selector)
    }

    #[objc("+ (IMP)instanceMethodForSelector:(SEL)selector")]
    fn instance_method_for(this: &'static Class, selector: Sel) -> Imp {
        this.implementation(selector)
    }

    #[objc("- (NSMethodSignature *)methodSignatureForSelector:(SEL)selector")]
    fn signature_for(this: &Object, selector: Option<Sel>) -> Option<MethodSignature> {
        this.class().resolved_method(selector?).map(MethodSignature::of)
    }

    // A method that takes fewer objects ignores the rest, and one that returns none gives rubbish.
    #[objc("- (id)performSelector:(SEL)selector withObject:(id)first withObject:(id)second")]
    unsafe fn perform(
        this: &Object,
        selector: Sel,
        first: *mut Object,
        second: *mut Object,
    ) -> *mut Object {
        // SAFETY: the sender vouches that the method takes no more than these objects.
        unsafe { expansion::send(this, selector, (first, second), false) }
    }

    #[objc("- (id)performSelector:(SEL)selector withObject:(id)object", hidden)]
    unsafe fn perform_with_one(this: &Object, selector: Sel, object: *mut Object) -> *mut Object {
        // SAFETY: the contract is the same.
        unsafe { Self::perform(this, selector, object, std::ptr::null_mut()) }
    }

    #[objc("- (id)performSelector:(SEL)selector", hidden)]
    unsafe fn perform_alone(this: &Object, selector: Sel) -> *mut Object {
        // SAFETY: the contract is the same.
        unsafe { Self::perform_with_one(this, selector, std::ptr::null_mut()) }
    }

    #[objc("+ (BOOL)resolveInstanceMethod:(SEL)selector")]
    #[objc("+ (BOOL)resolveClassMethod:(SEL)selector")]
    fn resolve(_selector: Sel) -> bool {
        false
    }

    #[objc("- (id)forwardingTargetForSelector:(SEL)selector")]
    fn forwarding_target(_selector: Sel) -> Option<Id> {
        None
    }

    #[objc("- (void)doesNotRecognizeSelector:(SEL)selector")]
    fn does_not_recognize(this: &Object, selector: Sel) {
        let name = this.message_name(selector);
        let reason = format!("{name}: unrecognized selector sent to instance {this:p}");
        super::error::throw("NSInvalidArgumentException", reason)
    }
}

refuse!(
    Root,
    "Tombac has no key-value coding or observing",
    [
        "- (id)valueForKey:(NSString *)key",
        "- (void)setValue:(id)value forKey:(NSString *)key",
        "- (void)addObserver:(NSObject *)observer forKeyPath:(NSString *)path \
         options:(NSUInteger)options context:(void *)context",
    ]
);

/// The encodings of a method's result, receiver, selector and parameters.
#[objc("@interface NSMethodSignature : NSObject")]
struct MethodSignature(Vec<CString>);

#[objc]
impl MethodSignature {
    fn of(method: &Method) -> Self {
        Self(encoding::split(method.types().to_bytes()).flat_map(CString::new).collect())
    }

    #[objc("@property (readonly) NSUInteger numberOfArguments")]
    fn number_of_arguments(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    #[objc("@property (readonly) const char *methodReturnType")]
    fn return_type(&self) -> Option<&CStr> {
        self.0.first().map(CString::as_c_str)
    }

    #[objc("- (const char *)getArgumentTypeAtIndex:(NSUInteger)index")]
    fn argument_type(&self, index: usize) -> Result<&CStr, Failure> {
        Ok(&self.0[super::check_index(index, self.number_of_arguments())? + 1])
    }
}

#[objc("@interface NSAutoreleasePool : NSObject")]
struct AutoreleasePool {
    token: usize,
}

#[objc]
impl AutoreleasePool {
    #[objc("- (instancetype)init", hidden)]
    fn init() -> Self {
        Self { token: objc_autoreleasePoolPush() }
    }

    #[objc("- (void)drain")]
    unsafe fn drain(this: *mut Object) {
        // SAFETY: the sender gives up its reference.
        unsafe { root_release(this) }
    }

    #[objc("- (void)addObject:(id)object")]
    #[objc("+ (void)addObject:(id)object")]
    unsafe fn add(object: *mut Object) {
        // SAFETY: the sender gives up its reference.
        unsafe { pool::add(object) };
    }
}

impl Drop for AutoreleasePool {
    fn drop(&mut self) {
        objc_autoreleasePoolPop(self.token);
    }
}
