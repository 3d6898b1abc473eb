//! NSDictionary and NSMutableDictionary, and `Pairs` as their Rust form.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::array::{argument_element, object_or_null};
use super::contents::{
    Contents, Element, Enumerator, Key, NSFastEnumerationState, Stop, Unretained, are_equal,
    describe_element, until_nil, until_stopped,
};
use crate::bridge::*;
use crate::{object_argument, object_return};

type Map = IndexMap<Key, Id, FxBuildHasher>;

/// The keys and values of a dictionary.
#[derive(Clone, Debug, PartialEq)]
pub struct Pairs<K, V>(pub Vec<(K, V)>);

#[objc(
    "@interface NSDictionary<__covariant KeyType, __covariant ObjectType> : NSObject \
     <NSCopying, NSMutableCopying, NSFastEnumeration>"
)]
#[derive(Default)]
pub(super) struct Dictionary(Contents<Map>);

#[objc("@interface NSMutableDictionary<KeyType, ObjectType> : NSDictionary<KeyType, ObjectType>")]
#[derive(Default)]
pub(super) struct MutableDictionary;

/// The class of `@{}`, which clang reads from a variable.
#[objc("@interface __NSDictionary0 : NSDictionary", hidden, uncounted)]
struct EmptyDictionary;

static EMPTY: Object = Object::constant(EmptyDictionary::CLASS);
#[unsafe(export_name = "__NSDictionary0__")]
static EMPTY_LITERAL: &Object = &EMPTY;

impl<K, V> Default for Pairs<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

object_argument! {
    [K: Argument<Raw = RawId>, V: Argument<Raw = RawId>] Pairs<K, V> = |object| {
        let map = object.convert::<Ref<Dictionary>>()?.0.get();
        let pair = |(key, value): (&Key, &Id)| Ok((argument_element(&key.object)?, argument_element(value)?));
        map.iter().map(pair).collect::<Result<_, Failure>>().map(Pairs)
    };
}

object_return! {
    [K: Return<Raw = RawId>, V: Return<Raw = RawId>] Pairs<K, V> = |pairs| Dictionary::of(
        pairs.0.into_iter().map(|(key, value)| (object_or_null(key), object_or_null(value)))
    );
}

#[objc]
trait Copying {
    #[objc("- (id)copyWithZone:(NSZone *)zone")]
    fn copy_with_zone(&self, zone: Zone) -> Id;
}

/// A dictionary keeps a copy of each key, so that changing the original doesn't lose the entry.
fn copied_key(key: &Object) -> Key {
    Key::new(&key.copy_with_zone(Zone))
}

/// Making dictionaries.
#[objc]
impl Dictionary {
    pub fn of(pairs: impl Iterator<Item = (Id, Id)>) -> Self {
        Self(pairs.map(|(key, value)| (copied_key(&key), value)).collect::<Map>().into())
    }

    #[objc("+ (instancetype)dictionary")]
    fn empty() -> Self {
        Self::default()
    }

    #[objc(
        "+ (instancetype)dictionaryWithObject:(ObjectType)object forKey:(KeyType <NSCopying>)key"
    )]
    fn with_one(object: Id, key: Id) -> Self {
        Self::of([(key, object)].into_iter())
    }

    #[objc(
        "+ (instancetype)dictionaryWithObjects:(const ObjectType [])objects \
         forKeys:(const KeyType <NSCopying> [])keys count:(NSUInteger)count"
    )]
    #[objc(
        "- (instancetype)initWithObjects:(const ObjectType [])objects \
         forKeys:(const KeyType <NSCopying> [])keys count:(NSUInteger)count"
    )]
    fn with_objects(
        #[count(count)] objects: Vec<Id>,
        #[count(count)] keys: Vec<Id>,
        count: usize,
    ) -> Self {
        Self::of(keys.into_iter().zip(objects))
    }

    #[objc(
        "+ (instancetype)dictionaryWithObjects:(NSArray<ObjectType> *)objects forKeys:(NSArray<KeyType> *)keys"
    )]
    #[objc(
        "- (instancetype)initWithObjects:(NSArray<ObjectType> *)objects forKeys:(NSArray<KeyType> *)keys"
    )]
    fn with_arrays(objects: Vec<Id>, keys: Vec<Id>) -> Result<Self, Failure> {
        if objects.len() != keys.len() {
            return Err(Failure::invalid_argument("the numbers of objects and keys differ"));
        }
        Ok(Self::of(keys.into_iter().zip(objects)))
    }

    #[objc(
        "+ (instancetype)dictionaryWithObjectsAndKeys:(id)first, ... NS_REQUIRES_NIL_TERMINATION"
    )]
    #[objc("- (instancetype)initWithObjectsAndKeys:(id)first, ... NS_REQUIRES_NIL_TERMINATION")]
    unsafe fn with_list(first: Option<Id>, rest: &mut Variadic) -> Result<Self, Failure> {
        // SAFETY: the sender ends the list with nil.
        let list = unsafe { until_nil(first, rest) };
        let every_other = |start| list.iter().skip(start).step_by(2).cloned().collect();
        Self::with_arrays(every_other(0), every_other(1))
    }

    #[objc("+ (instancetype)dictionaryWithDictionary:(NSDictionary<KeyType, ObjectType> *)other")]
    #[objc("- (instancetype)initWithDictionary:(NSDictionary<KeyType, ObjectType> *)other")]
    fn with_dictionary(other: Option<&Self>) -> Self {
        other.map_or_else(Self::default, |other| Self(other.0.share()))
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(&self, _zone: Zone) -> Self {
        Self(self.0.share())
    }

    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone", hidden)]
    fn mutable_copy(&self, _zone: Zone) -> Ref<MutableDictionary> {
        Ref::new(MutableDictionary).with(Self(self.0.share()))
    }
}

/// Reading dictionaries.
#[objc]
impl Dictionary {
    #[objc("@property (readonly) NSUInteger count")]
    #[objc("- (NSUInteger)hash", hidden)]
    fn count(&self) -> usize {
        self.0.get().len()
    }

    #[objc("- (ObjectType)objectForKey:(KeyType)key")]
    #[objc("- (ObjectType)objectForKeyedSubscript:(KeyType)key")]
    #[objc("- (ObjectType)valueForKey:(NSString *)key")]
    fn get(&self, key: Option<&Object>) -> Option<Element> {
        self.0.get().get(&Key::new(key?)).cloned().map(Element)
    }

    #[objc("@property (readonly, copy) NSArray<KeyType> *allKeys")]
    fn keys(&self) -> Vec<Id> {
        self.0.get().keys().map(|key| key.object.clone()).collect()
    }

    #[objc("@property (readonly, copy) NSArray<ObjectType> *allValues")]
    fn values(&self) -> Vec<Id> {
        self.0.get().values().cloned().collect()
    }

    #[objc("- (NSArray<KeyType> *)allKeysForObject:(ObjectType)object")]
    fn keys_for(&self, object: &Object) -> Vec<Id> {
        let map = self.0.get();
        map.iter()
            .filter(|(_, value)| are_equal(value, object))
            .map(|(key, _)| key.object.clone())
            .collect()
    }

    #[objc(
        "- (void)getObjects:(ObjectType __unsafe_unretained *)objects andKeys:(KeyType __unsafe_unretained *)keys count:(NSUInteger)count"
    )]
    fn get_all(
        &self,
        #[count(count)] objects: Option<&mut [Unretained]>,
        #[count(count)] keys: Option<&mut [Unretained]>,
        count: usize,
    ) {
        for (slots, from) in [(objects, self.values()), (keys, self.keys())] {
            slots
                .into_iter()
                .flatten()
                .zip(from)
                .for_each(|(slot, object)| slot.0 = object.as_ptr());
        }
    }

    // objc2 still sends the form that has no count.
    #[objc(
        "- (void)getObjects:(ObjectType __unsafe_unretained *)objects andKeys:(KeyType __unsafe_unretained *)keys"
    )]
    fn get_all_uncounted(
        &self,
        #[count(this.count())] objects: Option<&mut [Unretained]>,
        #[count(this.count())] keys: Option<&mut [Unretained]>,
    ) {
        self.get_all(objects, keys, 0);
    }

    #[objc("- (NSEnumerator<KeyType> *)keyEnumerator")]
    fn key_enumerator(&self) -> Enumerator {
        Enumerator::new(self.keys())
    }

    #[objc("- (NSEnumerator<ObjectType> *)objectEnumerator")]
    fn object_enumerator(&self) -> Enumerator {
        Enumerator::new(self.values())
    }

    #[objc(
        "- (void)enumerateKeysAndObjectsUsingBlock:(void (^)(KeyType key, ObjectType object, BOOL *stop))block"
    )]
    fn for_each(&self, block: BorrowedBlock<'_, (&Object, &Object, Stop)>) {
        until_stopped(&*self.0.get(), |(key, value), stop| block.call((&key.object, value, stop)));
    }

    #[objc("- (BOOL)isEqualToDictionary:(NSDictionary<KeyType, ObjectType> *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::downcast::<Self>).is_some_and(|other| {
            let (own, other) = (self.0.get(), other.0.get());
            let is_shared =
                |(key, value): (&Key, &Id)| other.get(key).is_some_and(|it| are_equal(it, value));
            own.len() == other.len() && own.iter().all(is_shared)
        })
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        let line = |(key, value): (&Key, &Id)| {
            format!("    {} = {};\n", describe_element(&key.object), describe_element(value))
        };
        let mut lines: Vec<_> = self.0.get().iter().map(line).collect();
        lines.sort_by_key(|line| line.replace('"', ""));
        format!("{{\n{}}}", lines.concat())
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
        self.0.enumerate(state, buffer, |map, index| Some(&map.get_index(index)?.0.object))
    }
}

#[objc]
impl MutableDictionary {
    #[objc("+ (instancetype)dictionaryWithCapacity:(NSUInteger)capacity")]
    #[objc("- (instancetype)initWithCapacity:(NSUInteger)capacity")]
    fn with_capacity(_capacity: usize) -> Self {
        Self
    }

    #[objc("- (void)setObject:(ObjectType)object forKey:(KeyType <NSCopying>)key")]
    fn set(this: &Dictionary, object: Id, key: &Object) {
        let key = copied_key(key);
        this.0.change(|map| map.insert(key, object));
    }

    #[objc("- (void)setObject:(ObjectType)object forKeyedSubscript:(KeyType <NSCopying>)key")]
    #[objc("- (void)setValue:(ObjectType)object forKey:(NSString *)key")]
    fn set_or_remove(this: &Dictionary, object: Option<Id>, key: &Object) {
        match object {
            Some(object) => Self::set(this, object, key),
            None => Self::remove(this, key),
        }
    }

    #[objc("- (void)addEntriesFromDictionary:(NSDictionary<KeyType, ObjectType> *)other")]
    fn add_all(this: &Dictionary, other: Option<Pairs<Id, Id>>) {
        other
            .unwrap_or_default()
            .0
            .into_iter()
            .for_each(|(key, value)| Self::set(this, value, &key));
    }

    #[objc("- (void)setDictionary:(NSDictionary<KeyType, ObjectType> *)other")]
    fn set_all(this: &Dictionary, other: Option<&Dictionary>) {
        this.0.replace(other.map(|other| Map::clone(&other.0.get())).unwrap_or_default());
    }

    #[objc("- (void)removeObjectForKey:(KeyType)key")]
    fn remove(this: &Dictionary, key: &Object) {
        let key = Key::new(key);
        this.0.change(|map| map.swap_remove_entry(&key));
    }

    #[objc("- (void)removeObjectsForKeys:(NSArray<KeyType> *)keys")]
    fn remove_each(this: &Dictionary, keys: Vec<Id>) {
        keys.iter().for_each(|key| Self::remove(this, key));
    }

    #[objc("- (void)removeAllObjects")]
    fn clear(this: &Dictionary) {
        Self::set_all(this, None);
    }
}
