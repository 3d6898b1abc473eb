//! Copies a texture level into its [`Proxy`] before a shader runs, and back afterwards.
//!
//! Metal's rule: a shader may both read and write a texture of most formats, and use atomic
//! operations on some. A proxy holds the level's bits unchanged, so plain copies fill it, and the
//! shader does the conversions.

use std::sync::Arc;

use tombac_msl::runtime::StorageImage;
use wgpu::{Extent3d, TextureAspect, TextureUsages};

use super::transfer::{self, Image, Rows};
use crate::base::error::{Error, Result};
use crate::format::Texel;
use crate::gpu::{Gpu, GpuBuffer, GpuTexture, ViewKey};
use crate::replay::Replay;
use crate::resource::texture::proxy::Proxy;
use crate::resource::texture::subresources::Subresources;

const WORDS_HEADER: u64 = StorageImage::WORDS_HEADER as u64;

/// A level together with its proxy.
#[derive(Clone)]
pub(crate) struct ProxiedLevel {
    level: Subresources,
    pub proxy: Arc<Proxy>,
}

impl PartialEq for ProxiedLevel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.proxy, &other.proxy)
    }
}

impl ProxiedLevel {
    /// `None` if `image` is the level itself. Views of the same level share their proxy.
    pub fn new(gpu: &Gpu, level: &Subresources, image: StorageImage) -> Result<Option<Self>> {
        if matches!(image, StorageImage::WriteOnly(_) | StorageImage::ReadWrite(_)) {
            return Ok(None);
        }
        let key = (level.levels.start, level.slices.clone(), image.planes());
        let mut proxies = level.storage.proxies.lock();
        if !proxies.contains_key(&key) {
            let made = match image.planes() {
                Some(count) => new_planes(gpu, level, count.into())?,
                None => new_words(gpu, level)?,
            };
            proxies.insert(key.clone(), Arc::new(made));
        }
        Ok(Some(Self { level: level.clone(), proxy: Arc::clone(&proxies[&key]) }))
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
            Proxy::Planes { texture, count, .. } => transfer::through_scratch(
                cx,
                self.padded_texel(),
                size,
                |cx, rows, (y, z, band)| {
                    transfer::download(cx, image.at(y, z), rows, band)?;
                    planes(texture, *count, rows, size).try_for_each(|(words, plane)| {
                        transfer::upload(cx, words, plane.at(y, z), band)
                    })
                },
            ),
        }
    }

    /// Copies the proxy into the level.
    pub fn write_back(&self, cx: &mut Replay<'_>) -> Result<()> {
        let (image, size) = (self.image(), size_of_level(&self.level));
        match &*self.proxy {
            Proxy::Words(buffer) => transfer::upload(cx, words(buffer, image, size), image, size),
            Proxy::Planes { texture, count, .. } => transfer::through_scratch(
                cx,
                self.padded_texel(),
                size,
                |cx, rows, (y, z, band)| {
                    for (words, plane) in planes(texture, *count, rows, size) {
                        transfer::download(cx, plane.at(y, z), words, band)?;
                    }
                    transfer::upload(cx, rows, image.at(y, z), band)
                },
            ),
        }
    }

    fn image(&self) -> Image<'_> {
        let Subresources { storage, levels, slices } = &self.level;
        Image::of_layer(&storage.raw, TextureAspect::All, levels.start, slices.start)
    }

    /// The level's own layout, with a texel of one or two bytes padded to a word.
    fn padded_texel(&self) -> Texel {
        let texel = self.image().texel;
        Texel { bytes: texel.bytes.max(4), ..texel }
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

/// Each plane, with the words that it holds of every row: the next `size.width` of them.
fn planes<'a>(
    texture: &'a GpuTexture,
    count: u32,
    rows: Rows<'a>,
    size: Extent3d,
) -> impl Iterator<Item = (Rows<'a>, Image<'a>)> {
    (0..count).map(move |index| {
        let plane = Image::of(texture).at(0, index * size.depth_or_array_layers);
        let offset = rows.offset + 4 * u64::from(index * size.width);
        (Rows { offset, texel: plane.texel, ..rows }, plane)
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
