//! NSUUID.

use std::hash::{BuildHasher, RandomState};

use crate::bridge::*;

#[objc("@interface NSUUID : NSObject <NSCopying>")]
#[derive(Clone, PartialEq)]
pub(super) struct Uuid(u128);

#[objc]
impl Uuid {
    /// A random one, with the bits that say so.
    #[objc("+ (instancetype)UUID")]
    #[objc("- (instancetype)init", hidden)]
    pub fn random() -> Self {
        let [high, low] = [0, 1].map(|half| u128::from(RandomState::new().hash_one(half)));
        Self((high << 64 | low) & !(0xf << 76 | 3 << 62) | 4 << 76 | 2 << 62)
    }

    #[objc("@property (readonly, copy) NSString *UUIDString")]
    #[objc("- (NSString *)description", hidden)]
    pub fn text(&self) -> String {
        let digits = format!("{:032X}", self.0);
        [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-")
    }

    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::state::<Self>) == Some(self)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        self.0 as usize
    }
}
