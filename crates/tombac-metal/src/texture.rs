//! The methods of textures, their descriptor, and the ways to make one.

use std::ffi::c_void;

use parking_lot::Mutex;

use crate::failure::Outcome;
use crate::forward::{Lower, Wraps, bytes_at, forward, properties};
use crate::object::objects;
use crate::resource::{Origin, Raw};
use crate::resource_options::Modes;
use crate::{
    BufferRef, DeviceRef, MTLCPUCacheMode, MTLPixelFormat, MTLRegion, MTLResourceOptions, MTLSize,
    MTLStorageMode, MTLTextureCompressionType, MTLTextureType, MTLTextureUsage, NSRange,
    NSUInteger, ResourceRef, Texture, TextureRef,
};

objects! {
    /// Describes a [`Texture`].
    TextureDescriptor, TextureDescriptorRef, MTLTextureDescriptor: Mutex<TextureFields>;
}

#[derive(Debug)]
pub(crate) struct TextureFields {
    raw: tombac::TextureDescriptor,
    modes: Modes,
    usage: Option<MTLTextureUsage>,
    compression: MTLTextureCompressionType,
}

impl TextureDescriptor {
    /// One pixel of `RGBA8Unorm`.
    pub fn new() -> Self {
        Self::wrap(Mutex::new(TextureFields {
            raw: Default::default(),
            modes: MTLResourceOptions::empty().lower(),
            usage: None,
            compression: MTLTextureCompressionType::Lossless,
        }))
    }
}

impl TextureDescriptorRef {
    pub(crate) fn to_tombac(&self) -> (tombac::TextureDescriptor, Modes) {
        let fields = self.state().lock();
        let (mut raw, options) = (fields.raw.clone(), fields.modes.to_tombac());
        (raw.storage_mode, raw.cpu_cache_mode) = (options.storage_mode, options.cpu_cache_mode);
        raw.usage = tombac::relaxed::texture_usage(fields.usage.map(Lower::lower));
        (raw, fields.modes)
    }

    properties! { state:
        /// The shape.
        texture_type, set_texture_type: MTLTextureType = raw.texture_type;
        /// The format.
        pixel_format, set_pixel_format: MTLPixelFormat = raw.pixel_format;
        /// The width of level 0.
        width, set_width: NSUInteger = raw.width;
        /// The height of level 0.
        height, set_height: NSUInteger = raw.height;
        /// The depth of level 0.
        depth, set_depth: NSUInteger = raw.depth;
        /// The number of levels.
        mipmap_level_count, set_mipmap_level_count: NSUInteger = raw.mipmap_level_count;
        /// The samples of each pixel.
        sample_count, set_sample_count: NSUInteger = raw.sample_count;
        /// The number of elements of an array.
        array_length, set_array_length: NSUInteger = raw.array_length;
        /// The cache, storage and tracking modes together.
        resource_options, set_resource_options: MTLResourceOptions = modes;
        /// The cache mode.
        cpu_cache_mode, set_cpu_cache_mode: MTLCPUCacheMode = modes.cache;
        /// The storage mode.
        storage_mode, set_storage_mode: MTLStorageMode = modes.storage;
        /// Whether it may lose precision; a hint.
        compression_type, set_compression_type: MTLTextureCompressionType = compression;
    }

    /// What the texture is for.
    ///
    /// It reads `ShaderRead` until it is set, but then the texture is made with `Unknown`. Metal
    /// enforces usage only while it validates, so programs render to textures that never ask to.
    pub fn usage(&self) -> MTLTextureUsage {
        self.state().lock().usage.unwrap_or(MTLTextureUsage::ShaderRead)
    }

    /// Sets [`Self::usage`].
    pub fn set_usage(&self, usage: MTLTextureUsage) {
        self.state().lock().usage = Some(usage);
    }

    /// Asks for as many levels as halving `size` gives before its longest side is one pixel.
    pub fn set_mipmap_level_count_for_size(&self, size: MTLSize) {
        let longest = size.width.max(size.height).max(size.depth);
        self.set_mipmap_level_count(longest.next_power_of_two().ilog2().max(1).into());
    }
}

impl DeviceRef {
    /// A texture.
    #[track_caller]
    pub fn new_texture(&self, descriptor: &TextureDescriptorRef) -> Texture {
        let (descriptor, modes) = descriptor.to_tombac();
        Origin::new(self, modes)
            .texture(self.raw().new_texture(&descriptor).or_panic("new_texture"))
    }
}

impl BufferRef {
    /// A texture whose pixels are bytes of this buffer.
    #[track_caller]
    pub fn new_texture_with_descriptor(
        &self,
        descriptor: &TextureDescriptorRef,
        offset: u64,
        bytes_per_row: u64,
    ) -> Texture {
        let raw = self.raw().new_texture(
            &descriptor.to_tombac().0,
            offset.lower(),
            bytes_per_row.lower(),
        );
        let origin = Origin { buffer: Some(self.to_owned()), ..self.state().origin.clone() };
        origin.texture(raw.or_panic("new_texture_with_descriptor"))
    }
}

impl Wraps for TextureRef {
    type Raw = tombac::Texture;

    fn raw(&self) -> &tombac::Texture {
        match &self.state().raw {
            Raw::Texture(texture) => texture,
            Raw::Buffer(_) => panic!("a buffer was cast to a texture"),
        }
    }
}

impl TextureRef {
    /// The texture underneath. The `metal` crate has no such method.
    pub fn as_tombac(&self) -> &tombac::Texture {
        self.raw()
    }

    forward! { raw:
        /// The shape.
        fn texture_type() -> MTLTextureType;
        /// The format.
        fn pixel_format() -> MTLPixelFormat;
        /// The width of level 0.
        fn width() -> NSUInteger;
        /// The height of level 0.
        fn height() -> NSUInteger;
        /// The depth of level 0.
        fn depth() -> NSUInteger;
        /// The number of levels.
        fn mipmap_level_count() -> NSUInteger;
        /// The samples of each pixel.
        fn sample_count() -> NSUInteger;
        /// The number of elements of an array.
        fn array_length() -> NSUInteger;
        /// What it may be used for.
        fn usage() -> MTLTextureUsage;
        /// Whether it can only be an attachment.
        fn framebuffer_only() -> bool = is_framebuffer_only;
        /// The level of its parent that is a view's level 0.
        fn parent_relative_level() -> NSUInteger;
        /// The slice of its parent that is a view's slice 0.
        fn parent_relative_slice() -> NSUInteger;
        /// Where it starts in its buffer.
        fn buffer_offset() -> NSUInteger;
        /// The bytes from one row to the next in its buffer.
        fn buffer_stride() -> NSUInteger = buffer_bytes_per_row;
    }

    /// The texture that this is a view of.
    pub fn parent_texture(&self) -> Option<&TextureRef> {
        self.state().origin.parent_texture.as_deref()
    }

    /// The buffer that holds its pixels.
    pub fn buffer(&self) -> Option<&BufferRef> {
        self.state().origin.buffer.as_deref()
    }

    /// The buffer or the other texture that holds its pixels.
    pub fn root_resource(&self) -> Option<&ResourceRef> {
        match (self.buffer(), self.parent_texture()) {
            (Some(buffer), _) => Some(buffer),
            (None, Some(parent)) => parent.root_resource().or(Some(parent)),
            (None, None) => None,
        }
    }

    /// Copies a region of slice 0 to `bytes`, in rows that are `stride` apart.
    #[track_caller]
    pub fn get_bytes(
        &self,
        bytes: *mut c_void,
        stride: NSUInteger,
        region: MTLRegion,
        mipmap_level: NSUInteger,
    ) {
        self.get_bytes_in_slice(bytes, stride, 0, region, mipmap_level, 0);
    }

    /// Copies a region of any slice to `bytes`, in images that are `image_stride` apart.
    #[track_caller]
    pub fn get_bytes_in_slice(
        &self,
        bytes: *mut c_void,
        stride: NSUInteger,
        image_stride: NSUInteger,
        region: MTLRegion,
        mipmap_level: NSUInteger,
        slice: NSUInteger,
    ) {
        let [row, image, level, slice] =
            [stride, image_stride, mipmap_level, slice].map(Lower::lower);
        let (raw, region) = (self.raw(), region.lower());
        let length = raw.region_length(region, level, row, image).or_panic("get_bytes");
        if length > 0 {
            assert!(!bytes.is_null(), "get_bytes: the pointer is null");
            // SAFETY: the crate's rules ask for a valid pointer.
            let bytes = unsafe { std::slice::from_raw_parts_mut(bytes.cast::<u8>(), length) };
            raw.get_slice_bytes(bytes, row, image, region, level, slice).or_panic("get_bytes");
        }
    }

    /// Copies `bytes`, in rows that are `stride` apart, to a region of slice 0.
    #[track_caller]
    pub fn replace_region(
        &self,
        region: MTLRegion,
        mipmap_level: NSUInteger,
        bytes: *const c_void,
        stride: NSUInteger,
    ) {
        self.replace_region_in_slice(region, mipmap_level, 0, bytes, stride, 0);
    }

    /// Copies `bytes`, in images that are `image_stride` apart, to a region of any slice.
    #[track_caller]
    pub fn replace_region_in_slice(
        &self,
        region: MTLRegion,
        mipmap_level: NSUInteger,
        slice: NSUInteger,
        bytes: *const c_void,
        stride: NSUInteger,
        image_stride: NSUInteger,
    ) {
        let [row, image, level, slice] =
            [stride, image_stride, mipmap_level, slice].map(Lower::lower);
        let (raw, region) = (self.raw(), region.lower());
        let length = raw.region_length(region, level, row, image).or_panic("replace_region");
        // SAFETY: the crate's rules ask for a valid pointer.
        let bytes = unsafe { bytes_at(bytes, length) };
        raw.replace_slice_region(region, level, slice, bytes, row, image)
            .or_panic("replace_region");
    }

    /// The same pixels in another format.
    #[track_caller]
    pub fn new_texture_view(&self, pixel_format: MTLPixelFormat) -> Texture {
        self.view(self.raw().new_texture_view(pixel_format.lower()).or_panic("new_texture_view"))
    }

    /// Some of the levels and slices, in another format or shape.
    #[track_caller]
    pub fn new_texture_view_from_slice(
        &self,
        pixel_format: MTLPixelFormat,
        texture_type: MTLTextureType,
        mipmap_levels: NSRange,
        slices: NSRange,
    ) -> Texture {
        let mut view = self.raw().view_descriptor();
        (view.pixel_format, view.texture_type) = (pixel_format.lower(), texture_type.lower());
        (view.levels, view.slices) = (mipmap_levels.lower(), slices.lower());
        self.view(
            self.raw()
                .new_texture_view_with_descriptor(&view)
                .or_panic("new_texture_view_from_slice"),
        )
    }

    fn view(&self, raw: tombac::Texture) -> Texture {
        Origin { parent_texture: Some(self.to_owned()), ..self.state().origin.clone() }.texture(raw)
    }
}
