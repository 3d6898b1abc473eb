//! The memory behind a texture and its views: a wgpu texture, and where the pixels are kept if not
//! in that.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tombac_msl::runtime::TexelConversion;
use wgpu::{Extent3d, Origin3d, TextureAspect, TextureUsages};

use super::descriptor::{TextureDescriptor, TextureType, TextureUsage};
use super::proxy::{self, Proxy};
use crate::base::error::{Error, Result};
use crate::format::{Needs, PixelFormat, Texel};
use crate::gpu::{Gpu, GpuBuffer, GpuTexture, Identity};
use crate::resource::buffer::Buffer;

/// The memory that a texture and its views share.
pub(crate) struct Storage {
    pub raw: GpuTexture,
    pub descriptor: TextureDescriptor,
    /// The format that `raw` is viewed in. If it is sRGB, `raw` itself may have the linear format.
    pub stored: PixelFormat,
    /// What shaders must do to the texels that they read.
    pub reading: Option<TexelConversion>,
    /// What the adapter can do with the format of `raw`.
    pub flags: wgpu::TextureFormatFeatureFlags,
    /// Whether `raw` can be viewed both as sRGB and as linear.
    pub has_srgb_views: bool,
    pub backing: Backing,
    /// The stencil of a combined format that is stored as depth alone.
    pub stencil: Option<Arc<Storage>>,
    pub allocated_size: usize,
    pub proxies: Mutex<FxHashMap<proxy::Key, Arc<Proxy>>>,
    /// A copy for shaders to read while `raw` is being written.
    snapshot: OnceLock<GpuTexture>,
    _identity: Identity,
}

/// Where the pixels are kept in Metal's layout.
pub(crate) enum Backing {
    /// In the wgpu texture alone.
    Own,
    /// In a buffer that has the compressed blocks of every level and slice in turn. The wgpu
    /// texture has them decoded.
    Blocks(GpuBuffer),
    /// In a texture of another format. The wgpu texture is a mirror, filled before each use.
    Texture(Arc<Storage>),
    /// In a buffer, with the wgpu texture as a mirror.
    Buffer { buffer: Buffer, offset: usize, bytes_per_row: usize },
}

/// A box of pixels in one plane of one level. `z` counts slices, or depth in a 3D texture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Area {
    pub level: u32,
    pub origin: Origin3d,
    pub size: Extent3d,
    pub aspect: TextureAspect,
}

impl TextureDescriptor {
    /// The format that such a texture is stored in.
    pub(crate) fn stored_format(&self, gpu: &Gpu) -> Result<PixelFormat> {
        let Self { pixel_format: format, sample_count, .. } = *self;
        format.stored_as(self.needs(), |native| gpu.format_features(native)).ok_or_else(|| {
            Error::unsupported(format!(
                "this adapter has no {format} textures with a sample_count of {sample_count}"
            ))
        })
    }

    fn needs(&self) -> Needs {
        let Self { pixel_format: format, usage, .. } = *self;
        let is_multisample = self.texture_type.is_multisample();
        let (block_width, block_height) = format.block_size();
        Needs {
            written: usage.allows_writes() && format.is_color_renderable() && !is_multisample,
            rendered: usage.allows(TextureUsage::RENDER_TARGET) && block_width == 1
                || is_multisample,
            blended: usage.contains(TextureUsage::RENDER_TARGET),
            sample_count: u32::try_from(self.sample_count).unwrap_or(u32::MAX),
            decoded: self.texture_type == TextureType::D3
                || !self.width.is_multiple_of(block_width)
                || !self.height.is_multiple_of(block_height),
        }
    }

    /// The bytes of the levels before `level`, in `format` and without padding.
    pub(crate) fn bytes_before(&self, level: usize, format: PixelFormat) -> usize {
        let sizes = (0..level).map(|level| self.level_size(level));
        let slice = sizes.map(|size| format.bytes_per_image(size.width, size.height) * size.depth);
        slice.sum::<usize>() * self.slice_count() * self.sample_count
    }
}

impl Storage {
    /// Allocates the memory for a descriptor that has been checked.
    pub fn new(gpu: &Gpu, descriptor: &TextureDescriptor, mut backing: Backing) -> Result<Self> {
        let (format, stored) = (descriptor.pixel_format, descriptor.stored_format(gpu)?);
        let (needs, levels) = (descriptor.needs(), descriptor.mipmap_level_count);
        let native = stored.to_wgpu().expect("a stored format is one of wgpu's");
        // wgpu has no sRGB storage textures, so a written one is linear and has sRGB views.
        let native = if needs.written { native.remove_srgb_suffix() } else { native };
        let view_format = match native.has_srgb_suffix() {
            true => native.remove_srgb_suffix(),
            false => native.add_srgb_suffix(),
        };

        let mut usage =
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        usage.set(TextureUsages::STORAGE_BINDING, needs.written);
        // Tombac draws mipmaps, and copies of depth and stencil, so those are attachments too.
        let is_drawn = needs.rendered
            || native.is_depth_stencil_format()
            || levels > 1 && format.is_color_renderable();
        // The planes of a 3D texture are drawn elsewhere and copied. wgpu can't attach two of them
        // to one pass, and Vulkan's validation layer warns of its barriers for such a target.
        if is_drawn && descriptor.texture_type != TextureType::D3 {
            usage |= gpu.format_features(native).allowed_usages & TextureUsages::RENDER_ATTACHMENT;
        }
        let raw = GpuTexture::new(
            gpu,
            &wgpu::TextureDescriptor {
                label: None,
                size: allocated_extent(gpu, descriptor),
                mip_level_count: levels as u32,
                sample_count: needs.sample_count,
                dimension: match descriptor.texture_type {
                    TextureType::D3 => wgpu::TextureDimension::D3,
                    _ => wgpu::TextureDimension::D2,
                },
                format: native,
                usage,
                view_formats: &[view_format],
                texture_binding_view_dimension: None,
            },
        )?;

        // A compressed texture that is stored decoded keeps its blocks too, for copies out of it.
        if format.block_size() != stored.block_size() {
            let size = descriptor.bytes_before(levels, format) as u64;
            backing = Backing::Blocks(GpuBuffer::new(gpu, size, GpuBuffer::EVERY_USE)?);
        }
        let mut storage = Self {
            has_srgb_views: view_format != native,
            backing,
            ..Self::wrap(gpu, raw, descriptor, stored)
        };
        // Where the adapter has no format with both, the stencil gets a texture of its own.
        if format.has_stencil() && !stored.has_stencil() {
            let plane =
                TextureDescriptor { pixel_format: PixelFormat::Stencil8, ..descriptor.clone() };
            let stencil = Self::new(gpu, &plane, Backing::Own)?;
            storage.allocated_size += stencil.allocated_size;
            storage.stencil = Some(Arc::new(stencil));
        }
        Ok(storage)
    }

    /// A storage whose pixels are all in `raw`, which exists already.
    pub fn wrap(
        gpu: &Gpu,
        raw: GpuTexture,
        descriptor: &TextureDescriptor,
        stored: PixelFormat,
    ) -> Self {
        let allocated_size = descriptor.bytes_before(descriptor.mipmap_level_count, stored);
        Self {
            flags: gpu.format_features(raw.format()).flags,
            raw,
            descriptor: descriptor.clone(),
            stored,
            reading: descriptor.pixel_format.reading_from(stored),
            has_srgb_views: false,
            backing: Backing::Own,
            stencil: None,
            allocated_size,
            proxies: Mutex::default(),
            snapshot: OnceLock::new(),
            _identity: gpu.registry.register(allocated_size as u64),
        }
    }

    /// The texture for snapshots of `raw`, which is made on first use.
    pub fn snapshot(&self, gpu: &Gpu) -> Result<&GpuTexture> {
        if let Some(snapshot) = self.snapshot.get() {
            return Ok(snapshot);
        }
        let (raw, format) = (&self.raw, self.raw.format());
        let drawn = raw.usage() & TextureUsages::RENDER_ATTACHMENT;
        let made = GpuTexture::new(
            gpu,
            &wgpu::TextureDescriptor {
                label: Some("snapshot"),
                size: raw.size(),
                mip_level_count: raw.mip_level_count(),
                sample_count: raw.sample_count(),
                dimension: raw.dimension(),
                format,
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | drawn,
                view_formats: &[format.add_srgb_suffix(), format.remove_srgb_suffix()],
                texture_binding_view_dimension: None,
            },
        )?;
        Ok(self.snapshot.get_or_init(|| made))
    }

    /// Whether the wgpu texture is only a copy of pixels that are kept elsewhere.
    pub fn is_mirror(&self) -> bool {
        matches!(self.backing, Backing::Texture(_) | Backing::Buffer { .. })
    }

    /// Whether the two have one backing, so that in Metal they are one buffer or one texture.
    pub fn shares_backing_with(&self, other: &Self) -> bool {
        fn owner(storage: &Storage) -> &Storage {
            if let Backing::Texture(backing) = &storage.backing { backing } else { storage }
        }
        match (&self.backing, &other.backing) {
            (Backing::Buffer { buffer: ours, .. }, Backing::Buffer { buffer: theirs, .. }) => {
                ours.gpu_buffer().id() == theirs.gpu_buffer().id()
            }
            _ => std::ptr::eq(owner(self), owner(other)),
        }
    }

    /// The layout of a texel or block in Metal's memory.
    pub fn memory(&self, aspect: TextureAspect) -> Texel {
        self.descriptor.pixel_format.memory(aspect)
    }

    /// The size of an area in Metal's texels or blocks.
    pub fn blocks(&self, area: Area) -> Extent3d {
        let Extent3d { width, height, .. } = area.size;
        let (columns, rows) =
            self.descriptor.pixel_format.blocks_in(width as usize, height as usize);
        Extent3d { width: columns as u32, height: rows as u32, ..area.size }
    }
}

/// Any six slices of a square array can be viewed as a cube, but wgpu prepares a texture for that
/// only if its layers are a multiple of six.
fn allocated_extent(gpu: &Gpu, descriptor: &TextureDescriptor) -> Extent3d {
    let extent = descriptor.extent();
    let padded = extent.depth_or_array_layers.next_multiple_of(6);
    let may_be_cube = descriptor.texture_type == TextureType::D2Array
        && extent.width == extent.height
        && extent.depth_or_array_layers > 6
        && padded <= gpu.caps.limits.max_texture_array_layers;
    if may_be_cube { Extent3d { depth_or_array_layers: padded, ..extent } } else { extent }
}
