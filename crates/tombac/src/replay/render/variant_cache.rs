//! The program and the variants that each draw step of an encoder has used, so that coming back to
//! a step takes no lock and no hash.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::error::Result;
use crate::base::per_stage::{PerStage, RENDER_STAGES};
use crate::device::Device;
use crate::pipeline::render::plan::DrawStep;
use crate::pipeline::render::{Program, Variant, VariantKey};
use crate::pipeline::signature::ArgumentChoices;
use crate::record::render::setup::Setup;
use crate::replay::argument::Binder;

/// The most variants that a step remembers. The program keeps many more.
const VARIANTS: usize = 8;

#[derive(Default)]
pub(super) struct VariantCache {
    /// By the number that the step has in its encoder.
    selections: Vec<Option<Selection>>,
    /// The number of the step that was drawn last.
    latest: Option<usize>,
}

/// What one draw step is drawn with.
pub(super) struct Selection {
    pub program: Arc<Program>,
    is_misaligned: bool,
    /// A bit for each index of the vertex table that the draw reads attributes from.
    pub attribute_buffers: u32,
    /// The one in use is first.
    variants: SmallVec<[(PerStage<ArgumentChoices>, Arc<Variant>); 1]>,
}

impl VariantCache {
    /// Starts over, for an encoder whose plans have `steps` draw steps in all.
    pub fn reset(&mut self, steps: usize) {
        self.selections.clear();
        self.selections.resize_with(steps, || None);
        self.latest = None;
    }

    /// Whether the last wgpu draw was the one that has `number` in the plan of `setup`.
    #[inline(always)]
    pub fn is_latest(&self, setup: &Setup, number: usize) -> bool {
        self.latest == Some(setup.first_draw_step + number)
    }

    /// The selection for the draw that has `number` in the plan of `setup`. Also says whether the
    /// draw before was another step.
    #[inline(always)]
    pub fn select(&mut self, setup: &Setup, number: usize) -> Result<(&mut Selection, bool)> {
        let place = setup.first_draw_step + number;
        let selection = match &mut self.selections[place] {
            Some(selection) => selection,
            vacant => vacant.insert(Selection::new(setup, &setup.plan.draws[number], false)?),
        };
        Ok((selection, self.latest.replace(place) != Some(place)))
    }
}

impl Selection {
    #[inline(never)]
    fn new(setup: &Setup, step: &DrawStep, is_misaligned: bool) -> Result<Self> {
        let program = setup.pipeline.program(&step.program.with_misalignment(is_misaligned))?;
        let attribute_buffers = match program.passthrough {
            Some(_) => 0,
            None => setup.pipeline.checked().input.index_bits(),
        };
        let variants = SmallVec::new();
        Ok(Self { program, is_misaligned, attribute_buffers, variants })
    }

    /// Goes to the program that reads attributes at any offset, or back from it.
    #[inline(always)]
    pub fn set_misaligned(
        &mut self,
        is_misaligned: bool,
        setup: &Setup,
        step: &DrawStep,
    ) -> Result<()> {
        if is_misaligned != self.is_misaligned {
            *self = Self::new(setup, step, is_misaligned)?;
        }
        Ok(())
    }

    /// The variant that was found last for this program.
    #[inline]
    pub fn variant(&self) -> Option<&Variant> {
        self.variants.first().map(|(_, variant)| &**variant)
    }

    /// Finds the variant for what `binder` has just chosen for each stage.
    #[inline(always)]
    pub fn find_variant(
        &mut self,
        device: &Device,
        step: &DrawStep,
        binder: &Binder,
    ) -> Result<()> {
        let suits = |(arguments, _): &(PerStage<ArgumentChoices>, _)| {
            RENDER_STAGES.into_iter().all(|stage| {
                arguments[stage] == *binder.choices(stage)
                    || self.program.signature(stage).is_none()
            })
        };
        match self.variants.iter().position(suits) {
            Some(0) => {}
            Some(place) => self.variants.swap(0, place),
            None => self.add_variant(device, step, binder)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn add_variant(&mut self, device: &Device, step: &DrawStep, binder: &Binder) -> Result<()> {
        let arguments = PerStage::from_fn(|stage| match self.program.signature(stage) {
            Some(_) => binder.choices(stage).clone(),
            None => ArgumentChoices::default(),
        });
        let variant = self.program.variant(device, &VariantKey::new(step, arguments.clone()))?;
        self.variants.truncate(VARIANTS - 1);
        self.variants.insert(0, (arguments, variant));
        Ok(())
    }
}
