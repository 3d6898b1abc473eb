//! Finds a draw's program and variant. A pass remembers its latest, so that going back and forth
//! between a few takes no lock and no hash.

use std::sync::Arc;

use super::State;
use super::draw::Job;
use crate::base::error::Result;
use crate::device::Device;
use crate::pipeline::render::formats::Formats;
use crate::pipeline::render::{
    FixedState, Program, ProgramKey, RenderPipelineState, Variant, VariantKey,
};

/// The programs that a pass remembers, and the variants that it remembers of each.
const REMEMBERED: usize = 8;

/// What the last draws used, the latest last.
#[derive(Default)]
pub(super) struct Choices<'p>(Vec<Chosen<'p>>);

/// A program, and those of its variants that were used.
pub(super) struct Chosen<'p> {
    pipeline: &'p RenderPipelineState,
    key: ProgramKey,
    pub program: Arc<Program>,
    variants: Vec<(VariantKey, Arc<Variant>)>,
    /// The place of the variant that the draw before used, if that was with this program.
    last: Option<usize>,
}

impl<'p> Choices<'p> {
    /// The program for `job`. It is forgotten, unless it is given back with [`Self::put`].
    #[inline]
    pub fn take(&mut self, job: Job<'p, '_>, formats: &Arc<Formats>) -> Result<Chosen<'p>> {
        let Job { pipeline, form, .. } = job;
        let suits = |chosen: &mut Chosen| {
            chosen.pipeline == pipeline
                && chosen.key.form == form
                && Arc::ptr_eq(&chosen.key.formats, formats)
        };
        if let Some(chosen) = self.0.pop_if(suits) {
            return Ok(chosen);
        }
        self.forget_latest();
        if let Some(place) = self.0.iter_mut().rposition(suits) {
            return Ok(self.0.remove(place));
        }
        if self.0.len() == REMEMBERED {
            self.0.remove(0);
        }
        let key = ProgramKey { form, formats: Arc::clone(formats) };
        let program = pipeline.program(&key)?;
        Ok(Chosen { pipeline, key, program, variants: Vec::new(), last: None })
    }

    #[inline]
    pub fn put(&mut self, chosen: Chosen<'p>) {
        self.0.push(chosen);
    }

    /// What the draw before used.
    #[inline]
    pub fn latest(&self) -> Option<(&Arc<Program>, &VariantKey, &Arc<Variant>)> {
        let chosen = self.0.last()?;
        let (key, variant) = &chosen.variants[chosen.last?];
        Some((&chosen.program, key, variant))
    }

    /// Notes that the tables have been bound to something else since.
    #[inline]
    pub fn forget_latest(&mut self) {
        if let Some(latest) = self.0.last_mut() {
            latest.last = None;
        }
    }
}

impl Chosen<'_> {
    /// Validates the tables, and finds the variant for them and the encoder's state.
    #[inline]
    pub fn choose_variant(
        &mut self,
        device: &Device,
        job: Job,
        state: &State,
        binder: &crate::replay::argument::Binder,
    ) -> Result<(&Program, &Variant)> {
        let Job { setup, facing, .. } = job;
        let indices = state.indices.filter(|_| setup.is_indexed).map(|indices| indices.index_type);
        let raster = &state.settings.raster;
        let fixed = FixedState::new(raster, &setup.route, (setup.primitive, indices), facing);
        let mut key = VariantKey { fixed, sample: job.sample, arguments: Default::default() };
        for stage in 0..2 {
            let is_run = stage == 1 || self.program.passthrough.is_none();
            let Some(signature) = self.program.signature(stage).filter(|_| is_run) else {
                continue;
            };
            key.arguments[stage] = binder.choices(signature.stage).clone();
        }

        let place = match self.variants.iter().position(|(known, _)| *known == key) {
            Some(place) => place,
            None => {
                if self.variants.len() == REMEMBERED {
                    self.variants.remove(0);
                }
                let variant = self.program.variant(device, &key)?;
                self.variants.push((key, variant));
                self.variants.len() - 1
            }
        };
        self.last = Some(place);
        Ok((&self.program, &self.variants[place].1))
    }
}
