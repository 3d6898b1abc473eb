//! What a shader is given in place of a level that it can't use directly. The level is copied
//! into it before the shader runs, and back after.

use std::sync::Arc;

use tombac_msl::runtime::StorageImage;
use wgpu::{Extent3d, Origin3d, TextureAspect, TextureUsages};

use super::transfer::{self, Image, Rows};
use crate::base::error::{Error, Result};
use crate::format::{PixelFormat, Texel};
use crate::gpu::{Gpu, GpuBuffer, GpuTexture, ViewKey};
use crate::replay::Replay;
use crate::resource::texture::proxy::Proxy;
use crate::resource::texture::subresources::Subresources;

const WORDS_HEADER: u64 = StorageImage::WORDS_HEADER as u64;

/// A level together with its proxy.
#[derive(Clone)]
pub(crate) struct ProxiedLevel {
    level: Subresources,
    /// The format that the level is seen in.
    format: PixelFormat,
    pub proxy: Arc<Proxy>,
}

impl PartialEq for ProxiedLevel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.proxy, &other.proxy)
    }
}

impl ProxiedLevel {
    /// `None` if `image` is the level itself. Views of the same level share their proxy.
    pub fn new(
        gpu: &Gpu,
        level: &Subresources,
        format: PixelFormat,
        image: StorageImage,
    ) -> Result<Option<Self>> {
        if matches!(image, StorageImage::WriteOnly(_) | StorageImage::ReadWrite(_)) {
            return Ok(None);
        }
        let key = (level.levels.start, level.slices.clone(), image);
        let mut proxies = level.storage.proxies.lock();
        if !proxies.contains_key(&key) {
            let made = match image {
                StorageImage::Planes(count) => new_planes(gpu, level, count.into())?,
                _ => new_words(gpu, level)?,
            };
            proxies.insert(key.clone(), Arc::new(made));
        }
        Ok(Some(Self { level: level.clone(), format, proxy: Arc::clone(&proxies[&key]) }))
    }

    /// Copies the level into the proxy.
    pub fn fill(&self, cx: &mut Replay<'_>) -> Result<()> {
        let (image, size) = (self.image(), size_of_level(&self.level));
        match &*self.proxy {
            Proxy::Words(buffer) => {
                let header = [size.width, size.height, size.depth_or_array_layers, 0];
                let upload = cx.upload(bytemuck::bytes_of(&header), 4)?;
                let (source, offset) = (upload.buffer.clone(), upload.offset);
                cx.copy_bytes(&source, offset, buffer, 0, WORDS_HEADER)?;
                transfer::download(cx, image, words(buffer, image, size), size)
            }
            Proxy::Planes { texture, count, .. } => {
                transfer::through_scratch(cx, self.wide_texel(), size, |cx, rows, (y, z, band)| {
                    transfer::download(cx, image.at(y, z), rows, band)?;
                    planes(texture, *count, size).try_for_each(|(texel, plane)| {
                        transfer::upload(cx, Rows { texel, ..rows }, plane.at(y, z), band)
                    })
                })
            }
        }
    }

    /// Copies the proxy into the level.
    pub fn drain(&self, cx: &mut Replay<'_>) -> Result<()> {
        let (image, size) = (self.image(), size_of_level(&self.level));
        match &*self.proxy {
            Proxy::Words(buffer) => transfer::upload(cx, words(buffer, image, size), image, size),
            Proxy::Planes { texture, count, .. } => {
                let mut merged = self.wide_texel();
                merged.bits[*count as usize..].fill(0);
                transfer::through_scratch(cx, merged, size, |cx, rows, (y, z, band)| {
                    for (texel, plane) in planes(texture, *count, size) {
                        transfer::download(cx, plane.at(y, z), Rows { texel, ..rows }, band)?;
                    }
                    transfer::upload(cx, rows, image.at(y, z), band)
                })
            }
        }
    }

    /// The level, as sRGB if the view is, whatever the wgpu texture says.
    fn image(&self) -> Image<'_> {
        let Subresources { storage, levels, slices } = &self.level;
        let stored = if self.format.is_srgb() {
            storage.stored.to_srgb()
        } else {
            storage.stored.to_linear()
        };
        let origin = Origin3d { z: slices.start, ..Origin3d::ZERO };
        Image {
            texel: stored.memory(TextureAspect::All),
            level: levels.start,
            origin,
            ..Image::of(&storage.raw)
        }
    }

    fn wide_texel(&self) -> Texel {
        self.format.widest().memory(TextureAspect::All)
    }
}

fn size_of_level(level: &Subresources) -> Extent3d {
    level.extent(level.levels.start)
}

fn words<'a>(buffer: &'a GpuBuffer, image: Image, size: Extent3d) -> Rows<'a> {
    let bytes_per_row = 4 * u64::from(size.width);
    let bytes_per_image = bytes_per_row * u64::from(size.height);
    Rows { buffer, offset: WORDS_HEADER, bytes_per_row, bytes_per_image, texel: image.texel }
}

/// Each plane, with the word that it stands for in a texel of four 32-bit components.
fn planes(
    texture: &GpuTexture,
    count: u32,
    size: Extent3d,
) -> impl Iterator<Item = (Texel, Image<'_>)> {
    (0..count).map(move |index| {
        let word = Texel { offsets: [32 * index as u8, 0, 0, 0], bytes: 16, ..Texel::opaque(4) };
        (word, Image::of(texture).at(0, index * size.depth_or_array_layers))
    })
}

fn new_words(gpu: &Gpu, level: &Subresources) -> Result<Proxy> {
    let Extent3d { width, height, depth_or_array_layers } = size_of_level(level);
    let texels: u64 = [width, height, depth_or_array_layers].map(u64::from).iter().product();
    let (size, limit) =
        (WORDS_HEADER + 4 * texels, gpu.caps.limits.max_storage_buffer_binding_size);
    if size > limit {
        return Err(Error::unsupported(format!(
            "this adapter allows atomic operations only on textures of less than {limit} bytes"
        )));
    }
    GpuBuffer::new(gpu, size.next_multiple_of(16), GpuBuffer::EVERY_USE).map(Proxy::Words)
}

fn new_planes(gpu: &Gpu, level: &Subresources, count: u32) -> Result<Proxy> {
    let (mut size, dimension, limits) =
        (size_of_level(level), level.storage.raw.dimension(), &gpu.caps.limits);
    let (limit, shape) = match dimension {
        wgpu::TextureDimension::D3 => {
            (limits.max_texture_dimension_3d, wgpu::TextureViewDimension::D3)
        }
        _ => (limits.max_texture_array_layers, wgpu::TextureViewDimension::D2Array),
    };
    if size.depth_or_array_layers > limit / count {
        return Err(Error::unsupported(format!(
            "this adapter can both read and write a {} texture only up to {} slices deep",
            level.storage.descriptor.pixel_format,
            limit / count
        )));
    }
    size.depth_or_array_layers *= count;
    let descriptor = wgpu::TextureDescriptor {
        label: Some("planes"),
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format: wgpu::TextureFormat::R32Uint,
        usage: TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    let texture = GpuTexture::new(gpu, &descriptor)?;
    let layers = 0..if texture.is_volume() { 1 } else { size.depth_or_array_layers };
    let usage = TextureUsages::STORAGE_BINDING;
    let view =
        texture.view(gpu, ViewKey { dimension: shape, usage, layers, ..texture.image(0, 0) })?;
    let _memory = gpu.registry.register(descriptor.theoretical_memory_footprint());
    Ok(Proxy::Planes { texture, view, count, _memory })
}
