//! Strong and weak references to objects, and the way from an object to its Rust state.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::{self, NonNull, null_mut};

use super::call::{Call, Failure};
use super::convert::{Argument, RawId, Return};
use super::description::Described;
use crate::runtime::count::{objc_release, objc_retain};
use crate::runtime::encoding::Encoding;
use crate::runtime::weak::{objc_loadWeakRetained, objc_storeWeak};
use crate::runtime::{Class, Object, fatal};

/// A strong reference to any object.
#[derive(PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Id(NonNull<Object>);

/// An object of `T`'s class or of a subclass. It dereferences to its `T`.
#[repr(transparent)]
pub struct Instance<T>(Object, PhantomData<fn() -> T>);

/// A strong reference to an [`Instance`].
pub struct Ref<T>(Id, PhantomData<fn() -> T>);

/// A reference that doesn't keep its object alive. The default one is empty.
#[derive(Default)]
pub struct Weak(Box<UnsafeCell<*mut Object>>);

// SAFETY: counts are atomic, and the state of a Rust class is `Send` and `Sync`.
unsafe impl Send for Id {}
// SAFETY: as above.
unsafe impl Sync for Id {}
// SAFETY: the slot is read and written only under the runtime's lock.
unsafe impl Send for Weak {}
// SAFETY: as above.
unsafe impl Sync for Weak {}

impl Object {
    /// A strong reference to this object.
    pub fn id(&self) -> Id {
        // SAFETY: the object is live, and the new reference is the result's.
        unsafe { objc_retain(self.as_ptr()) };
        Id(NonNull::new(self.as_ptr()).unwrap_or(self.into()))
    }

    /// This object as an instance of `T`'s class, if it is one.
    pub fn downcast<T: Described>(&self) -> Option<&Instance<T>> {
        // SAFETY: `Instance` is transparent, and the class was just checked.
        self.is_kind_of(T::class()).then(|| unsafe { &*ptr::from_ref(self).cast() })
    }

    /// This object's `T`. It aborts if the object is not an instance of `T`'s class.
    pub fn part<T: Described>(&self) -> &T {
        self.try_part()
            .unwrap_or_else(|failure| fatal(format_args!("an object {}", failure.message)))
    }

    /// This object as a class, if it is one.
    pub fn as_class(&self) -> Option<&'static Class> {
        // SAFETY: the instances of a metaclass are classes, which are never freed.
        self.class().is_metaclass().then(|| unsafe { &*self.as_ptr().cast() })
    }

    /// Converts this object as a parameter would be: to a `String`, a `Vec` or a `Ref`, say.
    pub fn convert<T: Argument<Raw = RawId> + 'static>(&self) -> Result<T, Failure> {
        // SAFETY: the object is live, and the conversions to `'static` types retain what they keep.
        unsafe { T::from_raw(RawId(self.as_ptr())) }
    }

    #[inline(always)]
    fn try_part<T: Described>(&self) -> Result<&T, Failure> {
        match self.state() {
            Some(state) => Ok(state),
            None => self.first_part(),
        }
    }

    /// Gives an instance its state on first use, if no initialiser has.
    fn first_part<T: Described>(&self) -> Result<&T, Failure> {
        self.expect::<T>()?;
        if let Some(initial) = T::initial(self) {
            self.set_first_state(Box::new(initial));
        }
        let name = T::description().name;
        self.state().ok_or_else(|| Failure::new(format!("is a {name} that was never initialised")))
    }

    fn expect<T: Described>(&self) -> Result<&Instance<T>, Failure> {
        let wanted = T::description().name;
        self.downcast()
            .ok_or_else(|| Failure::new(format!("is a {}, not a {wanted}", self.class())))
    }

    /// A new object of the same class, with a clone of each of this one's states.
    pub(super) fn duplicate(&self) -> Id {
        let copy = Id::allocate(self.class());
        if self.duplicate_states_into(&copy).is_none() {
            fatal(format_args!("a {} can't be copied", self.class()));
        }
        copy
    }
}

impl Id {
    /// A new instance that has no state yet.
    pub fn allocate(class: &'static Class) -> Self {
        Self(Object::allocate(class, 0))
    }

    /// The object that a value becomes as a result: an `NSString` for a `String`, say. It is `None`
    /// for nil.
    pub fn from_value(value: impl Return<Raw = RawId>) -> Option<Self> {
        NonNull::new(value.into_raw(&Call::plain(true)).0).map(Self)
    }

    /// Takes over a reference.
    ///
    /// # Safety
    /// The caller must own the reference, or give nil.
    pub unsafe fn from_retained(object: *mut Object) -> Option<Self> {
        NonNull::new(object).map(Self)
    }

    /// Hands the reference to C.
    pub fn into_raw(this: Self) -> RawId {
        RawId(std::mem::ManuallyDrop::new(this).0.as_ptr())
    }
}

impl Deref for Id {
    type Target = Object;

    #[inline(always)]
    fn deref(&self) -> &Object {
        // SAFETY: the reference keeps the object alive.
        unsafe { self.0.as_ref() }
    }
}

impl Clone for Id {
    fn clone(&self) -> Self {
        self.id()
    }
}

impl Drop for Id {
    fn drop(&mut self) {
        // SAFETY: this value owns one reference.
        unsafe { objc_release(self.0.as_ptr()) }
    }
}

impl<T: Described> Instance<T> {
    /// The object.
    pub fn object(&self) -> &Object {
        &self.0
    }

    /// A strong reference that forgets the type.
    pub fn id(&self) -> Id {
        self.0.id()
    }

    /// A strong reference.
    pub fn retain(&self) -> Ref<T> {
        Ref(self.id(), PhantomData)
    }

    /// The state of another of the object's classes. See [`Object::part`].
    pub fn part<Other: Described>(&self) -> &Other {
        self.0.part()
    }

    /// The object as an instance of another class, if it is one.
    pub fn downcast<Other: Described>(&self) -> Option<&Instance<Other>> {
        self.0.downcast()
    }
}

impl<T: Described> Deref for Instance<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.part()
    }
}

impl<T: Described> Ref<T> {
    /// A new object of `T`'s class.
    pub fn new(state: T) -> Self {
        Self(Id::allocate(T::class()), PhantomData).with(state)
    }

    /// Gives the object the state of a superclass, in place of the default one.
    pub fn with<Above: Described>(self, state: Above) -> Self {
        if let Err(failure) = self.0.expect::<Above>() {
            fatal(format_args!("a new object {}", failure.message));
        }
        self.0.set_state(Box::new(state));
        self
    }
}

impl<T> Deref for Ref<T> {
    type Target = Instance<T>;

    fn deref(&self) -> &Instance<T> {
        // SAFETY: `Instance` is transparent, and the class was checked when the `Ref` was made.
        unsafe { self.0.0.cast().as_ref() }
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

/// Two references are equal if they are to one object.
impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> From<Ref<T>> for Id {
    fn from(reference: Ref<T>) -> Self {
        reference.0
    }
}

impl Weak {
    /// A weak reference to an object.
    pub fn new(object: &Object) -> Self {
        let weak = Self::default();
        // SAFETY: the slot is initialised, and the box keeps its address until it is emptied.
        unsafe { objc_storeWeak(weak.0.get(), object.as_ptr()) };
        weak
    }

    /// The object, if it is still alive.
    pub fn load(&self) -> Option<Id> {
        // SAFETY: the slot is initialised, and the result is a new reference.
        unsafe { Id::from_retained(objc_loadWeakRetained(self.0.get())) }
    }
}

impl Clone for Weak {
    fn clone(&self) -> Self {
        self.load().map_or_else(Self::default, |object| Self::new(&object))
    }
}

impl Drop for Weak {
    fn drop(&mut self) {
        // SAFETY: the slot is initialised.
        unsafe { objc_storeWeak(self.0.get(), null_mut()) };
    }
}

/// Implements `Argument` for a type that is made from an object which isn't nil.
#[doc(hidden)]
#[macro_export]
macro_rules! object_argument {
    ($([$($generic:tt)*] $type:ty = |$object:ident| $convert:expr;)*) => {$(
        impl<$($generic)*> Argument for $type {
            type Raw = RawId;
            const ENCODING: $crate::runtime::encoding::Encoding =
                $crate::runtime::encoding::Encoding::OBJECT;

            #[inline(always)]
            unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
                // SAFETY: the caller gives nil or an object that outlives the result.
                let $object = unsafe { raw.0.as_ref() }.ok_or_else(|| Failure::new("is nil"))?;
                $convert
            }
        }
    )*};
}

/// Implements `Return` for a type that becomes an object.
#[doc(hidden)]
#[macro_export]
macro_rules! object_return {
    ($([$($generic:tt)*] $type:ty = |$value:ident| $convert:expr;)*) => {$(
        impl<$($generic)*> Return for $type {
            type Raw = RawId;
            const ENCODING: $crate::runtime::encoding::Encoding =
                $crate::runtime::encoding::Encoding::OBJECT;

            fn into_raw(self, call: &$crate::bridge::expansion::Call) -> RawId {
                let $value = self;
                Return::into_raw($convert, call)
            }
        }
    )*};
}

object_argument! {
    [] &Object = |object| Ok(object);
    [] Id = |object| Ok(object.id());
    [T: Described] &T = |object| object.try_part();
    [T: Described] &Instance<T> = |object| object.expect();
    [T: Described] Ref<T> = |object| Ok(object.expect::<T>()?.retain());
}

object_return! {
    [] &Object = |object| object.id();
    [] Weak = |weak| weak.load();
    [T: Described] &Instance<T> = |instance| instance.id();
    [T] Ref<T> = |reference| reference.0;
}

impl Return for Id {
    type Raw = RawId;
    const ENCODING: Encoding = Encoding::OBJECT;

    fn into_raw(self, call: &Call) -> RawId {
        call.give(self)
    }
}

impl Argument for Weak {
    type Raw = RawId;
    const ENCODING: Encoding = Encoding::OBJECT;

    unsafe fn from_raw(raw: RawId) -> Result<Self, Failure> {
        // SAFETY: the caller gives nil or a live object.
        Ok(unsafe { raw.0.as_ref() }.map_or_else(Self::default, Self::new))
    }
}
