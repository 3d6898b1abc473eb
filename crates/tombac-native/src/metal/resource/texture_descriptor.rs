//! The descriptor of a texture.

use tombac_foundation::prelude::*;

use crate::metal::Result;
use crate::metal::types::*;

#[objc("@interface MTLTextureDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct TextureDescriptor {
    #[objc("@property MTLTextureType textureType", default = MTLTextureType::_2D)]
    texture_type: Property<MTLTextureType>,
    #[objc(
        "@property MTLPixelFormat pixelFormat",
        default = tombac::PixelFormat::RGBA8Unorm.into()
    )]
    pixel_format: Property<MTLPixelFormat>,
    #[objc("@property NSUInteger width", default = 1)]
    width: Property<usize>,
    #[objc("@property NSUInteger height", default = 1)]
    height: Property<usize>,
    #[objc("@property NSUInteger depth", default = 1)]
    depth: Property<usize>,
    #[objc("@property NSUInteger mipmapLevelCount", default = 1)]
    mipmap_level_count: Property<usize>,
    #[objc("@property NSUInteger sampleCount", default = 1)]
    sample_count: Property<usize>,
    #[objc("@property NSUInteger arrayLength", default = 1)]
    array_length: Property<usize>,
    #[objc(
        "@property MTLResourceOptions resourceOptions",
        default = MTLResourceOptions::StorageModeManaged
    )]
    pub(super) options: Property<MTLResourceOptions>,
    #[objc(
        "@property MTLTextureSwizzleChannels swizzle",
        default = tombac::TextureSwizzleChannels::default().into()
    )]
    swizzle: Property<MTLTextureSwizzleChannels>,
    /// This and the compression type are hints, which change no result here.
    #[objc("@property BOOL allowGPUOptimizedContents", default = true)]
    allows_optimized_contents: Property<bool>,
    #[objc("@property MTLTextureCompressionType compressionType")]
    compression_type: Property<MTLTextureCompressionType>,
    /// The usage, if the program has set one.
    usage: Property<Option<MTLTextureUsage>>,
}
mode_properties!(TextureDescriptor);

#[objc]
impl TextureDescriptor {
    #[objc("@property MTLTextureUsage usage")]
    fn usage(&self) -> MTLTextureUsage {
        self.usage.get().unwrap_or(MTLTextureUsage::ShaderRead)
    }

    #[objc(setter)]
    fn set_usage(&self, usage: MTLTextureUsage) {
        self.usage.set(Some(usage));
    }

    #[objc(
        "+ (MTLTextureDescriptor *)texture2DDescriptorWithPixelFormat:(MTLPixelFormat)format \
         width:(NSUInteger)width height:(NSUInteger)height mipmapped:(BOOL)mipmapped"
    )]
    fn texture_2d(format: MTLPixelFormat, width: usize, height: usize, mipmapped: bool) -> Self {
        let descriptor = Self::default();
        descriptor.pixel_format.set(format);
        descriptor.width.set(width);
        descriptor.height.set(height);
        if mipmapped {
            descriptor.mipmap_level_count.set(width.max(height).max(1).ilog2() as usize + 1);
        }
        descriptor
    }

    #[objc(
        "+ (MTLTextureDescriptor *)textureCubeDescriptorWithPixelFormat:(MTLPixelFormat)format \
         size:(NSUInteger)size mipmapped:(BOOL)mipmapped"
    )]
    fn texture_cube(format: MTLPixelFormat, size: usize, mipmapped: bool) -> Self {
        let descriptor = Self::texture_2d(format, size, size, mipmapped);
        descriptor.texture_type.set(MTLTextureType::Cube);
        descriptor
    }

    #[objc(
        "+ (MTLTextureDescriptor *)textureBufferDescriptorWithPixelFormat:(MTLPixelFormat)format \
         width:(NSUInteger)width resourceOptions:(MTLResourceOptions)options \
         usage:(MTLTextureUsage)usage"
    )]
    fn texture_buffer(
        format: MTLPixelFormat,
        width: usize,
        options: MTLResourceOptions,
        usage: MTLTextureUsage,
    ) -> Self {
        let descriptor = Self::texture_2d(format, width, 1, false);
        descriptor.texture_type.set(MTLTextureType::TextureBuffer);
        descriptor.options.set(options);
        descriptor.set_usage(usage);
        descriptor
    }

    pub(super) fn to_tombac(&self) -> Result<tombac::TextureDescriptor> {
        let options = tombac::ResourceOptions::try_from(self.options.get())?;
        let mut raw = tombac::TextureDescriptor::default();
        raw.texture_type = self.texture_type.get().try_into()?;
        raw.pixel_format = self.pixel_format.get().try_into()?;
        (raw.width, raw.height) = (self.width.get(), self.height.get());
        (raw.depth, raw.array_length) = (self.depth.get(), self.array_length.get());
        raw.mipmap_level_count = self.mipmap_level_count.get();
        raw.sample_count = self.sample_count.get();
        (raw.storage_mode, raw.cpu_cache_mode) = (options.storage_mode, options.cpu_cache_mode);
        raw.usage = tombac::relaxed::texture_usage(self.usage.get().map(Into::into));
        raw.swizzle = self.swizzle.get().try_into()?;
        Ok(raw)
    }
}
