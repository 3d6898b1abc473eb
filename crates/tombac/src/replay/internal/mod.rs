//! Tombac's own shaders, by which it copies, resolves, counts and presents. Their bind groups come
//! from the device's cache, like those of any function.

mod fullscreen_pass;
mod kernel;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use fullscreen_pass::{FullscreenDraw, FullscreenPass, Writes};
pub(crate) use kernel::Kernel;

use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::{BindingRange, Gpu, GpuView, ResourceId};
use crate::pipeline::bind_groups::{BindGroups, GroupLayout};
use crate::resource::sampler::NativeSampler;

/// What one binding is given. Those of a shader are numbered from 0, all in group 0.
#[derive(Clone, Copy)]
pub(crate) enum Resource<'a> {
    Buffer(&'a BindingRange),
    View(&'a GpuView),
    Sampler(&'a NativeSampler),
}

impl<'a> Resource<'a> {
    fn key(self) -> (ResourceId, u64) {
        match self {
            Self::Buffer(window) => window.key(),
            Self::View(view) => (view.id(), 0),
            Self::Sampler(sampler) => (sampler.id(), 0),
        }
    }

    fn entry(self, binding: u32) -> wgpu::BindGroupEntry<'a> {
        let resource = match self {
            Self::Buffer(window) => window.entry().resource,
            Self::View(view) => wgpu::BindingResource::TextureView(view.raw()),
            Self::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler.raw()),
        };
        wgpu::BindGroupEntry { binding, resource }
    }
}

/// The type of a buffer's binding.
pub(crate) const fn buffer(ty: wgpu::BufferBindingType, is_dynamic: bool) -> wgpu::BindingType {
    wgpu::BindingType::Buffer { ty, has_dynamic_offset: is_dynamic, min_binding_size: None }
}

/// The one group of a shader.
#[derive(Clone)]
struct Bindings {
    layout: GroupLayout,
    groups: Arc<BindGroups>,
}

impl Bindings {
    fn new(
        device: &Device,
        visibility: wgpu::ShaderStages,
        types: &[wgpu::BindingType],
    ) -> Result<Self> {
        let entry =
            |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
        let groups = BindGroups::of(device);
        let layout = groups.layout(device.gpu(), (0..).zip(types).map(entry).collect())?;
        let layout = layout.ok_or_else(|| Error::internal("a shader of ours has no binding"))?;
        Ok(Self { layout, groups })
    }

    fn pipeline_layout(&self, gpu: &Gpu) -> wgpu::PipelineLayout {
        self.groups.pipeline_layout(gpu, [Some(&self.layout), None, None, None], 0)
    }

    fn group(&self, gpu: &Gpu, resources: &[Resource]) -> Result<wgpu::BindGroup> {
        let parts = resources.iter().map(|resource| resource.key());
        let key: SmallVec<[_; 5]> = [(self.layout.id, 0)].into_iter().chain(parts).collect();
        let entries = || (0..).zip(resources).map(|(binding, it)| it.entry(binding)).collect();
        self.groups.group(gpu, &self.layout, &key, entries)
    }
}

const ACTIVITY: &str = "preparing a shader of Tombac's own";
