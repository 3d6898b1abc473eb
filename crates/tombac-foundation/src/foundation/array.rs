//! NSArray and NSMutableArray, and `Vec` as their Rust form.

use super::contents::{
    Contents, Element, Enumerator, NSFastEnumerationState, Stop, Unretained, are_equal,
    describe_list, sorted, until_nil, until_stopped,
};
use super::{NOT_FOUND, NSComparisonResult, NSRange, ObjectProtocol, check_index};
use crate::bridge::*;
use crate::{object_argument, object_return};

type Comparator<'a> = BorrowedBlock<'a, (&'a Object, &'a Object), NSComparisonResult>;

#[objc(
    "@interface NSArray<__covariant ObjectType> : NSObject <NSCopying, NSMutableCopying, NSFastEnumeration>"
)]
#[derive(Default)]
pub(super) struct Array(Contents<Vec<Id>>);

#[objc("@interface NSMutableArray<ObjectType> : NSArray<ObjectType>")]
#[derive(Default)]
pub(super) struct MutableArray;

/// The class of `@[]`, which clang reads from a variable.
#[objc("@interface __NSArray0 : NSArray", hidden, uncounted)]
struct EmptyArray;

static EMPTY: Object = Object::constant(EmptyArray::CLASS);
#[unsafe(export_name = "__NSArray0__")]
static EMPTY_LITERAL: &Object = &EMPTY;

object_argument! {
    [T: Argument<Raw = RawId>] Vec<T> = |object| {
        let objects = object.convert::<Ref<Array>>()?.0.get();
        objects.iter().map(|object| argument_element(object)).collect()
    };
}

object_return! {
    [T: Return<Raw = RawId>] Vec<T> = |values| Array::of(values.into_iter().map(object_or_null).collect());
}

/// Converts an element of a collection that is an argument.
pub(super) fn argument_element<T: Argument<Raw = RawId>>(object: &Object) -> Result<T, Failure> {
    // SAFETY: the collection outlives the call that it was passed to, and keeps its elements.
    unsafe { expansion::element(RawId(object.as_ptr())) }
}

/// A collection holds `NSNull` in place of nil.
pub(super) fn object_or_null(value: impl Return<Raw = RawId>) -> Id {
    Id::from_value(value).unwrap_or_else(|| super::contents::Null::shared().into())
}

/// Making arrays.
#[objc]
impl Array {
    #[objc("+ (instancetype)arrayWithArray:(NSArray<ObjectType> *)array")]
    #[objc("- (instancetype)initWithArray:(NSArray<ObjectType> *)array")]
    fn with_array(array: Option<&Self>) -> Self {
        array.map_or_else(Self::default, |array| Self(array.0.share()))
    }

    pub fn of(objects: Vec<Id>) -> Self {
        Self(objects.into())
    }

    #[objc("+ (instancetype)array")]
    fn empty() -> Self {
        Self::default()
    }

    #[objc("+ (instancetype)arrayWithObject:(ObjectType)object")]
    fn with_object(object: Id) -> Self {
        Self::of(vec![object])
    }

    #[objc("+ (instancetype)arrayWithObjects:(const ObjectType [])objects count:(NSUInteger)count")]
    #[objc("- (instancetype)initWithObjects:(const ObjectType [])objects count:(NSUInteger)count")]
    fn with_objects(#[count(count)] objects: Vec<Id>, count: usize) -> Self {
        Self::of(objects)
    }

    #[objc("+ (instancetype)arrayWithObjects:(ObjectType)first, ... NS_REQUIRES_NIL_TERMINATION")]
    #[objc("- (instancetype)initWithObjects:(ObjectType)first, ... NS_REQUIRES_NIL_TERMINATION")]
    unsafe fn with_list(first: Option<Id>, rest: &mut Variadic) -> Self {
        // SAFETY: the sender ends the list with nil.
        Self::of(unsafe { until_nil(first, rest) })
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(&self, _zone: Zone) -> Self {
        Self(self.0.share())
    }

    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone", hidden)]
    fn mutable_copy(&self, _zone: Zone) -> Ref<MutableArray> {
        Ref::new(MutableArray).with(Self(self.0.share()))
    }

    #[objc("- (NSArray<ObjectType> *)arrayByAddingObject:(ObjectType)object")]
    fn adding(&self, object: Id) -> Vec<Id> {
        self.adding_all(Some(vec![object]))
    }

    #[objc("- (NSArray<ObjectType> *)arrayByAddingObjectsFromArray:(NSArray<ObjectType> *)array")]
    fn adding_all(&self, array: Option<Vec<Id>>) -> Vec<Id> {
        [self.0.get().to_vec(), array.unwrap_or_default()].concat()
    }

    #[objc("- (NSArray<ObjectType> *)subarrayWithRange:(NSRange)range")]
    fn subarray(&self, range: NSRange) -> Result<Vec<Id>, Failure> {
        let objects = self.0.get();
        Ok(objects[range.within(objects.len())?].to_vec())
    }

    #[objc("- (NSArray<ObjectType> *)sortedArrayUsingComparator:(NSComparator)comparator")]
    fn sorted_by(&self, comparator: Comparator<'_>) -> Vec<Id> {
        sorted(&self.0.get(), &|first, second| comparator.call((first, second)))
    }

    #[objc("- (NSArray<ObjectType> *)sortedArrayUsingSelector:(SEL)comparator")]
    unsafe fn sorted_by_selector(&self, comparator: Sel) -> Vec<Id> {
        // SAFETY: the sender names a method that compares two objects.
        sorted(&self.0.get(), &|first, second| unsafe { first.send_with(comparator, second) })
    }
}

/// Reading arrays.
#[objc]
impl Array {
    #[objc("@property (readonly) NSUInteger count")]
    #[objc("- (NSUInteger)hash", hidden)]
    fn count(&self) -> usize {
        self.0.get().len()
    }

    #[objc("- (ObjectType)objectAtIndex:(NSUInteger)index")]
    #[objc("- (ObjectType)objectAtIndexedSubscript:(NSUInteger)index")]
    fn at(&self, index: usize) -> Result<Element, Failure> {
        let objects = self.0.get();
        Ok(Element(objects[check_index(index, objects.len())?].clone()))
    }

    #[objc("@property (readonly) ObjectType firstObject")]
    fn first(&self) -> Option<Element> {
        self.0.get().first().cloned().map(Element)
    }

    #[objc("@property (readonly) ObjectType lastObject")]
    fn last(&self) -> Option<Element> {
        self.0.get().last().cloned().map(Element)
    }

    #[objc("- (void)getObjects:(ObjectType __unsafe_unretained *)objects range:(NSRange)range")]
    fn get(
        &self,
        #[count(range.length)] objects: &mut [Unretained],
        range: NSRange,
    ) -> Result<(), Failure> {
        let from = self.subarray(range)?;
        objects.iter_mut().zip(from).for_each(|(slot, object)| slot.0 = object.as_ptr());
        Ok(())
    }

    // objc2's `to_vec` sends the form that has no range.
    #[objc("- (void)getObjects:(ObjectType __unsafe_unretained *)objects")]
    fn get_all(&self, #[count(this.count())] objects: &mut [Unretained]) -> Result<(), Failure> {
        self.get(objects, NSRange { location: 0, length: objects.len() })
    }

    #[objc("- (NSUInteger)indexOfObject:(ObjectType)object")]
    fn index_of(&self, object: Option<&Object>) -> usize {
        let find = |object| self.0.get().iter().position(|own| are_equal(own, object));
        object.and_then(find).unwrap_or(NOT_FOUND)
    }

    #[objc("- (NSUInteger)indexOfObjectIdenticalTo:(ObjectType)object")]
    fn index_of_identical(&self, object: Option<&Object>) -> usize {
        self.0.get().iter().position(|own| Some(&**own) == object).unwrap_or(NOT_FOUND)
    }

    #[objc(
        "- (NSUInteger)indexOfObjectPassingTest:(BOOL (^)(ObjectType object, NSUInteger index, BOOL *stop))test"
    )]
    fn index_passing(&self, test: BorrowedBlock<'_, (&Object, usize, Stop), bool>) -> usize {
        let mut stop = 0;
        for (index, object) in self.0.get().iter().enumerate() {
            match test.call((object, index, &raw mut stop)) {
                true => return index,
                false if stop != 0 => break,
                false => {}
            }
        }
        NOT_FOUND
    }

    #[objc("- (BOOL)containsObject:(ObjectType)object")]
    fn contains(&self, object: Option<&Object>) -> bool {
        self.index_of(object) != NOT_FOUND
    }

    #[objc("- (BOOL)isEqualToArray:(NSArray<ObjectType> *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::downcast::<Self>).is_some_and(|other| {
            let (own, other) = (self.0.get(), other.0.get());
            own.len() == other.len() && own.iter().zip(&*other).all(|(a, b)| are_equal(a, b))
        })
    }

    #[objc("- (NSString *)componentsJoinedByString:(NSString *)separator")]
    fn joined(&self, separator: Option<String>) -> String {
        let parts: Vec<_> = self.0.get().iter().map(|object| object.description()).collect();
        parts.join(&separator.unwrap_or_default())
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        describe_list(self.0.get().iter())
    }

    #[objc("- (NSEnumerator<ObjectType> *)objectEnumerator")]
    fn enumerator(&self) -> Enumerator {
        Enumerator::new(self.0.get().to_vec())
    }

    #[objc("- (NSEnumerator<ObjectType> *)reverseObjectEnumerator")]
    fn reverse_enumerator(&self) -> Enumerator {
        Enumerator::new(self.0.get().iter().rev().cloned().collect())
    }

    #[objc(
        "- (void)enumerateObjectsUsingBlock:(void (^)(ObjectType object, NSUInteger index, BOOL *stop))block"
    )]
    fn for_each(&self, block: BorrowedBlock<'_, (&Object, usize, Stop)>) {
        until_stopped(self.0.get().iter().enumerate(), |(at, it), stop| block.call((it, at, stop)));
    }

    #[objc("- (void)makeObjectsPerformSelector:(SEL)selector")]
    fn perform(&self, selector: Sel) {
        self.0.get().iter().for_each(|object| _ = object.perform_alone(selector));
    }

    #[objc(
        "- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state \
         objects:(id __unsafe_unretained *)buffer count:(NSUInteger)count",
        hidden
    )]
    fn enumerate(
        &self,
        #[count(1)] state: &mut [NSFastEnumerationState],
        #[count(count)] buffer: &mut [Unretained],
        count: usize,
    ) -> usize {
        self.0.enumerate(state, buffer, |objects, index| objects.get(index))
    }
}

#[objc]
impl MutableArray {
    #[objc("+ (instancetype)arrayWithCapacity:(NSUInteger)capacity")]
    #[objc("- (instancetype)initWithCapacity:(NSUInteger)capacity")]
    fn with_capacity(_capacity: usize) -> Self {
        Self
    }

    #[objc("- (void)addObject:(ObjectType)object")]
    fn add(this: &Array, object: Id) {
        this.0.change(|objects| objects.push(object));
    }

    #[objc("- (void)addObjectsFromArray:(NSArray<ObjectType> *)array")]
    fn add_all(this: &Array, array: Option<Vec<Id>>) {
        this.0.change(|objects| objects.extend(array.unwrap_or_default()));
    }

    #[objc("- (void)insertObject:(ObjectType)object atIndex:(NSUInteger)index")]
    fn insert(this: &Array, object: Id, index: usize) -> Result<(), Failure> {
        Self::splice(this, NSRange { location: index, length: 0 }, vec![object])
    }

    #[objc("- (void)replaceObjectAtIndex:(NSUInteger)index withObject:(ObjectType)object")]
    fn replace(this: &Array, index: usize, object: Id) -> Result<(), Failure> {
        Self::splice(this, NSRange { location: index, length: 1 }, vec![object])
    }

    #[objc("- (void)setObject:(ObjectType)object atIndexedSubscript:(NSUInteger)index")]
    fn set(this: &Array, object: Id, index: usize) -> Result<(), Failure> {
        let length = usize::from(index != this.count());
        Self::splice(this, NSRange { location: index, length }, vec![object])
    }

    #[objc(
        "- (void)replaceObjectsInRange:(NSRange)range withObjectsFromArray:(NSArray<ObjectType> *)array"
    )]
    fn splice(this: &Array, range: NSRange, array: Vec<Id>) -> Result<(), Failure> {
        let splice = |objects: &mut Vec<Id>| -> Result<Vec<Id>, Failure> {
            Ok(objects.splice(range.within(objects.len())?, array).collect())
        };
        this.0.change(splice).map(drop)
    }

    #[objc("- (void)exchangeObjectAtIndex:(NSUInteger)first withObjectAtIndex:(NSUInteger)second")]
    fn exchange(this: &Array, first: usize, second: usize) -> Result<(), Failure> {
        this.0.change(|objects| {
            check_index(first.max(second), objects.len()).map(|_| objects.swap(first, second))
        })
    }

    #[objc("- (void)removeObjectAtIndex:(NSUInteger)index")]
    fn remove_at(this: &Array, index: usize) -> Result<(), Failure> {
        Self::remove_range(this, NSRange { location: index, length: 1 })
    }

    #[objc("- (void)removeObjectsInRange:(NSRange)range")]
    fn remove_range(this: &Array, range: NSRange) -> Result<(), Failure> {
        Self::splice(this, range, Vec::new())
    }

    #[objc("- (void)removeLastObject")]
    fn remove_last(this: &Array) {
        this.0.change(Vec::pop);
    }

    #[objc("- (void)removeObject:(ObjectType)object")]
    fn remove(this: &Array, object: Option<Id>) {
        Self::remove_each(this, Some(Vec::from_iter(object)));
    }

    #[objc("- (void)removeObjectsInArray:(NSArray<ObjectType> *)array")]
    fn remove_each(this: &Array, array: Option<Vec<Id>>) {
        let stays = |own: &&Id| !array.iter().flatten().any(|other| are_equal(own, other));
        this.0.replace(this.0.get().iter().filter(stays).cloned().collect());
    }

    #[objc("- (void)removeObjectIdenticalTo:(ObjectType)object")]
    fn remove_identical(this: &Array, object: Option<Id>) {
        this.0.change(|objects| objects.retain(|own| Some(own) != object.as_ref()));
    }

    #[objc("- (void)removeAllObjects")]
    fn clear(this: &Array) {
        this.0.replace(Vec::new());
    }

    #[objc("- (void)setArray:(NSArray<ObjectType> *)array")]
    fn set_array(this: &Array, array: Option<Vec<Id>>) {
        this.0.replace(array.unwrap_or_default());
    }

    #[objc("- (void)sortUsingComparator:(NSComparator)comparator")]
    fn sort(this: &Array, comparator: Comparator<'_>) {
        this.0.replace(this.sorted_by(comparator));
    }

    #[objc("- (void)sortUsingSelector:(SEL)comparator")]
    unsafe fn sort_by_selector(this: &Array, comparator: Sel) {
        // SAFETY: the contract is the same.
        this.0.replace(unsafe { this.sorted_by_selector(comparator) });
    }
}
