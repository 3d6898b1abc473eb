//! A compute shader of Tombac's own.

use smallvec::SmallVec;

use super::{ACTIVITY, Bindings, Resource};
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::Gpu;
use crate::pipeline::internal_module;

#[derive(Clone)]
pub(crate) struct Kernel {
    pipeline: wgpu::ComputePipeline,
    bindings: Bindings,
}

impl Kernel {
    /// Compiles the function `name` of WGSL text.
    pub fn new(
        device: &Device,
        source: &str,
        name: &str,
        types: &[wgpu::BindingType],
    ) -> Result<Self> {
        let (gpu, bindings) =
            (device.gpu(), Bindings::new(device, wgpu::ShaderStages::COMPUTE, types)?);
        let pipeline = gpu.checked(ACTIVITY, || {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&bindings.pipeline_layout(gpu)),
                module: &internal_module(gpu, name, source),
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        })?;
        gpu.counters.pipelines_created.increment();
        Ok(Self { pipeline, bindings })
    }

    /// Leaves `pass` with this pipeline and its group.
    pub fn dispatch(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::ComputePass<'_>,
        resources: &[Resource],
        [x, y, z]: [u32; 3],
    ) -> Result<()> {
        let offset = |resource: &Resource| match resource {
            Resource::Buffer(window) => window.dynamic_offset,
            _ => None,
        };
        let offsets: SmallVec<[u32; 2]> = resources.iter().filter_map(offset).collect();
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings.group(gpu, resources)?, &offsets);
        pass.dispatch_workgroups(x, y, z);
        Ok(())
    }
}
