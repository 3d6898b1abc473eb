//! Replays a recorded render pass as one wgpu pass, or as several where it must.
//!
//! There is one loop over the commands. A command that sets something only changes the
//! [`RequestedState`] and raises a dirty bit. A draw executes the [`steps`] of its plan, and each
//! wgpu [`draw`] among those gives the [`open_pass`] whatever is dirty.

mod assembly;
mod attachments;
mod check;
mod checked_blends;
mod draw;
mod draw_run;
mod framebuffer_fetch;
mod hazards;
mod image;
mod layers;
mod open_pass;
mod parameters;
mod resolve;
mod side_pass;
mod state;
mod steps;
mod variant_cache;
mod vertex_prepass;
mod visibility;

use super::argument::{ArgumentCopies, Binder};
use super::{Pass, Replay};
use crate::base::error::{Error, Result};
use crate::base::label::describe;
use crate::device::Device;
use crate::pipeline::render::descriptor::VisibilityResultMode;
use crate::record::debug::DebugCommand;
use crate::record::render::{Command, CommandList, RenderPass};
use attachments::Attachments;
use draw_run::DrawRun;
use framebuffer_fetch::Copies;
use layers::InstanceLayers;
use state::{Dirty, RequestedState};
use steps::DrawCall;
use variant_cache::VariantCache;

impl Pass for RenderPass {
    fn debug(&mut self, command: DebugCommand) {
        self.list.commands.push(Command::Debug(command));
    }

    fn reads_back(&self) -> bool {
        self.lists().any(|list| list.reads_back) || checked_blends::setup_to_try(self).is_some()
    }

    fn check(&self, device: &Device) -> Result<()> {
        let Some(framebuffer) = &self.framebuffer else { return Ok(()) };
        let tries_blends = checked_blends::setup_to_try(self).is_some();
        self.lists().try_for_each(|list| {
            check::check_list(device, framebuffer, list, tries_blends)
                .map_err(|error| blame(list, error))
        })
    }

    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()> {
        let Some(framebuffer) = &self.framebuffer else { return Ok(()) };
        // A draw that samples an attachment gets a snapshot. So does one that samples a resolve
        // texture of a layered pass, since earlier layers are resolved before later ones are drawn.
        let mut argument_copies = ArgumentCopies::default();
        for target in framebuffer.layers().flat_map(|layer| layer.targets.iter().flatten()) {
            target.image.guard(&mut argument_copies.textures);
            if let Some((_, image)) =
                target.resolve.as_ref().filter(|_| framebuffer.layer_count > 1)
            {
                image.guard(&mut argument_copies.textures);
            }
        }

        let (checked, mut instance_layers) =
            (checked_blends::setup_to_try(self), InstanceLayers::default());
        for layer in framebuffer.layers() {
            let mut replay = PassReplay {
                attachments: Attachments::begin(cx, self, layer, label)?,
                binder: Binder::new(cx.device()),
                argument_copies,
                cleanup: None,
                has_writes: self.lists().any(|list| list.writes),
                state: RequestedState::new(framebuffer.size),
                variants: VariantCache::default(),
                copies: Copies::default(),
                tries_blends: false,
                run: None,
                instance_layers,
                cx,
            };
            if layer.layer == 0 {
                replay.snapshot_bound_attachments(self)?;
            }
            if !checked.map_or(Ok(false), |setup| replay.try_blends(self, setup))? {
                replay.play_all(self)?;
            }
            replay.attachments.finish(replay.cx)?;
            (argument_copies, instance_layers) = (replay.argument_copies, replay.instance_layers);
        }
        Ok(())
    }
}

/// Names a parallel encoder's child in an error, if it has a label.
fn blame(list: &CommandList, error: Error) -> Error {
    match &list.label {
        Some(label) => error.context(describe("render encoder", Some(label))),
        None => error,
    }
}

/// The replay of one layer of a pass.
struct PassReplay<'p, 'r, 'd> {
    cx: &'r mut Replay<'d>,
    attachments: Attachments<'p>,
    binder: Binder,
    argument_copies: ArgumentCopies,
    /// What the draw in hand has left to do once it is made.
    cleanup: Option<draw::Cleanup<'p>>,
    /// Whether any draw of the pass writes to its arguments. If none does, none can conflict.
    has_writes: bool,
    state: RequestedState<'p>,
    variants: VariantCache,
    copies: Copies,
    /// Whether draws take their [checked blends](checked_blends) in place of framebuffer fetch.
    tries_blends: bool,
    run: Option<DrawRun<'p>>,
    instance_layers: InstanceLayers,
}

impl<'p> PassReplay<'p, '_, '_> {
    /// A function that samples an attachment of its own pass sees what that held before the pass,
    /// without the clear. This was measured on Apple's GPUs by steelbrain/metal2vulkan.
    fn snapshot_bound_attachments(&mut self, pass: &RenderPass) -> Result<()> {
        let targets = &self.attachments.framebuffer.targets;
        for texture in pass.bound_textures() {
            if targets.iter().flatten().any(|target| target.image.is_part_of(texture)) {
                texture.snapshot_early(&mut self.argument_copies.textures);
            }
        }
        self.argument_copies.textures.before(self.cx)
    }

    fn play_all(&mut self, pass: &'p RenderPass) -> Result<()> {
        self.copies = Copies::default();
        self.instance_layers.rewind();
        pass.lists().try_for_each(|list| self.play(list).map_err(|error| blame(list, error)))
    }

    /// Replays the commands of one encoder, which starts with the default state.
    fn play(&mut self, list: &'p CommandList) -> Result<()> {
        self.state = RequestedState::new(self.attachments.framebuffer.size);
        self.variants.reset(list.setups.draw_steps());
        let depth = self.attachments.debug_depth();
        if let Some(label) = &list.label {
            self.attachments.push_debug_group(label);
        }

        for command in &list.commands {
            match command {
                Command::Argument(stage, change) => {
                    let table = &mut self.state.tables[*stage];
                    self.binder.apply(*stage, table, change, &list.arguments)?;
                }
                Command::Draw(setup, arguments) => {
                    let setup = &list.setups[*setup];
                    if (setup.plan.sorts_primitives || self.run.is_some())
                        && self
                            .join_run(setup, arguments)
                            .map_err(|error| error.context(setup.kind.call_name()))?
                    {
                        continue;
                    }
                    let drawn = self.run(&setup.plan.steps, &DrawCall::new(setup, arguments));
                    drawn.map_err(|error| error.context(setup.kind.call_name()))?;
                    self.copies.stale |= setup.plan.written;
                }
                Command::Scissor(rect) => self.state.set_scissor(*rect),
                Command::Viewport(viewport) => {
                    let size = self.attachments.framebuffer.size;
                    self.state.set_viewport(*viewport, size, &self.cx.gpu().caps);
                }
                Command::BlendColor(color) => self.state.set_blend_color(*color),
                Command::Indices(indices) => self.state.set_indices(indices),
                &Command::Visibility(mode, offset) => {
                    self.state.set_visibility_offset(offset);
                    if mode != VisibilityResultMode::Disabled {
                        self.attachments.expect_visibility(offset);
                    }
                }
                Command::Barrier => {
                    self.finish_run()?;
                    self.attachments.write_back_all(self.cx)?;
                    self.argument_copies.textures.forget_snapshots();
                    self.binder.forget_pass();
                    self.state.dirty |= Dirty::ARGUMENTS;
                }
                Command::Debug(DebugCommand::Push(name)) => self.attachments.push_debug_group(name),
                Command::Debug(DebugCommand::Pop) => self.attachments.pop_debug_group(),
                Command::Debug(signpost) => self.attachments.signpost(self.cx, signpost),
            }
        }

        self.finish_run()?;
        while self.attachments.debug_depth() > depth {
            self.attachments.pop_debug_group();
        }
        Ok(())
    }
}
