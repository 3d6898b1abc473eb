//! Forwarding to `tombac`: the conversions of arguments and results, and the methods that are
//! nothing else.

/// An argument, with its form in `tombac`.
pub(crate) trait Lower {
    type Raw;
    fn lower(self) -> Self::Raw;
}

/// A result, made from its form in `tombac`.
pub(crate) trait Lift<Raw> {
    fn lift(raw: Raw) -> Self;
}

/// A `Ref` type with an object of `tombac` inside.
pub(crate) trait Wraps {
    type Raw: ?Sized;
    fn raw(&self) -> &Self::Raw;
}

impl<T> Lift<T> for T {
    fn lift(raw: T) -> T {
        raw
    }
}

impl Lift<usize> for u64 {
    fn lift(raw: usize) -> Self {
        raw as Self
    }
}

impl Lower for u64 {
    type Raw = usize;

    /// A value too large for an address stays too large.
    fn lower(self) -> usize {
        usize::try_from(self).unwrap_or(usize::MAX)
    }
}

impl Lower for i64 {
    type Raw = isize;

    fn lower(self) -> isize {
        self.clamp(isize::MIN as Self, isize::MAX as Self) as isize
    }
}

impl<T: Lower> Lower for Option<T> {
    type Raw = Option<T::Raw>;

    fn lower(self) -> Self::Raw {
        self.map(T::lower)
    }
}

impl<'a, T: Wraps + ?Sized> Lower for &'a T {
    type Raw = &'a T::Raw;

    fn lower(self) -> Self::Raw {
        self.raw()
    }
}

impl Wraps for str {
    type Raw = Self;

    fn raw(&self) -> &Self {
        self
    }
}

/// Names the types that are passed on as they are.
macro_rules! unchanged {
    ($($ty:ty),*) => {$(
        impl $crate::forward::Lower for $ty {
            type Raw = Self;

            fn lower(self) -> Self {
                self
            }
        }
    )*};
}
pub(crate) use unchanged;

unchanged!(bool, u8, u32, f32, f64);

/// Defines methods that call the same one on `self.$target()`. After `=` comes another name for it,
/// and then its arguments if they are others too.
macro_rules! forward {
    ($target:ident: $(
        $(#[$doc:meta])*
        fn $name:ident($($argument:ident: $ty:ty),* $(,)?) $(-> $result:ty)?
            $(= $callee:ident $(($($value:expr),* $(,)?))?)?;
    )*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(&self, $($argument: $ty),*) $(-> $result)? {
            $crate::forward::forward!(
                @call self.$target(), $($callee)? $name, $($(($($value),*))?)? ($($argument),*)
            )
        }
    )*};
    // The first name and the first list of arguments count.
    (@call $target:expr, $callee:ident $($_name:ident)?, ($($value:expr),*) $($_own:tt)?) => {
        $crate::forward::Lift::lift($target.$callee($($crate::forward::Lower::lower($value)),*))
    };
}
pub(crate) use forward;

/// Defines methods that have nothing to do here, for the reason given.
macro_rules! ignored {
    ($reason:literal: $(fn $name:ident($($ty:ty),*);)*) => {$(
        #[doc = concat!("Does nothing, as ", $reason, ".")]
        pub fn $name(&self, $(_: $ty),*) {}
    )*};
}
pub(crate) use ignored;

/// Defines a getter and a setter for each field of the value that `self.$fields()` guards.
macro_rules! properties {
    ($fields:ident: $($(#[$doc:meta])* $get:ident, $set:ident: $ty:ty = $($path:ident).+;)*) => {$(
        $(#[$doc])*
        pub fn $get(&self) -> $ty {
            $crate::forward::Lift::lift(self.$fields().lock().$($path).+)
        }

        #[doc = concat!("Sets [`Self::", stringify!($get), "`].")]
        pub fn $set(&self, value: $ty) {
            self.$fields().lock().$($path).+ = $crate::forward::Lower::lower(value);
        }
    )*};
}
pub(crate) use properties;

/// Defines `label` and `set_label`, which also names `self.$target()` if that is given.
macro_rules! labelled {
    ($($target:ident)?) => {
        /// Its name in error messages and graphics debuggers, or an empty string.
        pub fn label(&self) -> &str {
            self.0.label()
        }

        /// Sets [`Self::label`].
        pub fn set_label(&self, label: &str) {
            self.0.set_label(Some(label));
            $(self.$target().set_label(label);)?
        }
    };
}
pub(crate) use labelled;

/// The bytes behind a pointer that a program passed.
///
/// # Safety
///
/// Unless it is null, `pointer` must be valid for reading `length` bytes throughout `'a`.
#[track_caller]
pub(crate) unsafe fn bytes_at<'a>(pointer: *const std::ffi::c_void, length: usize) -> &'a [u8] {
    if length == 0 {
        return &[];
    }
    assert!(!pointer.is_null(), "the pointer to {length} bytes is null");
    // SAFETY: the caller promises it.
    unsafe { std::slice::from_raw_parts(pointer.cast(), length) }
}
