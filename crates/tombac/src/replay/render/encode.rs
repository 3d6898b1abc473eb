//! One call on the wgpu pass: its variant, its bindings, and the splits that those need.

use tombac_msl::runtime::TextureClass;

use super::Player;
use super::draw::{Call, Job};
use super::hazards::Hazards;
use super::open_pass::Sources;
use super::parameters::Parameters;
use super::variant_cache::Chosen;
use crate::base::error::{Result, ensure};
use crate::pipeline::render::Program;
use crate::pipeline::render::descriptor::VisibilityResultMode;

impl<'p> Player<'p, '_, '_> {
    /// Makes a call in the wgpu pass that the canvas is aimed at.
    #[inline]
    pub(super) fn encode(&mut self, job: Job<'p, '_>, mode: VisibilityResultMode) -> Result<()> {
        let mut chosen = self.choices.take(job, self.canvas.formats())?;
        for (stage, table) in self.state.tables.iter_mut().enumerate() {
            let is_run = stage == 1 || chosen.program.passthrough.is_none();
            if let Some(signature) = chosen.program.signature(stage).filter(|_| is_run) {
                self.binder.choose(self.cx, signature, table, |cx| self.canvas.settle(cx))?;
            }
        }
        for sample in chosen.program.samples() {
            self.encode_with(&mut chosen, Job { sample, ..job }, mode)?;
        }
        self.choices.put(chosen);
        Ok(())
    }

    #[inline]
    fn encode_with(
        &mut self,
        chosen: &mut Chosen,
        job: Job<'p, '_>,
        mode: VisibilityResultMode,
    ) -> Result<()> {
        let (program, variant) =
            chosen.choose_variant(self.cx.device(), job, &self.state, &self.binder)?;
        let mut sources = self.sources(job, program)?;
        let hazards = self.tracks_writes.then(|| self.avoid_hazards(job, program, &mut sources));
        let hazards = hazards.transpose()?;

        let (cx, state) = (&mut *self.cx, &mut self.state);
        let stages = || variant.stages.iter().flatten();
        // Whether a texture is read in place depends on what else is written, so all are bound anew.
        let writes_textures = self.tracks_writes
            && stages()
                .flat_map(|stage| &stage.layout.textures)
                .any(|binding| matches!(binding.class, TextureClass::Storage { .. }));
        if writes_textures {
            self.binder.forget_pass();
        }
        let parameters = Parameters::new(&job, &state.settings, self.canvas.framebuffer);
        let supply = |parameter| parameters.get(parameter);
        let order = if job.pipeline.recipe().traits.vertex_writes { [0, 1] } else { [1, 0] };
        for stage in order {
            match (&variant.stages[stage], program.signature(stage)) {
                (Some(compiled), Some(_)) => {
                    let table = &mut state.tables[stage];
                    self.binder.bind(cx, compiled, table, &mut self.detours, supply)?;
                }
                _ => self.binder.unbind(crate::base::per_stage::RENDER_STAGES[stage]),
            }
        }

        let is_alone = writes_textures || !self.detours.is_empty();
        if is_alone {
            ensure!(
                !self.detours.textures.writes_attachment(),
                "a function writes to a texture that is an attachment of the pass"
            );
            self.canvas.settle(cx);
            self.detours.before(cx)?;
        }
        let pass = self
            .canvas
            .open(cx, (mode == VisibilityResultMode::Boolean).then_some(state.visibility.1))?;
        if std::mem::take(&mut pass.is_new) {
            self.binder.resend();
        }
        pass.set_state(job, &state.settings, variant);
        self.binder.flush(&mut pass.raw);
        pass.call(job, sources);
        if let Some(hazards) = hazards {
            pass.usage.add(&hazards);
            hazards.finish(cx, &mut state.tables);
        }
        if is_alone {
            if writes_textures {
                self.canvas.settle(cx);
                self.binder.forget_pass();
            }
            self.detours.after(cx)?;
        }
        Ok(())
    }

    #[inline]
    fn sources(&mut self, job: Job<'p, '_>, program: &Program) -> Result<Sources> {
        let mut sources = Sources::default();
        match job.call {
            Call::Assembled { facts: (buffer, offset), .. } => {
                sources.vertices.push((buffer.clone(), offset));
                return Ok(sources);
            }
            Call::Indirect(buffer, _) => {
                sources.arguments = Some(self.cx.read_buffer(buffer).clone())
            }
            Call::Direct(_) => {}
        }
        for stream in &program.streams {
            sources.vertices.push(self.state.tables[0].locate(self.cx, stream.index)?);
        }
        if let Some(indices) = self.state.indices.filter(|_| job.setup.is_indexed) {
            let buffer = self.cx.read_buffer(&indices.buffer).clone();
            sources.indices = Some((buffer, indices.index_type, indices.offset));
        }
        Ok(sources)
    }

    /// Splits the pass, or has the draw read copies, where its buffers would conflict.
    fn avoid_hazards(
        &mut self,
        job: Job<'p, '_>,
        program: &Program,
        sources: &mut Sources,
    ) -> Result<Hazards<'p>> {
        let runs_vertex_function = !matches!(job.call, Call::Assembled { .. });
        let signatures =
            [program.signature(0).filter(|_| runs_vertex_function), program.signature(1)];
        let mut hazards = Hazards::new(self.cx, signatures, &mut self.state.tables)?;
        let vertices = sources.vertices.iter_mut().map(|(buffer, _)| buffer);
        let indices = sources.indices.as_mut().map(|(buffer, ..)| buffer);
        for buffer in vertices.chain(indices).chain(&mut sources.arguments) {
            if let Some(copy) = hazards.read(self.cx, buffer)? {
                *buffer = copy;
            }
        }
        if hazards.has_copies()
            || self.canvas.current().is_some_and(|it| it.usage.conflicts(&hazards))
        {
            self.canvas.settle(self.cx);
            hazards.make_copies(self.cx)?;
        }
        Ok(hazards)
    }
}
