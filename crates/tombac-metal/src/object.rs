//! Objective-C's object model: an owned type that counts references, a `Ref` type that it lends,
//! and references that an autorelease pool keeps alive.

use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::objc::__private::{Header, Method, Opaque, Word, autorelease};

/// The selectors that a class answers.
pub(crate) type Methods = &'static [(&'static str, Method)];

/// What every owned and `Ref` type points to. It only ever lives in an `Arc`.
#[repr(C)]
pub(crate) struct Object<S> {
    header: Header,
    methods: Methods,
    pub this: Weak<Self>,
    label: Mutex<Held<Arc<str>>>,
    pub state: S,
}

// A panic leaves no object half changed.
impl<S> RefUnwindSafe for Object<S> {}

/// The inside of a `Ref` type. It is [`Opaque`], so an object may change behind a `&` to it, and a
/// program may hold a `&mut` to it while the object is shared, as the `metal` crate lets it.
#[repr(transparent)]
pub(crate) struct Place<S>(Opaque, PhantomData<Object<S>>);

impl<S> Deref for Place<S> {
    type Target = Object<S>;

    fn deref(&self) -> &Object<S> {
        // SAFETY: a place is only ever borrowed at a living object, and `new` exposed that.
        unsafe { &*std::ptr::with_exposed_provenance(std::ptr::from_ref(self).addr()) }
    }
}

impl<S> Object<S> {
    pub fn new(state: S, methods: Methods) -> Arc<Self> {
        let (header, label) = (Header(Self::lookup), Mutex::default());
        let object =
            Arc::new_cyclic(|this| Self { header, methods, this: this.clone(), label, state });
        Arc::as_ptr(&object).expose_provenance();
        object
    }

    /// # Safety
    ///
    /// `object` is a living `Self`.
    unsafe fn lookup(object: *const Header, selector: &str) -> Option<Method> {
        match selector {
            "retain" => Some(|object, _| {
                // SAFETY: a method gets the living object that it was looked up for.
                Word::of(&Arc::into_raw(unsafe { &*object.cast::<Self>() }.retain()))
            }),
            "release" => Some(|object, _| {
                // SAFETY: as above, and the sender gives up a count that it has.
                unsafe { Arc::decrement_strong_count(object.cast::<Self>()) };
                Word::ZERO
            }),
            _ => {
                // SAFETY: the caller promises it.
                let methods = unsafe { (*object.cast::<Self>()).methods };
                methods.iter().find(|(name, _)| *name == selector).map(|&(_, method)| method)
            }
        }
    }

    pub fn retain(&self) -> Arc<Self> {
        self.this.upgrade().expect("a borrowed object is alive")
    }

    pub fn label(&self) -> &str {
        lend(&self.label, |label| label).unwrap_or_default()
    }

    /// The label of an object that is named once, when it is made. `fixed` gives that name.
    pub fn label_or(&self, fixed: impl FnOnce() -> Option<String>) -> &str {
        self.label.lock().value.get_or_insert_with(|| fixed().unwrap_or_default().into());
        self.label()
    }

    pub fn owned_label(&self) -> Option<String> {
        self.label.lock().get().map(str::to_owned)
    }

    pub fn set_label(&self, label: Option<&str>) {
        self.label.lock().set(label.map(Arc::from));
    }
}

/// Lends `object` until this thread's innermost autorelease pool ends.
pub(crate) fn autoreleased<'a, T: Deref + 'static>(object: T) -> &'a T::Target {
    let object = Rc::new(object);
    let target = &raw const **object;
    autorelease(object);
    // SAFETY: the pool keeps the object, and the crate's rules end the loan with the pool.
    unsafe { &*target }
}

/// A property that a getter lends and a setter replaces. `T` is a counted pointer, whose target
/// stays in place when it moves.
#[derive(Clone, Debug)]
pub(crate) struct Held<T> {
    value: Option<T>,
    is_lent: bool,
}

impl<T> Default for Held<T> {
    fn default() -> Self {
        Self { value: None, is_lent: false }
    }
}

impl<T: Deref + 'static> Held<T> {
    pub fn get(&self) -> Option<&T::Target> {
        self.value.as_deref()
    }

    /// Replaces the value. One that was lent is autoreleased.
    pub fn set(&mut self, value: Option<T>) {
        let old = std::mem::replace(&mut self.value, value);
        if std::mem::take(&mut self.is_lent) {
            autorelease(Rc::new(old));
        }
    }
}

/// Lends the property that `pick` finds among `fields`.
pub(crate) fn lend<F, T: Deref + 'static>(
    fields: &Mutex<F>,
    pick: impl FnOnce(&mut F) -> &mut Held<T>,
) -> Option<&T::Target> {
    let mut fields = fields.lock();
    let held = pick(&mut fields);
    held.is_lent = held.value.is_some();
    // SAFETY: the target lives as long as `fields`, or is autoreleased by `set` or `replace`.
    held.get().map(|target| unsafe { &*std::ptr::from_ref(target) })
}

/// Replaces all of `fields`, among which there may be lent properties.
pub(crate) fn replace<F: 'static>(fields: &Mutex<F>, value: F) {
    let old = std::mem::replace(&mut *fields.lock(), value);
    if std::mem::needs_drop::<F>() {
        autorelease(Rc::new(old));
    }
}

/// Defines classes, as `Owned, OwnedRef, CType: State;`. A subclass, `... : State as Parent;`, has
/// the state of its parent.
macro_rules! objects {
    ($(
        $(#[$doc:meta])*
        $owned:ident, $borrowed:ident, $c:ident: $state:ty $(as $parent:ident)?;
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone)]
        #[repr(transparent)]
        pub struct $owned(pub(crate) std::sync::Arc<$crate::object::Object<$state>>);

        #[doc = concat!("A borrowed [`", stringify!($owned), "`], which has its methods.")]
        #[repr(transparent)]
        pub struct $borrowed($crate::object::Place<$state>);

        #[doc = concat!("What the pointer of a [`", stringify!($owned), "`] points to.")]
        pub enum $c {}

        #[allow(dead_code, reason = "some classes are made in another way, or never")]
        impl $owned {
            fn wrap(state: $state) -> Self {
                Self($crate::object::Object::new(state, &[]))
            }
        }

        #[allow(dead_code, reason = "some classes have no state to read")]
        impl $borrowed {
            pub(crate) fn state(&self) -> &$state {
                &self.0.state
            }
        }

        // SAFETY: the pointer is the `Arc`'s, and carries its count.
        unsafe impl $crate::foreign_types::ForeignType for $owned {
            type CType = $c;
            type Ref = $borrowed;

            unsafe fn from_ptr(pointer: *mut $c) -> Self {
                assert!(!pointer.is_null(), concat!("a null pointer is no ", stringify!($owned)));
                let object = std::ptr::with_exposed_provenance(pointer.addr());
                // SAFETY: the caller hands over a counted pointer to an object of this class.
                Self(unsafe { std::sync::Arc::from_raw(object) })
            }

            fn as_ptr(&self) -> *mut $c {
                std::sync::Arc::as_ptr(&self.0).cast_mut().cast()
            }
        }

        // SAFETY: a reference has the address of the object.
        unsafe impl $crate::foreign_types::ForeignTypeRef for $borrowed {
            type CType = $c;
        }

        // SAFETY: an object starts with its header.
        unsafe impl $crate::objc::Message for $borrowed {}
        // SAFETY: as above.
        unsafe impl $crate::objc::Message for $c {}

        impl std::ops::Deref for $owned {
            type Target = $borrowed;

            fn deref(&self) -> &$borrowed {
                // SAFETY: the `Ref` type is a `Place`, and this is the address of its object.
                unsafe { &*std::sync::Arc::as_ptr(&self.0).cast() }
            }
        }

        impl std::ops::DerefMut for $owned {
            fn deref_mut(&mut self) -> &mut $borrowed {
                // SAFETY: as for `deref`; and a `&mut` to what is `Opaque` is not exclusive.
                unsafe { &mut *std::sync::Arc::as_ptr(&self.0).cast_mut().cast() }
            }
        }

        impl std::borrow::BorrowMut<$borrowed> for $owned {
            fn borrow_mut(&mut self) -> &mut $borrowed {
                self
            }
        }

        impl AsMut<$borrowed> for $owned {
            fn as_mut(&mut self) -> &mut $borrowed {
                self
            }
        }

        impl std::borrow::Borrow<$borrowed> for $owned {
            fn borrow(&self) -> &$borrowed {
                self
            }
        }

        impl AsRef<$borrowed> for $owned {
            fn as_ref(&self) -> &$borrowed {
                self
            }
        }

        impl ToOwned for $borrowed {
            type Owned = $owned;

            fn to_owned(&self) -> $owned {
                $owned(self.0.retain())
            }
        }

        impl std::fmt::Debug for $borrowed {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "<{}: {self:p}> ", stringify!($c))?;
                std::fmt::Debug::fmt(&self.0.state, f)
            }
        }

        impl std::fmt::Debug for $owned {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(&**self, f)
            }
        }

        $(impl std::ops::Deref for $borrowed {
            type Target = <$parent as std::ops::Deref>::Target;

            fn deref(&self) -> &Self::Target {
                // SAFETY: both are transparent wrappers of one type, or `From` wouldn't compile.
                unsafe { &*std::ptr::from_ref(self).cast() }
            }
        }

        impl From<$owned> for $parent {
            fn from(object: $owned) -> Self {
                Self(object.0)
            }
        })?
    )*};
}
pub(crate) use objects;
