//! What a function takes from its argument tables, and the variants that those can call for.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tombac_msl::Stage;
use tombac_msl::runtime::{
    BufferArgument, BufferChoices, BufferOffsets, BufferSpace, Layout, SamplerSource,
    Specialization, Stride, TextureChoices,
};

use super::bind_groups::BindGroups;
use super::entries::{EntrySet, buffer_entry, sampler_entry, texture_entry};
use crate::base::error::Error;
use crate::base::per_stage;
use crate::device::Device;
use crate::gpu::{GpuBuffer, ResourceId};

/// The part of a variant's key that depends on what is bound. The default is the usual case.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ArgumentChoices {
    /// Whether some `constant` argument can't be a uniform buffer where it is.
    pub storage_only: bool,
    /// A bit for each index whose bytes, from `set_bytes`, may travel as immediate data.
    pub host_bytes: u32,
    /// What is seldom needed, kept apart so that the usual key is small.
    pub buffers: Option<Arc<BufferChoices>>,
    pub textures: Option<Arc<TextureChoices>>,
}

impl ArgumentChoices {
    /// What a function of `stage` is compiled with on `device`, apart from its stage's own choices.
    pub fn specialization(&self, device: &Device, stage: Stage) -> Specialization {
        let mut specialization = Specialization::default();
        specialization.target = crate::gpu::target::target(device.caps(), stage);
        specialization.first_group = Some(per_stage::position(stage) as u32 * Layout::GROUPS);
        specialization.buffers = self.buffers.as_deref().cloned().unwrap_or_default();
        specialization.buffers.host_bytes = self.host_bytes;
        // Vertex functions get a new offset with most draws, and immediates are the cheapest way.
        let immediate = !specialization.target.limits.immediate_words.is_empty();
        // With other bindings, other arguments might be uniform than those that were checked.
        let BufferChoices { aliases, null, overlong, .. } = &specialization.buffers;
        let rebinds = !(aliases.is_empty() && null.is_empty() && overlong.is_empty());
        let storage_only = self.storage_only || rebinds || (stage == Stage::Vertex && immediate);
        specialization.buffers.offsets =
            if storage_only { BufferOffsets::Any } else { BufferOffsets::AnyInStorage };
        specialization.textures = self.textures.as_deref().cloned().unwrap_or_default();
        specialization
    }
}

/// What one function of a pipeline state takes.
pub(crate) struct Signature {
    /// From [`BindGroups::shader_id`].
    pub id: ResourceId,
    pub stage: Stage,
    /// As in messages: "kernel function `blur`".
    subject: String,
    /// That of the function compiled with the default [`ArgumentChoices`].
    pub layout: Layout,
    /// Every entry that the function reads.
    pub entries: EntrySet,
    /// The entries that hold its argument buffers.
    pub argument_buffers: EntrySet,
    pub buffer_rules: Vec<BufferRule>,
    pub texture_entries: Vec<usize>,
    pub sampler_entries: Vec<usize>,
    /// The choices for a table in which all of [`Layout::strides`] are aligned, if it has any.
    pub aligned_strides: Option<Arc<BufferChoices>>,
    /// Whether a `constant` argument has been at an offset where no uniform buffer can start.
    /// From then on one variant serves all offsets, so that changing them never changes pipelines.
    pub storage_only: AtomicBool,
    /// Whether variants were made ahead. From then on, only [those](Self::warm_choices) are chosen
    /// where they can serve.
    pub is_warmed: AtomicBool,
}

/// What a function needs of one buffer argument, in the form that is quickest to test.
pub(crate) struct BufferRule {
    pub argument: BufferArgument,
    pub entry: usize,
    pub dirty_bit: EntrySet,
    /// Whether the function accesses it. Otherwise it only tests it for null.
    pub is_accessed: bool,
    /// The bytes that must follow the offset.
    pub min_size: u64,
    /// The bits that a valid offset doesn't have.
    pub invalid_bits: u64,
    /// The bits of an offset that take a variant for misaligned accesses.
    pub misaligned_bits: u64,
    /// Its size, if it is a uniform buffer in the usual variant.
    pub uniform_size: Option<u32>,
    /// The strides that are in it, or `None` if the function has no strides at all.
    pub strides: Option<Vec<Stride>>,
}

impl Signature {
    /// `layout` is that of the function compiled with the default [`ArgumentChoices`].
    pub fn new(device: &Device, name: &str, stage: Stage, layout: Layout) -> Self {
        let bound = layout.buffers.iter().flat_map(|binding| {
            binding.arguments.iter().map(|it| BufferRule::new(&layout, it, Some(binding.space)))
        });
        let tested = layout.tested_buffers.iter().map(|it| BufferRule::new(&layout, it, None));
        let buffer_rules: Vec<_> = tested.chain(bound).collect();

        let textures = layout.textures.iter().map(|binding| &binding.argument);
        let texture_entries = sorted(textures.chain(&layout.nullable_textures).map(texture_entry));
        let samplers = layout.samplers.iter().filter_map(|binding| match &binding.source {
            SamplerSource::Argument(slot) => Some(slot),
            SamplerSource::Constant(_) => None,
        });
        let sampler_entries = sorted(samplers.chain(&layout.baked_samplers).map(sampler_entry));

        let mut entries: EntrySet = buffer_rules.iter().map(|rule| rule.dirty_bit).collect();
        if !(texture_entries.is_empty() && sampler_entries.is_empty()) {
            entries |= EntrySet::TEXTURES;
        }
        let outermost = layout.members.iter().map(|it| EntrySet::buffer(it.buffer_index as usize));
        let aligned_strides = (!layout.strides.is_empty()).then(|| {
            let mut choices = BufferChoices::default();
            choices.aligned_strides.clone_from(&layout.strides);
            Arc::new(choices)
        });
        Self {
            id: BindGroups::of(device).shader_id(stage, &layout),
            stage,
            subject: format!("{} function `{name}`", stage.name()),
            entries,
            argument_buffers: outermost.collect(),
            buffer_rules,
            texture_entries,
            sampler_entries,
            aligned_strides,
            layout,
            storage_only: AtomicBool::new(false),
            is_warmed: AtomicBool::new(false),
        }
    }

    /// The buffer arguments that the function reads or writes.
    pub fn buffers(&self) -> impl Iterator<Item = &BufferArgument> {
        self.layout.buffers.iter().flat_map(|binding| &binding.arguments)
    }

    /// The choices to make variants for ahead of any table: with buffers for the small arguments,
    /// and with bytes.
    pub fn warm_choices(&self) -> Vec<ArgumentChoices> {
        self.is_warmed.store(true, Relaxed);
        let with = |host_bytes| ArgumentChoices { host_bytes, ..self.usual_choices() };
        let mut choices = vec![with(0), with(self.layout.inlinable)];
        let buffers = self.aligned_strides.clone();
        choices.push(ArgumentChoices { buffers, ..with(self.layout.inlinable) });
        choices.dedup();
        choices
    }

    /// The choices for a table of buffers that needs nothing special.
    #[inline]
    pub fn usual_choices(&self) -> ArgumentChoices {
        ArgumentChoices { storage_only: self.storage_only.load(Relaxed), ..Default::default() }
    }

    /// Whether it reaches anything through an argument buffer. Its pass is then replayed only when
    /// its turn has come, since replay reads the handles.
    #[inline]
    pub fn has_members(&self) -> bool {
        self.argument_buffers != EntrySet::NONE
    }

    /// Prefixes an error with the function's kind and name.
    #[cold]
    pub fn blame(&self, error: Error) -> Error {
        error.context(&self.subject)
    }
}

impl BufferRule {
    /// `space` is that of the argument's binding, if it has one.
    fn new(layout: &Layout, argument: &BufferArgument, space: Option<BufferSpace>) -> Self {
        let (entry, is_accessed) = (buffer_entry(argument), space.is_some());
        let if_accessed = |value: u64| if is_accessed { value } else { 0 };
        // An object aligned to more than a vector is still read a vector at a time.
        let low_bits = |align: u32| if_accessed(u64::from(align).min(GpuBuffer::GRANULE) - 1);
        let strides = layout.strides.iter().filter(|stride| stride.index as usize == entry);
        Self {
            argument: argument.clone(),
            entry,
            dirty_bit: EntrySet::buffer(entry),
            is_accessed,
            min_size: if_accessed(argument.min_size.into()),
            invalid_bits: low_bits(argument.align),
            misaligned_bits: low_bits(argument.assumed_align),
            uniform_size: match space {
                Some(BufferSpace::Uniform { size }) => Some(size),
                _ => None,
            },
            strides: (is_accessed && !layout.strides.is_empty())
                .then(|| strides.copied().collect()),
        }
    }
}

fn sorted(entries: impl Iterator<Item = usize>) -> Vec<usize> {
    entries.collect::<BTreeSet<_>>().into_iter().collect()
}
