//! What strings and collections share: their storage, enumeration, sorting and descriptions.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{NSComparisonResult, ObjectProtocol};
use crate::bridge::expansion::{Call, Encoding};
use crate::bridge::*;
use crate::runtime::Bool;

/// A value that is read through snapshots, so that no lock is held while a program's code runs.
#[derive(Default)]
pub(super) struct Contents<T> {
    current: Mutex<Arc<T>>,
    /// Fast enumeration watches this number.
    changes: AtomicUsize,
}

impl<T: Clone> Contents<T> {
    pub fn get(&self) -> Arc<T> {
        self.current.lock().clone()
    }

    /// Changes the value. What `change` removes, it should return, to be dropped outside the lock.
    pub fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        self.changes.fetch_add(1, Relaxed);
        change(Arc::make_mut(&mut self.current.lock()))
    }

    pub fn replace(&self, value: T) {
        self.changes.fetch_add(1, Relaxed);
        let old = std::mem::replace(&mut *self.current.lock(), Arc::new(value));
        drop(old);
    }

    /// Contents with the same value, which is copied only if either changes.
    pub fn share(&self) -> Self {
        Self { current: Mutex::new(self.get()), changes: 0.into() }
    }

    /// Gives a `for ... in` loop its next objects. `item` finds the one at an index.
    pub fn enumerate(
        &self,
        state: &mut [NSFastEnumerationState],
        buffer: &mut [Unretained],
        item: impl Fn(&T, usize) -> Option<&Id>,
    ) -> usize {
        let (state, value) = (&mut state[0], self.get());
        let items = (state.state..).map_while(|index| item(&value, index));
        let filled =
            buffer.iter_mut().zip(items).map(|(slot, item)| slot.0 = item.as_ptr()).count();
        state.state += filled;
        state.itemsPtr = Address(buffer.as_mut_ptr());
        state.mutationsPtr = Address(self.changes.as_ptr());
        filled
    }
}

impl<T> From<T> for Contents<T> {
    fn from(value: T) -> Self {
        Self { current: Mutex::new(Arc::new(value)), changes: 0.into() }
    }
}

/// An object that its collection keeps alive, so that it is returned without an autorelease.
pub(super) struct Element(pub Id);

impl Return for Element {
    type Raw = RawId;
    const ENCODING: Encoding = Encoding::OBJECT;

    fn into_raw(self, _: &Call) -> RawId {
        RawId(self.0.as_ptr())
    }
}

/// An object in a C array, which doesn't own it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Unretained(pub *mut Object);

crate::plain!(Unretained, "id __unsafe_unretained", Encoding::OBJECT);

/// A pointer in a C struct.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Address<T>(*mut T);

impl<T: Plain> Plain for Address<T> {
    const ENCODING: Encoding = Encoding::Pointer(&T::ENCODING);

    fn declare(name: &str) -> String {
        T::declare(&format!("*{name}"))
    }
}

structure!(NSFastEnumerationState {
    state: usize, itemsPtr: Address<Unretained>, mutationsPtr: Address<usize>, extra: [usize; 5],
});

#[objc("@protocol NSFastEnumeration")]
#[expect(dead_code, reason = "only the header needs it")]
trait FastEnumeration {
    #[objc(
        "- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state \
         objects:(id __unsafe_unretained *)buffer count:(NSUInteger)count"
    )]
    fn next(
        &self,
        state: *mut NSFastEnumerationState,
        buffer: *mut Unretained,
        count: usize,
    ) -> usize;
}

#[objc("void objc_enumerationMutation(id collection)", hidden)]
fn enumeration_mutation(collection: &Object) -> Result<(), Failure> {
    let message = format!("a {} was changed while it was enumerated", collection.class());
    Err(Failure::exception("NSGenericException", message))
}

/// A block's `BOOL *stop`.
pub(super) type Stop = *mut Bool;

/// Visits items until one sets its `stop` flag.
pub(super) fn until_stopped<T>(items: impl IntoIterator<Item = T>, mut visit: impl FnMut(T, Stop)) {
    let mut stop: Bool = 0;
    for item in items {
        visit(item, &raw mut stop);
        if stop != 0 {
            break;
        }
    }
}

/// An object as a key: equal if `-isEqual:` says so.
#[derive(Clone)]
pub(super) struct Key {
    pub object: Id,
    hash: usize,
}

impl Key {
    pub fn new(object: &Object) -> Self {
        Self { hash: object.hash_value(), object: object.id() }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && are_equal(&self.object, &other.object)
    }
}

impl Eq for Key {}

impl std::hash::Hash for Key {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

pub(super) fn are_equal(first: &Object, second: &Object) -> bool {
    first == second || first.is_equal(second)
}

pub(super) fn hash_of(value: impl std::hash::Hash) -> usize {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, value) as usize
}

/// Reads a list of objects that ends in nil.
pub(super) unsafe fn until_nil(first: Option<Id>, rest: &mut Variadic) -> Vec<Id> {
    // SAFETY: the caller passed objects, and then nil.
    let next = |_: &Id| unsafe { rest.next::<*mut Object>().as_ref() }.map(Object::id);
    std::iter::successors(first, next).collect()
}

/// A stable merge sort. Unlike the standard one, it bears a comparison that is no total order.
pub(super) fn sorted(
    items: &[Id],
    compare: &impl Fn(&Object, &Object) -> NSComparisonResult,
) -> Vec<Id> {
    if items.len() < 2 {
        return items.to_vec();
    }
    let (left, right) = items.split_at(items.len() / 2);
    let [mut left, mut right] =
        [left, right].map(|half| sorted(half, compare).into_iter().peekable());
    let next = || match (left.peek(), right.peek()) {
        (Some(first), Some(second)) if compare(first, second).0.cmp(&0) == Ordering::Greater => {
            right.next()
        }
        _ => left.next().or_else(|| right.next()),
    };
    std::iter::from_fn(next).collect()
}

/// How an object appears inside a collection's description.
pub(super) fn describe_element(object: &Object) -> String {
    let text = object.description();
    let is_bare = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    match is_bare || text.contains('\n') || text.starts_with('{') {
        true => text.replace('\n', "\n    "),
        false => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
    }
}

/// The elements of an array or a set, one on each line.
pub(super) fn describe_list<'a>(objects: impl Iterator<Item = &'a Id>) -> String {
    let lines: Vec<_> =
        objects.map(|object| format!("\n    {}", describe_element(object))).collect();
    format!("({}\n)", lines.join(","))
}

/// Steps through a snapshot of a collection.
#[objc("@interface NSEnumerator<ObjectType> : NSObject <NSFastEnumeration>")]
#[derive(Default)]
pub(super) struct Enumerator {
    objects: Contents<Vec<Id>>,
    position: AtomicUsize,
}

#[objc]
impl Enumerator {
    pub fn new(objects: Vec<Id>) -> Self {
        Self { objects: objects.into(), position: 0.into() }
    }

    #[objc("- (ObjectType)nextObject")]
    fn next(&self) -> Option<Id> {
        self.objects.get().get(self.position.fetch_add(1, Relaxed)).cloned()
    }

    #[objc("@property (readonly, copy) NSArray<ObjectType> *allObjects")]
    fn rest(&self) -> Vec<Id> {
        std::iter::from_fn(|| self.next()).collect()
    }

    #[objc(
        "- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state \
         objects:(id __unsafe_unretained *)buffer count:(NSUInteger)count",
        hidden
    )]
    fn enumerate(
        &self,
        #[count(1)] state: &mut [NSFastEnumerationState],
        #[count(count.min(1))] buffer: &mut [Unretained],
        count: usize,
    ) -> usize {
        // One at a time, so that a loop which breaks leaves the rest.
        let position = self.position.fetch_add(1, Relaxed);
        self.objects.enumerate(state, buffer, |objects, _| objects.get(position))
    }
}

#[objc("@interface NSNull : NSObject <NSCopying>")]
#[derive(Clone)]
pub(super) struct Null;

#[objc]
impl Null {
    #[objc("+ (NSNull *)null")]
    pub fn shared() -> Ref<Self> {
        static NULL: std::sync::LazyLock<Ref<Null>> = std::sync::LazyLock::new(|| Ref::new(Null));
        NULL.clone()
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(_zone: Zone) -> Ref<Self> {
        Self::shared()
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe() -> &'static str {
        "<null>"
    }
}
