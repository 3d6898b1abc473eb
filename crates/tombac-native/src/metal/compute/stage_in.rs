//! Where the members of a kernel's `[[stage_in]]` come from.

use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::descriptor_array::{TABLE_LENGTH, descriptor_array};
use crate::metal::types::*;

#[objc("@interface MTLAttributeDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct AttributeDescriptor {
    #[objc("@property MTLAttributeFormat format")]
    format: Property<MTLAttributeFormat>,
    #[objc("@property NSUInteger offset")]
    offset: Property<usize>,
    #[objc("@property NSUInteger bufferIndex")]
    buffer_index: Property<usize>,
}
descriptor_array!(AttributeArray = [AttributeDescriptor as "MTLAttributeDescriptor"; TABLE_LENGTH]);

#[objc("@interface MTLBufferLayoutDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct BufferLayout {
    #[objc("@property NSUInteger stride")]
    stride: Property<usize>,
    #[objc("@property MTLStepFunction stepFunction")]
    step_function: Property<MTLStepFunction>,
    #[objc("@property NSUInteger stepRate", default = 1)]
    step_rate: Property<usize>,
}
descriptor_array!(BufferLayoutArray = [BufferLayout as "MTLBufferLayoutDescriptor"; TABLE_LENGTH]);

#[objc("@interface MTLStageInputOutputDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct StageInputOutputDescriptor {
    #[objc("@property (readonly) MTLAttributeDescriptorArray *attributes")]
    attributes: Owned<AttributeArray>,
    #[objc("@property (readonly) MTLBufferLayoutDescriptorArray *layouts")]
    layouts: Owned<BufferLayoutArray>,
    #[objc("@property NSUInteger indexBufferIndex")]
    index_buffer_index: Property<usize>,
    #[objc("@property MTLIndexType indexType")]
    index_type: Property<MTLIndexType>,
}

#[objc]
impl StageInputOutputDescriptor {
    #[objc("+ (MTLStageInputOutputDescriptor *)stageInputOutputDescriptor")]
    fn new() -> Self {
        Self::default()
    }

    #[objc("- (void)reset")]
    pub fn reset(&self) {
        self.attributes.elements.reset();
        self.layouts.elements.reset();
        self.index_buffer_index.set(0);
        self.index_type.set(MTLIndexType::UInt16);
    }

    /// A descriptor with no attribute counts as none.
    pub(super) fn to_tombac(&self) -> Result<Option<tombac::StageInputOutputDescriptor>> {
        let mut raw = tombac::StageInputOutputDescriptor::default();
        self.attributes.elements.convert(&mut raw.attributes, |it| {
            let format = it.format.get().try_into()?;
            Ok(tombac::VertexAttributeDescriptor::new(
                format,
                it.offset.get(),
                it.buffer_index.get(),
            ))
        })?;
        self.layouts.elements.convert(&mut raw.layouts, |it| {
            let step_function = it.step_function.get().try_into()?;
            let mut layout = tombac::BufferLayoutDescriptor::new(it.stride.get(), step_function);
            layout.step_rate = it.step_rate.get();
            Ok(layout)
        })?;
        raw.index_buffer_index = self.index_buffer_index.get();
        raw.index_type = self.index_type.get().try_into()?;
        let is_used = raw.attributes.iter().any(|it| it.format != tombac::VertexFormat::Invalid);
        Ok(is_used.then_some(raw))
    }
}
