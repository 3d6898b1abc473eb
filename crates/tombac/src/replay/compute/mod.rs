//! Replays compute passes. Consecutive encoders share one wgpu pass, and what is set on it.

mod grid;
mod indirect;
mod state;

use smallvec::SmallVec;
use tombac_msl::Stage;

use super::argument::{ArgumentCopies, Binder};
use super::{Pass, Replay};
use crate::base::error::Result;
use crate::device::Device;
use crate::record::compute::{Command, CommandList, ComputePass, Extent};
use crate::record::debug::DebugCommand;
use crate::resource::sample_buffer::Sample;
use state::{EncoderState, LastVariant};

impl Pass for ComputePass {
    fn debug(&mut self, command: DebugCommand) {
        self.list.commands.push(Command::Debug(command));
    }

    fn reads_back(&self) -> bool {
        self.has_members
    }

    fn split_latest(&mut self) -> Option<Box<dyn Pass>> {
        Some(Box::new(self.take_latest()?))
    }

    fn check(&self, device: &Device) -> Result<()> {
        let longest = device.caps().limits.max_compute_workgroups_per_dimension;
        let (mut state, mut variant) = (EncoderState::default(), LastVariant::default());
        let mut binder = Binder::new(device);
        for command in &self.list.commands {
            state.apply(command, &self.list, &mut binder)?;
            if let Command::Dispatch { extent, threads_per_threadgroup } = command {
                let mut check = || {
                    let dispatch = state.dispatch(extent, *threads_per_threadgroup, longest)?;
                    binder.check(device, &dispatch.kernel.signature, &mut state.table)?;
                    variant.select(&dispatch, &state, binder.choices(Stage::Kernel))
                };
                check().map_err(|error| error.context(extent.call()))?;
            }
        }
        Ok(())
    }

    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()> {
        let mut start = 0;
        while let Some((index, sample)) = replay_to_sample(&self.list, start, label, cx)? {
            cx.take_sample(sample)?;
            start = index + 1;
        }
        Ok(())
    }
}

/// Replays the commands from `start` up to the next timestamp, which it gives with its position.
fn replay_to_sample<'p>(
    list: &'p CommandList,
    start: usize,
    label: Option<&str>,
    cx: &mut Replay<'_>,
) -> Result<Option<(usize, &'p Sample)>> {
    let commands = &list.commands;
    let mut applied = cx.take_state().unwrap_or_else(|| Box::new(AppliedState::new(cx)));
    // Other work has ended the wgpu pass since the last compute encoder, and may have read or
    // written what that had bound.
    if applied.epoch != cx.compute_epoch() {
        applied.binder.forget_pass();
    }
    let state = EncoderState::default();
    let mut player = Player { cx, state, applied: &mut applied, debug_groups: SmallVec::new() };
    if let Some(label) = label {
        player.push_debug_group(label);
    }

    // A timestamp ends the submission, so what the encoder set before it is set again.
    let earlier = commands[..start].rsplit(|it| matches!(it, Command::NextEncoder)).next();
    for command in earlier.into_iter().flatten().filter(|command| command.sets_state()) {
        player.play(command, list)?;
    }
    let mut end = None;
    for (index, command) in (start..).zip(&commands[start..]) {
        if let Command::Sample(sample) = command {
            end = Some((index, sample));
            break;
        }
        player.play(command, list)?;
    }

    player.suspend_debug_groups();
    cx.put_state(applied);
    Ok(end)
}

/// What is set on the shared wgpu pass. It lasts from one encoder to the next.
struct AppliedState {
    /// The [`Replay::compute_epoch`] of the pass that the rest is true of.
    epoch: u64,
    binder: Binder,
    variant: LastVariant,
    has_pipeline: bool,
    copies: ArgumentCopies,
}

impl AppliedState {
    fn new(cx: &Replay<'_>) -> Self {
        Self {
            epoch: cx.compute_epoch(),
            binder: Binder::new(cx.device()),
            variant: LastVariant::default(),
            has_pipeline: false,
            copies: ArgumentCopies::default(),
        }
    }

    /// Notes that the wgpu pass is new, or that a kernel of Tombac's own has used it.
    fn resend(&mut self) {
        self.binder.resend();
        self.has_pipeline = false;
    }

    /// The wgpu pass, with the variant that was just bound and its bindings.
    #[inline(always)]
    fn prepare<'c>(&mut self, cx: &'c mut Replay<'_>) -> &'c mut wgpu::ComputePass<'static> {
        if std::mem::replace(&mut self.epoch, cx.compute_epoch()) != cx.compute_epoch() {
            self.resend();
        }
        let pass = cx.compute_pass();
        if !std::mem::replace(&mut self.has_pipeline, true) {
            pass.set_pipeline(&self.variant.get().pipeline);
        }
        self.binder.flush(pass);
        pass
    }
}

/// Goes through the commands of a pass.
struct Player<'p, 'r, 'd> {
    cx: &'r mut Replay<'d>,
    state: EncoderState<'p>,
    applied: &'r mut AppliedState,
    debug_groups: SmallVec<[&'p str; 2]>,
}

impl<'p> Player<'p, '_, '_> {
    #[inline(always)]
    fn play(&mut self, command: &'p Command, list: &'p CommandList) -> Result<()> {
        match command {
            Command::Dispatch { extent, threads_per_threadgroup } => {
                let dispatched = self.dispatch(extent, *threads_per_threadgroup);
                dispatched.map_err(|error| error.context(extent.call()))?;
            }
            Command::Debug(DebugCommand::Push(name)) => self.push_debug_group(name),
            Command::Debug(DebugCommand::Pop) => {
                self.debug_groups.pop();
                self.cx.compute_pass().pop_debug_group();
            }
            Command::Debug(signpost) => signpost.apply(self.cx.compute_pass()),
            _ => self.state.apply(command, list, &mut self.applied.binder)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn dispatch(&mut self, extent: &Extent, threadgroup_size: [u32; 3]) -> Result<()> {
        let longest = self.cx.gpu().caps.limits.max_compute_workgroups_per_dimension;
        let dispatch = self.state.dispatch(extent, threadgroup_size, longest)?;

        // Reading an argument buffer may end the wgpu pass, which no debug group may outlive.
        let mut has_ended_pass = false;
        let (signature, table) = (&dispatch.kernel.signature, &mut self.state.table);
        self.applied.binder.choose(self.cx, signature, table, |cx| {
            self.debug_groups.iter().for_each(|_| cx.compute_pass().pop_debug_group());
            has_ended_pass = true;
        })?;
        if has_ended_pass {
            self.resume_debug_groups();
        }

        let AppliedState { binder, variant, has_pipeline, copies, .. } = &mut *self.applied;
        *has_pipeline &= !variant.select(&dispatch, &self.state, binder.choices(Stage::Kernel))?;
        let grid = &dispatch.grid;
        if grid.is_empty() {
            return Ok(());
        }
        let (stage, table) = (&variant.get().stage, &mut self.state.table);
        binder.bind(self.cx, stage, table, copies, |parameter| grid.parameter(parameter))?;

        let has_copies = !copies.is_empty();
        if has_copies {
            self.outside_pass(ArgumentCopies::before)?;
        }
        if let Extent::Indirect(buffer, offset) = extent {
            let AppliedState { binder, variant, .. } = &mut *self.applied;
            let stage = &variant.get().stage;
            let parameters = binder.lend_parameter_block(stage);
            let (arguments, offset) =
                indirect::prepare(self.cx, &stage.name, buffer, *offset, parameters)?;
            self.applied.resend();
            self.applied.prepare(self.cx).dispatch_workgroups_indirect(arguments.raw(), offset);
        } else {
            let [x, y, z] = grid.workgroups;
            self.applied.prepare(self.cx).dispatch_workgroups(x, y, z);
        }
        if has_copies {
            self.outside_pass(ArgumentCopies::after)?;
        } else {
            self.applied.copies.textures.forget_writes();
        }
        Ok(())
    }

    /// Runs a step that may end the wgpu pass, or use it for kernels of its own.
    #[inline(never)]
    fn outside_pass(
        &mut self,
        step: fn(&mut ArgumentCopies, &mut Replay<'_>) -> Result<()>,
    ) -> Result<()> {
        self.suspend_debug_groups();
        step(&mut self.applied.copies, self.cx)?;
        self.applied.resend();
        self.resume_debug_groups();
        Ok(())
    }

    fn push_debug_group(&mut self, name: &'p str) {
        self.debug_groups.push(name);
        self.cx.compute_pass().push_debug_group(name);
    }

    /// Closes the debug groups on the wgpu pass, so that it can end.
    fn suspend_debug_groups(&mut self) {
        self.debug_groups.iter().for_each(|_| self.cx.compute_pass().pop_debug_group());
    }

    fn resume_debug_groups(&mut self) {
        self.debug_groups.iter().for_each(|name| self.cx.compute_pass().push_debug_group(name));
    }
}
