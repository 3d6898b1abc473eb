//! NSCoder, which views name in an initialiser that only a storyboard calls. Nothing is archived.

use crate::bridge::*;

#[objc("@protocol NSCoding")]
#[expect(dead_code, reason = "only the header needs it")]
trait Coding {
    #[objc("- (void)encodeWithCoder:(NSCoder *)coder")]
    fn encode(&self, coder: &Object);
    #[objc("- (instancetype)initWithCoder:(NSCoder *)coder")]
    unsafe fn decode(&self, coder: &Object) -> *mut Object;
}

#[objc("@protocol NSSecureCoding <NSCoding>")]
trait SecureCoding {}

#[objc("@interface NSCoder : NSObject")]
struct Coder;

refuse!(
    Coder,
    "Tombac has no archives",
    [
        "- (void)encodeObject:(id)object forKey:(NSString *)key",
        "- (void)encodeBool:(BOOL)value forKey:(NSString *)key",
        "- (void)encodeInt:(int)value forKey:(NSString *)key",
        "- (void)encodeInteger:(NSInteger)value forKey:(NSString *)key",
        "- (void)encodeFloat:(float)value forKey:(NSString *)key",
        "- (void)encodeDouble:(double)value forKey:(NSString *)key",
        "- (id)decodeObjectForKey:(NSString *)key",
        "- (id)decodeObjectOfClass:(Class)cls forKey:(NSString *)key",
        "- (BOOL)decodeBoolForKey:(NSString *)key",
        "- (int)decodeIntForKey:(NSString *)key",
        "- (NSInteger)decodeIntegerForKey:(NSString *)key",
        "- (float)decodeFloatForKey:(NSString *)key",
        "- (double)decodeDoubleForKey:(NSString *)key",
    ]
);
