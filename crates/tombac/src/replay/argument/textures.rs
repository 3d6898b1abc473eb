//! The views and samplers that go in a shader's texture group.

use smallvec::SmallVec;
use tombac_msl::runtime::{
    Layout, SamplerSource, StorageImage, TableSlot, TextureClass, ViewDimension,
};
use wgpu::{TextureUsages, TextureViewDimension};

use super::table::Table;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::{GpuBuffer, GpuView, ResourceId, ViewKey};
use crate::pipeline::entries::{sampler_entry, texture_entry};
use crate::pipeline::texture_layout::dimension;
use crate::replay::texture::first_use;
use crate::replay::texture::proxy::ProxiedLevel;
use crate::replay::texture::staging::Staging;
use crate::resource::sampler::{NativeSampler, SamplerState};
use crate::resource::texture::Texture;
use crate::resource::texture::proxy::Proxy;

/// One entry of a bind group.
pub(super) struct Bound {
    pub binding: u32,
    pub id: ResourceId,
    handle: Handle,
}

enum Handle {
    View(GpuView),
    Words(GpuBuffer),
    Sampler(NativeSampler),
}

impl Bound {
    #[inline]
    fn new(binding: u32, handle: Handle) -> Self {
        let id = match &handle {
            Handle::View(view) => view.id(),
            Handle::Words(buffer) => buffer.id(),
            Handle::Sampler(sampler) => sampler.id(),
        };
        Self { binding, id, handle }
    }

    pub fn entry(&self) -> wgpu::BindGroupEntry<'_> {
        let resource = match &self.handle {
            Handle::View(view) => wgpu::BindingResource::TextureView(view.raw()),
            Handle::Words(buffer) => buffer.raw().as_entire_binding(),
            Handle::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler.raw()),
        };
        wgpu::BindGroupEntry { binding: self.binding, resource }
    }
}

/// The contents of the texture group of a shader that was compiled for `table`.
pub(super) fn bind(
    layout: &Layout,
    table: &Table,
    device: &Device,
    staging: &mut Staging,
) -> Result<SmallVec<[Bound; 8]>> {
    let mut entries = SmallVec::new();
    // Writes come first, so that reads of the same pixels know to use a snapshot.
    for binding in &layout.textures {
        if let TextureClass::Storage { image, level } = binding.class {
            let texture = texture_in(table, &binding.argument)?;
            let handle = texture.written(binding.dimension, image, level, staging)?;
            entries.push(Bound::new(binding.binding, handle));
        }
    }
    for binding in &layout.textures {
        if !matches!(binding.class, TextureClass::Storage { .. }) {
            let (texture, shape) =
                (texture_in(table, &binding.argument)?, dimension(binding.dimension));
            let view = texture.read_view(shape, staging)?;
            let is_kernel = layout.workgroup_size.is_some();
            if is_kernel && first_use::is_needed(device.gpu(), texture.0.native, shape) {
                staging.prepare_by_drawing(&view);
            }
            entries.push(Bound::new(binding.binding, Handle::View(view)));
        }
    }
    for binding in &layout.samplers {
        let sampler = match &binding.source {
            SamplerSource::Argument(slot) => {
                sampler_in(table, slot)?.native(binding.is_comparison)?
            }
            SamplerSource::Constant(state) => {
                NativeSampler::get(device, *state, binding.is_comparison)?
            }
        };
        entries.push(Bound::new(binding.binding, Handle::Sampler(sampler)));
    }
    Ok(entries)
}

pub(super) fn texture_in<'a>(table: &'a Table, slot: &TableSlot) -> Result<&'a Texture> {
    table
        .texture(texture_entry(slot))
        .ok_or_else(|| Error::invalid(format!("missing {}", describe("texture", slot))))
}

pub(super) fn sampler_in<'a>(table: &'a Table, slot: &TableSlot) -> Result<&'a SamplerState> {
    table
        .sampler(sampler_entry(slot))
        .ok_or_else(|| Error::invalid(format!("missing {}", describe("sampler", slot))))
}

pub(super) fn describe(kind: &str, slot: &TableSlot) -> String {
    format!("{kind} binding at index {} for {}", slot.index, slot.name)
}

impl Texture {
    #[inline]
    fn read_view(&self, dimension: TextureViewDimension, staging: &mut Staging) -> Result<GpuView> {
        let (gpu, part) = (self.device().gpu(), &self.0.part);
        let key = || ViewKey {
            format: self.0.native,
            aspect: self.pixel_format().first_aspect(),
            ..part.view(dimension)
        };
        if staging.read(part) {
            return part.storage.snapshot(gpu)?.view(gpu, key());
        }
        if let Some(usual) = self.0.usual_view.get().filter(|it| it.key().dimension == dimension) {
            return Ok(usual.clone());
        }
        let view = part.storage.raw.view(gpu, key())?;
        self.0.usual_view.get_or_init(|| view.clone());
        Ok(view)
    }

    fn written(
        &self,
        shape: ViewDimension,
        image: StorageImage,
        level: u32,
        staging: &mut Staging,
    ) -> Result<Handle> {
        let (gpu, part) = (self.device().gpu(), self.0.part.level(level));
        staging.write(&part);
        if let Some(exchange) = ProxiedLevel::new(gpu, &part, image)? {
            let handle = match &*exchange.proxy {
                Proxy::Planes { view, .. } => Handle::View(view.clone()),
                Proxy::Words(buffer) => Handle::Words(buffer.clone()),
            };
            staging.use_proxy(exchange);
            return Ok(handle);
        }
        let key = ViewKey { usage: TextureUsages::STORAGE_BINDING, ..part.view(dimension(shape)) };
        part.storage.raw.view(gpu, key).map(Handle::View)
    }
}
