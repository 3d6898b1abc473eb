//! What a compute encoder records, and its replay. Consecutive encoders share one wgpu pass, and
//! what is set on it.

pub(crate) mod grid;
pub(crate) mod indirect;

use std::sync::Arc;

use smallvec::SmallVec;

use super::argument::{Binder, Detours, Table};
use super::{Pass, Replay};
use crate::base::error::{Error, Result};
use crate::base::geometry::Size;
use crate::device::Device;
use crate::gpu::ResourceId;
use crate::pipeline::compute::ComputePipelineState;
use crate::pipeline::compute::variant::{Kernel, Variant, VariantKey, whole_granules};
use crate::record::argument::change::{Change, InlineBytes, MAX_BUFFERS};
use crate::record::debug::DebugCommand;
use crate::record::list_pool::{Pooled, Reusable, append};
use crate::resource::buffer::Buffer;
use crate::resource::sample_buffer::Sample;
use grid::{Plan, StageInRegion};

/// The commands of one encoder, or of several in a row that have no label and take no timestamps
/// at their ends. Sharing a pass spares each its own memory.
pub(crate) struct ComputePass {
    pub(crate) list: Pooled<CommandList>,
    /// Where the commands and the bytes of the latest encoder begin.
    latest: (usize, usize),
    /// Whether a kernel has an argument buffer with handles in it, which replay reads.
    pub(crate) has_members: bool,
}

#[derive(Default)]
pub(crate) struct CommandList {
    pub commands: Vec<Command>,
    pub bytes: InlineBytes,
}

impl Reusable for CommandList {
    fn empty(&mut self) {
        self.commands.empty();
        self.bytes.empty();
    }
}

pub(crate) enum Command {
    /// Another encoder begins, with nothing set.
    NextEncoder,
    Pipeline(ComputePipelineState),
    Argument(Change),
    ThreadgroupMemory {
        index: u8,
        length: u32,
    },
    StageInRegion(StageInRegion),
    Dispatch {
        extent: Extent,
        threads_per_threadgroup: [u32; 3],
    },
    Sample(Sample),
    Debug(DebugCommand),
}

impl Command {
    /// Whether the command sets something that later ones rely on.
    fn lasts(&self) -> bool {
        !matches!(
            self,
            Self::Dispatch { .. } | Self::Sample(_) | Self::Debug(DebugCommand::Signpost(_))
        )
    }
}

/// How far a dispatch reaches.
pub(crate) enum Extent {
    Threadgroups([u32; 3]),
    Threads([u32; 3]),
    Indirect(Buffer, u64),
}

impl Extent {
    /// For threadgroups of `size`, which is not 0 along any axis.
    #[inline(always)]
    fn plan(&self, size: [u32; 3]) -> Plan {
        match *self {
            Self::Threadgroups(threadgroups) => Plan::of_threadgroups(threadgroups),
            Self::Threads(threads) => Plan::of_threads(threads, size),
            Self::Indirect(..) => Plan::INDIRECT,
        }
    }

    /// The name of the call that dispatches it.
    fn call(&self) -> &'static str {
        match self {
            Self::Threadgroups(_) => "dispatch_threadgroups",
            Self::Threads(_) => "dispatch_threads",
            Self::Indirect(..) => "dispatch_threadgroups_indirect",
        }
    }
}

impl Pass for ComputePass {
    fn debug(&mut self, command: DebugCommand) {
        self.list.commands.push(Command::Debug(command));
    }

    fn reads_back(&self) -> bool {
        self.has_members
    }

    fn split_latest(&mut self) -> Option<Box<dyn Pass>> {
        let (commands, bytes) = std::mem::take(&mut self.latest);
        let mut latest =
            Self { list: Pooled::default(), latest: (0, 0), has_members: self.has_members };
        latest.list.commands =
            self.list.commands.drain(commands.checked_sub(1)?..).skip(1).collect();
        latest.list.bytes = self.list.bytes.split_off(bytes);
        for command in &mut latest.list.commands {
            if let Command::Argument(change) = command {
                change.rebase(bytes);
            }
        }
        Some(Box::new(latest))
    }

    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()> {
        let mut start = 0;
        while let Some((index, sample)) = self.replay_part(start, label, cx)? {
            sample.take(cx)?;
            start = index + 1;
        }
        Ok(())
    }
}

impl ComputePass {
    pub(crate) fn new(device: &Device) -> Self {
        Self { list: Pooled::new(device), latest: (0, 0), has_members: false }
    }

    /// Makes it the pass of one more encoder.
    #[inline]
    pub(crate) fn resume(&mut self) {
        append(&mut self.list.commands, || Command::NextEncoder);
        self.latest = (self.list.commands.len(), self.list.bytes.len());
    }

    /// Replays the commands from `start` up to the next sample, which it gives with its place.
    /// Nothing outlives the submission that a sample ends, so what the encoder's earlier commands
    /// set is set again.
    fn replay_part(
        &self,
        start: usize,
        label: Option<&str>,
        cx: &mut Replay<'_>,
    ) -> Result<Option<(usize, &Sample)>> {
        let CommandList { commands, bytes } = &*self.list;
        let mut applied = cx.take_state().unwrap_or_else(|| Box::new(Applied::new(cx)));
        let mut player = Player {
            cx,
            applied: &mut applied,
            kernel: None,
            // A kernel is compiled at its first dispatch in any case.
            table: Table::new(true),
            memory: [0; MAX_BUFFERS],
            region: None,
            debug_groups: SmallVec::new(),
        };
        if let Some(label) = label {
            player.push_debug_group(label);
        }
        let earlier = commands[..start].rsplit(|it| matches!(it, Command::NextEncoder)).next();
        for command in earlier.into_iter().flatten().filter(|command| command.lasts()) {
            player.play(command, bytes)?;
        }
        let mut end = None;
        for (index, command) in (start..).zip(&commands[start..]) {
            if let Command::Sample(sample) = command {
                end = Some((index, sample));
                break;
            }
            player.play(command, bytes)?;
        }
        while !player.debug_groups.is_empty() {
            player.pop_debug_group();
        }
        cx.put_state(applied);
        Ok(end)
    }
}

/// What is set on the shared wgpu pass.
struct Applied {
    /// That of the pass which the rest is true of.
    epoch: u64,
    binder: Binder,
    /// The variant dispatched last, with its kernel's id and its key.
    variant: Option<(ResourceId, VariantKey, Arc<Variant>)>,
    variant_is_set: bool,
    detours: Detours,
}

impl Applied {
    fn new(cx: &Replay<'_>) -> Self {
        Self {
            epoch: cx.compute_epoch(),
            binder: Binder::new(cx.device()),
            variant: None,
            variant_is_set: false,
            detours: Detours::default(),
        }
    }
}

/// The state of one encoder, as its commands are replayed.
struct Player<'p, 'r, 'd> {
    cx: &'r mut Replay<'d>,
    applied: &'r mut Applied,
    kernel: Option<&'p Kernel>,
    table: Table<'p>,
    memory: [u32; MAX_BUFFERS],
    region: Option<StageInRegion>,
    debug_groups: SmallVec<[&'p str; 2]>,
}

impl<'p> Player<'p, '_, '_> {
    #[inline(always)]
    fn play(&mut self, command: &'p Command, bytes: &'p InlineBytes) -> Result<()> {
        match command {
            Command::NextEncoder => {
                (self.kernel, self.memory, self.region) = (None, [0; MAX_BUFFERS], None);
                self.table.clear();
            }
            Command::Pipeline(pipeline) => self.kernel = Some(&pipeline.0),
            Command::Argument(change) => self.table.apply(change, bytes)?,
            Command::ThreadgroupMemory { index, length } => {
                self.memory[usize::from(*index)] = *length
            }
            Command::StageInRegion(region) => self.region = Some(*region),
            Command::Dispatch { extent, threads_per_threadgroup } => {
                if self.cx.gpu().caps.uncached {
                    self.applied.binder.forget_pass();
                    self.applied.variant = None;
                }
                if self.dispatch_like_the_last(extent, threads_per_threadgroup).is_none() {
                    let dispatched = self.dispatch(extent, *threads_per_threadgroup);
                    dispatched.map_err(|error| error.context(extent.call()))?;
                }
            }
            Command::Sample(_) => unreachable!("samples are taken between the parts of a pass"),
            Command::Debug(DebugCommand::Push(name)) => self.push_debug_group(name),
            Command::Debug(DebugCommand::Pop) => self.pop_debug_group(),
            Command::Debug(signpost) => signpost.apply(self.cx.compute_pass()),
        }
        Ok(())
    }

    /// The short way, for a dispatch of the last variant whose arguments bind at a glance.
    #[inline(always)]
    fn dispatch_like_the_last(&mut self, extent: &Extent, size: &[u32; 3]) -> Option<()> {
        let (kernel, Applied { variant, binder, .. }) = (self.kernel?, &mut *self.applied);
        let (id, last, variant) = variant.as_ref()?;
        let has_memory = |&(index, length): &(u32, u32)| {
            self.memory.get(index as usize).is_some_and(|&it| whole_granules(it) == length)
        };
        (*id == kernel.id && last.size == *size && last.memory.iter().all(has_memory))
            .then_some(())?;
        let plan = extent.plan(*size).with_region(self.region);
        let function = (&variant.stage, &kernel.signature);
        let is_bound = plan.fits(self.cx.gpu().caps.limits.max_compute_workgroups_per_dimension)
            && plan.launch == last.launch
            && last.arguments.has_plain_buffers()
            && binder.bind_at_a_glance(self.cx, function, &mut self.table, |it| plan.parameter(it));
        let [x, y, z] = plan.workgroups;
        is_bound.then(|| self.prepared_pass().dispatch_workgroups(x, y, z))
    }

    #[inline(never)]
    fn dispatch(&mut self, extent: &Extent, size: [u32; 3]) -> Result<()> {
        let kernel =
            self.kernel.ok_or_else(|| Error::invalid("no compute pipeline state is set"))?;
        let size = kernel.threadgroup_size(Size::from(size.map(|extent| extent as usize)))?;
        let longest = self.cx.gpu().caps.limits.max_compute_workgroups_per_dimension;
        let plan = extent.plan(size).with_region(self.region).folded(longest)?;
        if kernel.signature.has_members() {
            self.follow(kernel)?;
        }
        let key = VariantKey {
            size,
            memory: kernel
                .threadgroup_memory(|index| self.memory.get(index as usize).map_or(0, |&it| it))?,
            launch: plan.launch,
            arguments: kernel.signature.choose(self.cx.device(), &mut self.table)?,
        };
        if !plan.launch.indirect && plan.workgroups.contains(&0) {
            return Ok(());
        }

        let Applied { variant, variant_is_set, binder, detours, .. } = &mut *self.applied;
        let variant = match variant {
            Some((id, last, variant)) if *id == kernel.id && *last == key => variant,
            _ => {
                let found = kernel.variant(&key)?;
                *variant_is_set = false;
                &variant.insert((kernel.id, key, found)).2
            }
        };
        let function = (&variant.stage, &kernel.signature);
        binder.bind(self.cx, function, &mut self.table, detours, |it| plan.parameter(it))?;

        if detours.is_empty() {
            self.launch(extent, &plan)?;
            return self.applied.detours.after(self.cx);
        }
        self.outside_pass(Detours::before)?;
        self.launch(extent, &plan)?;
        self.outside_pass(Detours::after)
    }

    /// Dispatches the variant that was just bound.
    fn launch(&mut self, extent: &Extent, plan: &Plan) -> Result<()> {
        let Extent::Indirect(buffer, offset) = extent else {
            let [x, y, z] = plan.workgroups;
            self.prepared_pass().dispatch_workgroups(x, y, z);
            return Ok(());
        };
        let Applied { binder, variant, variant_is_set, .. } = &mut *self.applied;
        let (.., variant) = variant.as_ref().expect("a variant is chosen before its launch");
        let block = binder.lend_parameter_block(&variant.stage).map(|(it, at)| (it.clone(), at));
        let (arguments, offset) =
            indirect::prepare(self.cx, &variant.stage.name, buffer, *offset, block)?;
        binder.resend();
        *variant_is_set = false;
        self.prepared_pass().dispatch_workgroups_indirect(arguments.raw(), offset);
        Ok(())
    }

    /// The wgpu pass, with the variant that was just bound and its bindings.
    #[inline(always)]
    fn prepared_pass(&mut self) -> &mut wgpu::ComputePass<'static> {
        let Applied { epoch, binder, variant, variant_is_set, .. } = &mut *self.applied;
        let current = self.cx.compute_epoch();
        if std::mem::replace(epoch, current) != current {
            binder.resend();
            *variant_is_set = false;
        }
        let pass = self.cx.compute_pass();
        if let (false, Some((.., variant))) = (std::mem::replace(variant_is_set, true), variant) {
            pass.set_pipeline(&variant.pipeline);
        }
        binder.flush(pass);
        pass
    }

    /// Reads the handles in the kernel's argument buffers, which may end the wgpu pass.
    fn follow(&mut self, kernel: &Kernel) -> Result<()> {
        self.debug_groups.iter().for_each(|_| self.cx.compute_pass().pop_debug_group());
        kernel.signature.follow(self.cx, &mut self.table, |_| {})?;
        self.debug_groups.iter().for_each(|name| self.cx.compute_pass().push_debug_group(name));
        Ok(())
    }

    /// Runs a step that may end the wgpu pass, which no debug group may outlive.
    fn outside_pass(
        &mut self,
        step: fn(&mut Detours, &mut Replay<'_>) -> Result<()>,
    ) -> Result<()> {
        self.debug_groups.iter().for_each(|_| self.cx.compute_pass().pop_debug_group());
        step(&mut self.applied.detours, self.cx)?;
        // The step may also have used the pass for kernels of its own.
        self.applied.binder.resend();
        self.applied.variant_is_set = false;
        self.debug_groups.iter().for_each(|name| self.cx.compute_pass().push_debug_group(name));
        Ok(())
    }

    fn push_debug_group(&mut self, name: &'p str) {
        self.debug_groups.push(name);
        self.cx.compute_pass().push_debug_group(name);
    }

    fn pop_debug_group(&mut self) {
        self.debug_groups.pop();
        self.cx.compute_pass().pop_debug_group();
    }
}
