//! Where the members of a vertex function's `[[stage_in]]` come from.

use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::descriptor_array::{TABLE_LENGTH, descriptor_array};
use crate::metal::types::*;

#[objc("@interface MTLVertexAttributeDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct VertexAttributeDescriptor {
    #[objc("@property MTLVertexFormat format")]
    format: Property<MTLVertexFormat>,
    #[objc("@property NSUInteger offset")]
    offset: Property<usize>,
    #[objc("@property NSUInteger bufferIndex")]
    buffer_index: Property<usize>,
}
descriptor_array!(
    VertexAttributeArray = [VertexAttributeDescriptor as "MTLVertexAttributeDescriptor"; TABLE_LENGTH]
);

#[objc("@interface MTLVertexBufferLayoutDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct VertexLayout {
    #[objc("@property NSUInteger stride")]
    stride: Property<usize>,
    #[objc(
        "@property MTLVertexStepFunction stepFunction",
        default = MTLVertexStepFunction::PerVertex
    )]
    step_function: Property<MTLVertexStepFunction>,
    #[objc("@property NSUInteger stepRate", default = 1)]
    step_rate: Property<usize>,
}
descriptor_array!(
    VertexLayoutArray = [VertexLayout as "MTLVertexBufferLayoutDescriptor"; TABLE_LENGTH]
);

#[objc("@interface MTLVertexDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct VertexDescriptor {
    #[objc("@property (readonly) MTLVertexAttributeDescriptorArray *attributes")]
    attributes: Owned<VertexAttributeArray>,
    #[objc("@property (readonly) MTLVertexBufferLayoutDescriptorArray *layouts")]
    layouts: Owned<VertexLayoutArray>,
}

#[objc]
impl VertexDescriptor {
    #[objc("+ (MTLVertexDescriptor *)vertexDescriptor")]
    fn new() -> Self {
        Self::default()
    }

    #[objc("- (void)reset")]
    pub fn reset(&self) {
        self.attributes.elements.reset();
        self.layouts.elements.reset();
    }

    /// A descriptor with no attribute counts as none.
    pub(super) fn to_tombac(&self) -> Result<Option<tombac::VertexDescriptor>> {
        let mut raw = tombac::VertexDescriptor::default();
        self.attributes.elements.convert(&mut raw.attributes, |it| {
            let format = it.format.get().try_into()?;
            Ok(tombac::VertexAttributeDescriptor::new(
                format,
                it.offset.get(),
                it.buffer_index.get(),
            ))
        })?;
        self.layouts.elements.convert(&mut raw.layouts, |it| {
            let mut layout = tombac::VertexBufferLayoutDescriptor::per_vertex(it.stride.get());
            layout.step_function = it.step_function.get().try_into()?;
            layout.step_rate = it.step_rate.get();
            Ok(layout)
        })?;
        let is_used = raw.attributes.iter().any(|it| it.format != tombac::VertexFormat::Invalid);
        Ok(is_used.then_some(raw))
    }
}
