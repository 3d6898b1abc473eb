//! wgpu textures that keep their views, so that bind groups can be keyed by those.

use std::ops::{Deref, Range};
use std::sync::Arc;

use parking_lot::Mutex;

use super::allocation::ensure_mappable;
use super::{Gpu, Identity, ResourceId};
use crate::base::cache::Cache;
use crate::base::error::Result;

/// The views that one texture keeps: one for each image of a cube array with many levels.
const VIEWS: usize = 4 << 10;

/// A shared handle to a wgpu texture.
#[derive(Clone)]
pub(crate) struct GpuTexture(Arc<Allocation>);

struct Allocation {
    raw: wgpu::Texture,
    views: Mutex<Cache<ViewKey, GpuView>>,
}

/// What tells one view of a texture from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ViewKey {
    /// The texture's own format, or the sRGB or linear form of that.
    pub format: wgpu::TextureFormat,
    pub aspect: wgpu::TextureAspect,
    pub dimension: wgpu::TextureViewDimension,
    pub usage: wgpu::TextureUsages,
    pub levels: Range<u32>,
    pub layers: Range<u32>,
}

/// A shared handle to a view. Its id lasts as long as its texture keeps it.
#[derive(Clone)]
pub(crate) struct GpuView(Arc<(wgpu::TextureView, Identity, ViewKey)>);

impl GpuTexture {
    pub fn new(gpu: &Gpu, descriptor: &wgpu::TextureDescriptor<'_>) -> Result<Self> {
        const ACTIVITY: &str = "creating a texture";
        ensure_mappable(gpu, descriptor.theoretical_memory_footprint(), ACTIVITY)?;
        let raw = gpu.checked(ACTIVITY, || gpu.device.create_texture(descriptor))?;
        gpu.counters.textures_created.increment();
        Ok(Self::from_wgpu(raw))
    }

    /// Adopts a texture that the application or the window system made.
    pub fn from_wgpu(raw: wgpu::Texture) -> Self {
        Self(Arc::new(Allocation { raw, views: Mutex::new(Cache::new(VIEWS)) }))
    }

    /// The view for `key`, which is made if it isn't kept.
    pub fn view(&self, gpu: &Gpu, key: ViewKey) -> Result<GpuView> {
        self.0.views.lock().get_or_try_insert(key.clone(), || {
            let descriptor = wgpu::TextureViewDescriptor {
                format: key.format.aspect_specific_format(key.aspect),
                dimension: Some(key.dimension),
                usage: Some(key.usage),
                aspect: key.aspect,
                base_mip_level: key.levels.start,
                mip_level_count: Some(key.levels.len() as u32),
                base_array_layer: key.layers.start,
                array_layer_count: Some(key.layers.len() as u32),
                ..Default::default()
            };
            let raw = gpu.checked("creating a texture view", || self.create_view(&descriptor))?;
            Ok(GpuView(Arc::new((raw, gpu.registry.register(0), key))))
        })
    }

    /// Describes one layer of a level for shaders to read; of a volume, the whole level.
    pub fn image(&self, level: u32, layer: u32) -> ViewKey {
        let (dimension, layer) = match self.is_volume() {
            true => (wgpu::TextureViewDimension::D3, 0),
            false => (wgpu::TextureViewDimension::D2, layer),
        };
        ViewKey {
            format: self.format(),
            aspect: wgpu::TextureAspect::All,
            dimension,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            levels: level..level + 1,
            layers: layer..layer + 1,
        }
    }

    /// The view in which an [image](Self::image) is drawn into as `format`.
    pub fn target(
        &self,
        gpu: &Gpu,
        format: wgpu::TextureFormat,
        [level, layer]: [u32; 2],
    ) -> Result<GpuView> {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
        self.view(gpu, ViewKey { format, usage, ..self.image(level, layer) })
    }

    pub fn is_volume(&self) -> bool {
        self.dimension() == wgpu::TextureDimension::D3
    }
}

impl Deref for GpuTexture {
    type Target = wgpu::Texture;

    fn deref(&self) -> &wgpu::Texture {
        &self.0.raw
    }
}

impl PartialEq for GpuTexture {
    fn eq(&self, other: &Self) -> bool {
        self.0.raw == other.0.raw
    }
}

impl GpuView {
    #[inline]
    pub fn raw(&self) -> &wgpu::TextureView {
        &self.0.0
    }

    #[inline]
    pub fn id(&self) -> ResourceId {
        self.0.1.id()
    }

    #[inline]
    pub fn key(&self) -> &ViewKey {
        &self.0.2
    }

    pub fn sample_count(&self) -> u32 {
        self.raw().texture().sample_count()
    }
}

impl PartialEq for GpuView {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}
