//! The ways to make a texture: with memory of its own, over a buffer, or from a wgpu texture.

use std::sync::Arc;

use wgpu::TextureUsages;

use super::storage::{Backing, Storage};
use super::subresources::Subresources;
use super::{Inner, Texture, TextureDescriptor, TextureType, TextureUsage};
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::gpu::GpuTexture;
use crate::resource::buffer::Buffer;

impl Device {
    /// Makes a texture. Its pixels start as zero bits of the format that it is stored in.
    #[doc(alias = "newTextureWithDescriptor")]
    pub fn new_texture(&self, descriptor: &TextureDescriptor) -> Result<Texture> {
        self.new_drawable_texture(descriptor, false)
    }

    pub(crate) fn new_drawable_texture(
        &self,
        descriptor: &TextureDescriptor,
        is_framebuffer_only: bool,
    ) -> Result<Texture> {
        descriptor.check(self.gpu())?;
        let storage = Storage::new(self.gpu(), descriptor, Backing::Own)?;
        Ok(Texture(Arc::new(Inner { is_framebuffer_only, ..Inner::whole(self, storage) })))
    }

    /// Wraps a 2D, 2D array or 3D texture of [`Self::wgpu_device`]. It must allow binding, and
    /// copying both ways. A view of the result can make an array into a cube.
    pub fn new_texture_from_wgpu(&self, raw: &wgpu::Texture) -> Result<Texture> {
        self.wrap_texture(GpuTexture::from_wgpu(raw.clone()), None)
    }

    /// A handle to `raw`, which stores `format` or else its own.
    pub(crate) fn wrap_texture(
        &self,
        raw: GpuTexture,
        format: Option<PixelFormat>,
    ) -> Result<Texture> {
        let needed =
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        ensure!(
            raw.usage().contains(needed),
            "a wrapped texture must have the usages TEXTURE_BINDING, COPY_SRC and COPY_DST"
        );
        let stored = PixelFormat::from_wgpu(raw.format())
            .ok_or_else(|| Error::unsupported(format!("Metal has no {:?} format", raw.format())))?;
        let layers = raw.depth_or_array_layers() as usize;
        let (texture_type, depth) = match (raw.dimension(), raw.sample_count(), layers) {
            (wgpu::TextureDimension::D1, ..) => {
                return Err(Error::unsupported("a 1D texture can't be wrapped; make it 2D"));
            }
            (wgpu::TextureDimension::D3, ..) => (TextureType::D3, layers),
            (_, 1, 1) => (TextureType::D2, 1),
            (_, 1, _) => (TextureType::D2Array, 1),
            (_, _, 1) => (TextureType::D2Multisample, 1),
            _ => (TextureType::D2MultisampleArray, 1),
        };
        let mut usage = TextureUsage::SHADER_READ | TextureUsage::PIXEL_FORMAT_VIEW;
        usage.set(TextureUsage::SHADER_WRITE, raw.usage().contains(TextureUsages::STORAGE_BINDING));
        usage.set(
            TextureUsage::RENDER_TARGET,
            raw.usage().contains(TextureUsages::RENDER_ATTACHMENT),
        );
        let descriptor = TextureDescriptor {
            texture_type,
            pixel_format: format.unwrap_or(stored),
            width: raw.width() as usize,
            height: raw.height() as usize,
            depth,
            mipmap_level_count: raw.mip_level_count() as usize,
            sample_count: raw.sample_count() as usize,
            array_length: layers / depth,
            usage,
            ..TextureDescriptor::default()
        };
        let storage = Storage::wrap(self.gpu(), raw, &descriptor, stored);
        Ok(Texture(Arc::new(Inner::whole(self, storage))))
    }

    /// What the offset and the row pitch of a texture over a buffer must be multiples of.
    #[doc(alias = "minimumTextureBufferAlignmentForPixelFormat")]
    pub fn minimum_linear_texture_alignment(&self, format: PixelFormat) -> usize {
        format.bytes_per_block().max(1)
    }
}

impl Buffer {
    /// Makes a texture that shares this buffer's memory, so that each sees the other's writes.
    /// It takes the buffer's storage mode.
    ///
    /// The pixels are copied from the buffer before each use, and back after each write.
    #[doc(alias = "newTextureWithDescriptor")]
    pub fn new_texture(
        &self,
        descriptor: &TextureDescriptor,
        offset: usize,
        bytes_per_row: usize,
    ) -> Result<Texture> {
        let TextureDescriptor { texture_type, pixel_format: format, width, height, .. } =
            *descriptor;
        descriptor.check(self.device().gpu())?;
        ensure!(
            matches!(texture_type, TextureType::D1 | TextureType::D2 | TextureType::TextureBuffer)
                && descriptor.mipmap_level_count == 1,
            "a texture over a buffer must be D1, D2 or TextureBuffer, with one mipmap level"
        );
        ensure!(format.is_color_renderable(), "a texture over a buffer can't be {format}");
        let alignment = self.device().minimum_linear_texture_alignment(format);
        ensure!(
            offset.is_multiple_of(alignment) && bytes_per_row.is_multiple_of(alignment),
            "offset ({offset}) and bytes_per_row ({bytes_per_row}) must be multiples of {alignment}"
        );
        let row = format.bytes_per_row(width);
        ensure!(bytes_per_row >= row, "bytes_per_row ({bytes_per_row}) must be >= {row}");
        let span = bytes_per_row.saturating_mul(height - 1).saturating_add(row);
        self.ensure_span("offset", offset, span)?;

        let descriptor =
            TextureDescriptor { storage_mode: self.storage_mode(), ..descriptor.clone() };
        let backing = Backing::Buffer { buffer: self.clone(), offset, bytes_per_row };
        let storage = Storage::new(self.device().gpu(), &descriptor, backing)?;
        Ok(Texture(Arc::new(Inner::whole(self.device(), storage))))
    }
}

impl Inner {
    fn whole(device: &Device, storage: Storage) -> Self {
        let descriptor = storage.descriptor.clone();
        let part = Subresources {
            levels: 0..descriptor.mipmap_level_count as u32,
            slices: 0..descriptor.slice_count() as u32,
            storage: Arc::new(storage),
        };
        Self::new(device, descriptor, part)
    }

    pub(crate) fn new(device: &Device, descriptor: TextureDescriptor, part: Subresources) -> Self {
        let native = part.storage.raw.format();
        Self {
            id: crate::gpu::ResourceId::fresh(),
            device: device.clone(),
            // The extended-range sRGB formats are stored as linear floats, which have no sRGB form.
            native: match descriptor.pixel_format.is_srgb() {
                true => native.add_srgb_suffix(),
                false => native.remove_srgb_suffix(),
            },
            descriptor,
            part,
            parent: None,
            is_framebuffer_only: false,
            usual_view: Default::default(),
            fetch_copies: Default::default(),
            label: Default::default(),
            heap: Default::default(),
            purgeable_state: Default::default(),
        }
    }
}
