//! NSSet and NSMutableSet.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::contents::{
    Contents, Element, Enumerator, Key, NSFastEnumerationState, Stop, Unretained, describe_list,
    until_nil, until_stopped,
};
use crate::bridge::*;

type Keys = IndexSet<Key, FxBuildHasher>;

#[objc(
    "@interface NSSet<__covariant ObjectType> : NSObject <NSCopying, NSMutableCopying, NSFastEnumeration>"
)]
#[derive(Default)]
struct Set(Contents<Keys>);

#[objc("@interface NSMutableSet<ObjectType> : NSSet<ObjectType>")]
#[derive(Default)]
struct MutableSet;

#[objc]
impl Set {
    #[objc("+ (instancetype)set")]
    fn empty() -> Self {
        Self::default()
    }

    #[objc("+ (instancetype)setWithArray:(NSArray<ObjectType> *)array")]
    #[objc("- (instancetype)initWithArray:(NSArray<ObjectType> *)array")]
    fn with_array(array: Option<Vec<Id>>) -> Self {
        Self(array.iter().flatten().map(|object| Key::new(object)).collect::<Keys>().into())
    }

    #[objc("+ (instancetype)setWithObject:(ObjectType)object")]
    fn with_object(object: Id) -> Self {
        Self::with_array(Some(vec![object]))
    }

    #[objc("+ (instancetype)setWithObjects:(const ObjectType [])objects count:(NSUInteger)count")]
    #[objc("- (instancetype)initWithObjects:(const ObjectType [])objects count:(NSUInteger)count")]
    fn with_objects(#[count(count)] objects: Vec<Id>, count: usize) -> Self {
        Self::with_array(Some(objects))
    }

    #[objc("+ (instancetype)setWithObjects:(ObjectType)first, ... NS_REQUIRES_NIL_TERMINATION")]
    #[objc("- (instancetype)initWithObjects:(ObjectType)first, ... NS_REQUIRES_NIL_TERMINATION")]
    unsafe fn with_list(first: Option<Id>, rest: &mut Variadic) -> Self {
        // SAFETY: the sender ends the list with nil.
        Self::with_array(Some(unsafe { until_nil(first, rest) }))
    }

    #[objc("+ (instancetype)setWithSet:(NSSet<ObjectType> *)other")]
    #[objc("- (instancetype)initWithSet:(NSSet<ObjectType> *)other")]
    fn with_set(other: &Self) -> Self {
        Self(other.0.share())
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(&self, _zone: Zone) -> Self {
        Self::with_set(self)
    }

    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone", hidden)]
    fn mutable_copy(&self, _zone: Zone) -> Ref<MutableSet> {
        Ref::new(MutableSet).with(Self::with_set(self))
    }

    #[objc("- (NSSet<ObjectType> *)setByAddingObject:(ObjectType)object")]
    fn adding(&self, object: Id) -> Self {
        Self::with_array(Some([self.objects(), vec![object]].concat()))
    }

    #[objc("@property (readonly) NSUInteger count")]
    #[objc("- (NSUInteger)hash", hidden)]
    fn count(&self) -> usize {
        self.0.get().len()
    }

    #[objc("@property (readonly, copy) NSArray<ObjectType> *allObjects")]
    fn objects(&self) -> Vec<Id> {
        self.0.get().iter().map(|key| key.object.clone()).collect()
    }

    #[objc("- (ObjectType)anyObject")]
    fn any(&self) -> Option<Element> {
        Some(Element(self.0.get().last()?.object.clone()))
    }

    #[objc("- (ObjectType)member:(ObjectType)object")]
    fn member(&self, object: Option<&Object>) -> Option<Element> {
        Some(Element(self.0.get().get(&Key::new(object?))?.object.clone()))
    }

    #[objc("- (BOOL)containsObject:(ObjectType)object")]
    fn contains(&self, object: Option<&Object>) -> bool {
        self.member(object).is_some()
    }

    #[objc("- (BOOL)isSubsetOfSet:(NSSet<ObjectType> *)other")]
    fn is_subset(&self, other: &Self) -> bool {
        self.0.get().is_subset(&other.0.get())
    }

    #[objc("- (BOOL)intersectsSet:(NSSet<ObjectType> *)other")]
    fn intersects(&self, other: &Self) -> bool {
        !self.0.get().is_disjoint(&other.0.get())
    }

    #[objc("- (BOOL)isEqualToSet:(NSSet<ObjectType> *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::downcast::<Self>).is_some_and(|other| self.0.get() == other.0.get())
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        format!("{{{}}}", describe_list(self.objects().iter()))
    }

    #[objc("- (NSEnumerator<ObjectType> *)objectEnumerator")]
    fn enumerator(&self) -> Enumerator {
        Enumerator::new(self.objects())
    }

    #[objc("- (void)enumerateObjectsUsingBlock:(void (^)(ObjectType object, BOOL *stop))block")]
    fn for_each(&self, block: BorrowedBlock<'_, (Id, Stop)>) {
        until_stopped(self.objects(), |object, stop| block.call((object, stop)));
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
        self.0.enumerate(state, buffer, |keys, index| Some(&keys.get_index(index)?.object))
    }
}

#[objc]
impl MutableSet {
    #[objc("+ (instancetype)setWithCapacity:(NSUInteger)capacity")]
    #[objc("- (instancetype)initWithCapacity:(NSUInteger)capacity")]
    fn with_capacity(_capacity: usize) -> Self {
        Self
    }

    #[objc("- (void)addObject:(ObjectType)object")]
    fn add(this: &Set, object: &Object) {
        let key = Key::new(object);
        this.0.change(|keys| keys.insert(key));
    }

    #[objc("- (void)addObjectsFromArray:(NSArray<ObjectType> *)array")]
    fn add_all(this: &Set, array: Option<Vec<Id>>) {
        array.iter().flatten().for_each(|object| Self::add(this, object));
    }

    #[objc("- (void)removeObject:(ObjectType)object")]
    fn remove(this: &Set, object: &Object) {
        let key = Key::new(object);
        this.0.change(|keys| keys.swap_take(&key));
    }

    #[objc("- (void)removeAllObjects")]
    fn clear(this: &Set) {
        this.0.replace(Keys::default());
    }

    #[objc("- (void)unionSet:(NSSet<ObjectType> *)other")]
    fn union(this: &Set, other: &Set) {
        this.0.replace(&*this.0.get() | &*other.0.get());
    }

    #[objc("- (void)intersectSet:(NSSet<ObjectType> *)other")]
    fn intersect(this: &Set, other: &Set) {
        this.0.replace(&*this.0.get() & &*other.0.get());
    }

    #[objc("- (void)minusSet:(NSSet<ObjectType> *)other")]
    fn subtract(this: &Set, other: &Set) {
        this.0.replace(&*this.0.get() - &*other.0.get());
    }
}
