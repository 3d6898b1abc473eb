//! One function compiled for one variant of a pipeline, with the layouts of its bind groups.

use std::borrow::Cow;
use std::num::NonZeroU64;

use tombac_msl::runtime::{BufferSpace, Layout, ParameterBlock, Specialization};
use tombac_msl::{EntryPoint, Interface, Shader, Stage};
use wgpu::{BufferBindingType, Features, ShaderStages, naga};

use super::bind_groups::{BindGroups, GroupLayout, MAX_GROUPS};
use super::routes::Routes;
use super::texture_layout;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::resource::buffer::Buffer;
use crate::resource::options::StorageMode;

/// A shader module with one entry point, and all that binding its arguments needs.
pub(crate) struct CompiledStage {
    /// From [`BindGroups::shader_id`].
    pub id: ResourceId,
    pub name: String,
    /// That of the module, which an emulation may have changed from the function's.
    pub stage: Stage,
    /// That of the function.
    function_stage: Stage,
    pub module: wgpu::ShaderModule,
    pub layout: Layout,
    pub routes: Routes,
    pub buffer_group: Option<GroupLayout>,
    pub texture_group: Option<GroupLayout>,
    /// Holds [`Layout::tables`].
    pub tables: Option<Buffer>,
}

impl CompiledStage {
    pub fn new(
        device: &Device,
        entry_point: &EntryPoint,
        specialization: &Specialization,
    ) -> Result<Self> {
        Self::from_shader(
            device,
            entry_point.interface(),
            Self::translate(device, entry_point, specialization)?,
        )
    }

    /// Every function that runs is translated here.
    #[cfg_attr(not(feature = "judge"), expect(unused_variables))]
    pub fn translate(
        device: &Device,
        entry_point: &EntryPoint,
        specialization: &Specialization,
    ) -> Result<Shader> {
        #[cfg(feature = "judge")]
        return crate::judge::specialize(device, entry_point, specialization);
        #[cfg(not(feature = "judge"))]
        Ok(entry_point.specialize(specialization)?)
    }

    pub fn from_shader(device: &Device, function: &Interface, shader: Shader) -> Result<Self> {
        let (gpu, name) = (device.gpu(), &function.name);
        let (stage, visibility) = match shader.module.entry_points[0].stage {
            naga::ShaderStage::Vertex => (Stage::Vertex, ShaderStages::VERTEX),
            naga::ShaderStage::Fragment => (Stage::Fragment, ShaderStages::FRAGMENT),
            _ => (Stage::Kernel, ShaderStages::COMPUTE),
        };
        // The baseline runs shaders from their text, so that the WGSL which users get is tested.
        let text = gpu.caps.baseline.then(|| shader.wgsl()).transpose()?;
        let Shader { module, layout, .. } = shader;
        if stage == Stage::Vertex && !gpu.caps.features.contains(Features::VERTEX_WRITABLE_STORAGE)
        {
            ensure_read_only(name, &layout)?;
        }
        let buffer_entries = buffer_entries(&layout, &module, visibility);
        let source = match text {
            Some(text) => wgpu::ShaderSource::Wgsl(text.into()),
            None => wgpu::ShaderSource::Naga(Cow::Owned(module)),
        };
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some(name), source };
        let checks = wgpu::ShaderRuntimeChecks {
            force_loop_bounding: !layout.loops_end,
            ..wgpu::ShaderRuntimeChecks::checked()
        };
        // SAFETY: the only check that may be off is the bound on loops, where the compiler has
        // shown that every loop ends.
        let create = || unsafe { gpu.device.create_shader_module_trusted(descriptor, checks) };
        let module = gpu.checked("compiling a function", create)?;

        let groups = BindGroups::of(device);
        let texture_entries = texture_layout::entries(&layout, visibility, device)?;
        Ok(Self {
            id: groups.shader_id(stage, &layout),
            name: name.clone(),
            stage,
            function_stage: function.stage,
            module,
            routes: Routes::new(&layout),
            buffer_group: groups.layout(gpu, buffer_entries)?,
            texture_group: groups.layout(gpu, texture_entries)?,
            tables: (!layout.tables.is_empty())
                .then(|| device.new_buffer_with_data(&layout.tables, StorageMode::Managed))
                .transpose()?,
            layout,
        })
    }

    /// Prefixes an error with the function's kind and name.
    #[cold]
    pub fn blame(&self, error: Error) -> Error {
        error.context(format!("{} function `{}`", self.function_stage.name(), self.name))
    }
}

/// The layout of a pipeline made of `stages`. Call it within [`Gpu::checked`](crate::gpu::Gpu).
///
/// `own` is a group of the caller's, at an index that no stage has.
pub(crate) fn pipeline_layout(
    device: &Device,
    stages: &[&CompiledStage],
    own: Option<(u32, &GroupLayout)>,
) -> wgpu::PipelineLayout {
    let mut groups = [None; MAX_GROUPS];
    for compiled in stages {
        groups[compiled.layout.buffer_group() as usize] = compiled.buffer_group.as_ref();
        groups[compiled.layout.texture_group() as usize] = compiled.texture_group.as_ref();
    }
    if let Some((index, layout)) = own {
        groups[index as usize] = Some(layout);
    }
    let words = stages.iter().map(|compiled| compiled.routes.immediate_end).max().unwrap_or(0);
    BindGroups::of(device).pipeline_layout(device.gpu(), groups, 4 * words)
}

fn ensure_read_only(name: &str, layout: &Layout) -> Result<()> {
    let mut arguments = layout.buffers.iter().flat_map(|binding| &binding.arguments);
    let deed = match arguments.find(|argument| argument.written) {
        Some(argument) => format!("writes the buffer `{}`", argument.name),
        None if layout.status => "takes a buffer too long for the bindings that are left".into(),
        None => return Ok(()),
    };
    Err(Error::unsupported(format!(
        "vertex function `{name}` {deed}, which vertex functions can't on this adapter"
    )))
}

fn buffer_entries(
    layout: &Layout,
    module: &naga::Module,
    visibility: ShaderStages,
) -> Vec<wgpu::BindGroupLayoutEntry> {
    let writable = BufferBindingType::Storage { read_only: false };
    let arguments = layout.buffers.iter().flat_map(|binding| {
        let ty = match binding.space {
            BufferSpace::Uniform { .. } => BufferBindingType::Uniform,
            BufferSpace::ReadWrite => writable,
            _ => BufferBindingType::Storage { read_only: true },
        };
        binding.numbers().map(move |number| (number, ty))
    });
    let parameters = (layout.parameter_block == Some(ParameterBlock::Uniform))
        .then_some((Layout::PARAMETER_BINDING, BufferBindingType::Uniform));
    let status = layout.status.then_some((Layout::STATUS_BINDING, writable));
    let tables = (!layout.tables.is_empty())
        .then_some((Layout::TABLE_BINDING, BufferBindingType::Storage { read_only: true }));
    let entry = |(binding, ty)| {
        let has_dynamic_offset = ty == BufferBindingType::Uniform;
        // With no size here, wgpu compares sizes at every draw. Those of uniform buffers vary too
        // much for stages to share layouts, while a storage buffer's is that of one word or vector.
        let place = naga::ResourceBinding { group: layout.buffer_group(), binding };
        let min_binding_size = least_size(module, place).filter(|_| !has_dynamic_offset);
        let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    };
    arguments.chain(parameters).chain(status).chain(tables).map(entry).collect()
}

/// The fewest bytes that `module` takes in a binding, if it declares that.
fn least_size(module: &naga::Module, binding: naga::ResourceBinding) -> Option<NonZeroU64> {
    let (_, global) = module.global_variables.iter().find(|(_, it)| it.binding == Some(binding))?;
    NonZeroU64::new(module.types[global.ty].inner.size(module.to_ctx()).into())
}
