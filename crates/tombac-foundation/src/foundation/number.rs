//! NSValue, which holds any C value, and NSNumber.

use std::cmp::Ordering;
use std::ffi::CString;

use super::contents::hash_of;
use super::{CGPoint, CGRect, CGSize, NSComparisonResult, NSRange};
use crate::bridge::*;
use crate::runtime::encoding::layout;

/// An `NSValue`.
#[objc("@interface NSValue : NSObject <NSCopying>")]
#[derive(Clone, PartialEq, Hash)]
pub struct Value {
    bytes: Vec<u8>,
    encoding: CString,
}

/// An `NSNumber`.
#[objc("@interface NSNumber : NSValue")]
#[derive(Clone, Copy)]
pub struct Number {
    amount: Amount,
    encoding: &'static CStr,
}

#[derive(Clone, Copy)]
enum Amount {
    /// It has room for signed and unsigned values alike.
    Integer(i128),
    Real(f64),
}

/// Copies a value into the sender's buffer, whose size must be the value's.
fn copy_value(value: &[u8], buffer: &mut [u8]) -> Result<(), Failure> {
    if value.len() != buffer.len() {
        let message = format!("the value has {} bytes, not {}", value.len(), buffer.len());
        return Err(Failure::invalid_argument(message));
    }
    buffer.copy_from_slice(value);
    Ok(())
}

#[objc]
impl Value {
    /// A value that holds a plain type, which must have no padding.
    fn of<T: Plain>(value: T) -> Self {
        // SAFETY: the types that this module passes have no padding.
        let bytes =
            unsafe { std::slice::from_raw_parts((&raw const value).cast(), size_of::<T>()) };
        let encoding = CString::new(T::ENCODING.to_string()).unwrap_or_default();
        Self { bytes: bytes.into(), encoding }
    }

    /// The value, if it has the size of a `T`.
    pub fn get<T: Plain>(&self) -> Result<T, Failure> {
        copy_value(&self.bytes, &mut vec![0; size_of::<T>()])?;
        // SAFETY: the sizes are equal, and any bytes are a valid plain value.
        Ok(unsafe { self.bytes.as_ptr().cast::<T>().read_unaligned() })
    }

    #[objc("+ (NSValue *)valueWithBytes:(const void *)bytes objCType:(const char *)type")]
    #[objc("+ (NSValue *)value:(const void *)bytes withObjCType:(const char *)type")]
    #[objc("- (instancetype)initWithBytes:(const void *)bytes objCType:(const char *)type")]
    unsafe fn with_bytes(bytes: *const c_void, encoding: &CStr) -> Result<Self, Failure> {
        let unknown = || Failure::invalid_argument(format!("the size of {encoding:?} is unknown"));
        let (size, _) = layout(encoding.to_bytes()).ok_or_else(unknown)?;
        // SAFETY: the sender gives a value of that type.
        let bytes: &[u8] = unsafe { Counted::from_raw(bytes.cast_mut().cast(), size)? };
        Ok(Self { bytes: bytes.into(), encoding: encoding.into() })
    }

    // There is no value without contents.
    #[objc("- (instancetype)init", hidden)]
    fn init() -> Option<Self> {
        None
    }

    #[objc("- (void)getValue:(void *)buffer size:(NSUInteger)size")]
    fn get_sized(&self, #[count(size)] buffer: &mut [u8], size: usize) -> Result<(), Failure> {
        copy_value(&self.bytes, buffer)
    }

    #[objc("- (void)getValue:(void *)buffer")]
    fn get_bytes(&self, #[count(this.bytes.len())] buffer: &mut [u8]) -> Result<(), Failure> {
        copy_value(&self.bytes, buffer)
    }

    #[objc("@property (readonly) const char *objCType NS_RETURNS_INNER_POINTER")]
    fn encoding(&self) -> &CStr {
        &self.encoding
    }

    #[objc("+ (NSValue *)valueWithPointer:(const void *)pointer")]
    fn with_pointer(pointer: *const c_void) -> Self {
        Self { encoding: c"^v".into(), ..Self::of(pointer.expose_provenance()) }
    }

    #[objc("@property (readonly) void *pointerValue")]
    fn pointer(&self) -> Result<*mut c_void, Failure> {
        self.get().map(std::ptr::with_exposed_provenance_mut)
    }

    #[objc("+ (NSValue *)valueWithNonretainedObject:(id)object")]
    fn with_object(object: *mut Object) -> Self {
        Self::with_pointer(object.cast())
    }

    #[objc("@property (readonly) id nonretainedObjectValue")]
    fn object(&self) -> Result<*mut Object, Failure> {
        Ok(self.pointer()?.cast())
    }

    #[objc("- (BOOL)isEqualToValue:(NSValue *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::state::<Self>) == Some(self)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        hash_of(self)
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(this: &Object, _zone: Zone) -> Id {
        this.id()
    }
}

macro_rules! struct_values {
    ($($type:ident $c_type:literal $name:literal $getter:literal: $make:ident $read:ident;)*) => {
        #[objc]
        impl Value {$(
            #[objc("+ (NSValue *)valueWith" $name ":(" $c_type ")value")]
            fn $make(value: $type) -> Self {
                Self::of(value)
            }

            #[objc("@property (readonly) " $c_type " " $getter)]
            fn $read(&self) -> Result<$type, Failure> {
                self.get()
            }
        )*}
    };
}

struct_values! {
    NSRange "NSRange" "Range" "rangeValue": with_range range;
    CGPoint "NSPoint" "Point" "pointValue": with_point point;
    CGSize "NSSize" "Size" "sizeValue": with_size size;
    CGRect "NSRect" "Rect" "rectValue": with_rect rect;
}

/// Each row is a Rust type, its C type, its name in selectors, and the encoding that it is kept with.
macro_rules! numbers {
    ($($type:ident $c_type:literal $name:literal $getter:literal $amount:ident $encoding:literal:
       $make:ident $read:ident;)*) => {
        #[objc]
        #[allow(clippy::unnecessary_cast)]
        impl Number {$(
            #[objc("+ (NSNumber *)numberWith" $name ":(" $c_type ")value")]
            #[objc("- (NSNumber *)initWith" $name ":(" $c_type ")value")]
            fn $make(value: $type) -> Self {
                Self { amount: Amount::$amount(value as _), encoding: $encoding }
            }

            #[objc("@property (readonly) " $c_type " " $getter)]
            fn $read(&self) -> $type {
                match self.amount {
                    Amount::Integer(value) => value as $type,
                    Amount::Real(value) if stringify!($amount) == "Real" => value as $type,
                    Amount::Real(value) => value as i128 as $type,
                }
            }
        )*}
    };
}

numbers! {
    c_char "char" "Char" "charValue" Integer c"c": with_char char_value;
    u8 "unsigned char" "UnsignedChar" "unsignedCharValue" Integer c"s": with_u8 u8_value;
    i16 "short" "Short" "shortValue" Integer c"s": with_i16 i16_value;
    u16 "unsigned short" "UnsignedShort" "unsignedShortValue" Integer c"i": with_u16 u16_value;
    i32 "int" "Int" "intValue" Integer c"i": with_i32 i32_value;
    u32 "unsigned" "UnsignedInt" "unsignedIntValue" Integer c"q": with_u32 u32_value;
    i64 "long" "Long" "longValue" Integer c"q": with_long long_value;
    u64 "unsigned long" "UnsignedLong" "unsignedLongValue" Integer c"Q": with_ulong ulong_value;
    i64 "long long" "LongLong" "longLongValue" Integer c"q": with_i64 i64_value;
    u64 "unsigned long long" "UnsignedLongLong" "unsignedLongLongValue" Integer c"Q": with_u64 u64_value;
    isize "NSInteger" "Integer" "integerValue" Integer c"q": with_isize isize_value;
    usize "NSUInteger" "UnsignedInteger" "unsignedIntegerValue" Integer c"Q": with_usize usize_value;
    f32 "float" "Float" "floatValue" Real c"f": with_f32 f32_value;
    f64 "double" "Double" "doubleValue" Real c"d": with_f64 f64_value;
}

macro_rules! number_from {
    ($($type:ty: $make:ident),*) => {$(
        impl From<$type> for Number {
            fn from(value: $type) -> Self {
                Self::$make(value)
            }
        }
    )*};
}

number_from!(bool: with_bool, i64: with_i64, u64: with_u64, usize: with_usize, f64: with_f64);

#[objc]
impl Number {
    /// The value, rounded if need be.
    pub fn as_f64(&self) -> f64 {
        self.f64_value()
    }

    /// The value, without any fraction.
    pub fn as_i64(&self) -> i64 {
        self.i64_value()
    }

    /// Whether the value is other than zero.
    #[objc("@property (readonly) BOOL boolValue")]
    pub fn as_bool(&self) -> bool {
        self.as_f64() != 0.0
    }

    #[objc("+ (NSNumber *)numberWithBool:(BOOL)value")]
    #[objc("- (NSNumber *)initWithBool:(BOOL)value")]
    fn with_bool(value: bool) -> Self {
        Self::with_char(value.into())
    }

    #[objc("- (const char *)objCType", hidden)]
    pub(super) fn encoding(&self) -> &CStr {
        self.encoding
    }

    fn bytes(&self) -> Vec<u8> {
        match self.encoding.to_bytes() {
            b"f" => self.f32_value().to_le_bytes().into(),
            b"d" => self.f64_value().to_le_bytes().into(),
            integer => {
                self.i64_value().to_le_bytes()[..layout(integer).map_or(8, |it| it.0)].into()
            }
        }
    }

    #[objc("- (void)getValue:(void *)buffer size:(NSUInteger)size", hidden)]
    fn get_sized(&self, #[count(size)] buffer: &mut [u8], size: usize) -> Result<(), Failure> {
        copy_value(&self.bytes(), buffer)
    }

    #[objc("- (void)getValue:(void *)buffer", hidden)]
    fn get_bytes(&self, #[count(this.bytes().len())] buffer: &mut [u8]) -> Result<(), Failure> {
        copy_value(&self.bytes(), buffer)
    }

    #[objc("- (NSComparisonResult)compare:(NSNumber *)other")]
    fn compare(&self, other: &Self) -> NSComparisonResult {
        let order: Ordering = match (self.amount, other.amount) {
            (Amount::Integer(own), Amount::Integer(other)) => own.cmp(&other),
            // A NaN comes before every number, and equals another NaN.
            _ => self
                .as_f64()
                .partial_cmp(&other.as_f64())
                .unwrap_or_else(|| other.as_f64().is_nan().cmp(&self.as_f64().is_nan())),
        };
        order.into()
    }

    #[objc("- (BOOL)isEqualToNumber:(NSNumber *)other")]
    #[objc("- (BOOL)isEqualToValue:(NSValue *)other", hidden)]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::state).is_some_and(|it| self.compare(it) == NSComparisonResult::Same)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        // Adding zero makes the two zeroes one.
        hash_of((self.as_f64() + 0.0).to_bits())
    }

    #[objc("@property (readonly, copy) NSString *stringValue")]
    #[objc("- (NSString *)description", hidden)]
    pub(super) fn describe(&self) -> String {
        match self.amount {
            Amount::Integer(value) => value.to_string(),
            Amount::Real(value) => {
                super::format::general(value, if self.encoding == c"f" { 7 } else { 16 })
            }
        }
    }
}
