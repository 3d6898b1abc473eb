//! A kernel with its limits on one device, and the wgpu pipelines made from it.

use std::sync::Arc;

use parking_lot::Mutex;
use smallvec::SmallVec;
use tombac_msl::runtime::{
    Grid, KernelAttribute, KernelChoices, Layout, Specialization, StageChoices,
};
use tombac_msl::{EntryPoint, ResourceKind, SimdWidth, Stage};

use super::{ComputePipelineDescriptor, stage_in};
use crate::base::cache::Cache;
use crate::base::error::{Error, Result, ensure, guarded};
use crate::base::geometry::Size;
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::library::Function;
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::pipeline::stage::{CompiledStage, pipeline_layout};

/// The variants that a kernel keeps at least.
const VARIANTS: usize = 64;
/// The lengths of threadgroup memory are multiples of this.
const MEMORY_GRANULE: u32 = 16;

/// The index and length of each `[[threadgroup(n)]]` argument in use.
pub(crate) type MemoryLengths = SmallVec<[(u32, u32); 2]>;

/// All that a wgpu pipeline bakes in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariantKey {
    pub size: [u32; 3],
    pub memory: MemoryLengths,
    pub launch: Launch,
    pub arguments: ArgumentChoices,
}

/// How a grid reaches the shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Launch {
    pub grid: Grid,
    pub partial: bool,
    /// Whether the GPU fills in the size of the grid, which it can't in immediate data.
    pub indirect: bool,
    /// Whether the encoder has a stage-in region.
    pub has_region: bool,
}

impl Launch {
    pub const WHOLE: Self =
        Self { grid: Grid::Direct, partial: false, indirect: false, has_region: false };
    pub const INDIRECT: Self = Self { grid: Grid::Folded, indirect: true, ..Self::WHOLE };
}

pub(crate) struct Variant {
    pub pipeline: wgpu::ComputePipeline,
    pub stage: CompiledStage,
}

/// What a pipeline state is a handle to.
pub(crate) struct Kernel {
    pub id: ResourceId,
    pub device: Device,
    pub label: Option<String>,
    pub entry_point: Arc<EntryPoint>,
    pub signature: Signature,
    pub max_threads: u32,
    pub simd_width: u32,
    pub static_memory: u32,
    fixed: Fixed,
    whole_simdgroups: bool,
    memory_arguments: Vec<MemoryArgument>,
    variants: Mutex<Cache<VariantKey, Arc<Variant>>>,
}

/// What all variants of a kernel are compiled with.
struct Fixed {
    simd: SimdWidth,
    stage_in: Vec<KernelAttribute>,
}

struct MemoryArgument {
    name: String,
    index: u32,
    optional: bool,
}

impl Kernel {
    pub fn new(
        device: &Device,
        function: &Function,
        descriptor: &ComputePipelineDescriptor,
    ) -> Result<Self> {
        let entry_point = function.entry_point()?;
        let memory_arguments = memory_arguments(&entry_point);
        let fixed = Fixed {
            simd: function.library().simd_width(),
            stage_in: stage_in::attributes(
                &entry_point,
                descriptor.stage_input_descriptor.as_ref(),
            )?,
        };
        let simd_width = fixed
            .simd
            .lanes(&ArgumentChoices::default().specialization(device, Stage::Kernel).target);
        let mut probe = VariantKey {
            size: [most_threads(device, &entry_point, descriptor)?, 1, 1],
            memory: memory_arguments.iter().map(|it| (it.index, MEMORY_GRANULE)).collect(),
            launch: Launch { partial: true, ..Launch::WHOLE },
            arguments: ArgumentChoices::default(),
        };
        // Emulating SIMD-groups takes memory for each thread, so fewer threads may fit.
        let compile = |key: &VariantKey| -> Result<Layout> {
            Ok(entry_point.specialize(&specialization(device, &fixed, key))?.layout)
        };
        let memory_of = |layout: &Layout| {
            ensure_memory_fits(device, function.name(), layout).map(|()| layout.threadgroup_memory)
        };
        let (layout, memory) = loop {
            let layout = compile(&probe)?;
            // Where every threadgroup is whole, the code for other sizes goes, with its memory.
            let whole = VariantKey { launch: Launch::WHOLE, ..probe.clone() };
            match memory_of(&layout).or_else(|_| memory_of(&compile(&whole)?)) {
                Ok(memory) => break (layout, memory),
                Err(_) if probe.size[0] >= 2 * simd_width => probe.size[0] /= 2,
                Err(error) => return Err(error),
            }
        };
        let lent = MEMORY_GRANULE * memory_arguments.len() as u32;
        Ok(Self {
            id: ResourceId::fresh(),
            device: device.clone(),
            label: descriptor.label.clone(),
            max_threads: probe.size[0],
            simd_width,
            static_memory: memory.saturating_sub(lent),
            signature: Signature::new(device, function.name(), Stage::Kernel, layout),
            entry_point,
            fixed,
            whole_simdgroups: descriptor.thread_group_size_is_multiple_of_thread_execution_width,
            memory_arguments,
            variants: Mutex::new(Cache::new(VARIANTS)),
        })
    }

    /// Checks the size of a threadgroup.
    #[inline(always)]
    pub fn check_threadgroup_size(&self, size: [u32; 3]) -> Result<()> {
        let [width, height, depth] = size.map(u64::from);
        let threads = (width * height).saturating_mul(depth);
        // The width of SIMD-groups is a power of two.
        let is_whole = !self.whole_simdgroups || threads & u64::from(self.simd_width - 1) == 0;
        if is_whole && (1..=self.max_threads.into()).contains(&threads) {
            return Ok(());
        }
        self.explain_threadgroup_size(size.map(|extent| extent as usize).into())
    }

    /// The same check, with the reason for a failure.
    #[cold]
    pub fn explain_threadgroup_size(&self, size: Size) -> Result<()> {
        let threads = size.width.saturating_mul(size.height).saturating_mul(size.depth);
        let (most, width) = (self.max_threads as usize, self.simd_width as usize);
        ensure!(threads != 0, "threads_per_threadgroup({size}) must not be 0 along any axis");
        ensure!(
            threads <= most,
            "threads_per_threadgroup({size}) has {threads} threads, but must have <= {most}, the \
             pipeline's max_total_threads_per_threadgroup"
        );
        ensure!(
            !self.whole_simdgroups || threads.is_multiple_of(width),
            "threads_per_threadgroup({size}) must be a multiple of the thread execution \
             width({width}), as the pipeline's descriptor promises"
        );
        Ok(())
    }

    /// Checks the lengths of threadgroup memory, which `length_at` gives by index.
    #[inline]
    pub fn threadgroup_memory(&self, length_at: impl Fn(u32) -> u32) -> Result<MemoryLengths> {
        let mut lengths = MemoryLengths::new();
        for MemoryArgument { name, index, optional } in &self.memory_arguments {
            let length = whole_granules(length_at(*index));
            if length == 0 && !optional {
                let message =
                    format!("missing threadgroup memory length at index {index} for `{name}`");
                return Err(self.signature.blame(Error::invalid(message)));
            }
            lengths.push((*index, length));
        }
        Ok(lengths)
    }

    /// The variant for `key`, made if need be.
    pub fn variant(&self, key: &VariantKey) -> Result<Arc<Variant>> {
        // Compiling under the lock keeps threads that want one variant from each making it.
        let mut variants = self.variants.lock();
        if let Some(variant) = variants.get(key) {
            return Ok(variant);
        }
        let variant = Arc::new(guarded("compiling a kernel", || self.compile(key))?);
        variants.insert(key.clone(), Arc::clone(&variant));
        Ok(variant)
    }

    fn compile(&self, key: &VariantKey) -> Result<Variant> {
        let (device, name) = (&self.device, &self.entry_point.interface().name);
        let choices = specialization(device, &self.fixed, key);
        let shader = CompiledStage::translate(device, &self.entry_point, &choices)?;
        ensure_memory_fits(device, name, &shader.layout)?;
        let stage = CompiledStage::from_shader(device, self.entry_point.interface(), shader)?;
        let gpu = device.gpu();
        let pipeline = gpu.checked("creating a compute pipeline", || {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(self.label.as_ref().unwrap_or(name)),
                layout: Some(&pipeline_layout(device, &[&stage], None)),
                module: &stage.module,
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[],
                    // Metal leaves it undefined.
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            })
        })?;
        if let (Some(width), Some(widths)) =
            (pipeline.get_subgroup_size(), &gpu.caps.subgroup_widths)
            && !widths.contains(&width)
        {
            return Err(Error::unsupported(format!(
                "the driver gave `{name}` SIMD-groups of {width} lanes, where {widths:?} were expected"
            )));
        }
        gpu.counters.pipelines_created.increment();
        Ok(Variant { pipeline, stage })
    }
}

/// The length that threadgroup memory gets when `length` is asked for.
#[inline]
pub(crate) fn whole_granules(length: u32) -> u32 {
    length.min(1 << 30).next_multiple_of(MEMORY_GRANULE)
}

fn specialization(device: &Device, fixed: &Fixed, key: &VariantKey) -> Specialization {
    let mut kernel = KernelChoices::default();
    kernel.stage_in.clone_from(&fixed.stage_in);
    kernel.has_region = key.launch.has_region;
    kernel.threadgroup_size = Some(key.size);
    kernel.threadgroup_memory = key.memory.to_vec();
    kernel.grid = key.launch.grid;
    kernel.partial_threadgroups = key.launch.partial;
    let mut specialization = key.arguments.specialization(device, Stage::Kernel);
    specialization.simd = fixed.simd;
    specialization.stage = StageChoices::Kernel(kernel);
    if key.launch.indirect {
        specialization.target.limits.immediate_words = 0..0;
    }
    specialization
}

fn memory_arguments(entry_point: &EntryPoint) -> Vec<MemoryArgument> {
    let resources = entry_point.interface().resources.iter();
    resources
        .filter(|it| matches!(it.kind, ResourceKind::Threadgroup(_)))
        .filter(|it| it.usage.is_any())
        .map(|it| MemoryArgument {
            name: it.name.clone(),
            index: it.index,
            optional: it.usage.null_tested,
        })
        .collect()
}

/// The lowest of the limits that the device, the source and the descriptor set.
fn most_threads(
    device: &Device,
    entry_point: &EntryPoint,
    descriptor: &ComputePipelineDescriptor,
) -> Result<u32> {
    let declared = entry_point.interface().max_total_threads_per_threadgroup.map(|it| it as usize);
    let promised = Some(descriptor.max_total_threads_per_threadgroup).filter(|&it| it != 0);
    if let (Some(declared), Some(promised)) = (declared, promised) {
        ensure!(
            declared == promised,
            "max_total_threads_per_threadgroup({promised}) must match the kernel's \
             attribute({declared})"
        );
    }
    let limit = device.max_threads_per_threadgroup().width;
    Ok(declared.or(promised).map_or(limit, |most| most.clamp(1, limit)) as u32)
}

fn ensure_memory_fits(device: &Device, name: &str, layout: &Layout) -> Result<()> {
    let (needed, limit) = (layout.threadgroup_memory, device.max_threadgroup_memory_length());
    ensure!(
        needed as usize <= limit,
        "the threadgroup memory size({needed}) of kernel function `{name}` exceeds the maximum \
         threadgroup memory allowed({limit})"
    );
    Ok(())
}
