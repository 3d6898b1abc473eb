//! Makes pipeline variants ahead of their first draw, by planning a draw and reading its steps.

use super::RenderPipelineState;
use super::depth_stencil::DepthStencilState;
use super::descriptor::{
    CullMode, DepthBias, DepthClipMode, IndexType, PrimitiveType, TriangleFillMode, Winding,
};
use super::formats::{
    AttachmentFormats, ColorFormat, PassFormats, SEPARATE_STENCIL, depth_stencil_format,
};
use super::plan::{Counts, DrawKind, DrawPlan, DrawState, RasterState};
use super::variant::VariantKey;
use crate::base::error::{Result, guarded};
use crate::base::per_stage::{PerStage, RENDER_STAGES};
use crate::format::PixelFormat;
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::resource::texture::{TextureDescriptor, TextureType, TextureUsage};

/// A way of drawing with a pipeline state, for [`RenderPipelineState::warm`]. The defaults are a
/// new encoder's, and triangles without indices.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderPipelineVariant {
    /// What is drawn.
    pub primitive_type: PrimitiveType,
    /// The type of the indices, if there are any.
    pub index_type: Option<IndexType>,
    /// The encoder's depth-stencil state.
    pub depth_stencil_state: Option<DepthStencilState>,
    /// The encoder's cull mode.
    pub cull_mode: CullMode,
    /// The encoder's front-facing winding.
    pub front_facing_winding: Winding,
    /// The encoder's triangle fill mode.
    pub triangle_fill_mode: TriangleFillMode,
    /// The encoder's depth clip mode.
    pub depth_clip_mode: DepthClipMode,
    /// The encoder's depth bias.
    pub depth_bias: DepthBias,
}

impl RenderPipelineState {
    /// Makes the variant for one way of drawing now, and not at its first draw.
    pub fn warm(&self, variant: &RenderPipelineVariant) -> Result<()> {
        self.make_variants(variant, Signature::warm_choices)
    }

    /// Makes those for one way of drawing, with each of the `choices` for each function.
    pub(super) fn make_variants(
        &self,
        variant: &RenderPipelineVariant,
        choices: fn(&Signature) -> Vec<ArgumentChoices>,
    ) -> Result<()> {
        let (plan, device) = (self.plan_for(variant)?, self.device());
        guarded("creating a render pipeline", || {
            if let Some(key) = &plan.prepass {
                let program = self.program(key)?;
                for arguments in choices(&program.vertex.signature) {
                    program.kernel(device, &arguments)?;
                }
            }
            for step in &plan.draws {
                let program = self.program(&step.program)?;
                // Each choice for one stage may meet each choice for another.
                let mut combinations = vec![PerStage::<ArgumentChoices>::default()];
                for stage in RENDER_STAGES {
                    let Some(signature) = program.signature(stage) else { continue };
                    let others = std::mem::take(&mut combinations);
                    for choice in choices(signature) {
                        combinations.extend(others.iter().cloned().map(|mut arguments| {
                            arguments[stage] = choice.clone();
                            arguments
                        }));
                    }
                }
                for arguments in combinations {
                    program.variant(device, &VariantKey::new(step, arguments))?;
                }
            }
            Ok(())
        })
    }

    fn plan_for(&self, variant: &RenderPipelineVariant) -> Result<DrawPlan> {
        let (device, checked) = (self.device(), self.checked());
        let mut raster = RasterState {
            cull_mode: variant.cull_mode,
            winding: variant.front_facing_winding,
            fill_mode: variant.triangle_fill_mode,
            clip_mode: variant.depth_clip_mode,
            bias: variant.depth_bias.checked()?,
            ..RasterState::default()
        };
        if let Some(state) = &variant.depth_stencil_state {
            device.ensure_owns(state.device(), "depth-stencil state")?;
            raster.tests = state.tests();
            raster.tests.check(&checked.formats)?;
        }
        let (primitive, indices) = (variant.primitive_type, variant.index_type);
        Ok(DrawPlan::new(&DrawState {
            features: device.caps().features,
            traits: &checked.traits,
            pass: &self.usual_formats()?,
            raster: &if checked.traits.rasterizes { raster } else { RasterState::default() },
            kind: DrawKind { primitive, indices, counts: Counts::Many },
        }))
    }

    /// How textures of its formats are stored if they are rendered to and read.
    fn usual_formats(&self) -> Result<PassFormats> {
        let (gpu, given) = (self.device().gpu(), &self.checked().formats);
        let stored = |pixel_format: PixelFormat| {
            if pixel_format == PixelFormat::Invalid {
                return Ok(None);
            }
            let descriptor = TextureDescriptor {
                pixel_format,
                texture_type: if given.samples > 1 {
                    TextureType::D2Multisample
                } else {
                    TextureType::D2
                },
                sample_count: given.samples as usize,
                usage: TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ,
                ..TextureDescriptor::default()
            };
            descriptor.stored_format(gpu).map(PixelFormat::to_wgpu)
        };
        let mut colors = [None; _];
        for (color, format) in colors.iter_mut().zip(given.colors) {
            *color = stored(format)?.map(|stored| ColorFormat::new(gpu, format, stored));
        }
        // A stencil that its texture's format doesn't hold has a texture of its own.
        let stencil = stored(given.stencil)?
            .map(|it| if it.has_stencil_aspect() { it } else { SEPARATE_STENCIL });
        let (depth_stencil, is_separate) = depth_stencil_format(gpu, stored(given.depth)?, stencil);
        let formats = AttachmentFormats::new(colors, depth_stencil);
        let limit = gpu.caps.limits.max_color_attachment_bytes_per_sample;
        Ok(PassFormats::new(&formats, is_separate, self.checked().traits.picks_layer, limit))
    }
}
