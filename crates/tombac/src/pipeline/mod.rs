//! Libraries, functions, pipeline states and their variants.

pub(crate) mod bind_groups;
pub(crate) mod compute;
pub(crate) mod entries;
pub(crate) mod library;
pub(crate) mod reflection;
pub(crate) mod render;
pub(crate) mod routes;
pub(crate) mod signature;
pub(crate) mod stage;
pub(crate) mod texture_layout;

use crate::gpu::Gpu;

/// Compiles a shader of Tombac's own. Call it within [`Gpu::checked`].
pub(crate) fn internal_module(gpu: &Gpu, label: &str, source: &str) -> wgpu::ShaderModule {
    #[cfg(feature = "judge")]
    if let Err(error) = crate::judge::record_wgsl(source) {
        log::error!("{error}");
    }
    let source = wgpu::ShaderSource::Wgsl(source.into());
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}
