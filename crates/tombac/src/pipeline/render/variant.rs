//! The wgpu pipelines of a program: one for each fixed state and way of binding arguments.

use std::sync::Arc;

use parking_lot::Mutex;
use tombac_msl::runtime::Capture;

use super::depth_stencil::Tests;
use super::descriptor::{CullMode, IndexType, PrimitiveType, TriangleFillMode, Winding};
use super::program::Program;
use super::route::{DepthClip, Feed, Raster, Route};
use super::vertex_prepass::{self, DrawFacts};
use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::bind_groups::GroupLayout;
use crate::pipeline::signature::ArgumentChoices;
use crate::pipeline::stage::{CompiledStage, pipeline_layout};
use crate::replay::render::assembly::Shape;

/// The pipelines that one program keeps.
const VARIANTS: usize = 128;

pub(super) struct Variants {
    draws: Mutex<Cache<VariantKey, Arc<Variant>>>,
    kernels: Mutex<Cache<ArgumentChoices, Arc<Kernel>>>,
}

impl Default for Variants {
    fn default() -> Self {
        Self { draws: Mutex::new(Cache::new(VARIANTS)), kernels: Mutex::new(Cache::new(VARIANTS)) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariantKey {
    pub fixed: FixedState,
    /// The one sample of each pixel that is drawn, if not all are.
    pub sample: Option<u8>,
    /// For the vertex function, then the fragment function.
    pub arguments: [ArgumentChoices; 2],
}

pub(crate) struct Variant {
    pub id: ResourceId,
    pub raw: wgpu::RenderPipeline,
    /// The vertex shader unless it is a passthrough, then the fragment shader.
    pub stages: [Option<Arc<CompiledStage>>; 2],
}

/// A vertex function as a compute pipeline.
pub(crate) struct Kernel {
    pub raw: wgpu::ComputePipeline,
    pub stage: Arc<CompiledStage>,
    /// The layout of the group that has the indices and the records.
    pub buffers: GroupLayout,
}

/// The fixed functions as the adapter runs them, without what has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FixedState {
    primitive: PrimitiveType,
    strip_indices: Option<IndexType>,
    tests: Tests,
    cull_mode: CullMode,
    winding: Winding,
    fill_mode: TriangleFillMode,
    unclipped_depth: bool,
    bias: wgpu::DepthBiasState,
}

impl FixedState {
    /// The state for a draw of `primitive`s. With `facing`, it is for those that face the front
    /// or for those that don't.
    #[inline]
    pub fn new(
        raster: &Raster,
        route: &Route,
        (primitive, indices): (PrimitiveType, Option<IndexType>),
        facing: Option<bool>,
    ) -> Self {
        let (drawn, indices) = match route.feed {
            Feed::Vertices => (primitive, indices),
            Feed::Sprites => (PrimitiveType::Triangle, None),
            Feed::Captured { shape, .. } => (shape.primitive_type(), None),
        };
        let mut state = Self {
            primitive: drawn,
            strip_indices: indices.filter(|_| drawn.is_strip()),
            tests: raster.tests_for(facing),
            cull_mode: CullMode::None,
            winding: Winding::Clockwise,
            fill_mode: TriangleFillMode::Fill,
            unclipped_depth: route.depth_clip == DepthClip::AdapterClamps,
            bias: route.bias.adapter,
        };
        if primitive.is_triangles() {
            // The quads of a triangle's edges turn the way that it does, and are filled.
            (state.cull_mode, state.winding) = (raster.cull_mode, raster.winding);
            if !matches!(route.feed, Feed::Captured { shape: Shape::Edges, .. }) {
                state.fill_mode = raster.fill_mode;
            }
        }
        state
    }

    fn primitive_state(&self) -> wgpu::PrimitiveState {
        wgpu::PrimitiveState {
            topology: match self.primitive {
                PrimitiveType::Point => wgpu::PrimitiveTopology::PointList,
                PrimitiveType::Line => wgpu::PrimitiveTopology::LineList,
                PrimitiveType::LineStrip => wgpu::PrimitiveTopology::LineStrip,
                PrimitiveType::Triangle => wgpu::PrimitiveTopology::TriangleList,
                PrimitiveType::TriangleStrip => wgpu::PrimitiveTopology::TriangleStrip,
            },
            strip_index_format: self.strip_indices.map(Into::into),
            front_face: match self.winding {
                Winding::Clockwise => wgpu::FrontFace::Cw,
                Winding::CounterClockwise => wgpu::FrontFace::Ccw,
            },
            cull_mode: match self.cull_mode {
                CullMode::None => None,
                CullMode::Front => Some(wgpu::Face::Front),
                CullMode::Back => Some(wgpu::Face::Back),
            },
            unclipped_depth: self.unclipped_depth,
            polygon_mode: match self.fill_mode {
                TriangleFillMode::Fill => wgpu::PolygonMode::Fill,
                TriangleFillMode::Lines => wgpu::PolygonMode::Line,
            },
            conservative: false,
        }
    }

    fn depth_stencil_state(&self, format: wgpu::TextureFormat) -> wgpu::DepthStencilState {
        let has_depth = format.has_depth_aspect();
        wgpu::DepthStencilState {
            format,
            depth_write_enabled: has_depth.then_some(self.tests.depth_write),
            depth_compare: has_depth.then(|| self.tests.depth_compare.into()),
            stencil: self.tests.stencil_state(),
            bias: if has_depth { self.bias } else { wgpu::DepthBiasState::default() },
        }
    }
}

impl From<IndexType> for wgpu::IndexFormat {
    fn from(kind: IndexType) -> Self {
        match kind {
            IndexType::UInt16 => Self::Uint16,
            IndexType::UInt32 => Self::Uint32,
        }
    }
}

impl Program {
    /// The render pipeline for `key`, which is made if it isn't kept.
    pub fn variant(&self, device: &Device, key: &VariantKey) -> Result<Arc<Variant>> {
        let make = || self.make_variant(device, key).map(Arc::new);
        self.variants.draws.lock().get_or_try_insert(key.clone(), make)
    }

    /// The compute pipeline of a program whose vertex function runs as a kernel.
    pub fn kernel(&self, device: &Device, arguments: &ArgumentChoices) -> Result<Arc<Kernel>> {
        let make = || self.make_kernel(device, arguments).map(Arc::new);
        self.variants.kernels.lock().get_or_try_insert(arguments.clone(), make)
    }

    fn make_variant(&self, device: &Device, key: &VariantKey) -> Result<Variant> {
        let VariantKey { fixed, sample, arguments: [for_vertex, for_fragment] } = key;
        let (vertex, module, buffers) = match &self.passthrough {
            Some(passthrough) => (None, passthrough.module.clone(), vec![Some(DrawFacts::LAYOUT)]),
            None => {
                let stage = self.vertex.compile(device, for_vertex)?;
                let buffers = self.streams.iter().map(|stream| Some(stream.layout())).collect();
                (Some(Arc::clone(&stage)), stage.module.clone(), buffers)
            }
        };
        let fragment =
            self.fragment.as_ref().map(|function| function.compile(device, for_fragment));
        let stages = [vertex, fragment.transpose()?];
        let compiled: Vec<_> = stages.iter().flatten().map(Arc::as_ref).collect();
        let records = self.passthrough.as_ref().map(|passthrough| (0, &passthrough.buffers));

        let gpu = device.gpu();
        let raw = gpu.checked("creating a render pipeline", || {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: self.label.as_deref(),
                layout: Some(&pipeline_layout(device, &compiled, records)),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &buffers,
                },
                primitive: fixed.primitive_state(),
                depth_stencil: self.depth_stencil.map(|format| fixed.depth_stencil_state(format)),
                multisample: wgpu::MultisampleState {
                    count: self.samples,
                    mask: sample.map_or(u64::MAX, |sample| 1 << sample),
                    alpha_to_coverage_enabled: self.alpha_to_coverage,
                },
                fragment: stages[1].as_ref().map(|stage| wgpu::FragmentState {
                    module: &stage.module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets: &self.targets,
                }),
                multiview_mask: None,
                cache: None,
            })
        })?;
        gpu.counters.pipelines_created.increment();
        Ok(Variant { id: ResourceId::fresh(), raw, stages })
    }

    fn make_kernel(&self, device: &Device, arguments: &ArgumentChoices) -> Result<Kernel> {
        let stage = self.vertex.compile(device, arguments)?;
        let buffers = vertex_prepass::kernel_buffers(device)?;
        let gpu = device.gpu();
        let raw = gpu.checked("creating a render pipeline", || {
            let own = Some((Capture::RECORDS.group, &buffers));
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: self.label.as_deref(),
                layout: Some(&pipeline_layout(device, &[&stage], own)),
                module: &stage.module,
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        })?;
        gpu.counters.pipelines_created.increment();
        Ok(Kernel { raw, stage, buffers })
    }
}
