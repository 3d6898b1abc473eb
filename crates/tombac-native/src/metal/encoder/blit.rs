//! The blit encoder.

// A method has as many parameters as its selector.
#![allow(clippy::too_many_arguments)]

use tombac::{BufferImage, TextureImage};
use tombac_foundation::prelude::*;

use super::bindings::ordering_methods;
use super::{Encoder, Open};
use crate::metal::Result;
use crate::metal::command_buffer::CommandBuffer;
use crate::metal::counters::{BlitSampleArray, SampleBuffer};
use crate::metal::resource::{Buffer, Resource, Texture};
use crate::metal::sync::Fence;
use crate::metal::types::*;

#[objc("@protocol MTLBlitCommandEncoder <MTLCommandEncoder>")]
pub struct BlitEncoder {
    pub(super) open: Open<tombac::BlitCommandEncoder>,
}
ordering_methods!(BlitEncoder);

#[objc("@interface MTLBlitPassDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct BlitPassDescriptor {
    #[objc(
        "@property (readonly) MTLBlitPassSampleBufferAttachmentDescriptorArray \
         *sampleBufferAttachments"
    )]
    samples: Owned<BlitSampleArray>,
}

#[objc]
impl BlitPassDescriptor {
    #[objc("+ (MTLBlitPassDescriptor *)blitPassDescriptor")]
    fn new() -> Self {
        Self::default()
    }
}

#[objc]
impl CommandBuffer {
    #[objc("- (id<MTLBlitCommandEncoder>)blitCommandEncoder")]
    fn blit_encoder(this: &Instance<Self>) -> Ref<BlitEncoder> {
        Encoder::make(this, BlitEncoder { open: Open::new(this.raw.new_blit_command_encoder()) })
    }

    #[objc(
        "- (id<MTLBlitCommandEncoder>)blitCommandEncoderWithDescriptor:\
         (MTLBlitPassDescriptor *)descriptor"
    )]
    fn blit_encoder_with_descriptor(
        this: &Instance<Self>,
        descriptor: &BlitPassDescriptor,
    ) -> Result<Ref<BlitEncoder>> {
        let mut pass = tombac::BlitPassDescriptor::default();
        let samples = &descriptor.samples.elements;
        samples.convert(&mut pass.sample_buffer_attachments, |it| Ok(it.to_tombac()))?;
        let raw = this.raw.new_blit_command_encoder_with_descriptor(&pass);
        Ok(Encoder::make(this, BlitEncoder { open: Open::new(raw) }))
    }
}

fn image(texture: &Texture, slice: usize, level: usize, origin: MTLOrigin) -> TextureImage<'_> {
    TextureImage { texture: &texture.raw, slice, level, origin: origin.into() }
}

#[objc]
impl BlitEncoder {
    #[objc(
        "- (void)copyFromBuffer:(id<MTLBuffer>)source sourceOffset:(NSUInteger)sourceOffset \
         toBuffer:(id<MTLBuffer>)destination destinationOffset:(NSUInteger)destinationOffset \
         size:(NSUInteger)size"
    )]
    fn copy_bytes(
        &self,
        source: &Buffer,
        from: usize,
        destination: &Buffer,
        to: usize,
        size: usize,
    ) -> Result {
        self.open.record(|raw| raw.copy_from_buffer(&source.raw, from, &destination.raw, to, size))
    }

    #[objc("- (void)fillBuffer:(id<MTLBuffer>)buffer range:(NSRange)range value:(uint8_t)value")]
    fn fill(&self, buffer: &Buffer, range: NSRange, value: u8) -> Result {
        self.open.record(|raw| raw.fill_buffer(&buffer.raw, indices(range), value))
    }

    #[objc(
        "- (void)copyFromBuffer:(id<MTLBuffer>)source sourceOffset:(NSUInteger)offset \
         sourceBytesPerRow:(NSUInteger)bytesPerRow sourceBytesPerImage:(NSUInteger)bytesPerImage \
         sourceSize:(MTLSize)size toTexture:(id<MTLTexture>)destination \
         destinationSlice:(NSUInteger)slice destinationLevel:(NSUInteger)level \
         destinationOrigin:(MTLOrigin)origin options:(MTLBlitOption)options"
    )]
    fn upload_with_options(
        &self,
        source: &Buffer,
        offset: usize,
        bytes_per_row: usize,
        bytes_per_image: usize,
        size: MTLSize,
        destination: &Texture,
        slice: usize,
        level: usize,
        origin: MTLOrigin,
        options: MTLBlitOption,
    ) -> Result {
        let from = BufferImage { buffer: &source.raw, offset, bytes_per_row, bytes_per_image };
        let (to, option) = (image(destination, slice, level, origin), options.try_into()?);
        self.open.record(|raw| raw.copy_from_buffer_to_texture(from, to, size, option))
    }

    #[objc(
        "- (void)copyFromBuffer:(id<MTLBuffer>)source sourceOffset:(NSUInteger)offset \
         sourceBytesPerRow:(NSUInteger)bytesPerRow sourceBytesPerImage:(NSUInteger)bytesPerImage \
         sourceSize:(MTLSize)size toTexture:(id<MTLTexture>)destination \
         destinationSlice:(NSUInteger)slice destinationLevel:(NSUInteger)level \
         destinationOrigin:(MTLOrigin)origin"
    )]
    fn upload(
        &self,
        from: &Buffer,
        offset: usize,
        row: usize,
        image: usize,
        size: MTLSize,
        to: &Texture,
        slice: usize,
        level: usize,
        origin: MTLOrigin,
    ) -> Result {
        let none = MTLBlitOption::None;
        self.upload_with_options(from, offset, row, image, size, to, slice, level, origin, none)
    }

    #[objc(
        "- (void)copyFromTexture:(id<MTLTexture>)source sourceSlice:(NSUInteger)slice \
         sourceLevel:(NSUInteger)level sourceOrigin:(MTLOrigin)origin sourceSize:(MTLSize)size \
         toBuffer:(id<MTLBuffer>)destination destinationOffset:(NSUInteger)offset \
         destinationBytesPerRow:(NSUInteger)bytesPerRow \
         destinationBytesPerImage:(NSUInteger)bytesPerImage options:(MTLBlitOption)options"
    )]
    fn download_with_options(
        &self,
        source: &Texture,
        slice: usize,
        level: usize,
        origin: MTLOrigin,
        size: MTLSize,
        destination: &Buffer,
        offset: usize,
        bytes_per_row: usize,
        bytes_per_image: usize,
        options: MTLBlitOption,
    ) -> Result {
        let to = BufferImage { buffer: &destination.raw, offset, bytes_per_row, bytes_per_image };
        let (from, option) = (image(source, slice, level, origin), options.try_into()?);
        self.open.record(|raw| raw.copy_from_texture_to_buffer(from, to, size, option))
    }

    #[objc(
        "- (void)copyFromTexture:(id<MTLTexture>)source sourceSlice:(NSUInteger)slice \
         sourceLevel:(NSUInteger)level sourceOrigin:(MTLOrigin)origin sourceSize:(MTLSize)size \
         toBuffer:(id<MTLBuffer>)destination destinationOffset:(NSUInteger)offset \
         destinationBytesPerRow:(NSUInteger)bytesPerRow \
         destinationBytesPerImage:(NSUInteger)bytesPerImage"
    )]
    fn download(
        &self,
        from: &Texture,
        slice: usize,
        level: usize,
        origin: MTLOrigin,
        size: MTLSize,
        to: &Buffer,
        offset: usize,
        row: usize,
        image: usize,
    ) -> Result {
        let none = MTLBlitOption::None;
        self.download_with_options(from, slice, level, origin, size, to, offset, row, image, none)
    }

    #[objc(
        "- (void)copyFromTexture:(id<MTLTexture>)source sourceSlice:(NSUInteger)sourceSlice \
         sourceLevel:(NSUInteger)sourceLevel sourceOrigin:(MTLOrigin)sourceOrigin \
         sourceSize:(MTLSize)size toTexture:(id<MTLTexture>)destination \
         destinationSlice:(NSUInteger)destinationSlice \
         destinationLevel:(NSUInteger)destinationLevel \
         destinationOrigin:(MTLOrigin)destinationOrigin"
    )]
    fn copy_pixels(
        &self,
        source: &Texture,
        source_slice: usize,
        source_level: usize,
        source_origin: MTLOrigin,
        size: MTLSize,
        destination: &Texture,
        slice: usize,
        level: usize,
        origin: MTLOrigin,
    ) -> Result {
        let from = image(source, source_slice, source_level, source_origin);
        let to = image(destination, slice, level, origin);
        self.open.record(|raw| raw.copy_from_texture(from, to, size))
    }

    #[objc(
        "- (void)copyFromTexture:(id<MTLTexture>)source sourceSlice:(NSUInteger)sourceSlice \
         sourceLevel:(NSUInteger)sourceLevel toTexture:(id<MTLTexture>)destination \
         destinationSlice:(NSUInteger)destinationSlice \
         destinationLevel:(NSUInteger)destinationLevel sliceCount:(NSUInteger)sliceCount \
         levelCount:(NSUInteger)levelCount"
    )]
    fn copy_images(
        &self,
        source: &Texture,
        source_slice: usize,
        source_level: usize,
        destination: &Texture,
        slice: usize,
        level: usize,
        slice_count: usize,
        level_count: usize,
    ) -> Result {
        let slices = indices(NSRange { location: source_slice, length: slice_count });
        let levels = indices(NSRange { location: source_level, length: level_count });
        self.open.record(|raw| {
            raw.copy_texture_slices(&source.raw, slices, levels, &destination.raw, slice, level);
        })
    }

    #[objc("- (void)copyFromTexture:(id<MTLTexture>)source toTexture:(id<MTLTexture>)destination")]
    fn copy_texture(&self, source: &Texture, destination: &Texture) -> Result {
        self.open.record(|raw| raw.copy_texture(&source.raw, &destination.raw))
    }

    #[objc("- (void)generateMipmapsForTexture:(id<MTLTexture>)texture")]
    fn generate_mipmaps(&self, texture: &Texture) -> Result {
        self.open.record(|raw| raw.generate_mipmaps(&texture.raw))
    }

    #[objc(
        "- (void)resolveCounters:(id<MTLCounterSampleBuffer>)samples inRange:(NSRange)range \
         destinationBuffer:(id<MTLBuffer>)destination destinationOffset:(NSUInteger)offset"
    )]
    fn resolve_counters(
        &self,
        samples: &SampleBuffer,
        range: NSRange,
        destination: &Buffer,
        offset: usize,
    ) -> Result {
        self.open.record(|raw| {
            raw.resolve_counters(&samples.raw, indices(range), &destination.raw, offset);
        })
    }

    /// Managed resources are Shared, so the CPU sees what the GPU writes without this.
    #[objc("- (void)synchronizeResource:(id<MTLResource>)resource")]
    fn synchronize_resource(&self, _resource: &Resource) {}

    #[objc(
        "- (void)synchronizeTexture:(id<MTLTexture>)texture slice:(NSUInteger)slice \
         level:(NSUInteger)level"
    )]
    fn synchronize_texture(&self, _texture: &Texture, _slice: usize, _level: usize) {}

    /// A texture has one layout, whoever uses it.
    #[objc("- (void)optimizeContentsForGPUAccess:(id<MTLTexture>)texture")]
    fn optimize_for_gpu(&self, _texture: &Texture) {}

    #[objc(
        "- (void)optimizeContentsForGPUAccess:(id<MTLTexture>)texture slice:(NSUInteger)slice \
         level:(NSUInteger)level"
    )]
    fn optimize_image_for_gpu(&self, _texture: &Texture, _slice: usize, _level: usize) {}

    #[objc("- (void)optimizeContentsForCPUAccess:(id<MTLTexture>)texture")]
    fn optimize_for_cpu(&self, _texture: &Texture) {}

    #[objc(
        "- (void)optimizeContentsForCPUAccess:(id<MTLTexture>)texture slice:(NSUInteger)slice \
         level:(NSUInteger)level"
    )]
    fn optimize_image_for_cpu(&self, _texture: &Texture, _slice: usize, _level: usize) {}

    #[objc(
        "- (void)optimizeIndirectCommandBuffer:(id<MTLIndirectCommandBuffer>)commands \
         withRange:(NSRange)range"
    )]
    fn optimize_commands(&self, _commands: &Resource, _range: NSRange) {}
}
