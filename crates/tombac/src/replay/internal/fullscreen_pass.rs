//! Render passes of Tombac's own, which run a fragment shader over a rectangle of one image.

use parking_lot::Mutex;
use smallvec::SmallVec;
use wgpu::{BindingType, TextureSampleType, TextureViewDimension};

use super::{ACTIVITY, Bindings, Resource};
use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::GpuView;
use crate::pipeline::internal_module;

/// The pipelines that a device keeps.
const PIPELINES: usize = 256;

/// A pass that runs a fragment shader over a rectangle, once for each [`FullscreenDraw`].
pub(crate) struct FullscreenPass<'a> {
    /// WGSL that follows `fullscreen_pass.wgsl`.
    pub shader: &'static str,
    /// Views, the first of which is the shader's `source`, and perhaps a sampler for them.
    pub resources: &'a [Resource<'a>],
    pub target: &'a GpuView,
    /// The left and top edges, the width and the height. The rest of the target is kept.
    pub rectangle: [u32; 4],
    /// A word that the shader gets as `arguments.x`.
    pub argument: u32,
}

/// One draw over the rectangle.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FullscreenDraw {
    pub function: &'static str,
    pub writes: Writes,
}

impl FullscreenDraw {
    pub const fn color(function: &'static str) -> Self {
        Self { function, writes: Writes::Color }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Writes {
    Color,
    Depth,
    /// The bits of `value` that `mask` has, in the fragments that aren't discarded.
    Stencil {
        value: u8,
        mask: u8,
    },
}

impl FullscreenPass<'_> {
    pub fn draw(
        &self,
        device: &Device,
        encoder: &mut wgpu::CommandEncoder,
        draws: &[FullscreenDraw],
    ) -> Result<()> {
        // The target is attached as colour or as depth and stencil, whichever its format is.
        let (view, format) = (self.target.raw(), self.target.key().format);
        let color = wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: keep(),
        };
        let depth_stencil = wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: format.has_depth_aspect().then(keep),
            stencil_ops: format.has_stencil_aspect().then(keep),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: draws.first().map(|draw| draw.function),
            color_attachments: format.has_color_aspect().then_some(Some(color)).as_slice(),
            depth_stencil_attachment: format.is_depth_stencil_format().then_some(depth_stencil),
            ..Default::default()
        });
        let [x, y, width, height] = self.rectangle;
        pass.set_scissor_rect(x, y, width, height);

        let pipelines = device.service(|| Pipelines(Mutex::new(Cache::new(PIPELINES))));
        let (types, samples) = (self.binding_types(), self.target.sample_count());
        for (index, &draw) in (0..).zip(draws) {
            let key = Key { shader: self.shader, draw, types: types.clone(), format, samples };
            let (pipeline, bindings) =
                pipelines.0.lock().get_or_try_insert(key.clone(), || key.pipeline(device))?;
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings.group(device.gpu(), self.resources)?, &[]);
            if let Writes::Stencil { value, .. } = draw.writes {
                pass.set_stencil_reference(value.into());
            }
            // The vertex and instance indices carry the two arguments, so no buffer is needed.
            pass.draw(3 * index..3 * index + 3, self.argument..self.argument + 1);
        }
        Ok(())
    }

    fn binding_types(&self) -> SmallVec<[BindingType; 2]> {
        let filterable = self.resources.iter().any(|it| matches!(it, Resource::Sampler(_)));
        let binding_type = |resource: &Resource| {
            let Resource::View(view) = resource else {
                return BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
            };
            let key = view.key();
            let sample_type = match key.format.sample_type(Some(key.aspect), None) {
                Some(integers @ (TextureSampleType::Uint | TextureSampleType::Sint)) => integers,
                _ => TextureSampleType::Float { filterable },
            };
            let multisampled = view.sample_count() > 1;
            BindingType::Texture { sample_type, view_dimension: key.dimension, multisampled }
        };
        self.resources.iter().map(binding_type).collect()
    }
}

fn keep<V>() -> wgpu::Operations<V> {
    wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store }
}

struct Pipelines(Mutex<Cache<Key, (wgpu::RenderPipeline, Bindings)>>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    shader: &'static str,
    draw: FullscreenDraw,
    types: SmallVec<[BindingType; 2]>,
    format: wgpu::TextureFormat,
    samples: u32,
}

impl Key {
    fn pipeline(&self, device: &Device) -> Result<(wgpu::RenderPipeline, Bindings)> {
        let (gpu, format, FullscreenDraw { function, writes }) =
            (device.gpu(), self.format, self.draw);
        let bindings = Bindings::new(device, wgpu::ShaderStages::FRAGMENT, &self.types)?;
        let source =
            [&declarations(self.types[0]), include_str!("fullscreen_pass.wgsl"), self.shader];
        let mut stencil = wgpu::StencilState::default();
        if let Writes::Stencil { mask, .. } = writes {
            stencil.front.pass_op = wgpu::StencilOperation::Replace;
            (stencil.back, stencil.write_mask) = (stencil.front, mask.into());
        }
        let depth_stencil = wgpu::DepthStencilState {
            format,
            depth_write_enabled: format.has_depth_aspect().then_some(writes == Writes::Depth),
            depth_compare: format.has_depth_aspect().then_some(wgpu::CompareFunction::Always),
            stencil,
            bias: Default::default(),
        };
        let pipeline = gpu.checked(ACTIVITY, || {
            let module = &internal_module(gpu, function, &source.concat());
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(function),
                layout: Some(&bindings.pipeline_layout(gpu)),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(function),
                    compilation_options: Default::default(),
                    targets: format.has_color_aspect().then(|| Some(format.into())).as_slice(),
                }),
                primitive: Default::default(),
                depth_stencil: format.is_depth_stencil_format().then_some(depth_stencil),
                multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        })?;
        gpu.counters.pipelines_created.increment();
        Ok((pipeline, bindings))
    }
}

/// What `fullscreen_pass.wgsl` expects to be told of its source.
fn declarations(source: BindingType) -> String {
    let BindingType::Texture { sample_type, view_dimension, multisampled } = source else {
        return String::new();
    };
    let scalar = match sample_type {
        TextureSampleType::Uint => "u32",
        TextureSampleType::Sint => "i32",
        _ => "f32",
    };
    let flat = Some(("xy", ", 1u"));
    let (shape, axes) = match view_dimension {
        _ if multisampled => ("multisampled_2d", flat),
        TextureViewDimension::D1 | TextureViewDimension::D2 => ("2d", flat),
        TextureViewDimension::D3 => ("3d", Some(("xyz", ""))),
        TextureViewDimension::D2Array => ("2d_array", None),
        TextureViewDimension::Cube => ("cube", None),
        TextureViewDimension::CubeArray => ("cube_array", None),
    };
    // The index of the only sample, 0, serves as the level. Coordinates are signed, since naga's
    // SPIR-V for clamping others is invalid.
    let functions = axes.map_or_else(String::new, |(coordinate, rest)| {
        format!(
            "fn extent() -> vec3u {{ return vec3(textureDimensions(source){rest}); }}
            fn fetch(at: vec3u, sample: u32) -> Texel {{
                return textureLoad(source, vec3i(at).{coordinate}, sample);
            }}"
        )
    });
    format!("alias Source = texture_{shape}<{scalar}>; alias Texel = vec4<{scalar}>; {functions}\n")
}
