//! Buffers.

use tombac_foundation::prelude::*;

use super::{Raw, Source};
use crate::metal::failure::or_nil;
use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@protocol MTLBuffer <MTLResource>")]
pub struct Buffer {
    pub raw: tombac::Buffer,
    /// What the program asked for. `raw` may be a little longer.
    length: usize,
}

impl Source {
    pub(super) fn buffer(self, raw: tombac::Buffer) -> Ref<Buffer> {
        let length = raw.length();
        self.buffer_of_length(raw, length)
    }

    fn buffer_of_length(self, raw: tombac::Buffer, length: usize) -> Ref<Buffer> {
        self.make(Buffer { raw: raw.clone(), length }, Raw::Buffer(raw))
    }
}

#[objc]
impl Device {
    /// Calls `make` with the relaxed options. As in Metal, a buffer that can't be made is nil.
    fn make_buffer(
        this: &Instance<Self>,
        length: usize,
        options: MTLResourceOptions,
        make: impl FnOnce(tombac::ResourceOptions) -> tombac::Result<tombac::Buffer>,
    ) -> Result<Option<Ref<Buffer>>> {
        let made = make(tombac::relaxed::buffer_options(&this.raw, options.try_into()?));
        Ok(or_nil(made).map(|raw| Source::device(this, options).buffer_of_length(raw, length)))
    }

    #[objc(
        "- (id<MTLBuffer>)newBufferWithLength:(NSUInteger)length \
         options:(MTLResourceOptions)options"
    )]
    fn new_buffer(
        this: &Instance<Self>,
        length: usize,
        options: MTLResourceOptions,
    ) -> Result<Option<Ref<Buffer>>> {
        // A buffer of one byte stands for an empty array, and is bound where an element is wanted.
        // As with `setBytes:`, there is always room for a vector.
        let room = if length == 0 { 0 } else { length.max(16) };
        Self::make_buffer(this, length, options, |options| this.raw.new_buffer(room, options))
    }

    #[objc(
        "- (id<MTLBuffer>)newBufferWithBytes:(const void *)bytes length:(NSUInteger)length \
         options:(MTLResourceOptions)options"
    )]
    fn new_buffer_with_bytes(
        this: &Instance<Self>,
        #[count(length)] bytes: &[u8],
        length: usize,
        options: MTLResourceOptions,
    ) -> Result<Option<Ref<Buffer>>> {
        Self::make_buffer(this, length, options, |options| {
            this.raw.new_buffer_with_data(bytes, options)
        })
    }

    #[objc(
        "- (id<MTLBuffer>)newBufferWithBytesNoCopy:(void *)pointer length:(NSUInteger)length \
         options:(MTLResourceOptions)options \
         deallocator:(void (^)(void *pointer, NSUInteger length))deallocator"
    )]
    fn new_buffer_with_bytes_no_copy(
        this: &Instance<Self>,
        pointer: *mut c_void,
        length: usize,
        options: MTLResourceOptions,
        deallocator: Option<Block<(*mut c_void, usize)>>,
    ) -> Result<Option<Ref<Buffer>>> {
        let free = move |pointer, length| {
            if let Some(deallocator) = deallocator {
                deallocator.call((pointer, length));
            }
        };
        // SAFETY: Metal asks its caller for memory that is valid until the deallocator is called.
        Self::make_buffer(this, length, options, |options| unsafe {
            this.raw.new_buffer_with_bytes_no_copy(pointer, length, options, free)
        })
    }
}

readonly_properties! { Buffer as buffer:
    "NSUInteger length" length: usize = buffer.length;
}

#[objc]
impl Buffer {
    #[objc("- (void *)contents")]
    fn contents(&self) -> *mut c_void {
        self.raw.contents()
    }

    /// Managed buffers are Shared, so the GPU sees what the CPU writes without this.
    #[objc("- (void)didModifyRange:(NSRange)range")]
    fn did_modify_range(&self, _range: NSRange) {}

    /// Only Xcode shows markers.
    #[objc("- (void)addDebugMarker:(NSString *)marker range:(NSRange)range")]
    fn add_debug_marker(&self, _marker: &Object, _range: NSRange) {}

    #[objc("- (void)removeAllDebugMarkers")]
    fn remove_all_debug_markers(&self) {}
}
