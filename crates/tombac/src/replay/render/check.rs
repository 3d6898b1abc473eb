//! Finds the mistakes in an encoder's draws without encoding anything.
//!
//! A command buffer that waits for the GPU in the middle has run in part by the time that its later
//! draws are replayed. So those are checked first. What only the GPU knows can't be: indirect
//! arguments, and the contents of argument buffers.

use tombac_msl::Stage;
use tombac_msl::runtime::TextureClass;

use super::state::RequestedState;
use super::steps::DrawCall;
use super::variant_cache::VariantCache;
use super::{draw, framebuffer_fetch, side_pass, vertex_prepass};
use crate::base::error::Result;
use crate::base::per_stage::RENDER_STAGES;
use crate::device::Device;
use crate::pipeline::entries::texture_entry;
use crate::pipeline::render::plan::{Action, Condition, Step};
use crate::pipeline::signature::Signature;
use crate::record::render::framebuffer::Framebuffer;
use crate::record::render::{Command, CommandList};
use crate::replay::argument::Binder;

pub(super) fn check_list(
    device: &Device,
    framebuffer: &Framebuffer,
    list: &CommandList,
    tries_blends: bool,
) -> Result<()> {
    let mut checker = Checker {
        device,
        framebuffer,
        tries_blends,
        state: RequestedState::new(framebuffer.size),
        binder: Binder::new(device),
        variants: VariantCache::default(),
    };
    checker.variants.reset(list.setups.draw_steps());
    list.commands.iter().try_for_each(|command| match command {
        Command::Argument(stage, change) => {
            checker.state.tables[*stage].apply(change, &list.arguments).map(drop)
        }
        Command::Draw(setup, arguments) => {
            let call = DrawCall::new(&list.setups[*setup], arguments);
            let checked = checker.check_steps(&call.setup.plan.steps, &call);
            checked.map_err(|error| error.context(call.setup.kind.call_name()))
        }
        _ => Ok(()),
    })
}

struct Checker<'p> {
    device: &'p Device,
    framebuffer: &'p Framebuffer,
    tries_blends: bool,
    state: RequestedState<'p>,
    binder: Binder,
    variants: VariantCache,
}

impl Checker<'_> {
    /// Goes through each step once, whatever its loops and conditions.
    fn check_steps(&mut self, steps: &[Step], call: &DrawCall) -> Result<()> {
        let (device, framebuffer) = (self.device, self.framebuffer);
        for Step { action, body } in steps {
            match action {
                Action::Draw(number) => self.check_draw(*number, call)?,
                Action::Prepass => self.check_prepass(call)?,
                Action::CopyAttachments(bits) => {
                    framebuffer_fetch::bind_copies(framebuffer, *bits, &mut self.state)?;
                }
                Action::RefreshCopies(it) => {
                    framebuffer_fetch::bind_copies(framebuffer, it.attachments(), &mut self.state)?;
                }
                // Both branches have the same arguments, so one shows every mistake.
                &Action::If(Condition::TriesBlends(tries)) if tries != self.tries_blends => {
                    continue;
                }
                _ => {}
            }
            self.check_steps(body, call)?;
            if let Action::SidePass(pass) = action
                && let Some(tally) = side_pass::tally(device, pass, framebuffer)?
            {
                side_pass::bind_marks(device, pass, tally, &mut self.state)?;
            }
        }
        Ok(())
    }

    fn check_draw(&mut self, number: usize, call: &DrawCall) -> Result<()> {
        let (setup, step) = (call.setup, &call.setup.plan.draws[number]);
        let (selection, _) = self.variants.select(setup, number)?;
        if selection.attribute_buffers != 0 {
            selection.set_misaligned(
                self.state.check_attributes(setup, call.range)?,
                setup,
                step,
            )?;
        }
        for stage in RENDER_STAGES {
            let Some(signature) = selection.program.signature(stage) else { continue };
            self.binder.check(self.device, signature, &mut self.state.tables[stage])?;
            ensure_no_attachment_written(self.framebuffer, signature, &self.state)?;
        }
        // Compiling finds what the adapter can't do with these arguments.
        if !setup.pipeline.checked().traits.has_members {
            selection.find_variant(self.device, step, &self.binder)?;
        }
        Ok(())
    }

    fn check_prepass(&mut self, call: &DrawCall) -> Result<()> {
        let program = vertex_prepass::checked_program(self.device, &self.state, call)?;
        let signature = &program.vertex.signature;
        self.binder.check(self.device, signature, &mut self.state.tables[Stage::Vertex])?;
        if !signature.has_members() {
            program.kernel(self.device, self.binder.choices(Stage::Vertex))?;
        }
        Ok(())
    }
}

fn ensure_no_attachment_written(
    framebuffer: &Framebuffer,
    signature: &Signature,
    state: &RequestedState,
) -> Result<()> {
    for binding in &signature.layout.textures {
        let TextureClass::Storage { level, .. } = binding.class else { continue };
        let texture = state.tables[signature.stage].texture(texture_entry(&binding.argument));
        let mut targets = framebuffer.layers().flat_map(|layer| layer.targets.iter().flatten());
        if texture.is_some_and(|it| targets.any(|target| target.image.is_in_level(it, level))) {
            return Err(draw::writes_attachment());
        }
    }
    Ok(())
}
