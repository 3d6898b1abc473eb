//! Textures, their views, and copies to and from the CPU's memory.

use tombac_foundation::prelude::*;

use super::texture_descriptor::TextureDescriptor;
use super::{Buffer, Raw, Resource, Source};
use crate::metal::failure::unless_full;
use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@protocol MTLTexture <MTLResource>")]
pub struct Texture {
    pub raw: tombac::Texture,
    #[objc("@property (readonly) id<MTLTexture> parentTexture")]
    parent: Option<Ref<Texture>>,
    #[objc("@property (readonly) id<MTLBuffer> buffer")]
    buffer: Option<Ref<Buffer>>,
}

impl Source {
    pub(super) fn texture(self, raw: tombac::Texture) -> Ref<Texture> {
        self.make(Texture { raw: raw.clone(), parent: None, buffer: None }, Raw::Texture(raw))
    }
}

#[objc]
impl Device {
    #[objc("- (id<MTLTexture>)newTextureWithDescriptor:(MTLTextureDescriptor *)descriptor")]
    fn new_texture(
        this: &Instance<Self>,
        descriptor: &TextureDescriptor,
    ) -> Result<Option<Ref<Texture>>> {
        let raw = unless_full(this.raw.new_texture(&descriptor.to_tombac()?))?;
        Ok(raw.map(|raw| Source::device(this, descriptor.options.get()).texture(raw)))
    }
}

#[objc]
impl Buffer {
    #[objc(
        "- (id<MTLTexture>)newTextureWithDescriptor:(MTLTextureDescriptor *)descriptor \
         offset:(NSUInteger)offset bytesPerRow:(NSUInteger)bytesPerRow"
    )]
    fn new_texture(
        this: &Instance<Self>,
        descriptor: &TextureDescriptor,
        offset: usize,
        bytes_per_row: usize,
    ) -> Result<Ref<Texture>> {
        let raw = this.raw.new_texture(&descriptor.to_tombac()?, offset, bytes_per_row)?;
        let texture = Texture { raw: raw.clone(), parent: None, buffer: Some(this.retain()) };
        Ok(Source::shared_with(this.part::<Resource>()).make(texture, Raw::Texture(raw)))
    }
}

readonly_properties! { Texture as texture:
    "MTLTextureType textureType" texture_type: MTLTextureType = texture.raw.texture_type().into();
    "MTLPixelFormat pixelFormat" pixel_format: MTLPixelFormat = texture.raw.pixel_format().into();
    "NSUInteger width" width: usize = texture.raw.width();
    "NSUInteger height" height: usize = texture.raw.height();
    "NSUInteger depth" depth: usize = texture.raw.depth();
    "NSUInteger mipmapLevelCount" mipmap_level_count: usize = texture.raw.mipmap_level_count();
    "NSUInteger sampleCount" sample_count: usize = texture.raw.sample_count();
    "NSUInteger arrayLength" array_length: usize = texture.raw.array_length();
    "MTLTextureUsage usage"
        usage: MTLTextureUsage = MTLTextureUsage(texture.raw.usage().bits() as usize);
    "MTLTextureSwizzleChannels swizzle"
        swizzle: MTLTextureSwizzleChannels = texture.raw.swizzle().into();
    "BOOL framebufferOnly", "isFramebufferOnly"
        is_framebuffer_only: bool = texture.raw.is_framebuffer_only();
    "NSUInteger parentRelativeLevel" parent_level: usize = texture.raw.parent_relative_level();
    "NSUInteger parentRelativeSlice" parent_slice: usize = texture.raw.parent_relative_slice();
    "NSUInteger bufferOffset" buffer_offset: usize = texture.raw.buffer_offset();
    "NSUInteger bufferBytesPerRow" buffer_bytes_per_row: usize = texture.raw.buffer_bytes_per_row();
    "BOOL shareable", "isShareable" is_shareable: bool = false;
    "BOOL isSparse" is_sparse: bool = false;
    "BOOL allowGPUOptimizedContents" allows_optimized_contents: bool = true;
    "MTLTextureCompressionType compressionType"
        compression_type: MTLTextureCompressionType = MTLTextureCompressionType::Lossless;
}

#[objc]
impl Texture {
    /// The object of a texture that no descriptor of the program's describes, such as a drawable's.
    pub fn adopt(device: &Instance<Device>, raw: tombac::Texture) -> Ref<Self> {
        let (cache, storage) = (raw.cpu_cache_mode().into(), raw.storage_mode().into());
        let options = MTLResourceOptions::new(cache, storage, MTLHazardTrackingMode::Default);
        Source::device(device, options).texture(raw)
    }

    /// The bytes that a copy of a region reaches in the program's memory.
    fn reach(&self, region: MTLRegion, level: usize, row: usize, image: usize) -> usize {
        // A region that has no length is not valid, and the copy says why.
        self.raw.region_length(region.into(), level, row, image).unwrap_or(0)
    }

    #[objc(
        "- (void)replaceRegion:(MTLRegion)region mipmapLevel:(NSUInteger)level \
         withBytes:(const void *)bytes bytesPerRow:(NSUInteger)bytesPerRow"
    )]
    fn replace_region(
        this: &Instance<Self>,
        region: MTLRegion,
        level: usize,
        #[count(this.reach(region, level, row, 0))] bytes: &[u8],
        row: usize,
    ) -> Result {
        Ok(this.raw.replace_region(region.into(), level, bytes, row)?)
    }

    #[objc(
        "- (void)replaceRegion:(MTLRegion)region mipmapLevel:(NSUInteger)level \
         slice:(NSUInteger)slice withBytes:(const void *)bytes \
         bytesPerRow:(NSUInteger)bytesPerRow bytesPerImage:(NSUInteger)bytesPerImage"
    )]
    fn replace_slice_region(
        this: &Instance<Self>,
        region: MTLRegion,
        level: usize,
        slice: usize,
        #[count(this.reach(region, level, row, image))] bytes: &[u8],
        row: usize,
        image: usize,
    ) -> Result {
        Ok(this.raw.replace_slice_region(region.into(), level, slice, bytes, row, image)?)
    }

    #[objc(
        "- (void)getBytes:(void *)bytes bytesPerRow:(NSUInteger)bytesPerRow \
         fromRegion:(MTLRegion)region mipmapLevel:(NSUInteger)level"
    )]
    fn get_bytes(
        this: &Instance<Self>,
        #[count(this.reach(region, level, row, 0))] bytes: &mut [u8],
        row: usize,
        region: MTLRegion,
        level: usize,
    ) -> Result {
        Ok(this.raw.get_bytes(bytes, row, region.into(), level)?)
    }

    #[objc(
        "- (void)getBytes:(void *)bytes bytesPerRow:(NSUInteger)bytesPerRow \
         bytesPerImage:(NSUInteger)bytesPerImage fromRegion:(MTLRegion)region \
         mipmapLevel:(NSUInteger)level slice:(NSUInteger)slice"
    )]
    fn get_slice_bytes(
        this: &Instance<Self>,
        #[count(this.reach(region, level, row, image))] bytes: &mut [u8],
        row: usize,
        image: usize,
        region: MTLRegion,
        level: usize,
        slice: usize,
    ) -> Result {
        Ok(this.raw.get_slice_bytes(bytes, row, image, region.into(), level, slice)?)
    }

    /// The object of a view of this texture.
    fn view(this: &Instance<Self>, raw: tombac::Texture) -> Ref<Self> {
        let view =
            Self { raw: raw.clone(), parent: Some(this.retain()), buffer: this.buffer.clone() };
        Source::shared_with(this.part::<Resource>()).make(view, Raw::Texture(raw))
    }

    #[objc("- (id<MTLTexture>)newTextureViewWithPixelFormat:(MTLPixelFormat)format")]
    fn new_view(this: &Instance<Self>, format: MTLPixelFormat) -> Result<Ref<Self>> {
        Ok(Self::view(this, this.raw.new_texture_view(format.try_into()?)?))
    }

    #[objc(
        "- (id<MTLTexture>)newTextureViewWithPixelFormat:(MTLPixelFormat)format \
         textureType:(MTLTextureType)textureType levels:(NSRange)levels slices:(NSRange)slices"
    )]
    fn new_partial_view(
        this: &Instance<Self>,
        format: MTLPixelFormat,
        texture_type: MTLTextureType,
        levels: NSRange,
        slices: NSRange,
    ) -> Result<Ref<Self>> {
        let swizzle = this.raw.view_descriptor().swizzle.into();
        Self::new_swizzled_view(this, format, texture_type, levels, slices, swizzle)
    }

    #[objc(
        "- (id<MTLTexture>)newTextureViewWithPixelFormat:(MTLPixelFormat)format \
         textureType:(MTLTextureType)textureType levels:(NSRange)levels slices:(NSRange)slices \
         swizzle:(MTLTextureSwizzleChannels)swizzle"
    )]
    fn new_swizzled_view(
        this: &Instance<Self>,
        format: MTLPixelFormat,
        texture_type: MTLTextureType,
        levels: NSRange,
        slices: NSRange,
        swizzle: MTLTextureSwizzleChannels,
    ) -> Result<Ref<Self>> {
        let mut view = this.raw.view_descriptor();
        (view.pixel_format, view.texture_type) = (format.try_into()?, texture_type.try_into()?);
        (view.levels, view.slices) = (indices(levels), indices(slices));
        view.swizzle = swizzle.try_into()?;
        Ok(Self::view(this, this.raw.new_texture_view_with_descriptor(&view)?))
    }
}
