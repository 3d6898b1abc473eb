//! Function constants and their values.

use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::types::*;

#[objc("@interface MTLFunctionConstant : NSObject")]
pub struct FunctionConstant {
    pub raw: tombac::FunctionConstant,
}

readonly_properties! { FunctionConstant as constant:
    "NSString *name" name: String = constant.raw.name.clone();
    "MTLDataType type" data_type: MTLDataType = constant.raw.data_type.into();
    "NSUInteger index" index: usize = constant.raw.index;
    "BOOL required" required: bool = constant.raw.required;
}

#[objc("@interface MTLFunctionConstantValues : NSObject <NSCopying>")]
#[derive(Default)]
pub struct FunctionConstantValues {
    raw: Mutex<tombac::FunctionConstantValues>,
}

impl Clone for FunctionConstantValues {
    fn clone(&self) -> Self {
        Self { raw: Mutex::new(self.to_tombac()) }
    }
}

/// The bytes of a value, and from one to the next in an array, where three lanes take the room of
/// four. Both are 0 for a type that no constant has.
fn size_and_stride(data_type: MTLDataType) -> (usize, usize) {
    let lanes = tombac::DataType::try_from(data_type).ok().and_then(tombac::DataType::components);
    lanes.map_or((0, 0), |(size, count)| (size * count, size * count.next_power_of_two()))
}

#[objc]
impl FunctionConstantValues {
    pub fn to_tombac(&self) -> tombac::FunctionConstantValues {
        self.raw.lock().clone()
    }

    #[objc(
        "- (void)setConstantValue:(const void *)value type:(MTLDataType)type \
         atIndex:(NSUInteger)index"
    )]
    fn set_at_index(
        &self,
        #[count(size_and_stride(data_type).0)] value: &[u8],
        data_type: MTLDataType,
        index: usize,
    ) -> Result {
        Ok(self.raw.lock().set_bytes(index, data_type.try_into()?, value)?)
    }

    #[objc(
        "- (void)setConstantValues:(const void *)values type:(MTLDataType)type \
         withRange:(NSRange)range"
    )]
    fn set_in_range(
        &self,
        #[count(size_and_stride(data_type).1.saturating_mul(range.length))] values: &[u8],
        data_type: MTLDataType,
        range: NSRange,
    ) -> Result {
        let (size, stride) = size_and_stride(data_type);
        for (place, index) in indices(range).enumerate() {
            self.set_at_index(&values[place * stride..][..size], data_type, index)?;
        }
        Ok(())
    }

    #[objc(
        "- (void)setConstantValue:(const void *)value type:(MTLDataType)type \
         withName:(NSString *)name"
    )]
    fn set_named(
        &self,
        #[count(size_and_stride(data_type).0)] value: &[u8],
        data_type: MTLDataType,
        name: String,
    ) -> Result {
        Ok(self.raw.lock().set_named_bytes(&name, data_type.try_into()?, value)?)
    }

    #[objc("- (void)reset")]
    fn reset(&self) {
        self.raw.lock().reset();
    }
}
