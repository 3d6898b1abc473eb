//! The wgpu pipelines of a program: one for each fixed state and way of binding arguments.

use std::sync::Arc;

use parking_lot::Mutex;
use tombac_msl::Stage;
use tombac_msl::runtime::PrepassLayout;

use super::depth_stencil::DepthStencilTests;
use super::descriptor::{CullMode, IndexType, PrimitiveType, TriangleFillMode, Winding};
use super::plan::{DrawKind, DrawStep, RasterState};
use super::program::{Program, VertexFeed};
use super::vertex_prepass::{self, AssemblyInfo, Shape};
use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::base::per_stage::PerStage;
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::bind_groups::GroupLayout;
use crate::pipeline::signature::ArgumentChoices;
use crate::pipeline::stage::{CompiledStage, pipeline_layout};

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
    fixed: FixedState,
    /// The one sample of each pixel that is drawn, if not all are.
    sample: Option<u8>,
    arguments: PerStage<ArgumentChoices>,
}

impl VariantKey {
    pub fn new(step: &DrawStep, arguments: PerStage<ArgumentChoices>) -> Self {
        Self { fixed: step.fixed, sample: step.sample, arguments }
    }
}

pub(crate) struct Variant {
    pub id: ResourceId,
    pub raw: wgpu::RenderPipeline,
    /// The shaders that take arguments, which a passthrough doesn't.
    pub stages: PerStage<Option<Arc<CompiledStage>>>,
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
    tests: DepthStencilTests,
    cull_mode: CullMode,
    winding: Winding,
    fill_mode: TriangleFillMode,
    unclipped_depth: bool,
    bias: wgpu::DepthBiasState,
}

impl FixedState {
    /// The state for a draw with `tests`, which may be only a part of the encoder's.
    pub(super) fn new(
        raster: &RasterState,
        tests: DepthStencilTests,
        DrawKind { primitive, indices, .. }: DrawKind,
        feed: VertexFeed,
        unclipped_depth: bool,
        bias: wgpu::DepthBiasState,
    ) -> Self {
        let (drawn, indices) = match feed {
            VertexFeed::Vertices => (primitive, indices),
            VertexFeed::Sprites => (PrimitiveType::Triangle, None),
            VertexFeed::Prepass { shape, .. } => (shape.primitive_type(), None),
        };
        let mut state = Self {
            primitive: drawn,
            strip_indices: indices.filter(|_| drawn.is_strip()),
            tests,
            cull_mode: CullMode::None,
            winding: Winding::Clockwise,
            fill_mode: TriangleFillMode::Fill,
            unclipped_depth,
            bias,
        };
        if primitive.is_triangles() {
            // The quads of a triangle's edges turn the way that it does, and are filled.
            (state.cull_mode, state.winding) = (raster.cull_mode, raster.winding);
            if !matches!(feed, VertexFeed::Prepass { shape: Shape::Edges, .. }) {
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
        let VariantKey { fixed, sample, arguments } = key;
        let mut stages = PerStage::default();
        let (module, buffers) = match &self.passthrough {
            Some(passthrough) => (passthrough.module.clone(), vec![Some(AssemblyInfo::LAYOUT)]),
            None => {
                let stage = self.vertex.compile(device, &arguments[Stage::Vertex])?;
                let buffers = self.streams.iter().map(|stream| Some(stream.layout())).collect();
                stages[Stage::Vertex] = Some(Arc::clone(&stage));
                (stage.module.clone(), buffers)
            }
        };
        if let Some(function) = &self.fragment {
            stages[Stage::Fragment] = Some(function.compile(device, &arguments[Stage::Fragment])?);
        }
        let compiled: Vec<_> = stages.values().flatten().map(Arc::as_ref).collect();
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
                fragment: stages[Stage::Fragment].as_ref().map(|stage| wgpu::FragmentState {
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
            let own = Some((PrepassLayout::RECORDS.group, &buffers));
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
